//! Pictures of specs and of traces, read back with other people's parsers.

use std::process::Command;

use serde_json::Value;
use timing_spec_compiler::Goal;
use timing_spec_compiler::emit::picture::{rustdoc, svg_files, trace_svg, wavedrom_files};
use timing_spec_compiler::emit::vcd::trace_vcd;
use timing_spec_compiler::host::Expansion;
use timing_spec_compiler::spec::Spec;
use timing_spec_compiler::trace::Trace;

use crate::support::{accepted, attempt};

/// Every operator, diagrams inside formulas, and diagrams that nothing matches.
pub const FORMULAS: [&str; 11] = [
    r#"implies(diagram { p: "<u>1|<v>1|"; v - u = 20; } ~> diagram { q: "2|<v>1|"; })"#,
    r#"follows(diagram { p: "0<u>1"; } ~> diagram { q: "0|<v>1"; b: "x|<v>2"; } / slen = 16)"#,
    r#"triggers(diagram { p: "01|<fall>0"; } ~> true ^ diagram { q: "01"; } / true ^ <b>)"#,
    r#"init(diagram { p: "0|1"; } / diagram { q: "0|<a><c>1"; })"#,
    r#"pref(diagram { p: "1|0|"; } || <> diagram { q: "x|x|"; })"#,
    r#"!anti(diagram { p && !q: "0110"; _: "<a>222<c>2"; c - a in 1..=3; }) && lags(p, q, 3)"#,
    r#"exists z. (diagram { z: "01"; })* && implies(diagram { p: "1"; } ~> diagram { q: "0|1|"; })"#,
    r#"diagram { p: "<a>1<c>"; q: "<c>111<a>"; c - a < 0; }"#,
    r#"diagram { p: "<a>"; a - a = 0; }"#,
    r#"all(i in 0..2: diagram { p: "0|<m[i]>1|"; })"#,
    r#"anti(diagram { })"#,
];

const HOSTILE: &str =
    r#"</text></svg><script>alert(1)</script> "q" \ ]]> &amp; `c` [l](x) */ é $end"#;

pub fn lowered(formula: &str) -> Spec {
    accepted(&format!("spec S {{ input p, q, b; observe o: {formula}; }}"), "", Goal::Lower).spec
}

/// Each text of an SVG file, and its `x`.
fn texts(svg: &str) -> Vec<(String, i64)> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let known = ["", "svg", "title", "rect", "path", "text"];
    assert!(document.descendants().all(|node| known.contains(&node.tag_name().name())), "{svg}");
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    let x = |node: roxmltree::Node| node.attribute("x").unwrap().parse().unwrap();
    texts.map(|node| (node.text().unwrap_or("").into(), x(node))).collect()
}

fn words(svg: &str) -> String {
    texts(svg).into_iter().map(|(text, _)| text).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_picture_says_how_its_diagrams_are_used() {
    let said = [
        "whenever u v p 20 cycles then, over the same cycles v q",
        "whenever u p then, from its end v q b by the earliest end of 16 cycles",
        "then, from its start true ^ diagram q by the earliest end of true ^ <b>",
        "from the start p by the end of a, c q",
        "every prefix matches #1 || <> #2 #1 p #2 q",
        "!#1 && anti(([[p]] && slen = 3) ^ <!q>) #1 is never a c p && !q 1 to 3 cycles",
        "exists z. ((diagram)* && #1) z #1 is whenever p",
        "p q no length fits",
        "a p 0 cycles",
        "#1 && #2 m[0], m[1] #1 p #2 p",
        "never",
    ];
    for (formula, said) in FORMULAS.iter().zip(said) {
        let [(name, svg)] = &svg_files(&lowered(formula))[..] else { panic!("{formula}") };
        assert_eq!(name, "s_o.svg");
        assert!(words(svg).contains(said), "{}", words(svg));
    }
    assert_eq!(svg_files(&lowered("lags(p, q, 3)")), []);
    assert_eq!(rustdoc(&lowered("lags(p, q, 3)")), "");
}

#[test]
fn a_shared_marker_is_in_one_column() {
    let spec = lowered(r#"implies(diagram { p: "0110<v>1|"; } ~> diagram { q: "2|<v>1|0"; })"#);
    let places: Vec<_> = texts(&svg_files(&spec)[0].1).into_iter().filter(|t| t.0 == "v").collect();
    assert!(matches!(&places[..], [a, b] if a == b), "{places:?}");

    let json: Value = serde_json::from_str(&wavedrom_files(&spec)[0].1).unwrap();
    let lanes = [1, 3].map(|lane| ["wave", "node"].map(|key| &json["signal"][lane][key]));
    assert_eq!(lanes, [["01.01|.", "....v"], ["x.|.1|0", "....E"]]);
    let edges = json["edge"].as_array().unwrap();
    assert!(edges.contains(&"v-E".into()) && edges.contains(&"E-E v".into()), "{edges:?}");
}

#[test]
fn a_bound_is_shown_in_the_unit_that_it_was_given_in() {
    let spec = r#"spec S { tick = 100us; input p;
        observe o: diagram { p: "<a>1|<b>0|<c>"; b - a >= 2ms; c - b < 4; c - a < 9ms; }; }"#;
    let svg = &svg_files(&accepted(spec, "", Goal::Lower).spec)[0].1;
    assert!(words(svg).contains("≥ 2ms ≤ 3 cycles < 9ms"), "{}", words(svg));
}

#[test]
fn a_huge_statement_gets_a_sentence() {
    let spec = lowered(&format!(r#"diagram {{ p: "{}"; }}"#, "0|1|".repeat(20_000)));
    assert!(words(&svg_files(&spec)[0].1).contains("Not drawn"));
    assert!(wavedrom_files(&spec)[0].1.contains("Not drawn"));
}

#[test]
fn hostile_text_stays_text_in_a_trace() {
    let text = format!("{HOSTILE}\0\n\u{FFFF}");
    let trace = Trace::of_levels(vec![text.clone()], &[vec![true]], 0);
    let words = words(&trace_svg(&trace, Some(0), &text));
    assert_eq!(words.matches(HOSTILE).count(), 2, "{words}");

    let dump = trace_vcd(&trace, None, None, &text);
    let keywords = dump.split_whitespace().filter(|word| word.starts_with('$') && word.len() > 1);
    let expected = "comment comment timescale scope var var var upscope enddefinitions";
    let expected = expected.split(' ').flat_map(|word| [format!("${word}"), "$end".into()]);
    assert!(keywords.eq(expected), "{dump}");
}

#[test]
fn hostile_text_stays_text_in_a_picture_and_in_rustdoc() {
    let spec = format!(
        r#"pub spec S {{ input p; #[doc = {HOSTILE:?}] observe o: diagram {{ p: "01"; }}; }}"#
    );
    let compiled = attempt(&spec, "", Goal::Build);
    assert!(words(&svg_files(&compiled.spec)[0].1).contains(HOSTILE));

    let code = Expansion::new(&compiled).code;
    let (docs, _) = code.split_once("pub mod s").unwrap();
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("page.rs"), format!("{docs}pub mod s {{}}")).unwrap();
    let mut rustdoc = Command::new("rustdoc");
    rustdoc.arg(folder.path().join("page.rs")).args(["-D", "warnings", "-o"]).arg(folder.path());
    assert!(rustdoc.status().unwrap().success());
    let page = std::fs::read_to_string(folder.path().join("page/s/index.html")).unwrap();
    let svg =
        &page[page.find("<svg style").unwrap()..page.rfind("</svg>").unwrap() + "</svg>".len()];
    assert!(words(svg).contains(HOSTILE), "{svg}");
}

/// Of the user's text, only names and formulas reach a WaveDrom file.
#[test]
fn a_formula_is_not_taken_for_markup_in_wavejson() {
    let spec = r#"spec S { input b, é; observe o: anti(<b> ^ diagram { é: "01"; }); }"#;
    let text = &wavedrom_files(&accepted(spec, "", Goal::Lower).spec)[0].1;
    let json: Value = serde_json::from_str(text).unwrap();
    assert_eq!(json["edge"][0], "A+B never: <\u{200B}b> ^ diagram");
    assert_eq!(json["signal"][1]["name"], "é");
}

#[test]
fn phases_and_a_diagram_under_holds_are_drawn() {
    let spec = r#"pub spec S { input p, t: u8;
        phases step { Idle -> Busy after 3 if t < 4 && p; _ -> Idle; }
        observe o: step == Busy => holds(true ^ diagram { p: "01"; }); }"#;
    let spec = accepted(spec, "", Goal::Lower).spec;
    let files = svg_files(&spec);
    assert_eq!(Vec::from_iter(files.iter().map(|(name, _)| &**name)), ["s_o.svg", "s.step.svg"]);
    assert!(
        words(&files[0].1).contains("(step == Busy) => holds(true ^ diagram)"),
        "{}",
        files[0].1
    );
    for text in ["Idle", "Busy", "after 3 if t < 4 && p", "at once"] {
        assert!(words(&files[1].1).contains(text), "{text}");
    }
    let page = rustdoc(&spec);
    assert!(page.starts_with("# Phases\n") && page.matches("<svg").count() == 2, "{page}");
}
