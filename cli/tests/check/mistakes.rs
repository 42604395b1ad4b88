use crate::check;

#[track_caller]
fn refused(items: &str, parts: &[&str]) {
    let outcome = check(
        &format!("spec S {{ input ready, bus[2]; output go; hidden wet;\n{items}\n}}"),
        "--json",
    );
    assert_eq!(outcome.says(2, parts).out, "");
    assert_eq!(outcome.err.matches("error").count(), 1, "{}", outcome.err);
}

#[test]
fn names() {
    refused(
        "require a: [[redy]];",
        &["unknown name `redy`", "did you mean `ready`?", "s.tspec:2:14"],
    );
    refused("require a: lag(ready, go, 1);", &["did you mean `lags`?"]);
    refused("require a: go; ensure a: go;", &["`a` is declared twice"]);
    refused("const ready = 1;", &["`ready` is declared twice"]);
    refused("require a: bus[2];", &["there is no `bus[2]`"]);
    refused("prefer a: wet => go;", &["may not mention the hidden signal `wet`"]);
    refused("def f(x) = g(x); def g(x) = f(x);", &["is recursive"]);
    refused("input pt;", &["`pt` is a keyword"]);
}

#[test]
fn kinds() {
    refused("require a: ready ^ <go>;", &["bare proposition", "`<ready>`", "`[[ready]]`"]);
    refused("require a: lags(ready, go);", &["`lags(p, q, n)` takes 3 arguments, but 2 are given"]);
    refused(
        "require a: lags(ready, go, wet);",
        &["expected a number", "argument `n` of `lags(p, q, n)`", "s.tspec:2:28"],
    );
    refused("require a: bus;", &["found an array"]);
    refused("require a: exists z. [[prev(z)]];", &["only declared signals"]);
}

#[test]
fn habits_from_other_notations() {
    refused("require a: ready & go;", &["conjunction is `&&`"]);
    refused("require a: ready or go;", &["disjunction is `||`"]);
    refused("require a: always(ready => go);", &["owed at every cycle"]);
    refused("require a: ready => eventually(go);", &["needs a deadline"]);
    refused("require a: ready => next(go);", &["`prev(p) => q`"]);
    refused("assert a: ready => go;", &["a `require` or an `ensure`"]);
    refused("input stop: boll;", &["did you mean `bool`?"]);
    refused("tick = 1ms; require a: ubound(go, 5 ms);", &["no space before its unit"]);
}

#[test]
fn diagrams() {
    refused(r#"observe a: diagram { go: "01z0"; };"#, &["`z` is no waveform cell", "s.tspec:2:29"]);
    refused(
        r#"observe a: diagram { go: "<u>1"; v - u = 1; };"#,
        &["the marker `v` is drawn nowhere"],
    );
    refused(
        "observe a: implies(<u> ~> <u> : {u});",
        &["`u` is placed only by an operand that is matched later"],
    );
}

#[test]
fn numbers() {
    refused("require a: ubound(go, 1 - 2);", &["is -1, and may not be negative"]);
    refused("require a: ubound(go, 1 / 0);", &["divides by zero"]);
    refused("require a: ubound(go, 5ms);", &["the spec has no tick"]);
    refused(
        "tick = 100us; require a: ubound(go, 250us);",
        &["`floor(250us)` (2 ticks, `200us`)", "`ceil(250us)` (3 ticks, `300us`)"],
    );
    refused("tick = 1ms; require a: ubound(go, 7ms / 2);", &["between 3 and 4 ticks"]);
}

#[test]
fn several_come_in_one_run() {
    let spec = "spec S { input p\n require a: [[p]];\n require b: qq; require c: <p> ^; def unused(x) = <y>; }";
    check(spec, "").says(2, &["expected `;`, found `require`", "found `;`"]);
    let spec = "spec S { input p; require b: qq; require c: <p> ^; def unused(x) = <yy>; }";
    check(spec, "").says(2, &["unknown name `qq`", "found `;`", "unknown name `yy`"]);
}
