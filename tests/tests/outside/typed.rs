//! Enums, integers, timers and phases in every sidecar, against their definitions.

use timing_spec_compiler::emit::{Error, esterel, lustre, smv, verilog};
use timing_spec_compiler::interface::Type;
use timing_spec_compiler::machine::Design;
use timing_spec_tests::{nested, typed};

use crate::corpus::design;
use crate::lustre::{evaluate, parse};
use crate::tools::Folder;

/// One module, and at each cycle its inputs and its outputs.
struct Bench {
    module: String,
    text: String,
    folder: Folder,
    /// Of the inputs.
    types: Vec<Type>,
    cycles: Vec<(Vec<i128>, Vec<i128>)>,
}

type Emit = fn(&Design) -> Result<Vec<(String, String)>, Error>;

/// The monitor and the controller of each case.
fn benches(test: &str, seeds: impl Iterator<Item = u64>, emit: Emit) -> Vec<Bench> {
    let mut benches = Vec::new();
    let cases = seeds.flat_map(|seed| {
        let (typed, nested) = (typed::case(seed), nested::case(seed));
        let ports = [typed.monitor_ports(), typed.controller_ports()];
        [(typed.text, ports), (nested.text, [nested.monitor, nested.controller])]
    });
    for (spec, ports) in cases {
        let design = design(&spec);
        let files = emit(&design).unwrap();
        for ((name, text), cycles) in files.iter().zip(ports) {
            let module = name.split('.').next().unwrap().to_owned();
            let ports = design.interface.ports.iter().take(cycles[0].0.len());
            let (folder, types) =
                (Folder::new(test, &module, &files), ports.map(|p| p.ty.clone()).collect());
            benches.push(Bench { module, text: text.clone(), folder, types, cycles });
        }
    }
    benches
}

fn narrow(count: u64) -> impl Iterator<Item = u64> {
    (0..count).map(|index| 2 * index + 1)
}

fn joined<T: ToString>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

impl Bench {
    /// `printed` has a line per cycle, with spaces between the outputs.
    fn expect(&self, printed: &str) {
        let expected = self.cycles.iter().map(|(_, outputs)| joined(outputs, " ") + "\n");
        assert_eq!(printed, expected.collect::<String>(), "{}", self.folder.0.display());
    }
}

#[test]
#[ignore = "needs iverilog and verilator"]
fn verilog_has_the_defined_values_and_no_warning() {
    let all = benches("typed_verilog", 0..12, verilog::files);
    for bench in &all {
        let Bench { module, text, folder, types, cycles } = bench;
        let declared =
            |direction| text.lines().filter_map(move |line| line.trim().strip_prefix(direction));
        let name = |port: &str| port.trim_end_matches(',').rsplit(' ').next().unwrap().to_owned();
        let outputs = joined(declared("output wire").map(name), ", ");
        let mut code = "module bench;\nreg clk = 0, rst = 0;\n".to_owned();
        code.extend(declared("output").map(|port| format!("{};\n", port.trim_end_matches(','))));
        code.extend(
            types.iter().zip(0..).map(|(ty, i)| format!("reg [{}:0] in{i};\n", ty.width() - 1)),
        );
        let inputs = joined((0..types.len()).map(|i| format!("in{i}")), ", ");
        code += &format!("{module} device(clk, rst, {inputs}, {outputs});\ninitial begin\n");
        let format = joined(cycles[0].1.iter().map(|_| "%0d"), " ");
        // The trace runs twice, with a reset between.
        for (values, _) in cycles.iter().chain(cycles) {
            code.extend(
                values.iter().zip(0..).map(|(&n, i)| format!("in{i} = 64'd{}; ", n as u64)),
            );
            code += &format!("#1 $display(\"{format}\", {outputs}); clk = 1; #1 clk = 0;\n");
            if std::ptr::eq(values, &cycles[cycles.len() - 1].0) {
                code += "rst = 1; #1 clk = 1; #1 clk = 0; rst = 0;\n";
            }
        }
        folder.write("bench.v", &(code + "end\nendmodule\n"));
        assert_eq!(
            folder.run("iverilog", &["-g2001", "-Wall", "bench.v", &format!("{module}.v")]),
            ""
        );
        let printed = folder.run("vvp", &["a.out"]);
        let (first, second) = printed.split_at(printed.len() / 2);
        [first, second].into_iter().for_each(|half| bench.expect(half));
    }
    let paths: Vec<String> = all
        .iter()
        .map(|bench| format!("{}/{}.v", bench.folder.0.display(), bench.module))
        .collect();
    let options = ["--lint-only", "-Wall", "-Wno-MULTITOP"];
    let arguments: Vec<&str> =
        options.into_iter().chain(paths.iter().map(String::as_str)).collect();
    let printed = all[0].folder.run("verilator", &arguments);
    assert!(!printed.contains('%'), "{printed}");
}

#[test]
#[ignore = "needs NuSMV"]
fn smv_has_the_defined_values() {
    for Bench { module, text, folder, types, cycles } in benches("typed_smv", narrow(4), smv::files)
    {
        let by_cycle = |value: &dyn Fn(usize) -> String| {
            let rows = (0..cycles.len()).map(|t| format!("t = {t} : {};", value(t)));
            format!("case {} TRUE : {}; esac", joined(rows, " "), value(0))
        };
        let constant = |ty: &Type, value: i128| match ty {
            Type::Bool => (value == 1).to_string().to_uppercase(),
            Type::Enum(_) => value.to_string(),
            Type::Integer(integer) => {
                let (sign, width) =
                    (if integer.signed { "signed" } else { "unsigned" }, integer.width);
                format!("{sign}(0uh{width}_{:x})", value & ((1 << width) - 1))
                    .replace("unsigned", "")
            }
        };
        let inputs =
            types.iter().enumerate().map(|(i, ty)| by_cycle(&|t| constant(ty, cycles[t].0[i])));
        let right = crate::smv::outputs(&text).into_iter().enumerate().map(|(i, name)| {
            format!("toint(m.{name}) = {}", by_cycle(&|t| cycles[t].1[i].to_string()))
        });
        let (inputs, right, end) = (joined(inputs, ",\n"), joined(right, "\n& "), cycles.len());
        let main = format!(
            "MODULE main\nVAR t : 0..{end}; m : {module}({inputs});\n\
             ASSIGN init(t) := 0; next(t) := t < {end} ? t + 1 : t;\nDEFINE right := {right};\n\
             INVARSPEC t < {end} -> right\nINVARSPEC t < {end}\n"
        );
        folder.write("bench.smv", &(main + &text));
        assert_eq!(folder.nusmv("bench.smv"), [true, false], "{}", folder.0.display());
    }
}

#[test]
#[ignore = "needs NuSMV"]
fn nusmv_proves_a_typed_controller() {
    let design = design(
        "spec Fan { enum Speed { Off, Low, High } input temp: i8, most: u8, wish: Speed; output fan: Speed;
            ensure hot: temp > most - 3 => fan == High;
            ensure calm: temp <= most - 3 && stable(temp) => fan == wish; }",
    );
    let folder = Folder::new("typed_smv", "proof", &smv::files(&design).unwrap());
    assert_eq!(folder.nusmv("fan_closed.smv"), [true]);
}

#[test]
fn lustre_has_the_defined_values() {
    for bench in benches("typed_lustre", narrow(8), lustre::files) {
        let node = parse::node(&bench.text);
        let mut run = evaluate::Run::new(&node);
        let lines =
            bench.cycles.iter().map(|(inputs, _)| joined(run.step_numbers(inputs), " ") + "\n");
        bench.expect(&lines.collect::<String>());
    }
}

#[test]
#[ignore = "needs the Columbia Esterel Compiler's `cec` in $TIMING_SPEC_CEC"]
fn cec_gives_the_defined_values() {
    let cec = std::env::var("TIMING_SPEC_CEC").expect("TIMING_SPEC_CEC is not set");
    for bench in benches("typed_esterel", narrow(4), esterel::files) {
        let Bench { module, text, folder, cycles, .. } = &bench;
        let ports = |keyword| {
            let lines =
                text.lines().filter_map(move |line| line.strip_prefix(keyword)?.strip_suffix(';'));
            lines.map(|port| (port.trim_end_matches(" : integer"), port.contains(':'))).enumerate()
        };
        let count = cycles[0].1.len();
        let mut code = format!("#include <stdio.h>\nstatic int outputs[{count}];\n");
        for (index, (name, valued)) in ports("output ") {
            let (parameter, value) = if valued { ("int value", "value") } else { ("void", "1") };
            code +=
                &format!("void {module}_O_{name}({parameter}) {{ outputs[{index}] = {value}; }}\n");
        }
        code += &format!(
            "static void cycle(void) {{ {module}(); for (int i = 0; i < {count}; i++) {{
                printf(i + 1 < {count} ? \"%d \" : \"%d\\n\", outputs[i]); outputs[i] = 0; }} }}
            int main(void) {{ {module}_reset();\n"
        );
        for (inputs, _) in cycles {
            for (index, (name, valued)) in ports("input ") {
                if valued {
                    code += &format!("{module}_I_{name}({}); ", inputs[index] as i32);
                } else if inputs[index] == 1 {
                    code += &format!("{module}_I_{name}(); ");
                }
            }
            code += "cycle();\n";
        }
        folder.write("driver.c", &(code + "}\n"));
        folder.run(&cec, &["--lists", &format!("{module}.strl")]);
        folder.run(
            "cc",
            &["-w", "-std=gnu99", "-ftrapv", "-o", "run", "driver.c", &format!("{module}.c")],
        );
        bench.expect(&folder.run(folder.0.join("run"), &[]));
    }
}

#[test]
fn a_number_that_is_too_wide_for_a_language_is_refused() {
    let design = design("spec S { input a: u64, b: u32; observe o: a + b > 5 && stable(a); }");
    let error = smv::files(&design).unwrap_err().to_string();
    assert!(error.contains("`a + b >= 6` takes numbers of 66 bits"), "{error}");
    assert!(esterel::files(&design).is_err() && verilog::files(&design).is_ok());
    assert!(lustre::files(&design).unwrap()[0].1.contains("at least 66 bits"));
}
