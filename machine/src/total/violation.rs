//! Why a declaration is not known to be total.

use crate::term::{CtorId, DataId, DefId, Label, Term, TermId};

/// What [`Totality`](super::Totality) holds against a declaration.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Violation {
    /// These calls lead back to the first, and no argument gets smaller for ever on the way round.
    Cycle(Vec<RecursiveCall>),
    /// A data type is in one of its own fields, and not strictly positively.
    Negative(Occurrence),
    /// It depends on the `?`, `err`, cast or `&` that has this label.
    Gradual(Label),
    /// The check would take too long.
    TooComplex,
}

/// A use of a recursive name.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RecursiveCall {
    /// It has none if the name is that of a match, after `rec`.
    pub callee: Option<DefId>,
    /// That of a cast around the name, if it has one.
    pub label: Label,
    /// What is done with it.
    pub usage: Usage,
}

impl RecursiveCall {
    pub(super) fn of(callee: Option<DefId>) -> Self {
        RecursiveCall { callee, label: Label::NONE, usage: Usage::Applied }
    }
}

/// How a recursive name comes to be called.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Usage {
    /// It is given its arguments.
    Applied,
    /// It is used as a value, which anything may call.
    Escapes,
    /// It is within an argument of this definition, which calls it or lets it escape.
    PassedTo(DefId),
}

/// An occurrence of a data type that is not strictly positive.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Occurrence {
    /// The constructor that has it.
    pub ctor: CtorId,
    /// The position of the field whose type it is in.
    pub field: usize,
    /// The type that occurs.
    pub data: DataId,
    /// That of a cast around it, if it has one.
    pub label: Label,
    /// Where it is in `ty`.
    pub position: Position,
    /// A part of what the field's type comes to, with [`TermId::ERASED`] for each variable.
    pub ty: TermId,
    /// Each [`Term::Global`] and [`Term::Data`] that was looked into on the way there.
    pub through: Vec<Term>,
}

/// A place in a type that is not strictly positive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Position {
    /// To the left of an arrow.
    Domain,
    /// In an argument of a function that is not known.
    Argument,
    /// In a side of an equality, as an index is.
    Equation,
    /// In what a match tests.
    Scrutinee,
}
