//! `--total`: each command is put to the kernel's [`Totality`](geq_machine::Totality) once it is elaborated,
//! and then to a [second type checker](verify).
//!
//! Core terms have no spans. So a command that is rejected is elaborated once more, with a labelled cast
//! around each recursive name. That only places the message: the verdict is on the terms as they are.

use geq_machine::{
    DataId, DefId, Label, Occurrence, Program, RecursiveCall, Subject, Term, TermId, Usage,
    Violation,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::declaration::{Declared, Globals};
use super::scope::Global;
use super::{Elab, Elaborator, Failed, Typed, verify};
use crate::print::Constant;
use crate::report::{Bound, Culprit, Problem, Step, TotalityProblem, brief};
use crate::syntax::Span;
use crate::value::PATCH;

/// What the second elaboration of a command has labelled.
#[derive(Default)]
pub(super) struct Marks<'a> {
    /// The names that a `rec` binds.
    pub recursors: FxHashSet<&'a str>,
    uses: FxHashMap<Label, (&'a str, Span)>,
}

/// What a command has come to.
pub(super) enum Outcome {
    Definitions(Vec<DefId>),
    Data(Vec<DataId>),
    /// A term and its type.
    Query([TermId; 2]),
}

impl Outcome {
    pub fn of(globals: &Globals) -> Outcome {
        let (mut definitions, mut data_types) = (Vec::new(), Vec::new());
        for &global in globals {
            match global {
                Global::Definition(id) => definitions.push(id),
                Global::Data(id) => data_types.push(id),
                _ => {}
            }
        }
        if data_types.is_empty() {
            Outcome::Definitions(definitions)
        } else {
            Outcome::Data(data_types)
        }
    }

    fn subject(&self) -> Subject<'_> {
        match self {
            Outcome::Definitions(group) => Subject::Definitions(group),
            Outcome::Data(group) => Subject::Data(group),
            Outcome::Query(typed) => Subject::Terms(typed),
        }
    }
}

impl<'a> Elaborator<'a> {
    /// Whether the term at hand is to be a proof. What `#fail` tries is checked as it is without `--total`.
    pub(super) fn is_proving(&self) -> bool {
        self.options.only_total && !self.file.is_trial
    }

    /// A use of `name` at `span`, with a label if it is being sought.
    pub(super) fn marked(&mut self, typed: Typed, name: &'a str, span: Span) -> Elab<Typed> {
        let is_member =
            || self.context.find(name).is_none() && self.declaring.named(name).is_some();
        if !self.marks.as_ref().is_some_and(|it| is_member() || it.recursors.contains(name)) {
            return Ok(typed);
        }
        let (ty, label) = (self.quote(typed.ty)?, self.label(span, Culprit::Cast));
        self.marks.iter_mut().for_each(|marks| _ = marks.uses.insert(label, (name, span)));
        let term = self.intern(Term::Cast { from: ty, to: ty, term: typed.term, label });
        Ok(Typed { term, ..typed })
    }

    /// Reports why the `outcome` of the command at `span` is not total, and fails if it may not end.
    pub(super) fn require_total(
        &mut self,
        outcome: &Outcome,
        (declared, span): (Option<Declared<'a>>, Span),
        again: impl FnOnce(&mut Self) -> Elab<Outcome>,
    ) -> Elab<()> {
        if !self.is_proving() || self.has_failed() {
            return Ok(());
        }
        // What is gradual is reported where it is written, and would be again by all that uses it.
        let is_static = !self.is_patched && self.file.output.gradual.is_empty();
        self.focus = span;
        let violation = match self.violation(outcome, false)? {
            None if is_static && !verify::is_well_typed(self, outcome.subject())? => {
                return Err(self.fail(span, TotalityProblem::IllTyped));
            }
            Some(Violation::Gradual(_)) if is_static => {
                return Err(self.fail(span, TotalityProblem::Unproved));
            }
            Some(Violation::Gradual(_)) => None,
            violation => violation,
        };
        match violation {
            None => Ok(()),
            Some(Violation::TooComplex) => Err(self.fail(span, Problem::Beyond(Bound::Totality))),
            Some(violation) => Err(self.report(violation, (declared, span), again)),
        }
    }

    /// Reports a cycle or a negative occurrence, at the names that elaborating it `again` finds.
    fn report(
        &mut self,
        violation: Violation,
        (declared, span): (Option<Declared<'a>>, Span),
        again: impl FnOnce(&mut Self) -> Elab<Outcome>,
    ) -> Failed {
        let negative = if let Violation::Negative(it) = &violation { Some(it) } else { None };
        let negative = negative.map(|it| (self.negative(it), field_span(declared, it, self)));
        let checkpoint = self.checkpoint();
        self.marks = Some(Marks::default());
        let located = again(self).and_then(|it| self.violation(&it, true));
        let marks = self.marks.take().unwrap_or_default();
        self.roll_back(&checkpoint);
        let (span, problem) = match (negative, located.ok().flatten(), violation) {
            (Some((problem, field)), located, _) => {
                let label = if let Some(Violation::Negative(it)) = located {
                    it.label
                } else {
                    Label::NONE
                };
                // The name may be that of another field, whose type was inferred for a part of this one.
                let is_within = |it: &Span| {
                    field.is_none_or(|field| field.start <= it.start && it.end <= field.end)
                };
                (
                    marks
                        .uses
                        .get(&label)
                        .map(|it| it.1)
                        .filter(is_within)
                        .or(field)
                        .unwrap_or(span),
                    problem,
                )
            }
            (_, Some(Violation::Cycle(calls)), _) | (_, _, Violation::Cycle(calls)) => {
                let first = calls.first().and_then(|it| marks.uses.get(&it.label));
                let steps = calls.into_iter().map(|call| self.step(call, &marks)).collect();
                (first.map_or(span, |it| it.1), TotalityProblem::Cycle(steps))
            }
            _ => return self.fail(span, Problem::Internal),
        };
        self.fail(span, problem)
    }

    fn violation(&mut self, outcome: &Outcome, has_marks: bool) -> Elab<Option<Violation>> {
        let other_bytes = self.world.bytes_beside_terms() + self.file.output.bytes();
        let Program { terms, signature, .. } = self.world.machine.program_mut();
        let terms = &mut terms.metered(self.meter.gauge(), other_bytes);
        let found = match has_marks {
            false => self.world.totality.check(terms, signature, outcome.subject()),
            true => self.world.totality.locate(terms, signature, outcome.subject()),
        };
        found.map_err(|stop| self.stopped(stop))
    }

    fn step(
        &self,
        RecursiveCall { callee, label, usage, .. }: RecursiveCall,
        marks: &Marks,
    ) -> Step {
        let (name_of, used) =
            (|def: DefId| brief(&self.signature()[def].name), marks.uses.get(&label));
        Step {
            callee: callee.map(name_of).or(used.map(|it| brief(it.0))),
            span: used.map(|it| self.absolute(it.1)),
            escapes: usage == Usage::Escapes,
            passed_to: if let Usage::PassedTo(def) = usage { Some(name_of(def)) } else { None },
        }
    }

    fn negative(&self, occurrence: &Occurrence) -> TotalityProblem {
        let (signature, mut seen) = (self.signature(), FxHashSet::default());
        let through = occurrence.through.iter().filter_map(|&it| match it {
            Term::Global(def) => Some(&*signature[def].name),
            Term::Data { data, .. } => Some(&*signature[data].name),
            _ => None,
        });
        let through = Vec::from_iter(through.filter(|&name| seen.insert(name)).map(brief));
        TotalityProblem::Negative {
            data: brief(&signature[occurrence.data].name),
            constructor: brief(&signature[occurrence.ctor].name),
            position: occurrence.position,
            through: (!through.is_empty()).then(|| (through, self.show_term(occurrence.ty))),
        }
    }

    /// `globals` with a patch for each body, so that no later type waits for ever on one. Nothing can stand
    /// in for a data type.
    pub(super) fn without_bodies(&mut self, globals: Globals) -> Elab<Globals> {
        self.is_patched = true;
        let patched = globals.into_iter().map(|global| {
            let Global::Definition(def) = global else { return Err(Failed) };
            let (name, ty) = (self.signature()[def].name.clone(), self.signature()[def].ty);
            let body = self.intern(Term::Unknown { ty, label: PATCH });
            let id = self.world.machine.program_mut().define(&name, ty, body);
            let parameters = self.parameters_of(Constant::Definition(def));
            self.world.name_parameters(Constant::Definition(id), parameters);
            Ok(Global::Definition(id))
        });
        patched.collect()
    }
}

/// Where the type of the field with this `occurrence` is written. That of a hidden one is in the result.
fn field_span(
    declared: Option<Declared>,
    occurrence: &Occurrence,
    el: &Elaborator,
) -> Option<Span> {
    let name = &*el.signature()[occurrence.ctor].name;
    let written =
        declared?.members().flat_map(|it| it.constructors).find(|it| it.name.text == name)?;
    let mut fields = written
        .fields
        .iter()
        .flat_map(|group| group.names.iter().map(|name| group.ty.map_or(name.span, |ty| ty.span)));
    fields.nth(occurrence.field).or(written.result.map(|it| it.span))
}
