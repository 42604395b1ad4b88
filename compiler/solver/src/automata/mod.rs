//! QDDC to minimal automata with symbolic transitions.
//!
//! An [`Automaton`] is a Mealy machine: each state has a decision diagram over the variables, whose
//! leaves give the next state and a label. For a formula the label says whether it holds on the
//! cycles read so far. No state accepts, so the empty trace needs no care, and negation only flips
//! labels. No algorithm here enumerates letters.
//!
//! After this stage a formula that reads no derived variable has its one minimal automaton, so two
//! such formulas without nominals mean the same exactly if their automata are equal. Or else the
//! budget ran out, and [`TooLarge`] names the subformula.
//!
//! | Word | Meaning |
//! |---|---|
//! | Letter | The values of all variables in one cycle |
//! | Level | The place of a variable in the order that all diagrams share |
//! | Sink | A state that stays, and gives one label, on every letter |
//! | Nominal | A variable that marks one cycle, as the markers of a timing diagram do |
//! | Derived variable | A timer, a latch, a window or a `holds`. An automaton reads it like a signal |
//! | Support | The variables of a subterm |

mod automaton;
mod bdd;
mod build;
mod chop;
mod forest;
mod game;
mod minimize;
mod nfa;
mod order;
mod parents;
mod product;
mod sets;
mod simulation;
mod table;
#[cfg(test)]
mod testing;

pub(crate) use automaton::{ACCEPT, Automaton, Label, Leaf, REJECT, State};
pub(crate) use bdd::{Bdd, Bdds};
pub(crate) use build::{Builder, TooLarge};
pub(crate) use forest::{Forest, Level, NodeId};
pub(crate) use game::{Ranks, Rules};
pub(crate) use order::Order;
pub(crate) use product::Move;
pub(crate) use table::PairMap;
