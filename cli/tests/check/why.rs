//! `run --why`.

use crate::{Outcome, Project};

const SPEC: &str = "spec Tank {
    tick = 1ms;
    input demand, trip;
    output pump, left, right, spare;
    ensure safe: trip => !pump;
    ensure min_on: min_width(pump, 3s);
    ensure one: demand => left || right;
    prefer follow: spare <=> demand;
    prefer run: pump <=> demand;
}";
const TRACE: &str = "t_ms,demand,trip\n0,0,0\n5000,1,0\n9000,1,1\n9001,1,1\n";

fn why(question: &str) -> Outcome {
    let project = Project::new(&[("s.tspec", SPEC.as_bytes()), ("t.csv", TRACE.as_bytes())]);
    project.run(&format!("run s.tspec t.csv --why {question}"))
}

#[test]
fn names_what_decided() {
    why("pump@9000")
        .says(0, &["`pump` is low at cycle 9000 because of `safe`", "high breaks `safe`"]);
    let ahead = ["because of `safe` and `min_on`, looking ahead", "At cycle 6001 every choice"];
    why("pump@6000").says(0, &ahead);
    why("spare@6000")
        .says(0, &["`spare` is high at cycle 6000 because of the preference `follow`"]);
    why("left@6000").says(0, &["`left` is low at cycle 6000 by default"]);
    why("right@6000").says(0, &["`right` is high at cycle 6000 so that `left` can keep"]);
}

#[test]
fn looks_ahead_at_full_scale_and_blames_no_bystander() {
    let spec = include_bytes!("../../../tests/jobs/counting/minepump.tspec");
    let trace = b"t_ms,hh2o,hch4\n0,0,0\n1000,1,0\n6000,1,0\n";
    let answer = "high at cycle 550000 because of `interlock` and `never_flooded`, looking ahead";
    Project::new(&[("s.tspec", spec), ("t.csv", trace)])
        .run("run s.tspec t.csv --why pump_on@550000")
        .says(0, &[answer, "At cycle 1100000 every choice", "(2s)"]);
}

#[test]
fn refuses_what_is_not_there() {
    why("trip@3").says(2, &["`Tank` has no output `trip`, only `pump`"]);
    why("pump@99999").says(2, &["there is no cycle 99999"]);
    why("pump").says(2, &["as in `pump@1200`"]);
}
