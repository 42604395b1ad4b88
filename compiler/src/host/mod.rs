//! What the build script and the macro share. This and [`disk`](crate::disk) alone touch files.
//!
//! It is not in `timing-spec-build`, since the macro would then need the back ends of that crate.

mod cache;
mod expansion;
pub mod list;
pub mod sources;
mod trail;

use std::io;
use std::path::{Path, PathBuf};

pub use cache::Cache;
pub use expansion::Expansion;
pub use trail::Trail;

use crate::Compiled;
use crate::diagnostic::Span;
use crate::syntax::Body;

/// The steps of work that take a second or two unoptimized.
const HEAVY: u64 = 2_000_000;

/// What to tell the user of a spec that was just compiled, if optimizing would help.
pub fn advice(compiled: &Compiled) -> Option<String> {
    (compiled.work >= HEAVY && env!("TIMING_SPEC_OPT_LEVEL") == "0").then(|| {
        format!(
            "the spec `{}` is heavy, and Cargo runs the timing-spec compiler unoptimized. \
             To speed it up, add to the workspace's Cargo.toml:\n\
             [profile.dev.build-override]\nopt-level = 3\n\
             [profile.release.build-override]\nopt-level = 3",
            compiled.spec.interface.name
        )
    })
}

/// The Rust files of the package in the folder `root`.
pub fn rust_files(root: &Path) -> Vec<PathBuf> {
    sources::find(root, &root.join("target")).files
}

/// `path:line:column`, with the path from `root` if it is below that. A macro's input has none.
pub fn place(body: &Body, span: Span, root: &Path) -> Option<String> {
    let location = body.sources.locate(span)?;
    let (path, (line, column)) = (&location.file.path, location.line_and_column());
    let real_root = root.canonicalize().unwrap_or_default();
    let short = path.strip_prefix(root).or(path.strip_prefix(real_root)).unwrap_or(path);
    Some(format!("{}:{line}:{column}", short.display()))
}

/// Adds the action and the path to an error.
pub fn failed_to<'a>(action: &'a str, path: &'a Path) -> impl FnOnce(io::Error) -> io::Error + 'a {
    move |error| {
        io::Error::new(error.kind(), format!("cannot {action} {}: {error}", path.display()))
    }
}

#[test]
fn only_a_heavy_spec_gets_advice() {
    use crate::{Options, compile};
    let body = Body::from_text("spec Pulse { input p; require short: ubound(p, 3); }");
    let light = compile(&body, 0, &Options::default());
    assert_eq!(advice(&light), None);
    let advised = advice(&Compiled { work: HEAVY, ..light });
    let helpful =
        advised.is_some_and(|text| text.contains("`Pulse`") && text.contains("build-override"));
    assert_eq!(helpful, env!("TIMING_SPEC_OPT_LEVEL") == "0");
}
