//! The files that a macro call includes, and the tokens that name them.

use std::io;
use std::path::{Path, PathBuf};

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::quote;
use timing_spec_compiler::collections::Map;
use timing_spec_compiler::host::{Cache, Trail};
use timing_spec_compiler::syntax::Files;

/// Reads files, and remembers how the macro's input led to each.
pub struct Includes {
    trail: Trail,
    /// For each file, the name in the input that it was reached through.
    names: Map<PathBuf, String>,
}

impl Includes {
    pub fn new(root: &Path) -> Self {
        Includes { trail: Trail::new(root), names: Map::new() }
    }

    /// The string in `input` that `file` was reached through.
    pub fn span(&self, file: &Path, input: &TokenStream) -> Option<Span> {
        let name = self.names.get(file)?;
        leaves(input).find(|tree| string(tree).as_ref() == Some(name)).map(|tree| tree.span())
    }

    /// Items that have Cargo rebuild the crate when an include changes.
    pub fn tracking(&self) -> TokenStream {
        let paths = self.trail.found.iter().map(|path| path.to_string_lossy());
        let mut items =
            quote!(#(const _: &[::core::primitive::u8] = ::core::include_bytes!(#paths);)*);
        let watched = |link| Cache::of_package().is_some_and(|mut cache| cache.is_watched(link));
        if let Some(link) = self.trail.links.iter().find(|link| !watched(link)) {
            // Not a warning, which `deny(warnings)` would turn into an error.
            eprintln!(
                "note: only a build script can watch the link {}, so the crate is rebuilt every time",
                link.display()
            );
            // Cargo sets this for rustc alone, and so finds it changed in each build.
            items.extend(quote! {
                const _: ::core::option::Option<&::core::primitive::str> =
                    ::core::option_env!("CARGO_MAKEFLAGS");
            });
        }
        items
    }
}

impl Files for Includes {
    fn read(&mut self, from: &Path, name: &str) -> io::Result<(PathBuf, Vec<u8>)> {
        let (path, bytes) = self.trail.read(from, name)?;
        let through = self.names.get(from).map_or(name, String::as_str).to_owned();
        self.names.or_insert_with(path.clone(), || through);
        Ok((path, bytes))
    }
}

/// The value of a string literal.
pub fn string(tree: &TokenTree) -> Option<String> {
    let TokenTree::Literal(literal) = tree else { return None };
    let syn::Lit::Str(text) = syn::Lit::new(literal.clone()) else { return None };
    Some(text.value())
}

/// Every token but the brackets. No depth of brackets can overflow the stack.
pub fn leaves(input: &TokenStream) -> impl Iterator<Item = TokenTree> {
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
