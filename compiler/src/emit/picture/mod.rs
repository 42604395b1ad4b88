//! Pictures of diagrams and of traces.

mod canvas;
mod trace;
mod wave;

pub use trace::trace_svg;
