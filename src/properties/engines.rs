//! The machine agrees with the reference, on programs that leave none of its rules untried.

use geq_machine::{Fallback, Gc, Jit, Optimise};

use super::lab::{LITERAL, Lab};
use super::{Case, assume, claim, for_all, generated, seeds};
use crate::differential::{Report, Verdict};
use crate::load::Tuning;
use crate::reference::{Options, Rule};

const RECURSION: &str = include_str!("corners/recursion.geq");

const CORNERS: [&str; 6] = [
    include_str!("corners/cheap_eagerness.geq"),
    include_str!("corners/delayed_casts.geq"),
    RECURSION,
    include_str!("corners/telescopes.geq"),
    include_str!("corners/universes.geq"),
    include_str!("corners/witnesses.geq"),
];

/// Claims that a program checks, and that `geq diff` finds agreement on each of its queries.
pub(super) fn engines_agree(lab: &mut Lab, text: &str) -> Case {
    is_agreement(lab.compare(text, false))
}

pub(super) fn is_agreement(Report { diagnostics, comparisons, .. }: Report) -> Case {
    claim(diagnostics.is_empty(), || diagnostics[0].message.clone())?;
    for comparison in &comparisons {
        claim(!matches!(comparison.verdict, Verdict::Differ(_)), || format!("{comparison:#?}"))?;
    }
    assume(comparisons.iter().all(|comparison| comparison.verdict == Verdict::Agree))
}

const TIERS: [Optimise; 2] = [Optimise::Auto, Optimise::Always];

/// It says nothing of a program that runs no code.
fn the_jit_changes_nothing(lab: &mut Lab, text: &str) -> Case {
    let mut has_run_code = false;
    let queries = lab.load(text)?.queries;
    for (query, optimise) in queries.iter().flat_map(|it| TIERS.map(|tier| (it, tier))) {
        let tuning = |jit| Tuning { jit, optimise, ..Tuning::default() };
        let (form, stats, _) = lab.machine_with(tuning(Jit::Never), query.term)?;
        let (native_form, native_stats, jit) = lab.machine_with(tuning(Jit::Always), query.term)?;
        let (interpreted, native) = ((form, stats.steps), (native_form, native_stats.steps));
        claim(interpreted == native, || format!("{interpreted:?} becomes {native:?}"))?;
        claim(matches!(jit.fallback, None | Some(Fallback::Unsupported)), || format!("{jit:?}"))?;
        has_run_code |= jit.units > 0 || jit.fallback.is_some();
    }
    assume(has_run_code)
}

pub(super) fn collecting_and_optimising_change_nothing(lab: &mut Lab, text: &str) -> Case {
    for query in lab.load(text)?.queries {
        let (expected, ..) = lab.machine_with(Tuning::default(), query.term)?;
        for (jit, optimise) in
            [Jit::Never, Jit::Always].into_iter().flat_map(|it| TIERS.map(|tier| (it, tier)))
        {
            let (form, stats, _) =
                lab.machine_with(Tuning { jit, gc: Gc::Always, optimise }, query.term)?;
            claim(form == expected, || format!("{expected} becomes {form}"))?;
            claim(stats.collections > 0, || "nothing was collected".to_owned())?;
        }
    }
    Ok(())
}

#[test]
fn the_engines_agree() {
    for_all(200, 98, |lab, seed| engines_agree(lab, &generated(seed)));
}

#[test]
fn the_engines_agree_where_the_generator_seldom_goes() {
    for text in CORNERS {
        let case = engines_agree(&mut Lab::new(), text);
        let case = case.and_then(|()| the_jit_changes_nothing(&mut Lab::new(), text));
        case.unwrap_or_else(|why| panic!("{text}\n{why:?}"));
    }
}

#[test]
fn native_code_gives_the_same_results_in_the_same_steps() {
    for_all(100, 98, |lab, seed| the_jit_changes_nothing(lab, &generated(seed)));
}

#[test]
fn optimised_code_and_a_collection_at_every_poll_give_the_same_results() {
    for_all(100, 98, |lab, seed| collecting_and_optimising_change_nothing(lab, &generated(seed)));
    // That one has a fault whose side diverges, which would take millions of steps in this mode.
    for text in CORNERS.into_iter().filter(|&text| text != RECURSION) {
        let case = collecting_and_optimising_change_nothing(&mut Lab::new(), text);
        case.unwrap_or_else(|why| panic!("{text}\n{why:?}"));
    }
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
