//! The structs of bits: `Sample`, `Inputs`, `Outputs` and `Observed`.

use super::code::{Code, parameter};
use super::names::Names;
use crate::interface::{Interface, Kind, Role};

/// The longest array that has a `Default`.
const LONGEST_DEFAULT: usize = 32;

struct Field<'a> {
    identifier: &'a str,
    /// As in the spec.
    name: &'a str,
    /// The length of an array.
    length: Option<usize>,
    docs: &'a str,
    /// The word that declared it.
    keyword: &'a str,
}

impl Field<'_> {
    /// What follows the name to reach each bit.
    fn suffixes(&self) -> Vec<String> {
        match self.length {
            Some(length) => (0..length).map(|element| format!("[{element}]")).collect(),
            None => vec![String::new()],
        }
    }
}

pub fn write(code: &mut Code, interface: &Interface, names: &Names) {
    let fields = |roles: &[Role]| signal_fields(interface, names, roles);
    write_struct(code, "Sample", "Every signal at one cycle.", &fields(&Role::ALL));
    if interface.has_outputs() {
        let (inputs, outputs) = (fields(&[Role::Input]), fields(&[Role::Output]));
        write_join(code, &inputs, &outputs, &fields(&[Role::Hidden]));
        write_struct(code, "Inputs", "What the controller sees at one cycle.", &inputs);
        write_struct(code, "Outputs", "What the controller sets at one cycle.", &outputs);
    }
    let observes = interface.statements.iter().enumerate().filter(|(_, s)| s.kind == Kind::Observe);
    let observed = observes.map(|(index, statement)| Field {
        identifier: names.statement(index),
        name: &statement.name,
        length: None,
        docs: &statement.docs,
        keyword: statement.kind.keyword(),
    });
    let docs = "Whether each `observe` statement holds at one cycle.";
    write_struct(code, "Observed", docs, &observed.collect::<Vec<_>>());
}

fn signal_fields<'a>(interface: &'a Interface, names: &'a Names, roles: &[Role]) -> Vec<Field<'a>> {
    let signals: Vec<_> = roles.iter().flat_map(|&role| interface.signals_of(role)).collect();
    let declarations = signals.chunk_by(|(_, a), (_, b)| a.name == b.name);
    let fields = declarations.map(|elements| {
        let (id, signal) = elements[0];
        Field {
            identifier: names.field(id),
            name: &signal.name,
            length: signal.element.map(|_| elements.len()),
            docs: &signal.docs,
            keyword: signal.role.keyword(),
        }
    });
    fields.collect()
}

fn write_struct(code: &mut Code, name: &str, docs: &str, fields: &[Field]) {
    let derives_default = fields.iter().all(|field| field.length <= Some(LONGEST_DEFAULT));
    let default = if derives_default { "Default, " } else { "" };
    code.blank();
    code.docs(docs);
    code.line(&format!("#[derive(Clone, Copy, Debug, {default}PartialEq, Eq, Hash)]"));
    code.block(&format!("pub struct {name}"), |code| {
        for field in fields {
            code.docs_or(field.docs, &format!("`{} {}`", field.keyword, field.name));
            let rust = field.length.map_or("bool".to_owned(), |length| format!("[bool; {length}]"));
            code.line(&format!("pub {}: {rust},", field.identifier));
        }
    });
    if !derives_default {
        code.blank();
        code.block(&format!("impl rt::Default for {name}"), |code| {
            code.line("fn default() -> Self {\n    rt::Signals::from_fn(|_| false)\n}");
        });
    }
    code.line(&format!("\nimpl rt::Generated for {name} {{}}"));
    code.line(&format!("rt::defmt_format!({name}, format_signals);\n"));
    code.block(&format!("impl rt::Signals for {name}"), |code| write_signals_impl(code, fields));
}

fn write_signals_impl(code: &mut Code, fields: &[Field]) {
    let (mut names, mut initializers, mut arms) = (Vec::new(), Vec::new(), Vec::new());
    for field in fields {
        let mut levels = Vec::new();
        for suffix in field.suffixes() {
            levels.push(format!("level({})", names.len()));
            arms.push(format!("{} => self.{}{suffix},", names.len(), field.identifier));
            names.push(format!("{:?}", format!("{}{suffix}", field.name)));
        }
        let levels = levels.join(", ");
        let value = if field.length.is_some() { format!("[{levels}]") } else { levels };
        initializers.push(format!("{}: {value}", field.identifier));
    }
    code.list("const NAMES: &'static [&'static str] = &[", &names, ",", "];");
    code.blank();
    let level = parameter("level", !fields.is_empty());
    code.block(&format!("fn from_fn({level}: impl rt::Fn(usize) -> bool) -> Self"), |code| {
        code.list("Self { ", &initializers, ",", " }");
    });
    code.line("\n#[inline]");
    code.block("fn level(&self, index: usize) -> bool", |code| {
        code.block("match index", |code| {
            arms.iter().for_each(|arm| code.line(arm));
            code.line("_ => false,");
        });
    });
}

/// `Sample::new`.
fn write_join(code: &mut Code, inputs: &[Field], outputs: &[Field], hidden: &[Field]) {
    let copied = |from: &str, field: &Field| format!("{0}: {from}.{0}", field.identifier);
    let low = |field: &Field| match field.length {
        Some(length) => format!("{}: [false; {length}]", field.identifier),
        None => format!("{}: false", field.identifier),
    };
    let initializers: Vec<String> = (inputs.iter().map(|field| copied("inputs", field)))
        .chain(outputs.iter().map(|field| copied("outputs", field)))
        .chain(hidden.iter().map(low))
        .collect();
    code.blank();
    code.block("impl Sample", |code| {
        code.docs("The sample of a controller's cycle.");
        if !hidden.is_empty() {
            code.docs("The hidden signals are false: set those that you can measure.");
        }
        code.line("#[inline]\n#[must_use]");
        let inputs = parameter("inputs", !inputs.is_empty());
        let header = format!("pub const fn new({inputs}: Inputs, outputs: Outputs) -> Self");
        code.block(&header, |code| code.list("Self { ", &initializers, ",", " }"));
    });
}
