//! Exact fractions, for times that are no whole number of ticks.

/// A fraction in lowest terms. Each operation gives `None` if it overflows or divides by zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ratio {
    numerator: i128,
    /// Above zero.
    denominator: i128,
}

impl Ratio {
    /// A whole number.
    pub const fn of(value: i128) -> Ratio {
        Ratio { numerator: value, denominator: 1 }
    }

    /// `numerator / denominator`
    pub fn new(numerator: i128, denominator: i128) -> Option<Ratio> {
        let divisor = gcd(numerator.checked_abs()?, denominator.checked_abs()?);
        let divisor = divisor * denominator.signum();
        Some(Ratio {
            numerator: numerator.checked_div(divisor)?,
            denominator: denominator / divisor,
        })
    }

    /// Its numerator and its denominator, which is above zero.
    pub fn parts(self) -> (i128, i128) {
        (self.numerator, self.denominator)
    }

    /// Its value, if that is whole.
    pub fn whole(self) -> Option<i128> {
        (self.denominator == 1).then_some(self.numerator)
    }

    /// The greatest whole number that is not above it.
    pub fn floor(self) -> i128 {
        self.numerator.div_euclid(self.denominator)
    }

    /// The least whole number that is not below it.
    pub fn ceil(self) -> i128 {
        self.floor() + i128::from(self.denominator != 1)
    }

    /// Applies `+`, `-`, `*`, `/` or `%`, which has the sign of `self`.
    pub fn apply(self, operator: char, other: Ratio) -> Option<Ratio> {
        let ((a, b), (c, d)) = (self.parts(), other.parts());
        match operator {
            '*' => {
                let ((a, d), (c, b)) = (Ratio::new(a, d)?.parts(), Ratio::new(c, b)?.parts());
                Ratio::new(a.checked_mul(c)?, b.checked_mul(d)?)
            }
            '/' => self.apply('*', Ratio::new(d, c)?),
            _ => {
                let common = (b / gcd(b, d)).checked_mul(d)?;
                let (a, c) = (a.checked_mul(common / b)?, c.checked_mul(common / d)?);
                let numerator = match operator {
                    '+' => a.checked_add(c),
                    '-' => a.checked_sub(c),
                    _ => a.checked_rem(c),
                };
                Ratio::new(numerator?, common)
            }
        }
    }
}

/// The greatest common divisor of two numbers that are not negative.
pub fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounds_only_when_asked() {
        let ratio = |a, b| Ratio::new(a, b).unwrap();
        assert_eq!(ratio(1, 6).apply('+', ratio(1, 3)), Some(ratio(1, 2)));
        assert_eq!(ratio(7, 2).apply('%', ratio(3, 2)), Some(ratio(1, 2)));
        assert_eq!(ratio(2, 3).apply('/', ratio(-2, 9)), Some(Ratio::of(-3)));
        assert_eq!((ratio(7, -2).floor(), ratio(7, -2).ceil()), (-4, -3));
        assert_eq!(Ratio::of(1).apply('/', Ratio::of(0)), None);
        assert_eq!(Ratio::of(i128::MAX).apply('*', ratio(3, 2)), None);
    }
}
