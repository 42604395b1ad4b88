//! `phases` blocks, as generated code and pictures show them.

use std::sync::Arc;

use super::Enum;
use crate::collections::Consume;

/// A value that monitor and controller both compute and tell. It is no part of a sample.
#[derive(Clone, Debug)]
pub struct Phases {
    /// The name after `phases`, without any `r#`. No port has it.
    pub name: String,
    /// The doc comment.
    pub docs: String,
    /// Its phases. The first is the one before cycle 0.
    pub of: Arc<Enum>,
    /// The first that applies is taken.
    pub arrows: Vec<Arrow>,
}

/// A rule of a `phases` block. Phases are given by their places in its enum.
#[derive(Clone, Debug)]
pub struct Arrow {
    /// As written. It is empty for `_`.
    pub from: Vec<usize>,
    /// The phase that it enters.
    pub to: usize,
    /// Its `after` and its `if`, as written. It is the user's text.
    pub guard: String,
}

impl Phases {
    /// The phases that a rule leads from, in order.
    pub fn sources(&self, arrow: &Arrow) -> Vec<usize> {
        let is_source = |place: &usize| match arrow.from[..] {
            [] => *place != arrow.to,
            _ => arrow.from.contains(place),
        };
        (0..self.of.variants.len()).filter(is_source).collect_vec()
    }
}
