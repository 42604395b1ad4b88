//! What the stages of the `timing-spec` compiler share. Internal: nothing here is stable.
//!
//! The front end makes a [`spec::Spec`], the solver makes a [`machine::Design`] of that, and the back
//! ends write both out. They meet only here, so Cargo compiles them side by side.

pub mod collections;
pub mod diagnostic;
mod id;
pub mod interface;
pub mod limits;
pub mod machine;
pub mod qddc;
pub mod ratio;
pub mod spec;
pub mod stack;
pub mod text;
pub mod time;
pub mod trace;

pub use timing_spec_common::{Breaks, drawing};
