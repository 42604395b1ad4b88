//! Text or macro input to syntax trees.
//!
//! After this stage includes are resolved, nesting is within its limit, and every span is an index
//! into one flat list of tokens. Names are not yet looked up.

pub mod ast;
mod body;
pub(crate) mod caption;
mod lex;
pub mod lhrs;
mod parse;
mod source;
mod spacing;
pub mod wavedrom;
pub(crate) mod waveform;

pub use body::{Body, Files, NoFiles};
pub use source::{File, Location, Sources};
