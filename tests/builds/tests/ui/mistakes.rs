timing_spec::timing_spec! {
    spec Mistakes {
        tick = 2ms;
        input water, methane, water;
        output pump;
        hidden flooded;

        require misspelt: methane => !pmup;
        require bare: anti(methane ^ <pump>);
        require too_few: lags(methane, pump);
        require wrong_kind: lags(methane, 3, pump);
        require bad_cell: anti(diagram { pump: "01q0"; });
        require undrawn: anti(diagram { pump: "<u>1|"; v - u = 2; });
        require between_ticks: ubound(pump, 5ms);
        require misspelt: true;
        prefer blind: !flooded;
    }
}

// The module keeps its API, so this raises no further errors.
fn main() {
    let outputs = mistakes::Controller::new().step(mistakes::Inputs { water: true, methane: true });
    assert!(outputs.pump, "{}", mistakes::Statement::BadCell);
}
