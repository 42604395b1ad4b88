//! Lays a picture over the start of a trace, by choosing how long each gap is.
//!
//! The gaps cut the picture into rigid pieces, and the unknowns are the cycles at which those
//! start. Every condition says that one piece must start late enough, given where another does. So
//! if any layout fits, there is one in which every piece starts earliest, and moving pieces to the
//! right until no condition objects finds it. Cycles that are yet to come fit anything.

use std::ops::Range;

use timing_spec_compiler::syntax::wavedrom::Diagram;

/// What a lane draws over some cycles of the picture.
#[derive(Clone, Debug)]
pub struct Cell {
    pub signal: usize,
    pub cycles: Range<usize>,
    /// With none, it is any one value.
    pub value: Option<i128>,
}

/// The values of a signal so far.
#[derive(Clone, Debug, Default)]
pub struct History {
    /// The first cycle and the value of each run. Neighbours differ.
    runs: Vec<(i128, i128)>,
    /// Only the cycles before this one count.
    pub known: i128,
}

impl History {
    /// Has the cycles from `first` on take this value.
    pub fn push(&mut self, first: i128, value: i128) {
        if self.runs.last().is_none_or(|&(_, last)| last != value) {
            self.runs.push((first, value));
        }
    }

    fn run_at(&self, cycle: i128) -> usize {
        self.runs.partition_point(|&(first, _)| first <= cycle) - 1
    }

    pub fn at(&self, cycle: i128) -> i128 {
        self.runs[self.run_at(cycle)].1
    }

    /// A cycle before which a cell cannot start, if it lies over `cycles` or ends later.
    fn earliest(&self, cycles: Range<i128>, value: Option<i128>) -> i128 {
        let end = cycles.end.min(self.known);
        if cycles.start >= end {
            return 0;
        }
        let run = self.run_at(end - 1);
        match self.runs[run] {
            (first, held) if value.is_none_or(|value| value == held) => first,
            _ => self.runs.get(run + 1).map_or(self.known, |&(next, _)| next.min(self.known)),
        }
    }
}

/// The cycle of the trace at which each piece starts. The first starts at 0.
pub type Layout = Vec<i128>;

/// The cycle `to` of the picture starts at least so many cycles after `from`.
struct Link {
    from: usize,
    to: usize,
    least: i128,
    /// The index of the constraint that says so.
    edge: Option<usize>,
}

pub struct Picture {
    pub cells: Vec<Cell>,
    /// For the start of each cycle and for the end: its piece, and how far into that it is.
    places: Vec<(usize, i128)>,
    links: Vec<Link>,
}

impl Picture {
    pub fn new(diagram: &Diagram, cells: Vec<Cell>) -> Picture {
        let gaps = &diagram.cycles.gaps;
        let mut places = vec![(0, 0)];
        for cycle in 0..diagram.cycles.count {
            let (piece, offset) = places[cycle];
            places.push(if gaps.contains(&cycle) { (piece + 1, 0) } else { (piece, offset + 1) });
        }
        let stretch = |&gap: &usize| Link { from: gap, to: gap + 1, least: 1, edge: None };
        let mut links: Vec<Link> = gaps.iter().map(stretch).collect();
        for (index, constraint) in diagram.constraints.iter().enumerate() {
            let (Range { start, end }, edge) = (constraint.cycles.clone(), Some(index));
            let (least, most) = constraint.bound.range().into_inner();
            links.push(Link { from: start, to: end, least: least.into(), edge });
            links.push(Link { from: end, to: start, least: -i128::from(most), edge });
        }
        Picture { cells, places, links }
    }

    /// The cycle of the trace at which a cycle of the picture starts.
    pub fn start(&self, layout: &Layout, cycle: usize) -> i128 {
        let (piece, offset) = self.places[cycle];
        layout[piece] + offset
    }

    /// The cycle after the picture.
    pub fn end(&self, layout: &Layout) -> i128 {
        self.start(layout, self.places.len() - 1)
    }

    /// The earliest layout before any cycle is known. There is none if the labels clash.
    pub fn shortest(&self) -> Option<Layout> {
        let mut layout = vec![0; self.places[self.places.len() - 1].0 + 1];
        // A chain of links that is longer than this goes round in a circle.
        let rounds = layout.len() + 1;
        let settled = (0..rounds).any(|_| !self.follow_links(&mut layout, None));
        (settled && layout[0] == 0).then_some(layout)
    }

    /// The earliest layout from `layout` on that fits the signals, perhaps without one constraint.
    /// [`Picture::shortest`] must have found one.
    pub fn fit(
        &self,
        mut layout: Layout,
        signals: &[History],
        without: Option<usize>,
    ) -> Option<Layout> {
        while layout[0] == 0 {
            let mut moved = self.follow_links(&mut layout, without);
            for Cell { signal, cycles, value } in &self.cells {
                let over = self.start(&layout, cycles.start)..self.start(&layout, cycles.end);
                let earliest = signals[*signal].earliest(over, *value);
                moved |= self.delay(&mut layout, cycles.start, earliest);
            }
            if !moved {
                return Some(layout);
            }
        }
        None
    }

    fn follow_links(&self, layout: &mut Layout, without: Option<usize>) -> bool {
        let mut moved = false;
        for link in self.links.iter().filter(|link| without.is_none() || link.edge != without) {
            let earliest = self.start(layout, link.from) + link.least;
            moved |= self.delay(layout, link.to, earliest);
        }
        moved
    }

    /// Has a cycle of the picture start no sooner than `earliest`, and says whether it had to move.
    fn delay(&self, layout: &mut Layout, cycle: usize, earliest: i128) -> bool {
        let short = earliest - self.start(layout, cycle);
        layout[self.places[cycle].0] += short.max(0);
        short > 0
    }
}
