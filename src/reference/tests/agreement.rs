use crate::properties::lab::Lab;
use crate::reference::{Agreement, Options, agreement};

fn compare(binders: &str, a: &str, b: &str) -> Agreement {
    let mut lab = Lab::new();
    let text = format!("#eval fun {binders} => {a}\n#eval fun {binders} => {b}");
    let [a, b] = lab.queries(&text).unwrap();
    let [a, b] = [a, b].map(|query| lab.reference(query.term, Options::default()).unwrap());
    agreement(&a, &b)
}

#[test]
fn normal_forms_agree_up_to_eta() {
    let binders = "(f : Nat -> Nat -> Nat)";
    assert_eq!(compare(binders, "f", "fun (x y : Nat) => f x y"), Agreement::Same);
    assert_eq!(compare(binders, "f", "fun (x y : Nat) => f y x"), Agreement::Different);
    assert_eq!(compare(binders, "f 0", "fun (x : Nat) => f x x"), Agreement::Different);
}

#[test]
fn normal_forms_agree_up_to_the_order_of_neutrals() {
    let binders = "(g : (Nat -> Nat) -> Nat) (f : Nat -> Nat) (x y : Nat)";
    assert_eq!(compare(binders, "x & y & g f", "g (fun z => f z) & y & x"), Agreement::Same);
    assert_eq!(compare(binders, "f (x & y) & x", "x & f (y & x)"), Agreement::Same);
    assert_eq!(compare(binders, "x & y", "x & y & g f"), Agreement::Different);
}

#[test]
fn only_a_stuck_cast_within_a_composition_leaves_a_difference_open() {
    let binders = "(x : ?) (y : Nat)";
    assert_eq!(compare(binders, "y & x", "y"), Agreement::OrderDependent);
    assert_eq!(compare(binders, "y & x", "(x :: Nat) & y"), Agreement::Same);
    assert_eq!(compare(binders, "(x :: Nat)", "y"), Agreement::Different);
    assert_eq!(compare(binders, "x & (y :: ?)", "x"), Agreement::Different);
}
