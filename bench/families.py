"""Specs of any size, for bench/run."""
import re
from pathlib import Path

COUNTING = {
    "`lags`": "lags(p, q, N)",
    "`tracks`": "tracks(p, q, N)",
    "`sep`": "sep(p, N)",
    "`ubound`": "ubound(p, N)",
    "A deadline": "follows(<p> ~> true ^ <q> / slen = N)",
    "`lags`, drawn": 'implies(diagram { p: "<u>1|<v>1|"; v - u = N; } ~> diagram { q: "2|<v>1|"; })',
    "`exact_width`": "exact_width(p, N)",
    "`periodic`": "periodic(rose(p), N, 2)",
    "`debounce`": "debounce(p, q, N)",
    "`dead_time`": "dead_time(p, q, N)",
    "An exact delay": "anti(<p> ^ slen = N ^ <!q>)",
    "`at_most` 4": "at_most(p, 4, N)",
}


def counting(formula: str, n: int) -> str:
    return f"#[allow(unused_signal)] spec S {{ const N = {n}; input p, q; require r: {formula}; }}"


def half_bridges(count: int) -> str:
    """There are 11 different dead times, so among ten bridges no two share the table for theirs."""
    return f"""spec Bridges {{
        const N = {count};
        input up[N], fault[N];
        output high[N], low[N];
        assume brief[i in 0..N]: ubound(fault[i], 5);
        ensure dead[i in 0..N]: dead_time(high[i], low[i], 15 + (i + 5) % 11);
        require off[i in 0..N]: fault[i] => !high[i] && !low[i];
        prefer raise[i in 0..N]: high[i] <=> up[i];
        prefer lower[i in 0..N]: low[i] <=> !up[i];
    }}"""


def arbiter(cells: int) -> str:
    return f"""spec Arbiter {{
        const N = {cells};
        input req[N];
        output ack[N];
        require exclusion: all(i in 0..N, j in 0..i: !(ack[i] && ack[j]));
        require not_spurious: all(i in 0..N: ack[i] => req[i]);
        require response[i in 0..N]: implies([[req[i]]] && slen = (N - 1) ~> <> <ack[i]>);
        require no_lost_cycle: any(i in 0..N: req[i]) => any(i in 0..N: ack[i]);
    }}"""


def minepump(factor: int) -> str:
    text = (Path(__file__).resolve().parent.parent / "tests/cases/minepump.tspec").read_text()
    return re.sub(r", (\d+)\)", lambda bound: f", {int(bound[1]) * factor})", text)


def job(name: str, size: int) -> str:
    text = (Path(__file__).resolve().parent.parent / f"tests/jobs/{name}.tspec").read_text()
    return re.sub(r"const N = \d+", f"const N = {size}", text)


def hostile() -> dict[str, str]:
    """Inputs that try to exhaust the stack, the time or the memory."""

    def spec(items: str) -> str:
        return f"#[allow(unused_signal)] spec S {{ input p, q, r, a[64], b[64]; {items} }}"

    def doubling(body: str) -> str:
        return "".join(f"def d{n + 1}(x) = {body.replace('D', f'd{n}')};" for n in range(40))

    chain = " && ".join(f"(slen = {n} => <> <p>)" for n in range(20_000))
    exponential = "exists z. true ^ <z && p> ^ slen = 40 ^ <q> ^ slen = 40 ^ <r> ^ (<z> ^ ext)*"
    return {
        "50,000 nested parentheses": spec(f"require x: {'(' * 50_000}p{')' * 50_000};"),
        "20,000 equal conjuncts": spec(f"require x: {' && '.join(['[[p]]'] * 20_000)};"),
        "20,000 different conjuncts": spec(f"require x: {chain};"),
        "A chop of 20,000 parts": spec(f"observe x: {' ^ '.join(['[p]', '[!p]'] * 10_000)};"),
        "Defs that double 40 times": spec(f"def d0(x) = <x>; {doubling('D(x) ^ D(!x)')} observe x: d40(p);"),
        "Overflowing arithmetic": spec(f"const N = {' * '.join(['4294967295'] * 9)}; require x: ubound(p, N);"),
        "An automaton of 2⁸⁰ states": spec(f"observe x: {exponential};"),
        "A hundred of those": spec(f"observe x[i in 0..100]: slen > i && {exponential};"),
        "A proposition with no good order": spec(
            "observe x: all(k in 1..9: any(i in 0..64: a[i] && b[(i * (2 * k + 1) + k) % 64]));"
        ),
        "A game that remembers 64 inputs": spec("output o[64]; require x: all(i in 0..64: o[i] <=> prev(a[i]));"),
        "A game that remembers 64 cycles": spec("output o; require x: anti(<p> ^ slen = 64 ^ <!o>) && anti(<!p> ^ slen = 64 ^ <o>);"),
        "A game of 64 tied outputs": spec(
            "output o[64], t; require x[i in 0..64]: (o[i] <=> prev(a[i])) && (t <=> p);"
        ),
        "A game of two long deadlines": spec("output o, t; require x: responds(p, o, 100_000) && responds(q, t, 100_000);"),
        "A game of clashing periods": spec(
            "output o; assume y: periodic(p, 97_579, 1); assume z: lags(!o, !q, 76_584);"
            "require x: periodic(o, 109_005, 1); ensure w: tracks(!p, !o, 2_092) && setup_time(o, q, 6_282);"
        ),
        "An arbiter of 40 cells": arbiter(40),
        "64 hidden delays": spec("output o; hidden h[64]; require x[i in 0..64]: prev(h[i]) && a[i] => o;"),
        "4,096 statements": spec("require x[i in 0..4096]: lags(a[i % 64], b[i / 64], 20 + i);"),
        "256 specs, each heavy": "".join(arbiter(6).replace("Arbiter", f"A{n}") for n in range(256)),
    }
