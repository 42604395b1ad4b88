//! The declarations of enums and ports, and the value that a port's name stands for.

use std::sync::Arc;

use timing_spec_model::collections::{Consume, PushAll};
use timing_spec_model::diagnostic::{Code, Diagnostic, Span};
use timing_spec_model::interface::{Enum, Integer, PortId, Role, SignalId, Source, Type, Variant};
use timing_spec_model::limits;
use timing_spec_model::qddc::{Prop, PropId, Var, Variable};

use super::choice::Choice;
use super::expand::{Declared, Expander, Failed, Outcome};
use super::scope::{Level, Scope};
use super::sum::Linear;
use super::value::Meaning;
use crate::syntax::ast::{self, Name};

impl<'a> Expander<'a> {
    pub fn define_enums(&mut self, level: Level, enums: &'a [ast::Enum]) {
        self.refuse_duplicates(enums.iter().map(|declared| &declared.name));
        for ast::Enum { name, docs, variants } in enums {
            self.refuse_duplicates(variants.iter().map(|(name, _)| name));
            if built_in(&name.text).is_some() {
                let message = format!("`{}` is a type already", name.text);
                self.fail(Diagnostic::invalid(name.span, message));
            }
            if variants.len() > limits::VARIANTS {
                let message = format!("this enum has more than {} variants", limits::VARIANTS);
                self.stop(Diagnostic::new(Code::Limit, name.span, message));
            }
            let variant = |(name, docs): &(Name, String)| Variant {
                name: name.text.clone(),
                docs: docs.clone(),
            };
            let variants = variants.iter().take(limits::VARIANTS).map(variant).collect_vec();
            let made = Arc::new(Enum { name: name.text.clone(), docs: docs.clone(), variants });
            self.interface.enums.push_all((level == Level::Spec).then(|| Arc::clone(&made)));
            self.enums.push((level, made));
        }
    }

    /// The enums that a scope sees, the nearest first.
    pub fn enums_in(&self, scope: &Scope<'a>) -> impl Iterator<Item = &Arc<Enum>> {
        let seen = scope.level;
        self.enums.iter().rev().filter(move |(level, _)| *level <= seen).map(|(_, of)| of)
    }

    /// Declares the ports, and for each role its `compared` signals after those of its ports.
    pub fn declare(
        &mut self,
        signals: &'a [ast::Signal],
        compared: &[(Role, Source)],
    ) -> Vec<(Span, Vec<Code>)> {
        let mut declarations = Vec::new();
        for role in Role::ALL {
            for signal in signals.iter().filter(|signal| signal.role == role) {
                if !self.signals.contains_key(signal.name.text.as_str()) {
                    let declared = self.declare_one(signal);
                    self.signals.insert(&signal.name.text, declared);
                    let declaration = (signal.name.span, signal.attributes.allowed.clone());
                    declarations.resize(self.interface.ports.len(), declaration);
                }
            }
            for (_, source) in compared.iter().filter(|(own, _)| *own == role) {
                let signal = self.interface.add_signal(role, source.clone());
                self.compared.insert(source.clone(), Some(signal));
            }
        }
        for signal in 0..self.interface.signals.len() as u32 {
            self.terms.add_variable(Variable::Signal(SignalId(signal)));
        }
        declarations
    }

    fn declare_one(&mut self, signal: &'a ast::Signal) -> Declared {
        let span = signal.name.span;
        let ty =
            signal.ty.as_ref().map_or(Ok(Type::Bool), |name| self.port_type(name, signal.role));
        let length =
            signal.length.as_ref().map(|n| self.index(n, &Scope::of_spec())).transpose()?;
        let (ty, first) = (ty?, self.interface.ports.len());
        if length == Some(0) {
            return Err(self.fail(Diagnostic::invalid(span, "an array needs at least one element")));
        }
        let count = length.unwrap_or(1) as usize;
        let bits = if let Type::Integer(_) = ty { 0 } else { count * ty.width() as usize };
        if (first + count).max(self.interface.signals.len() + bits) > limits::SIGNALS {
            return Err(self.too_many_signals(span));
        }
        for element in 0..length.unwrap_or(1) {
            let (name, docs) = (&signal.name.text, &signal.attributes.docs);
            self.interface.add_port(name, length.map(|_| element), signal.role, ty.clone(), docs);
        }
        Ok((first as u32, length))
    }

    pub fn too_many_signals(&mut self, span: Span) -> Failed {
        let message = format!("the spec has more than {} signals", limits::SIGNALS);
        let mut error = Diagnostic::new(Code::Limit, span, message);
        if self.interface.ports.iter().any(|port| port.ty != Type::Bool) {
            error = error.note("each bit of an enum counts, and each comparison of integers");
        }
        self.stop(error)
    }

    fn port_type(&mut self, name: &Name, role: Role) -> Outcome<Type> {
        let (text, scope) = (name.text.as_str(), Scope::of_spec());
        let declared = self.enums_in(&scope).find(|of| of.name == text).cloned();
        let error = match built_in(text).or(declared.map(Type::Enum)) {
            Some(Type::Integer(_)) if role == Role::Output => {
                Diagnostic::invalid(name.span, "an output cannot be an integer")
                    .help("give it an enum of the settings that the controller may choose from")
            }
            Some(ty) => return Ok(ty),
            None if self.incomplete => return Err(Failed),
            None => {
                let error = Diagnostic::invalid(name.span, format!("unknown type `{text}`"));
                let known = self.enums_in(&scope).map(|of| of.name.as_str());
                match error.suggest(text, known.chain(["bool"])) {
                    error if !error.help.is_empty() => error,
                    error if ["f32", "f64"].contains(&text) => {
                        error.help("scale it to an integer, such as tenths of a degree in an `i16`")
                    }
                    error => error.help(
                        "a type is `bool`, an integer from `u8` to `i64`, or an enum that is \
                         declared with the spec, as in `enum Light { Red, Green }`",
                    ),
                }
            }
        };
        Err(self.fail(error))
    }

    /// What the name of a port stands for.
    pub fn port(&mut self, id: PortId, span: Span) -> Meaning<'a> {
        self.uses.or_insert(id, span);
        let port = self.interface.port(id);
        let ty = port.ty.clone();
        let bits: Vec<PropId> = port.bits().map(|bit| self.signal(bit)).collect_vec();
        match ty {
            Type::Bool => Meaning::Prop(bits[0]),
            Type::Integer(_) => Meaning::Sum(Linear::of(id)),
            Type::Enum(of) => {
                let text = self.interface.mention(id);
                Meaning::Choice(Choice { of, bits, text, computed: false })
            }
        }
    }

    /// The level of a signal, which the statement thereby reads.
    pub fn signal(&mut self, signal: SignalId) -> PropId {
        self.read.insert(signal);
        self.terms.add_prop(Prop::Var(Var::from(signal)))
    }
}

fn built_in(name: &str) -> Option<Type> {
    let integer = Integer::all().find(|integer| integer.to_string() == name);
    integer.map(Type::Integer).or((name == "bool").then_some(Type::Bool))
}
