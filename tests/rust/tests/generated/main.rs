//! Runs generated Rust.

mod against_interpreter;
