//! A figure in WaveJSON, which WaveDrom draws.
//!
//! A node is one character and stands in one lane, and WaveDrom shows only those in lower case. So
//! a marker gets a hidden node in each lane that has it, an edge from that node to itself carries
//! its name, and further edges join those nodes.

use std::fmt::Write;

use timing_spec_model::collections::{Consume, Map};
use timing_spec_model::spec::waveform::Level;

use super::figure::{Cell, Figure, Lane, Scene, by_column};

/// Writes a figure as JSON.
pub fn write(figure: &Figure) -> String {
    let cells = || figure.lanes().into_iter().flat_map(|lane| &lane.cells);
    // A gap cannot be the cell that sets a level, so a stretch needs two cells.
    let narrow = cells().any(|cell| cell.stretch && cell.to - cell.from == 1);
    let panels = figure.scenes.iter().flat_map(|scene| &scene.panels);
    let columns = panels.map(|panel| panel.to).greatest().unwrap_or(0).max(LEAST_COLUMNS);
    let mut writer = Writer {
        cells_in_a_column: if narrow { 2 } else { 1 },
        columns,
        lanes: Vec::new(),
        edges: Vec::new(),
        letters: Vec::new(),
        hidden: '@',
    };
    for scene in &figure.scenes {
        writer.scene(scene);
    }

    let head = string(&captioned(&figure.title, &figure.formula));
    let gaps = cells().any(|cell| cell.stretch).then_some("A gap is 0 or more cycles.");
    let foot = gaps.into_iter().chain(figure.remarks.iter().map(String::as_str));
    let foot = string(&foot.collect_vec().join(" "));
    format!(
        "{{\n  \"signal\": {},\n  \"edge\": {},\n  \"head\": {{ \"text\": {head} }},\n  \
         \"foot\": {{ \"text\": {foot} }},\n  \"config\": {{ \"hscale\": 2 }}\n}}\n",
        list(&writer.lanes),
        list(&writer.edges),
    )
}

/// WaveDrom cuts off a title that is wider than the lanes.
const LEAST_COLUMNS: i64 = 4;

struct Writer {
    cells_in_a_column: i64,
    /// The width of every wave.
    columns: i64,
    /// Each as JSON.
    lanes: Vec<String>,
    edges: Vec<String>,
    /// The markers that are their own node somewhere.
    letters: Vec<char>,
    /// The last hidden node.
    hidden: char,
}

/// The nodes of one lane, by column.
type Nodes = Map<i64, char>;

impl Writer {
    fn scene(&mut self, scene: &Scene) {
        // For each column with a marker, its lowest node so far.
        let mut above = Nodes::new();
        for panel in &scene.panels {
            let caption = captioned(panel.label, &panel.formula);
            self.arrow(&scene.name, panel.from, "+", panel.to, &caption);
            for drawing in &panel.drawings {
                if !drawing.name.is_empty() {
                    self.lanes.push(format!("{{ \"name\": {} }}", string(&drawing.name)));
                }
                for lane in &drawing.lanes {
                    self.lane(lane, &mut above);
                }
                for bound in &drawing.bounds {
                    let shape = if bound.label.is_empty() { "->" } else { "<->" };
                    let nodes = self.arrow("", bound.from, shape, bound.to, &bound.label);
                    for (column, node) in nodes {
                        if above.contains_key(&column) {
                            self.join(&mut above, column, node);
                        }
                    }
                }
            }
        }
    }

    /// A lane that holds only one edge.
    fn arrow(&mut self, name: &str, from: i64, shape: &str, to: i64, label: &str) -> Nodes {
        let nodes = Nodes::from_iter([from, to].map(|column| (column, self.hidden_node())));
        self.edge(nodes[&from], shape, nodes[&to], label);
        self.add_lane(name, String::new(), &nodes);
        nodes
    }

    fn lane(&mut self, lane: &Lane, above: &mut Nodes) {
        let mut nodes = Nodes::new();
        for (column, names) in by_column(&lane.markers) {
            let node = match names.parse::<char>() {
                Ok(letter @ 'a'..='z') if !self.letters.contains(&letter) => {
                    self.letters.push(letter);
                    letter
                }
                _ => {
                    let node = self.hidden_node();
                    self.edge(node, "-", node, &names);
                    node
                }
            };
            self.join(above, column, node);
            nodes.insert(column, node);
        }
        let mut members = format!(", \"wave\": \"{}\"", self.wave(&lane.cells));
        if !lane.labels.is_empty() {
            let runs = lane.cells.chunk_by(|a, b| a.level == b.level && a.level != Level::Steady);
            let labels = runs.filter_map(|run| match run[0].level {
                Level::Value(value) => Some(string(&lane.labels[value as usize])),
                level => (level == Level::Steady).then(|| string("")),
            });
            let _ = write!(members, ", \"data\": [{}]", labels.collect_vec().join(", "));
        }
        self.add_lane(lane.name.as_deref().unwrap_or(""), members, &nodes);
    }

    /// The cells, with `x` on both sides, where the operand says nothing of the signal.
    fn wave(&self, cells: &[Cell]) -> String {
        let index = |column: i64| (column * self.cells_in_a_column) as usize;
        let mut wave = vec!['.'; index(self.columns)];
        wave[0] = 'x';
        let mut previous = Level::Any;
        for cell in cells {
            if cell.level != previous || cell.level == Level::Steady {
                wave[index(cell.from)] = match cell.level {
                    Level::Low => '0',
                    Level::High => '1',
                    Level::Any => 'x',
                    Level::Steady | Level::Value(_) => '=',
                };
            }
            if cell.stretch {
                wave[(index(cell.from) + index(cell.to)) / 2] = '|';
            }
            previous = cell.level;
        }
        let after = cells.last().and_then(|cell| wave.get_mut(index(cell.to)));
        if let Some(after) = after.filter(|_| previous != Level::Any) {
            *after = 'x';
        }
        wave.into_iter().collect()
    }

    fn add_lane(&mut self, name: &str, mut members: String, nodes: &Nodes) {
        if let Some((&last, _)) = nodes.iter().next_back() {
            let per = self.cells_in_a_column;
            let node = |cell: i64| nodes.get(&(cell / per)).filter(|_| cell % per == 0);
            let text: String = (0..=last * per).map(|cell| node(cell).unwrap_or(&'.')).collect();
            let _ = write!(members, ", \"node\": \"{text}\"");
        }
        if self.cells_in_a_column == 2 {
            members.push_str(", \"period\": 0.5");
        }
        self.lanes.push(format!("{{ \"name\": {}{members} }}", string(name)));
    }

    /// Draws the line of a column down to `node`. It goes under the labels.
    fn join(&mut self, above: &mut Nodes, column: i64, node: char) {
        if let Some(previous) = above.insert(column, node) {
            self.edges.insert(0, string(&format!("{previous}-{node}")));
        }
    }

    fn edge(&mut self, from: char, shape: &str, to: char, label: &str) {
        self.edges.push(string(format!("{from}{shape}{to} {label}").trim_end()));
    }

    /// A new node. There are some 700 capitals; after them come ideographs, which WaveDrom shows.
    fn hidden_node(&mut self) -> char {
        let usable = |c: &char| c.to_lowercase().ne([*c]) && *c < '\u{2000}' || *c >= '\u{4E00}';
        self.hidden = (self.hidden..).skip(1).find(usable).unwrap_or(self.hidden);
        self.hidden
    }
}

fn captioned(label: &str, formula: &str) -> String {
    if formula.is_empty() { label.into() } else { format!("{label}: {formula}") }
}

fn list(items: &[String]) -> String {
    if items.is_empty() { "[]".into() } else { format!("[\n    {}\n  ]", items.join(",\n    ")) }
}

/// A JSON string that WaveDrom shows as it is.
fn string(text: &str) -> String {
    let mut json = String::from('"');
    for (offset, character) in text.char_indices() {
        match character {
            '"' | '\\' => json.extend(['\\', character]),
            // A space of no width keeps `<b>`, the point at which `b` holds, from starting bold text.
            '<' if text[offset + 1..].starts_with(['/', 'b', 'i', 'o', 's', 't']) => {
                json.push_str("<\\u200b");
            }
            _ if character.is_control() => json.push(' '),
            _ => json.push(character),
        }
    }
    json + "\""
}
