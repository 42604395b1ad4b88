//! The back ends. Each turns a compiled spec into the text of one language.

mod binders;
mod circuit;
pub mod dot;
pub mod esterel;
pub mod lustre;
pub mod mona;
mod names;
mod page;
pub mod picture;
pub mod qddc;
pub mod rust;
pub mod smv;
pub mod vcd;
pub mod verilog;

use std::fmt;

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
    /// Esterel v5.
    Esterel,
    /// A spec in plain QDDC.
    Qddc,
    /// Each statement for MONA.
    Mona,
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
        Format::Esterel,
        Format::Qddc,
        Format::Mona,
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
            Format::Esterel => "esterel",
            Format::Qddc => "qddc",
            Format::Mona => "mona",
            Format::Dot => "dot",
            Format::WaveDrom => "wavedrom",
            Format::Svg => "svg",
        }
    }

    /// How far a spec must be compiled for it.
    pub fn goal(self) -> Goal {
        match self {
            Format::Qddc | Format::Mona | Format::WaveDrom | Format::Svg => Goal::Lower,
            _ => Goal::Build,
        }
    }
}

/// Why a good spec cannot be written in some format. It displays as a message for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

/// The name and text of each file. The spec must have reached the format's goal without an error.
pub fn files(format: Format, compiled: &Compiled) -> Result<Vec<(String, String)>, Error> {
    let design = || compiled.design.as_ref().expect("the spec was compiled to machines");
    match format {
        Format::Rust => {
            Ok(vec![(format!("{}.rs", compiled.spec.interface.module()), rust::source(design()))])
        }
        Format::Verilog => verilog::files(design()),
        Format::Smv => smv::files(design()),
        Format::Lustre => lustre::files(design()),
        Format::Esterel => esterel::files(design()),
        Format::Qddc => qddc::files(&compiled.spec),
        Format::Mona => mona::files(&compiled.spec),
        Format::Dot => Ok(dot::files(design())),
        Format::WaveDrom => Ok(picture::wavedrom_files(&compiled.spec)),
        Format::Svg => Ok(picture::svg_files(&compiled.spec)),
    }
}
