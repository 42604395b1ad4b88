//! `timing-spec check`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::bail;
use serde_json::{Value, json};
use timing_spec_compiler::analysis::Examples;
use timing_spec_compiler::diagnostic::Diagnostic;
use timing_spec_compiler::emit::rust::{Size, counters, footprint};
use timing_spec_compiler::interface::Type;
use timing_spec_compiler::machine::{Controller, Design, Machine, Memory};
use timing_spec_compiler::text::counted;
use timing_spec_compiler::trace::Trace;
use timing_spec_compiler::{Compiled, Goal};

use crate::load::{Loaded, SpecArgs};
use crate::output::TraceFormat;

/// The most cycles of an example that JSON spells out.
const LONGEST_UNCUT: u64 = 1_000_000;
/// A key that is no signal's name.
const CYCLES: &str = "#cycles";

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    spec: SpecArgs,
    /// Prints the result as JSON
    #[arg(long)]
    json: bool,
    /// Shows a short trace that exercises each statement, or only the one named, and one that breaks it
    #[arg(long, value_name = "STATEMENT", num_args = 0..=1, require_equals = true)]
    examples: Option<Option<String>>,
    /// Saves the play that defeats every controller, if there is one, as FILE.svg or FILE.vcd
    #[arg(long, value_name = "FILE")]
    save: Vec<PathBuf>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let formats =
        args.save.iter().map(|path| TraceFormat::of(path)).collect::<anyhow::Result<Vec<_>>>()?;
    let bodies = args.spec.read()?;
    let mut specs = args
        .spec
        .compile(&bodies, if args.examples.is_some() { Goal::Explain } else { Goal::Check })?;
    if let Some(Some(name)) = &args.examples {
        keep_examples_of(name, &mut specs)?;
    }
    let lost = specs.iter().find_map(|spec| {
        Some((
            &spec.compiled.spec.interface,
            spec.compiled.conflict.as_ref()?.play.as_ref()?.lines.first()?,
        ))
    });
    if let Some((interface, line)) = lost {
        let last = line.trace.last_cycle();
        let caption =
            format!("{}: every choice of the controller loses at cycle {last}", interface.name);
        let texts =
            formats.iter().map(|format| format.write(&line.trace, interface.tick, last, &caption));
        crate::output::write_files(&args.save.iter().cloned().zip(texts).collect::<Vec<_>>())?;
    }

    let mut out = io::BufWriter::new(io::stdout().lock());
    let designs = specs.iter().filter_map(|spec| Some((spec, spec.compiled.design.as_ref()?)));
    if args.json {
        let specs: Vec<Value> = designs.map(|(spec, design)| to_json(spec, design)).collect();
        writeln!(out, "{:#}", json!({ "specs": specs }))?;
    } else {
        for (index, (spec, design)) in designs.enumerate() {
            write!(out, "{}", if index > 0 { "\n" } else { "" })?;
            summarize(&mut out, spec, design)?;
        }
    }
    out.flush()?;
    Ok(if specs.iter().any(Loaded::is_refuted) { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

fn keep_examples_of(name: &str, specs: &mut [Loaded<'_>]) -> anyhow::Result<()> {
    let mut found = false;
    for Loaded { compiled, .. } in specs {
        for (examples, statement) in
            compiled.examples.iter_mut().zip(&compiled.spec.interface.statements)
        {
            found |= statement.name == name;
            examples.take_if(|_| statement.name != name);
        }
    }
    if !found {
        bail!("there is no statement `{name}`");
    }
    Ok(())
}

/// For each statement, what the compiler chose for its monitor.
fn encodings(design: &Design) -> Vec<Option<String>> {
    let mut all = vec![None; design.interface.statements.len()];
    for monitor in design.by_statement() {
        all[monitor.statement] = Some(encoding(&monitor.machine));
    }
    all
}

fn encoding(machine: &Machine) -> String {
    let tables = machine.tables().map(|table| counted(table.states.len(), "state"));
    let mut parts: Vec<String> = tables.map(|states| format!("table of {states}")).collect();
    parts.extend(latches([machine]));
    let others: Vec<_> =
        machine.registers.iter().filter(|own| own.memory != Memory::LATCH).collect();
    for same in others.chunk_by(|a, b| a.memory == b.memory) {
        let registers = |noun: &str| counted(same.len(), noun);
        parts.push(match same[0].memory {
            Memory::Counter { limit } => format!("{} to {limit}", registers("counter")),
            Memory::Delay { length } => {
                format!("{} of {}", registers("shift register"), counted(length as usize, "bit"))
            }
            Memory::Window { length, .. } => {
                format!("{} of {}", registers("window"), counted(length as usize, "cycle"))
            }
        });
    }
    if parts.is_empty() { "gates".to_owned() } else { parts.join(", ") }
}

fn latches<'a>(machines: impl IntoIterator<Item = &'a Machine>) -> Option<String> {
    let registers = machines.into_iter().flat_map(|machine| &machine.registers);
    match registers.filter(|register| register.memory == Memory::LATCH).count() {
        0 => None,
        1 => Some("1 latch".to_owned()),
        count => Some(format!("{count} latches")),
    }
}

/// What a controller remembers, apart from long registers.
fn memory(controller: &Controller) -> String {
    let has_registers = controller.machines().any(|machine| !machine.registers.is_empty());
    let states =
        (controller.states() > 1 || !has_registers).then(|| counted(controller.states(), "state"));
    let counters = controller.machines().flat_map(|machine| &machine.registers);
    let counters = counters.filter(|own| matches!(own.memory, Memory::Counter { .. })).count();
    let counters = (counters > 0).then(|| counted(counters, "counter"));
    let parts: Vec<String> =
        [states, latches(controller.machines()), counters].into_iter().flatten().collect();
    if parts.is_empty() { "gates".to_owned() } else { parts.join(", ") }
}

fn to_json(spec: &Loaded<'_>, design: &Design) -> Value {
    let Loaded { body, compiled } = spec;
    let diagnostics = |errors: bool| -> Vec<Value> {
        let own = compiled.diagnostics.iter().filter(|diagnostic| diagnostic.is_error() == errors);
        let entry = |diagnostic: &Diagnostic| {
            let place = body.sources.locate_diagnostic(diagnostic).map(|place| place.to_string());
            json!({ "code": diagnostic.code.name(), "message": diagnostic.message, "place": place, "notes": diagnostic.notes, "help": diagnostic.help })
        };
        own.map(entry).collect()
    };
    let encodings = encodings(design);
    let statements = design.interface.statements.iter().enumerate().map(|(index, statement)| {
        let mut entry = json!({
            "name": statement.name,
            "kind": statement.kind.keyword(),
            "states": compiled.states[index],
            "monitor": encodings[index],
        });
        if let Some(Some(Examples { exercising, breaking })) = compiled.examples.get(index) {
            entry["examples"] = json!({ "exercising": exercising.as_ref().map(columns), "breaking": breaking.as_ref().map(columns) });
        }
        entry
    });
    let conflict = compiled.conflict.iter().flat_map(|conflict| &conflict.statements);
    let size = |size: Size| json!({ "ram_bytes": size.ram_bytes, "table_bytes": size.table_bytes });
    let footprint = footprint(design);
    json!({
        "name": design.interface.name,
        "realizable": compiled.realizable(),
        "controller_states": design.controller.as_ref().map(Controller::states),
        "controller_counters": design.controller.as_ref().map(|_| listed_counters(design)),
        "conflict": conflict.map(|&statement| compiled.spec.name(statement)).collect::<Vec<_>>(),
        "errors": diagnostics(true),
        "warnings": diagnostics(false),
        "skipped": compiled.skipped,
        "statements": statements.collect::<Vec<_>>(),
        "monitor_size": size(footprint.monitor),
        "controller_size": footprint.controller.map(size),
    })
}

fn listed_counters(design: &Design) -> Vec<Value> {
    let entry = |(name, limit)| json!({ "name": name, "limit": limit });
    counters(design).into_iter().map(entry).collect()
}

/// For each `bool` a string of 0 and 1, and for each other signal a list of its values as strings.
/// A very long trace has only the cycles that are not cut, and their numbers under [`CYCLES`].
fn columns(trace: &Trace) -> Value {
    let uncut = trace.uncut(LONGEST_UNCUT);
    let trace = uncut.as_ref().unwrap_or(trace);
    let numbers = (0..trace.samples.len()).map(|index| trace.cycle(index));
    let numbers = uncut.is_none().then(|| (CYCLES.to_owned(), numbers.collect()));
    let column = |signal: usize| {
        let ty = &trace.types[signal];
        let values = trace.samples.iter().map(|sample| ty.show(sample[signal]));
        if *ty == Type::Bool { Value::String(values.collect()) } else { values.collect() }
    };
    let columns = trace.names.iter().enumerate();
    columns.map(|(signal, name)| (name.clone(), column(signal))).chain(numbers).collect()
}

fn summarize(out: &mut impl Write, spec: &Loaded<'_>, design: &Design) -> io::Result<()> {
    let compiled = &spec.compiled;
    let verdict = match compiled.realizable() {
        Some(false) => "unrealizable",
        _ if spec.is_refuted() => "unsatisfiable",
        Some(true) => "realizable",
        None => "ok, with no outputs and so no controller",
    };
    writeln!(out, "{}: {verdict}\n", design.interface.name)?;

    let (statements, encodings) = (&design.interface.statements, encodings(design));
    let width =
        statements.iter().map(|statement| statement.name.chars().count()).fold(9, usize::max);
    writeln!(out, "  {:7}  {:width$}  {:>10}  monitor", "kind", "statement", "DFA states")?;
    for (index, statement) in statements.iter().enumerate() {
        let states =
            compiled.states[index].map_or("too many".to_owned(), |states| states.to_string());
        let monitor = encodings[index].as_deref().unwrap_or("none");
        writeln!(
            out,
            "  {:7}  {:width$}  {states:>10}  {monitor}",
            statement.kind.keyword(),
            statement.name
        )?;
    }

    let footprint = footprint(design);
    let bytes = |size: Size| {
        format!(
            "{} of RAM, {} of tables",
            counted(size.ram_bytes as usize, "byte"),
            counted(size.table_bytes as usize, "byte")
        )
    };
    writeln!(out, "\n  monitor:    {}", bytes(footprint.monitor))?;
    if let Some((controller, size)) = design.controller.as_ref().zip(footprint.controller) {
        let machines = controller.parts.len() + controller.watchers.len();
        let parts = if machines > 1 {
            format!(" in {machines} independent machines")
        } else {
            String::new()
        };
        writeln!(out, "  controller: {}{parts}, {}", memory(controller), bytes(size))?;
        for (name, limit) in counters(design) {
            writeln!(out, "    counter {name}, up to {limit}")?;
        }
    }
    show_examples(out, compiled)
}

fn show_examples(out: &mut impl Write, compiled: &Compiled) -> io::Result<()> {
    for (statement, examples) in compiled.spec.interface.statements.iter().zip(&compiled.examples) {
        let Some(Examples { exercising, breaking }) = examples else { continue };
        let headings = if statement.kind.can_break() {
            [
                ("is exercised and kept by", "is exercised and kept by no trace"),
                ("breaks at the end of", "never breaks"),
            ]
        } else {
            [
                ("holds at the end of", "never holds"),
                ("does not hold at the end of", "always holds"),
            ]
        };
        for (trace, (with, without)) in [exercising, breaking].into_iter().zip(headings) {
            match trace {
                Some(trace) => writeln!(out, "\n`{}` {with}:\n{trace}", statement.name)?,
                None => writeln!(out, "\n`{}` {without}.", statement.name)?,
            }
        }
    }
    Ok(())
}
