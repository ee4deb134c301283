//! Numerals beyond one word, which follow the same rules as the others.

use geq_machine::{Budget, Stop};

use super::{evaluate, result};
use crate::properties::lab::{LITERAL, budget};
use crate::reference::{Options, Order};

/// `text` with 2^64 for `W`, one less for `V`, one more for `X`, 2^128 for `D` and one less for `C`.
fn spelt(text: &str) -> String {
    let word = 1_u128 << 64;
    let numbers = [('V', word - 1), ('W', word), ('X', word + 1), ('C', u128::MAX)];
    let text = text.replace('D', "340282366920938463463374607431768211456");
    numbers.iter().fold(text, |text, (letter, number)| text.replace(*letter, &number.to_string()))
}

#[test]
fn every_order_of_reduction_treats_them_as_chains_of_sucs() {
    for (term, expected) in [
        ("match W with | zero => 0 | suc k => k end", "V"),
        ("(2 + V, D - 1, 1 + C)", "(X, (C, D))"),
        ("(3 <= W, D < 2, 2 - W)", "(true, (false, 0))"),
        ("(W & W, suc ? & D, suc W & X)", "(W, (D, X))"),
        ("W & 1", "suc err"),
        ("([W] :: List Nat :: ? :: List Nat, D :: ?)", "([W], (D :: ?))"),
        ("W :: ? :: Bool", "err"),
        ("fun (n : Nat) => (n + W, n & D)", "fun x0 => (add x0 W, D & x0)"),
    ] {
        let random = Options { order: Order::Random { seed: 1 }, ..Options::default() };
        for options in [Options::default(), random] {
            let (lab, evaluation) = evaluate(&format!("#eval {}", spelt(term)), options, &budget());
            assert_eq!(lab.print(&evaluation.form.unwrap()), spelt(expected), "{term}");
        }
    }
    let (lab, evaluation) = evaluate(&spelt("#eval W :: ? :: Nat"), LITERAL, &budget());
    assert_eq!(lab.print(&evaluation.form.unwrap()), spelt("W"));
}

#[test]
fn conversion_sees_through_a_suc() {
    let composed = |a, b| result(&spelt(&format!("#eval fun (f : Nat -> Nat) => f {a} & f {b}")));
    assert_eq!(composed("W", "(suc V)"), spelt("fun x0 => x0 W"));
    assert_eq!(composed("W", "X"), spelt("fun x0 => x0 W & x0 X"));
    assert_eq!(composed("V", "W"), spelt("fun x0 => x0 V & x0 W"));
}

#[test]
fn a_result_is_the_one_numeral_for_its_number() {
    for (term, limbs) in [("suc V", &[0, 1][..]), ("W - 1", &[u64::MAX]), ("2 + C", &[1, 0, 1])] {
        let text = format!("#eval {}", spelt(term));
        let form = evaluate(&text, Options::default(), &budget()).1.form.unwrap();
        assert_eq!(form.terms.limbs(form.root).as_deref(), Some(limbs), "{term}");
    }
}

#[test]
fn reading_back_many_sucs_on_a_long_numeral_keeps_to_the_memory() {
    let mut budget = Budget::default();
    budget.memory = Some(2 << 20);
    let form = |digits| {
        let text = format!("#eval 1000 + {}", "7".repeat(digits));
        evaluate(&text, Options::default(), &budget).1.form.map(drop)
    };
    assert_eq!((form(30), form(20_000)), (Ok(()), Err(Stop::Memory)));
}
