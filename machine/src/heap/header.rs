//! The first word of a heap object, which says what it is.

use super::Value;
use crate::term::CtorId;

/// The code of a closure or a thunk, as its header names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct UnitId(pub(crate) u32);

/// A germ, as the header of an injection names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    /// A unit; its captured values.
    Thunk,
    /// A thunk that is being evaluated. It has handed its fields to its frame, so a collection
    /// drops them.
    Running,
    /// One that keeps its fields, because its evaluation may yet be abandoned.
    Revertible,
    /// An evaluated thunk: its value.
    Indirection,
    /// A unit; its captured values.
    Closure,
    /// A closure, and fewer arguments than it takes.
    Partial,
    /// A constructor; its fields, and in checking mode its type if that has parameters.
    Constructor,
    /// A germ; a value of that germ, cast into the unknown type, and in traced code a label.
    Injection,
    /// A positive `Nat`: an immediate, or else its digits as raw words, lowest first.
    Numeral,
    /// A positive numeral and any `Nat`, which is under that many `suc`s.
    Successors,
    /// A float, as raw bits.
    Float,
    /// `?`: its evaluated type, and its label.
    Unknown,
    /// `err`: its evaluated type, and its fault.
    Err,
    /// A witness, in checking mode the equality that it proves, and a label unless it is plain.
    Refl,
    /// A level, as a raw word.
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
    /// No object: a raw word with the size of the next one, which does not fit in its own header.
    Wide,
    /// Its de Bruijn level, as a raw word. It is equal to itself alone.
    Variable,
    /// A definition: the head of a recursive call that does not unfold. In approximating mode it
    /// has a field, the neutral that the call waits for.
    Recursive,
    /// A neutral function and its argument.
    StuckApp,
    /// A neutral scrutinee, the closure that would eliminate it, and perhaps the
    /// [call](super::Heap::stuck_call) that has unfolded to this.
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

/// The first word of an object: 6 bits of kind, 4 of size and 22 of id.
///
/// The id is the highest part, so headers of one kind are in the order of their ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Header(u32);

impl Header {
    pub(crate) const KIND_MASK: u32 = 0b11_1111;
    pub(crate) const SIZE_SHIFT: u32 = 6;
    pub(crate) const ID_SHIFT: u32 = 10;
    /// An object with this many fields or more has its size in a [`Kind::Wide`] before it.
    pub(crate) const WIDE: usize = 15;
    /// One more than the highest id.
    pub(crate) const IDS: usize = 1 << 22;

    /// The header of no object.
    pub(crate) const NEVER: Header = Header(u32::MAX);
    pub(crate) const INDIRECTION: Header = Header::new(Kind::Indirection, 1, 0);
    pub(crate) const PREFIX: Header = Header::new(Kind::Wide, 1, 0);
    /// What a positive immediate number has for a header.
    pub(crate) const SMALL_NUMERAL: Header = Header::new(Kind::Numeral, 0, 0);
    pub(crate) const SUCCESSORS: Header = Header::new(Kind::Successors, 2, 0);
    pub(crate) const FLOAT: Header = Header::new(Kind::Float, FLOAT_FIELDS, 0);
    pub(crate) const STUCK_APP: Header = Header::new(Kind::StuckApp, 2, 0);
    pub(crate) const ZERO: Header = Header::new(Kind::Constructor, 0, CtorId::ZERO.0);
    pub(crate) const SUC: Header = Header::new(Kind::Constructor, 1, CtorId::SUC.0);
    /// What a collection leaves of a running thunk.
    pub(super) const EMPTIED: Header = Header::new(Kind::Running, 0, 0);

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

    /// The tag in every address of such an object: 1 or 2 for a constructor or an injection with one
    /// field, 3 for a constructor with two, and otherwise 0.
    ///
    /// Constructors that are declared in a row get different tags, so a match can mostly do without
    /// the header. A tag also vouches for the fields, so that an ill-typed match reads only values.
    #[inline(always)]
    pub(crate) fn tag(self) -> u32 {
        match self.short_size() {
            _ if !(self.is(Kind::Constructor) || self.is(Kind::Injection)) => 0,
            1 => 1 + self.id() % 2,
            2 => 3,
            _ => 0,
        }
    }

    /// The only value with this header, if it is that of a constructor without fields.
    #[inline(always)]
    pub(crate) fn immediate(self) -> Option<Value> {
        (self.is(Kind::Constructor) && self.short_size() == 0)
            .then(|| Value::nullary(CtorId(self.id())))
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

    /// Whether the value is a `Nat` with a count in place of its outermost `suc`s.
    #[inline(always)]
    pub(crate) fn counts_successors(self) -> bool {
        self.is(Kind::Numeral) || self.is(Kind::Successors)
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
    pub(crate) fn is_raw(self) -> bool {
        self.is_among(&[Kind::Numeral, Kind::Float, Kind::Universe, Kind::Variable, Kind::Wide])
    }

    /// Whether the object is code that has not started, with the values that it is to run on.
    #[inline(always)]
    pub(crate) fn is_suspension(self) -> bool {
        self.is_among(&[Kind::Thunk, Kind::Closure, Kind::Partial])
    }

    /// Whether the object may yet run its [`unit`](Self::unit).
    #[inline(always)]
    pub(crate) fn has_unit(self) -> bool {
        self.is_among(&[Kind::Thunk, Kind::Revertible, Kind::Closure])
    }

    #[inline(always)]
    fn is_among(self, kinds: &[Kind]) -> bool {
        let kinds = kinds.iter().fold(0_u64, |kinds, &kind| kinds | 1 << kind as u32);
        kinds >> (self.0 & Self::KIND_MASK) & 1 == 1
    }

    #[inline(always)]
    pub(super) fn with_kind(self, kind: Kind) -> Header {
        Header(self.0 & !Self::KIND_MASK | kind as u32)
    }

    /// The header in `word`, unless no object has it.
    pub(super) fn checked(word: Value) -> Option<Header> {
        let has_kind = ((word.to_bits() & Self::KIND_MASK) as usize) < KINDS.len();
        has_kind.then_some(Header::of(word))
    }

    #[inline(always)]
    pub(super) fn of(word: Value) -> Header {
        Header(word.to_bits())
    }

    #[inline(always)]
    pub(super) fn word(self) -> Value {
        Value::from_bits(self.0)
    }
}

const FLOAT_FIELDS: usize = size_of::<f64>() / size_of::<Value>();
