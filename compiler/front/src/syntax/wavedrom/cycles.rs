//! Cuts a picture into cycles.

use std::ops::Range;

use timing_spec_model::collections::{Consume, PushAll, Set, Sort};
use timing_spec_model::spec::waveform::Level;
use timing_spec_model::text::listed;

use super::Refusal;
use super::file::{BUS, CELL, File, LONGEST, Lane, level};

/// The most cycles times signals. Short lanes and long periods let a small file ask for many.
const LARGEST: usize = 20_000;

/// The picture in whole cycles.
#[derive(Clone, Debug)]
pub struct Cycles {
    /// For each lane, its level in each cycle. Empty for a lane whose levels are not checked.
    /// A value is an index into [`Lane::labels`].
    pub levels: Vec<Vec<Level>>,
    /// The number of cycles, with one for each gap.
    pub count: usize,
    /// The cycles that stand for one or more.
    pub gaps: Set<usize>,
    /// In the order of the file, with a repeated node only where it last stands.
    pub nodes: Vec<Node>,
    pub(super) notes: Vec<String>,
}

impl Cycles {
    /// The picture up to and including the cycle `last`.
    #[cfg(feature = "tools")]
    pub(super) fn through(&self, last: usize) -> Cycles {
        let mut part = Cycles { count: last + 1, ..self.clone() };
        for levels in &mut part.levels {
            levels.truncate(last + 1);
        }
        part.gaps = self.gaps.iter().copied().filter(|&gap| gap <= last).collect();
        part.nodes.retain(|node| node.cycle <= last);
        part
    }
}

/// A node that the picture shows.
#[derive(Clone, Debug)]
pub struct Node {
    /// Its character in the file.
    pub name: char,
    /// The index of the lane that has it.
    pub lane: usize,
    /// The cycle that it is in, or [`Cycles::count`] at the end of the last.
    pub cycle: usize,
    /// How far into that cycle it is.
    pub offset: i64,
}

/// Cuts the picture. The levels and the clock pulses of the lanes `left_out` play no part.
pub fn cut(file: &File, left_out: &[usize]) -> Result<Cycles, Refusal> {
    let kept = || {
        let lanes = file.lanes.iter().enumerate();
        lanes.filter(|(index, _)| !left_out.contains(index)).map(|(_, lane)| lane)
    };
    kept().filter(|lane| lane.is_signal() || lane.is_clock()).try_for_each(check_cells)?;
    let mut notes = Vec::new();
    let clock = clock(&kept().filter(|lane| lane.is_clock()).collect_vec(), &mut notes)?;
    let width = clock.map_or(file.column, |clock| clock.width);
    // A clock is often shifted to put its edges inside the cells that it samples. So the cycles
    // start with the cells if they can, and else on the clock's edges.
    let mut cycles = Grid::new(file.left, width, clock).cut(file, left_out);
    if let (Err(_), Some(lane)) = (&cycles, clock) {
        cycles = Grid::new(lane.left, width, clock).cut(file, left_out);
    }
    let mut cycles = cycles?;
    cycles.notes.splice(0..0, notes);
    Ok(cycles)
}

/// Whether a character of a wave is a cell that is as wide as the others.
pub fn is_cell(cell: char) -> bool {
    level(cell).is_some() || BUS.contains(cell) || ".|xzpPnN".contains(cell)
}

fn check_cells(lane: &Lane) -> Result<(), Refusal> {
    match lane.wave.iter().zip(0..).find(|&(&cell, _)| !is_cell(cell)) {
        Some(('<' | '>', index)) => Err(lane.refuse_levels(format!(
            "it draws inside a cycle with `<…>` at cell {index}, which has no meaning in whole cycles"
        ))),
        Some((cell, index)) => Err(lane.refuse_levels(format!(
            "cell {index} is `{}`, which is no cell of WaveDrom's",
            cell.escape_debug()
        ))),
        None => Ok(()),
    }
}

/// The clock that sets the cycle: the fastest, and of those the one that stops least.
fn clock<'a>(clocks: &[&'a Lane], notes: &mut Vec<String>) -> Result<Option<&'a Lane>, Refusal> {
    let stops = |lane: &Lane| lane.wave.iter().filter(|&&cell| !"pPnN.|".contains(cell)).tally();
    let Some(&clock) = clocks.iter().least_by_key(|lane| (lane.width, stops(lane))) else {
        return Ok(None);
    };
    if clock.width % CELL != 0 {
        return Err(drawn_wider(clock));
    }
    if let Some(other) = clocks.iter().find(|lane| lane.width % clock.width != 0) {
        let cause = format!("its period is no whole number of cycles of the clock `{clock}`");
        return Err(other.refuse_levels(cause));
    }
    notes.push(format!("the clock `{clock}` sets the cycle, and is no signal"));
    if stops(clock) > 0 {
        notes.push(format!("cycles are counted on where `{clock}` does not run"));
    }
    let others = listed(clocks.iter().filter(|&&lane| !std::ptr::eq(lane, clock)));
    if !others.is_empty() {
        notes.push(format!("further clocks are not checked: {others}"));
    }
    Ok(Some(clock))
}

fn drawn_wider(lane: &Lane) -> Refusal {
    lane.refuse_levels("WaveDrom draws it wider than its `period` says: raise `config.hscale`")
}

/// Where the cycles start.
struct Grid<'a> {
    /// The start of cycle 0, which holds the left edge of the picture.
    origin: i64,
    width: i64,
    clock: Option<&'a Lane>,
}

impl<'a> Grid<'a> {
    /// The grid on which a cycle starts at `start`.
    fn new(start: i64, width: i64, clock: Option<&'a Lane>) -> Self {
        let origin = -(-start).rem_euclid(width);
        // A sliver of a cycle at the left edge comes of a cosmetic phase, and is no cycle.
        let sliver = origin < 0 && 3 * (origin + width) <= width;
        Grid { origin: if sliver { origin + width } else { origin }, width, clock }
    }

    /// How far a lane's cells lie from the grid, if that is so little as to be cosmetic.
    fn nudge(&self, lane: &Lane) -> i64 {
        let step = lane.width.min(self.width);
        let nudge = (lane.left - self.origin + step / 2).rem_euclid(step) - step / 2;
        if 3 * nudge.abs() <= step { nudge } else { 0 }
    }

    /// The distance from the origin to the left edge of a lane's cell.
    fn position(&self, lane: &Lane, index: usize) -> i64 {
        lane.position(index) - self.nudge(lane) - self.origin
    }

    /// The cycles that overlap `from..to`, of those before `count`.
    fn overlapped(&self, from: i64, to: i64, count: usize) -> Range<usize> {
        let cycle = |x: i64| (x.max(0) / self.width).min(count as i64) as usize;
        cycle(from)..cycle(to.saturating_add(self.width - 1))
    }

    fn cut(&self, file: &File, left_out: &[usize]) -> Result<Cycles, Refusal> {
        let mut notes = Vec::new();
        let shown = self.overlapped(0, file.right.saturating_sub(self.origin), LONGEST + 1).end;
        let nodes = self.nodes(file, shown, &mut notes);
        let mut count = 0;
        for (index, lane) in file.lanes.iter().enumerate() {
            let own = nodes.iter().filter(|node| node.lane == index);
            let last = own.map(|node| node.cycle + usize::from(node.offset > 0)).greatest();
            count = count.max(last.unwrap_or(0)).max(self.length(lane, shown));
            if count > LONGEST {
                return Err(lane.refuse(format!("it is over {LONGEST} cycles long")));
            }
        }
        if count == 0 {
            return Err(Refusal::new(1, "the diagram draws no cycle"));
        }
        if count * (file.lanes.iter().filter(|lane| lane.is_signal()).tally()) > LARGEST {
            let cause = format!("its signals have over {LARGEST} cycles between them");
            return Err(Refusal::new(1, format!("the diagram is too large: {cause}")));
        }
        let mut levels = vec![Vec::new(); file.lanes.len()];
        for (index, lane) in file.lanes.iter().enumerate() {
            if lane.is_signal() && !left_out.contains(&index) {
                levels[index] = self.levels(lane, count, &mut notes)?;
            }
        }
        let gaps = self.gaps(file, count, &mut notes);
        Ok(Cycles { levels, count, gaps, nodes, notes })
    }

    /// The cycles up to the end of a lane's wave.
    fn length(&self, lane: &Lane, shown: usize) -> usize {
        // The width of a sub-cycle is not its number of cells.
        if lane.wave.is_empty() || lane.wave.contains(&'<') {
            return 0;
        }
        let end = self.position(lane, lane.wave.len());
        // A clock or a bus that is out of step with the cycles adds none by its overhang.
        let end = if lane.is_signal() { end } else { end - end.rem_euclid(self.width) };
        self.overlapped(0, end, shown).end
    }

    fn levels(
        &self,
        lane: &Lane,
        count: usize,
        notes: &mut Vec<String>,
    ) -> Result<Vec<Level>, Refusal> {
        let mut levels = vec![Level::Any; count];
        let (mut start, mut previous) = (0, Level::Any);
        let mut values = 0..;
        let mut after_nothing = false;
        for run in lane.wave.chunk_by(|_, next| matches!(next, '.' | '|')) {
            // WaveDrom draws each run as a whole number of half cells.
            if lane.width * run.len() as i64 % (CELL / 2) != 0 {
                return Err(drawn_wider(lane));
            }
            let mut drawn = match level(run[0]) {
                Some(true) => Level::High,
                Some(false) => Level::Low,
                None if lane.is_bus() && BUS.contains(run[0]) => {
                    values.next().map_or(Level::Any, Level::Value)
                }
                None => Level::Any,
            };
            if after_nothing && "01ud".contains(run[0]) {
                drawn = Level::Any;
                notes.push(format!(
                    "lane `{lane}` starts with no level, so WaveDrom draws its first `{}` as `x`, \
                     and it is not checked: start the lane with `x`",
                    run[0]
                ));
            }
            let (from, to) = (self.position(lane, start), self.position(lane, start + run.len()));
            let cycles = self.overlapped(from, to, count);
            let visible = from + self.origin > 0 && !cycles.is_empty();
            if start > 0 && drawn != previous && visible && from % self.width != 0 {
                return Err(self.inside_a_cycle(lane, start, cycles.start));
            }
            levels[cycles].fill(drawn);
            (start, previous) = (start + run.len(), drawn);
            after_nothing = matches!(run[0], '.' | '|');
        }
        if self.nudge(lane) != 0 {
            notes.push(format!("the small phase of lane `{lane}` is taken as cosmetic"));
        }
        Ok(levels)
    }

    fn inside_a_cycle(&self, lane: &Lane, cell: usize, cycle: usize) -> Refusal {
        let of = self.clock.map_or(String::new(), |clock| format!(" of the clock `{clock}`"));
        let key = if lane.width % self.width == 0 { "phase" } else { "period" };
        lane.refuse_levels(format!(
            "with its `{key}`, cell {cell} changes the level inside cycle {cycle}{of}, \
             which has no meaning in whole cycles"
        ))
    }

    /// A gap in any lane stretches that cycle in all of them.
    fn gaps(&self, file: &File, count: usize, notes: &mut Vec<String>) -> Set<usize> {
        let mut cells: Vec<(i64, i64)> =
            file.gaps.iter().map(|left| (file.column, left - self.origin)).collect_vec();
        for lane in &file.lanes {
            let shift = self.position(lane, 0) - lane.left;
            cells.push_all(
                lane.gaps(file.column).iter().map(|&(width, left)| (width, left + shift)),
            );
        }
        // A cell that overlaps several cycles shares the gap of any narrower or aligned one.
        cells.arrange_by_key(|&(width, left)| (width, left % self.width != 0));
        let (mut gaps, mut outside) = (Set::new(), false);
        for (width, left) in cells {
            if gaps.range(self.overlapped(left, left + width, count)).is_empty() {
                let middle = left + width / 2;
                let cycle = self.overlapped(middle, middle + 1, count);
                outside |= cycle.is_empty();
                gaps.extend(cycle);
            }
        }
        notes.push_all(outside.then(|| "a gap outside the drawn cycles is not read".into()));
        gaps
    }

    fn nodes(&self, file: &File, shown: usize, notes: &mut Vec<String>) -> Vec<Node> {
        let mut nodes: Vec<Node> = Vec::new();
        for (index, lane) in file.lanes.iter().enumerate() {
            for &(name, cell) in &lane.nodes {
                if let Some(earlier) = nodes.iter().position(|node| node.name == name) {
                    nodes.remove(earlier);
                    notes.push(format!("node `{name}` is repeated: the last counts, as drawn"));
                }
                let x = self.position(lane, cell);
                let (cycle, offset) = ((x / self.width) as usize, x % self.width);
                if x < 0 || (shown <= LONGEST && x > shown as i64 * self.width) {
                    notes.push(format!("node `{name}` lies outside the picture"));
                    continue;
                }
                if offset > 0 {
                    notes.push(format!("node `{name}` lies inside cycle {cycle}, and marks it"));
                }
                nodes.push(Node { name, lane: index, cycle, offset });
            }
        }
        nodes
    }
}
