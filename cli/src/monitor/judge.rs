//! Runs the monitors of a spec over a trace, and keeps what the report needs.

use anyhow::{Result, ensure};
use timing_spec_compiler::interface::{Interface, Kind, SignalId, Statement};
use timing_spec_compiler::machine::{Design, Machine, MachineRun, Monitor, Verdict};
use timing_spec_compiler::trace::Trace;

use super::history::{EarlierChange, History};
use super::hold::{count_flags, until_flag};
use crate::trace::{Place, Stretch, Summary};

/// The most characters in all the `observed` strings.
const MOST_OBSERVED: u64 = 1 << 30;

/// What has been found of one statement.
pub struct Finding<'a> {
    pub statement: &'a Statement,
    /// Its first breach, and if that was excused, its first after a reset that was not.
    pub breaches: Vec<Breach<'a>>,
    /// Whether its trigger has matched, if it has one.
    pub triggered: Option<bool>,
    /// If it has not broken, the cycle in which it would, were the last sample held for ever.
    pub pending: Option<u64>,
    /// For an `observe`, the number of cycles in which it was true, and the first of them.
    pub true_cycles: u64,
    pub first_true: Option<(u64, Place)>,
    /// For an `observe`, a digit per cycle, if that is asked for.
    pub values: String,
}

/// A statement's breaking.
pub struct Breach<'a> {
    pub cycle: u64,
    pub place: Place,
    /// For a `require`, the assumption that broke no later.
    pub excused_by: Option<&'a Statement>,
    /// The statement's signals, up to this cycle.
    pub waveform: Trace,
    pub earlier_changes: Vec<EarlierChange>,
}

impl<'a> Finding<'a> {
    /// What this statement alone makes of the verdict, and by which breach.
    pub fn verdict(&self) -> Option<(Verdict, &Breach<'a>)> {
        let breach = self.breaches.iter().find(|breach| breach.excused_by.is_none())?;
        Some((Verdict::Ok.after(self.statement.kind), breach))
    }
}

/// The machines of one statement. One that has nothing more to tell is stopped until a reset.
struct Watch<'a> {
    machine: &'a Machine,
    trigger: Option<&'a Machine>,
    run: Option<MachineRun<'a>>,
    trigger_run: Option<MachineRun<'a>>,
}

/// A spec, part of the way through a trace.
pub struct Judge<'a> {
    interface: &'a Interface,
    /// Both have an entry per monitor.
    watches: Vec<Watch<'a>>,
    findings: Vec<Finding<'a>>,
    /// The number of `observe` statements, if their values are kept.
    recorded: Option<u64>,
    history: Option<History>,
    /// The first assumption that broke since the last reset.
    excuse: Option<&'a Statement>,
}

impl<'a> Judge<'a> {
    /// `triggers` has, for each statement, any machine that flags the matches of its trigger.
    pub fn new(
        design: &'a Design,
        monitors: &'a [Monitor],
        triggers: &'a [Option<Machine>],
        keep_values: bool,
    ) -> Self {
        let (mut watches, mut findings) = (Vec::new(), Vec::new());
        for monitor in monitors {
            let statement = &design.interface.statements[monitor.statement];
            let trigger =
                triggers[monitor.statement].as_ref().filter(|_| statement.kind.can_break());
            watches.push(Watch {
                machine: &monitor.machine,
                trigger,
                run: None,
                trigger_run: None,
            });
            findings.push(Finding {
                statement,
                breaches: Vec::new(),
                triggered: trigger.map(|_| false),
                pending: None,
                true_cycles: 0,
                first_true: None,
                values: String::new(),
            });
        }
        let observers = findings.iter().filter(|finding| finding.statement.kind == Kind::Observe);
        let recorded = keep_values.then(|| observers.count() as u64);
        Judge {
            interface: &design.interface,
            watches,
            findings,
            recorded,
            history: None,
            excuse: None,
        }
    }

    /// A finding per statement, but for `prefer`.
    pub fn finish(mut self, summary: &Summary) -> Vec<Finding<'a>> {
        // A reset that is held for ever breaks nothing.
        if !summary.ends_in_reset {
            self.close(summary.cycles, |_| true);
        }
        self.findings
    }

    /// Stops some of the statements that can break before cycle `end`, and finds which are pending.
    #[cold]
    fn close(&mut self, end: u64, is_closed: impl Fn(&Machine) -> bool) {
        let Some(history) = &self.history else { return };
        let held = history.held(self.interface, end);
        for (watch, finding) in self.watches.iter_mut().zip(&mut self.findings) {
            if finding.statement.kind.can_break()
                && let Some(mut run) = watch.run.take_if(|_| is_closed(watch.machine))
                && finding.breaches.is_empty()
            {
                finding.pending = held.iter().zip(1..).find_map(|(sample, count)| {
                    let start = end.checked_add(count as u64 - 1)?;
                    let cycles = if count < held.len() { 1 } else { u64::MAX };
                    Some(start + until_flag(&mut run, sample, cycles.min(u64::MAX - start))?)
                });
            }
        }
    }

    /// Takes the next stretch of the trace.
    #[inline]
    pub fn take(&mut self, stretch: &Stretch) -> Result<()> {
        if self.history.is_none() || stretch.after_reset {
            self.start(stretch);
        }
        if !stretch.unrecorded.is_empty() {
            // For what reads such a signal, the trace has ended a cycle earlier.
            let is_unrecorded = |signal: SignalId| stretch.unrecorded.contains(&signal.index());
            self.close(stretch.first_cycle, |machine| machine.signals().any(is_unrecorded));
        }
        if let Some(history) = &mut self.history {
            history.record(stretch);
        }
        let end = stretch.first_cycle + stretch.cycles;
        ensure!(
            self.recorded.is_none_or(|strings| strings.saturating_mul(end) <= MOST_OBSERVED),
            "the `observed` strings of --json would take over 1 GiB, for {end} cycles or more: \
             leave out --json, or sample less often"
        );
        let mut broken = Vec::new();
        for (index, (watch, finding)) in self.watches.iter_mut().zip(&mut self.findings).enumerate()
        {
            let Some(run) = &mut watch.run else { continue };
            if finding.statement.kind == Kind::Observe {
                observe(run, finding, stretch, self.recorded.is_some());
                continue;
            }
            if let Some(offset) = until_flag(run, stretch.sample, stretch.cycles) {
                broken.push((offset, finding.statement.kind, index));
                watch.run = None;
            }
            if let Some(run) = &mut watch.trigger_run
                && until_flag(run, stretch.sample, stretch.cycles).is_some()
            {
                (finding.triggered, watch.trigger_run) = (Some(true), None);
            }
        }
        // Within a cycle assumptions come first, and so excuse the requirements that break in it.
        broken.sort_unstable();
        for (offset, _, index) in broken {
            self.note_breach(index, stretch, offset);
        }
        Ok(())
    }

    fn start(&mut self, stretch: &Stretch) {
        (self.history, self.excuse) = (Some(History::new(stretch)), None);
        for (watch, finding) in self.watches.iter_mut().zip(&self.findings) {
            watch.run = Some(MachineRun::new(watch.machine));
            let trigger = watch.trigger.filter(|_| finding.triggered == Some(false));
            watch.trigger_run = trigger.map(MachineRun::new);
        }
    }

    #[cold]
    fn note_breach(&mut self, index: usize, stretch: &Stretch, offset: u64) {
        let finding = &mut self.findings[index];
        let kind = finding.statement.kind;
        let excused_by = self.excuse.filter(|_| kind.is_excusable());
        if kind == Kind::Assume {
            self.excuse.get_or_insert(finding.statement);
        }
        // What broke was put to the test, even if its trigger was still matching.
        finding.triggered = finding.triggered.map(|_| true);
        let is_news =
            finding.breaches.is_empty() || (excused_by.is_none() && finding.verdict().is_none());
        let Some(history) = self.history.as_ref().filter(|_| is_news) else { return };

        let watch = &self.watches[index];
        let machines = [watch.machine].into_iter().chain(watch.trigger);
        let shown = self.interface.ports_behind(machines.flat_map(Machine::signals));
        let cycle = stretch.first_cycle + offset;
        let waveform = history.waveform(self.interface, &shown, cycle);
        let earlier_changes = history.earlier_changes(&shown, waveform.first_cycle);
        let place = stretch.place(offset);
        finding.breaches.push(Breach { cycle, place, excused_by, waveform, earlier_changes });
    }
}

#[inline]
fn observe(run: &mut MachineRun, finding: &mut Finding, stretch: &Stretch, keep_values: bool) {
    let mut count = |offset: u64, cycles: u64| {
        finding.true_cycles += cycles;
        finding
            .first_true
            .get_or_insert_with(|| (stretch.first_cycle + offset, stretch.place(offset)));
    };
    if !keep_values && stretch.cycles > 1 {
        if let (raised, Some(first)) = count_flags(run, stretch.sample, stretch.cycles) {
            count(first, raised);
        }
        return;
    }
    let mut done = 0;
    while done < stretch.cycles {
        let (bits, taken) = run.hold(stretch.sample, stretch.cycles - done);
        if bits[0] {
            count(done, taken);
        }
        if keep_values {
            let digit = if bits[0] { '1' } else { '0' };
            finding.values.extend(std::iter::repeat_n(digit, taken as usize));
        }
        done += taken;
    }
}
