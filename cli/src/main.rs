//! The `timing-spec` command.

fn main() {}
