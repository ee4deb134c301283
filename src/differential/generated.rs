//! Both engines on generated programs. `GEQ_PROGRAMS` sets how many, and `GEQ_SEED` which.

use std::collections::BTreeMap;
use std::{env, thread};

use geq_machine::{NormalForm, Term, Terms};

use super::judge::subject;
use super::*;
use crate::generate::{DEFAULT_SIZE, program};
use crate::print::shows_error;
use crate::reference::Rule;

/// What a query came to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    /// A result with neither `?` nor `err` anywhere in it.
    Precise,
    /// Something, with a `?` or with an `err` under a binder.
    PartlyUnknown,
    /// Something, with an `err` outside any binder.
    PartlyFailed,
    /// Only `?`, perhaps under `fun`, `refl` or an injection.
    Unknown,
    /// Only `err`, likewise.
    Failed,
    Undecided,
}

fn kind(form: &NormalForm) -> Kind {
    let NormalForm { terms, root } = form;
    let mut core = *root;
    loop {
        core = match terms[core] {
            Term::Lam { body, .. } => body,
            Term::Refl { witness, .. } => witness,
            Term::Cast { to, term, .. } if matches!(terms[to], Term::Unknown { .. }) => term,
            Term::Unknown { .. } => return Kind::Unknown,
            Term::Err { .. } => return Kind::Failed,
            _ if shows_error(form) => return Kind::PartlyFailed,
            _ if is_imprecise(terms) => return Kind::PartlyUnknown,
            _ => return Kind::Precise,
        };
    }
}

fn is_imprecise(terms: &Terms) -> bool {
    terms.ids().any(|term| matches!(terms[term], Term::Unknown { .. } | Term::Err { .. }))
}

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |value| value.parse().expect("a setting is a number"))
}

/// The kinds of the queries of some programs, and the rules that they fire.
fn survey(seed: u64, indices: impl Iterator<Item = u64>) -> (Vec<Kind>, RuleCounts) {
    let limits = Limits { fuel: Some(200_000), timeout: None, ..Limits::default() };
    let limits = EngineLimits { machine: limits.clone(), reference: limits };
    let (mut workspace, mut kinds) = (Workspace::new(), Vec::new());
    let mut judge = Judge::new(&mut workspace, &limits);
    for index in indices {
        let text = program(seed, index, DEFAULT_SIZE);
        let input = Input::Text { name: "generated.geq", text: &text };
        let file = judge.load(input);
        assert!(
            file.diagnostics.is_empty(),
            "program {index} does not check:\n{text}\n{}",
            file.diagnostics[0]
        );
        for query in &file.queries {
            match judge.query(query) {
                Verdict::Differ(_) => panic!(
                    "program {index}: {:#?}",
                    compare(judge.workspace, input, &limits).comparisons
                ),
                Verdict::Undecided(_) => kinds.push(Kind::Undecided),
                Verdict::Agree => {
                    judge.workspace.machine().begin(limits.machine.budget());
                    let result = judge.workspace.machine().normalise(subject(query));
                    kinds.push(kind(&result.expect("it has just finished").form));
                }
            }
        }
    }
    (kinds, judge.rules)
}

#[test]
fn the_engines_agree_on_informative_programs_that_fire_every_rule() {
    let (seed, programs) = (setting("GEQ_SEED", 1), setting("GEQ_PROGRAMS", 3000));
    let jobs = thread::available_parallelism().map_or(1, usize::from);
    let (mut counts, mut rules) = (BTreeMap::new(), RuleCounts::default());
    thread::scope(|scope| {
        let start = |job| scope.spawn(move || survey(seed, (job..programs).step_by(jobs)));
        for worker in (0..jobs as u64).map(start).collect::<Vec<_>>() {
            let (kinds, fired) = worker.join().expect("every program checks, and none differs");
            kinds.into_iter().for_each(|kind| *counts.entry(kind).or_insert(0u32) += 1);
            rules += &fired;
        }
    });

    let queries = f64::from(counts.values().sum::<u32>());
    let share = |kind| 100.0 * f64::from(counts.get(&kind).copied().unwrap_or(0)) / queries;
    counts.keys().for_each(|&kind| println!("{:6.2}%  {kind:?}", share(kind)));
    rules.iter().for_each(|(rule, count)| println!("{count:>10}  {rule}"));

    assert!(share(Kind::Undecided) < 2.0);
    assert!(share(Kind::Unknown) + share(Kind::Failed) < 30.0, "too few results are informative");
    assert!(share(Kind::Failed) + share(Kind::PartlyFailed) > 5.0, "too few casts fail");
    let unused: Vec<Rule> =
        rules.iter().filter(|(_, count)| *count == 0).map(|(rule, _)| rule).collect();
    assert_eq!(unused, [], "these rules never fired");
}
