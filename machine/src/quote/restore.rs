//! Gives a normal form the fields that index erasure has kept out of its values.

use num_bigint::BigUint;
use smallvec::{SmallVec, smallvec};

use super::numbers::{number, numeral};
use crate::term::{CtorId, Index, Origin, Program, Source, Term, TermId, Terms};

type Fields = SmallVec<[TermId; 8]>;

/// The constructor of `origin`, in the arena `terms`, from the normal forms of the fields that were `kept`.
pub(super) fn restored(
    program: &Program,
    terms: &mut Terms,
    origin: &Origin,
    kept: &[TermId],
) -> Option<TermId> {
    let types = &program.signature[origin.ctor].fields;
    let (mut fields, mut kept): (Fields, _) = (smallvec![TermId::ERASED; types.len()], kept.iter());
    for (position, &source) in origin.sources.iter().enumerate().rev() {
        match source {
            Source::Kept => fields[position] = *kept.next_back()?,
            Source::Index { field, param } => {
                fields[position] = index(program, terms, fields[field], param)?;
            }
            Source::Proof(_) => {}
        }
    }
    for (position, &source) in origin.sources.iter().enumerate() {
        if let Source::Proof(pattern) = source {
            let witness = instance(program, terms, pattern, &fields[..position])?;
            fields[position] = terms.intern(Term::Refl { equality: TermId::ERASED, witness });
        }
    }
    Some(terms.ctor(origin.ctor, TermId::ERASED, &fields))
}

/// The parameter at this position in the type of `value`.
fn index(program: &Program, terms: &Terms, value: TermId, param: usize) -> Option<TermId> {
    let Term::Ctor { ctor, fields, .. } = terms[value] else { return None };
    match terms[terms[fields][program.proof_of_index(ctor, param)?]] {
        Term::Refl { witness, .. } => Some(witness),
        _ => None,
    }
}

/// The normal form of the program's small `pattern`, with `fields` for its variables.
fn instance(
    program: &Program,
    terms: &mut Terms,
    pattern: TermId,
    fields: &[TermId],
) -> Option<TermId> {
    match program.terms[pattern] {
        Term::Var(Index(index)) => fields.iter().rev().nth(index as usize).copied(),
        Term::Ctor { ctor: CtorId::ZERO, .. } => Some(terms.intern(Term::Numeral(0))),
        Term::Ctor { ctor: CtorId::SUC, fields: own, .. } => {
            let before = instance(program, terms, program.terms[own][0], fields)?;
            Some(match terms[before] {
                Term::Numeral(it) if it < u64::MAX => terms.intern(Term::Numeral(it + 1)),
                _ => numeral(terms, &(number(terms, before)? + BigUint::from(1_u8))),
            })
        }
        Term::Ctor { ctor, fields: own, .. } => {
            let parts = program.terms[own].iter().map(|&it| instance(program, terms, it, fields));
            let parts: Fields = parts.collect::<Option<_>>()?;
            Some(terms.ctor(ctor, TermId::ERASED, &parts))
        }
        numeral @ Term::Numeral(_) => Some(terms.intern(numeral)),
        _ => None,
    }
}
