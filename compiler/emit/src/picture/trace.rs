//! A trace as waveforms under a row of cycle numbers.

use timing_spec_model::collections::{Consume, PushAll};
use timing_spec_model::spec::waveform::Level;
use timing_spec_model::trace::{Column, Trace};

use super::canvas::{self, Anchor, CHARACTER, Canvas, LINE, MARGIN, ink, rectangle};
use super::figure::Cell;
use super::wave::{self, PITCH, SWING};

/// The room for waveforms. A longer trace goes on in a further band below.
const BAND: i64 = 960;
/// A longer run of equal samples is drawn with its middle left out.
const LONGEST_RUN: usize = 11;

/// The trace as an SVG file, under a `caption` (which may be empty).
///
/// `marked` is the number of a cycle to point out, counted as [`Trace::first_cycle`] is.
pub fn trace_svg(trace: &Trace, marked: Option<u64>, caption: &str) -> String {
    let marked = (0..trace.samples.len()).find(|&index| Some(trace.cycle(index)) == marked);
    let number = |index: usize| trace.cycle(index).to_string();
    let columns = trace.columns(LONGEST_RUN, marked);
    let gaps = columns.iter().filter_map(|column| column.gap.as_deref()).map(canvas::width);
    let column = gaps.fold(canvas::width(&number(trace.samples.len())), i64::max);
    let column = (column + CHARACTER).max(28);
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
            let label = match drawn.gap.as_deref() {
                None => number(drawn.sample),
                Some("") => "…".into(),
                Some(label) => label.into(),
            };
            if Some(drawn.sample) == marked && drawn.gap.is_none() {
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
                        labels.push_all(Some(label).filter(|label| labels.last() != Some(label)));
                        Level::Value(labels.len() as u32 - 1)
                    }
                };
                Cell { level, stretch: drawn.gap.is_some(), from, to: from + 1 }
            };
            canvas.text(left - 12, top + SWING / 2, Anchor::End, ink::PLAIN, name);
            let cells: Vec<Cell> = band.iter().zip(0..).map(cell).collect_vec();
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
