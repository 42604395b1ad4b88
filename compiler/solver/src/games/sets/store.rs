//! The nodes of the diagrams, and the few operations that all others are made of.
//!
//! This is the solver's inner loop, and users build it without optimization. So it works on bare
//! numbers and slices, and tells that its fuel ran out by a sentinel and not by a `Result`.

use super::atom::{PLACE_SHIFT, TERM_SHIFT};

/// Twice the index of a node, plus 1 for its complement.
pub(super) type Edge = u32;

pub(super) const TRUE: Edge = 0;
pub(super) const FALSE: Edge = 1;
/// The result of an operation whose fuel ran out. Its complement, `OUT + 1`, means the same, so
/// callers may negate a result before they test it with `>= OUT`.
pub(super) const OUT: Edge = u32::MAX - 1;

/// All operations share one cache, whose keys have three operands. `and` and `overlap` have only
/// two, and put their own code in the third. A quantifier puts its places there, marked `QUANTIFIED`.
const AND: u32 = u32::MAX;
const OVERLAP: u32 = u32::MAX - 1;
const QUANTIFIED: u32 = 1 << 31;
const LARGEST_CACHE: usize = 1 << 23;

/// `high` is never a complement. Below `low` the atom's term is not asked again, and below `high`
/// only with higher bounds.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub atom: u64,
    pub low: Edge,
    pub high: Edge,
}

const TERMINAL: Node = Node { atom: u64::MAX, low: TRUE, high: TRUE };

#[derive(Clone, Copy)]
struct Known {
    f: Edge,
    g: Edge,
    h: u32,
    result: Edge,
}

const UNKNOWN: Known = Known { f: OUT, g: OUT, h: 0, result: OUT };

pub(super) struct Store {
    /// Only the first `len` are in use. Node 0 is the terminal.
    pub nodes: Box<[Node]>,
    pub len: usize,
    /// Open addressing: part of a hash above the index of a node, or 0. At most half full.
    slots: Box<[u64]>,
    /// A later result overwrites an earlier one.
    cache: Box<[Known]>,
    /// The steps that the running operation may still take.
    pub fuel: u64,
}

#[inline(always)]
fn hash(a: u64, b: u32, c: u32) -> u64 {
    const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;
    let mixed = ((b as u64) << 32 | c as u64).wrapping_mul(GOLDEN);
    (mixed ^ mixed >> 32 ^ a ^ a >> 32).wrapping_mul(GOLDEN) >> 32
}

impl Store {
    pub fn new() -> Store {
        let (nodes, slots) = (vec![TERMINAL; 64].into(), vec![0; 128].into());
        Store { nodes, len: 1, slots, cache: vec![UNKNOWN; 128].into(), fuel: 0 }
    }

    #[inline(always)]
    pub fn atom(&self, f: Edge) -> u64 {
        self.nodes[(f >> 1) as usize].atom
    }

    /// What `f` is where `atom` is false, and where it is true. `f` asks nothing before `atom`.
    #[inline(always)]
    pub fn split(&self, f: Edge, atom: u64) -> (Edge, Edge) {
        let node = &self.nodes[(f >> 1) as usize];
        if node.atom == atom {
            (node.low ^ (f & 1), node.high ^ (f & 1))
        } else if node.atom >> TERM_SHIFT == atom >> TERM_SHIFT {
            // `atom` is `x >= a` and the node asks `x >= b`, with a < b. If the first is false, so is
            // the second. If it is true, the node's question is still open.
            (node.low ^ (f & 1), f)
        } else {
            (f, f)
        }
    }

    /// The children must be as [`Node`] demands, but for complements.
    pub fn node(&mut self, atom: u64, low: Edge, high: Edge) -> Edge {
        debug_assert!(atom < self.atom(high) && atom >> TERM_SHIFT < self.atom(low) >> TERM_SHIFT);
        let next = &self.nodes[(high >> 1) as usize];
        let same_term = next.atom >> TERM_SHIFT == atom >> TERM_SHIFT;
        if low == high || (same_term && next.low ^ (high & 1) == low) {
            return high;
        }
        let flip = high & 1;
        let (low, high) = (low ^ flip, high ^ flip);
        let (hash, mask) = (hash(atom, low, high), self.slots.len() - 1);
        let mut index = hash as usize & mask;
        loop {
            let slot = self.slots[index];
            if slot == 0 {
                break;
            }
            if slot >> 32 == hash {
                let known = &self.nodes[slot as u32 as usize];
                if known.low == low && known.high == high && known.atom == atom {
                    return (slot as u32) << 1 | flip;
                }
            }
            index = (index + 1) & mask;
        }
        let id = self.len;
        self.nodes[id] = Node { atom, low, high };
        self.slots[index] = hash << 32 | id as u64;
        self.len += 1;
        if self.len == self.nodes.len() {
            self.grow();
        }
        (id as u32) << 1 | flip
    }

    fn grow(&mut self) {
        let mut nodes = std::mem::take(&mut self.nodes).into_vec();
        nodes.extend_from_within(..);
        self.nodes = nodes.into();
        let old = std::mem::replace(&mut self.slots, vec![0; 4 * self.len].into());
        let (mask, mut from) = (self.slots.len() - 1, 0);
        while from < old.len() {
            if old[from] != 0 {
                let mut index = (old[from] >> 32) as usize & mask;
                while self.slots[index] != 0 {
                    index = (index + 1) & mask;
                }
                self.slots[index] = old[from];
            }
            from += 1;
        }
        if self.cache.len() < LARGEST_CACHE {
            // An index gains a bit. With the cache in both halves, each entry is at its new slot,
            // and its spare copy is never matched.
            self.cache = self.cache.repeat(2).into();
        }
    }

    /// The result if it is known, else [`OUT`].
    #[inline(always)]
    fn recall(&self, hash: u64, f: Edge, g: Edge, h: u32) -> Edge {
        let known = &self.cache[hash as usize & (self.cache.len() - 1)];
        if known.f == f && known.g == g && known.h == h { known.result } else { OUT }
    }

    #[inline(always)]
    fn remember(&mut self, hash: u64, known: Known) -> Edge {
        let index = hash as usize & (self.cache.len() - 1);
        self.cache[index] = known;
        known.result
    }

    pub fn and(&mut self, f: Edge, g: Edge) -> Edge {
        let (f, g) = if f < g { (f, g) } else { (g, f) };
        if f == TRUE || f == g {
            return g;
        }
        if f == FALSE || f == g ^ 1 {
            return FALSE;
        }
        let hash = hash(AND as u64, f, g);
        let known = self.recall(hash, f, g, AND);
        if known != OUT || self.fuel == 0 {
            return known;
        }
        self.fuel -= 1;
        let (a, b) = (self.atom(f), self.atom(g));
        let atom = if a < b { a } else { b };
        let ((f0, f1), (g0, g1)) = (self.split(f, atom), self.split(g, atom));
        let low = self.and(f0, g0);
        let high = if low >= OUT { OUT } else { self.and(f1, g1) };
        if high >= OUT {
            return OUT;
        }
        let result = self.node(atom, low, high);
        self.remember(hash, Known { f, g, h: AND, result })
    }

    /// [`TRUE`] if `f && g` is not [`FALSE`]. It makes no node, and stops at the first common path.
    pub fn overlap(&mut self, f: Edge, g: Edge) -> Edge {
        let (f, g) = if f < g { (f, g) } else { (g, f) };
        if f == FALSE || g == FALSE || f == g ^ 1 {
            return FALSE;
        }
        if f == TRUE || f == g {
            return TRUE;
        }
        let hash = hash(OVERLAP as u64, f, g);
        let known = self.recall(hash, f, g, OVERLAP);
        if known != OUT || self.fuel == 0 {
            return known;
        }
        self.fuel -= 1;
        let (a, b) = (self.atom(f), self.atom(g));
        let atom = if a < b { a } else { b };
        let ((f0, f1), (g0, g1)) = (self.split(f, atom), self.split(g, atom));
        let low = self.overlap(f0, g0);
        let result = if low == FALSE { self.overlap(f1, g1) } else { low };
        if result >= OUT { OUT } else { self.remember(hash, Known { f, g, h: OVERLAP, result }) }
    }

    /// `g` where `f` holds, and `h` elsewhere.
    pub fn choose(&mut self, f: Edge, g: Edge, h: Edge) -> Edge {
        let (f, g, h) = if f & 1 == 0 { (f, g, h) } else { (f ^ 1, h, g) };
        let g = if g >> 1 == f >> 1 { g & 1 } else { g };
        let h = if h >> 1 == f >> 1 { h & 1 ^ 1 } else { h };
        if f == TRUE || g == h {
            return g;
        }
        if g <= FALSE {
            return self.and(f ^ 1, h ^ g ^ 1) ^ g ^ 1;
        }
        if h <= FALSE {
            return self.and(f, g ^ h ^ 1) ^ h ^ 1;
        }
        let flip = g & 1;
        let (g, h) = (g ^ flip, h ^ flip);
        let hash = hash(h as u64, f, g);
        let known = self.recall(hash, f, g, h);
        if known != OUT || self.fuel == 0 {
            return known ^ flip;
        }
        self.fuel -= 1;
        let (a, b, c) = (self.atom(f), self.atom(g), self.atom(h));
        let atom = if a < b { a } else { b };
        let atom = if atom < c { atom } else { c };
        let (f0, f1) = self.split(f, atom);
        let ((g0, g1), (h0, h1)) = (self.split(g, atom), self.split(h, atom));
        let low = self.choose(f0, g0, h0);
        let high = if low >= OUT { OUT } else { self.choose(f1, g1, h1) };
        if high >= OUT {
            return OUT;
        }
        let result = self.node(atom, low, high);
        self.remember(hash, Known { f, g, h, result }) ^ flip
    }

    /// Whether `f && g` holds for some answers to the atoms at the places of `cube`.
    pub fn and_exists(&mut self, f: Edge, g: Edge, mut cube: Edge) -> Edge {
        let (f, g) = if f < g { (f, g) } else { (g, f) };
        if f == FALSE || g == FALSE || f == g ^ 1 {
            return FALSE;
        }
        if g == TRUE {
            return TRUE;
        }
        let (a, b) = (self.atom(f), self.atom(g));
        let atom = if a < b { a } else { b };
        while self.atom(cube) >> PLACE_SHIFT < atom >> PLACE_SHIFT {
            cube = self.nodes[(cube >> 1) as usize].high;
        }
        if cube == TRUE {
            return self.and(f, g);
        }
        let h = cube | QUANTIFIED;
        let hash = hash(h as u64, f, g);
        let known = self.recall(hash, f, g, h);
        if known != OUT || self.fuel == 0 {
            return known;
        }
        self.fuel -= 1;
        let bound = self.atom(cube) >> PLACE_SHIFT == atom >> PLACE_SHIFT;
        let ((f0, f1), (g0, g1)) = (self.split(f, atom), self.split(g, atom));
        let low = self.and_exists(f0, g0, cube);
        let settled = low >= OUT || (bound && low == TRUE);
        let high = if settled { low } else { self.and_exists(f1, g1, cube) };
        if high >= OUT {
            return OUT;
        }
        let result =
            if bound { self.and(low ^ 1, high ^ 1) ^ 1 } else { self.node(atom, low, high) };
        if result >= OUT { OUT } else { self.remember(hash, Known { f, g, h, result }) }
    }
}
