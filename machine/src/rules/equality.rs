//! Proofs of equality and `J`.

use super::{Native, Need, Outcome};
use crate::eval::Next;
use crate::heap::{Header, Kind, Value, View};
use crate::machine::{Machine, Mode};

impl Machine {
    /// The header of a *plain* proof: `refl a : a == a` as it was written, which has no label.
    ///
    /// No cast has sharpened it, so wherever it arrives both endpoints are convertible with its
    /// witness, and by law 1 `J` casts nothing. Every closed proof of a static program is plain.
    pub(crate) fn plain_proof(&self) -> Header {
        Header::new(Kind::Refl, 1 + usize::from(self.mode == Mode::Checking), 0)
    }

    /// A proof of `equality`, whose `witness` has been sharpened by whoever has the `blame`.
    pub(super) fn refl(&mut self, equality: Value, witness: Value, blame: Value) -> Value {
        let label = self.label_of(blame);
        match self.mode {
            Mode::Checking => self.heap.alloc(Kind::Refl, 0, &[witness, equality, label]),
            Mode::Running => self.heap.alloc(Kind::Refl, 0, &[witness, label]),
        }
    }

    /// `value`, as a `refl` if it is `?` or `err` at an equality type.
    pub(crate) fn expand_proof(&mut self, value: Value) -> Value {
        let Some(View::Eq { ty, left, right }) = self.type_of_blank(value) else { return value };
        let [equality, blame] = self.heap.first(value);
        let witness = match self.heap.kind(value) {
            Kind::Unknown => self.delay_composition(ty, left, right, blame), // PropEqUnk
            _ => self.delay(Native::Err, [ty, blame]),                       // PropEqErr
        };
        self.refl(equality, witness, blame)
    }

    /// RedJ
    pub(super) fn transport(&mut self, [equality, motive, base, proof]: [Value; 4]) -> Outcome {
        let proof = self.whnf(proof)?;
        if self.heap.is_neutral(proof) {
            return self.answer(Kind::StuckJ, 0, &[equality, motive, base, proof]);
        }
        if self.heap.header(proof) == self.plain_proof() {
            return Ok(Next::Enter(base));
        }
        let View::Eq { left, right, .. } = self.heap.view(self.whnf(equality)?) else {
            return Err(Need::IllTyped);
        };
        let proof = self.expand_proof(proof);
        let View::Refl { witness } = self.heap.view(proof) else { return Err(Need::IllTyped) };
        let fields = self.heap.fields(proof);
        let label = fields[fields.len() - 1];
        let [from, middle, to] =
            [left, witness, right].map(|index| self.delay_application(motive, index));
        let halfway = self.delay_cast(from, middle, base, label);
        Ok(self.jump(Native::Cast, [middle, to, halfway, label]))
    }
}
