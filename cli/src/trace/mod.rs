//! Reads a trace, in whatever form it was saved, as cycles of a spec's signals.
//!
//! A [`Source`] gives the rows of a file: the levels of some columns, and when they applied.
//! `sample` turns rows into cycles. Nothing here keeps more than a row or a block, but for FST.

mod column;
mod csv;
pub mod fst;
mod input;
mod instant;
mod options;
mod pace;
mod sample;
mod session;
mod source;
mod stretch;
mod vcd;

use anyhow::{Context, Result, bail};
use timing_spec_compiler::interface::Interface;
use timing_spec_compiler::text::{listed, nearest};

use crate::diagnostics::print_warning;
use column::{Probe, Tap};
use input::{Format, Input};
pub use instant::Place;
pub use options::Options;
use pace::Pace;
use sample::{Sampler, Sampling, Wire};
use source::{Source, Timing};
pub use stretch::{Stretch, Summary};

/// Hands every cycle of the first `signals` signals of a spec to `sink`, in order.
///
/// It is an error if there is no cycle. Warnings go to standard error, whatever the outcome.
pub fn read(
    options: &Options,
    interface: &Interface,
    signals: usize,
    mut sink: impl FnMut(&Stretch) -> Result<()>,
) -> Result<Summary> {
    let probes = probes(options, interface, signals)?;
    let mut warnings = Vec::new();
    let mut sink_failed = false;
    let mut sink = |stretch: &Stretch| sink(stretch).inspect_err(|_| sink_failed = true);
    let outcome = read_probes(options, interface, &probes, &mut warnings, &mut sink);
    for warning in &warnings {
        print_warning(&format!("{}: {warning}", options.trace_name()));
    }
    let summary = if sink_failed { outcome? } else { outcome.context(options.trace_name())? };
    Ok(Summary { warnings, ..summary })
}

fn read_probes(
    options: &Options,
    interface: &Interface,
    signals: &[(String, Probe)],
    warnings: &mut Vec<String>,
    sink: &mut impl FnMut(&Stretch) -> Result<()>,
) -> Result<Summary> {
    let controls = [("--reset", &options.reset), ("--clock", &options.clock)];
    let controls = controls.into_iter().filter_map(|(flag, probe)| Some((flag, probe.as_ref()?)));
    let signal_probes = signals.iter().map(|(name, probe)| (name.as_str(), probe));
    let probes: Vec<(&str, &Probe)> = signal_probes.chain(controls).collect();

    let (input, progress) = Input::open(&options.trace)?;
    let is_table = input.format == Format::Csv;
    let mut source = open(input, &probes, options)?;
    let taps = find_all(source.as_ref(), &probes)?;
    let timing = source.select(&taps)?;
    let sampling = sampling(options, interface, timing, source.as_ref(), warnings)?;

    let wire = |(&(user, probe), tap): (&(&str, &Probe), &Tap)| {
        let column = tap.name(source.columns());
        let name = match user {
            "--reset" | "--clock" => format!("the {} `{column}`", &user[2..]),
            _ if user == column => format!("`{user}`"),
            _ => format!("`{user}` (`{column}`)"),
        };
        Wire { name, inverted: probe.inverted }
    };
    let wires = probes.iter().zip(&taps).map(wire).collect();
    let sampler = Sampler::new(wires, signals.len(), options, is_table, warnings, sink);
    let outcome = sampler.run(source.as_mut(), sampling);
    warnings.extend(source.warnings());
    drop(progress);
    outcome
}

fn open<'a>(
    input: Input,
    probes: &[(&str, &Probe)],
    options: &'a Options,
) -> Result<Box<dyn Source + 'a>> {
    if options.time.is_some() && input.format != Format::Csv {
        bail!("--time names a column of a CSV file, and this trace has times of its own");
    }
    Ok(match input.format {
        Format::Csv => {
            let wanted = probes.iter().map(|&(_, probe)| probe).chain(&options.time);
            Box::new(csv::Table::open(input.reader, &wanted.collect::<Vec<_>>(), options)?)
        }
        Format::Vcd => Box::new(vcd::Dump::open(input.reader, options)?),
        Format::Fst => Box::new(fst::Dump::open(input.stored(&options.trace)?, options)?),
        Format::Session => {
            Box::new(session::Session::open(input.stored(&options.trace)?, options)?)
        }
    })
}

/// Each signal's name, and where to look for it.
fn probes(
    options: &Options,
    interface: &Interface,
    signals: usize,
) -> Result<Vec<(String, Probe)>> {
    let all = &interface.signals;
    let names: Vec<String> = all.iter().map(ToString::to_string).collect();
    for (index, (mapped, _)) in options.map.iter().enumerate() {
        if !names.contains(mapped) && !all.iter().any(|signal| signal.name == *mapped) {
            let hint = match nearest(mapped, names.iter().map(String::as_str)) {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("it has {}, and the form is --map SIGNAL=COLUMN", listed(&names)),
            };
            bail!("--map: the spec has no signal `{mapped}`: {hint}");
        }
        if options.map[..index].iter().any(|(earlier, _)| earlier == mapped) {
            bail!("--map: `{mapped}` is mapped twice");
        }
    }
    let mapped = |name: &str| options.map.iter().find(|(key, _)| key == name).map(|(_, to)| to);
    let probes = all.iter().zip(names).take(signals).map(|(signal, name)| {
        let probe = match (mapped(&name), mapped(&signal.name), signal.element) {
            (Some(probe), ..) => probe.clone(),
            (None, Some(bus), Some(element)) => bus.bit(element),
            _ => Probe::named(&name),
        };
        (name, probe)
    });
    Ok(probes.collect())
}

/// Finds every probe, or reports the first few that cannot be found.
fn find_all(source: &dyn Source, probes: &[(&str, &Probe)]) -> Result<Vec<Tap>> {
    const MOST_REPORTED: usize = 5;
    let columns = source.columns();
    let (mut taps, mut errors) = (Vec::new(), Vec::new());
    for &(user, probe) in probes {
        let shorter = source.omits_top_scope().then(|| probe.below_top_scope(columns)).flatten();
        match shorter.as_ref().unwrap_or(probe).find(columns, user) {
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
    let unmapped = probes.iter().zip(&taps).filter(|((user, probe), _)| *user == probe.name);
    let mut users = std::collections::HashMap::new();
    for ((user, _), tap) in unmapped {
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
