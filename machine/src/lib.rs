//! The cast calculus of GEq, and a lazy Krivine machine that normalises it.

mod code;
mod compile;
mod eval;
mod heap;
mod limits;
mod machine;
mod normal_form;
mod quote;
mod rules;
mod signature;
mod term;

pub use limits::{Budget, Stats, Stop};
pub use machine::{Consistency, Machine, Mode};
pub use normal_form::{Cause, Clash, Fault, NormalForm, Normalised};
pub use signature::{Constructor, CtorId, DataId, DataType, DefId, Definition, Program, Signature};
pub use term::{Float, Index, Label, Level, Primitive, Term, TermId, TermList, Terms};
