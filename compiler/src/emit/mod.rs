//! The back ends. Each turns a compiled spec into the text of one language.

pub mod picture;
pub mod rust;
pub mod vcd;
