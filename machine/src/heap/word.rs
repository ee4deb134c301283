//! The two kinds of 32-bit word: values, and the headers of heap objects.

use crate::term::{CtorId, Label};

/// The address of a heap object or, with the top bit set, a small number that the collector skips.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub(crate) struct Value(u32);

impl Value {
    /// The bit that is set in an immediate, and in no address or header.
    pub(crate) const IMMEDIATE_BIT: u32 = 1 << 31;
    /// Stands where there is no value.
    pub(crate) const NONE: Value = Value::immediate(0);
    /// One more than the highest address.
    pub(crate) const ADDRESSES: usize = Value::IMMEDIATE_BIT as usize;

    pub(crate) const fn immediate(number: u32) -> Value {
        Value(number | Value::IMMEDIATE_BIT)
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
        self.0 & Value::IMMEDIATE_BIT != 0
    }

    /// The number that an immediate holds.
    pub(crate) fn number(self) -> u32 {
        debug_assert!(self.is_immediate());
        self.0 & !Value::IMMEDIATE_BIT
    }

    #[inline(always)]
    pub(super) fn at(address: usize) -> Value {
        Value(address as u32)
    }

    #[inline(always)]
    pub(super) fn address(self) -> usize {
        debug_assert!(!self.is_immediate());
        self.0 as usize
    }

    /// The two words that hold 64 raw bits.
    #[inline(always)]
    pub(super) fn split(bits: u64) -> [Value; 2] {
        [Value(bits as u32), Value((bits >> 32) as u32)]
    }

    /// The inverse of [`split`](Self::split).
    #[inline(always)]
    pub(super) fn join([low, high]: [Value; 2]) -> u64 {
        u64::from(low.0) | u64::from(high.0) << 32
    }
}

impl From<Label> for Value {
    fn from(label: Label) -> Value {
        Value::immediate(label.0)
    }
}

/// The code of a closure or a thunk, as its header names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct UnitId(pub(crate) u32);

/// A germ, as the header of an injection names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct GermId(pub(crate) u32);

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
    /// Its de Bruijn level. It is equal to itself alone.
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

impl Kind {
    /// The kinds up to this one are thunks in some state. The rest are weak-head forms.
    pub(crate) const LAST_UNEVALUATED: Kind = Kind::Indirection;
    /// The kinds from this one on are neutral.
    pub(crate) const FIRST_NEUTRAL: Kind = Kind::Variable;
}

/// The first word of an object: 5 bits of kind, 4 of size and 22 of id.
///
/// The top bit is clear, which lets the collector put a forwarding address in its place. The id is
/// the highest part, so headers of one kind are in the order of their ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Header(u32);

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
    pub(crate) const NUMERAL: Header = Header::new(Kind::Numeral, RAW_FIELDS, 0);
    pub(crate) const FLOAT: Header = Header::new(Kind::Float, RAW_FIELDS, 0);
    pub(crate) const STUCK_APP: Header = Header::new(Kind::StuckApp, 2, 0);
    pub(crate) const ZERO: Header = Header::new(Kind::Constructor, 0, CtorId::ZERO.0);
    pub(crate) const SUC: Header = Header::new(Kind::Constructor, 1, CtorId::SUC.0);

    #[inline(always)]
    pub(crate) const fn new(kind: Kind, size: usize, id: u32) -> Header {
        assert!((id as usize) < Self::IDS, "the machine stops before it runs out of ids");
        let size = if size < Self::WIDE { size } else { Self::WIDE } as u32;
        Header(kind as u32 | size << Self::SIZE_SHIFT | id << Self::ID_SHIFT)
    }

    pub(crate) fn injection(germ: GermId) -> Header {
        Header::new(Kind::Injection, 1, germ.0)
    }

    /// The header of a partial application that holds this many arguments after its closure.
    #[inline(always)]
    pub(crate) fn partial(held: usize) -> Header {
        Header::new(Kind::Partial, 1 + held, 0)
    }

    /// The word that goes before an object of `size` fields, if its own header cannot say that.
    #[inline(always)]
    pub(crate) fn prefix(size: usize) -> Option<Header> {
        (size >= Header::WIDE).then(|| Header::new(Kind::Wide, 0, size as u32))
    }

    #[inline(always)]
    pub(crate) const fn to_bits(self) -> u32 {
        self.0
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
        self.0 & Self::KIND_MASK >= Kind::FIRST_NEUTRAL as u32
    }

    /// Whether the object is a weak-head form.
    #[inline(always)]
    pub(crate) fn is_evaluated(self) -> bool {
        self.0 & Self::KIND_MASK > Kind::LAST_UNEVALUATED as u32
    }

    /// The number of fields, or [`WIDE`](Self::WIDE).
    #[inline(always)]
    pub(crate) const fn short_size(self) -> usize {
        (self.0 >> Self::SIZE_SHIFT) as usize & Self::WIDE
    }

    #[inline(always)]
    pub(crate) fn id(self) -> u32 {
        self.0 >> Self::ID_SHIFT
    }

    /// The code of a closure or a thunk.
    #[inline(always)]
    pub(crate) fn unit(self) -> UnitId {
        UnitId(self.id())
    }

    /// Whether the fields are raw bits, which the collector must not follow.
    #[inline(always)]
    pub(super) fn is_raw(self) -> bool {
        self.is(Kind::Numeral) || self.is(Kind::Float)
    }

    #[inline(always)]
    pub(super) fn with_kind(self, kind: Kind) -> Header {
        Header(self.0 & !Self::KIND_MASK | kind as u32)
    }

    /// The header in `word`, unless no object has it.
    pub(super) fn checked(word: Value) -> Option<Header> {
        let has_kind = ((word.0 & Self::KIND_MASK) as usize) < KINDS.len();
        (has_kind && !word.is_immediate()).then_some(Header(word.0))
    }

    #[inline(always)]
    pub(super) fn of(word: Value) -> Header {
        Header(word.0)
    }

    #[inline(always)]
    pub(super) fn word(self) -> Value {
        Value(self.0)
    }
}

/// The fields that 64 raw bits take.
const RAW_FIELDS: usize = size_of::<u64>() / size_of::<Value>();
