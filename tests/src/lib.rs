//! Support for the end-to-end tests.

pub mod nested;
pub mod oracle;
pub mod patterns;
pub mod synthetic;
pub mod typed;
