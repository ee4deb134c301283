//! The eliminator (RedMatch), and the guard of a recursive definition.

use smallvec::smallvec;

use super::builder::{Builder, Known, UNUSED};
use super::{calls, coercions, floats, variants};
use crate::code::{Rule, Slot, Source};
use crate::compile::ir::{Call, End, Slots};
use crate::compile::{coercion, lower};
use crate::heap::{Kind, Value};
use crate::term::{CtorId, DefId, Index, Term, TermId, TermList};

/// A call of a recursive definition, whose body is being matched.
#[derive(Clone, Copy)]
pub(super) struct Guard<'a> {
    def: DefId,
    arguments: &'a [Slot],
    /// Whether the later matches in tail position keep the call too, since it may recur.
    may_recur: bool,
    /// Whether this is one of those.
    is_later: bool,
}

/// A match, or casts of one, as the body of `def`: on a neutral, the call itself is what is stuck.
pub(super) fn guarded_match(b: &mut Builder, term: TermId, def: DefId, arguments: &[Slot]) -> End {
    let guard = Guard { def, arguments, may_recur: may_recur(b, def), is_later: false };
    if let Term::Match { .. } = b.terms()[term] {
        return result(b, term, Some(guard));
    }
    let scrutinee = b.variable(Index(0));
    End::Call(Call::rule(
        Rule::Guard,
        smallvec![scrutinee, lower::delayed(b, term), stuck_call(b, guard)],
    ))
}

fn may_recur(b: &mut Builder, def: DefId) -> bool {
    if b.code().deciding_parameters(def).is_some() {
        return true;
    }
    let Some(deciding) = b.program().deciding_parameters(def) else { return false };
    b.compiler().code.set_deciding_parameters(def, deciding);
    true
}

/// Code that returns `term`, which is in tail position within the first match of a call that may
/// recur. The unit takes in all such matches, whether or not it has room: there are few.
fn later_result(b: &mut Builder, term: TermId, guard: Guard) -> End {
    match b.terms()[term] {
        Term::Let { value, body, .. } => {
            b.take_node();
            let slot = lower::bound(b, value, body);
            b.bind([slot]);
            later_result(b, body, guard)
        }
        Term::Match { .. } => {
            b.take_node();
            result(b, term, Some(Guard { is_later: true, ..guard }))
        }
        _ => lower::result(b, term),
    }
}

/// Code that returns the value of the match `term`.
pub(super) fn result(b: &mut Builder, term: TermId, guard: Option<Guard>) -> End {
    let Term::Match { scrutinee, .. } = b.terms()[term] else { return End::IllTyped };
    let decided = floats::compared(b, scrutinee, |b, ctor| {
        let slot = b.alloc(Kind::Constructor, ctor.0, smallvec![]);
        eliminate(b, term, slot, guard)
    });
    decided.unwrap_or_else(|| {
        let slot = lower::needed(b, scrutinee);
        eliminate(b, term, slot, guard)
    })
}

/// The match `term`, on the value in `scrutinee`.
pub(super) fn eliminate(
    b: &mut Builder,
    term: TermId,
    scrutinee: Slot,
    guard: Option<Guard>,
) -> End {
    let Some((eliminator, branches)) = eliminator(b, term) else { return End::IllTyped };
    if let Some(Known::Constructor(ctor, fields)) = b.known(scrutinee).cloned()
        && let Some((count, body)) = branch_for(b, &b.terms()[branches], ctor)
        && let Some(fields) = fields.get(..count)
    {
        return arm(b, eliminator, fields.into(), body, guard);
    }
    // RedCastInd: a match on a cast is a match on its operand, with casts of the fields.
    let cast = variants::known_data(b, scrutinee);
    let operand = cast.map_or(scrutinee, |(operand, _)| operand);
    let mut arms = Vec::new();
    let branches = b.terms()[branches].to_vec();
    for branch in branches {
        let Some((ctor, fields, body)) = branch_parts(b, branch) else { return End::IllTyped };
        let casts =
            cast.and_then(|(_, id)| b.within_limits(|it| coercion::fields(it, id, ctor))?);
        arms.push(b.case(b.constructor_header(ctor), fields, |b, fields| {
            let mut fields: Slots = fields.collect();
            if b.is_optimising() && operand == scrutinee {
                b.learn(operand, Known::Constructor(ctor, fields.clone()));
            }
            if let Some(casts) = &casts {
                fields = coercions::cast_fields(b, casts, fields);
            }
            arm(b, eliminator, fields, body, guard)
        }));
    }
    b.branch(operand, arms, |b| {
        let scrutinee = if operand == scrutinee { operand } else { calls::evaluated(b, scrutinee) };
        let stuck_call = match guard {
            Some(guard) => stuck_call(b, guard),
            None => b.immediate(Value::NONE),
        };
        let is_later = guard.is_some_and(|guard| guard.is_later);
        let rule = if is_later { Rule::UnmatchedLater } else { Rule::Unmatched };
        Call::rule(rule, smallvec![scrutinee, b.suspended(eliminator), stuck_call])
    })
}

/// The match `term` as a function of its scrutinee, and its branches.
pub(super) fn eliminator(b: &mut Builder, term: TermId) -> Option<(Source, TermList)> {
    let Term::Match { ty, motive, branches, .. } = b.terms()[term] else { return None };
    let open = Term::Match { ty, scrutinee: TermId::ERASED, motive, branches };
    Some((Source::Eliminator(b.terms_mut().intern(open)), branches))
}

/// The constructor of `branch`, the number of its fields and its body, if it is well formed.
pub(super) fn branch_parts(b: &mut Builder, branch: TermId) -> Option<(CtorId, u32, TermId)> {
    b.spend(1)?;
    let Term::Branch { ctor, fields, body } = b.terms()[branch] else { return None };
    (fields as usize == b.signature()[ctor].fields.len()).then_some((ctor, fields, body))
}

/// Binds the variables of a branch of the `eliminator`, which has this `body`.
pub(super) fn bind_pattern(b: &mut Builder, eliminator: Source, fields: Slots, body: TermId) {
    let recurses = b.mentions(body, Index(fields.len() as u32));
    let recursive_binder = if recurses { b.suspended(eliminator) } else { UNUSED };
    b.bind([recursive_binder]);
    b.bind(fields);
}

/// The number of fields and the body of the branch for `ctor`.
fn branch_for(b: &Builder, branches: &[TermId], ctor: CtorId) -> Option<(usize, TermId)> {
    branches.iter().find_map(|&branch| match b.terms()[branch] {
        Term::Branch { ctor: own, fields, body } if own == ctor => Some((fields as usize, body)),
        _ => None,
    })
}

/// The `body` of a branch of the `eliminator`, with its `fields`.
fn arm(
    b: &mut Builder,
    eliminator: Source,
    fields: Slots,
    body: TermId,
    guard: Option<Guard>,
) -> End {
    bind_pattern(b, eliminator, fields, body);
    match guard.filter(|guard| guard.may_recur) {
        Some(guard) => later_result(b, body, guard),
        None => lower::result(b, body),
    }
}

fn stuck_call(b: &mut Builder, Guard { def, arguments, .. }: Guard) -> Slot {
    let head = b.alloc(Kind::Recursive, def.0, smallvec![]);
    arguments
        .iter()
        .fold(head, |function, &argument| b.alloc(Kind::StuckApp, 0, smallvec![function, argument]))
}
