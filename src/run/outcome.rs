//! Running the queries of a checked file.

use std::time::Duration;

use geq_machine::{Gauge, JitStats, Moment, NormalForm, Stop};

use super::audit::Subject;
use super::engine::Evaluation;
use super::{Checked, Checker, Engine};
use crate::elab::QueryKind;
use crate::limits::{Exceeded, Limits};
use crate::load::Query;
use crate::print::{self, Layout, TooLong};
use crate::report::{Audit, Diagnostic, Status};

/// However late a query ends, it has its timeout divided by this to print its result in.
const PRINTING_DIVISOR: u32 = 4;

/// A size of up to this many bits is printed whatever the limit on output.
const SHORT_SIZE_BITS: u64 = 4096;

/// What normalising cost. It leaves out checking and printing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cost {
    /// The engine's steps. They are the same on every run of one build.
    pub steps: u64,
    /// The most memory in use at any time, as [`Limits::memory`] counts it.
    pub peak_bytes: usize,
    /// Wall-clock time.
    pub time: Duration,
    /// What the machine compiled for the processor, and why if it could not.
    pub jit: JitStats,
}

/// How one query ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The line on which the query starts, from 1.
    pub line: u32,
    /// The line on which it ends.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the commands read it"))]
    pub(crate) last_line: u32,
    /// What it asks for.
    pub query: QueryKind,
    /// Its result, on one line, or `None` if it met a limit.
    pub value: Option<String>,
    /// [`Status::Err`] if an `#eval` shows an `err` outside any binder or fails its audit, or
    /// [`Status::Limit`].
    pub status: Status,
    /// The blame for each `err` in the result or for a failed audit, and any limit that was met.
    pub diagnostics: Vec<Diagnostic>,
    /// What it cost.
    pub cost: Cost,
}

impl Outcome {
    pub(super) fn refused(query: &Query, refusal: Diagnostic, cost: Cost) -> Self {
        Outcome {
            line: query.line,
            last_line: query.last_line,
            query: query.kind,
            value: None,
            status: refusal.status,
            diagnostics: vec![refusal],
            cost,
        }
    }

    /// Adds what the audit of its query has to say. A failure is the cause of any blame that it had.
    pub(super) fn add_audit(&mut self, finding: Diagnostic) {
        if finding.status == Status::Err {
            self.diagnostics.retain(|diagnostic| diagnostic.status != Status::Err);
        }
        self.status = self.status.max(finding.status);
        self.diagnostics.push(finding);
    }
}

impl Checked<'_> {
    /// Runs the queries in order, each when the iterator reaches it and with the whole of the limits.
    ///
    /// A rejected source has none to run. With [`Options::audit`](super::Options::audit) each `#eval`
    /// is then audited, with the whole of the limits again.
    pub fn run(&mut self) -> impl Iterator<Item = Outcome> {
        let (checker, queries) = self.start_running();
        let limits = checker.options.limits.clone();
        queries.iter().map(move |query| {
            let mut outcome = checker.answer(query, &limits);
            let finding = Subject::of_query(query).and_then(|it| checker.audit(it, &limits));
            finding.into_iter().for_each(|finding| outcome.add_audit(finding));
            outcome
        })
    }

    /// Audits the file's own definitions that have no parameters, if
    /// [`Options::audit`](super::Options::audit) asks. It gives the first failure of each that has one,
    /// or the limit that it meets.
    ///
    /// ```
    /// let mut options = geq::Options::default();
    /// options.audit = true;
    /// let mut checker = geq::Checker::new(options);
    /// let mut file = checker.check_source("a.geq", "def fine : 2 == 2 := ? \n def oops : 1 == 2 := ?");
    ///
    /// let blamed: Vec<_> = file.audit_definitions().map(|blame| blame.line).collect();
    /// assert_eq!(blamed, [2]);
    /// assert_eq!(file.audit().map(|audit| (audit.held, audit.failed)), Some((1, 1)));
    /// ```
    pub fn audit_definitions(&mut self) -> impl Iterator<Item = Diagnostic> {
        let constants =
            Subject::constants(self.checker.workspace.machine().program_mut(), &self.file);
        let (limits, checker) = (self.checker.options.limits.clone(), &mut *self.checker);
        constants.into_iter().filter_map(move |constant| checker.audit(constant, &limits))
    }

    /// What the audits so far have made of its omitted proofs, if it is audited.
    pub fn audit(&self) -> Option<Audit> {
        self.checker.auditing.as_ref().map(|auditing| auditing.summary(&self.checker.workspace))
    }

    pub(super) fn start_running(&mut self) -> (&mut Checker, &[Query]) {
        self.checker.workspace.start_running(&self.file.queries);
        (self.checker, &self.file.queries)
    }
}

impl Checker {
    /// Runs `query` within `allowance`, which is what is left of the limits.
    pub(crate) fn answer(&mut self, query: &Query, allowance: &Limits) -> Outcome {
        let start = self.now();
        let evaluation = self.evaluate(query, allowance);
        self.conclude(query, evaluation, allowance, start)
    }

    /// The first failure of `subject`, or the limit that its audit meets, if the file is audited.
    pub(crate) fn audit(&mut self, subject: Subject<'_>, allowance: &Limits) -> Option<Diagnostic> {
        let auditing = self.auditing.as_mut()?;
        // Whoever has stopped the query does not want to wait for its audit.
        allowance.budget().allows(0, Duration::ZERO, 0).ok()?;
        let finding = auditing.audit(&mut self.workspace, &self.options, subject, allowance)?;
        self.lacked_memory |= finding.stop == Some(Stop::Memory);
        Some(finding)
    }

    pub(super) fn evaluate(&mut self, query: &Query, allowance: &Limits) -> Evaluation {
        let term = query.subject();
        let (workspace, budget) = (&mut self.workspace, allowance.budget());
        let evaluation = match self.options.engine {
            Engine::Machine => {
                let mut evaluation =
                    Evaluation::on_machine(workspace, term, self.options.detail(query), &budget);
                if query.kind != QueryKind::Size && query.free.is_none() {
                    let run = (term, evaluation.cost.steps);
                    self.explainer.explain(workspace, run, &mut evaluation.faults, allowance);
                }
                evaluation
            }
            Engine::Reference | Engine::Literal => Evaluation::on_reference(
                workspace,
                term,
                self.options.of_reference(query),
                &budget,
                None,
            ),
        };
        self.lacked_memory |= matches!(evaluation.form, Err(Stop::Memory));
        evaluation
    }

    /// Prints what `query` came to, within an `allowance` whose time began at `start`.
    pub(super) fn conclude(
        &self,
        query: &Query,
        Evaluation { form, faults, cost }: Evaluation,
        allowance: &Limits,
        start: Moment,
    ) -> Outcome {
        let form = match form {
            Ok(form) => form,
            Err(stop) => return Outcome::refused(query, self.stopped(query, stop), cost),
        };
        let mut budget = allowance.budget();
        budget.timeout = budget.timeout.map(|timeout| {
            timeout.saturating_sub(self.now().since(start)).max(timeout / PRINTING_DIVISOR)
        });
        let value = match self.print(query, &form, allowance.max_output, Gauge::new(&budget, 0)) {
            Ok(value) => value,
            Err(exceeded) => {
                return Outcome::refused(query, query.diagnostic(Status::Limit, exceeded), cost);
            }
        };
        let kind = query.kind;
        let free = query.free.as_ref().map_or(0, Vec::len);
        let failed = kind == QueryKind::Eval && print::shows_error(&form, free);
        let shown = faults.iter().filter(|_| kind != QueryKind::Size);
        Outcome {
            line: query.line,
            last_line: query.last_line,
            query: kind,
            value: Some(value),
            status: if failed { Status::Err } else { Status::Ok },
            diagnostics: shown.map(|fault| self.workspace.blame(fault, query)).collect(),
            cost,
        }
    }

    fn print(
        &self,
        query: &Query,
        form: &NormalForm,
        max_bytes: Option<usize>,
        mut gauge: Gauge,
    ) -> Result<String, Exceeded> {
        let limits = &self.options.limits;
        let refusal = |gauge| limits.met_by(gauge).unwrap_or_else(|| limits.explain_output());
        if query.kind == QueryKind::Size {
            let signature = &self.workspace.program().signature;
            let size = print::size(signature, form, &mut gauge).map_err(|it| limits.explain(it))?;
            // A size is what is asked for when a result is too long, so a short one always prints.
            if size.bits() <= SHORT_SIZE_BITS {
                return Ok(size.to_string());
            }
            return print::decimal(&size, max_bytes.unwrap_or(usize::MAX), &gauge)
                .map_err(|TooLong| refusal(&gauge));
        }
        let layout = Layout {
            share: self.options.share,
            explicit: self.options.is_explicit(query),
            max_bytes,
        };
        let view = self.workspace.view(Some(query));
        let printer = view.printer().within(&gauge);
        let text = match &query.free {
            None => printer.normal_form(form, layout),
            Some(free) => {
                let free: Vec<&str> = free.iter().map(String::as_str).collect();
                printer.untyped(form, &free, layout)
            }
        };
        text.map_err(|TooLong| refusal(&gauge))
    }

    pub(super) fn stopped(&self, query: &Query, stop: Stop) -> Diagnostic {
        query.diagnostic(Status::of_stop(stop), self.options.limits.explain(stop))
    }
}
