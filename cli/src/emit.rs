//! `timing-spec emit`.

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::bail;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use timing_spec_compiler::Format;
use timing_spec_compiler::Goal;

use crate::load::SpecArgs;
use crate::{diagnostics, output};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    spec: SpecArgs,
    /// The language, or several with commas between them
    #[arg(long, value_name = "FORMAT", required = true, value_delimiter = ',', value_parser = format())]
    to: Vec<Format>,
    /// The folder to write to, which is made if it is missing
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

fn format() -> impl TypedValueParser<Value = Format> {
    let names = PossibleValuesParser::new(Format::ALL.iter().map(|format| format.name()));
    names.try_map(|name| {
        Format::ALL.iter().copied().find(|format| format.name() == name).ok_or("no such format")
    })
}

pub fn run(mut args: Args) -> anyhow::Result<ExitCode> {
    args.to.sort_by_key(|format| format.name());
    args.to.dedup();
    let goal = args.to.iter().map(|format| format.goal()).max().unwrap_or(Goal::Lower);
    let source = args.spec.file.canonicalize().ok();
    let mut files: Vec<(PathBuf, String)> = Vec::new();
    for compiled in args.spec.accepted(goal)? {
        for &format in &args.to {
            let own = format.files(&compiled)?;
            if own.is_empty() {
                diagnostics::print_note(&format!(
                    "`{}` has nothing to write as {}",
                    compiled.spec.interface.name,
                    format.name()
                ));
            }
            for (name, text) in own {
                let path = args.out.join(name);
                if files.iter().any(|(other, _)| *other == path) {
                    bail!(
                        "two specs would both write {}: pick one with --spec, or rename it",
                        path.display()
                    );
                }
                if source.is_some() && path.canonicalize().ok() == source {
                    bail!(
                        "{} is the spec itself: choose another folder with --out",
                        path.display()
                    );
                }
                files.push((path, text));
            }
        }
    }
    output::write_files(&files)?;
    let mut out = std::io::stdout().lock();
    files.iter().try_for_each(|(path, _)| writeln!(out, "{}", path.display()))?;
    Ok(ExitCode::SUCCESS)
}
