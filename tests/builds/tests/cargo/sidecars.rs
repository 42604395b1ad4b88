//! Which specs get sidecars, and the folder that they go to.

use std::fs;

use crate::project::{BUILD_SCRIPT, Project, checkout, names};

const SCRIPT: &str = "use timing_spec_build::*;
    fn main() { Builder::new().sidecars([Sidecar::Lustre]).sidecar_folder(\"hdl\").compile(); }";

/// A call with a spec whose only input is `signal`.
fn spec(name: &str, signal: &str) -> String {
    format!(
        "timing_spec::timing_spec! {{ spec {name} {{ input {signal}; require r: {signal}; }} }}"
    )
}

/// The input in the sidecar of a spec.
fn signal(project: &Project, module: &str) -> String {
    let node = project.read(&format!("hdl/{module}_monitor.lus"));
    node.split_once(": bool").unwrap().0.rsplit(' ').next().unwrap().to_owned()
}

#[test]
#[ignore = "builds crates with Cargo"]
fn sidecars_come_from_the_enabled_spec() {
    let project = Project::new("variants", Some(SCRIPT));
    project.edit("Cargo.toml", "[workspace]", "[workspace]\n[features]\nfast-bus = []");
    let twins = |name: &str, predicate: &str| {
        let [on, off] = ["on", "off"].map(|signal| spec(name, signal));
        format!("#[cfg({predicate})] {on}\n#[cfg(not({predicate}))] {off}\n")
    };
    let modules =
        "#[cfg(feature = \"fast-bus\")] mod a; #[cfg(not(feature = \"fast-bus\"))] mod b;";
    let main = [
        twins("Feature", "feature = \"fast-bus\""),
        twins("Test", "test"),
        twins("Debug", "not(debug_assertions)"),
        format!("{modules} #[cfg(test)] {} fn main() {{}}", spec("Lone", "on")),
    ];
    project.write("src/main.rs", &main.concat());
    for (module, signal) in [("a", "on"), ("b", "off")] {
        project.write(&format!("src/{module}.rs"), "mod nested;");
        project.write(&format!("src/{module}/nested.rs"), &spec("Module", signal));
    }
    fs::remove_file(project.root.join("src/nested.rs")).unwrap();

    // The third build has been done before, but the second has replaced its files.
    for (features, expected) in [("", "off"), ("fast-bus", "on"), ("", "off")] {
        let build = project.cargo(&["build", "--features", features]);
        assert!(build.succeeded && !build.stderr.contains("variants@"), "{}", build.stderr);
        let signals = ["feature", "module", "test", "debug", "lone"].map(|m| signal(&project, m));
        assert_eq!(signals, [expected, expected, "off", "off", "on"]);
        assert_eq!(names(&project.root.join("hdl")).len(), 5);
    }

    project.write("src/main.rs", &(twins("Own", "own") + "fn main() {}"));
    project.edit("build.rs", "main() {", "main() { println!(\"cargo:rustc-cfg=own\");");
    assert!(project.cargo(&["build"]).stderr.contains("as if `own` were not set"));
    project.edit("build.rs", ".compile()", ".cfg(\"own\", true).compile()");
    assert!(!project.cargo(&["build"]).stderr.contains("as if"));
    assert_eq!(signal(&project, "own"), "on");
}

#[test]
#[ignore = "builds crates with Cargo"]
fn a_disabled_spec_may_lack_its_include() {
    let project = Project::new("disabled", Some(BUILD_SCRIPT));
    let call = "timing_spec::timing_spec! { include \"nowhere.tspec\"; }";
    let items = format!("#[cfg(any())] {call} #[cfg(test)] {call} #[cfg(any())] mod off;");
    project.write("src/nested.rs", &items);
    project.write("src/nested/off.rs", call);
    project.write("src/unused.rs", call);
    project.run();
    assert!(project.is_fresh());
}

#[test]
#[ignore = "builds crates with Cargo"]
fn sidecars_that_are_deleted_or_edited_come_back() {
    let project = Project::new("deleted", Some(SCRIPT));
    project.run();
    assert!(project.is_fresh());
    let written = project.read("hdl/inline_monitor.lus");
    fs::remove_dir_all(project.root.join("hdl")).unwrap();
    project.run();
    assert_eq!(project.read("hdl/inline_monitor.lus"), written);
    project.write("hdl/inline_monitor.lus", "");
    project.run();
    assert_eq!(project.read("hdl/inline_monitor.lus"), written);
    assert!(project.is_fresh());
}

#[test]
#[ignore = "builds crates with Cargo"]
fn a_crate_with_a_sidecar_folder_can_be_packaged() {
    let project = Project::new("packaged", Some(SCRIPT));
    let mut arguments = vec!["package".to_owned(), "--allow-dirty".to_owned()];
    for (name, folder) in [("timing-spec", "runtime"), ("timing-spec-build", "build-support")] {
        let path = format!("{name}.path = {:?}", checkout().join(folder));
        let version = format!("{name}.version = {:?}", env!("CARGO_PKG_VERSION"));
        project.edit("Cargo.toml", &path, &version);
        arguments.push(format!("--config=patch.crates-io.{path}"));
    }
    project.edit(
        "Cargo.toml",
        "[workspace]",
        "include = ['/src', '/specs', '/build.rs']\n[workspace]",
    );
    let build = project.cargo(&arguments.iter().map(String::as_str).collect::<Vec<_>>());
    assert!(build.succeeded, "{}", build.stderr);
}
