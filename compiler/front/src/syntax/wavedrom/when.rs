//! A picture as a requirement: whenever its start occurs, the rest follows.
//!
//! A requirement is owed at every cycle, so it must say for how long the rest may be unfinished.
//! Any length that is long enough will do, since a statement is broken as soon as it is doomed. A
//! gap that no label bounds may go on for ever, so each such gap is a further way to be unfinished.

use timing_spec_model::collections::Consume;
use timing_spec_model::limits;
use timing_spec_model::spec::waveform::Level;
use timing_spec_model::text::listed;
use timing_spec_model::time::Tick;

use super::diagram::Diagram;
use super::file::File;
use super::import::Import;
use super::{Refusal, names};

/// Each gap with no bound repeats the picture up to it.
const MOST_OPEN_GAPS: usize = 16;
/// What an operand's first line starts with.
const MARGIN: &str = "        ";

impl File {
    /// As [`File::import`], but the spec requires the rest of the picture after each occurrence of
    /// its cycles up to and including that of `node`.
    pub fn import_when(
        &self,
        stem: &str,
        tick: Option<Tick>,
        left_out: &[usize],
        node: char,
    ) -> Result<Import, Refusal> {
        let diagram = self.diagram(tick, left_out)?;
        let cycles = &diagram.cycles;
        let last = self.cycle_of(node, &diagram)?;
        let mut start = cycles.through(last);
        start.gaps.remove(&last);
        let open: Vec<usize> = cycles
            .gaps
            .range(last..cycles.count)
            .iter()
            .copied()
            .filter(|&gap| slack(&diagram, gap).is_none())
            .collect_vec();
        if open.len() > MOST_OPEN_GAPS {
            let cause =
                format!("over {MOST_OPEN_GAPS} gaps after node `{node}` have no upper bound");
            return Err(Refusal::new(1, cause));
        }
        // The most cycles from the start of `from` to the end, or to the stretch of an open gap.
        let longest = |from: usize| {
            let to = open.iter().find(|&&gap| gap >= from).map_or(cycles.count, |gap| gap + 1);
            let slack = cycles.gaps.range(from..to).iter().filter_map(|&gap| slack(&diagram, gap));
            let longest = (to - from) as i64 + slack.total();
            let cause = format!("the rest of the picture may take over {} cycles", limits::BOUND);
            u32::try_from(longest).map_err(|_| Refusal::new(1, cause))
        };

        let marker = names::marker(node);
        let [start, whole] = [self.written(&diagram, &start, 2), self.written(&diagram, cycles, 2)];
        let first = longest(last)?;
        let formula = if open.is_empty() {
            format!(
                "triggers(\n{MARGIN}{start}\n{MARGIN}~> {whole}\n{MARGIN}/ true ^ <{marker}> ^ slen = {first})"
            )
        } else {
            let mut text = format!("implies(\n{MARGIN}{start} ^ true\n{MARGIN}~> {whole} ^ true\n");
            text += &format!(
                "{MARGIN}// Or it is still under way. A gap with no bound may last for ever.\n"
            );
            text += &format!("{MARGIN}|| true ^ <{marker}> ^ slen < {first}");
            for &gap in &open {
                let waiting = self.written(&diagram, &cycles.through(gap), 2);
                text += &format!("\n{MARGIN}|| {waiting} ^ slen < {}", longest(gap + 1)?);
            }
            text + ")"
        };
        let statement = format!(
            "    /// Whenever the picture occurs up to the cycle of `{marker}`, the rest of it follows.\n    \
             require drawn: {formula};\n"
        );
        let mut diagram = diagram;
        if !open.is_empty() {
            let note = "no label gives an upper bound to a gap, so what follows it may never come";
            diagram.notes.push(note.into());
        }
        Ok(self.spec(stem, tick, &diagram, &statement))
    }

    /// The cycle of a node after which something is drawn.
    fn cycle_of(&self, name: char, diagram: &Diagram) -> Result<usize, Refusal> {
        let cycles = &diagram.cycles;
        let Some(node) = cycles.nodes.iter().find(|node| node.name == name) else {
            let others = match listed(cycles.nodes.iter().map(|node| node.name).take(20)) {
                none if none.is_empty() => "draw one in a lane, as in `node: '.a'`".to_owned(),
                some => format!("the picture has {some}"),
            };
            return Err(Refusal::new(1, format!("there is no node `{name}`: {others}")));
        };
        let drawn_later = |levels: &Vec<Level>| {
            levels.iter().skip(node.cycle + 1).any(|&level| level != Level::Any)
        };
        if !cycles.levels.iter().any(drawn_later) {
            let cause =
                format!("no level is drawn after node `{name}`, so nothing would be required");
            return Err(self.lanes[node.lane].refuse(cause));
        }
        Ok(node.cycle)
    }
}

/// How much longer than one cycle a gap may be, if a label bounds it.
fn slack(diagram: &Diagram, gap: usize) -> Option<i64> {
    let spanning = diagram.constraints.iter().filter(|edge| edge.cycles.contains(&gap));
    let bounded = spanning.filter(|edge| *edge.bound.range().end() < i64::MAX);
    bounded.map(|edge| edge.bound.range().end() - edge.cycles.len() as i64).least()
}
