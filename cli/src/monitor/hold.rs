//! Runs a machine over a held sample, at a cost that does not grow with the time it is held.

use timing_spec_compiler::machine::MachineRun;

/// The cycles until the flag is first raised. If it is, the run is of no further use.
#[inline]
pub fn until_flag(run: &mut MachineRun, sample: &[bool], cycles: u64) -> Option<u64> {
    let (flags, taken) = run.hold(sample, cycles);
    if flags[0] { Some(0) } else { (taken < cycles).then_some(taken) }
}

/// In how many of `cycles` the flag is raised, and the cycles until it first is.
#[inline]
pub fn count_flags(run: &mut MachineRun, sample: &[bool], cycles: u64) -> (u64, Option<u64>) {
    let before = run.tallies()[0];
    let (flags, taken) = run.hold(sample, cycles);
    let first = if flags[0] { Some(0) } else { (taken < cycles).then_some(taken) };
    if taken < cycles {
        run.pass(sample, cycles - taken);
    }
    (run.tallies()[0].wrapping_sub(before), first)
}
