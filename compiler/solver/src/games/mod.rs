//! Games over latches and clocks, solved exactly and without listing their states.
//!
//! After this stage a game is refused, or it is known who wins from the start. If that is the
//! defender, the states that it must avoid are known as a set, which is exact wherever play can go.
//! Where the leaps succeed, its size and cost do not depend on the bounds. Doom, synthesis and every
//! analysis are games with other players and goals.
//!
//! # Glossary
//!
//! | Word | Meaning |
//! |---|---|
//! | Attacker | The player who wants a move of the *goal*. The *defender* wants to avoid those for ever. In synthesis they are the environment and the controller |
//! | Doom | A statement is doomed once every way to go on breaks it. That cycle gives its verdict |
//! | Latch | A bit of the state: of an automaton's state number, a `prev`, a phase |
//! | Clock | A count that never saturates. In each cycle it is cleared or gains 1, as its [`Counter`] says |
//! | Line | A delay or a window, of which the solver sees only the yes or no that it *says* in each cycle |
//! | Opaque | Of a game: its answer depends on what a line holds. It is tried again with the small lines as latches and clocks |
//! | Place | The position of a signal, latch, clock or line in the order of the diagrams |
//! | Location | Values of the latches |
//! | State | A location and values of the clocks |
//! | Move | A state and values of the signals and lines: all that one cycle depends on |
//! | Arena | The latches and clocks, each with the moves that set or clear it |
//! | Root | A set of moves that an arena is built to tell, such as those that break a statement |
//! | Unit | The latches that hold the state of one automaton |
//! | Cone | Of a set: the latches, clocks and signals that it depends on, now or through earlier cycles |
//! | Atom | One question in the diagram of a set: a bit, or a comparison of clocks. It is not the atom of `counters` |
//! | Care | States that play never leaves. Outside them a set may be anything |
//! | Zone | Clock values that meet some comparisons `x - y >= c` |
//! | Past | Of a zone: the values from which it is reached by waiting |
//! | Piece | A zone in some locations. A *cover* is a few large pieces that make up a set |
//! | Attractor | The states from which the attacker can force the goal, whatever the defender does |
//! | Step back | From a set of states to those from which the attacker can force it in one cycle |
//! | Layer | The attractor as it was after one step back or one leap. A play wins by going down the layers |
//! | Leap | Many steps back at once, by a guess that is then proved |
//!
//! # A game, step by step
//!
//! Water floods a mine once it has been high for 100 cycles. Pumping for 30 cycles lowers it.
//!
//! 1. `layout` gives each of the two a clock, and `wiring` says what clears them: `x` counts while
//!    `water` is high, and `y` while `pump` is. The attacker sets `water`, but not once `y >= 30`,
//!    and then the defender sets `pump`. The goal is `water && x >= 100`.
//! 2. `attractor` steps back. The attacker wins at once from `x >= 100 && y < 30`. A cycle earlier
//!    it also wins from `x >= 99 && y < 29`, and then from `x >= 98 && y < 28`. This staircase
//!    would take 30 steps back.
//! 3. `sets::cover` finds that the three steps are one piece: `x >= 98 && y < 30 && x - y >= 71`.
//! 4. `leap` guesses the past of that piece, `y < 30 && x - y >= 71`, and proves it. With `water`
//!    high, pumping keeps `x - y` and stopping raises it, so play stays in the guess. And `x` is
//!    never cleared, so play cannot stay for ever without coming to states that are already won.
//!    Any part for which that fails would be pruned, with its past.
//! 5. One more step back adds nothing, so the set is complete. A wrong guess can cost time, but
//!    never make it wrong: each part was proved to be won, and the defender can stay out of it.
//!
//! So the controller must keep `x - y` below 71: it starts the pump at `x = 70`. `tests` has this game.
//!
//! # The other files
//!
//! `doom` is the game of one statement against time. `knowledge` hides signals from the
//! controller. `locations` finds the locations that can occur, outside which any answer will do,
//! and `echoes` what the lines can say together.
//! `tabulate` and `unroll` turn latches and clocks back into the states of a table, and `dfa_size`
//! counts those. `play` runs one play of a solved game, for an explanation. `breaks` applies the rule
//! for a violation to sets.

mod arena;
mod attractor;
mod breaks;
#[cfg(feature = "tools")]
mod dfa_size;
mod doom;
mod echoes;
mod knowledge;
mod layout;
mod leap;
mod locations;
mod play;
mod sets;
mod tabulate;
#[cfg(test)]
mod tests;
mod unroll;
mod wiring;

pub(crate) use arena::{Arena, Counter, Latch, Line, Slot};
pub(crate) use attractor::{Attractor, Objective, Player};
pub(crate) use breaks::{Breaks, violations};
#[cfg(feature = "tools")]
pub(crate) use dfa_size::dfa_states;
pub(crate) use play::{Defence, Play, Step};
pub(crate) use sets::{Atom, Clock, Comparison, Place, Places, Product, Question, Set};
pub(crate) use tabulate::{Folded, Folding};
pub(crate) use unroll::table;
pub(crate) use wiring::Root;
