//! `timing-spec run --why`: what decided an output in one cycle.

use std::io::{self, Write};
use std::str::FromStr;

use anyhow::{Result, anyhow, bail};
use timing_spec_compiler::analysis::{Question, why};
use timing_spec_compiler::budget::Budget;
use timing_spec_compiler::interface::Role;
use timing_spec_compiler::spec::Spec;
use timing_spec_compiler::text::{counted, listed};

use crate::trace;

/// `OUTPUT@CYCLE`
#[derive(Clone)]
pub struct Asked {
    output: String,
    cycle: u64,
}

impl FromStr for Asked {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Asked, Self::Err> {
        const EXPECTED: &str = "expected an output and the number of a cycle, as in `pump@1200`";
        let (output, cycle) = text.rsplit_once('@').ok_or(EXPECTED)?;
        let cycle = cycle.replace('_', "").parse().map_err(|_| EXPECTED)?;
        Ok(Asked { output: output.to_owned(), cycle })
    }
}

/// Prints the answer. The spec must have a controller.
pub fn run(spec: &Spec, asked: &Asked, trace: &trace::Options, budget: Budget) -> Result<()> {
    let (interface, Asked { output, cycle }) = (&spec.interface, asked);
    let outputs = || interface.ports_of(Role::Output);
    let Some((port, _)) = outputs().find(|(_, port)| port.to_string() == *output) else {
        let known = listed(outputs().map(|(_, port)| port));
        bail!("`{}` has no output `{output}`, only {known}", interface.name);
    };

    let (mut inputs, mut first_cycle): (Vec<(Vec<bool>, u64)>, _) = (Vec::new(), 0);
    let summary = trace::read(trace, interface, &[Role::Input], |stretch| {
        let Some(before) = cycle.checked_sub(stretch.first_cycle) else { return Ok(()) };
        if stretch.after_reset {
            (inputs, first_cycle) = (Vec::new(), stretch.first_cycle);
        }
        let cycles = stretch.cycles.min(before.saturating_add(1));
        match inputs.last_mut() {
            Some((last, held)) if last == stretch.sample => *held += cycles,
            _ => inputs.push((stretch.sample.to_vec(), cycles)),
        }
        Ok(())
    })?;
    if summary.cycles <= *cycle {
        bail!(
            "there is no cycle {cycle}: the trace has {}",
            counted(summary.cycles as usize, "cycle")
        );
    }
    let answer = why(spec, &Question { output: port, inputs: &inputs, first_cycle }, budget)
        .map_err(|_| anyhow!("the budget does not suffice to tell why: raise --budget"))?;
    Ok(writeln!(io::stdout(), "{answer}")?)
}
