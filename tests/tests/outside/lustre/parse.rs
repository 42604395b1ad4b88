//! Reads the nodes of a subset of Lustre V4, and panics on anything else.

use std::collections::HashMap;
use std::rc::Rc;

const KEYWORDS: &str = "and assert bool const current div else false function if include int let \
                        mod node nor not or pre real returns tel then true type var when with xor";
/// Infix operators, loosest first. `not` comes between the comparisons and the sums.
const LEVELS: [&[&str]; 6] =
    [&["->"], &["or"], &["and"], &["=", "<>", "<", ">=", ">"], &["+", "-"], &["*", "mod"]];
const SUMS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Type {
    Bool,
    Int,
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
    /// An index into [`Node::calls`].
    Call(usize, Box<Expr<'a>>),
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
    /// The node of each call.
    pub calls: Vec<Rc<Node<'a>>>,
}

fn tokens(text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    for line in text.lines() {
        let mut rest = line.split("--").next().unwrap().trim();
        while !rest.is_empty() {
            let word = rest.bytes().take_while(|b| b.is_ascii_alphanumeric() || *b == b'_').count();
            let pair = ["->", "<>", ">="].iter().any(|pair| rest.starts_with(pair));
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
    earlier: HashMap<&'a str, Rc<Node<'a>>>,
}

/// The last node of a file, which may call those before it.
pub fn node(text: &str) -> Node<'_> {
    let tokens = tokens(text).into_iter().rev().collect();
    let (variables, earlier) = Default::default();
    let mut parser = Parser { tokens, variables, node: Node::default(), earlier };
    loop {
        let node = next_node(&mut parser);
        assert!(!parser.earlier.contains_key(node.name), "`{}` twice", node.name);
        if parser.tokens.is_empty() {
            return node;
        }
        parser.earlier.insert(node.name, node.into());
    }
}

fn next_node<'a>(parser: &mut Parser<'a>) -> Node<'a> {
    parser.variables.clear();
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
    for (variable, equation) in parser.node.equations.iter().enumerate() {
        assert_eq!(equation.is_none(), variable < parser.node.inputs, "equation {variable}");
    }
    std::mem::take(&mut parser.node)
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
        let ty = match self.tokens.pop() {
            Some("int") => Type::Int,
            Some("bool") => Type::Bool,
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
        let Some(callee) = self.earlier.get(token).cloned() else {
            return Expr::Variable(self.variable());
        };
        self.name();
        self.expect("(");
        let argument = self.enclosed(")");
        self.node.calls.push(callee);
        Expr::Call(self.node.calls.len() - 1, argument.into())
    }
}
