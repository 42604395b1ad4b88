//! The user's names as Rust identifiers.

use heck::ToUpperCamelCase;
use timing_spec_model::collections::{Consume, Map, Set};
use timing_spec_model::interface::{Enum, Interface, Kind, PortId, SignalId, Type, module_name};

/// Keywords of any edition that can be raw identifiers.
pub const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum \
    extern false final fn for gen if impl in let loop macro match mod move mut override priv pub \
    ref return static struct trait true try type typeof unsafe unsized use virtual where while yield";

/// Keywords that cannot.
const NEVER_RAW: [&str; 5] = ["_", "crate", "self", "Self", "super"];

/// What an enum cannot be called, since the module has or uses a type or a module of that name.
const OWN_ITEMS: &str = "Sample Inputs Outputs Observed Phases Statement Monitor Controller rt \
    machines coarse str usize u128 i128";
/// What a variant cannot be called.
const OWN_MEMBERS: &str = "ALL name from_code";

/// The identifier of everything in a spec.
pub struct Names {
    /// For each port, its field and its place in that array.
    ports: Vec<(String, Option<u32>)>,
    /// For each signal of an array of `bool`, its port and its place in that array.
    elements: Vec<Option<(PortId, u32)>>,
    /// By the name of each enum, its identifier and those of its variants.
    enums: Map<String, (String, Vec<String>)>,
    /// For each `phases` block, its field.
    phases: Vec<String>,
    /// For each statement, its variant; for an `observe`, its field.
    statements: Vec<String>,
}

impl Names {
    pub fn new(interface: &Interface) -> Names {
        let declared: Set<&str> = interface.ports.iter().map(|port| &*port.name).collect();
        let ports = interface.ports.iter().map(|port| (field(&port.name, &declared), port.element));
        let elements = interface.signals.iter().map(|signal| {
            let id = signal.source.ports()[0];
            let port = interface.port(id);
            port.element.filter(|_| port.ty == Type::Bool).map(|element| (id, element))
        });
        let types: Set<&str> = interface.enums.iter().map(|of| &*of.name).collect();
        let enums = interface.enums.iter().map(|of| {
            let siblings: Set<&str> = of.names().collect();
            let variants = of.names().map(|name| apart(name, OWN_MEMBERS, &siblings));
            (of.name.clone(), (apart(&of.name, OWN_ITEMS, &types), variants.collect_vec()))
        });
        let blocks: Set<&str> = interface.phases.iter().map(|block| &*block.name).collect();
        let phases = interface.phases.iter().map(|block| field(&block.name, &blocks)).collect_vec();

        let observes = interface.statements.iter().filter(|s| s.kind == Kind::Observe);
        let observed: Set<&str> = observes.map(|s| &*s.name).collect();
        let mut variants = Set::from_iter(["ALL".to_owned(), "Self".to_owned()]);
        let statements = interface.statements.iter().map(|statement| {
            if !statement.kind.can_break() {
                return field(&statement.name, &observed);
            }
            let mut name = variant(&statement.name);
            while !variants.insert(name.clone()) {
                name.push('_');
            }
            name
        });
        let (ports, elements, enums) =
            (ports.collect_vec(), elements.collect_vec(), enums.collect());
        Names { ports, elements, enums, phases, statements: statements.collect_vec() }
    }

    /// The field that holds a port, or its array.
    pub fn field(&self, port: PortId) -> &str {
        &self.ports[port.index()].0
    }

    /// For an element of an array of `bool`, the first element and its own index.
    pub fn element(&self, signal: SignalId) -> Option<(SignalId, u32)> {
        let (_, index) = self.elements[signal.index()]?;
        Some((SignalId(signal.0.checked_sub(index)?), index))
    }

    /// For the first element of an array of `bool`, the field of that array.
    pub fn array(&self, signal: SignalId) -> Option<&str> {
        self.elements[signal.index()]
            .filter(|&(_, index)| index == 0)
            .map(|(port, _)| self.field(port))
    }

    /// What follows the dot to reach a port: `ready`, or `req[2]`.
    pub fn access(&self, port: PortId) -> String {
        match &self.ports[port.index()] {
            (field, Some(element)) => format!("{field}[{element}]"),
            (field, None) => field.clone(),
        }
    }

    /// The identifier of an enum, and those of its variants.
    pub fn enumeration(&self, of: &Enum) -> (&str, &[String]) {
        let (name, variants) = &self.enums[&of.name];
        (name, variants)
    }

    pub fn rust_type(&self, ty: &Type) -> String {
        if let Type::Enum(of) = ty { self.enumeration(of).0.to_owned() } else { ty.to_string() }
    }

    /// The field of `Phases`.
    pub fn phases(&self, block: usize) -> &str {
        &self.phases[block]
    }

    /// The variant of `Statement`, or the field of `Observed`.
    pub fn statement(&self, index: usize) -> &str {
        &self.statements[index]
    }
}

/// The identifier of the module for a spec of this name.
pub fn module_identifier(spec: &str) -> String {
    field(&well_begun(module_name(spec), "_"), &Set::new())
}

fn field(name: &str, siblings: &Set<&str>) -> String {
    apart(name, "", siblings)
}

/// The name itself if it can be and is none of the `taken` words, else with underscores appended
/// until no sibling has it.
fn apart(name: &str, taken: &str, siblings: &Set<&str>) -> String {
    if KEYWORDS.split(' ').any(|keyword| keyword == name) {
        return format!("r#{name}");
    }
    let mut own = name.to_owned();
    if NEVER_RAW.contains(&name) || taken.split(' ').any(|word| word == name) {
        own.push('_');
        while siblings.contains(&*own) {
            own.push('_');
        }
    }
    own
}

/// Camel case, with numbers kept apart: `order_1_0` is `Order1_0`, and `order_10` is `Order10`.
fn variant(name: &str) -> String {
    let mut variant = String::new();
    for word in name.split('_') {
        if variant.ends_with(char::is_numeric) && word.starts_with(char::is_numeric) {
            variant.push('_');
        }
        variant.push_str(&word.to_upper_camel_case());
    }
    well_begun(variant, "Statement")
}

/// A change of case drops underscores, and may leave nothing, or a digit at the front.
fn well_begun(name: String, prefix: &str) -> String {
    if name.starts_with(unicode_ident::is_xid_start) { name } else { format!("{prefix}{name}") }
}
