//! The cast calculus as it is, with all of its annotations.

use geq_machine::{TermId, Terms};

use super::scope::Scope;
use super::walk::{Task, Walk};
use super::{IMPOSSIBLE_BYTES, Printer, Style, TooLong};

impl Printer<'_> {
    /// A term of the cast calculus, with all of its annotations, on one line.
    pub fn annotated(
        self,
        terms: &Terms,
        term: TermId,
        context: &[&str],
        max_bytes: Option<usize>,
    ) -> Result<String, TooLong> {
        self.in_calculus(terms, &[Task::term(term)], context, max_bytes)
    }

    pub(super) fn in_calculus(
        self,
        terms: &Terms,
        tasks: &[Task<'_>],
        context: &[&str],
        max_bytes: Option<usize>,
    ) -> Result<String, TooLong> {
        let max_bytes = max_bytes.unwrap_or(IMPOSSIBLE_BYTES);
        Walk::new(self, Style::Annotated, terms, Scope::numbered(context), max_bytes).whole(tasks)
    }
}
