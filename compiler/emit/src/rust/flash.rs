//! `#[max_flash(BYTES)]`, and the warning `large-table`.

use std::cmp::Reverse;

use timing_spec_model::collections::{Consume, Set, Sort};
use timing_spec_model::diagnostic::{Code, Diagnostic};
use timing_spec_model::interface::Kind;
use timing_spec_model::machine::{Design, Drive};
use timing_spec_model::spec::Spec;
use timing_spec_model::text::{counted, listed};

use super::Plans;
use super::plan::{Plan, table_bytes};

/// Larger tables get a warning, unless the spec has its own limit.
const LARGE_TABLES: u64 = 32 * 1024;
/// The most statements that are blamed.
const MOST_BLAMED: usize = 4;

/// What there is to say if the tables of the monitor and the controller together are too large.
pub fn check_flash(spec: &Spec, design: &Design) -> Option<Diagnostic> {
    let plans = Plans::new(design);
    let monitors = plans.monitors.iter().map(|plan| (plan, "monitor"));
    let controls = plans.watchers.iter().chain(&plans.parts).map(|plan| (plan, "controller"));
    let mut all: Vec<(&Plan, &str)> = monitors.chain(controls).collect_vec();
    let total = table_bytes(all.iter().map(|(plan, _)| *plan));
    let limit = spec.max_flash.map_or(LARGE_TABLES, |(limit, _)| limit);
    if total <= limit {
        return None;
    }

    // The largest machines, until the rest would fit.
    all.arrange_by_key(|(plan, _)| Reverse(table_bytes([*plan].into_iter())));
    let (mut blamed, mut rest) = (Vec::<(usize, String)>::new(), total);
    for (plan, owner) in all {
        if rest <= limit || blamed.len() >= MOST_BLAMED {
            break;
        }
        let bytes = table_bytes([plan].into_iter());
        rest = rest.saturating_sub(bytes);
        for statement in statements_of(spec, plan) {
            if blamed.len() < MOST_BLAMED && blamed.iter().all(|(known, _)| *known != statement) {
                let (name, bytes) = (spec.name(statement), counted(bytes as usize, "byte"));
                blamed.push((statement, format!("`{name}` has a part in {bytes} of the {owner}")));
            }
        }
    }

    let names = listed(blamed.iter().map(|(statement, _)| spec.name(*statement)));
    let (name, total) = (&spec.interface.name, counted(total as usize, "byte"));
    let allows = |allowed: &[Code]| allowed.contains(&Code::LargeTable);
    let found = match spec.max_flash {
        Some((_, span)) => {
            let message = format!(
                "the tables of `{name}` take {total} of flash, more than its `max_flash` of {limit}, \
                 most of all for {names}"
            );
            Diagnostic::new(Code::Limit, span, message)
        }
        None if allows(&spec.allowed) => return None,
        None if blamed.iter().any(|(own, _)| allows(&spec.claims[*own].allowed)) => return None,
        None => {
            let message =
                format!("the tables of `{name}` take {total} of flash, most of all for {names}");
            Diagnostic::new(Code::LargeTable, spec.span, message)
                .help("if there is room for them, say how much with `#[max_flash(BYTES)]` before the spec")
        }
    };
    let found = found
        .help("lower the bounds of these statements, split them, or let fewer share an output");
    let label =
        |found: Diagnostic, (own, text): (usize, _)| found.label(spec.claims[own].span, text);
    Some(blamed.into_iter().fold(found, label))
}

/// The statements that a machine comes from, with the longest bounds first.
fn statements_of(spec: &Spec, plan: &Plan) -> Vec<usize> {
    let mut statements: Vec<usize> = plan.machine.statements().collect_vec();
    if statements.is_empty() {
        let outputs = plan.machine.drives.iter().filter_map(|(drive, _)| match drive {
            Drive::Output(signal) => Some(*signal),
            _ => None,
        });
        let (outputs, read): (Set<_>, Set<_>) =
            (outputs.collect(), plan.machine.signals().collect());
        statements = spec.statements(|kind| kind != Kind::Observe);
        statements.retain(|&statement| {
            let mut signals = spec.claims[statement].signals.iter();
            match spec.kind(statement) {
                Kind::Assume => signals.any(|own| outputs.contains(own) || read.contains(own)),
                _ => signals.any(|own| outputs.contains(own)),
            }
        });
    }
    statements.arrange_by_key(|&own| Reverse(spec.terms.largest_length(spec.claims[own].formula)));
    statements
}
