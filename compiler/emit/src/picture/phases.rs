//! A `phases` block: a line down from each phase, and across them an arrow for each rule.
//!
//! Unlike a graph, this needs no search for a layout, and shows which rule comes first.

use timing_spec_model::collections::Consume;
use timing_spec_model::interface::Phases;

use super::canvas::{self, Anchor, CHARACTER, Canvas, LINE, MARGIN, ink, rectangle};
use super::words;

/// The room for the text of a rule.
const GUARD: i64 = 56 * CHARACTER;
/// The distance between two rules, beyond their lines of text.
const SPACE: i64 = 8;
/// The room before the first phase, for the arrow that shows the start.
const START: i64 = 22;

pub fn draw(block: &Phases) -> Canvas {
    let mut canvas = Canvas::default();
    canvas.bold(MARGIN, MARGIN + LINE / 2, Anchor::Start, ink::PLAIN, &title(block));
    let top = MARGIN + LINE + SPACE;
    let (middle, bottom) = (top + (LINE + SPACE) / 2, top + LINE + SPACE);
    canvas.fill(&dot(MARGIN + 3, middle), ink::PLAIN, 100);
    canvas.stroke(&format!("M{MARGIN} {middle}h{START}"), ink::PLAIN, "");
    canvas.fill(&head(MARGIN + START, middle, 1), ink::PLAIN, 100);

    let (mut columns, mut left) = (Vec::new(), MARGIN + START);
    for name in block.of.names() {
        let right = left + (canvas::width(name) + 2 * CHARACTER).max(48);
        canvas.fill(&rectangle(left, top, right, bottom), ink::BLUE, 12);
        canvas.stroke(&rectangle(left, top, right, bottom), ink::BLUE, "");
        canvas.text(left.midpoint(right), middle, Anchor::Middle, ink::PLAIN, name);
        columns.push(left.midpoint(right));
        left = right + CHARACTER;
    }

    let mut y = bottom + SPACE + LINE / 2;
    for arrow in &block.arrows {
        let to = columns[arrow.to];
        let from: Vec<i64> = block.sources(arrow).iter().map(|&phase| columns[phase]).collect_vec();
        let (mut lines, mut marks) = (String::new(), String::new());
        for (end, direction) in [(from.first(), 1), (from.last(), -1)] {
            if let Some(end) = end.filter(|&end| (to - end) * direction > 0) {
                lines += &format!("M{end} {y}H{to}");
                marks += &head(to, y, direction);
            }
        }
        for &x in &from {
            if x == to {
                lines += &format!("M{x} {}h16v12h-16", y - 6);
                marks += &(dot(x, y - 6) + &head(x, y + 6, -1));
            } else {
                marks += &dot(x, y);
            }
        }
        canvas.stroke(&lines, ink::PLAIN, "");
        canvas.fill(&marks, ink::PLAIN, 100);
        let guard = if arrow.guard.is_empty() { "at once" } else { &arrow.guard };
        for line in canvas::wrapped(&words::shortened(guard.into()), GUARD) {
            canvas.text(left + CHARACTER, y, Anchor::Start, ink::PLAIN, &line);
            y += LINE;
        }
        y += SPACE;
    }
    let lives =
        columns.iter().map(|x| format!("M{x} {bottom}V{}", y - LINE / 2)).collect_vec().concat();
    canvas.stroke(&lives, ink::BLUE, r#"stroke-opacity=".45""#);
    let remark = "In each cycle, the highest rule that applies leads from a dot to an arrowhead.";
    canvas.text(MARGIN, y + SPACE, Anchor::Start, ink::FAINT, remark);
    canvas
}

pub fn title(block: &Phases) -> String {
    format!("phases {}", block.name)
}

fn dot(x: i64, y: i64) -> String {
    format!("M{} {y}a3 3 0 1 0 6 0a3 3 0 1 0 -6 0Z", x - 3)
}

/// An arrowhead with its tip at this point. It points right for a `direction` of 1, and left for -1.
fn head(x: i64, y: i64, direction: i64) -> String {
    format!("M{x} {y}l{} -4v8Z", -9 * direction)
}
