use geq_machine::{Budget, Cause, Fault, Label};

use super::evaluate;
use crate::reference::Options;

/// The cause, the sides and the binders of each fault of a term.
fn faults(term: &str) -> Vec<(Cause, String, u32)> {
    let (lab, evaluation) =
        evaluate(&format!("#eval {term}"), Options::default(), &Budget::default());
    let describe = |fault: &Fault| {
        assert_ne!(fault.label, Label::NONE, "{term}");
        let sides: Vec<_> = fault.sides.iter().flatten().map(|side| lab.print(side)).collect();
        (fault.cause, sides.join(" / "), fault.binders)
    };
    evaluation.faults.iter().map(describe).collect()
}

#[test]
fn a_fault_has_its_cause_and_both_sides() {
    for (term, cause, sides) in [
        ("err :: Nat", Cause::Written, ""),
        ("true :: ? :: Nat", Cause::Cast, "Bool / Nat"),
        ("Nat :: ?", Cause::TooLarge, "Type / Type"),
        ("? :: 1 + 2 == 4", Cause::Composition, "3 / 4"),
        ("if true & false then 1 else 2", Cause::Composition, "true / false"),
    ] {
        assert_eq!(faults(term), [(cause, sides.to_owned(), 0)], "{term}");
    }
}

#[test]
fn faults_outside_binders_come_first_and_each_place_once() {
    let found = faults("((fun (_ : Nat) => (err :: Nat)), [1, 2] & [3, 4])");
    let composition = (Cause::Composition, "[1, 2] / [3, 4]".to_owned(), 0);
    assert_eq!(found, [composition, (Cause::Written, String::new(), 1)]);
}

#[test]
fn an_error_that_is_discarded_is_not_blamed() {
    assert_eq!(faults("J (_ => Bool) 0 1 true ?"), []);
}
