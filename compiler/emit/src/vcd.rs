//! A trace as a value change dump, for GTKWave and other waveform viewers.

use std::fmt::Write;

use timing_spec_model::collections::Consume;
use timing_spec_model::interface::{Integer, Type};
use timing_spec_model::time::{Tick, Time};
use timing_spec_model::trace::Trace;

/// The length of a cycle when no tick gives one.
const NOMINAL_TICK: Time = Time(1_000_000);

/// A trace with more cycles keeps its cuts.
const LONGEST_UNCUT: u64 = 100_000;

/// The trace as a VCD file, with a `caption` (which may be empty) as its comment.
///
/// A cycle lasts one `tick`. Beside the signals stand `clk`, which rises in the middle of each
/// cycle, the number of the `cycle`, and `marked`, which is high in the cycle of that number. The
/// dump ends on the last rise of `clk`, so that sampling it by clock or by period gives the trace.
/// In a cut of a very long one, whatever changes is unknown.
pub fn trace_vcd(trace: &Trace, tick: Option<Tick>, marked: Option<u64>, caption: &str) -> String {
    let uncut = trace.uncut(LONGEST_UNCUT);
    let trace = uncut.as_ref().unwrap_or(trace);
    let end = u128::from(trace.last_cycle()) + 1;
    let real = tick.and_then(|tick| Scale::new(tick.times(1)?, end));
    let mut dump = String::new();
    if !caption.is_empty() {
        // A word that starts with `$` could end the comment.
        let caption = caption.replace(char::is_control, " ").replace('$', "$ ");
        let _ = writeln!(dump, "$comment {caption} $end");
    }
    if real.is_none() {
        let _ = writeln!(dump, "$comment A cycle is drawn {NOMINAL_TICK} long. $end");
    }
    let Scale { unit, half_cycle } = real.unwrap_or(Scale { unit: "100ns".into(), half_cycle: 5 });
    let _ = writeln!(dump, "$timescale {unit} $end\n$scope module trace $end");

    let mut names: Vec<String> = Vec::new();
    let mut declare = |kind: &str, name: &str| {
        let unsafe_in_name = |c: char| c.is_whitespace() || c.is_control() || c == '$';
        let mut name = name.replace(unsafe_in_name, "_");
        while name.is_empty() || names.contains(&name) {
            name.push('_');
        }
        let code = code(names.len());
        let _ = writeln!(dump, "$var {kind} {code} {name} $end");
        names.push(name);
        code
    };
    let signal = |(name, ty): (&String, &Type)| match ty {
        Type::Bool => declare("wire 1", name),
        Type::Enum(_) => declare("string 1", name),
        Type::Integer(Integer { signed: true, width }) => {
            declare(&format!("integer {width}"), name)
        }
        Type::Integer(Integer { width, .. }) => declare(&format!("wire {width}"), name),
    };
    let signals: Vec<String> = trace.names.iter().zip(&trace.types).map(signal).collect_vec();
    let (clock, counter) = (declare("wire 1", "clk"), declare("integer 64", "cycle"));
    let mark = marked.map(|cycle| (u128::from(cycle), declare("wire 1", "marked")));
    dump.push_str("$upscope $end\n$enddefinitions $end\n");

    let mut previous: Option<&Vec<i128>> = None;
    for (index, sample) in trace.samples.iter().enumerate() {
        let cycle = u128::from(trace.cycle(index));
        let start = 2 * cycle * half_cycle;
        let _ = writeln!(dump, "#{start}\n0{clock}\nb{cycle:b} {counter}");
        for (index, (&value, code)) in sample.iter().zip(&signals).enumerate() {
            if previous.is_none_or(|previous| previous[index] != value) {
                let _ = match &trace.types[index] {
                    Type::Bool => writeln!(dump, "{value}{code}"),
                    ty @ Type::Enum(_) => writeln!(dump, "s{} {code}", ty.show(value)),
                    ty => writeln!(dump, "b{:b} {code}", value & ((1 << ty.width()) - 1)),
                };
            }
        }
        if let Some((marked, code)) = &mark
            && (previous.is_none() || (*marked..=marked + 1).contains(&cycle))
        {
            let _ = writeln!(dump, "{}{code}", u8::from(cycle == *marked));
        }
        let _ = writeln!(dump, "#{}\n1{clock}", start + half_cycle);
        previous = Some(sample);
        if let Some(cut) = trace.cuts.iter().position(|cut| cut.round.end == index + 1) {
            let _ = writeln!(dump, "#{}\nx{clock}\nbx {counter}", start + 2 * half_cycle);
            for signal in (0..signals.len()).filter(|&signal| !trace.is_steady(signal, cut)) {
                let unknown = match trace.types[signal] {
                    Type::Bool => "x",
                    Type::Enum(_) => "sx ",
                    Type::Integer(_) => "bx ",
                };
                let _ = writeln!(dump, "{unknown}{}", signals[signal]);
            }
            previous = None;
        }
    }
    dump
}

/// The unit of a dump's timestamps, and half a cycle in that unit.
struct Scale {
    unit: String,
    half_cycle: u128,
}

impl Scale {
    /// The coarsest exact scale, unless that many `cycles` overflow a viewer's 64-bit time.
    fn new(tick: Time, cycles: u128) -> Option<Scale> {
        let femtoseconds = tick.0.checked_mul(500).filter(|&half| half > 0)?;
        let exponent = (0..=15).rfind(|&exponent| femtoseconds % 10u128.pow(exponent) == 0)?;
        let half_cycle = femtoseconds / 10u128.pow(exponent);
        i64::try_from(half_cycle.checked_mul(2 * cycles)?).ok()?;
        let name = ["fs", "ps", "ns", "us", "ms", "s"][exponent as usize / 3];
        Some(Scale { unit: format!("{}{name}", 10u32.pow(exponent % 3)), half_cycle })
    }
}

/// The short name of the variable at `index`. It is all letters, so it looks like no keyword.
fn code(index: usize) -> String {
    let digits = std::iter::successors(Some(index), |rest| (*rest >= 26).then_some(rest / 26));
    digits.map(|digit| char::from(b'A' + (digit % 26) as u8)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn writes_changes_on_the_tick() {
        let samples = [vec![false, true], vec![true, true]];
        let trace = Trace::of_levels(vec!["clk".into(), "a $end".into()], &samples, 4);
        let dump = trace_vcd(&trace, "100us".parse().ok(), Some(5), "x $end\n$var");
        let expected = "$comment x $ end $ var $end\n$timescale 10us $end\n\
            $scope module trace $end\n$var wire 1 A clk $end\n$var wire 1 B a__end $end\n\
            $var wire 1 C clk_ $end\n$var integer 64 D cycle $end\n$var wire 1 E marked $end\n\
            $upscope $end\n$enddefinitions $end\n\
            #40\n0C\nb100 D\n0A\n1B\n0E\n#45\n1C\n#50\n0C\nb101 D\n1A\n1E\n#55\n1C\n";
        assert_eq!(dump, expected);
    }

    #[test]
    fn a_tick_that_would_overflow_is_replaced_and_the_dump_says_so() {
        let trace = Trace::of_levels(vec![], &[vec![]], 1 << 40);
        let dump =
            trace_vcd(&trace, Tick::new(&((1u128 << 89) + 1).to_string(), "ps").ok(), None, "");
        assert!(dump.starts_with("$comment A cycle is drawn 1us long. $end\n$timescale 100ns"));
    }
}
