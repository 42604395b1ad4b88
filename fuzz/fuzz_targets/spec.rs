//! Spec files.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| timing_spec_fuzz::exercise("input.tspec", bytes));
