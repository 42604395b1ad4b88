//! Users' names as identifiers of another language, by the rule in `docs/sidecars.md`.

use std::rc::Rc;

use timing_spec_model::collections::{Consume, HashSet};
use timing_spec_model::interface::{Interface, Kind, Port, SignalId};

use crate::labels::ascii;

/// An identifier that is valid and unique in its file.
pub(super) type Name = Rc<str>;

/// The identifiers that are in use in one scope.
#[derive(Clone, Debug)]
pub(super) struct Scope {
    taken: HashSet<Name>,
}

impl Scope {
    /// A scope in which only the words of `reserved` are in use. White space separates them.
    pub fn new(reserved: &str) -> Scope {
        Scope { taken: reserved.split_whitespace().map(Name::from).collect() }
    }

    /// Takes `wish` in ASCII, with as many `_` appended as make it new.
    pub fn claim(&mut self, wish: &str) -> Name {
        let mut name = ascii(wish);
        while self.taken.contains(name.as_str()) {
            name.push('_');
        }
        let name = Name::from(name);
        self.taken.insert(name.clone());
        name
    }

    /// Takes a name for each wish. Those that can stand as written go first, so that a renamed one
    /// never displaces them.
    fn claim_all(&mut self, wishes: &[String]) -> Vec<Name> {
        let mut keep = |wish: &String| {
            let stands = ascii(wish) == *wish && !self.taken.contains(wish.as_str());
            stands.then(|| self.claim(wish))
        };
        let kept: Vec<Option<Name>> = wishes.iter().map(&mut keep).collect_vec();
        let names = kept.into_iter().zip(wishes);
        names.map(|(kept, wish)| kept.unwrap_or_else(|| self.claim(wish))).collect_vec()
    }

    /// Takes a name for each signal of a spec.
    pub fn claim_signals(&mut self, interface: &Interface) -> Vec<Name> {
        let words = (0..interface.signals.len() as u32).map(|id| interface.word(SignalId(id)));
        self.claim_all(&words.collect_vec())
    }
}

/// The name of one of a spec's modules, and the stem of its file: `mine_pump_monitor`.
pub(super) fn module(interface: &Interface, part: &str) -> String {
    ascii(&format!("{}_{part}", interface.module()))
}

/// The output that says that a commitment was violated.
pub(super) const VIOLATED: &str = "violated";
/// The output that says that an assumption is broken.
pub(super) const ASSUMPTION_BROKEN: &str = "assumption_broken";

/// The ports of a spec in one language. Its monitor and its controller agree on them.
#[derive(Clone, Debug)]
pub(super) struct Ports {
    /// A name per port of the spec.
    pub ports: Vec<Name>,
    /// A name per `phases` block.
    pub phases: Vec<Name>,
    /// Per statement, `broken_NAME`, or `NAME` for an `observe`. A `prefer` has no port.
    pub flags: Vec<Option<Name>>,
    /// Holds all of these, for naming whatever else a file needs.
    pub scope: Scope,
}

impl Ports {
    /// The ports in a language with these reserved words.
    pub fn new(interface: &Interface, reserved: &str) -> Ports {
        let mut scope = Scope::new(reserved);
        let modules = ["monitor", "controller", "checker"].map(|part| module(interface, part));
        scope.taken.extend(modules.map(Name::from));
        scope.taken.extend([VIOLATED, ASSUMPTION_BROKEN].map(Name::from));

        let named = |wanted: fn(Kind) -> bool| {
            interface.statements.iter().filter(move |s| wanted(s.kind)).map(|s| s.name.clone())
        };
        let wishes = named(Kind::can_break).map(|name| format!("broken_{name}")).collect_vec();
        let mut broken = scope.claim_all(&wishes).into_iter();

        let signals = interface.ports.iter().map(Port::to_string);
        let wishes = signals.chain(named(|kind| kind == Kind::Observe)).collect_vec();
        let mut ports = scope.claim_all(&wishes);
        let mut observed = ports.split_off(interface.ports.len()).into_iter();
        let wishes = interface.phases.iter().map(|block| block.name.clone()).collect_vec();
        let phases = scope.claim_all(&wishes);

        let flags = interface.statements.iter().map(|statement| match statement.kind {
            Kind::Prefer => None,
            Kind::Observe => observed.next(),
            Kind::Assume | Kind::Require | Kind::Ensure => broken.next(),
        });
        Ports { flags: flags.collect_vec(), ports, phases, scope }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_renamed_name_never_displaces_one_that_can_stand() {
        let wishes = ["wire", "req[0]", "wire_", "req_0", "é", "u00e9", "_x", "Wire"];
        let names = Scope::new("wire").claim_all(&wishes.map(String::from));
        let expected = ["wire__", "req_0_", "wire_", "req_0", "u00e9_", "u00e9", "n_x", "Wire"];
        assert_eq!(names, expected.map(Name::from));
    }
}
