//! Finds the wires of a trace that carry each port of a spec, and turns them into its signals.

use std::ops::Range;

use anyhow::{Result, bail, ensure};
use timing_spec_compiler::interface::{Front, Interface, Port, Role, Type};
use timing_spec_compiler::text::{listed, nearest};

use super::column::{Column, Probe, Shape};
use super::number::signed;
use super::options::Options;
use super::stretch::Stretch;

/// Something to read from a trace.
#[derive(Clone, Debug)]
pub struct Wanted {
    /// A port or a flag.
    pub user: String,
    pub probe: Probe,
    /// For one bit, also of a bus, it is `bool`.
    pub ty: Type,
}

/// Where to look for each port of these roles, which must be the first.
pub fn wanted(options: &Options, interface: &Interface, roles: &[Role]) -> Result<Vec<Wanted>> {
    let all = &interface.ports;
    let names: Vec<String> = all.iter().map(ToString::to_string).collect();
    for (index, (mapped, _)) in options.map.iter().enumerate() {
        if !names.contains(mapped) && !all.iter().any(|port| port.name == *mapped) {
            let hint = match nearest(mapped, names.iter().map(String::as_str)) {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("it has {}, and the form is --map SIGNAL=COLUMN", listed(&names)),
            };
            bail!("--map: the spec has no signal `{mapped}`: {hint}");
        }
        if options.map[..index].iter().any(|(earlier, _)| earlier == mapped) {
            bail!("--map: `{mapped}` is mapped twice");
        }
    }
    let mapped = |name: &str| options.map.iter().find(|(key, _)| key == name).map(|(_, to)| to);
    let read = all.iter().zip(names).filter(|(port, _)| roles.contains(&port.role));
    let wanted = read.map(|(port, user)| {
        let probe = match (mapped(&user), mapped(&port.name), port.element) {
            (Some(probe), ..) => probe.clone(),
            (None, Some(bus), Some(element)) => bus.bit(element),
            _ => Probe::named(&user),
        };
        Wanted { user, probe, ty: port.ty.clone() }
    });
    Ok(wanted.collect())
}

impl Wanted {
    /// The names that the header of a table may have for it.
    pub fn spellings(&self) -> Vec<Probe> {
        let mut probes = vec![self.probe.clone()];
        if self.ty != Type::Bool {
            probes.extend(self.listed().unwrap_or_else(|| vec![self.probe.bit(0)]));
        }
        probes
    }

    /// The bits of `D2,D1,D0`.
    fn listed(&self) -> Option<Vec<Probe>> {
        let text = format!("{}{}", if self.probe.inverted { "!" } else { "" }, self.probe.name);
        text.split(',')
            .map(|bit| bit.parse().ok())
            .collect::<Option<Vec<_>>>()
            .filter(|bits| bits.len() > 1)
    }

    /// One wire with its whole value, or else a wire for each bit, the most significant first.
    pub fn wires(&self, columns: &[Column]) -> Result<Vec<Wanted>> {
        if self.ty == Type::Bool {
            return Ok(vec![self.clone()]);
        }
        let Wanted { user, probe, .. } = self;
        let found = probe.candidates(columns).first().map(|&(column, bit)| (&columns[column], bit));
        let is_lowest_bit = |path: &str| path.ends_with("[0]") && !probe.name.ends_with(']');
        let found = found.filter(|(column, _)| !is_lowest_bit(&column.path));
        let asked = Column::new(&probe.name, None, 0);
        let bus = Probe { name: asked.path.clone(), inverted: probe.inverted };
        let bits: Vec<Probe> = match (found, asked.shape) {
            (Some((column, None)), shape) if shape == Shape::Cell || shape == column.shape => {
                ensure!(!probe.inverted, "--map: `{user}` is no level, and so has no inverse");
                return Ok(vec![self.clone()]);
            }
            (Some((_, Some(_))), _) => vec![probe.clone()],
            (None, _) if self.listed().is_some() => self.listed().unwrap_or_default(),
            (_, Shape::Bits { left, right }) if left.min(right) >= 0 => {
                let step = |count: i64| (left + count * (right - left).signum()) as u32;
                (0..=(left - right).abs().min(64)).map(|count| bus.bit(step(count))).collect()
            }
            // An analyser has a channel for each bit.
            _ => {
                let bits = (0..=64).map(|index| bus.bit(index));
                let mut bits: Vec<_> =
                    bits.take_while(|bit| !bit.candidates(columns).is_empty()).collect();
                let missing = bus.bit(bits.len() as u32).name;
                let mut beyond = (bits.len() as u32..64).map(|index| bus.bit(index));
                if let Some(bit) = beyond.find(|bit| !bit.candidates(columns).is_empty()) {
                    bail!(
                        "the trace has `{}` but no `{missing}`: list the bits, as in --map {user}=D2,D1,D0",
                        bit.name
                    );
                } else if bits.is_empty() {
                    return Ok(vec![self.clone()]);
                }
                bits.reverse();
                bits
            }
        };
        ensure!(bits.len() <= 64, "`{user}` would be read from more than 64 bits");
        Ok(bits
            .into_iter()
            .map(|probe| Wanted { user: user.clone(), probe, ty: Type::Bool })
            .collect())
    }
}

/// Turns stretches of wires into stretches of a spec's signals.
pub struct Typing<'a> {
    interface: &'a Interface,
    /// Each port that is read, with its wires.
    ports: Vec<(&'a Port, Range<usize>)>,
    front: Front<'a>,
    values: Vec<i128>,
    bits: Vec<bool>,
}

impl<'a> Typing<'a> {
    /// There is none if each port is a `bool`, and so is its own wire and its own signal.
    pub fn new(interface: &'a Interface, roles: &[Role], wires: Vec<Range<usize>>) -> Option<Self> {
        let ports: Vec<_> = interface.ports.iter().zip(wires).collect();
        let bits = interface.signals.iter().filter(|signal| roles.contains(&signal.role));
        let (values, bits) = (vec![0; ports.len()], bits.map(|_| false).collect());
        let is_typed = ports.iter().any(|(port, _)| port.ty != Type::Bool);
        is_typed.then(|| Typing { interface, ports, front: Front::new(interface), values, bits })
    }

    /// Hands a stretch on. It comes in parts while `prev` still sees the values before it.
    pub fn pass(
        &mut self,
        wires: &Stretch,
        sink: &mut impl FnMut(&Stretch) -> Result<()>,
    ) -> Result<()> {
        let mut lost = Vec::new();
        for (index, ((port, own), value)) in self.ports.iter().zip(&mut self.values).enumerate() {
            if own.clone().any(|wire| wires.unrecorded.contains(&wire)) {
                lost.push(index);
                continue;
            }
            let bits = &wires.values[own.clone()];
            let whole = bits.iter().fold(0, |whole, bit| whole << 1 | bit);
            *value = signed(whole, bits.len() as u32, &port.ty);
            let all = port.ty.values();
            ensure!(
                all.contains(value),
                "`{port}` is {value} at {}, in cycle {}, and a `{}` goes from {} to {}",
                wires.place(0),
                wires.first_cycle,
                port.ty,
                all.start(),
                all.end()
            );
        }
        let is_lost = |&signal: &usize| {
            self.interface.signals[signal]
                .source
                .ports()
                .iter()
                .any(|port| lost.contains(&port.index()))
        };
        let checked = if lost.is_empty() { 0 } else { self.bits.len() };
        let unrecorded: Vec<usize> = (0..checked).filter(is_lost).collect();
        if wires.after_reset {
            self.front = Front::new(self.interface);
        }
        let mut done = 0;
        while done < wires.cycles {
            self.front.step(&self.values, &mut self.bits);
            let cycles = if done < self.front.depth() as u64 { 1 } else { wires.cycles - done };
            sink(&Stretch {
                sample: &self.bits,
                values: &self.values,
                first_cycle: wires.first_cycle + done,
                cycles,
                after_reset: wires.after_reset && done == 0,
                unrecorded: &unrecorded,
                first_place: wires.place(done),
                pace: wires.pace,
            })?;
            done += cycles;
        }
        Ok(())
    }
}
