//! Within each crate of the compiler, a module uses only those before it. Cargo orders the crates.

use std::fs;
use std::path::{Path, PathBuf};

/// The folder of each crate that has stages, and its modules.
const ORDERS: [(&str, &str); 3] = [
    (
        "model",
        "id collections text ratio time limits stack diagnostic interface trace qddc spec machine",
    ),
    ("front", "lexer syntax lower"),
    (
        "solver",
        "budget automata counters encoding games ties assemble synthesis analysis verifier solve dump",
    ),
];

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
    let mut faults = Vec::new();
    for (folder, order) in ORDERS {
        let rank = |module: &str| order.split_whitespace().position(|own| own == module);
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).join("src");
        for file in files(source.clone()) {
            let short = file.strip_prefix(&source).unwrap();
            let first = Path::new(short.iter().next().unwrap());
            let module = first.file_stem().unwrap().to_str().unwrap();
            if ["lib.rs", "testing.rs", "tests.rs"].iter().any(|name| file.ends_with(name)) {
                continue;
            }
            let own = rank(module).unwrap_or_else(|| panic!("give `{module}` a place in ORDERS"));
            for other in used(&fs::read_to_string(&file).unwrap()) {
                // What lib.rs exports by name would hide its module.
                if rank(&other).is_none_or(|other| other > own) {
                    faults.push(format!("{folder}: {} uses {other}", short.display()));
                }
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
