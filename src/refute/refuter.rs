//! Which definitions to try, and what their cases come to.

use geq_machine::{DefId, Term};

use super::cases::{Cases, Finding};
use super::pasting::Pasting;
use super::{Ending, Error, Plan, Trial, numerals};
use crate::load::{self, Definition, Workspace};
use crate::print::Numbered;
use crate::report::closest;
use crate::run::{Checker, MachineAuditor, Subject, Survey};

/// Tries the definitions of the file that a checker has loaded last.
pub(crate) struct Refuter<'r> {
    checker: &'r mut Checker,
    plan: Plan,
    survey: Survey,
}

impl<'r> Refuter<'r> {
    /// A refuter, and its targets: the definitions with these `names`, or else the file's own that can
    /// reach an omitted proof.
    ///
    /// # Errors
    /// What is wrong with a name.
    pub fn new(
        checker: &'r mut Checker,
        file: &load::Checked,
        names: &[&str],
        plan: Plan,
    ) -> Result<(Self, Vec<Definition>), Error> {
        let plan = Plan { size: plan.size.map(|size| size.min(Plan::MAX_SIZE)), ..plan };
        let mut targets = if names.is_empty() { file.definitions.clone() } else { Vec::new() };
        for name in names {
            let target = named(&checker.workspace, file, name)?;
            targets.extend(targets.iter().all(|it| it.id != target.id).then_some(target));
        }
        let program = checker.workspace.machine().program_mut();
        let roots: Vec<_> =
            targets.iter().map(|it| program.terms.intern(Term::Global(it.id))).collect();
        let survey = Survey::of(program, roots);
        targets.retain(|it| !names.is_empty() || survey.reaches_proof(it.id));
        Ok((Refuter { checker, plan, survey }, targets))
    }

    pub fn try_out(&mut self, target: &Definition) -> Trial {
        let Checker { workspace, options, .. } = &mut *self.checker;
        let (numerals, list) =
            (numerals::near(workspace.program(), target.id), workspace.view(None).list());
        let notation = workspace.view(None).printer().notation().clone();
        let auditor = MachineAuditor::beside(workspace.machine());
        let program = workspace.machine().program_mut();
        let cases = Cases::new(program, auditor, target.id, &self.plan, &options.limits);
        let (tally, finding) = cases.run(&numerals, list, &notation);
        let ending = match finding {
            Finding::Counterexample(term, audit) => {
                let subject = Subject { term, place: &target.place, query: None };
                let blame = subject.blame(workspace, &self.survey, &audit);
                let (blame, fault) = blame.zip(audit.failure).expect("a counterexample has failed");
                let mut budget = options.limits.budget();
                // An implicit argument that is inferred may be a call, where the case had its value.
                budget.fuel = self.plan.fuel.map(|fuel| fuel.saturating_mul(2));
                match (Pasting { checker: self.checker, call: term, blamed: fault.label, budget })
                    .text()
                {
                    Ok(call) => Ending::Refuted { call: Some(call), blame: Box::new(blame) },
                    Err(why) => Ending::Refuted { call: None, blame: Box::new(blame.note(why)) },
                }
            }
            Finding::Impossible(ty) => {
                let (view, terms) = (workspace.view(None), &workspace.program().terms);
                let ty = view.printer().readable(terms, ty, &Numbered(0));
                Ending::Untested(format!("no function of type `{ty}` is made"))
            }
            Finding::Stopped(stop) => Ending::CutShort(options.limits.explain(stop).message),
            Finding::Nothing if tally.passed > 0 => Ending::Passed,
            Finding::Nothing => Ending::Untested(tally.why_discarded()),
        };
        Trial {
            definition: self.name(target.id),
            passed: tally.passed,
            unchecked: tally.unchecked,
            discarded: tally.discarded(),
            ending,
        }
    }

    fn name(&self, id: DefId) -> String {
        self.checker.workspace.program().signature[id].name.to_string()
    }
}

fn named(workspace: &Workspace, file: &load::Checked, name: &str) -> Result<Definition, Error> {
    let (id, own) = (workspace.view(None).definition(name), &file.definitions);
    if let Some((id, source)) = id.zip(file.source.as_ref()) {
        let imported = Definition { id, place: source.at(<_>::default()) };
        return Ok(own.iter().find(|it| it.id == id).cloned().unwrap_or(imported));
    }
    let suggestion = closest(name, own.iter().map(|it| it.place.text()));
    Err(Error::Undefined { name: name.to_owned(), suggestion })
}
