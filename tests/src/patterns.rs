//! Random games of the library's patterns.

use crate::oracle::Random;

const INPUTS: [&str; 2] = ["a", "b"];
const OUTPUTS: [&str; 2] = ["x", "y"];

/// `$own` is a signal of whoever owes the statement, `$any` any other, and `$n` the bound.
const PATTERNS: [&str; 17] = [
    "lags($any, $own, $n)",
    "lags($any, $own, $n)",
    "tracks($any, $own, $n)",
    "sep($own, $n)",
    "ubound($own, $n)",
    "responds($any, $own, $n)",
    "responds(rose($any), $own, $n)",
    "min_width($own, $n)",
    "exact_width($own, $n)",
    "periodic($own, ($n + 2), 1)",
    "setup_time($any, $own, $n)",
    "hold_time($own, $any, $n)",
    "debounce($any, $own, $n)",
    "watchdog($own, $n)",
    "dead_time($own, $any, $n)",
    "at_most(rose($own), 2, $n)",
    "$any => $own",
];

const WISHES: [&str; 4] = [
    "$own",
    "$own <=> $any",
    "true ^ <$any> ^ slen <= $n => true ^ <$own>",
    "held($any, $n) => $own",
];

/// A spec of 2 to 6 patterns and perhaps a wish, with a statement on each line. With `hidden`, the
/// controller cannot see one of the inputs.
pub fn game(random: &mut Random, hidden: bool, bound: impl Fn(&mut Random) -> u32) -> String {
    let inputs = if hidden { "input a;\n    hidden b" } else { "input a, b" };
    let mut text = format!("spec Game {{\n    {inputs};\n    output x, y;\n");
    let patterns = random.number(2, 6);
    for index in 0..patterns + random.number(0, 1) {
        let (kind, template) = match index {
            _ if index == patterns => ("prefer", random.pick(&WISHES)),
            0 => ("require", random.pick(&PATTERNS)),
            _ => (random.pick(&["assume", "assume", "require", "ensure"]), random.pick(&PATTERNS)),
        };
        let own = random.pick(if kind == "assume" { &INPUTS } else { &OUTPUTS });
        let mut others = [INPUTS, OUTPUTS].concat();
        others.retain(|&other| other != own && !(hidden && kind == "prefer" && other == "b"));
        let any = random.pick(&others);
        let [own, any] = [own, any].map(|name| format!("{}{name}", random.pick(&["", "", "!"])));
        let formula = template.replace("$own", &own).replace("$any", &any);
        text += &format!(
            "    {kind} s{index}: {};\n",
            formula.replace("$n", &bound(random).to_string())
        );
    }
    text + "}\n"
}

/// A bound up to a million, of any order of magnitude from a hundred on.
pub fn long_bound(random: &mut Random) -> u32 {
    let most = 10u32.pow(random.number(3, 6));
    random.number(most / 10, most)
}
