//! The compiler behind `timing-spec`. Internal: nothing here is stable.
//!
//! No stage does I/O, and the same input gives the same bytes on every machine.

pub mod diagnostic;
pub mod disk;
pub mod emit;
pub mod interface;
pub mod limits;
pub mod lower;
pub mod machine;
pub mod syntax;
pub mod text;
pub mod time;
pub mod trace;
