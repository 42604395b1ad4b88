//! Hostile sizes. `bench/run limits` measures their time and memory.

use timing_spec_compiler::budget::Budget;
use timing_spec_compiler::diagnostic::Code;
use timing_spec_compiler::syntax::Body;
use timing_spec_compiler::{Compiled, Goal, Options, compile};

use crate::check;

fn spec(items: &str) -> String {
    format!("#[allow(unused_signal)] spec S {{ input p, q, a[64]; {items} }}")
}

fn within(steps: u64, items: &str) -> Compiled {
    let options =
        Options { goal: Goal::Check, budget: Some(Budget::steps(steps)), ..Options::default() };
    compile(&Body::from_text(&spec(items)), 0, &options)
}

#[test]
fn depth_is_refused_and_length_is_not() {
    for (open, close) in
        [("(", ")"), ("!", ""), ("<>", ""), ("anti(", ")"), ("exists z.", ""), ("scount !", "")]
    {
        let deep = format!("require x: {}<p>{};", open.repeat(50_000), close.repeat(50_000));
        check(&spec(&deep), "").says(2, &["nested more than 128 deep"]);
    }
    for operator in ["&&", "||", "=>", "<=>"] {
        check(
            &spec(&format!("observe x: {};", ["[[p]]", "<q>"].repeat(10_000).join(operator))),
            "",
        )
        .says(0, &[]);
    }
}

#[test]
fn the_deepest_nesting_fits_a_small_stack() {
    let deepest = format!("observe x: {}<p>{};", "anti(".repeat(126), ")".repeat(126));
    let parse = move || within(1_000_000, &deepest).diagnostics;
    assert_eq!(
        std::thread::Builder::new()
            .stack_size(256 << 10)
            .spawn(parse)
            .unwrap()
            .join()
            .unwrap()
            .iter()
            .filter(|d| d.is_error())
            .count(),
        0
    );
}

#[test]
fn expansion_is_bounded() {
    let chain = |count: usize, body: &str| -> String {
        (0..count)
            .map(|n| format!("def d{}(x) = {};", n + 1, body.replace('D', &format!("d{n}"))))
            .collect()
    };
    let doubling = format!("def d0(x) = <x>; {} observe x: d40(p);", chain(40, "D(x) ^ D(!x)"));
    check(&spec(&doubling), "").says(2, &["expands to more than", "while `d40` was expanded"]);
    let deep = format!("def d0(x) = <x>; {} observe x: d5000(p);", chain(5000, "D(x)"));
    check(&spec(&deep), "").says(2, &["nest more than 1024 deep"]);
    check(&spec("observe x: all(i in 0..4000000000: p);"), "").says(2, &["expands to more than"]);
    check(&spec("input wide[5000];"), "").says(2, &["more than 4096 signals"]);
}

#[test]
fn arithmetic_does_not_wrap() {
    check(&spec(&format!("require x: ubound(p, {});", ["4294967295"; 5].join(" * "))), "")
        .says(2, &["overflows"]);
    check(&spec("require x: ubound(p, 4294967296);"), "").says(2, &["the largest is 4294967295"]);
    check(&spec(&format!("require x: ubound(p, {});", "9".repeat(5000))), "")
        .says(2, &["too large"]);
}

#[test]
fn a_blow_up_names_its_statement_and_subformula() {
    let error = &within(
        200_000,
        "require fine: p; observe big: <p> ^ true && (true ^ <p> ^ slen = 40000 ^ <q>)*;",
    )
    .diagnostics[0];
    assert_eq!(
        (error.code, error.message.as_str()),
        (Code::Limit, "`big` has a long bound under a `*`")
    );
    let wide = "observe big: <q> ^ true && true ^ <p> ^ (true ^ <q> && scount a[0] = 20) ^ <q> ^ scount a[1] = 20;";
    let error = &within(200_000, wide).diagnostics[0];
    assert_eq!(error.message, "the automaton of `big` is too large for the work budget");
    assert!(error.labels[0].message.ends_with("scount a[1] = 20)` blew up"), "{error:?}");
}

#[test]
fn a_table_that_doubles_with_each_cycle_is_not_tried() {
    let compiled =
        within(Budget::STEPS, "require x: anti(<p> ^ (scount a[0] = 2 && slen = 100) ^ <!q>);");
    assert!(compiled.diagnostics[0].message.starts_with("`x` has too many matches under way"));
    assert!(compiled.work < Budget::STEPS / 10, "{} steps", compiled.work);
}

#[test]
fn a_game_that_must_plan_for_too_much_is_refused() {
    let arbiter = "output o[40]; require one: all(i in 0..40, j in 0..i: !(o[i] && o[j]));
                   require soon[i in 0..40]: responds(a[i], o[i], 39);";
    let error = &within(1_500_000, arbiter).diagnostics[0];
    assert!(
        error.code == Code::Limit && error.message.contains("the game for the controller"),
        "{error:?}"
    );
}

#[test]
fn each_delay_that_a_controller_may_have_to_plan_for_is_named() {
    let items = "output o; require on: anti(<p> ^ slen = 1000 ^ <!o>);
        require off: anti(<q> ^ slen = 900 ^ <o>); assume apart: anti(<p> ^ slen = 100 ^ <q>);";
    let said =
        ["choice depends on every cycle that a delay or a window", "`on` has one", "`off` has one"];
    check(&spec(items), "").says(2, &said);
}

#[test]
fn a_bound_that_a_hidden_signal_starts_is_named() {
    let items = "hidden h; output o; require x: held(h, 1000000000) => o;";
    let said = ["`x` has a long bound and a hidden signal", "start the bound on an input"];
    check(&spec(items), "").says(2, &said);
}

#[test]
fn the_suggested_budget_is_above_the_one_in_force() {
    let text = spec("hidden h; output o; require x: held(h, 4000000000) => o;");
    check(&text, "--budget 5").says(2, &["write `#[budget(20)]`"]);
    let most = Options { budget: Some(Budget::times(1000)), ..Options::default() };
    let error = &compile(&Body::from_text(&text), 0, &most).diagnostics[0];
    assert!(error.code == Code::Limit && !format!("{error:?}").contains("#[budget"), "{error:?}");
}

#[test]
fn a_game_that_only_remembers_much_is_cheap() {
    for items in [
        "output o[64], t; require x[i in 0..64]: (o[i] <=> prev(a[i])) && (t <=> p);",
        "output o; require slow: lags(p, o, 2000000);",
    ] {
        assert_eq!(within(2_000_000, items).realizable(), Some(true), "{items}");
    }
}

#[test]
fn an_analysis_without_budget_is_skipped_and_fails_nothing() {
    // Whether they clash hangs on all that a long delay holds.
    let statements = "require echo: q <=> holds(true ^ <p> ^ slen = 100000);
        require often: watchdog(p, 2000); require seldom: sep(q, 1000) && ubound(q, 1);";
    check(&spec(statements), "")
        .says(0, &["skipped for lack of budget: whether some trace keeps `echo`"]);
}

#[test]
fn the_manual_states_the_limits() {
    use timing_spec_compiler::limits::{
        BOUND, BUDGET, ERRORS, EXPANDED_NESTING, EXPANSION, FILES, NESTING, SIGNALS, SPECS, TOKENS,
        VARIABLES,
    };
    let manual = include_str!("../../../docs/errors.md").replace(',', "");
    for limit in [
        TOKENS,
        FILES,
        SPECS,
        NESTING,
        EXPANDED_NESTING,
        EXPANSION,
        SIGNALS,
        VARIABLES,
        BOUND as usize,
        BUDGET as usize,
        ERRORS,
    ] {
        assert!(manual.contains(&format!("| {limit} ")), "{limit}");
    }
    assert!(manual.contains(&format!("{} million steps", Budget::STEPS / 1_000_000)));
}

#[test]
fn the_manual_shows_what_has_no_registers() {
    let manual = include_str!("../../../docs/counters.md");
    let rows = manual.lines().skip_while(|line| !line.starts_with("| The error says")).skip(2);
    let rows: Vec<&str> = rows.take_while(|line| line.starts_with('|')).collect();
    assert_eq!(rows.len(), 5);
    for row in rows {
        let cells: Vec<&str> = row.split('|').map(str::trim).collect();
        let items = format!("input r; require x: {};", cells[2].trim_matches('`'));
        let error = &within(1_000_000, &items).diagnostics[0];
        assert!(error.message.contains(cells[1]), "{row}\n{error:?}");
    }
}
