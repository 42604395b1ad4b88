//! Builds and edits small crates with Cargo, with and without a build script.

use std::fs;

use crate::project::{BUILD_SCRIPT, MAIN, NESTED, Project, names};

#[test]
#[ignore = "builds crates with Cargo"]
fn edits_take_effect_and_compile_only_what_changed() {
    for (name, script) in [("edits_plain", None), ("edits_scripted", Some(BUILD_SCRIPT))] {
        let project = Project::new(name, script);
        let expect = |printed: &str, compiled: &[&str]| {
            let (output, specs) = project.run();
            assert_eq!(output, printed, "{name}");
            assert_eq!(specs, if script.is_some() { compiled } else { &[] });
        };
        expect("6 4", &["Included", "Inline", "Follower"]);
        assert!(project.is_fresh(), "{name} is never fresh");
        project.write("src/main.rs", &format!("// A comment.\nfn _other() {{}}\n{MAIN}"));
        expect("6 4", &[]);
        project.write("src/main.rs", &MAIN.replace("(p, 3)", "(p, 7)"));
        expect("6 8", &["Inline"]);
        project.write("specs/deeper.tspec", "const BOUND = 1;");
        expect("2 8", &["Included", "Inline"]);

        project.write("specs/bound.tspec", "include \"later.tspec\";");
        assert!(project.errors().contains("later.tspec"));
        project.write("specs/later.tspec", "const BOUND = 2;");
        expect("3 8", &["Included", "Inline"]);
    }
}

#[test]
#[ignore = "builds crates with Cargo"]
fn the_macro_reads_the_cache_and_a_new_script_drops_it() {
    let project = Project::new("cached", Some(BUILD_SCRIPT));
    assert_eq!(project.run().0, "6 4");
    // A change to the cached code shows in the program only if the macro does not compile the spec.
    for entry in fs::read_dir(project.out_dir().join("timing-spec-cache")).unwrap() {
        let path = entry.unwrap().path();
        let text = fs::read_to_string(&path).unwrap();
        fs::write(path, text.replace("let require = self", "let require =!self")).unwrap();
    }
    project.write("src/main.rs", &format!("{MAIN}\n"));
    assert_eq!(project.run(), ("1 1".to_owned(), vec![]));
    project.write("build.rs", &format!("{BUILD_SCRIPT}\n"));
    assert_eq!(project.run().0, "6 4");
}

#[test]
#[ignore = "builds crates with Cargo"]
fn both_paths_give_the_same_code_and_messages() {
    let project = Project::new("both", None);
    let outputs = || {
        project.write("src/nested.rs", NESTED);
        // Stable Cargo cannot print an expansion, but can print all the code that it leads to.
        let mir = project.root.join("main.mir");
        let emit = format!("--emit=mir={}", mir.display());
        assert!(project.cargo(&["rustc", "--bin", "both", "--", &emit]).succeeded);
        let code = fs::read_to_string(mir).unwrap();

        let conflict = "require same: p <=> q; require off: !q;";
        project.write("src/nested.rs", &NESTED.replace("require same: p <=> q;", conflict));
        let first = project.errors();
        // The cached error must follow its tokens.
        let moved = NESTED.replace("spec Follower", "spec Before {}\nspec Follower");
        project.write("src/nested.rs", &moved.replace("require same: p <=> q;", conflict));
        let messages = first + &project.errors();
        (code, messages)
    };
    let plain = outputs();
    assert!(plain.0.contains("QPart"));
    assert!(
        plain.1.contains("unrealizable") && plain.1.contains("src/nested.rs:5:"),
        "{}",
        plain.1
    );
    project.write("build.rs", BUILD_SCRIPT);
    let scripted = outputs();
    assert_eq!(scripted.1, plain.1);
    assert!(scripted.0 == plain.0);
}

#[test]
#[ignore = "builds crates with Cargo"]
fn sidecars_follow_the_specs() {
    let project = Project::new("sidecars", Some(BUILD_SCRIPT));
    let by_default = names(&project.out_dir().join("timing-spec"));
    for file in ["follower_controller.v", "follower_monitor.smv", "inline_monitor.v"] {
        assert!(by_default.iter().any(|name| name == file), "{file}");
    }

    let script = "use timing_spec_build::*;
        fn main() { Builder::new().sidecars([Sidecar::Rust]).sidecar_folder(\"read\").compile(); }";
    project.write("build.rs", script);
    project.write("read/mine.txt", "");
    project.run();
    let folder = project.root.join("read");
    assert_eq!(names(&folder), ["follower.rs", "included.rs", "inline.rs", "mine.txt"]);

    let written = || fs::metadata(folder.join("inline.rs")).unwrap().modified().unwrap();
    let before = written();
    project.write("src/nested.rs", &NESTED.replace("Follower", "Inline"));
    assert!(project.cargo(&["build"]).stderr.contains("another spec is named `Inline`"));
    assert_eq!(names(&folder), ["2", "included.rs", "inline.rs", "mine.txt"]);
    assert_eq!(written(), before);
}

#[test]
#[ignore = "builds crates with Cargo"]
fn the_script_shows_warnings_and_leaves_rust_errors_to_rustc() {
    let project = Project::new("messages", Some(BUILD_SCRIPT));
    project.write("src/nested.rs", &NESTED.replace("input p;", "input p, spare;"));
    let stderr = project.cargo(&["build"]).stderr;
    assert!(stderr.contains("messages@0.0.0: src/nested.rs:4:58: "), "{stderr}");
    assert!(stderr.contains("[unused-signal]") && stderr.contains("_::unused_signal"), "{stderr}");

    project.write("src/nested.rs", &format!("{NESTED} fn broken( {{"));
    let errors = project.errors();
    assert!(errors.contains("unclosed delimiter") && !errors.contains("build command"), "{errors}");
}
