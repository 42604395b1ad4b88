//! Timing requirements in Rust source, compiled to monitors and controllers.
//!
//! This crate is `no_std`, does not allocate, and is the only one that firmware needs.
//!
//! # Features
//!
//! - `defmt` implements `defmt::Format` for verdicts, statements and samples.
//! - `verify` adds the `verify` module, which proves hand-written controllers. It needs `std`, so
//!   turn it on under `[dev-dependencies]`.
#![no_std]

#[cfg(any(feature = "verify", test))]
extern crate std;

#[doc(hidden)]
#[path = "private/mod.rs"]
pub mod __private;
mod traits;
mod verdict;
#[cfg(feature = "verify")]
pub mod verify;
mod waveform;

pub use traits::{Broken, ClosedLoop, Controller, Monitor, Signals, Statement};
pub use verdict::{Kind, Verdict};
pub use waveform::Waveform;
