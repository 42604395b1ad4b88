//! Every `rust` block in the README and under `docs/` is a doc test of this crate.

#[cfg(doctest)]
include!(concat!(env!("OUT_DIR"), "/pages.rs"));
