//! Writes a table as a `match` on its state.

use timing_spec_model::collections::Consume;
use timing_spec_model::machine::{CellId, Drive, Logic, Test};

use super::code::Code;
use super::moore::{Branch, Edge};
use super::step::Step;

impl Step<'_, '_> {
    /// Binds the move. Its bits have constants that say what they set or clear.
    pub fn arms(&mut self, code: &mut Code, cell: CellId, tests: &[Test]) {
        let (table, label) = (&self.plan.tables[&cell], &self.labels.cells[cell.index()]);
        let (roots, width) = (&table.moore.diagram.roots, table.moore.bits.len());
        let (word, mut arms) = (self.word(cell, 0), Code::default());
        if let [root] = roots[..] {
            arms.between(&format!("let {word} = {{"), "};", |code| {
                self.decide(code, cell, tests, root)
            });
        } else {
            let open = format!("let {word} = match self.{label}.get() >> STATE {{");
            arms.between(&open, "};", |code| {
                for (state, &root) in roots.iter().enumerate() {
                    let pattern =
                        if state + 1 < roots.len() { state.to_string() } else { "_".to_owned() };
                    code.block(&format!("{pattern} =>"), |code| {
                        self.decide(code, cell, tests, root)
                    });
                }
            });
        }
        for bit in 0..width as u32 {
            if let Some(name) = self.locals.get(&(cell, format!("bit{bit}"))) {
                code.line(&format!("const {name}: u32 = 1 << {bit};"));
            }
        }
        code.line(&format!("const STATE: u32 = {width};"));
        code.line(arms.finish().trim_end());
    }

    /// A chain of `if` and `else if` that gives the move.
    fn decide(&mut self, code: &mut Code, cell: CellId, tests: &[Test], mut edge: Edge) {
        let moore = &self.plan.tables[&cell].moore;
        let mut chained = false;
        let branch = |edge| match edge {
            Edge::Branch(index) => Some(moore.diagram.branches[index as usize]),
            Edge::Leaf(_) => None,
        };
        while let Some(Branch { low, high, .. }) = branch(edge) {
            // The tests in a row that lead to one place are one condition.
            let taken = if branch(low).is_none() && branch(high).is_some() { low } else { high };
            let mut conditions = Vec::new();
            while let Some(next) =
                branch(edge).filter(|next| [next.low, next.high].contains(&taken))
            {
                let test = Logic::Test(tests[next.test as usize]);
                conditions.push(self.expression(&if next.high == taken { test } else { !test }));
                edge = if next.high == taken { next.low } else { next.high };
            }
            let start = if chained { "} else if" } else { "if" };
            code.line(&format!("{start} {} {{", conditions.join(" || ")));
            code.indented(|code| self.decide(code, cell, tests, taken));
            chained = true;
        }
        let Edge::Leaf(leaf) = edge else { return };
        let leaf = &moore.leaves[leaf as usize];
        let set = (0..).zip(&leaf.bits).filter(|(_, set)| **set);
        let masks =
            set.map(|(bit, _)| format!(" | {}", self.mask(cell, bit))).collect_vec().concat();
        let value = match leaf.next {
            next if masks.is_empty() => format!("{next} << STATE"),
            next => format!("({next} << STATE){masks}"),
        };
        if chained {
            code.between("} else {", "}", |code| code.line(&value))
        } else {
            code.line(&value)
        }
    }

    /// The constant for a bit of a move.
    pub fn mask(&mut self, cell: CellId, bit: u32) -> String {
        let (machine, own) = (&self.plan.machine, Logic::bit(cell, bit));
        let drive = machine.drives.iter().find(|(_, logic)| *logic == own);
        let counter = machine.registers.iter().position(|register| register.feed == own);
        let wish = match (drive, counter) {
            (Some((Drive::Output(signal), _)), _) => {
                format!("set {}", self.interface.signal(*signal))
            }
            (Some((Drive::Phase { .. }, _)), _) => "phase".to_owned(),
            (Some(_), _) => "broken".to_owned(),
            (None, Some(counter)) => format!("clear {}", self.labels.registers[counter]),
            (None, None) => "unused".to_owned(),
        };
        let key = (cell, format!("bit{bit}"));
        self.locals.or_insert_with(key, || self.labeller.label(&wish, "").to_uppercase()).clone()
    }
}
