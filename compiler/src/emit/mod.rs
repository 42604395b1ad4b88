//! The back ends. Each turns a compiled spec into the text of one language.

mod circuit;
pub mod dot;
pub mod lustre;
mod names;
mod page;
pub mod picture;
pub mod rust;
pub mod smv;
pub mod vcd;
pub mod verilog;

pub use circuit::TooLong;
