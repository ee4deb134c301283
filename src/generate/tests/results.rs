//! What generated programs come to.

use std::collections::BTreeMap;

use geq_machine::{NormalForm, Term, Terms};

use crate::print::shows_error;
use crate::properties::lab::Lab;
use crate::properties::{generated, seeds};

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
    /// It met a limit.
    Unfinished,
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
            _ if shows_error(form, 0) => return Kind::PartlyFailed,
            _ if is_imprecise(terms) => return Kind::PartlyUnknown,
            _ => return Kind::Precise,
        };
    }
}

fn is_imprecise(terms: &Terms) -> bool {
    terms.ids().any(|term| matches!(terms[term], Term::Unknown { .. } | Term::Err { .. }))
}

#[test]
fn most_results_are_informative_and_some_casts_fail() {
    let (mut lab, mut counts) = (Lab::new(), BTreeMap::new());
    for index in seeds(200) {
        for query in lab.load(&generated(index)).expect("it is well typed").queries {
            let kind = lab.machine(query.term).map_or(Kind::Unfinished, |it| kind(&it.form));
            *counts.entry(kind).or_insert(0u32) += 1;
        }
        lab.take_programs();
    }
    let queries = f64::from(counts.values().sum::<u32>());
    let share = |kind| 100.0 * f64::from(counts.get(&kind).copied().unwrap_or(0)) / queries;
    counts.keys().for_each(|&kind| println!("{:6.2}%  {kind:?}", share(kind)));

    assert!(share(Kind::Unknown) + share(Kind::Failed) + share(Kind::Unfinished) < 30.0);
    assert!(share(Kind::Failed) + share(Kind::PartlyFailed) > 5.0);
}
