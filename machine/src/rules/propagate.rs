//! `?` and `err`, and what eliminating them does.

use super::{Native, Need, Outcome};
use crate::code::{Source, UnitId};
use crate::eval::Next;
use crate::heap::{Kind, Value, View};
use crate::limits::Stop;
use crate::machine::Machine;
use crate::term::{CtorId, Index, Term, TermId};

/// A branch of a match, or its motive.
#[derive(Clone, Copy)]
pub(crate) struct MatchPart {
    pub(crate) ctor: Option<CtorId>,
    pub(crate) binders: u32,
    pub(crate) body: TermId,
}

impl Machine {
    pub(super) fn unknown(&mut self, [ty, label]: [Value; 2]) -> Outcome {
        let ty = self.whnf(ty)?;
        match self.heap.view(ty) {
            View::Err { fault, .. } => self.answer(Kind::Err, 0, &[ty, fault]),
            _ => self.answer(Kind::Unknown, 0, &[ty, label]),
        }
    }

    pub(super) fn error(&mut self, [ty, fault]: [Value; 2]) -> Outcome {
        let ty = self.whnf(ty)?;
        self.answer(Kind::Err, 0, &[ty, fault])
    }

    /// Goes on with `?` or `err` at `ty`, whichever of them `original` is.
    pub(super) fn propagate(&mut self, original: Value, ty: Value) -> Outcome {
        match self.heap.view(original) {
            View::Unknown { label, .. } => Ok(self.jump(Native::Unknown, [ty, label])),
            View::Err { fault, .. } => Ok(self.jump(Native::Err, [ty, fault])),
            _ => Err(Need::IllTyped),
        }
    }

    /// The type of `value`, if it is `?` or `err`.
    pub(crate) fn type_of_blank(&self, value: Value) -> Option<View> {
        match self.heap.view(value) {
            View::Unknown { ty, .. } | View::Err { ty, .. } => Some(self.heap.view(ty)),
            _ => None,
        }
    }

    /// RedPropFunUnk and RedPropFunErr, then Redβ.
    pub(super) fn propagate_application(&mut self, [function, argument]: [Value; 2]) -> Outcome {
        let Some(View::Pi { codomain, .. }) = self.type_of_blank(function) else {
            return Err(Need::IllTyped);
        };
        let ty = self.codomain_at(codomain, argument);
        self.propagate(function, ty)
    }

    /// RedPropMatchUnk and RedPropMatchErr, or a stuck match.
    pub(super) fn unmatched(&mut self, [scrutinee, eliminator, stuck_call]: [Value; 3]) -> Outcome {
        if !self.heap.is_neutral(scrutinee) {
            let motive = self.eliminator_parts(eliminator)[0];
            let ty = self.suspend_within(eliminator, motive.body, &[scrutinee])?;
            self.propagate(scrutinee, ty)
        } else if stuck_call == Value::NONE {
            self.answer(Kind::StuckMatch, 0, &[scrutinee, eliminator])
        } else {
            Ok(Next::Return(stuck_call))
        }
    }

    pub(super) fn guard(&mut self, [scrutinee, body, stuck_call]: [Value; 3]) -> Outcome {
        Ok(Next::Enter(if self.heap.is_neutral(self.whnf(scrutinee)?) { stuck_call } else { body }))
    }

    /// The motive, and then the branches, of the match that `eliminator` is a closure of.
    pub(crate) fn eliminator_parts(&self, eliminator: Value) -> Vec<MatchPart> {
        let terms = &self.program.terms;
        let Source::Eliminator(term) =
            self.code.unit(UnitId(self.heap.header(eliminator).id())).source
        else {
            unreachable!("a match is compiled with a closure of its own eliminator")
        };
        let part = |&(child, binders): &(TermId, u32)| match terms[child] {
            Term::Branch { ctor, fields, body } => {
                MatchPart { ctor: Some(ctor), binders: 1 + fields, body }
            }
            _ => MatchPart { ctor: None, binders, body: child },
        };
        terms.children(term)[2..].iter().map(part).collect()
    }

    /// The value of a `part` of the term of `closure`, with values for the variables `bound` on the
    /// way to it, outermost first.
    pub(crate) fn suspend_within(
        &mut self,
        closure: Value,
        part: TermId,
        bound: &[Value],
    ) -> Result<Value, Stop> {
        let unit = UnitId(self.heap.header(closure).id());
        self.suspend(part, |machine, Index(index)| match index.checked_sub(bound.len() as u32) {
            None => Some(bound[bound.len() - 1 - index as usize]),
            Some(outer) => {
                let position =
                    machine.code.unit(unit).variables.binary_search(&Index(outer)).ok()?;
                Some(machine.heap.fields(closure)[position])
            }
        })
    }
}
