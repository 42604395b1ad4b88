//! Games over latches and clocks, solved exactly and without listing their states.

mod arena;
mod attractor;
mod doom;
mod knowledge;
mod layout;
mod leap;
mod locations;
mod sets;
mod tabulate;
mod unroll;
mod wiring;

pub(crate) use arena::{Arena, Counter, Latch, Line, Slot};
pub(crate) use attractor::{Attractor, Objective, Player};
pub(crate) use knowledge::Breaks;
pub(crate) use sets::{Atom, Clock, Comparison, Place, Places, Product, Question, Set};
pub(crate) use tabulate::{Folded, Folding};
pub(crate) use wiring::Root;
