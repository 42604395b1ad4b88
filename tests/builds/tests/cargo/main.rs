//! What users see when they build.

mod project;
mod projects;
mod sidecars;
mod stale;
mod toolchains;

#[test]
fn errors_and_warnings() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
