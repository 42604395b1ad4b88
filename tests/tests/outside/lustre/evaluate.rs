//! Runs a node. Every operand is evaluated in every cycle, so that no fault hides in a branch:
//! a wrong type, a variable that depends on itself, or the `nil` of a first `pre` is a panic.

use super::parse::{Expr, Node, Type};

#[derive(Clone, Debug, PartialEq)]
enum Value {
    Bool(bool),
    /// Wider than an `int`, since a sum in a branch that is not taken may overflow.
    Int(i64),
    Nil,
}

impl Value {
    fn ty(&self) -> Type {
        match self {
            Value::Bool(_) => Type::Bool,
            Value::Int(_) => Type::Int,
            Value::Nil => panic!("`pre` has no value in the first cycle"),
        }
    }

    fn bool(self) -> bool {
        let Value::Bool(value) = self else { panic!("{self:?} is no bool") };
        value
    }

    fn int(self) -> i64 {
        let Value::Int(value) = self else { panic!("{self:?} is no int") };
        i32::try_from(value).expect("an int overflows").into()
    }
}

pub struct Run<'a> {
    node: &'a Node<'a>,
    /// `None` until needed in this cycle, and `Nil` while it is being found.
    values: Vec<Option<Value>>,
    /// The operand of each `pre` in the last cycle, if there was one.
    last: Option<Vec<Value>>,
    /// Each call's own run, and its result in this cycle.
    calls: Vec<(Run<'a>, Option<bool>)>,
}

impl<'a> Run<'a> {
    pub fn new(node: &'a Node<'a>) -> Run<'a> {
        let calls = node.calls.iter().map(|callee| (Run::new(callee), None)).collect();
        Run { node, values: Vec::new(), last: None, calls }
    }

    pub fn step(&mut self, inputs: &[bool]) -> Vec<bool> {
        let inputs = inputs.iter().map(|&input| Value::Bool(input)).collect();
        self.advance(inputs).into_iter().map(Value::bool).collect()
    }

    /// The same for ports of any type. A `bool` is 0 or 1.
    pub fn step_numbers(&mut self, inputs: &[i128]) -> Vec<i128> {
        let value = |(&input, ty): (&i128, &Type)| match ty {
            Type::Bool => Value::Bool(input == 1),
            Type::Int => Value::Int(input as i64),
        };
        let outputs = self.advance(inputs.iter().zip(&self.node.types).map(value).collect());
        let number = |value: Value| match value.ty() {
            Type::Bool => value.bool().into(),
            Type::Int => i128::from(value.int()),
        };
        outputs.into_iter().map(number).collect()
    }

    fn advance(&mut self, inputs: Vec<Value>) -> Vec<Value> {
        let node = self.node;
        assert_eq!(inputs.len(), node.inputs);
        self.values = inputs.into_iter().map(Some).collect();
        self.values.resize(node.types.len(), None);
        self.calls.iter_mut().for_each(|(_, result)| *result = None);
        let values: Vec<Value> = (0..node.types.len()).map(|index| self.variable(index)).collect();
        self.last = Some(node.delayed.iter().map(|operand| self.value(operand)).collect());
        values.into_iter().skip(node.inputs).take(node.outputs).collect()
    }

    fn variable(&mut self, index: usize) -> Value {
        if let Some(value) = &self.values[index] {
            assert!(*value != Value::Nil, "variable {index} depends on itself");
            return value.clone();
        }
        self.values[index] = Some(Value::Nil);
        let value = self.value(self.node.equations[index].as_ref().unwrap());
        assert_eq!(value.ty(), self.node.types[index]);
        self.values[index] = Some(value.clone());
        value
    }

    fn value(&mut self, expr: &Expr<'_>) -> Value {
        match expr {
            Expr::Bool(value) => Value::Bool(*value),
            Expr::Int(value) => Value::Int((*value).into()),
            Expr::Variable(index) => self.variable(*index),
            Expr::Not(inner) => Value::Bool(!self.value(inner).bool()),
            Expr::Pre(index) => self.last.as_ref().map_or(Value::Nil, |last| last[*index].clone()),
            Expr::If(parts) => {
                let [condition, yes, no] = parts.each_ref().map(|part| self.value(part));
                assert_eq!(yes.ty(), no.ty());
                if condition.bool() { yes } else { no }
            }
            Expr::Call(index, argument) => {
                let argument = self.value(argument).bool();
                let (run, result) = &mut self.calls[*index];
                Value::Bool(*result.get_or_insert_with(|| run.step(&[argument])[0]))
            }
            Expr::Infix(sign, operands) => {
                let [a, b] = operands.each_ref().map(|operand| self.value(operand));
                match *sign {
                    "->" if self.last.is_none() => a,
                    "->" => b,
                    "or" => Value::Bool(a.bool() | b.bool()),
                    "and" => Value::Bool(a.bool() & b.bool()),
                    "=" => Value::Bool(a.int() == b.int()),
                    "<>" => Value::Bool(a.int() != b.int()),
                    "<" => Value::Bool(a.int() < b.int()),
                    ">=" => Value::Bool(a.int() >= b.int()),
                    ">" => Value::Bool(a.int() > b.int()),
                    "*" => Value::Int(a.int() * b.int()),
                    "mod" => Value::Int(a.int() % b.int()),
                    "+" => Value::Int(a.int() + b.int()),
                    "-" => Value::Int(a.int() - b.int()),
                    _ => unreachable!("{sign} is no operator"),
                }
            }
        }
    }
}
