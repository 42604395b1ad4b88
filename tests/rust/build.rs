//! Generates the seeded modules, and for each family a macro that applies a test to its members.

use std::path::Path;
use std::{env, fs};

use timing_spec_compiler::budget::Budget;
use timing_spec_compiler::emit::rust;
use timing_spec_compiler::syntax::Body;
use timing_spec_compiler::{Options, compile};
use timing_spec_tests::{nested, oracle, synthetic, typed};

/// Enough to be stepped in batches, which mix the kinds.
const MANY_STATEMENTS: &str = "pub spec Many {
    input a[9], b[9], c[9];
    observe o[i in 0..9]: a[i] && prev(b[i]);
    assume x[i in 0..9]: ubound(a[i], 6);
    require y[i in 0..9]: ubound(b[i], 6);
    ensure z[i in 0..9]: ubound(c[i], 8);
}";

fn main() {
    println!("cargo:rerun-if-changed=build.rs");
    let designs = (0..synthetic::SEEDS).map(|seed| {
        let design = synthetic::design(seed);
        Member {
            code: rust::source(&design),
            module: design.interface.module(),
            has_controller: design.controller.is_some(),
            argument: seed.to_string(),
        }
    });
    write_family("synthetic", designs);

    let small = (0..36).map(oracle::random_spec);
    let bound = |seed| [6, 40, 300][seed as usize % 3];
    let counting = (0..30).map(|seed| oracle::random_counting_spec(seed, bound(seed)));
    let specs = small.chain(counting).chain([MANY_STATEMENTS.to_owned()]).filter_map(|text| {
        // Each spec is compiled three times, unoptimized, so the slow ones are left out.
        let options = Options { budget: Some(Budget::steps(200_000)), ..Options::default() };
        let compiled = compile(&Body::from_text(&text), 0, &options);
        let design = compiled.accepted().filter(|_| compiled.skipped.is_empty())?;
        Some(Member {
            code: format!("timing_spec::timing_spec! {{ {text} }}\n"),
            module: design.interface.module(),
            has_controller: design.controller.is_some(),
            argument: format!("{text:?}"),
        })
    });
    write_family("random", specs);

    let cases = (0..12).map(|seed| Member {
        code: format!("timing_spec::timing_spec! {{ {} }}\n", typed::case(seed).text),
        module: format!("typed{seed}"),
        has_controller: true,
        argument: seed.to_string(),
    });
    write_family("typed", cases);

    let cases = (0..16).map(|seed| {
        let nested::Case { text, blocks, .. } = nested::case(seed);
        let numbers = (0..blocks)
            .map(|block| format!("timing_spec::Signals::value(&self.phases(), {block}), "));
        let numbers: String = numbers.collect();
        let phased = ["Monitor", "Controller"].map(|part| {
            format!(
                "impl crate::Phased for nested{seed}::{part} {{
                    fn numbers(&self) -> impl AsRef<[i128]> {{ [{numbers}] }} }}\n"
            )
        });
        Member {
            code: format!("timing_spec::timing_spec! {{ {text} }}\n{}", phased.concat()),
            module: format!("nested{seed}"),
            has_controller: true,
            argument: seed.to_string(),
        }
    });
    write_family("nested", cases);
}

struct Member {
    code: String,
    module: String,
    has_controller: bool,
    /// What a test needs to make the same design.
    argument: String,
}

/// `each_NAME!(monitor, controller)` calls two generic functions on the members' types.
fn write_family(name: &str, members: impl Iterator<Item = Member>) {
    let (mut code, mut calls) = (String::new(), String::new());
    for Member { code: module_code, module, has_controller, argument } in members {
        code += &module_code;
        calls += &format!("$monitor::<$crate::{name}::{module}::Monitor>({argument});\n");
        if has_controller {
            calls += &format!("$controller::<$crate::{name}::{module}::Controller>({argument});\n");
        }
    }
    code += &format!(
        "#[doc(hidden)] #[macro_export]
        macro_rules! each_{name} {{ ($monitor:ident, $controller:ident) => {{ {calls} }}; }}"
    );
    let folder = env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR");
    fs::write(Path::new(&folder).join(format!("{name}.rs")), code).expect("OUT_DIR is writable");
}
