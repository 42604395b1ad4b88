//! The compiler behind `timing-spec`. Internal: nothing here is stable.
//!
//! Its stages are in the crates below this folder. This one runs them, and exports them as one.
//! No stage does I/O, and the same input gives the same bytes on every machine.

mod compile;
pub mod disk;
#[cfg(feature = "sidecars")]
mod format;
pub mod host;
pub mod verification;

pub use compile::compile;
#[cfg(feature = "sidecars")]
pub use format::Format;
pub use timing_spec_emit as emit;
pub use timing_spec_front::{lower, syntax};
pub use timing_spec_model::machine::Encoding;
pub use timing_spec_model::{
    collections, diagnostic, drawing, interface, limits, machine, qddc, ratio, spec, text, time,
    trace,
};
#[cfg(feature = "tools")]
pub use timing_spec_solver::dump;
pub use timing_spec_solver::{Compiled, Goal, Options, analysis, budget};
