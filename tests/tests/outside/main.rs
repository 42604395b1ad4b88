//! The sidecars in the tools that they are for. `docs/sidecars.md` lists what must be installed.

mod bench;
mod bounds;
mod corpus;
mod lustre;
mod machines;
mod smv;
mod tools;
mod verilog;
