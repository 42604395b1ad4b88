//! Propositions and formulas as text of the language.

use super::derived::Parameter;
use super::{Bounds, Edge, Formula, FormulaId, Prop, PropId, Terms, Var, Variable};
use crate::collections::Consume;
use crate::interface::Interface;
use crate::qddc::Lift;

/// How tightly a form binds, the loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Quantifier,
    Iff,
    Implies,
    Or,
    And,
    Chop,
    /// `slen = n` needs no parentheses in a chop, but reads better with them.
    Measure,
    Prefix,
    Atom,
}

/// The text of a proposition over the bits of enums or integers.
#[derive(Clone, Debug)]
pub enum Wording {
    /// `light == Red`
    Comparison(String),
    /// `stable(light)`
    Call(String),
}

impl Terms {
    /// Has a proposition print as this text, unless it has a text already.
    pub fn word(&mut self, prop: PropId, wording: Wording) -> PropId {
        if !matches!(self.prop(prop), Prop::Const(_)) {
            self.wordings.or_insert(prop, wording);
        }
        prop
    }

    /// The text that [`Terms::word`] gave a proposition.
    pub fn wording(&self, prop: PropId) -> Option<&Wording> {
        self.wordings.get(&prop)
    }
}

/// Prints terms so that they parse back to the same meaning, if the names are distinct.
pub struct Printer<'a> {
    terms: &'a Terms,
    name: Box<dyn Fn(Var) -> String + 'a>,
}

/// Text that stops growing at a limit, since shared subterms can print exponentially long.
struct Sink {
    text: String,
    limit: usize,
    /// Inside `<…>`, a comparison needs parentheses.
    in_angles: bool,
}

impl Sink {
    fn put(&mut self, text: &str) -> Option<()> {
        self.text.push_str(text);
        (self.text.len() <= self.limit).then_some(())
    }

    fn grouped(
        &mut self,
        needed: bool,
        inside: impl FnOnce(&mut Sink) -> Option<()>,
    ) -> Option<()> {
        self.put(if needed { "(" } else { "" })?;
        inside(self)?;
        self.put(if needed { ")" } else { "" })
    }

    fn joined<T: Copy>(
        &mut self,
        parts: &[T],
        separator: &str,
        mut each: impl FnMut(&mut Sink, T) -> Option<()>,
    ) -> Option<()> {
        parts.iter().enumerate().try_for_each(|(index, &part)| {
            self.put(if index == 0 { "" } else { separator })?;
            each(self, part)
        })
    }
}

impl<'a> Printer<'a> {
    /// Prints with the names in the source.
    pub fn new(terms: &'a Terms, interface: &'a Interface) -> Self {
        Printer::with_names(terms, |var| match terms.variable(var) {
            Variable::Signal(signal) => interface.signal(*signal).to_string(),
            Variable::Fresh(name) | Variable::Nominal(name) => name.clone(),
            _ => "_".to_owned(),
        })
    }

    /// Prints with a name for each signal, fresh signal and nominal.
    pub fn with_names(terms: &'a Terms, name: impl Fn(Var) -> String + 'a) -> Self {
        Printer { terms, name: Box::new(name) }
    }

    /// The name of a signal, a fresh signal or a nominal.
    pub fn name(&self, var: Var) -> String {
        (self.name)(var)
    }

    /// The proposition, unless it is longer than `limit` bytes.
    pub fn prop(&self, prop: PropId, limit: usize) -> Option<String> {
        let mut sink = Sink { text: String::new(), limit, in_angles: false };
        self.write_prop(&mut sink, prop, Binding::Quantifier).map(|()| sink.text)
    }

    /// The proposition, if it is short enough to quote in a message.
    pub fn short_prop(&self, prop: PropId) -> Option<String> {
        self.prop(prop, 40)
    }

    /// The formula, unless it is longer than `limit` bytes.
    pub fn formula(&self, formula: FormulaId, limit: usize) -> Option<String> {
        let mut sink = Sink { text: String::new(), limit, in_angles: false };
        self.write(&mut sink, formula, Binding::Quantifier).map(|()| sink.text)
    }

    fn write_prop(&self, sink: &mut Sink, prop: PropId, context: Binding) -> Option<()> {
        match self.terms.wording(prop) {
            Some(Wording::Call(text)) => return sink.put(text),
            Some(Wording::Comparison(text)) => {
                let needed = Binding::Measure < context || sink.in_angles;
                return sink.grouped(needed, |sink| sink.put(text));
            }
            None => {}
        }
        if let Some(call) = self.terms.spelling(prop) {
            sink.put(&call.name)?;
            return sink.grouped(true, |sink| {
                sink.joined(&call.arguments, ", ", |sink, argument| match argument {
                    Parameter::Prop(prop) => self.write_prop(sink, prop, Binding::Quantifier),
                    Parameter::Bound(bound) => sink.put(&bound.to_string()),
                })
            });
        }
        let mut infix = |parts: &[PropId], separator, own: Binding, inner: Binding| {
            sink.grouped(own < context, |sink| {
                sink.joined(parts, separator, |sink, part| self.write_prop(sink, part, inner))
            })
        };
        let (function, argument) = match *self.terms.prop(prop) {
            Prop::And(ref parts) => return infix(parts, " && ", Binding::And, Binding::And),
            Prop::Or(ref parts) => return infix(parts, " || ", Binding::Or, Binding::Chop),
            Prop::Implies(a, b) => return infix(&[a, b], " => ", Binding::Implies, Binding::Or),
            Prop::Iff(a, b) => return infix(&[a, b], " <=> ", Binding::Iff, Binding::Or),
            Prop::Const(value) => return sink.put(&value.to_string()),
            Prop::Not(inner) => {
                sink.put("!")?;
                return self.write_prop(sink, inner, Binding::Prefix);
            }
            Prop::Var(var) => match *self.terms.variable(var) {
                Variable::Prev(of) => ("prev", of),
                Variable::Holds(formula) => {
                    sink.put("holds")?;
                    return sink.grouped(true, |s| self.write(s, formula, Binding::Quantifier));
                }
                _ => return sink.put(&(self.name)(var)),
            },
            Prop::Edge { edge: Edge::Rose, of, .. } => ("rose", of),
            Prop::Edge { edge: Edge::Fell, of, .. } => ("fell", of),
            Prop::Edge { edge: Edge::Stable, of, .. } => ("stable", of),
        };
        sink.put(function)?;
        sink.grouped(true, |sink| self.write_prop(sink, argument, Binding::Quantifier))
    }

    fn write(&self, sink: &mut Sink, formula: FormulaId, context: Binding) -> Option<()> {
        let mut infix = |parts: &[FormulaId], separator, own: Binding, inner: Binding| {
            sink.grouped(own < context, |sink| {
                sink.joined(parts, separator, |sink, part| self.write(sink, part, inner))
            })
        };
        match self.terms.formula(formula) {
            Formula::And(parts) => infix(parts, " && ", Binding::And, Binding::And),
            Formula::Or(parts) => infix(parts, " || ", Binding::Or, Binding::Chop),
            Formula::Iff(a, b) => infix(&[*a, *b], " <=> ", Binding::Iff, Binding::Or),
            Formula::Chop(parts) => infix(parts, " ^ ", Binding::Chop, Binding::Prefix),
            Formula::Length(_) if formula == Terms::TRUE => sink.put("true"),
            Formula::Length(_) if formula == Terms::FALSE => sink.put("false"),
            Formula::Length(_) if formula == Terms::POINT => sink.put("pt"),
            Formula::Length(_) if formula == Terms::EXTENDED => sink.put("ext"),
            Formula::Length(bounds) => measure(sink, *bounds, context, |sink| sink.put("slen")),
            Formula::Count { of, with_end, bounds } => measure(sink, *bounds, context, |sink| {
                sink.put(if *with_end { "scount " } else { "sdur " })?;
                self.write_prop(sink, *of, Binding::Prefix)
            }),
            Formula::Lift(lift, prop) => {
                let (open, close) = match lift {
                    Lift::Point => ("<", ">"),
                    Lift::Span => ("[", "]"),
                    Lift::Throughout => ("[[", "]]"),
                    Lift::Step => ("{{", "}}"),
                };
                sink.put(open)?;
                sink.in_angles = *lift == Lift::Point;
                self.write_prop(sink, *prop, Binding::Quantifier)?;
                sink.in_angles = false;
                sink.put(close)
            }
            Formula::Not(inner) => sink.grouped(Binding::Prefix < context, |sink| {
                sink.put("!")?;
                self.write(sink, *inner, Binding::Prefix)
            }),
            Formula::Star(inner) => {
                self.write(sink, *inner, Binding::Atom)?;
                sink.put("*")
            }
            binder @ (Formula::Exists(vars, body) | Formula::Place(vars, body)) => {
                sink.grouped(Binding::Quantifier < context, |sink| {
                    sink.joined(vars, "", |sink, var| {
                        sink.put(&format!("exists {}. ", (self.name)(var)))
                    })?;
                    if let Formula::Exists(..) = binder {
                        return self.write(sink, *body, Binding::Quantifier);
                    }
                    sink.joined(vars, "", |sink, var| {
                        sink.put(&format!("scount {} = 1 && ", (self.name)(var)))
                    })?;
                    self.write(sink, *body, Binding::And)
                })
            }
        }
    }
}

fn measure(
    sink: &mut Sink,
    bounds: Bounds,
    context: Binding,
    subject: impl Fn(&mut Sink) -> Option<()>,
) -> Option<()> {
    let lower = match bounds.min {
        0 => None,
        min if min > u64::from(crate::limits::BOUND) => Some((">", min - 1)),
        min => Some((">=", min)),
    };
    let comparisons: Vec<(&str, u64)> = match bounds.fixed() {
        Some(only) => vec![("=", only)],
        None => lower.into_iter().chain(bounds.max.map(|max| ("<=", max))).collect_vec(),
    };
    let own = if comparisons.len() == 1 { Binding::Measure } else { Binding::And };
    sink.grouped(own < context, |sink| {
        sink.joined(&comparisons, " && ", |sink, (comparison, n)| {
            subject(sink)?;
            sink.put(&format!(" {comparison} {n}"))
        })
    })
}
