//! McMillan's synchronous arbiter, written by hand.

/// Serves the first cell that asks, unless the cell with the token has waited for a whole round.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct McMillan<const N: usize> {
    token: usize,
    waiting: [bool; N],
}

impl<const N: usize> McMillan<N> {
    pub const fn new() -> Self {
        McMillan { token: 0, waiting: [false; N] }
    }

    pub fn step(&mut self, req: [bool; N]) -> [bool; N] {
        let urgent = self.waiting[self.token].then_some(self.token);
        let granted = urgent.or_else(|| req.iter().position(|&asks| asks));
        for (cell, waiting) in self.waiting.iter_mut().enumerate() {
            *waiting = req[cell] && (*waiting || cell == self.token);
        }
        self.token = (self.token + 1) % N;
        std::array::from_fn(|cell| req[cell] && granted == Some(cell))
    }
}
