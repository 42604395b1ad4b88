//! Seeded specs over enums and integers, each with a trace and what the language says of it.
//!
//! Every expression is made as its text together with its value at each cycle, worked out straight
//! from the definitions. Nothing here knows of bits, or shares code with the compiler.

use std::ops::RangeInclusive;

use fastrand::Rng;

/// The cycles of a trace.
const CYCLES: usize = 48;
const MODES: [&str; 3] = ["Off", "Heat", "Cool"];
const GEARS: [&str; 5] = ["Park", "Reverse", "Off", "Low", "High"];
const DOORS: [&str; 2] = ["Shut", "Open"];
const DECLARATIONS: &str = "enum Mode { Off, Heat, Cool }
    enum Gear { Park, Reverse, Off, Low, High }
    enum Door { Shut, Open }
    input p, mode: Mode, wish: Mode, gear: Gear, door[2]: Door;
    input a: u8, b: i8, c[2]: i16, d: u32, wide: u64, long: i64;
    output shift: Gear, lamp;
    hidden h: u8;";

/// A signal, with its value at each cycle. A variant is its place in its enum.
#[derive(Clone, Debug)]
pub struct Column {
    /// As in the spec.
    pub name: &'static str,
    /// Those of an enum.
    pub variants: &'static [&'static str],
    /// What its type allows.
    pub range: RangeInclusive<i128>,
    /// For an output, what the controller must choose.
    pub values: Vec<i128>,
}

/// A spec named `Typed{seed}`, and a trace of it in closed loop, on which nothing breaks.
#[derive(Clone, Debug)]
pub struct Case {
    /// The source.
    pub text: String,
    /// Inputs, then outputs, then hidden signals.
    pub columns: Vec<Column>,
    /// For the statements `o0`, `o1`, …, which come first, their value at each cycle.
    pub observed: Vec<Vec<bool>>,
}

impl Case {
    /// How many of the columns are inputs. Two outputs follow them.
    pub const INPUTS: usize = 13;

    /// At each cycle, the ports that go into the monitor and those that come out of its sidecar.
    pub fn monitor_ports(&self) -> Vec<(Vec<i128>, Vec<i128>)> {
        let cycle = |(cycle, row): (usize, Vec<i128>)| {
            let observed = self.observed.iter().map(|values| values[cycle].into());
            (row, [0; 2].into_iter().chain(observed).chain([0; 5]).collect())
        };
        self.rows().enumerate().map(cycle).collect()
    }

    /// The same for the controller.
    pub fn controller_ports(&self) -> Vec<(Vec<i128>, Vec<i128>)> {
        let cycle = |row: Vec<i128>| {
            (row[..Case::INPUTS].to_vec(), [&row[Case::INPUTS..][..2], &[0]].concat())
        };
        self.rows().map(cycle).collect()
    }

    /// The value of every signal at each cycle.
    pub fn rows(&self) -> impl Iterator<Item = Vec<i128>> {
        (0..CYCLES).map(|cycle| self.columns.iter().map(|column| column.values[cycle]).collect())
    }
}

/// The text of an expression, and its value at each cycle.
#[derive(Clone)]
struct Made<T>(String, Vec<T>);

fn made<T>(text: String, value: impl Fn(usize) -> T) -> Made<T> {
    Made(text, (0..CYCLES).map(value).collect())
}

impl Made<i128> {
    fn prev(&self) -> Made<i128> {
        made(format!("prev({})", self.0), |i| self.1[i.saturating_sub(1)])
    }

    fn stable(&self) -> Made<bool> {
        made(format!("stable({})", self.0), |i| self.1[i] == self.1[i.saturating_sub(1)])
    }
}

/// Some cycles of a bus row.
#[derive(Clone, Copy)]
struct Run {
    least: usize,
    stretches: bool,
    steady: bool,
    value: Option<i128>,
}

fn ends_with(values: &[i128], runs: &[Run]) -> bool {
    let Some((last, before)) = runs.split_last() else { return true };
    let most = if last.stretches { values.len() } else { last.least.min(values.len()) };
    (last.least..=most).any(|length| {
        let (rest, own) = values.split_at(values.len() - length);
        let fits = |&value: &i128| !last.steady || value == last.value.unwrap_or(own[0]);
        own.iter().all(fits) && ends_with(rest, before)
    })
}

struct Maker {
    random: Rng,
    /// The signals that may be mentioned.
    columns: Vec<Column>,
    /// Those of 32 bits and more may not.
    narrow: bool,
}

/// The case of a seed. For an odd one, no number takes more than 32 bits.
pub fn case(seed: u64) -> Case {
    let mut maker =
        Maker { random: Rng::with_seed(seed), columns: Vec::new(), narrow: seed % 2 == 1 };
    maker.add("p", &[], 0..=1);
    for (name, variants) in [("mode", &MODES[..]), ("wish", &MODES), ("gear", &GEARS)] {
        maker.add(name, variants, 0..=variants.len() as i128 - 1);
    }
    maker.add("door[0]", &DOORS, 0..=1);
    maker.add("door[1]", &DOORS, 0..=1);
    maker.add("a", &[], 0..=255);
    maker.add("b", &[], -128..=127);
    maker.add("c[0]", &[], -32768..=32767);
    maker.add("c[1]", &[], -32768..=32767);
    maker.add("d", &[], 0..=u32::MAX.into());
    maker.add("wide", &[], 0..=u64::MAX.into());
    maker.add("long", &[], i64::MIN.into()..=i64::MAX.into());

    // Each of the first four gears is ruled out at times, and the controller takes the earliest left.
    let bans: Vec<Made<bool>> = (0..4).map(|_| maker.prop(0)).collect();
    let lamp = maker.prop(1);
    let mut owed = format!("    ensure lit: lamp <=> ({});\n", lamp.0);
    for (ban, gear) in bans.iter().zip(GEARS) {
        owed += &format!("    ensure not_{gear}: ({}) => shift != {gear};\n", ban.0);
    }
    let values = (0..CYCLES).map(|i| bans.iter().take_while(|ban| ban.1[i]).count() as i128);
    let shift = Column { name: "shift", variants: &GEARS, range: 0..=4, values: values.collect() };
    let values = lamp.1.iter().map(|&lit| lit.into()).collect();
    maker.columns.extend([shift, Column { name: "lamp", variants: &[], range: 0..=1, values }]);
    maker.add("h", &[], 0..=255);

    let observed: Vec<Made<bool>> = (0..6).map(|_| maker.formula()).collect();
    let mut text = format!("#[allow(unused_signal, constant_output)]\npub spec Typed{seed} {{\n");
    text += &format!("    {DECLARATIONS}\n");
    for (index, formula) in observed.iter().enumerate() {
        text += &format!("    observe o{index}: {};\n", formula.0);
    }
    let observed = observed.into_iter().map(|formula| formula.1).collect();
    Case { text: format!("{text}{owed}}}\n"), columns: maker.columns, observed }
}

impl Maker {
    /// Values often stay, and are near zero or an end of their type, where mistakes show.
    fn add(
        &mut self,
        name: &'static str,
        variants: &'static [&'static str],
        range: RangeInclusive<i128>,
    ) {
        let (least, most) = range.clone().into_inner();
        let mut values: Vec<i128> = Vec::new();
        while values.len() < CYCLES {
            let near = [least, 0, 0, 0, most][self.random.usize(..5)] + self.random.i128(-3..=3);
            let any = self.random.i128(range.clone());
            let value = if most < 8 || self.random.u8(..8) == 0 { any } else { near };
            values.extend(vec![value.clamp(least, most); self.random.usize(1..=3)]);
        }
        values.truncate(CYCLES);
        self.columns.push(Column { name, variants, range, values });
    }

    fn column(&mut self, wanted: impl Fn(&Column) -> bool) -> Column {
        let fitting: Vec<&Column> = self
            .columns
            .iter()
            .filter(|column| wanted(column) && (!self.narrow || *column.range.end() < 1 << 16))
            .collect();
        fitting[self.random.usize(..fitting.len())].clone()
    }

    fn perhaps_earlier(&mut self, column: &Column) -> Made<i128> {
        let now = Made(column.name.to_owned(), column.values.clone());
        (0..[0, 0, 0, 0, 1, 1, 2][self.random.usize(..7)]).fold(now, |value, _| value.prev())
    }

    fn sum(&mut self, depth: u32) -> Made<i128> {
        if depth == 0 {
            let column = self.column(|column| *column.range.end() > 100);
            return self.perhaps_earlier(&column);
        }
        let (x, y, n) = (self.sum(depth - 1), self.sum(0), self.random.i128(-3..=3));
        match self.random.u8(..7) {
            0 => made(format!("{} + {}", x.0, y.0), |i| x.1[i] + y.1[i]),
            1 | 2 => made(format!("{} - ({})", y.0, x.0), |i| y.1[i] - x.1[i]),
            3 => made(format!("{} + {n}", x.0), |i| x.1[i] + n),
            4 => made(format!("({}) * {n}", x.0), |i| x.1[i] * n),
            5 => made(format!("{0} - prev({0})", y.0), |i| y.1[i] - y.1[i.saturating_sub(1)]),
            _ => x.prev(),
        }
    }

    /// At or next to a value that the sum takes.
    fn constant_near(&mut self, sum: &Made<i128>) -> i128 {
        sum.1[self.random.usize(..CYCLES)] + self.random.i128(-1..=1)
    }

    fn of_integers(&mut self) -> Made<bool> {
        let depth = self.random.u32(..3);
        let x = self.sum(depth);
        let (m, n) = (self.constant_near(&x), self.constant_near(&x));
        let (m, n) = (m.min(n), m.max(n));
        let y = match self.random.u8(..9) {
            0 => return x.stable(),
            1 => return made(format!("{} in {m}..={n}", x.0), |i| (m..=n).contains(&x.1[i])),
            2 => return made(format!("{} in [..{m}, {n}]", x.0), |i| x.1[i] < m || x.1[i] == n),
            3 => {
                let column = self.column(|column| *column.range.end() > 100);
                let width = (column.range.end() - column.range.start() + 1).ilog2();
                let place = [0, 1, width - 1][self.random.usize(..3)];
                let bit = |i: usize| column.values[i] >> place & 1 == 1;
                return made(format!("{}[{place}]", column.name), bit);
            }
            4 | 5 => self.sum(0),
            _ => made(n.to_string(), |_| n),
        };
        let (x, y) = if self.random.bool() { (x, y) } else { (y, x) };
        let relations = [i128::lt, i128::le, i128::eq, i128::ne, i128::ge, i128::gt];
        let pick = self.random.usize(..6);
        let operator = ["<", "<=", "==", "!=", ">=", ">"][pick];
        made(format!("{} {operator} {}", x.0, y.0), |i| relations[pick](&x.1[i], &y.1[i]))
    }

    fn of_enums(&mut self) -> Made<bool> {
        let column = self.column(|column| !column.variants.is_empty());
        let (x, names) = (self.perhaps_earlier(&column), column.variants);
        let [m, n] = [(); 2].map(|()| self.random.usize(..names.len()));
        let is = |i: usize, place: usize| x.1[i] == place as i128;
        match self.random.u8(..6) {
            0 => made(format!("{} == {}", x.0, names[m]), |i| is(i, m)),
            1 => made(format!("{} != {}", names[m], x.0), |i| !is(i, m)),
            2 => made(format!("{} in [{}, {}]", x.0, names[m], names[n]), |i| is(i, m) || is(i, n)),
            3 => x.stable(),
            kind => {
                let other = self.column(|other| other.variants == names);
                let (y, operator) = (self.perhaps_earlier(&other), ["==", "!="][kind as usize - 4]);
                made(format!("{} {operator} {}", x.0, y.0), |i| (x.1[i] == y.1[i]) == (kind == 4))
            }
        }
    }

    fn prop(&mut self, depth: u32) -> Made<bool> {
        if depth == 0 {
            return match self.random.u8(..10) {
                0 => made("p".into(), |i| self.columns[0].values[i] == 1),
                1..5 => self.of_enums(),
                _ => self.of_integers(),
            };
        }
        let (p, q) = (self.prop(depth - 1), self.prop(0));
        match self.random.u8(..7) {
            0 => made(format!("!({})", p.0), |i| !p.1[i]),
            1 => made(format!("{} && ({})", q.0, p.0), |i| p.1[i] && q.1[i]),
            2 => made(format!("({}) || {}", p.0, q.0), |i| p.1[i] || q.1[i]),
            3 => made(format!("({}) <=> {}", p.0, q.0), |i| p.1[i] == q.1[i]),
            4 => made(format!("prev({})", p.0), |i| i > 0 && p.1[i - 1]),
            5 => made(format!("rose({})", p.0), |i| i > 0 && p.1[i] && !p.1[i - 1]),
            _ => made(format!("{} => ({})", q.0, p.0), |i| !q.1[i] || p.1[i]),
        }
    }

    /// A row of a bus that ends now.
    fn bus(&mut self) -> Made<bool> {
        let column = self.column(|column| !column.variants.is_empty() || *column.range.end() > 1);
        let (mut wave, mut labels, mut runs) = (String::new(), Vec::new(), Vec::new());
        for index in 0..self.random.usize(1..=3) {
            if self.random.u8(..4) == 0 {
                let (cells, run) = [
                    ("x", Run { least: 1, stretches: false, steady: false, value: None }),
                    ("2|", Run { least: 0, stretches: true, steady: false, value: None }),
                    ("x|", Run { least: 0, stretches: true, steady: true, value: None }),
                    ("0", Run { least: 1, stretches: false, steady: true, value: Some(0) }),
                ][self.random.usize(..4)];
                wave += cells;
                runs.push(run);
                continue;
            }
            let value = self.random.bool().then(|| column.values[self.random.usize(..CYCLES)]);
            let mut run = Run { least: 0, stretches: false, steady: true, value };
            for cell in 0..self.random.usize(1..=3) {
                let stretches = self.random.u8(..4) == 0;
                wave += [".", ".|", "=", "=|"][usize::from(cell == 0) * 2 + usize::from(stretches)];
                if self.random.u8(..4) == 0 {
                    wave += &format!("<m{index}{cell}>");
                }
                (run.least, run.stretches) =
                    (run.least + usize::from(!stretches), run.stretches | stretches);
            }
            labels.push(value.map_or("_".to_owned(), |value| {
                column
                    .variants
                    .get(value as usize)
                    .map_or(value.to_string(), |name| name.to_uppercase())
            }));
            runs.push(run);
        }
        let row = format!("{}: {wave:?} [{}]", column.name, labels.join(", "));
        made(format!("true ^ diagram {{ {row}; }}"), |i| ends_with(&column.values[..i], &runs))
    }

    /// With whether it holds on `[0, i]`.
    fn formula(&mut self) -> Made<bool> {
        let depth = self.random.u32(..3);
        let (p, q) = (self.prop(depth), self.prop(0));
        match self.random.u8(..6) {
            0 => {
                made(format!("true ^ ([[{}]] && slen = 1)", p.0), |i| i > 0 && p.1[i - 1] && p.1[i])
            }
            1 => made(format!("true ^ {{{{{}}}}} ^ <({})>", q.0, p.0), |i| {
                i > 0 && q.1[i - 1] && p.1[i]
            }),
            2 => made(format!("scount ({}) > 5", p.0), |i| {
                p.1[..=i].iter().filter(|&&p| p).count() > 5
            }),
            3 => self.bus(),
            _ => p,
        }
    }
}
