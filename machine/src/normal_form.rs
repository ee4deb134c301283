//! What normalisation returns.

use crate::term::{Label, TermId, Terms};

/// A normal form, in an arena of its own that shares every repeated part.
///
/// It keeps only what a reader sees. These annotations are [`TermId::ERASED`]: a function's domain,
/// the `ty` of a constructor, match, equality, `?`, `err` or composition, the `equality` of a
/// `refl`, and the source of a cast. Every label is [`Label::NONE`]. It keeps a few more if it is
/// made with [`Detail::Explicit`].
///
/// `?` and `err` at function and equality types are expanded. `zero`, and `suc` of a numeral, are
/// numerals while they fit. A stuck call of a recursive definition is that definition, applied. A
/// stuck composition nests to the left: its one operand that is not neutral, if it has one, and
/// then its neutrals in no particular order.
#[derive(Clone, Debug)]
pub struct NormalForm {
    /// The arena.
    pub terms: Terms,
    /// The normal form itself.
    pub root: TermId,
}

/// Which annotations a [`NormalForm`] keeps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Detail {
    /// None of them.
    #[default]
    Plain,
    /// Those that a type checker cannot find again from the rest: the `ty` of an equality, the `ty`
    /// of a `?` or an `err` if it is a universe above the lowest, and the source of a cast of a `?`
    /// or an `err`. They are normalised too.
    Explicit,
}

/// Where an `err` came from, and why.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fault {
    /// The label of the cast, `?`, `&` or `err` that is to blame.
    pub label: Label,
    /// What went wrong there.
    pub cause: Cause,
    /// The two types or values that clashed, if there are any and they normalise quickly.
    pub sides: Option<[NormalForm; 2]>,
    /// How many binders of the normal form the `err` is under. The sides may mention them.
    pub binders: u32,
    /// Who is at fault, if the label is that of a cast of a function. Only a [`Tracer`](crate::Tracer)
    /// and an [`Auditor`](crate::Auditor) find this and the next.
    pub party: Option<Party>,
    /// The label of the cast by which the offending value entered the unknown type.
    pub entry: Option<Label>,
}

impl Fault {
    /// A fault with these fields, for an evaluator outside this crate.
    pub fn new(label: Label, cause: Cause, sides: Option<[NormalForm; 2]>, binders: u32) -> Self {
        Fault { label, cause, sides, binders, party: None, entry: None }
    }
}

/// One side of a cast of a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Party {
    /// It supplies the arguments, and what those return if they are functions.
    Caller,
    /// It supplies the result, and the arguments of any function that it is given.
    Function,
}

/// The way in which an `err` arose.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cause {
    /// The program wrote `err`.
    Written,
    /// A cast between types with different heads. The sides are its source and its target.
    Cast,
    /// A cast of a type that is too large for the unknown type. The sides are the type, and the
    /// universe of the unknown type.
    TooLarge,
    /// A composition of values that differ somewhere. The sides are the whole of both operands.
    Composition,
    /// An audit has found that a `?` is at a type without values. Both sides are that type.
    Uninhabited,
}

/// The result of [`Machine::normalise`](crate::Machine::normalise).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Normalised {
    /// The normal form.
    pub form: NormalForm,
    /// One for each label that an `err` in it blames, those outside binders first, and at most ten.
    pub faults: Vec<Fault>,
}

/// The parts at which two terms are inconsistent.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Clash {
    /// The part of each term.
    pub sides: [NormalForm; 2],
    /// How many binders of the terms they are under.
    pub binders: u32,
}
