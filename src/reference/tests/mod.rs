//! The reference on programs whose results were worked out from the figures.

mod agreement;
mod blame;
mod limits;
mod numerals;
mod observation;
mod rules;
mod typing;

use geq_machine::Budget;

use super::{Evaluation, Options, normalise};
use crate::load::Query;
use crate::properties::lab::Lab;

/// The one query of a program.
fn load(text: &str) -> (Lab, Query) {
    let mut lab = Lab::new();
    let [query] = lab.queries(text).unwrap_or_else(|problem| panic!("{text}: {problem:?}"));
    (lab, query)
}

fn evaluate(text: &str, options: Options, budget: &Budget) -> (Lab, Evaluation) {
    let (lab, query) = load(text);
    let evaluation = normalise(lab.program(), query.term, options, budget);
    (lab, evaluation)
}

/// The printed result of the one query of a program.
fn result(text: &str) -> String {
    let (lab, evaluation) = evaluate(text, Options::default(), &Budget::default());
    lab.print(&evaluation.form.unwrap())
}
