//! The back ends. Each turns a compiled spec into the text of one language.

mod circuit;
pub mod dot;
pub mod lustre;
mod names;
mod page;
pub mod picture;
pub mod rust;
pub mod smv;
pub mod vcd;
pub mod verilog;

pub use circuit::TooLong;

use crate::Goal;
use crate::compile::Compiled;

/// A language that a spec can be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// The module that the macro generates.
    Rust,
    /// Verilog-2001, and a SystemVerilog checker.
    Verilog,
    /// For NuSMV.
    Smv,
    /// Lustre V4.
    Lustre,
    /// For Graphviz.
    Dot,
    /// WaveJSON for each statement that has a diagram.
    WaveDrom,
    /// A picture of each statement that has a diagram.
    Svg,
}

impl Format {
    /// Every format.
    pub const ALL: &[Format] = &[
        Format::Rust,
        Format::Verilog,
        Format::Smv,
        Format::Lustre,
        Format::Dot,
        Format::WaveDrom,
        Format::Svg,
    ];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Format::Rust => "rust",
            Format::Verilog => "verilog",
            Format::Smv => "smv",
            Format::Lustre => "lustre",
            Format::Dot => "dot",
            Format::WaveDrom => "wavedrom",
            Format::Svg => "svg",
        }
    }

    /// How far a spec must be compiled for it.
    pub fn goal(self) -> Goal {
        match self {
            Format::WaveDrom | Format::Svg => Goal::Lower,
            _ => Goal::Build,
        }
    }
}

/// The name and text of each file. The spec must have reached the format's goal without an error.
pub fn files(format: Format, compiled: &Compiled) -> Result<Vec<(String, String)>, TooLong> {
    let design = || compiled.design.as_ref().expect("the spec was compiled to machines");
    match format {
        Format::Rust => {
            Ok(vec![(format!("{}.rs", compiled.spec.interface.module()), rust::source(design()))])
        }
        Format::Verilog => verilog::files(design()),
        Format::Smv => smv::files(design()),
        Format::Lustre => lustre::files(design()),
        Format::Dot => Ok(dot::files(design())),
        Format::WaveDrom => Ok(picture::wavedrom_files(&compiled.spec)),
        Format::Svg => Ok(picture::svg_files(&compiled.spec)),
    }
}
