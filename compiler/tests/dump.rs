//! What `--dump` shows.

use timing_spec_compiler::budget::Budget;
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
        let text = dump(stage, &compiled, Encoding::Smallest, Budget::times(1));
        assert!(expected.iter().all(|piece| text.contains(piece)), "{text}");
    }
    assert!(body.tree(0).contains("\"ubound\""));
}

#[test]
fn a_game_shows_its_clocks_and_where_it_is_lost() {
    let text = "spec Mine {
        input water;
        output pump;
        assume drains: lags(pump, !water, 300);
        require dry: ubound(water, 1000);
    }";
    let compiled = compile(&Body::from_text(text), 0, &Options::default());
    let text = dump(Stage::Games, &compiled, Encoding::Smallest, Budget::times(1));
    let lost = text.lines().find(|line| line.starts_with("lost: ")).unwrap();
    assert!(text.contains("clock x2") && lost.contains("x1") && lost.contains("x2"), "{text}");
}
