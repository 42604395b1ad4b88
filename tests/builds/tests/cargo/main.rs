//! What users see when they build.

mod projects;

#[test]
fn errors_and_warnings() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
