//! The file in which a macro call is written, where its includes are looked for.

use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{TokenStream, TokenTree};
use timing_spec_compiler::collections::{Consume, Set};
use timing_spec_compiler::host::rust_files;

use crate::includes::{leaves, string};

/// The file in which the input is written, if it names other files. If `macro_rules!` pieced it
/// together from several, that is the file of the first name after `include` or `wavedrom`.
pub fn file(input: &TokenStream, root: &Path) -> Option<PathBuf> {
    let names_a_file = |tree: &TokenTree| matches!(tree, TokenTree::Ident(word) if word == "include" || word == "wavedrom");
    let name = leaves(input)
        .skip_while(|tree| !names_a_file(tree))
        .find(|tree| matches!(tree, TokenTree::Literal(_)))?;
    // rustc names a file for every span, so no build ever rests on a guess.
    if name.span().file().is_empty() {
        likeliest(input, &string(&name)?, root)
    } else {
        name.span().local_file()
    }
}

/// For rust-analyzer, which knows no file for a span: the file of the package that has the most of
/// the input's words, since the editor's text may not be saved. Of equals, one beside `included`.
fn likeliest(input: &TokenStream, included: &str, root: &Path) -> Option<PathBuf> {
    let words: Set<String> = leaves(input).map(|tree| tree.to_string()).collect();
    rust_files(root).into_iter().rev().max_by_key(|path| {
        let text = fs::read_to_string(path).unwrap_or_default();
        let shared = words.iter().filter(|word| text.contains(*word)).tally();
        (text.contains("timing_spec"), shared, path.with_file_name(included).is_file())
    })
}
