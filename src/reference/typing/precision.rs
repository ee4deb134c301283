//! Precision modulo conversion.
//!
//! The paper's relation may step either term forwards, and the less precise one backwards, so it
//! cannot be decided. This searches for a derivation among weak-head forms. It answers that there
//! is none only for values that have no computation left that a step backwards could relate.
//!
//! Throughout, the type of the left term is as precise as that of the right. That discharges the
//! premises about types that GenUnk, GenErr, CastL and CastR have for their conclusions.

use geq_machine::{Label, Term, TermId};

use super::context::Context;
use super::{Checker, Judgement};
use crate::reference::rules::Value;
use crate::reference::syntax::{Substitution, Syntax, is_numeral};
use crate::syntax::with_stack;

/// How many pairs of terms one search may look at. It bounds the depth of the search too.
const MOST_PAIRS: u32 = 10_000;

/// Whether one term is as precise as another. `min` is "and", and `max` is "or".
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Precision {
    Fails,
    Undecided,
    Holds,
}

/// A term with its context. The two sides of a precision have one each.
#[derive(Clone, Copy)]
struct Side {
    context: Context,
    term: TermId,
}

impl Side {
    fn with(self, term: TermId) -> Side {
        Side { term, ..self }
    }
}

struct Search<'c, 'a> {
    checker: &'c mut Checker<'a>,
    pairs_left: u32,
}

impl Checker<'_> {
    /// Whether `precise` is as precise as `other`, which has the same type.
    pub(super) fn precision(
        &mut self,
        context: Context,
        precise: TermId,
        other: TermId,
    ) -> Judgement<Precision> {
        let [left, right] = [precise, other].map(|term| Side { context, term });
        Search { checker: self, pairs_left: MOST_PAIRS }.precision(left, right)
    }
}

impl Search<'_, '_> {
    fn precision(&mut self, left: Side, right: Side) -> Judgement<Precision> {
        if left.term == right.term {
            return Ok(Precision::Holds);
        }
        if self.pairs_left == 0 {
            return Ok(Precision::Undecided);
        }
        self.pairs_left -= 1;
        self.checker.turn()?;
        with_stack(|| self.reduce_and_compare(left, right))
    }

    /// PrecModStepL, PrecModStepR, PrecModStruct.
    fn reduce_and_compare(&mut self, left: Side, right: Side) -> Judgement<Precision> {
        let (b, b_value) = self.checker.weak_head(right.term)?;
        if let Term::Unknown { .. } = self.checker.terms()[b] {
            return self.below_unknown(left, b);
        }
        let (a, a_value) = self.checker.weak_head(left.term)?;
        let verdict = self.compare_values(left.with(a), right.with(b))?;
        // With a stuck computation on either side, some term that reduces to it may be related.
        let is_stuck = |value, term| value == Value::Neutral && !matches!(term, Term::Var(_));
        let terms = self.checker.terms();
        if is_stuck(a_value, terms[a]) || is_stuck(b_value, terms[b]) {
            Ok(verdict.max(Precision::Undecided))
        } else {
            Ok(verdict)
        }
    }

    /// GenUnk, and for a type GenUnkUniv: the unknown type is above those that live no higher.
    fn below_unknown(&mut self, left: Side, unknown: TermId) -> Judgement<Precision> {
        let Some(level) = self.checker.terms().unknown_level(unknown) else {
            return Ok(Precision::Holds);
        };
        let (ty, _) = self.checker.weak_head(left.term)?;
        let root = self.checker.terms()[ty];
        Ok(match root {
            Term::Err { .. } => Precision::Holds,
            _ if self.checker.universe_of(left.context, ty)? <= level => Precision::Holds,
            Term::Universe(_) | Term::Data { .. } | Term::Unknown { .. } => Precision::Fails,
            // Its level may be that of an annotation, and fall as its parts reduce.
            _ => Precision::Undecided,
        })
    }

    fn compare_values(&mut self, left: Side, right: Side) -> Judgement<Precision> {
        let interpreter = &mut self.checker.interpreter;
        let (a, b) = (interpreter.terms[left.term], interpreter.terms[right.term]);
        let has_function = [left, right].iter().any(|side| interpreter.is_function(side.term));
        match (a, b) {
            _ if left.term == right.term => Ok(Precision::Holds),
            // GenErr
            (Term::Err { .. }, _) => Ok(Precision::Holds),
            _ if is_numeral(a) && is_numeral(b) => Ok(Precision::Fails),
            // DiagComp, with law 2 to make as many copies of the left as are needed.
            (_, Term::Compose { left: first, right: second, .. }) => {
                self.all(&[(left, right.with(first)), (left, right.with(second))])
            }
            // PrecCompL, PrecCompR
            (Term::Compose { left: first, right: second, .. }, _) => {
                let verdict = self.precision(left.with(first), right)?;
                self.or(verdict, |this| this.precision(left.with(second), right))
            }
            // PrecModStepBack: `?` is above any proof, and PropEqUnk takes it to a `refl`.
            (Term::Var(_), Term::Refl { .. }) => {
                let ty = self.type_of(left)?.term;
                let unknown = self.checker.terms().unknown(ty);
                Ok(self.precision(left.with(unknown), right)?.max(Precision::Undecided))
            }
            _ => {
                let verdict = match has_function {
                    true => self.pointwise(left, right)?,
                    false => self.diagonal(left, right)?,
                };
                let verdict = self.or(verdict, |this| this.failed_proof(left, right))?;
                let verdict = self.or(verdict, |this| this.cast_left(left, right))?;
                self.or(verdict, |this| this.cast_right(left, right))
            }
        }
    }

    /// DiagAbs and GenErrLam, up to eta.
    fn pointwise(&mut self, left: Side, right: Side) -> Judgement<Precision> {
        match (self.applied(left)?, self.applied(right)?) {
            (Some(left), Some(right)) => self.precision(left, right),
            _ => Ok(Precision::Fails),
        }
    }

    /// The body of the eta-expansion of a term, if its type is a function type.
    fn applied(&mut self, side: Side) -> Judgement<Option<Side>> {
        let ty = self.type_of(side)?.term;
        let (ty, _) = self.checker.weak_head(ty)?;
        let Term::Pi { domain, .. } = self.checker.terms()[ty] else { return Ok(None) };
        let term = self.checker.terms().applied_to_variable(side.term)?;
        Ok(Some(Side { context: self.checker.contexts.bind(side.context, domain), term }))
    }

    /// DiagVar, DiagUniv, DiagProd, DiagInd, DiagCons, DiagEq, DiagRefl, DiagApp, DiagFix, DiagJ
    /// and DiagCast: the same former, and related parts.
    fn diagonal(&mut self, left: Side, right: Side) -> Judgement<Precision> {
        let Some(parts) = self.checker.interpreter.corresponding_parts(left.term, right.term)
        else {
            return Ok(Precision::Fails);
        };
        let mut pairs = Vec::new();
        for (position, (a, b)) in parts.into_iter().enumerate() {
            let [left, right] = [(left, a), (right, b)].map(|(whole, term)| {
                let context = self.checker.context_of_part(whole.context, whole.term, position);
                context.map(|context| Side { context, term })
            });
            pairs.push((left?, right?));
        }
        self.all(&pairs)
    }

    /// What GenErrLam is for functions, which the paper lacks for proofs. PropEqErr takes `err` to
    /// `refl err`, and that has to stay as precise as a neutral proof.
    fn failed_proof(&mut self, left: Side, right: Side) -> Judgement<Precision> {
        let mut terms = self.checker.terms();
        match (terms[left.term], terms[right.term]) {
            (Term::Refl { equality, .. }, other) if !matches!(other, Term::Refl { .. }) => {
                let error = terms.intern(Term::Err { ty: equality, label: Label::NONE });
                self.precision(left, left.with(error))
            }
            _ => Ok(Precision::Fails),
        }
    }

    /// CastL
    fn cast_left(&mut self, left: Side, right: Side) -> Judgement<Precision> {
        let Term::Cast { from, term, .. } = self.checker.terms()[left.term] else {
            return Ok(Precision::Fails);
        };
        let right_type = self.type_of(right)?;
        self.all(&[(left.with(from), right_type), (left.with(term), right)])
    }

    /// CastR
    fn cast_right(&mut self, left: Side, right: Side) -> Judgement<Precision> {
        let Term::Cast { from, term, .. } = self.checker.terms()[right.term] else {
            return Ok(Precision::Fails);
        };
        let left_type = self.type_of(left)?;
        self.all(&[(left_type, right.with(from)), (left, right.with(term))])
    }

    fn type_of(&mut self, side: Side) -> Judgement<Side> {
        Ok(side.with(self.checker.synthesise(side.context, side.term)?))
    }

    /// Each pair in turn. The types of later pairs are related only if the earlier pairs are, so
    /// this stops at the first that is not known to be.
    fn all(&mut self, pairs: &[(Side, Side)]) -> Judgement<Precision> {
        for &(left, right) in pairs {
            let verdict = self.precision(left, right)?;
            if verdict != Precision::Holds {
                return Ok(verdict);
            }
        }
        Ok(Precision::Holds)
    }

    fn or(
        &mut self,
        verdict: Precision,
        otherwise: impl FnOnce(&mut Self) -> Judgement<Precision>,
    ) -> Judgement<Precision> {
        if verdict == Precision::Holds { Ok(verdict) } else { Ok(verdict.max(otherwise(self)?)) }
    }
}
