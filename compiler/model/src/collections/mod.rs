//! Stand-ins for the parts of the standard library that are dear to compile.
//!
//! Every user of the macro compiles this compiler, and most of that time goes to copies of generic
//! code from the standard library: see `bench/run clean`.

mod consume;
mod hashed;
mod sort;
mod sorted;

pub use consume::{Consume, PushAll};
pub use hashed::{HashMap, HashSet};
pub use sort::Sort;
pub use sorted::{Map, Set};
