//! WaveDrom files to diagrams: lanes find their signals, and labels their tick.

use timing_spec_model::collections::{Consume, HashMap, PushAll};
use timing_spec_model::diagnostic::{Code, Diagnostic, Span};
use timing_spec_model::qddc::{Bounds, FormulaId, Var, Variable};
use timing_spec_model::spec::waveform::Cell;
use timing_spec_model::spec::{Diagram, Row, RowKind};

use super::diagram::translate;
use super::expand::{Expander, Failed, Outcome};
use super::scope::{Level, Scope};
use super::value::{Meaning, Value};
use crate::syntax::ast::{self, Drawn, Expr, ExprKind};
use crate::syntax::wavedrom::{File, Lane, Unchecked};
use crate::syntax::{caption, waveform};

impl<'a> Expander<'a> {
    pub fn wavedrom(
        &mut self,
        drawn: &'a Drawn,
        span: Span,
        scope: &Scope<'a>,
    ) -> Outcome<FormulaId> {
        self.spend(drawn.file.size(), scope)?;
        let (tick, mut file) = (self.interface.tick, drawn.file.clone());
        let read = |this: &mut Self, file: &File| {
            file.diagram(tick, &drawn.left_out)
                .map_err(|refusal| this.fail(refusal.in_file(&drawn.name)))
        };
        // What is wrong with the file itself comes before what is wrong with its use.
        read(self, &file)?;
        let mut subjects = self.subjects(drawn, &mut file, scope)?;
        let diagram = read(self, &file)?;
        let at = drawn.name.span;
        let unchecked = diagram.unchecked.iter().filter(|edge| !is_bounded_in(drawn, edge));
        let mut unchecked = unchecked.map(|edge| &edge.sentence);
        if let Some(first) = unchecked.next() {
            let warning = Diagnostic::new(Code::UncheckedEdge, at, first);
            self.claim.warnings.push(unchecked.fold(warning, Diagnostic::note));
        }

        let (mut markers, mut gaps) = (HashMap::default(), Vec::new());
        let mut kinds = Vec::new();
        for row in &diagram.rows {
            let cells = waveform::parse(&row.waveform, at, row.lane.is_some());
            let cells = cells.map_err(|error| self.fail(*error))?;
            self.spend(cells.len(), scope)?;
            let cells = self.each(cells, |this, cell| match cell {
                Cell::Once(level) => Ok(Cell::Once(level)),
                Cell::Stretch(level) => Ok(Cell::Stretch(level)),
                Cell::Marker(marker) => {
                    let name = marker.name.text;
                    if let Some(&var) = markers.get(&name) {
                        return Ok(Cell::Marker(var));
                    }
                    let var: Var = match drawn.markers.iter().find(|node| node.name.text == name) {
                        Some(node) => this.marker(node, scope).and_then(|node| this.own(&node))?,
                        // The ends of gaps are bound here, so that no two uses of a file share them.
                        None => {
                            gaps.push(this.add_variable(Variable::Nominal(name.clone()))?);
                            gaps[gaps.len() - 1]
                        }
                    };
                    markers.insert(name, var);
                    Ok(Cell::Marker(var))
                }
            })?;
            let subject =
                row.lane.and_then(|lane| Some((&file.lanes[lane], subjects[lane].take()?)));
            let kind = match subject {
                None => RowKind::Waveform { subject: None, cells },
                Some((lane, subject)) => match self.bus_type(&subject) {
                    None => RowKind::Waveform { subject: Some(self.expect_prop(subject)?), cells },
                    Some(ty) => {
                        let all: Vec<&str> = lane.labels().collect_vec();
                        let readings = caption::read(&all, &ty);
                        let place = format!("{}: lane `{lane}`: ", drawn.name.text);
                        let labels = self.each(&row.values, |this, &value| {
                            this.caption(all[value], readings[value].clone(), at, &place)
                        })?;
                        self.bus(&subject, &ty, cells, labels)?
                    }
                },
            };
            kinds.push((at, kind));
        }
        for edge in &diagram.constraints {
            let (least, most) = edge.bound.range().into_inner();
            let cycles =
                Bounds { min: least as u64, max: (most < i64::MAX).then_some(most as u64) };
            let (from, to) = (markers[edge.earlier.as_str()], markers[edge.later.as_str()]);
            kinds.push((at, RowKind::Constraint { from, to, cycles }));
        }
        let added =
            self.each(&drawn.constraints, |this, row| Ok((row.span, this.row(&row.kind, scope)?)));
        kinds.push_all(added?);

        let row = |(span, kind)| Row { span, formula: translate(&mut self.terms, &kind), kind };
        let rows: Vec<Row> = kinds.into_iter().map(row).collect_vec();
        let formula = self.terms.and(rows.iter().map(|row| row.formula));
        self.claim.diagrams.push(Diagram { span, rows });
        Ok(self.terms.place(&gaps, formula))
    }

    /// What each lane is checked against. A lane of values needs nothing, and is marked in `file` if
    /// it has something. One error names all the other lanes that have nothing.
    fn subjects(
        &mut self,
        drawn: &'a Drawn,
        file: &mut File,
        scope: &Scope<'a>,
    ) -> Outcome<Vec<Option<Value<'a>>>> {
        let plain = self
            .definitions_in(scope)
            .into_iter()
            .filter(|d| d.parameters.is_empty() && !d.constant);
        let signals = self.signals.keys().copied().filter(|_| scope.level == Level::Spec);
        let known: Vec<&str> = plain
            .map(|d| d.name.text.as_str())
            .chain(signals)
            .chain(scope.local_names())
            .collect_vec();

        let mut unmapped = Vec::new();
        let lanes = drawn.file.lanes.iter().zip(&drawn.lanes).enumerate();
        let subjects = self.each(lanes, |this, (index, (lane, given))| {
            if drawn.left_out.contains(&index) || !(lane.is_signal() || lane.has_values()) {
                return Ok(None);
            }
            let in_scope = |element: &&Expr| {
                matches!(&element.kind, ExprKind::Index(array, _) if known.contains(&&*array.text))
            };
            let expr = given.mapped.as_ref().or(given.element.as_ref().filter(in_scope));
            let name = namesake(lane, &drawn.file.lanes, &known);
            let is_needed = lane.is_signal() || given.mapped.is_some();
            if !is_needed && !this.can_carry(lane, expr, name, scope) {
                return Ok(None);
            }
            let subject = match (expr, name) {
                (Some(expr), _) => this.expand(expr, scope)?,
                (None, Some(name)) => this.name(name, drawn.name.span, scope)?,
                (None, None) => {
                    unmapped.push(lane);
                    return Err(Failed);
                }
            };
            match this.bus_type(&subject) {
                Some(ty) => file.lanes[index].check_as(ty),
                None if lane.is_bit() => file.lanes[index].redraw_as_levels(),
                None if !lane.is_signal() => {
                    let message = format!(
                        "lane `{lane}` draws values other than 0 and 1, so it takes an enum or an \
                         integer, and nothing would be checked against this"
                    );
                    return Err(this.fail(Diagnostic::invalid(subject.span, message)));
                }
                None => {}
            }
            Ok(Some(subject))
        });
        if let Some(first) = unmapped.first().filter(|_| !self.incomplete) {
            let lanes = timing_spec_model::text::listed(
                unmapped.iter().take(20).map(|lane| &lane.identifier),
            );
            let noun = if unmapped.len() == 1 { "lane" } else { "lanes" };
            let (file, lane) = (&drawn.name.text, &first.identifier);
            let error = Diagnostic::invalid(drawn.name.span, format!("no signal is named like the {noun} {lanes}"))
                .help(format!("map a lane with `wavedrom {file:?} {{ {lane}: p; }}`, or leave it out with `{lane}: _;`"));
            self.fail(error);
        }
        subjects
    }

    /// Whether the `element` or else the `name` that a lane of values is named like can have them.
    /// It is tried aside, since a lane that finds nothing is no mistake, and mentions nothing.
    fn can_carry(
        &mut self,
        lane: &Lane,
        element: Option<&'a Expr>,
        name: Option<&'a str>,
        scope: &Scope<'a>,
    ) -> bool {
        let kept = (self.errors.len(), self.uses.clone(), self.read.clone(), self.triggers.len());
        let (claim, frame) = (self.claim.clone(), std::mem::take(&mut self.frame));
        let (probing, outlines) = (std::mem::replace(&mut self.probing, true), self.outlines.len());
        let value = match element {
            Some(element) => self.expand(element, scope),
            None => name.map_or(Err(Failed), |name| self.name(name, claim.span, scope)),
        };
        self.errors.truncate(kept.0);
        self.triggers.truncate(kept.3);
        self.outlines.truncate(outlines);
        (self.uses, self.read, self.claim, self.frame, self.probing) =
            (kept.1, kept.2, claim, frame, probing);
        match value.map(|value| value.meaning) {
            Ok(Meaning::Choice(_) | Meaning::Sum(_)) => true,
            Ok(Meaning::Prop(_)) => lane.is_bit(),
            _ => false,
        }
    }
}

/// Whether the braces give the bound that an edge's label does not.
fn is_bounded_in(drawn: &Drawn, edge: &Unchecked) -> bool {
    drawn.constraints.iter().any(|row| match (&row.kind, &edge.markers) {
        (ast::RowKind::Constraint { from, to, .. }, Some([earlier, later])) => {
            from.name.text == *earlier && to.name.text == *later
        }
        _ => false,
    })
}

/// The one name among `known` that a lane is named like. Case matters only if it tells two apart.
fn namesake<'a>(lane: &Lane, lanes: &[Lane], known: &[&'a str]) -> Option<&'a str> {
    let rivals = |same: &dyn Fn(&Lane) -> bool| {
        // A lane of values yields its name to one of levels, and is no rival to it.
        let competes =
            |other: &Lane| other.is_signal() || (other.has_values() && !lane.is_signal());
        lanes.iter().filter(|other| competes(other) && same(other)).tally() > 1
    };
    let repeated = rivals(&|other| other.name == lane.name);
    let own: &[&str] = if repeated { &[&lane.identifier] } else { &[&lane.name, &lane.identifier] };
    if let Some(exact) = own.iter().find_map(|name| known.iter().find(|known| *known == name)) {
        return Some(exact);
    }
    if !repeated && rivals(&|other| other.name.eq_ignore_ascii_case(&lane.name)) {
        return None;
    }
    let mut alike =
        known.iter().filter(|known| own.iter().any(|name| name.eq_ignore_ascii_case(known)));
    let first = alike.next()?;
    alike.all(|other| other == first).then_some(first)
}
