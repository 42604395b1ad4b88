//! The languages that a spec can be written in, and the back end of each.

use crate::emit::{Error, dot, esterel, lustre, mona, picture, qddc, rust, smv, verilog};
use crate::{Compiled, Goal};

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

    /// The name and text of each file. The spec must have reached the format's goal without an error.
    pub fn files(self, compiled: &Compiled) -> Result<Vec<(String, String)>, Error> {
        let design = || compiled.design.as_ref().expect("the spec was compiled to machines");
        match self {
            Format::Rust => Ok(vec![(
                format!("{}.rs", compiled.spec.interface.module()),
                rust::source(design()),
            )]),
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
}
