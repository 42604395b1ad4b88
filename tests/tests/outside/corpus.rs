//! The one corpus that runs through every back end.

use std::sync::LazyLock;

use timing_spec_compiler::machine::Design;

use crate::bench::Bench;
use crate::machines;

pub struct Case {
    pub design: Design,
    pub benches: Vec<Bench>,
}

impl Case {
    fn new(design: Design, traces: usize, cycles: usize) -> Case {
        Case { benches: Bench::all(&design, traces, cycles), design }
    }

    pub fn name(&self) -> &str {
        &self.design.interface.name
    }
}

pub static CORPUS: LazyLock<Vec<Case>> = LazyLock::new(|| {
    let sizes = [1, 2, 7, 33, 260].into_iter().zip(0..);
    let random =
        sizes.map(|(states, seed)| Case::new(machines::random_design(seed, states), 3, 60));
    let shaped = [Case::new(machines::lines(), 2, 600), Case::new(machines::parity(64), 1, 20)];
    random.chain(shaped).collect()
});
