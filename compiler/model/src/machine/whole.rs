//! Runs all the machines of a monitor or a controller together.

use super::{Controller, Design, Drive, Machine, MachineRun};
use crate::collections::{Consume, Sort};
use crate::interface::Kind;

/// What a monitor says of the trace so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// Nothing is broken.
    Ok,
    /// An `assume` is broken, and nothing that was owed.
    AssumptionBroken,
    /// An `ensure` is broken, or a `require` broke before any assumption did.
    Violated,
}

impl Verdict {
    /// The verdict once one more statement is broken. Within a cycle, assumptions must come first,
    /// which is the order of [`Kind`].
    #[must_use]
    pub fn after(self, broken: Kind) -> Verdict {
        match self {
            _ if broken.is_owed(self == Verdict::AssumptionBroken) => Verdict::Violated,
            Verdict::Ok if broken == Kind::Assume => Verdict::AssumptionBroken,
            _ => self,
        }
    }
}

/// The number of the current phase of each `phases` block.
#[derive(Clone, Debug)]
struct Phases {
    numbers: Vec<usize>,
    widths: Vec<u32>,
}

impl Phases {
    /// The machines drive every bit of every block.
    fn new(machines: &[Machine]) -> Phases {
        let mut widths = Vec::new();
        for (drive, _) in machines.iter().flat_map(|machine| &machine.drives) {
            if let Drive::Phase { block, .. } = *drive {
                widths.resize(widths.len().max(block as usize + 1), 0);
                widths[block as usize] += 1;
            }
        }
        Phases { numbers: vec![0; widths.len()], widths }
    }

    /// Takes on the bits that a machine drove last.
    fn read(&mut self, run: &MachineRun) {
        for ((drive, _), &level) in run.machine.drives.iter().zip(&run.drives) {
            if let Drive::Phase { block, bit } = *drive {
                let place = self.widths[block as usize] - 1 - bit;
                let number = &mut self.numbers[block as usize];
                *number = *number & !(1 << place) | usize::from(level) << place;
            }
        }
    }
}

/// The monitors of a spec, part of the way through a trace.
#[derive(Clone, Debug)]
pub struct MonitorRun<'a> {
    design: &'a Design,
    machines: Vec<MachineRun<'a>>,
    flags: Vec<bool>,
    phases: Phases,
    verdict: Verdict,
}

impl<'a> MonitorRun<'a> {
    /// The monitors before the first sample.
    pub fn new(design: &'a Design) -> Self {
        let machines = design.monitors.iter().map(MachineRun::new).collect_vec();
        let flags = vec![false; design.interface.statements.len()];
        MonitorRun {
            design,
            machines,
            flags,
            phases: Phases::new(&design.monitors),
            verdict: Verdict::Ok,
        }
    }

    /// Takes one sample, with a value per signal.
    pub fn step(&mut self, sample: &[bool]) -> Verdict {
        self.hold(sample, 1)
    }

    /// Does the same as so many steps, in a time that does not depend on their number.
    pub fn hold(&mut self, sample: &[bool], cycles: u64) -> Verdict {
        let kind = |statement: usize| self.design.interface.statements[statement].kind;
        let mut breaks = Vec::new();
        for run in &mut self.machines {
            let drives = &run.machine.drives;
            let can_break = |index: usize| matches!(drives[index].0, Drive::Statement(s) if kind(s).can_break());
            let mut done = 0;
            while done < cycles {
                let taken = run.hold_watching(sample, false, cycles - done, can_break);
                for ((drive, _), &flag) in drives.iter().zip(&run.drives) {
                    if let Drive::Statement(statement) = *drive
                        && !std::mem::replace(&mut self.flags[statement], flag)
                        && flag
                    {
                        breaks.push((done, kind(statement)));
                    }
                }
                done += taken;
            }
            self.phases.read(run);
        }
        breaks.arrange();
        self.verdict = breaks.iter().fold(self.verdict, |verdict, &(_, kind)| verdict.after(kind));
        self.verdict
    }

    /// For each statement, whether it is broken; for an `observe`, its value.
    pub fn flags(&self) -> &[bool] {
        &self.flags
    }

    /// For each `phases` block, the number of the last cycle's phase.
    pub fn phases(&self) -> &[usize] {
        &self.phases.numbers
    }
}

/// A controller, part of the way through a trace.
#[derive(Clone, Debug)]
pub struct ControllerRun<'a> {
    watchers: Vec<MachineRun<'a>>,
    parts: Vec<MachineRun<'a>>,
    /// For each part, the cycle of the current hold up to which it has run.
    ahead: Vec<u64>,
    phases: Phases,
}

impl<'a> ControllerRun<'a> {
    /// The controller before the first sample.
    pub fn new(controller: &'a Controller) -> Self {
        ControllerRun {
            watchers: controller.watchers.iter().map(MachineRun::new).collect_vec(),
            parts: controller.parts.iter().map(MachineRun::new).collect_vec(),
            ahead: vec![0; controller.parts.len()],
            phases: Phases::new(&controller.parts),
        }
    }

    /// Reads the inputs of `sample` and sets its outputs. Tells whether the inputs so far prove
    /// that an assumption broke.
    pub fn step(&mut self, sample: &mut [bool]) -> bool {
        let mut result = false;
        let Ok(()) = self.hold(sample, 1, |_, _, broken, _| {
            result = broken;
            Ok::<_, std::convert::Infallible>(())
        });
        result
    }

    /// Does the same as so many steps, in a time that follows the changes of the outputs.
    ///
    /// `each` gets every stretch in which nothing changes: the sample with its outputs, the phases,
    /// whether an assumption is broken, and the cycles. Two in a row may be alike. After an error
    /// the run is of no further use.
    pub fn hold<E>(
        &mut self,
        sample: &mut [bool],
        cycles: u64,
        mut each: impl FnMut(&[bool], &[usize], bool, u64) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut trusted = cycles;
        for run in &mut self.watchers {
            let mut done = 0;
            while done < cycles {
                let (drives, taken) = run.hold(sample, cycles - done);
                if drives.contains(&true) {
                    trusted = trusted.min(done);
                }
                done += taken;
            }
        }
        self.ahead.fill(0);
        let mut done = 0;
        while done < cycles {
            let watchers = done >= trusted;
            let end = if watchers { cycles } else { trusted };
            let (mut broken, mut until) = (watchers, end);
            for (run, ahead) in self.parts.iter_mut().zip(&mut self.ahead) {
                if *ahead == done {
                    *ahead += run.hold_watching(sample, watchers, end - done, |_| true);
                }
                until = until.min(*ahead);
                self.phases.read(run);
                for ((drive, _), &bit) in run.machine.drives.iter().zip(&run.drives) {
                    match drive {
                        Drive::AssumptionBroken => broken |= bit,
                        Drive::Output(signal) => sample[signal.index()] = bit,
                        Drive::Statement(_) | Drive::Phase { .. } => {}
                    }
                }
            }
            each(sample, &self.phases.numbers, broken, until - done)?;
            done = until;
        }
        Ok(())
    }

    /// For each `phases` block, the number of the last cycle's phase.
    pub fn phases(&self) -> &[usize] {
        &self.phases.numbers
    }

    /// Everything that bears on the future. Runs of one controller are alike if these are equal.
    pub fn state(&self) -> Vec<u64> {
        self.watchers.iter().chain(&self.parts).flat_map(MachineRun::state).collect_vec()
    }
}
