//! QDDC: propositions, formulas, and the store in which a spec keeps them.

mod bounds;
mod derived;
mod forms;
mod print;
mod simplify;
mod terms;

pub use bounds::Bounds;
pub use derived::{Call, Parameter};
pub use forms::{
    Edge, Formula, FormulaId, Latch, LatchId, Lift, Prop, PropId, Timer, TimerId, Var, Variable,
};
pub use print::{Printer, Wording};
pub use terms::Terms;
