//! One lane of a picture.

use std::fmt::Write;

use timing_spec_model::collections::Consume;
use timing_spec_model::spec::waveform::Level;

use super::canvas::{self, Anchor, CHARACTER, Canvas, ink, rectangle};
use super::figure::Cell;

/// The distance from the high level to the low level.
pub const SWING: i64 = 18;
/// The distance between two lanes.
pub const PITCH: i64 = 32;
/// Half the width of an edge.
const SLOPE: i64 = 2;
/// The distance between the strokes that hatch a cell of any value.
const HATCH: usize = 8;

/// The width of a bus cell that holds a label of this width.
pub fn room(label: i64) -> i64 {
    label + 2 * SLOPE + CHARACTER
}

/// The columns from and to which the label of a value stands: its longest part with no break.
pub fn label_columns(value: &[Cell]) -> (i64, i64) {
    let parts = value
        .split(|cell| cell.stretch)
        .filter_map(|part| Some((part.first()?.from, part.last()?.to)));
    let longest = parts.least_by_key(|(from, to)| from - to);
    longest.unwrap_or((value[0].from, (value[0].from + value[0].to + 1) / 2))
}

/// Draws cells, in columns of width `column` of which the first has its corner at `left`, `top`.
/// Each [`Level::Value`] is an index into `labels`.
pub fn draw(
    canvas: &mut Canvas,
    cells: &[Cell],
    labels: &[String],
    left: i64,
    top: i64,
    column: i64,
) {
    let (bottom, middle) = (top + SWING, top + SWING / 2);
    let (mut line, mut high, mut hatching) = (String::new(), String::new(), String::new());
    let runs: Vec<&[Cell]> =
        cells.chunk_by(|a, b| a.level == b.level && a.level != Level::Steady).collect_vec();
    let height = |run: &[Cell]| match run[0].level {
        Level::High => Some(top),
        Level::Low => Some(bottom),
        Level::Any | Level::Steady | Level::Value(_) => None,
    };
    for (index, run) in runs.iter().enumerate() {
        let (start, end) = (left + column * run[0].from, left + column * run[run.len() - 1].to);
        let (first, last) = (index == 0, index + 1 == runs.len());
        let from = if first { start } else { start + SLOPE };
        let to = if last { end } else { end - SLOPE };
        // Two levels meet at half height, and so do two bands. A band opens from a level.
        let rails = height(run).map_or(vec![top, bottom], |y| vec![y]);
        let meets =
            |other: Option<&&[Cell]>, y: i64| match (height(run), other.map(|run| height(run))) {
                (_, None) | (Some(_), Some(None)) => y,
                (None, Some(Some(level))) => level,
                (Some(_), Some(Some(_))) | (None, Some(None)) => middle,
            };
        for y in rails {
            let before = meets(index.checked_sub(1).map(|index| &runs[index]), y);
            let after = meets(runs.get(index + 1), y);
            let _ = write!(line, "M{start} {before}L{from} {y}H{to}L{end} {after}");
        }
        match run[0].level {
            Level::High => high.push_str(&rectangle(start, top, end, bottom)),
            Level::Any => {
                for x in (start + SLOPE..end - SWING / 2).step_by(HATCH) {
                    let _ = write!(hatching, "M{x} {bottom}l{} -{SWING}", SWING / 2);
                }
            }
            Level::Value(value) if !labels[value as usize].is_empty() => {
                let (from, to) = label_columns(run);
                let mut label = labels[value as usize].clone();
                while room(canvas::width(&label)) > column * (to - from)
                    && label.chars().count() > 2
                {
                    label = label
                        .chars()
                        .take(label.chars().count().min(40) - 2)
                        .chain(['…'])
                        .collect();
                }
                canvas.text(
                    left + column * (from + to) / 2,
                    middle,
                    Anchor::Middle,
                    ink::PLAIN,
                    &label,
                );
            }
            Level::Low | Level::Steady | Level::Value(_) => {}
        }
    }
    canvas.fill(&high, ink::PLAIN, 8);
    canvas.stroke(&hatching, ink::FAINT, r#"stroke-opacity=".6""#);
    canvas.stroke(&line, ink::PLAIN, r#"stroke-width="1.5" stroke-linecap="round""#);
    breaks(canvas, cells, left, top, column);
}

/// Draws cells of no signal, as a ruler.
pub fn ruler(canvas: &mut Canvas, cells: &[Cell], left: i64, top: i64, column: i64) {
    let mut line = String::new();
    for cell in cells {
        let (from, to) = (left + column * cell.from, left + column * cell.to);
        let _ = write!(line, "M{from} {}v8m0 -4H{to}m0 -4v8", top + SWING / 2 - 4);
    }
    canvas.stroke(&line, ink::FAINT, "");
    breaks(canvas, cells, left, top, column);
}

/// Marks the middle of each stretch.
fn breaks(canvas: &mut Canvas, cells: &[Cell], left: i64, top: i64, column: i64) {
    let mut marks = String::new();
    for cell in cells.iter().filter(|cell| cell.stretch) {
        let x = left + column * (cell.from + cell.to) / 2;
        for x in [x - 6, x - 1] {
            let _ = write!(marks, "M{x} {}c6 0 1 -26 7 -26", top + SWING + 4);
        }
    }
    canvas.stroke(&marks, ink::PLAIN, r#"stroke-width="1.2""#);
    canvas.include(left + column * cells.last().map_or(0, |cell| cell.to), top + SWING + 4);
}
