//! Stand-ins for the parts of the standard collections that are dear to compile.
//!
//! Every user of the macro compiles this compiler, and most of that time goes to copies of generic
//! code from the standard library: see `bench/run clean`.

mod collect;
mod sort;
mod sorted;

pub use collect::CollectVec;
pub use sort::Sort;
pub use sorted::{Map, Set};
