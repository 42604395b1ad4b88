//! Typed ports: the nets that turn them into signals, and signals back into them.

use timing_spec_model::collections::{Consume, Map};
use timing_spec_model::interface;
use timing_spec_model::interface::{Enum, Interface, PortId, Role, SignalId, Source, Term};

use super::{Builder, Dialect, Error, Expr, Port, Relation, Sum, Type, Variable};
use crate::names::Name;

/// The type of a port's net.
pub fn net_type(ty: &interface::Type) -> Type {
    match ty {
        interface::Type::Bool => Type::Bool,
        interface::Type::Enum(of) => Type::State(of.variants.len() as u32 - 1),
        interface::Type::Integer(integer) => Type::Integer(*integer),
    }
}

/// What a comment says of a port's values, if it is no `bool`.
fn legend(ty: &interface::Type) -> Option<String> {
    match ty {
        interface::Type::Bool => None,
        interface::Type::Integer(integer) => Some(format!("has the range of `{integer}`")),
        interface::Type::Enum(of) => {
            let variants = of.names().zip(0..).map(|(name, code)| format!("{code} for {name}"));
            Some(format!("is {}", variants.collect_vec().join(", ")))
        }
    }
}

/// The bits of a signed number that holds every value from `least` to `most`.
fn signed_width(least: i128, most: i128) -> u32 {
    129 - most.max(!least).max(0).leading_zeros()
}

/// The bits of the signed numbers with which a signal is worked out.
fn needed_width(interface: &Interface, source: &Source, dialect: &Dialect) -> u32 {
    let of_port = |port: PortId| {
        let ty = &interface.port(port).ty;
        if dialect.has_words {
            ty.width()
        } else {
            signed_width(*ty.values().start(), *ty.values().end())
        }
    };
    let own = source.ports().into_iter().map(of_port).greatest().unwrap_or(0);
    match source {
        Source::Bit { port, place }
            if !dialect.has_words && place + 1 < interface.port(*port).ty.width() =>
        {
            own.max(place + 3)
        }
        Source::Bit { .. } => own,
        Source::AtLeast { sum, least } => {
            let variable = |term: Term| Variable {
                name: "".into(),
                ty: net_type(&interface.port(term.port).ty),
            };
            let sum = comparison(interface, sum, *least, variable);
            if sum.is_direct() { own } else { sum.width }
        }
    }
}

/// The most bits that a signal of the spec needs, or an error if the language has fewer.
pub fn check_widths(interface: &Interface, dialect: &Dialect) -> Result<u32, Error> {
    let needs = interface
        .signals
        .iter()
        .map(|signal| (needed_width(interface, &signal.source, dialect), signal));
    match needs.max_by_key(|&(width, _)| width) {
        Some((width, signal)) if width > dialect.widest_number => Err(Error(format!(
            "`{}` takes numbers of {width} bits, and the limit in {} is {}: give its signals narrower types",
            signal
                .name
                .strip_prefix('(')
                .and_then(|name| name.strip_suffix(')'))
                .unwrap_or(&signal.name),
            dialect.name,
            dialect.widest_number
        ))),
        widest => Ok(widest.map_or(1, |(width, _)| width)),
    }
}

fn comparison(
    interface: &Interface,
    sum: &interface::Sum,
    least: i128,
    mut variable: impl FnMut(Term) -> Variable,
) -> Sum {
    let terms = sum.0.iter().map(|&(term, factor)| (variable(term), factor)).collect_vec();
    // A product is made before it is taken away, so the range is the same on both sides of zero.
    let values = sum.values(interface);
    let reach = (*values.end()).max(-values.start());
    Sum { terms, least, width: signed_width(-reach, reach) }
}

impl Builder<'_> {
    fn port(&self, port: PortId) -> Variable {
        let ty = net_type(&self.interface.port(port).ty);
        Variable { name: self.ports.ports[port.index()].clone(), ty }
    }

    fn end_front(&mut self, title: &str) {
        self.section.is_front = true;
        self.end_section(title.into(), "");
    }

    /// The ports of one role.
    pub(super) fn signal_ports(&self, role: Role) -> Vec<Port> {
        let ports = self.interface.ports_of(role).map(|(id, port)| {
            // The elements of an array share their docs.
            let docs = if matches!(port.element, None | Some(0)) { &port.docs } else { "" };
            described(self.port(id).name, port.to_string(), &port.ty, docs)
        });
        ports.collect_vec()
    }

    /// Names every signal, and gives a net to each that follows from a typed port of these roles.
    pub(super) fn read_ports(&mut self, roles: &[Role]) {
        let interface = self.interface;
        let mut terms = self.earlier_values(roles);
        for (signal, id) in interface.signals.iter().zip(0..) {
            let port = signal.source.ports()[0];
            let variable = self.port(port);
            if variable.ty == Type::Bool {
                self.signals.push(variable.name);
                continue;
            }
            let name = self.scope.claim(&interface.word(SignalId(id)));
            self.signals.push(name.clone());
            let value = match (&signal.source, &interface.port(port).ty) {
                _ if !roles.contains(&signal.role) => continue,
                (&Source::Bit { place, .. }, interface::Type::Enum(of)) => {
                    code_bit(&variable, of, place)
                }
                (&Source::Bit { place, .. }, _) => Expr::Bit(variable, place),
                (Source::AtLeast { sum, least }, _) => {
                    let variable =
                        |term: Term| terms.or_insert_with(term, || self.port(term.port)).clone();
                    Expr::Reaches(comparison(interface, sum, *least, variable))
                }
            };
            self.define(name, Type::Bool, value);
        }
        self.end_front("What is asked of the enums and integers.");
    }

    /// A net for each `prev` of an integer. At cycle 0 it is the integer itself.
    fn earlier_values(&mut self, roles: &[Role]) -> Map<Term, Variable> {
        let mut terms = self.interface.remembered();
        terms.retain(|term| roles.contains(&self.interface.port(term.port).role));
        let mut nets: Map<Term, Variable> = Map::new();
        if terms.is_empty() {
            return nets;
        }
        let started = self.variable("started", Type::Bool);
        self.section.latches.push((started.clone(), Expr::Bool(true)));
        for term in terms {
            let younger = nets.get(&Term { age: term.age - 1, ..term }).cloned();
            let younger = younger.unwrap_or_else(|| self.port(term.port));
            let kept = self.variable(&format!("{}_kept", younger.name), younger.ty);
            let net = self.variable(&format!("prev_{}", younger.name), younger.ty);
            self.section.latches.push((kept.clone(), younger.value()));
            self.section
                .nets
                .push((net.clone(), Expr::choose(started.value(), kept.value(), younger.value())));
            nets.insert(term, net);
        }
        nets
    }

    /// Sets the enum outputs from their bits.
    pub(super) fn write_outputs(&mut self) {
        for (id, port) in self.interface.ports_of(Role::Output) {
            if let interface::Type::Enum(of) = &port.ty {
                let bits: Vec<Name> = port.bits().map(|bit| self.signal(bit)).collect_vec();
                self.section.nets.push((self.port(id), code(&self.port(id), of, &bits)));
            }
        }
        self.end_front("The enum outputs, from their bits.");
    }

    /// For each `phases` block, names for the bits of its number, the most significant first.
    pub(super) fn phase_bits(&mut self) -> Vec<Vec<Name>> {
        let blocks = self.interface.phases.iter().zip(&self.ports.phases);
        let mut bit = |name, place| self.scope.claim(&format!("{name}_bit{place}"));
        blocks
            .map(|(block, name)| {
                (0..block.of.width()).rev().map(|place| bit(name, place)).collect_vec()
            })
            .collect_vec()
    }

    /// Sets a port for each `phases` block from its bits.
    pub(super) fn write_phases(&mut self, bits: &[Vec<Name>]) -> Vec<Port> {
        let mut ports = Vec::new();
        for ((block, name), bits) in self.interface.phases.iter().zip(&self.ports.phases).zip(bits)
        {
            let ty = interface::Type::Enum(block.of.clone());
            let net = Variable { name: name.clone(), ty: net_type(&ty) };
            self.section.nets.push((net.clone(), code(&net, &block.of, bits)));
            ports.push(described(net.name, block.name.clone(), &ty, &block.docs));
        }
        self.end_front("The phases, from their bits.");
        ports
    }
}

fn described(name: Name, written: String, ty: &interface::Type, docs: &str) -> Port {
    let plain = written.replace('[', "_").replace(']', "");
    let written = (*name != plain).then_some(written);
    Port { name, ty: net_type(ty), written, legend: legend(ty), docs: docs.into() }
}

/// A bit of the code of a variant. Any number past the last variant means that one.
fn code_bit(port: &Variable, of: &Enum, place: u32) -> Expr {
    let (last, run) = (of.variants.len() as u32 - 1, 1 << place);
    Expr::any((run..=last).step_by(2 * run as usize).map(|first| match first + run {
        end if end > last => port.is(Relation::AtLeast, first),
        _ if run == 1 => port.is(Relation::Equal, first),
        end => Expr::all([port.is(Relation::AtLeast, first), port.is(Relation::Below, end)]),
    }))
}

/// The number of the variant that some bits mean, the most significant first.
fn code(port: &Variable, of: &Enum, bits: &[Name]) -> Expr {
    let last = of.variants.len() as u32 - 1;
    let row = |code: u32| {
        let levels = bits.iter().zip((0..bits.len()).rev()).map(|(bit, place)| {
            if code >> place & 1 == 1 { Expr::Name(bit.clone()) } else { !Expr::Name(bit.clone()) }
        });
        (Expr::all(levels), port.constant(code))
    };
    Expr::table((0..last).map(row).collect_vec(), port.constant(last))
}
