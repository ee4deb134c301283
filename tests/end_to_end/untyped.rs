//! The booleans and the conditional of `.lam` files.

use crate::sandbox::Sandbox;

/// Asserts the normal form of each term on both engines, and that it reads back as itself.
#[track_caller]
fn normalises(cases: &[(&str, &str)]) {
    let (terms, forms): (String, String) =
        cases.iter().map(|(term, form)| (format!("{term}\n"), format!("{form}\n"))).unzip();
    let sandbox = Sandbox::with(&[("terms.lam", &terms), ("forms.lam", &forms)]);
    for arguments in ["terms.lam", "terms.lam --engine reference", "forms.lam"] {
        sandbox.geq(&format!("run {arguments}")).exits(0).prints(&forms);
    }
    sandbox.write("shared.lam", &sandbox.geq("run terms.lam --share").exits(0).stdout);
    sandbox.geq("run shared.lam").exits(0).prints(&forms);
    sandbox.geq("elab terms.lam --verify").exits(0);
}

#[test]
fn a_conditional_takes_one_branch_and_leaves_the_other_alone() {
    normalises(&[
        (r"(\b. if b then x else y) false", "y"),
        (r"if true then \x.x else (\x.x x) (\x.x x)", r"\x0.x0"),
        (r"let not = \b. if b then false else true in not (not false)", "false"),
        (r"(\a b. (if true then \x.a else b) c) d", r"\x0.d"),
    ]);
}

#[test]
fn a_conditional_on_a_variable_stays() {
    normalises(&[
        (r"\b. if b then (\x.x) true else b", r"\x0.if x0 then true else x0"),
        (
            r"(if a then f else g) (if b c then \x.x else d)",
            r"(if a then f else g) (if b c then \x0.x0 else d)",
        ),
        (r"if if a then b else c then d else e", r"if if a then b else c then d else e"),
        (
            r"(\x. f x x) (if a then g b else g b)",
            "f (if a then g b else g b) (if a then g b else g b)",
        ),
    ]);
}

#[test]
fn a_term_that_binds_one_of_the_words_or_has_no_conditional_uses_them_as_names() {
    normalises(&[
        (r"let if = \b t f. b t f; true = \t f. t in if true x y", "x"),
        (r"(\true. if true then x else y) false", "y"),
        (r"(\if. if a then b) (\a b c. b)", "then"),
        (r"true (if a) else", "true (if a) else"),
    ]);
}
