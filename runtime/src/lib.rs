//! Timing requirements in Rust source.
#![no_std]
