use serde_json::json;

use crate::{Project, check};

const TOO_FAST: &str = include_str!("../../../tests/cases/minepump_too_fast.tspec");
const LAMP: &str = "/// Café.\nspec Lamp { input on; output lit; require r: lags(on, lit, 2); }\n";

#[test]
fn the_manual_shows_the_real_error() {
    let project = Project::new(&[("tests/cases/minepump_too_fast.tspec", TOO_FAST.as_bytes())]);
    let outcome = project.run("check tests/cases/minepump_too_fast.tspec --json --save play.vcd");
    assert!(
        include_str!("../../../docs/errors.md").contains(outcome.says(1, &[]).err.trim()),
        "{}",
        outcome.err
    );
    assert_eq!(outcome.json()[0]["conflict"], json!(["interlock", "never_flooded"]));
    assert!(std::fs::read_to_string(project.path().join("play.vcd")).unwrap().contains("dh2o"));
}

#[test]
fn the_manual_shows_the_real_choice_of_registers() {
    let manual = include_str!("../../../docs/counters.md");
    let block =
        |language: &str| manual.split(language).nth(1).unwrap().split("```").next().unwrap();
    check(block("```tspec"), "").says(0, &[block("```text")]);
}

#[test]
fn json_has_the_fixed_keys() {
    let spec = &check(LAMP, "--json").says(0, &[]).json()[0];
    let fixed = ["name", "realizable", "controller_states", "conflict", "warnings"]
        .map(|key| spec[key].clone());
    assert_eq!(fixed, [json!("Lamp"), json!(true), json!(3), json!([]), json!([])]);
    let statement = &spec["statements"][0];
    assert_eq!(
        [&statement["name"], &statement["kind"], &statement["states"]],
        [&json!("r"), &json!("require"), &json!(5)]
    );
    assert_eq!(
        check("spec M { input p; observe o: p; }", "--json").json()[0]["realizable"],
        json!(null)
    );
}

#[test]
fn examples_are_shortest() {
    let examples = &check(LAMP, "--json --examples=r").json()[0]["statements"][0]["examples"];
    assert_eq!(examples["breaking"], json!({ "on": "111", "lit": "000" }));
    assert_eq!(examples["exercising"], json!({ "on": "1110", "lit": "0011" }));
    check(LAMP, "--examples=s").says(2, &["no statement `s`"]);
}

#[test]
fn a_contradiction_is_a_no_even_without_outputs() {
    let spec = "spec S { input p, q; assume a: [[p]]; require b: [[q]]; require c: ubound(p, 3); }";
    let outcome = check(spec, "--json");
    assert_eq!(
        outcome.says(1, &["no trace keeps `a` and `c` together"]).json()[0]["realizable"],
        json!(null)
    );
}

#[test]
fn doc_comments_reach_the_message() {
    let spec = "spec S { input p; output o;\n/// Follows the switch.\nrequire a: o <=> p; require b: !o; }";
    check(spec, "").says(1, &["`a` is part of the conflict: Follows the switch."]);
}

#[test]
fn an_impossible_assumption_excuses_every_requirement() {
    let outcome = check("spec S { output o; assume a: false; require r: o && !o; }", "--json");
    assert_eq!(outcome.says(1, &["`a` is unsatisfiable"]).json()[0]["realizable"], json!(true));
}

#[test]
fn files_read_the_same_however_they_were_saved() {
    let crlf = format!("\u{FEFF}{}", LAMP.replace('\n', "\r\n"));
    let utf16: Vec<u8> = crlf.encode_utf16().flat_map(u16::to_be_bytes).collect();
    let latin1: Vec<u8> = LAMP.chars().map(|c| c as u8).collect();
    let project = Project::new(&[
        ("crlf.tspec", crlf.as_bytes()),
        ("utf16.tspec", &utf16),
        ("latin1.tspec", &latin1),
    ]);
    for file in ["crlf", "utf16"] {
        assert_eq!(project.run(&format!("check {file}.tspec")).out, check(LAMP, "").out);
    }
    project.run("check latin1.tspec").says(2, &["latin1.tspec", "line 1 is not valid UTF-8"]);
}

#[test]
fn a_rust_file_has_its_specs_and_not_its_templates() {
    let rust = format!(
        "timing_spec! {{ {LAMP} }}\nfn f() {{ timing_spec::timing_spec!(spec Inner {{ input p; observe o: p; }}); }}\n\
         macro_rules! m {{ ($n:ident) => {{ timing_spec! {{ spec $n {{}} }} }} }}\nconst S: &str = \"timing_spec! {{ spec No }}\";"
    );
    let project = Project::new(&[("lib.rs", rust.as_bytes())]);
    let names = |arguments| {
        project
            .run(arguments)
            .json()
            .as_array()
            .unwrap()
            .iter()
            .map(|spec| spec["name"].clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(names("check --json lib.rs"), ["Lamp", "Inner"]);
    assert_eq!(names("check --json lib.rs --spec Inner"), ["Inner"]);
    project.run("check lib.rs --spec Other").says(2, &["only `Lamp` and `Inner`"]);
}

#[test]
fn includes_are_found_beside_the_file_or_in_the_crate() {
    let project = Project::new(&[
        ("Cargo.toml", b""),
        ("root.tspec", b"const N = 3;"),
        ("src/a.tspec", b"include \"root.tspec\"; def short(p) = ubound(p, N);"),
        ("src/main.tspec", b"include \"a.tspec\"; include \"root.tspec\"; spec S { input p; require r: short(p); }"),
        ("src/loop.tspec", b"include \"loop.tspec\"; include \"none.tspec\";"),
    ]);
    assert_eq!(project.run("check --json src/main.tspec").json()[0]["statements"][0]["states"], 6);
    project.run("check src/loop.tspec").says(2, &["includes itself", "cannot read `none.tspec`"]);
}

#[test]
fn unrelated_outputs_cost_their_sum() {
    let states = |bridges: usize| {
        let spec = format!(
            "spec S {{ const N = {bridges}; input up[N], fault[N]; output high[N], low[N];
                assume brief[i in 0..N]: ubound(fault[i], 2);
                require dead[i in 0..N]: dead_time(high[i], low[i], 3) && [[fault[i] => !high[i] && !low[i]]];
                prefer raise[i in 0..N]: high[i] <=> up[i];
                prefer lower[i in 0..N]: low[i] <=> !up[i]; }}"
        );
        check(&spec, "--json").says(0, &[]).json()[0]["controller_states"].as_u64().unwrap()
    };
    assert_eq!(states(20), 2 * states(10));
}
