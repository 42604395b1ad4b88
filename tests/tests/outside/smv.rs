//! The SMV in NuSMV.

use timing_spec_compiler::emit::smv;

use crate::bench::{Bench, Cycle};
use crate::corpus::{CORPUS, design, read};
use crate::tools::Folder;

/// The outputs that a module's heading lists.
pub fn outputs(module: &str) -> Vec<String> {
    let list = module.split_once("Outputs follow the current sample:").unwrap().1;
    let list = list.replace("\n-- ...", "");
    list.split_once('.').unwrap().0.split(',').map(|name| name.trim().into()).collect()
}

/// Whether NuSMV finds that a module gives all the answers of a bench.
pub fn agrees(folder: &Folder, (module, text): (&str, &str), bench: &Bench) -> bool {
    // `t` runs through the cycles of one trace, and cannot go on into the gap after it.
    let (mut cycles, mut starts, mut gaps) = (Vec::new(), Vec::new(), Vec::new());
    for trace in &bench.traces {
        starts.push(cycles.len());
        cycles.extend(trace.iter().map(Some));
        gaps.push(cycles.len());
        cycles.push(None);
    }
    let among = |times: &[usize]| {
        let times: String = times.iter().map(|time| format!(", {time}")).collect();
        format!("(t in {{-1{times}}})")
    };
    let when = |bit: &dyn Fn(&Cycle) -> bool| {
        among(&(0..cycles.len()).filter(|&t| cycles[t].is_some_and(bit)).collect::<Vec<_>>())
    };
    let inputs: Vec<_> = (0..bench.inputs()).map(|i| when(&|cycle| cycle.inputs[i])).collect();
    let inputs =
        if inputs.is_empty() { String::new() } else { format!("({})", inputs.join(",\n")) };
    let outputs = outputs(text);
    assert_eq!(outputs.len(), bench.outputs());
    let right = outputs.iter().enumerate();
    let right = right.map(|(i, name)| format!("(m.{name} <-> {})", when(&|c| c.outputs[i])));
    let main = format!(
        "MODULE main
         VAR t : 0..{end}; m : {module}{inputs};
         ASSIGN next(t) := t < {end} ? t + 1 : t;
         INIT {starts}
         INVAR !{gaps}
         DEFINE right := {right};
         INVARSPEC right
         INVARSPEC t != {end} - 1\n",
        end = cycles.len() - 1,
        starts = among(&starts),
        gaps = among(&gaps),
        right = right.collect::<Vec<_>>().join("\n& "),
    );
    folder.write("bench.smv", &(main + text));
    let answers = folder.nusmv("bench.smv");
    assert!(matches!(answers[..], [_, false]), "the last cycle of {module} is out of reach");
    answers[0]
}

#[test]
#[ignore = "needs NuSMV"]
fn nusmv_agrees_on_every_cycle() {
    for case in CORPUS.iter() {
        let files = smv::files(&case.design).unwrap();
        let folder = Folder::new("nusmv", case.name(), &files);
        for bench in &case.benches {
            let agrees = agrees(&folder, bench.module(&files, "smv"), bench);
            assert!(agrees, "{} {}", case.name(), bench.part);
        }
    }
}

#[test]
#[ignore = "needs NuSMV"]
fn nusmv_notices_one_wrong_answer() {
    let design = design(&read("tests/cases/verdicts.tspec"));
    let files = smv::files(&design).unwrap();
    let mut bench = Bench::all(&design, 2, 10).remove(0);
    bench.traces[1][9].outputs[3] ^= true;
    assert!(!agrees(&Folder::new("nusmv", "wrong", &files), bench.module(&files, "smv"), &bench));
}
