//! What the manual quotes of the examples and of `check` is so.

use std::path::Path;

use super::{Project, check};

fn read(file: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(file)).unwrap()
}

/// The language and the lines of each fenced block.
fn blocks(page: &str) -> Vec<(&str, Vec<&str>)> {
    let (mut lines, mut blocks) = (page.lines(), Vec::new());
    while let Some(language) = lines.find_map(|line| line.strip_prefix("```")) {
        blocks.push((language, lines.by_ref().take_while(|line| *line != "```").collect()));
    }
    blocks
}

#[test]
fn the_sleeping_loops_are_those_of_the_examples() {
    let page = read("docs/firmware.md");
    let loops = blocks(&page).into_iter().filter(|(language, _)| *language == "rust,ignore");
    let loops: Vec<Vec<&str>> = loops.map(|(_, lines)| lines).collect();
    let files = ["examples/embassy/src/control.rs", "examples/rtic/src/main.rs"];
    assert_eq!(loops.len(), files.len());
    for (quoted, file) in loops.iter().zip(files) {
        let source = read(file);
        let source: Vec<&str> = source.lines().map(str::trim).collect();
        let quoted: Vec<&str> = quoted.iter().map(|line| line.trim()).collect();
        assert!(source.windows(quoted.len()).any(|lines| lines == quoted), "{file} differs");
    }
}

/// The burner, with the lines of a `diff` replaced.
fn burner_with(diff: &[&str]) -> String {
    diff.chunks(2).fold(read("examples/burner/src/burner.tspec"), |spec, pair| {
        let (old, new) = (&pair[0][1..], &pair[1][1..]);
        assert!(spec.contains(old), "the burner has no `{old}`");
        spec.replace(old, new)
    })
}

#[test]
fn faulty_specs_get_the_messages_that_follow_them() {
    for page in ["docs/tutorial.md", "docs/controllers.md"].map(read) {
        let mut checked = 0;
        for pair in blocks(&page).windows(2) {
            let spec = match &pair[0] {
                ("tspec,faulty", lines) => lines.join("\n"),
                ("diff", lines) => burner_with(lines),
                _ => continue,
            };
            let ("text", quoted) = &pair[1] else { panic!("no message follows:\n{spec}") };
            let quoted: Vec<&str> = quoted.iter().map(|line| line.trim()).collect();
            check(&spec, "").says(quoted[0].starts_with("error").into(), &quoted);
            checked += 1;
        }
        assert!(checked > 0);
    }
}

#[test]
fn a_relight_without_a_purge_is_an_error_once_the_fan_is_defined() {
    let relight = ["-Lockout -> Idle if", "+Lockout -> Trial if"];
    check(&burner_with(&relight), "").says(0, &["realizable"]);
    let defined = [relight, ["-5s) => fan", "+5s) <=> fan"]].concat();
    check(&burner_with(&defined), "").says(1, &["error[unrealizable]", "`purged`"]);
}

#[test]
fn asking_why_gets_the_answer_that_is_quoted() {
    let page = read("docs/controllers.md");
    let block = |wanted| blocks(&page).into_iter().find(|(language, _)| *language == wanted);
    let (trace, session) = (block("csv").unwrap().1.join("\n"), block("console").unwrap().1);
    let spec = read("examples/embassy/src/compressor.tspec");
    let files = [("compressor.tspec", spec.as_bytes()), ("morning.csv", trace.as_bytes())];
    let arguments = session[0].strip_prefix("$ timing-spec ").unwrap();
    Project::new(&files).run(arguments).says(0, &session[1..]);
}
