//! What `--dump` shows.

use timing_spec_compiler::dump::{Stage, dump};
use timing_spec_compiler::syntax::Body;
use timing_spec_compiler::{Encoding, Options, compile};

#[test]
fn each_stage_shows_what_became_of_a_long_bound() {
    let body = Body::from_text("spec Pulse { input p; require short: ubound(p, 1000); }");
    let compiled = compile(&body, 0, &Options::default());
    for (stage, expected) in [
        (Stage::Formulas, ["require short: ", "slen"]),
        (Stage::Recipes, ["require short (Broken)\n", "register 0"]),
        (Stage::Machines, ["Counter { limit: ", "Statement(0) = "]),
    ] {
        let text = dump(stage, &compiled, Encoding::Smallest);
        assert!(expected.iter().all(|piece| text.contains(piece)), "{text}");
    }
}
