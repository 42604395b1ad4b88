//! One lane of a picture.

use std::fmt::Write;

use super::canvas::{Canvas, ink, rectangle};

/// The distance from the high level to the low level.
pub const SWING: i64 = 18;
/// The distance between two lanes.
pub const PITCH: i64 = 32;
/// Half the width of an edge.
const SLOPE: i64 = 2;

/// What a lane shows in one column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Low,
    High,
}

/// One column of a lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell {
    pub level: Level,
    /// The column stands for some number of cycles, not for one.
    pub elastic: bool,
}

/// Draws cells of width `column`, with the top left corner of the first at `left`, `top`.
pub fn draw(canvas: &mut Canvas, cells: &[Cell], left: i64, top: i64, column: i64) {
    let bottom = top + SWING;
    let right = left + column * cells.len() as i64;
    let (mut line, mut high) = (String::new(), String::new());
    let mut start = left;
    for run in cells.chunk_by(|a, b| a.level == b.level) {
        let end = start + column * run.len() as i64;
        let from = if start == left { start } else { start + SLOPE };
        let to = if end == right { end } else { end - SLOPE };
        let y = if run[0].level == Level::High { top } else { bottom };
        let _ = write!(line, "{}{from} {y}H{to}", if start == left { 'M' } else { 'L' });
        if run[0].level == Level::High {
            high.push_str(&rectangle(start, top, end, bottom));
        }
        start = end;
    }
    canvas.fill(&high, ink::PLAIN, 8);
    canvas.stroke(&line, ink::PLAIN, r#"stroke-width="1.5" stroke-linejoin="round""#);

    let mut breaks = String::new();
    for (_, index) in cells.iter().zip(0..).filter(|(cell, _)| cell.elastic) {
        let x = left + column * index + column / 2;
        for x in [x - 6, x - 1] {
            let _ = write!(breaks, "M{x} {}c6 0 1 -26 7 -26", bottom + 4);
        }
    }
    canvas.stroke(&breaks, ink::PLAIN, "");
    canvas.include(right, bottom + 4);
}
