//! Diagnostics, as tokens that make rustc show them in the right place.

use std::path::Path;

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};
use timing_spec_compiler::diagnostic::{Diagnostic, Span};
use timing_spec_compiler::host::place;
use timing_spec_compiler::syntax::Body;

use crate::includes::Includes;

/// What it takes to find the user's tokens.
pub struct Reporter<'a> {
    pub body: &'a Body,
    /// Of each token in `input`.
    pub spans: &'a [proc_macro2::Span],
    pub input: &'a TokenStream,
    pub includes: &'a Includes,
    pub root: &'a Path,
}

impl Reporter<'_> {
    /// Stable Rust gives a macro's message one place, so each label is a message of its own.
    pub fn report(&self, diagnostic: &Diagnostic) -> TokenStream {
        let mut text = diagnostic.text();
        if diagnostic.is_error() {
            let labels =
                diagnostic.labels.iter().map(|label| self.error(label.span, &label.message));
            return [self.error(diagnostic.span, &text)].into_iter().chain(labels).collect();
        }
        for label in &diagnostic.labels {
            text += &format!("\nnote: {}{}", self.prefix(label.span), label.message);
        }
        self.warning(diagnostic.span, &diagnostic.code.name().replace('-', "_"), &text)
    }

    fn error(&self, span: Span, text: &str) -> TokenStream {
        let ([first, last], text) = self.placed(span, text);
        // rustc underlines from the first token of the call to its last.
        let mut message = proc_macro2::Literal::string(&text);
        message.set_span(last);
        let arguments = quote_spanned!(last=> { #message });
        quote_spanned!(first=> ::core::compile_error! #arguments)
    }

    /// The only warning that a macro can word is that of a deprecated item.
    fn warning(&self, span: Span, code: &str, text: &str) -> TokenStream {
        let ([first, _], text) = self.placed(span, text);
        let item = Ident::new(code, proc_macro2::Span::call_site());
        let used = Ident::new(code, first);
        quote! {
            const _: () = {
                #[deprecated(note = #text)]
                const fn #item() {}
                #used();
            };
        }
    }

    /// The first and last token to point at, and the text to show there. For a place in an included
    /// file, those are the file's name, and a text that quotes the line.
    fn placed(&self, span: Span, text: &str) -> ([proc_macro2::Span; 2], String) {
        let or_call = |span: Option<_>| span.unwrap_or_else(proc_macro2::Span::call_site);
        let Some(location) = self.body.sources.locate(span) else {
            let ends = [span.first, span.last].map(|token| self.spans.get(token as usize).copied());
            return ([ends[0], ends[1].or(ends[0])].map(or_call), text.to_owned());
        };
        let name = or_call(self.includes.span(&location.file.path, self.input));
        let (line, _) = location.line_and_column();
        let quoted = location.file.text.lines().nth(line - 1).unwrap_or_default().trim();
        let quoted: String = quoted.chars().take(200).collect();
        ([name; 2], format!("{text}\n--> {}{quoted}", self.prefix(span)))
    }

    /// `path:line:column: `, in an included file.
    fn prefix(&self, span: Span) -> String {
        place(self.body, span, self.root).map_or(String::new(), |place| place + ": ")
    }
}
