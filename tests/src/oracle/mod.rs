//! A second, slow implementation of the language, to hold the compiler against.
//!
//! It follows the definitions in `docs/language.md` word for word, and shares no code with the
//! compiler. The two meet only in spec text, which this module prints and never parses.

mod counting;
mod drawn;
mod evaluate;
mod formula;
mod game;
mod history;
mod nesting;
mod print;
mod random;
mod spec;
mod table;

pub use evaluate::{LONGEST_TRACE, values};
pub use formula::{
    Cell, Connective, Distance, Formula, Level, Measure, Name, Operand, Operator, Prop, Relation,
    Row,
};
pub use game::{Answer, Game, Progress, Solution};
pub use history::{Block, Pattern, Rule, Step, Timer};
pub use random::Random;
pub use spec::{Kind, Spec, Statement};
pub use table::{Letter, Table, letter, sample};

/// The text of a small spec named `Random{seed}`.
///
/// It is always well formed, but may be inconsistent or unrealizable. About half have outputs.
pub fn random_spec(seed: u64) -> String {
    let mut spec = Random::new(seed).spec();
    spec.name = format!("Random{seed}");
    spec.to_string()
}

/// The text of a spec named `Counting{seed}` without outputs, whose statements have the shapes that
/// get counters and shift registers. Its bounds are near `bound`.
pub fn random_counting_spec(seed: u64, bound: u32) -> String {
    let mut spec = Random::new(seed).counting_spec(bound);
    spec.name = format!("Counting{seed}");
    spec.to_string()
}
