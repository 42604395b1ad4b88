//! A simulator's FST and its VCD of the same run must agree on every bit of every variable.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use crate::{call, fixture, show_file, tool};

/// The name of each bit that a VCD file declares.
fn bits(vcd: &Path) -> Vec<String> {
    let text = fs::read_to_string(vcd).unwrap();
    let (mut scopes, mut bits) = (Vec::new(), Vec::new());
    for declaration in text.split("$end") {
        match &declaration.split_whitespace().collect::<Vec<_>>()[..] {
            ["$scope", _, name] => scopes.push(*name),
            ["$upscope"] => drop(scopes.pop()),
            ["$var", "real", ..] => {}
            ["$var", _, width, _, name @ ..] => {
                let name = format!("{}.{}", scopes.join("."), name.concat());
                let range = name.strip_suffix(']').and_then(|name| name.rsplit_once('['));
                let ends = range.and_then(|(bus, range)| Some((bus, range.split_once(':')?)));
                match (ends, width.parse::<u32>().unwrap()) {
                    (Some((bus, (left, right))), width) => {
                        let low = left.parse::<u32>().unwrap().min(right.parse().unwrap());
                        bits.extend((low..low + width).map(|bit| format!("{bus}[{bit}]")));
                    }
                    (None, 1) => bits.push(name),
                    (None, width) => bits.extend((0..width).map(|bit| format!("{name}[{bit}]"))),
                }
            }
            _ => {}
        }
    }
    bits
}

/// Compares the whole reports, in every way of sampling and with either level for the unknown.
fn assert_twins(vcd: &Path, fst: &Path, clock: &str, bits: &[String]) {
    let (mut spec, mut maps) = (String::new(), Vec::new());
    for (index, bit) in bits.iter().enumerate() {
        write!(spec, "input s{index}; observe o{index}: s{index};").unwrap();
        maps.push(format!("--map=s{index}={bit}"));
    }
    for sampling in [&["--per-row"][..], &["--period", "3ns"], &["--clock", clock]] {
        for unknown in ["--unknown=0", "--unknown=1"] {
            let maps = maps.iter().map(String::as_str);
            let flags: Vec<_> = maps.chain(["--json", unknown]).chain(sampling.to_vec()).collect();
            let report = |path| call("monitor", &format!("spec S {{ {spec} }}"), path, b"", &flags);
            let (vcd, fst) = (report(vcd).json(), report(fst).json());
            for (index, bit) in bits.iter().enumerate() {
                let key = format!("o{index}");
                assert_eq!(vcd["observed"][&key], fst["observed"][&key], "{bit} by {sampling:?}");
            }
            assert_eq!(vcd, fst, "by {sampling:?}");
        }
    }
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn icarus() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    tool(folder, "iverilog", &[fixture("twins.v").to_str().unwrap()]);
    tool(folder, "vvp", &["a.out"]);
    let (vcd, fst) = (folder.join("dump.vcd"), folder.join("dump.fst"));
    let bits = bits(&vcd);
    assert!(bits.len() > 60, "{bits:?}");
    // The second is compressed as a whole.
    for format in ["-fst", "-fst-space"] {
        tool(folder, "vvp", &["a.out", format]);
        assert_twins(&vcd, &fst, "twins.clk", &bits);
        // The edges at 45 and 55 ns fall in the hole.
        let outcome = show_file(&fst, &["--clock", "twins.clk", "--map", "s=count[6]"]);
        assert_eq!(outcome.observed(), "000011000");
        assert!(outcome.err.contains("hole from 42 ns to 63 ns"), "{outcome:?}");
    }
}

#[test]
#[ignore = "needs GHDL"]
fn ghdl() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    tool(folder, "ghdl", &["-a", fixture("twins.vhd").to_str().unwrap()]);
    tool(folder, "ghdl", &["--elab-run", "twins", "--vcd=five.vcd", "--fst=five.fst"]);
    let (vcd, fst) = (folder.join("five.vcd"), folder.join("five.fst"));
    let mut bits = bits(&vcd);
    bits.retain(|bit| !bit.contains("steps") || bit.ends_with("[0]"));
    assert_eq!(bits.len(), 16, "{bits:?}");
    assert_twins(&vcd, &fst, "twins.clk", &bits);

    // The other bits of an integer are not in the FST: counting from 1 gives the same file.
    tool(folder, "ghdl", &["--elab-run", "twins", "-gstart=1", "--fst=one.fst"]);
    let changes = |name| {
        let text = tool(folder, "fst2vcd", &[name]);
        text.split_once("$version").unwrap().1.to_string()
    };
    assert_eq!(changes("one.fst"), changes("five.fst"));
    let flags = ["--clock", "clk", "--map", "s=steps[2]"];
    assert_eq!(show_file(&vcd, &flags).observed(), "11100001");
    show_file(&fst, &flags).refused(&["only bit 0", "--vcd"]);
}

#[test]
#[ignore = "needs Verilator"]
fn verilator() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let sources = ["twins.sv", "twins.cpp"].map(|name| fixture(name).display().to_string());
    for (trace, file) in [("--trace", "dump.vcd"), ("--trace-fst", "dump.fst")] {
        let objects = &trace[2..];
        let build = ["--cc", "--exe", "--build", trace, "--trace-structs", "--Mdir", objects];
        let unoptimized = ["-MAKEFLAGS", "OPT_FAST=-O0 OPT_GLOBAL=-O0", &sources[0], &sources[1]];
        tool(folder, "verilator", &[&build[..], &unoptimized].concat());
        tool(folder, folder.join(objects).join("Vtwins").to_str().unwrap(), &[file]);
    }
    let (vcd, fst) = (folder.join("dump.vcd"), folder.join("dump.fst"));
    let bits = bits(&vcd);
    assert!(bits.len() > 120, "{bits:?}");
    assert_twins(&vcd, &fst, "TOP.clk", &bits);
    let flags = ["--clock", "TOP.clk", "--map", "s=flags[1]"];
    assert_eq!(show_file(&fst, &flags).observed(), "000011001100");
}
