//! Runs generated Rust, and builds crates as users do.

mod against_interpreter;
mod api;
mod cases;
mod large_bounds;
mod projects;
mod verifier;

#[test]
fn errors_and_warnings() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
