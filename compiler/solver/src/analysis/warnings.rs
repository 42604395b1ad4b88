//! Specs that can be met, but hardly as their author meant.

use std::cell::Cell;

use timing_spec_model::collections::{Consume, HashMap, HashSet, Map, Sort};
use timing_spec_model::diagnostic::{Code, Diagnostic};
use timing_spec_model::interface::{Kind, PortId, Role, SignalId, Type};
use timing_spec_model::machine;
use timing_spec_model::machine::{CellId, Logic, Monitor, Node};
use timing_spec_model::qddc::{FormulaId, Lift, Prop, Terms, Var, Variable};
use timing_spec_model::spec::{Diagram, Liveness, Operator, Row, RowKind};
use timing_spec_model::text::listed;

use super::consistency::settles_unbroken;
use super::witness::{may_reach, witness};
use super::{Analyst, LOCAL_STEPS, allows, names, shrink};
use crate::budget::{Budget, Budgeted, Exhausted};
use crate::counters::{self, LONG_BOUND};
use crate::encoding::Encoder;
use crate::games::{Arena, Root, Set};
use crate::synthesis::forces_break;
use crate::ties::components;

/// What a search may take that has a delay or a window.
const LINE_STEPS: u64 = 50_000;

/// Whether some trace has a move of the root.
fn occurs(root: Root, encoder: &mut Encoder<'_>, budget: &mut Budget) -> Budgeted<bool> {
    let is_certain = Cell::new(true);
    let found = Arena::solving(&[(root, "")], encoder, budget, |mut arena, sets, budget| {
        let question = (sets[0], Set::ALL);
        if arena.lines.is_empty() {
            return Ok(may_reach(&mut arena, question, budget)?);
        }
        is_certain.set(false);
        budget
            .within(LINE_STEPS, |budget| Ok(witness(&mut arena, question, &[], budget)?.is_some()))
    });
    // What hangs on all that a long delay or window holds gets the benefit of the doubt.
    found.or_else(|_| if is_certain.get() { Err(Exhausted) } else { Ok(true) })
}

/// Whether the formula holds on some interval of some trace, with its free nominals anywhere.
fn can_match(
    formula: FormulaId,
    nominals: &[Var],
    encoder: &mut Encoder<'_>,
    budget: &mut Budget,
) -> Budgeted<bool> {
    let terms = &mut encoder.builder.terms;
    let placed = terms.place(nominals, formula);
    let is_derived = encoder.reads_derived(placed);
    // One match is followed with its true ages, even where no machine could follow them all.
    if encoder.builder.terms.largest_length(placed) >= 8 * LONG_BOUND
        && let Ok(known) = budget.within(budget.left() / 2, |budget| {
            counters::can_match(placed, LONG_BOUND, &mut encoder.builder, budget)
        })
        && !(known && is_derived)
    {
        return Ok(known);
    }
    match budget.within(budget.left() / 4, |budget| occurs(Root::Holds(placed), encoder, budget)) {
        Ok(true) => return Ok(true),
        Ok(false) => {}
        // A search for all matches may have a window where one match would need a table.
        Err(Exhausted) => {
            return occurs(Root::Fails(encoder.builder.terms.nowhere(placed)), encoder, budget);
        }
    }
    // What remembers may need cycles before the interval. A free signal says where that begins.
    let terms = &mut encoder.builder.terms;
    if terms.free(placed).iter().all(|&var| matches!(terms.variable(var), Variable::Signal(_))) {
        return Ok(false);
    }
    let begins = terms.add_variable(Variable::Fresh("begins".to_owned()));
    let waits = terms.add_prop(Prop::Var(begins));
    let waits = terms.add_prop(Prop::Not(waits));
    let parts = [terms.lift(Lift::Span, waits), terms.at(begins), placed];
    let later = terms.chop(parts);
    occurs(Root::Holds(later), encoder, budget)
}

fn rows_can_match(rows: &[&Row], encoder: &mut Encoder<'_>, budget: &mut Budget) -> Budgeted<bool> {
    let terms: &mut Terms = &mut encoder.builder.terms;
    let all = terms.and(rows.iter().map(|row| row.formula));
    let markers = terms.forced(all).to_vec();
    can_match(all, &markers, encoder, budget)
}

impl Analyst<'_, '_> {
    pub fn statement_warnings(&mut self) {
        let spec = self.spec;
        let mut checked = HashSet::default();
        for (statement, claim) in spec.claims.iter().enumerate() {
            for warning in &claim.warnings {
                if !allows(spec, &claim.allowed, warning.code) {
                    self.warn(warning.clone());
                }
            }
            if !allows(spec, &claim.allowed, Code::NeverMatches) {
                let diagrams = claim.diagrams.iter().enumerate();
                let empty: Vec<usize> = diagrams
                    .filter(|(_, diagram)| self.empty_diagram(statement, diagram))
                    .map(|(index, _)| index)
                    .collect_vec();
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
            if spec.kind(statement).can_break() && self.always_holds(statement) {
                self.unbreakable.push(statement);
                if allows(spec, &claim.allowed, Code::AlwaysHolds) {
                    continue;
                }
                let message =
                    format!("`{}` holds on every trace, and so says nothing", spec.name(statement));
                self.warn(Diagnostic::new(Code::AlwaysHolds, claim.span, message));
            }
        }
    }

    fn always_holds(&mut self, statement: usize) -> bool {
        let spec = self.spec;
        // Most statements need no search: their monitor is a minimal table, or a steady trace breaks them.
        if let Some(Monitor { machine, .. }) = self.monitor(statement) {
            if let ([], [machine::Cell::Table(table)]) =
                (&machine.registers[..], &machine.cells[..])
                && machine.drives[0].1 == Logic::bit(CellId(0), 0)
            {
                return !table
                    .nodes
                    .iter()
                    .any(|own| matches!(own, Node::Leaf { bits, .. } if bits[0]));
            }
            let signals = spec.interface.signals.len();
            if [false, true].iter().any(|&level| !settles_unbroken(machine, &vec![level; signals]))
            {
                return false;
            }
        }
        let skipped = || format!("whether `{}` can break", spec.name(statement));
        let fails = Root::Fails(spec.claims[statement].formula);
        self.attempt(2 * LOCAL_STEPS, skipped, |encoder, budget| occurs(fails, encoder, budget))
            == Some(false)
    }

    fn empty_diagram(&mut self, statement: usize, diagram: &Diagram) -> bool {
        let spec = self.spec;
        let rows: Vec<&Row> = diagram.rows.iter().collect_vec();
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
        let printer = timing_spec_model::qddc::Printer::new(&spec.terms, &spec.interface);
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
            .collect_vec();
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
        let used: HashSet<PortId> =
            spec.claims.iter().flat_map(|claim| &claim.ports).chain(in_phases).copied().collect();
        let unused =
            (0..spec.declarations.len() as u32).map(PortId).filter(|port| !used.contains(port));
        self.warn_of_signals(Code::UnusedSignal, unused, |names| {
            format!("no statement mentions {names}")
        });
    }

    /// Warns of the outputs all of whose bits have a `fixed` level.
    pub(super) fn warn_of_constants(&mut self, fixed: &HashMap<SignalId, bool>) {
        let mut by_value: Map<(i128, String), Vec<PortId>> = Map::new();
        for (id, port) in self.spec.interface.ports_of(Role::Output) {
            if port.bits().all(|bit| fixed.contains_key(&bit)) {
                let value = port.decode(|bit| fixed[&bit]);
                let shown = match &port.ty {
                    Type::Bool => if value == 0 { "low" } else { "high" }.to_owned(),
                    ty => format!("`{}`", ty.show(value)),
                };
                by_value.or_default((value, shown)).push(id);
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
            allows(spec, &spec.declarations[signal.index()].1, code)
                || users.any(|claim| claim.allowed.contains(&code))
        };
        let mut signals: Vec<PortId> = signals.filter(|signal| !allowed(signal)).collect_vec();
        signals.arrange();
        let span = |signal: &PortId| spec.declarations[signal.index()].0;
        for array in signals.chunk_by(|a, b| span(a) == span(b)) {
            let names = listed(array.iter().map(|&signal| spec.interface.port(signal)));
            self.diagnostics.push(Diagnostic::new(code, span(&array[0]), message(names)));
        }
    }

    pub fn forced_assumptions(&mut self) {
        let spec = self.spec;
        for set in components(spec, &spec.statements(|kind| kind == Kind::Assume), &|_| true) {
            let mut signals = set.iter().flat_map(|&statement| &spec.claims[statement].signals);
            if allows(spec, &[], Code::ForcedAssumption)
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
