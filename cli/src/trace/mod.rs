//! Reads a trace, in whatever form it was saved, as cycles of a spec's signals.
//!
//! A [`Source`] gives the rows of a file: the levels of some columns, and when they applied.
//! `sample` turns rows into cycles. Nothing here keeps more than a row or a block, but for FST.

mod column;
mod csv;
pub mod fst;
mod input;
mod instant;
mod number;
mod options;
mod pace;
mod ports;
mod sample;
mod session;
mod source;
mod stretch;
mod vcd;

use anyhow::{Context, Result, bail};
use timing_spec_compiler::interface::{Interface, Role, Type};

use crate::diagnostics::print_warning;
use column::{Column, Probe, Tap};
use input::{Format, Input};
pub use instant::Place;
pub use options::Options;
use pace::Pace;
use ports::{Typing, Wanted};
use sample::{Sampler, Sampling, Wire};
use source::{Source, Timing};
pub use stretch::{Stretch, Summary};

/// Hands every cycle of the signals of these roles to `sink`, in order. The roles are the first ones.
///
/// It is an error if there is no cycle. Warnings go to standard error, whatever the outcome.
pub fn read(
    options: &Options,
    interface: &Interface,
    roles: &[Role],
    mut sink: impl FnMut(&Stretch) -> Result<()>,
) -> Result<Summary> {
    let ports = ports::wanted(options, interface, roles)?;
    let mut warnings = Vec::new();
    let mut sink_failed = false;
    let mut sink = |stretch: &Stretch| sink(stretch).inspect_err(|_| sink_failed = true);
    let outcome = read_ports(options, (interface, roles), &ports, &mut warnings, &mut sink);
    for warning in &warnings {
        print_warning(&format!("{}: {warning}", options.trace_name()));
    }
    let summary = if sink_failed { outcome? } else { outcome.context(options.trace_name())? };
    Ok(Summary { warnings, ..summary })
}

fn read_ports(
    options: &Options,
    (interface, roles): (&Interface, &[Role]),
    ports: &[Wanted],
    warnings: &mut Vec<String>,
    sink: &mut impl FnMut(&Stretch) -> Result<()>,
) -> Result<Summary> {
    let controls = [("--reset", &options.reset), ("--clock", &options.clock)];
    let controls = controls.into_iter().filter_map(|(flag, probe)| {
        Some(Wanted { user: flag.into(), probe: probe.clone()?, ty: Type::Bool })
    });
    let controls: Vec<Wanted> = controls.collect();

    let (input, progress) = Input::open(&options.trace)?;
    let is_table = input.format == Format::Csv;
    let names: Vec<Probe> = ports.iter().chain(&controls).flat_map(Wanted::spellings).collect();
    let mut source = open(input, &names, options)?;
    let (mut probes, mut ranges) = (Vec::new(), Vec::new());
    for port in ports {
        let first = probes.len();
        probes.extend(scoped(source.as_ref(), port).wires(source.columns())?);
        ranges.push(first..probes.len());
    }
    let signals = probes.len();
    probes.extend(controls.iter().map(|control| scoped(source.as_ref(), control)));
    let taps = find_all(source.columns(), &probes)?;
    let types: Vec<Type> = probes.iter().map(|wanted| wanted.ty.clone()).collect();
    let timing = source.select(&taps, &types)?;
    let sampling = sampling(options, interface, timing, source.as_ref(), warnings)?;

    let wire = |(Wanted { user, probe, ty }, tap): (&Wanted, &Tap)| {
        let column = tap.name(source.columns());
        let name = match user.as_str() {
            "--reset" | "--clock" => format!("the {} `{column}`", &user[2..]),
            _ if *user == column => format!("`{user}`"),
            _ => format!("`{user}` (`{column}`)"),
        };
        Wire { name, inverted: probe.inverted, ty: ty.clone() }
    };
    let wires = probes.iter().zip(&taps).map(wire).collect();
    let mut typing = Typing::new(interface, roles, ranges);
    let sink = &mut |stretch: &Stretch| match &mut typing {
        Some(typing) => typing.pass(stretch, sink),
        None => sink(stretch),
    };
    let sampler = Sampler::new(wires, signals, options, is_table, warnings, sink);
    let outcome = sampler.run(source.as_mut(), sampling);
    warnings.extend(source.warnings());
    drop(progress);
    outcome
}

fn open<'a>(input: Input, names: &[Probe], options: &'a Options) -> Result<Box<dyn Source + 'a>> {
    if options.time.is_some() && input.format != Format::Csv {
        bail!("--time names a column of a CSV file, and this trace has times of its own");
    }
    Ok(match input.format {
        Format::Csv => {
            let wanted = names.iter().chain(&options.time);
            Box::new(csv::Table::open(input.reader, &wanted.collect::<Vec<_>>(), options)?)
        }
        Format::Vcd => Box::new(vcd::Dump::open(input.reader, options)?),
        Format::Fst => Box::new(fst::Dump::open(input.stored(&options.trace)?, options)?),
        Format::Session => {
            Box::new(session::Session::open(input.stored(&options.trace)?, options)?)
        }
    })
}

/// The same, without a top scope that the source leaves out.
fn scoped(source: &dyn Source, wanted: &Wanted) -> Wanted {
    let shorter = source.omits_top_scope().then(|| wanted.probe.below_top_scope(source.columns()));
    Wanted { probe: shorter.flatten().unwrap_or_else(|| wanted.probe.clone()), ..wanted.clone() }
}

/// Finds every probe, or reports the first few that cannot be found.
fn find_all(columns: &[Column], probes: &[Wanted]) -> Result<Vec<Tap>> {
    const MOST_REPORTED: usize = 5;
    let (mut taps, mut errors) = (Vec::new(), Vec::new());
    for Wanted { user, probe, ty } in probes {
        let found = if *ty == Type::Bool {
            probe.find(columns, user)
        } else {
            probe.find_whole(columns, user)
        };
        match found {
            Ok(tap) => taps.push(tap),
            Err(error) => errors.push(error),
        }
        if errors.len() == MOST_REPORTED {
            break;
        }
    }
    if !errors.is_empty() {
        bail!("{}", errors.join("\n"));
    }
    // Signals that differ only in case must not both fall back on one column.
    let unmapped = probes.iter().zip(&taps).filter(|(own, _)| own.user == own.probe.name);
    let mut users = std::collections::HashMap::new();
    for (Wanted { user, .. }, tap) in unmapped {
        if let Some(other) = users.insert(tap, user) {
            let column = tap.name(columns);
            bail!("both `{other}` and `{user}` would read `{column}`: say which does, with --map");
        }
    }
    Ok(taps)
}

/// Decides what makes a cycle. Rows that have times are never taken as evenly spaced unasked.
fn sampling(
    options: &Options,
    interface: &Interface,
    timing: Timing,
    source: &dyn Source,
    warnings: &mut Vec<String>,
) -> Result<Sampling> {
    if options.clock.is_some() {
        return Ok(Sampling::Clock);
    }
    let is_timed = !matches!(timing, Timing::Rows | Timing::Samples { is_timed: false, .. });
    let tick = interface.tick.filter(|_| is_timed && !options.per_row);
    let Some(period) = options.period.or(tick) else {
        return match timing {
            Timing::Samples { pace, .. } => Ok(Sampling::Samples(pace)),
            Timing::Rows | Timing::Rate => Ok(Sampling::Rows),
            _ if options.per_row => Ok(Sampling::Rows),
            _ => {
                // On a list of changes, that flag would get the width of every pulse wrong.
                let is_even = source.time_column().is_some_and(|column| column.is_even);
                bail!(
                    "the trace has timestamps, so its rows need not be cycles: give --clock COLUMN \
                     or --period TIME{}, or give the spec a `tick`{}",
                    if is_even { " or --per-row" } else { "" },
                    column::clock_hint(source.columns())
                )
            }
        };
    };
    match timing {
        Timing::Rows => bail!(
            "--period needs timestamps, and no column is like them: name one with --time COLUMN, \
             or leave out --period if each row is a cycle"
        ),
        Timing::NoUnit(cause) => {
            bail!("{cause}, so a period cannot be applied: give one, as in --time-unit 1ns")
        }
        Timing::GuessedSeconds(column) => warnings.push(format!(
            "`{column}` has no unit, and is read as seconds: say which it has with --time-unit"
        )),
        Timing::Samples { pace: step @ Pace::Period(_), is_timed: false }
            if Pace::of(period) != step =>
        {
            bail!(
                "the times only count the samples, so a period cannot be applied: leave out \
                 --period to take each as a cycle, or give their length with --time-unit"
            )
        }
        Timing::Samples { .. } | Timing::Rate | Timing::Stamps => {}
    }
    if let Some(tick) = tick.filter(|&tick| tick != period) {
        warnings.push(format!(
            "it is sampled every {period}, but the spec's bounds count ticks of {tick}"
        ));
    }
    Ok(Sampling::Period(period))
}
