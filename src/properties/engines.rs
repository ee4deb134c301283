//! The machine agrees with the reference, on programs that leave none of its rules untried.

use geq_machine::Jit;

use super::lab::{LITERAL, Lab};
use super::{assume, claim, for_all, generated, seeds};
use crate::differential::Verdict;
use crate::reference::{Options, Rule};

#[test]
fn the_engines_agree() {
    for_all(200, 98, |lab, seed| {
        let report = lab.compare(&generated(seed));
        claim(report.diagnostics.is_empty(), || report.diagnostics[0].message.clone())?;
        let verdicts = || report.comparisons.iter().map(|comparison| &comparison.verdict);
        verdicts()
            .try_for_each(|it| claim(!matches!(it, Verdict::Differ(_)), || format!("{it:#?}")))?;
        assume(verdicts().all(|verdict| *verdict == Verdict::Agree))
    });
}

#[test]
fn translated_code_gives_the_same_results_in_the_same_steps() {
    for_all(100, 98, |lab, seed| {
        lab.load(&generated(seed))?.queries.iter().try_for_each(|query| {
            let interpreted = lab.machine_with(Jit::Never, query.term)?;
            let translated = lab.machine_with(Jit::Always, query.term)?;
            claim(interpreted == translated, || format!("{interpreted:?} becomes {translated:?}"))
        })
    });
}

#[test]
fn every_rule_fires_on_generated_programs() {
    // Law 1 comes first, and leaves nothing for these.
    let subsumed = [Rule::RedCastType, Rule::RedCastFloat];
    let (mut lab, mut idle) = (Lab::new(), Rule::ALL.to_vec());
    for (tried, index) in (1..).zip(seeds(2000)) {
        for query in lab.load(&generated(index)).expect("it is well typed").queries {
            let fired = lab.rules(query.term, Options::default());
            idle.retain(|rule| !fired.contains(rule));
            if idle.iter().any(|rule| subsumed.contains(rule)) {
                let fired = lab.rules(query.term, LITERAL);
                idle.retain(|rule| !(subsumed.contains(rule) && fired.contains(rule)));
            }
        }
        if idle.is_empty() {
            return println!("{tried} programs fire all {} rules", Rule::ALL.len());
        }
    }
    panic!("these rules never fire: {idle:?}");
}
