//! A picture as a test of a trace, and as a requirement, against every way to stretch its gaps.

use std::fs;

use timing_spec_compiler::Goal;
use timing_spec_compiler::machine::{MonitorRun, Verdict};
use timing_spec_compiler::syntax::wavedrom::File;

use crate::command::run;
use crate::support::attempt;

/// The longest trace, and so the longest gap that it can tell from a longer one.
const CYCLES: usize = 9;

/// Two lanes of `0`, `1` and `x`, the cycles that are gaps, and a bound between two cycles.
struct Picture {
    lanes: [Vec<char>; 2],
    gaps: Vec<usize>,
    nodes: [usize; 2],
    bound: [usize; 2],
}

type Sample = [bool; 2];

impl Picture {
    fn random(random: &mut fastrand::Rng) -> Picture {
        let cycles = random.usize(3..=5);
        let mut cell = |cycle| b"0101x"[random.usize(..if cycle == 0 { 4 } else { 5 })] as char;
        let lanes = [(); 2].map(|()| (0..cycles).map(&mut cell).collect());
        let gaps = (0..cycles).filter(|_| random.u8(..3) == 0).take(2).collect();
        let from = random.usize(..cycles - 1);
        let nodes = [from, random.usize(from + 1..=cycles)];
        let least = random.usize(..4);
        Picture { lanes, gaps, nodes, bound: [least, least + random.usize(..4)] }
    }

    fn file(&self) -> String {
        let [p, q] = self.lanes.each_ref().map(String::from_iter);
        let clock = (0..p.len()).map(|cycle| if self.gaps.contains(&cycle) { "s " } else { ". " });
        let ([a, b], [least, most]) = (self.nodes, self.bound);
        let node = format!("{}a{}b", ".".repeat(a), ".".repeat(b - a - 1));
        format!(
            "{{signal: [{{name: 'p', wave: '{p}', node: '{node}'}}, {{name: 'q', wave: '{q}'}}],
            gaps: '{}', edge: ['a->b {least}-{most} cycles']}}",
            clock.collect::<String>()
        )
    }

    /// For each way to stretch the gaps, the cycle of the picture in each cycle of a trace.
    fn stretchings(&self) -> Vec<Vec<usize>> {
        (0..self.lanes[0].len()).fold(vec![Vec::new()], |ways, cycle| {
            let lengths = 1..=if self.gaps.contains(&cycle) { CYCLES + 1 } else { 1 };
            let longer = |way: &Vec<usize>, length| [&way[..], &vec![cycle; length]].concat();
            ways.iter().flat_map(|way| lengths.clone().map(move |n| longer(way, n))).collect()
        })
    }

    fn is_in_bounds(&self, way: &[usize]) -> bool {
        let between = way.iter().filter(|cycle| (self.nodes[0]..self.nodes[1]).contains(cycle));
        (self.bound[0]..=self.bound[1]).contains(&between.count())
    }

    /// For how many cycles a trace is as the picture, stretched so.
    fn agreeing(&self, way: &[usize], trace: &[Sample]) -> usize {
        let fits = |cell: char, high: bool| cell == 'x' || (cell == '1') == high;
        let agrees = |(cycle, sample): &(&usize, &Sample)| {
            self.lanes.iter().zip(*sample).all(|(lane, &high)| fits(lane[**cycle], high))
        };
        way.iter().zip(trace).take_while(agrees).count()
    }

    /// Mostly as drawn.
    fn trace(&self, random: &mut fastrand::Rng) -> Vec<Sample> {
        let mut trace = Vec::new();
        for cycle in (0..self.lanes[0].len()).cycle().take(CYCLES) {
            for _ in 0..if self.gaps.contains(&cycle) { random.usize(1..4) } else { 1 } {
                trace.push(self.lanes.each_ref().map(|lane| match lane[cycle] {
                    cell @ ('0' | '1') if random.u8(..16) > 0 => cell == '1',
                    _ => random.bool(),
                }));
            }
        }
        trace[..CYCLES].to_vec()
    }
}

fn pictures(seed: u64) -> impl Iterator<Item = (Picture, fastrand::Rng)> {
    let mut random = fastrand::Rng::with_seed(seed);
    let all = std::iter::repeat_with(move || (Picture::random(&mut random), random.fork()));
    all.filter(|(picture, _)| File::parse(&picture.file()).unwrap().diagram(None, &[]).is_ok())
}

#[test]
fn a_trace_passes_if_some_stretching_fits_and_else_differs_where_the_last_one_fails() {
    let folder = tempfile::tempdir().unwrap();
    let mut outcomes = [0; 2];
    for (picture, mut random) in pictures(1).take(150) {
        let trace = picture.trace(&mut random);
        let rows = trace.iter().map(|[p, q]| format!("{},{}\n", u8::from(*p), u8::from(*q)));
        let csv = format!("p,q\n{}", rows.collect::<String>());
        fs::write(folder.path().join("t.csv"), &csv).unwrap();
        fs::write(folder.path().join("p.json5"), picture.file()).unwrap();
        let (status, json, notes) = run(folder.path(), &["monitor", "--json", "p.json5", "t.csv"]);
        let json: serde_json::Value = serde_json::from_str(&json).expect(&notes);

        let ways = picture.stretchings().into_iter().filter(|way| picture.is_in_bounds(way));
        let fits: Vec<_> = ways.map(|way| (picture.agreeing(&way, &trace), way.len())).collect();
        let complete = fits.iter().filter(|(agreeing, all)| agreeing == all).min();
        let cycles = complete.or(fits.iter().max()).unwrap().0;
        let place = format!("{}\n{csv}{json}", picture.file());
        assert_eq!(status, i32::from(complete.is_none()), "{place}");
        assert_eq!(json["cycles"], cycles, "{place}");
        let differs = complete.is_none() && cycles < CYCLES;
        assert_eq!(json["lanes"][0].is_string(), differs, "{place}");
        outcomes[usize::from(differs)] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 30), "{outcomes:?}");
}

/// The first cycle at which some occurrence of the picture up to node `a` cannot be completed.
fn first_failure(picture: &Picture, trace: &[Sample]) -> Option<usize> {
    let ways = picture.stretchings();
    let start =
        |way: &[usize]| way.iter().position(|&cycle| cycle == picture.nodes[0]).unwrap() + 1;
    let occurrences = (0..trace.len()).flat_map(|from| ways.iter().map(move |way| (from, way)));
    let failures = occurrences.filter_map(|(from, way)| {
        let (start, trace) = (&way[..start(way)], &trace[from..]);
        (picture.agreeing(start, trace) == start.len()).then_some(())?;
        let rests = ways.iter().filter(|way| way.starts_with(start) && picture.is_in_bounds(way));
        let reach = |way: &Vec<usize>| match picture.agreeing(way, trace) {
            all if all == way.len() => usize::MAX,
            some => some,
        };
        rests.map(reach).max().filter(|&reach| reach < trace.len()).map(|reach| from + reach)
    });
    failures.min()
}

#[test]
fn whenever_the_start_occurs_the_rest_follows() {
    let (mut open, mut outcomes) = (0, [0; 2]);
    for (picture, mut random) in pictures(2).take(50) {
        let file = File::parse(&picture.file()).unwrap();
        let Ok(import) = file.import_when("when", None, &[], 'a') else { continue };
        open += usize::from(import.spec.contains("implies("));
        let compiled = attempt(&import.spec, "", Goal::Monitor);
        let design = compiled.accepted().expect(&import.spec);
        for _ in 0..6 {
            let trace = picture.trace(&mut random);
            let mut monitor = MonitorRun::new(design);
            let broken = trace.iter().position(|sample| monitor.step(sample) != Verdict::Ok);
            let failure = first_failure(&picture, &trace);
            // Two occurrences may ask for different things, and so doom a trace sooner.
            let doomed = broken.is_some_and(|cycle| {
                failure.is_none_or(|failure| cycle < failure)
                    && is_doomed(&picture, &trace[..=cycle], CYCLES)
            });
            assert!(
                broken == failure || doomed,
                "{broken:?} {failure:?} {trace:?}\n{}",
                import.spec
            );
            outcomes[usize::from(broken.is_some())] += 1;
        }
    }
    assert!(open > 4 && outcomes.iter().all(|&count| count > 30), "{open} {outcomes:?}");
}

/// Whether every way to go on fails within so many cycles.
fn is_doomed(picture: &Picture, trace: &[Sample], cycles: usize) -> bool {
    let samples = [[false, false], [false, true], [true, false], [true, true]];
    let goes_on = |sample| is_doomed(picture, &[trace, &[sample]].concat(), cycles - 1);
    first_failure(picture, trace).is_some() || (cycles > 0 && samples.into_iter().all(goes_on))
}

const HANDSHAKE: &str = "{signal: [{name: 'req', wave: '01|.0', node: '.a'},
    {name: 'ack', wave: '0.|10', node: '...b'}], edge: ['a->b max 2 s']}";

fn monitor(trace: &str, flags: &[&str]) -> (i32, String, String) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("p.json5"), HANDSHAKE).unwrap();
    fs::write(folder.path().join("t.csv"), format!("Time [s],req,ack\n{trace}")).unwrap();
    run(folder.path(), &[&["monitor", "p.json5", "t.csv", "--period", "1ns"], flags].concat())
}

#[test]
fn a_long_gap_is_judged_to_the_cycle() {
    let trace = |ack: &str, end: &str| format!("0,0,0\n1e-9,1,0\n{ack},1,1\n{end},0,0\n9,0,0\n");
    let (status, report, _) = monitor(&trace("2.000000001", "2.000000002"), &[]);
    assert_eq!((status, &*report), (0, "p.json5: ok, as drawn for 2000000003 cycles\n"));
    let late = trace("2.000000002", "2.000000003");
    let (status, report, _) = monitor(&late, &[]);
    for part in ["`ack` differs from the picture at cycle 2000000001", "`b - a <= 2s`", "drawn"] {
        assert!(status == 1 && report.contains(part), "{report}");
    }
    assert_eq!(monitor(&late, &["--leave-out", "ack"]).0, 1);
}

#[test]
fn a_trace_that_is_too_short_fails() {
    let (status, report, _) = monitor("0,0,0\n1e-9,1,0\n5e-9,1,0\n", &[]);
    assert!(status == 1 && report.contains("the trace ends after"), "{report}");
}

#[test]
fn a_node_that_starts_nothing_is_refused() {
    let file = File::parse("{signal: [{name: 'p', wave: '01x', node: 'ab'}]}").unwrap();
    for (node, cause) in [('c', "the picture has `a` and `b`"), ('b', "nothing would be required")]
    {
        let refusal = file.import_when("p", None, &[], node).unwrap_err();
        assert!(refusal.message.contains(cause), "{refusal}");
    }
}
