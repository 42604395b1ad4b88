//! Diagrams to QDDC: the paper's ξ.

use timing_spec_model::collections::Consume;
use timing_spec_model::diagnostic::{Diagnostic, Span};
use timing_spec_model::qddc::{Bounds, FormulaId, Lift, Prop, PropId, Terms, Var};
use timing_spec_model::spec::waveform::Cell;
use timing_spec_model::spec::{Diagram, Row, RowKind, waveform};

use super::bus;
use super::expand::{Expander, Outcome};
use super::scope::{Level, Local, Scope};
use super::value::Value;
use crate::syntax::ast;
use crate::syntax::ast::{Expr, ExprKind};

impl<'a> Expander<'a> {
    pub fn diagram(
        &mut self,
        rows: &'a [ast::Row],
        span: Span,
        scope: &Scope<'a>,
    ) -> Outcome<FormulaId> {
        let rows = self.each(rows, |this, row| {
            let kind = this.row(&row.kind, scope)?;
            Ok(Row { span: scope.site(row.span), formula: translate(&mut this.terms, &kind), kind })
        })?;
        let formula = self.terms.and(rows.iter().map(|row| row.formula));
        self.claim.diagrams.push(Diagram { span, rows });
        Ok(formula)
    }

    pub fn row(&mut self, row: &'a ast::RowKind, scope: &Scope<'a>) -> Outcome<RowKind> {
        match row {
            ast::RowKind::Waveform { subject, cells, labels } => {
                self.spend(cells.len(), scope)?;
                let subject = subject.as_ref().map(|subject| self.subject(subject, scope));
                let cells = self.each(cells, |this, cell| {
                    Ok(match cell {
                        Cell::Once(level) => Cell::Once(*level),
                        Cell::Stretch(level) => Cell::Stretch(*level),
                        Cell::Marker(marker) => {
                            let nominal = this.marker(marker, scope)?;
                            Cell::Marker(this.own(&nominal)?)
                        }
                    })
                })?;
                let Some(subject) = subject.transpose()? else {
                    return Ok(RowKind::Waveform { subject: None, cells });
                };
                if let Some(ty) = self.bus_type(&subject) {
                    let labels = self.labels(labels, &ty, scope)?;
                    return self.bus(&subject, &ty, cells, labels);
                }
                let (span, prop) = (subject.span, self.expect_prop(subject)?);
                if cells.iter().any(|cell| matches!(cell.level(), Some(waveform::Level::Value(_))))
                {
                    let message =
                        "`=` draws a value of an enum or an integer, and this is a proposition";
                    let help = "draw `0` or `1`, or `x|` for a level that stays as it is";
                    return Err(self.fail(Diagnostic::invalid(span, message).help(help)));
                }
                Ok(RowKind::Waveform { subject: Some(prop), cells })
            }
            ast::RowKind::Constraint { from, to, bounds } => {
                let markers = self.each([from, to], |this, marker| {
                    let nominal = this.marker(marker, scope)?;
                    this.mention(nominal, scope.site(marker.name.span), true)
                });
                let bounds =
                    self.each(bounds, |this, (comparison, n)| this.bounds(*comparison, n, scope))?;
                let cycles = bounds.into_iter().fold(Bounds::ANY, Bounds::intersect);
                markers.map(|markers| RowKind::Constraint {
                    from: markers[0],
                    to: markers[1],
                    cycles,
                })
            }
        }
    }

    /// A row draws the signal of its name, even where a listed nominal shadows it.
    fn subject(&mut self, subject: &'a Expr, scope: &Scope<'a>) -> Outcome<Value<'a>> {
        match &subject.kind {
            ExprKind::Name(name)
                if matches!(scope.local(name), Some(Local::Nominal))
                    && scope.level == Level::Spec
                    && self.signals.contains_key(name.as_str()) =>
            {
                let meaning = self.global(name, subject.span, scope)?;
                Ok(Value { meaning, span: subject.span, argument: None })
            }
            _ => self.expand(subject, scope),
        }
    }
}

pub(super) fn translate(terms: &mut Terms, row: &RowKind) -> FormulaId {
    let pieces: Vec<FormulaId> = match row {
        RowKind::Constraint { from, to, cycles } => {
            vec![Terms::TRUE, terms.at(*from), terms.length(*cycles), terms.at(*to), Terms::TRUE]
        }
        RowKind::Waveform { subject, cells } => translate_cells(terms, *subject, cells),
        RowKind::Bus { cells, values, stable, .. } => bus::translate(terms, cells, values, *stable),
    };
    terms.chop(pieces)
}

/// The pieces whose chop some cells are.
pub(super) fn translate_cells(
    terms: &mut Terms,
    subject: Option<PropId>,
    cells: &[Cell<Var>],
) -> Vec<FormulaId> {
    let runs = cells
        .chunk_by(|a, b| level(a, subject).is_some() && level(a, subject) == level(b, subject));
    runs.map(|run| translate_run(terms, subject, run)).collect_vec()
}

/// What a cell asks of each of its cycles, if neighbours that ask the same may be merged with it.
fn level(cell: &Cell<Var>, subject: Option<PropId>) -> Option<waveform::Level> {
    use waveform::Level::{Any, Steady};
    match *cell {
        Cell::Marker(_) => None,
        Cell::Stretch(Steady) => subject.is_none().then_some(Any),
        Cell::Once(Steady) => Some(Any),
        Cell::Once(level) | Cell::Stretch(level) => Some(level),
    }
}

/// One marker, one `x|`, or cells of one level.
fn translate_run(terms: &mut Terms, subject: Option<PropId>, run: &[Cell<Var>]) -> FormulaId {
    if let Cell::Marker(marker) = run[0] {
        return terms.at(marker);
    }
    let cycles = run.iter().filter(|cell| matches!(cell, Cell::Once(_))).tally();
    let stretched = cycles < run.len();
    let length =
        if stretched { Bounds::at_least(cycles as u64) } else { Bounds::exactly(cycles as u64) };
    let Some(high) = subject else { return terms.length(length) };
    let low = terms.add_prop(Prop::Not(high));
    let prop = match level(&run[0], subject) {
        Some(waveform::Level::High) => high,
        Some(waveform::Level::Low) => low,
        Some(_) => return terms.length(length),
        None => {
            let either = [Terms::POINT, terms.lift(Lift::Span, high), terms.lift(Lift::Span, low)];
            return terms.or(either);
        }
    };
    let span = terms.lift(Lift::Span, prop);
    match (cycles, stretched) {
        (0, _) => terms.or([Terms::POINT, span]),
        (1, true) => span,
        (1, false) => terms.lift(Lift::Step, prop),
        _ => {
            let length = terms.length(length);
            terms.and([span, length])
        }
    }
}
