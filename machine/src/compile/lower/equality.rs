//! `refl` and `J`.

use super::builder::Builder;
use crate::code::{Rule, Slot};
use crate::compile::ir::{Call, End};
use crate::compile::lower;
use crate::heap::{Kind, Mode};
use crate::switches::Switch;
use crate::term::{Label, Term, TermId};

pub(super) fn proof(b: &mut Builder, equality: TermId, witness: TermId) -> Slot {
    let mut fields = lower::all_delayed(b, &[witness]);
    if b.code().mode() == Mode::Checking {
        fields.push(lower::delayed(b, equality));
    }
    if !b.terms().is_plain_proof(equality, witness) {
        fields.push(b.label(Label::NONE));
    }
    b.alloc(Kind::Refl, 0, fields)
}

/// RedJ. On a [plain proof](Mode::plain_proof) it is just its base.
pub(super) fn transport(
    b: &mut Builder,
    equality: TermId,
    motive: TermId,
    base: TermId,
    proof: TermId,
) -> End {
    let Term::Eq { ty: domain, .. } = b.terms()[equality] else { return End::IllTyped };
    let motive = b.terms_mut().intern(Term::Lam { domain, body: motive });
    let proof = lower::needed(b, proof);
    let plain = b.case(b.code().mode().plain_proof(), 0, |b, _| lower::result(b, base));
    b.branch(proof, Vec::from_iter(Switch::PlainProofs.is_on().then_some(plain)), |b| {
        let mut arguments = lower::all_delayed(b, &[equality, motive, base]);
        arguments.push(proof);
        Call::rule(Rule::J, arguments)
    })
}
