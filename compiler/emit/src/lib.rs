//! The back ends of `timing-spec`. Internal: nothing here is stable.
//!
//! Each turns a compiled spec into the text of one language.
//! They decide nothing: what they write does, cycle by cycle, what the machines do. Whatever a user
//! wrote stays text in it, and no name collides with a word of the language.

#[cfg(feature = "sidecars")]
mod binders;
#[cfg(feature = "sidecars")]
mod circuit;
#[cfg(feature = "sidecars")]
pub mod dot;
#[cfg(feature = "sidecars")]
pub mod esterel;
mod labels;
#[cfg(feature = "sidecars")]
pub mod lustre;
#[cfg(feature = "sidecars")]
pub mod mona;
#[cfg(feature = "sidecars")]
mod names;
#[cfg(feature = "sidecars")]
mod page;
pub mod picture;
#[cfg(feature = "sidecars")]
pub mod qddc;
pub mod rust;
#[cfg(feature = "sidecars")]
pub mod smv;
#[cfg(feature = "tools")]
pub mod vcd;
#[cfg(feature = "sidecars")]
pub mod verilog;

use std::fmt;

/// Why a good spec cannot be written in some format. It displays as a message for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(pub String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}
