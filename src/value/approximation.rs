//! [Approximate normalisation](Mode::Approximating), as the values see it.
//!
//! An approximation is stuck on a cast, so only the machine ever reduces a value to one.

use std::time::Duration;

use geq_machine::{Machine, Mode, Stop};

use super::reduce::evident_shape;
use super::{Context, Value, is_open, quote};

/// A question that has met a limit is asked again for one part in so many of the steps that it took,
/// and of the timeout, but for no less than these.
const RETRY_SHARE: u32 = 8;
const LEAST_STEPS: u64 = 1 << 20;
const LEAST_TIME: Duration = Duration::from_secs(1);

/// Whether the weak-head `form` waits for a function that has been through the unknown type. It is
/// then to be taken for `?`, though it is an exact term and a cast must still name it.
pub(crate) fn is_approximation(cx: &mut Context, form: Value) -> Result<bool, Stop> {
    if cx.mode() != Mode::Approximating || evident_shape(cx, form).is_some() {
        return Ok(false);
    }
    let found = match cx.values.memo.approximations.get(&form).copied() {
        Some(known) => known,
        None if form == Value::NONE || is_open(cx, form)? => return Ok(false),
        None => {
            let term = quote(cx, form, 0)?;
            cx.on_machine(|machine| machine.is_approximation(term))?
        }
    };
    cx.values.memo.approximations.insert(form, found);
    cx.values.has_met_approximation |= found;
    Ok(found)
}

/// The machine's answer to a `question`, which it may `give_up` after so many steps. If it
/// meets a limit, this notes whether approximation would have let it end.
pub(super) fn ask_or_diagnose<T>(
    cx: &mut Context,
    give_up: Option<u64>,
    question: impl Fn(&mut Machine, Option<u64>) -> Result<T, Stop>,
) -> Result<T, Stop> {
    let outcome = cx.on_machine(|machine| question(machine, give_up));
    if cx.mode() == Mode::Checking
        && let Err(Stop::Fuel | Stop::Timeout | Stop::Memory | Stop::Loop) = outcome
    {
        let mut budget = cx.limits.budget();
        budget.timeout = budget.timeout.map(|time| (time / RETRY_SHARE).max(LEAST_TIME.min(time)));
        cx.values.wants_approximation = cx.on_machine(|machine| {
            let steps = (machine.stats().steps / u64::from(RETRY_SHARE)).max(LEAST_STEPS);
            budget.fuel = Some(budget.fuel.map_or(steps, |fuel| fuel.min(steps)));
            machine.is_helped_by_approximation(budget, |machine| question(machine, None))
        });
    }
    outcome
}
