//! What the runtime and the compiler of `timing-spec` share. Internal: nothing here is stable.
//!
//! The runtime depends on the compiler through the macro, so neither can hold this for the other.
#![no_std]

mod breaks;
pub mod drawing;
pub mod rounds;

pub use breaks::Breaks;
