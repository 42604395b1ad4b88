//! Vectors from iterators. `collect` makes a dozen functions for each call, to pick the best way to
//! fill the vector. These make one.

/// `collect`, for a vector.
#[expect(clippy::while_let_on_iterator, reason = "`for` would make a second function")]
pub trait CollectVec: Iterator + Sized {
    /// Like `collect::<Vec<_>>`.
    fn collect_vec(mut self) -> Vec<Self::Item> {
        let mut all = Vec::new();
        while let Some(item) = self.next() {
            all.push(item);
        }
        all
    }

    /// Like `collect::<Result<Vec<_>, _>>`: it stops at the first error.
    fn try_collect_vec<T, E>(mut self) -> Result<Vec<T>, E>
    where
        Self: Iterator<Item = Result<T, E>>,
    {
        let mut all = Vec::new();
        while let Some(item) = self.next() {
            all.push(item?);
        }
        Ok(all)
    }
}

impl<I: Iterator> CollectVec for I {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_is_read_after_an_error() {
        let mut items = [Ok(1), Err('a'), Err('b'), Ok(2)].into_iter();
        assert_eq!(items.by_ref().try_collect_vec(), Err('a'));
        assert_eq!(items.collect_vec(), [Err('b'), Ok(2)]);
    }
}
