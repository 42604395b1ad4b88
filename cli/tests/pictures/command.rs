//! `import` and `emit`, as a user runs them.

use std::fs;
use std::path::Path;
use std::process::Command;

use timing_spec_compiler::emit::vcd::trace_vcd;
use timing_spec_compiler::trace::Trace;

use crate::support::root;

/// The exit status, the standard output and the standard error.
pub fn run(folder: &Path, arguments: &[&str]) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_timing-spec"));
    let output = command.args(arguments).current_dir(folder).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

/// A file of the repository, whatever line endings it was checked out with.
fn read(path: &str) -> String {
    fs::read_to_string(root().join(path)).unwrap().replace("\r\n", "\n")
}

#[test]
fn the_docs_show_what_the_commands_give() {
    let page = read("docs/diagrams.md");
    let (status, spec, notes) =
        run(root(), &["import", "docs/pictures/read.json5", "--tick", "2us"]);
    assert!(status == 0 && notes.contains("bus values are not checked: `data`"), "{notes}");
    let printed = |command: &str| run(root(), &command.split(' ').collect::<Vec<_>>()).1;
    let when = printed("import docs/pictures/read.json5 --tick 2us --when a");
    let test = printed("monitor docs/pictures/read.json5 docs/pictures/early.csv --tick 2us");
    assert!(when.contains("require drawn") && test.contains("differs"), "{when}{test}");
    for shown in
        [spec, when, test, read("docs/pictures/read.json5"), read("docs/pictures/spi.tspec")]
    {
        assert!(page.contains(&format!("\n{shown}```")), "docs/diagrams.md should show:\n{shown}");
    }

    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().to_str().unwrap();
    run(root(), &["emit", "docs/pictures/spi.tspec", "--to", "svg,wavedrom", "--out", out]);
    assert!(folder.path().join("spi_framed.json").is_file());
    assert!(
        fs::read_to_string(folder.path().join("spi_framed.svg")).unwrap()
            == read("docs/pictures/spi_framed.svg"),
        "run `timing-spec emit docs/pictures/spi.tspec --to svg --out docs/pictures`"
    );
}

#[test]
fn a_file_imports_however_it_was_saved() {
    let folder = tempfile::tempdir().unwrap();
    let import = |bytes: &[u8]| {
        fs::write(folder.path().join("a.json5"), bytes).unwrap();
        run(folder.path(), &["import", "a.json5"])
    };
    let text = read("docs/pictures/read.json5").replace("start", "départ");
    let clean = import(text.as_bytes());
    assert_eq!(clean.0, 0);
    let windows = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    let utf16 = |unit: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(unit).collect();
    let spaced = text.replace("  ", "\t\u{A0}").replace('\n', "\r\r");
    for saved in [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), spaced.into_bytes()] {
        assert_eq!(import(&saved), clean);
    }
    assert_eq!(import(windows.as_bytes()), clean);

    let latin1: Vec<u8> = text.chars().map(|character| character as u8).collect();
    let (status, spec, message) = import(&latin1);
    assert_eq!((status, &*spec), (2, ""));
    assert!(message.contains("line 3 is not valid UTF-8"), "{message}");
}

#[test]
fn a_refused_lane_can_be_left_out() {
    let folder = tempfile::tempdir().unwrap();
    let file = "{signal: [{name: 'a', wave: '01'},\n{name: 'dqs', wave: '0101', period: 0.5}]}";
    fs::write(folder.path().join("a.json5"), file).unwrap();
    let (status, spec, message) = run(folder.path(), &["import", "a.json5"]);
    assert_eq!((status, &*spec), (2, ""));
    assert!(message.contains("a.json5:2: lane `dqs`"), "{message}");
    assert!(message.contains("--leave-out dqs"), "{message}");

    let (status, spec, _) = run(folder.path(), &["import", "a.json5", "--leave-out", "dqs"]);
    assert!(status == 0 && spec.contains("input a;") && !spec.contains("input dqs;"), "{spec}");
    fs::write(folder.path().join("a.tspec"), spec).unwrap();
    assert_eq!(run(folder.path(), &["check", "a.tspec"]).0, 0);
}

#[test]
fn a_saved_trace_reads_back_by_its_clock_and_by_its_tick() {
    let folder = tempfile::tempdir().unwrap();
    let samples = [true, false, false, true, true, false].map(|level| vec![level]);
    let trace = Trace::of_levels(vec!["p".into()], &samples, 1000);
    let dump = trace_vcd(&trace, "125ns".parse().ok(), Some(1003), "a $end caption");
    fs::write(folder.path().join("t.vcd"), dump).unwrap();
    fs::write(folder.path().join("s.tspec"), "spec S { input p; observe o: p; }").unwrap();
    for sampling in ["--clock=clk", "--period=125ns"] {
        let (_, json, message) =
            run(folder.path(), &["monitor", "--json", "s.tspec", "t.vcd", sampling]);
        assert!(json.contains(r#""100110""#), "{json}{message}");
    }
}

#[test]
fn the_manual_shows_the_drawing_of_the_power_on_example() {
    let folder = tempfile::tempdir().unwrap();
    let spec = "examples/power-on/panel.tspec";
    run(root(), &["emit", spec, "--to", "svg", "--out", folder.path().to_str().unwrap()]);
    let [drawn, shown] = [folder.path(), &root().join("docs/pictures")]
        .map(|folder| fs::read_to_string(folder.join("panel_power_on.svg")).unwrap());
    assert!(drawn == shown, "run `timing-spec emit {spec} --to svg --out docs/pictures`");
}
