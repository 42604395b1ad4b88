//! SMV modules for NuSMV 2.5 and later, and a closed model of controller and monitor.

use timing_spec_model::collections::{Consume, HashSet};
use timing_spec_model::interface::{Integer, PortId, Role};
use timing_spec_model::machine::{Design, Machine};

use super::Error;
use super::circuit::{
    Circuit, Dialect, Expr, LIKE_C, Line, Notation, Spelling, Type, Variable, circuits, net_type,
    port_list,
};
use super::names::{self, Ports, VIOLATED};
use super::page::Page;

/// The name and text of the monitor, and with outputs, of the controller and the closed model.
pub fn files(design: &Design) -> Result<Vec<(String, String)>, Error> {
    let circuits = circuits(design, &DIALECT)?;
    let file = |circuit: &Circuit| (format!("{}.smv", circuit.name), module(design, circuit));
    let mut files = circuits.iter().map(file).collect_vec();
    if let [monitor, controller] = &circuits[..] {
        let text = [&*main(design, monitor, controller), &files[1].1, &files[0].1].join("\n");
        files.push((names::module(&design.interface, "closed") + ".smv", text));
    }
    Ok(files)
}

struct Smv;

/// NuSMV 2.5 has no wider word.
const WIDEST_WORD: u32 = 64;

/// Whether a type is a range of integers. They read better than words, but NuSMV lists every
/// value of a range for each comparison.
fn is_range(ty: Type) -> bool {
    matches!(ty, Type::State(..256))
}

const DIALECT: Dialect = Dialect {
    name: "SMV",
    reserved: "
        A ABF ABG AF AG ASSIGN AX BU COMPASSION COMPID COMPUTE COMPWFF CONSTANTS CONSTARRAY
        CONSTRAINT CTLSPEC CTLWFF DEFINE E EBF EBG EF EG EX F FAIRNESS FALSE FROZENVAR FUN G H IN
        INIT INVAR INVARSPEC ISA ITYPE IVAR Integer JUSTICE LTLSPEC LTLWFF MAX MDEFINE MIN MIRROR
        MODULE NAME NEXTWFF O PARSYNTH PRED PREDICATES PSLSPEC PSLWFF READ Real S SIMPWFF SPEC T
        TRANS TRUE U URGENT V VAR WRITE Word X Y Z
        abs acos array asin at atan bool boolean case clock continuous cos count esac exp extend
        floor in init integer ln max min mod next noncontinuous of pi pow process real resize
        running self signed sin sizeof sqrt swconst tan time toint typeof union unsigned uwconst
        word word1 xnor xor",
    // NuSMV's time to load a model is quadratic in its bits, and is minutes at this many.
    longest_line: 1 << 14,
    widest_number: WIDEST_WORD,
    has_words: true,
    line: |_| Line::Shift(WIDEST_WORD),
};

impl Notation for Smv {
    const SPELLING: Spelling = Spelling {
        truth: ["FALSE", "TRUE"],
        and: " & ",
        or: " | ",
        equality: ["=", "!="],
        ..LIKE_C
    };

    fn number(ty: Type, value: u32) -> String {
        if is_range(ty) { value.to_string() } else { format!("0ud{}_{value}", ty.width()) }
    }

    fn integer(Integer { signed, width }: Integer, value: i128) -> String {
        let (minus, sign) = (if value < 0 { "-" } else { "" }, if signed { 's' } else { 'u' });
        format!("{minus}0{sign}d{width}_{}", value.abs())
    }

    fn widened(Variable { name, ty }: &Variable, wide: Integer) -> String {
        let extended = format!("extend({name}, {})", wide.width - ty.width());
        match ty {
            Type::Integer(Integer { signed: true, .. }) => extended,
            _ => format!("signed({extended})"),
        }
    }

    fn bit(integer: &Variable, place: u32) -> String {
        format!("bool({}[{place}:{place}])", integer.name)
    }

    fn oldest(register: &Variable) -> String {
        format!("bool({}[{last}:{last}])", register.name, last = register.ty.width() - 1)
    }

    fn shift(register: &Variable, newest: &str) -> String {
        format!("{}[{}:0] :: word1({newest})", register.name, register.ty.width() - 2)
    }
}

fn declaration(Variable { name, ty }: &Variable) -> String {
    match *ty {
        Type::Bool => format!("{name} : boolean;"),
        Type::State(last) if is_range(*ty) => format!("{name} : 0..{last};"),
        Type::Integer(Integer { signed: true, width }) => format!("{name} : signed word[{width}];"),
        _ => format!("{name} : unsigned word[{}];", ty.width()),
    }
}

/// A module's name with its parameters, which reads the same where it is declared and used.
fn signature(circuit: &Circuit) -> String {
    match port_list(&circuit.inputs) {
        none if none.is_empty() => circuit.name.clone(),
        parameters => format!("{}({parameters})", circuit.name),
    }
}

fn module(design: &Design, circuit: &Circuit) -> String {
    let mut page = Page::new("--");
    page.heading(circuit.what, &design.interface);
    page.remark(&format!("Outputs follow the current sample: {}.", port_list(&circuit.outputs)));
    for port in circuit.inputs.iter().chain(&circuit.outputs) {
        port.introduce(&mut page);
    }
    page.code(&format!("MODULE {}", signature(circuit)));
    for section in &circuit.sections {
        page.indent = 2;
        section.describe(&mut page);
        block(&mut page, "VAR", &section.latches, |page, (latch, _)| {
            page.line(&declaration(latch));
        });
        block(&mut page, "DEFINE", &section.nets, |page, (net, value)| {
            define(page, &net.name, value);
        });
        block(&mut page, "ASSIGN", &section.latches, |page, (latch, next)| {
            define(page, &format!("init({})", latch.name), &latch.zero());
            define(page, &format!("next({})", latch.name), next);
        });
    }
    page.finish()
}

/// A keyword and its entries, unless there are none.
fn block<T>(page: &mut Page, keyword: &str, entries: &[T], entry: impl Fn(&mut Page, &T)) {
    if !entries.is_empty() {
        page.line(keyword);
        page.indent += 2;
        for item in entries {
            entry(page, item);
        }
        page.indent -= 2;
    }
}

fn define(page: &mut Page, target: &str, value: &Expr) {
    let Expr::Table(rows, default) = value else {
        return page.code(&format!("{target} := {};", Smv::expr(value)));
    };
    page.line(&format!("{target} := case"));
    page.indent += 2;
    for (condition, value) in rows {
        page.code(&format!("{} : {};", Smv::part(condition), Smv::expr(value)));
    }
    page.code(&format!("TRUE : {};", Smv::expr(default)));
    page.indent -= 2;
    page.line("esac;");
}

/// The module that leaves the environment free, and asks for a proof.
fn main(design: &Design, monitor: &Circuit, controller: &Circuit) -> String {
    let interface = &design.interface;
    let Ports { ports, mut scope, .. } = Ports::new(interface, DIALECT.reserved);
    let (judge, control) = (scope.claim("monitor"), scope.claim("controller"));
    let mut page = Page::new("--");
    page.heading("The closed model", interface);
    page.remark("The controller drives the outputs, and all other signals are free.");
    page.line("MODULE main");
    page.indent = 2;

    let (driven, free): (Vec<_>, Vec<_>) =
        in_test_order(design).partition(|&id| interface.port(id).role == Role::Output);
    let free = free.iter().map(|&id| {
        declaration(&Variable {
            name: ports[id.index()].clone(),
            ty: net_type(&interface.port(id).ty),
        })
    });
    let instances = [(&control, controller), (&judge, monitor)];
    let instances = instances.map(|(name, module)| format!("{name} : {};", signature(module)));
    block(&mut page, "VAR", &free.chain(instances).collect_vec(), |page, line| page.code(line));
    block(&mut page, "DEFINE", &driven, |page, id| {
        page.code(&format!("{name} := {control}.{name};", name = ports[id.index()]));
    });
    page.line(&format!("INVARSPEC !{judge}.{VIOLATED};"));
    page.finish()
}

/// Every port, in the order in which the machines test them. NuSMV orders its BDDs as the
/// variables are declared, and this order is known to keep them small.
fn in_test_order(design: &Design) -> impl Iterator<Item = PortId> {
    let tested = design.monitors.iter().flat_map(Machine::signals);
    let tested = tested.flat_map(|signal| design.interface.signal(signal).source.ports());
    let mut seen = HashSet::default();
    let all = (0..design.interface.ports.len() as u32).map(PortId);
    tested.chain(all).filter(move |&port| seen.insert(port))
}
