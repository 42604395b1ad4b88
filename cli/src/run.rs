//! `timing-spec run`: feeds a trace's inputs to a spec's controller.

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use anyhow::{Result, bail};
use timing_spec_compiler::Goal;
use timing_spec_compiler::interface::Role;
use timing_spec_compiler::machine::ControllerRun;

use crate::diagnostics::print_warning;
use crate::load::SpecArgs;
use crate::trace;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    spec: SpecArgs,
    #[command(flatten)]
    trace: trace::Options,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let compiled = args.spec.one(Goal::Build)?;
    let interface = &compiled.spec.interface;
    let Some(controller) = compiled.accepted().and_then(|design| design.controller.as_ref()) else {
        bail!("`{}` has no outputs, and so no controller: use `monitor`", interface.name);
    };
    // The signals are in the order of their roles, so these are the first.
    let inputs = interface.signals_of(Role::Input).count();
    let shown = interface.signals.iter().filter(|signal| signal.role != Role::Hidden);
    let names: Vec<String> = shown.map(ToString::to_string).collect();

    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let mut sample = vec![false; interface.signals.len()];
    let mut row = format!("{}\n", vec!["0"; names.len()].join(",")).into_bytes();
    let mut run = ControllerRun::new(controller);
    let mut broken = None;
    trace::read(&args.trace, interface, inputs, |stretch| {
        // Not sooner, so that a trace that is refused at once prints nothing.
        if stretch.first_cycle == 0 {
            writeln!(out, "{}", names.join(","))?;
        }
        if stretch.after_reset {
            run = ControllerRun::new(controller);
        }
        sample[..inputs].copy_from_slice(stretch.sample);
        for offset in 0..stretch.cycles {
            if run.step(&mut sample) && broken.is_none() {
                broken = Some((stretch.first_cycle + offset, stretch.place(offset)));
            }
            for (digit, &value) in row.iter_mut().step_by(2).zip(&sample) {
                *digit = b'0' + u8::from(value);
            }
            out.write_all(&row)?;
        }
        Ok(())
    })?;
    out.flush()?;
    if let Some((cycle, place)) = broken {
        print_warning(&format!(
            "the inputs break an assumption at cycle {cycle} ({place}): from there the controller \
             owes only the `ensure` statements"
        ));
    }
    Ok(ExitCode::SUCCESS)
}
