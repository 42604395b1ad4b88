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
mod port;
mod restore;
mod traits;
mod verdict;
#[cfg(feature = "verify")]
pub mod verify;
mod waveform;

pub use port::Port;
pub use restore::RestoreError;
pub use traits::{Broken, ClosedLoop, Controller, Monitor, Signals, Statement};
pub use verdict::{Kind, Verdict};
pub use waveform::Waveform;

/// Compiles timing requirements to a module per spec.
///
/// `pub spec Valve { … }` becomes `pub mod valve`, with a `Monitor` and, if the spec has outputs, a
/// `Controller`. A spec that no controller can meet is a compile error.
///
/// ```
/// use timing_spec::{Verdict, timing_spec};
///
/// timing_spec! {
///     pub spec Valve {
///         input overpressure;
///         output open;
///
///         /// The valve is open from the third cycle of overpressure.
///         require relief: lags(overpressure, open, 2);
///     }
/// }
///
/// let mut controller = valve::Controller::new();
/// let inputs = valve::Inputs { overpressure: true };
/// assert_eq!([(); 3].map(|()| controller.step(inputs).open), [false, false, true]);
///
/// let mut monitor = valve::Monitor::new();
/// let stuck = valve::Sample { overpressure: true, open: false };
/// assert_eq!(monitor.hold(stuck, 2), Verdict::Ok);
/// assert_eq!(monitor.step(stuck), Verdict::Violated);
/// assert!(monitor.is_broken(valve::Statement::Relief));
/// ```
#[macro_export]
macro_rules! timing_spec {
    // `$crate` finds this crate under any name that the user has given it.
    ($($body:tt)*) => {
        $crate::__private::expand! { $crate $($body)* }
    };
}
