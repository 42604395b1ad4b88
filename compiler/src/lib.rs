//! The compiler behind `timing-spec`. Internal: nothing here is stable.
//!
//! It does no I/O, and the same input gives the same bytes on every machine.

pub mod emit;
pub mod interface;
pub mod machine;
pub mod text;
pub mod time;
pub mod trace;
