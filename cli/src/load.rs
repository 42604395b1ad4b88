//! From the command line's SPEC to compiled specs.

use std::fmt;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, bail};
use timing_spec_compiler::budget::Budget;
use timing_spec_compiler::diagnostic::{Code, Severity};
use timing_spec_compiler::disk::{self, Disk};
use timing_spec_compiler::dump::{Stage, dump};
use timing_spec_compiler::interface::module_name;
use timing_spec_compiler::machine::Encoding;
use timing_spec_compiler::syntax::Body;
use timing_spec_compiler::text::listed;
use timing_spec_compiler::{Compiled, Goal, Options, compile, limits};

use crate::diagnostics;

/// A failure whose messages are already printed. It holds the exit status.
#[derive(Debug)]
pub struct Reported(pub ExitCode);

impl fmt::Display for Reported {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the spec has errors")
    }
}

impl std::error::Error for Reported {}

#[derive(clap::Args)]
pub struct SpecArgs {
    /// A .tspec file, a .rs file with `timing_spec!` in it, or a .lhrs file
    #[arg(value_name = "SPEC")]
    pub file: PathBuf,
    /// Picks one of several specs in the file
    #[arg(long, value_name = "NAME")]
    spec: Option<String>,
    /// Allows so many times the default work, whatever the spec's own `#[budget]`
    #[arg(long, value_name = "TIMES", value_parser = clap::value_parser!(u32).range(1..=i64::from(limits::BUDGET)))]
    budget: Option<u32>,
    /// Keeps time in this way, in place of the one that is smaller
    #[arg(long, value_enum)]
    encoding: Option<Forced>,
    /// Prints what these stages of the compiler make of the spec, to standard error
    #[arg(long, value_enum, value_name = "STAGE", value_delimiter = ',', hide = true)]
    dump: Vec<Dumped>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Dumped {
    Syntax,
    Formulas,
    Recipes,
    Games,
    Machines,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Forced {
    /// A state for each count
    Table,
    /// A counter for every bound from 4 on, where the formula allows
    Counters,
}

/// A compiled spec, and the body that its spans refer to.
pub struct Loaded<'a> {
    pub body: &'a Body,
    pub compiled: Compiled,
}

impl SpecArgs {
    /// Reads the file, and prints the errors that lie outside its specs.
    pub fn read(&self) -> anyhow::Result<Vec<Body>> {
        let bytes = disk::read(&self.file)
            .with_context(|| format!("cannot read {}", self.file.display()))?;
        let bodies = Body::from_file(&self.file, &bytes, &mut Disk::default());
        for body in &bodies {
            body.errors.iter().for_each(|error| diagnostics::print(error, &body.sources));
        }
        Ok(bodies)
    }

    /// The specs that the arguments pick, of which there is at least one.
    fn select<'a>(&self, bodies: &'a [Body]) -> anyhow::Result<Vec<(&'a Body, usize, &'a str)>> {
        let specs = |body: &'a Body| {
            body.specs().enumerate().map(move |(index, (name, _))| (body, index, name))
        };
        let all: Vec<_> = bodies.iter().flat_map(specs).collect();
        let wanted = |name: &str| {
            self.spec.as_ref().is_none_or(|spec| spec == name || *spec == module_name(name))
        };
        let picked: Vec<_> = all.iter().copied().filter(|(.., name)| wanted(name)).collect();
        match &self.spec {
            _ if !picked.is_empty() => Ok(picked),
            _ if bodies.iter().any(|body| !body.errors.is_empty()) => bail!(Reported(2.into())),
            Some(name) if !all.is_empty() => {
                let names = listed(all.iter().map(|(.., name)| name));
                bail!("{} has no spec `{name}`, only {names}", self.file.display())
            }
            _ => bail!("{} has no spec", self.file.display()),
        }
    }

    /// Compiles the specs and prints their messages. It fails if any is unusable.
    ///
    /// The specs share their time: beside what each asks for beyond the default budget, there is
    /// that default and half as much again for all of them.
    pub fn compile<'a>(&self, bodies: &'a [Body], goal: Goal) -> anyhow::Result<Vec<Loaded<'a>>> {
        let encoding = match self.encoding {
            None => Encoding::Smallest,
            Some(Forced::Table) => Encoding::Table,
            Some(Forced::Counters) => Encoding::RegistersFrom(4),
        };
        let mut loaded = Vec::new();
        let mut shared = Budget::STEPS * 3 / 2;
        for (body, index, name) in self.select(bodies)? {
            let times = self.budget.unwrap_or_else(|| body.budget(index));
            shared += Budget::STEPS * u64::from(times - 1);
            if shared < Budget::STEPS * u64::from(times) {
                bail!(
                    "the specs before `{name}` took all the work that a file may: pick one with --spec, or raise --budget"
                );
            }
            let compiled = compile(
                body,
                index,
                &Options { goal, budget: Some(Budget::times(times)), encoding },
            );
            shared = shared.saturating_sub(compiled.work + 4 * compiled.spec.expansion as u64);
            compiled
                .diagnostics
                .iter()
                .for_each(|diagnostic| diagnostics::print(diagnostic, &body.sources));
            for what in &compiled.skipped {
                diagnostics::print_note(&format!("`{name}`: skipped for lack of budget: {what}"));
            }
            // A spec that meets a limit has no machines, but the stages before them may tell why.
            let is_valid = compiled.diagnostics.iter().all(|found| found.code != Code::Invalid);
            let is_lowered = compiled.spec.claims.len() == compiled.spec.interface.statements.len();
            for stage in self.dump.iter().filter(|_| is_valid && is_lowered) {
                let stage = match stage {
                    Dumped::Syntax => {
                        eprintln!("{}", body.tree(index));
                        continue;
                    }
                    Dumped::Games => Stage::Games,
                    Dumped::Formulas => Stage::Formulas,
                    Dumped::Recipes => Stage::Recipes,
                    Dumped::Machines => Stage::Machines,
                };
                eprint!("{}", dump(stage, &compiled, encoding, Budget::times(times)));
            }
            loaded.push(Loaded { body, compiled });
        }
        let unusable = |spec: &Loaded<'_>| {
            !spec.body.errors.is_empty() || spec.compiled.severity() == Some(Severity::Unusable)
        };
        if loaded.iter().any(unusable)
            || (self.spec.is_none() && bodies.iter().any(|body| !body.errors.is_empty()))
        {
            bail!(Reported(2.into()));
        }
        Ok(loaded)
    }

    /// The budget for further work on a spec.
    pub fn budget(&self, compiled: &Compiled) -> Budget {
        Budget::times(self.budget.unwrap_or(compiled.spec.budget))
    }

    /// The specs, all free of errors.
    pub fn accepted(&self, goal: Goal) -> anyhow::Result<Vec<Compiled>> {
        self.accept(&self.read()?, goal)
    }

    /// The one spec that a trace is for, free of errors.
    pub fn one(&self, goal: Goal) -> anyhow::Result<Compiled> {
        let bodies = self.read()?;
        let specs = self.select(&bodies)?;
        if specs.len() > 1 {
            let names = listed(specs.iter().map(|(.., name)| name));
            bail!("{} has the specs {names}: pick one with --spec", self.file.display());
        }
        Ok(self.accept(&bodies, goal)?.remove(0))
    }

    fn accept(&self, bodies: &[Body], goal: Goal) -> anyhow::Result<Vec<Compiled>> {
        let specs = self.compile(bodies, goal)?;
        if specs.iter().any(Loaded::is_refuted) {
            bail!(Reported(ExitCode::FAILURE));
        }
        Ok(specs.into_iter().map(|spec| spec.compiled).collect())
    }
}

impl Loaded<'_> {
    pub fn is_refuted(&self) -> bool {
        self.compiled.severity() == Some(Severity::Refuted)
    }
}
