//! Finds the bit of a trace that a name means.

use std::collections::HashSet;
use std::str::FromStr;

use timing_spec_compiler::text::{listed, nearest};

/// A column of a table, or a variable of a dump.
#[derive(Clone, Debug)]
pub struct Column {
    /// The dotted path, without the range.
    pub path: String,
    pub shape: Shape,
    /// What holds its values. Aliases share one.
    pub slot: usize,
}

/// What a column's values are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Bits, with the indices of the first and the last as they are written.
    Bits { left: i64, right: i64 },
    /// The file does not say: one bit, or a number whose bits count from the right.
    Cell,
    /// Strings, such as the names of an enumeration's values. `true` and `false` are levels.
    Text,
    /// An integer of which only bit 0 was recorded, as GHDL does in FST.
    LowestBit,
    /// No bits, but this.
    Other(&'static str),
}

impl Column {
    /// Splits a range such as `[7:0]` off `name`, if it fits the width. A lone index is part of
    /// the name, since it may be that of a bit or of a word.
    pub fn new(name: &str, width: Option<u32>, slot: usize) -> Column {
        let range = split_index(name).and_then(|(path, range)| {
            let (left, right) = range.split_once(':')?;
            let (left, right): (i32, i32) = (left.trim().parse().ok()?, right.trim().parse().ok()?);
            let fits = width.is_none_or(|width| width.checked_sub(1) == Some(left.abs_diff(right)));
            fits.then_some((path, Shape::Bits { left: left.into(), right: right.into() }))
        });
        let plain = |width: u32| Shape::Bits { left: i64::from(width.max(1)) - 1, right: 0 };
        let (path, shape) = range.unwrap_or((name, width.map_or(Shape::Cell, plain)));
        Column { path: tidy(path), shape, slot }
    }

    /// The number of bits, if the file says.
    pub fn width(&self) -> Option<u64> {
        match self.shape {
            Shape::Bits { left, right } => Some(left.abs_diff(right) + 1),
            Shape::Cell | Shape::Text | Shape::LowestBit | Shape::Other(_) => None,
        }
    }
}

/// One bit of a column, or all of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tap {
    /// An index into the columns.
    pub column: usize,
    /// The bit's distance from the right end. There is none for the whole column.
    pub offset: Option<u32>,
}

impl Tap {
    /// Its full name.
    pub fn name(&self, columns: &[Column]) -> String {
        let Column { path, shape, .. } = &columns[self.column];
        match (self.offset.map(i64::from), *shape) {
            (None, _) => path.clone(),
            (Some(offset), Shape::Bits { left, right }) => {
                format!("{path}[{}]", right + offset * (left - right).signum())
            }
            (Some(offset), _) => format!("{path}[{offset}]"),
        }
    }
}

/// A bit as the user names it.
#[derive(Clone, Debug)]
pub struct Probe {
    pub name: String,
    pub inverted: bool,
}

impl FromStr for Probe {
    type Err = String;

    fn from_str(text: &str) -> Result<Probe, String> {
        let text = text.trim();
        let name = text.strip_prefix('!').unwrap_or(text);
        if name.is_empty() {
            return Err("the name of a column is missing".into());
        }
        Ok(Probe { name: tidy(name), inverted: name.len() < text.len() })
    }
}

/// The most names in a message.
const MOST_LISTED: usize = 12;

impl Probe {
    /// The column of this name, as it is.
    pub fn named(name: &str) -> Probe {
        Probe { name: name.into(), inverted: false }
    }

    /// One bit of the bus that this names.
    pub fn bit(&self, index: u32) -> Probe {
        Probe { name: format!("{}[{index}]", self.name), inverted: self.inverted }
    }

    /// The same without its first scope, if that is the whole path of a column and the scope is not
    /// among them.
    pub fn below_top_scope(&self, columns: &[Column]) -> Option<Probe> {
        let (top, rest) = self.name.split_once('.')?;
        let is_inside = |column: &Column| column.path.split('.').any(|part| part == top);
        let probe = Probe { name: rest.into(), inverted: self.inverted };
        let depth = |path: &str| path.matches('.').count();
        let is_whole = |&(column, _): &(usize, _)| depth(&columns[column].path) == depth(rest);
        (!columns.iter().any(is_inside) && probe.candidates(columns).first().is_some_and(is_whole))
            .then_some(probe)
    }

    /// Whether it is the position of a column, such as `#3`.
    pub fn is_number(&self) -> bool {
        self.name
            .strip_prefix('#')
            .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
    }

    /// The one bit that this means, or a message for `user`, which is a signal or a flag.
    pub fn find(&self, columns: &[Column], user: &str) -> Result<Tap, String> {
        self.find_with(columns, user, tap)
    }

    /// Likewise the one column whose values are numbers or names.
    pub fn find_whole(&self, columns: &[Column], user: &str) -> Result<Tap, String> {
        self.find_with(columns, user, |columns, column, _, flag| match columns[column].shape {
            Shape::Other(_) | Shape::LowestBit => tap(columns, column, None, flag),
            _ => Ok(Tap { column, offset: None }),
        })
    }

    fn find_with(
        &self,
        columns: &[Column],
        user: &str,
        tap: impl Fn(&[Column], usize, Option<i64>, &str) -> Result<Tap, String>,
    ) -> Result<Tap, String> {
        let flag =
            if user.starts_with("--") { format!("{user} ") } else { format!("--map {user}=") };
        let name = &self.name;
        match self.candidates(columns)[..] {
            [(column, bit)] => tap(columns, column, bit, &flag),
            [] => {
                let leaves = columns.iter().map(|column| leaf(&column.path));
                let near = nearest(leaf(name), leaves);
                let similar = columns
                    .iter()
                    .filter(|column| near.is_none_or(|near| near == leaf(&column.path)));
                let paths =
                    similar.map(|column| column.path.clone()).filter(|path| !path.is_empty());
                let which = if near.is_some() { "the nearest is" } else { "it has" };
                let paths = some_of(paths.collect());
                Err(format!("the trace has no `{name}`: {which} {paths}. Choose with {flag}COLUMN"))
            }
            ref several => {
                let describe = |&(index, _): &(usize, _)| {
                    let path = &columns[index].path;
                    let namesakes = several.iter().filter(|other| columns[other.0].path == *path);
                    if namesakes.count() > 1 { format!("#{}", index + 1) } else { path.clone() }
                };
                let mut paths: Vec<_> = several.iter().take(MOST_LISTED).map(describe).collect();
                paths.resize(several.len(), String::new());
                let paths = some_of(paths);
                Err(format!("`{name}` is ambiguous: there are {paths}. Choose with {flag}COLUMN"))
            }
        }
    }

    /// The columns that fit best, without aliases, each with the index of the bit that is meant.
    pub fn candidates(&self, columns: &[Column]) -> Vec<(usize, Option<i64>)> {
        let indexed = split_index(&self.name)
            .and_then(|(bus, index)| Some((bus, index.trim().parse::<i32>().ok()?.into())));
        // The ways to read the name, the likeliest first. A range in it is left off.
        let whole = |name| Column::new(name, None, 0).path;
        let mut readings = vec![(whole(&self.name), None)];
        match indexed {
            Some((bus, bit)) => readings.extend([
                (whole(bus), Some(bit)),
                (format!("{bus}_{bit}"), None),
                (format!("{bus}{bit}"), None),
            ]),
            None => readings.push((format!("{}[0]", self.name), None)),
        }
        let mut fits = Vec::new();
        for (index, column) in columns.iter().enumerate() {
            for (reading, (name, bit)) in readings.iter().enumerate() {
                let numbered =
                    name.strip_prefix('#').and_then(|n| n.parse().ok()) == Some(index + 1);
                let Some(distance) = distance(&column.path, name).or(numbered.then_some(u8::MAX))
                else {
                    continue;
                };
                // Of a bus that was split into bits, none stands for the whole.
                if indexed.is_none() && reading > 0 && has_sibling(columns, column) {
                    continue;
                }
                let outside = bit.is_some_and(|bit| offset(column.shape, bit).is_none());
                let respelled = reading > usize::from(indexed.is_some());
                fits.push(((outside, respelled, distance), index, *bit));
            }
        }
        // An element that is dumped beside its bus is what its own path means.
        let wholes = fits.iter().filter(|fit| fit.2.is_none());
        let wholes: HashSet<&str> = wholes.map(|fit| columns[fit.1].path.as_str()).collect();
        fits.retain(|&(_, bus, bit)| {
            bit.is_none_or(|bit| !wholes.contains(&*format!("{}[{bit}]", columns[bus].path)))
        });
        let best = fits.iter().map(|fit| fit.0).min();
        let mut seen = HashSet::new();
        let best = fits.into_iter().filter(|fit| Some(fit.0) == best);
        let distinct = best.filter(|&(_, index, bit)| {
            let column = &columns[index];
            seen.insert((column.slot, bit.and_then(|bit| offset(column.shape, bit))))
        });
        distinct.map(|(_, index, bit)| (index, bit)).collect()
    }
}

fn tap(columns: &[Column], column: usize, bit: Option<i64>, flag: &str) -> Result<Tap, String> {
    let Column { path, shape, .. } = &columns[column];
    match (*shape, bit) {
        (Shape::Other(what), _) => Err(format!("`{path}` is {what}, and has no level")),
        (Shape::LowestBit, bit) if bit != Some(0) => Err(format!(
            "`{path}` is an integer, of which GHDL writes only bit 0 to an FST file: have it write \
             VCD, with --vcd"
        )),
        (Shape::Bits { left, right }, None) if left != right => Err(format!(
            "`{path}` is a bus, [{left}:{right}]: choose one bit, as in {flag}'{path}[{right}]'"
        )),
        (_, None) => Ok(Tap { column, offset: None }),
        (_, Some(bit)) => match offset(*shape, bit) {
            None => Err(format!("`{path}` has no bit {bit}")),
            offset => Ok(Tap { column, offset }),
        },
    }
}

/// The distance of a bit from the right end.
fn offset(shape: Shape, bit: i64) -> Option<u32> {
    match shape {
        Shape::Bits { left, right } if (left.min(right)..=left.max(right)).contains(&bit) => {
            bit.abs_diff(right).try_into().ok()
        }
        Shape::Cell => bit.try_into().ok(),
        Shape::LowestBit if bit == 0 => Some(0),
        _ => None,
    }
}

fn has_sibling(columns: &[Column], column: &Column) -> bool {
    let sibling = split_index(&column.path).map(|(bus, _)| format!("{bus}[1]"));
    columns.iter().any(|other| Some(&other.path) == sibling.as_ref())
}

/// How loosely `name` fits `path`, if at all: the whole of it or its last parts, letter for letter
/// or else but for case and word separators.
fn distance(path: &str, name: &str) -> Option<u8> {
    let fold = |letter: char| match letter {
        ' ' | '-' | '\u{A0}' => '_',
        '/' => '.',
        _ => letter.to_lowercase().next().unwrap_or(letter),
    };
    let mut scope = path.chars();
    if !name.chars().rev().all(|letter| scope.next_back().map(fold) == Some(fold(letter))) {
        return None;
    }
    let is_scoped = match scope.as_str() {
        "" => false,
        // `/CS` is no path, but the inverse of `CS`.
        "/" if !name.contains(['.', '/']) => return None,
        scope => scope.ends_with(['.', '/']).then_some(true)?,
    };
    Some(u8::from(is_scoped) + 2 * u8::from(!path.ends_with(name)))
}

/// Drops the backslash of an escaped identifier, and the space before an index. The dot before one
/// goes too: Verilator makes a scope of an array.
fn tidy(name: &str) -> String {
    name.trim().trim_start_matches('\\').replace(".\\", ".").replace(" [", "[").replace(".[", "[")
}

/// Splits `bus[3]` into `bus` and `3`.
fn split_index(name: &str) -> Option<(&str, &str)> {
    name.trim_end().strip_suffix(']')?.rsplit_once('[')
}

fn leaf(path: &str) -> &str {
    path.rsplit(['.', '/']).next().unwrap_or(path)
}

fn some_of(names: Vec<String>) -> String {
    match names.len() {
        0 => "no names".into(),
        1..=MOST_LISTED => listed(names),
        count => {
            format!("`{}` and {} more", names[..MOST_LISTED].join("`, `"), count - MOST_LISTED)
        }
    }
}

/// The end of a message, which offers a column that is named like a clock.
pub fn clock_hint(columns: &[Column]) -> String {
    let is_clock = |column: &&Column| {
        let name = leaf(&column.path).to_lowercase();
        // `clk_i` is a clock, but `clk_en` and `clock_locked` are not.
        let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
        let stem = ["_i", "_in", "_"].iter().find_map(|end| stem.strip_suffix(end)).unwrap_or(stem);
        column.width().unwrap_or(1) == 1 && (stem.ends_with("clk") || stem.ends_with("clock"))
    };
    let clock = columns.iter().filter(is_clock).min_by_key(|column| column.path.len());
    clock.map_or(String::new(), |clock| format!(". Perhaps --clock '{}'", clock.path))
}
