//! Casts, in the order in which their rules are tried.

use super::telescope::Owner;
use super::{Native, Need, Outcome, Relation, Verdict};
use crate::code::{Germ, Head};
use crate::eval::Next;
use crate::heap::{Kind, Question, Value, Values, View};
use crate::machine::Machine;
use crate::normal_form::Cause;
use crate::term::{CtorId, Level};

impl Machine {
    /// A cast, unevaluated.
    #[inline]
    pub(super) fn delay_cast(
        &mut self,
        from: Value,
        to: Value,
        value: Value,
        label: Value,
    ) -> Value {
        if self.glance(from, to) == Some(true) {
            value
        } else {
            self.delay(Native::Cast, [from, to, value, label])
        }
    }

    /// Law 1: a cast between convertible types is the identity. It subsumes RedCastType.
    pub(super) fn cast(&mut self, [from, to, value, label]: [Value; 4]) -> Outcome {
        if self.heap.identical(from, to) {
            return Ok(Next::Enter(value));
        }
        let (from, to) = (self.whnf(from)?, self.whnf(to)?);
        let cast = [from, to, value, label];
        match self.glance(from, to) {
            Some(true) => Ok(Next::Enter(value)),
            Some(false) => self.cast_without_law(cast),
            None => {
                self.afterwards(Native::CastAfterLaw, cast);
                // The types may hold terms that diverge, and that the other rules never look at.
                if !self.heap.is_neutral(from) {
                    self.begin_speculation();
                }
                Ok(self.jump(Native::Compare, [from, to, Relation::CONVERSION.into()]))
            }
        }
    }

    pub(super) fn cast_after_law(
        &mut self,
        cast @ [_, _, value, _]: [Value; 4],
        verdict: Verdict,
    ) -> Outcome {
        self.end_speculation();
        Ok(match verdict {
            Verdict::Holds | Verdict::HoldsLoosely => Next::Enter(value),
            Verdict::Fails => self.jump(Native::CastWithoutLaw, cast),
            Verdict::Undecided => self.jump(Native::CastUndecided, cast),
        })
    }

    /// The types took too long to compare. That matters only if the cast would be stuck.
    pub(super) fn cast_undecided(&mut self, cast @ [from, to, value, _]: [Value; 4]) -> Outcome {
        if !self.heap.is_neutral(self.whnf(value)?) {
            return self.cast_without_law(cast);
        }
        self.afterwards(Native::CastAfterLaw, cast);
        Ok(self.jump(Native::Compare, [from, to, Relation::CONVERSION.into()]))
    }

    /// The paper's rules, for evaluated types.
    pub(super) fn cast_without_law(
        &mut self,
        cast @ [from, to, value, label]: [Value; 4],
    ) -> Outcome {
        match (self.heap.view(from), self.heap.view(to)) {
            // RedCastDomErr, RedCastCodomErr
            (View::Err { fault, .. }, _) | (_, View::Err { fault, .. }) => {
                Ok(self.jump(Native::Err, [to, fault]))
            }
            (View::Unknown { .. }, _) => self.cast_from_unknown(cast),
            _ if self.heap.is_neutral(from) || self.heap.is_neutral(to) => {
                self.answer(Kind::StuckCast, 0, &cast)
            }
            (_, View::Unknown { .. }) => self.cast_to_unknown(cast),
            (source, target) if head(source)? != head(target)? => {
                self.fail(to, label, Cause::Cast, [from, to])
            } // RedCastHeadErr
            (source, target) => {
                let value = self.whnf(value)?;
                if self.heap.is_neutral(value) {
                    return self.answer(Kind::StuckCast, 0, &[from, to, value, label]);
                }
                self.cast_within_head([source, target], [from, to, value, label])
            }
        }
    }

    fn cast_from_unknown(&mut self, [from, to, value, label]: [Value; 4]) -> Outcome {
        let value = self.whnf(value)?;
        match self.heap.view(value) {
            // RedCastUpDown
            View::Injection { germ, payload } => {
                Ok(self.jump(Native::Cast, [self.germ_type(germ), to, payload, label]))
            }
            _ if self.heap.is_neutral(value) => {
                self.answer(Kind::StuckCast, 0, &[from, to, value, label])
            }
            // RedPropCastDownUnk, RedPropCastDownErr
            _ => self.propagate(value, to),
        }
    }

    fn cast_to_unknown(&mut self, cast @ [from, to, ..]: [Value; 4]) -> Outcome {
        let germ = self.germ_of_cast(from, to)?;
        if !self.germ_exists(germ) {
            return self.too_large(cast);
        }
        // Of function and equality types, only the germs of higher levels are too large.
        if let View::Pi { domain: part, .. } | View::Eq { ty: part, .. } = self.heap.view(from)
            && let Some(level) =
                self.heap.unknown_level(self.whnf(part)?).filter(|&level| level > germ.level)
        {
            let higher = self.germ_id(Germ { level, ..germ })?;
            self.afterwards(Native::InjectUnlessGerm, cast);
            return Ok(self.jump(
                Native::Compare,
                [from, self.germ_type(higher), Relation::CONVERSION.into()],
            ));
        }
        self.inject(germ, cast)
    }

    pub(super) fn inject_unless_germ(
        &mut self,
        cast @ [from, to, ..]: [Value; 4],
        verdict: Verdict,
    ) -> Outcome {
        if verdict.holds() {
            self.too_large(cast)
        } else {
            self.inject(self.germ_of_cast(from, to)?, cast)
        }
    }

    fn germ_of_cast(&self, from: Value, to: Value) -> Result<Germ, Need> {
        let level: Level = self.heap.unknown_level(to).ok_or(Need::IllTyped)?;
        Ok(Germ { head: head(self.heap.view(from))?, level })
    }

    /// RedCastSizeErr
    fn too_large(&mut self, [from, to, _, label]: [Value; 4]) -> Outcome {
        let [universe] = self.heap.first(to);
        self.fail(to, label, Cause::TooLarge, [from, universe])
    }

    /// RedCastFunGerm, RedCastIndGerm, RedEqGerm
    fn inject(&mut self, germ: Germ, [from, _, value, label]: [Value; 4]) -> Outcome {
        let germ = self.germ_id(germ)?;
        let payload = self.delay_cast(from, self.germ_type(germ), value, label);
        self.answer(Kind::Injection, germ.0, &[payload])
    }

    /// A cast of an evaluated value that is not neutral, between types with one head.
    fn cast_within_head(
        &mut self,
        types: [View; 2],
        cast @ [_, to, value, label]: [Value; 4],
    ) -> Outcome {
        match types {
            [View::Pi { domain: a1, codomain: b1 }, View::Pi { domain: a2, codomain: b2 }] => {
                Ok(Next::Return(self.cast_function([(a1, b1), (a2, b2)], value, label)))
            }
            // RedCastEq
            [View::Eq { ty: old, .. }, View::Eq { ty, left, right }] => {
                // Unevaluated, they would make the witness a chain of thunks that grows with each cast.
                [ty, left, right].into_iter().try_for_each(|part| self.force_if_free(part))?;
                let proof = self.expand_proof(value);
                let View::Refl { witness } = self.heap.view(proof) else {
                    return Err(Need::IllTyped);
                };
                let witness = self.delay_cast(old, ty, witness, label);
                let witness = self.delay_composition(ty, witness, left, label);
                let witness = self.delay_composition(ty, witness, right, label);
                Ok(Next::Return(self.refl(to, witness, label)))
            }
            [View::Data(data), _] => match self.heap.view(value) {
                View::Constructor(ctor) if self.program.signature[ctor].data == data => {
                    self.cast_constructor(ctor, cast)
                }
                // RedPropCastIndUnk, RedPropCastIndErr
                _ => self.propagate(value, to),
            },
            _ => Ok(Next::Return(value)),
        }
    }

    /// RedCastInd
    fn cast_constructor(&mut self, ctor: CtorId, [from, to, value, label]: [Value; 4]) -> Outcome {
        let fields = Values::from_slice(self.constructor_fields(value, ctor));
        let is_shared = fields.len() > 1 && self.heap.revisit(value);
        if is_shared && let Some(record) = self.memo.get(Question::Cast, &[value, label]) {
            let [target, result] = self.heap.first(record);
            if self.glance(target, to) == Some(true) {
                return Ok(Next::Return(result));
            }
        }
        let (mut old, mut new) =
            (Values::from_slice(self.heap.fields(from)), Values::from_slice(self.heap.fields(to)));
        let params = new.len();
        for (&entry, &field) in self.telescope(Owner::Fields(ctor))?.iter().zip(&fields) {
            let (source, target) =
                (self.entry_type(entry, from, &old)?, self.entry_type(entry, to, &new)?);
            old.push(field);
            new.push(self.delay_cast(source, target, field, label));
        }
        let result = self.construct(ctor, to, &new[params..]);
        if is_shared {
            let record = self.heap.alloc(Kind::Record, 0, &[to, result]);
            self.memo.insert(Question::Cast, &[value, label], record);
        }
        Ok(Next::Return(result))
    }
}

fn head(ty: View) -> Result<Head, Need> {
    match ty {
        View::Universe(level) => Ok(Head::Universe(level)),
        View::Pi { .. } => Ok(Head::Pi),
        View::Eq { .. } => Ok(Head::Eq),
        View::Data(data) => Ok(Head::Data(data)),
        View::FloatType => Ok(Head::Float),
        _ => Err(Need::IllTyped),
    }
}
