//! An editor and a 16-bit target, both from Debian's `rustc-web`.

use std::process::Command;

use crate::project::Project;

/// A tool of that toolchain, which has the source of `core`.
fn debian(tool: &str) -> Command {
    let mut command = Command::new(format!("/usr/bin/{tool}"));
    command.env("RUSTC", "/usr/bin/rustc").env("CARGO", "/usr/bin/cargo");
    command
}

#[test]
#[ignore = "needs rust-web-analyzer, rustc-web, cargo-web and rust-web-src"]
fn rust_analyzer_finds_an_include_beside_the_call() {
    let project = Project::new("editor", None);
    let call = |name: &str, file: &str| {
        format!(
            "timing_spec::timing_spec! {{
                include {file:?};
                spec {name} {{ input p; require r: ubound(p, {name}Bound); }}
            }}"
        )
    };
    project.write("src/main.rs", &(call("Top", "bound.tspec") + "mod deep; fn main() {}"));
    project.write("src/bound.tspec", "const TopBound = 3;");
    project.write("src/deep/mod.rs", &(call("Deep", "bound.tspec") + "mod faulty;"));
    project.write("src/deep/bound.tspec", "const DeepBound = 3;");
    project.write("src/deep/faulty.rs", &call("Faulty", "nowhere.tspec"));

    let printed = project.tool(debian("rust-analyzer").args(["diagnostics", "."]));
    let lines = printed.stdout.lines().filter_map(|line| line.split_once("at crate editor, "));
    let errors: Vec<_> =
        lines.map(|line| line.1).filter(|line| line.contains(": Error ")).collect();
    // The one true error shows that the macro was expanded.
    assert_eq!(errors.len(), 1, "{errors:#?}\n{}", printed.stderr);
    assert!(errors[0].contains("cannot read `nowhere.tspec`"), "{errors:?}");
}

#[test]
#[ignore = "needs rustc-web, cargo-web and rust-web-src"]
fn a_delay_that_a_16_bit_target_cannot_hold_is_an_error() {
    let project = Project::new("narrow", None);
    let check = |cycles: u32| {
        let spec = format!(
            "pub spec Echo {{ input p, q; require r: anti(<p> ^ slen = {cycles} ^ <q>); }}"
        );
        project.write("src/lib.rs", &format!("#![no_std] timing_spec::timing_spec! {{ {spec} }}"));
        let arguments = ["check", "--lib", "-Zbuild-std=core", "--target=msp430-none-elf"];
        project.tool(debian("cargo").args(arguments).env("RUSTC_BOOTSTRAP", "1"))
    };
    let short = check(200_000);
    assert!(short.succeeded, "{}", short.stderr);
    let long = check(2_100_000);
    assert!(!long.succeeded && long.stderr.contains("`Echo` needs 2625"), "{}", long.stderr);
}
