//! Unfolding on demand: two values are reduced only until they are seen to meet.
//!
//! Whenever one side comes to a call that the other has been at too, their arguments are compared
//! first, on a budget. Otherwise the later definition is unfolded, since the other side may be what
//! it is defined as. A side that takes long to reduce waits for the other.

use std::mem::Discriminant;

use geq_machine::{DefId, Level, Term};
use rustc_hash::FxHashMap;

use super::compare::{Verdict, compare};
use super::pace::{Halt, Reduction, trial};
use super::reach::may_cast;
use super::reduce::{Shape, Step, contract, evident_shape, step, whnf};
use super::rigid::{Pair, Pairs, compare_forms, corresponding, side_by_side};
use super::store::Atom;
use super::turns::consult;
use super::{Context, Env, Value, eval};

/// One side takes no more steps than this in a row while the other could take one.
const LONGEST_RUN: u32 = 8;

/// What two values must have in common for their parts to be worth comparing.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Head {
    Name(Value),
    Former(Discriminant<Term>),
}

/// Which of two values is reduced first: the greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Urgency {
    /// Its next step needs a weak-head form, which may take long.
    Waiting,
    Definition(DefId),
    Let {
        level: u32,
    },
    /// It eliminates a constructor.
    Redex,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Reducible(Urgency),
    /// Its next step has outlasted a trial.
    Dear,
    Blocked,
    Done(Shape),
}

struct Side {
    value: Value,
    progress: Progress,
    /// The first and the latest value that it has been at, for each head.
    trail: FxHashMap<Head, [Value; 2]>,
}

/// How two values are related, of which at least one may not be a weak-head form.
pub(super) fn converge(cx: &mut Context, written: [Value; 2]) -> Reduction<Verdict> {
    // Its reductions may all be remembered, as those of a value that contains itself are.
    cx.pace.take_steps(1)?;
    let side = |value| Side { value, progress: Progress::Dear, trail: FxHashMap::default() };
    let sides = &mut written.map(side);
    for turn in [0, 1] {
        if let Some(verdict) = arrive(cx, sides, turn, written[turn])? {
            return Ok(verdict);
        }
    }
    if let Some(verdict) = as_copies(cx, [sides[0].value, sides[1].value])? {
        return Ok(verdict);
    }
    let (mut last, mut run) = (1, 0);
    loop {
        let is_unknown = |side: &Side| {
            side.progress == Progress::Done(Shape::Canonical)
                && matches!(cx.values.node(side.value), Term::Unknown { .. })
        };
        if let Some(turn) = sides.iter().position(is_unknown) {
            return compare_unknown(cx, sides[turn].value, sides[1 - turn].value);
        }
        let turn = match [sides[0].progress, sides[1].progress] {
            [Progress::Done(left), Progress::Done(right)] => {
                return compare_forms(
                    cx,
                    written,
                    [(sides[0].value, left), (sides[1].value, right)],
                );
            }
            [Progress::Reducible(left), Progress::Reducible(right)] => {
                if left == right || run >= LONGEST_RUN {
                    1 - last
                } else {
                    usize::from(left < right)
                }
            }
            [Progress::Reducible(Urgency::Waiting), Progress::Blocked]
            | [Progress::Blocked, Progress::Reducible(Urgency::Waiting)]
                if run >= LONGEST_RUN =>
            {
                return Err(Halt::Blocked);
            }
            [Progress::Reducible(_), _] => 0,
            [_, Progress::Reducible(_)] => 1,
            [Progress::Blocked, _] | [_, Progress::Blocked] => return Err(Halt::Blocked),
            [Progress::Dear, _] => 0,
            [_, Progress::Dear] => 1,
        };
        (last, run) = (turn, if turn == last { run + 1 } else { 1 });
        let (value, other) = (sides[turn].value, sides[1 - turn].progress);
        let may_wait = sides[turn].progress == Progress::Reducible(Urgency::Waiting)
            && matches!(other, Progress::Reducible(_) | Progress::Blocked);
        let stepped = match may_wait {
            true => trial(cx, |cx| step(cx, value)),
            // Had the other side been at any call on the way, this one would end as soon.
            false if matches!(other, Progress::Done(_)) => whnf(cx, value).map(|(form, shape)| {
                Some(if form == value { Step::Done(shape) } else { Step::Next(form) })
            }),
            false => step(cx, value).map(Some),
        };
        sides[turn].progress = match stepped {
            Ok(Some(Step::Next(next))) => match arrive(cx, sides, turn, next)? {
                Some(verdict) => return Ok(verdict),
                None => continue,
            },
            Ok(Some(Step::Done(shape))) => Progress::Done(shape),
            Ok(None) => Progress::Dear,
            Err(Halt::Blocked) => Progress::Blocked,
            Err(halt) => return Err(halt),
        };
    }
}

/// Moves the side whose `turn` it is to `value`, and gives the verdict if the two are seen to meet.
fn arrive(
    cx: &mut Context,
    sides: &mut [Side; 2],
    turn: usize,
    value: Value,
) -> Reduction<Option<Verdict>> {
    let value = contract(cx, value)?;
    if value == sides[1 - turn].value {
        return Ok(Some(Verdict::Same));
    }
    sides[turn].value = value;
    if let Some(shape) = evident_shape(cx, value) {
        sides[turn].progress = Progress::Done(shape);
        return Ok(None);
    }
    let (head, urgency) = head_of(cx, value);
    sides[turn].progress = Progress::Reducible(urgency);
    if urgency == Urgency::Redex {
        return Ok(None);
    }
    sides[turn].trail.entry(head).or_insert([value; 2])[1] = value;
    let Some(&[first, latest]) = sides[1 - turn].trail.get(&head) else { return Ok(None) };
    for other in std::iter::once(latest).chain((first != latest).then_some(first)) {
        let calls = if turn == 0 { [value, other] } else { [other, value] };
        if let Some(verdict) = by_arguments(cx, calls)? {
            return Ok(Some(verdict));
        }
    }
    Ok(None)
}

fn head_of(cx: &Context, value: Value) -> (Head, Urgency) {
    let head = cx.values.head(value);
    let is_form = |part| evident_shape(cx, Value(part)) == Some(Shape::Canonical);
    match (cx.values.atom(head), cx.values.node(head)) {
        (Some(Atom::Let { level, .. }), _) => (Head::Name(head), Urgency::Let { level }),
        (_, Term::Global(def)) => match cx.signature()[def].is_recursive {
            true => (Head::Name(head), Urgency::Waiting),
            false => (Head::Name(head), Urgency::Definition(def)),
        },
        (_, node) => {
            let is_redex = matches!(node,
                Term::Match { scrutinee: part, .. } | Term::J { proof: part, .. } if is_form(part));
            let urgency = if is_redex { Urgency::Redex } else { Urgency::Waiting };
            (Head::Former(std::mem::discriminant(&node)), urgency)
        }
    }
}

/// The verdict on two `calls` with one head, if their parts are soon found to be convertible.
///
/// Parts that are merely consistent tell nothing, since a function may look into a `?`.
fn by_arguments(cx: &mut Context, calls: [Value; 2]) -> Reduction<Option<Verdict>> {
    match corresponding(cx, calls, true) {
        Some(pairs) => by_parts(cx, calls, pairs),
        None => Ok(None),
    }
}

/// The same for `calls` of two definitions, if those are convertible too. Two copies of a library
/// are then compared once for each definition, and not once for each call.
fn as_copies(cx: &mut Context, calls: [Value; 2]) -> Reduction<Option<Verdict>> {
    let [(f, xs), (g, ys)] = calls.map(|call| cx.values.spine(call));
    let (Term::Global(first), Term::Global(second)) = (cx.values.node(f), cx.values.node(g)) else {
        return Ok(None);
    };
    let are_plain = [first, second].iter().all(|&def| !cx.signature()[def].is_recursive);
    if !(cx.pace.is_after_first() && are_plain && f != g && xs.len() == ys.len()) || xs.is_empty() {
        return Ok(None);
    }
    let [s, t] = [first, second].map(|def| eval(cx, cx.signature()[def].ty, Env::EMPTY));
    let heads = [[s?, t?], [f, g]].map(Pair::new);
    by_parts(cx, calls, heads.into_iter().chain(side_by_side(&xs, &ys)).collect())
}

fn by_parts(cx: &mut Context, calls: [Value; 2], pairs: Pairs) -> Reduction<Option<Verdict>> {
    let mut verdict = Verdict::Same;
    for pair in pairs {
        let (parts, variables) = pair.open(cx)?;
        match cx.under(&variables, |cx| on_trial(cx, parts))? {
            Some(found @ (Verdict::Same | Verdict::SameByEta)) => verdict = verdict.max(found),
            _ => return Ok(None),
        }
    }
    // A cast of a neutral function is stuck, and one of its expansion is not.
    let may_tell =
        verdict == Verdict::SameByEta && (may_cast(cx, calls[0])? || may_cast(cx, calls[1])?);
    Ok((!may_tell).then_some(verdict))
}

/// The verdict on a `pair`, if either way of finding it is quick.
fn on_trial(cx: &mut Context, pair: [Value; 2]) -> Reduction<Option<Verdict>> {
    if cx.pace.given_up.contains(&pair) {
        return Ok(None);
    }
    let machine_steps = cx.pace.machine_trial();
    let verdict = match (trial(cx, |cx| compare(cx, pair))?, machine_steps) {
        (None, Some(steps)) => trial(cx, |cx| consult(cx, pair, steps))?.flatten(),
        (verdict, _) => verdict,
    };
    cx.pace.given_up.extend(verdict.is_none().then_some(pair));
    Ok(verdict)
}

/// CstUnkL, CstUnkR. `other` is reduced only to learn whether the two are convertible too.
fn compare_unknown(cx: &mut Context, unknown: Value, other: Value) -> Reduction<Verdict> {
    let (level, expands) = unknown_sort(cx, unknown)?;
    match trial(cx, |cx| whnf(cx, other)) {
        Ok(Some((form, _))) if matches!(cx.values.node(form), Term::Unknown { .. }) => {
            let is_same = level == unknown_sort(cx, form)?.0;
            Ok(if is_same { Verdict::Same } else { Verdict::Loose })
        }
        Ok(Some(_)) if !expands => Ok(Verdict::Loose),
        Err(halt @ (Halt::Stop(_) | Halt::TooDeep)) => Err(halt),
        _ => consult(cx, [unknown, other], cx.pace.machine_rest())?.ok_or(Halt::Late),
    }
}

/// The level of `unknown` if it is an unknown type, and whether it is a function or a proof.
fn unknown_sort(cx: &mut Context, unknown: Value) -> Reduction<(Option<Level>, bool)> {
    let Term::Unknown { ty, .. } = cx.values.node(unknown) else { return Err(Halt::Blocked) };
    let (ty, _) = whnf(cx, Value(ty))?;
    Ok(match cx.values.node(ty) {
        Term::Universe(level) => (Some(level), false),
        node => (None, matches!(node, Term::Pi { .. } | Term::Eq { .. })),
    })
}
