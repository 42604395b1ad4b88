//! Constant tables of the narrowest integers.

use timing_spec_model::collections::Consume;

use super::code::{Code, grouped};

/// Rows of equal length.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Table {
    /// At least 1.
    pub columns: usize,
    pub entries: Vec<u32>,
}

impl Table {
    /// A table of one row, which must not be empty.
    pub fn row(entries: Vec<u32>) -> Table {
        Table { columns: entries.len(), entries }
    }

    pub fn bytes(&self) -> u64 {
        self.entries.len() as u64 * self.entry_bytes()
    }

    fn entry_bytes(&self) -> u64 {
        bytes_for(self.entries.iter().copied().greatest().unwrap_or(0).into())
    }

    pub fn write(&self, code: &mut Code, name: &str) {
        let (bits, columns) = (self.entry_bytes() * 8, self.columns);
        let rows = self.entries.len() / columns;
        let open = format!("static {name}: [[u{bits}; {columns}]; {rows}] = [");
        let numbers = |row: &[u32]| row.iter().map(|&entry| grouped(entry)).collect_vec();
        let rows = self.entries.chunks(columns).map(numbers);
        if columns <= 8 {
            let rows: Vec<String> = rows.map(|row| format!("[{}]", row.join(", "))).collect_vec();
            code.list(&open, &rows, ",", "];");
        } else {
            code.between(&open, "];", |code| rows.for_each(|row| code.list("[", &row, ",", "],")));
        }
    }
}

/// The size of the narrowest integer that holds `largest`.
pub fn bytes_for(largest: u64) -> u64 {
    match largest {
        0..=0xFF => 1,
        0x100..=0xFFFF => 2,
        _ => 4,
    }
}
