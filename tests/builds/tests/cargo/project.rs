//! A small crate, to build and edit as a user would.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const BUILD_SCRIPT: &str = "fn main() { timing_spec_build::compile(); }";

/// Prints the length of the shortest pulse that each of two specs forbids.
pub const MAIN: &str = r#"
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

pub const NESTED: &str = "
#[allow(dead_code)]
fn inside() {
    timing_spec::timing_spec! { spec Follower { input p; output q; require same: p <=> q; } }
}
";

/// The root of the repository.
pub fn checkout() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

pub struct Project {
    pub root: PathBuf,
}

/// What Cargo printed.
pub struct Build {
    pub succeeded: bool,
    pub stdout: String,
    pub stderr: String,
}

impl Project {
    pub fn new(name: &str, build_script: Option<&str>) -> Project {
        let project = Project { root: Path::new(env!("CARGO_TARGET_TMPDIR")).join(name) };
        let _ = fs::remove_dir_all(&project.root);
        let checkout = checkout();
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

    pub fn write(&self, file: &str, text: &str) {
        let path = self.root.join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    pub fn read(&self, file: &str) -> String {
        fs::read_to_string(self.root.join(file)).unwrap()
    }

    /// Replaces some text that the file must have.
    pub fn edit(&self, file: &str, old: &str, new: &str) {
        let text = self.read(file);
        assert!(text.contains(old), "{file} lacks {old}");
        self.write(file, &text.replace(old, new));
    }

    pub fn cargo(&self, arguments: &[&str]) -> Build {
        self.tool(Command::new(env!("CARGO")).args(["--offline", "--color=never"]).args(arguments))
    }

    /// Whether a build, which must succeed, finds nothing to do.
    pub fn is_fresh(&self) -> bool {
        let build = self.cargo(&["build"]);
        assert!(build.succeeded, "{}", build.stderr);
        !build.stderr.contains("Compiling")
    }

    /// Runs a tool in the project. All projects have one target folder, and so one compiler.
    pub fn tool(&self, command: &mut Command) -> Build {
        command.current_dir(&self.root).env("CARGO_TARGET_DIR", self.root.with_file_name("target"));
        let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|b| String::from_utf8(b).unwrap());
        Build { succeeded: output.status.success(), stdout, stderr }
    }

    /// What the program prints, and the specs that the build script compiled for it.
    pub fn run(&self) -> (String, Vec<String>) {
        let Build { succeeded, stdout, stderr } = self.cargo(&["run", "-vv"]);
        assert!(succeeded, "{stderr}");
        let compiled = stdout.lines().filter_map(|line| line.split_once("timing-spec: compiling "));
        (
            stdout.lines().last().unwrap().to_owned(),
            compiled.map(|(_, name)| name.to_owned()).collect(),
        )
    }

    /// The messages of a build that must fail.
    pub fn errors(&self) -> String {
        let build = self.cargo(&["build", "--quiet"]);
        assert!(!build.succeeded);
        build.stderr
    }

    pub fn out_dir(&self) -> PathBuf {
        self.write("src/bin/out.rs", r#"fn main() { print!(env!("OUT_DIR")); }"#);
        let folder = self.cargo(&["run", "--bin", "out"]).stdout;
        fs::remove_dir_all(self.root.join("src/bin")).unwrap();
        folder.into()
    }
}

pub fn names(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    let mut names: Vec<_> =
        entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}
