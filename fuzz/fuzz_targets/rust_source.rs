//! Rust files, in which the build script looks for the macro.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| timing_spec_fuzz::exercise("input.rs", bytes));
