//! A figure in SVG.

use std::fmt::Write;
use std::ops::RangeInclusive;

use timing_spec_model::collections::{Consume, PushAll, Sort};
use timing_spec_model::spec::waveform::Level;

use super::canvas::{self, Anchor, CHARACTER, Canvas, LINE, MARGIN, ink, rectangle};
use super::figure::{Bound, Cell, Figure, Lane, Panel, Role, Scene, by_column};
use super::wave::{self, PITCH, SWING};

/// The width of a column, and the most that the labels of buses widen it to.
const COLUMN: i64 = 40;
const WIDEST_COLUMN: i64 = 140;
/// The space between a panel's frame and the ends of its interval.
const PADDING: i64 = 12;
/// The width at which text is wrapped.
const TEXT: i64 = 680;
/// The height of a row of arrows, with their labels.
const ARROWS: i64 = 26;

/// Draws a figure.
pub fn draw(figure: &Figure) -> Canvas {
    let names =
        figure.lanes().into_iter().filter_map(|lane| lane.name.as_deref()).map(canvas::width);
    let left = MARGIN + names.greatest().map_or(0, |width| width + CHARACTER) + PADDING;
    let mut pen = Pen { canvas: Canvas::default(), left, column: column(figure), y: MARGIN };
    pen.canvas.bold(MARGIN, pen.y + LINE / 2, Anchor::Start, ink::PLAIN, &figure.title);
    pen.y += LINE;
    pen.paragraph(MARGIN, ink::FAINT, &figure.docs);
    pen.paragraph(MARGIN, ink::PLAIN, &figure.formula);
    for scene in &figure.scenes {
        pen.scene(scene);
    }
    pen.legend(figure);
    pen.paragraph(MARGIN, ink::FAINT, &figure.remarks.join(" "));
    pen.canvas
}

/// The width of a column at which every label fits its cells.
fn column(figure: &Figure) -> i64 {
    let mut column = COLUMN;
    for lane in figure.lanes() {
        for run in lane.cells.chunk_by(|a, b| a.level == b.level) {
            if let Level::Value(value) = run[0].level {
                let (from, to) = wave::label_columns(run);
                let room = wave::room(canvas::width(&lane.labels[value as usize]));
                column = column.max((room - 1) / (to - from).max(1) + 1);
            }
        }
    }
    column.min(WIDEST_COLUMN)
}

/// Draws from the top down.
struct Pen {
    canvas: Canvas,
    /// Where column 0 starts.
    left: i64,
    /// The width of a column.
    column: i64,
    /// Where the next thing goes.
    y: i64,
}

impl Pen {
    fn x(&self, column: i64) -> i64 {
        self.left + self.column * column
    }

    fn paragraph(&mut self, x: i64, ink: &str, text: &str) {
        for line in canvas::wrapped(text, TEXT) {
            self.canvas.text(x, self.y + LINE / 2, Anchor::Start, ink, &line);
            self.y += LINE;
        }
    }

    fn scene(&mut self, scene: &Scene) {
        if !scene.name.is_empty() {
            self.y += LINE / 2;
            self.paragraph(MARGIN, ink::PLAIN, &format!("{} is", scene.name));
        }
        for panel in &scene.panels {
            self.panel(panel);
        }
    }

    fn panel(&mut self, panel: &Panel) {
        let (ink, frame) = match panel.role {
            Role::Condition => (ink::AMBER, r#"stroke-dasharray="5 3""#),
            Role::Owed => (ink::GREEN, ""),
            Role::Forbidden => (ink::RED, ""),
        };
        let (left, right) = (self.x(panel.from) - PADDING, self.x(panel.to) + PADDING);
        self.y += LINE / 2;
        self.canvas.bold(left, self.y + LINE / 2, Anchor::Start, ink, panel.label);
        let heading = self.y;
        self.paragraph(left + canvas::width(panel.label) + CHARACTER, ink::PLAIN, &panel.formula);
        let top = self.y.max(heading + LINE) + 2;

        self.y = top + 4;
        let guides = self.marker_names(panel);
        let mut labels = Vec::new();
        for drawing in &panel.drawings {
            let start = drawing.lanes.first().and_then(|lane| lane.cells.first());
            let x = self.x(start.map_or(panel.from, |cell| cell.from));
            self.paragraph(x + 4, ink::PLAIN, &drawing.name);
            for lane in &drawing.lanes {
                self.lane(lane);
            }
            labels.push_all(self.bounds(&drawing.bounds));
        }
        self.y += 4;
        let mut lines = String::new();
        labels.arrange_by_key(|&(_, y)| y);
        for (column, from) in guides {
            let x = self.x(column);
            let _ = write!(lines, "M{x} {from}");
            for (_, y) in labels.iter().filter(|(covered, _)| covered.contains(&x)) {
                let _ = write!(lines, "V{}m0 {}", y - LINE / 2, LINE - 2);
            }
            let _ = write!(lines, "V{}", self.y);
        }
        self.canvas.stroke(&lines, ink::BLUE, r#"stroke-dasharray="2 3""#);
        let outline = rectangle(left, top, right, self.y);
        self.canvas.fill(&outline, ink, 5);
        self.canvas.stroke(&outline, ink, frame);
        self.canvas.include(right, self.y);
    }

    /// Names the markers above their columns, on as many lines as keep the names apart.
    /// Gives each column, and the height at which its name ends.
    fn marker_names(&mut self, panel: &Panel) -> Vec<(i64, i64)> {
        let markers = panel.lanes().into_iter().flat_map(|lane| &lane.markers);
        let mut tiers = Tiers::default();
        let mut guides = Vec::new();
        for (column, names) in by_column(markers) {
            let width = canvas::width(&names);
            // At the ends of the panel a name stays inside the frame.
            let latest = self.x(panel.to) + PADDING - 4 - width;
            let x = (self.x(column) - width / 2).min(latest).max(self.x(panel.from) - PADDING + 4);
            let top = self.y + LINE * tiers.take(x, x + width + CHARACTER / 2);
            self.canvas.bold(x + width / 2, top + LINE / 2, Anchor::Middle, ink::BLUE, &names);
            guides.push((column, top + LINE));
        }
        self.y += LINE * tiers.count();
        guides
    }

    fn lane(&mut self, lane: &Lane) {
        let top = self.y + (PITCH - SWING) / 2;
        if let Some(name) = &lane.name {
            let x = self.left - PADDING - CHARACTER;
            self.canvas.text(x, top + SWING / 2, Anchor::End, ink::PLAIN, name);
            let mut ticks = String::new();
            for cell in lane.cells.iter().skip(1) {
                let _ = write!(ticks, "M{} {}v{PITCH}", self.x(cell.from), self.y);
            }
            self.canvas.stroke(&ticks, ink::FAINT, r#"stroke-opacity=".35""#);
            wave::draw(&mut self.canvas, &lane.cells, &lane.labels, self.left, top, self.column);
        } else {
            wave::ruler(&mut self.canvas, &lane.cells, self.left, top, self.column);
        }
        let mut dots = String::new();
        for marker in &lane.markers {
            let beside = |cell: &&Cell| cell.from == marker.at || cell.to == marker.at;
            let all = |level| lane.cells.iter().filter(beside).all(|cell| cell.level == level);
            let depth = if all(Level::High) {
                0
            } else if all(Level::Low) {
                SWING
            } else {
                SWING / 2
            };
            let (x, y) = (self.x(marker.at) - 3, top + depth);
            let _ = write!(dots, "M{x} {y}a3 3 0 0 0 6 0a3 3 0 0 0 -6 0");
        }
        self.canvas.fill(&dots, ink::BLUE, 100);
        self.y += PITCH;
    }

    /// Gives the width that each label covers, and its height.
    fn bounds(&mut self, bounds: &[Bound]) -> Vec<(RangeInclusive<i64>, i64)> {
        let mut labels = Vec::new();
        let mut tiers = Tiers::default();
        for bound in bounds {
            let (from, to) = (self.x(bound.from), self.x(bound.to));
            let half = canvas::width(&bound.label) / 2;
            let middle = ((from + to) / 2).max(MARGIN + half);
            let tier = tiers.take(from.min(to).min(middle - half), from.max(to).max(middle + half));
            let y = self.y + ARROWS * tier + ARROWS - 6;
            let head = |tip: i64, tail: i64| {
                let back = 7 * (tail - tip).signum();
                format!("M{tip} {y}l{back} -3v6Z")
            };
            let mut heads = head(to, from);
            if !bound.label.is_empty() {
                heads.push_str(&head(from, to));
                self.canvas.text(middle, y - 11, Anchor::Middle, ink::BLUE, &bound.label);
                labels.push((middle - half..=middle + half, y - 11));
            }
            self.canvas.stroke(&format!("M{from} {}v8m0 -4H{to}m0 -4v8", y - 4), ink::BLUE, "");
            self.canvas.fill(&heads, ink::BLUE, 100);
        }
        self.y += ARROWS * tiers.count();
        labels
    }

    /// Explains the marks that the figure uses and that a data sheet might mean otherwise.
    fn legend(&mut self, figure: &Figure) {
        let cells = || {
            figure.lanes().into_iter().flat_map(|lane| lane.cells.iter().map(move |c| (lane, c)))
        };
        let has = |level| cells().any(|(lane, cell)| lane.name.is_some() && cell.level == level);
        let entries = [
            (cells().any(|(_, cell)| cell.stretch), Level::Low, true, "0 or more cycles"),
            (has(Level::Any), Level::Any, false, "any value"),
            (has(Level::Steady), Level::Steady, false, "steady"),
        ];
        let (mut x, top) = (MARGIN, self.y + LINE);
        for (_, level, stretch, text) in entries.into_iter().filter(|entry| entry.0) {
            let cell = Cell { level, stretch, from: 0, to: 1 };
            wave::draw(&mut self.canvas, &[cell], &[], x, top, COLUMN);
            x += COLUMN + CHARACTER;
            self.canvas.text(x, top + SWING / 2, Anchor::Start, ink::FAINT, text);
            x += canvas::width(text) + 2 * CHARACTER;
        }
        self.y = if x == MARGIN { self.y } else { top + SWING } + LINE / 2;
    }
}

/// Rows in which things that would overlap are kept apart.
#[derive(Default)]
struct Tiers(Vec<Vec<(i64, i64)>>);

impl Tiers {
    /// The first row in which `from..to` is free. It is then taken.
    fn take(&mut self, from: i64, to: i64) -> i64 {
        let free =
            |tier: &Vec<(i64, i64)>| tier.iter().all(|taken| to <= taken.0 || taken.1 <= from);
        let tier = self.0.iter().position(free).unwrap_or(self.0.len());
        self.0.resize(self.0.len().max(tier + 1), Vec::new());
        self.0[tier].push((from, to));
        tier as i64
    }

    fn count(&self) -> i64 {
        self.0.len() as i64
    }
}
