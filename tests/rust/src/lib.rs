//! Generated code, under the strictest settings that a user might have. The tests run it.
#![no_std]
#![deny(warnings, missing_docs, clippy::pedantic)]
#![deny(clippy::arithmetic_side_effects)]

/// Machines that come from no spec, as `emit --to rust` writes them.
pub mod synthetic {
    include!(concat!(env!("OUT_DIR"), "/synthetic.rs"));
}

/// Seeded specs, through the macro. Some deserve a warning.
#[allow(deprecated)]
pub mod random {
    include!(concat!(env!("OUT_DIR"), "/random.rs"));
}

/// Seeded specs over enums and integers, likewise.
#[allow(deprecated)]
pub mod typed {
    include!(concat!(env!("OUT_DIR"), "/typed.rs"));
}

/// Seeded specs with timers, latches and phases, likewise.
#[allow(deprecated)]
pub mod nested {
    include!(concat!(env!("OUT_DIR"), "/nested.rs"));
}

/// The monitors and controllers of [`nested`].
pub trait Phased {
    /// The number of each block's phase.
    fn numbers(&self) -> impl AsRef<[i128]>;
}

pub mod awkward;
