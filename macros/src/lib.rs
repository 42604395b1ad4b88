//! The procedural macro behind `timing-spec`. Use it through that crate's `timing_spec!`.

mod caller;
mod includes;
mod report;

use std::path::PathBuf;
use std::sync::{Mutex, Once, PoisonError};

use includes::Includes;
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::quote;
use report::Reporter;
use timing_spec_compiler::collections::{Consume, PushAll, Set};
use timing_spec_compiler::diagnostic::Diagnostic;
use timing_spec_compiler::emit::rust;
use timing_spec_compiler::host::{Cache, Expansion, advice};
use timing_spec_compiler::interface::module_name;
use timing_spec_compiler::syntax::Body;
use timing_spec_compiler::verification::verification;
use timing_spec_compiler::{Goal, compile};

/// Takes `$crate`, and then the body of a `timing_spec!`.
#[doc(hidden)]
#[proc_macro]
pub fn expand(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    // The front end switches a global of `proc-macro2`, and an editor expands on many threads.
    static LOCK: Mutex<()> = Mutex::new(());
    let _one_at_a_time = LOCK.lock().unwrap_or_else(PoisonError::into_inner);

    let mut trees = TokenStream::from(input).into_iter();
    let Some(runtime) = trees.next() else { return proc_macro::TokenStream::new() };
    let root = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_else(|| ".".into()));
    let input: TokenStream = trees.collect();
    let file = caller::file(&input, &root).unwrap_or_else(|| root.join("Cargo.toml"));
    let mut includes = Includes::new(&root);
    let (body, spans) = Body::from_macro(input.clone(), &file, &mut includes);

    let reporter =
        Reporter { body: &body, spans: &spans, input: &input, includes: &includes, root: &root };
    let mut output: TokenStream = body.errors.iter().map(|error| reporter.report(error)).collect();
    let mut modules = Set::new();
    for (index, (name, _)) in body.specs().enumerate() {
        let Expansion { mut code, mut diagnostics } = expansion(&body, index);
        let compiles = body.errors.is_empty() && !diagnostics.iter().any(Diagnostic::is_error);
        if cfg!(feature = "verify") && compiles {
            match verification(&body, index) {
                Ok(needed) => code = rust::for_verifier(&code, &needed),
                Err(errors) => diagnostics.push_all(errors),
            }
        }
        output.extend(diagnostics.iter().map(|diagnostic| reporter.report(diagnostic)));
        // Two specs of one name are an error of the body, which rustc need not repeat.
        if modules.insert(module_name(name)) || body.errors.is_empty() {
            output.extend(module(&code, &runtime));
        }
    }
    output.extend(includes.tracking());
    output.into()
}

/// What the build script left for a spec, or else the same from the compiler.
fn expansion(body: &Body, index: usize) -> Expansion {
    let cache = Cache::of_package().filter(|_| body.errors.is_empty());
    cache.and_then(|mut cache| Expansion::load(&mut cache, body, index)).unwrap_or_else(|| {
        let compiled = compile(body, index, &Goal::Build.into());
        if let Some(advice) = advice(&compiled) {
            // Not a warning, which `deny(warnings)` would turn into an error.
            static ONCE: Once = Once::new();
            ONCE.call_once(|| eprintln!("note: {advice}"));
        }
        Expansion::new(&compiled)
    })
}

/// The tokens of a module. Its body begins `use ::timing_spec`, and `runtime` replaces that path.
fn module(code: &str, runtime: &TokenTree) -> TokenStream {
    let tokens = match code.parse::<TokenStream>() {
        Ok(tokens) => tokens.into_iter(),
        Err(error) => return syn::Error::from(error).into_compile_error(),
    };
    let linked = tokens.map(|tree| match tree {
        TokenTree::Group(body) if body.delimiter() == Delimiter::Brace => {
            let rest =
                body.stream().into_iter().skip(quote!(use ::timing_spec).into_iter().tally());
            Group::new(Delimiter::Brace, quote!(use #runtime #(#rest)*)).into()
        }
        other => other,
    });
    linked.collect()
}
