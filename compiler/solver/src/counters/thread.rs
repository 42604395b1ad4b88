//! Matches under way, and which of them make another needless.
//!
//! Nothing here knows how old a clock is: only which of two is older, and what each waits for.

use timing_spec_model::collections::{Consume, HashMap, HashSet};

use super::diagrams::outcomes;
use super::search::{Move, STARTS, Search, TimerSet, Wait};
use crate::automata::{ACCEPT, NodeId, REJECT, State};
use crate::budget::{Budget, Budgeted};

/// A bit for each cohort.
pub(super) type CohortSet = u64;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Thread {
    pub search: usize,
    pub state: State,
    /// The cohort of each clock that the state waits for. An older cohort has a lower number.
    pub cohorts: Vec<usize>,
}

/// The searches that threads run, and what has been proved of them.
pub(super) struct Threads<'a> {
    pub searches: &'a [&'a Search],
    /// Whether the first of some threads is covered by the others. Their cohorts are ranks.
    covered: HashMap<Vec<Thread>, bool>,
}

impl<'a> Threads<'a> {
    pub fn new(searches: &'a [&'a Search]) -> Self {
        Threads { searches, covered: HashMap::default() }
    }

    pub fn waits(&self, thread: &Thread) -> &'a [Wait] {
        &self.searches[thread.search].waits[thread.state.index()]
    }

    pub fn has_matched_for_good(&self, thread: &Thread) -> bool {
        self.searches[thread.search].automaton.sink(thread.state) == Some(ACCEPT)
    }

    /// For each cohort, its checkpoint: the age at which the first of its clocks' timers comes.
    pub fn checkpoints(&self, threads: &[Thread]) -> Vec<u64> {
        let mut checkpoints = Vec::new();
        for thread in threads {
            for (wait, &cohort) in self.waits(thread).iter().zip(&thread.cohorts) {
                checkpoints.resize(checkpoints.len().max(cohort + 1), u64::MAX);
                checkpoints[cohort] = wait.age.min(checkpoints[cohort]);
            }
        }
        checkpoints
    }

    /// What is left of a thread's diagram in a cycle in which the `due` cohorts are at their
    /// checkpoints.
    pub fn diagram(&self, thread: &Thread, due: CohortSet, checkpoints: &[u64]) -> NodeId {
        let mut timers: TimerSet = 0;
        for (wait, &cohort) in self.waits(thread).iter().zip(&thread.cohorts) {
            let comes = due >> cohort & 1 == 1 && wait.age == checkpoints[cohort];
            timers |= TimerSet::from(comes) << wait.timer;
        }
        self.searches[thread.search].diagram(thread.state, timers)
    }

    /// The thread after a move. The clocks that it starts join the cohort `newborn`.
    pub fn after(&self, thread: &Thread, step: Move, newborn: usize) -> Thread {
        let before = self.waits(thread);
        let cohort = |wait: &Wait| match before.iter().position(|old| old.clock == wait.clock) {
            Some(index) if step.starts >> wait.clock & 1 == 0 => thread.cohorts[index],
            _ => {
                debug_assert!(step.starts >> wait.clock & 1 == 1, "only a running clock matters");
                newborn
            }
        };
        let waits = &self.searches[thread.search].waits[step.next.index()];
        Thread {
            search: thread.search,
            state: step.next,
            cohorts: waits.iter().map(cohort).collect_vec(),
        }
    }

    /// Whether one of the `rivals` matches whenever the thread does, however old their clocks are.
    ///
    /// It follows them through all that can happen. Where a rival has a choice, it does as the
    /// thread does if it can. So `false` only says that no proof was found.
    pub fn is_covered(
        &mut self,
        thread: &Thread,
        rivals: &[&Thread],
        budget: &mut Budget,
    ) -> Budgeted<bool> {
        budget.spend(4)?;
        let first =
            ranked(std::iter::once(thread).chain(rivals.iter().copied()).cloned().collect_vec());
        if let Some(&known) = self.covered.get(&first) {
            return Ok(known);
        }
        let mut seen = HashSet::from_iter([first.clone()]);
        let mut next = 0;
        while let Some(threads) = seen.get(next).cloned() {
            next += 1;
            let later = match self.covered.get(&threads) {
                Some(true) => continue,
                Some(false) => None,
                None => self.successors(&threads, budget)?,
            };
            let Some(later) = later else {
                self.covered.extend([(first, false), (threads, false)]);
                return Ok(false);
            };
            seen.extend(later);
        }
        self.covered.extend(seen.into_iter().map(|threads| (threads, true)));
        Ok(true)
    }

    /// Where a thread and its rivals can be a cycle later, unless the rivals can miss a match.
    fn successors(
        &self,
        threads: &[Thread],
        budget: &mut Budget,
    ) -> Budgeted<Option<Vec<Vec<Thread>>>> {
        let (thread, rivals) = (&threads[0], &threads[1..]);
        if rivals.iter().any(|rival| rival == thread || self.has_matched_for_good(rival)) {
            return Ok(Some(Vec::new()));
        }
        let searches: Vec<&Search> =
            threads.iter().map(|own| self.searches[own.search]).collect_vec();
        let automata = searches.iter().map(|search| &search.automaton).collect_vec();
        let is_over = |index: usize, step: Move| automata[index].sink(step.next) == Some(REJECT);
        let checkpoints = self.checkpoints(threads);
        let mut later = Vec::new();
        for due in subsets(may_be_due(&checkpoints)) {
            let roots =
                threads.iter().map(|own| self.diagram(own, due, &checkpoints)).collect_vec();
            for ids in outcomes(&automata, roots, STARTS, &|_, _| None, budget)? {
                let moves = |index: usize| &searches[index].moves[ids[index].index()];
                for &step in moves(0) {
                    budget.spend(4 * threads.len())?;
                    let mut next = vec![self.after(thread, step, checkpoints.len())];
                    let mut matched = false;
                    for (index, rival) in threads.iter().enumerate().skip(1) {
                        let fit =
                            |own: &&Move| (step.matches && !own.matches, own.starts != step.starts);
                        let Some(&answer) = moves(index).iter().least_by_key(fit) else { continue };
                        matched |= answer.matches;
                        if !is_over(index, answer) {
                            next.push(self.after(rival, answer, checkpoints.len()));
                        }
                    }
                    if step.matches && !matched || !is_over(0, step) && next.len() == 1 {
                        return Ok(None);
                    }
                    if !is_over(0, step) {
                        later.push(ranked(next));
                    }
                }
            }
        }
        Ok(Some(later))
    }
}

/// Of cohorts from the oldest on, those that can be at their checkpoints in the next cycle. No
/// cohort reaches an age before an older one has passed it.
pub(super) fn may_be_due(checkpoints: &[u64]) -> CohortSet {
    let (mut set, mut ceiling) = (0, u64::MAX);
    for (cohort, &checkpoint) in checkpoints.iter().enumerate() {
        if checkpoint < ceiling {
            (set, ceiling) = (set | 1 << cohort, checkpoint);
        }
    }
    set
}

fn subsets(set: CohortSet) -> impl Iterator<Item = CohortSet> {
    std::iter::successors(Some(set), move |&subset| subset.checked_sub(1).map(|less| less & set))
}

/// The same threads, with their cohorts numbered from 0 on.
fn ranked(mut threads: Vec<Thread>) -> Vec<Thread> {
    let mut used: CohortSet = 0;
    for thread in &threads {
        for cohort in &thread.cohorts {
            used |= 1 << cohort;
        }
    }
    for cohort in threads.iter_mut().flat_map(|thread| &mut thread.cohorts) {
        *cohort = (used & ((1 << *cohort) - 1)).count_ones() as usize;
    }
    threads
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::counters::testing::{budget, search};

    /// Of three threads that wait in one state, from the oldest on: whether one is covered by others.
    fn is_covered(search: &Search, thread: usize, rivals: &[usize]) -> bool {
        let state = search.youth(0, &mut budget()).unwrap().1[0];
        let aged = |cohort| Thread { search: 0, state, cohorts: vec![cohort] };
        let rivals: Vec<Thread> = rivals.iter().map(|&rival| aged(rival)).collect();
        let rivals: Vec<&Thread> = rivals.iter().collect();
        Threads::new(&[search]).is_covered(&aged(thread), &rivals, &mut budget()).unwrap()
    }

    #[test]
    fn the_older_is_the_first_to_be_late() {
        let late = search("<> (<p> ^ ([[!q]] && slen = 100))");
        assert!(is_covered(&late, 1, &[0]) && !is_covered(&late, 0, &[1]));
    }

    #[test]
    fn the_younger_is_the_last_to_be_early() {
        let early = search("<> (<p> ^ slen < 100 ^ <q>)");
        assert!(is_covered(&early, 0, &[1]) && !is_covered(&early, 1, &[0]));
    }

    #[test]
    fn it_takes_both_to_cover_one_that_may_be_either() {
        let either = search(
            "<> (<p> ^ (([[!q]] || [!q] ^ <q>) && (slen < 100 && true ^ <q> || slen = 200) && slen <= 200))",
        );
        assert!(is_covered(&either, 1, &[0, 2]));
        assert!(!is_covered(&either, 1, &[0]) && !is_covered(&either, 1, &[2]));
    }

    #[test]
    fn no_cohort_overtakes_an_older_one() {
        assert_eq!(may_be_due(&[200, 200, 100, 300, 100]), 0b00101);
    }
}
