//! Synthesizes an arbiter, then finds the exact bounds of McMillan's with the verifier.

mod mcmillan;

use mcmillan::McMillan;
use timing_spec::verify::{Failure, Proof, verify};
use timing_spec::{ClosedLoop, Signals, Waveform, timing_spec};

timing_spec! {
    include "arbiter.tspec";

    /// Answers each of `N` cells within `N` cycles, and never loses a cycle.
    pub spec Arbiter {
        const N = 4;
        input req[N];
        output ack[N];

        require exclusion: exclusive(ack, N);
        require not_spurious: only_on_request(req, ack, N);
        require no_lost_cycle: !lost_cycle(req, ack, N);
        require response[i in 0..N]: answered(req[i], ack[i], N);
    }
}

/// A spec for three cells, with the most lost cycles in a row and each cell's response time.
macro_rules! claim {
    ($name:ident, $lost:literal, [$first:literal, $second:literal, $third:literal]) => {
        timing_spec! {
            include "arbiter.tspec";

            spec $name {
                input req[3];
                output ack[3];

                require exclusion: exclusive(ack, 3);
                require not_spurious: only_on_request(req, ack, 3);
                require few_lost_cycles: ubound(lost_cycle(req, ack, 3), $lost);
                require response_0: answered(req[0], ack[0], $first);
                require response_1: answered(req[1], ack[1], $second);
                require response_2: answered(req[2], ack[2], $third);
            }
        }
    };
}

claim!(Exact, 3, [3, 6, 6]);
claim!(FewerLost, 2, [3, 6, 6]);
claim!(QuickerFirst, 3, [2, 6, 6]);
claim!(QuickerSecond, 3, [3, 5, 6]);
claim!(QuickerThird, 3, [3, 6, 5]);

/// Holds McMillan's arbiter against any of the claims. With one spec, the step would be
/// `|arbiter, inputs| Outputs { ack: arbiter.step(inputs.req) }`.
fn mcmillan_keeps<M: ClosedLoop>(claim: M) -> Result<Proof, Failure<M>> {
    verify(claim, McMillan::<3>::new(), |arbiter, inputs| {
        let ack = arbiter.step(std::array::from_fn(|cell| inputs.level(cell)));
        M::Outputs::from_fn(|cell| ack[cell])
    })
}

fn report<M: ClosedLoop>(title: &str, claim: M) {
    match mcmillan_keeps(claim) {
        Ok(proof) => println!("\n{title}: {proof}"),
        Err(failure) => println!("\n{title}: {failure}"),
    }
}

fn main() {
    let mut controller = arbiter::Controller::new();
    let requests = (0..24).map(|cycle| std::array::from_fn(|cell| cycle % (9 + cell) > cell));
    let samples: Vec<_> = requests
        .map(|req| arbiter::Inputs { req })
        .map(|inputs| arbiter::Sample::new(inputs, controller.step(inputs)))
        .collect();
    println!("The synthesized arbiter:\n{}", Waveform::new(&samples));

    report("McMillan's, with 3 lost cycles and answers in 3, 6 and 6", exact::Monitor::new());
    report("With 2 lost cycles", fewer_lost::Monitor::new());
    report("With the first answer in 2", quicker_first::Monitor::new());
    report("With the second in 5", quicker_second::Monitor::new());
    report("With the third in 5", quicker_third::Monitor::new());
}

#[cfg(test)]
mod tests {
    use super::*;

    fn violated<M: ClosedLoop>(claim: M) -> Vec<String> {
        match mcmillan_keeps(claim) {
            Err(Failure::Violated(trace)) => trace.violated().map(|s| s.to_string()).collect(),
            other => panic!("expected a counterexample, got {other:?}"),
        }
    }

    #[test]
    fn the_synthesized_arbiter_keeps_its_spec() {
        use arbiter::{Controller, Monitor};
        verify(Monitor::new(), Controller::new(), Controller::step).unwrap();
    }

    #[test]
    fn mcmillans_arbiter_has_the_papers_bounds() {
        mcmillan_keeps(exact::Monitor::new()).unwrap();
        assert_eq!(violated(fewer_lost::Monitor::new()), ["few_lost_cycles"]);
        assert_eq!(violated(quicker_first::Monitor::new()), ["response_0"]);
        assert_eq!(violated(quicker_second::Monitor::new()), ["response_1"]);
        assert_eq!(violated(quicker_third::Monitor::new()), ["response_2"]);
    }
}
