use crate::Project;

const LAMP: &[u8] = b"spec DeskLamp { input on; output lit; require r: lags(on, lit, 2); }";

#[test]
fn files_have_the_fixed_names_and_the_same_bytes_each_time() {
    let project = Project::new(&[("s.tspec", LAMP)]);
    let listed = project.run("emit s.tspec --to rust,verilog,smv,lustre,qddc --out first").out;
    project.run("emit s.tspec --to rust,verilog,smv,lustre,qddc --out second").says(0, &[]);
    for name in [
        ".rs",
        "_monitor.v",
        "_controller.v",
        "_monitor.smv",
        "_controller.smv",
        "_monitor.lus",
        ".tspec",
    ] {
        let name = format!("desk_lamp{name}");
        let [first, second] = ["first", "second"]
            .map(|folder| std::fs::read(project.path().join(folder).join(&name)).unwrap());
        assert!(first == second && listed.contains(&name), "{name}");
    }
}

#[test]
fn nothing_is_written_for_a_spec_that_fails() {
    let project = Project::new(&[(
        "s.tspec",
        b"spec S { input p; output o; require a: o <=> p; require b: !o; }",
    )]);
    project.run("emit s.tspec --to verilog --out out").says(1, &["unrealizable"]);
    assert!(!project.path().join("out").exists());
}

#[test]
fn the_source_is_never_overwritten() {
    let project = Project::new(&[("desk_lamp.tspec", LAMP)]);
    project.run("emit desk_lamp.tspec --to qddc --out .").says(2, &["is the spec itself"]);
    assert_eq!(std::fs::read(project.path().join("desk_lamp.tspec")).unwrap(), LAMP);
    project
        .run("emit desk_lamp.tspec --to dot --out desk_lamp.tspec/below")
        .says(2, &["cannot write"]);
}

/// After a change that is meant, write each anew with `timing-spec emit --to rust`.
#[test]
fn generated_rust_is_as_in_the_snapshots() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/check/snapshots");
    for name in ["door", "fan"] {
        let read = |ending: &str| std::fs::read_to_string(folder.join(name).with_extension(ending));
        let project = Project::new(&[("s.tspec", read("tspec").unwrap().as_bytes())]);
        project.run("emit s.tspec --to rust --out .").says(0, &[]);
        let written = std::fs::read_to_string(project.path().join(name).with_extension("rs"));
        let (written, expected) = (written.unwrap(), read("rs").unwrap());
        written.lines().zip(expected.lines()).for_each(|(new, old)| assert_eq!(new, old, "{name}"));
        assert_eq!(written.lines().count(), expected.lines().count(), "{name}");
    }
}
