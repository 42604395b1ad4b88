//! The `timing-spec` command.
//!
//! Its exit status is 0 if all is well, 1 if the answer is no, and 2 for unusable input or a limit.

mod check;
mod diagnostics;
mod emit;
mod import;
mod load;
mod monitor;
mod output;
mod picture;
mod run;
mod trace;
mod why;

use std::io;
use std::process::ExitCode;

use clap::Parser;

/// Checks timing requirements, holds traces against them, and writes their monitors and controllers.
#[derive(Parser)]
#[command(name = "timing-spec", version)]
#[command(
    after_help = "Exit status: 0 all is well; 1 the answer is no; 2 unusable input, or a limit was reached."
)]
enum Command {
    /// Compiles a spec, and reports its errors, its warnings and the size of its machines
    Check(check::Args),
    /// Judges a trace against a spec or a WaveDrom picture, and reports what broke, and when
    Monitor(monitor::Args),
    /// Feeds a trace's inputs to a spec's controller, and prints its outputs as CSV
    Run(run::Args),
    /// Writes a spec's monitor and controller, or the spec itself, in another language
    Emit(emit::Args),
    /// Prints a WaveDrom file or a `.lhrs` file as a spec
    Import(import::Args),
    #[command(hide = true)]
    ReadFst(trace::fst::Args),
}

fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Check(args) => check::run(args),
        Command::Monitor(args) => monitor::run(args),
        Command::Run(args) => run::run(args),
        Command::Emit(args) => emit::run(args),
        Command::Import(args) => import::run(args),
        Command::ReadFst(args) => trace::fst::run(args),
    };
    result.unwrap_or_else(|error| {
        if let Some(load::Reported(status)) = error.downcast_ref() {
            return *status;
        }
        // A reader such as `head` that has seen enough needs no message.
        if error
            .downcast_ref::<io::Error>()
            .is_none_or(|error| error.kind() != io::ErrorKind::BrokenPipe)
        {
            diagnostics::print_error(&format!("{error:#}"));
        }
        ExitCode::from(2)
    })
}
