//! The eliminator (RedMatch), and the guard of a recursive definition.

use smallvec::smallvec;

use super::builder::{Builder, Known, UNUSED};
use super::{calls, coercions, floats, variants};
use crate::code::{Rule, Slot, Source};
use crate::compile::ir::{Call, End, Slots};
use crate::compile::{coercion, lower};
use crate::heap::{Kind, Value};
use crate::term::{CtorId, DefId, Index, Term, TermId};

/// A call of a recursive definition, whose body is being matched.
#[derive(Clone, Copy)]
pub(super) struct Guard<'a> {
    def: DefId,
    arguments: &'a [Slot],
}

/// A match, or casts of one, as the body of `def`: on a neutral, the call itself is what is stuck.
pub(super) fn guarded_match(b: &mut Builder, term: TermId, def: DefId, arguments: &[Slot]) -> End {
    let guard = Guard { def, arguments };
    if let Term::Match { .. } = b.terms()[term] {
        return result(b, term, Some(guard));
    }
    let scrutinee = b.variable(Index(0));
    End::Call(Call::rule(
        Rule::Guard,
        smallvec![scrutinee, lower::delayed(b, term), stuck_call(b, guard)],
    ))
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
    let Term::Match { ty, motive, branches, .. } = b.terms()[term] else {
        return End::IllTyped;
    };
    let open = Term::Match { ty, scrutinee: TermId::ERASED, motive, branches };
    let eliminator = Source::Eliminator(b.terms_mut().intern(open));
    if let Some(Known::Constructor(ctor, fields)) = b.known(scrutinee).cloned()
        && let Some((count, body)) = branch_for(b, &b.terms()[branches], ctor)
        && let Some(fields) = fields.get(..count)
    {
        return arm(b, eliminator, fields.into(), body);
    }
    // RedCastInd: a match on a cast is a match on its operand, with casts of the fields.
    let cast = variants::known_data(b, scrutinee);
    let operand = cast.map_or(scrutinee, |(operand, _)| operand);
    let mut arms = Vec::new();
    let branches = b.terms()[branches].to_vec();
    for branch in branches {
        if b.spend(1).is_none() {
            return End::IllTyped;
        }
        let Term::Branch { ctor, fields, body } = b.terms()[branch] else {
            return End::IllTyped;
        };
        if fields as usize != b.signature()[ctor].fields.len() {
            return End::IllTyped;
        }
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
            arm(b, eliminator, fields, body)
        }));
    }
    b.branch(operand, arms, |b| {
        let scrutinee = if operand == scrutinee { operand } else { calls::evaluated(b, scrutinee) };
        let stuck_call = match guard {
            Some(guard) => stuck_call(b, guard),
            None => b.immediate(Value::NONE),
        };
        Call::rule(Rule::Unmatched, smallvec![scrutinee, b.suspended(eliminator), stuck_call])
    })
}

/// The number of fields and the body of the branch for `ctor`.
fn branch_for(b: &Builder, branches: &[TermId], ctor: CtorId) -> Option<(usize, TermId)> {
    branches.iter().find_map(|&branch| match b.terms()[branch] {
        Term::Branch { ctor: own, fields, body } if own == ctor => Some((fields as usize, body)),
        _ => None,
    })
}

/// The `body` of a branch of the `eliminator`, with its `fields`.
fn arm(b: &mut Builder, eliminator: Source, fields: Slots, body: TermId) -> End {
    let recurses = b.mentions(body, Index(fields.len() as u32));
    let recursive_binder = if recurses { b.suspended(eliminator) } else { UNUSED };
    b.bind([recursive_binder]);
    b.bind(fields);
    lower::result(b, body)
}

fn stuck_call(b: &mut Builder, Guard { def, arguments }: Guard) -> Slot {
    let head = b.alloc(Kind::Recursive, def.0, smallvec![]);
    arguments
        .iter()
        .fold(head, |function, &argument| b.alloc(Kind::StuckApp, 0, smallvec![function, argument]))
}
