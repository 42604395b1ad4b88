//! `check` and `emit`, as users run them.

mod emit;
mod limits;
mod manual;
mod mistakes;
mod results;
mod sizes;
mod why;

use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

/// A folder of files to run the binary in.
struct Project(TempDir);

struct Outcome {
    status: i32,
    out: String,
    err: String,
}

impl Project {
    fn new(files: &[(&str, &[u8])]) -> Project {
        let folder = TempDir::new().unwrap();
        for (name, bytes) in files {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, bytes).unwrap();
        }
        Project(folder)
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    fn run(&self, arguments: &str) -> Outcome {
        let mut command = Command::new(env!("CARGO_BIN_EXE_timing-spec"));
        let output = command.args(arguments.split(' ')).current_dir(self.path()).output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        let status = output.status.code().unwrap_or_else(|| panic!("killed: {err}"));
        assert!(status <= 2, "{err}");
        Outcome { status, out, err }
    }
}

fn check(spec: &str, flags: &str) -> Outcome {
    Project::new(&[("s.tspec", spec.as_bytes())]).run(format!("check s.tspec {flags}").trim())
}

impl Outcome {
    #[track_caller]
    fn says(&self, status: i32, parts: &[&str]) -> &Outcome {
        assert_eq!(self.status, status, "{}", self.err);
        for part in parts {
            assert!(
                self.err.contains(part) || self.out.contains(part),
                "no `{part}` in:\n{}{}",
                self.err,
                self.out
            );
        }
        self
    }

    fn json(&self) -> serde_json::Value {
        serde_json::from_str::<serde_json::Value>(&self.out).unwrap()["specs"].clone()
    }
}
