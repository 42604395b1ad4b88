//! Step 5: explore, and where the threads of a clock crowd, change its search and try again.

use timing_spec_model::collections::{Consume, PushAll};

use super::explore::{Stop, Task, explore};
use super::layout::{COUNTERS, DELAYS, Delayed, Layout, Sharing, TESTS};
use super::refusal::{Cause, Supported};
use super::search::{ClockSet, Search};
use super::slide::Handover;
use super::split::{Member, Split};
use super::thread::Threads;
use super::{Control, Flag};
use crate::automata::{Builder, State};
use crate::budget::Budget;

/// At first a clock may have only so many counters. One that needs more is asked whether its start
/// slides, which would save them, before it is allowed all.
const FEW_COUNTERS: usize = 1;

/// The choices that are made before exploring.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub flag: Flag,
    /// Whether the states remember each `prev`. They then know that `rose(p)` cannot follow `p`.
    /// But they change with `p`, so that no thread is frozen, and none can go into a delay.
    pub closed: bool,
    /// Whether delays may be used.
    pub delays: bool,
}

/// An atom with its search, and what has been done about its crowds.
struct Runner {
    member: Member,
    exact: Search,
    /// `exact`, changed to match as soon as a match is certain. Only a fatal atom has one.
    hastened: Option<Search>,
    /// For each clock, the cycles after its start that states count, before a counter does.
    youths: Vec<u64>,
    /// The clocks for which it has been asked whether the start slides.
    asked: ClockSet,
    /// The most counters for one clock.
    patience: usize,
    /// The states whose threads go into a delay.
    delayed: Vec<State>,
}

impl Runner {
    fn search(&self) -> &Search {
        self.hastened.as_ref().unwrap_or(&self.exact)
    }
}

impl Plan {
    /// A minimal control whose flag says that the tree holds.
    pub fn control(
        self,
        split: &Split,
        builder: &mut Builder,
        budget: &mut Budget,
    ) -> Supported<Control> {
        let runners = split.members.iter().map(|own| self.runner(own.clone(), builder, budget));
        let mut runners = runners.try_collect_vec()?;
        loop {
            match self.smallest(split, &runners, budget) {
                Ok(control) => return Ok(control),
                Err(Stop::Crowded { search, clock }) => {
                    self.relieve(&mut runners[search], clock, builder, budget)?;
                }
                Err(Stop::OutOfCounters) => return Err(Cause::TooManyRegisters.at([])),
                Err(Stop::TooLarge) => return Err(Cause::TooLarge.at([])),
            }
        }
    }

    fn runner(
        self,
        member: Member,
        builder: &mut Builder,
        budget: &mut Budget,
    ) -> Supported<Runner> {
        let exact = Search::new(&member.atom, self.closed, builder, budget)?;
        let clocks = member.atom.clocks.len();
        let hastened = (member.fatal && clocks > 0).then(|| exact.hastened(budget)).transpose()?;
        let (patience, youths, delayed) = (FEW_COUNTERS, Vec::new(), Vec::new());
        let mut runner = Runner { member, exact, hastened, youths, asked: 0, patience, delayed };
        for clock in 0..clocks {
            runner.youths.push(runner.search().youth(clock, budget)?.0);
        }
        Ok(runner)
    }

    /// Clocks that keep their counters apart need no states for which is older, or has which
    /// counter. So they share counters only if that saves some.
    fn smallest(
        self,
        split: &Split,
        runners: &[Runner],
        budget: &mut Budget,
    ) -> Result<Control, Stop> {
        let searches: Vec<&Search> = runners.iter().map(Runner::search).collect_vec();
        let youths: Vec<&[u64]> = runners.iter().map(|runner| &runner.youths[..]).collect_vec();
        let teams: Vec<usize> = runners.iter().map(|runner| runner.member.team).collect_vec();
        let patience: Vec<usize> = runners.iter().map(|runner| runner.patience).collect_vec();
        let mut delayed = Vec::new();
        for (search, runner) in runners.iter().enumerate() {
            delayed.push_all(runner.delayed.iter().map(|&state| Delayed { search, state }));
        }
        let mut threads = Threads::new(&searches);
        let mut attempt = |groups: Vec<Vec<usize>>, counters: usize, budget: &mut Budget| {
            let layout = Layout::new(&searches, &youths, groups, &delayed);
            if layout.values.len() > TESTS || delayed.len() > DELAYS {
                return Err(Stop::OutOfCounters);
            }
            let (tree, flag, teams, patience) = (&split.tree, self.flag, &teams[..], &patience[..]);
            let task = |layout| Task { tree, flag, teams, patience, counters, layout };
            let mut control = explore(task(layout), &mut threads, budget)?;
            if let Some(layout) = control.sharper_layout() {
                control = explore(task(layout), &mut threads, budget)?;
            }
            Ok(control.tidy(budget)?)
        };
        let mut ways = [Sharing::None, Sharing::WithinSearch, Sharing::All]
            .map(|way| way.groups(&searches))
            .to_vec();
        let within_search = ways[1].clone();
        ways.dedup();
        let mut best: Result<Control, Stop> = Err(Stop::TooLarge);
        for (index, groups) in ways.iter().enumerate() {
            let counters = match &best {
                Ok(control) => control.counters().saturating_sub(1),
                // Sharing within each search left a crowd. Sharing between searches seldom helps.
                Err(Stop::Crowded { .. }) if ways[index - 1] == within_search => 0,
                Err(_) => COUNTERS,
            };
            if counters == 0 {
                break;
            }
            let steps =
                if index + 1 == ways.len() && best.is_err() { u64::MAX } else { budget.left() / 2 };
            let outcome = budget.within(steps, |budget| attempt(groups.clone(), counters, budget));
            if outcome.is_ok() || best.is_err() {
                best = outcome;
            }
        }
        best
    }

    /// Takes the next remedy for a crowded clock. Each can be taken only so often.
    fn relieve(
        self,
        runner: &mut Runner,
        clock: usize,
        builder: &mut Builder,
        budget: &mut Budget,
    ) -> Supported<()> {
        let atom = &runner.member.atom;
        let is_new = runner.asked >> clock & 1 == 0 && !atom.clocks[clock].restarts;
        runner.asked |= 1 << clock;
        let handover = if is_new && runner.exact.start_slides(clock, budget)? {
            Some(Handover::AnyTimeAfter)
        } else if runner.patience < COUNTERS {
            // The crowd may yet be a small one.
            runner.patience = COUNTERS;
            return Ok(());
        } else {
            (self.delays && atom.clocks[clock].timers.len() > 1).then_some(Handover::AtTimer)
        };
        if let Some(atom) = handover.and_then(|how| atom.cut(clock, how, &mut builder.terms)) {
            let member = Member { atom, ..runner.member };
            *runner = Runner { asked: runner.asked, ..self.runner(member, builder, budget)? };
            return Ok(());
        }
        let search = runner.search();
        let mut frozen = search.youth(clock, budget)?.1;
        frozen.retain(|&state| {
            let is_last = |level: u32| search.timers.of_clock[clock] >> level == 1;
            let fits = |age| u32::try_from(age).is_ok();
            matches!(search.waits[state.index()][..], [only] if is_last(only.timer) && fits(only.age))
                && search.is_frozen(state)
                && !runner.delayed.contains(&state)
        });
        if frozen.is_empty() || !self.delays {
            let cause = if frozen.is_empty() { Cause::ManyMatches } else { Cause::NegatedDelay };
            return Err(cause.at(atom.clocks[clock].blame.iter().copied()));
        }
        runner.delayed.push_all(frozen);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::counters::Flag;
    use crate::counters::testing::{control, registers};

    #[test]
    fn unrelated_clocks_keep_their_counters_apart() {
        let both = control("ubound(p, 100) && ubound(q, 200)", Flag::Broken).unwrap();
        assert_eq!((both.0, both.1.len()), (2 * 2 + 1, 2));
    }

    #[test]
    fn clocks_that_never_run_together_share_one() {
        assert_eq!(registers("dead_time(p, q, 100)", Flag::Broken).len(), 1);
    }

    #[test]
    fn plain_waits_in_a_row_take_a_delay_each() {
        let mut delays = registers("true ^ <p> ^ slen = 100 ^ <q> ^ slen = 200", Flag::Holds);
        delays.sort_unstable();
        assert_eq!(delays, ["delay of 100", "delay of 200"]);
    }
}
