//! Running and auditing the queries of a document, a few at a time.

use std::collections::BTreeMap;
use std::time::Duration;

use geq_machine::Stop;

use super::document::Document;
use super::effort::Effort;
use crate::elab::{QueryKind, wants_more};
use crate::report::{Diagnostic, Status, elide};
use crate::run::Subject;
use crate::syntax::Span;

/// No more work is begun after this long, so that what has ended can be shown.
const SLICE: Duration = Duration::from_millis(200);

/// How many characters of a result are kept.
const LONGEST_VALUE: usize = 1 << 16;

/// What has come of the queries so far, by their spans, and of the audits.
#[derive(Default)]
pub(super) struct Runs {
    pub results: BTreeMap<Span, Attempt>,
    /// A definition goes by the span of its name.
    pub audits: BTreeMap<Span, Attempt>,
}

/// The last try at a query, or at an audit.
pub(super) struct Attempt {
    pub query: Option<QueryKind>,
    pub value: Option<String>,
    pub diagnostics: Vec<Diagnostic>,
    /// The effort that has not been enough, if there is more to give.
    pub shortfall: Option<Effort>,
}

/// The work was stopped from outside, and nothing has come of its last piece.
pub(super) struct Interrupted;

impl Attempt {
    fn new(diagnostics: Vec<Diagnostic>, effort: Effort) -> Result<Self, Interrupted> {
        if diagnostics.iter().any(|it| it.stop == Some(Stop::Interrupted)) {
            return Err(Interrupted);
        }
        let falls_short = effort < Effort::Full && diagnostics.iter().any(|it| wants_more(it.stop));
        Ok(Attempt {
            query: None,
            value: None,
            diagnostics,
            shortfall: falls_short.then_some(effort),
        })
    }
}

impl Runs {
    /// Forgets those that end after `offset`.
    pub fn keep_until(&mut self, offset: u32) {
        self.results.retain(|span, _| span.end <= offset);
        self.audits.retain(|span, _| span.end <= offset);
    }

    /// Runs some of the queries that have not been given this `effort`, and then audits some if it `audits`.
    /// It says whether there were any.
    pub fn advance(
        &mut self,
        document: &mut Document,
        effort: Effort,
        audits: bool,
    ) -> Result<bool, Interrupted> {
        let Document { checker, revised, .. } = document;
        let (limits, start) = (effort.limits(&checker.options.limits), checker.now());
        let is_late = || limits.clock.now().since(start) > SLICE;
        let is_due = |attempts: &BTreeMap<Span, Attempt>, span| {
            attempts.get(&span).is_none_or(|it| it.shortfall.is_some_and(|tried| tried < effort))
        };
        let file = &revised.file;
        let queries =
            Vec::from_iter(file.queries.iter().filter(|it| is_due(&self.results, it.place.span)));
        if !queries.is_empty() {
            checker.workspace.start_running(queries.iter().copied());
        }
        for query in &queries {
            let outcome = checker.answer(query, &limits);
            let value = outcome.value.map(|value| elide(&value, LONGEST_VALUE, 0).into_owned());
            let attempt = Attempt::new(outcome.diagnostics, effort)?;
            self.results
                .insert(query.place.span, Attempt { query: Some(query.kind), value, ..attempt });
            if is_late() {
                return Ok(true);
            }
        }
        // An audit is strict, so it may not end where the program does. Nobody has asked to wait for that.
        if !audits || !revised.is_gradual || effort == Effort::Full {
            return Ok(!queries.is_empty());
        }
        let mut subjects = Subject::constants(checker.workspace.machine().program_mut(), file);
        subjects.extend(file.queries.iter().filter_map(Subject::of_query));
        subjects.retain(|subject| is_due(&self.audits, subject.place.span));
        for &subject in &subjects {
            checker.start_auditing(file);
            let finding = checker.audit(subject, &limits);
            // It is not even begun after an interrupt.
            limits.budget().allows(0, Duration::ZERO, 0).map_err(|_| Interrupted)?;
            let mut attempt = Attempt::new(Vec::from_iter(finding), effort)?;
            attempt.diagnostics.retain(|finding| finding.status == Status::Err);
            self.audits.insert(subject.place.span, attempt);
            if is_late() {
                break;
            }
        }
        Ok(!queries.is_empty() || !subjects.is_empty())
    }
}
