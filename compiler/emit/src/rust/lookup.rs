//! Chooses how a table finds its move: the quickest way that is not much larger than the smallest.

use timing_spec_model::collections::{Consume, PushAll};

use super::classes::{Classes, classes};
use super::moore::{Diagram, Edge, Leaf, Moore};
use super::table::{Table, bytes_for};

/// A table of up to this many bytes is not worth shrinking.
const SMALL: u64 = 256;
/// The most tests that index a table directly.
const MOST_DENSE_TESTS: usize = 24;
/// The work of looking for letter classes, per byte that they could save.
const CLASS_WORK_PER_BYTE: u64 = 4;

/// One step from the tests towards a move.
///
/// A move is the leaf's bits, with the next state above them, in as many words as that takes.
pub enum Lookup {
    /// A column per letter, where test `i` is bit `i`. A row per state, or one for all.
    Letters(Table),
    /// From the root of the state, or from branch 0 if there are no roots, to the number of a leaf.
    Walk { roots: Option<Table>, branches: Table },
    /// A column per class of letters, and a row per state.
    Classes(Table),
    /// A row per leaf, with the words of its move.
    Leaves(Table),
}

impl Lookup {
    pub fn tables(&self) -> impl Iterator<Item = &Table> {
        match self {
            Lookup::Walk { roots, branches } => roots.as_ref().into_iter().chain(Some(branches)),
            Lookup::Letters(table) | Lookup::Classes(table) | Lookup::Leaves(table) => {
                Some(table).into_iter().chain(None)
            }
        }
    }
}

/// Where a move keeps the next state: the word, and the place of its lowest bit.
pub fn place_of_state(moore: &Moore) -> (usize, usize) {
    let (word, place) = (moore.bits.len() / 32, moore.bits.len() % 32);
    let fits = (moore.states() as u64 - 1) << place <= u64::from(u32::MAX);
    if fits { (word, place) } else { (word + 1, 0) }
}

/// A row of words for each leaf.
fn moves(moore: &Moore) -> Table {
    let (state_word, state_place) = place_of_state(moore);
    let columns = state_word + 1;
    let mut entries = vec![0; columns * moore.leaves.len()];
    for (words, Leaf { next, bits }) in entries.chunks_mut(columns).zip(&moore.leaves) {
        words[state_word] = next << state_place;
        for (index, &bit) in bits.iter().enumerate() {
            words[index / 32] |= u32::from(bit) << (index % 32);
        }
    }
    Table { columns, entries }
}

/// A chain: the first takes the tests, and each later one what the last gave. It ends in a move.
pub fn lookups(moore: &Moore, tests: usize) -> Vec<Lookup> {
    let moves = moves(moore);
    // A move of one word stands in the table itself, in place of the number of its leaf.
    let inline = moves.columns == 1;
    let entry = |leaf: u32| if inline { moves.entries[leaf as usize] } else { leaf };
    let leaves = || Lookup::Leaves(moves.clone());
    let ended = |mut chain: Vec<Lookup>| {
        chain.push_all((!inline).then(leaves));
        chain
    };
    let largest = (0..moore.leaves.len() as u32).map(entry).greatest().unwrap_or(0);
    let dense_bytes = letters_bytes(&moore.diagram, tests, largest);
    let dense = || ended(vec![letters(&moore.diagram, tests, entry)]);
    if dense_bytes <= SMALL || tests <= 2 {
        return dense();
    }

    let mut best = vec![walk(&moore.diagram), leaves()];
    let budget = bytes(&best).min(dense_bytes) * CLASS_WORK_PER_BYTE;
    if let Some(found) = classes(&moore.diagram, budget as usize) {
        let by_class = ended(by_class(&found, tests, entry));
        if bytes(&by_class) <= 2 * bytes(&best) {
            best = by_class;
        }
    }
    if dense_bytes <= bytes(&best) * 3 / 2 { dense() } else { best }
}

fn by_class(classes: &Classes, tests: usize, entry: impl Fn(u32) -> u32) -> Vec<Lookup> {
    let Classes { classifier, columns } = classes;
    let walk = walk(classifier);
    let room = SMALL.max(2 * bytes(std::slice::from_ref(&walk)));
    let direct = letters_bytes(classifier, tests, columns.len() as u32 - 1) <= room;
    let rows = (0..columns[0].len()).flat_map(|state| columns.iter().map(move |c| c[state]));
    vec![
        if direct { letters(classifier, tests, |class| class) } else { walk },
        Lookup::Classes(Table { columns: columns.len(), entries: rows.map(entry).collect_vec() }),
    ]
}

fn letters_bytes(diagram: &Diagram, tests: usize, largest: u32) -> u64 {
    if tests > MOST_DENSE_TESTS {
        return u64::MAX;
    }
    ((diagram.roots.len() as u64) << tests) * bytes_for(largest.into())
}

fn letters(diagram: &Diagram, tests: usize, entry: impl Fn(u32) -> u32) -> Lookup {
    let columns = 1 << tests;
    let row = |&root| (0..columns).map(move |letter| diagram.leaf(root, letter));
    Lookup::Letters(Table {
        columns,
        entries: diagram.roots.iter().flat_map(row).map(entry).collect_vec(),
    })
}

fn walk(diagram: &Diagram) -> Lookup {
    let number = |edge: Edge| match edge {
        Edge::Branch(index) => index,
        Edge::Leaf(leaf) => diagram.branches.len() as u32 + leaf,
    };
    let branches = diagram.branches.iter().flat_map(|b| [b.test, number(b.low), number(b.high)]);
    let roots: Vec<u32> = diagram.roots.iter().copied().map(number).collect_vec();
    Lookup::Walk {
        roots: (roots != [0]).then(|| Table::row(roots)),
        branches: Table { columns: 3, entries: branches.collect_vec() },
    }
}

fn bytes(chain: &[Lookup]) -> u64 {
    chain.iter().flat_map(Lookup::tables).map(Table::bytes).total()
}
