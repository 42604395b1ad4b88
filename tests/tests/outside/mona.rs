//! MONA builds each statement's automaton by itself. It must be ours.

use std::collections::HashSet;

use timing_spec_compiler::emit::mona;
use timing_spec_compiler::interface::Kind;
use timing_spec_compiler::machine::{Cell, Encoding, Machine, Monitor, Test};
use timing_spec_compiler::{Compiled, Goal, Options};
use timing_spec_tests::oracle::{Random, letter};

use crate::corpus::{compiled, sources};
use crate::tools::Folder;

/// What `mona -xw` prints. Its first step reads no letter.
struct Dfa {
    variables: Vec<String>,
    accepts: Vec<bool>,
    roots: Vec<i64>,
    /// A variable and two children, or -1 and a state.
    nodes: Vec<[i64; 3]>,
}

impl Dfa {
    fn parse(text: &str) -> Dfa {
        let words =
            |key| text.lines().find_map(|l| l.strip_prefix(key)).unwrap().split_whitespace();
        let numbers = |words: std::str::SplitWhitespace<'_>| -> Vec<i64> {
            words.map(|word| word.parse().unwrap()).collect()
        };
        assert_eq!(numbers(words("initial:")), [0]);
        let nodes = text.lines().skip_while(|l| *l != "bdd:").skip(1).take_while(|l| *l != "end");
        Dfa {
            variables: words("variables:").map(String::from).collect(),
            accepts: numbers(words("final:")).iter().map(|&status| status == 1).collect(),
            roots: numbers(words("behaviour:")),
            nodes: nodes.map(|l| numbers(l.split_whitespace()).try_into().unwrap()).collect(),
        }
    }

    /// Bit i of `letter` is variable i.
    fn next(&self, state: usize, letter: u32) -> usize {
        let mut node = self.roots[state];
        loop {
            match self.nodes[node as usize] {
                [-1, next, _] => return next as usize,
                [variable, low, high] => {
                    node = if letter >> variable & 1 == 1 { high } else { low }
                }
            }
        }
    }

    /// Whether the flag of `machine` is acceptance, on every trace.
    fn is(&self, machine: &Machine, signals: &[String]) -> bool {
        let [Cell::Table(table)] = &machine.cells[..] else {
            panic!("the machine is no plain table")
        };
        let variable = |test: &Test| {
            let Test::Signal(signal) = test else { panic!("the machine is no plain table") };
            self.variables.iter().position(|name| *name == signals[signal.index()]).unwrap()
        };
        let variables: Vec<usize> = table.tests.iter().map(variable).collect();
        let (mut pending, mut seen) = (vec![(self.next(0, 0), 0)], HashSet::new());
        while let Some((theirs, ours)) = pending.pop() {
            for letter in 0..1 << self.variables.len() {
                let theirs = self.next(theirs, letter);
                let (ours, bits) = table.leaf(ours, |t| letter >> variables[t as usize] & 1 == 1);
                if self.accepts[theirs] != bits[0] {
                    return false;
                }
                pending.extend(seen.insert((theirs, ours)).then_some((theirs, ours)));
            }
        }
        true
    }
}

/// Each spec of a text with every statement as an `observe`, whose flag is whether it holds.
fn observing(text: &str) -> Vec<Compiled> {
    let observed =
        |text: String, kind: Kind| text.replace(&format!("  {} ", kind.keyword()), "  observe ");
    let options = Options { goal: Goal::Check, encoding: Encoding::Table, budget: None };
    compiled(&Kind::ALL.into_iter().fold(text.into(), observed), options)
}

/// The name that MONA has for a signal of the corpus.
fn renamed(signal: &str) -> String {
    let renamings = [
        ("req[0]", "req_0_"),
        ("req[1]", "req_1"),
        ("température", "tempu00e9rature"),
        ("_low", "n_low"),
        ("type", "type_"),
        ("b", "b_"),
        ("e", "e_"),
    ];
    renamings.iter().find(|(old, _)| *old == signal).map_or(signal, |(_, new)| new).into()
}

#[test]
#[ignore = "needs mona"]
fn mona_finds_the_same_languages_and_state_counts() {
    let counts = "spec Counts { input p, q;
        observe at_most: scount (p && prev(prev(q))) <= 11; observe between: sdur p > 4 && sdur p < 7;
        observe long: (slen >= 3 && slen <= 5) ^ <rose(rose(p) || fell(q))>; }";
    let sources = [sources(60), vec![counts.to_owned()]].concat();
    for spec in sources.iter().flat_map(|text| observing(text)) {
        let interface = &spec.spec.interface;
        let signals: Vec<_> = interface.signals.iter().map(|s| renamed(&s.to_string())).collect();
        let files = mona::files(&spec.spec).unwrap();
        let distinct: HashSet<_> = files.iter().map(|(name, _)| name.to_lowercase()).collect();
        assert_eq!(distinct.len(), interface.statements.len());
        let folder = Folder::new("mona", &interface.name, &files);
        let monitors = &spec.design.as_ref().unwrap().by_statement();
        assert_eq!(monitors.len(), files.len());
        for (index, Monitor { machine, .. }) in monitors.iter().enumerate() {
            let name = &files[index].0;
            let dfa = Dfa::parse(&folder.run("mona", &["-xw", "-u", name]));
            assert!(dfa.is(machine, &signals), "{name} has another language");
            // MONA's first state is one more, unless nothing is accepted at all.
            let states = (dfa.accepts.len() - 1).max(1);
            assert_eq!(Some(states), spec.states[index], "{name}");
        }
    }
}

#[test]
#[ignore = "needs mona"]
fn mona_and_the_evaluator_agree_on_timers_latches_and_phases() {
    for seed in 0..25 {
        let mut random = Random::new(seed);
        let spec = random.nested_spec(0, 3);
        let files = mona::files(&compiled(&spec.to_string(), Goal::Lower)[0].spec).unwrap();
        let folder = Folder::new("mona", &format!("Nested{seed}"), &files);
        let dfas = files.iter().map(|(name, _)| folder.run("mona", &["-xw", "-u", name]));
        let dfas: Vec<Dfa> = dfas.map(|text| Dfa::parse(&text)).collect();
        for _ in 0..6 {
            let trace = random.trace(spec.inputs.len(), 12);
            for (dfa, expected) in dfas.iter().zip(spec.values(&trace)) {
                let step = |state: &mut usize, sample: &Vec<bool>| {
                    let level =
                        |name| sample[spec.inputs.iter().position(|own| own == name).unwrap()];
                    let levels: Vec<bool> = dfa.variables.iter().map(level).collect();
                    *state = dfa.next(*state, letter(&levels) as u32);
                    Some(dfa.accepts[*state])
                };
                let values: Vec<bool> = trace.iter().scan(dfa.next(0, 0), step).collect();
                assert_eq!(values, expected, "on {trace:?} of\n{spec}");
            }
        }
    }
}

#[test]
fn a_bound_beyond_mona_is_an_error() {
    let spec = "spec Slow { input p; require late: ubound(p, 4294967295); }";
    let error = mona::files(&compiled(spec, Goal::Lower)[0].spec).unwrap_err();
    assert_eq!(error.to_string(), "`late` has a bound above MONA's largest number");
}
