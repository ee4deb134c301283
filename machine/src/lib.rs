//! The cast calculus of GEq, and a lazy Krivine machine that normalises it.

mod limits;
mod normal_form;
mod signature;
mod term;

pub use limits::{Budget, Stats, Stop};
pub use normal_form::{Cause, Fault, NormalForm};
pub use signature::{Constructor, CtorId, DataId, DataType, DefId, Definition, Program, Signature};
pub use term::{Float, Index, Label, Level, Primitive, Term, TermId, TermList, Terms};
