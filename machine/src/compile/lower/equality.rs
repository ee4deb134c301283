//! `refl` and `J`.

use super::builder::{Builder, Known};
use super::cases::{self, Position};
use super::guard::{self, Guard};
use super::{calls, constants};
use crate::code::{Rule, Slot};
use crate::compile::ir::{Call, End};
use crate::compile::lower;
use crate::heap::Kind;
use crate::switches::Switch;
use crate::term::{Label, Term, TermId};

pub(super) fn proof(b: &mut Builder, equality: TermId, witness: TermId) -> Slot {
    let mut fields = lower::all_delayed(b, &[witness]);
    if b.code().mode().keeps_types() {
        fields.push(lower::delayed(b, equality));
    }
    if !b.terms().is_plain_proof(equality, witness) {
        fields.push(b.label(Label::NONE));
    }
    b.alloc(Kind::Refl, 0, fields)
}

/// RedJ. On a [plain proof](crate::Mode::plain_proof) it is just its base.
pub(super) fn transport(b: &mut Builder, term: TermId, at: Position) -> End {
    let Term::J { base, proof, .. } = b.terms()[term] else { return End::IllTyped };
    if !Switch::PlainProofs.is_on() {
        let proof = lower::needed(b, proof);
        return general(b, term, proof, at);
    }
    let source = b.terms().source_of_proof(proof);
    if b.terms().is_plain_refl(source) {
        return cases::result(b, base, at);
    }
    // Any other would be evaluated again, as a part of the whole proof.
    let tested = if constants::is_atom(b, source) { source } else { proof };
    let slot = lower::needed(b, tested);
    if let Some(Known::PlainProof) = b.known(slot) {
        return cases::result(b, base, at);
    }
    let plain = b.case(b.code().mode().plain_proof(), 0, |b, _| {
        b.learn(slot, Known::PlainProof);
        cases::result(b, base, at)
    });
    b.branch_or(slot, vec![plain], |b| {
        b.aside(|b| {
            let proof = if tested == proof { slot } else { lower::needed(b, proof) };
            general(b, term, proof, at)
        })
    })
}

/// The `J` of `term`, on any `proof`.
fn general(b: &mut Builder, term: TermId, proof: Slot, at: Position) -> End {
    let Term::J { equality, motive, base, .. } = b.terms()[term] else { return End::IllTyped };
    let Term::Eq { ty: domain, .. } = b.terms()[equality] else { return End::IllTyped };
    let by_rule = |b: &mut Builder| {
        let motive = b.terms_mut().intern(Term::Lam { domain, body: motive });
        let mut arguments = lower::all_delayed(b, &[equality, motive, base]);
        arguments.push(proof);
        calls::then_applied(b, Call::rule(Rule::J, arguments), at.pending)
    };
    if let Guard::None = at.guard {
        return by_rule(b);
    }
    let is_stuck = guard::is_neutral(b, proof);
    guard::unless(b, is_stuck, at.guard, |b| match at.guard {
        Guard::Probe => probe(b, term, at).map_or(End::IllTyped, End::Call),
        // Its casts wait for the result of the base, so a probe goes first.
        _ if cases::has_test(b, base, at.pending.len()) => {
            let Some(probe) = probe(b, term, at) else { return End::IllTyped };
            guard::unless(b, probe, at.guard, by_rule)
        }
        _ => by_rule(b),
    })
}

/// The probe of the base of the `J` `term`. That takes the pending arguments at the types which the motive
/// has on the left, so they are cast from those on the right.
fn probe(b: &mut Builder, term: TermId, at: Position) -> Option<Call> {
    let Term::J { equality, motive, base, .. } = b.terms()[term] else { return None };
    let Term::Eq { left, right, .. } = b.terms()[equality] else { return None };
    let function = b.within_limits(|compiler| {
        let terms = &mut compiler.terms();
        let (mut given, mut domains) = (terms.instantiate(motive, &[right])?, Vec::new());
        while domains.len() < at.pending.len()
            && let Term::Pi { domain, codomain } = terms[given]
        {
            domains.push(domain);
            given = codomain;
        }
        let (count, wanted) = (domains.len() as u32, terms.instantiate(motive, &[left])?);
        let (mut wanted, mut body) = (terms.shift(wanted, count)?, terms.shift(base, count)?);
        for (&from, index) in domains.iter().zip((0..count).rev()) {
            let mut argument = terms.var(index);
            if let Term::Pi { domain: to, codomain } = terms[wanted] {
                let from = terms.shift(from, index + 1)?;
                argument =
                    terms.intern(Term::Cast { from, to, term: argument, label: Label::NONE });
                wanted = terms.instantiate(codomain, &[argument])?;
            }
            body = terms.apply(body, &[argument]);
        }
        Ok(domains.into_iter().rfold(body, |body, domain| terms.intern(Term::Lam { domain, body })))
    })?;
    Some(cases::subtree_call(b, function, Position { guard: Guard::Probe, ..at }))
}
