//! The compiler behind `timing-spec`. Internal: nothing here is stable.
//!
//! No stage does I/O, and the same input gives the same bytes on every machine.

// What only a feature uses is dead without it, and rustc generates no code for that.
#![cfg_attr(not(feature = "tools"), allow(dead_code, unused_imports))]

pub mod analysis;
mod assemble;
mod automata;
pub mod budget;
mod compile;
mod counters;
pub mod diagnostic;
pub mod disk;
#[cfg(feature = "tools")]
pub mod dump;
pub mod emit;
mod encoding;
#[cfg(feature = "sidecars")]
mod format;
mod games;
pub mod host;
pub mod interface;
mod lexer;
pub mod limits;
pub mod lower;
pub mod machine;
pub mod ratio;
mod sort;
mod sorted;
mod stack;
pub mod syntax;
mod synthesis;
pub mod text;
mod ties;
pub mod time;
pub mod trace;
pub mod verification;

pub use compile::{Compiled, Goal, Options, compile};
#[cfg(feature = "sidecars")]
pub use format::Format;
pub use machine::Encoding;

/// Differs between any two revisions of this crate.
pub const SOURCE_HASH: &str = env!("TIMING_SPEC_SOURCE_HASH");
