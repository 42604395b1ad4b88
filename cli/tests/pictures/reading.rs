//! Each form that a WaveDrom file takes, and each refusal.

use timing_spec_compiler::Goal;
use timing_spec_compiler::syntax::wavedrom::{File, Import, Refusal};

use crate::support::{accepted, matches};

/// Imports a file with these lanes and edges, on a tick of 1 ms.
fn attempt(lanes: &str, rest: &str) -> Result<Import, Refusal> {
    File::parse(&format!("{{ signal: [{lanes}],\n{rest} }}"))?.import(
        "file",
        "1ms".parse().ok(),
        &[],
    )
}

/// The rows and constraints, without spaces or comments. The spec must compile without a warning.
fn rows(lanes: &str, rest: &str) -> String {
    let spec = attempt(lanes, rest).unwrap().spec;
    accepted(&spec, "", Goal::Build);
    let lines = spec.lines().skip_while(|line| !line.contains("observe drawn")).skip(1);
    let rows = lines.filter_map(|line| Some(line.split_once(';')?.0.replace([' ', '"', '}'], "")));
    rows.collect::<Vec<_>>().join(" ").trim().into()
}

fn notes(lanes: &str, rest: &str) -> String {
    attempt(lanes, rest).unwrap().notes.join("\n")
}

#[test]
fn cells_are_levels_or_any_value() {
    let lanes = "{name: 'a', wave: '0lLd.1hHu.xz=29'}, {name: 'bus', wave: 'x=.3'}";
    assert_eq!(rows(lanes, ""), "a:0....1....xxxxx");
    assert!(notes(lanes, "").contains("bus values are not checked: `a` and `bus`"));
    assert_eq!(rows("{name: 'a', wave: '..1.0'}", ""), "a:xxxx0");
    assert_eq!(rows("{name: 'bus', wave: '=='}", ""), "_:xx");
}

#[test]
fn groups_and_spacers_do_not_matter_and_a_short_lane_ends_free() {
    let lanes = "['bus', {name: 'a', wave: '01'}, {}, ['', {name: 'b', wave: '1..0'}]], null";
    assert_eq!(rows(lanes, ""), "a:01xx b:1..0");
    assert_eq!(rows("{wave: 'p...'}, {name: 'a', wave: '01'}", ""), "a:01xx");
}

#[test]
fn the_clock_sets_the_cycle() {
    for (clock, lane, rest, expected) in [
        ("wave: 'p..'", "wave: '010'", "", "a:010"),
        ("wave: 'lN.'", "wave: '010'", "", "a:010"),
        ("wave: 'p..', period: 2", "wave: '0.1.0.'", "", "a:010"),
        ("wave: 'p...'", "wave: '01', period: '2'", "", "a:0.1."),
        ("wave: 'p..'", "wave: '0.1...', period: 0.5", "", "a:01."),
        ("wave: 'p...', period: 0.5", "wave: '01'", "config: {hscale: 2}", "a:0.1."),
        ("wave: 'p..', phase: 0.5", "wave: '010'", "", "a:010"),
        ("wave: 'p..', period: 2, phase: 1", "wave: '01.0.'", "", "a:010"),
        ("wave: 'p..'", "wave: '010', phase: -0.2", "", "a:010"),
        ("wave: 'p..'", "wave: '010', phase: 0.15", "", "a:010"),
        ("wave: 'p..'", "wave: '010', phase: 1", "", "a:10x"),
        ("wave: 'p..'", "wave: '010', phase: -1", "", "a:x010"),
        ("wave: 'p..'", "wave: '010', phase: 2", "config: {hscale: 2}", "a:10x"),
        ("wave: 'p...'", "wave: '0101'", "config: {hbounds: [1, 3]}", "a:10"),
    ] {
        let lanes = format!("{{name: 'clk', {clock}}}, {{name: 'a', {lane}}}");
        assert_eq!(rows(&lanes, rest), expected, "{lanes}");
    }
    let two = "{name: 'slow', wave: 'p', period: 2}, {name: 'fast', wave: 'p.'}, {wave: '01'}";
    assert_eq!(rows(two, ""), "lane:01");
    assert!(notes(two, "").contains("further clocks are not checked: `slow`"));
    let bus = "{wave: 'p.'}, {wave: '==', phase: 0.5}, {name: 'a', wave: '01'}";
    assert_eq!(rows(bus, ""), "a:01");
}

/// Holds the monitor against the definition on every trace of two signals and up to six cycles.
#[test]
fn a_gap_is_one_cycle_or_more_and_as_long_in_every_lane() {
    let lanes = "{name: 'a', wave: '0|1|'}, {name: 'b', wave: '1.0x'}";
    let compiled = accepted(&attempt(lanes, "").unwrap().spec, "", Goal::Build);
    for length in 1..=6 {
        let waves: Vec<String> = (0..1 << length).map(|bits| format!("{bits:0length$b}")).collect();
        for (a, b) in waves.iter().flat_map(|a| waves.iter().map(move |b| (a, b))) {
            let drawn = (2..length.saturating_sub(1)).any(|low| {
                *a == "0".repeat(low) + &"1".repeat(length - low)
                    && b.starts_with(&("1".repeat(low) + "0"))
            });
            assert_eq!(matches(&compiled, &[a, b]), drawn, "{a} {b}");
        }
    }
}

#[test]
fn a_gap_may_be_drawn_anywhere() {
    assert_eq!(rows("{wave: 'p|.'}, {name: 'a', wave: '010'}", ""), "a:011|0");
    assert_eq!(rows("{name: 'a', wave: '010'}", "gaps: '. s'"), "a:011|0");
    assert_eq!(rows("{wave: 'p|', period: 2}, {name: 'a', wave: '0.1|'}", ""), "a:011|");
    let coarse = "{name: 'a', wave: '0|', period: 2}, {name: 'b', wave: '1.|0'}";
    assert_eq!(rows(coarse, ""), "a:0..0|<_gap1>0 b:1..1|<_gap1>0");
}

#[test]
fn nodes_become_markers() {
    let lanes = "{name: 'p', wave: '010', node: '.a.Z'}, {node: '1.α..e....'}";
    assert_eq!(rows(lanes, ""), "p:0<a>10<Z>xx _:<node_1>xx<node_u03b1>xxx<e>");
    assert_eq!(rows("{name: 'p', wave: '01', node: 'aa'}", ""), "p:0<a>1");
    assert_eq!(rows("{name: 'p', wave: '01'}, {node: '.a', phase: -0.5}", ""), "p:01 _:x<a>x");
}

#[test]
fn every_shape_of_edge_orders_its_nodes_as_drawn() {
    let shapes = " - ~ -~ ~- -| |- -|- -> ~> -~> ~-> -|> |-> -|-> <-> <~> <-~> <-|> <-|-> + <-";
    for shape in shapes.split(' ') {
        let edges = format!("edge: ['a{shape}b', ' b{shape}a  t1', 'a{shape}q']");
        let lane = "{name: 'p', wave: '01', node: 'ab'}";
        assert_eq!(rows(lane, &edges), "p:<a>0<b>1 b-a>=0 b-a>=0", "{shape}");
        assert!(notes(lane, &edges).contains("there is no node `q`"));
    }
}

#[test]
fn a_label_bounds_a_gap_exactly() {
    for (label, lengths) in [
        ("t1", 2..=9),
        ("4 cycles", 4..=4),
        ("min. 4 cycles", 4..=9),
        ("> 4 cycles", 5..=9),
        ("max 4 ms", 2..=4),
        ("< 4 cycles", 2..=3),
        ("3-5 ms", 3..=5),
    ] {
        let lane = "{name: 'p', wave: '01|0', node: '.a.b'}";
        let spec = attempt(lane, &format!("edge: ['a<->b {label}']")).unwrap().spec;
        assert!(spec.contains(&format!("; // {label}\n")));
        let compiled = accepted(&spec, "", Goal::Build);
        for high in 0..=9 {
            let wave = format!("0{}0", "1".repeat(high));
            assert_eq!(matches(&compiled, &[wave]), lengths.contains(&high), "{label}: {high}");
        }
    }
}

#[test]
fn what_is_not_checked_gets_a_note_and_causes_no_refusal() {
    for (lane, rest, note) in [
        ("{name: 'b', wave: '1.H'}", "", "where the level does not change is not checked: `b`"),
        ("{name: 'b', wave: '00'}", "", "where the level does not change is not checked: `b`"),
        ("{name: 'b', wave: 'x<=.>?'}", "", "no cell, is not checked: `b`"),
        ("{name: 'b', wave: ['pw', {d: 'M 0 0'}]}", "", "lane `b` draws a path"),
        ("{name: 'b', wave: '1', over: '1.0'}", "", "lane `b` has keys that are not read: `over`"),
        ("", "edges: ['a-b 1 cycle']", "the file has keys that are not read: `edges`"),
        ("", "foot: {text: 'tSU = 3 ns'}", "is not read: `tSU = 3 ns`"),
        ("", "gaps: '. . . . s'", "a gap outside the drawn cycles"),
        ("", "edge: ['a-b about 2 cycles']", "(unchecked-edge)"),
    ] {
        let lanes = format!("{{name: 'a', wave: '010', node: 'a.b'}}, {lane}");
        assert!(notes(&lanes, rest).contains(note), "{}", notes(&lanes, rest));
    }
    assert_eq!(notes("{name: 'a', wave: '0H.hL1'}", ""), "");
    assert_eq!(rows("{name: 'a', wave: '010'}, {wave: 'x<=.=|>x'}", ""), "a:0100|");
}

#[test]
fn names_become_identifiers_without_clashes() {
    let names = [
        ("csb[0]", "csb_0_2"),
        ("csb_0", "csb_0"),
        ("tx (w/ parity)", "tx_w_parity"),
        ("rsp", "rsp"),
        ("rsp", "rsp_3"),
        ("RSP", "RSP_4"),
        ("rsp_2", "rsp_2"),
        ("/CS", "CS_n"),
        ("<o>WE</o>", "WE_n"),
        ("D<sub>0</sub>", "D0"),
        ("3v3", "lane_3v3"),
        ("", "lane"),
        ("_", "lane__"),
        ("type", "type_"),
        ("slen", "slen_"),
        ("prêt", "prêt"),
    ];
    let lanes = names.map(|(name, _)| format!("{{name: '{name}', wave: '1'}}")).join(",");
    assert_eq!(rows(&lanes, ""), names.map(|(_, identifier)| format!("{identifier}:1")).join(" "));
}

#[test]
fn any_file_name_gives_a_spec() {
    let file = File::parse("{signal: [{name: 'a', wave: '1'}]}").unwrap();
    for stem in ["read-cycle.v2", "", "-", "8051", "self", "type", "_1", "図"] {
        accepted(&file.import(stem, None, &[]).unwrap().spec, "", Goal::Build);
    }
}

#[test]
fn text_stays_in_its_comment() {
    let hostile = r"x\n} spec Evil { \r */ /* \u202e \u001b[2J";
    let lanes = format!("{{name: '{hostile}', wave: '0=', node: 'ab'}}");
    let rest = format!("edge: ['a-b {hostile}', 'y-z {hostile}'], head: {{text: '{hostile}'}}");
    let spec = attempt(&lanes, &rest).unwrap().spec;
    assert_eq!(crate::support::body(&spec, "").specs().len(), 1);
    assert_eq!(rows(&lanes, &rest), "x_spec_Evil_2J:<a>0<b>x b-a>=0");
    assert!(!spec.contains(['\r', '\u{202E}', '\u{1B}']));
}

#[test]
fn refusals_name_the_lane_and_the_cause() {
    for (lane, cause) in [
        ("wave: '01', phase: 0.5", "its `phase`, cell 1 changes the level inside cycle 0"),
        ("wave: '0.1x', period: 0.5", "its `period`, cell 3 changes the level inside cycle 1"),
        ("wave: '0<10>1'", "`<…>` at cell 1"),
        ("wave: '0o1'", "cell 1 is `o`"),
        ("wave: 'p.', period: 1.5", "no whole number of cycles of the clock `clk`"),
        ("wave: 'p.', period: 0.5", "raise `config.hscale`"),
        ("wave: '0', period: 0.3", "raise `config.hscale`"),
        ("wave: [0, 1]", "`wave` is not a string"),
        ("wave: '01', period: -1", "`period` is not positive"),
        ("wave: '01', period: NaN", "`period` is not a number"),
        ("wave: '01', phase: 1e300", "`phase` is not a number"),
        ("wave: '01', period: 9000", "over 10000 cycles"),
        ("node: '..z', period: 9000", "over 10000 cycles"),
    ] {
        let lanes = format!("{{name: 'clk', wave: 'p.'}},\n{{name: 'bad', {lane}}}");
        let refusal = attempt(&lanes, "").unwrap_err().to_string();
        assert!(
            refusal.starts_with("line 2: lane `bad`: ") && refusal.contains(cause),
            "{refusal}"
        );
    }
}

#[test]
fn refusals_name_the_edge_and_the_cause() {
    let lanes = "{name: 'p', wave: '01.0|1', node: '.a.b.c'}, {node: '..h', phase: 0.5}";
    for (edge, cause) in [
        ("a->b min 3 cycles", "drawn only 2 cycles apart: draw a gap"),
        ("a->c max 3 cycles", "drawn 4 cycles or more apart"),
        ("a->c 4.5 ms", "the nearest are 4ms and 5ms"),
        ("a->c 9-5 cycles", "no distance meets"),
        ("a->h 1 cycle", "no whole number of cycles apart"),
    ] {
        let refusal = attempt(lanes, &format!("edge: ['{edge}']")).unwrap_err().to_string();
        let named = refusal.starts_with(&format!("line 2: edge `{edge}`: "));
        assert!(named && refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn other_files_are_refused() {
    for (text, cause) in [
        ("{reg: [{bits: 8}]}", "draws a register"),
        ("{assign: []}", "draws a circuit"),
        ("{signal: [{wave: '1', period: 9000}, {wave: '0'}, {wave: '0'}]}", "too large"),
        ("[1]", "a list of lanes"),
        ("{signal: [{}]}", "draws no cycle"),
        ("{signal: [{wave: '1'}], edge: 'a->b'}", "a list of strings"),
        (&format!("{{signal: [{}]}}", "{wave: '1'},".repeat(1001)), "at most 1000 lanes"),
    ] {
        let refusal = File::parse(text).and_then(|file| file.import("", None, &[])).unwrap_err();
        assert!(refusal.message.contains(cause), "{refusal}");
    }
}

/// Whatever imports is a spec that compiles, and whose diagram something matches.
#[test]
fn random_files_import_or_are_refused() {
    let mut random = fastrand::Rng::with_seed(6);
    let mut imported = 0;
    for _ in 0..600 {
        let mut pick = |options: &str| {
            let options: Vec<&str> = options.split(' ').collect();
            random.choice(options).unwrap().to_owned()
        };
        let lanes = [(); 3].map(|()| {
            let wave = [(); 4].map(|()| pick("0 0 1 1 . . . . | x = u p ")).concat();
            let node = [(); 5].map(|()| pick(". . . . . a b c")).concat();
            let period = pick("1 1 1 1 1 2 0.5 0 3");
            let phase = pick("0 0 0 0 0 0.1 -0.3 0.5 1 -2 9999");
            format!("{{wave: '{wave}', node: '{node}', period: {period}, phase: {phase}}}")
        });
        let (label, right) = (pick("t 2cycles >1ms <5cycles"), pick("2 4 1e99 NaN"));
        let rest = format!("edge: ['a-b {label}', 'c-a'], config: {{hbounds: [0, {right}]}}");
        if attempt(&lanes.join(","), &rest).is_ok() {
            rows(&lanes.join(","), &rest);
            imported += 1;
        }
    }
    assert!((150..550).contains(&imported), "{imported}");
}
