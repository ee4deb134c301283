//! The [arithmetical](crate::term::Arithmetic) definitions, on big integers.
//!
//! Each rule unfolds its definition as many times at once as the known `suc`s allow, and evaluates
//! only what that would. On any other operand it unfolds the definition once, as it is written. So
//! neutrals, `?` and `err` give just what they always would.

use num_bigint::BigUint;

use super::numbers::{DIGITS_PER_STEP, Sum, known_sum, link, strip, successors};
use super::{Context, Need, Outcome};
use crate::code::{Rule, Source};
use crate::heap::{Form, Value, View};
use crate::state::Next;
use crate::term::{CtorId, DefId};

/// A product is made of blocks of this many digits, and the limits are looked at between two.
const BLOCK_DIGITS: usize = 1 << 15;

/// A product of two factors with this many bits is put off until more than its first factor is needed.
/// A program may well square a number a hundred times, and then ask only whether it is positive.
const PUT_OFF_BITS: u64 = 1 << 16;

pub(super) fn add(cx: &mut Context, operands @ [m, n, _]: [Value; 3]) -> Outcome {
    let m = cx.whnf(m)?;
    if let Some(sum) = short_sum(cx, m, cx.resolve(n)) {
        return Ok(Next::Return(sum));
    }
    let first = known_sum(cx, m)?;
    if cx.looks_ahead() {
        let second = known_sum(cx, n)?;
        cx.whnf(if first.tail == Value::ZERO { second.tail } else { first.tail })?;
    } else if cx.header(first.tail) == Rule::Add.thunk()
        && cx.try_lookahead(Rule::AddAfterLookahead, operands)
    {
        return Ok(cx.jump(Rule::Add, operands));
    }
    add_known(cx, first, operands)
}

/// `m + n` without big integers, if `m` is a machine word and `n` is one link that starts with another.
fn short_sum(cx: &mut Context, m: Value, n: Value) -> Option<Value> {
    let (count, tail) = match cx.view(n) {
        View::Successors { count, tail } if cx.evaluated(tail).is_none() && !cx.looks_ahead() => {
            (count, Some(tail))
        }
        _ => (n, None),
    };
    let sum = cx.word_number(m)?.checked_add(cx.word_number(count)?)?;
    let count = cx.alloc(Form::Numeral(sum));
    Some(tail.map_or(count, |tail| cx.alloc(Form::Successors { count, tail })))
}

pub(super) fn add_after_lookahead(cx: &mut Context, operands: [Value; 3], sum: Value) -> Outcome {
    if sum == Value::NONE {
        return Ok(cx.jump(Rule::Add, operands));
    }
    cx.end_lookahead();
    Ok(Next::Return(sum))
}

fn add_known(
    cx: &mut Context,
    Sum { count, tail }: Sum,
    operands @ [_, n, def]: [Value; 3],
) -> Outcome {
    Ok(Next::Enter(match tail {
        // With the second as one link, sums of sums have no more links than terms.
        Value::ZERO => {
            let second = known_sum(cx, n)?;
            successors(cx, count + second.count, second.tail)?
        }
        _ if count == BigUint::ZERO => return as_written(cx, operands),
        _ => {
            let rest = cx.delay(Rule::Add, [tail, n, def]);
            successors(cx, count, rest)?
        }
    }))
}

pub(super) fn mul(cx: &mut Context, operands @ [m, n, def]: [Value; 3]) -> Outcome {
    let m = cx.whnf(m)?;
    if m == Value::ZERO {
        return Ok(Next::Return(m));
    }
    if link(cx, m).is_none() {
        return as_written(cx, operands);
    }
    let n = cx.whnf(n)?;
    if let Some(product) = both_words(cx, operands).and_then(|[m, n]| m.checked_mul(n)) {
        return cx.answer(Form::Numeral(product));
    }
    let Sum { count: factor, tail: Value::ZERO } = known_sum(cx, n)? else {
        // The first `n` of the product evaluates its tail, and the rest then finds that known.
        return as_written(cx, operands);
    };
    let first = known_sum(cx, m)?;
    if first.count.bits().min(factor.bits()) < PUT_OFF_BITS || cx.looks_ahead() {
        return mul_known(cx, first, &factor, def);
    }
    let m = successors(cx, first.count - 1_u8, first.tail)?;
    let rest = cx.delay(Rule::MulAtOnce, [m, n, def]);
    Ok(Next::Return(successors(cx, factor, rest)?))
}

/// The second operand is known in full.
pub(super) fn mul_at_once(cx: &mut Context, [m, n, def]: [Value; 3]) -> Outcome {
    let (first, second) = (known_sum(cx, m)?, known_sum(cx, n)?);
    mul_known(cx, first, &second.count, def)
}

fn mul_known(cx: &mut Context, Sum { count, tail }: Sum, factor: &BigUint, def: Value) -> Outcome {
    let product = multiply(cx, &count, factor)?;
    if tail == Value::ZERO {
        return Ok(Next::Return(successors(cx, product, tail)?));
    }
    let operands = [tail, cx.alloc(Form::LargeNumeral(factor)), def];
    if product == BigUint::ZERO {
        return Ok(cx.jump(Rule::Mul, operands));
    }
    let rest = cx.delay(Rule::Mul, operands);
    Ok(Next::Return(successors(cx, product, rest)?))
}

pub(super) fn sub(cx: &mut Context, operands: [Value; 3]) -> Outcome {
    match both_words(cx, operands) {
        Some([m, n]) => cx.answer(Form::Numeral(m.saturating_sub(n))),
        None => side_by_side(cx, Rule::Sub, operands, Value::ZERO, None),
    }
}

pub(super) fn le(cx: &mut Context, operands: [Value; 3]) -> Outcome {
    let [yes, no] = [CtorId::TRUE, CtorId::FALSE].map(Value::nullary);
    match both_words(cx, operands) {
        Some([m, n]) => Ok(Next::Return(if m <= n { yes } else { no })),
        None => side_by_side(cx, Rule::Le, operands, yes, Some(no)),
    }
}

fn both_words(cx: &Context, [m, n, _]: [Value; 3]) -> Option<[u64; 2]> {
    Some([cx.word_number(cx.resolve(m))?, cx.word_number(cx.resolve(n))?])
}

/// Takes `suc`s off both operands. It gives one answer `if_first_ends`, and another `if_second_ends`,
/// or else what is left of the first.
fn side_by_side(
    cx: &mut Context,
    rule: Rule,
    operands @ [m, n, def]: [Value; 3],
    if_first_ends: Value,
    if_second_ends: Option<Value>,
) -> Outcome {
    let m = cx.whnf(m)?;
    if m == Value::ZERO {
        return Ok(Next::Return(if_first_ends));
    }
    if link(cx, m).is_some() && cx.whnf(n)? == Value::ZERO {
        return Ok(Next::Return(if_second_ends.unwrap_or(m)));
    }
    match strip(cx, m, n)? {
        Some((_, [m, n])) => Ok(cx.jump(rule, [m, n, def])),
        None => as_written(cx, operands),
    }
}

fn as_written(cx: &mut Context, [m, n, def]: [Value; 3]) -> Outcome {
    let source = Source::Unfolded(DefId(cx.short_number(def)));
    let unit = cx.compile(|compiler| compiler.unit(source))?;
    Ok(cx.call(unit, &[m, n]))
}

/// `a * b`, within the limits.
fn multiply(cx: &mut Context, a: &BigUint, b: &BigUint) -> Result<BigUint, Need> {
    let [m, n] = [a, b].map(|factor| factor.bits().div_ceil(u32::BITS.into()));
    // The factors, the product and its copy on the heap, and as much again to work in.
    let bytes = 6 * (m + n) as usize * size_of::<u32>();
    cx.charge(m.max(n) * m.min(n).isqrt() / DIGITS_PER_STEP)?;
    cx.check_limits(bytes)?;
    if m.min(n) <= BLOCK_DIGITS as u64 / 64 {
        return Ok(a * b);
    }
    let blocks = |factor: &BigUint| {
        Vec::from_iter(factor.to_u32_digits().chunks(BLOCK_DIGITS).map(BigUint::from_slice))
    };
    let (a, b) = (blocks(a), blocks(b));
    let (mut digits, mut carry) = (Vec::new(), BigUint::ZERO);
    for column in 0..a.len() + b.len() {
        for (row, block) in a.iter().enumerate().take(column + 1) {
            if let Some(other) = b.get(column - row) {
                cx.check_limits(bytes)?;
                carry += block * other;
            }
        }
        digits.extend(carry.iter_u32_digits().chain(std::iter::repeat(0)).take(BLOCK_DIGITS));
        carry >>= BLOCK_DIGITS * u32::BITS as usize;
    }
    Ok(BigUint::new(digits))
}
