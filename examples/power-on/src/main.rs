//! A power-on sequence with two long waits in a row. Nobody writes its state machine: the controller
//! follows from the drawing in `panel.tspec`.

use std::time::Duration;

use timing_spec::timing_spec;

timing_spec! {
    include "panel.tspec";
}

use panel::{Controller, Inputs, Sample};

/// The cycles in a millisecond.
const MS: usize = (Duration::from_millis(1).as_nanos() / panel::TICK.as_nanos()) as usize;

/// The panel is switched on at 4 ms, off again before it is up, and then on for good.
fn demonstration() -> Vec<Sample> {
    let mut controller = Controller::new();
    let cycles = (0..100 * MS).map(|cycle| {
        let inputs = Inputs { enable: matches!(cycle / MS, 4..24 | 30..) };
        Sample::new(inputs, controller.step(inputs))
    });
    cycles.collect()
}

/// A waveform with a character for every 2 ms.
fn draw(run: &[Sample]) -> String {
    let row = |name: &str, level: fn(&Sample) -> bool| {
        let cells = run.iter().step_by(2 * MS).map(|sample| if level(sample) { '▇' } else { '_' });
        format!("{name:11}{}\n", String::from_iter(cells))
    };
    let times: String = (0..run.len() / MS).step_by(10).map(|ms| format!("{ms:<5}")).collect();
    [
        format!("{:11}{}\n", "ms", times.trim_end()),
        row("enable", |sample| sample.enable),
        row("vdd", |sample| sample.vdd),
        row("rst_n", |sample| sample.rst_n),
        row("backlight", |sample| sample.backlight),
    ]
    .concat()
}

fn main() {
    println!("{}", draw(&demonstration()));
    println!("A cycle is {:?}. Bytes of RAM: {}.", panel::TICK, size_of::<Controller>());
}

#[test]
fn each_step_comes_on_the_first_cycle_that_the_drawing_allows() {
    let run = demonstration();
    let changes = |level: fn(&Sample) -> bool| -> Vec<usize> {
        (1..run.len()).filter(|&cycle| level(&run[cycle]) != level(&run[cycle - 1])).collect()
    };
    assert_eq!(changes(|sample| sample.vdd), [4 * MS, 24 * MS, 30 * MS]);
    assert_eq!(changes(|sample| sample.rst_n), [14 * MS, 24 * MS, 40 * MS]);
    assert_eq!(changes(|sample| sample.backlight), [80 * MS]);
}

#[test]
fn the_manual_shows_the_spec_and_its_run() {
    let manual = include_str!("../../../docs/counters.md");
    for shown in [include_str!("../panel.tspec"), &draw(&demonstration())] {
        assert!(manual.contains(shown), "docs/counters.md should show:\n{shown}");
    }
}
