//! Runs generated Rust.

mod against_interpreter;
mod api;
mod cases;
mod large_bounds;
mod nested;
mod sleeping;
mod typed;
mod verifier;
