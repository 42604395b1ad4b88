//! One run of a build script.

use std::cmp::Reverse;
use std::io;
use std::path::{Path, PathBuf};

use timing_spec_compiler::collections::{Map, Set};
use timing_spec_compiler::diagnostic::Span;
use timing_spec_compiler::host::list::pack;
use timing_spec_compiler::host::{Cache, Expansion, Trail, advice, place, sources};
use timing_spec_compiler::interface::module_name;
use timing_spec_compiler::syntax::Body;
use timing_spec_compiler::{Goal, compile};

use crate::cfg::{Condition, Modules, Odds, Options};
use crate::sidecars::{self, Bundle, Sidecar};
use crate::warn;
use crate::watch::Watch;

pub fn run(
    root: &Path,
    out: &Path,
    options: Options,
    sidecars: &[Sidecar],
    folder: &Path,
) -> io::Result<()> {
    let sources = sources::find(root, out);
    let mut watch = Watch::new(root, out);
    watch.add(sources.watched.into_iter().chain([root.join("Cargo.toml")]));
    let mut run = Run {
        root,
        sidecars,
        folder,
        cache: Cache::open(out)?,
        keys: Set::new(),
        likely: Set::new(),
        files: Map::new(),
        advice: None,
    };
    for (body, condition) in calls(root, &Modules::read(root, sources.files, options), &mut watch) {
        (0..body.specs().len()).try_for_each(|index| run.spec(&body, index, &condition))?;
    }
    sidecars::write(&run.files, out)?;
    watch.add(run.files.into_keys().filter(|file| !file.starts_with(out)));
    watch.finish(&mut run.cache)?;
    run.cache.drop_unused()?;
    run.cache.announce();
    run.advice.iter().for_each(warn);
    Ok(())
}

/// The body of each `timing_spec!` that may be compiled, the likeliest first. Whatever is wrong
/// with one is left for the macro.
fn calls(root: &Path, modules: &Modules, watch: &mut Watch) -> Vec<(Body, Condition)> {
    let mut calls = Vec::new();
    for (file, (path, text)) in modules.files().enumerate() {
        if !text.contains("timing_spec") {
            continue;
        }
        for mut call in Body::calls(path, text.as_bytes()) {
            let Some(start) = call.sources.locate(Span::at(0)) else { continue };
            let condition = modules.call(file, start.bytes.start);
            if condition.odds > Odds::Never {
                let mut trail = Trail::new(root);
                call.parse_call(path, &mut trail);
                watch.includes(trail, condition.odds == Odds::Always);
                calls.push((call, condition));
            }
        }
    }
    calls.sort_by_key(|(_, condition)| Reverse(condition.odds));
    calls
}

struct Run<'a> {
    root: &'a Path,
    sidecars: &'a [Sidecar],
    folder: &'a Path,
    cache: Cache,
    /// The keys of the specs so far.
    keys: Set<String>,
    /// The modules of those that an ordinary build has.
    likely: Set<String>,
    /// The text of each sidecar so far.
    files: Map<PathBuf, String>,
    advice: Option<String>,
}

impl Run<'_> {
    fn spec(&mut self, body: &Body, index: usize, condition: &Condition) -> io::Result<()> {
        let (name, span) = body.specs().nth(index).unwrap_or_default();
        if condition.odds > Odds::Unlikely {
            self.likely.insert(module_name(name));
        }
        if !body.errors.is_empty() {
            return Ok(());
        }
        let key = body.key(index);
        let bundle_key = pack([&format!("{:?}", self.sidecars), &key]);
        if !self.keys.insert(key) {
            return Ok(());
        }
        let bundle = self.cache.get(&bundle_key).and_then(|packed| Bundle::unpack(&packed));
        let (expansion, bundle) = match Expansion::load(&mut self.cache, body, index).zip(bundle) {
            Some(cached) => cached,
            None => {
                // Cargo shows this under `-vv`.
                println!("timing-spec: compiling {name}");
                let compiled = compile(body, index, &Goal::Build.into());
                self.advice = self.advice.take().or_else(|| advice(&compiled));
                let (expansion, bundle) =
                    (Expansion::new(&compiled), Bundle::new(&compiled, self.sidecars));
                expansion.store(&mut self.cache, body, index)?;
                self.cache.put(&bundle_key, &bundle.pack())?;
                (expansion, bundle)
            }
        };

        for warning in expansion.diagnostics.iter().filter(|diagnostic| !diagnostic.is_error()) {
            self.warn(
                body,
                warning.span,
                &format!("{} [{}]", warning.message, warning.code.name()),
            );
        }
        for refusal in &bundle.refusals {
            self.warn(body, span, refusal);
        }

        // Of the variants of a spec, the sidecars are those of an ordinary build.
        if condition.odds == Odds::Unlikely && self.likely.contains(&module_name(name)) {
            if let Some(option) = condition.guess.as_ref().filter(|_| !bundle.files.is_empty()) {
                let text = format!(
                    "the sidecars are those of another `{name}`, as if `{option}` were not set. \
                     Say whether it is with `Builder::cfg`"
                );
                self.warn(body, span, &text);
            }
            return Ok(());
        }
        let mut folder = self.folder.to_owned();
        for number in 2.. {
            if bundle.files.iter().all(|(file, _)| !self.files.contains_key(&folder.join(file))) {
                break;
            }
            folder = self.folder.join(number.to_string());
        }
        if folder != self.folder {
            let place = folder.display();
            self.warn(
                body,
                span,
                &format!(
                    "another spec is named `{name}`, so the sidecars of this one are in {place}"
                ),
            );
        }
        self.files.extend(bundle.files.into_iter().map(|(file, text)| (folder.join(file), text)));
        Ok(())
    }

    fn warn(&self, body: &Body, span: Span, text: &str) {
        warn(format!("{}: {text}", place(body, span, self.root).unwrap_or_default()));
    }
}
