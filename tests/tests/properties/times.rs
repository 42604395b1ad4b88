//! Units, rates, and rounding to ticks.

use timing_spec_compiler::Goal;

use crate::support::{compile, report};

/// The cycles that a bound comes to, or else the errors.
fn cycles(items: &str, bound: &str) -> Result<u64, String> {
    let text = format!("spec S {{ {items} observe a: slen = ({bound}); }}");
    let compiled = compile(&text, Goal::Lower);
    if !compiled.diagnostics.is_empty() {
        return Err(report(&compiled));
    }
    Ok(compiled.spec.terms.lengths(compiled.spec.claims[0].formula).min)
}

#[test]
fn nothing_is_rounded_unasked() {
    for (items, bound, expected) in [
        ("tick = 100ms;", "3min + 0.5h", 19_800),
        ("tick = 32768Hz;", "1s", 32_768),
        ("tick = 11.0592MHz;", "1s / 115200", 96),
        ("tick = 0.5Hz;", "1min", 30),
        ("tick = (1ms);", "ceil(36.6ms)", 37),
        ("tick = 1ms;", "floor(36.6ms)", 36),
        ("tick = 1ms;", "ceil(36ms) + floor(36ms)", 72),
        ("tick = 1us;", "ceil(1s / 115200)", 9),
        ("tick = 1us;", "floor(1s / 115200 * 10)", 86),
        ("tick = 1us;", "floor(3 / 2 * 1ms)", 1500),
        ("tick = 1us;", "ceil(1ms / (1 / 2))", 2000),
        ("tick = 1us;", "3 / 2 * 1ms", 1000),
        ("tick = 1us; const N = 3 / 2;", "ceil(N * 1ms)", 1000),
        ("tick = 1us; const BIT = 1s / 9600;", "ceil(10 * BIT)", 1042),
        ("tick = 1ms; def up(t) = ceil(t);", "up(0.1ms)", 1),
        ("def ceil(n) = n + 1; const floor = 2; const h = 3;", "ceil(floor * h)", 7),
    ] {
        assert_eq!(cycles(items, bound), Ok(expected), "{items} {bound}");
    }
}

#[test]
fn mistakes() {
    for (items, bound, words) in [
        ("tick = 1ms;", "36.6ms", "`floor(36600us)` (36 ticks, `36ms`) or `ceil(36600us)`"),
        ("tick = 1ms;", "0.5ms + 0.5ms", "no whole number of ticks"),
        ("tick = 32768Hz;", "1ms", "ticks of 32768Hz"),
        ("tick = 1us; const BIT = 1s / 9600;", "BIT", "between 104 and 105 ticks"),
        ("tick = 1ms;", "50Hz", "only a tick can be a rate"),
        ("tick = 1ms;", "3 min", "no space before its unit"),
        ("tick = 1ms;", "ceil(1s / 0)", "divides by zero"),
        ("tick = 1ms;", "1s / (1 / 2)", "divides by zero"),
        ("tick = 1ms;", "ceil(1s, 2)", "takes 1 argument"),
        ("tick = 1s / 9600;", "1", "or a rate, such as"),
        ("tick = 0Hz;", "1", "longer than zero"),
        ("", "ceil(1s)", "no tick"),
    ] {
        let errors = cycles(items, bound).unwrap_err();
        assert!(errors.contains(words), "{items} {bound}: {errors}");
    }
}
