//! The value word.
//!
//! ```text
//! 0            2^29         2^29 + 2^24   2^29 + 2^25                     2^32
//! | 4 * number | 4 * constructor | NONE ... | 2 * address + tag               |
//! ```
//!
//! Immediates lie below all addresses, so one comparison tells that a value is neither young nor
//! has a header to read. Objects start on even words, which leaves two bits for a
//! [tag](super::Header::tag). An immediate has the tag 0.

use super::{Header, Kind};
use crate::term::CtorId;

/// A small `Nat`, a constructor without fields, or the address of a heap object.
///
/// The rules keep their own numbers, such as labels and verdicts, as `Nat`s too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub(crate) struct Value(u32);

impl Value {
    pub(crate) const TAG_BITS: u32 = 2;
    pub(crate) const TAG_MASK: u32 = (1 << Value::TAG_BITS) - 1;
    /// How far apart the values of two words in a row are.
    pub(crate) const PER_WORD: u32 = 2;

    /// The numbers below this one are immediates.
    pub(crate) const SMALL_NUMBERS: u32 = 1 << 27;
    pub(crate) const ZERO: Value = Value::small(0);
    pub(crate) const ONE: Value = Value::small(1);
    /// The first value that is no small number.
    pub(crate) const AFTER_NUMBERS: Value = Value(Value::SMALL_NUMBERS << Value::TAG_BITS);
    /// Stands where there is no value.
    pub(crate) const NONE: Value = Value::nullary(CtorId(Header::IDS as u32));
    /// The first value that is no immediate.
    pub(crate) const FIRST_OBJECT: Value = Value::nullary(CtorId(2 * Header::IDS as u32));
    /// One more than the highest address.
    pub(crate) const ADDRESSES: usize =
        ((u32::MAX - Value::FIRST_OBJECT.0) / Value::PER_WORD) as usize;

    #[inline(always)]
    pub(crate) const fn small(number: u32) -> Value {
        debug_assert!(number < Value::SMALL_NUMBERS);
        Value(number << Value::TAG_BITS)
    }

    /// The immediate for `number`, if it is small.
    #[inline(always)]
    pub(crate) fn try_small(number: u64) -> Option<Value> {
        (number < Value::SMALL_NUMBERS.into()).then(|| Value::small(number as u32))
    }

    /// The number that this is, if it is a small one.
    #[inline(always)]
    pub(crate) fn as_small(self) -> Option<u32> {
        (self < Value::AFTER_NUMBERS).then_some(self.0 >> Value::TAG_BITS)
    }

    /// A constructor that has no fields.
    #[inline(always)]
    pub(crate) const fn nullary(CtorId(id): CtorId) -> Value {
        match id == CtorId::ZERO.0 {
            true => Value::ZERO,
            false => Value(Value::AFTER_NUMBERS.0 + (id << Value::TAG_BITS)),
        }
    }

    /// The word with these bits, for the stack and for native code.
    #[inline(always)]
    pub(crate) const fn from_bits(bits: u32) -> Value {
        Value(bits)
    }

    #[inline(always)]
    pub(crate) const fn to_bits(self) -> u32 {
        self.0
    }

    #[inline(always)]
    pub(crate) fn is_immediate(self) -> bool {
        self < Value::FIRST_OBJECT
    }

    /// The header that this immediate would have as an object.
    #[inline]
    pub(super) fn implied_header(self) -> Header {
        match self {
            Value::ZERO => Header::ZERO,
            _ if self < Value::AFTER_NUMBERS => Header::SMALL_NUMERAL,
            Value::NONE => Header::new(Kind::Wide, 0, 0),
            _ => {
                let id = (self.0 - Value::AFTER_NUMBERS.0) >> Value::TAG_BITS;
                Header::new(Kind::Constructor, 0, id % Header::IDS as u32)
            }
        }
    }

    /// The object at `address`, without a tag.
    #[inline(always)]
    pub(crate) const fn at(address: usize) -> Value {
        Value(Value::FIRST_OBJECT.0 + address as u32 * Value::PER_WORD)
    }

    #[inline(always)]
    pub(super) fn tagged(address: usize, tag: u32) -> Value {
        Value(Value::at(address).0 + tag)
    }

    #[inline(always)]
    pub(super) fn tag(self) -> u32 {
        self.0 & Value::TAG_MASK
    }

    #[inline(always)]
    pub(crate) fn address(self) -> usize {
        debug_assert!(!self.is_immediate());
        ((self.0 & !Value::TAG_MASK) - Value::FIRST_OBJECT.0) as usize / Value::PER_WORD as usize
    }

    /// The two words that hold 64 raw bits.
    #[inline(always)]
    pub(crate) fn split(bits: u64) -> [Value; 2] {
        [Value(bits as u32), Value((bits >> 32) as u32)]
    }

    /// The inverse of [`split`](Self::split).
    #[inline(always)]
    pub(crate) fn join([low, high]: [Value; 2]) -> u64 {
        u64::from(low.0) | u64::from(high.0) << 32
    }
}
