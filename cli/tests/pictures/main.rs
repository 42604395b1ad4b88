//! WaveDrom files in, and pictures out.

mod buses;
mod command;
mod drawing;
mod in_a_spec;
mod public;
mod reading;
mod reference;
mod requirement;
mod support;
