//! The paper's textual format.

use std::io;
use std::path::{Path, PathBuf};

use timing_spec_compiler::diagnostic::Code;
use timing_spec_compiler::machine::Machine;
use timing_spec_compiler::syntax::{Body, Files, NoFiles, lhrs};
use timing_spec_compiler::{Compiled, Goal, compile};
use timing_spec_tests::oracle::Random;

use crate::corpus::{compiled, read};

fn body(text: &str) -> Body {
    Body::from_file(Path::new("my file.lhrs"), text.as_bytes(), &mut NoFiles).remove(0)
}

fn machines(compiled: &Compiled) -> Vec<Machine> {
    let design = compiled.design.as_ref().unwrap_or_else(|| panic!("{:?}", compiled.diagnostics));
    design.monitors.iter().map(|own| Machine { name: String::new(), ..own.clone() }).collect()
}

/// `definitions` and `req formula;` in the paper's format must mean what `ours` means.
#[track_caller]
fn same(definitions: &str, formula: &str, ours: &str) {
    let body = body(&format!(
        "interface {{ input p, q, r; constant k = 2; }} {definitions} main() {{ req {formula}; }}"
    ));
    assert_eq!(body.errors, []);
    let ours = compiled(&format!("spec S {{ input p, q, r; require s: {ours}; }}"), Goal::Monitor);
    assert_eq!(machines(&compile(&body, 0, &Goal::Monitor.into())), machines(&ours[0]));
    assert!(machines(&ours[0])[0].states() > 1, "the formula is trivial");
}

#[test]
fn every_spelling_of_an_interval() {
    for (interval, range) in [
        ("3", "3..=3"),
        ("k", "2..=2"),
        ("(k + 1)", "3..=3"),
        ("[k,)", "2.."),
        ("[k,]", "2.."),
        ("(k,)", "3.."),
        ("(k,]", "3.."),
        ("[,k]", "0..=2"),
        ("(,k]", "0..=2"),
        ("[,k)", "0..2"),
        ("(,k)", "0..2"),
        ("[1, 4]", "1..=4"),
        ("(1, 4]", "2..=4"),
        ("[1, 4)", "1..4"),
        ("((k - 1), k * 2)", "2..4"),
        ("[,]", "0.."),
    ] {
        same(
            &format!("#anti a() {{ td t() {{ p: 0<u>1|<v>0; @sync: (u, v, {interval}); }} }}"),
            "a()",
            &format!("anti(diagram {{ p: \"0<u>1|<v>0\"; v - u in {range}; }})"),
        );
    }
}

#[test]
fn every_template() {
    let (a, b, c) = (
        "td a(P) P: 0<u>1;",
        "dc b(Q) { true ^ <Q>; }",
        "td c(n) { @null: <x>2|<y>; @sync:(x,y,n) }",
    );
    let (our_a, our_b) = ("diagram { p: \"01\"; }", "true ^ <!q>");
    for (template, operands, ours) in [
        ("pref", "dc a(P) scount P < 3;".into(), "pref(scount p < 3)".into()),
        ("anti", a.into(), format!("anti({our_a})")),
        ("init", [b, c].concat(), format!("init({our_b} / slen = 3)")),
        ("implies", [a, b].concat(), format!("implies({our_a} ~> {our_b})")),
        ("follows", [a, b, c].concat(), format!("follows({our_a} ~> {our_b} / slen = 3)")),
        ("triggers", [a, b, c].concat(), format!("triggers({our_a} ~> {our_b} / slen = 3)")),
    ] {
        let (operands, ours): (String, String) = (operands, ours);
        same(&format!("#{template} t(P, Q, n) {{ {operands} }}"), "t(p, !q, 3)", &ours);
    }
}

#[test]
fn definitions_outside_a_template() {
    same(
        "td pulse(P) P: 01|0; q: 2|1;",
        "!<> pulse(r)",
        r#"anti(diagram { r: "01|0"; q: "2|1"; })"#,
    );
    same("dc both { [[p]] || [[q]]; [[r]] }", "both", "([[p]] || [[q]]) && [[r]]");
    same("dc step(P) {{P}} ^ true || pt;", "step(p)", "{{p}} ^ true || pt");
    same("", "ex z. all y. [[z <=> p]] && [[z || y]] -- a remark\n", "[[p]]");
}

#[test]
fn y_is_prev_only_before_a_signal_in_a_softreq() {
    let text = "interface { softreq YYa || Yes, YYes; input a, es, Yes; } /* the\nend */";
    let expected = "pub spec MyFile {
    prefer softreq_1: prev(prev(a)) || Yes;
    prefer softreq_2: prev(Yes);
    input a, es, Yes;
    // the
    // end
}\n";
    assert_eq!(lhrs::to_tspec(Path::new("my file.lhrs"), text).unwrap(), expected);
}

fn documented(language: &str) -> String {
    let docs = read("docs/lhrs.md");
    docs.split_once(&format!("```{language}\n")).unwrap().1.split_once("```").unwrap().0.into()
}

#[test]
fn the_docs_show_what_is_converted() {
    let converted = lhrs::to_tspec(Path::new("door.lhrs"), &documented("lhrs")).unwrap();
    assert_eq!(converted, documented("tspec"));
}

#[test]
fn include_brings_a_spec_or_only_definitions() {
    struct Shelf;
    impl Files for Shelf {
        fn read(&mut self, _: &Path, name: &str) -> io::Result<(PathBuf, Vec<u8>)> {
            let patterns = "#anti never(P) { dc a(P) <P>; }".to_owned();
            Ok((
                name.into(),
                if name == "door.lhrs" { documented("lhrs") } else { patterns }.into(),
            ))
        }
    }
    let text =
        br#"include "door.lhrs"; spec S { include "more.lhrs"; input p; require r: never(p); }"#;
    let body = Body::from_file(Path::new("s.tspec"), text, &mut Shelf).remove(0);
    assert_eq!(body.specs().map(|(name, _)| name).collect::<Vec<_>>(), ["Door", "S"]);
    assert!((0..2).all(|spec| compile(&body, spec, &Goal::Build.into()).accepted().is_some()));
}

/// The text that the first error or warning points at, and its message.
fn complaint(text: &str) -> Option<(String, String)> {
    let body = body(text);
    let own =
        || (0..body.specs().len()).flat_map(|i| compile(&body, i, &Goal::Build.into()).diagnostics);
    let first = body.errors.first().cloned().or_else(|| own().next())?;
    let place = body.sources.locate_diagnostic(&first).unwrap();
    Some((place.file.text[place.bytes].into(), first.message))
}

#[test]
fn errors_and_warnings_point_into_the_file() {
    for (text, at, message) in [
        ("interface { imput p; }", "imput", "did you mean `input`?"),
        ("interface { input p; ", "{", "never closed"),
        ("interface { input p q; }", "q", "expected `;`"),
        ("interface { input p, idle; } main() { req [[p]]; }", "idle", "idle"),
        ("interface { input pump; } main() { req [[pmup]]; }", "pmup", "unknown name"),
        ("interface { input p; } main() { req ([[p]]; }", "(", "never closed"),
        ("interface { input p; } main() { req <p> req <p>; }", "req", "expected `;`"),
        ("interface { input p; } td t p: 0 7|; main() { req t; }", "0 7|", "no waveform cell"),
        (
            "interface { input p; } td t p: <u>1; @sync: (u, w, 1); main { req t; }",
            "w",
            "drawn nowhere",
        ),
        ("interface { auxvar h; output o; softreq Yh; }", "Yh", "hidden"),
        ("#implies one(P) { td a(P) P: 1; }", "one", "takes 2 operands"),
        ("#imply one(P) {}", "imply", "expected one of"),
        ("td nothing() {}", "nothing", "is empty"),
        ("#lhrs \"a\" #lhrs \"b\"", "lhrs", "second"),
        ("main() { req p → q; }", "→", "U+2192"),
    ] {
        let found = complaint(text).unwrap_or_else(|| panic!("{text}"));
        assert!(found.0 == at && found.1.contains(message), "{text}: {found:?}");
    }
}

#[test]
fn damaged_files_never_panic() {
    let text: Vec<char> = documented("lhrs").chars().collect();
    let mut random = Random::new(0);
    let mut refused = 0;
    for _ in 0..1500 {
        let mut damaged = text.clone();
        let start = random.number(0, text.len() as u32 - 1) as usize;
        let end = text.len().min(start + random.pick(&[0, 1, 1, 5, 1000]));
        let filler =
            random.pick(&["", "é", "\"", "/*", "@", "#", "{", "(", ")", ",", ";", "0x", "Y"]);
        damaged.splice(start..end, filler.chars());
        let body = body(&damaged.into_iter().collect::<String>());
        let own = (0..body.specs().len())
            .flat_map(|i| compile(&body, i, &Goal::Lower.into()).diagnostics);
        for error in own.chain(body.errors.iter().cloned()) {
            let place = body.sources.locate_diagnostic(&error).unwrap();
            assert!(place.file.text.get(place.bytes).is_some());
            refused += 1;
        }
    }
    assert!(refused > 500);
}

#[test]
#[ignore = "needs the paper's listing in $TIMING_SPEC_APPENDIX"]
fn the_listing_of_the_paper_never_pumps() {
    let path = std::env::var("TIMING_SPEC_APPENDIX").expect("TIMING_SPEC_APPENDIX is not set");
    let compiled = compile(&body(&read(&path)), 0, &Goal::Build.into());
    let [warning] = &compiled.diagnostics[..] else { panic!("{:?}", compiled.diagnostics) };
    assert_eq!(warning.code, Code::ConstantOutput);
    assert!(warning.message.contains("`PUMPON`"));
}
