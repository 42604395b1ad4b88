//! Ports, variants and comparisons as text of the language.

use super::{Enum, Interface, PortId, SignalId, Source, Sum, Term, Type};
use crate::collections::{Consume, PushAll};

/// Words that mean something on their own. The other keywords do only before a bracket.
pub const RESERVED: [&str; 9] =
    ["true", "false", "pt", "ext", "slen", "scount", "sdur", "exists", "forall"];

/// A name as an expression refers to it.
pub fn raw(name: &str) -> String {
    format!("{}{name}", if RESERVED.contains(&name) { "r#" } else { "" })
}

impl Interface {
    /// A port as an expression refers to it.
    pub fn mention(&self, port: PortId) -> String {
        let port = self.port(port);
        raw(&port.name) + &port.element.map_or(String::new(), |element| format!("[{element}]"))
    }

    /// `subject == A`, `subject != A` or `subject in [A, B]`.
    pub fn spell_among(&self, subject: &str, of: &Enum, chosen: &[usize]) -> String {
        let variant = |place: usize| {
            let name = &of.variants[place].name;
            let ports = self.ports.iter().map(|port| port.name.as_str());
            let blocks = self.phases.iter().map(|block| block.name.as_str());
            let hidden = ports.chain(blocks).chain(["at_start"]).any(|own| own == name);
            if hidden { format!("{}::{}", raw(&of.name), raw(name)) } else { raw(name) }
        };
        match chosen {
            [only] => format!("{subject} == {}", variant(*only)),
            _ if chosen.len() + 1 == of.variants.len() => {
                let gap = chosen.iter().enumerate().position(|(place, &own)| place != own);
                format!("{subject} != {}", variant(gap.unwrap_or(chosen.len())))
            }
            _ => {
                let names: Vec<String> = chosen.iter().map(|&place| variant(place)).collect_vec();
                format!("{subject} in [{}]", names.join(", "))
            }
        }
    }

    /// As `temp - prev(temp)`.
    pub fn spell_sum(&self, sum: &Sum) -> String {
        let term = |Term { port, age }| {
            (0..age).fold(self.mention(port), |inner, _| format!("prev({inner})"))
        };
        sum.write(term, |factor| factor.to_string())
    }

    /// `sum operator constant`, with what is subtracted on the right: `temp <= target - 5`.
    pub fn spell_comparison(&self, sum: &Sum, operator: &str, constant: i128) -> String {
        let side = |sign: i128| {
            let terms = sum.0.iter().map(|&(term, factor)| (term, sign * factor));
            self.spell_sum(&Sum(terms.filter(|&(_, factor)| factor > 0).collect_vec()))
        };
        let (left, right) = (side(1), side(-1));
        let left = if left.is_empty() { "0" } else { &left };
        match constant {
            _ if right.is_empty() => format!("{left} {operator} {constant}"),
            0 => format!("{left} {operator} {right}"),
            1.. => format!("{left} {operator} {right} + {constant}"),
            _ => format!("{left} {operator} {right} - {}", -constant),
        }
    }

    /// A signal as one word, for generated code: `req[2]`, `light_bit0` or `temp_from_81`.
    pub fn word(&self, signal: SignalId) -> String {
        match self.signal(signal).source {
            Source::Bit { port, .. } if self.port(port).ty == Type::Bool => {
                self.port(port).to_string()
            }
            Source::Bit { port, place } => format!("{}_bit{place}", self.port(port)),
            Source::AtLeast { ref sum, least } => {
                let term = |Term { port, age }| {
                    "prev_".repeat(age as usize) + &self.port(port).to_string()
                };
                let text = format!("{} from {least}", sum.write(term, |factor| factor.to_string()));
                let words =
                    [(" * ", ""), ("+", "plus"), ("- ", "minus "), ("-", "minus "), (" ", "_")];
                words.iter().fold(text, |text, (sign, word)| text.replace(sign, word))
            }
        }
    }

    /// A proposition that says that a signal has this level.
    pub fn spell_level(&self, signal: SignalId, high: bool) -> String {
        match (&self.signal(signal).source, high) {
            (Source::AtLeast { sum, least: 1 }, true) => self.spell_comparison(sum, ">", 0),
            (Source::AtLeast { sum, least: 1 }, false) => self.spell_comparison(sum, "<=", 0),
            (Source::AtLeast { sum, least }, true) => self.spell_comparison(sum, ">=", *least),
            (Source::AtLeast { sum, least }, false) => self.spell_comparison(sum, "<", *least),
            (source, _) => format!("{}{}", if high { "" } else { "!" }, self.spell(source)),
        }
    }

    /// What the levels of some bits of `bool` and enum ports say of each port, for a message.
    pub fn describe_levels(&self, levels: &[(SignalId, bool)]) -> Vec<String> {
        let mut ports: Vec<PortId> = Vec::new();
        for port in levels.iter().flat_map(|&(signal, _)| self.signal(signal).source.ports()) {
            ports.push_all(Some(port).filter(|port| !ports.contains(port)));
        }
        let describe = |id: PortId| {
            let port = self.port(id);
            let fits = |code: &usize| {
                let mut bits = port.bits().rev().enumerate();
                bits.all(|(place, bit)| !levels.contains(&(bit, code >> place & 1 == 0)))
            };
            let Type::Enum(of) = &port.ty else {
                return format!("`{port}` {}", if fits(&1) { "high" } else { "low" });
            };
            let codes = (0..1 << of.width()).filter(fits);
            let mut places: Vec<usize> =
                codes.map(|code| code.min(of.variants.len() - 1)).collect_vec();
            places.dedup();
            format!("`{}`", self.spell_among(&port.to_string(), of, &places))
        };
        ports.into_iter().map(describe).collect_vec()
    }

    /// A proposition that is true where a signal is, and needs no parentheses around it.
    pub fn spell(&self, source: &Source) -> String {
        match *source {
            Source::AtLeast { ref sum, least } => {
                format!("({})", self.spell_comparison(sum, ">=", least))
            }
            Source::Bit { port, place } => match &self.port(port).ty {
                Type::Bool => self.mention(port),
                Type::Integer(_) => format!("{}[{place}]", self.mention(port)),
                Type::Enum(of) => {
                    let set = (0..of.variants.len()).filter(|code| code >> place & 1 == 1);
                    let set: Vec<usize> = set.collect_vec();
                    format!("({})", self.spell_among(&self.mention(port), of, &set))
                }
            },
        }
    }
}
