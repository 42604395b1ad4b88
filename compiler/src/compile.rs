//! Takes one spec through the front end and the solver.

use timing_spec_emit::rust::check_flash;
use timing_spec_front::lower::{lower, lower_with};
use timing_spec_front::syntax::Body;
use timing_spec_front::with_room;
use timing_spec_solver::{Compiled, Goal, Options};

/// Compiles one spec of a body. While the body has errors of its own, the spec is only lowered.
pub fn compile(body: &Body, index: usize, options: &Options) -> Compiled {
    with_room(|| {
        let (spec, errors) = lower(body, index);
        let mut compiled = Compiled::lowered(spec, errors);
        if body.errors.is_empty() {
            compiled.solve(options, &|span, value| lower_with(body, index, Some((span, value))));
        }
        // Only the back end knows how large the tables are.
        let design = compiled.design.as_ref().filter(|_| options.goal >= Goal::Build);
        if let Some(found) = design.and_then(|design| check_flash(&compiled.spec, design)) {
            let place = if found.is_error() { 0 } else { compiled.diagnostics.len() };
            compiled.diagnostics.insert(place, found);
        }
        compiled
    })
}
