//! Relays and loosened code: that they occur, and that some of their casts fail.

use std::collections::BTreeMap;

use geq_machine::{Cause, Normalised, Term};

use crate::generate::QUERIES;
use crate::properties::lab::{Lab, contains};
use crate::properties::{generated, seeds};

const RELAYS: [&str; 5] = ["relay", "use", "via", "walk", "grow"];
const LOOSENED: [&str; 9] =
    ["step", "both", "map", "reverse", "swap", "same", "repeat", "fold", "call"];

/// The queries that call a definition with one of some stems.
struct Sample {
    /// The first such stem in each, its text with the definitions that it calls, and its result.
    queries: Vec<(&'static str, String, Normalised)>,
    /// How many queries there were in all, outside the parts that need inference.
    total: usize,
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric())
}

impl Sample {
    fn of(stems: &[&'static str]) -> Sample {
        let stem_of = |word: &str| {
            let stem = word.trim_end_matches(char::is_numeric);
            stems.iter().copied().find(|&it| it == stem && it != word)
        };
        let (mut lab, mut sample) = (Lab::new(), Sample { queries: Vec::new(), total: 0 });
        for program in seeds(400).map(generated) {
            sample.total += QUERIES;
            for query in lab.load(&program).expect("it is well typed").queries {
                let mut text = query.place.text().to_owned();
                let Some(stem) = words(&text).find_map(stem_of) else { continue };
                for callee in words(query.place.text()).filter(|word| stem_of(word).is_some()) {
                    let start = program.find(&format!("def {callee} ")).expect("it is defined");
                    text.extend(program[start..].lines().take(2).flat_map(|line| ["\n", line]));
                }
                sample.queries.push((stem, text, lab.machine(query.term).expect("it ends")));
            }
            lab.take_programs();
        }
        let mut counts: BTreeMap<_, _> = stems.iter().map(|&stem| (stem, 0)).collect();
        sample.queries.iter().for_each(|(stem, ..)| *counts.entry(stem).or_default() += 1);
        println!("{} of {} queries: {counts:?}", sample.queries.len(), sample.total);
        assert!(counts.values().all(|&count| count > 0), "{counts:?}");
        sample
    }

    #[track_caller]
    fn assert_share(&self, what: &str, least: usize, has: impl Fn(&str, &Normalised) -> bool) {
        let count = self.queries.iter().filter(|(_, text, result)| has(text, result)).count();
        let share = 100 * count / self.queries.len();
        println!("{share:3}%  {what}");
        assert!(share >= least, "{what}: {share}%");
    }
}

fn blames(result: &Normalised, cause: Cause) -> bool {
    result.faults.iter().any(|fault| fault.cause == cause)
}

#[test]
fn relays_carry_all_sorts_of_values_and_some_of_their_casts_fail() {
    let sample = Sample::of(&RELAYS);
    assert!(sample.queries.len() * 100 >= sample.total * 16);
    for form in ["->", "List", "Tree", "**", "Handler", "Vec", "==[", "J (", "Type@1", "hop"] {
        sample.assert_share(form, 2, |text, _| text.contains(form));
    }
    sample.assert_share("no fault", 40, |_, result| result.faults.is_empty());
    sample.assert_share("a failed cast", 10, |_, result| blames(result, Cause::Cast));
    sample.assert_share("a refuted proof", 2, |_, result| blames(result, Cause::Composition));
    sample.assert_share("a stuck cast", 5, |_, Normalised { form, .. }| {
        let is_unknown = |ty| matches!(form.terms[ty], Term::Unknown { .. });
        contains(form, |term| matches!(term, Term::Cast { to, .. } if !is_unknown(to)))
    });
}

#[test]
fn loosened_code_has_first_order_results_and_some_of_it_slips() {
    let sample = Sample::of(&LOOSENED);
    assert!(sample.queries.len() * 100 >= sample.total * 8);
    sample.assert_share("no `err` or `&`", 100, |text, _| {
        !text.contains('&') && words(text).all(|word| word != "err")
    });
    sample.assert_share("only data", 100, |_, result| {
        !contains(&result.form, |term| {
            matches!(term, Term::Lam { .. } | Term::Cast { .. } | Term::Unknown { .. })
        })
    });
    sample.assert_share("loosened", 80, |text, _| text.contains(": ?"));
    sample.assert_share("no fault", 60, |_, result| result.faults.is_empty());
    sample.assert_share("a wrong value", 8, |_, result| blames(result, Cause::Cast));
    sample.assert_share("a small universe", 3, |_, result| blames(result, Cause::TooLarge));
}
