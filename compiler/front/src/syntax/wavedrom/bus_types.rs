//! The types that `import` gives the lanes that draw values.

use heck::ToUpperCamelCase;
use timing_spec_model::collections::Consume;
use timing_spec_model::interface::{Enum, Integer, Type, Variant};
use timing_spec_model::limits;

use super::file::{File, Lane};
use super::names;
use crate::syntax::caption::{self, Reading};

/// Words that stand for any value, and so are no variants.
const PLACEHOLDERS: [&str; 16] = [
    "addr", "address", "adr", "data", "dat", "din", "dout", "rdata", "wdata", "val", "value",
    "valid", "byte", "word", "lsb", "msb",
];

impl Lane {
    /// A type that has all its values: an enum if they are all words, and else an integer.
    fn fitting_type(&self, others: &[Lane]) -> Type {
        let labels: Vec<String> =
            self.labels().map(caption::plain).filter(|label| !label.is_empty()).collect_vec();
        let is_word = |label: &String| {
            label.chars().filter(|c| c.is_alphabetic()).tally() > 1
                && label.chars().all(|c| c.is_alphabetic() || "_- ".contains(c))
                && !PLACEHOLDERS.contains(&&*label.to_lowercase())
        };
        let has_levels = self.wave.iter().any(|&cell| super::file::level(cell).is_some());
        if !has_levels
            && (1..limits::VARIANTS).contains(&labels.len())
            && labels.iter().all(is_word)
        {
            let mut name = names::identifier(
                &format!("{}Value", self.identifier.to_upper_camel_case()),
                "Bus",
            );
            while others.iter().any(|other| other.ty.to_string() == name) {
                name.push('_');
            }
            let mut of = Enum { name, docs: String::new(), variants: Vec::new() };
            // With one variant there would be nothing to check.
            for label in labels.iter().map(String::as_str).chain(["Other"]) {
                let name = names::identifier(label, "V");
                if of.position_in_any_case(&name).is_none() {
                    of.variants.push(Variant { name, docs: String::new() });
                }
            }
            return Type::Enum(of.into());
        }
        let numbers: Vec<i128> =
            labels.iter().filter_map(|label| Some(caption::number(label)?.0)).collect_vec();
        let fits = |integer: &Integer| {
            integer.width >= 32 && numbers.iter().all(|number| integer.values().contains(number))
        };
        Type::Integer(Integer::all().find(fits).unwrap_or(Integer { signed: false, width: 64 }))
    }
}

impl File {
    /// Has the values of every lane checked where they can be, against a type that fits them.
    pub fn declare_buses(&mut self, left_out: &[usize]) {
        let lanes = (0..self.lanes.len()).filter(|lane| !left_out.contains(lane));
        let buses: Vec<usize> = lanes.filter(|&lane| self.lanes[lane].has_values()).collect_vec();
        for index in buses {
            let lane = self.lanes[index].clone();
            let ty = if lane.is_bit() { Type::Bool } else { lane.fitting_type(&self.lanes) };
            match ty {
                Type::Bool => self.lanes[index].redraw_as_levels(),
                _ => self.lanes[index].check_as(ty.clone()),
            }
            let mut causes = self.lanes[index].readings().into_iter();
            let impossible = causes.find_map(|reading| match reading {
                Reading::Impossible(cause) => Some(format!("lane `{lane}`: {cause}")),
                _ => None,
            });
            let refusal =
                || super::cycles::cut(self, left_out).err().map(|refusal| refusal.message);
            if let Some(cause) = impossible.or_else(refusal) {
                self.notes.push(format!("{cause}. So the values of `{lane}` are not checked"));
                self.lanes[index] = lane;
            } else if let Type::Enum(_) = ty {
                self.notes.push(format!(
                    "`{ty}` has the labels of `{lane}`: add its other variants, and if a trace has \
                     them as numbers, put them in that order"
                ));
            }
        }
    }
}
