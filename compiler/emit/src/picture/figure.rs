//! The picture of a statement, in columns. A column is a cycle, except under a stretch.

use timing_spec_model::collections::{Consume, Sort};
use timing_spec_model::spec::waveform::Level;

/// All that is drawn for one statement.
#[derive(Debug, Default)]
pub struct Figure {
    /// The kind and the name of the statement.
    pub title: String,
    /// The first paragraph of its doc comment.
    pub docs: String,
    /// How it combines the scenes, if it is more than one of them.
    pub formula: String,
    pub scenes: Vec<Scene>,
    /// Sentences for the foot.
    pub remarks: Vec<String>,
}

/// The operands of one operator, on one time axis.
#[derive(Debug)]
pub struct Scene {
    /// What the formula around it calls it, if there is one.
    pub name: String,
    pub panels: Vec<Panel>,
}

/// An operand, over the interval that it matches.
#[derive(Debug)]
pub struct Panel {
    pub role: Role,
    /// The operand's part in its operator, in words.
    pub label: &'static str,
    /// The operand, unless it is just a diagram or a length.
    pub formula: String,
    pub from: i64,
    pub to: i64,
    pub drawings: Vec<Drawing>,
}

/// What an operand is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It says when, or until when, something is owed.
    Condition,
    Owed,
    Forbidden,
}

/// One diagram.
#[derive(Debug, Default)]
pub struct Drawing {
    /// What the panel's formula calls it, if that has several.
    pub name: String,
    pub lanes: Vec<Lane>,
    pub bounds: Vec<Bound>,
}

#[derive(Debug)]
pub struct Lane {
    /// The proposition. There is none for `_`.
    pub name: Option<String>,
    /// From left to right, with no space between them.
    pub cells: Vec<Cell>,
    /// Of a bus: the text of each [`Level::Value`].
    pub labels: Vec<String>,
    pub markers: Vec<Marker>,
}

#[derive(Clone, Copy, Debug)]
pub struct Cell {
    /// [`Level::Steady`] only in a stretch.
    pub level: Level,
    /// It stands for some number of cycles, not for one.
    pub stretch: bool,
    pub from: i64,
    pub to: i64,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Marker {
    pub at: i64,
    pub name: String,
}

/// An arrow under the lanes.
#[derive(Debug)]
pub struct Bound {
    pub from: i64,
    pub to: i64,
    /// Empty if the arrow only gives an order.
    pub label: String,
}

impl Figure {
    pub fn lanes(&self) -> Vec<&Lane> {
        let mut lanes = Vec::new();
        for scene in &self.scenes {
            for panel in &scene.panels {
                lanes.append(&mut panel.lanes());
            }
        }
        lanes
    }
}

impl Panel {
    pub fn lanes(&self) -> Vec<&Lane> {
        self.drawings.iter().flat_map(|drawing| &drawing.lanes).collect_vec()
    }
}

/// Each column that has markers, from the left, and their names as one text.
pub fn by_column<'a>(markers: impl IntoIterator<Item = &'a Marker>) -> Vec<(i64, String)> {
    let mut markers: Vec<&Marker> = markers.into_iter().collect_vec();
    markers.arrange();
    markers.dedup();
    let names = |same: &[&Marker]| same.iter().map(|m| &*m.name).collect_vec().join(", ");
    markers.chunk_by(|a, b| a.at == b.at).map(|same| (same[0].at, names(same))).collect_vec()
}
