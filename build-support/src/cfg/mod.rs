//! Whether a place in the package's source is compiled.
//!
//! Cargo tells a build script of the target and the features. It runs the script once for both
//! the crate and its tests, and keeps from it the options that the script itself sets. So an
//! answer is one of four [`Odds`].

mod modules;
mod options;
mod scan;

pub use modules::Modules;
pub use options::Options;

/// Whether code is compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Odds {
    Never,
    /// Only with `test`, or with an option that is not known to be set.
    Unlikely,
    /// But for such an option, or in a file that no `mod` is known to name.
    Likely,
    Always,
}

/// The value of a `cfg` predicate. `all` is the least of its parts, and `any` the greatest.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Condition {
    pub odds: Odds,
    /// The option that was taken for unset, where the script may have set it.
    pub guess: Option<String>,
}

impl From<Odds> for Condition {
    fn from(odds: Odds) -> Condition {
        Condition { odds, guess: None }
    }
}

impl std::ops::Not for Condition {
    type Output = Condition;

    fn not(self) -> Condition {
        let odds = match self.odds {
            Odds::Never => Odds::Always,
            Odds::Unlikely => Odds::Likely,
            Odds::Likely => Odds::Unlikely,
            Odds::Always => Odds::Never,
        };
        Condition { odds, ..self }
    }
}
