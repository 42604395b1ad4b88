//! An `.lhrs` file in our syntax.

use std::ops::Range;

use heck::ToUpperCamelCase;
use timing_spec_model::collections::{Consume, HashMap, HashSet};

use super::Converted;
use super::lex::Token;
use super::parse::{Body, Document, Heading, Item, Row, Tokens};

/// `stem` names the spec if the file does not.
pub fn document<'a>(document: &Document<'a>, comments: Tokens<'a>, stem: &str) -> Converted {
    let mut writer = Writer { comments, ..Writer::default() };
    for (_, item) in &document.items {
        match item {
            Item::Signals(_, names) => writer.signals.extend(names.iter().map(|name| name.text)),
            Item::Constant(name, _) => writer.constants.extend([name.text]),
            _ => {}
        }
    }
    if let Some(keyword) = document.spec {
        let origin = document.name.unwrap_or(keyword);
        let name = document.name.map_or(stem, |name| name.text).to_upper_camel_case();
        let prefix = if name.starts_with(char::is_alphabetic) { "" } else { "Spec" };
        writer.line(origin);
        writer.put(&format!("pub spec {prefix}{name} {{"), origin.bytes());
        writer.depth = 1;
    }
    let mut last = None;
    for (keyword, item) in &document.items {
        // A definition is a paragraph, and so are the interface and the statements of `main`.
        let paragraph = match item {
            Item::Definition(..) | Item::Template(..) => keyword.start,
            _ => usize::MAX - usize::from(matches!(keyword.text, "assume" | "req")),
        };
        if last.replace(paragraph).is_some_and(|last| last != paragraph) {
            writer.out.text.push('\n');
        }
        writer.item(*keyword, item);
    }
    writer.comments_before(usize::MAX);
    if document.spec.is_some() {
        writer.out.text += "\n}";
    }
    writer.out.text.push('\n');
    writer.out
}

#[derive(Default)]
struct Writer<'a> {
    out: Converted,
    /// Those that are still to be written.
    comments: Tokens<'a>,
    signals: HashSet<&'a str>,
    constants: HashSet<&'a str>,
    /// How many statements each keyword has started.
    statements: HashMap<&'a str, usize>,
    depth: usize,
}

fn extent(tokens: Tokens<'_>) -> Range<usize> {
    tokens[0].start..tokens[tokens.len() - 1].bytes().end
}

impl<'a> Writer<'a> {
    /// Adds text that stands for some bytes of the file.
    fn put(&mut self, text: &str, origin: Range<usize>) {
        self.out.origins.push((self.out.text.len(), origin));
        self.glue(text);
    }

    /// Adds text that belongs with what is before it.
    fn glue(&mut self, text: &str) {
        self.out.text += text;
    }

    fn copy(&mut self, token: Token<'_>) {
        self.put(token.text, token.bytes());
    }

    fn new_line(&mut self) {
        if !self.out.text.is_empty() {
            self.out.text.push('\n');
        }
        self.glue(&"    ".repeat(self.depth));
    }

    fn comments_before(&mut self, offset: usize) {
        let (due, later) =
            self.comments.split_at(self.comments.partition_point(|c| c.start < offset));
        self.comments = later;
        for line in due.iter().flat_map(|comment| comment.text.trim().lines()) {
            self.new_line();
            self.glue(format!("// {}", line.trim()).trim_end());
        }
    }

    /// Starts the line for what starts with `first`.
    fn line(&mut self, first: Token<'_>) {
        self.comments_before(first.start);
        self.new_line();
    }

    fn names(&mut self, names: &[Token<'_>]) {
        for (index, name) in names.iter().enumerate() {
            self.glue(if index == 0 { "" } else { ", " });
            self.copy(*name);
        }
    }

    fn item(&mut self, keyword: Token<'a>, item: &Item<'a>) {
        self.line(keyword);
        match item {
            Item::Signals(role, names) => {
                self.put(&format!("{} ", role.keyword()), keyword.bytes());
                self.names(names);
            }
            Item::Constant(name, value) => {
                self.put(&format!("const {} = ", name.text), name.bytes());
                self.formula(value, false);
            }
            Item::Statement(formula) => {
                let number = self.statements.or_insert(keyword.text, 0);
                *number += 1;
                let kind = match keyword.text {
                    "req" => "require",
                    "softreq" => "prefer",
                    _ => "assume",
                };
                let start = format!("{kind} {}_{number}: ", keyword.text);
                self.put(&start, keyword.start..extent(formula).end);
                self.formula(formula, kind == "prefer");
            }
            Item::Definition(heading, body) => {
                self.heading(heading);
                self.body(heading, body);
            }
            Item::Template(heading, operator, operands) => {
                self.heading(heading);
                self.put(&format!("{}(", operator.keyword()), heading.name.bytes());
                self.depth += 1;
                for (index, (heading, body)) in operands.iter().enumerate() {
                    self.line(heading.name);
                    if let Some(before) = index.checked_sub(1) {
                        self.put(
                            &format!("{} ", operator.separators()[before]),
                            heading.name.bytes(),
                        );
                    }
                    self.body(heading, body);
                }
                self.depth -= 1;
                self.new_line();
                self.glue(")");
            }
        }
        self.glue(";");
    }

    fn heading(&mut self, Heading { name, parameters }: &Heading<'_>) {
        self.put(&format!("def {}", name.text), name.bytes());
        if let Some(parameters) = parameters {
            self.glue("(");
            self.names(parameters);
            self.glue(")");
        }
        self.glue(" = ");
    }

    fn body(&mut self, heading: &Heading<'_>, body: &Body<'a>) {
        match body {
            Body::Formulas(formulas) if formulas.len() == 1 => self.formula(formulas[0], false),
            Body::Formulas(formulas) => {
                for (index, formula) in formulas.iter().enumerate() {
                    self.put(if index == 0 { "(" } else { " && (" }, formula[0].bytes());
                    self.formula(formula, false);
                    self.glue(")");
                }
            }
            Body::Diagram(rows) => {
                self.put("diagram {", heading.name.bytes());
                self.depth += 1;
                for row in rows {
                    self.row(row);
                }
                self.depth -= 1;
                self.new_line();
                self.glue("}");
            }
        }
    }

    fn row(&mut self, row: &Row<'a>) {
        match row {
            Row::Waveform { subject, cells } => {
                self.line(subject[0]);
                match subject[0].text {
                    "@" => self.put("_", extent(subject)),
                    _ => self.formula(subject, false),
                }
                let drawn = cells.iter().map(|cell| cell.text).collect_vec().concat();
                self.put(&format!(": {drawn:?};"), extent(cells));
            }
            Row::Sync { keyword, from, to, bounds } => {
                // With no bound, the markers must still be in order.
                let zero = [Token { text: "0", start: keyword.start }];
                let in_order = bounds.is_empty().then_some((">=", &zero[..]));
                for (comparison, bound) in bounds.iter().copied().chain(in_order) {
                    self.line(*keyword);
                    self.put(&format!("{} - ", to.text), to.bytes());
                    self.put(&format!("{} {comparison} ", from.text), from.bytes());
                    self.formula(bound, false);
                    self.glue(";");
                }
            }
        }
    }

    /// Copies a formula, with one space wherever it has any. `past` turns `Y` into `prev`.
    fn formula(&mut self, tokens: &[Token<'_>], past: bool) {
        for (index, &token) in tokens.iter().enumerate() {
            if index > 0 && tokens[index - 1].bytes().end < token.start {
                self.glue(" ");
            }
            let binds = matches!(&tokens[index + 1..], [name, next, ..] if name.is_name() && matches!(next.text, "." | ","));
            match token.text {
                "ex" if binds => self.put("exists", token.bytes()),
                "all" if binds => self.put("forall", token.bytes()),
                name if past => {
                    let steps = self.steps_back(name);
                    let text = ["prev(".repeat(steps), name[steps..].to_owned(), ")".repeat(steps)];
                    self.put(&text.concat(), token.bytes());
                }
                _ => self.copy(token),
            }
        }
    }

    /// The fewest `Y` at the start of a word that leave the name of a signal.
    fn steps_back(&self, word: &str) -> usize {
        let most = word
            .bytes()
            .take(timing_spec_model::limits::NESTING)
            .take_while(|&byte| byte == b'Y')
            .tally();
        let found = (0..=most).find(|&steps| self.signals.contains(&word[steps..]));
        found.filter(|_| !self.constants.contains(word)).unwrap_or(0)
    }
}
