//! Fixed limits on the size of a spec. `docs/errors.md` lists them for users.

/// Bytes in one spec file.
pub const FILE_BYTES: usize = 8 << 20;
/// Tokens in a body, with all that it includes.
pub const TOKENS: usize = 1_000_000;
/// Files that a body includes.
pub const FILES: usize = 200;
/// Brackets and prefix operators around an expression, as written.
pub const NESTING: usize = 128;
/// The same, once defs are expanded.
pub const EXPANDED_NESTING: usize = 1024;
/// Expressions and waveform cells in a spec, once defs and ranges are expanded.
pub const EXPANSION: usize = 1_000_000;
/// Signals in a spec, counting each element of an array.
pub const SIGNALS: usize = 4096;
/// Rules in a `phases` block.
pub const RULES: usize = 1024;
/// `phases` blocks in a spec.
pub const BLOCKS: usize = 256;
/// Variants of an enum, and phases in a block.
pub const VARIANTS: usize = 256;
/// `prev`s around an integer.
pub const AGE: u32 = 16;
/// Signals, nominals, quantified signals, derived variables and distinct uses of `prev` in a spec.
pub const VARIABLES: usize = 16_384;
/// Statements in a spec, once ranges are expanded.
pub const STATEMENTS: usize = 4096;
/// A bound of `slen`, `scount`, `sdur` or a timing constraint.
pub const BOUND: u32 = u32::MAX;
/// The multiple of the default work that a spec may ask for.
pub const BUDGET: u32 = 1000;
/// Errors that are reported for one spec.
pub const ERRORS: usize = 50;
/// Specs in a body.
pub const SPECS: usize = 256;
