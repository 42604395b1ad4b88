//! The user's enums, and the expressions that turn ports into signals and back.

use timing_spec_model::collections::Consume;
use timing_spec_model::interface::{Enum, Integer, Interface, SignalId, Source, Sum, Term, Type};

use super::code::Code;
use super::names::Names;
use super::past;

pub fn write_enums(code: &mut Code, interface: &Interface, names: &Names) {
    for of in &interface.enums {
        let (name, variants) = names.enumeration(of);
        code.blank();
        code.docs_or(&of.docs, &format!("`enum {}`. It displays as in the spec.", of.name));
        code.line("#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]");
        code.block(&format!("pub enum {name}"), |code| {
            for (index, (variant, own)) in variants.iter().zip(&of.variants).enumerate() {
                code.docs_or(&own.docs, &format!("`{}`", own.name));
                code.line(&format!("{}{variant},", if index == 0 { "#[default]\n" } else { "" }));
            }
        });
        code.blank();
        code.block(&format!("impl {name}"), |code| write_methods(code, of, variants));
        code.line(&format!(
            "
impl rt::fmt::Display for {name} {{
    fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {{
        f.pad(Self::name(*self))
    }}
}}

impl rt::Variants for {name} {{
    #[inline]
    fn name(self) -> &'static str {{
        Self::name(self)
    }}
}}
rt::defmt_format!({name}, format_variant);"
        ));
    }
}

fn write_methods(code: &mut Code, of: &Enum, variants: &[String]) {
    let all: Vec<String> = variants.iter().map(|variant| format!("Self::{variant}")).collect_vec();
    code.docs("Every variant, in declared order.");
    code.list("pub const ALL: &'static [Self] = &[", &all, ",", "];");
    code.line("\n/// The name as in the spec.\n#[inline]\n#[must_use]");
    code.block("pub const fn name(self) -> &'static str", |code| {
        code.block("match self", |code| {
            all.iter()
                .zip(of.names())
                .for_each(|(path, name)| code.line(&format!("{path} => {name:?},")));
        });
    });
    code.line("\n// Every code past the last variant means that one.\n#[inline]");
    code.block("const fn from_code(code: u32) -> Self", |code| {
        code.block("match code", |code| {
            for (path, number) in all.iter().zip(1..) {
                let pattern =
                    if number == all.len() { "_".to_owned() } else { (number - 1).to_string() };
                code.line(&format!("{pattern} => {path},"));
            }
        });
    });
}

/// The variant that the levels of some bits mean, the most significant first.
pub fn variant(names: &Names, of: &Enum, levels: &[String]) -> String {
    let bits = levels.iter().zip((0..levels.len()).rev());
    let bits: Vec<String> =
        bits.map(|(level, place)| format!("rt::bit({level}, {place})")).collect_vec();
    format!("{}::from_code({})", names.enumeration(of).0, bits.join(" | "))
}

/// The level of a signal, given the struct `signals` and the variable `past`. It needs no
/// parentheses around it.
pub fn level(interface: &Interface, names: &Names, signal: SignalId, signals: &str) -> String {
    let value = |term: Term| match term.age {
        0 => format!("{signals}.{}", names.access(term.port)),
        _ => past::value(interface, term),
    };
    match &interface.signal(signal).source {
        &Source::Bit { port, place } => {
            let (own, mask) = (value(Term { port, age: 0 }), 1u64 << place);
            match interface.port(port).ty {
                Type::Bool => own,
                Type::Enum(_) => format!("({own} as u8 & {mask} != 0)"),
                Type::Integer(Integer { signed: true, width }) if place + 1 == width => {
                    format!("({own} < 0)")
                }
                Type::Integer(_) => format!("({own} & {mask:#x} != 0)"),
            }
        }
        Source::AtLeast { sum, least } => {
            let ty = |term: Term| &interface.port(term.port).ty;
            match (&sum.0[..], *least) {
                (&[(only, 1)], _) => format!("({} >= {least})", value(only)),
                (&[(a, 1), (b, -1)], 0 | 1) if ty(a) == ty(b) => {
                    format!("({} {} {})", value(a), if *least == 0 { ">=" } else { ">" }, value(b))
                }
                _ => format!("({} >= {least})", widened(interface, sum, value)),
            }
        }
    }
}

/// A sum, in the narrowest type that has all its values. So nothing really wraps.
fn widened(interface: &Interface, sum: &Sum, value: impl Fn(Term) -> String) -> String {
    let values = sum.values(interface);
    let reach = (*values.end()).max(-values.start());
    let width = [16, 32, 64].into_iter().find(|width| reach < 1 << (width - 1)).unwrap_or(128);
    let mut text = String::new();
    for &(term, factor) in &sum.0 {
        let mut product = format!("i{width}::from({})", value(term));
        if factor.abs() != 1 {
            product += &format!(".wrapping_mul({})", factor.abs());
        }
        text += &match factor {
            _ if text.is_empty() => product,
            ..0 => format!(".wrapping_sub({product})"),
            _ => format!(".wrapping_add({product})"),
        };
    }
    text
}
