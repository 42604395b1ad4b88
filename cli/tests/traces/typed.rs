//! Enums and integers in traces.

use std::path::Path;

use crate::{Outcome, call, monitor};

const TYPES: &str = "enum Mode { Off, Heat, S }";

/// The values that `run` reads for one input.
fn read(ty: &str, trace: &str, flags: &[&str]) -> Outcome {
    let spec = format!(
        "{TYPES} #[allow(constant_output, unused_signal)] spec A {{ input v: {ty}; output o; }}"
    );
    call("run", &spec, Path::new("-"), trace.as_bytes(), flags)
}

#[track_caller]
fn reads(ty: &str, trace: &str, flags: &[&str], expected: &str) {
    let outcome = read(ty, trace, flags);
    let values: Vec<&str> =
        outcome.out.lines().skip(1).filter_map(|row| row.split(',').next()).collect();
    assert_eq!((&*values.join(" "), &*outcome.err), (expected, ""), "{trace}");
}

fn dump(variable: &str, values: &[&str]) -> String {
    let changes = values.iter().zip(0..).map(|(value, time)| format!("#{time}\n{value} !\n"));
    format!(
        "$timescale 1ns $end\n$var {variable} $end\n$enddefinitions $end\n{}",
        changes.collect::<String>()
    )
}

#[test]
fn a_table_has_names_and_numbers() {
    reads("Mode", "v\nS\nheat\nOFF\n1\n0x2\n", &[], "S Heat Off Heat S");
    reads("Mode", "v,note\nHeat,a\nOff,b", &[], "Heat Off");
    reads("i16", "v\n10\n-32768\n0x10\n0xFFFF\n3.0\n", &[], "10 -32768 16 -1 3");
    reads("u8", "v\n10\nff\n", &["--radix", "16"], "16 255");
    reads("u8", "v[7:0],w\nHEX,BINARY\n10,0\n", &["--radix", "2"], "16");
    reads("u64", "v\n18446744073709551615\n", &[], "18446744073709551615");
}

#[test]
fn a_short_last_number_is_kept() {
    let outcome = read("u8", "v\n100\n101\n5", &[]);
    assert!(outcome.out.ends_with("5,0\n") && outcome.err.contains("no end"), "{outcome:?}");
}

#[test]
fn a_bus_may_come_in_bits_or_as_a_slice() {
    reads("u8", "v[1],v[0],v[2]\n1,0,0\n1,1,1\n", &[], "2 7");
    reads("i8", "v_0,v_1\n1,0\n1,1\n", &[], "1 -1");
    reads("Mode", "D0,D1\n1,1\n0,0\n", &["--map", "v=!D1,D0"], "Heat S");
    let bus = dump("wire 8 ! bus [7:0]", &["b10100101", "b1"]);
    reads("u8", &bus, &["--per-row", "--map", "v=bus[7:4]"], "10 0");
    reads("u8", &bus, &["--per-row", "--map", "v=bus[7:0]"], "165 1");
    read("u8", "v[0],v[2]\n1,0\n", &[]).refused(&["has `v[2]` but no `v[1]`"]);
}

#[test]
fn a_dump_has_bits_and_strings() {
    let twelve = dump("reg 12 ! v [11:0]", &["b101", "b111111111110"]);
    reads("i16", &twelve, &["--per-row"], "5 -2");
    reads("u16", &twelve, &["--per-row"], "5 4094");
    reads("Mode", &dump("string 1 ! v", &["sheat", "soff"]), &["--per-row"], "Heat Off");
    let unknown = dump("reg 4 ! v", &["b1x"]);
    read("u8", &unknown, &["--per-row"]).refused(&["`v` is x"]);
    reads("u8", &unknown, &["--per-row", "--unknown", "1"], "3");
}

#[test]
fn a_value_outside_its_type_is_refused_where_a_cycle_sees_it() {
    read("u8", "v\n256\n", &[]).refused(&["`v` is 256", "line 2", "from 0 to 255"]);
    read("u8", "v\n-1\n", &[]).refused(&["`v` is -1"]);
    read("Mode", "v\n3\n", &[]).refused(&["from 0 to 2"]);
    read("Mode", "v\nHaet\n", &[]).refused(&["line 2", "did you mean `Heat`?"]);
    read("u8", "v\nff\n", &[]).refused(&["--radix"]);
    read("u8", "v\n1\n", &["--map", "v=!v"]).refused(&["no inverse"]);
    reads("Mode", "rst,v\n1,3\n0,1\n", &["--reset", "rst"], "Heat");
}

#[test]
fn prev_sees_each_cycle_of_a_long_row_and_nothing_before_a_reset() {
    let spec = "spec A { tick = 1ms; input v: u8; observe o: v > prev(prev(v)); }";
    let trace = "t_ms,v,rst\n0,5,0\n2,9,0\n7,0,1\n8,20,0\n9,20,0\n";
    assert_eq!(monitor(spec, trace, &["--json", "--reset", "rst"]).observed(), "001100000");
}

#[test]
fn a_report_shows_values_and_what_is_pending() {
    let spec = format!(
        "{TYPES} spec A {{ tick = 3Hz; input mode: Mode, v: i8;
            ensure cool: mode == Heat => v < 50; ensure alive: ubound(stable(v), 2s); }}"
    );
    let outcome = monitor(&spec, "t_ms,mode,v\n0,Off,-7\n334,Heat,-7\n1000,Heat,50\n", &[]);
    for part in ["│Off════════│Heat", "│-7═", "│50", "cycle 3", "cycle 10"]
    {
        assert!(outcome.out.contains(part), "no `{part}` in {outcome:?}");
    }
}

#[test]
fn a_saved_dump_reads_back() {
    let spec =
        format!("{TYPES} spec A {{ input mode: Mode, v: i8; ensure e: mode == Heat => v > -9; }}");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("saved.vcd");
    monitor(&spec, "mode,v\nOff,-9\nHeat,100\nHeat,-9\n", &["--save", path.to_str().unwrap()]);
    let again = call("monitor", &spec, &path, b"", &["--clock", "clk", "--json"]);
    assert_eq!(again.json()["broken"]["e"], 2);
}

#[test]
fn run_prints_variants() {
    let spec = format!(
        "{TYPES} spec A {{ input t: i8; output mode: Mode; ensure e: t < 0 => mode != Off; }}"
    );
    let outcome = call("run", &spec, Path::new("-"), b"t\n3\n-3\n", &[]);
    assert_eq!(outcome.out, "t,mode\n3,Off\n-3,Heat\n");
}
