//! Indented Rust text.

/// The traits that every generated type has.
pub const DERIVE: &str = "#[derive(Clone, Copy, PartialEq, Eq, Hash)]";

/// The width at which lists wrap, indentation apart.
const WIDTH: usize = 88;

/// Rust source under construction.
#[derive(Default)]
pub struct Code {
    text: String,
    depth: usize,
}

impl Code {
    /// Adds one or more lines at the current depth.
    pub fn line(&mut self, lines: &str) {
        for line in lines.split('\n') {
            if !line.is_empty() {
                self.text.push_str(&"    ".repeat(self.depth));
                self.text.push_str(line);
            }
            self.text.push('\n');
        }
    }

    /// Sets two items apart.
    pub fn blank(&mut self) {
        self.text.push('\n');
    }

    /// Adds `header { body }`.
    pub fn block(&mut self, header: &str, body: impl FnOnce(&mut Code)) {
        self.open_block(header);
        body(self);
        self.close("}");
    }

    /// Adds `body`, indented between two lines.
    pub fn between(&mut self, open: &str, close: &str, body: impl FnOnce(&mut Code)) {
        self.open(open);
        body(self);
        self.close(close);
    }

    fn open_block(&mut self, header: &str) {
        self.open(&format!("{header} {{"));
    }

    fn open(&mut self, line: &str) {
        self.line(line);
        self.depth += 1;
    }

    fn close(&mut self, line: &str) {
        self.depth -= 1;
        self.line(line);
    }

    /// Adds `body`, one level deeper.
    pub fn indented(&mut self, body: impl FnOnce(&mut Code)) {
        self.depth += 1;
        body(self);
        self.depth -= 1;
    }

    /// Adds items with a separator between them: on one line if they fit, else wrapped.
    pub fn list(&mut self, open: &str, items: &[String], separator: &str, close: &str) {
        let joined = items.join(&format!("{separator} "));
        if open.len() + joined.len() + close.len() <= WIDTH {
            return self.line(&format!("{open}{joined}{close}"));
        }
        self.between(open.trim_end(), close.trim_start(), |code| {
            let mut line = String::new();
            for item in items {
                if !line.is_empty() {
                    line.push_str(separator);
                    if line.len() + item.len() > WIDTH {
                        code.line(&std::mem::take(&mut line));
                    } else {
                        line.push(' ');
                    }
                }
                line.push_str(item);
            }
            code.line(&line);
        });
    }

    /// Adds a doc comment, whatever its characters.
    pub fn docs(&mut self, text: &str) {
        // A comment may hold no bare carriage return, and no mark of text direction.
        let needs_escape = |c: char| {
            c.is_control() || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
        };
        for line in text.split('\n') {
            if line.contains(needs_escape) {
                self.line(&format!("#[doc = {:?}]", format!(" {line}")));
            } else {
                self.line(format!("/// {line}").trim_end());
            }
        }
    }

    /// Adds the user's doc comment, or `fallback` if there is none.
    pub fn docs_or(&mut self, text: &str, fallback: &str) {
        self.docs(if text.trim().is_empty() { fallback } else { text });
    }

    pub fn finish(self) -> String {
        self.text
    }
}

/// Joins terms with `|` or `&`. Long lists nest as a balanced tree, since rustc recurses over them.
pub fn joined(terms: &[String], operator: char, if_none: &str) -> String {
    match terms.len() {
        0 => if_none.to_owned(),
        1..=32 => terms.join(&format!(" {operator} ")),
        count => {
            let halves = [&terms[..count / 2], &terms[count / 2..]];
            let [left, right] = halves.map(|half| joined(half, operator, if_none));
            format!("({left})\n    {operator} ({right})")
        }
    }
}

/// `name`, marked as unused if it is.
pub fn parameter(name: &str, used: bool) -> String {
    format!("{}{name}", if used { "" } else { "_" })
}

/// A number, with its digits in threes if it has more than four.
pub fn grouped(number: impl Into<i64>) -> String {
    let number: i64 = number.into();
    if number.unsigned_abs() < 10_000 { number.to_string() } else { thousands(number) }
}

fn thousands(number: i64) -> String {
    match number.unsigned_abs() {
        ..1000 => number.to_string(),
        size => format!("{}_{:03}", thousands(number / 1000), size % 1000),
    }
}
