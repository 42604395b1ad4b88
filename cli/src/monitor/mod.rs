//! `timing-spec monitor`: judges a trace against a spec.

mod history;
mod hold;
mod judge;
mod report;

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use timing_spec_compiler::Goal;
use timing_spec_compiler::interface::Role;
use timing_spec_compiler::machine::Verdict;
use timing_spec_compiler::text::listed;

use crate::diagnostics::print_note;
use crate::load::SpecArgs;
use crate::output::{TraceFormat, write_files};
use crate::{import, picture, trace};
use judge::Judge;
use report::{Doubt, Report, caption};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    spec: SpecArgs,
    /// Prints the result as JSON
    #[arg(long)]
    json: bool,
    /// Saves the waveform of the breach that decided the verdict, as FILE.svg or FILE.vcd
    #[arg(long, value_name = "FILE")]
    save: Vec<PathBuf>,
    /// Gives exit status 1 also if a statement is left so, though the verdict is `ok`
    #[arg(long, value_name = "OUTCOME", value_delimiter = ',')]
    fail_on: Vec<Doubt>,
    #[command(flatten)]
    trace: trace::Options,
    #[command(flatten)]
    reading: import::Reading,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let formats: Vec<_> =
        args.save.iter().map(|path| TraceFormat::of(path)).collect::<Result<_>>()?;
    if let Some(path) = args.save.iter().find(|path| args.trace.is_at(path)) {
        bail!("--save {} would overwrite the trace", path.display());
    }
    if picture::is_picture(&args.spec.file) {
        let save = args.save.into_iter().zip(formats).collect();
        return picture::run(&args.spec.file, &args.reading, &args.trace, args.json, save);
    }
    args.reading.refuse_any()?;
    let compiled = args.spec.one(Goal::Monitor)?;
    let design = compiled.design.as_ref().context("the spec has no monitor")?;
    let interface = &design.interface;

    let monitors = design.by_statement();
    let mut judge = Judge::new(design, &monitors, &compiled.triggers, args.json);
    let summary = trace::read(&args.trace, interface, &Role::ALL, |stretch| judge.take(stretch))?;
    let report = Report { interface, findings: judge.finish(&summary), summary };

    let mut out = BufWriter::new(io::stdout().lock());
    if args.json {
        report.write_json(&mut out)?;
    } else {
        report.write_text(&mut out)?;
    }
    out.flush()?;
    save(&report, args.save.into_iter().zip(formats).collect())?;
    if report.verdict() != Verdict::Ok {
        return Ok(ExitCode::FAILURE);
    }
    let mut status = ExitCode::SUCCESS;
    for doubt in args.fail_on {
        let names = report.left(doubt);
        if !names.is_empty() {
            print_note(&format!("--fail-on {} applies to {}", doubt.word(), listed(names)));
            status = ExitCode::FAILURE;
        }
    }
    Ok(status)
}

fn save(report: &Report, files: Vec<(PathBuf, TraceFormat)>) -> Result<()> {
    let Some((_, statement, breach)) = report.decisive() else {
        for (path, _) in files {
            print_note(&format!("nothing broke, so {} is not written", path.display()));
        }
        return Ok(());
    };
    let (tick, caption) =
        (report.summary.period.or(report.interface.tick), caption(statement, breach));
    let draw = |(path, format): (PathBuf, TraceFormat)| {
        (path, format.write(&breach.waveform, tick, breach.cycle, &caption))
    };
    write_files(&files.into_iter().map(draw).collect::<Vec<_>>())
}
