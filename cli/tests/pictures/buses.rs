//! Lanes and rows that draw enums and integers.

use timing_spec_compiler::diagnostic::Code;
use timing_spec_compiler::emit::picture;
use timing_spec_compiler::interface::Front;
use timing_spec_compiler::machine::MonitorRun;
use timing_spec_compiler::syntax::wavedrom::File;
use timing_spec_compiler::{Compiled, Goal};

use crate::support::{accepted, attempt};

const READ: &str = "{ signal: [
    { name: 'clk', wave: 'p...' },
    { name: 'we', wave: '==.=', data: '0 1 0' },
    { name: 'op', wave: 'x3|4', data: ['READ', 'write back'] },
    { name: 'addr', wave: '0=.=', data: ['A0', '0x1F'] },
] }";
const OP: &str = "enum Op { Read, WriteBack, Idle }";
/// `we`, `op` and `addr` as drawn, with a gap of two cycles.
const DRAWN: [[i128; 3]; 5] = [[0, 2, 0], [1, 0, 7], [1, 0, 7], [1, 0, 7], [0, 1, 31]];

fn matches(compiled: &Compiled, rows: &[[i128; 3]]) -> bool {
    let interface = &compiled.spec.interface;
    let (mut front, mut bits) = (Front::new(interface), vec![false; interface.signals.len()]);
    let mut run = MonitorRun::new(compiled.accepted().unwrap());
    for row in rows.iter().chain(&[[0; 3]]) {
        front.step(row, &mut bits);
        run.step(&bits);
    }
    run.flags()[0]
}

/// For each signal, the cycles in which another value would not match.
fn checked(compiled: &Compiled) -> [String; 3] {
    assert!(matches(compiled, &DRAWN));
    [0, 1, 2].map(|signal| {
        let matters = |cycle: usize| {
            let mut rows = DRAWN;
            rows[cycle][signal] = i128::from(rows[cycle][signal] == 0);
            if matches(compiled, &rows) { '-' } else { '!' }
        };
        (0..DRAWN.len()).map(matters).collect()
    })
}

#[test]
fn a_bus_lane_is_checked_if_it_has_a_signal() {
    let spec = format!(r#"{OP} spec S {{ input we, op: Op, addr: u8; observe o: wavedrom "f"; }}"#);
    assert_eq!(checked(&accepted(&spec, READ, Goal::Build)), ["!!!!!", "-!!!!", "!!!!!"]);

    let spec = format!(
        r#"{OP} #[allow(unused_signal)] spec S {{ input a, b: Op, c: u8;
        observe o: wavedrom "f" {{ op: b; addr: _; }}; }}"#
    );
    assert_eq!(checked(&accepted(&spec, READ, Goal::Build)), ["-----", "-!!!!", "-----"]);
}

#[test]
fn a_level_that_is_named_like_a_bus_lane_stays_unchecked() {
    let spec = r#"spec S { input op; observe o: wavedrom "f" { addr: _; }; }"#;
    let compiled = attempt(spec, READ, Goal::Build);
    assert_eq!(
        compiled.diagnostics.iter().map(|d| d.code).collect::<Vec<_>>(),
        [Code::UnusedSignal]
    );
}

#[test]
fn import_declares_buses_when_asked() {
    let import = |buses| {
        let mut file = File::parse(READ).unwrap();
        if buses {
            file.declare_buses(&[]);
        }
        file.import("read", None, &[]).unwrap().spec
    };
    let spec = import(true);
    for line in ["input we;", "enum OpValue { READ, write_back, Other }", "input addr: u32;"] {
        assert!(spec.contains(line), "{spec}");
    }
    assert_eq!(checked(&accepted(&spec, "", Goal::Build)), ["!!!!!", "-!!!!", "!!!!!"]);
    assert!(import(false).contains("bus values are not checked: `we`, `op` and `addr`"));
}

#[test]
fn a_label_that_cannot_be_meant_is_reported() {
    let report = |label: &str, ty: &str| {
        let file = format!("{{ signal: [{{ name: 'x', wave: '==', data: ['01', '{label}'] }}] }}");
        let spec = format!(r#"{OP} spec S {{ input x: {ty}; observe o: wavedrom "f"; }}"#);
        let found = attempt(&spec, &file, Goal::Build).diagnostics.remove(0);
        (found.code, found.message)
    };
    let (code, message) = report("0x100", "u8");
    assert_eq!(
        (code, &*message),
        (Code::Invalid, "f: lane `x`: the label `0x100` is no value of `u8`")
    );
    assert!(report("RAED", "Op").1.contains("`RAED` is not the variant `Read`"));
    assert_eq!(report("10", "u8").0, Code::UncheckedEdge);
}

#[test]
fn a_bus_is_drawn_with_its_labels() {
    let spec = format!(
        r#"{OP} spec S {{ input op: Op, addr: u8; observe o: diagram {{
            op: "x=.=" [read, WriteBack]; addr: "==.x" ["<A&0>", _]; }}; }}"#
    );
    let spec = &accepted(&spec, "", Goal::Lower).spec;
    let json = &picture::wavedrom_files(spec)[0].1;
    assert!(json.contains(r#""wave": "x=.=", "data": ["Read", "WriteBack"]"#), "{json}");
    assert!(json.contains(r#""wave": "==.x", "data": ["<A&0>", ""]"#), "{json}");
    let svg = &picture::svg_files(spec)[0].1;
    let document = roxmltree::Document::parse(svg).unwrap();
    for label in ["Read", "WriteBack", "<A&0>"] {
        assert!(document.descendants().any(|node| node.text() == Some(label)), "{svg}");
    }
}
