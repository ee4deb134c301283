//! Facts about a normal form as a tree, found in time linear in its graph.
//!
//! A term's parts come before it in the arena, so each is one pass in order, with no stack.

use geq_machine::{CtorId, Gauge, NormalForm, Signature, Stop, Term, TermId, Terms};
use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::decimal::least_digits;
use super::implicit::Omissions;
use super::numeral::{as_sucs, value};

/// How many variables, constants and constructors `form` has when it is read as a tree.
///
/// # Errors
/// The limit that it met. Sums of very long numbers can take quadratic time and memory.
pub fn size(signature: &Signature, form: &NormalForm, gauge: &mut Gauge) -> Result<BigUint, Stop> {
    let terms = &form.terms;
    let sizes = bottom_up(terms, form.root, |term, sizes: &[u64]| {
        let mut size = own_size(term);
        if let Some([count, tail]) = as_sucs(signature, terms, term) {
            return match sizes[count.position()] {
                u64::MAX => u64::MAX,
                with_zero => (with_zero - 1).saturating_add(sizes[tail.position()]),
            };
        }
        for_each_counted(terms, term, |part| size = size.saturating_add(sizes[part.position()]));
        size
    });
    match sizes[form.root.position()] {
        u64::MAX => exact_size(signature, form, &sizes, gauge),
        size => Ok(size.into()),
    }
}

/// The size of `form`, given the `sizes` of its parts up to `u64::MAX`.
fn exact_size(
    signature: &Signature,
    form: &NormalForm,
    sizes: &[u64],
    gauge: &mut Gauge,
) -> Result<BigUint, Stop> {
    let terms = &form.terms;
    let large = || terms.ids().take(sizes.len()).filter(|id| sizes[id.position()] == u64::MAX);
    // A number is dropped after its last use: to keep them all would take quadratic space.
    let mut last_use = vec![TermId::ERASED; sizes.len()];
    for id in large() {
        for_each_counted(terms, terms[id], |part| last_use[part.position()] = id);
    }
    let mut exact = FxHashMap::<TermId, BigUint>::default();
    let (bytes_of, mut bytes) = (|size: &BigUint| size.bits() as usize / 8, 0);
    for id in large() {
        let mut size = match terms[id] {
            Term::Numeral(_) | Term::Ctor { ctor: CtorId::LIMBS, .. } => value(terms, id) + 1_u8,
            term => own_size(term).into(),
        };
        for_each_counted(terms, terms[id], |part| match exact.get(&part) {
            Some(large) => size += large,
            None => size += sizes[part.position()],
        });
        if as_sucs(signature, terms, terms[id]).is_some() {
            // Neither the `add` nor the numeral's `zero` is in the chain that it stands for.
            size -= 2_u8;
        }
        for_each_counted(terms, terms[id], |part| {
            if last_use[part.position()] == id {
                bytes -= exact.remove(&part).as_ref().map_or(0, bytes_of);
            }
        });
        bytes += bytes_of(&size);
        gauge.spend(1 + bytes_of(&size) / 256, || bytes)?;
        exact.insert(id, size);
    }
    Ok(exact.remove(&form.root).unwrap_or_default())
}

/// What a node adds to the size, besides its parts.
fn own_size(term: Term) -> u64 {
    match term {
        Term::Numeral(numeral) => numeral.saturating_add(1),
        Term::Ctor { ctor: CtorId::LIMBS, .. } => u64::MAX,
        Term::App { .. }
        | Term::Lam { .. }
        | Term::Let { .. }
        | Term::Cast { .. }
        | Term::Compose { .. }
        | Term::Branch { .. }
        | Term::Erased => 0,
        _ => 1,
    }
}

/// The parts that count: all but the type of a cast, the limbs of a numeral, and the `==` that holds
/// the endpoints of a `J`.
#[inline]
fn for_each_counted(terms: &Terms, term: Term, mut visit: impl FnMut(TermId)) {
    match term {
        Term::Cast { term, .. } => visit(term),
        Term::Ctor { ctor: CtorId::LIMBS, .. } => {}
        Term::J { equality, motive, base, proof } => {
            if let Term::Eq { left, right, .. } = terms[equality] {
                [left, right].into_iter().for_each(&mut visit);
            }
            [motive, base, proof].into_iter().for_each(visit);
        }
        _ => terms.for_each_child(term, |part, _| visit(part)),
    }
}

/// How many bytes the printed leaves of the tree of `root` take at least, up to `u64::MAX`.
pub(super) fn least_bytes(terms: &Terms, root: TermId, omissions: &mut Omissions<'_>) -> u64 {
    let leaves = bottom_up(terms, root, |term, leaves: &[u64]| {
        let mut count = match term {
            Term::Ctor { ctor: CtorId::LIMBS, fields, .. } => {
                least_digits(64 * terms[fields].len().saturating_sub(1) as u64)
            }
            _ => 0,
        };
        let (left_out, mut positions) = (omissions.left_out(term), 0..);
        for_each_counted(terms, term, |part| {
            if positions.next().is_some_and(|position| !left_out.contains(&position)) {
                count = count.saturating_add(leaves[part.position()]);
            }
        });
        count.max(u64::from(term != Term::Erased))
    });
    leaves[root.position()]
}

/// Whether `form` has an `err` outside every binder, but for those of its `free` variables.
pub fn shows_error(form: &NormalForm, free: usize) -> bool {
    let terms = &form.terms;
    let shows = bottom_up(terms, form.root, |term, shows: &[bool]| {
        let mut found = matches!(term, Term::Err { .. });
        terms.for_each_child(term, |part, binders| found |= binders == 0 && shows[part.position()]);
        found
    });
    shows[super::under_free(form, free).position()]
}

/// A fact about each term up to `root`, by position, from the facts about the terms before it.
pub(super) fn bottom_up<T>(
    terms: &Terms,
    root: TermId,
    mut fact: impl FnMut(Term, &[T]) -> T,
) -> Vec<T> {
    let mut facts = Vec::with_capacity(root.position() + 1);
    for id in terms.ids().take(root.position() + 1) {
        let next = fact(terms[id], &facts);
        facts.push(next);
    }
    facts
}
