//! The procedural macro behind `timing-spec`.
