//! Lanes that draw values.

use timing_spec_model::collections::Consume;
use timing_spec_model::interface::Type;

use super::file::{BUS, Lane};
use crate::syntax::caption::{self, Reading};

impl Lane {
    /// Whether it is no clock, and draws a value: `=`, or `2` to `9`.
    pub fn has_values(&self) -> bool {
        !self.is_clock() && self.wave.iter().any(|&cell| BUS.contains(cell))
    }

    /// The label of each value that it draws. It is empty where there is none.
    pub fn labels(&self) -> impl Iterator<Item = &str> {
        let count = self.wave.iter().filter(|&&cell| BUS.contains(cell)).tally();
        self.data.iter().map(String::as_str).chain(std::iter::repeat("")).take(count)
    }

    /// Has its values checked against an enum or an integer.
    pub fn check_as(&mut self, ty: Type) {
        self.ty = ty;
    }

    pub(super) fn is_bus(&self) -> bool {
        self.ty != Type::Bool
    }

    /// For each value that it draws, the number that its label fixes.
    pub fn fixed_values(&self) -> Vec<Option<i128>> {
        let fixed = |reading| if let Reading::Value(value) = reading { Some(value) } else { None };
        self.readings().into_iter().map(fixed).collect_vec()
    }

    pub(super) fn readings(&self) -> Vec<Reading> {
        caption::read(&self.labels().collect_vec(), &self.ty)
    }
}
