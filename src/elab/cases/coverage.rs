//! What a case tree says of its branches: a value that none takes, and one that takes no value.

use geq_machine::{CtorId, DataId, Term, TermId};

use super::leaf::Clause;
use super::left::data_of;
use super::rows::Slot;
use crate::elab::cast::Head;
use crate::elab::{Elab, Elaborator};
use crate::report::Problem;
use crate::value::{self, Value};

/// What a test has found a slot to be.
#[derive(Clone, Copy)]
pub(super) enum Outcome {
    /// A constructor, whose fields have the slots from this one on.
    Constructor(CtorId, Slot),
    /// So many `suc`s on a slot, or else on zero.
    Successors(u64, Option<Slot>),
    Refl,
}

/// The first of so many `slots`, which are the `scrutinees`, as patterns with all that a `path` of tests has found.
pub(super) fn example(
    el: &mut Elaborator,
    path: &[(Slot, Outcome)],
    slots: usize,
    scrutinees: usize,
) -> String {
    const LONGEST_CHAIN: u64 = 3;
    let mut terms = vec![TermId::ERASED; slots];
    for &(slot, outcome) in path.iter().rev() {
        let successor =
            |el: &mut Elaborator, term| el.terms().ctor(CtorId::SUC, TermId::ERASED, &[term]);
        terms[slot] = match outcome {
            Outcome::Constructor(ctor, first) => {
                let fields = &terms[first..][..el.signature()[ctor].fields.len()];
                el.terms().ctor(ctor, TermId::ERASED, fields)
            }
            Outcome::Successors(count @ ..=LONGEST_CHAIN, Some(rest)) => {
                (0..count).fold(terms[rest], |it, _| successor(el, it))
            }
            Outcome::Successors(count, rest) => match rest.map(|rest| el.node(terms[rest])) {
                Some(Term::Numeral(more)) => el.intern(Term::Numeral(count.saturating_add(more))),
                _ => el.intern(Term::Numeral(count)),
            },
            Outcome::Refl => {
                el.intern(Term::Refl { equality: TermId::ERASED, witness: TermId::ERASED })
            }
        };
    }
    Vec::from_iter(terms[..scrutinees].iter().map(|&term| el.show_pattern(term))).join(", ")
}

/// Warns of each of the `clauses` that has no leaf.
pub(super) fn warn_of_unused(
    el: &mut Elaborator,
    clauses: &[Clause],
    scrutinees: &[Value],
) -> Elab<()> {
    let mut misspelling = None;
    if clauses.iter().any(|clause| clause.leaves == 0) {
        for (slot, span, name) in
            clauses.iter().take_while(|it| it.leaves > 0).flat_map(|it| &it.catch_alls)
        {
            let meant =
                data_of(el, scrutinees[*slot])?.and_then(|data| el.similar_constructor(name, data));
            misspelling = misspelling.or(meant.map(|meant| (el.absolute(*span), meant)));
        }
    }
    for clause in clauses.iter().filter(|clause| clause.leaves == 0) {
        el.warn(clause.span, Problem::NeverTaken { misspelling: misspelling.take() });
    }
    Ok(())
}

/// Whether a test of `value` may show that there is none. If its type is unknown, it has the one that
/// some clause has `presumed`.
pub(super) fn may_be_empty(
    el: &mut Elaborator,
    value: Value,
    presumed: Option<Option<DataId>>,
) -> Elab<bool> {
    let ty = el.type_of(value)?;
    let data = match (el.head(ty)?, presumed) {
        (Head::Known(ty), _) => match el.file.values.form(ty) {
            value::Form::Data { data, .. } => Some(data),
            form => return Ok(matches!(form, value::Form::Eq { .. })),
        },
        (Head::Unknown(..), Some(data)) => data,
        _ => return Ok(false),
    };
    Ok(data.is_none_or(|it| {
        !el.is_being_declared(it)
            && (el.count_indices(it) > 0 || el.signature()[it].ctors.len() <= 1)
    }))
}
