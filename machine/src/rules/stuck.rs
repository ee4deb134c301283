//! Law 2: a stuck composition is a set of neutrals, with at most one other operand.

use super::{Native, Outcome, Relation, Verdict};
use crate::eval::Next;
use crate::heap::{Kind, Value, Values};
use crate::machine::Machine;

impl Machine {
    /// Composes two evaluated operands, of which at least one is neutral and neither is `?` or `err`.
    pub(super) fn compose_stuck(&mut self, [ty, a, b, blame]: [Value; 4]) -> Outcome {
        let [(first, kept), (second, candidates)] = [a, b].map(|operand| {
            let operands = self.heap.operands(operand);
            let other = Some(operands[0]).filter(|&first| !self.heap.is_neutral(first));
            (other, self.heap.alloc(Kind::Choice, 0, &operands[usize::from(other.is_some())..]))
        });
        let other = match (first, second) {
            (Some(first), Some(second)) => self.delay_composition(ty, first, second, blame),
            _ => first.or(second).unwrap_or(Value::NONE),
        };
        Ok(self.jump(Native::GatherStuck, [ty, other, kept, candidates, self.label_of(blame)]))
    }

    /// Adds to the neutrals that are `kept` each of the `candidates` that is not among them.
    pub(super) fn gather_stuck(
        &mut self,
        operands @ [ty, other, kept, candidates, label]: [Value; 5],
    ) -> Outcome {
        let other = (other != Value::NONE).then(|| self.whnf(other)).transpose()?;
        if let Some(error) = other.filter(|&other| self.heap.kind(other) == Kind::Err) {
            return Ok(Next::Return(error));
        }
        if let Some(&candidate) = self.heap.fields(candidates).first() {
            self.afterwards(Native::GatherUnlessPresent, operands);
            return Ok(self.jump(Native::Compare, [candidate, kept, Relation::CONVERSION.into()]));
        }
        let all: Values = other.into_iter().chain(self.heap.fields(kept).iter().copied()).collect();
        let nested = all[1..].iter().fold(all[0], |left, &right| {
            self.heap.alloc(Kind::StuckCompose, 0, &[ty, left, right, label])
        });
        Ok(Next::Return(nested))
    }

    pub(super) fn gather_unless_present(
        &mut self,
        [ty, other, kept, candidates, label]: [Value; 5],
        verdict: Verdict,
    ) -> Outcome {
        let (mut kept, mut candidates) = (
            Values::from_slice(self.heap.fields(kept)),
            Values::from_slice(self.heap.fields(candidates)),
        );
        let candidate = candidates.remove(0);
        if !verdict.holds() {
            kept.push(candidate);
        }
        let [kept, candidates] =
            [kept, candidates].map(|neutrals| self.heap.alloc(Kind::Choice, 0, &neutrals));
        Ok(self.jump(Native::GatherStuck, [ty, other, kept, candidates, label]))
    }
}
