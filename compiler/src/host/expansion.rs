//! What a spec expands to, and its form in the cache.

use timing_spec_model::collections::Consume;

use super::Cache;
use super::list::{fields, pack, unpack};
use crate::Compiled;
use crate::diagnostic::{Code, Diagnostic, Label, Span};
use crate::emit::{picture, rust};
use crate::syntax::Body;

/// All that the macro needs for one spec.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expansion {
    /// The module. After an error it has the API and no more.
    pub code: String,
    /// Errors and warnings.
    pub diagnostics: Vec<Diagnostic>,
}

impl Expansion {
    /// The expansion of a spec that was just compiled.
    pub fn new(compiled: &Compiled) -> Expansion {
        let code = match compiled.accepted() {
            Some(design) => rust::module(design, &picture::rustdoc(&compiled.spec)),
            None => rust::outline(&compiled.spec.interface),
        };
        Expansion { code, diagnostics: compiled.diagnostics.clone() }
    }

    /// The expansion of the spec at `index`, if the cache has it.
    pub fn load(cache: &mut Cache, body: &Body, index: usize) -> Option<Expansion> {
        let entry = cache.get(&body.key(index))?;
        let [code, diagnostics] = fields(&entry)?;
        let tokens = KeyTokens::new(body, index);
        let diagnostics = unpack(diagnostics)?.into_iter().map(|text| tokens.read(text));
        Some(Expansion { code: code.to_owned(), diagnostics: diagnostics.collect_some()? })
    }

    /// Puts it into the cache, for [`Expansion::load`].
    pub fn store(&self, cache: &mut Cache, body: &Body, index: usize) -> std::io::Result<()> {
        let tokens = KeyTokens::new(body, index);
        let diagnostics = pack(self.diagnostics.iter().map(|diagnostic| tokens.write(diagnostic)));
        cache.put(&body.key(index), &pack([&self.code, &diagnostics]))
    }
}

/// The tokens of a spec's key, ascending. A place among them means the same in any body that has
/// that key, wherever the spec has moved to.
struct KeyTokens(Vec<u32>);

impl KeyTokens {
    fn new(body: &Body, index: usize) -> KeyTokens {
        KeyTokens(
            body.key_tokens(index).into_iter().flatten().map(|token| token as u32).collect_vec(),
        )
    }

    fn write(&self, diagnostic: &Diagnostic) -> String {
        let Diagnostic { code, message, span, offset, labels, notes, help } = diagnostic;
        // A token outside the key makes an entry that cannot be read, and so a miss.
        let place = |token| self.0.binary_search(&token).map_or(String::new(), |i| i.to_string());
        let label = |span: &Span, text: &str| pack([&place(span.first), &place(span.last), text]);
        pack([
            code.name().to_owned(),
            label(span, message),
            offset.map_or(String::new(), |offset| offset.to_string()),
            pack(labels.iter().map(|Label { span, message }| label(span, message))),
            pack(notes),
            pack(help),
        ])
    }

    fn read(&self, packed: &str) -> Option<Diagnostic> {
        let token = |place: &str| self.0.get(place.parse::<usize>().ok()?).copied();
        let label = |packed| {
            let [first, last, message] = fields(packed)?;
            let span = Span { first: token(first)?, last: token(last)? };
            Some(Label { span, message: message.to_owned() })
        };
        let texts = |packed| Some(unpack(packed)?.into_iter().map(str::to_owned).collect_vec());
        let [code, main, offset, labels, notes, help] = fields(packed)?;
        let Label { span, message } = label(main)?;
        Some(Diagnostic {
            code: Code::ALL.into_iter().find(|known| known.name() == code)?,
            message,
            span,
            offset: offset.parse().ok(),
            labels: unpack(labels)?.into_iter().map(label).collect_some()?,
            notes: texts(notes)?,
            help: texts(help)?,
        })
    }
}
