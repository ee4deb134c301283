//! The guard of a recursive definition: where a test meets a neutral, the call itself is what is stuck.

use smallvec::smallvec;

use super::builder::Builder;
use super::cases::{self, Position};
use super::matches;
use crate::code::{Rule, Slot};
use crate::compile::ir::{Call, End, Op};
use crate::compile::lower;
use crate::heap::{Kind, Value};
use crate::term::{CtorId, DefId, Index, Term, TermId};

/// A call whose arguments stay at hand, in case it is stuck.
#[derive(Clone, Copy)]
pub(super) struct KeptCall<'a> {
    pub(super) def: DefId,
    pub(super) arguments: &'a [Slot],
}

/// What a test in tail position comes to on a neutral.
#[derive(Clone, Copy, Default)]
pub(super) enum Guard<'a> {
    /// It is stuck itself.
    #[default]
    None,
    /// The call, whose first match it is. If that may recur, its later matches keep it too.
    First { call: KeptCall<'a>, may_recur: bool },
    /// It is one of those, and is stuck with the call beside it.
    Later(KeptCall<'a>),
    /// The call, which is of a definition by cases.
    Cases(KeptCall<'a>),
    /// `true`. A probe only finds out whether such a call is stuck, and each of its leaves is `false`.
    Probe,
}

/// The `body` of a guarded definition, under its parameters.
pub(super) fn result(b: &mut Builder, body: TermId, call: KeptCall) -> End {
    if b.signature()[call.def].is_by_cases {
        return cases::result(b, body, Position { guard: Guard::Cases(call), pending: &[] });
    }
    let guard = Guard::First { call, may_recur: may_recur(b, call.def) };
    if let Term::Match { .. } = b.terms()[body] {
        return matches::result(b, body, Position { guard, pending: &[] });
    }
    // It is a cast of a match on the innermost variable.
    let scrutinee = b.variable(Index(0));
    let operands = smallvec![scrutinee, lower::delayed(b, body), stuck_call(b, call, scrutinee)];
    End::Call(Call::rule(Rule::Guard, operands))
}

fn may_recur(b: &mut Builder, def: DefId) -> bool {
    if b.code().deciding_parameters(def).is_some() {
        return true;
    }
    let Some(deciding) = b.program().deciding_parameters(def) else { return false };
    b.compiler().code.set_deciding_parameters(def, deciding);
    true
}

/// Code that returns `term`, which is in tail position within the first match of a `call` that may
/// recur. The unit takes in all such matches, whether or not it has room: there are few.
pub(super) fn later_result(b: &mut Builder, term: TermId, call: KeptCall) -> End {
    match b.terms()[term] {
        Term::Let { value, body, .. } if !lower::is_identity(b, body) => {
            b.take_node();
            let slot = lower::bound(b, value, body);
            b.bind([slot]);
            later_result(b, body, call)
        }
        Term::Match { .. } => {
            b.take_node();
            matches::result(b, term, Position { guard: Guard::Later(call), pending: &[] })
        }
        _ => lower::result(b, term),
    }
}

/// A call that gives whether `value` is neutral, as a `Bool`. Code that approximates gives the neutral
/// itself for `true`, since a stuck call then keeps what it waits for.
pub(super) fn is_neutral(b: &mut Builder, value: Slot) -> Call {
    let [no, yes] = [CtorId::FALSE, CtorId::TRUE].map(|it| b.immediate(Value::nullary(it)));
    let yes = if b.code().is_approximating() { value } else { yes };
    Call::rule(Rule::Guard, smallvec![value, no, yes])
}

/// Code that goes on with the `rest`, unless the call `is_stuck` gives `true`.
pub(super) fn unless(
    b: &mut Builder,
    is_stuck: Call,
    guard: Guard,
    rest: impl FnOnce(&mut Builder) -> End,
) -> End {
    let verdict = b.push(Op::Call(is_stuck));
    let goes_on = b.case(b.constructor_header(CtorId::FALSE), 0, |b, _| rest(b));
    b.branch_or(verdict, vec![goes_on], |b| match guard {
        Guard::Cases(call) => End::Enter(stuck_call(b, call, verdict)),
        _ => End::Enter(verdict),
    })
}

/// The `call`, as a neutral that waits for the one that is `awaited`.
pub(super) fn stuck_call(b: &mut Builder, call: KeptCall, awaited: Slot) -> Slot {
    let fields = b.code().is_approximating().then_some(awaited).into_iter().collect();
    let head = b.alloc(Kind::Recursive, call.def.0, fields);
    call.arguments
        .iter()
        .fold(head, |function, &argument| b.alloc(Kind::StuckApp, 0, smallvec![function, argument]))
}
