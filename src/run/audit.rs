//! Auditing the definitions and the queries of a checked file.

use std::collections::BTreeMap;
use std::rc::Rc;

use geq_machine::{Audit, DefId, Label, Program, Stop, Term, TermId, Verdict};
use rustc_hash::FxHashMap;

use super::auditor::{MachineAuditor, ReferenceAuditor};
use super::survey::Survey;
use super::{Engine, Options};
use crate::elab::QueryKind;
use crate::limits::Limits;
use crate::load::{self, Definition, Query, Workspace};
use crate::report::{self, Diagnostic, Location, Occasion, Place, Source, Status, Trail};

/// A query, or a definition without parameters.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'f> {
    pub term: TermId,
    pub place: &'f Place,
    pub query: Option<&'f Query>,
}

impl<'f> Subject<'f> {
    /// The definitions of `file` whose bodies are no `fun`s. There is nothing to evaluate in the others.
    pub fn constants(program: &mut Program, file: &'f load::Checked) -> Vec<Self> {
        let subject = |Definition { id, place }: &'f Definition| {
            let is_function =
                matches!(program.terms[program.signature[*id].body], Term::Lam { .. });
            let term = program.terms.intern(Term::Global(*id));
            (!is_function).then_some(Subject { term, place, query: None })
        };
        file.definitions.iter().filter_map(subject).collect()
    }

    /// Only an `#eval` is audited.
    pub fn of_query(query: &'f Query) -> Option<Self> {
        let subject = Subject { term: query.term, place: &query.place, query: Some(query) };
        (query.kind == QueryKind::Eval).then_some(subject)
    }

    /// The blame for the failure of its `audit`.
    pub fn blame(
        self,
        workspace: &Workspace,
        survey: &Survey,
        audit: &Audit,
    ) -> Option<Diagnostic> {
        let (fault, program) = (audit.failure.as_ref()?, workspace.program());
        let view = workspace.view(self.query);
        let print =
            |call: &geq_machine::Call| (call.depth, view.printer().call(&program.terms, call.term));
        let innermost = audit.calls.first().and_then(|call| callee(program, call.term));
        let owner = survey.owner(fault.label).filter(|&owner| Some(owner) != innermost);
        let with_arguments = |owner| match audit.home {
            Some(home) if callee(program, home) == Some(owner) => {
                view.printer().call(&program.terms, home)
            }
            _ => report::brief(&program.signature[owner].name),
        };
        let trail = Trail {
            written_in: owner.map(with_arguments),
            calls: audit.calls.iter().map(print).collect(),
        };
        let occasion = Occasion::Audit { place: self.place, is_query: self.query.is_some(), trail };
        Some(workspace.blame_in(fault, &occasion, self.query))
    }

    fn stopped(self, stop: Stop, limits: &Limits) -> Diagnostic {
        let what = if self.query.is_some() { "query" } else { "definition" };
        let subject = format!("the audit of this {what}");
        let mut diagnostic = Diagnostic::exceeded(
            Status::of_stop(stop),
            self.place,
            &subject,
            &limits.explain(stop),
        );
        let why = "note: an audit evaluates every argument and field, even one that is never used";
        diagnostic.notes.insert(0, why.to_owned());
        diagnostic
    }
}

fn callee(program: &Program, mut call: TermId) -> Option<DefId> {
    while let Term::App { function, .. } = program.terms[call] {
        call = function;
    }
    if let Term::Global(def) = program.terms[call] { Some(def) } else { None }
}

/// The survey of all that an audit of `file` can start from.
fn survey(program: &mut Program, file: &load::Checked) -> Survey {
    let name = |definition: &Definition| program.terms.intern(Term::Global(definition.id));
    let mut roots: Vec<_> = file.definitions.iter().map(name).collect();
    roots.extend(file.queries.iter().filter_map(Subject::of_query).map(|subject| subject.term));
    Survey::of(program, roots)
}

/// The audits of one file so far.
pub(super) struct Auditing {
    machine: MachineAuditor,
    reference: ReferenceAuditor,
    survey: Survey,
    verdicts: FxHashMap<Label, Verdict>,
    source: Option<Rc<Source>>,
}

impl Auditing {
    pub fn new(workspace: &mut Workspace, file: &load::Checked) -> Self {
        Auditing {
            machine: MachineAuditor::beside(workspace.machine()),
            reference: ReferenceAuditor::default(),
            survey: survey(workspace.machine().program_mut(), file),
            verdicts: FxHashMap::default(),
            source: file.source.clone(),
        }
    }

    /// Audits `subject` within `allowance`, and gives its first failure or the limit that it meets.
    pub fn audit(
        &mut self,
        workspace: &mut Workspace,
        options: &Options,
        subject: Subject<'_>,
        allowance: &Limits,
    ) -> Option<Diagnostic> {
        let (program, budget) = (workspace.machine().program_mut(), allowance.budget());
        let audit = match options.engine {
            Engine::Machine => {
                let mut audit = self.machine.audit(program, subject.term, &budget);
                self.machine.trace(program, subject.term, &mut audit, &budget);
                audit
            }
            engine => {
                self.reference.audit(program, subject.term, engine == Engine::Literal, &budget).0
            }
        };
        let failed = audit.failure.iter().map(|fault| (fault.label, Verdict::Failed));
        for (proof, verdict) in audit.verdicts.iter().copied().chain(failed) {
            let noted = self.verdicts.entry(proof).or_insert(verdict);
            *noted = verdict.max(*noted);
        }
        let stopped = audit.stop.map(|stop| subject.stopped(stop, &options.limits));
        stopped.or_else(|| subject.blame(workspace, &self.survey, &audit))
    }

    pub fn summary(&self, workspace: &Workspace) -> report::Audit {
        // Each instance of a template has a label of its own for the one `?`.
        let mut places = BTreeMap::new();
        for &proof in &self.survey.proofs {
            let (Some((place, _)), verdict) = (workspace.origin(proof), self.verdicts.get(&proof))
            else {
                continue;
            };
            if verdict.is_some()
                || self.source.as_ref().is_some_and(|own| Rc::ptr_eq(own, &place.source))
            {
                let noted = places.entry(Location::of(place)).or_insert(verdict);
                *noted = verdict.max(*noted);
            }
        }
        let mut summary = report::Audit::default();
        for (location, verdict) in places {
            match verdict {
                None => summary.unreached.push(location),
                Some(Verdict::Held) => summary.held += 1,
                Some(Verdict::Failed) => summary.failed += 1,
                Some(_) => summary.unchecked.push(location),
            }
        }
        summary
    }
}
