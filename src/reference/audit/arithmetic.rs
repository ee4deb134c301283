//! The prelude's arithmetic. It has no obligations, and to count a large number down would never end.

use geq_machine::{Arithmetic, CtorId, DataId, Stop, TermId};
use num_bigint::BigUint;

use crate::reference::interpreter::Interpreter;

/// The result of `operation`, if both `operands` are numerals.
pub(super) fn calculate(
    it: &mut Interpreter,
    operation: Arithmetic,
    operands: &[TermId],
) -> Result<Option<TermId>, Stop> {
    let mut numbers = Vec::new();
    for &operand in operands {
        let (operand, _) = it.settle(|it| it.weak_head(operand))?;
        let Some(limbs) = it.terms.limbs(operand) else { return Ok(None) };
        let bytes: Vec<_> = limbs.into_iter().flat_map(u64::to_le_bytes).collect();
        numbers.push(BigUint::from_bytes_le(&bytes));
    }
    let [m, n] = &numbers[..] else { return Ok(None) };
    // The work of a product, in bytes, so that no limit is far overshot.
    it.allows(((m.bits() + n.bits()) as usize).saturating_mul(8))?;
    let number = match operation {
        Arithmetic::Add => m + n,
        Arithmetic::Mul => m * n,
        Arithmetic::Sub => m - m.min(n),
        Arithmetic::Le => {
            let ty = it.terms.data(DataId::BOOL, &[]);
            let truth = if m <= n { CtorId::TRUE } else { CtorId::FALSE };
            return Ok(Some(it.terms.ctor(truth, ty, &[])));
        }
        _ => return Ok(None),
    };
    Ok(Some(it.terms.numeral(&number.to_u64_digits())))
}
