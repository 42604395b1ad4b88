//! `timing-spec run`: feeds a trace's inputs to a spec's controller.

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use anyhow::{Result, bail};
use timing_spec_compiler::Goal;
use timing_spec_compiler::interface::{Port, Role, Type};
use timing_spec_compiler::machine::ControllerRun;

use crate::diagnostics::print_warning;
use crate::load::SpecArgs;
use crate::{trace, why};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    spec: SpecArgs,
    #[command(flatten)]
    trace: trace::Options,
    /// Prints a first column `cycle`, and only cycle 0, the cycles that differ from the one before, and the last
    #[arg(long)]
    changes: bool,
    /// In place of the table, tells which statements or which `prefer` decided an output in a cycle
    #[arg(long, value_name = "OUTPUT@CYCLE", conflicts_with = "changes")]
    why: Option<why::Asked>,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let compiled = args.spec.one(Goal::Build)?;
    let interface = &compiled.spec.interface;
    let Some(controller) = compiled.accepted().and_then(|design| design.controller.as_ref()) else {
        bail!("`{}` has no outputs, and so no controller: use `monitor`", interface.name);
    };
    if let Some(asked) = &args.why {
        why::run(&compiled.spec, asked, &args.trace, args.spec.budget(&compiled))?;
        return Ok(ExitCode::SUCCESS);
    }
    // The signals are in the order of their roles, so these are the first.
    let inputs = interface.signals_of(Role::Input).count();
    let shown = interface.ports.iter().filter(|port| port.role != Role::Hidden);
    let phases = interface.phases.iter().map(|block| block.name.clone());
    let names: Vec<String> = shown.map(ToString::to_string).chain(phases).collect();
    let outputs: Vec<&Port> = interface.ports_of(Role::Output).map(|(_, port)| port).collect();

    let out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let mut rows = Rows { out, only_changes: args.changes, cycles: 0, last: Vec::new(), shown: 0 };
    let mut sample = vec![false; interface.signals.len()];
    let mut row = Vec::new();
    let mut run = ControllerRun::new(controller);
    let mut broken = None;
    trace::read(&args.trace, interface, &[Role::Input], |stretch| {
        // Not sooner, so that a trace that is refused at once prints nothing.
        if stretch.first_cycle == 0 {
            rows.header(&names)?;
        }
        if stretch.after_reset {
            run = ControllerRun::new(controller);
        }
        sample[..inputs].copy_from_slice(stretch.sample);
        let mut offset = 0;
        run.hold(&mut sample, stretch.cycles, |sample, phases, is_broken, cycles| {
            if is_broken && broken.is_none() {
                broken = Some((stretch.first_cycle + offset, stretch.place(offset)));
            }
            offset += cycles;
            row.clear();
            for (port, &value) in interface.ports.iter().zip(stretch.values) {
                cell(&mut row, &port.ty, value);
            }
            for port in &outputs {
                cell(&mut row, &port.ty, port.decode(|bit| sample[bit.index()]));
            }
            for (block, &phase) in interface.phases.iter().zip(phases) {
                let name = block.of.names().take(phase + 1).last().unwrap_or_default();
                row.extend(name.bytes().chain([b',']));
            }
            row.pop();
            row.push(b'\n');
            rows.add(&row, cycles)
        })?;
        Ok(())
    })?;
    rows.finish()?;
    if let Some((cycle, place)) = broken {
        print_warning(&format!(
            "the inputs break an assumption at cycle {cycle} ({place}): from there the controller \
             owes only the `ensure` statements"
        ));
    }
    Ok(ExitCode::SUCCESS)
}

/// Adds a value and a comma.
#[inline]
fn cell(row: &mut Vec<u8>, ty: &Type, value: i128) {
    match ty {
        Type::Bool => row.push(b'0' + value as u8),
        _ => row.extend(ty.show(value).bytes()),
    }
    row.push(b',');
}

/// Prints the table.
struct Rows<W> {
    out: W,
    only_changes: bool,
    /// How many have been added.
    cycles: u64,
    /// For `only_changes`, the row that was printed last, and its cycle.
    last: Vec<u8>,
    shown: u64,
}

impl<W: Write> Rows<W> {
    fn header(&mut self, names: &[String]) -> io::Result<()> {
        writeln!(self.out, "{}{}", if self.only_changes { "cycle," } else { "" }, names.join(","))
    }

    /// Adds so many cycles of one row, which has its line end.
    fn add(&mut self, row: &[u8], cycles: u64) -> io::Result<()> {
        if !self.only_changes {
            (0..cycles).try_for_each(|_| self.out.write_all(row))?;
        } else if row != self.last {
            row.clone_into(&mut self.last);
            self.show(self.cycles)?;
        }
        self.cycles += cycles;
        Ok(())
    }

    fn show(&mut self, cycle: u64) -> io::Result<()> {
        self.shown = cycle;
        write!(self.out, "{cycle},")?;
        self.out.write_all(&self.last)
    }

    fn finish(mut self) -> io::Result<()> {
        if self.only_changes && self.shown + 1 < self.cycles {
            self.show(self.cycles - 1)?;
        }
        self.out.flush()
    }
}
