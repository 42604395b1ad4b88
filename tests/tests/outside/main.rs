//! The sidecars in the tools that they are for. `docs/sidecars.md` lists what must be installed.

mod bench;
mod bounds;
mod corpus;
mod dot;
mod esterel;
mod lhrs;
mod lustre;
mod machines;
mod mona;
mod names;
mod proofs;
mod qddc;
mod rust;
mod smv;
mod tools;
mod typed;
mod verilog;
