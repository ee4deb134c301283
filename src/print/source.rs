//! A closed value as a program would write it.

use geq_machine::{TermId, Terms};
use rustc_hash::FxHashSet;

use super::implicit::{Argument, Call, Head, Shown};
use super::occurrences::for_each_written;
use super::scope::Scope;
use super::walk::{Task, Walk};
use super::{Notation, Numbered, Plicity, Printer, Style, TooLong};

impl<'p> Printer<'p> {
    /// What it knows about the declarations.
    pub fn notation(self) -> &'p Notation {
        self.notation
    }

    /// A closed term for a place where the types of its parts are known. Of its implicit arguments
    /// and hidden fields it writes those that are `given`.
    pub fn source(
        self,
        terms: &Terms,
        term: TermId,
        given: &[Argument],
        max_bytes: usize,
    ) -> Result<String, TooLong> {
        let given = given.iter().copied().collect();
        Walk::new(self, Style::Readable, terms, Scope::named(&Numbered(0)), max_bytes)
            .for_values()
            .showing(Shown::Needed(Some(&given)))
            .whole(&[Task::term(term)])
    }

    /// The implicit arguments and hidden fields in `term`: its own, and then those of its parts.
    pub fn unwritten(self, terms: &Terms, term: TermId) -> Vec<(Argument, Plicity)> {
        let visible = |term| Style::Readable.visible(terms, term);
        let (mut found, mut pending, mut seen) = (Vec::new(), vec![term], FxHashSet::default());
        while let Some(of) = pending.pop().map(visible) {
            if !seen.insert(of) {
                continue;
            }
            let Call { head, arguments } = Call::of(terms, of, visible);
            match head {
                Head::Constant(constant) => {
                    let parameters = self.notation.unwritten(constant).iter().take(arguments.len());
                    let unwritten = parameters.enumerate().filter(|(_, it)| !it.is_explicit());
                    found.extend(
                        unwritten.map(|(position, it)| (Argument { of, position }, it.plicity)),
                    );
                }
                Head::Other(head) => for_each_written(terms, terms[head], |it| pending.push(it)),
            }
            pending.extend(arguments.into_iter().rev());
        }
        found
    }
}
