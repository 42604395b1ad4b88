//! Traces from other projects, which are not in the repository.

use std::fs;
use std::path::PathBuf;

use wellen::{SignalRef, simple::Waveform};

use crate::show_file;

fn inputs() -> PathBuf {
    let folder = std::env::var_os("TIMING_SPEC_INPUTS");
    folder.expect("TIMING_SPEC_INPUTS must name the folder of other projects' files").into()
}

#[test]
#[ignore = "needs TIMING_SPEC_INPUTS"]
fn samples_every_trace_as_expected() {
    let expected = fs::read_to_string(inputs().join("EXPECTED.tsv")).unwrap();
    assert!(expected.lines().count() > 10);
    for row in expected.lines().skip(1) {
        let cells: Vec<&str> = row.split('\t').collect();
        let map = format!("s={}", cells[2]);
        let flags: Vec<&str> = cells[1].split_whitespace().chain(["--map", &map]).collect();
        let observed = show_file(&inputs().join(cells[0]), &flags).observed();
        let found = [observed.len(), observed.matches('1').count(), observed.find('1').unwrap()];
        assert_eq!(found.map(|number| number.to_string()), cells[3..], "{row}");
    }
    let decoded = inputs().join("traces/saleae1_decoded_not_a_trace.csv");
    show_file(&decoded, &["--period", "1ms"]).refused(&["protocol table"]);
    let fractional = inputs().join("traces/migen_fractional_time.vcd");
    assert_eq!(
        show_file(&fractional, &["--clock", "sys_clk", "--map", "s=orgate1"]).observed(),
        "00"
    );
}

/// The last bit of a variable at each timestamp, as `wellen` reads it.
fn last_bits(waveform: &mut Waveform, id: SignalRef) -> String {
    waveform.load_signals(&[id]);
    let signal = waveform.get_signal(id).unwrap();
    let is_high = |index| {
        let offset = signal.get_offset(index)?;
        let bits = signal.get_value_at(&offset, offset.elements - 1).to_bit_string()?;
        bits.ends_with(['1', 'h']).then_some('1')
    };
    (0..waveform.time_table().len() as u32).map(|index| is_high(index).unwrap_or('0')).collect()
}

#[test]
#[ignore = "needs TIMING_SPEC_INPUTS, and vcd2fst from GTKWave"]
fn agrees_with_wellen_on_vcd_and_on_its_conversion_to_fst() {
    let folder = tempfile::tempdir().unwrap();
    let mut compared = 0;
    for entry in fs::read_dir(inputs().join("traces")).unwrap() {
        let vcd = entry.unwrap().path();
        let Ok(mut waveform) = wellen::simple::read(&vcd) else { continue };
        let fst = folder.path().join("converted.fst");
        assert!(
            std::process::Command::new("vcd2fst").args([&vcd, &fst]).status().unwrap().success()
        );
        let hierarchy = waveform.hierarchy();
        let variables: Vec<_> = (hierarchy.iter_vars().filter(|variable| variable.is_bit_vector()))
            .map(|variable| {
                let name = variable.full_name(hierarchy).replace(".[", "[");
                (
                    format!("s={name}[{}]", variable.index().map_or(0, |index| index.lsb())),
                    variable.signal_ref(),
                )
            })
            .collect();
        for (map, id) in variables.iter().step_by(variables.len() / 12 + 1) {
            let flags = ["--per-row", "--unknown", "0", "--map", map];
            let expected = last_bits(&mut waveform, *id);
            assert_eq!(show_file(&vcd, &flags).observed(), expected, "{vcd:?} {map}");
            // `vcd2fst` loses the changes that sigrok writes in the line of their timestamp.
            if vcd.ends_with("sigrok.vcd") {
                continue;
            }
            // FST need not keep a timestamp at which nothing changes.
            let levels = |bits: String| {
                bits.into_bytes().chunk_by(u8::eq).map(|run| run[0]).collect::<Vec<_>>()
            };
            assert_eq!(
                levels(show_file(&fst, &flags).observed()),
                levels(expected),
                "{vcd:?} {map}"
            );
            compared += 1;
        }
    }
    assert!(compared > 50, "only {compared} variables were compared");
}
