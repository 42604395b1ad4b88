//! The solver of `timing-spec`: from QDDC to machines, and what is wrong with a spec that has none.
//! Internal: nothing here is stable.

pub mod analysis;
mod assemble;
mod automata;
pub mod budget;
mod counters;
#[cfg(feature = "tools")]
pub mod dump;
mod encoding;
mod games;
mod solve;
mod synthesis;
#[cfg(test)]
mod testing;
mod ties;
pub mod verifier;

pub use solve::{Compiled, Goal, Options};
