//! What a row of a diagram draws.

/// One item of a waveform, with `.` resolved. `M` names a marker.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cell<M> {
    /// One cycle.
    Once(Level),
    /// Any number of cycles, none included: a level and `|`.
    Stretch(Level),
    /// A point between cells.
    Marker(M),
}

/// What a cell says of its signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// `0`
    Low,
    /// `1`
    High,
    /// `2`: anything.
    Any,
    /// `x`: either value, but the same through a stretch.
    Steady,
    /// `=`: one value of a bus, counted from 0 along the row. The `.` after it are the same value.
    Value(u32),
}

impl Level {
    /// Which value of a bus it is.
    pub fn value(self) -> Option<u32> {
        if let Level::Value(value) = self { Some(value) } else { None }
    }
}

impl<M: Clone> Cell<M> {
    /// What it says of its signal, unless it is a marker.
    pub fn level(&self) -> Option<Level> {
        if let Cell::Once(level) | Cell::Stretch(level) = self { Some(*level) } else { None }
    }

    /// The same with another level.
    pub fn at_level(&self, level: Level) -> Cell<M> {
        match self {
            Cell::Once(_) => Cell::Once(level),
            Cell::Stretch(_) => Cell::Stretch(level),
            Cell::Marker(_) => self.clone(),
        }
    }
}
