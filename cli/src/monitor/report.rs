//! Says what was found, to a person or as JSON.

use std::io::{self, Write};

use serde::{Serialize, Serializer};
use timing_spec_compiler::interface::{Interface, Kind, Statement, Type};
use timing_spec_compiler::machine::Verdict;
use timing_spec_compiler::text::{counted, listed};

use super::judge::{Breach, Finding};
use crate::trace::Summary;

/// All that is known once the trace has ended.
pub struct Report<'a> {
    pub interface: &'a Interface,
    pub findings: Vec<Finding<'a>>,
    pub summary: Summary,
}

/// An outcome that is no breach, and yet proves little.
#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Doubt {
    /// It would break if the last sample were held for ever
    Pending,
    /// Nothing put it to the test
    NeverTriggered,
}

impl Doubt {
    /// Its name on the command line.
    pub fn word(self) -> &'static str {
        match self {
            Doubt::Pending => "pending",
            Doubt::NeverTriggered => "never-triggered",
        }
    }
}

/// The keys and their meanings are documented in `docs/traces.md`.
#[derive(Serialize)]
struct Json<'a> {
    cycles: u64,
    verdict: &'static str,
    broken: Object<'a, u64>,
    observed: Object<'a, &'a str>,
    broken_at: Object<'a, String>,
    excused: Vec<&'a str>,
    never_triggered: Vec<&'a str>,
    pending: Object<'a, u64>,
    reset_cycles: u64,
    holes: u64,
    time_column: Option<&'a str>,
    warnings: &'a [String],
}

/// A value for some statements, in their declared order.
struct Object<'a, T>(Vec<(&'a str, T)>);

impl<T: Serialize> Serialize for Object<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

impl<'a> Report<'a> {
    /// The worst verdict that the trace reached.
    pub fn verdict(&self) -> Verdict {
        self.decisive().map_or(Verdict::Ok, |(verdict, ..)| verdict)
    }

    /// The first breach that gave the verdict, unless that is `ok`.
    pub fn decisive(&self) -> Option<(Verdict, &'a Statement, &Breach<'a>)> {
        let breaches = self.findings.iter().filter_map(|finding| {
            let (verdict, breach) = finding.verdict()?;
            Some((verdict, finding.statement, breach))
        });
        breaches.min_by_key(|(verdict, _, breach)| (*verdict != Verdict::Violated, breach.cycle))
    }

    fn verdict_word(&self) -> &'static str {
        match self.verdict() {
            Verdict::Ok => "ok",
            Verdict::AssumptionBroken => "assumption-broken",
            Verdict::Violated => "violated",
        }
    }

    fn object<'b, T>(&'b self, value: impl Fn(&'b Finding) -> Option<T>) -> Object<'b, T> {
        let entry = |finding: &'b Finding| Some((finding.statement.name.as_str(), value(finding)?));
        Object(self.findings.iter().filter_map(entry).collect())
    }

    fn names(&self, filter: impl Fn(&Finding) -> bool) -> Vec<&'a str> {
        let findings = self.findings.iter().filter(|finding| filter(finding));
        findings.map(|finding| finding.statement.name.as_str()).collect()
    }

    /// The statements that the trace leaves in this doubt.
    pub fn left(&self, doubt: Doubt) -> Vec<&'a str> {
        self.names(|finding| match doubt {
            Doubt::Pending => finding.pending.is_some(),
            Doubt::NeverTriggered => finding.triggered == Some(false),
        })
    }

    pub fn write_json(&self, out: &mut impl Write) -> io::Result<()> {
        let json = Json {
            cycles: self.summary.cycles,
            verdict: self.verdict_word(),
            broken: self.object(|finding| Some(finding.breaches.first()?.cycle)),
            observed: self.object(|finding| {
                (finding.statement.kind == Kind::Observe).then_some(finding.values.as_str())
            }),
            broken_at: self.object(|finding| Some(finding.breaches.first()?.place.to_string())),
            excused: self
                .names(|finding| !finding.breaches.is_empty() && finding.verdict().is_none()),
            never_triggered: self.left(Doubt::NeverTriggered),
            pending: self.object(|finding| finding.pending),
            reset_cycles: self.summary.reset_cycles,
            holes: self.summary.holes,
            time_column: self.summary.time_column.as_deref(),
            warnings: &self.summary.warnings,
        };
        serde_json::to_writer(&mut *out, &json)?;
        writeln!(out)
    }

    /// A line per statement, a waveform per breach, and last the verdict.
    pub fn write_text(&self, out: &mut impl Write) -> io::Result<()> {
        let names = self.findings.iter().map(|finding| finding.statement.name.chars().count());
        let width = names.max().unwrap_or(0);
        for finding in &self.findings {
            let Statement { name, kind, .. } = finding.statement;
            writeln!(out, "{:7} {name:width$}  {}", kind.keyword(), self.outcome(finding))?;
        }
        let mut breaches: Vec<(&Statement, &Breach)> = (self.findings.iter())
            .filter_map(|finding| Some((finding.statement, finding.breaches.last()?)))
            .collect();
        breaches.sort_by_key(|(statement, breach)| (breach.cycle, statement.kind));
        for (statement, breach) in breaches {
            self.write_breach(statement, breach, out)?;
        }
        writeln!(out)?;
        let idle = self.left(Doubt::NeverTriggered);
        if !idle.is_empty() {
            writeln!(out, "Never triggered, so this trace proves nothing of {}.", listed(idle))?;
        }
        let pending = self.left(Doubt::Pending);
        if !pending.is_empty() {
            writeln!(out, "Pending, so this trace ends too soon to settle {}.", listed(pending))?;
        }
        if let Some(column) = &self.summary.time_column {
            writeln!(out, "The time is read from `{}`.", column.replace(char::is_control, " "))?;
        }
        let Summary { cycles: count, reset_cycles, holes, period, .. } = self.summary;
        write!(out, "{}: {}, in {}", self.interface.name, self.verdict_word(), cycles(count))?;
        if let Some(period) = period {
            write!(out, " of {period}")?;
        }
        if reset_cycles > 0 {
            write!(out, " (and {reset_cycles} in reset)")?;
        }
        if holes > 0 {
            write!(out, ", starting afresh after {}", counted(holes as usize, "hole"))?;
        }
        writeln!(out)
    }

    fn outcome(&self, finding: &Finding) -> String {
        if finding.statement.kind == Kind::Observe {
            return match finding.first_true {
                None => "never true".into(),
                Some(_) if finding.true_cycles == self.summary.cycles => "always true".into(),
                Some((cycle, place)) => {
                    let count = cycles(finding.true_cycles);
                    format!("true in {count}, first at cycle {cycle} ({place})")
                }
            };
        }
        let describe = |Breach { cycle, place, excused_by, .. }: &Breach| match excused_by {
            Some(Statement { name, .. }) => {
                format!("broken at cycle {cycle} ({place}), but excused by `{name}`")
            }
            None => format!("BROKEN at cycle {cycle} ({place})"),
        };
        let afresh =
            if self.summary.holes > 0 { "; after a fresh start " } else { "; after a reset " };
        match (&finding.breaches[..], finding.pending) {
            ([], Some(cycle)) => format!("pending: breaks at cycle {cycle} if nothing changes"),
            ([], None) if finding.triggered == Some(false) => "never triggered".into(),
            ([], None) => "held".into(),
            (breaches, _) => breaches.iter().map(describe).collect::<Vec<_>>().join(afresh),
        }
    }

    fn write_breach(
        &self,
        statement: &Statement,
        breach: &Breach,
        out: &mut impl Write,
    ) -> io::Result<()> {
        writeln!(out, "\n{}", caption(statement, breach))?;
        for line in statement.docs.lines() {
            writeln!(out, "  /// {}", line.trim().replace(char::is_control, " "))?;
        }
        for line in breach.waveform.to_string().lines() {
            writeln!(out, "{}", format!("  {line}").trim_end())?;
        }
        for change in &breach.earlier_changes {
            writeln!(
                out,
                "  `{}` {} {} before, at cycle {} ({})",
                self.interface.port(change.port),
                match (&self.interface.port(change.port).ty, change.value) {
                    (Type::Bool, 0) => "fell".to_owned(),
                    (Type::Bool, _) => "rose".to_owned(),
                    (ty, value) => format!("became {}", ty.show(value)),
                },
                cycles(breach.cycle - change.cycle),
                change.cycle,
                change.place,
            )?;
        }
        Ok(())
    }
}

/// The heading of a breach's waveform.
pub fn caption(statement: &Statement, breach: &Breach) -> String {
    let Statement { kind, name, .. } = statement;
    format!("{} `{name}` broke at cycle {} ({})", kind.keyword(), breach.cycle, breach.place)
}

fn cycles(count: u64) -> String {
    format!("{count} cycle{}", if count == 1 { "" } else { "s" })
}
