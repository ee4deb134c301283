//! The proof of an invariant can be far longer than the value that it is about. In a call that is
//! printed, `?` can stand for it.

use geq_machine::{Term, TermId, Terms};

use super::arguments::MADE;
use crate::print::{Constant, Notation, Plicity};

/// A call is left as it is once it has no more words than this.
const MOST_WORDS: usize = 24;

/// Replaces the proofs in a long `call` by `?`, one at a time and the outermost first.
pub(super) struct Abridger<'n> {
    notation: &'n Notation,
    call: TermId,
    /// The ways down to the parts that are still to be tried, the next one last.
    paths: Vec<Vec<usize>>,
}

impl<'n> Abridger<'n> {
    pub fn new(call: TermId, notation: &'n Notation) -> Self {
        Abridger { notation, call, paths: vec![Vec::new()] }
    }

    /// The next shorter call to try.
    pub fn candidate(&mut self, terms: &mut Terms) -> Option<TermId> {
        words(terms, self.call, Some(self.notation)).nth(MOST_WORDS)?;
        loop {
            let path = self.paths.pop()?;
            let mut above = vec![self.call];
            for &position in &path {
                above.push(parts(terms, above[above.len() - 1])[position]);
            }
            let part = above.pop()?;
            if !words(terms, part, None).any(|word| matches!(word, Term::Refl { .. })) {
                continue;
            }
            let positions = written(terms[part], parts(terms, part).len());
            self.paths.extend(positions.map(|position| [&path[..], &[position]].concat()));
            if let Term::Ctor { ty, .. } = terms[part] {
                let omitted = terms.intern(Term::Unknown { ty, label: MADE });
                return Some(above.iter().zip(&path).rfold(
                    omitted,
                    |part, (&whole, &position)| {
                        let mut parts = parts(terms, whole);
                        parts[position] = part;
                        terms.with_children(terms[whole], &parts)
                    },
                ));
            }
        }
    }

    /// Takes the last candidate for the call.
    pub fn accept(&mut self, terms: &Terms, candidate: TermId) {
        self.call = candidate;
        let descend = |term, &position: &usize| parts(terms, term).get(position).copied();
        self.paths.retain(|path| {
            let above = path[..path.len() - 1].iter().try_fold(candidate, descend);
            above.is_some_and(|above| !matches!(terms[above], Term::Unknown { .. }))
        });
    }
}

fn parts(terms: &Terms, term: TermId) -> Vec<TermId> {
    let mut parts = Vec::new();
    terms.for_each_child(terms[term], |part, _| parts.push(part));
    parts
}

/// Which of the `count` parts of `node` are arguments or fields.
fn written(node: Term, count: usize) -> std::ops::Range<usize> {
    match node {
        Term::App { .. } => 0..count,
        Term::Ctor { .. } => 1..count,
        _ => 0..0,
    }
}

/// The names and numerals of a call or of data, with one for anything else. Given a `notation`, it
/// skips the fields that are not printed.
fn words(terms: &Terms, root: TermId, notation: Option<&Notation>) -> impl Iterator<Item = Term> {
    let mut pending = vec![root];
    let nodes = std::iter::from_fn(move || {
        let term = pending.pop()?;
        let parts = parts(terms, term);
        let fields = match (terms[term], notation) {
            (Term::Ctor { ctor, .. }, Some(it)) => it.parameters.get(&Constant::Constructor(ctor)),
            _ => None,
        };
        let is_printed = |&position: &usize| {
            fields
                .and_then(|it| it.get(position - 1))
                .is_none_or(|it| it.plicity == Plicity::Explicit)
        };
        pending.extend(written(terms[term], parts.len()).filter(is_printed).map(|at| parts[at]));
        Some(terms[term])
    });
    nodes.filter(|node| !matches!(node, Term::App { .. }))
}
