//! The runtime's type for each kind of register.

use timing_spec_model::machine::Memory;

use super::code::grouped;
use super::table::bytes_for;

/// How a register is stored.
pub struct Storage {
    /// The type in the runtime.
    pub rust: String,
    /// Its size.
    pub bytes: u64,
}

/// The smallest storage for `memory`.
pub fn storage(memory: Memory) -> Storage {
    let (Memory::Counter { limit: length }
    | Memory::Delay { length }
    | Memory::Window { length, .. }) = memory;
    let number = bytes_for(length.into());
    let words = u64::from(length.div_ceil(32));
    let ring = 4 * words + 2 * number;
    let (rust, bytes) = match memory {
        Memory::LATCH => ("bool".to_owned(), 1),
        Memory::Counter { .. } => (format!("rt::Counter<{}>", grouped(length)), 4),
        Memory::Delay { .. } if words == 1 => {
            let bytes = bytes_for((1 << length) - 1);
            (format!("rt::Shift<{bytes}, {length}>"), bytes)
        }
        Memory::Delay { .. } => (format!("rt::Delay<{number}, {length}, {words}>"), ring),
        Memory::Window { count, .. } => match (u64::from(count) + 1) * number + 8 {
            ages if ages < ring => (format!("rt::Ages<{number}, {length}, {count}>"), ages),
            _ => (format!("rt::Window<{number}, {length}, {words}, {count}>"), ring),
        },
    };
    Storage { rust, bytes }
}

/// Whether a register is too large to copy, and so stands apart from its machine.
pub fn is_line(memory: Memory) -> bool {
    matches!(memory, Memory::Delay { length: 33.. } | Memory::Window { .. })
}

/// An item per line as the runtime wants them: a balanced tree of pairs.
pub fn paired(items: &[String]) -> String {
    match items {
        [] => "()".to_owned(),
        [item] => item.clone(),
        _ => {
            let (left, right) = items.split_at(items.len() / 2);
            format!("({}, {})", paired(left), paired(right))
        }
    }
}
