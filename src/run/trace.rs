//! The steps that the paper's rules take on a query.

use std::fmt;
use std::ops::ControlFlow;

use geq_machine::{Gauge, TermId, Terms};

use super::engine::Evaluation;
use super::{Checked, Checker, Outcome};
use crate::elab::QueryKind;
use crate::load::Query;
use crate::print::TooLong;
use crate::reference::Step;
use crate::report::Status;

/// An `#eval` that the reference can take one step at a time.
pub struct Trace<'c> {
    checker: &'c Checker,
    query: &'c Query,
}

/// A term in a [`Trace`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stage {
    /// The line on which the query starts, from 1.
    pub line: u32,
    /// How many steps have led to it.
    pub number: u64,
    /// The paper's name for the rule of the last of them, or geq's if the paper has no such rule.
    pub rule: Option<&'static str>,
    /// The whole term, in the cast calculus.
    pub term: String,
}

impl Checked<'_> {
    /// A trace for each `#eval`. A rejected source has none.
    ///
    /// ```
    /// let mut checker = geq::Checker::default();
    /// let file = checker.check_source("a.geq", "#eval (fun (b : Bool) => b) true");
    ///
    /// let mut rules = Vec::new();
    /// let outcome = file.traces().next().unwrap().run(|stage| {
    ///     rules.extend(stage.rule);
    ///     if stage.number < 100 { Ok(()) } else { Err("too long") }
    /// });
    /// assert_eq!(rules, ["RedBeta"]);
    /// assert_eq!(outcome.unwrap().value.as_deref(), Some("true"));
    /// ```
    pub fn traces(&self) -> impl Iterator<Item = Trace<'_>> {
        let evals = self.file.queries.iter().filter(|query| query.kind == QueryKind::Eval);
        evals.map(|query| Trace { checker: self.checker, query })
    }
}

impl Trace<'_> {
    /// The line on which its query starts, from 1.
    pub fn line(&self) -> u32 {
        self.query.line
    }

    /// Shows the term, and then what each step makes of it. The stages share one output limit.
    ///
    /// # Errors
    /// The first error of `show`, which ends the trace.
    pub fn run<E>(self, mut show: impl FnMut(Stage) -> Result<(), E>) -> Result<Outcome, E> {
        let Trace { checker: checker @ Checker { workspace, options, .. }, query } = self;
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
            stage(Some(step.rule.name()), step.terms, step.term)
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

impl fmt::Debug for Trace<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Trace").field("line", &self.line()).finish_non_exhaustive()
    }
}
