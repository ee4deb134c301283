//! Conversion and consistency, in one walk over two values.
//!
//! Weak-head forms are compared [part by part](super::rigid), and anything else is
//! [unfolded on demand](super::unfold). Each pair is decided once.

use geq_machine::{Consistency, Stop};

use super::clash::ClashId;
use super::pace::{Halt, Reduction, rescue};
use super::reduce::evident_shape;
use super::rigid::compare_forms;
use super::turns::{ask_machine, compare_in_turns, consult, within_fuel};
use super::unfold::converge;
use super::{Clash, Context, Reducts, Value, expose};

/// Two values that are written out to this depth, and still differ, are mere data.
const DEEPEST: u32 = 1 << 15;

/// How two values are related. That of two wholes is the greatest among their parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Verdict {
    Same,
    /// They are convertible, but only by expanding a neutral function, which a cast could tell.
    SameByEta,
    /// They are consistent, and not convertible.
    Loose,
    Differs(ClashId),
}

/// Whether `a` and `b` are consistent, and whether they are even convertible.
pub(crate) fn consistency(cx: &mut Context, a: Value, b: Value) -> Result<Consistency, Stop> {
    Ok(match decide(cx, [a, b])? {
        Verdict::Same | Verdict::SameByEta => Consistency::Convertible,
        Verdict::Loose => Consistency::Consistent,
        Verdict::Differs(_) => Consistency::Inconsistent,
    })
}

/// Where they differ, if they are inconsistent.
pub(crate) fn clash(cx: &mut Context, a: Value, b: Value) -> Result<Option<Clash>, Stop> {
    let Verdict::Differs(mut id) = decide(cx, [a, b])? else { return Ok(None) };
    let mut clash = cx.values.memo.clashes.get(id);
    while let Reducts::Opaque = clash.reducts
        && let Some(earlier) = clash_of_arguments(cx, clash.sides).filter(|&it| it < id)
    {
        let inner = cx.values.memo.clashes.get(earlier);
        clash.variables.extend(inner.variables);
        (id, clash.sides, clash.reducts) = (earlier, inner.sides, inner.reducts);
    }
    Ok(Some(clash))
}

/// Where the arguments of two `calls` of one function have been found to differ.
fn clash_of_arguments(cx: &Context, calls: [Value; 2]) -> Option<ClashId> {
    let [(f, xs), (g, ys)] = calls.map(|call| cx.values.spine(call));
    let mut pairs = xs.into_iter().zip(ys).filter(|_| f == g);
    pairs.find_map(|(x, y)| match cx.values.memo.verdicts.get(&[x, y])? {
        &Verdict::Differs(id) => Some(id),
        _ => None,
    })
}

fn decide(cx: &mut Context, pair: [Value; 2]) -> Result<Verdict, Stop> {
    match compare(cx, pair) {
        Ok(verdict) => Ok(verdict),
        Err(Halt::Stop(stop)) => Err(stop),
        Err(_) => ask_machine(cx, pair, None)?.ok_or(Stop::IllTyped),
    }
}

pub(super) fn compare(cx: &mut Context, [a, b]: [Value; 2]) -> Reduction<Verdict> {
    if a == b {
        return Ok(Verdict::Same);
    }
    let pair = [expose(cx, a)?, expose(cx, b)?];
    if pair[0] == pair[1] {
        return Ok(Verdict::Same);
    }
    if let Some(&known) = cx.values.memo.verdicts.get(&pair) {
        return Ok(known);
    }
    let is_in_round = cx.pace.is_in_round();
    if !is_in_round && cx.depth() > DEEPEST {
        return Err(Halt::TooDeep);
    }
    let outcome = cx.nested(|cx| match pair.map(|it| evident_shape(cx, it)) {
        [Some(left), Some(right)] => compare_forms(cx, pair, [(pair[0], left), (pair[1], right)]),
        _ if is_in_round => converge(cx, pair),
        _ => Ok(compare_in_turns(cx, pair)?),
    });
    let verdict = match outcome {
        Err(Halt::Blocked) if is_in_round => {
            consult(cx, pair, cx.pace.machine_rest())?.ok_or(Halt::Late)?
        }
        Err(Halt::Blocked) => ask_machine(cx, pair, None)?.ok_or(Stop::IllTyped)?,
        outcome => outcome?,
    };
    cx.values.memo.verdicts.insert(pair, verdict);
    Ok(verdict)
}

/// The same for one of several parts. If it takes up the round, the machine may yet answer for it
/// alone, where the whole has a part that it cannot do.
pub(super) fn compare_one_of_several(cx: &mut Context, pair: [Value; 2]) -> Reduction<Verdict> {
    let start = cx.pace.clock();
    match compare(cx, pair) {
        Err(Halt::Late) => {
            rescue(cx, start, |cx, steps| ask_machine(cx, pair, Some(within_fuel(cx, steps))))
        }
        outcome => outcome,
    }
}
