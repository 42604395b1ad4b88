//! What names mean at a place in the source.

use std::cell::Cell;
use std::rc::Rc;

use once_cell::sync::Lazy;
use timing_spec_model::collections::Consume;
use timing_spec_model::diagnostic::Span;
use timing_spec_model::qddc::Var;

use crate::syntax::Body;
use crate::syntax::ast::{Definition, Expr};

/// The patterns that are in scope everywhere. Their comments would take most of the time to read.
pub(super) static LIBRARY: Lazy<Body> = Lazy::new(|| {
    let code = include_str!("library.tspec").lines().filter(|line| !line.starts_with("//"));
    Body::from_text(&code.collect_vec().join("\n"))
});

/// Where a definition stands. Its body sees that level and those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Level {
    Library,
    OutsideSpecs,
    Spec,
}

/// The names that a def, a range, a quantifier or a list of nominals brings in.
#[derive(Clone)]
pub(super) enum Local<'a> {
    /// Arguments are expanded at each use, in the scope of the call, as a macro's are.
    Argument(Rc<Argument<'a>>),
    /// An argument of a def that is checked without being called.
    Wildcard,
    Index(i128),
    Fresh(Var),
    Nominal,
}

pub(super) struct Argument<'a> {
    pub expr: &'a Expr,
    pub scope: Scope<'a>,
    pub of: &'a Definition,
    pub position: usize,
    pub used: Cell<bool>,
}

/// A list that shares its tail.
struct Link<T> {
    head: T,
    tail: Option<Rc<Link<T>>>,
}

fn push<T>(head: T, tail: &Option<Rc<Link<T>>>) -> Option<Rc<Link<T>>> {
    Some(Rc::new(Link { head, tail: tail.clone() }))
}

fn items<T>(list: &Option<Rc<Link<T>>>) -> impl Iterator<Item = &T> {
    std::iter::successors(list.as_deref(), |link| link.tail.as_deref()).map(|link| &link.head)
}

#[derive(Clone)]
pub(super) struct Scope<'a> {
    pub level: Level,
    /// Distinct for each expansion of a def. It keeps that def's own nominals apart from others.
    pub hygiene: usize,
    /// Inside the library: the user's call, which stands in for every span.
    call_site: Option<Span>,
    locals: Option<Rc<Link<(&'a str, Local<'a>)>>>,
    callers: Option<Rc<Link<&'a Definition>>>,
}

impl<'a> Scope<'a> {
    pub fn of_spec() -> Scope<'a> {
        Scope { level: Level::Spec, hygiene: 0, call_site: None, locals: None, callers: None }
    }

    /// The scope of a definition's body, before its parameters, for a call at `call`.
    pub fn enter(
        &self,
        definition: &'a Definition,
        level: Level,
        hygiene: usize,
        call: Span,
    ) -> Self {
        let call_site = (level == Level::Library).then(|| self.site(call));
        Scope { level, hygiene, call_site, locals: None, callers: push(definition, &self.callers) }
    }

    pub fn with(&self, name: &'a str, local: Local<'a>) -> Scope<'a> {
        Scope { locals: push((name, local), &self.locals), ..self.clone() }
    }

    pub fn local(&self, name: &str) -> Option<&Local<'a>> {
        items(&self.locals).find(|(own, _)| *own == name).map(|(_, local)| local)
    }

    pub fn local_names(&self) -> impl Iterator<Item = &'a str> {
        items(&self.locals).map(|(name, _)| *name)
    }

    /// The definitions whose bodies lead here, the innermost first.
    pub fn callers(&self) -> impl Iterator<Item = &'a Definition> {
        items(&self.callers).copied()
    }

    /// The user's tokens for a span of this scope.
    pub fn site(&self, span: Span) -> Span {
        self.call_site.unwrap_or(span)
    }
}
