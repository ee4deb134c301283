//! Proofs of equality and `J`.

use rustc_hash::FxHashSet;

use super::{Native, Need, Outcome};
use crate::eval::Next;
use crate::heap::{Kind, Value, View};
use crate::machine::{Machine, Mode};
use crate::signature::Program;
use crate::term::{Term, TermId};

/// Whether the term being normalised is static: free of `?`, `err`, `&` and casts, in all that it
/// unfolds to. Every witness is then convertible with its endpoints, so by law 1 `J` casts nothing.
#[derive(Default)]
pub(crate) struct StaticTerms {
    /// The term, until the first `J` asks about it.
    undecided: Option<TermId>,
    is_static: bool,
    known_static: FxHashSet<TermId>,
}

impl StaticTerms {
    /// Starts on the closed `term`, or with `None` on something that may be gradual.
    pub(crate) fn begin(&mut self, term: Option<TermId>) {
        (self.undecided, self.is_static) = (term, false);
    }

    fn is_static(&mut self, program: &Program) -> bool {
        if let Some(term) = self.undecided.take() {
            self.is_static = self.search(program, term);
        }
        self.is_static
    }

    fn search(&mut self, Program { terms, signature }: &Program, root: TermId) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending = vec![root];
        while let Some(term) = pending.pop() {
            match terms[term] {
                _ if self.known_static.contains(&term) || !seen.insert(term) => {}
                Term::Unknown { .. }
                | Term::Err { .. }
                | Term::Cast { .. }
                | Term::Compose { .. } => return false,
                Term::Global(def) => pending.push(signature[def].body),
                node => terms.for_each_child(node, |child, _| pending.push(child)),
            }
        }
        self.known_static.extend(seen);
        true
    }
}

impl Machine {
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
        if self.static_terms.is_static(&self.program) {
            return Ok(Next::Enter(base));
        }
        let View::Eq { left, right, .. } = self.heap.view(self.whnf(equality)?) else {
            return Err(Need::IllTyped);
        };
        let proof = self.expand_proof(proof);
        let View::Refl { witness } = self.heap.view(proof) else { return Err(Need::IllTyped) };
        // A `refl` that was written has no label, and needs none: these casts are then identities.
        let label = self
            .heap
            .fields(proof)
            .last()
            .copied()
            .filter(|last| last.is_immediate())
            .unwrap_or(Value::NONE);
        let [from, middle, to] =
            [left, witness, right].map(|index| self.delay_application(motive, index));
        let halfway = self.delay_cast(from, middle, base, label);
        Ok(self.jump(Native::Cast, [middle, to, halfway, label]))
    }
}
