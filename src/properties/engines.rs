//! The machine agrees with the reference, on programs that leave none of its rules untried.

use geq_machine::Jit;

use super::lab::{LITERAL, Lab};
use super::{Case, assume, claim, for_all, generated, seeds};
use crate::differential::{Report, Verdict};
use crate::reference::{Options, Rule};

const CORNERS: [&str; 6] = [
    include_str!("corners/delayed_casts.geq"),
    include_str!("corners/recursion.geq"),
    include_str!("corners/shortcuts.geq"),
    include_str!("corners/telescopes.geq"),
    include_str!("corners/universes.geq"),
    include_str!("corners/witnesses.geq"),
];

/// Claims that a program checks, and that `geq diff` finds agreement on each of its queries.
fn engines_agree(lab: &mut Lab, text: &str) -> Case {
    let Report { diagnostics, comparisons, .. } = lab.compare(text);
    claim(diagnostics.is_empty(), || diagnostics[0].message.clone())?;
    for comparison in &comparisons {
        claim(!matches!(comparison.verdict, Verdict::Differ(_)), || format!("{comparison:#?}"))?;
    }
    assume(comparisons.iter().all(|comparison| comparison.verdict == Verdict::Agree))
}

fn translation_changes_nothing(lab: &mut Lab, text: &str) -> Case {
    lab.load(text)?.queries.iter().try_for_each(|query| {
        let interpreted = lab.machine_with(Jit::Never, query.term)?;
        let translated = lab.machine_with(Jit::Always, query.term)?;
        claim(interpreted == translated, || format!("{interpreted:?} becomes {translated:?}"))
    })
}

#[test]
fn the_engines_agree() {
    for_all(200, 98, |lab, seed| engines_agree(lab, &generated(seed)));
}

#[test]
fn the_engines_agree_where_the_generator_seldom_goes() {
    for text in CORNERS {
        let case = engines_agree(&mut Lab::new(), text);
        let case = case.and_then(|()| translation_changes_nothing(&mut Lab::new(), text));
        case.unwrap_or_else(|why| panic!("{text}\n{why:?}"));
    }
}

#[test]
fn translated_code_gives_the_same_results_in_the_same_steps() {
    for_all(100, 98, |lab, seed| translation_changes_nothing(lab, &generated(seed)));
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
