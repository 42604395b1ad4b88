//! Counters, delays and windows with very large bounds.

use timing_spec_compiler::emit::{dot, lustre, smv, verilog};
use timing_spec_compiler::machine::{Design, Memory};

use crate::bench::{Bench, Cycle};
use crate::machines::{observing, parity, register};
use crate::tools::Folder;

fn design(memory: Memory, at_least: u32) -> Design {
    observing("Long", 1, vec![register(memory, at_least)])
}

fn counter(limit: u32) -> Design {
    design(Memory::Counter { limit }, limit)
}

fn delay(length: u32) -> Design {
    design(Memory::Delay { length }, 1)
}

fn window(length: u32, count: u32) -> Design {
    design(Memory::Window { length, count }, count)
}

/// The bytes of the monitor in Verilog, SMV, Lustre and dot.
fn sizes(design: &Design) -> [Option<usize>; 4] {
    let all =
        [verilog::files(design), smv::files(design), lustre::files(design), Ok(dot::files(design))];
    all.map(|files| files.ok().map(|files| files[0].1.len()))
}

#[test]
fn text_hardly_grows_with_a_bound() {
    let short = |design: Design| sizes(&design).map(|size| size.map(|bytes| bytes < 4000));
    assert_eq!(short(counter(u32::MAX)), [Some(true); 4]);
    assert_eq!(short(window(u32::MAX, 3)), [Some(true); 4]);
    assert_eq!(short(delay(1_000_000)), [Some(true), None, Some(true), Some(true)]);
    assert_eq!(short(window(1_000_000, 500_000)), [Some(true), None, Some(true), Some(true)]);
    assert_eq!(short(delay(u32::MAX)), [None, None, None, Some(true)]);
}

#[test]
fn text_is_linear_in_the_nodes() {
    for (small, large) in sizes(&parity(64)).into_iter().zip(sizes(&parity(640))) {
        assert!(large.unwrap() < 12 * small.unwrap());
    }
}

#[test]
fn a_line_that_is_too_long_is_explained() {
    let message = smv::files(&delay(1_000_000)).unwrap_err().to_string();
    assert!(message.starts_with("`o0` must remember 1000000 samples, and the limit in SMV is "));
}

/// The largest counter, started two cycles short of its limit by an edit of its text: it must
/// arrive, stay, and start again.
fn nearly_full(files: &mut [(String, String)], zero: &str, start: &str) -> Bench {
    assert!(files[0].1.contains(zero));
    files[0].1 = files[0].1.replacen(zero, start, 1);
    let cycle =
        |(feed, full)| Cycle { inputs: vec![feed == 1], outputs: vec![false, false, full == 1] };
    let trace = [0, 0, 0, 0, 1, 0, 0].into_iter().zip([0, 0, 1, 1, 1, 0, 0]).map(cycle);
    Bench { part: "monitor", traces: vec![trace.collect()] }
}

#[test]
fn the_largest_counter_fits_the_int_of_lustre() {
    let mut files = lustre::files(&counter(u32::MAX)).unwrap();
    let bench = nearly_full(&mut files, "(-2147483647 - 1) ->", "2147483645 ->");
    let printed = crate::lustre::simulate(bench.module(&files, "lus"), &bench);
    bench.expect("Long", &mut printed.lines());
}

#[test]
#[ignore = "needs iverilog and NuSMV"]
fn the_largest_counter_reaches_its_limit() {
    let mut files = verilog::files(&counter(u32::MAX)).unwrap();
    let bench = nearly_full(&mut files, "count = 32'd0", "count = 32'd4294967293");
    let folder = Folder::new("bounds", "counter", &files);
    bench.expect("Long", &mut crate::verilog::simulate(&folder, "long_monitor", &bench).lines());

    let mut files = smv::files(&counter(u32::MAX)).unwrap();
    let bench = nearly_full(&mut files, "count) := 0ud32_0", "count) := 0ud32_4294967293");
    assert!(crate::smv::agrees(&folder, bench.module(&files, "smv"), &bench));
}

#[test]
#[ignore = "needs verilator and NuSMV"]
fn tools_take_long_lines() {
    let folder = Folder::new("bounds", "lines", &verilog::files(&delay(1 << 28)).unwrap());
    folder.run("verilator", &["--lint-only", "-Wall", "long_monitor.v"]);
    for design in [delay(1000), window(u32::MAX, 8), window(400, 200)] {
        let (files, bench) = (smv::files(&design).unwrap(), Bench::all(&design, 1, 30).remove(0));
        assert!(crate::smv::agrees(&folder, bench.module(&files, "smv"), &bench));
    }
}
