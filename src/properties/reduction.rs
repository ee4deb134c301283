//! Reduction is confluent, and the two laws are harmless.

use super::lab::LITERAL;
use super::{assume, for_all};
use crate::generate::specimens;
use crate::reference::{Options, Order, Rule};

#[test]
fn confluence() {
    for_all(150, 90, |lab, seed| {
        let query = lab.any_query(seed)?;
        let leftmost = lab.evaluate(query.term)?;
        [2 * seed, 2 * seed + 1].into_iter().try_for_each(|seed| {
            let options = Options { order: Order::Random { seed }, ..Options::default() };
            let random = lab.reference(query.term, options)?;
            lab.agree("the leftmost and a random order", &leftmost, &random)
        })
    });
}

#[test]
fn confluence_without_the_laws() {
    for_all(150, 90, |lab, seed| {
        let [query] = lab.queries(&specimens::first_order(seed))?;
        let leftmost = lab.reference(query.term, LITERAL)?;
        let random =
            lab.reference(query.term, Options { order: Order::Random { seed }, ..LITERAL })?;
        lab.agree("the leftmost and a random order", &leftmost, &random)
    });
}

#[test]
fn the_laws_are_harmless() {
    for_all(200, 50, |lab, seed| {
        let [query] = lab.queries(&specimens::first_order(seed))?;
        let (with, without) = (lab.evaluate(query.term)?, lab.reference(query.term, LITERAL)?);
        lab.agree("the results with and without the laws", &with, &without)?;
        assume(lab.rules(query.term, Options::default()).contains(&Rule::LawCastId))
    });
}
