//! Defs, arrays, ranges and time units mean what their written-out forms do.

use timing_spec_compiler::diagnostic::Code;
use timing_spec_compiler::{Encoding, Goal, Options};
use timing_spec_tests::oracle::Table;

use crate::support::{applies, compile, design, for_cases, report, with_code};
use crate::tabulate;

/// The value of each of two formulas, after these items.
fn values(items: &str, formulas: [&str; 2]) -> Option<[Table; 2]> {
    let [a, b] = formulas;
    let text = format!("spec Test {{ {items}\n    observe a: {a};\n    observe b: {b};\n}}");
    let game = tabulate::game(&text)?;
    Some([0, 1].map(|index| game.statements[index].1.clone()))
}

/// Each pair must be equivalent, and neither true everywhere nor false everywhere.
#[track_caller]
pub fn same(items: &str, pairs: &[[&str; 2]]) {
    for &pair in pairs {
        let [a, b] = values(items, pair).expect("it is small");
        assert_eq!(a.difference(&b), None, "{pair:?}");
        let gives = |value| a.shortest(|&holds| holds == value).is_some();
        assert!(gives(true) && gives(false), "{pair:?} is constant");
    }
}

#[track_caller]
pub fn refused(items: &str, words: &[&str]) {
    let compiled = compile(&format!("spec Test {{ {items} }}"), Goal::Lower);
    let report = report(&compiled);
    assert!(!with_code(&compiled, Code::Invalid).is_empty(), "{items}");
    assert!(words.iter().all(|word| report.contains(word)), "{items}\n{report}");
}

/// Replaces the words `p` and `q`.
fn substitute(text: &str, p: &str, q: &str) -> String {
    let mut result = String::new();
    for piece in text.split_inclusive(|c: char| !c.is_alphanumeric()) {
        let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric());
        result += [("p", p), ("q", q)].iter().find(|(old, _)| *old == word).map_or(word, |n| n.1);
        result += &piece[word.len()..];
    }
    result
}

#[test]
fn a_call_is_its_body_with_the_arguments_in_parentheses() {
    for_cases(30, applies(90), |random| {
        let body = random.operator(&["p", "q"], 2).to_string();
        let [p, q] = [(); 2].map(|()| random.prop(&["p", "q"], 1));
        let written = substitute(&body, &format!("({p})"), &format!("({q})"));
        let items = format!("input p, q; def f(p, q) = {body};");
        let [called, written] = values(&items, [&format!("f({p}, {q})"), &written])?;
        assert_eq!(called.difference(&written), None, "f({p}, {q}) after {items}");
        Some(())
    });
}

#[test]
fn a_body_captures_no_nominal_or_quantified_signal_of_an_argument() {
    for_cases(30, applies(40).exhausts(5), |random| {
        let body = random.operator(&["p", "q"], 1).to_string();
        ["prev", "rose", "fell", "stable"].iter().all(|past| !body.contains(past)).then_some(())?;
        let around = |nominal: &str, signal: &str, inner: &str| {
            let tied = format!("true ^ <{nominal} && a> ^ true && [[{signal} <=> b]]");
            format!("exists {signal}. {tied} && {inner} : {{{nominal}}}")
        };
        let called = around("u", "z", "f(u, z)");
        let written = around("other", "another", &substitute(&body, "other", "another"));
        let items = format!("input a, b; def f(p, q) = {body};");
        let [called, written] = values(&items, [&called, &written])?;
        assert_eq!(called.difference(&written), None, "{items}");
        Some(())
    });
}

#[test]
fn defs_take_numbers_formulas_and_nominals() {
    let items = r#"input p, q;
        const N = 2;
        def twice(n) = n * 2;
        def either(a, b) = a || b;
        def never(f) = anti(f);
        def at(nominal, x) = true ^ <nominal && x> ^ true;
        def rises(x, edge) = diagram { x: "2|0<edge>12|"; };
        def apart(from, to, n) = diagram { _: "2|<from>2|<to>2|"; to - from = n; };"#;
    same(
        items,
        &[
            ["slen = twice(N + 1)", "slen = 6"],
            ["slen = (7 - N - 1 + 9 / 2 % 3)", "slen = 5"],
            ["<either(p, q) && !p>", "<q && !p>"],
            ["either([p], [q]) ^ <p>", "([p] || [q]) ^ <p>"],
            ["never([p] || <q>)", "anti([p] || <q>)"],
            ["at(u, p) && at(u, q) : {u}", "<> <p && q>"],
            ["rises(p, u) && rises(q, u)", "<> ({{!p && !q}} ^ {{p && q}})"],
            [
                "rises(p, u) && rises(q, v) && apart(u, v, N)",
                "<> ({{!p}} ^ {{p}} ^ {{!q}} ^ {{q}})",
            ],
            [r#"never(diagram { p: "<u>1"; q: "<u>1"; })"#, "anti({{p && q}})"],
        ],
    );
}

#[test]
fn defs_are_hygienic() {
    let items = r#"input p, q;
        const N = 1;
        def short = slen <= N;
        def with_n(N) = short && scount p >= N;
        def p_now = true ^ <p>;
        def with_p(p) = p_now && [[p]];
        def once(x) = diagram { x: "2|<u>12|"; };
        def some(x) = any(i in 0..2: slen = i ^ <x>);
        def after(n) = any(i in 0..2: slen = (n + i));"#;
    same(
        items,
        &[
            ["with_n(2)", "slen = 1 && [[p]]"],
            ["with_p(q)", "true ^ <p> && [[q]]"],
            ["once(p) && once(!p)", "<> {{p}} && <> {{!p}}"],
            [r#"once(p) && diagram { q: "2|<u>12|"; }"#, "<> {{p}} && <> {{q}}"],
            ["exists p. p_now && [[!p]]", "true ^ <p>"],
            ["any(i in 3..4: after(i))", "slen = 3 || slen = 4"],
            ["exists i. some(i && p)", "slen <= 1 ^ <p>"],
        ],
    );
}

#[test]
fn the_users_names_hide_the_librarys() {
    let items = "input req, ack, watchdog; const sep = 2; def held_until(a, b) = [[a && b]];";
    same(
        items,
        &[
            ["held_until(req, ack)", "[[req && ack]]"],
            [
                "four_phase_req(req, ack)",
                "anti({{req && !ack}} ^ <!req> || {{!req && ack}} ^ <req>)",
            ],
            ["ubound(watchdog, sep)", "anti([[watchdog]] && slen = 2)"],
        ],
    );
}

#[test]
fn recursion_is_refused() {
    refused("input p; def f(x) = <x> ^ f(x); observe a: f(p);", &["`f`", "recursive"]);
    refused("input p; def f = g; def g = !f; observe a: f;", &["recursive"]);
    refused("input p; const N = N + 1; observe a: slen = N;", &["`N`", "recursive"]);
}

#[test]
fn ranges_repeat() {
    let items = "const N = 3; input r[N]; def none(a, n) = all(i in 0..n: !a[i]);";
    same(
        items,
        &[
            ["all(i in 0..N: r[i])", "r[0] && r[1] && r[2]"],
            ["any(i in 1..=2: r[i])", "r[1] || r[2]"],
            ["all(i in 0..0: r[i]) && r[0] && !any(i in 2..2: r[i])", "r[0]"],
            [
                "any(i in 0..N: [[r[i]]] && slen = i)",
                "<r[0]> || [[r[1]]] && slen = 1 || [[r[2]]] && slen = 2",
            ],
            [
                "any(i in 0..N: r[i] && r[(i + 1) % N])",
                "r[0] && r[1] || r[1] && r[2] || r[2] && r[0]",
            ],
            [
                "any(i in 0..N, j in 0..i: r[i] && !r[j])",
                "r[1] && !r[0] || r[2] && !(r[0] && r[1])",
            ],
            ["none(r, 2)", "!r[0] && !r[1]"],
            ["scount r[1] = 2", "scount (r[1]) = 2"],
        ],
    );
    refused("input r[3]; observe a: all(i in 0..=3: r[i]);", &["r[3]"]);
}

#[test]
fn repeated_statements_have_their_own_names_and_formulas() {
    let text = "spec Test { input r[3];\n    observe pair[i in 0..3, j in 0..i]: r[i] && !r[j];\n}";
    let statements = design(text, Goal::Monitor).interface.statements;
    let names: Vec<&str> = statements.iter().map(|statement| statement.name.as_str()).collect();
    assert_eq!(names, ["pair_1_0", "pair_2_0", "pair_2_1"]);
    let game = tabulate::game(text).unwrap();
    for ((_, table), (i, j)) in game.statements.iter().zip([(1, 0), (2, 0), (2, 1)]) {
        let expected = (0..8).map(|letter| letter >> i & 1 == 1 && letter >> j & 1 == 0);
        assert_eq!(table.run(&Vec::from_iter(0..8)), Vec::from_iter(expected));
    }
}

#[test]
fn other_spellings() {
    same(
        "input p, q, u, r#ext;",
        &[
            [r#"diagram { p: "<a>1|<b>"; b - a in 2..; }"#, "[p] && slen >= 2"],
            [r#"diagram { p: "<a>1|<b>"; b - a in ..=2; }"#, "(pt || [p]) && slen <= 2"],
            [r#"diagram { p: "0<u>1"; } && true ^ <u>"#, "{{!p}} ^ {{p}} ^ <u>"],
            [r#"diagram { p: "x x:1"; q: "1 x:x"; }"#, "{{q}} ^ {{p}}"],
            ["slen==0x2&&[[r#ext]]", "slen = 2 && [[r#ext]]"],
            ["<p=>q>=><q>", "!<!p || q> || <q>"],
            ["exists z.<z<=>p>^ext", "ext"],
            ["[]<><p>", "[[p]]"],
        ],
    );
}

#[test]
fn times_are_ticks() {
    let items = "tick = 250us; input p, q; const LONG = 1.5ms;";
    same(
        items,
        &[
            ["slen = 1ms", "slen = 4"],
            ["slen = 0.00075s", "slen = 3"],
            ["slen = 500000ns", "slen = 2"],
            ["slen = (LONG - 500us)", "slen = 4"],
            ["slen = (LONG / 2)", "slen = 3"],
            ["lags(p, q, LONG)", "lags(p, q, 6)"],
            [r#"diagram { p: "<u>1|<v>"; v - u in 500us..1ms; }"#, "[p] && slen >= 2 && slen <= 3"],
        ],
    );
    refused("tick = 250us; input p; observe a: slen = 600us;", &["500us", "750us"]);
    refused("tick = 250us; input p; observe a: slen = (750us / 2);", &["1", "2"]);
    refused("input p; observe a: slen = 1ms;", &["tick"]);
}

fn arbiter_states(cells: u32) -> usize {
    let text = format!(
        "spec Arbiter {{
            const N = {cells};
            input req[N];
            output ack[N];
            require exclusive[i in 0..N, j in 0..i]: !(ack[i] && ack[j]);
            require asked_for[i in 0..N]: ack[i] => req[i];
            require answered[i in 0..N]: implies([[req[i]]] && slen = (N - 1) ~> <> <ack[i]>);
            require no_lost_cycle: any(i in 0..N: req[i]) => any(i in 0..N: ack[i]);
        }}"
    );
    let options = Options { encoding: Encoding::Table, ..Goal::Build.into() };
    design(&text, options).controller.unwrap().states()
}

#[test]
fn the_arbiter_for_any_number_of_cells() {
    assert_eq!([3, 4, 5].map(arbiter_states), [8, 50, 432]);
}

/// Whether each signal has one pulse after cycle 0 that ends before the last two cycles, and the
/// pulses nest strictly. The last sample is free.
fn is_stack(word: &[usize], signals: usize, ordered: bool) -> bool {
    let drawn = &word[..word.len() - 1];
    let pulse = |signal: usize| {
        let high = |letter: &usize| letter >> signal & 1 == 1;
        let (on, off) = (drawn.iter().position(high)?, drawn.iter().rposition(high)? + 1);
        (on > 0 && off < drawn.len() && drawn[on..off].iter().all(high)).then_some((on, off))
    };
    (0..signals).map(pulse).collect::<Option<Vec<_>>>().is_some_and(|mut pulses| {
        if !ordered {
            pulses.sort_unstable();
        }
        pulses.windows(2).all(|pair| pair[0].0 < pair[1].0 && pair[1].1 < pair[0].1)
    })
}

fn stacks(signals: usize) -> [Table; 2] {
    let items = format!(
        "const N = {signals};
        input s[N];
        def pulse(p, on, off) = [!p] ^ <on> ^ [p] ^ <off> ^ [!p];
        def before(x, y) = ext ^ <x> ^ ext ^ <y> ^ ext;
        def inside(on, off, i, j) = before(on[j], on[i]) && before(off[i], off[j]);"
    );
    let stack = |order: &str| {
        format!("all(i in 0..N: pulse(s[i], on[i], off[i])) && {order} : {{on[0..N], off[0..N]}}")
    };
    let ordered = stack("all(i in 1..N: inside(on, off, i, i - 1))");
    let unordered =
        stack("all(i in 0..N, j in 0..i: inside(on, off, i, j) || inside(on, off, j, i))");
    values(&items, [&ordered, &unordered]).unwrap()
}

#[test]
fn the_stacks_for_any_number_of_signals() {
    let tables = [1, 2, 3, 4].map(stacks);
    assert_eq!(tables[2].each_ref().map(Table::dfa_states), [11, 30]);
    for_cases(400, applies(90), |random| {
        let signals = random.number(1, 4) as usize;
        let mut order: Vec<usize> = (0..signals).collect();
        random.shuffle(&mut order);
        let mut levels = vec![0];
        for signal in order.iter().chain(order.iter().rev()) {
            levels.push(levels[levels.len() - 1] ^ 1 << signal);
        }
        let stretch = |level| vec![level; random.pick(&[0, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 3])];
        let mut word: Vec<usize> = levels.into_iter().flat_map(stretch).chain([0]).collect();
        let glitch = random.number(0, 3 * word.len() as u32) as usize;
        word.get_mut(glitch).into_iter().for_each(|letter| *letter ^= 1 << order[0]);
        for (table, ordered) in tables[signals - 1].iter().zip([true, false]) {
            let expected = is_stack(&word, signals, ordered);
            assert_eq!(table.run(&word).pop(), Some(expected), "{word:?}, ordered: {ordered}");
        }
        Some(())
    });
}
