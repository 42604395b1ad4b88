//! What a WaveDrom file draws, and where. Nothing here knows of cycles.
//!
//! The positions are those of WaveDrom 3: `period` and `config.hscale` stretch a lane's cells, and
//! `phase` moves it left by a length that neither stretches.

use timing_spec_model::collections::{Consume, PushAll};
use timing_spec_model::interface::Type;
use timing_spec_model::text::{listed, nearest};

use super::json5::{self, Json, Value};
use super::{Refusal, names};

/// The width of a cell at `period: 1` and `hscale: 1`, in the unit of all positions.
pub const CELL: i64 = 1_000_000;
/// The most lanes in a file, and the most nodes and edges.
const MOST: usize = 1000;
/// The most cells in a lane, and the largest `period` and `phase`.
pub const LONGEST: usize = 10_000;

/// The cells that draw a value of a bus.
pub(super) const BUS: &str = "=23456789";
/// The keys of a file and of a lane that are read.
const FILE_KEYS: [&str; 6] = ["signal", "edge", "gaps", "config", "head", "foot"];
const LANE_KEYS: [&str; 6] = ["name", "wave", "data", "node", "period", "phase"];

/// A WaveDrom file.
#[derive(Clone, Debug)]
pub struct File {
    /// The text above the picture.
    pub title: String,
    /// The lanes that have a wave or nodes, from the top, whatever their groups.
    pub lanes: Vec<Lane>,
    pub(super) edges: Vec<Edge>,
    /// The width of a cell at `period: 1`.
    pub(super) column: i64,
    /// The left edge of the first column, which `config.hbounds` may move out of the picture.
    pub(super) left: i64,
    /// Where `config.hbounds` cuts the picture off. Its left edge is always at 0.
    pub(super) right: i64,
    /// The left edges of the columns that the key `gaps` breaks.
    pub(super) gaps: Vec<i64>,
    pub(super) notes: Vec<String>,
}

/// A lane of a [`File`].
#[derive(Clone, Debug)]
pub struct Lane {
    /// The name as written. It may be empty, and need not be unique.
    pub name: String,
    /// The name as an identifier, which no other lane has.
    pub identifier: String,
    pub(super) line: usize,
    pub(super) wave: Vec<char>,
    /// The label of each cell that draws a value of a bus, as far as there are labels.
    pub(super) data: Vec<String>,
    /// What its values are checked against. Those of a `bool` are not checked.
    pub(super) ty: Type,
    /// Each node, and the index of its cell.
    pub(super) nodes: Vec<(char, usize)>,
    /// The left edge of the first cell.
    pub(super) left: i64,
    /// The width of a cell. It is positive.
    pub(super) width: i64,
}

/// A line between two nodes.
#[derive(Clone, Debug)]
pub(super) struct Edge {
    pub line: usize,
    /// The two nodes and the shape between them, such as `a~>b`.
    pub spelling: String,
    pub from: char,
    pub to: char,
    pub label: String,
}

impl File {
    /// Reads JSON5, or JSON.
    pub fn parse(text: &str) -> Result<File, Refusal> {
        let json = json5::parse(text)?;
        let Some(Json { value: Value::Array(signal), .. }) = json.get("signal") else {
            let cause = match (json.get("reg"), json.get("assign")) {
                (Some(_), _) => "this file draws a register (`reg`), not a timing diagram",
                (_, Some(_)) => "this file draws a circuit (`assign`), not a timing diagram",
                _ => "a timing diagram is an object with a list of lanes: `{ signal: [ … ] }`",
            };
            return Err(Refusal::new(json.line, cause));
        };
        let config = |key| json.get("config").and_then(|config| config.get(key));
        let hscale = config("hscale").and_then(number).map_or(1, |scale| scale.round() as i64);
        let mut file = File {
            title: json.get("head").and_then(|head| head.get("text")).map_or(String::new(), words),
            lanes: Vec::new(),
            edges: Vec::new(),
            column: hscale.clamp(1, 100) * CELL,
            left: 0,
            right: i64::MAX,
            gaps: Vec::new(),
            notes: Vec::new(),
        };
        file.add_lanes(signal)?;
        file.note_other_keys(&json, &FILE_KEYS, "the file");
        let foot = json.get("foot").and_then(|foot| foot.get("text")).map(words);
        if let Some(text) = foot.filter(|text| !text.is_empty()) {
            file.notes.push(format!("the text under the picture is not read: `{text}`"));
        }
        if let Some(edges) = json.get("edge") {
            file.add_edges(edges)?;
        }
        if let Some(gaps) = json.get("gaps") {
            file.add_gaps(&words(gaps));
        }
        if let Some(Json { value: Value::Array(bounds), .. }) = config("hbounds") {
            file.crop(bounds);
        }
        let nodes = file.lanes.iter().map(|lane| lane.nodes.len()).total();
        if file.lanes.len().max(file.edges.len()).max(nodes) > MOST {
            let cause = format!("a diagram may have at most {MOST} lanes, nodes and edges each");
            return Err(Refusal::new(json.line, cause));
        }
        names::assign(&mut file.lanes);
        Ok(file)
    }

    /// The number of its cells and edges.
    pub fn size(&self) -> usize {
        self.edges.len() + self.lanes.iter().map(|lane| lane.wave.len()).total()
    }

    /// The marker of each node.
    pub fn markers(&self) -> impl Iterator<Item = String> {
        self.lanes.iter().flat_map(|lane| &lane.nodes).map(|&(node, _)| names::marker(node))
    }

    /// The index of the one lane that has this identifier, or else this name.
    pub fn lane(&self, key: &str) -> Result<usize, String> {
        if let Some(index) = self.lanes.iter().position(|lane| lane.identifier == key) {
            return Ok(index);
        }
        let named =
            self.lanes.iter().enumerate().filter(|(_, lane)| lane.name == key).collect_vec();
        match named[..] {
            [(index, _)] => Ok(index),
            [] => {
                let known = self.lanes.iter().flat_map(|lane| [&*lane.name, &lane.identifier]);
                let waves = self.lanes.iter().filter(|lane| !lane.wave.is_empty());
                Err(match nearest(key, known) {
                    Some(near) => format!("there is no lane `{key}`: did you mean `{near}`?"),
                    None => format!("there is no lane `{key}` among {}", listed(waves)),
                })
            }
            _ => {
                let identifiers = listed(named.iter().map(|(_, lane)| &lane.identifier));
                Err(format!("several lanes are named `{key}`: call them {identifiers}"))
            }
        }
    }

    fn add_lanes(&mut self, group: &[Json]) -> Result<(), Refusal> {
        for json in group {
            let name = json.get("name").map(words).filter(|name| !name.is_empty());
            let owner = name.as_ref().map_or("a lane".into(), |name| format!("lane `{name}`"));
            self.note_other_keys(json, &LANE_KEYS, &owner);
            if let Value::Array(inner) = &json.value {
                self.add_lanes(inner)?;
            } else if json.get("wave").or(json.get("node")).is_some() {
                if json.get("wave").is_some_and(is_path) {
                    self.notes.push(format!("{owner} draws a path, which is not checked"));
                }
                self.lanes.push(Lane::new(json, self.column)?);
            } else if name.is_some() {
                self.notes.push(format!("{owner} has no `wave`, and is passed over"));
            }
        }
        Ok(())
    }

    fn note_other_keys(&mut self, json: &Json, read: &[&str], owner: &str) {
        let others = listed(json.keys().filter(|key| !read.contains(key)).take(10));
        if !others.is_empty() {
            self.notes.push(format!("{owner} has keys that are not read: {others}"));
        }
    }

    fn add_edges(&mut self, edges: &Json) -> Result<(), Refusal> {
        let malformed = |line| Refusal::new(line, "`edge` is a list of strings, such as `'a->b'`");
        let Value::Array(edges) = &edges.value else { return Err(malformed(edges.line)) };
        for &Json { ref value, line } in edges {
            let Value::String(text) = value else { return Err(malformed(line)) };
            let text = text.trim();
            let (spelling, label) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
            if let (Some(from), Some(to)) = (spelling.chars().next(), spelling.chars().last()) {
                let (spelling, label) = (spelling.into(), label.trim().into());
                self.edges.push(Edge { line, spelling, from, to, label });
            }
        }
        Ok(())
    }

    /// `gaps` has a word per column: `s` draws a gap across all lanes, the rest lines and brackets.
    fn add_gaps(&mut self, gaps: &str) {
        let words = || gaps.split_whitespace().take(LONGEST);
        let broken = words().zip(0..).filter(|&(word, _)| word == "s");
        self.gaps = broken.map(|(_, index)| index * self.column).collect_vec();
        if words().any(|word| !matches!(word, "s" | ".")) {
            self.notes.push("the lines and brackets of `gaps` are not read as gaps".into());
        }
    }

    fn crop(&mut self, bounds: &[Json]) {
        let [Some(left), Some(right)] = bounds.iter().map(number).collect_vec()[..] else {
            return;
        };
        let position = |cells: f64| cells.clamp(-1e9, 1e9) as i64 * CELL;
        let (left, right) = (position(left.floor()), position(right.ceil()));
        if left < right {
            for lane in &mut self.lanes {
                lane.left -= left;
            }
            (self.left, self.right) = (-left, right - left);
            self.notes.push("only the part that `hbounds` shows is read".into());
        }
    }
}

impl Lane {
    fn new(json: &Json, column: i64) -> Result<Lane, Refusal> {
        let name = json.get("name").map_or(String::new(), words);
        let (identifier, line) = (String::new(), json.line);
        let data = match json.get("data") {
            Some(Json { value: Value::Array(labels), .. }) => {
                labels.iter().map(words).collect_vec()
            }
            Some(labels) => words(labels).split_whitespace().map(String::from).collect_vec(),
            None => Vec::new(),
        };
        let (wave, nodes) = Default::default();
        let mut lane = Lane {
            name,
            identifier,
            line,
            wave,
            data,
            ty: Type::Bool,
            nodes,
            left: 0,
            width: column,
        };
        let cells = |key: &str| match json.get(key).map(|json| &json.value) {
            None => Ok(""),
            Some(Value::String(text)) if text.chars().count() <= LONGEST => Ok(text.as_str()),
            Some(Value::String(_)) => Err(lane.refuse(format!("it has over {LONGEST} cells"))),
            Some(_) => Err(lane.refuse(format!("its `{key}` is not a string of cells"))),
        };
        let length = |key: &str| match json.get(key).map(number) {
            None => Ok(0.0),
            Some(Some(length)) if length.abs() <= LONGEST as f64 => Ok(length),
            Some(_) => Err(lane.refuse(format!("its `{key}` is not a number up to {LONGEST}"))),
        };
        let wave = if json.get("wave").is_some_and(is_path) { "" } else { cells("wave")? };
        let node = cells("node")?;
        let (period, phase) = (length("period")?, length("phase")?);
        // WaveDrom reads a period of 0 as none.
        if period != 0.0 {
            lane.width = (period * column as f64).round() as i64;
        }
        if lane.width <= 0 {
            return Err(lane.refuse("its `period` is not positive"));
        }
        lane.left = -(phase * CELL as f64).round() as i64;
        lane.wave = wave.chars().collect_vec();
        let mut index = 0;
        for node in node.chars() {
            if node != '.' && !node.is_whitespace() {
                lane.nodes.push((node, index));
            }
            index += node.len_utf16();
        }
        Ok(lane)
    }

    /// Whether it draws a clock pulse.
    pub fn is_clock(&self) -> bool {
        self.wave.iter().any(|&cell| "pPnN".contains(cell))
    }

    /// Whether it is no clock, and draws a low or a high level, or values that are checked.
    pub fn is_signal(&self) -> bool {
        !self.is_clock() && (self.is_bus() || self.wave.iter().any(|&cell| level(cell).is_some()))
    }

    /// Whether it draws values of a bus, each of which is labelled `0` or `1`.
    pub fn is_bit(&self) -> bool {
        let values = self.wave.iter().filter(|&&cell| BUS.contains(cell)).tally();
        let labels = self.data.get(..values).unwrap_or_default();
        !self.is_clock()
            && !labels.is_empty()
            && labels.iter().all(|label| matches!(&*names::without_markup(label), "0" | "1"))
    }

    /// Redraws the values of a lane that [is a bit](Lane::is_bit) as the levels that they name.
    pub fn redraw_as_levels(&mut self) {
        let values = self.wave.iter_mut().filter(|cell| BUS.contains(**cell));
        for (cell, label) in values.zip(std::mem::take(&mut self.data)) {
            *cell = if names::without_markup(&label) == "1" { 'h' } else { 'l' };
        }
    }

    /// The width and the left edge of each gap. Within `<…>`, a cell is half a `column` wide.
    pub(super) fn gaps(&self, column: i64) -> Vec<(i64, i64)> {
        let (mut gaps, mut left, mut width) = (Vec::new(), self.left, self.width);
        for &cell in &self.wave {
            match cell {
                '<' => width = column / 2,
                '>' => width = self.width,
                _ => {
                    gaps.push_all((cell == '|').then_some((width, left)));
                    left += width;
                }
            }
        }
        gaps
    }

    /// The left edge of the cell at `index`.
    pub(super) fn position(&self, index: usize) -> i64 {
        self.left + self.width * index as i64
    }

    /// Refuses what the lane draws, which leaving it out would avoid.
    pub(super) fn refuse_levels(&self, cause: impl std::fmt::Display) -> Refusal {
        Refusal { avoidable: Some(self.identifier.clone()), ..self.refuse(cause) }
    }

    pub(super) fn refuse(&self, cause: impl std::fmt::Display) -> Refusal {
        let lane = if self.name.is_empty() {
            "the lane with no name".into()
        } else {
            format!("lane `{}`", self.name)
        };
        Refusal::new(self.line, format!("{lane}: {cause}"))
    }
}

impl std::fmt::Display for Lane {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(if self.name.is_empty() { &self.identifier } else { &self.name })
    }
}

/// The level that a cell draws. `u` and `d` are a pull-up and a pull-down.
pub(super) fn level(cell: char) -> Option<bool> {
    match cell {
        '1' | 'h' | 'H' | 'u' => Some(true),
        '0' | 'l' | 'L' | 'd' => Some(false),
        _ => None,
    }
}

/// Whether a wave is a free-hand curve: `['pw', { d: … }]`.
fn is_path(wave: &Json) -> bool {
    matches!(&wave.value, Value::Array(parts) if parts.first().is_some_and(|tag| words(tag) == "pw"))
}

/// A number, which JavaScript also takes from a string.
fn number(json: &Json) -> Option<f64> {
    match &json.value {
        Value::Number(number) => Some(*number),
        Value::String(text) => text.trim().parse().ok(),
        _ => None,
    }
}

/// The text of a string, or of markup such as `['tspan', {class: 'info'}, 'text']`.
fn words(json: &Json) -> String {
    fn collect(json: &Json) -> String {
        match &json.value {
            Value::String(text) => text.clone(),
            Value::Number(number) => number.to_string(),
            Value::Array(element) => element.iter().skip(1).map(collect).collect_vec().concat(),
            _ => String::new(),
        }
    }
    collect(json).trim().into()
}
