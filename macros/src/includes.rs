//! The files that a macro call includes, and the tokens that name them.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use proc_macro2::{Span, TokenStream, TokenTree};
use timing_spec_compiler::disk::Disk;
use timing_spec_compiler::syntax::Files;

/// Reads files, and remembers how the macro's input led to each.
pub struct Includes {
    disk: Disk,
    /// For each file, the name in the input that it was reached through.
    names: BTreeMap<PathBuf, String>,
}

impl Includes {
    pub fn new(root: &Path) -> Self {
        Includes { disk: Disk { crate_root: Some(root.to_owned()) }, names: BTreeMap::new() }
    }

    /// The string in `input` that `file` was reached through.
    pub fn span(&self, file: &Path, input: &TokenStream) -> Option<Span> {
        let name = self.names.get(file)?;
        leaves(input).find_map(|tree| match tree {
            TokenTree::Literal(literal) => match syn::Lit::new(literal) {
                syn::Lit::Str(text) if text.value() == *name => Some(text.span()),
                _ => None,
            },
            _ => None,
        })
    }
}

impl Files for Includes {
    fn read(&mut self, from: &Path, name: &str) -> io::Result<(PathBuf, Vec<u8>)> {
        let (path, bytes) = self.disk.read(from, name)?;
        let through = self.names.get(from).map_or(name, String::as_str).to_owned();
        self.names.entry(path.clone()).or_insert(through);
        Ok((path, bytes))
    }
}

/// The file in which the input is written. If `macro_rules!` pieced it together from several, that
/// is the file of the first name after `include` or `wavedrom`.
pub fn calling_file(input: &TokenStream) -> Option<PathBuf> {
    let names_a_file = |tree: &TokenTree| matches!(tree, TokenTree::Ident(word) if word == "include" || word == "wavedrom");
    let name = leaves(input)
        .skip_while(|tree| !names_a_file(tree))
        .find(|tree| matches!(tree, TokenTree::Literal(_)));
    name?.span().local_file()
}

/// Every token but the brackets. No depth of brackets can overflow the stack.
fn leaves(input: &TokenStream) -> impl Iterator<Item = TokenTree> {
    let mut open = vec![input.clone().into_iter()];
    std::iter::from_fn(move || {
        loop {
            match open.last_mut()?.next() {
                Some(TokenTree::Group(group)) => open.push(group.stream().into_iter()),
                Some(leaf) => return Some(leaf),
                None => drop(open.pop()),
            }
        }
    })
}
