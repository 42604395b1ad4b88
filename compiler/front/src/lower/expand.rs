//! Expressions to values.

use std::sync::Arc;

use timing_spec_model::collections::{Consume, HashMap, HashSet, Map, PushAll, Set};
use timing_spec_model::diagnostic::{Code, Diagnostic, Span};
use timing_spec_model::interface::{Enum, Interface, PortId, SignalId, Source};
use timing_spec_model::limits;
use timing_spec_model::qddc::{Formula, FormulaId, Prop, PropId, Terms, Var, Variable};
use timing_spec_model::spec::{Claim, Connective, Outline};

use super::nominal::{Frame, NominalKey};
use super::number::Number;
use super::phases::Blocks;
use super::position::Position;
use super::scope::{Level, Local, Scope};
use super::trigger::Trigger;
use super::value::{Meaning, Value};
use crate::syntax::ast::{Binder, Definition, Expr, ExprKind, Measure};

/// An error that is already reported.
#[derive(Clone, Copy, Debug)]
pub(super) struct Failed;

pub(super) type Outcome<T> = Result<T, Failed>;

/// A declared name: its first port, and its length if it is an array.
pub(super) type Declared = Outcome<(u32, Option<u32>)>;

pub(super) struct Expander<'a> {
    pub terms: Terms,
    pub interface: Interface,
    pub errors: Vec<Diagnostic>,
    pub definitions: HashMap<(Level, &'a str), &'a Definition>,
    pub signals: HashMap<&'a str, Declared>,
    /// Those outside the spec come first.
    pub enums: Vec<(Level, Arc<Enum>)>,
    /// The comparisons and bits of integers, each with its signal if that is declared.
    pub compared: Map<Source, Option<SignalId>>,
    /// How many of them have none.
    pub undeclared: usize,
    pub blocks: Blocks<'a>,
    /// An unknown name may be one whose declaration could not be read.
    pub incomplete: bool,
    /// A literal that is to be read as another number of cycles.
    pub replacement: Option<(Span, i128)>,

    /// The statement so far.
    pub claim: Claim,
    /// The first use of each port in it.
    pub uses: HashMap<PortId, Span>,
    /// The signals that it reads.
    pub read: Set<SignalId>,
    pub triggers: Vec<Trigger>,
    /// Of the formulas whose surroundings are still being expanded.
    pub outlines: Vec<Outline>,
    /// The innermost operand so far.
    pub frame: Frame<'a>,
    /// Of the expression that is being expanded.
    pub position: Position,

    pub nominals: HashMap<NominalKey<'a>, Var>,
    /// The variables that `exists` and `forall` bind.
    pub quantified: HashSet<Var>,
    pub constants: HashMap<(Level, &'a str), Outcome<Number>>,
    pub called: HashSet<(Level, &'a str)>,
    /// Literals that size an array or a range, or pick an element.
    pub structural: HashSet<Span>,
    pub expansions: usize,
    /// A def that nothing calls is being checked, so only its own mistakes count.
    pub probing: bool,
    fuel: usize,
    depth: usize,
}

impl<'a> Expander<'a> {
    pub fn new(interface: Interface, incomplete: bool, replacement: Option<(Span, i128)>) -> Self {
        Expander {
            terms: Terms::default(),
            interface,
            errors: Vec::new(),
            definitions: HashMap::default(),
            signals: HashMap::default(),
            enums: Vec::new(),
            compared: Map::new(),
            undeclared: 0,
            blocks: Blocks::default(),
            incomplete,
            replacement,
            claim: Claim::default(),
            uses: HashMap::default(),
            read: Set::new(),
            triggers: Vec::new(),
            outlines: Vec::new(),
            frame: Frame::default(),
            position: Position::Top,
            nominals: HashMap::default(),
            quantified: HashSet::default(),
            constants: HashMap::default(),
            called: HashSet::default(),
            structural: HashSet::default(),
            expansions: 0,
            probing: false,
            fuel: limits::EXPANSION,
            depth: 0,
        }
    }

    /// Reports an error, unless the same tokens have one already.
    pub fn fail(&mut self, error: Diagnostic) -> Failed {
        let repeated = self.errors.iter().any(|known| known.span == error.span);
        if !repeated && self.errors.len() < limits::ERRORS {
            self.errors.push(error);
        }
        Failed
    }

    /// Reports a limit, and stops all further expansion.
    pub fn stop(&mut self, error: Diagnostic) -> Failed {
        if std::mem::take(&mut self.fuel) > 0 && !self.probing {
            self.errors.push(error);
        }
        Failed
    }

    /// Whether a limit was reported.
    pub fn stopped(&self) -> bool {
        self.fuel == 0 && self.errors.iter().any(|error| error.code == Code::Limit)
    }

    pub fn expansion(&self) -> usize {
        limits::EXPANSION - self.fuel
    }

    pub fn spend(&mut self, amount: usize, scope: &Scope<'a>) -> Outcome<()> {
        if self.fuel > amount {
            self.fuel -= amount;
            return Ok(());
        }
        let message = format!("the spec expands to more than {} expressions", limits::EXPANSION);
        let error = self.limit(message, scope);
        Err(self.stop(
            error.help("a def that uses another twice doubles the size; so does each nested range"),
        ))
    }

    /// A limit that the current statement passed.
    fn limit(&self, message: String, scope: &Scope<'a>) -> Diagnostic {
        let error = Diagnostic::new(Code::Limit, self.claim.span, message);
        match scope.callers().last() {
            Some(outermost) => {
                error.note(format!("this happened while `{}` was expanded", outermost.name.text))
            }
            None => error,
        }
    }

    pub fn add_variable(&mut self, variable: Variable) -> Outcome<Var> {
        let var = self.terms.add_variable(variable);
        self.check_variables().map(|()| var)
    }

    pub fn check_variables(&mut self) -> Outcome<()> {
        if self.terms.variables().len() <= limits::VARIABLES {
            return Ok(());
        }
        let message = format!(
            "the spec has more than {} signals, nominals, latches, timers and uses of `prev`",
            limits::VARIABLES
        );
        Err(self.stop(Diagnostic::new(Code::Limit, self.claim.span, message)))
    }

    /// Applies `each` to every item, even after one fails, so that each reports its errors.
    pub fn each<I, T>(
        &mut self,
        items: impl IntoIterator<Item = I>,
        mut each: impl FnMut(&mut Self, I) -> Outcome<T>,
    ) -> Outcome<Vec<T>> {
        let (mut all, mut outcome) = (Vec::new(), Ok(()));
        for item in items {
            match each(self, item) {
                Ok(value) => all.push(value),
                Err(failed) => outcome = Err(failed),
            }
        }
        outcome?;
        Ok(all)
    }

    pub fn prop(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Outcome<PropId> {
        let outlines = self.outlines.len();
        let value = self.expand(expr, scope);
        self.outlines.truncate(outlines);
        value.and_then(|value| self.expect_prop(value))
    }

    pub fn formula(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Outcome<FormulaId> {
        self.expand(expr, scope).and_then(|value| self.expect_formula(value))
    }

    pub fn expand(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Outcome<Value<'a>> {
        self.spend(1, scope)?;
        if self.depth == limits::EXPANDED_NESTING {
            let message = format!("defs and their arguments nest more than {} deep", self.depth);
            return Err(self.stop(self.limit(message, scope)));
        }
        self.depth += 1;
        let outlines = self.outlines.len();
        let (span, position) = (scope.site(expr.span), self.position);
        self.position = position.inside(&expr.kind);
        let value = match &expr.kind {
            ExprKind::Name(name) => self.name(name, span, scope),
            _ => self.compound(expr, span, scope).map(|meaning| Value {
                meaning,
                span,
                argument: None,
            }),
        };
        self.depth -= 1;
        self.position = position;
        self.outline(expr, outlines, &value);
        if let Ok(Value { meaning: Meaning::Formula(formula), span, .. }) = value {
            self.claim.origins.push((formula, span));
        }
        value
    }

    fn compound(&mut self, expr: &'a Expr, span: Span, scope: &Scope<'a>) -> Outcome<Meaning<'a>> {
        Ok(Meaning::Formula(match &expr.kind {
            ExprKind::Error | ExprKind::Name(_) => return Err(Failed),
            ExprKind::Bool(value) => {
                return Ok(Meaning::Prop(self.terms.add_prop(Prop::Const(*value))));
            }
            ExprKind::Integer(value) => {
                return Ok(Meaning::Number(self.literal(*value, false, span, scope)));
            }
            ExprKind::Time(time) => return self.ticks(*time, span, scope).map(Meaning::Number),
            ExprKind::Arithmetic(first, rest) => return self.arithmetic(first, rest, span, scope),
            ExprKind::Variant(names) => return self.variant(&names[0], &names[1], scope),
            ExprKind::Bit(whole, place) => {
                let whole = self.expand(whole, scope).and_then(|value| self.expect_sum(value))?;
                let place = self.index(place, scope)?;
                return self.bit_of(&whole, place, span).map(Meaning::Prop);
            }
            ExprKind::Compare(left, relation, right) => {
                return self.compare((left, right), *relation, span, scope).map(Meaning::Prop);
            }
            ExprKind::Among(subject, members) => {
                return self.membership(subject, members, span, scope).map(Meaning::Prop);
            }
            ExprKind::Index(name, index) => return self.element(name, index, span, scope),
            ExprKind::Call(name, arguments) => return self.call(name, arguments, span, scope),
            ExprKind::Not(inner) => {
                let inner = self.expand(inner, scope)?;
                if let Meaning::Formula(formula) = inner.meaning {
                    self.terms.not(formula)
                } else {
                    let prop = self.expect_prop(inner)?;
                    return Ok(Meaning::Prop(self.terms.add_prop(Prop::Not(prop))));
                }
            }
            ExprKind::Chain(connective, parts) => {
                return self
                    .chain(*connective, parts.iter().map(|part| (part, scope)).collect_vec());
            }
            ExprKind::Over(connective, binders, body) => {
                let scopes = self.repetitions(binders, scope)?;
                let parts = scopes.iter().map(|(_, scope)| (&**body, scope)).collect_vec();
                return self.chain(*connective, parts);
            }
            ExprKind::Lift(lift, inner) => {
                let prop = self.prop(inner, scope)?;
                self.terms.lift(*lift, prop)
            }
            ExprKind::IsPoint(true) => Terms::POINT,
            ExprKind::IsPoint(false) => Terms::EXTENDED,
            ExprKind::Measure(measure, comparison, bound) => {
                let bounds = self.bounds(*comparison, bound, scope);
                match measure {
                    Measure::Length => self.terms.length(bounds?),
                    Measure::Count { of, with_end } => {
                        let of = self.prop(of, scope)?;
                        self.terms.count(of, *with_end, bounds?)
                    }
                }
            }
            ExprKind::Star(inner) => {
                let inner = self.formula(inner, scope)?;
                self.terms.star(inner)
            }
            ExprKind::Somewhere(inner) => {
                let inner = self.formula(inner, scope)?;
                self.terms.somewhere(inner)
            }
            ExprKind::Everywhere(inner) => {
                let earlier = self.triggers.len();
                let inner = self.formula(inner, scope)?;
                let refuted = self.terms.not(inner);
                if let Formula::And(parts) = self.terms.formula(refuted) {
                    self.set_trigger(earlier, Trigger::Match(parts[0]));
                }
                self.terms.nowhere(refuted)
            }
            ExprKind::Quantified { universal, names, body } => {
                self.quantified(*universal, names, body, scope)?
            }
            ExprKind::Diagram(rows) => self.diagram(rows, span, scope)?,
            ExprKind::WaveDrom(drawn) => self.wavedrom(drawn, span, scope)?,
            ExprKind::Liveness(operator, operands) => self.liveness(*operator, operands, scope)?,
        }))
    }

    /// Expands each part, even after one fails, and joins them.
    fn chain(
        &mut self,
        connective: Connective,
        parts: Vec<(&'a Expr, &Scope<'a>)>,
    ) -> Outcome<Meaning<'a>> {
        let earlier = self.triggers.len();
        let (mut values, mut plain) = (Vec::new(), Vec::new());
        for (part, scope) in parts {
            let before = self.triggers.len();
            values.push(self.expand(part, scope));
            plain.push_all((self.triggers.len() == before).then_some(values.len() - 1));
        }
        if connective == Connective::And && values.iter().flatten().any(Value::is_formula) {
            let plain = plain.into_iter().filter_map(|index| values[index].as_ref().ok());
            let plain =
                plain.filter_map(|value| self.trigger_of_plain(&value.meaning)).collect_vec();
            self.note_conjunction(earlier, plain);
        }
        self.connect(connective, values, earlier)
    }

    /// Joins propositions into a proposition, and anything else into a formula. The triggers of
    /// the parts come after the `earlier` ones.
    fn connect(
        &mut self,
        connective: Connective,
        parts: Vec<Outcome<Value<'a>>>,
        earlier: usize,
    ) -> Outcome<Meaning<'a>> {
        if connective == Connective::Chop || parts.iter().flatten().any(Value::is_formula) {
            let parts = self.each(parts, |this, part| this.expect_beside(part?))?;
            let terms = &mut self.terms;
            return Ok(Meaning::Formula(match connective {
                Connective::Chop => terms.chop(parts),
                Connective::And => terms.and(parts),
                Connective::Or => terms.or(parts),
                Connective::Iff => balanced(&parts, &mut |a, b| terms.iff(a, b)),
                Connective::Implies => {
                    let premise = terms.and(parts[..parts.len() - 1].iter().copied());
                    if self.position == Position::Top {
                        self.set_trigger(earlier, Trigger::Premise(premise));
                    }
                    self.terms.implies(premise, parts[parts.len() - 1])
                }
            }));
        }
        let mut parts = self.each(parts, |this, part| this.expect_prop(part?))?;
        let terms = &mut self.terms;
        Ok(Meaning::Prop(match connective {
            Connective::And | Connective::Chop => terms.add_prop(Prop::And(parts)),
            Connective::Or => terms.add_prop(Prop::Or(parts)),
            Connective::Iff => balanced(&parts, &mut |a, b| terms.add_prop(Prop::Iff(a, b))),
            Connective::Implies => {
                let conclusion = parts.pop().ok_or(Failed)?;
                let premise = terms.add_prop(Prop::And(parts));
                terms.add_prop(Prop::Implies(premise, conclusion))
            }
        }))
    }

    /// Each combination of the indices, and the scope in which they have those values.
    pub fn repetitions(
        &mut self,
        binders: &'a [Binder],
        scope: &Scope<'a>,
    ) -> Outcome<Vec<(Vec<u32>, Scope<'a>)>> {
        let mut combinations = vec![(Vec::new(), scope.clone())];
        for binder in binders {
            for (indices, scope) in std::mem::take(&mut combinations) {
                for index in self.indices(&binder.range, &scope)? {
                    self.spend(indices.len(), &scope)?;
                    let scope = scope.with(&binder.name.text, Local::Index(index.into()));
                    combinations.push(([&indices[..], &[index]].concat(), scope));
                }
            }
        }
        Ok(combinations)
    }
}

/// Joins at least one part with an associative operation, as a shallow tree.
fn balanced<T: Copy>(parts: &[T], join: &mut impl FnMut(T, T) -> T) -> T {
    if let [only] = parts {
        return *only;
    }
    let (left, right) = parts.split_at(parts.len() / 2);
    let (left, right) = (balanced(left, join), balanced(right, join));
    join(left, right)
}
