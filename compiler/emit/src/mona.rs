//! Each statement in M2L-Str, for MONA.
//!
//! A signal is the set of cycles at which it is true, and a nominal is a cycle. A compound formula
//! is a predicate of the ends of its interval, defined once however often it occurs. A derived
//! variable is one more set, which is bound around the whole statement together with its definition.

use timing_spec_model::collections::{Consume, HashMap, PushAll, Set};
use timing_spec_model::interface::{SignalId, Statement, Type};
use timing_spec_model::qddc::{
    Bounds, Formula, FormulaId, Lift, Printer, Prop, PropId, Terms, Var, Variable,
};
use timing_spec_model::spec::Spec;

use super::Error;
use super::binders::bound_names;
use super::names::{self, Name, Scope};
use super::page::Page;

/// MONA's keywords, and the names of positions and sets in our predicates.
const RESERVED: &str = "
    all0 all1 all2 allpos assert const const_tree defaultwhere1 defaultwhere2 empty ex0 ex1 ex2
    execute export false guide import in in_state_space include inter lastpos let0 let1 let2 macro
    max min notin pconst pred prefix restrict root sometype sub succ tree tree_root true type union
    universe var0 var1 var2 variant verify where ws1s ws2s
    b e i j k S";
/// MONA's numbers have 32 bits, one of them the sign.
const LARGEST_NUMBER: u64 = i32::MAX as u64;
/// A longer proposition gets a predicate, and a longer formula is not quoted above its own.
const SHORT: usize = 80;

/// The name and text of a file for each statement.
pub fn files(spec: &Spec) -> Result<Vec<(String, String)>, Error> {
    let mut scope = Scope::new(RESERVED);
    let signals = scope.claim_signals(&spec.interface);
    // A file system may not tell `Ready` from `ready`.
    let mut stems = Scope::new("");
    let file = |(index, statement): (usize, &Statement)| {
        let mut stem = names::module(&spec.interface, &statement.name);
        stem += &stems.claim(&stem.to_lowercase())[stem.len()..];
        let text = program(spec, index, &signals, scope.clone()).ok_or_else(|| {
            Error(format!("`{}` has a bound above MONA's largest number", statement.name))
        })?;
        Ok((stem + ".mona", text))
    };
    spec.interface.statements.iter().enumerate().map(file).try_collect_vec()
}

/// There is none if a length is too large.
fn program(spec: &Spec, index: usize, signals: &[Name], mut scope: Scope) -> Option<String> {
    let (statement, claim) = (&spec.interface.statements[index], &spec.claims[index]);
    let mut encoder = Encoder {
        terms: &spec.terms,
        printer: Printer::new(&spec.terms, &spec.interface),
        signals,
        bound: bound_names(&spec.terms, claim.formula, &mut scope),
        scope,
        used: Vec::new(),
        predicates: HashMap::default(),
        page: Page::new("#"),
    };
    let whole = encoder.statement(claim.formula)?;

    let mut page = Page::new("#");
    let what = format!("The statement `{} {}`", statement.kind.keyword(), statement.name);
    page.heading(&what, &spec.interface);
    page.remark("Its models are the traces on which the formula holds.");
    page.quote(&statement.docs);
    page.line("m2l-str;");
    // MONA orders its BDDs as declared, and signals that are tested together should be near.
    let mut declared = Set::new();
    let used = encoder.used.iter().chain(&claim.signals).filter(|&&signal| declared.insert(signal));
    let used: Vec<&str> = used.map(|signal| &*signals[signal.index()]).collect_vec();
    for signal in &declared {
        let own = spec.interface.signal(*signal);
        if spec.interface.port(own.source.ports()[0]).ty != Type::Bool {
            page.remark(&format!("`{}` is `{own}`.", signals[signal.index()]));
        }
    }
    if !used.is_empty() {
        page.code(&format!("var2 {};", used.join(", ")));
    }
    encoder.page.gap();
    encoder.page.code(&format!("ex1 b, e: b = 0 & e = max($) & {whole};"));
    Some(page.finish() + &encoder.page.finish())
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Predicate {
    Formula(FormulaId),
    Prop(PropId),
    /// The set `S` has so many members from `b` to `e`, or more.
    AtLeast(u64),
}

/// Every text that it gives can stand as an operand.
struct Encoder<'a> {
    terms: &'a Terms,
    printer: Printer<'a>,
    signals: &'a [Name],
    bound: HashMap<Var, Name>,
    scope: Scope,
    /// In the order of their occurrence.
    used: Vec<SignalId>,
    /// Those that are on the page.
    predicates: HashMap<Predicate, Name>,
    page: Page,
}

impl Encoder<'_> {
    /// The formula holds from `b` to `e`, which are the ends of the trace.
    fn statement(&mut self, formula: FormulaId) -> Option<String> {
        let terms = self.terms;
        let mut derived = terms.with_sources(terms.free(formula));
        derived.retain(|&var| terms.variable(var).is_derived());
        for &var in &derived {
            let name = self.scope.claim(&match *terms.variable(var) {
                Variable::Latch(latch) => terms.latch(latch).name.clone(),
                Variable::Elapsed { timer, at_least } => {
                    format!("{}_{at_least}", terms.timer(timer).name)
                }
                _ => format!("holds{}", var.0),
            });
            self.bound.insert(var, name);
        }
        let mut text = derived.iter().map(|&var| self.binder(var)).collect_vec().concat();
        for var in derived {
            let meaning = self.definition(var)?;
            text += &format!("(all1 i: i in {} <=> ({meaning})) & ", self.bound[&var]);
        }
        Some(text + &self.formula(formula, "b", "e")?)
    }

    /// A derived variable is true at `i`. This looks back, or at earlier variables, so exactly one
    /// set satisfies it.
    fn definition(&mut self, var: Var) -> Option<String> {
        let terms = self.terms;
        match *terms.variable(var) {
            Variable::Holds(formula) => self.formula(formula, "b", "i"),
            Variable::Latch(latch) => {
                Some(format!("ex1 j: i = j + 1 & {}", self.prop(terms.latch(latch).next, "j")))
            }
            Variable::Elapsed { timer, at_least } if u64::from(at_least) <= LARGEST_NUMBER => {
                let clear = self.prop(terms.timer(timer).clear, "k");
                Some(format!("ex1 j: i = j + {at_least} & (all1 k: j <= k & k < i => ~({clear}))"))
            }
            _ => None,
        }
    }

    /// The formula holds from `b` to `e`, given that `b <= e`.
    fn formula(&mut self, id: FormulaId, b: &str, e: &str) -> Option<String> {
        let (key, free) = (Predicate::Formula(id), self.terms.free(id));
        match *self.terms.formula(id) {
            Formula::Length(bounds) => return length(bounds, b, e),
            Formula::Lift(lift, prop) => return Some(self.lift(lift, prop, b, e)),
            Formula::Not(inner) => return Some(format!("~{}", self.formula(inner, b, e)?)),
            _ if self.predicates.contains_key(&key) => {}
            _ => {
                let body = self.compound(id)?;
                let meaning = self.printer.formula(id, SHORT);
                self.define(key, "var1 b, var1 e", free, meaning, &body);
            }
        }
        Some(self.call(key, &format!("{b}, {e}"), free))
    }

    fn lift(&mut self, lift: Lift, prop: PropId, b: &str, e: &str) -> String {
        let mut at = |position| self.prop(prop, position);
        match lift {
            Lift::Point => format!("({b} = {e} & {})", at(b)),
            Lift::Step => format!("({e} = {b} + 1 & {})", at(b)),
            Lift::Span => format!("({b} < {e} & (all1 k: {b} <= k & k < {e} => {}))", at("k")),
            Lift::Throughout => format!("(all1 k: {b} <= k & k <= {e} => {})", at("k")),
        }
    }

    /// The body of a formula's predicate.
    fn compound(&mut self, id: FormulaId) -> Option<String> {
        let terms = self.terms;
        let mut joined = |parts: &[FormulaId], sign| {
            let parts = parts.iter().map(|&part| self.formula(part, "b", "e"));
            Some(parts.collect_some()?.join(sign))
        };
        Some(match terms.formula(id) {
            Formula::Length(_) | Formula::Lift(..) | Formula::Not(_) => joined(&[id], "")?,
            Formula::And(parts) => joined(parts, " & ")?,
            Formula::Or(parts) => joined(parts, " | ")?,
            Formula::Iff(a, b) => joined(&[*a, *b], " <=> ")?,
            Formula::Chop(parts) => self.chop(parts)?,
            Formula::Star(piece) => format!(
                "ex2 S: b in S & e in S & (all1 i, j: b <= i & i < j & j <= e & i in S & j in S \
                 & ~(ex1 k: i < k & k < j & k in S) => {})",
                self.formula(*piece, "i", "j")?
            ),
            Formula::Exists(vars, body) | Formula::Place(vars, body) => {
                let body = joined(&[*body], "")?;
                vars.iter().map(|&var| self.binder(var)).chain([body]).collect_vec().concat()
            }
            &Formula::Count { of, with_end, bounds } => {
                let (before, counted) = (if with_end { "<=" } else { "<" }, self.prop(of, "k"));
                let mut parts =
                    vec![format!("ex2 S: (all1 k: k in S <=> b <= k & k {before} e & {counted})")];
                parts.push_all((bounds.min > 0).then(|| self.at_least(bounds.min, "b", "e")));
                parts.push_all(
                    bounds.max.map(|max| format!("~{}", self.at_least(max + 1, "b", "e"))),
                );
                parts.join(" & ")
            }
        })
    }

    fn binder(&self, var: Var) -> String {
        match &self.bound[&var] {
            name if self.is_nominal(var) => format!("ex1 {name}: b <= {name} & {name} <= e & "),
            name => format!("ex2 {name}: "),
        }
    }

    /// Each point where two parts meet is bound as far in as it can be, so that MONA never has more
    /// than three at hand. `i` and `j` take turns.
    fn chop(&mut self, parts: &[FormulaId]) -> Option<String> {
        let (last, earlier) = parts.split_last()?;
        let (mut text, mut from) = (String::new(), "b");
        for (&part, to) in earlier.iter().zip(["i", "j"].into_iter().cycle()) {
            let part = self.formula(part, from, to)?;
            text += &format!("ex1 {to}: {from} <= {to} & {to} <= e & {part} & ");
            from = to;
        }
        Some(text + &self.formula(*last, from, "e")?)
    }

    /// Halves the count, so that the text grows with its digits.
    fn at_least(&mut self, count: u64, b: &str, e: &str) -> String {
        let key = Predicate::AtLeast(count);
        if !self.predicates.contains_key(&key) {
            let body = if count == 1 {
                "ex1 k: b <= k & k <= e & k in S".to_owned()
            } else {
                let early = self.at_least(count / 2, "b", "i");
                let late = self.at_least(count - count / 2, "j", "e");
                format!("ex1 i: {early} & ex1 j: j = i + 1 & {late}")
            };
            self.define(key, "var1 b, var1 e, var2 S", &[], None, &body);
        }
        self.call(key, &format!("{b}, {e}, S"), &[])
    }

    /// The proposition is true at a position.
    fn prop(&mut self, id: PropId, at: &str) -> String {
        let (key, vars) = (Predicate::Prop(id), self.terms.prop_vars(id));
        if !self.predicates.contains_key(&key) {
            // `@` stands for the position until it is known whether the text is short.
            let body = self.spelt_out(id);
            if body.len() <= SHORT && !body.contains("ex1 ") {
                return body.replace('@', at);
            }
            let meaning = self.printer.prop(id, SHORT);
            self.define(key, "var1 k", vars, meaning, &body.replace('@', "k"));
        }
        self.call(key, at, vars)
    }

    fn spelt_out(&mut self, id: PropId) -> String {
        let terms = self.terms;
        let mut joined = |parts: &[PropId], sign| {
            let parts: Vec<String> = parts.iter().map(|&part| self.prop(part, "@")).collect_vec();
            format!("({})", parts.join(sign))
        };
        match *terms.prop(id) {
            Prop::Const(value) => value.to_string(),
            Prop::And(ref parts) => joined(parts, " & "),
            Prop::Or(ref parts) => joined(parts, " | "),
            Prop::Implies(a, b) => joined(&[a, b], " => "),
            Prop::Iff(a, b) => joined(&[a, b], " <=> "),
            Prop::Not(inner) => format!("~{}", joined(&[inner], "")),
            Prop::Edge { meaning, .. } => self.prop(meaning, "@"),
            Prop::Var(var) => match *self.terms.variable(var) {
                Variable::Signal(signal) => {
                    self.used.push(signal);
                    format!("@ in {}", self.signals[signal.index()])
                }
                Variable::Prev(of) => format!("ex1 j: @ = j + 1 & {}", self.prop(of, "j")),
                _ if self.is_nominal(var) => format!("@ = {}", self.bound[&var]),
                _ => format!("@ in {}", self.bound[&var]),
            },
        }
    }

    fn is_nominal(&self, var: Var) -> bool {
        matches!(self.terms.variable(var), Variable::Nominal(_))
    }

    /// Adds a predicate of some positions, and of those `vars` that are bound around it.
    fn define(
        &mut self,
        key: Predicate,
        fixed: &str,
        vars: &[Var],
        meaning: Option<String>,
        body: &str,
    ) {
        let name = self.scope.claim(&match key {
            Predicate::Formula(_) => format!("formula{}", self.predicates.len()),
            Predicate::Prop(_) => format!("prop{}", self.predicates.len()),
            Predicate::AtLeast(count) => format!("at_least_{count}"),
        });
        let parameter = |var: &Var| {
            let order = if self.is_nominal(*var) { 1 } else { 2 };
            Some(format!(", var{order} {}", self.bound.get(var)?))
        };
        let parameters =
            self.terms.with_past(vars).iter().filter_map(parameter).collect_vec().concat();
        self.page.gap();
        self.page.quote(&meaning.unwrap_or_default());
        self.page.code(&format!("pred {name}({fixed}{parameters}) = {body};"));
        self.predicates.insert(key, name);
    }

    fn call(&self, key: Predicate, fixed: &str, vars: &[Var]) -> String {
        let bound = self.terms.with_past(vars).into_iter().filter_map(|var| self.bound.get(&var));
        let arguments = bound.map(|name| format!(", {name}")).collect_vec().concat();
        format!("{}({fixed}{arguments})", self.predicates[&key])
    }
}

/// `e - b` is within the bounds. A sum may lie beyond the trace, so it is always quantified.
fn length(bounds: Bounds, b: &str, e: &str) -> Option<String> {
    let at_least = |count: u64| match count {
        1 => Some(format!("({b} < {e})")),
        ..=LARGEST_NUMBER => Some(format!("(ex1 k: k = {b} + {count} & k <= {e})")),
        _ => None,
    };
    match (bounds.min, bounds.max) {
        _ if bounds.is_empty() => Some("false".into()),
        (0, None) => Some("true".into()),
        (0, Some(0)) => Some(format!("({b} = {e})")),
        (min @ ..=LARGEST_NUMBER, Some(max)) if min == max => Some(format!("({e} = {b} + {min})")),
        (min, None) => at_least(min),
        (0, Some(max)) => Some(format!("~{}", at_least(max + 1)?)),
        (min, Some(max)) => Some(format!("({} & ~{})", at_least(min)?, at_least(max + 1)?)),
    }
}
