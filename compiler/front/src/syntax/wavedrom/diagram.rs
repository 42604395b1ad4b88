//! The rows and constraints that say what a file draws.

use std::ops::Range;

use timing_spec_model::collections::{Consume, PushAll};
use timing_spec_model::spec::waveform::Level;
use timing_spec_model::text::{counted, listed};
use timing_spec_model::time::Tick;

use super::cycles::{self, Cycles, Node, is_cell};
use super::file::{BUS, Edge, File, Lane, level};
use super::label::{Bound, Unread};
use super::{Refusal, names};

/// The marker at the end of each gap is this and a number. Pictures leave out such names.
pub const GAP: &str = "_gap";

/// A WaveDrom file in the terms of `diagram { … }`.
#[derive(Debug)]
pub struct Diagram {
    /// At least one. Their waveforms line up when they are printed under each other.
    pub rows: Vec<Row>,
    /// One for each edge that is drawn.
    pub constraints: Vec<Constraint>,
    /// How the picture was read, where a person might expect otherwise.
    pub notes: Vec<String>,
    /// The edges that look like bounds but give none.
    pub unchecked: Vec<Unchecked>,
    /// What the rows were written from.
    pub cycles: Cycles,
}

/// An edge that looks like a bound but gives none.
#[derive(Debug)]
pub struct Unchecked {
    /// Which edge, and why.
    pub sentence: String,
    /// Its earlier and its later marker, if a constraint on them would do in place of the label.
    pub markers: Option<[String; 2]>,
}

/// A waveform.
#[derive(Debug)]
pub struct Row {
    /// The index of the lane whose levels it draws. `None` if it only places markers.
    pub lane: Option<usize>,
    /// The cells and markers, as they stand between the quotes.
    pub waveform: String,
    /// For each `=` in it, an index into [`Lane::labels`].
    pub values: Vec<usize>,
}

/// `later - earlier`, and its bound.
#[derive(Debug)]
pub struct Constraint {
    /// The marker that is drawn first.
    pub earlier: String,
    /// The other marker.
    pub later: String,
    /// [`Bound::ORDER`], unless the label says more.
    pub bound: Bound,
    /// The edge's label as written.
    pub label: String,
    /// The cycles of the picture in which the two markers stand.
    pub cycles: Range<usize>,
}

impl File {
    /// What the file draws, but for the levels of the lanes `left_out`. Their nodes and gaps still
    /// count. Without a `tick`, a label that gives a time is no bound.
    pub fn diagram(&self, tick: Option<Tick>, left_out: &[usize]) -> Result<Diagram, Refusal> {
        let mut cycles = cycles::cut(self, left_out)?;
        let mut notes = self.notes.clone();
        notes.append(&mut cycles.notes);
        notes.push_all(self.lane_notes(left_out));
        let rows = rows(&cycles);
        let (constraints, unchecked) = Default::default();
        let mut diagram = Diagram { rows, constraints, notes, unchecked, cycles };
        for edge in &self.edges {
            diagram.add_edge(edge, tick)?;
        }
        Ok(diagram)
    }

    fn lane_notes(&self, left_out: &[usize]) -> Vec<String> {
        let mut notes = Vec::new();
        let mut note = |text: &str, wanted: &dyn Fn(&Lane, bool) -> bool| {
            let lanes = self.lanes.iter().enumerate();
            let lanes = lanes.filter(|(index, lane)| wanted(lane, left_out.contains(index)));
            let lanes = listed(lanes.map(|(_, lane)| lane));
            if !lanes.is_empty() {
                notes.push(format!("{text}: {lanes}"));
            }
        };
        let draws = |lane: &Lane, cells: &str| lane.wave.iter().any(|&cell| cells.contains(cell));
        note("left out", &|_, out| out);
        note("bus values are not checked", &|lane, out| !out && !lane.is_bus() && draws(lane, BUS));
        note("`<…>`, or a character that is no cell, is not checked", &|lane, out| {
            !out && !lane.wave.iter().all(|&cell| is_cell(cell))
        });
        note(
            "an arrow or a glitch where the level does not change is not checked",
            &|lane, out| !out && lane.is_signal() && marks_a_level(lane),
        );
        note("`z` is not checked", &|lane, out| !out && draws(lane, "z"));
        note("only `x` is drawn, so there is nothing to check", &|lane, out| {
            !out && draws(lane, "x") && lane.wave.iter().all(|&cell| "x.|".contains(cell))
        });
        note("a pull-up `u` is read as high and a pull-down `d` as low", &|lane, out| {
            !out && lane.is_signal() && draws(lane, "ud")
        });
        note(
            "drawn with levels, not with `p` or `n`, and so a signal, not the clock",
            &|lane, out| {
                let name = lane.name.to_lowercase();
                !out && lane.is_signal() && matches!(&*name, "clk" | "clock" | "clk_i")
            },
        );
        notes
    }
}

/// Whether a lane draws a level again, with an arrow or with the notch that a repeated digit gets.
fn marks_a_level(lane: &Lane) -> bool {
    let cells: Vec<char> =
        lane.wave.iter().copied().filter(|&cell| !".|".contains(cell)).collect_vec();
    cells.windows(2).any(|pair| "01HL".contains(pair[1]) && level(pair[0]) == level(pair[1]))
}

impl Diagram {
    fn add_edge(&mut self, edge: &Edge, tick: Option<Tick>) -> Result<(), Refusal> {
        let cycles = &self.cycles;
        let Edge { spelling, label, .. } = edge;
        let text = format!("edge `{}`", format!("{spelling} {label}").trim_end());
        let read = Bound::read(label, tick);
        let node = |name: char| cycles.nodes.iter().find(|node| node.name == name).ok_or(name);
        let (from, to) = match (node(edge.from), node(edge.to)) {
            (Ok(from), Ok(to)) => (from, to),
            (Err(name), _) | (_, Err(name)) => {
                let sentence = format!("{text} is not drawn, since there is no node `{name}`");
                if read == Err(Unread::Prose) {
                    self.notes.push(sentence);
                } else {
                    self.unchecked.push(Unchecked { sentence, markers: None });
                }
                return Ok(());
            }
        };
        // The cells fix which node comes first, whichever way the edge is written.
        let (earlier, later) = if to.cycle < from.cycle { (to, from) } else { (from, to) };
        if to.cycle < from.cycle && spelling.contains('>') && !spelling.contains('<') {
            self.notes.push(format!("{text} points back in time: its nodes keep their order"));
        }
        let refuse = |cause: String| Refusal::new(edge.line, format!("{text}: {cause}"));
        let markers = [names::marker(earlier.name), names::marker(later.name)];
        let mut unread = |cause: &str| {
            let (sentence, markers) = (format!("{text} {cause}"), Some(markers.clone()));
            self.unchecked.push(Unchecked { sentence, markers });
            Bound::ORDER
        };
        let bound = match read {
            Ok(bound) => {
                let fixed = fixed_distance(bound, earlier, later, cycles).map_err(refuse)?;
                if let Some(distance) = fixed.filter(|_| bound.range().nth(1).is_some()) {
                    let sentence = format!(
                        "{text} spans no gap `|`, so only the drawn distance of {} matches",
                        counted(distance, "cycle")
                    );
                    self.unchecked.push(Unchecked { sentence, markers: None });
                }
                bound
            }
            Err(Unread::Impossible(cause)) => return Err(refuse(cause)),
            Err(Unread::NoTick) => unread("gives a time, which is no bound without a tick"),
            Err(Unread::Number) => unread(
                "has a number, but only orders its nodes: a bound reads like `max. 3 cycles`",
            ),
            Err(Unread::Prose) => {
                if !label.is_empty() {
                    self.notes.push(format!("{text} only orders its nodes: the label is no bound"));
                }
                Bound::ORDER
            }
        };
        let (cycles, [earlier, later]) = (earlier.cycle..later.cycle, markers);
        self.constraints.push(Constraint { earlier, later, bound, label: label.clone(), cycles });
        Ok(())
    }
}

/// The distance between two nodes, if no gap lets it vary. Fails if it cannot meet `bound`.
fn fixed_distance(
    bound: Bound,
    earlier: &Node,
    later: &Node,
    cycles: &Cycles,
) -> Result<Option<usize>, String> {
    let distance = later.cycle - earlier.cycle;
    let elastic = !cycles.gaps.range(earlier.cycle..later.cycle).is_empty();
    let (allowed, drawn) = (bound.range(), counted(distance, "cycle"));
    if earlier.offset != later.offset {
        Err("its nodes are no whole number of cycles apart".into())
    } else if allowed.is_empty() {
        Err("no distance meets this bound".into())
    } else if distance as i64 > *allowed.end() {
        let more = if elastic { " or more" } else { "" };
        Err(format!("its nodes are drawn {drawn}{more} apart, which is too far for the label"))
    } else if !elastic && (distance as i64) < *allowed.start() {
        Err(format!("its nodes are drawn only {drawn} apart: draw a gap `|` between them"))
    } else {
        Ok((!elastic).then_some(distance))
    }
}

/// A row for each lane that has levels to check, and one for the nodes of the other lanes.
///
/// Every row has a marker at the end of each gap. That gives the gap one length in all of them.
pub(super) fn rows(cycles: &Cycles) -> Vec<Row> {
    let checked = |lane: &usize| !cycles.levels[*lane].is_empty();
    let row_of = |node: &Node| Some(node.lane).filter(checked);
    let mut lanes = (0..cycles.levels.len()).filter(checked).map(Some).collect_vec();
    if lanes.is_empty() || cycles.nodes.iter().any(|node| row_of(node).is_none()) {
        lanes.push(None);
    }
    let mut rows: Vec<Row> = lanes
        .into_iter()
        .map(|lane| Row { lane, waveform: String::new(), values: Vec::new() })
        .collect_vec();
    let tie_gaps = rows.len() > 1;
    let mut gaps = 0;
    for cycle in 0..=cycles.count {
        let nodes: Vec<&Node> =
            cycles.nodes.iter().filter(|node| node.cycle == cycle).collect_vec();
        let after_gap = cycle > 0 && cycles.gaps.contains(&(cycle - 1));
        gaps += usize::from(after_gap);
        for row in &mut rows {
            if after_gap && tie_gaps {
                row.waveform.push_str(&format!("<{GAP}{gaps}>"));
            }
            for node in nodes.iter().filter(|node| row_of(node) == row.lane) {
                row.waveform.push_str(&format!("<{}>", names::marker(node.name)));
            }
        }
        if cycle == cycles.count {
            break;
        }
        let width = rows.iter().map(|row| row.waveform.len()).greatest().unwrap_or(0);
        for row in &mut rows {
            let level =
                |cycle: usize| row.lane.map_or(Level::Any, |lane| cycles.levels[lane][cycle]);
            let value = level(cycle).value();
            let same =
                cycle > 0 && (!after_gap || value.is_some()) && level(cycle - 1) == level(cycle);
            // `x|` would ask for a steady level, which the picture does not.
            let (cell, stretch) = match level(cycle) {
                Level::Low => ('0', "0|"),
                Level::High => ('1', "1|"),
                Level::Value(_) => ('=', ".|"),
                Level::Any | Level::Steady => ('x', "2|"),
            };
            row.values.push_all(value.filter(|_| !same).map(|value| value as usize));
            row.waveform.push_str(&" ".repeat(width - row.waveform.len()));
            row.waveform.push(if same && cell != 'x' { '.' } else { cell });
            if cycles.gaps.contains(&cycle) {
                row.waveform.push_str(stretch);
            }
        }
    }
    rows
}
