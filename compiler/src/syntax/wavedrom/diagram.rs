//! The rows and constraints that say what a file draws.

use super::cycles::{self, Cycles, Node};
use super::file::{Edge, File, Lane};
use super::label::{Bound, Unread};
use super::{Refusal, names};
use crate::text::{counted, listed};
use crate::time::Tick;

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
    /// The edges that look like bounds but give none, each as a sentence.
    pub unchecked: Vec<String>,
}

/// A waveform.
#[derive(Debug)]
pub struct Row {
    /// The index of the lane whose levels it draws. `None` if it only places markers.
    pub lane: Option<usize>,
    /// The cells and markers, as they stand between the quotes.
    pub waveform: String,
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
}

impl File {
    /// What the file draws, but for the levels of the lanes `left_out`. Their nodes and gaps still
    /// count. Without a `tick`, a label that gives a time is no bound.
    pub fn diagram(&self, tick: Option<Tick>, left_out: &[usize]) -> Result<Diagram, Refusal> {
        let mut cycles = cycles::cut(self, left_out)?;
        let mut notes = self.notes.clone();
        notes.append(&mut cycles.notes);
        notes.extend(self.lane_notes(left_out));
        let rows = rows(&cycles);
        let mut diagram = Diagram { rows, constraints: Vec::new(), notes, unchecked: Vec::new() };
        for edge in &self.edges {
            diagram.add_edge(edge, &cycles, tick)?;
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
        note("bus values are not checked", &|lane, out| !out && draws(lane, "=23456789"));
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

impl Diagram {
    fn add_edge(
        &mut self,
        edge: &Edge,
        cycles: &Cycles,
        tick: Option<Tick>,
    ) -> Result<(), Refusal> {
        let Edge { spelling, label, .. } = edge;
        let text = format!("edge `{}`", format!("{spelling} {label}").trim_end());
        let read = Bound::read(label, tick);
        let node = |name: char| cycles.nodes.iter().find(|node| node.name == name).ok_or(name);
        let (from, to) = match (node(edge.from), node(edge.to)) {
            (Ok(from), Ok(to)) => (from, to),
            (Err(name), _) | (_, Err(name)) => {
                let prose = read == Err(Unread::Prose);
                let list = if prose { &mut self.notes } else { &mut self.unchecked };
                list.push(format!("{text} is not drawn, since there is no node `{name}`"));
                return Ok(());
            }
        };
        // The cells fix which node comes first, whichever way the edge is written.
        let (earlier, later) = if to.cycle < from.cycle { (to, from) } else { (from, to) };
        if to.cycle < from.cycle && spelling.contains('>') && !spelling.contains('<') {
            self.notes.push(format!("{text} points back in time: its nodes keep their order"));
        }
        let refuse = |cause: String| Refusal::new(edge.line, format!("{text}: {cause}"));
        let bound = match read {
            Ok(bound) => {
                let fixed = fixed_distance(bound, earlier, later, cycles).map_err(refuse)?;
                if let Some(distance) = fixed.filter(|_| bound.range().nth(1).is_some()) {
                    self.unchecked.push(format!(
                        "{text} spans no gap `|`, so only the drawn distance of {} matches",
                        counted(distance, "cycle")
                    ));
                }
                bound
            }
            Err(Unread::Impossible(cause)) => return Err(refuse(cause)),
            Err(Unread::NoTick) => {
                self.unchecked
                    .push(format!("{text} gives a time, which is no bound without a tick"));
                Bound::ORDER
            }
            Err(Unread::Prose) => {
                if !label.is_empty() {
                    self.notes.push(format!("{text} only orders its nodes: the label is no bound"));
                }
                Bound::ORDER
            }
        };
        let (earlier, later) = (names::marker(earlier.name), names::marker(later.name));
        self.constraints.push(Constraint { earlier, later, bound, label: label.clone() });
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
    let elastic = cycles.gaps.range(earlier.cycle..later.cycle).next().is_some();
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
fn rows(cycles: &Cycles) -> Vec<Row> {
    let checked = |lane: &usize| !cycles.levels[*lane].is_empty();
    let row_of = |node: &Node| Some(node.lane).filter(checked);
    let mut lanes: Vec<_> = (0..cycles.levels.len()).filter(checked).map(Some).collect();
    if lanes.is_empty() || cycles.nodes.iter().any(|node| row_of(node).is_none()) {
        lanes.push(None);
    }
    let mut rows: Vec<Row> =
        lanes.into_iter().map(|lane| Row { lane, waveform: String::new() }).collect();
    let tie_gaps = rows.len() > 1;
    let mut gaps = 0;
    for cycle in 0..=cycles.count {
        let nodes: Vec<&Node> = cycles.nodes.iter().filter(|node| node.cycle == cycle).collect();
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
        let width = rows.iter().map(|row| row.waveform.len()).max().unwrap_or(0);
        for row in &mut rows {
            let level = |cycle: usize| row.lane.and_then(|lane| cycles.levels[lane][cycle]);
            let same = cycle > 0 && !after_gap && level(cycle - 1) == level(cycle);
            // `x|` would ask for a steady level, which the picture does not.
            let (cell, stretch) = match level(cycle) {
                Some(false) => ('0', "0|"),
                Some(true) => ('1', "1|"),
                None => ('x', "2|"),
            };
            row.waveform.push_str(&" ".repeat(width - row.waveform.len()));
            row.waveform.push(if same && cell != 'x' { '.' } else { cell });
            if cycles.gaps.contains(&cycle) {
                row.waveform.push_str(stretch);
            }
        }
    }
    rows
}
