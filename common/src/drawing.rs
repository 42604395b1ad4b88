//! Waveforms as text, with no allocation.
//!
//! ```text
//! cycle  0  1  2  (5ms) 8
//! req    ___▇▇▇▇▇▇  …   ___
//! code   │0════│7═  …   ═══
//! ```

use core::fmt::{self, Display, Write};
use core::iter::repeat_n;
use core::ops::Range;

/// The characters of waveform in a line.
const LINE: usize = 84;
const HEADER: &str = "cycle";

/// What stands above a column.
#[derive(Clone, Copy, Debug)]
pub enum Heading<'a> {
    /// The number of its cycle. Later columns have larger ones.
    Cycle(u64),
    /// Cycles are left out here. The label may be empty.
    Gap(&'a str),
}

/// The value of one signal in one cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value<'a> {
    /// Of a `bool`.
    Level(bool),
    /// Of an enum.
    Variant(&'a str),
    /// Of an integer.
    Number(i128),
}

impl Value<'_> {
    /// The fewest characters that show it, with room to see that it lasts.
    #[must_use]
    pub fn width(self) -> usize {
        match self {
            Value::Level(_) => 1,
            Value::Variant(name) => name.chars().count() + 2,
            Value::Number(number) => digits(number.unsigned_abs()) + usize::from(number < 0) + 2,
        }
    }

    /// Draws it as wide as `width`. A bus has its label only where it differs from the cell before.
    #[must_use]
    pub fn cell(self, before: Option<Value<'_>>, width: usize) -> impl Display {
        Cell { value: self, is_new: before != Some(self), width }
    }
}

struct Cell<'a> {
    value: Value<'a>,
    is_new: bool,
    width: usize,
}

impl Display for Cell<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rest = self.width.saturating_sub(1);
        match self.value {
            Value::Level(high) => repeat(f, if high { '▇' } else { '_' }, self.width),
            _ if !self.is_new => repeat(f, '═', self.width),
            Value::Variant(name) => write!(f, "│{name:═<rest$}"),
            Value::Number(number) => write!(f, "│{number:═<rest$}"),
        }
    }
}

/// Signals in rows, and cycles in columns.
pub trait Drawing {
    /// The name of the signal in a row. The rows end with the first that has none.
    fn name(&self, row: usize) -> Option<&str>;
    /// The number of columns.
    fn columns(&self) -> usize;
    /// What a column is.
    fn heading(&self, column: usize) -> Heading<'_>;
    /// It is not asked of a gap.
    fn value(&self, row: usize, column: usize) -> Value<'_>;
}

/// Writes the waveforms in blocks that fit a line. No line ends in a space, and the last has no break.
pub fn draw(drawing: &dyn Drawing, out: &mut dyn Write) -> fmt::Result {
    let (layout, out) = (Layout::new(drawing), &mut Trimmed { out, spaces: 0 });
    let mut block = layout.block_from(0);
    while !block.is_empty() {
        out.write_str(if block.start == 0 { "" } else { "\n\n" })?;
        layout.headings(block.clone(), out)?;
        for (row, name) in rows(drawing) {
            write!(out, "\n{name:0$}", layout.margin)?;
            layout.row(row, block.clone(), out)?;
        }
        block = layout.block_from(block.end);
    }
    Ok(())
}

fn rows(drawing: &dyn Drawing) -> impl Iterator<Item = (usize, &str)> {
    (0..).map_while(|row| Some((row, drawing.name(row)?)))
}

struct Layout<'a> {
    drawing: &'a dyn Drawing,
    /// The characters before the first column.
    margin: usize,
    /// The characters of a cycle.
    cell: usize,
}

impl<'a> Layout<'a> {
    fn new(drawing: &'a dyn Drawing) -> Self {
        let names = rows(drawing).map(|(_, name)| name.chars().count());
        let (margin, mut cell) = (names.fold(HEADER.len(), usize::max) + 2, 3);
        for column in 0..drawing.columns() {
            if let Heading::Cycle(cycle) = drawing.heading(column) {
                let values = rows(drawing).map(|(row, _)| drawing.value(row, column).width());
                cell = values.fold(cell.max(digits(cycle.into()) + 1), usize::max);
            }
        }
        Layout { drawing, margin, cell }
    }

    fn width(&self, column: usize) -> usize {
        match self.drawing.heading(column) {
            Heading::Cycle(_) | Heading::Gap("") => self.cell,
            Heading::Gap(label) => label.chars().count() + "() ".len(),
        }
    }

    /// The columns of one line. It has at least one, if any is left.
    fn block_from(&self, start: usize) -> Range<usize> {
        let mut used = 0;
        let fitting = (start..self.drawing.columns()).take_while(|&column| {
            used += self.width(column);
            used <= LINE || column == start
        });
        start..start + fitting.count()
    }

    fn headings(&self, columns: Range<usize>, out: &mut dyn Write) -> fmt::Result {
        let Layout { drawing, margin, cell } = *self;
        write!(out, "{HEADER:margin$}")?;
        columns.into_iter().try_for_each(|column| match drawing.heading(column) {
            Heading::Cycle(cycle) => write!(out, "{cycle:<cell$}"),
            Heading::Gap("") => write!(out, "{:cell$}", " …"),
            Heading::Gap(label) => write!(out, "({label}) "),
        })
    }

    fn row(&self, row: usize, columns: Range<usize>, out: &mut dyn Write) -> fmt::Result {
        let mut before = None;
        for column in columns {
            let width = self.width(column);
            match self.drawing.heading(column) {
                Heading::Cycle(_) => {
                    let value = self.drawing.value(row, column);
                    write!(out, "{}", value.cell(before.replace(value), width))?;
                }
                Heading::Gap("") => write!(out, "{:width$}", " …")?,
                Heading::Gap(_) => write!(out, "{:^width$}", "…")?,
            }
        }
        Ok(())
    }
}

/// Holds spaces back until something follows them in their line.
struct Trimmed<'a> {
    out: &'a mut dyn Write,
    spaces: usize,
}

impl Write for Trimmed<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for character in text.chars() {
            if character == ' ' {
                self.spaces += 1;
                continue;
            }
            let spaces = core::mem::take(&mut self.spaces);
            repeat(self.out, ' ', if character == '\n' { 0 } else { spaces })?;
            self.out.write_char(character)?;
        }
        Ok(())
    }
}

fn repeat(out: &mut dyn Write, character: char, times: usize) -> fmt::Result {
    repeat_n(character, times).try_for_each(|character| out.write_char(character))
}

fn digits(number: u128) -> usize {
    number.checked_ilog10().unwrap_or(0) as usize + 1
}

#[cfg(test)]
mod tests {
    extern crate std;

    use std::string::String;
    use std::vec::Vec;

    use super::*;

    /// One bus, `n`.
    struct Bus(Vec<(Heading<'static>, i128)>);

    impl Drawing for Bus {
        fn name(&self, row: usize) -> Option<&str> {
            (row == 0).then_some("n")
        }

        fn columns(&self) -> usize {
            self.0.len()
        }

        fn heading(&self, column: usize) -> Heading<'_> {
            self.0[column].0
        }

        fn value(&self, _: usize, column: usize) -> Value<'_> {
            Value::Number(self.0[column].1)
        }
    }

    fn drawn(columns: impl IntoIterator<Item = (Heading<'static>, i128)>) -> String {
        let mut text = String::new();
        draw(&Bus(columns.into_iter().collect()), &mut text).unwrap();
        text
    }

    #[test]
    fn each_block_labels_a_steady_bus_again() {
        let text = drawn((0..30).map(|cycle| (Heading::Cycle(cycle), 7)));
        assert!(text.ends_with("═\n\ncycle  28 29\nn      │7════"), "{text}");
        assert_eq!(text.matches('│').count(), 2);
    }

    #[test]
    fn no_line_ends_in_the_padding_of_a_gap() {
        let text = drawn([(Heading::Cycle(0), -1), (Heading::Gap("5ms"), 0)]);
        assert_eq!(text, "cycle  0   (5ms)\nn      │-1═  …");
    }
}
