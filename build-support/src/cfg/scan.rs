//! Finds the conditions in one Rust file, from its tokens alone.
//!
//! An attribute is taken to reach up to the next `;` or pair of braces. That covers all of an item
//! in which a `timing_spec!` or a `mod` can stand.

use std::ops::Range;
use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use timing_spec_compiler::collections::PushAll;

use super::options::{is_sign, separated, string};
use super::{Condition, Odds, Options};

/// What a file holds, under which conditions of its own.
#[derive(Default)]
pub struct Scan {
    /// The bytes of each `timing_spec!`'s brackets.
    pub calls: Vec<(Range<usize>, Condition)>,
    pub children: Vec<Child>,
}

/// A file that `mod name;` or `include!` may bring in.
pub struct Child {
    pub path: PathBuf,
    /// Whether the path starts in the folder of the file's module, not in that of the file.
    pub nested: bool,
    pub condition: Condition,
}

/// What the attributes of an item say.
#[derive(Clone)]
struct Item {
    condition: Condition,
    /// Each `#[path]`, and when it applies.
    paths: Vec<(String, Condition)>,
}

/// The tokens between two brackets, which are still to be read.
struct Block {
    tokens: TokenStream,
    condition: Condition,
    /// The inline modules around it.
    folder: PathBuf,
    /// Whether it is the arms of a `cfg_select!`.
    selects: bool,
}

/// Nothing, if the text is no Rust tokens.
pub fn scan(text: &str, options: &Options) -> Scan {
    let mut scanner = Scanner { options, found: Scan::default(), blocks: Vec::new() };
    let (tokens, condition) = (text.parse().unwrap_or_default(), Odds::Always.into());
    scanner.blocks.push(Block { tokens, condition, folder: PathBuf::new(), selects: false });
    while let Some(block) = scanner.blocks.pop() {
        scanner.block(block);
    }
    scanner.found
}

struct Scanner<'a> {
    options: &'a Options,
    found: Scan,
    blocks: Vec<Block>,
}

impl Scanner<'_> {
    fn block(&mut self, Block { tokens, condition, folder, selects }: Block) {
        let trees: Vec<TokenTree> = tokens.into_iter().collect();
        let mut outer = Item { condition, paths: Vec::new() };
        let mut item = outer.clone();
        // Where the item starts, and whether an earlier arm of a choice is taken.
        let (mut start, mut taken) = (0, Condition::from(Odds::Never));
        for (index, tree) in trees.iter().enumerate() {
            let before = &trees[start..index];
            match tree {
                TokenTree::Group(group) if ends_with(before, &["#", "!"]) => {
                    self.attribute(&trees_of(group), Odds::Always.into(), &mut outer);
                    item = outer.clone();
                }
                TokenTree::Group(group) if ends_with(before, &["#"]) => {
                    self.attribute(&trees_of(group), Odds::Always.into(), &mut item);
                }
                TokenTree::Group(group) => {
                    let braces = group.delimiter() == Delimiter::Brace;
                    if selects && let Some(arrow) = before.iter().position(|t| is_sign(t, '>')) {
                        let own = self.arm(&before[..arrow.saturating_sub(1)]);
                        item.condition = item.condition.min(own);
                    } else if !before.first().is_some_and(|first| is(first, "else")) && !selects {
                        // `cfg_if!` chains its arms with `else`.
                        taken = Odds::Never.into();
                    }
                    self.group(group, before, item.condition.clone().min(!taken.clone()), &folder);
                    if braces {
                        let arm = selects || before.iter().take(3).any(|t| is_sign(t, '#'));
                        taken = if arm { taken.max(item.condition) } else { Odds::Never.into() };
                        (start, item) = (index + 1, outer.clone());
                    }
                }
                _ if is_sign(tree, ';') => {
                    if let [.., keyword, name] = before
                        && is(keyword, "mod")
                    {
                        self.module(&unraw(name), &item, &folder);
                    }
                    (start, item) = (index + 1, outer.clone());
                }
                _ => {}
            }
        }
    }

    /// The predicate of an arm of `cfg_select!`.
    fn arm(&self, trees: &[TokenTree]) -> Condition {
        match separated(trees).last().unwrap_or_default() {
            [wildcard] if is(wildcard, "_") => Odds::Always.into(),
            predicate => self.options.evaluate(predicate),
        }
    }

    /// Reads an attribute that is there under the condition `applies`.
    fn attribute(&self, trees: &[TokenTree], applies: Condition, item: &mut Item) {
        let mut pending = vec![(trees.to_vec(), applies)];
        while let Some((trees, applies)) = pending.pop() {
            match &trees[..] {
                [name, TokenTree::Group(predicate)] if is(name, "cfg") => {
                    let predicate = trees_of(predicate);
                    let holds = self.options.evaluate(separated(&predicate).next().unwrap_or(&[]));
                    item.condition = item.condition.clone().min(holds.max(!applies));
                }
                [name, TokenTree::Group(list)] if is(name, "cfg_attr") => {
                    let list = trees_of(list);
                    let mut parts = separated(&list);
                    let applies = applies.min(self.options.evaluate(parts.next().unwrap_or(&[])));
                    pending.push_all(parts.map(|part| (part.to_vec(), applies.clone())));
                }
                [name, _, path] if is(name, "path") => {
                    item.paths.push_all(string(path).map(|path| (path, applies)));
                }
                _ => {}
            }
        }
    }

    fn group(&mut self, group: &Group, before: &[TokenTree], condition: Condition, folder: &Path) {
        if ends_with(before, &["timing_spec", "!"]) {
            self.found.calls.push((group.span().byte_range(), condition));
        } else if ends_with(before, &["include", "!"]) {
            let path = trees_of(group).first().and_then(string).map(PathBuf::from);
            self.found.children.push_all(path.map(|path| Child { path, nested: false, condition }));
        } else {
            let folder = match before {
                [.., keyword, name] if is(keyword, "mod") => folder.join(unraw(name)),
                _ => folder.to_owned(),
            };
            let selects = ends_with(before, &["cfg_select", "!"]);
            self.blocks.push(Block { tokens: group.stream(), condition, folder, selects });
        }
    }

    /// `mod name;` is the first `#[path]` that applies, or else goes by its name.
    fn module(&mut self, name: &str, item: &Item, folder: &Path) {
        let mut rest = item.condition.clone();
        let nested = folder.file_name().is_some();
        for (path, applies) in &item.paths {
            let condition = rest.clone().min(applies.clone());
            self.found.children.push(Child { path: folder.join(path), nested, condition });
            rest = rest.min(!applies.clone());
        }
        for path in [folder.join(format!("{name}.rs")), folder.join(name).join("mod.rs")] {
            self.found.children.push(Child { path, nested: true, condition: rest.clone() });
        }
    }
}

fn trees_of(group: &Group) -> Vec<TokenTree> {
    group.stream().into_iter().collect()
}

fn is(tree: &TokenTree, text: &str) -> bool {
    match tree {
        TokenTree::Ident(word) => word == text,
        TokenTree::Punct(sign) => text.chars().eq([sign.as_char()]),
        _ => false,
    }
}

fn ends_with(trees: &[TokenTree], texts: &[&str]) -> bool {
    trees.len() >= texts.len() && trees.iter().rev().zip(texts.iter().rev()).all(|(a, b)| is(a, b))
}

fn unraw(name: &TokenTree) -> String {
    name.to_string().trim_start_matches("r#").to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scanned(text: &str) -> Scan {
        scan(text, &Options::with(&[("unix", "")]))
    }

    #[test]
    fn a_call_has_the_conditions_of_all_around_it() {
        let text = "
            #[cfg(windows)] timing_spec! { off } timing_spec! { on }
            #[cfg(windows)] #[inline] ::timing_spec::timing_spec!(off); timing_spec!(on);
            #[cfg(windows)] pub(crate) fn f<A, B>(a: [u8; 1]) -> () { timing_spec! { off } }
            #[cfg(unix)] mod a { timing_spec! { on } #[cfg(not(unix))] timing_spec! { off } }
            mod b { #![cfg(windows)] use c; impl X { fn f() { timing_spec! { off } } } }
            struct S { #[cfg(windows)] a: u8 } timing_spec! { on }
            #[cfg_attr(unix, inline, cfg(windows))] timing_spec! { off }
            #[cfg_attr(windows, cfg(windows))] timing_spec! { on }
            fn g() { if a { timing_spec! { on } } else if b {} else { timing_spec! { on } } }
            cfg_if! {
                if #[cfg(windows)] { timing_spec! { off } }
                else if #[cfg(unix)] { timing_spec! { on } }
                else { timing_spec! { off } }
            }
            cfg_select! {
                any(windows) => { timing_spec! { off } }
                all(unix) => { timing_spec! { on } },
                _ => { timing_spec! { off } }
            }";
        let calls = scanned(text).calls;
        assert_eq!(calls.len(), text.matches("timing_spec!").count());
        for (bytes, condition) in calls {
            let expected =
                if text[bytes.clone()].contains("on") { Odds::Always } else { Odds::Never };
            assert_eq!(condition.odds, expected, "{}", &text[..bytes.end]);
        }
    }

    #[test]
    fn a_module_is_where_its_attributes_say() {
        let text = r#"
            #[cfg_attr(windows, path = "w.rs")] #[cfg_attr(unix, path = "u.rs")] mod os;
            #[cfg(windows)] include!("i.rs");
            mod outer { pub mod r#type; }"#;
        let children = scanned(text).children;
        let compiled = children.iter().filter(|child| child.condition.odds == Odds::Always);
        let paths: Vec<_> = compiled.map(|child| child.path.clone()).collect();
        assert_eq!(paths, ["u.rs", "outer/type.rs", "outer/type/mod.rs"].map(PathBuf::from));
        assert_eq!(children.len(), 7);
    }
}
