//! The structs of signals: `Sample`, `Inputs`, `Outputs`, `Observed` and `Phases`.

use timing_spec_model::collections::Consume;
use timing_spec_model::interface::{Integer, Interface, Kind, Role, Type};
use timing_spec_model::machine::Drive;

use super::code::{Code, parameter};
use super::names::Names;
use super::types;

/// The longest array that has a `Default`.
const LONGEST_DEFAULT: usize = 32;

struct Field<'a> {
    identifier: &'a str,
    /// As in the spec.
    name: &'a str,
    /// The length of an array.
    length: Option<usize>,
    /// Of an array, that of each element.
    ty: Type,
    docs: &'a str,
    /// The word that declared it.
    keyword: &'a str,
}

impl Field<'_> {
    /// What follows the name to reach each port.
    fn suffixes(&self) -> Vec<String> {
        match self.length {
            Some(length) => (0..length).map(|element| format!("[{element}]")).collect_vec(),
            None => vec![String::new()],
        }
    }

    /// A type or a value, for every element if it is an array.
    fn repeated(&self, each: &str) -> String {
        self.length.map_or(each.to_owned(), |length| format!("[{each}; {length}]"))
    }
}

pub fn write(code: &mut Code, interface: &Interface, names: &Names) {
    types::write_enums(code, interface, names);
    let fields = |roles: &[Role]| port_fields(interface, names, roles);
    write_struct(code, names, "Sample", "Every signal at one cycle.", &fields(&Role::ALL));
    if interface.has_outputs() {
        let (inputs, outputs) = (fields(&[Role::Input]), fields(&[Role::Output]));
        write_join(code, names, [&inputs, &outputs, &fields(&[Role::Hidden])]);
        write_struct(code, names, "Inputs", "What the controller sees at one cycle.", &inputs);
        write_struct(code, names, "Outputs", "What the controller sets at one cycle.", &outputs);
    }
    let observes = interface.statements.iter().enumerate().filter(|(_, s)| s.kind == Kind::Observe);
    let observed = observes.map(|(index, statement)| Field {
        identifier: names.statement(index),
        name: &statement.name,
        length: None,
        ty: Type::Bool,
        docs: &statement.docs,
        keyword: statement.kind.keyword(),
    });
    let docs = "Whether each `observe` statement holds at one cycle.";
    write_struct(code, names, "Observed", docs, &observed.collect_vec());
    if !interface.phases.is_empty() {
        let blocks = interface.phases.iter().enumerate().map(|(index, block)| Field {
            identifier: names.phases(index),
            name: &block.name,
            length: None,
            ty: Type::Enum(block.of.clone()),
            docs: &block.docs,
            keyword: "phases",
        });
        let docs = "The phase of each `phases` block at one cycle.";
        write_struct(code, names, "Phases", docs, &blocks.collect_vec());
    }
}

/// The method `phases` of a monitor or a controller, given the last level of each drive.
pub fn write_phases(
    code: &mut Code,
    interface: &Interface,
    names: &Names,
    level: impl Fn(Drive) -> String,
) {
    if interface.phases.is_empty() {
        return;
    }
    code.blank();
    code.docs("The phases of the last cycle. Before the first cycle, each is the first.");
    code.line("#[inline]\n#[must_use]");
    code.block("pub const fn phases(&self) -> Phases", |code| {
        code.block("Phases", |code| {
            for (own, block) in interface.phases.iter().zip(0..) {
                let levels =
                    (0..own.of.width()).map(|bit| level(Drive::Phase { block, bit })).collect_vec();
                let value = types::variant(names, &own.of, &levels);
                code.line(&format!("{}: {value},", names.phases(block as usize)));
            }
        });
    });
}

fn port_fields<'a>(interface: &'a Interface, names: &'a Names, roles: &[Role]) -> Vec<Field<'a>> {
    let ports = roles.iter().flat_map(|&role| interface.ports_of(role)).collect_vec();
    let declarations = ports.chunk_by(|(_, a), (_, b)| a.name == b.name);
    let fields = declarations.map(|elements| {
        let (id, port) = elements[0];
        Field {
            identifier: names.field(id),
            name: &port.name,
            length: port.element.map(|_| elements.len()),
            ty: port.ty.clone(),
            docs: &port.docs,
            keyword: port.role.keyword(),
        }
    });
    fields.collect_vec()
}

fn write_struct(code: &mut Code, names: &Names, name: &str, docs: &str, fields: &[Field]) {
    let derives_default = fields.iter().all(|field| field.length <= Some(LONGEST_DEFAULT));
    let default = if derives_default { "Default, " } else { "" };
    code.blank();
    code.docs(docs);
    code.line(&format!("#[derive(Clone, Copy, Debug, {default}PartialEq, Eq, Hash)]"));
    code.block(&format!("pub struct {name}"), |code| {
        for field in fields {
            code.docs_or(field.docs, &format!("`{} {}`", field.keyword, field.name));
            let rust = field.repeated(&names.rust_type(&field.ty));
            code.line(&format!("pub {}: {rust},", field.identifier));
        }
    });
    if !derives_default {
        code.blank();
        code.block(&format!("impl rt::Default for {name}"), |code| {
            code.line("fn default() -> Self {\n    rt::Signals::from_values(|_| 0)\n}");
        });
    }
    code.line(&format!("\nimpl rt::Generated for {name} {{}}"));
    code.line(&format!("rt::defmt_format!({name}, format_signals);\n"));
    code.block(&format!("impl rt::Signals for {name}"), |code| {
        write_names(code, fields);
        if fields.iter().all(|field| field.ty == Type::Bool) {
            write_levels(code, fields);
        } else {
            write_values(code, names, fields);
        }
    });
}

/// Each port of some fields, as its field and what follows the name.
fn ports<'a>(fields: &'a [Field]) -> impl Iterator<Item = (&'a Field<'a>, String)> {
    fields.iter().flat_map(|field| field.suffixes().into_iter().map(move |suffix| (field, suffix)))
}

fn write_names(code: &mut Code, fields: &[Field]) {
    let names = ports(fields).flat_map(|(field, suffix)| {
        (0..field.ty.width()).map(move |place| match field.ty {
            Type::Bool => format!("{:?}", format!("{}{suffix}", field.name)),
            _ => format!("{:?}", format!("{}{suffix}[{place}]", field.name)),
        })
    });
    code.list("const NAMES: &'static [&'static str] = &[", &names.collect_vec(), ",", "];");
    code.blank();
}

/// The struct, from an expression for each port by its index.
fn write_literal(code: &mut Code, fields: &[Field], value: impl Fn(&Field, usize) -> String) {
    let mut indices = 0..;
    let initializers = fields.iter().map(|field| {
        let values =
            field.suffixes().into_iter().zip(&mut indices).map(|(_, index)| value(field, index));
        let values = values.collect_vec().join(", ");
        let (open, close) = if field.length.is_some() { ("[", "]") } else { ("", "") };
        format!("{}: {open}{values}{close}", field.identifier)
    });
    code.list("Self { ", &initializers.collect_vec(), ",", " }");
}

/// A `match` with an arm for each port.
fn write_match(
    code: &mut Code,
    fields: &[Field],
    otherwise: &str,
    arm: impl Fn(&Field, &str) -> String,
) {
    code.block("match index", |code| {
        for (index, (field, suffix)) in ports(fields).enumerate() {
            code.line(&format!("{index} => {},", arm(field, &suffix)));
        }
        code.line(&format!("_ => {otherwise},"));
    });
}

/// The methods of `Signals`, where every port is a `bool`.
fn write_levels(code: &mut Code, fields: &[Field]) {
    let level = parameter("level", !fields.is_empty());
    code.block(&format!("fn from_fn({level}: impl rt::Fn(usize) -> bool) -> Self"), |code| {
        write_literal(code, fields, |_, index| format!("level({index})"));
    });
    code.line("\n#[inline]");
    code.block("fn level(&self, index: usize) -> bool", |code| {
        write_match(code, fields, "false", |field, suffix| {
            format!("self.{}{suffix}", field.identifier)
        });
    });
}

const LEVELS_OF_VALUES: &str = "fn from_fn(level: impl rt::Fn(usize) -> bool) -> Self {
    rt::from_levels(level)
}

fn level(&self, index: usize) -> bool {
    rt::level_of(self, index)
}
";

/// The same, where some is not.
fn write_values(code: &mut Code, names: &Names, fields: &[Field]) {
    code.line(LEVELS_OF_VALUES);
    code.block("fn port(index: usize) -> rt::Option<rt::Port>", |code| {
        write_match(code, fields, "rt::Option::None", |field, suffix| {
            let signed = matches!(field.ty, Type::Integer(Integer { signed: true, .. }));
            let variants: Vec<&str> =
                if let Type::Enum(of) = &field.ty { of.names().collect_vec() } else { Vec::new() };
            let name = format!("{}{suffix}", field.name);
            format!("rt::port({name:?}, {}, {signed}, &{variants:?})", field.ty.width())
        });
    });
    code.blank();
    code.block("fn from_values(value: impl rt::Fn(usize) -> i128) -> Self", |code| {
        write_literal(code, fields, |field, index| match &field.ty {
            Type::Bool => format!("value({index}) != 0"),
            Type::Enum(of) => {
                format!("{}::from_code(value({index}) as u32)", names.enumeration(of).0)
            }
            Type::Integer(integer) => format!("value({index}) as {integer}"),
        });
    });
    code.line("\n#[inline]");
    code.block("fn value(&self, index: usize) -> i128", |code| {
        write_match(code, fields, "0", |field, suffix| {
            format!("self.{}{suffix} as i128", field.identifier)
        });
    });
}

/// `Sample::new`.
fn write_join(code: &mut Code, names: &Names, [inputs, outputs, hidden]: [&[Field]; 3]) {
    let copied = |from: &str, field: &Field| format!("{0}: {from}.{0}", field.identifier);
    let low = |field: &Field| {
        let zero = match &field.ty {
            Type::Bool => "false".to_owned(),
            Type::Enum(of) => format!("{}::from_code(0)", names.enumeration(of).0),
            Type::Integer(_) => "0".to_owned(),
        };
        format!("{}: {}", field.identifier, field.repeated(&zero))
    };
    let initializers: Vec<String> = (inputs.iter().map(|field| copied("inputs", field)))
        .chain(outputs.iter().map(|field| copied("outputs", field)))
        .chain(hidden.iter().map(low))
        .collect_vec();
    code.blank();
    code.block("impl Sample", |code| {
        code.docs("The sample of a controller's cycle.");
        if !hidden.is_empty() {
            code.docs("The hidden signals have their defaults: set those that you can measure.");
        }
        code.line("#[inline]\n#[must_use]");
        let inputs = parameter("inputs", !inputs.is_empty());
        let header = format!("pub const fn new({inputs}: Inputs, outputs: Outputs) -> Self");
        code.block(&header, |code| code.list("Self { ", &initializers, ",", " }"));
    });
}
