//! Runs a machine over a held sample, at a cost that does not grow with the time it is held.

use timing_spec_compiler::machine::MachineRun;

/// Looking for a repetition costs a copy of the machine, so it starts after so many steps.
const PATIENCE: u64 = 64;

/// The cycles until the flag is first raised. The machine stops there, or else after `cycles`.
#[inline]
pub fn until_flag(run: &mut MachineRun, sample: &[bool], cycles: u64) -> Option<u64> {
    if cycles == 1 {
        return run.step(sample)[0].then_some(0);
    }
    let (mut done, mut repetition) = (0, Repetition::default());
    while done < cycles {
        let (bits, taken) = run.hold(sample, cycles - done);
        if bits[0] {
            return Some(done);
        }
        done += taken;
        if let Some((period, _)) = repetition.find(run, done, 0) {
            done += (cycles - done) / period * period;
        }
    }
    None
}

/// In how many of `cycles` the flag is raised, and the cycles until it first is.
#[inline]
pub fn count_flags(run: &mut MachineRun, sample: &[bool], cycles: u64) -> (u64, Option<u64>) {
    let (mut done, mut raised, mut first) = (0, 0, None);
    let mut repetition = Repetition::default();
    while done < cycles {
        let (bits, taken) = run.hold(sample, cycles - done);
        if bits[0] {
            first.get_or_insert(done);
            raised += taken;
        }
        done += taken;
        if let Some((period, raised_in_period)) = repetition.find(run, done, raised) {
            let periods = (cycles - done) / period;
            done += periods * period;
            raised += periods * raised_in_period;
        }
    }
    (raised, first)
}

/// Brent's cycle detection: the machine is compared with its copy from the last power of two.
#[derive(Default)]
struct Repetition<'a> {
    steps: u64,
    /// The copy, and the cycles and flags until then.
    anchor: Option<(MachineRun<'a>, u64, u64)>,
}

impl<'a> Repetition<'a> {
    /// The cycles and the flags of one period, if the machine has just completed one.
    #[inline]
    fn find(&mut self, run: &MachineRun<'a>, done: u64, raised: u64) -> Option<(u64, u64)> {
        self.steps += 1;
        if let Some((_, since, before)) = self.anchor.take_if(|(copy, ..)| copy.same_state(run)) {
            return Some((done - since, raised - before));
        }
        if self.steps >= PATIENCE && self.steps.is_power_of_two() {
            self.anchor = Some((run.clone(), done, raised));
        }
        None
    }
}
