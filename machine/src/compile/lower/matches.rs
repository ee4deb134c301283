//! The eliminator (RedMatch).

use smallvec::smallvec;

use super::builder::{Builder, Known, UNUSED};
use super::cases::{self, Position};
use super::guard::{self, Guard};
use super::{calls, coercions, floats, reuse, variants};
use crate::code::{Rule, Slot, Source};
use crate::compile::ir::{Call, End, Slots};
use crate::compile::{coercion, lower};
use crate::heap::{Kind, Value};
use crate::term::{CtorId, Index, Term, TermId, TermList};

/// Code that returns the value of the match `term`.
pub(super) fn result(b: &mut Builder, term: TermId, at: Position) -> End {
    let Term::Match { scrutinee, .. } = b.terms()[term] else { return End::IllTyped };
    let decided = floats::compared(b, scrutinee, |b, ctor| {
        let slot = b.alloc(Kind::Constructor, ctor.0, smallvec![]);
        eliminate(b, term, slot, at)
    });
    decided.unwrap_or_else(|| {
        let slot = lower::needed(b, scrutinee);
        eliminate(b, term, slot, at)
    })
}

/// The match `term`, on the value in `scrutinee`.
pub(super) fn eliminate(b: &mut Builder, term: TermId, scrutinee: Slot, at: Position) -> End {
    let Some((eliminator, branches)) = eliminator(b, term) else { return End::IllTyped };
    if let Some(Known::Constructor(ctor, fields)) = b.known(scrutinee).cloned()
        && let Some((count, body)) = branch_for(b, &b.terms()[branches], ctor)
        && let Some(fields) = fields.get(..count)
    {
        return arm(b, eliminator, fields.into(), body, at);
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
            arm(b, eliminator, fields, body, at)
        }));
    }
    b.branch_or(operand, arms, |b| {
        let scrutinee = if operand == scrutinee { operand } else { calls::evaluated(b, scrutinee) };
        unmatched(b, eliminator, scrutinee, at)
    })
}

/// The match of `eliminator` on a `scrutinee` that is `?`, `err` or neutral.
fn unmatched(b: &mut Builder, eliminator: Source, scrutinee: Slot, at: Position) -> End {
    let (rule, stuck_call) = match at.guard {
        Guard::None => (Rule::Unmatched, b.immediate(Value::NONE)),
        Guard::Probe => return End::Call(guard::is_neutral(b, scrutinee)),
        // The stuck call takes none of them.
        Guard::Cases(_) if !at.pending.is_empty() => {
            let (is_stuck, plain) =
                (guard::is_neutral(b, scrutinee), Position { guard: Guard::None, ..at });
            let rest = |b: &mut Builder| unmatched(b, eliminator, scrutinee, plain);
            return guard::unless(b, is_stuck, at.guard, rest);
        }
        Guard::First { call, .. } | Guard::Cases(call) => {
            (Rule::Unmatched, guard::stuck_call(b, call, scrutinee))
        }
        Guard::Later(call) => (Rule::UnmatchedLater, guard::stuck_call(b, call, scrutinee)),
    };
    let call = Call::rule(rule, smallvec![scrutinee, b.suspended(eliminator), stuck_call]);
    calls::then_applied(b, call, at.pending)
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
fn arm(b: &mut Builder, eliminator: Source, fields: Slots, body: TermId, at: Position) -> End {
    bind_pattern(b, eliminator, fields, body);
    let body = reuse::in_branch(b, body);
    match at.guard {
        Guard::First { call, may_recur: true } | Guard::Later(call) => {
            guard::later_result(b, body, call)
        }
        _ => cases::result(b, body, at),
    }
}
