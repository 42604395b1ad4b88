//! The interpreter's `hold` against its `step`, on machines of every kind.

use fastrand::Rng;
use timing_spec_compiler::machine::MachineRun;
use timing_spec_tests::synthetic;

#[test]
fn holding_any_machine_is_stepping_it() {
    for seed in 0..synthetic::SEEDS {
        let (design, mut random) = (synthetic::design(seed), Rng::with_seed(seed));
        for machine in &design.monitors {
            let (mut held, mut stepped) = (MachineRun::new(machine), MachineRun::new(machine));
            for _ in 0..24 {
                let sample: Vec<bool> =
                    design.interface.signals.iter().map(|_| random.bool()).collect();
                let longest = [3, 40, 200, 1200][random.usize(..4)];
                let most = random.u64(1..=longest);
                if random.bool() {
                    held.pass(&sample, most);
                    (0..most).for_each(|_| _ = stepped.step(&sample));
                } else {
                    let (drives, cycles) = held.hold(&sample, most);
                    assert!((0..cycles).all(|_| stepped.step(&sample) == drives), "seed {seed}");
                    assert!(
                        cycles == most || stepped.clone().step(&sample) != drives,
                        "seed {seed}"
                    );
                }
                assert_eq!(held.state(), stepped.state(), "seed {seed}");
                assert_eq!(held.tallies(), stepped.tallies(), "seed {seed}");
            }
        }
    }
}
