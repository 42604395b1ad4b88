//! VCD and FST, and finding signals in them.

use std::fs;

use crate::{assert_samples, fixture, monitor, show, show_file};

const NANOSECOND: &[&str] = &["--period", "1ns"];

fn dump(body: &str) -> String {
    format!(
        "$timescale 1ns $end $var wire 1 ! s $end $var wire 1 !! clk $end $enddefinitions $end {body}"
    )
}

#[test]
fn reads_a_simulators_vcd_and_fst_alike() {
    let clocked = ["--clock", "clk", "--reset", "!rst_n", "--map"];
    for file in ["bench.vcd", "bench.fst"] {
        let path = fixture(file);
        for (column, expected) in [
            ("s=wrap", "00000100"),
            ("s=!BENCH.DUT.WRAP", "11111011"),
            ("s=dut.count[1]", "00110011"),
            ("s=count[3:0][2]", "00001111"),
            ("s=swapped[3]", "01010101"),
        ] {
            let flags = [&clocked[..], &[column]].concat();
            assert_eq!(show_file(&path, &flags).observed(), expected, "{file} {column}");
            assert_samples(fs::read(&path).unwrap(), &flags, expected);
        }
        let by_period =
            show_file(&path, &["--period", "14ns", "--unknown", "1", "--map", "s=rst_n"]);
        assert_eq!(by_period.observed(), "101111111", "{file}");

        let refusal = |column| show_file(&path, &["--clock", "clk", "--map", column]);
        refusal("s=wrap").refused(&["`bench.dut.wrap`) is x at 5 ns", "--unknown", "--reset"]);
        refusal("s=count").refused(&["is a bus", "bench.dut.count[0]"]);
        refusal("s=count[4]").refused(&["no bit 4"]);
        refusal("s=volts").refused(&["real number"]);
        refusal("s=wrpa").refused(&["no `wrpa`", "bench.dut.wrap"]);
        show_file(&path, &["--map", "s=wrap"]).refused(&["timestamps", "--clock 'bench.clk'"]);
    }
}

#[test]
fn reads_the_odd_corners_of_vcd() {
    for body in [
        "#0 0! #2 1! #3 0!\n",
        "0! #0 #2 1! #3 0!",
        "#0 $dumpvars 1! $end 0! #2 0! #2 1! #3 0!\n",
        "#0 b0 ! #1.5 b1 ! #3.0 0 !\n",
        "#0 L! $comment #1 1! $end #1 $dumpall L! $end #2 H! #3 L!\n",
    ] {
        let trace = dump(body).replace("!!", "%");
        assert_samples(&trace, NANOSECOND, "0010");
        assert_samples(
            format!("\u{FEFF}META rate: 1\r\n{}", trace.replace(' ', "\t\r\n")),
            NANOSECOND,
            "0010",
        );
    }
}

#[test]
fn does_without_the_end_of_the_definitions() {
    for start in ["$dumpvars $end #0 0!", "#0 0!", "0! #0", "b0 ! #0", "$enddefinitions #0 0!"] {
        let trace = format!("$timescale 1ns $end $var wire 1 ! s $end {start} #2 1!\n");
        assert_samples(trace, NANOSECOND, "001");
    }
}

#[test]
fn only_a_period_needs_a_timescale() {
    let trace = dump("#0 0!! 1! #1 1!! 0!\n").replace("1ns", "0ps");
    assert_samples(&trace, &["--clock", "clk"], "1");
    show(&trace, NANOSECOND).refused(&["`0ps`", "--time-unit"]);
    assert_samples(&trace, &["--period", "1ns", "--time-unit", "ns"], "10");
}

#[test]
fn a_string_is_a_level_if_it_is_a_vhdl_literal() {
    let trace = |body| dump(body).replace("wire 1 ! s", "string 0 ! s");
    assert_samples(trace("#0 sfalse ! #1 sTRUE ! #2 s'0' ! #3 s'H' !\n"), NANOSECOND, "0101");
    show(trace("#0 sidle !\n"), NANOSECOND).refused(&["`s` is the string `idle`"]);
}

#[test]
fn an_element_wins_over_the_bit_of_its_own_bus_only() {
    let trace = "$timescale 1ns $end \
        $scope module a $end $var wire 2 ! f $end $var wire 1 # \\f[0] $end $var wire 2 ! g $end \
        $scope module list $end $var wire 1 # [3] $end $upscope $end $upscope $end \
        $scope module b $end $var wire 1 # g[0] $end $upscope $end $enddefinitions $end #0 b10 ! 1#\n";
    for column in ["s=a.f[0]", "s=f[0]", "s=f[1]", "s=a.list[3]"] {
        assert_samples(trace, &["--per-row", "--map", column], "1");
    }
    show(trace, &["--per-row", "--map", "s=g[0]"]).refused(&["ambiguous"]);
}

#[test]
fn fills_a_short_vector_from_the_left() {
    let trace = "$timescale 1ns $end $var reg 4 ! v[4:1] $end $enddefinitions $end \
                 #0 b1 ! #1 b100 ! #2 bz0 ! #3 b10 !\n";
    assert_samples(trace, &["--period", "1ns", "--map", "s=v[3]", "--unknown", "1"], "0110");
    show(trace, &["--period", "1ns", "--map", "s=v[3]"]).refused(&["is z at 2 ns"]);
    assert_samples(trace, &["--period", "1ns", "--map", "s=v[1]"], "1000");
}

#[test]
fn finds_a_name_only_where_it_is_unambiguous() {
    let trace = "$timescale 1ns $end $scope module top $end \
        $scope module a $end $var wire 1 ! s $end $var wire 1 # d [0] $end $var wire 1 % d [1] $end $upscope $end \
        $scope module b $end $var wire 1 & s $end $var wire 1 ' \\odd.name$ $end $upscope $end \
        $upscope $end $enddefinitions $end #0 0! 1& 0# 1% 1'\n";
    show(trace, NANOSECOND).refused(&["ambiguous", "`top.a.s` and `top.b.s`", "--map s="]);
    for (column, expected) in
        [("s=a.s", "0"), ("s=top/b/S", "1"), ("s=d[1]", "1"), ("s=odd.name$", "1")]
    {
        assert_samples(trace, &["--period", "1ns", "--map", column], expected);
    }
    show(trace, &["--period", "1ns", "--map", "s=d"]).refused(&["no `d`"]);
    show(trace, &["--period", "1ns", "--map", "t=a.s"]).refused(&["the spec has no signal `t`"]);
}

#[test]
fn finds_the_elements_of_an_array() {
    let spec = "spec S { input req[2]; observe o: req[1] && !req[0]; }";
    let bus =
        "$timescale 1ns $end $var reg 2 ! req [1:0] $end $enddefinitions $end #0 b1 ! #1 b10 !\n";
    for (trace, flags) in [
        (bus, NANOSECOND),
        ("req[0],req[1]\n1,0\n0,1\n", &[]),
        ("req_1,req_0\n0,1\n1,0\n", &[]),
        ("port[7:0]\n0x02\n0x01\n", &["--map", "req=!port"]),
        ("a,b\n1,0\n0,1\n", &["--map", "req[0]=a", "--map", "req[1]=b"]),
    ] {
        assert_eq!(
            monitor(spec, trace, &[flags, &["--json"]].concat()).observed(),
            "01",
            "{trace}"
        );
    }
}

#[test]
fn refuses_a_dump_that_makes_no_sense() {
    show(dump("#0 0!\n#5 1!\n#4 0!\n"), NANOSECOND).refused(&["line 3", "from 5 ns to 4 ns"]);
    show(dump("#0 0!\n#5 1?\n"), NANOSECOND).refused(&["line 2", "`?`"]);
    show(dump("#0 0!\n#5 b2 !\n"), NANOSECOND).refused(&["line 2", "not made of bits"]);
    show(dump("#0 0!!\n#1\n"), NANOSECOND).refused(&["`s` has no value yet at 0 s"]);
    show(dump("#0 U!\n"), NANOSECOND).refused(&["`s` is U at 0 s"]);
    let unitless = dump("#0 0! #1 1!\n").replace("$timescale 1ns $end", "");
    show(&unitless, NANOSECOND).refused(&["$timescale", "--time-unit"]);
    assert_samples(&unitless, &["--period", "1ns", "--time-unit", "ns"], "01");
}

#[test]
fn a_cut_off_vcd_gives_a_prefix_of_the_samples() {
    let body = "#10 1! 0!!\n#12 1!! b0 !\n#14 0!! 1!\n";
    let whole = dump(body);
    for length in whole.len() - body.len() + 11..whole.len() {
        let cut = &whole[..length];
        let outcome = show(cut, NANOSECOND);
        // A cut just after a timestamp or a change cannot be told from an end.
        let observed = outcome.observed();
        assert!("11001".starts_with(&observed[..observed.len() - 1]), "{cut}: {observed}");
        if cut.ends_with(['#', 'b']) || cut.ends_with(" 1!") {
            assert!(outcome.err.contains("cut off"), "{cut}: {outcome:?}");
            assert!("11001".starts_with(&observed), "{cut}: {observed}");
        }
    }
    show(&whole[..40], NANOSECOND).refused(&["cut off"]);
}

#[test]
fn a_damaged_fst_is_refused_in_one_line() {
    let whole = fs::read(fixture("bench.fst")).unwrap();
    let flags = ["--clock", "clk", "--reset", "!rst_n", "--map", "s=wrap"];
    for length in (20..whole.len()).step_by(40) {
        let outcome = show(&whole[..length], &flags);
        outcome.refused(&["damaged or cut off"]);
        assert_eq!(outcome.err.lines().count(), 1, "{outcome:?}");
    }
    for start in (330..whole.len() - 8).step_by(8) {
        let mut damaged = whole.clone();
        damaged[start..start + 3].fill(0x7F);
        let outcome = show(damaged, &flags);
        assert!(
            matches!(outcome.status, Some(0 | 2)) && !outcome.err.contains("panick"),
            "{outcome:?}"
        );
    }
}
