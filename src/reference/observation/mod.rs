//! Semantic precision, by testing: whether some observation tells that one closed term is not as
//! precise as another.
//!
//! It takes two values apart in step, and calls functions on random [`arguments`]. So it never has
//! to compare stuck terms. It sees all that a Boolean context can, and also reads witnesses and
//! types directly. It composes nothing, and casts only an argument between domains that differ.

mod arguments;

use std::collections::BTreeSet;
use std::mem;

use fastrand::Rng;
use geq_machine::{Budget, Fault, Label, Level, NormalForm, Program, Stop, Term, TermId};

use super::Options;
use super::interpreter::Interpreter;
use super::syntax::{Head, Syntax, is_numeral};
use crate::syntax::with_stack;

/// How many arguments a function gets, by the number of calls that have led to it.
const ARGUMENTS: [usize; 7] = [8, 3, 2, 1, 1, 1, 1];

/// How the first term may differ from the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Leeway {
    /// It may have `err` for anything, and anything for `?`.
    Precision,
    /// It may have `err` for anything. Only in a witness may it have anything for `?`.
    Errors,
}

/// What an observation can meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Data,
    Float,
    Function,
    Injection,
    Proof,
    Type,
}

/// What came of observing two terms.
pub(crate) struct Observation {
    pub difference: Option<Difference>,
    /// The kinds of value that were compared.
    pub kinds: BTreeSet<Kind>,
}

/// Corresponding parts of two terms, of which the first is not as precise as the second.
pub(crate) struct Difference {
    pub parts: [NormalForm; 2],
    /// The causes of the errors in the second.
    pub faults: Vec<Fault>,
}

/// Looks for a difference between two closed terms of one type, or two types.
pub(crate) fn observe(
    program: &Program,
    [precise, other]: [TermId; 2],
    leeway: Leeway,
    options: Options,
    budget: &Budget,
) -> Result<Observation, Stop> {
    let interpreter = super::interpreter(program, options, budget);
    let (rng, kinds) = (Rng::with_seed(0), BTreeSet::new());
    let mut observer = Observer { interpreter, rng, leeway, calls: 0, kinds };
    let difference = match observer.below(precise, other) {
        Ok(()) => None,
        Err(Halt::Stopped(stop)) => return Err(stop),
        Err(Halt::Differ(parts)) => Some(observer.difference(parts)?),
    };
    Ok(Observation { difference, kinds: observer.kinds })
}

enum Halt {
    Stopped(Stop),
    Differ([TermId; 2]),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Halt::Stopped(stop)
    }
}

struct Observer<'a> {
    interpreter: Interpreter<'a>,
    rng: Rng,
    leeway: Leeway,
    calls: usize,
    kinds: BTreeSet<Kind>,
}

impl Observer<'_> {
    /// The weak-head form, in which every function is a `fun`.
    fn value(&mut self, term: TermId) -> Result<(TermId, Term), Stop> {
        self.interpreter.turn(0)?;
        let value = self.interpreter.settle(|this| {
            let (value, _) = this.weak_head(term)?;
            if this.is_partial_call(value) { this.eta_expand(value) } else { Ok(value) }
        })?;
        Ok((value, self.interpreter.terms[value]))
    }

    /// In dependent positions the two have different types, of which the first is the more precise.
    fn below(&mut self, a: TermId, b: TermId) -> Result<(), Halt> {
        let (a, left) = self.value(a)?;
        if let Term::Err { .. } = left {
            return Ok(());
        }
        let (b, right) = self.value(b)?;
        self.kinds.extend(kind(left));
        self.interpreter.pay_for_step()?;
        with_stack(|| match (left, right) {
            (_, Term::Unknown { .. }) => self.below_unknown(a, b),
            (Term::Cast { from: own, term: x, .. }, Term::Cast { from: germ, term: y, .. }) => {
                let [own, germ] = [own, germ].map(|ty| Head::of(self.interpreter.terms[ty]));
                if own == germ { self.below(x, y) } else { self.has_failed(a, [a, b]) }
            }
            (_, Term::Cast { term, .. }) if !self.is_of_unknown_type(left) => self.below(a, term),
            (Term::Lam { domain, body }, Term::Lam { domain: wider, body: other }) => {
                self.pointwise([domain, wider], [body, other])
            }
            (Term::Pi { domain, codomain }, Term::Pi { domain: wider, codomain: other }) => {
                self.below(domain, wider)?;
                self.pointwise([domain, wider], [codomain, other])
            }
            (Term::Refl { witness, .. }, Term::Refl { witness: other, .. }) => {
                let outer = mem::replace(&mut self.leeway, Leeway::Precision);
                self.below(witness, other)?;
                self.leeway = outer;
                Ok(())
            }
            _ if is_numeral(left) && is_numeral(right) => holds(a == b, [a, b]),
            _ => match self.interpreter.corresponding_parts(a, b) {
                Some(parts) => parts.into_iter().try_for_each(|(a, b)| self.below(a, b)),
                None => self.has_failed(a, [a, b]),
            },
        })
    }

    /// Whether a value is the `?` of an unknown type, which is above every injection.
    fn is_of_unknown_type(&self, value: Term) -> bool {
        let terms = &self.interpreter.terms;
        matches!(value, Term::Unknown { ty, .. } if terms.unknown_level(ty).is_some())
    }

    fn below_unknown(&mut self, a: TermId, unknown: TermId) -> Result<(), Halt> {
        if let Some(level) = self.interpreter.terms.unknown_level(unknown) {
            self.lives_within(a, level, [a, unknown])?;
        }
        match (self.leeway, self.interpreter.terms[a]) {
            (Leeway::Precision, _) | (_, Term::Unknown { .. } | Term::Refl { .. }) => Ok(()),
            (_, Term::Cast { term, .. }) => self.below(term, unknown),
            (_, Term::Lam { domain, body }) => self.pointwise([domain; 2], [body, unknown]),
            _ => Err(Halt::Differ([a, unknown])),
        }
    }

    /// GenUnkUniv: an unknown type is above the types that live no higher.
    fn lives_within(&mut self, ty: TermId, level: Level, parts: [TermId; 2]) -> Result<(), Halt> {
        let (ty, root) = self.value(ty)?;
        match root {
            Term::Universe(own) => holds(own < level, parts),
            Term::Data { data, .. } => {
                holds(self.interpreter.signature[data].level <= level, parts)
            }
            Term::Eq { ty, .. } => self.lives_within(ty, level, parts),
            Term::Pi { domain, codomain } => {
                self.lives_within(domain, level, parts)?;
                self.for_arguments(domain, |this, argument| {
                    let codomain = this.interpreter.metered().instantiate(codomain, &[argument])?;
                    this.lives_within(codomain, level, parts)
                })
            }
            _ => holds(self.interpreter.terms.unknown_level(ty) <= Some(level), parts),
        }
    }

    /// Requires `term` to be `err` or to behave as one, so that it is below anything.
    fn has_failed(&mut self, term: TermId, parts: [TermId; 2]) -> Result<(), Halt> {
        match self.value(term)?.1 {
            Term::Err { .. } => Ok(()),
            Term::Cast { term, .. } | Term::Refl { witness: term, .. } => {
                self.has_failed(term, parts)
            }
            Term::Lam { domain, body } => self.for_arguments(domain, |this, argument| {
                let result = this.interpreter.metered().instantiate(body, &[argument])?;
                this.has_failed(result, parts)
            }),
            _ => Err(Halt::Differ(parts)),
        }
    }

    /// Compares two bodies, each under a binder of its own domain.
    fn pointwise(&mut self, [from, to]: [TermId; 2], [a, b]: [TermId; 2]) -> Result<(), Halt> {
        let is_same = self.interpreter.settle(|this| this.found_convertible(from, to))?;
        self.for_arguments(from, |this, argument| {
            let mut terms = this.interpreter.metered();
            let wider =
                if is_same { argument } else { terms.cast(from, to, argument, Label::NONE) };
            let (a, b) = (terms.instantiate(a, &[argument])?, terms.instantiate(b, &[wider])?);
            this.below(a, b)
        })
    }

    fn for_arguments(
        &mut self,
        domain: TermId,
        mut check: impl FnMut(&mut Self, TermId) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let count = ARGUMENTS.get(self.calls).copied().unwrap_or(0);
        self.calls += 1;
        for _ in 0..count {
            let argument = self.argument(domain)?;
            check(self, argument)?;
        }
        self.calls -= 1;
        Ok(())
    }

    fn difference(&mut self, parts: [TermId; 2]) -> Result<Difference, Stop> {
        let interpreter = &mut self.interpreter;
        let [a, b] = parts.map(|part| interpreter.settle(|this| this.normal_form(part)));
        let parts = [interpreter.export(a?)?, interpreter.export(b?)?];
        Ok(Difference { parts, faults: interpreter.faults(b?) })
    }
}

fn holds(condition: bool, parts: [TermId; 2]) -> Result<(), Halt> {
    if condition { Ok(()) } else { Err(Halt::Differ(parts)) }
}

fn kind(value: Term) -> Option<Kind> {
    Some(match value {
        Term::Ctor { .. } | Term::Numeral(_) => Kind::Data,
        Term::Float(_) => Kind::Float,
        Term::Lam { .. } => Kind::Function,
        Term::Cast { .. } => Kind::Injection,
        Term::Refl { .. } => Kind::Proof,
        _ => Head::of(value).map(|_| Kind::Type)?,
    })
}
