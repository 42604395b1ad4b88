//! Syntax trees to QDDC.
//!
//! After this stage every name is resolved, defs and ranges are expanded, and diagrams (the paper's
//! ξ) and liveness operators (its ℵ) are translated away. Each statement is one closed formula.

mod built_in;
mod bus;
mod call;
mod choice;
mod compare;
mod declare;
mod diagram;
mod expand;
mod liveness;
mod nominal;
mod number;
mod outline;
mod phases;
mod ports;
mod position;
mod quantifier;
mod rules;
mod scope;
mod statement;
mod sum;
mod timers;
mod trigger;
mod value;
mod wavedrom;

pub use declare::{lower, lower_with};
