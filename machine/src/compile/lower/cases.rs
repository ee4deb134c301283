//! Case trees: nests of `match`, `J` and `let`, in which an application carries its arguments past
//! a test to a `fun` in each branch.
//!
//! Those arguments are *pending*, and need no closure. A definition [by cases](Guard::Cases) is such
//! a tree, and its call is neutral if any test on the way to a leaf is.

use smallvec::smallvec;

use super::builder::Builder;
use super::guard::{self, Guard};
use super::{calls, equality, matches};
use crate::code::{Slot, Source, Subtree, Variant, Walk};
use crate::compile::ir::{Call, Callee, End, Slots};
use crate::compile::lower;
use crate::heap::Value;
use crate::term::{CtorId, Term, TermId};

/// What is around a term in tail position.
#[derive(Clone, Copy, Default)]
pub(super) struct Position<'a> {
    pub(super) guard: Guard<'a>,
    /// The arguments that its value is to be applied to, the first one last.
    pub(super) pending: &'a [Slot],
}

/// The code of `subtree`. Its `arguments` are those that are pending, and then those of its call.
pub(super) fn own_code(b: &mut Builder, subtree: Subtree, arguments: &[Slot]) -> End {
    let (pending, arguments) = arguments.split_at(subtree.pending as usize);
    let guard = match subtree.walk {
        Walk::Plain => Guard::None,
        Walk::Probe => Guard::Probe,
        Walk::Cases(def) => Guard::Cases(guard::KeptCall { def, arguments }),
    };
    result(b, subtree.term, Position { guard, pending })
}

/// Whether `term` is a test that is applied to arguments.
pub(super) fn is_convoy(b: &mut Builder, term: TermId) -> bool {
    matches!(b.terms()[term], Term::App { .. }) && {
        let (head, _) = calls::spine(b, term);
        matches!(b.terms()[head], Term::Match { .. } | Term::J { .. })
    }
}

/// Code that returns the value of `term`, at a position in a tree.
pub(super) fn result(b: &mut Builder, mut term: TermId, at: Position) -> End {
    let guard = match at.guard {
        Guard::Cases(_) | Guard::Probe if has_test(b, term, at.pending.len()) => at.guard,
        Guard::Probe => return End::Enter(b.immediate(Value::nullary(CtorId::FALSE))),
        _ => Guard::None,
    };
    let mut pending = Slots::from_slice(at.pending);
    while b.spend(1).is_some() {
        let at = Position { guard, pending: &pending };
        let is_plain = matches!(guard, Guard::None);
        let node = b.terms()[term];
        term = match node {
            _ if is_plain && pending.is_empty() => return lower::result(b, term),
            Term::Lam { body, .. } => {
                b.bind(pending.pop());
                body
            }
            _ if is_plain && !has_room_for_arguments(b, term) => {
                let function = lower::needed(b, term);
                return calls::applied(b, function, &pending);
            }
            _ if b.is_large_branch(term) || !b.take_node() => {
                return End::Call(subtree_call(b, term, at));
            }
            Term::App { .. } => {
                let (head, arguments) = calls::spine(b, term);
                pending.extend(lower::all_delayed(b, &arguments).into_iter().rev());
                head
            }
            Term::Let { value, body, .. } if is_plain && lower::is_identity(b, body) => value,
            Term::Let { value, body, .. } => {
                let slot = match guard {
                    Guard::Probe => lower::delayed(b, value),
                    _ => lower::bound(b, value, body),
                };
                b.bind([slot]);
                body
            }
            Term::Cast { term, .. } if matches!(guard, Guard::Probe) => term,
            Term::Cast { .. } => return cast(b, term, at),
            Term::Match { .. } => return matches::result(b, term, at),
            Term::J { .. } => return equality::transport(b, term, at),
            _ => break,
        };
    }
    End::IllTyped
}

/// Whether pending arguments may meet a `fun` inside `term`.
fn has_room_for_arguments(b: &mut Builder, term: TermId) -> bool {
    matches!(b.terms()[term], Term::Let { .. } | Term::Match { .. } | Term::J { .. })
        || is_convoy(b, term)
}

/// Whether `term`, with so many arguments `pending`, comes to a test and not to a leaf.
pub(super) fn has_test(b: &mut Builder, mut term: TermId, mut pending: usize) -> bool {
    while b.spend(1).is_some() {
        (term, pending) = match b.terms()[term] {
            Term::Match { .. } | Term::J { .. } => return true,
            Term::Let { body: inner, .. } | Term::Cast { term: inner, .. } => (inner, pending),
            Term::App { function, .. } => (function, pending + 1),
            Term::Lam { body, .. } if pending > 0 => (body, pending - 1),
            _ => break,
        };
    }
    false
}

/// The call of a unit that goes on with `term`.
pub(super) fn subtree_call(b: &mut Builder, term: TermId, at: Position) -> Call {
    let (walk, kept) = match at.guard {
        Guard::Cases(call) => (Walk::Cases(call.def), call.arguments),
        Guard::Probe => (Walk::Probe, &[][..]),
        _ => (Walk::Plain, &[][..]),
    };
    let subtree = Subtree { term, pending: at.pending.len() as u32, walk };
    let unit = b.unit(Source::Variant(Variant::Subtree(subtree)));
    let arguments = at.pending.iter().chain(kept).copied().chain(b.captures(unit)).collect();
    Call { callee: Callee::Known(unit), arguments }
}

/// The cast `term` in a definition by cases. It waits for the result of the tree inside it, so a
/// probe has to find out first whether there will be one.
fn cast(b: &mut Builder, term: TermId, at: Position) -> End {
    let term = with_shared_operand(b, term).unwrap_or(term);
    let probe = subtree_call(b, term, Position { guard: Guard::Probe, ..at });
    guard::unless(b, probe, at.guard, |b| result(b, term, Position { guard: Guard::None, ..at }))
}

/// Binds the `let`s on the way to the first test of `term`, and what that tests, so that a probe and
/// the result evaluate them once. It gives what is left of `term`, under those.
fn with_shared_operand(b: &mut Builder, mut term: TermId) -> Option<TermId> {
    let (mut around, mut binders) = (Vec::new(), 0);
    let operand_at = loop {
        b.spend(1)?;
        match b.terms()[term] {
            node @ (Term::Cast { term: inner, .. } | Term::App { function: inner, .. }) => {
                around.push((node, binders));
                term = inner;
            }
            Term::Let { value, body, .. } => {
                let slot = lower::delayed(b, value);
                b.bind([slot]);
                (term, binders) = (body, binders + 1);
            }
            Term::Match { .. } => break Some(1),
            Term::J { .. } => break Some(3),
            _ => break None,
        }
    };
    let operand = operand_at.map(|at| (at, b.terms().children(term)[at].0));
    if let Some((at, operand)) = operand.filter(|it| !matches!(b.terms()[it.1], Term::Var(_))) {
        let slot = lower::delayed(b, operand);
        b.bind([slot]);
        let shifted = b.within_limits(|compiler| compiler.terms().shift(term, 1))?;
        let terms = b.terms_mut();
        let mut parts: Vec<_> = terms.children(shifted).into_iter().map(|it| it.0).collect();
        parts[at] = terms.var(0);
        (term, binders) = (terms.with_children(terms[shifted], &parts), binders + 1);
    }
    b.within_limits(|compiler| {
        let terms = &mut compiler.terms();
        around.into_iter().try_rfold(term, |inner, (node, depth)| {
            let mut shift = |part| terms.shift(part, binders - depth);
            let parts: smallvec::SmallVec<[_; 3]> = match node {
                Term::Cast { from, to, .. } => smallvec![shift(from)?, shift(to)?, inner],
                Term::App { argument, .. } => smallvec![inner, shift(argument)?],
                _ => unreachable!("only those are around it"),
            };
            Ok(terms.with_children(node, &parts))
        })
    })
}
