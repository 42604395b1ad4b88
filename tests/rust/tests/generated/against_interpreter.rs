//! Generated code does what the compiler's interpreter does, and has the size that `check` reports.

use std::convert::Infallible;
use std::sync::atomic::{AtomicUsize, Ordering};

use fastrand::Rng;
use timing_spec::{Controller, Monitor, Signals, Statement};
use timing_spec_compiler::emit::rust;
use timing_spec_compiler::interface::Kind;
use timing_spec_compiler::machine::{ControllerRun, Design, MonitorRun};
use timing_spec_compiler::syntax::Body;
use timing_spec_compiler::{Goal, compile};
use timing_spec_rust_tests::{each_random, each_synthetic};
use timing_spec_tests::synthetic;

fn levels<S: Signals>(signals: S) -> Vec<bool> {
    (0..S::NAMES.len()).map(|index| signals.level(index)).collect()
}

/// Holds a promise of `steady_for` against the first few steps, and against the last that it covers.
/// `pass` takes so many cycles, and gives what must stay as it is `now`.
fn check_steady<T: Clone, S: PartialEq>(
    start: &T,
    steady: Option<u32>,
    now: S,
    name: &str,
    pass: impl Fn(&mut T, u64) -> S,
) {
    let promised = steady.map_or(2000, u64::from).min(2000);
    let mut stepped = start.clone();
    assert!((0..promised.min(40)).all(|_| pass(&mut stepped, 1) == now), "{name}: {steady:?}");
    assert!(promised == 0 || pass(&mut start.clone(), promised) == now, "{name}: {steady:?}");
}

/// Steps one monitor and holds another, through runs of equal samples.
fn check_monitor<M: Monitor>(design: &Design) {
    let name = &design.interface.name;
    assert_eq!(size_of::<M>() as u64, rust::footprint(design).monitor.ram_bytes, "{name}");
    let mut random = Rng::with_seed(1);
    let (mut stepped, mut held) = (M::default(), M::default());
    for trace in 0..24 {
        let (mut interpreter, mut leaping) = (MonitorRun::new(design), MonitorRun::new(design));
        for _ in 0..25 {
            let bits: Vec<bool> = M::Sample::NAMES.iter().map(|_| random.bool()).collect();
            let sample = M::Sample::from_fn(|index| bits[index]);
            let longest = if random.u8(..5) == 0 { [1, 5, 50, 700][trace % 4] } else { 2 };
            let cycles = random.u64(0..=longest);
            for _ in 0..cycles {
                let expected = interpreter.step(&bits);
                assert_eq!(stepped.step(sample) as u8, expected as u8, "{name}");
                let flags = |wanted: fn(Kind) -> bool| {
                    let all = design.interface.statements.iter().zip(interpreter.flags());
                    all.filter(move |(statement, _)| wanted(statement.kind)).map(|(_, &flag)| flag)
                };
                let broken =
                    M::Statement::ALL.iter().map(|&statement| stepped.is_broken(statement));
                assert!(broken.eq(flags(Kind::can_break)), "{name}");
                let observed = levels(stepped.observed()).into_iter();
                assert!(observed.eq(flags(|kind| kind == Kind::Observe)), "{name}");
            }
            assert_eq!(held.hold(sample, cycles), stepped.verdict(), "{name}");
            assert_eq!(held, stepped, "{name}");
            let shown = |m: &M| (m.verdict(), m.observed(), m.broken().collect::<Vec<_>>());
            check_steady(&held, held.steady_for(sample), shown(&held), name, |m, cycles| {
                m.hold(sample, cycles - 1);
                m.step(sample);
                shown(m)
            });
            assert_eq!(leaping.hold(&bits, cycles) as u8, stepped.verdict() as u8, "{name}");
            assert_eq!(leaping.flags(), interpreter.flags(), "{name}");
        }
        stepped.reset();
        held.reset();
    }
}

fn check_controller<C: Controller>(design: &Design) {
    let name = &design.interface.name;
    let size = rust::footprint(design).controller.unwrap();
    assert_eq!(size_of::<C>() as u64, size.ram_bytes, "{name}");
    let mut random = Rng::with_seed(1);
    let (mut stepped, mut held) = (C::default(), C::default());
    for trace in 0..24 {
        let mut interpreter = ControllerRun::new(design.controller.as_ref().unwrap());
        let mut leaping = interpreter.clone();
        for _ in 0..25 {
            let mut bits: Vec<bool> =
                design.interface.signals.iter().map(|_| random.bool()).collect();
            let inputs = C::Inputs::from_fn(|index| bits[index]);
            let longest = if random.u8(..5) == 0 { [1, 5, 50, 700][trace % 4] } else { 2 };
            let cycles = random.u64(0..=longest);
            let mut last = None;
            let Ok(()) = leaping.hold(&mut bits.clone(), cycles, |leapt, _, broken, cycles| {
                for _ in 0..cycles {
                    let outputs = *last.insert(stepped.step(inputs));
                    assert_eq!(stepped.assumption_broken(), interpreter.step(&mut bits), "{name}");
                    let expected = &bits[C::Inputs::NAMES.len()..][..C::Outputs::NAMES.len()];
                    assert_eq!(levels(outputs), expected, "{name}");
                    assert_eq!((leapt, broken), (&bits[..], stepped.assumption_broken()), "{name}");
                }
                Ok::<_, Infallible>(())
            });
            assert_eq!(leaping.state(), interpreter.state(), "{name}");
            held.hold(inputs, cycles);
            assert_eq!(held, stepped, "{name}");
            if let Some(outputs) = last {
                let now = (outputs, held.assumption_broken());
                check_steady(&held, held.steady_for(inputs), now, name, |c, cycles| {
                    c.hold(inputs, cycles - 1);
                    (c.step(inputs), c.assumption_broken())
                });
            }
        }
        stepped.reset();
        held.reset();
    }
}

#[test]
fn synthetic_machines() {
    fn monitor<M: Monitor>(seed: u64) {
        check_monitor::<M>(&synthetic::design(seed));
    }
    fn controller<C: Controller>(seed: u64) {
        check_controller::<C>(&synthetic::design(seed));
    }
    each_synthetic!(monitor, controller);
}

#[test]
fn random_specs() {
    static CHECKED: AtomicUsize = AtomicUsize::new(0);
    fn design(text: &str) -> Design {
        CHECKED.fetch_add(1, Ordering::Relaxed);
        compile(&Body::from_text(text), 0, &Goal::Build.into()).design.unwrap()
    }
    fn monitor<M: Monitor>(text: &str) {
        check_monitor::<M>(&design(text));
    }
    fn controller<C: Controller>(text: &str) {
        check_controller::<C>(&design(text));
    }
    each_random!(monitor, controller);
    assert!(CHECKED.load(Ordering::Relaxed) >= 50, "too many of the specs were refused");
    let batched = timing_spec_rust_tests::random::many::Statement::ALL;
    assert!(batched.len() > 16, "no spec is stepped in batches");
}

#[test]
fn synthetic_machines_take_every_form() {
    let all: String =
        (0..synthetic::SEEDS).map(|seed| rust::source(&synthetic::design(seed))).collect();
    let registers = ["rt::Counter<", "rt::Shift<", "rt::Delay<", "rt::Window<", "rt::Ages<"];
    let lookups = ["class = rt::walk", "class = rt::cell", "leaf = rt::walk", "leaf = rt::cell"];
    let others = ["state: bool", ".get(), letter", "move2", "rt::Number<2>", "Comparison::lead"];
    let loops = ["for i in 0..9", "all &= ", "any |= ", "i).count_or_clear", "..*self"];
    assert!(all.matches("const STATE").count() >= 5, "too few controllers are a `match`");
    for form in registers.iter().chain(&lookups).chain(&others).chain(&loops) {
        assert!(all.contains(form), "{form}");
    }
}

#[test]
fn table_bytes_are_those_of_the_statics() {
    for seed in 0..synthetic::SEEDS {
        let design = Design { controller: None, ..synthetic::design(seed) };
        let source = rust::source(&design);
        let types = source.lines().filter_map(|line| line.split_once(": [[u")?.1.split_once('='));
        let bits = types.map(|(dimensions, _)| {
            let numbers = dimensions.split([';', ']', ' ']).filter_map(|n| n.parse::<u64>().ok());
            numbers.product::<u64>()
        });
        assert_eq!(bits.sum::<u64>() / 8, rust::footprint(&design).monitor.table_bytes);
    }
}

#[test]
fn ladders_of_any_height_need_no_table() {
    let formulas = ["lags(p, q, N)", "ubound(p, N)", "responds(p, q, N)"];
    let statements = formulas.map(|formula| format!("require r: {formula};"));
    let observed = "observe o: !(true ^ ([[p]] && slen = N) ^ <!q>);".to_owned();
    for statement in statements.iter().chain([&observed]) {
        for n in [10, 1000, u32::MAX] {
            let text = format!("spec S {{ const N = {n}; input p, q; {statement} }}");
            let design = compile(&Body::from_text(&text), 0, &Goal::Monitor.into()).design.unwrap();
            assert_eq!(rust::footprint(&design).monitor.table_bytes, 0, "{text}");
        }
    }
}
