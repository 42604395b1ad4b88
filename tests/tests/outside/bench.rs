//! Stimuli for a monitor or a controller, and what it must answer.

use timing_spec_compiler::interface::{Kind, Role};
use timing_spec_compiler::machine::{ControllerRun, Design, MonitorRun, Verdict};
use timing_spec_tests::oracle::Random;

/// The ports of a module in one cycle, in the order of their declaration.
#[derive(Clone)]
pub struct Cycle {
    pub inputs: Vec<bool>,
    pub outputs: Vec<bool>,
}

/// Some traces of one module. Each starts from a reset.
#[derive(Clone)]
pub struct Bench {
    /// `monitor` or `controller`.
    pub part: &'static str,
    pub traces: Vec<Vec<Cycle>>,
}

pub fn bits(values: &[bool]) -> String {
    values.iter().map(|&value| if value { '1' } else { '0' }).collect()
}

impl Bench {
    /// The benches of a design's modules, with the answers of the compiler's own interpreter.
    pub fn all(design: &Design, traces: usize, cycles: usize) -> Vec<Bench> {
        let mut random = Random::new(cycles as u64);
        let samples: Vec<_> = (0..traces).map(|i| trace(design, &mut random, cycles, i)).collect();
        let bench = |part, run: fn(&Design, &[Vec<bool>]) -> Vec<Cycle>| Bench {
            part,
            traces: samples.iter().map(|samples| run(design, samples)).collect(),
        };
        let controller = design.controller.iter().map(|_| bench("controller", controlled));
        [bench("monitor", monitored)].into_iter().chain(controller).collect()
    }

    pub fn inputs(&self) -> usize {
        self.traces[0][0].inputs.len()
    }

    pub fn outputs(&self) -> usize {
        self.traces[0][0].outputs.len()
    }

    /// The name and text of the module's file in a language.
    pub fn module<'a>(&self, files: &'a [(String, String)], extension: &str) -> (&'a str, &'a str) {
        let ending = format!("_{}.{extension}", self.part);
        let (name, text) = files.iter().find(|(name, _)| name.ends_with(&ending)).unwrap();
        (&name[..name.len() - extension.len() - 1], text)
    }

    /// Holds a line of output bits per cycle against the answers.
    pub fn expect<'a>(&self, case: &str, lines: &mut impl Iterator<Item = &'a str>) {
        for (number, trace) in self.traces.iter().enumerate() {
            for (cycle, Cycle { outputs, .. }) in trace.iter().enumerate() {
                assert_eq!(
                    lines.next(),
                    Some(&*bits(outputs)),
                    "{case} {}, trace {number}, cycle {cycle}",
                    self.part
                );
            }
        }
    }
}

/// Random samples. Noise breaks a statement at once, and leaves its later states unvisited, so all
/// but the first trace shun samples that break something.
fn trace(design: &Design, random: &mut Random, cycles: usize, number: usize) -> Vec<Vec<bool>> {
    let signals = design.interface.signals.len();
    let broken = |run: &MonitorRun<'_>| {
        let flags = run.flags().iter().zip(&design.interface.statements);
        flags.filter(|(flag, statement)| **flag && statement.kind.can_break()).count()
    };
    let mut samples = random.trace(signals, cycles);
    let mut run = MonitorRun::new(design);
    for sample in &mut samples {
        let careful = number > 0 && random.number(0, cycles as u32) > 1;
        for _ in 0..if careful && signals > 0 { 20 } else { 0 } {
            let mut tried = run.clone();
            tried.step(sample);
            if broken(&tried) == broken(&run) {
                break;
            }
            sample[random.number(1, signals as u32) as usize - 1] ^= true;
        }
        run.step(sample);
    }
    samples
}

fn monitored(design: &Design, samples: &[Vec<bool>]) -> Vec<Cycle> {
    let mut run = MonitorRun::new(design);
    let cycle = |sample: &Vec<bool>| {
        let violated = run.step(sample) == Verdict::Violated;
        let flags = || design.interface.statements.iter().map(|s| s.kind).zip(run.flags());
        let excused = flags().any(|(kind, &flag)| kind == Kind::Assume && flag);
        let flags = flags().filter(|(kind, _)| *kind != Kind::Prefer).map(|(_, &flag)| flag);
        let outputs = [violated, excused].into_iter().chain(flags).collect();
        Cycle { inputs: sample.clone(), outputs }
    };
    samples.iter().map(cycle).collect()
}

fn controlled(design: &Design, samples: &[Vec<bool>]) -> Vec<Cycle> {
    let mut run = ControllerRun::new(design.controller.as_ref().unwrap());
    let cycle = |sample: &Vec<bool>| {
        let mut sample = sample.clone();
        let broken = run.step(&mut sample);
        let of = |role| design.interface.signals_of(role).map(|(id, _)| sample[id.index()]);
        Cycle {
            inputs: of(Role::Input).collect(),
            outputs: of(Role::Output).chain([broken]).collect(),
        }
    };
    samples.iter().map(cycle).collect()
}
