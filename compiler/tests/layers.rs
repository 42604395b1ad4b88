//! Each module of the compiler uses only those before it.

use std::fs;
use std::path::{Path, PathBuf};

/// What all stages share, then the stages, then what runs them.
const ORDER: &str = "
    sort sorted text ratio time limits budget diagnostic interface trace lexer stack
    syntax lower automata counters machine encoding games ties assemble synthesis analysis
    verification emit
    compile format dump disk host";

/// What `crate::` leads to in a text, without its comments and its unit tests.
fn used(text: &str) -> Vec<String> {
    let lines = text.lines().take_while(|line| !["mod tests {", "#[test]"].contains(line));
    let code: String = lines.filter(|line| !line.trim_start().starts_with("//")).collect();
    let word = |path: &str| {
        path.trim_start().chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect()
    };
    let paths = code.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split('}').next().unwrap().split(',').collect(),
        None => vec![rest],
    });
    paths.map(word).filter(|word: &String| !word.is_empty()).collect()
}

fn files(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| files(entry.unwrap().path())).collect(),
        Err(_) => vec![path],
    }
}

#[test]
fn no_module_uses_a_later_one() {
    // What lib.rs exports by name has no rank: it comes from the modules that run the stages.
    let rank = |module: &str| ORDER.split_whitespace().position(|own| own == module);
    let last_stage = rank("emit").unwrap();
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut faults = Vec::new();
    for file in files(source.clone()) {
        let short = file.strip_prefix(&source).unwrap();
        let module = Path::new(short.iter().next().unwrap()).file_stem().unwrap().to_str().unwrap();
        if module == "lib" || short.ends_with("testing.rs") {
            continue;
        }
        let own = rank(module).unwrap_or_else(|| panic!("give `{module}` a place in ORDER"));
        for other in used(&fs::read_to_string(&file).unwrap()) {
            if rank(&other).unwrap_or(last_stage + 1) > own {
                faults.push(format!("{} uses {other}", short.display()));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn every_form_of_a_path_is_seen() {
    let text =
        "use crate::{a, b::B};\n// crate::c\nfn f() { crate::d::g() }\nmod tests {\ncrate::e";
    assert_eq!(used(text), ["a", "b", "d"]);
}
