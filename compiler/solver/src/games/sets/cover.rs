//! A set as a union of few large pieces.
//!
//! Stepping back one cycle at a time leaves staircases of boxes, and paths that no values take.
//! Rebuilding a set from a cover removes both, so that its size does not grow with the bounds.

use timing_spec_model::collections::Consume;

use super::{Clock, Question, Set, Sets};
use crate::budget::{Budget, Budgeted};

/// One zone, under some values of the bits.
pub(crate) struct Piece {
    pub set: Set,
    /// Those that the zone bounds.
    pub clocks: Vec<Clock>,
}

impl Sets {
    /// Pieces whose union agrees with `set` within `care`, and none of which can be left out.
    pub fn cover(&mut self, set: Set, care: Set, budget: &mut Budget) -> Budgeted<Vec<Piece>> {
        let (needed, forbidden) = (self.and(set, care, budget)?, self.and(!set, care, budget)?);
        let (mut left, mut pieces) = (needed, Vec::new());
        while let Some(path) = self.path(left, budget)? {
            let answer = |question| match question {
                Question::Bit(place) => Some(path.raised.binary_search(&place).is_ok()),
                Question::Compare(_) => None,
            };
            let [here] = self.given([forbidden], answer, budget)?;
            let obstacles = self.zones(here, budget)?;
            let weight = obstacles.iter().map(|zone| zone.weight()).greatest().unwrap_or(0);
            budget.spend(obstacles.len().saturating_mul(weight * weight))?;
            let zone = path.zone.widened(&obstacles);

            let inside = self.zone(&zone, budget)?;
            let clashes = self.and(forbidden, inside, budget)?;
            let allowed = !self.without_clocks(clashes, budget)?;
            let bits = self.and(allowed, care, budget)?;
            let bits = self.between(bits, allowed, budget)?;
            let piece = self.and(bits, inside, budget)?;
            left = self.and(left, !piece, budget)?;
            pieces.push(Piece { set: piece, clocks: zone.clocks().to_vec() });
        }
        self.irredundant(pieces, care, budget)
    }

    fn irredundant(
        &mut self,
        pieces: Vec<Piece>,
        care: Set,
        budget: &mut Budget,
    ) -> Budgeted<Vec<Piece>> {
        // For each piece, what the later ones cover.
        let mut later = vec![!care];
        for piece in pieces.iter().skip(1).rev() {
            later.push(self.or(later[later.len() - 1], piece.set, budget)?);
        }
        let (mut kept, mut covered) = (Vec::new(), Set::EMPTY);
        for (piece, later) in pieces.into_iter().zip(later.into_iter().rev()) {
            let own = self.and(piece.set, !covered, budget)?;
            if self.meet(own, !later, budget)? {
                covered = self.or(covered, piece.set, budget)?;
                kept.push(piece);
            }
        }
        Ok(kept)
    }
}
