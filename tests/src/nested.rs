//! Random nestings of `holds`, timers, latches and phases, with the value of every port that the
//! evaluator gives them on a trace. Every back end is held against these.

use crate::oracle::{Connective, Formula, Kind, Prop, Random, Step};

const CYCLES: usize = 24;

/// At each cycle, the inputs and the outputs of a module, in the order of its ports.
pub type Ports = Vec<(Vec<i128>, Vec<i128>)>;

/// A spec with two inputs, `observe` statements, and an output that one `ensure` defines.
pub struct Case {
    /// Its name is `Nested{seed}`.
    pub text: String,
    /// The number of its `phases` blocks. Their ports are the last of both modules.
    pub blocks: usize,
    /// Its outputs are `violated`, `assumption_broken`, the statements, and the phases.
    pub monitor: Ports,
    /// Its outputs are that of the spec, `assumption_broken`, and the phases.
    pub controller: Ports,
}

/// The case for a seed.
pub fn case(seed: u64) -> Case {
    let mut random = Random::new(seed);
    let mut spec = random.nested_spec(0, 5);
    spec.name = format!("Nested{seed}");
    spec.statements.iter_mut().for_each(|statement| statement.kind = Kind::Observe);
    let trace = random.trace(spec.inputs.len(), CYCLES);
    let (values, steps) = (spec.values(&trace), spec.steps(&trace));

    // The output is the value of the last statement.
    let last = spec.statements[values.len() - 1].body.formula.clone();
    spec.outputs.push("a");
    spec.add(Kind::Ensure, Formula::Now(Prop::Signal("a")).join(Connective::Iff, last));

    let numbers = |levels: &[bool]| levels.iter().map(|&level| level.into()).collect::<Vec<i128>>();
    let cycle = |(cycle, sample): (usize, &Vec<bool>)| {
        let observed: Vec<bool> = values.iter().map(|values| values[cycle]).collect();
        let (inputs, output) = (numbers(sample), numbers(&observed[observed.len() - 1..]));
        let number = |(block, steps): (usize, &Vec<Step>)| {
            let phases = spec.blocks[block].phases();
            phases.iter().take_while(|&&name| name != steps[cycle].phase).count() as i128
        };
        let phases: Vec<i128> = steps.iter().enumerate().map(number).collect();
        let flags = [vec![0, 0], numbers(&observed), vec![0], phases.clone()].concat();
        let monitor = ([&inputs[..], &output].concat(), flags);
        (monitor, (inputs, [output, vec![0], phases].concat()))
    };
    let (monitor, controller) = trace.iter().enumerate().map(cycle).unzip();
    Case { text: spec.to_string(), blocks: spec.blocks.len(), monitor, controller }
}
