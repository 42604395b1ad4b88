//! Reads one node of a subset of Lustre V4, and panics on anything else.

use std::collections::HashMap;

const KEYWORDS: &str = "and assert bool const current div else false function if include int let \
                        mod node nor not or pre real returns tel then true type var when with xor";
/// Infix operators, loosest first. `not` comes between the comparisons and the sums.
const LEVELS: [&[&str]; 7] =
    [&["->"], &["|"], &["or"], &["and"], &["=", "<>", "<", ">="], &["+", "-"], &["^"]];
const SUMS: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Type {
    Bool,
    Int,
    Array(usize),
}

pub enum Expr<'a> {
    Bool(bool),
    Int(i32),
    /// An index into [`Node::types`].
    Variable(usize),
    Not(Box<Expr<'a>>),
    /// An index into [`Node::delayed`].
    Pre(usize),
    Infix(&'a str, Box<[Expr<'a>; 2]>),
    If(Box<[Expr<'a>; 3]>),
    Singleton(Box<Expr<'a>>),
    Element(Box<Expr<'a>>, usize),
    Slice(Box<Expr<'a>>, usize, usize),
}

#[derive(Default)]
pub struct Node<'a> {
    pub name: &'a str,
    pub inputs: usize,
    pub outputs: usize,
    /// Of the inputs, the outputs, and the local variables.
    pub types: Vec<Type>,
    /// One for each variable but the inputs.
    pub equations: Vec<Option<Expr<'a>>>,
    /// The operand of each `pre`.
    pub delayed: Vec<Expr<'a>>,
}

fn tokens(text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    for line in text.lines() {
        let mut rest = line.split("--").next().unwrap().trim();
        while !rest.is_empty() {
            let word = rest.bytes().take_while(|b| b.is_ascii_alphanumeric() || *b == b'_').count();
            let pair = ["->", "<>", ">=", ".."].iter().any(|pair| rest.starts_with(pair));
            let (token, after) = rest.split_at(if pair { 2 } else { word.max(1) });
            tokens.push(token);
            rest = after.trim_start();
        }
    }
    tokens
}

struct Parser<'a> {
    /// The next is last.
    tokens: Vec<&'a str>,
    variables: HashMap<&'a str, usize>,
    node: Node<'a>,
}

pub fn node(text: &str) -> Node<'_> {
    let tokens = tokens(text).into_iter().rev().collect();
    let mut parser = Parser { tokens, variables: HashMap::new(), node: Node::default() };
    parser.expect("node");
    parser.node.name = parser.name();
    parser.node.inputs = parser.ports();
    parser.expect("returns");
    parser.node.outputs = parser.ports() - parser.node.inputs;
    parser.expect(";");
    let mut declaring = parser.eat("var");
    while declaring {
        parser.declaration();
        parser.expect(";");
        declaring = parser.tokens.last() != Some(&"let");
    }
    parser.expect("let");
    while !parser.eat("tel") {
        let variable = parser.variable();
        parser.expect("=");
        let earlier = Some(parser.expr(0));
        let earlier = std::mem::replace(&mut parser.node.equations[variable], earlier);
        assert!(earlier.is_none(), "a variable has two equations");
        parser.expect(";");
    }
    parser.expect(";");
    assert!(parser.tokens.is_empty(), "text after the node");
    for (variable, equation) in parser.node.equations.iter().enumerate() {
        assert_eq!(equation.is_none(), variable < parser.node.inputs, "equation {variable}");
    }
    parser.node
}

impl<'a> Parser<'a> {
    fn eat(&mut self, token: &str) -> bool {
        self.tokens.pop_if(|next| *next == token).is_some()
    }

    fn expect(&mut self, token: &str) {
        assert_eq!(self.tokens.pop(), Some(token));
    }

    fn name(&mut self) -> &'a str {
        let name = self.tokens.pop().unwrap();
        assert!(name.as_bytes()[0].is_ascii_alphabetic(), "`{name}` is no name");
        assert!(KEYWORDS.split(' ').all(|keyword| keyword != name), "`{name}` is a keyword");
        name
    }

    fn variable(&mut self) -> usize {
        let name = self.name();
        *self.variables.get(name).unwrap_or_else(|| panic!("`{name}` is not declared"))
    }

    fn number(&mut self) -> i32 {
        self.tokens.pop().unwrap().parse().unwrap()
    }

    /// Gives the number of variables so far.
    fn ports(&mut self) -> usize {
        self.expect("(");
        self.declaration();
        while self.eat(";") {
            self.declaration();
        }
        self.expect(")");
        self.node.types.len()
    }

    fn declaration(&mut self) {
        let name = self.name();
        assert!(self.variables.insert(name, self.node.types.len()).is_none(), "`{name}` twice");
        self.expect(":");
        let ty = match (self.tokens.pop(), self.eat("^")) {
            (Some("int"), false) => Type::Int,
            (Some("bool"), false) => Type::Bool,
            (Some("bool"), true) => Type::Array(self.number() as usize),
            other => panic!("{other:?} is no type"),
        };
        self.node.types.push(ty);
        self.node.equations.push(None);
    }

    fn expr(&mut self, level: usize) -> Expr<'a> {
        if level == 0 && self.eat("if") {
            let condition = self.expr(0);
            self.expect("then");
            let yes = self.expr(0);
            self.expect("else");
            return Expr::If([condition, yes, self.expr(0)].into());
        }
        if level == SUMS && self.eat("not") {
            return Expr::Not(self.expr(level).into());
        }
        let Some(signs) = LEVELS.get(level) else { return self.primary() };
        let mut left = self.expr(level + 1);
        while let Some(sign) = self.tokens.pop_if(|next| signs.contains(next)) {
            left = Expr::Infix(sign, [left, self.expr(level + 1)].into());
        }
        left
    }

    fn enclosed(&mut self, close: &str) -> Expr<'a> {
        let inner = self.expr(0);
        self.expect(close);
        inner
    }

    fn primary(&mut self) -> Expr<'a> {
        let token = self.tokens.pop().unwrap();
        match token {
            "true" | "false" => return Expr::Bool(token == "true"),
            "-" => return Expr::Int(-self.number()),
            "(" => return self.enclosed(")"),
            "[" => return Expr::Singleton(self.enclosed("]").into()),
            "pre" => {
                let operand = self.primary();
                self.node.delayed.push(operand);
                return Expr::Pre(self.node.delayed.len() - 1);
            }
            _ => self.tokens.push(token),
        }
        if token.as_bytes()[0].is_ascii_digit() {
            return Expr::Int(self.number());
        }
        let variable = Expr::Variable(self.variable());
        if !self.eat("[") {
            return variable;
        }
        let first = self.number() as usize;
        let selected = match self.eat("..") {
            true => Expr::Slice(variable.into(), first, self.number() as usize),
            false => Expr::Element(variable.into(), first),
        };
        self.expect("]");
        selected
    }
}
