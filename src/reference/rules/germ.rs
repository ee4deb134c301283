//! Germs, and casts into the unknown type.

use geq_machine::{Cause, Level, Term, TermId};

use super::cast::Cast;
use super::{CANONICAL, Shape};
use crate::reference::Rule;
use crate::reference::interpreter::Interpreter;
use crate::reference::questions::{Attempt, Need};
use crate::reference::syntax::{Head, Substitution, Syntax};

impl Interpreter<'_> {
    /// A cast into the unknown type, from a type that has a head.
    pub(super) fn cast_up(&mut self, Cast { from, to, term, label }: Cast) -> Attempt<Shape> {
        let head = Head::of(self.terms[from]).ok_or(Need::IllTyped)?;
        let level = self.terms.unknown_level(to).ok_or(Need::IllTyped)?;
        if self.is_too_large(from, level)? {
            let universe = self.terms.intern(Term::Universe(level));
            let label = self.blame.failure(label, Cause::TooLarge, [from, universe]);
            return self.step(Rule::RedCastSizeErr, Term::Err { ty: to, label });
        }
        let rule = match head {
            Head::Universe(_) | Head::FloatType => return CANONICAL,
            Head::Pi => Rule::RedCastFunGerm,
            Head::Data(_) => Rule::RedCastIndGerm,
            Head::Eq => Rule::RedEqGerm,
        };
        let germ = self.germ(head, level)?;
        // A cast from a germ is a value: an injection.
        if self.found_convertible(from, germ)? {
            return CANONICAL;
        }
        let term = self.terms.cast(from, germ, term, label);
        self.step(rule, Term::Cast { from: germ, to, term, label })
    }

    /// The least precise type with this head in the universe of this level.
    fn germ(&mut self, head: Head, level: Level) -> Attempt<TermId> {
        let (signature, terms) = (self.signature, &mut self.metered());
        let unknown = terms.unknown_type(level);
        Ok(match head {
            Head::Universe(level) => terms.intern(Term::Universe(level)),
            Head::FloatType => terms.intern(Term::FloatType),
            Head::Pi => terms.intern(Term::Pi { domain: unknown, codomain: unknown }),
            Head::Eq => {
                let endpoint = terms.unknown(unknown);
                terms.intern(Term::Eq { ty: unknown, left: endpoint, right: endpoint })
            }
            Head::Data(data) => {
                let telescope = &signature[data].params;
                let mut params = Vec::new();
                while params.len() < telescope.len() {
                    let ty = terms.next_type(telescope, &[], &params)?;
                    params.push(terms.unknown(ty));
                }
                terms.data(data, &params)
            }
        })
    }

    /// The premise of RedCastSizeErr: `ty` has no germ at `level`, or is the germ of a higher one.
    fn is_too_large(&mut self, ty: TermId, level: Level) -> Attempt<bool> {
        let (head, first_part) = match self.terms[ty] {
            Term::Universe(own) => return Ok(own >= level),
            Term::Data { data, .. } => return Ok(self.signature[data].level > level),
            Term::Pi { domain, .. } => (Head::Pi, domain),
            Term::Eq { ty, .. } => (Head::Eq, ty),
            _ => return Ok(false),
        };
        let (first_part, _) = self.weak_head(first_part)?;
        match self.terms.unknown_level(first_part) {
            Some(own) if own > level => {
                let germ = self.germ(head, own)?;
                self.convertible(ty, germ)
            }
            _ => Ok(false),
        }
    }
}
