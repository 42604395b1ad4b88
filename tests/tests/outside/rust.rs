//! The generated Rust, compiled with a driver.

use std::path::Path;

use timing_spec_compiler::emit::rust::source;
use timing_spec_compiler::interface::Kind;

use crate::bench::bits;
use crate::corpus::{CORPUS, Case};
use crate::tools::{Folder, root};

/// Each function takes traces with `;` between them and `,` after each sample, and prints a line of
/// ports per cycle. `kinds` has a letter per port of a statement: `o` for an `observe`.
const DRIVER: &str = r#"
use timing_spec::{Controller, Kind, Monitor, Signals, Statement, Verdict};

fn samples<S: Signals>(trace: &str) -> impl Iterator<Item = S> {
    trace.split_terminator(',').map(|bits| S::from_fn(|index| bits.as_bytes()[index] == b'1'))
}

fn levels<S: Signals>(signals: S) -> impl Iterator<Item = bool> {
    (0..S::NAMES.len()).map(move |index| signals.level(index))
}

fn print(ports: impl Iterator<Item = bool>) {
    println!("{}", ports.map(|port| if port { '1' } else { '0' }).collect::<String>());
}

fn monitor<M: Monitor>(kinds: &str, traces: &str) {
    let mut monitor = M::default();
    for trace in traces.split(';') {
        for sample in samples(trace) {
            let violated = monitor.step(sample) == Verdict::Violated;
            let excused = monitor.broken().any(|statement| statement.kind() == Kind::Assume);
            let mut broken = M::Statement::ALL.iter().map(|&statement| monitor.is_broken(statement));
            let mut observed = levels(monitor.observed());
            let flag = |kind| if kind == 'o' { observed.next() } else { broken.next() }.unwrap();
            print([violated, excused].into_iter().chain(kinds.chars().map(flag)));
        }
        monitor.reset();
    }
}

fn controller<C: Controller>(traces: &str) {
    let mut controller = C::default();
    for trace in traces.split(';') {
        for inputs in samples(trace) {
            print(levels(controller.step(inputs)).chain([controller.assumption_broken()]));
        }
        controller.reset();
    }
}
"#;

/// A block that runs the benches of a case.
fn calls(case: &Case) -> String {
    let kinds = case.design.interface.statements.iter().filter(|s| s.kind != Kind::Prefer);
    let kinds: String = kinds.map(|s| if s.kind == Kind::Observe { 'o' } else { 'b' }).collect();
    let module = case.design.interface.module();
    let calls = case.benches.iter().map(|bench| {
        let traces = bench.traces.iter().map(|t| t.iter().map(|c| bits(&c.inputs) + ",").collect());
        let traces = traces.collect::<Vec<String>>().join(";");
        match bench.part {
            "monitor" => format!("monitor::<{module}::Monitor>({kinds:?}, {traces:?});\n"),
            _ => format!("controller::<{module}::Controller>({traces:?});\n"),
        }
    });
    format!("{{\n{}{}}}\n", source(&case.design), calls.collect::<String>())
}

#[test]
#[ignore = "runs cargo and rustc"]
fn rust_agrees_on_every_cycle() {
    let main: String = CORPUS.iter().map(calls).collect();
    let folder = Folder::new("rust", "all", &[]);
    folder.write("driver.rs", &format!("{DRIVER}\nfn main() {{\n{main}}}\n"));

    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap().to_str().unwrap();
    let manifest = format!("--manifest-path={}", root().join("runtime/Cargo.toml").display());
    folder.run(env!("CARGO"), &["build", "--offline", &manifest, "--target-dir", target]);
    let runtime = format!("--extern=timing_spec={target}/debug/libtiming_spec.rlib");
    let search = format!("-Ldependency={target}/debug/deps");
    let rustc = Path::new(env!("CARGO")).with_file_name("rustc");
    folder.run(rustc, &["--edition=2024", "driver.rs", &runtime, &search]);

    let printed = folder.run(folder.0.join("driver"), &[]);
    let mut lines = printed.lines();
    for case in CORPUS.iter() {
        case.benches.iter().for_each(|bench| bench.expect(case.name(), &mut lines));
    }
}
