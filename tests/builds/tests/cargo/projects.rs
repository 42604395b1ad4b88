//! Builds and edits small crates with Cargo, with and without a build script.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const BUILD_SCRIPT: &str = "fn main() { timing_spec_build::compile(); }";

/// Prints the length of the shortest pulse that each of two specs forbids.
const MAIN: &str = r#"
mod nested;
timing_spec::timing_spec! {
    include "specs/bound.tspec";
    spec Included { input p; require short: ubound(p, BOUND); }
    spec Inline { input p; require short: ubound(p, 3); }
}
fn limit<M: timing_spec::Monitor>(mut monitor: M) -> usize {
    let high = <M::Sample as timing_spec::Signals>::from_fn(|_| true);
    (1..).find(|_| !monitor.step(high).is_ok()).unwrap()
}
fn main() {
    print!("{} {}", limit(included::Monitor::new()), limit(inline::Monitor::new()));
}
"#;

const NESTED: &str = "
#[allow(dead_code)]
fn inside() {
    timing_spec::timing_spec! { spec Follower { input p; output q; require same: p <=> q; } }
}
";

struct Project {
    root: PathBuf,
}

/// What Cargo printed.
struct Build {
    succeeded: bool,
    stdout: String,
    stderr: String,
}

impl Project {
    fn new(name: &str, build_script: Option<&str>) -> Project {
        let project = Project { root: Path::new(env!("CARGO_TARGET_TMPDIR")).join(name) };
        let _ = fs::remove_dir_all(&project.root);
        let checkout = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
        let [runtime, build] = ["runtime", "build-support"].map(|folder| checkout.join(folder));
        let manifest = format!(
            "[package]\nname = {name:?}\nedition = '2021'\n[workspace]\n\
             [dependencies]\ntiming-spec.path = {runtime:?}\n\
             [build-dependencies]\ntiming-spec-build.path = {build:?}\n\
             [profile.dev]\ndebug = false\n"
        );
        project.write("Cargo.toml", &manifest);
        project.write("Cargo.lock", &fs::read_to_string(checkout.join("Cargo.lock")).unwrap());
        project.write("src/main.rs", MAIN);
        project.write("src/nested.rs", NESTED);
        project.write("specs/bound.tspec", "include \"deeper.tspec\";");
        project.write("specs/deeper.tspec", "const BOUND = 5;");
        build_script.inspect(|script| project.write("build.rs", script));
        project
    }

    fn write(&self, file: &str, text: &str) {
        let path = self.root.join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    fn cargo(&self, arguments: &[&str]) -> Build {
        let output = Command::new(env!("CARGO"))
            .args(["--offline", "--color=never"])
            .args(arguments)
            .current_dir(&self.root)
            .env("CARGO_TARGET_DIR", self.root.with_file_name("target"))
            .output()
            .unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|b| String::from_utf8(b).unwrap());
        Build { succeeded: output.status.success(), stdout, stderr }
    }

    /// What the program prints, and the specs that the build script compiled for it.
    fn run(&self) -> (String, Vec<String>) {
        let Build { succeeded, stdout, stderr } = self.cargo(&["run", "-vv"]);
        assert!(succeeded, "{stderr}");
        let compiled = stdout.lines().filter_map(|line| line.split_once("timing-spec: compiling "));
        (
            stdout.lines().last().unwrap().to_owned(),
            compiled.map(|(_, name)| name.to_owned()).collect(),
        )
    }

    /// The messages of a build that must fail.
    fn errors(&self) -> String {
        let build = self.cargo(&["build", "--quiet"]);
        assert!(!build.succeeded);
        build.stderr
    }

    fn out_dir(&self) -> PathBuf {
        self.write("src/bin/out.rs", r#"fn main() { print!(env!("OUT_DIR")); }"#);
        let folder = self.cargo(&["run", "--bin", "out"]).stdout;
        fs::remove_dir_all(self.root.join("src/bin")).unwrap();
        folder.into()
    }
}

fn names(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    let mut names: Vec<_> =
        entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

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
        assert!(!project.cargo(&["build"]).stderr.contains("Compiling"), "{name} is never fresh");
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
    assert!(plain.0.contains("part_0"));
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
