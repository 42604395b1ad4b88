//! What `check` says of memory.

use crate::Project;

/// As tables, `echo` takes 64 KiB.
fn check(attribute: &str) -> crate::Outcome {
    let spec = format!(
        "{attribute} spec S {{ input p, q; require calm: lags(p, q, 2);
         observe echo: true ^ <p> ^ slen = 13; }}"
    );
    Project::new(&[("s.tspec", spec.as_bytes())]).run("check s.tspec --encoding table")
}

#[test]
fn large_tables_get_a_warning_that_names_their_statement() {
    let outcome = check("");
    outcome.says(0, &["warning[large-table]", "most of all for `echo`", "max_flash"]);
    assert!(!outcome.err.contains("`calm`"), "{}", outcome.err);
    assert_eq!(check("#[allow(large_table)]").err, "");
}

#[test]
fn max_flash_is_exact_and_replaces_the_warning() {
    let out = check("").out;
    let bytes = out.split(" bytes of tables").next().unwrap().rsplit(' ').next().unwrap();
    let bytes: u64 = bytes.parse().unwrap();
    assert_eq!(check(&format!("#[max_flash({bytes})]")).err, "");
    check(&format!("#[max_flash({})]", bytes - 1)).says(2, &["error[limit]", "for `echo`"]);
    check("#[max_flash(0)]").says(2, &["`echo` and `calm`"]);
    check("#[max_flash(4ms)]").says(2, &["a number of bytes"]);
}

#[test]
fn a_controller_is_blamed_on_the_statements_of_its_outputs() {
    let spec = b"#[max_flash(100)] spec S { input p, q; output o; require slow: lags(p, o, 200);
                 observe other: q; }";
    let outcome = Project::new(&[("s.tspec", spec)]).run("check s.tspec --encoding table");
    outcome.says(2, &["most of all for `slow`", "of the controller"]);
}

#[test]
fn max_flash_belongs_before_a_spec() {
    let spec = b"spec S { input p; #[max_flash(100)] observe o: p; }";
    Project::new(&[("s.tspec", spec)]).run("check s.tspec").says(2, &["belongs before `spec`"]);
}

#[test]
fn the_counters_of_a_controller_are_listed() {
    let spec = b"spec S { input p; output o; require slow: lags(p, o, 1_000_000); }";
    let project = Project::new(&[("s.tspec", spec)]);
    let json: serde_json::Value =
        serde_json::from_str(&project.run("check s.tspec --json").out).unwrap();
    let [counter] = &json["specs"][0]["controller_counters"].as_array().unwrap()[..] else {
        panic!("{json}")
    };
    let (name, limit) = (counter["name"].as_str().unwrap(), counter["limit"].as_u64().unwrap());
    assert!(name.starts_with("o.slow") && limit.abs_diff(1_000_000) <= 1, "{counter}");
    assert!(project.run("check s.tspec").out.contains(&format!("counter {name}, up to {limit}")));
}
