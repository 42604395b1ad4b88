//! Puts points on a line, each as far left as the wishes that were granted allow.

use std::collections::VecDeque;

/// An index into an [`Order`].
pub type Point = usize;

/// A system of difference constraints that always has a solution, since it refuses a wish that
/// contradicts the earlier ones. So the order of the wishes is their rank.
#[derive(Default)]
pub struct Order {
    positions: Vec<i64>,
    /// For each point, the points that it pushes along and the least distance to each.
    pushes: Vec<Vec<(Point, i64)>>,
}

impl Order {
    pub fn point(&mut self) -> Point {
        self.positions.push(0);
        self.pushes.push(Vec::new());
        self.positions.len() - 1
    }

    pub fn position(&self, point: Point) -> i64 {
        self.positions[point]
    }

    /// Wishes for `to` to lie at least `distance` after `from`, and says whether it can.
    pub fn at_least(&mut self, from: Point, to: Point, distance: i64) -> bool {
        let mut moved = Vec::new();
        let mut queue = VecDeque::from([(to, self.positions[from] + distance)]);
        while let Some((point, least)) = queue.pop_front() {
            if self.positions[point] >= least {
                continue;
            }
            // The old constraints have a solution, so any contradiction runs through the new one.
            if point == from {
                for (point, old) in moved.into_iter().rev() {
                    self.positions[point] = old;
                }
                return false;
            }
            moved.push((point, std::mem::replace(&mut self.positions[point], least)));
            queue.extend(self.pushes[point].iter().map(|&(next, gap)| (next, least + gap)));
        }
        self.pushes[from].push((to, distance));
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refused_wish_leaves_no_trace() {
        let mut order = Order::default();
        let [a, b, c] = [(); 3].map(|()| order.point());
        assert!(order.at_least(a, b, 2) && order.at_least(b, c, 1) && order.at_least(c, a, -4));
        assert!(!order.at_least(b, c, 3));
        assert_eq!([a, b, c].map(|point| order.position(point)), [0, 2, 3]);
        assert!(order.at_least(b, c, 2));
        assert_eq!([a, b, c].map(|point| order.position(point)), [0, 2, 4]);
    }
}
