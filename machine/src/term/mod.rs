//! The terms of the cast calculus, hash-consed into an arena, and what a program declares.

mod arena;
mod arithmetic;
mod children;
mod free;
mod lineage;
mod lookup;
mod metered;
mod numeral;
mod origin;
mod recursion;
mod signature;
mod substitute;

pub use arena::{TermId, TermList, Terms};
pub use arithmetic::Arithmetic;
pub use metered::Metered;
pub(crate) use origin::{Origin, Source};
pub use signature::{
    Constructor, CtorId, DataId, DataType, DefId, Definition, Member, Program, Signature,
};

/// A de Bruijn index: how many binders lie between a variable and its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Index(pub u32);

/// A universe level: the `i` of `Type@i`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Level(pub u32);

/// Who is blamed when a cast, `?` or `&` fails.
///
/// The machine only carries a label from a term to a [`Fault`](crate::Fault); whoever builds the
/// term gives it a meaning. Conversion and normal forms ignore it. Only its low 31 bits count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(pub u32);

impl Label {
    /// The label of a term that has no place in any source.
    pub const NONE: Label = Label(0);

    /// The label of a *seal*: a cast from a type to itself, around what has come out of the unknown
    /// type. It is stuck on a function in [`Mode::Approximating`](crate::Mode::Approximating), which
    /// alone makes one, and is the identity in every other mode.
    pub const SEAL: Label = Label((u32::MAX >> 1) - 1);

    /// Without the bit that does not count.
    pub(crate) fn significant(self) -> Label {
        Label(self.0 & u32::MAX >> 1)
    }
}

/// A float that is equal to another when their bits are. All NaNs are one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Float(u64);

impl Float {
    /// The float for `value`.
    pub fn new(value: f64) -> Self {
        Float(if value.is_nan() { f64::NAN } else { value }.to_bits())
    }

    /// The number that this float stands for.
    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

/// An IEEE 754 operation on two floats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    /// The sum.
    Add,
    /// The difference.
    Sub,
    /// The product.
    Mul,
    /// The quotient.
    Div,
    /// Whether the first is below the second, as a `Bool`.
    Lt,
    /// Whether the first is at most the second, as a `Bool`.
    Le,
}

impl Primitive {
    /// Every primitive, in the order of declaration.
    pub const ALL: [Primitive; 6] =
        [Self::Add, Self::Sub, Self::Mul, Self::Div, Self::Lt, Self::Le];

    /// The name by which programs call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Add => "fadd",
            Self::Sub => "fsub",
            Self::Mul => "fmul",
            Self::Div => "fdiv",
            Self::Lt => "flt",
            Self::Le => "fle",
        }
    }

    /// Whether its result is a `Bool` rather than a `Float`.
    pub fn is_comparison(self) -> bool {
        matches!(self, Self::Lt | Self::Le)
    }

    /// Its result, if it is no comparison.
    #[inline(always)]
    pub(crate) fn compute(self, left: f64, right: f64) -> f64 {
        match self {
            Self::Add => left + right,
            Self::Sub => left - right,
            Self::Mul => left * right,
            Self::Div | Self::Lt | Self::Le => left / right,
        }
    }

    /// Its result, if it is one.
    #[inline(always)]
    pub(crate) fn holds(self, left: f64, right: f64) -> bool {
        if self == Self::Lt { left < right } else { left <= right }
    }
}

/// One node of a term. Its parts are ids in the same [`Terms`].
///
/// This is the paper's CastEq, with `let`, definitions, compact numerals and floats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "each variant's line describes its fields")]
pub enum Term {
    /// A bound variable.
    Var(Index),
    /// A definition of the signature.
    Global(DefId),
    /// `Type@i`.
    Universe(Level),
    /// `(x : domain) -> codomain`. The codomain is under one binder.
    Pi { domain: TermId, codomain: TermId },
    /// `fun (x : domain) => body`. The body is under one binder.
    Lam { domain: TermId, body: TermId },
    /// `function argument`.
    App { function: TermId, argument: TermId },
    /// `let x : ty := value in body`. The body is under one binder.
    Let { ty: TermId, value: TermId, body: TermId },
    /// A data type with all of its parameters.
    Data { data: DataId, params: TermList },
    /// A constructor with all of its fields. `ty` is the [`Term::Data`] that it builds.
    Ctor { ctor: CtorId, ty: TermId, fields: TermList },
    /// The eliminator. `ty` is the scrutinee's [`Term::Data`], the motive is under one binder, and
    /// there is one [`Term::Branch`] per constructor, in the order of declaration.
    Match { ty: TermId, scrutinee: TermId, motive: TermId, branches: TermList },
    /// A branch of a match. The body is under `1 + fields` binders: outermost the paper's recursive
    /// binder, used or not, and then the fields, so that the last field has index 0.
    Branch { ctor: CtorId, fields: u32, body: TermId },
    /// `left ==[ty] right`.
    Eq { ty: TermId, left: TermId, right: TermId },
    /// A proof of `equality`, which is a [`Term::Eq`], with its witness.
    Refl { equality: TermId, witness: TermId },
    /// `J (x => motive) a b base proof`, where `equality` is the [`Term::Eq`] of `a` and `b`.
    /// The motive is under one binder.
    J { equality: TermId, motive: TermId, base: TermId, proof: TermId },
    /// `?` at a type. At `Type@i` it is the unknown type of level `i`.
    Unknown { ty: TermId, label: Label },
    /// `err` at a type.
    Err { ty: TermId, label: Label },
    /// A cast of `term`. From a germ to the unknown type it is an injection.
    Cast { from: TermId, to: TermId, term: TermId, label: Label },
    /// `left & right`, both of type `ty`.
    Compose { ty: TermId, left: TermId, right: TermId, label: Label },
    /// A `Nat`: that many `suc`s on `zero`. A larger one is a [`CtorId::LIMBS`].
    Numeral(u64),
    /// The type `Float`.
    FloatType,
    /// A float.
    Float(Float),
    /// A primitive with both of its operands.
    Prim { op: Primitive, left: TermId, right: TermId },
    /// An annotation that a [`NormalForm`](crate::NormalForm) leaves out.
    Erased,
}
