//! The two laws beyond the paper. The literal interpreter never comes here.

use geq_machine::{Term, TermId};

use super::cast::Cast;
use super::compose::Composition;
use super::{NEUTRAL, Shape, Value};
use crate::reference::Rule;
use crate::reference::interpreter::Interpreter;
use crate::reference::questions::Attempt;
use crate::reference::syntax::Syntax;

impl Interpreter<'_> {
    /// Law 1: a cast between convertible types is the identity. It comes before every other rule.
    ///
    /// Comparing the types may diverge where the cast would not, so it is only tried for a while.
    /// A cast is stuck, though, only if its types really are not convertible.
    pub(super) fn cast_with_law(&mut self, cast: Cast) -> Attempt<Shape> {
        let Cast { from, to, term, .. } = cast;
        let identity = Ok(Shape::Redex(Rule::LawCastId, term));
        if from != to {
            self.value(from)?;
            self.value(to)?;
        }
        if self.found_convertible(from, to)? {
            return identity;
        }
        match self.literal_cast(cast)? {
            Shape::Value(Value::Neutral) if self.convertible(from, to)? => identity,
            shape => Ok(shape),
        }
    }

    /// Law 2, on a composition of two values of which one is neutral. It is stuck once it has the
    /// form `(v & n1) & n2 …`, where only `v` may be canonical and no operand comes twice.
    pub(super) fn compose_with_law(&mut self, composition: Composition) -> Attempt<Shape> {
        let Composition { ty, left, right, label } = composition;
        let nest = |this: &mut Self, rule, first: TermId, second: TermId, last: TermId| {
            let left = this.terms.compose(ty, first, second, label);
            this.step(rule, Term::Compose { ty, left, right: last, label })
        };
        match (self.terms[left], self.terms[right], self.value(right)?) {
            (_, Term::Compose { left: second, right: last, .. }, _) => {
                nest(self, Rule::LawCompAssoc, left, second, last)
            }
            (_, _, Value::Neutral) => {
                for operand in self.terms.operands(left) {
                    if self.convertible(operand, right)? {
                        return Ok(Shape::Redex(Rule::LawCompIdem, left));
                    }
                }
                NEUTRAL
            }
            (Term::Compose { left: first, right: last, .. }, ..) => {
                nest(self, Rule::LawCompComm, first, right, last)
            }
            _ => {
                self.step(Rule::LawCompComm, Term::Compose { ty, left: right, right: left, label })
            }
        }
    }
}
