//! WaveDrom files to diagrams: lanes find their signals, and labels their tick.

use rustc_hash::FxHashMap;

use super::diagram::translate;
use super::expand::{Expander, Failed, Outcome};
use super::scope::{Level, Scope};
use super::{Bounds, Diagram, FormulaId, PropId, Row, RowKind, Var, Variable};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::ast::{self, Drawn, DrawnRow, Expr, ExprKind};
use crate::syntax::wavedrom::{GAP, Lane, Unchecked};
use crate::syntax::waveform::Cell;

impl<'a> Expander<'a> {
    pub fn wavedrom(
        &mut self,
        drawn: &'a Drawn,
        span: Span,
        scope: &Scope<'a>,
    ) -> Outcome<FormulaId> {
        let cells: usize = drawn.rows.iter().map(|row| row.cells.len()).sum();
        self.spend(cells + drawn.file.size(), scope)?;
        let diagram = drawn.file.diagram(self.interface.tick, &drawn.left_out);
        let diagram = diagram.map_err(|refusal| self.fail(refusal.in_file(&drawn.name)))?;
        let at = drawn.name.span;
        let unchecked = diagram.unchecked.iter().filter(|edge| !is_bounded_in(drawn, edge));
        let mut unchecked = unchecked.map(|edge| &edge.sentence);
        if let Some(first) = unchecked.next() {
            let warning = Diagnostic::new(Code::UncheckedEdge, at, first);
            self.claim.warnings.push(unchecked.fold(warning, Diagnostic::note));
        }

        let subjects = self.subjects(drawn, scope)?;
        let (mut markers, mut gaps) = (FxHashMap::default(), Vec::new());
        let mut kinds = Vec::new();
        for (row, subject) in drawn.rows.iter().zip(subjects) {
            let cells = self.each(&row.cells, |this, cell| match cell {
                Cell::Once(level) => Ok(Cell::Once(*level)),
                Cell::Stretch(level) => Ok(Cell::Stretch(*level)),
                Cell::Marker(marker) => {
                    let name = marker.name.text.as_str();
                    let var: Var = match markers.get(name) {
                        Some(&var) => var,
                        // The ends of gaps are bound here, so that no two uses of a file share them.
                        None if name.starts_with(GAP) => {
                            gaps.push(this.add_variable(Variable::Nominal(name.into()))?);
                            gaps[gaps.len() - 1]
                        }
                        None => this.marker(marker, scope).and_then(|node| this.own(&node))?,
                    };
                    markers.insert(name, var);
                    Ok(Cell::Marker(var))
                }
            })?;
            kinds.push((at, RowKind::Waveform { subject, cells }));
        }
        for edge in &diagram.constraints {
            let (least, most) = edge.bound.range().into_inner();
            let cycles =
                Bounds { min: least as u64, max: (most < i64::MAX).then_some(most as u64) };
            let (from, to) = (markers[edge.earlier.as_str()], markers[edge.later.as_str()]);
            kinds.push((at, RowKind::Constraint { from, to, cycles }));
        }
        let added =
            self.each(&drawn.constraints, |this, row| Ok((row.span, this.row(&row.kind, scope)?)));
        kinds.extend(added?);

        let row = |(span, kind)| Row { span, formula: translate(&mut self.terms, &kind), kind };
        let rows: Vec<Row> = kinds.into_iter().map(row).collect();
        let formula = self.terms.and(rows.iter().map(|row| row.formula));
        self.claim.diagrams.push(Diagram { span, rows });
        Ok(self.terms.place(&gaps, formula))
    }

    /// The proposition of each row. One error names all the lanes that have none.
    fn subjects(&mut self, drawn: &'a Drawn, scope: &Scope<'a>) -> Outcome<Vec<Option<PropId>>> {
        let plain = self
            .definitions_in(scope)
            .into_iter()
            .filter(|d| d.parameters.is_empty() && !d.constant);
        let signals = self.signals.keys().copied().filter(|_| scope.level == Level::Spec);
        let known: Vec<&str> =
            plain.map(|d| d.name.text.as_str()).chain(signals).chain(scope.local_names()).collect();

        let mut unmapped = Vec::new();
        let subjects = self.each(&drawn.rows, |this, row: &'a DrawnRow| {
            let Some(lane) = row.lane.map(|lane| &drawn.file.lanes[lane]) else { return Ok(None) };
            let in_scope = |element: &&Expr| {
                matches!(&element.kind, ExprKind::Index(array, _) if known.contains(&&*array.text))
            };
            if let Some(expr) = row.mapped.as_ref().or(row.element.as_ref().filter(in_scope)) {
                return this.prop(expr, scope).map(Some);
            }
            let Some(name) = namesake(lane, &drawn.file.lanes, &known) else {
                unmapped.push(lane);
                return Err(Failed);
            };
            let value = this.name(name, drawn.name.span, scope)?;
            this.expect_prop(value).map(Some)
        });
        if let Some(first) = unmapped.first().filter(|_| !self.incomplete) {
            let lanes = crate::text::listed(unmapped.iter().take(20).map(|lane| &lane.identifier));
            let noun = if unmapped.len() == 1 { "lane" } else { "lanes" };
            let (file, lane) = (&drawn.name.text, &first.identifier);
            let error = Diagnostic::invalid(drawn.name.span, format!("no signal is named like the {noun} {lanes}"))
                .help(format!("map a lane with `wavedrom {file:?} {{ {lane}: p; }}`, or leave it out with `{lane}: _;`"));
            self.fail(error);
        }
        subjects
    }
}

/// Whether the braces give the bound that an edge's label does not.
fn is_bounded_in(drawn: &Drawn, edge: &Unchecked) -> bool {
    drawn.constraints.iter().any(|row| match (&row.kind, &edge.markers) {
        (ast::RowKind::Constraint { from, to, .. }, Some([earlier, later])) => {
            from.name.text == *earlier && to.name.text == *later
        }
        _ => false,
    })
}

/// The one name among `known` that a lane is named like. Case matters only if it tells two apart.
fn namesake<'a>(lane: &Lane, lanes: &[Lane], known: &[&'a str]) -> Option<&'a str> {
    let rivals = |same: &dyn Fn(&Lane) -> bool| {
        lanes.iter().filter(|l| l.is_signal() && same(l)).count() > 1
    };
    let repeated = rivals(&|other| other.name == lane.name);
    let own: &[&str] = if repeated { &[&lane.identifier] } else { &[&lane.name, &lane.identifier] };
    if let Some(exact) = own.iter().find_map(|name| known.iter().find(|known| *known == name)) {
        return Some(exact);
    }
    if !repeated && rivals(&|other| other.name.eq_ignore_ascii_case(&lane.name)) {
        return None;
    }
    let mut alike =
        known.iter().filter(|known| own.iter().any(|name| name.eq_ignore_ascii_case(known)));
    let first = alike.next()?;
    alike.all(|other| other == first).then_some(first)
}
