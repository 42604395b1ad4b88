//! Finds a column for every cell and marker of a statement.
//!
//! What must line up is wished for in order of rank, so that even a diagram that nothing matches
//! gets a picture with all its cells.

use std::collections::VecDeque;

use timing_spec_model::collections::{Consume, Map, PushAll, Sort};
use timing_spec_model::qddc::{Bounds, Formula, Printer, Var, Variable};
use timing_spec_model::spec::waveform::Level;
use timing_spec_model::spec::{Claim, Connective, Liveness, Outline, RowKind, Spec, waveform};

use super::figure::{Bound, Cell, Drawing, Figure, Lane, Marker, Panel, Role, Scene};
use super::order::{Order, Point};
use super::words;

/// The most cells, markers and other parts in a picture. The layout takes up to quadratic time.
const LARGEST: usize = 2000;
/// The characters of a label that fit in a column.
const CHARACTERS_IN_A_COLUMN: usize = 5;

/// How much a wish matters, the most first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// Every cell can be seen.
    Visible,
    /// Shared markers and the ends of intervals line up.
    Aligned,
    /// A cycle is one column.
    ToScale,
    /// An arrow points right, and is no longer than its bound.
    Bounded,
    /// There is room for the marks and labels.
    Roomy,
}

/// The picture of a statement.
pub fn figure(spec: &Spec, statement: usize) -> Figure {
    let claim = &spec.claims[statement];
    let docs = spec.interface.statements[statement].docs.trim();
    let docs = docs.lines().take_while(|line| !line.trim().is_empty()).collect_vec();
    let mut figure = Figure {
        title: format!("{} {}", spec.kind(statement).keyword(), spec.name(statement)),
        docs: words::shortened(docs.join(" ")),
        ..Figure::default()
    };
    let rows = claim.diagrams.iter().flat_map(|diagram| &diagram.rows);
    let size = rows.map(|row| match &row.kind {
        RowKind::Waveform { cells, .. } | RowKind::Bus { cells, .. } => cells.len(),
        RowKind::Constraint { .. } => 1,
    });
    if size.total() + parts(&claim.outline) > LARGEST {
        figure
            .remarks
            .push(format!("Not drawn: it has more than {LARGEST} cells and other parts."));
        return figure;
    }

    let printer = Printer::new(&spec.terms, &spec.interface);
    let mut layout = Layout { spec, claim, printer, names: 0, operators: VecDeque::new() };
    let outline = &claim.outline;
    if let Outline::Operator(..) = outline {
        layout.operators.push_back((String::new(), outline));
    } else if own_diagrams(outline) == 0 {
        figure.formula = layout.formula(outline).0;
    } else {
        let mut axis = Axis::default();
        let whole = axis.interval();
        let panel = layout.panel(&mut axis, outline, whole, Role::Owed, "from cycle 0 to now");
        figure.scenes.push(axis.solve(String::new(), vec![panel]));
    }
    while let Some((name, Outline::Operator(operator, operands))) = layout.operators.pop_front() {
        figure.scenes.push(layout.scene(name, *operator, operands));
    }

    let wide = |cell: &Cell| !cell.stretch && cell.to - cell.from > 1;
    if figure.lanes().into_iter().flat_map(|lane| &lane.cells).any(wide) {
        figure.remarks.push("Not to scale: a wide cell with no break is one cycle.".into());
    }
    figure.remarks.push_all(spec.interface.tick.map(|tick| format!("A cycle is {tick}.")));
    figure
}

fn parts(outline: &Outline) -> usize {
    1 + outline.parts().iter().map(parts).total()
}

/// The diagrams of an outline that are under none of its operators.
fn own_diagrams(outline: &Outline) -> usize {
    match outline {
        Outline::Diagram(_) => 1,
        Outline::Operator(..) => 0,
        _ => outline.parts().iter().map(own_diagrams).total(),
    }
}

struct Layout<'a> {
    spec: &'a Spec,
    claim: &'a Claim,
    printer: Printer<'a>,
    /// How many diagrams and operators have a name.
    names: usize,
    /// Those that still need their scene, by name.
    operators: VecDeque<(String, &'a Outline)>,
}

type Interval = (Point, Point);

impl<'a> Layout<'a> {
    fn scene(&mut self, name: String, operator: Liveness, operands: &'a [Outline]) -> Scene {
        let mut axis = Axis::default();
        let (start, end) = axis.interval();
        let intervals = match operator {
            Liveness::Pref | Liveness::Anti | Liveness::Implies => vec![(start, end); 2],
            Liveness::Init => axis.in_time(start, end).into(),
            Liveness::Follows | Liveness::Triggers => {
                let from = if operator == Liveness::Follows { end } else { start };
                let deadline = axis.order.point();
                let [response, limit] = axis.in_time(from, deadline);
                vec![(start, end), response, limit]
            }
        };
        let panels = words::operands(operator).iter().map(|&(index, role, label)| {
            self.panel(&mut axis, &operands[index], intervals[index], role, label)
        });
        let panels = panels.collect_vec();
        axis.solve(name, panels)
    }

    /// An outline as text, and the names that this gives its own diagrams, in order.
    fn formula(&mut self, outline: &'a Outline) -> (String, Vec<String>) {
        let alone = own_diagrams(outline) == 1;
        let mut diagrams = Vec::new();
        let text = words::formula(outline, &self.printer, &mut |part| {
            if alone && matches!(part, Outline::Diagram(_)) {
                return "diagram".into();
            }
            self.names += 1;
            let name = format!("#{}", self.names);
            match part {
                Outline::Diagram(_) => diagrams.push(name.clone()),
                _ => self.operators.push_back((name.clone(), part)),
            }
            name
        });
        (words::shortened(text), diagrams)
    }

    /// A panel whose places are still points of the `axis`.
    fn panel(
        &mut self,
        axis: &mut Axis,
        outline: &'a Outline,
        (from, to): Interval,
        role: Role,
        label: &'static str,
    ) -> Panel {
        let (mut formula, names) = self.formula(outline);
        let mut drawings = Vec::new();
        self.place(axis, outline, (from, to), &mut drawings);
        for (drawing, name) in drawings.iter_mut().zip(names) {
            drawing.name = name;
        }
        if let Some(length) = self.length(outline).filter(|&length| length != Bounds::ANY) {
            let bounds = vec![self.bound(axis, (from, to), length)];
            drawings.push(Drawing { bounds, ..Drawing::default() });
            formula.clear();
        } else if let Outline::Diagram(_) = outline {
            formula.clear();
        }
        Panel { role, label, formula, from: from as i64, to: to as i64, drawings }
    }

    fn length(&self, outline: &Outline) -> Option<Bounds> {
        let Outline::Plain(formula) = outline else { return None };
        let Formula::Length(bounds) = self.spec.terms.formula(*formula) else { return None };
        Some(*bounds)
    }

    /// Draws the outline's own diagrams, each over its part of the interval.
    fn place(&self, axis: &mut Axis, outline: &Outline, whole: Interval, all: &mut Vec<Drawing>) {
        let (from, to) = whole;
        axis.wish(Rank::Visible, from, to, 0);
        match outline {
            Outline::Diagram(index) => all.push(self.drawing(axis, *index, whole)),
            _ if own_diagrams(outline) == 0 => {
                let length = match outline {
                    Outline::Plain(formula) => self.spec.terms.lengths(*formula),
                    _ => Bounds::ANY,
                };
                axis.wish(Rank::Roomy, from, to, length.max.map_or(2, |most| most.min(2) as i64));
            }
            Outline::Chain(Connective::Chop, parts) => {
                let mut start = from;
                for (index, part) in parts.iter().enumerate() {
                    let end = if index + 1 == parts.len() { to } else { axis.order.point() };
                    self.place(axis, part, (start, end), all);
                    start = end;
                }
            }
            Outline::Prefix(prefix, inner) if prefix.starts_with(['<', '[']) => {
                let inside = axis.interval();
                axis.wish(Rank::Visible, from, inside.0, 1);
                axis.wish(Rank::Visible, inside.1, to, 1);
                self.place(axis, inner, inside, all);
            }
            _ => {
                for part in outline.parts() {
                    self.place(axis, part, whole, all);
                }
            }
        }
    }

    fn drawing(&self, axis: &mut Axis, index: usize, (from, to): Interval) -> Drawing {
        let mut drawing = Drawing::default();
        for row in &self.claim.diagrams[index].rows {
            match &row.kind {
                RowKind::Waveform { subject, cells } => {
                    let name = subject.map(|prop| self.printer.prop(prop, words::LONGEST));
                    let name = name.map(|name| name.unwrap_or_else(|| "…".into()));
                    drawing.lanes.push(self.lane(axis, name, cells, (from, to)));
                }
                RowKind::Bus { name, cells, values, .. } => {
                    let name = Some(words::shortened(name.clone()));
                    let labels = values.iter().map(|value| words::shortened(value.label.clone()));
                    let lane = self.lane(axis, name, cells, (from, to));
                    drawing.lanes.push(Lane { labels: labels.collect_vec(), ..lane });
                }
                &RowKind::Constraint { from: earlier, to: later, cycles } => {
                    let ends = [earlier, later].map(|marker| {
                        let point = axis.marker(marker);
                        axis.wish(Rank::Bounded, from, point, 0);
                        axis.wish(Rank::Bounded, point, to, 0);
                        point
                    });
                    drawing.bounds.push(self.bound(axis, ends.into(), cycles));
                }
            }
        }
        drawing
    }

    fn lane(
        &self,
        axis: &mut Axis,
        name: Option<String>,
        cells: &[waveform::Cell<Var>],
        (start, end): Interval,
    ) -> Lane {
        let mut lane = Lane { name, cells: Vec::new(), labels: Vec::new(), markers: Vec::new() };
        let mut from = start;
        for cell in cells {
            let (level, stretch) = match *cell {
                waveform::Cell::Marker(marker) => {
                    let shared = axis.marker(marker);
                    axis.tie(from, shared);
                    if let Variable::Nominal(name) = self.spec.terms.variable(marker)
                        && !name.starts_with('_')
                    {
                        lane.markers.push(Marker { at: from as i64, name: name.clone() });
                    }
                    continue;
                }
                waveform::Cell::Once(Level::Steady) => (Level::Any, false),
                waveform::Cell::Once(level) => (level, false),
                waveform::Cell::Stretch(level) => (level, true),
            };
            let to = axis.order.point();
            axis.wish(Rank::Visible, from, to, 1);
            if stretch {
                axis.wish(Rank::Roomy, from, to, 2);
            } else {
                axis.wish(Rank::ToScale, to, from, -1);
            }
            let level = if lane.name.is_some() { level } else { Level::Any };
            lane.cells.push(Cell { level, stretch, from: from as i64, to: to as i64 });
            from = to;
        }
        axis.wish(Rank::Visible, from, end, 0);
        axis.tie(from, end);
        lane
    }

    fn bound(&self, axis: &mut Axis, (from, to): Interval, cycles: Bounds) -> Bound {
        let label = words::bound(cycles, self.claim, self.spec.interface.tick);
        axis.wish(Rank::Bounded, from, to, 0);
        if let Some(most) = cycles.max {
            axis.wish(Rank::Bounded, to, from, -(most.min(LARGEST as u64) as i64));
        }
        // A short bound is drawn to scale, and a longer one leaves room for its label.
        let room = 1 + label.chars().count().div_ceil(CHARACTERS_IN_A_COLUMN) as u64;
        let room = room.min(cycles.max.unwrap_or(room));
        axis.wish(Rank::Roomy, from, to, room as i64);
        Bound { from: from as i64, to: to as i64, label }
    }
}

/// The time axis of a scene, while its wishes are gathered.
#[derive(Default)]
struct Axis {
    order: Order,
    /// For the second point to lie at least this far after the first.
    wishes: Vec<(Rank, Point, Point, i64)>,
    markers: Map<Var, Point>,
}

impl Axis {
    fn interval(&mut self) -> Interval {
        (self.order.point(), self.order.point())
    }

    /// An interval from `start` that ends by `deadline`, and the one that ends there.
    fn in_time(&mut self, start: Point, deadline: Point) -> [Interval; 2] {
        let end = self.order.point();
        self.wish(Rank::Bounded, end, deadline, 0);
        [(start, end), (start, deadline)]
    }

    fn marker(&mut self, marker: Var) -> Point {
        *self.markers.or_insert_with(marker, || self.order.point())
    }

    fn wish(&mut self, rank: Rank, from: Point, to: Point, distance: i64) {
        self.wishes.push((rank, from, to, distance));
    }

    fn tie(&mut self, a: Point, b: Point) {
        self.wish(Rank::Aligned, a, b, 0);
        self.wish(Rank::Aligned, b, a, 0);
    }

    /// Turns every point of the panels into its column.
    fn solve(mut self, name: String, mut panels: Vec<Panel>) -> Scene {
        self.wishes.arrange_by_key(|wish| wish.0);
        for (_, from, to, distance) in self.wishes {
            self.order.at_least(from, to, distance);
        }
        let settle = |place: &mut i64| *place = self.order.position(*place as Point);
        for Panel { from, to, drawings, .. } in &mut panels {
            [from, to].into_iter().for_each(settle);
            for Drawing { lanes, bounds, .. } in drawings {
                bounds.iter_mut().flat_map(|b| [&mut b.from, &mut b.to]).for_each(settle);
                for Lane { cells, markers, .. } in lanes {
                    cells.iter_mut().flat_map(|c| [&mut c.from, &mut c.to]).for_each(settle);
                    markers.iter_mut().map(|marker| &mut marker.at).for_each(settle);
                }
            }
        }
        Scene { name, panels }
    }
}
