//! `phases` blocks: their names, the order in which they are worked out, and who depends on them.
//!
//! A condition may read any block under `prev`, its own too. Such a `prev` becomes a latch, and is
//! expanded again once all blocks are known, to say what the latch stores.

use std::rc::Rc;
use std::sync::Arc;

use heck::ToUpperCamelCase;
use timing_spec_model::collections::{Consume, HashMap, PushAll, Set};
use timing_spec_model::diagnostic::{Code, Diagnostic, Span};
use timing_spec_model::interface::{Arrow, Enum, Phases, Variant, raw};
use timing_spec_model::limits;
use timing_spec_model::qddc::{Call, LatchId, Parameter, Prop, PropId};
use timing_spec_model::spec::{Block, Claim};

use super::choice::Choice;
use super::expand::{Expander, Failed, Outcome};
use super::rules::Sequence;
use super::scope::{Argument, Level, Scope};
use super::value::{Meaning, Value};
use crate::syntax::ast::{self, Expr};

/// What the expander knows of the blocks. They are numbered as in the interface.
#[derive(Default)]
pub(super) struct Blocks<'a> {
    pub named: HashMap<&'a str, usize>,
    /// Of those that are worked out. The next one is being expanded.
    sequences: Vec<Outcome<Sequence>>,
    /// What the rules of each read, and the blocks among that.
    reads: Vec<(Claim, Set<usize>)>,
    /// The blocks that the statement or the block so far reads.
    mentioned: Set<usize>,
    /// Inside a `prev`: whether its argument so far reads a block that is not yet worked out.
    too_early: Option<bool>,
    postponed: Vec<Postponed<'a>>,
}

/// The argument of a `prev`, and the latches that store its value.
struct Postponed<'a> {
    block: usize,
    argument: &'a Expr,
    scope: Scope<'a>,
    latches: Vec<LatchId>,
}

impl<'a> Expander<'a> {
    /// Gives each block its enum, which ports may have as their type too.
    pub fn declare_phases(&mut self, blocks: &'a [ast::Phases]) {
        if let Some(block) = blocks.get(limits::BLOCKS) {
            let message = format!("the spec has more than {} `phases` blocks", limits::BLOCKS);
            self.stop(Diagnostic::new(Code::Limit, block.name.span, message));
            return;
        }
        for block in blocks {
            let (name, names) = (&block.name.text, block.names());
            if names.len() > limits::VARIANTS {
                let message = format!("`{name}` has more than {} phases", limits::VARIANTS);
                self.stop(Diagnostic::new(Code::Limit, block.name.span, message));
                return;
            }
            let variant =
                |name: &&ast::Name| Variant { name: name.text.clone(), docs: String::new() };
            let docs = block.attributes.docs.clone();
            let of = Arc::new(Enum {
                name: self.type_name(name),
                docs: if docs.is_empty() {
                    format!("The phases of `{name}`.")
                } else {
                    docs.clone()
                },
                variants: names.iter().map(variant).collect_vec(),
            });
            let place = |name: &ast::Name| of.position(&name.text).unwrap_or_default();
            let arrow = |rule: &ast::Rule| Arrow {
                from: rule.from.iter().map(place).collect_vec(),
                to: place(&rule.to),
                guard: rule.guard.clone(),
            };
            let arrows = block.rules.iter().map(arrow).collect_vec();
            self.enums.push((Level::Spec, Arc::clone(&of)));
            self.interface.phases.push(Phases { name: name.clone(), docs, of, arrows });
        }
    }

    /// `Step` for `step`, or `StepPhase` if an enum has that name.
    fn type_name(&self, block: &str) -> String {
        let mut name = block.to_upper_camel_case();
        if !name.starts_with(char::is_alphabetic) {
            name.insert_str(0, "Phase");
        }
        while name == "Self" || self.enums.iter().any(|(_, of)| of.name == name) {
            name += "Phase";
        }
        name
    }

    /// Works out the blocks, and gives the bits of each one's phase, and the rest of it.
    pub fn work_out_phases(
        &mut self,
        written: &'a [ast::Phases],
    ) -> (Vec<Vec<PropId>>, Vec<Block>) {
        let names = written.iter().map(|block| block.name.text.as_str());
        self.blocks.named = names.zip(0..self.interface.phases.len()).collect();
        for (written, block) in written.iter().zip(self.interface.phases.clone()) {
            if !self.interface.enums.contains(&block.of) {
                self.interface.enums.push(Arc::clone(&block.of));
            }
            self.begin(written.name.span, &written.attributes.allowed);
            let sequence = self.sequence(written, &block);
            self.blocks.sequences.push(sequence);
            let reads = self.reads_of_rules();
            self.blocks.reads.push(reads);
        }
        for postponed in std::mem::take(&mut self.blocks.postponed) {
            self.begin(written[postponed.block].name.span, &[]);
            let _ = self.store(&postponed);
            let (claim, mentioned) = self.reads_of_rules();
            let reads = &mut self.blocks.reads[postponed.block];
            reads.0.take_on(&claim);
            reads.1.extend(mentioned);
        }

        let mut both = (Vec::new(), Vec::new());
        for index in 0..self.blocks.sequences.len() {
            let mut reads = self.blocks.reads[index].0.clone();
            self.blocks.add_reads(self.blocks.reads[index].1.clone(), &mut reads);
            let (bits, phases, rules) = match &self.blocks.sequences[index] {
                Ok(own) => (own.current.bits.clone(), own.phases.clone(), own.rules.clone()),
                Err(Failed) => Default::default(),
            };
            let Claim { span, allowed, ports, signals, .. } = reads;
            both.0.push(bits);
            both.1.push(Block { span, allowed, ports, signals, phases, rules });
        }
        both
    }

    fn reads_of_rules(&mut self) -> (Claim, Set<usize>) {
        self.note_reads();
        self.refuse_hidden(
            "a rule of a `phases` block",
            "the controller never sees it, and so could not tell the phase",
        );
        (std::mem::take(&mut self.claim), std::mem::take(&mut self.blocks.mentioned))
    }

    /// Has the statement so far depend on all that its blocks do.
    pub fn read_through_phases(&mut self) {
        let mentioned = std::mem::take(&mut self.blocks.mentioned);
        self.blocks.add_reads(mentioned, &mut self.claim);
    }

    /// What the name of a block stands for.
    pub fn phase(&mut self, index: usize, span: Span) -> Outcome<Meaning<'a>> {
        let block = &self.interface.phases[index];
        self.blocks.mentioned.insert(index);
        if let Some(known) = self.blocks.sequences.get(index) {
            let known = known.as_ref().map_err(|failed| *failed)?;
            return Ok(Meaning::Choice(known.current.clone()));
        }
        if let Some(too_early) = &mut self.blocks.too_early {
            // Any value will do, to find out what kind of thing the `prev` around it is.
            *too_early = true;
            let bits = vec![self.terms.add_prop(Prop::Const(false)); block.of.width() as usize];
            let (of, text) = (Arc::clone(&block.of), raw(&block.name));
            return Ok(Meaning::Choice(Choice { of, bits, text, computed: true }));
        }
        let (name, first) = (raw(&block.name), raw(&block.of.variants[0].name));
        let error = match self.interface.phases.get(self.blocks.sequences.len()) {
            Some(own) if own.name != block.name => {
                Diagnostic::invalid(span, format!("`{name}` is worked out after `{}`", own.name))
                    .help(format!(
                        "declare `{name}` first, or look back: `prev({name} == {first})`"
                    ))
            }
            _ => Diagnostic::invalid(span, format!("`{name}` cannot depend on its own value"))
                .help(format!("look back a cycle, as in `prev({name} == {first})`"))
                .note("the phases that a rule leads from stand before its `->`"),
        };
        Err(self.fail(error))
    }

    /// `entered(block)`
    pub fn entered(&mut self, argument: &Rc<Argument<'a>>) -> Outcome<PropId> {
        let value = self.argument(argument)?;
        let is_named = |block: &Phases| matches!(&value.meaning, Meaning::Choice(choice) if choice.text == raw(&block.name));
        match self.interface.phases.iter().position(is_named) {
            Some(index) => match self.blocks.sequences.get(index) {
                Some(known) => known.as_ref().map(|known| known.entered).map_err(|failed| *failed),
                None => Ok(self.terms.add_prop(Prop::Const(false))),
            },
            None if matches!(value.meaning, Meaning::Nominal(_)) && !self.names_a_phase(&value) => {
                Err(self.mismatch(&value, "a `phases` block"))
            }
            None => {
                let error =
                    Diagnostic::invalid(value.span, "`entered` takes the name of a `phases` block");
                Err(self.fail(error.help("for one phase, write `entered(step) && step == Run`")))
            }
        }
    }

    fn names_a_phase(&self, value: &Value<'a>) -> bool {
        let Meaning::Nominal(name) = &value.meaning else { return false };
        self.interface.phases.iter().any(|block| block.of.position(&name.to_string()).is_some())
    }

    /// Expands the argument of a `prev`. If it reads a block that is not yet worked out, gives the
    /// meaning of the `prev` too.
    pub fn under_prev(
        &mut self,
        argument: &'a Expr,
        scope: &Scope<'a>,
    ) -> Outcome<(Value<'a>, Option<Meaning<'a>>)> {
        let outer = self.blocks.too_early.replace(false);
        let value = self.expand(argument, scope);
        let too_early = std::mem::replace(&mut self.blocks.too_early, outer) == Some(true);
        let value = value?;
        let width = match &value.meaning {
            Meaning::Prop(_) if too_early => 1,
            Meaning::Choice(choice) if too_early => choice.bits.len(),
            _ => return Ok((value, None)),
        };
        let latches = (0..width).map(|_| self.terms.open_latch("earlier")).collect_vec();
        let bits = latches.iter().map(|&latch| self.terms.latched(latch)).collect_vec();
        let block = self.blocks.sequences.len();
        self.blocks.postponed.push(Postponed { block, argument, scope: scope.clone(), latches });
        let earlier = match &value.meaning {
            Meaning::Choice(choice) => Meaning::Choice(Choice {
                bits,
                text: format!("prev({})", choice.text),
                ..choice.clone()
            }),
            _ => Meaning::Prop(bits[0]),
        };
        Ok((value, Some(earlier)))
    }

    fn store(&mut self, postponed: &Postponed<'a>) -> Outcome<()> {
        let value = self.expand(postponed.argument, &postponed.scope)?;
        let bits = match value.meaning {
            Meaning::Choice(choice) => choice.bits,
            _ => vec![self.expect_prop(value)?],
        };
        for (&latch, next) in postponed.latches.iter().zip(bits) {
            self.terms.set_next(latch, next);
            let stored = self.terms.latched(latch);
            let call = Call { name: "prev".into(), arguments: vec![Parameter::Prop(next)] };
            self.terms.spell(stored, call);
        }
        self.refuse_unplaced(&[])
    }
}

impl Blocks<'_> {
    /// Adds to a claim what these blocks read, and those that they mention in turn.
    fn add_reads(&self, mut blocks: Set<usize>, claim: &mut Claim) {
        let mut pending: Vec<usize> = blocks.iter().copied().collect_vec();
        while let Some((reads, mentioned)) = pending.pop().and_then(|block| self.reads.get(block)) {
            claim.take_on(reads);
            pending.push_all(mentioned.iter().filter(|&&other| blocks.insert(other)).copied());
        }
    }
}
