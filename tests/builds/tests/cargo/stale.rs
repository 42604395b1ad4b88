//! Changes that Cargo or the cache could miss, which would leave a stale monitor.

use std::fs;
use std::path::Path;

use crate::project::{BUILD_SCRIPT, MAIN, Project, checkout};

fn copy(from: &Path, to: &Path) {
    if from.is_dir() {
        fs::create_dir_all(to).unwrap();
        for name in fs::read_dir(from).unwrap().map(|entry| entry.unwrap().file_name()) {
            copy(&from.join(&name), &to.join(&name));
        }
    } else {
        fs::copy(from, to).unwrap();
    }
}

#[test]
#[ignore = "builds crates with Cargo"]
fn a_script_of_another_revision_does_not_feed_the_macro() {
    let project = Project::new("revisions", Some(BUILD_SCRIPT));
    // A copy with the same version number. A lock file needs its packages to have other names.
    let other = Project { root: project.root.join("other") };
    for part in ["common", "compiler", "build-support", "Cargo.toml"] {
        copy(&checkout().join(part), &other.root.join(part));
    }
    let manifest = other.read("Cargo.toml");
    let shared = &manifest[manifest.find("[workspace.package]").unwrap()..];
    other.write("Cargo.toml", &format!("[workspace]\n{shared}"));
    let stages =
        ["emit", "front", "model", "solver"].map(|name| (name, format!("compiler/{name}")));
    let rest = [("common", "common"), ("compiler", "compiler"), ("build", "build-support")];
    for (name, folder) in stages.into_iter().chain(rest.map(|(name, own)| (name, own.to_owned()))) {
        let dependency = format!("timing-spec-{name} = {{ ");
        other.edit("Cargo.toml", &dependency, &format!("{dependency}package = 'other-{name}', "));
        let workspace = format!("workspace = {:?}\nname = \"other-", other.root);
        other.edit(&format!("{folder}/Cargo.toml"), "name = \"timing-spec-", &workspace);
    }
    let later = "def ubound(p, n) = sooner(p, n + 1);\ndef sooner(p, n)";
    other.edit("compiler/front/src/lower/library.tspec", "def ubound(p, n)", later);

    let own = format!("timing-spec-build.path = {:?}", checkout().join("build-support"));
    let theirs = "timing-spec-build = { package = 'other-build', path = 'other/build-support' }";
    project.edit("Cargo.toml", &own, theirs);
    project.edit("Cargo.toml", "[workspace]", "[workspace]\nexclude = ['other']");
    assert_eq!(project.run().0, "6 4");
    // The script does think otherwise: a pulse of 4 has a state of its own.
    let sidecar = fs::read_to_string(project.out_dir().join("timing-spec/inline_monitor.v"));
    assert!(sidecar.unwrap().contains("require short: 6 states"));
}

#[test]
#[ignore = "builds crates with Cargo"]
fn an_edit_to_a_diagram_counts_whatever_its_ending() {
    let project = Project::new("ending", Some(BUILD_SCRIPT));
    project.write("src/main.rs", &MAIN.replace("ubound(p, 3)", "anti(wavedrom \"w.tspec\")"));
    project.write("w.tspec", "{signal: [{name: 'p', wave: '1.'}]}");
    assert_eq!(project.run().0, "6 2");
    project.edit("w.tspec", "1.", "1...");
    assert_eq!(project.run().0, "6 4");
}

#[test]
#[cfg(unix)]
#[ignore = "builds crates with Cargo"]
fn a_link_may_be_pointed_at_an_older_file() {
    // The name in the include, the link, its two targets, and whether a script can watch it.
    let layouts = [
        ("specs/link.tspec", "specs/link.tspec", ["../a/b.tspec", "../b/b.tspec"], true),
        ("link/b.tspec", "link", ["a", "b"], true),
        ("src/first.tspec", "specs/second.tspec", ["../a/b.tspec", "../b/b.tspec"], true),
        // Beside the target folder.
        ("../link.tspec", "../link.tspec", ["links/a/b.tspec", "links/b/b.tspec"], false),
    ];
    for (name, script) in [("plain", None), ("scripted", Some(BUILD_SCRIPT))] {
        for (included, link, targets, watchable) in layouts {
            let project = Project::new("links", script);
            let point = |link: &str, target: &str| {
                let _ = fs::remove_file(project.root.join(link));
                std::os::unix::fs::symlink(target, project.root.join(link)).unwrap();
            };
            project.write("a/b.tspec", "const BOUND = 1;");
            project.write("b/b.tspec", "const BOUND = 2;");
            project.edit("src/main.rs", "specs/bound.tspec", included);
            point("src/first.tspec", "../specs/second.tspec");
            point(link, targets[0]);
            assert_eq!(project.run().0, "2 4", "{name}: {link}");
            point(link, targets[1]);
            assert_eq!(project.run().0, "3 4", "{name}: {link}");
            assert_eq!(project.is_fresh(), script.is_some() && watchable, "{name}: {link}");
        }
    }
}

#[test]
#[ignore = "builds crates with Cargo"]
fn the_script_sees_a_new_file_that_shadows_an_include() {
    let project = Project::new("shadows", Some(BUILD_SCRIPT));
    fs::rename(project.root.join("specs/deeper.tspec"), project.root.join("deeper.tspec")).unwrap();
    assert_eq!(project.run().0, "6 4");
    assert!(project.is_fresh());
    project.write("specs/deeper.tspec", "const BOUND = 1;");
    assert_eq!(project.run().0, "2 4");
    project.write("src/specs/bound.tspec", "const BOUND = 2;");
    assert_eq!(project.run().0, "3 4");
}
