//! Specs that can be met, but hardly as their author meant.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Analyst, LOCAL_STEPS, names, shrink};
use crate::automata::ACCEPT;
use crate::budget::{Budget, Budgeted};
use crate::counters::{self, LONG_BOUND};
use crate::diagnostic::{Code, Diagnostic};
use crate::encoding::Encoder;
use crate::games::{Arena, Root, Set};
use crate::interface::{Kind, PortId, Role, SignalId, Type};
use crate::lower::{Diagram, FormulaId, Operator, Row, RowKind, Terms, Var};
use crate::machine::{Cell, Controller, Drive, Logic, Machine, Node, Test};
use crate::syntax::ast::Liveness;
use crate::synthesis::forces_break;
use crate::text::listed;
use crate::ties::components;

/// The values that a machine may give one of its drives: low, high. Exact for a bit of a table.
fn values(machine: &Machine, drive: usize) -> [bool; 2] {
    let Logic::Test(Test::Bit { cell, bit }) = machine.drives[drive].1 else { return [true; 2] };
    let Cell::Table(table) = &machine.cells[cell as usize] else { return [true; 2] };
    [false, true].map(|value| {
        let gives =
            |node| matches!(node, &Node::Leaf { ref bits, .. } if bits[bit as usize] == value);
        table.nodes.iter().any(gives)
    })
}

/// Whether the formula holds on some interval of some trace, with its free nominals anywhere.
fn can_match(
    formula: FormulaId,
    nominals: &[Var],
    encoder: &mut Encoder<'_>,
    budget: &mut Budget,
) -> Budgeted<bool> {
    let placed = encoder.builder.terms.place(nominals, formula);
    if encoder.builder.terms.largest_length(placed) >= 8 * LONG_BOUND {
        // Following one match soon finds a trace. Only the solver sees that bounds do not add up.
        let by_match = budget.within(budget.left() / 2, |budget| {
            counters::can_match(placed, LONG_BOUND, &mut encoder.builder, budget)
        });
        let anywhere = [(Root::Holds(encoder.builder.terms.somewhere(placed)), "")];
        let known = by_match.or_else(|_| {
            Arena::solving(&anywhere, encoder, budget, |mut arena, matches, budget| {
                let sooner_or_later = arena.reach(matches[0], Set::ALL, budget)?;
                Ok(arena.has_start(sooner_or_later.states))
            })
        });
        if let Ok(known) = known {
            return Ok(known);
        }
    }
    // With each `prev` left free there are more matches, not fewer.
    if !encoder.builder.open(placed, budget)?.gives(ACCEPT) {
        return Ok(false);
    }
    if encoder.builder.closed(placed, budget)?.gives(ACCEPT) {
        return Ok(true);
    }
    // A `prev` may need a cycle before the interval.
    let later = encoder.builder.terms.somewhere(placed);
    Ok(encoder.builder.closed(later, budget)?.gives(ACCEPT))
}

fn rows_can_match(rows: &[&Row], encoder: &mut Encoder<'_>, budget: &mut Budget) -> Budgeted<bool> {
    let terms: &mut Terms = &mut encoder.builder.terms;
    let all = terms.and(rows.iter().map(|row| row.formula));
    let markers = terms.forced(all).to_vec();
    can_match(all, &markers, encoder, budget)
}

impl Analyst<'_, '_> {
    fn allows(&self, own: &[Code], code: Code) -> bool {
        own.contains(&code) || self.spec.allowed.contains(&code)
    }

    /// Repeated statements, and defs that are called twice, get one warning for the same tokens.
    fn warn(&mut self, warning: Diagnostic) {
        if !self
            .diagnostics
            .iter()
            .any(|known| (known.code, known.span) == (warning.code, warning.span))
        {
            self.diagnostics.push(warning);
        }
    }

    pub fn statement_warnings(&mut self) {
        let spec = self.spec;
        let mut checked = FxHashSet::default();
        for (statement, claim) in spec.claims.iter().enumerate() {
            for warning in &claim.warnings {
                if !self.allows(&claim.allowed, warning.code) {
                    self.warn(warning.clone());
                }
            }
            if !self.allows(&claim.allowed, Code::NeverMatches) {
                let diagrams = claim.diagrams.iter().enumerate();
                let empty: Vec<usize> = diagrams
                    .filter(|(_, diagram)| self.empty_diagram(statement, diagram))
                    .map(|(index, _)| index)
                    .collect();
                for operator in &claim.operators {
                    let first = &operator.operands[operator.kind.placing_order()[0]];
                    let explained = empty.iter().any(|diagram| first.diagrams.contains(diagram));
                    if operator.kind != Liveness::Pref
                        && !explained
                        && checked.insert((first.formula, first.span))
                    {
                        self.empty_trigger(statement, operator);
                    }
                }
            }
            let unbreakable =
                self.monitor(statement).is_some_and(|monitor| !values(&monitor.machine, 0)[1]);
            if spec.kind(statement).can_break()
                && unbreakable
                && !self.allows(&claim.allowed, Code::AlwaysHolds)
            {
                let message =
                    format!("`{}` holds on every trace, and so says nothing", spec.name(statement));
                self.warn(Diagnostic::new(Code::AlwaysHolds, claim.span, message));
            }
        }
    }

    fn empty_diagram(&mut self, statement: usize, diagram: &Diagram) -> bool {
        let spec = self.spec;
        let rows: Vec<&Row> = diagram.rows.iter().collect();
        let skipped =
            || format!("whether anything matches a diagram of `{}`", spec.name(statement));
        let clash = self.attempt(LOCAL_STEPS, skipped, |encoder, budget| {
            if rows_can_match(&rows, encoder, budget)? {
                return Ok(None);
            }
            Ok(Some(
                shrink(rows, |rest| Ok(!rows_can_match(rest, encoder, budget)?))
                    .unwrap_or_default(),
            ))
        });
        let Some(clash) = clash.flatten() else { return false };
        let message = format!("nothing matches this diagram of `{}`", spec.name(statement));
        let mut warning = Diagnostic::new(Code::NeverMatches, diagram.span, message);
        let printer = crate::lower::Printer::new(&spec.terms, &spec.interface);
        let described: Vec<String> = clash
            .iter()
            .map(|row| match &row.kind {
                RowKind::Waveform { subject, .. } => {
                    subject.and_then(|p| printer.short_prop(p)).unwrap_or("_".into()) + ": \"…\""
                }
                RowKind::Bus { name, .. } => format!("{name}: \"…\""),
                RowKind::Constraint { from, to, .. } => {
                    format!("{} - {}", printer.name(*to), printer.name(*from))
                }
            })
            .collect();
        let verdict = if clash.len() == 1 { "cannot hold" } else { "cannot hold together" };
        if !clash.is_empty() {
            warning.message += &format!(": {} {verdict}", listed(&described));
        }
        for (row, described) in clash.iter().zip(described) {
            warning =
                warning.label(row.span, format!("the row `{described}` is part of the clash"));
        }
        self.warn(warning);
        true
    }

    fn empty_trigger(&mut self, statement: usize, operator: &Operator) {
        let (name, keyword) = (self.spec.name(statement), operator.kind.keyword());
        let first = &operator.operands[operator.kind.placing_order()[0]];
        let skipped = || format!("whether anything triggers an `{keyword}` of `{name}`");
        let matches = self.attempt(LOCAL_STEPS, skipped, |encoder, budget| {
            can_match(first.formula, &first.nominals, encoder, budget)
        });
        if matches == Some(false) {
            let message = format!(
                "nothing matches this trigger of `{name}`, so its `{keyword}` checks nothing"
            );
            self.warn(Diagnostic::new(Code::NeverMatches, first.span, message));
        }
    }

    pub fn unused_signals(&mut self) {
        let spec = self.spec;
        let in_phases = spec.blocks.iter().flat_map(|block| &block.ports);
        let used: FxHashSet<PortId> =
            spec.claims.iter().flat_map(|claim| &claim.ports).chain(in_phases).copied().collect();
        let unused =
            (0..spec.declarations.len() as u32).map(PortId).filter(|port| !used.contains(port));
        self.warn_of_signals(Code::UnusedSignal, unused, |names| {
            format!("no statement mentions {names}")
        });
    }

    pub fn constant_outputs(&mut self, controller: &Controller) {
        let drives = controller
            .parts
            .iter()
            .flat_map(|part| part.drives.iter().enumerate().map(move |drive| (part, drive)));
        let outputs: Vec<_> = drives
            .filter_map(|(part, (bit, (drive, _)))| match drive {
                Drive::Output(signal) => Some((*signal, values(part, bit))),
                _ => None,
            })
            .collect();
        let fixed = outputs.iter().filter(|(_, [low, high])| low != high);
        self.warn_of_constants(&fixed.map(|&(signal, [_, high])| (signal, high)).collect());
    }

    /// Warns of the outputs all of whose bits have a `fixed` level.
    fn warn_of_constants(&mut self, fixed: &FxHashMap<SignalId, bool>) {
        let mut by_value: BTreeMap<(i128, String), Vec<PortId>> = BTreeMap::new();
        for (id, port) in self.spec.interface.ports_of(Role::Output) {
            if port.bits().all(|bit| fixed.contains_key(&bit)) {
                let value = port.decode(|bit| fixed[&bit]);
                let shown = match &port.ty {
                    Type::Bool => if value == 0 { "low" } else { "high" }.to_owned(),
                    ty => format!("`{}`", ty.show(value)),
                };
                by_value.entry((value, shown)).or_default().push(id);
            }
        }
        for ((_, value), ports) in by_value {
            self.warn_of_signals(Code::ConstantOutput, ports.into_iter(), |names| {
                format!("the controller never changes {names}: it meets the spec with that always {value}")
            });
        }
    }

    /// One warning for the elements of an array.
    fn warn_of_signals(
        &mut self,
        code: Code,
        signals: impl Iterator<Item = PortId>,
        message: impl Fn(String) -> String,
    ) {
        let spec = self.spec;
        let allowed = |signal: &PortId| {
            let mut users =
                spec.claims.iter().filter(|claim| claim.ports.binary_search(signal).is_ok());
            self.allows(&spec.declarations[signal.index()].1, code)
                || users.any(|claim| claim.allowed.contains(&code))
        };
        let mut signals: Vec<PortId> = signals.filter(|signal| !allowed(signal)).collect();
        signals.sort_unstable();
        let span = |signal: &PortId| spec.declarations[signal.index()].0;
        for array in signals.chunk_by(|a, b| span(a) == span(b)) {
            let names = listed(array.iter().map(|&signal| spec.interface.port(signal)));
            self.diagnostics.push(Diagnostic::new(code, span(&array[0]), message(names)));
        }
    }

    pub fn forced_assumptions(&mut self) {
        let spec = self.spec;
        for set in components(spec, &spec.statements(|kind| kind == Kind::Assume), |_| true) {
            let mut signals = set.iter().flat_map(|&statement| &spec.claims[statement].signals);
            if self.allows(&[], Code::ForcedAssumption)
                || !signals.any(|&s| spec.interface.signal(s).role == Role::Output)
            {
                continue;
            }
            let skipped = || {
                format!("whether the controller can force one of {} to break", names(spec, &set))
            };
            let forced = self.attempt(10 * LOCAL_STEPS, skipped, |encoder, budget| {
                if !forces_break(&set, encoder, budget)? {
                    return Ok(None);
                }
                let smallest = shrink(set.clone(), |rest| Ok(forces_break(rest, encoder, budget)?));
                Ok(Some(smallest.unwrap_or_else(|_| set.clone())))
            });
            let Some(forced) = forced.flatten() else { continue };
            if forced
                .iter()
                .any(|&statement| spec.claims[statement].allowed.contains(&Code::ForcedAssumption))
            {
                continue;
            }
            let which = if forced.len() == 1 { "" } else { "one of " };
            let message = format!(
                "the controller can force {which}{} to break, whatever the environment does",
                names(spec, &forced)
            );
            let warning =
                Diagnostic::new(Code::ForcedAssumption, spec.claims[forced[0]].span, message)
                    .note("that excuses every `require`, so the guarantee is empty")
                    .help("what the outputs must do belongs in a `require` or an `ensure`");
            self.warn(forced[1..].iter().fold(warning, |warning, &statement| {
                warning.label(
                    spec.claims[statement].span,
                    format!("`{}` is among them", spec.name(statement)),
                )
            }));
        }
    }
}
