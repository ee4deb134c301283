//! The machine's conversion and consistency, and the elaborator's, against the reference.

use geq_machine::{Consistency, Term, TermId};

use super::lab::{Lab, well_typed};
use super::{Case, Unconfirmed, assume, claim, for_all};
use crate::generate::pairs::{self, Pair};
use crate::generate::specimens;

/// The machine's verdict on two terms of type `ty`, if it is right about their conversion.
fn compare(lab: &mut Lab, ty: TermId, a: TermId, b: TermId) -> Case<Consistency> {
    assume(a != b)?;
    // They are convertible just when `refl a` proves `a == b` without a cast.
    let [own, claimed] = [a, b].map(|right| lab.intern(Term::Eq { ty, left: a, right }));
    let proof = lab.intern(Term::Refl { equality: own, witness: a });
    well_typed(lab.program(), &[(proof, own), (b, ty)])?;
    let are_convertible = match well_typed(lab.program(), &[(proof, claimed)]) {
        Err(Unconfirmed::Refuted(_)) => false,
        case => case.map(|()| true)?,
    };
    let verdict = lab.consistency(a, b, 0)?;
    claim((verdict == Consistency::Convertible) == are_convertible, || {
        format!("the machine finds them {verdict:?}, and the reference does not")
    })?;
    Ok(verdict)
}

#[test]
fn the_engines_agree_on_conversion() {
    for_all(100, 80, |lab, seed| {
        let [a, b, composed] = lab.queries(&specimens::pair(seed))?;
        let other = if seed % 2 == 0 { b } else { composed };
        compare(lab, a.ty, a.term, other.term).map(drop)
    });
}

#[test]
fn static_terms_are_consistent_only_if_they_are_convertible() {
    for_all(100, 80, |lab, seed| {
        let [a, b] = lab.queries(&specimens::static_pair(seed))?;
        let verdict = compare(lab, a.ty, a.term, b.term)?;
        claim(verdict != Consistency::Consistent, || "they are merely consistent".to_owned())
    });
}

/// An equation, with what comes before it in a program.
struct Equation<'a> {
    /// It ends in the name and the parameters of a definition.
    opening: String,
    text: &'a str,
    sides: [TermId; 2],
    variables: usize,
}

/// Asserts that `verdict` is the reference's on generated equations, and that each of the three is
/// given often, to closed equations and to open ones.
#[track_caller]
fn agrees(which: fn(&Pair) -> &str, verdict: impl Fn(&mut Lab, Equation) -> Case<Consistency>) {
    agrees_on(|_, seed| pairs::pair(seed), which, verdict);
}

/// The same under approximate normalisation, on equations that call functions through `?`.
#[track_caller]
fn agrees_approximately(verdict: impl Fn(&mut Lab, Equation) -> Case<Consistency>) {
    let pair = |lab: &mut Lab, seed| {
        lab.approximate = true;
        pairs::untyped_pair(seed)
    };
    agrees_on(pair, |pair| &pair.wrapped, verdict);
}

#[track_caller]
fn agrees_on(
    pair: impl Fn(&mut Lab, u64) -> Pair,
    which: fn(&Pair) -> &str,
    verdict: impl Fn(&mut Lab, Equation) -> Case<Consistency>,
) {
    let mut found = Vec::new();
    for_all(300, 85, |lab, seed| {
        let pair = pair(lab, seed);
        let opening = format!("{}def claim {}", pair.declarations, pair.parameters);
        let text = which(&pair);
        let (equality, variables) = lab.last_body(&format!("{opening}:= {text}\n"))?;
        let Term::Eq { left, right, .. } = lab.program().terms[equality] else {
            return Err(Unconfirmed::Refuted("it is no equation".to_owned()));
        };
        let expected = lab.reference_consistency(left, right)?;
        let verdict = verdict(lab, Equation { opening, text, sides: [left, right], variables })?;
        found.push((verdict, variables > 0));
        claim(verdict == expected, || format!("they are {expected:?}, and not {verdict:?}"))
    });
    for verdict in [Consistency::Convertible, Consistency::Consistent, Consistency::Inconsistent] {
        for is_open in [false, true] {
            let count = found.iter().filter(|&&it| it == (verdict, is_open)).count();
            println!("{count} are {verdict:?} and {}", if is_open { "open" } else { "closed" });
            assert!(count >= found.len() / 50, "too few are {verdict:?}");
        }
    }
}

fn by_the_machine(lab: &mut Lab, equation: Equation) -> Case<Consistency> {
    let Equation { sides: [a, b], variables, .. } = equation;
    lab.consistency(a, b, variables)
}

/// Whether `refl` proves it as it is, with a cast, or not at all.
fn by_the_elaborator(lab: &mut Lab, Equation { opening, text, .. }: Equation) -> Case<Consistency> {
    match lab.last_body(&format!("{opening}: {text} := refl\n")) {
        Ok((proof, _)) => match lab.program().terms[proof] {
            Term::Refl { .. } => Ok(Consistency::Convertible),
            Term::Cast { .. } => Ok(Consistency::Consistent),
            other => Err(Unconfirmed::Refuted(format!("the proof is {other:?}"))),
        },
        Err(Unconfirmed::Refuted(_)) => Ok(Consistency::Inconsistent),
        Err(vacuous) => Err(vacuous),
    }
}

#[test]
fn the_engines_agree_on_consistency() {
    agrees(|pair| &pair.equation, by_the_machine);
}

#[test]
fn the_engines_agree_on_the_consistency_of_calls() {
    agrees(|pair| &pair.wrapped, by_the_machine);
}

#[test]
fn refl_checks_as_the_reference_compares() {
    agrees(|pair| &pair.equation, by_the_elaborator);
}

#[test]
fn refl_checks_between_calls_as_the_reference_compares() {
    agrees(|pair| &pair.wrapped, by_the_elaborator);
}

#[test]
fn the_engines_agree_on_approximate_consistency() {
    agrees_approximately(by_the_machine);
}

#[test]
fn refl_checks_approximately_as_the_reference_compares() {
    agrees_approximately(by_the_elaborator);
}
