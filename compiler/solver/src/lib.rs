//! The solver of `timing-spec`: from QDDC to machines, and what is wrong with a spec that has none.
//! Internal: nothing here is stable.

// What only a feature uses is dead without it, and rustc generates no code for that.
#![cfg_attr(not(feature = "tools"), allow(dead_code, unused_imports))]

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
mod ties;
pub mod verifier;

pub use solve::{Compiled, Goal, Options};
