//! Tells the crate whether it is optimized, which `cfg!` cannot.

fn main() {
    println!("cargo:rerun-if-changed=build.rs");
    let level = std::env::var("OPT_LEVEL").unwrap_or_default();
    println!("cargo:rustc-env=TIMING_SPEC_OPT_LEVEL={level}");
}
