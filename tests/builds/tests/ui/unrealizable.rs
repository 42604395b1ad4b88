timing_spec::timing_spec! {
    spec Oven {
        tick = 100ms;
        input cold;
        output heating;

        require warms: lags(cold, heating, 200ms);
        require only_cold: heating => cold;
        require relay_rests: sep(heating, 400ms);
    }
}

// The module keeps its API, so these raise no further errors.
fn main() {
    let inputs = oven::Inputs { cold: true };
    let sample = oven::Sample::new(inputs, oven::Controller::new().step(inputs));
    let mut monitor = oven::Monitor::new();
    monitor.step(sample);
    assert!(!monitor.is_broken(oven::Statement::Warms), "{:?}", oven::TICK);
}
