//! The front end of `timing-spec`: from source to QDDC. Internal: nothing here is stable.

mod lexer;
pub mod lower;
pub mod syntax;

pub use lexer::with_room;
