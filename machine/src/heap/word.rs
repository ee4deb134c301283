//! The two kinds of 32-bit word: values, and the headers of heap objects.

use crate::term::{CtorId, Label};

const TOP_BIT: u32 = 1 << 31;

/// The address of a heap object or, with the top bit set, a small number that the collector skips.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub(crate) struct Value(pub(crate) u32);

impl Value {
    /// Stands where there is no value.
    pub(crate) const NONE: Value = Value::immediate(0);
    /// One more than the highest address.
    pub(crate) const ADDRESSES: usize = TOP_BIT as usize;

    pub(crate) const fn immediate(number: u32) -> Value {
        Value(number | TOP_BIT)
    }

    #[inline(always)]
    pub(crate) fn is_immediate(self) -> bool {
        self.0 & TOP_BIT != 0
    }

    pub(crate) fn number(self) -> u32 {
        debug_assert!(self.is_immediate());
        self.0 & !TOP_BIT
    }

    #[inline(always)]
    pub(crate) fn address(self) -> usize {
        debug_assert!(!self.is_immediate());
        self.0 as usize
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

impl From<Label> for Value {
    fn from(label: Label) -> Value {
        Value::immediate(label.0)
    }
}

macro_rules! kinds {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// What a heap object is. Each line gives the meaning of the header's id, then the fields.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub(crate) enum Kind { $($(#[$doc])* $name,)* }

        const KINDS: &[Kind] = &[$(Kind::$name),*];
    };
}

kinds! {
    /// A unit; its captured values, or one word of padding.
    Thunk,
    /// A thunk that is being evaluated.
    Running,
    /// An evaluated thunk: its value.
    Indirection,
    /// A unit; its captured values.
    Closure,
    /// A closure, and fewer arguments than it takes.
    Partial,
    /// A constructor; its fields, and in checking mode its type if that has parameters.
    Constructor,
    /// A germ; a value of that germ, cast into the unknown type.
    Injection,
    /// A positive `Nat`, as raw bits.
    Numeral,
    /// A float, as raw bits.
    Float,
    /// `?`: its evaluated type, and its label.
    Unknown,
    /// `err`: its evaluated type, and its fault.
    Err,
    /// A witness, in checking mode the equality that it proves, and a label unless it is plain.
    Refl,
    /// A level.
    Universe,
    /// No fields.
    FloatType,
    /// A domain, and a function from the argument to the codomain.
    Pi,
    /// A domain, and a codomain that does not depend on the argument.
    Arrow,
    /// A data type; its parameters.
    Data,
    /// A type and two endpoints.
    Eq,
    /// Fields that the rules keep for themselves. Never the value of a term.
    Record,
    /// Values of which a comparison must match one. Never the value of a term.
    Choice,
    /// No object: the id is the size of the next one, which does not fit in its own header.
    Wide,
    /// Its de Bruijn level. It is equal to itself alone. This and all below are neutral.
    Variable,
    /// A definition: the head of a recursive call that does not unfold.
    Recursive,
    /// A neutral function and its argument.
    StuckApp,
    /// A neutral scrutinee, and the closure that would eliminate it.
    StuckMatch,
    /// An equality, a motive, a base and a neutral proof.
    StuckJ,
    /// A source, a target, a value and a label.
    StuckCast,
    /// A type, all operands but the last, a neutral that is no composition, and a label.
    StuckCompose,
    /// A primitive; its operands.
    StuckPrim,
}

/// The first word of an object: 5 bits of kind, 4 of size and 22 of id.
///
/// The top bit is clear, which lets the collector put a forwarding address in its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Header(pub(crate) u32);

impl Header {
    pub(crate) const KIND_MASK: u32 = 0b11111;
    pub(crate) const SIZE_SHIFT: u32 = 5;
    pub(crate) const ID_SHIFT: u32 = 9;
    /// An object with this many fields or more has its size in a [`Kind::Wide`] word before it.
    pub(crate) const WIDE: usize = 15;
    /// One more than the highest id.
    pub(crate) const IDS: usize = 1 << 22;
    /// The header of no object.
    pub(crate) const NEVER: Header = Header(u32::MAX);
    pub(crate) const INDIRECTION: Header = Header::new(Kind::Indirection, 1, 0);
    pub(crate) const NUMERAL: Header = Header::new(Kind::Numeral, 2, 0);
    pub(crate) const ZERO: Header = Header::new(Kind::Constructor, 0, CtorId::ZERO.0);
    pub(crate) const SUC: Header = Header::new(Kind::Constructor, 1, CtorId::SUC.0);

    #[inline(always)]
    pub(crate) const fn new(kind: Kind, size: usize, id: u32) -> Header {
        assert!((id as usize) < Self::IDS, "the machine stops before it runs out of ids");
        let size = if size < Self::WIDE { size } else { Self::WIDE } as u32;
        Header(kind as u32 | size << Self::SIZE_SHIFT | id << Self::ID_SHIFT)
    }

    #[inline(always)]
    pub(crate) fn kind(self) -> Kind {
        KINDS[(self.0 & Self::KIND_MASK) as usize]
    }

    #[inline(always)]
    pub(crate) fn is(self, kind: Kind) -> bool {
        self.0 & Self::KIND_MASK == kind as u32
    }

    #[inline(always)]
    pub(crate) fn is_neutral(self) -> bool {
        self.0 & Self::KIND_MASK >= Kind::Variable as u32
    }

    /// Whether the object is a weak-head form.
    #[inline(always)]
    pub(crate) fn is_evaluated(self) -> bool {
        self.0 & Self::KIND_MASK > Kind::Indirection as u32
    }

    /// The number of fields, or [`WIDE`](Self::WIDE).
    #[inline(always)]
    pub(crate) fn short_size(self) -> usize {
        (self.0 >> Self::SIZE_SHIFT) as usize & Self::WIDE
    }

    #[inline(always)]
    pub(crate) fn id(self) -> u32 {
        self.0 >> Self::ID_SHIFT
    }

    #[inline(always)]
    pub(crate) fn with_kind(self, kind: Kind) -> Header {
        Header(self.0 & !Self::KIND_MASK | kind as u32)
    }

    #[inline(always)]
    pub(crate) fn word(self) -> Value {
        Value(self.0)
    }
}
