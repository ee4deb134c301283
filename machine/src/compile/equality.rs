//! `refl` and `J`.

use super::block::{Call, End};
use super::translate::Translator;
use crate::code::Slot;
use crate::heap::Kind;
use crate::machine::Mode;
use crate::rules::Native;
use crate::term::{Label, Term, TermId};

impl Translator<'_> {
    pub(super) fn proof(&mut self, equality: TermId, witness: TermId) -> Slot {
        let mut fields = self.all_delayed(&[witness]);
        if self.machine.mode == Mode::Checking {
            fields.push(self.delayed(equality));
        }
        let is_plain = matches!(self.terms()[equality],
            Term::Eq { left, right, .. } if left == witness && right == witness);
        if !is_plain {
            fields.push(self.immediate(Label::NONE.into()));
        }
        self.alloc(Kind::Refl, 0, fields)
    }

    /// RedJ. On a [plain proof](crate::Machine::plain_proof) it is just its base.
    pub(super) fn transport(
        &mut self,
        equality: TermId,
        motive: TermId,
        base: TermId,
        proof: TermId,
    ) -> End {
        let Term::Eq { ty: domain, .. } = self.terms()[equality] else { return End::IllTyped };
        let motive = self.terms_mut().intern(Term::Lam { domain, body: motive });
        let proof = self.needed(proof);
        let plain = self.case(self.machine.plain_proof(), 0, |this, _| this.result(base));
        self.branch(proof, vec![plain], |this| {
            let mut arguments = this.all_delayed(&[equality, motive, base]);
            arguments.push(proof);
            Call::native(Native::J, arguments)
        })
    }
}
