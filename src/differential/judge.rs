//! The verdict on each query of a file.

use geq_machine::{Fault, Mode, NormalForm, Stop, TermId};

use super::audits::{self, Auditors};
use super::blame::Dispute;
use super::engines::{Engine, Finding, Forms};
use super::{Difference, EngineLimits, Verdict, instances};
use crate::elab::QueryKind;
use crate::load::{Checked, Input, Options, Query, Workspace};
use crate::print::Layout;
use crate::report::{Diagnostic, Location, Occasion};
use crate::run::Subject;

/// The longest result that a difference shows in full.
const LONGEST_SHOWN: usize = 1 << 16;

pub(super) struct Judge<'a> {
    pub workspace: &'a mut Workspace,
    limits: &'a EngineLimits,
    /// Those of the last file, if it is audited.
    auditors: Option<Auditors>,
    pub lacked_memory: bool,
}

impl<'a> Judge<'a> {
    pub fn new(workspace: &'a mut Workspace, limits: &'a EngineLimits) -> Self {
        Judge { workspace, limits, auditors: None, lacked_memory: false }
    }

    /// Checks a file, and readies the machine as `geq run` does.
    pub fn load(&mut self, input: Input<'_>) -> Checked {
        let limits = self.limits.machine.clone();
        let deadline = limits.timeout.map(|timeout| limits.clock.now().after(timeout));
        let EngineLimits { audit, approximate, .. } = *self.limits;
        let options = Options { limits, deadline, audit, approximate, ..Options::default() };
        let file = self.workspace.load(input, &options);
        self.auditors = audit.then(|| Auditors::new(self.workspace));
        self.lacked_memory |= file.diagnostics.iter().any(|it| it.stop == Some(Stop::Memory));
        self.workspace.start_running(&file.queries);
        file
    }

    /// The earlier queries run too, since the machine keeps what they have evaluated.
    pub fn ends_in_a_difference(&mut self, input: Input<'_>) -> bool {
        let verdicts: Vec<Verdict> =
            self.load(input).queries.iter().map(|it| self.query(it)).collect();
        matches!(verdicts.last(), Some(Verdict::Differ(_)))
    }

    pub fn query(&mut self, query: &Query) -> Verdict {
        let results = self.terms(query, [query.subject(); 2]);
        let subject = Subject::of_query(query).filter(|_| !matches!(results, Verdict::Differ(_)));
        match subject.map(|subject| self.audit(subject)) {
            None | Some(Verdict::Agree) => results,
            Some(audits) => audits,
        }
    }

    /// Compares the first failures of `subject`, if the file is audited.
    pub fn audit(&mut self, subject: Subject<'_>) -> Verdict {
        let Some(auditors) = &mut self.auditors else { return Verdict::Agree };
        match auditors.compare(self.workspace, subject, self.limits) {
            audits::Finding::Same => Verdict::Agree,
            audits::Finding::Stopped(engine, stop) => {
                Verdict::Undecided(format!("in its audit, {}", self.stopped(engine, stop)))
            }
            audits::Finding::Bounded => Verdict::Undecided(
                "the search for an omitted proof met its bound on one engine".into(),
            ),
            audits::Finding::Different(audits) => {
                let [machine, reference] = audits.map(|audit| match (audit.stop, audit.failure) {
                    (Some(stop), _) => format!("its audit stopped: {stop}"),
                    (None, None) => "its audit passes".to_owned(),
                    (None, Some(fault)) => {
                        format!(
                            "its audit fails at {}",
                            show_fault(self.workspace, subject, &fault)
                        )
                    }
                });
                Verdict::Differ(Difference { machine, reference, blame: None, shrunk: None })
            }
        }
    }

    fn stopped(&mut self, engine: Engine, stop: Stop) -> String {
        self.lacked_memory |= stop == Stop::Memory;
        let (name, limits) = match engine {
            Engine::Machine => ("machine", &self.limits.machine),
            Engine::Reference => ("reference", &self.limits.reference),
        };
        format!("the {name} {}", limits.explain(stop).message)
    }

    /// Compares the machine's result for the first of `terms` with the reference's for the second.
    pub fn terms(&mut self, query: &Query, terms: [TermId; 2]) -> Verdict {
        let forms = Forms::of(self.workspace.machine(), terms, self.limits);
        if forms.results[0].is_err() {
            // What a runaway has built would count against the next query.
            self.workspace.machine().restart(Mode::Running);
        }
        let ty = (query.kind != QueryKind::Check).then_some(query.ty);
        let finding = match forms.finding() {
            Finding::Open => instances::judge(self.workspace.program(), terms, ty, self.limits),
            finding => finding,
        };
        let differ = |blame| {
            let [machine, reference] = forms.results.map(|form| show(self.workspace, query, form));
            Verdict::Differ(Difference { machine, reference, blame, shrunk: None })
        };
        match finding {
            Finding::Same => Verdict::Agree,
            Finding::Different => differ(None),
            Finding::Disputed(Dispute(faults)) => {
                let subject = Subject { term: terms[0], place: &query.place, query: Some(query) };
                let show = |fault: &Fault| show_fault(self.workspace, subject, fault);
                differ(Some(faults.map(|faults| faults.iter().map(show).collect())))
            }
            Finding::Stopped(engine, stop) => Verdict::Undecided(self.stopped(engine, stop)),
            Finding::Open => Verdict::Undecided(
                "the results differ in a stuck composition, and closed instances cannot tell"
                    .into(),
            ),
        }
    }
}

/// With both ends of its place, since the casts of `x :: A :: B` all start together.
fn show_fault(workspace: &Workspace, subject: Subject<'_>, fault: &Fault) -> String {
    let Diagnostic { file, line, column, end_line, end_column, message, .. } =
        workspace.blame_in(fault, &Occasion::Result(subject.place), subject.query);
    let entry = fault.entry.and_then(|entry| workspace.origin(entry));
    let entry =
        entry.map(|(place, _)| format!(", and the value entered `?` at {}", Location::of(place)));
    format!(
        "{file}:{line}:{column}-{end_line}:{end_column}: {message}{}",
        entry.unwrap_or_default()
    )
}

fn show(workspace: &Workspace, query: &Query, form: Result<NormalForm, Stop>) -> String {
    let form = match form {
        Ok(form) => form,
        Err(stop) => return format!("no result: {stop}"),
    };
    let free: Option<Vec<&str>> =
        query.free.as_ref().map(|free| free.iter().map(String::as_str).collect());
    let view = workspace.view(Some(query));
    let printed = [false, true].into_iter().find_map(|share| {
        let layout = Layout { share, explicit: false, max_bytes: Some(LONGEST_SHOWN) };
        match &free {
            None => view.printer().normal_form(&form, layout).ok(),
            Some(free) => view.printer().untyped(&form, free, layout).ok(),
        }
    });
    printed.unwrap_or_else(|| {
        view.printer().readable(&form.terms, form.root, &crate::print::Numbered(0))
    })
}
