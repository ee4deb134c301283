//! The comparison of two stuck calls. Those that [recur](super::recur) are compared by their
//! arguments first, and then by their unfoldings for as long as those are new.

use super::compare::{clash, compare_all, compare_unfoldings, decided, side_by_side};
use super::pattern::{call_of, pattern_of_call};
use super::recur::start_search;
use super::{Context, Outcome};
use crate::code::{ContinuationId, Rule, Verdict};
use crate::heap::Value;
use crate::state::Next;

pub(super) fn compare_calls(cx: &mut Context, operands @ [a, b, _]: [Value; 3]) -> Next {
    cx.afterwards(Rule::CompareFolded, operands);
    cx.afterwards(Rule::RecursAlso, [b]);
    start_search(cx, a)
}

pub(super) fn compare_folded(
    cx: &mut Context,
    operands: [Value; 3],
    both_recur: Verdict,
) -> Outcome {
    if !both_recur.holds() {
        return compare_unfoldings(cx, operands);
    }
    cx.afterwards(Rule::CompareAfterArguments, operands);
    // An argument may diverge although no unfolding looks at it.
    cx.begin_speculation();
    compare_arguments(cx, operands)
}

fn compare_arguments(cx: &mut Context, [a, b, relation]: [Value; 3]) -> Outcome {
    let ((def, ours), (other, theirs)) = (call_of(cx, a), call_of(cx, b));
    match def == other {
        true => compare_all(cx, &side_by_side(&ours, &theirs), relation.into()),
        false => clash(cx, a, b, relation.into()),
    }
}

pub(super) fn compare_after_arguments(
    cx: &mut Context,
    operands @ [a, b, _]: [Value; 3],
    verdict: Verdict,
) -> Outcome {
    cx.end_speculation();
    if verdict.holds() {
        return decided(verdict);
    }
    let [Ok(ours), Ok(theirs)] = [a, b].map(|stuck| pattern_of_call(cx, stuck)) else {
        return compare_arguments(cx, operands);
    };
    let mark = (ContinuationId::rule(Rule::Unfolding), &[ours, theirs][..]);
    if !cx.frames().any(|frame| frame == mark) {
        cx.afterwards(Rule::Unfolding, [ours, theirs]);
        compare_unfoldings(cx, operands)
    } else if verdict == Verdict::Undecided {
        compare_arguments(cx, operands)
    } else {
        decided(verdict)
    }
}

/// Its frame only shows that the unfoldings of two patterns are being compared.
pub(super) fn unfolding(_: &mut Context, _: [Value; 2], verdict: Verdict) -> Outcome {
    decided(verdict)
}
