//! What it takes to compare the results of two programs.

use geq_machine::{NormalForm, Term};
use rustc_hash::FxHashSet;

use super::{Checked, Outcome};
use crate::elab::QueryKind;
use crate::load::Query;

/// How a query ended, and whether its text says all that there is to its result.
pub(crate) struct Observation {
    pub outcome: Outcome,
    /// Whether the result holds a function or another binder, under which casts stay stuck.
    pub has_binders: bool,
}

impl Checked<'_> {
    /// As [`run`](Self::run).
    pub(crate) fn observe(&mut self) -> impl Iterator<Item = Observation> {
        let (checker, queries) = self.start_running();
        let limits = checker.options.limits.clone();
        queries.iter().map(move |query| {
            let start = checker.now();
            let evaluation = checker.evaluate(query, &limits);
            let has_binders = evaluation.form.as_ref().is_ok_and(has_binders);
            Observation {
                outcome: checker.conclude(query, evaluation, &limits, start),
                has_binders,
            }
        })
    }

    /// What `#check` would give for the query at `position`.
    pub(crate) fn type_of(&mut self, position: usize) -> Outcome {
        let query = Query { kind: QueryKind::Check, ..self.file.queries[position].clone() };
        self.checker.workspace.start_running(std::slice::from_ref(&query));
        let limits = self.checker.options.limits.clone();
        self.checker.answer(&query, &limits)
    }
}

fn has_binders(form: &NormalForm) -> bool {
    let (mut pending, mut seen) = (vec![form.root], FxHashSet::default());
    while let Some(term) = pending.pop() {
        // A definition stays in a normal form only as a function that is not eta-expanded.
        let mut binds = matches!(form.terms[term], Term::Global(_));
        form.terms.for_each_child(form.terms[term], |part, binders| {
            binds |= binders > 0;
            pending.extend(seen.insert(part).then_some(part));
        });
        if binds {
            return true;
        }
    }
    false
}
