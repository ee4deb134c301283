//! A checked file as the cast calculus: its program, and the steps of its queries.

use std::ops::ControlFlow;

use geq_machine::{Gauge, Term, TermId, Terms};

use super::engine::Evaluation;
use super::{Checked, Checker, Outcome};
use crate::elab::QueryKind;
use crate::limits::Exceeded;
use crate::load::{Declaration, Query};
use crate::print::TooLong;
use crate::reference::{self, Rule, Step, Typing};
use crate::report::{Diagnostic, Status};

/// One line of a trace.
pub(crate) struct Stage {
    /// The line of the query.
    pub line: u32,
    /// How many steps have led to it.
    pub number: u64,
    /// The rule of the last of them.
    pub rule: Option<Rule>,
    /// The whole term.
    pub term: String,
}

impl Checked<'_> {
    /// Each declaration and query as the cast calculus has it, or why it is too long to print.
    pub(crate) fn listing(&self) -> impl Iterator<Item = Result<String, Box<Diagnostic>>> {
        let Checker { workspace, options, .. } = &*self.checker;
        let (terms, limits) = (&workspace.program().terms, &options.limits);
        let (max_bytes, gauge) = (limits.max_output, Gauge::new(&limits.budget(), 0));
        self.file.declarations.iter().map(move |declaration| {
            // One name means one thing throughout, so it is marked even before it is hidden.
            let view = workspace.view(None);
            let printer = view.printer().within(&gauge);
            let text = match *declaration {
                Declaration::Definition(id) => printer.definition(terms, id, max_bytes),
                Declaration::Data(id) => printer.data_type(terms, id, max_bytes),
                Declaration::Query(index) => {
                    let query = &self.file.queries[index as usize];
                    let term = printer.annotated(terms, query.term, &[], max_bytes);
                    term.map(|term| format!("{} {term}", query.kind))
                }
            };
            text.map_err(|TooLong| {
                let Exceeded { message, help, .. } =
                    limits.met_by(&gauge).unwrap_or_else(|| limits.explain_listing());
                let mut refusal = self.remark(Status::Limit, format!("a command {message}"));
                refusal.notes.extend(help.map(|help| format!("help: {help}")));
                refusal
            })
        })
    }

    /// Puts the file's definitions and queries through the cast calculus's own type checker.
    pub(crate) fn verify(&mut self) -> Result<(), Box<Diagnostic>> {
        let program = self.checker.workspace.machine().program_mut();
        let judgement = |declaration: &Declaration| match *declaration {
            Declaration::Definition(id) => {
                Some((program.terms.intern(Term::Global(id)), program.signature[id].ty))
            }
            Declaration::Data(_) => None,
            Declaration::Query(n) => self.file.queries.get(n as usize).map(|it| (it.term, it.ty)),
        };
        let judgements: Vec<_> = self.file.declarations.iter().filter_map(judgement).collect();
        let verify = match self.checker.options.approximate {
            true => reference::verify_approximately,
            false => reference::verify,
        };
        match verify(program, &judgements, &self.checker.options.limits.budget()) {
            Typing::WellTyped => Ok(()),
            Typing::IllTyped(error) => {
                Err(self.remark(Status::Crashed, format!("elaboration is unsound: {error}")))
            }
            Typing::Undecided => {
                let message = "the cast calculus's type checker could not decide within the limits";
                Err(self.remark(Status::Limit, message.to_owned()))
            }
        }
    }

    fn remark(&self, status: Status, message: String) -> Box<Diagnostic> {
        Box::new(Diagnostic::about_file(status, &self.name, message))
    }

    /// The file's `#eval`s, to be traced one by one.
    pub(crate) fn traceable(&self) -> impl Iterator<Item = Traceable<'_>> {
        let evals = self.file.queries.iter().filter(|query| query.kind == QueryKind::Eval);
        evals.map(|query| Traceable { checker: self.checker, query })
    }
}

/// An `#eval` that the reference can take one step at a time.
pub(crate) struct Traceable<'c> {
    checker: &'c Checker,
    query: &'c Query,
}

impl Traceable<'_> {
    /// Shows the term, and then what each step makes of it. The stages share one output limit.
    ///
    /// # Errors
    /// The first error of `show`.
    pub fn trace<E>(self, mut show: impl FnMut(Stage) -> Result<(), E>) -> Result<Outcome, E> {
        let Traceable { checker: checker @ Checker { workspace, options, .. }, query } = self;
        let (limits, started) = (&options.limits, checker.now());
        let (mut room, mut number, budget) = (limits.max_output, 0, limits.budget());
        let (gauge, view) = (Gauge::new(&budget, 0), workspace.view(Some(query)));
        let mut halt = None;
        let mut stage = |rule, terms: &Terms, term: TermId| {
            halt = match view.printer().within(&gauge).annotated(terms, term, &[], room) {
                Ok(term) => {
                    room = room.map(|room| room.saturating_sub(term.len()));
                    show(Stage { line: query.line, number, rule, term }).err().map(Err)
                }
                Err(TooLong) => Some(Ok(TooLong)),
            };
            number += 1;
            if halt.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let start = stage(None, &workspace.program().terms, query.term);
        let mut observe = |step: Step<'_>| {
            start?;
            stage(Some(step.rule), step.terms, step.term)
        };
        let rules = options.of_reference(query);
        let evaluation =
            Evaluation::on_reference(workspace, query.term, rules, &budget, Some(&mut observe));
        Ok(match halt.transpose()? {
            Some(TooLong) => {
                let exceeded = limits.met_by(&gauge).unwrap_or_else(|| limits.explain_listing());
                Outcome::refused(query, query.diagnostic(Status::Limit, exceeded), evaluation.cost)
            }
            None => checker.conclude(query, evaluation, limits, started),
        })
    }
}
