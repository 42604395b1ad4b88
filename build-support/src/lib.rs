//! Compiles specs from a build script.
