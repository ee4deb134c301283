//! The shape of a program's text, which is all that shrinking knows of it.

use std::ops::Range;

use bumpalo::Bump;

use crate::syntax::{self, CommandKind, Span};

/// The syntax of a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    Geq,
    Lam,
}

/// Where the commands and the subterms of a text are.
pub(super) struct Outline {
    /// Each with whether it is a query.
    pub commands: Vec<(Span, bool)>,
    /// Level by level, so that the children of each come after it.
    pub terms: Vec<Subterm>,
}

pub(super) struct Subterm {
    pub span: Span,
    children: Range<usize>,
}

impl Outline {
    pub fn of(text: &str, language: Language) -> Outline {
        let arena = Bump::new();
        match language {
            Language::Geq => {
                let items = syntax::parse_program(text, &arena).items;
                let declares = |kind| {
                    matches!(
                        kind,
                        CommandKind::Def(_) | CommandKind::Data(_) | CommandKind::Import { .. }
                    )
                };
                let roots = items.iter().rev().flat_map(|command| command.children()).collect();
                Outline {
                    commands: items.iter().map(|it| (it.span, !declares(it.kind))).collect(),
                    terms: flatten(roots, |term| (term.span, term.children())),
                }
            }
            Language::Lam => {
                let items = syntax::parse_untyped(text, &arena).items;
                Outline {
                    commands: items.iter().map(|term| (term.span, true)).collect(),
                    terms: flatten(items.iter().rev().collect(), |term| {
                        (term.span, term.children().collect())
                    }),
                }
            }
        }
    }

    /// About the `count` nearest descendants of a subterm.
    pub fn descendants(&self, position: usize, count: usize) -> impl Iterator<Item = Span> {
        let mut found: Vec<usize> = self.terms[position].children.clone().take(count).collect();
        let mut next = 0;
        while next < found.len() && found.len() < count {
            found.extend(self.terms[found[next]].children.clone().take(count));
            next += 1;
        }
        found.into_iter().map(|heir| self.terms[heir].span)
    }
}

fn flatten<T: Copy>(mut queue: Vec<T>, open: impl Fn(T) -> (Span, Vec<T>)) -> Vec<Subterm> {
    let mut terms = Vec::new();
    while let Some(&term) = queue.get(terms.len()) {
        let (span, children) = open(term);
        terms.push(Subterm { span, children: queue.len()..queue.len() + children.len() });
        queue.extend(children);
    }
    terms
}
