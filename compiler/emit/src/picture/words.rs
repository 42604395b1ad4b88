//! The text in the picture of a statement.

use timing_spec_model::collections::Consume;
use timing_spec_model::qddc::{Bounds, Printer};
use timing_spec_model::spec::{Claim, Connective, Liveness, Outline};
use timing_spec_model::time::Tick;

use super::figure::Role;

/// A longer formula or proposition is cut short.
pub const LONGEST: usize = 200;

/// The operands of an operator from the top of its picture: the index of each, and its part.
pub fn operands(operator: Liveness) -> &'static [(usize, Role, &'static str)] {
    const WHENEVER: (usize, Role, &str) = (0, Role::Condition, "whenever");
    const DEADLINE: (usize, Role, &str) = (2, Role::Condition, "by the earliest end of");
    match operator {
        Liveness::Pref => &[(0, Role::Owed, "every prefix matches")],
        Liveness::Anti => &[(0, Role::Forbidden, "never")],
        Liveness::Init => {
            &[(0, Role::Owed, "from the start"), (1, Role::Condition, "by the end of")]
        }
        Liveness::Implies => &[WHENEVER, (1, Role::Owed, "then, over the same cycles")],
        Liveness::Follows => &[WHENEVER, (1, Role::Owed, "then, from its end"), DEADLINE],
        Liveness::Triggers => &[WHENEVER, (1, Role::Owed, "then, from its start"), DEADLINE],
    }
}

/// The label of a bound, in the unit of time if the statement gives it so.
pub fn bound(bounds: Bounds, claim: &Claim, tick: Option<Tick>) -> String {
    let time = |cycles: u64| tick?.times(cycles.into());
    let written = |cycles: u64| {
        time(cycles)
            .filter(|_| claim.literals.iter().any(|n| n.is_time && n.value == cycles.into()))
    };
    let noun = if bounds.largest() == 1 { "cycle" } else { "cycles" };
    // `strictly` is the same bound, as it would have been written with `<` or `>`.
    let one_sided = |sign: char, cycles: u64, strictly: (char, u64)| match (
        written(cycles),
        written(strictly.1),
    ) {
        (Some(time), _) => format!("{sign} {time}"),
        (None, Some(time)) => format!("{} {time}", strictly.0),
        (None, None) => format!("{sign} {cycles} {noun}"),
    };
    match (bounds.min, bounds.max) {
        _ if bounds.is_empty() => "no length fits".into(),
        (0, None) => String::new(),
        (least, None) => one_sided('≥', least, ('>', least - 1)),
        (0, Some(most @ 1..)) => one_sided('≤', most, ('<', most + 1)),
        (least, Some(most)) => match (time(least), written(most), least == most) {
            (_, Some(most), true) => most.to_string(),
            (Some(least), Some(most), false) => format!("{least} to {most}"),
            (.., true) => format!("{most} {noun}"),
            (.., false) => format!("{least} to {most} {noun}"),
        },
    }
}

/// An outline as text. `name` stands in for each diagram, and for each operator that has one.
pub fn formula<'a>(
    outline: &'a Outline,
    printer: &Printer,
    name: &mut dyn FnMut(&'a Outline) -> String,
) -> String {
    let mut part = |part: &'a Outline| {
        let text = formula(part, printer, name);
        let atom = match part {
            Outline::Plain(_) | Outline::Proposition(_) => !text.contains(' '),
            Outline::Prefix(prefix, _) => !prefix.contains('.'),
            Outline::Chain(..) => false,
            _ => true,
        };
        if atom || matches!(outline, Outline::Operator(..)) { text } else { format!("({text})") }
    };
    match outline {
        Outline::Plain(plain) => printer.formula(*plain, LONGEST).unwrap_or_else(|| "…".into()),
        Outline::Proposition(prop) => printer.prop(*prop, LONGEST).unwrap_or_else(|| "…".into()),
        Outline::Holds(inner) => format!("holds({})", formula(inner, printer, name)),
        Outline::Operator(operator, operands) if outline.diagrams() == 0 => {
            let mut text = format!("{}({}", operator.keyword(), part(&operands[0]));
            for (separator, operand) in operator.separators().iter().zip(&operands[1..]) {
                text = format!("{text} {separator} {}", part(operand));
            }
            text + ")"
        }
        Outline::Diagram(_) | Outline::Operator(..) => name(outline),
        Outline::Prefix(prefix, inner) => format!("{prefix}{}", part(inner)),
        Outline::Star(inner) => format!("({})*", formula(inner, printer, name)),
        Outline::Chain(connective, parts) => {
            parts.iter().map(part).collect_vec().join(match connective {
                Connective::Iff => " <=> ",
                Connective::Implies => " => ",
                Connective::Or => " || ",
                Connective::And => " && ",
                Connective::Chop => " ^ ",
            })
        }
    }
}

/// The text, or its start if it is too long to draw.
pub fn shortened(mut text: String) -> String {
    if let Some((end, _)) = text.char_indices().nth(2 * LONGEST) {
        text.replace_range(end.., "…");
    }
    text
}
