//! A reader of JSON5.
//!
//! Every user of the macro compiles this crate. The `json5` crate would add four crates to their
//! clean build, `serde` among them (5 s of processor time in the dev profile), and its values
//! would not know their lines, which the messages need.

use timing_spec_model::collections::Consume;

use super::Refusal;

/// Arrays and objects may nest this deep.
const DEEPEST: usize = 64;

/// A value, and the line on which it starts.
#[derive(Debug, PartialEq)]
pub struct Json {
    pub value: Value,
    pub line: usize,
}

#[derive(Debug, PartialEq)]
pub enum Value {
    Null,
    Bool(bool),
    Number(f64),
    String(String),
    Array(Vec<Json>),
    Object(Vec<(String, Json)>),
}

impl Json {
    /// The keys of an object.
    pub fn keys(&self) -> impl Iterator<Item = &str> {
        let members = if let Value::Object(members) = &self.value { &members[..] } else { &[] };
        members.iter().map(|(key, _)| key.as_str())
    }

    /// The member `key` of an object, unless it is null. Of a repeated key the last counts.
    pub fn get(&self, key: &str) -> Option<&Json> {
        let Value::Object(members) = &self.value else { return None };
        let (_, member) = members.iter().rfind(|(name, _)| name == key)?;
        (member.value != Value::Null).then_some(member)
    }
}

/// Reads a whole file.
pub fn parse(text: &str) -> Result<Json, Refusal> {
    let mut reader = Reader { rest: text, line: 1 };
    if reader.peek()?.is_none() {
        return Err(Refusal::new(1, "the file is empty"));
    }
    let json = reader.value(0)?;
    // WaveDrom's editor runs the text as JavaScript, which allows this.
    reader.eat(';')?;
    match reader.peek()? {
        None => Ok(json),
        Some(_) => Err(reader.expected("the end of the file")),
    }
}

struct Reader<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Reader<'a> {
    fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.line += taken.matches('\n').tally();
        self.rest = rest;
        taken
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|character| !wanted(character)).unwrap_or(self.rest.len()))
    }

    fn next(&mut self) -> Option<char> {
        let character = self.rest.chars().next()?;
        self.take(character.len_utf8());
        Some(character)
    }

    /// The next character after any space and comments.
    fn peek(&mut self) -> Result<Option<char>, Refusal> {
        loop {
            self.take_while(|character| character.is_whitespace() || character == '\u{FEFF}');
            if self.rest.starts_with("//") {
                self.take_while(|character| !matches!(character, '\n' | '\u{2028}' | '\u{2029}'));
            } else if let Some(comment) = self.rest.strip_prefix("/*") {
                let unclosed = || Refusal::new(self.line, "this comment is never closed");
                self.take(comment.find("*/").ok_or_else(unclosed)? + "/**/".len());
            } else {
                return Ok(self.rest.chars().next());
            }
        }
    }

    fn eat(&mut self, wanted: char) -> Result<bool, Refusal> {
        Ok(self.peek()? == Some(wanted) && self.next().is_some())
    }

    fn expected(&self, what: &str) -> Refusal {
        if self.is_at_script() {
            let code: String = self.rest.chars().take_while(|&c| c != '\n').take(20).collect();
            let cause = format!("`{}` is JavaScript, which WaveDrom's editor runs", code.trim());
            return Refusal::new(self.line, format!("{cause}: write out what it gives, as JSON5"));
        }
        let found = match self.rest.chars().next() {
            None => "the end of the file".into(),
            Some(quote @ ('‘' | '’' | '“' | '”' | '„')) => {
                format!("the typographic quote `{quote}`: write `'` or `\"`")
            }
            Some(_) => {
                let word = self.rest.chars().take_while(|character| !character.is_whitespace());
                format!("`{}`", word.take(20).collect::<String>())
            }
        };
        Refusal::new(self.line, format!("this is not JSON5: expected {what}, found {found}"))
    }

    /// Whether what comes next is an operator, a call, a template or a declaration.
    fn is_at_script(&self) -> bool {
        let rest = self.rest.trim_start_matches(|c: char| c.is_alphanumeric() || "_$".contains(c));
        let word = &self.rest[..self.rest.len() - rest.len()];
        ["const", "function", "let", "new", "var"].contains(&word)
            || rest.trim_start().starts_with(['+', '*', '.', '(', '`', '?', '='])
    }

    fn value(&mut self, depth: usize) -> Result<Json, Refusal> {
        let first = self.peek()?;
        let line = self.line;
        if depth > DEEPEST {
            return Err(Refusal::new(line, format!("brackets nest more than {DEEPEST} deep")));
        }
        let value = match first {
            Some('[') => Value::Array(self.list(']', |reader| reader.value(depth + 1))?),
            Some('{') => Value::Object(self.list('}', |reader| reader.member(depth + 1))?),
            Some('"' | '\'') => Value::String(self.string()?),
            _ => self.word()?,
        };
        Ok(Json { value, line })
    }

    /// The items between the bracket that comes next and `close`.
    fn list<T>(
        &mut self,
        close: char,
        item: impl Fn(&mut Self) -> Result<T, Refusal>,
    ) -> Result<Vec<T>, Refusal> {
        self.next();
        let mut items = Vec::new();
        while !self.eat(close)? {
            items.push(item(self)?);
            if !self.eat(',')? && self.peek()? != Some(close) {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }

    fn member(&mut self, depth: usize) -> Result<(String, Json), Refusal> {
        let in_key = |character: char| character.is_alphanumeric() || "_$".contains(character);
        let key = match self.peek()? {
            Some('"' | '\'') => self.string()?,
            Some(first) if in_key(first) => self.take_while(in_key).into(),
            _ => return Err(self.expected("a key")),
        };
        if !self.eat(':')? {
            return Err(self.expected(&format!("`:` after `{key}`")));
        }
        Ok((key, self.value(depth)?))
    }

    /// A number, or a value that is spelt as a word.
    fn word(&mut self) -> Result<Value, Refusal> {
        let in_word = |character: char| character.is_alphanumeric() || "+-.".contains(character);
        let word = self.rest.split(|character| !in_word(character)).next().unwrap_or_default();
        let value = match word {
            "null" => Value::Null,
            "true" | "false" => Value::Bool(word == "true"),
            _ => Value::Number(number(word).ok_or_else(|| self.expected("a value"))?),
        };
        self.take(word.len());
        Ok(value)
    }

    fn string(&mut self) -> Result<String, Refusal> {
        let (line, quote) = (self.line, self.next());
        // Escapes give UTF-16 units, two of which may make one character.
        let mut units = Vec::new();
        loop {
            let character = match self.next() {
                None | Some('\n') => return Err(Refusal::new(line, "this string is never closed")),
                end if end == quote => return Ok(String::from_utf16_lossy(&units)),
                Some('\\') => match self.next() {
                    None | Some('\n' | '\u{2028}' | '\u{2029}') => continue,
                    Some(kind @ ('x' | 'u')) => {
                        units.push(self.hexadecimal(if kind == 'x' { 2 } else { 4 })?);
                        continue;
                    }
                    Some('0') => '\0',
                    Some('b') => '\u{8}',
                    Some('f') => '\u{C}',
                    Some('n') => '\n',
                    Some('r') => '\r',
                    Some('t') => '\t',
                    Some('v') => '\u{B}',
                    Some(other) => other,
                },
                Some(character) => character,
            };
            units.extend_from_slice(character.encode_utf16(&mut [0; 2]));
        }
    }

    fn hexadecimal(&mut self, length: usize) -> Result<u16, Refusal> {
        let digits = self.rest.get(..length).filter(|digits| !digits.starts_with('+'));
        let unit = digits.and_then(|digits| u16::from_str_radix(digits, 16).ok());
        let unit = unit.ok_or_else(|| self.expected(&format!("{length} hexadecimal digits")))?;
        self.take(length);
        Ok(unit)
    }
}

fn number(word: &str) -> Option<f64> {
    let unsigned = word.strip_prefix(['+', '-']).unwrap_or(word);
    if let Some(digits) = unsigned.strip_prefix("0x").or(unsigned.strip_prefix("0X")) {
        let magnitude = u64::from_str_radix(digits, 16).ok()? as f64;
        return Some(if word.starts_with('-') { -magnitude } else { magnitude });
    }
    let decimal = unsigned.starts_with(|first: char| first.is_ascii_digit() || first == '.');
    word.parse().ok().filter(|_| decimal || matches!(unsigned, "Infinity" | "NaN"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_what_json5_adds_to_json() {
        let text = "// a\n{ a: 1, /* b\n */ $b: 'it\\'s \\\n\\x41\\uD83D\\uDE00', a: [+.5, -0x10, 2.e1,], }";
        let json = parse(text).unwrap();
        assert_eq!(json.get("$b").unwrap().value, Value::String("it's A😀".into()));
        let numbers = [0.5, -16.0, 20.0].map(|n| Json { value: Value::Number(n), line: 4 });
        assert_eq!(json.get("a").unwrap().value, Value::Array(numbers.into()));
    }

    #[test]
    fn names_the_line_and_what_is_wrong() {
        for (text, line, cause) in [
            ("", 1, "the file is empty"),
            ("[", 1, "expected a value, found the end of the file"),
            ("{\na: 1\nb: 2}", 3, "expected `,` or `}`, found `b:`"),
            ("{a:\n'b\n'}", 2, "this string is never closed"),
            ("{a: ‘b’}", 1, "typographic quote"),
            ("{a: '0' + '1'.repeat(3)}", 1, "`+ '1'.repeat(3)}` is JavaScript"),
            ("\nvar n = 3; ({})", 2, "is JavaScript"),
            ("[Array(3)]", 1, "is JavaScript"),
            ("[inf]", 1, "expected a value"),
            ("['\\u12é']", 1, "4 hexadecimal digits"),
            ("/*/", 1, "never closed"),
            ("{}\n{}", 2, "expected the end of the file"),
            (&"[".repeat(100_000), 1, "nest more than 64 deep"),
        ] {
            let refusal = parse(text).unwrap_err();
            assert!(refusal.line == line && refusal.message.contains(cause), "{refusal}");
        }
    }
}
