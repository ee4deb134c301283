//! The paper's notions of reduction and its figure of values, one case per rule.
//!
//! [`Interpreter::inspect`] looks only at the root of a term. Where a rule needs a part to be a
//! value it says `self.value(part)?`, and the strategy reduces that part first.

mod cases;
mod cast;
mod compose;
mod definition;
mod eliminate;
mod folding;
mod germ;
mod laws;
mod propagate;
mod seal;

use geq_machine::{Term, TermId};

use super::Rule;
use super::interpreter::Interpreter;
use super::questions::{Attempt, Need};
use super::syntax::Syntax;
use cast::Cast;
use compose::Composition;
#[cfg(feature = "cli")]
pub(super) use eliminate::result_type;

/// What is at the root of a well-typed term. That it is always one of these is progress.
#[derive(Clone, Copy, Debug)]
pub(super) enum Shape {
    Value(Value),
    /// A redex of this rule, and what it reduces to.
    Redex(Rule, TermId),
}

/// A weak-head normal form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Value {
    /// A type, a constructor, a function, a `refl`, a float, an injection, `?` or `err`.
    Canonical,
    /// It is stuck on a variable.
    Neutral,
    /// A recursive definition that needs this many more arguments before it can unfold.
    PartialCall { missing: u32 },
}

const CANONICAL: Attempt<Shape> = Ok(Shape::Value(Value::Canonical));
const NEUTRAL: Attempt<Shape> = Ok(Shape::Value(Value::Neutral));

impl Interpreter<'_> {
    /// Whether `term` is a value or a redex.
    pub fn inspect(&mut self, term: TermId) -> Attempt<Shape> {
        if let Ok(value) = self.value(term) {
            return Ok(Shape::Value(value));
        }
        let shape = match self.terms[term] {
            Term::Global(definition) => self.global(term, definition),
            Term::App { function, argument } => self.application(term, function, argument),
            Term::Let { value, body, .. } => {
                Ok(Shape::Redex(Rule::RedLet, self.metered().instantiate(body, &[value])?))
            }
            Term::Match { ty, scrutinee, motive, branches } => {
                self.elimination(ty, scrutinee, motive, branches)
            }
            Term::J { equality, motive, base, proof } => self.j(equality, motive, base, proof),
            Term::Unknown { ty, label } => self.unknown(ty, label),
            Term::Err { ty, label } => self.error(ty, label),
            Term::Cast { from, to, term, label } => self.cast(Cast { from, to, term, label }),
            Term::Compose { ty, left, right, label } => {
                self.composition(Composition { ty, left, right, label })
            }
            Term::Prim { op, left, right } => self.primitive(op, left, right),
            _ => Err(Need::IllTyped),
        }?;
        if let Shape::Value(value) = shape {
            self.answers.values.insert(term, value);
        }
        Ok(shape)
    }

    /// Which kind of value `part` is, if it is known to be one.
    pub fn value(&self, part: TermId) -> Attempt<Value> {
        match self.terms[part] {
            Term::Var(_) => Ok(Value::Neutral),
            Term::Universe(_)
            | Term::Pi { .. }
            | Term::Data { .. }
            | Term::Eq { .. }
            | Term::FloatType
            | Term::Lam { .. }
            | Term::Ctor { .. }
            | Term::Refl { .. }
            | Term::Numeral(_)
            | Term::Float(_)
            | Term::Branch { .. } => Ok(Value::Canonical),
            _ => self.answers.values.get(&part).copied().ok_or(Need::Part(part)),
        }
    }

    /// The root of the value `part`, or `None` if it is neutral.
    fn root(&self, part: TermId) -> Attempt<Option<Term>> {
        Ok((self.value(part)? != Value::Neutral).then(|| self.terms[part]))
    }

    /// Where the `part` that `term` has asked for stands among its parts.
    pub fn position_of_needed(&self, term: TermId, part: TermId) -> usize {
        match self.terms[term] {
            Term::Match { .. } => 1,
            Term::J { .. } => 3,
            _ => self.terms.parts(term).iter().take_while(|&&other| other != part).count(),
        }
    }

    /// A step to a term that is built for it.
    fn step(&mut self, rule: Rule, contractum: Term) -> Attempt<Shape> {
        Ok(Shape::Redex(rule, self.terms.intern(contractum)))
    }
}
