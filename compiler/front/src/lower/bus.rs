//! Rows of diagrams that draw an enum or an integer.
//!
//! Each `=` starts a value, which lasts through the `.` after it. Its label fixes it, or else it is
//! only steady.

use timing_spec_model::collections::{Consume, PushAll};
use timing_spec_model::diagnostic::{Code, Diagnostic, Span};
use timing_spec_model::interface::Type;
use timing_spec_model::qddc::{Bounds, FormulaId, Lift, PropId, Terms, Var};
use timing_spec_model::spec::waveform::{Cell, Level};
use timing_spec_model::spec::{BusValue, RowKind};

use super::diagram::translate_cells;
use super::expand::{Expander, Outcome};
use super::scope::Scope;
use super::sum::Linear;
use super::value::{Meaning, Value};
use crate::syntax::ast::{ExprKind, Label, Relation};
use crate::syntax::caption::{self, Reading};

/// The text of a value, and the number that fixes it.
pub(super) type Labelled = (String, Option<i128>);

impl<'a> Expander<'a> {
    /// The type of what a row draws, if that is an enum or an integer.
    pub fn bus_type(&self, subject: &Value<'a>) -> Option<Type> {
        match &subject.meaning {
            Meaning::Choice(choice) => Some(Type::Enum(choice.of.clone())),
            Meaning::Sum(sum) => Some(sum.ty(&self.interface)),
            _ => None,
        }
    }

    /// The labels after a waveform. A string is read as in a WaveDrom file.
    pub fn labels(
        &mut self,
        labels: &'a [Label],
        ty: &Type,
        scope: &Scope<'a>,
    ) -> Outcome<Vec<Labelled>> {
        let captions: Vec<&str> = labels.iter().filter_map(Label::caption).collect_vec();
        let mut readings = caption::read(&captions, ty).into_iter();
        self.each(labels, |this, label| {
            let expr = match label {
                Label::Blank => return Ok((String::new(), None)),
                Label::Caption(text, span) => {
                    let reading = readings.next().unwrap_or(Reading::Name);
                    return this.caption(text, reading, scope.site(*span), "");
                }
                Label::Value(expr) => expr,
            };
            if let (Type::Enum(of), ExprKind::Name(name)) = (ty, &expr.kind)
                && let Some(place) =
                    of.position_in_any_case(name).filter(|_| scope.local(name).is_none())
            {
                return Ok((ty.show(place as i128), Some(place as i128)));
            }
            let value = this.expand(expr, scope)?;
            let span = value.span;
            let number = match (ty, &value.meaning) {
                (Type::Enum(of), meaning) if !matches!(meaning, Meaning::Number(_)) => {
                    this.expect_variant(of, &value)? as i128
                }
                _ => this.expect_sum(value)?.as_constant().ok_or_else(|| {
                    this.fail(Diagnostic::invalid(span, "a label is a constant, not a signal"))
                })?,
            };
            if !ty.values().contains(&number) {
                let message = format!("{number} is no value of `{ty}`");
                return Err(this.fail(Diagnostic::invalid(span, message)));
            }
            Ok((ty.show(number), Some(number)))
        })
    }

    /// Reports what is amiss with a label. `place` starts a message about it.
    pub fn caption(
        &mut self,
        text: &str,
        reading: Reading,
        span: Span,
        place: &str,
    ) -> Outcome<Labelled> {
        let fixed = match reading {
            Reading::Value(value) => Some(value),
            Reading::Name => None,
            Reading::Doubtful(cause) => {
                let message = format!("{place}{cause}, so its value is only checked to be steady");
                self.claim.warnings.push(Diagnostic::new(Code::UncheckedEdge, span, message));
                None
            }
            Reading::Impossible(cause) => {
                return Err(self.fail(Diagnostic::invalid(span, format!("{place}{cause}"))));
            }
        };
        Ok((caption::plain(text), fixed))
    }

    /// The row of a `subject` that has a [`bus_type`](Self::bus_type). `0` and `1` draw those values.
    pub fn bus(
        &mut self,
        subject: &Value<'a>,
        ty: &Type,
        mut cells: Vec<Cell<Var>>,
        mut labels: Vec<Labelled>,
    ) -> Outcome<RowKind> {
        let drawn = cells.iter().filter_map(|cell| cell.level()?.value()).greatest();
        let first_level = drawn.map_or(0, |last| last + 1);
        labels.resize(first_level as usize, Labelled::default());
        for cell in &mut cells {
            if let Cell::Once(level @ (Level::Low | Level::High))
            | Cell::Stretch(level @ (Level::Low | Level::High)) = cell
            {
                let number = i128::from(*level == Level::High);
                if !ty.values().contains(&number) {
                    let message = format!("this is drawn as 1, which is no value of `{ty}`");
                    return Err(self.fail(Diagnostic::invalid(subject.span, message)));
                }
                *level = Level::Value(first_level + number as u32);
                labels.push_all((labels.len() as u32..=first_level + number as u32).map(|value| {
                    let number = i128::from(value - first_level);
                    (ty.show(number), Some(number))
                }));
            }
        }
        // Each comparison is a signal, so none is made that no cell needs.
        let mut cycles = vec![0; labels.len()];
        for cell in &cells {
            if let Some(value) = cell.level().and_then(Level::value) {
                cycles[value as usize] += if let Cell::Once(_) = cell { 1 } else { 2 };
            }
        }
        let lasts =
            labels.iter().zip(cycles).any(|((_, fixed), cycles)| fixed.is_none() && cycles > 1);
        let stable = if lasts || cells.contains(&Cell::Stretch(Level::Steady)) {
            let meaning = self.typed_past(
                Some(timing_spec_model::qddc::Edge::Stable),
                subject,
                subject.span,
            )?;
            Some(self.expect_prop(Value { meaning, span: subject.span, argument: None })?)
        } else {
            None
        };
        let values = self.each(labels, |this, (label, fixed)| {
            let is = fixed.map(|number| this.has_value(subject, number)).transpose()?;
            Ok(BusValue { label, is })
        })?;
        let name = match &subject.meaning {
            Meaning::Choice(choice) => choice.text.clone(),
            Meaning::Sum(sum) => sum.spell(&self.interface),
            _ => return Err(self.mismatch(subject, "an enum or an integer")),
        };
        Ok(RowKind::Bus { name, cells, values, stable })
    }

    fn has_value(&mut self, subject: &Value<'a>, number: i128) -> Outcome<PropId> {
        match (&subject.meaning, Linear::constant(number)) {
            (Meaning::Choice(choice), _) => Ok(self.among(choice, vec![number as usize])),
            (Meaning::Sum(sum), Ok(constant)) => {
                self.compare_sums(sum, Relation::Equal, &constant, subject.span)
            }
            _ => Err(self.mismatch(subject, "an enum or an integer")),
        }
    }
}

/// The pieces whose chop a bus row is.
pub(super) fn translate(
    terms: &mut Terms,
    cells: &[Cell<Var>],
    values: &[BusValue],
    stable: Option<PropId>,
) -> Vec<FormulaId> {
    let mut pieces = Vec::new();
    let mut rest = cells;
    while let Some(first) = rest.first() {
        // A value goes on across markers.
        let level = first.level();
        let length = match first {
            Cell::Marker(_) | Cell::Once(Level::Steady) | Cell::Stretch(Level::Steady) => 1,
            _ => rest
                .iter()
                .take_while(|cell| cell.level().is_none_or(|own| Some(own) == level))
                .tally(),
        };
        let (run, after) = rest.split_at(length);
        rest = after;
        let drawn_as = |level| run.iter().map(|cell| cell.at_level(level)).collect_vec();
        let fixed = level.and_then(Level::value).and_then(|value| values[value as usize].is);
        match (first, fixed, stable) {
            (_, Some(_), _) => {
                pieces.push_all(translate_cells(terms, fixed, &drawn_as(Level::High)))
            }
            (Cell::Once(Level::Value(_)), _, Some(_)) => {
                pieces.push(terms.length(Bounds::exactly(1)));
                pieces.push_all(translate_cells(terms, stable, &drawn_as(Level::High)[1..]));
            }
            (Cell::Stretch(Level::Value(_) | Level::Steady), _, Some(stable)) => {
                // Any of its cycles may be the first, which alone may differ from the one before.
                let shape = translate_cells(terms, None, &drawn_as(Level::Any));
                let (step, later) =
                    (terms.length(Bounds::exactly(1)), terms.lift(Lift::Span, stable));
                let either = [terms.length(Bounds::below(2)), terms.chop([step, later])];
                let parts = [terms.chop(shape), terms.or(either)];
                pieces.push(terms.and(parts));
            }
            _ => pieces.push_all(translate_cells(terms, None, &drawn_as(Level::Any))),
        }
    }
    pieces
}
