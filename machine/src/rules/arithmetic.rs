//! The [arithmetical](crate::term::Arithmetic) definitions, on big integers.
//!
//! Each rule unfolds its definition as many times at once as the known `suc`s allow, and evaluates
//! only what that would. On any other operand it unfolds the definition once, as it is written. So
//! neutrals, `?` and `err` give just what they always would.

use num_bigint::BigUint;

use super::numbers::{DIGITS_PER_STEP, Sum, known_sum, link, strip, successors};
use super::{Context, Need, Outcome};
use crate::code::{Rule, Source};
use crate::heap::{Form, Value};
use crate::state::Next;
use crate::term::{CtorId, DefId};

/// A product is made of blocks of this many digits, and the limits are looked at between two.
const BLOCK_DIGITS: usize = 1 << 15;

pub(super) fn add(cx: &mut Context, operands @ [m, n, def]: [Value; 3]) -> Outcome {
    let m = cx.whnf(m)?;
    let Sum { count, tail } = known_sum(cx, m)?;
    Ok(Next::Enter(match tail {
        // With the second as one link, sums of sums have no more links than terms.
        Value::ZERO => {
            let second = known_sum(cx, n)?;
            successors(cx, count + second.count, second.tail)?
        }
        _ if link(cx, m).is_none() => return as_written(cx, operands),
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
    let second = known_sum(cx, n)?;
    if second.tail != Value::ZERO {
        // The first `n` of the product evaluates the tail, and the rest then finds it known.
        return as_written(cx, operands);
    }
    let Sum { count, tail } = known_sum(cx, m)?;
    let (product, n) =
        (multiply(cx, &count, &second.count)?, cx.alloc(Form::LargeNumeral(&second.count)));
    Ok(match tail {
        Value::ZERO => Next::Return(successors(cx, product, tail)?),
        _ if n == Value::ZERO => cx.jump(Rule::Mul, [tail, n, def]),
        _ => {
            let rest = cx.delay(Rule::Mul, [tail, n, def]);
            Next::Return(successors(cx, product, rest)?)
        }
    })
}

pub(super) fn sub(cx: &mut Context, operands: [Value; 3]) -> Outcome {
    match both_small(cx, operands) {
        Some([m, n]) => Ok(Next::Return(Value::small(m.saturating_sub(n)))),
        None => side_by_side(cx, Rule::Sub, operands, Value::ZERO, None),
    }
}

pub(super) fn le(cx: &mut Context, operands: [Value; 3]) -> Outcome {
    let [yes, no] = [CtorId::TRUE, CtorId::FALSE].map(Value::nullary);
    match both_small(cx, operands) {
        Some([m, n]) => Ok(Next::Return(if m <= n { yes } else { no })),
        None => side_by_side(cx, Rule::Le, operands, yes, Some(no)),
    }
}

fn both_small(cx: &Context, [m, n, _]: [Value; 3]) -> Option<[u32; 2]> {
    Some([cx.resolve(m).as_small()?, cx.resolve(n).as_small()?])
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
    Ok(cx.call(unit, [m, n]))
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
