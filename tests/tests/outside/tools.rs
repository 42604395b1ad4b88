//! Runs outside tools in a folder of their own.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The root of the repository.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// A folder under `target/tmp`. It stays, so that a failure can be looked into.
pub struct Folder(pub PathBuf);

impl Folder {
    /// A folder that holds only these files.
    pub fn new(test: &str, case: &str, files: &[(String, String)]) -> Folder {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("outside").join(test).join(case);
        if path.exists() {
            fs::remove_dir_all(&path).unwrap();
        }
        fs::create_dir_all(&path).unwrap();
        let folder = Folder(path);
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.0.join(name), text).unwrap();
    }

    /// Whether the tool succeeded, and all that it printed. A missing tool is a panic.
    pub fn attempt(&self, tool: impl AsRef<Path>, arguments: &[&str]) -> (bool, String) {
        let tool = tool.as_ref();
        let output = Command::new(tool).args(arguments).current_dir(&self.0).output();
        let output = output.unwrap_or_else(|error| panic!("{}: {error}", tool.display()));
        let printed = [output.stdout, output.stderr].concat();
        (output.status.success(), String::from_utf8_lossy(&printed).into_owned())
    }

    /// All that the tool printed. It must succeed.
    pub fn run(&self, tool: impl AsRef<Path>, arguments: &[&str]) -> String {
        let (succeeded, printed) = self.attempt(&tool, arguments);
        assert!(
            succeeded,
            "{} failed in {}:\n{printed}",
            tool.as_ref().display(),
            self.0.display()
        );
        printed
    }

    /// NuSMV's answer to each property of a model, in order.
    pub fn nusmv(&self, model: &str) -> Vec<bool> {
        let printed = self.run(root().join("tools/nusmv"), &["-dcx", model]);
        let complains = ["WARNING", "Warning", "ERROR"].iter().any(|word| printed.contains(word));
        assert!(!complains, "NuSMV complains in {}:\n{printed}", self.0.display());
        let answers = printed.lines().filter(|line| line.starts_with("-- invariant"));
        answers.map(|line| line.ends_with("is true")).collect()
    }
}
