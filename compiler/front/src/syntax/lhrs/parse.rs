//! The structure of an `.lhrs` file. Formulas and bounds stay as tokens.

use timing_spec_model::collections::{Consume, PushAll};
use timing_spec_model::interface::Role;
use timing_spec_model::spec::Liveness;
use timing_spec_model::text::{counted, nearest};

use super::Mistake;
use super::lex::Token;

/// Tokens with balanced brackets, at least one.
pub type Tokens<'a> = &'a [Token<'a>];

#[derive(Default)]
pub struct Document<'a> {
    /// The string after `#lhrs`.
    pub name: Option<Token<'a>>,
    /// The first `interface` or `main`. Without one, the file is only definitions.
    pub spec: Option<Token<'a>>,
    /// Each with its first token.
    pub items: Vec<(Token<'a>, Item<'a>)>,
}

pub enum Item<'a> {
    Signals(Role, Vec<Token<'a>>),
    Constant(Token<'a>, Tokens<'a>),
    /// `assume`, `req` or `softreq`.
    Statement(Tokens<'a>),
    Definition(Heading<'a>, Body<'a>),
    Template(Heading<'a>, Liveness, Vec<(Heading<'a>, Body<'a>)>),
}

pub struct Heading<'a> {
    pub name: Token<'a>,
    pub parameters: Option<Vec<Token<'a>>>,
}

pub enum Body<'a> {
    /// Of a `td`.
    Diagram(Vec<Row<'a>>),
    /// Of a `dc`: all of them hold.
    Formulas(Vec<Tokens<'a>>),
}

pub enum Row<'a> {
    /// The subject is a proposition, or `@null`.
    Waveform { subject: Tokens<'a>, cells: Tokens<'a> },
    /// Each bound comes with its comparison.
    Sync { keyword: Token<'a>, from: Token<'a>, to: Token<'a>, bounds: Bounds<'a> },
}

pub type Bounds<'a> = Vec<(&'static str, Tokens<'a>)>;
type Parsed<T> = Result<T, Mistake>;

pub fn document<'a>(tokens: Tokens<'a>) -> Parsed<Document<'a>> {
    let mut parser = Parser { rest: tokens, document: Document::default() };
    while !parser.peek(0).text.is_empty() {
        parser.section()?;
    }
    Ok(parser.document)
}

struct Parser<'a> {
    /// It always holds the empty token at the end.
    rest: Tokens<'a>,
    document: Document<'a>,
}

fn mistake(token: Token<'_>, message: impl Into<String>) -> Mistake {
    Mistake { bytes: token.bytes(), message: message.into() }
}

impl<'a> Parser<'a> {
    fn peek(&self, ahead: usize) -> Token<'a> {
        self.rest[ahead.min(self.rest.len() - 1)]
    }

    fn take(&mut self, count: usize) -> Tokens<'a> {
        let (taken, rest) = self.rest.split_at(count);
        self.rest = rest;
        taken
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.peek(0).text == text;
        self.take(usize::from(found));
        found
    }

    fn expected(&self, what: &str) -> Mistake {
        let found = match self.peek(0).text {
            "" => "the end".to_owned(),
            text => format!("`{text}`"),
        };
        mistake(self.peek(0), format!("expected {what}, found {found}"))
    }

    fn expect(&mut self, sign: &str) -> Parsed<()> {
        if self.eat(sign) { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    fn name(&mut self, what: &str) -> Parsed<Token<'a>> {
        if self.peek(0).is_name() { Ok(self.take(1)[0]) } else { Err(self.expected(what)) }
    }

    /// One of some words.
    fn keyword(&mut self, words: &[&str]) -> Parsed<Token<'a>> {
        if words.contains(&self.peek(0).text) {
            return Ok(self.take(1)[0]);
        }
        let quoted: Vec<String> = words.iter().map(|word| format!("`{word}`")).collect_vec();
        let mut error = self.expected(&format!("one of {}", quoted.join(", ")));
        if let Some(near) = nearest(self.peek(0).text, words.iter().copied()) {
            error.message += &format!(": did you mean `{near}`?");
        }
        Err(error)
    }

    /// One or more, with commas between them.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number, in braces.
    fn block<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let open = self.peek(0);
        self.expect("{")?;
        let mut items = Vec::new();
        while !self.eat("}") {
            if self.peek(0).text.is_empty() {
                return Err(mistake(open, "this `{` is never closed"));
            }
            items.push(item(self)?);
        }
        self.eat(";");
        Ok(items)
    }

    /// Takes the `;` after an item. The last item of a block needs none.
    fn end_of_item(&mut self) -> Parsed<()> {
        if self.peek(0).text == "}" { Ok(()) } else { self.expect(";") }
    }

    /// The tokens before `;`, or before `stop` or a closing bracket outside all brackets.
    fn until(&mut self, stop: &str, what: &str) -> Parsed<Tokens<'a>> {
        let mut open: Vec<Token<'a>> = Vec::new();
        for (count, &token) in self.rest.iter().enumerate() {
            match (open.last().map(|last| last.text), token.text) {
                (_, "(" | "[" | "{") => open.push(token),
                (Some("("), ")") | (Some("["), "]") | (Some("{"), "}") => drop(open.pop()),
                (Some(last), ")" | "]" | "}" | ";" | "") => {
                    return Err(mistake(
                        open[open.len() - 1],
                        format!("this `{last}` is never closed"),
                    ));
                }
                (None, text)
                    if matches!(text, ")" | "]" | "}" | ";" | "#" | "@" | "") || text == stop =>
                {
                    return if count > 0 { Ok(self.take(count)) } else { Err(self.expected(what)) };
                }
                _ => {}
            }
        }
        Err(self.expected(what))
    }

    fn section(&mut self) -> Parsed<()> {
        let keyword = self.keyword(&["#", "interface", "td", "dc", "main"])?;
        match keyword.text {
            "#" => return self.directive(keyword),
            "interface" => self.block(Self::declaration)?,
            "main" => {
                if self.eat("(") {
                    self.expect(")")?;
                }
                self.block(Self::statement)?
            }
            _ => {
                let (heading, body) = self.definition(keyword)?;
                self.document.items.push((keyword, Item::Definition(heading, body)));
                return Ok(());
            }
        };
        self.document.spec.get_or_insert(keyword);
        Ok(())
    }

    /// What follows `#`.
    fn directive(&mut self, hash: Token<'a>) -> Parsed<()> {
        let word =
            self.keyword(&[&["lhrs"][..], &Liveness::ALL.map(Liveness::keyword)].concat())?;
        let Some(operator) = Liveness::ALL.into_iter().find(|o| o.keyword() == word.text) else {
            if !self.peek(0).text.starts_with('"') {
                return Err(self.expected("the name of the spec, as a string"));
            }
            let name = self.take(1)[0];
            self.eat(";");
            return match self.document.name.replace(name) {
                Some(_) => Err(mistake(word, "a file has one spec, and this is a second `#lhrs`")),
                None => Ok(()),
            };
        };
        let heading = self.heading()?;
        let operands = self.block(|parser| {
            let keyword = parser.keyword(&["td", "dc"])?;
            parser.definition(keyword)
        })?;
        let wanted = operator.separators().len() + 1;
        if operands.len() != wanted {
            let (wanted, found) = (counted(wanted, "operand"), operands.len());
            let message =
                format!("`#{}` takes {wanted}, each a `td` or a `dc`, and has {found}", word.text);
            return Err(mistake(heading.name, message));
        }
        self.document.items.push((hash, Item::Template(heading, operator, operands)));
        Ok(())
    }

    fn declaration(&mut self) -> Parsed<()> {
        let keyword = self.keyword(&["input", "output", "auxvar", "constant", "softreq"])?;
        let signals =
            |parser: &mut Self, role| Ok(vec![Item::Signals(role, parser.list(Self::signal)?)]);
        let items = match keyword.text {
            "input" => signals(self, Role::Input),
            "output" => signals(self, Role::Output),
            "auxvar" => signals(self, Role::Hidden),
            "softreq" => {
                self.list(|parser| parser.until(",", "a proposition").map(Item::Statement))
            }
            _ => self.list(|parser| {
                let name = parser.name("the name of a constant")?;
                parser.expect("=")?;
                Ok(Item::Constant(name, parser.until(",", "a number")?))
            }),
        };
        self.document.items.push_all(items?.into_iter().map(|item| (keyword, item)));
        self.end_of_item()
    }

    fn signal(&mut self) -> Parsed<Token<'a>> {
        let name = self.name("the name of a signal")?;
        // The paper writes `monitor x` after each output, and never says what it means.
        if self.eat("monitor") {
            self.name("a name after `monitor`")?;
        }
        Ok(name)
    }

    fn statement(&mut self) -> Parsed<()> {
        let keyword = self.keyword(&["assume", "req"])?;
        let formula = self.until(";", "a formula")?;
        self.document.items.push((keyword, Item::Statement(formula)));
        self.end_of_item()
    }

    fn heading(&mut self) -> Parsed<Heading<'a>> {
        let name = self.name("a name")?;
        let mut parameters = self.eat("(").then(Vec::new);
        if parameters.is_some() && !self.eat(")") {
            parameters = Some(self.list(|parser| parser.name("the name of a parameter"))?);
            self.expect(")")?;
        }
        Ok(Heading { name, parameters })
    }

    /// What follows `td` or `dc`.
    fn definition(&mut self, keyword: Token<'a>) -> Parsed<(Heading<'a>, Body<'a>)> {
        let heading = self.heading()?;
        let body = match keyword.text {
            "td" => Body::Diagram(self.contents(&heading, Self::row)?),
            _ => Body::Formulas(self.contents(&heading, |parser| parser.until(";", "a formula"))?),
        };
        Ok((heading, body))
    }

    /// One or more items, in braces or up to the next heading.
    fn contents<T>(
        &mut self,
        of: &Heading<'a>,
        item: fn(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let item =
            |parser: &mut Self| item(parser).and_then(|item| parser.end_of_item().map(|()| item));
        let mut items = Vec::new();
        // Exactly two braces start the formula `{{p}}`.
        let braces = (0..3).take_while(|&ahead| self.peek(ahead).text == "{").tally();
        if braces % 2 == 1 {
            items = self.block(item)?;
        } else {
            while !self.at_heading() {
                items.push(item(self)?);
            }
        }
        if items.is_empty() {
            return Err(mistake(of.name, format!("`{}` is empty", of.name.text)));
        }
        Ok(items)
    }

    fn at_heading(&self) -> bool {
        match self.peek(0).text {
            "td" | "dc" => self.peek(1).is_name(),
            "main" | "interface" => matches!(self.peek(1).text, "(" | "{"),
            other => matches!(other, "#" | "}" | ""),
        }
    }

    fn row(&mut self) -> Parsed<Row<'a>> {
        let start = self.rest;
        let subject = if self.eat("@") {
            let keyword = self.keyword(&["sync", "null"])?;
            if keyword.text == "sync" {
                return self.sync(keyword);
            }
            &start[..2]
        } else {
            self.until(":", "a signal, `@null` or `@sync`")?
        };
        self.expect(":")?;
        Ok(Row::Waveform { subject, cells: self.until(";", "a waveform")? })
    }

    /// `: (u, v, n)`, where `n` may be an interval.
    fn sync(&mut self, keyword: Token<'a>) -> Parsed<Row<'a>> {
        self.eat(":");
        self.expect("(")?;
        let from = self.name("the name of a marker")?;
        self.expect(",")?;
        let to = self.name("the name of a marker")?;
        self.expect(",")?;
        // Only an interval has a comma, so `(n + 1)` is a number.
        let mut ahead = self.rest.iter().take_while(|token| !matches!(token.text, ";" | "}"));
        let bounds = if ahead.any(|token| token.text == ",") {
            self.interval()?
        } else {
            vec![("=", self.until(",", "a number or an interval")?)]
        };
        self.expect(")")?;
        Ok(Row::Sync { keyword, from, to, bounds })
    }

    /// `[a, b]`, with a parenthesis at an end that is left out. Either bound may be missing.
    fn interval(&mut self) -> Parsed<Bounds<'a>> {
        let mut bounds = Vec::new();
        let above = if self.keyword(&["[", "("])?.text == "[" { ">=" } else { ">" };
        if !self.eat(",") {
            bounds.push((above, self.until(",", "a number")?));
            self.expect(",")?;
        }
        let unbounded = matches!(self.peek(0).text, "]" | ")");
        let upper = if unbounded { None } else { Some(self.until(",", "a number")?) };
        let below = if self.keyword(&["]", ")"])?.text == "]" { "<=" } else { "<" };
        bounds.push_all(upper.map(|upper| (below, upper)));
        Ok(bounds)
    }
}
