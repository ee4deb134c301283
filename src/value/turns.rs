//! Reduction on values and the machine take turns on a question, with budgets that grow.
//!
//! Each has cliffs where the other has none. Values compare calls without running them, but compute
//! hundreds of times more slowly. Neither loses what it has finished when its turn ends.

use geq_machine::{Consistency, Stop};

use super::approximation::ask_or_diagnose;
use super::clash::Reducts;
use super::compare::Verdict;
use super::pace::{FIRST_ROUND, Halt, MACHINE_STEPS, Pace, Reduction};
use super::reduce::{WeakHead, evident_shape, whnf};
use super::unfold::converge;
use super::{Context, Value, eval, expose, is_open, quote, resolve};

const FIRST_TURN: u64 = 1 << 19;

/// The steps on values in each round, and then the machine's. Its last turn has the rest of the fuel.
const ROUNDS: [(u64, Option<u64>); 4] = [
    (FIRST_ROUND, Some(FIRST_TURN)),
    (1 << 11, Some(1 << 25)),
    (1 << 16, Some(1 << 27)),
    (1 << 18, None),
];

/// Once the machine has won a first round, so many more comparisons start with this shorter one.
const HEAD_STARTS: u32 = 15;
const HEAD_START: (u64, u64) = (12, 1 << 14);

/// A turn on values takes no more than a step for so many bytes of the memory, or steps of the fuel.
const BYTES_PER_STEP: usize = 8192;
const FUEL_PER_STEP: u64 = 64;

/// What to compile a question costs, in steps on values.
const STEPS_TO_ASK: u64 = 8;

/// The steps that an open value may take, since the machine cannot take over.
pub(super) const OPEN_STEPS: u64 = 1 << 16;
/// Those on values, and then the machine's, for a form that would only be good to know.
const QUICK: (u64, u64) = (1 << 8, 1 << 14);

/// The answer that comes first, `on_values` or `on_machine` within some steps.
fn take_turns<T>(
    cx: &mut Context,
    mut on_values: impl FnMut(&mut Context) -> Reduction<T>,
    mut on_machine: impl FnMut(&mut Context, Option<u64>) -> Result<Option<T>, Stop>,
) -> Result<T, Stop> {
    let fuel = cx.limits.fuel.unwrap_or(u64::MAX);
    let memory = cx.limits.memory.unwrap_or(usize::MAX);
    let most = (fuel / FUEL_PER_STEP).min((memory / BYTES_PER_STEP) as u64).max(FIRST_ROUND);
    for (round, (steps, mut machine_steps)) in ROUNDS.into_iter().enumerate() {
        cx.pace = Pace::round(steps.min(most));
        let outcome = on_values(cx);
        let was_hurried = std::mem::take(&mut cx.pace).has_late_trials();
        let winning_round = &mut cx.values.memo.winning_round;
        match outcome {
            Ok(answer) => {
                *winning_round = round.max(*winning_round);
                return Ok(answer);
            }
            Err(Halt::Stop(stop)) => return Err(stop),
            // More steps would not help.
            Err(Halt::TooDeep) => machine_steps = None,
            Err(Halt::Blocked) if !was_hurried => machine_steps = None,
            // Questions come in families, so a long turn that was in vain last time is skipped.
            Err(_) if (1..*winning_round).contains(&round) => continue,
            Err(_) if machine_steps.is_some_and(|steps| steps >= fuel) => continue,
            Err(_) => {}
        }
        if let Some(answer) = on_machine(cx, machine_steps)? {
            if round > 0 {
                cx.values.memo.winning_round = 0;
            }
            return Ok(answer);
        }
    }
    unreachable!("the machine's last turn ends with an answer or a stop")
}

/// How a `pair` is related, outside any round.
pub(super) fn compare_in_turns(cx: &mut Context, pair: [Value; 2]) -> Result<Verdict, Stop> {
    if let Some(verdict) = head_start(cx, pair)? {
        return Ok(verdict);
    }
    let on_machine = |cx: &mut Context, steps| {
        let verdict = ask_machine(cx, pair, steps)?;
        if verdict.is_some() && steps == Some(FIRST_TURN) {
            cx.values.memo.head_starts = HEAD_STARTS;
        }
        Ok(verdict)
    };
    take_turns(cx, |cx| converge(cx, pair), on_machine)
}

/// A short round, for a run of small computations. Where two values differ is better told by values.
fn head_start(cx: &mut Context, pair: [Value; 2]) -> Result<Option<Verdict>, Stop> {
    let Some(left) = cx.values.memo.head_starts.checked_sub(1) else { return Ok(None) };
    cx.pace = Pace::round(HEAD_START.0);
    let outcome = converge(cx, pair);
    cx.pace = Pace::default();
    match outcome {
        Err(Halt::Stop(stop)) => Err(stop),
        Err(_) => {
            let verdict = ask_machine(cx, pair, Some(within_fuel(cx, HEAD_START.1)))?;
            cx.values.memo.head_starts = if verdict.is_some() { left } else { 0 };
            Ok(verdict.filter(|verdict| !matches!(verdict, Verdict::Differs(_))))
        }
        Ok(verdict) => Ok(Some(verdict)),
    }
}

/// The weak-head form of `value`, which may be open, unless that waits for a metavariable.
pub(crate) fn settled_head(cx: &mut Context, value: Value) -> Result<Option<Value>, Stop> {
    let value = resolve(cx, value)?;
    match value == Value::NONE || is_open(cx, value)? {
        true => Ok(whnf_within(cx, value, OPEN_STEPS)?.map(|(form, _)| form)),
        false => weak_head(cx, value).map(Some),
    }
}

/// That of a resolved `value`, if it comes at once.
pub(super) fn quick_head(cx: &mut Context, value: Value) -> Result<Option<Value>, Stop> {
    if let Some((form, _)) = whnf_within(cx, value, QUICK.0)? {
        return Ok(Some(form));
    }
    if is_open(cx, value)? {
        return Ok(None);
    }
    let (term, steps) = (quote(cx, value, 0)?, within_fuel(cx, QUICK.1));
    match cx.on_machine(|machine| machine.weak_head_within(term, steps)) {
        Ok(Some(form)) => eval(cx, form, cx.scope()).map(Some),
        Ok(None) | Err(Stop::Loop) => Ok(None),
        Err(stop) => Err(stop),
    }
}

/// What so many `steps` on values alone make of `value`.
pub(super) fn whnf_within(
    cx: &mut Context,
    value: Value,
    steps: u64,
) -> Result<Option<WeakHead>, Stop> {
    let outer = std::mem::replace(&mut cx.pace, Pace::round(steps));
    let outcome = whnf(cx, value);
    cx.pace = outer;
    match outcome {
        Err(Halt::Stop(stop)) => Err(stop),
        outcome => Ok(outcome.ok()),
    }
}

/// The weak-head form of `value`, which is not open.
pub(crate) fn weak_head(cx: &mut Context, value: Value) -> Result<Value, Stop> {
    let (value, scope) = (expose(cx, value)?, cx.scope());
    if evident_shape(cx, value).is_some() {
        return Ok(value);
    }
    if let Some(&known) = cx.values.memo.machine_heads.get(&(value, scope)) {
        return Ok(known);
    }
    let on_machine = |cx: &mut Context, steps| {
        let term = quote(cx, value, 0)?;
        let form = ask_or_diagnose(cx, steps, |machine, steps| match steps {
            Some(steps) => machine.weak_head_within(term, steps),
            None => machine.weak_head(term).map(Some),
        })?;
        let form = form.map(|form| eval(cx, form, scope)).transpose()?;
        cx.values.memo.machine_heads.extend(form.map(|form| ((value, scope), form)));
        Ok(form)
    };
    take_turns(cx, |cx| whnf(cx, value).map(|(form, _)| form), on_machine)
}

/// The machine's verdict on a `pair`, unless that takes more than so many `steps`.
pub(super) fn ask_machine(
    cx: &mut Context,
    pair: [Value; 2],
    steps: Option<u64>,
) -> Result<Option<Verdict>, Stop> {
    let [a, b] = [quote(cx, pair[0], 0)?, quote(cx, pair[1], 0)?];
    let found = ask_or_diagnose(cx, steps, |machine, steps| match steps {
        Some(steps) => machine.consistency_within(a, b, steps),
        None => machine.consistency(a, b).map(Some),
    })?;
    Ok(found.map(|found| match found {
        Consistency::Convertible => Verdict::Same,
        Consistency::Consistent => Verdict::Loose,
        Consistency::Inconsistent => cx.values.memo.clashes.at(pair, Reducts::Computed),
    }))
}

/// The same for a part of a question, within a round, which pays for the time.
pub(super) fn consult(
    cx: &mut Context,
    pair: [Value; 2],
    steps: u64,
) -> Reduction<Option<Verdict>> {
    let steps = within_fuel(cx, steps);
    let before = cx.on_machine(|machine| machine.stats().steps);
    let verdict = ask_machine(cx, pair, Some(steps))?;
    let spent = cx.on_machine(|machine| machine.stats().steps) - before;
    cx.values.memo.verdicts.extend(verdict.map(|verdict| (pair, verdict)));
    let cost = STEPS_TO_ASK + if verdict.is_some() { spent } else { steps } / MACHINE_STEPS;
    // An answer is worth having even if it ends the round.
    match cx.pace.take_steps(cost) {
        Err(late) if verdict.is_none() => Err(late),
        _ => Ok(verdict),
    }
}

/// So many `steps` for a part of a question, or fewer if that would use up the fuel.
pub(super) fn within_fuel(cx: &Context, steps: u64) -> u64 {
    steps.min(cx.limits.fuel.unwrap_or(u64::MAX) / 4)
}
