//! Syntax trees to QDDC.
//!
//! After this stage every name is resolved, defs and ranges are expanded, and diagrams (the paper's
//! ξ) and liveness operators (its ℵ) are translated away. Each statement is one closed formula.

mod bounds;
mod built_in;
mod bus;
mod call;
mod choice;
mod compare;
mod declare;
mod derived;
mod diagram;
mod expand;
mod liveness;
mod nominal;
mod number;
mod outline;
mod phases;
mod ports;
mod position;
mod print;
mod qddc;
mod quantifier;
mod rules;
mod scope;
mod spec;
mod statement;
mod sum;
mod terms;
mod timers;
mod trigger;
mod value;
mod wavedrom;

pub use bounds::Bounds;
pub use declare::{lower, lower_with};
pub use outline::Outline;
pub use print::Printer;
use print::Wording;
pub use qddc::{
    Edge, Formula, FormulaId, Latch, LatchId, Prop, PropId, Timer, TimerId, Var, Variable,
};
pub use spec::{
    Block, BusValue, Claim, Diagram, Literal, Operand, Operator, Phase, Row, RowKind, Rule, Spec,
};
pub use terms::Terms;
