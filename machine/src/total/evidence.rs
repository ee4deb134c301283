//! Whether a term is a proof as it stands, or leaves something to be checked as it runs.
//!
//! Pattern compilation uses a few gradual forms for what `J` cannot show. Each is
//! judged by the term that it stands in, and not by who made it: unification can move a term out of the
//! scope of the assumption that justified it.

use rustc_hash::FxHashMap;

use crate::term::{Label, Term, TermId, Terms};

/// The label of a `?`, `err`, cast or `&` that one of `roots` depends on. The `nodes` are all of theirs,
/// each after its parts.
pub(super) fn unproved(terms: &Terms, nodes: &[TermId], roots: &[TermId]) -> Option<Label> {
    let mut found = FxHashMap::<TermId, Label>::default();
    for &term in nodes {
        let of = |part: TermId| found.get(&part).copied();
        let label = match terms[term] {
            Term::J { equality, motive, proof, .. } if is_clash(terms, equality) => {
                [equality, motive, proof].into_iter().find_map(of)
            }
            // K: any two proofs of one equality are equal.
            Term::Compose { ty, left, right, .. }
                if matches!(former(terms, left), Term::Refl { .. }) =>
            {
                [ty, left, right].into_iter().find_map(of)
            }
            node @ Term::Compose { right, .. } if is_numeric(terms, node) => of(right),
            Term::Unknown { label, .. }
            | Term::Err { label, .. }
            | Term::Cast { label, .. }
            | Term::Compose { label, .. } => Some(label),
            _ if found.is_empty() => None,
            _ => terms.children(term).into_iter().find_map(|(part, _)| of(part)),
        };
        found.extend(label.map(|label| (term, label)));
    }
    roots.iter().find_map(|root| found.get(root).copied())
}

/// Whether `node` takes a number to be a numeral. That is judged as the [calls](super::calls) are read, by
/// the tests on the way to it.
pub(super) fn is_numeric(terms: &Terms, node: Term) -> bool {
    matches!(node, Term::Compose { left, .. } if matches!(terms[left], Term::Numeral(_)))
}

/// Whether `equality` is between different type formers or floats, so that a `J` on it is never reached.
fn is_clash(terms: &Terms, equality: TermId) -> bool {
    let Term::Eq { left, right, .. } = terms[equality] else { return false };
    let is_type = |node| {
        use Term::{Data, Eq, FloatType, Pi, Universe};
        matches!(node, Universe(_) | Pi { .. } | Data { .. } | Eq { .. } | FloatType)
    };
    match [left, right].map(|side| former(terms, side)) {
        [Term::Data { data: left, .. }, Term::Data { data: right, .. }] => left != right,
        [Term::Universe(left), Term::Universe(right)] => left != right,
        [Term::Float(left), Term::Float(right)] => left != right,
        [left, right] => {
            is_type(left)
                && is_type(right)
                && std::mem::discriminant(&left) != std::mem::discriminant(&right)
        }
    }
}

/// The node under the `let`s and β-redexes that `term` starts with. A large value is quoted as those.
fn former(terms: &Terms, mut term: TermId) -> Term {
    let mut arguments = 0_usize;
    loop {
        (term, arguments) = match terms[term] {
            Term::App { function, .. } => (function, arguments + 1),
            Term::Lam { body, .. } if arguments > 0 => (body, arguments - 1),
            Term::Let { body, .. } => (body, arguments),
            node => return node,
        };
    }
}
