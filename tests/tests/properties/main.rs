//! Holds the compiler against the oracle, on seeded random specs and on written ones.
//!
//! `TIMING_SPEC_CASES=100` runs a hundred times as many random cases.

mod automata;
mod by_hand;
mod cases;
mod conflicts;
mod controllers;
mod counters;
mod docs;
mod drawn;
mod games;
mod holding;
mod language;
mod nesting;
mod patterns;
mod support;
mod tabulate;
mod timers;
mod times;
mod traps;
mod types;
mod warnings;
