//! The digits of a number of any size, within the limits on length and time.

use geq_machine::Gauge;
use num_bigint::BigUint;

use super::TooLong;

/// `num-bigint` cannot be interrupted, so it is given numbers of about this many limbs at a time.
const BLOCK_LIMBS: usize = 1 << 14;

/// Every limb is worth at least this many digits.
const LIMB_DIGITS: usize = 19;

/// The number with these `limbs`, least significant first.
pub(super) fn from_limbs(limbs: &[u64]) -> BigUint {
    BigUint::new(limbs.iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]).collect())
}

/// A number of so many `bits` has at least this many digits, and hardly more.
pub(super) fn least_digits(bits: u64) -> u64 {
    // The fraction is just below the logarithm of 2.
    (u128::from(bits.saturating_sub(1)) * 301_029_995 / 1_000_000_000) as u64 + 1
}

/// `number` in decimal. One that is clearly longer than `max_bytes` is refused without any work.
pub fn decimal(number: &BigUint, max_bytes: usize, gauge: &Gauge) -> Result<String, TooLong> {
    if least_digits(number.bits()) > max_bytes as u64 {
        return Err(TooLong);
    }
    let text = in_blocks(number, BLOCK_LIMBS, gauge)?;
    if text.len() > max_bytes { Err(TooLong) } else { Ok(text) }
}

/// Long division by a power of ten, again and again, with a look at the time between blocks.
pub(super) fn in_blocks(number: &BigUint, limbs: usize, gauge: &Gauge) -> Result<String, TooLong> {
    let in_time = || gauge.check(0).map_err(|_| TooLong);
    in_time()?;
    if number.iter_u64_digits().len() <= limbs {
        return Ok(number.to_string());
    }
    let width = limbs * LIMB_DIGITS;
    let power = BigUint::from(10_u8).pow(width as u32);
    let mut blocks: Vec<BigUint> = number.to_u64_digits().chunks(limbs).map(from_limbs).collect();
    let mut groups = Vec::new();
    while !blocks.is_empty() {
        let mut remainder = BigUint::ZERO;
        for block in blocks.iter_mut().rev() {
            in_time()?;
            let dividend = (remainder << (64 * limbs)) + &*block;
            *block = &dividend / &power;
            remainder = dividend - &*block * &power;
        }
        while blocks.pop_if(|block| *block == BigUint::ZERO).is_some() {}
        let digits = remainder.to_string();
        let zeros = if blocks.is_empty() { 0 } else { width - digits.len() };
        groups.push("0".repeat(zeros) + &digits);
    }
    groups.reverse();
    Ok(groups.concat())
}
