//! A trace as waveforms under a row of cycle numbers.

use super::canvas::{self, Anchor, CHARACTER, Canvas, LINE, MARGIN, ink, rectangle};
use super::figure::Cell;
use super::wave::{self, PITCH, SWING};
use crate::syntax::waveform::Level;
use crate::trace::Trace;

/// The room for waveforms. A longer trace goes on in a further band below.
const BAND: i64 = 960;
/// The cycles that are drawn on each side of a change, and of the marked cycle.
const CONTEXT: usize = 3;
/// Fewer quiet cycles than this are drawn, not left out.
const SHORTEST_BREAK: usize = 6;

/// The trace as an SVG file, under a `caption` (which may be empty).
///
/// `marked` is the number of a cycle to point out, counted as [`Trace::first_cycle`] is.
pub fn trace_svg(trace: &Trace, marked: Option<u64>, caption: &str) -> String {
    let marked = marked.and_then(|cycle| cycle.checked_sub(trace.first_cycle));
    let marked = marked.and_then(|index| usize::try_from(index).ok());
    let number = |index: usize| (u128::from(trace.first_cycle) + index as u128).to_string();
    let column = (canvas::width(&number(trace.samples.len())) + CHARACTER).max(28);
    let columns = columns(trace, marked);
    let label = trace.longest_label(columns.iter().map(|column| column.sample)) as i64;
    let column = column.max(wave::room(label * CHARACTER));
    let names = trace.names.iter().map(|name| canvas::width(name));
    let left = MARGIN + names.fold(canvas::width("cycle"), i64::max) + 12;

    let mut canvas = Canvas::default();
    let mut y = MARGIN;
    for line in canvas::wrapped(caption, BAND) {
        canvas.bold(MARGIN, y + LINE / 2, Anchor::Start, ink::PLAIN, &line);
        y += LINE;
    }
    for band in columns.chunks((BAND / column).max(1) as usize) {
        y += if y == MARGIN { 0 } else { 10 };
        let bottom = y + LINE + PITCH * trace.names.len() as i64;
        canvas.text(left - 12, y + LINE / 2, Anchor::End, ink::FAINT, "cycle");
        let mut grid = format!("M{left} {}V{bottom}", y + LINE);
        for (drawn, position) in band.iter().zip(0..) {
            let x = left + column * position;
            grid.push_str(&format!("M{} {}V{bottom}", x + column, y + LINE));
            let label = if drawn.elastic { "…".into() } else { number(drawn.sample) };
            if Some(drawn.sample) == marked {
                canvas.fill(&rectangle(x, y, x + column, bottom), ink::RED, 18);
                canvas.bold(x + column / 2, y + LINE / 2, Anchor::Middle, ink::RED, &label);
            } else {
                canvas.text(x + column / 2, y + LINE / 2, Anchor::Middle, ink::FAINT, &label);
            }
        }
        canvas.stroke(&grid, ink::FAINT, r#"stroke-opacity=".25""#);
        for (signal, name) in trace.names.iter().enumerate() {
            let top = y + LINE + PITCH * signal as i64 + (PITCH - SWING) / 2;
            let mut labels: Vec<String> = Vec::new();
            let cell = |(drawn, from): (&Column, i64)| {
                let level = match trace.label(signal, drawn.sample) {
                    None if trace.samples[drawn.sample][signal] == 0 => Level::Low,
                    None => Level::High,
                    Some(label) => {
                        labels.extend(Some(label).filter(|label| labels.last() != Some(label)));
                        Level::Value(labels.len() as u32 - 1)
                    }
                };
                Cell { level, stretch: drawn.elastic, from, to: from + 1 }
            };
            canvas.text(left - 12, top + SWING / 2, Anchor::End, ink::PLAIN, name);
            let cells: Vec<Cell> = band.iter().zip(0..).map(cell).collect();
            wave::draw(&mut canvas, &cells, &labels, left, top, column);
        }
        y = bottom;
    }
    for line in trace.remark.lines().flat_map(|line| canvas::wrapped(line, BAND)) {
        y += LINE;
        canvas.text(MARGIN, y, Anchor::Start, ink::RED, &line);
    }
    canvas.into_file(if caption.is_empty() { "A trace" } else { caption })
}

/// A drawn sample, which if `elastic` stands for the equal ones after it too.
struct Column {
    sample: usize,
    elastic: bool,
}

/// Every sample, but for the middle of each long stretch in which nothing happens.
fn columns(trace: &Trace, marked: Option<usize>) -> Vec<Column> {
    let indices: Vec<usize> = (0..trace.samples.len()).collect();
    let quiet = |&a: &usize, &b: &usize| {
        trace.samples[a] == trace.samples[b] && marked != Some(a) && marked != Some(b)
    };
    let mut columns = Vec::new();
    for run in indices.chunk_by(quiet) {
        let long = run.len() >= 2 * CONTEXT + SHORTEST_BREAK;
        for (offset, &sample) in run.iter().enumerate() {
            if !long || offset <= CONTEXT || offset >= run.len() - CONTEXT {
                columns.push(Column { sample, elastic: long && offset == CONTEXT });
            }
        }
    }
    columns
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_quiet_stretch_is_left_out_but_for_the_marked_cycle() {
        let trace = Trace::of_levels(vec!["p".into()], &vec![vec![true]; 1000], 50);
        let svg = trace_svg(&trace, Some(550), "");
        let shows = |cycle: u64| svg.contains(&format!(">{cycle}</text>"));
        let shown: Vec<u64> = (0..2000).filter(|&cycle| shows(cycle)).collect();
        assert_eq!(shown, [50, 51, 52, 547, 548, 549, 550, 551, 552, 553, 1047, 1048, 1049]);
        assert!(svg.contains(r##"fill="#e5484d" font-weight="bold">550<"##));
    }
}
