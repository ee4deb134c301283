//! What a case tree says of its branches: a value that none takes, and one that takes no value.

use geq_machine::{CtorId, DataId, Term, TermId};
use rustc_hash::FxHashMap;

use super::leaf::Clause;
use super::left::data_of;
use super::rows::Slot;
use crate::elab::branches::PatternWriter;
use crate::elab::cast::Head;
use crate::elab::context::ANONYMOUS;
use crate::elab::{Elab, Elaborator};
use crate::report::Problem;
use crate::syntax::with_stack;
use crate::value::{self, Value};

/// So many `suc`s are written one by one.
const LONGEST_CHAIN: u64 = 3;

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

/// The patterns of a branch that takes all the values of the `scrutinees` which pass a `path` of tests.
pub(super) fn patterns(el: &Elaborator, path: &[(Slot, Outcome)], scrutinees: usize) -> String {
    let (outcomes, mut writer) = (path.iter().copied().collect(), PatternWriter::new(el));
    let whole = |slot| pattern(&mut writer, &outcomes, slot).unwrap_or_else(|| ANONYMOUS.into());
    Vec::from_iter((0..scrutinees).map(whole)).join(", ")
}

/// The pattern for `slot`, unless a variable will do. It is the last branch, so it may take too much.
fn pattern(
    writer: &mut PatternWriter,
    outcomes: &FxHashMap<Slot, Outcome>,
    slot: Slot,
) -> Option<String> {
    with_stack(|| match *outcomes.get(&slot)? {
        Outcome::Constructor(ctor, first) => Some(writer.constructor(
            ctor,
            false,
            |writer, field| pattern(writer, outcomes, first + field),
        )),
        Outcome::Successors(count, None) => Some(count.to_string()),
        Outcome::Successors(count @ ..=LONGEST_CHAIN, Some(rest)) => {
            let inner = pattern(writer, outcomes, rest);
            (0..count).fold(inner, |mut inner, _| {
                Some(writer.constructor(CtorId::SUC, false, |_, _| inner.take()))
            })
        }
        Outcome::Successors(..) => None,
        Outcome::Refl => Some("refl".into()),
    })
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
