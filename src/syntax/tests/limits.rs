use bumpalo::Bump;

use crate::syntax::bounds::MAX_NESTING;
use crate::syntax::{Commands, MAX_COMMAND_BYTES, MAX_DIGITS, SyntaxErrorKind, parse_untyped};

const LIMIT: usize = 5000;
const BEYOND: usize = LIMIT + 2;
const TOO_DEEP: SyntaxErrorKind = SyntaxErrorKind::TooDeep { limit: LIMIT as u32 };

/// The errors of `text` under a lower limit, which is still far more than a thread's stack holds.
fn causes(text: &str) -> Vec<SyntaxErrorKind> {
    let mut commands = Commands::new(text).nested_at_most(LIMIT as u32);
    let arena = Bump::new();
    std::iter::from_fn(|| commands.next(&arena))
        .filter_map(|(_, error)| Some(error?.kind))
        .collect()
}

#[test]
fn nesting_up_to_the_limit_is_accepted() {
    assert_eq!(causes(&format!("#eval {}1{}", "(".repeat(LIMIT), ")".repeat(LIMIT))), []);
}

#[test]
fn every_way_to_nest_meets_the_limit() {
    for (before, repeated) in [
        ("#eval ", "("),
        ("#eval ", "let x := 1 in "),
        ("#eval ", "A -> "),
        ("#eval 1", " + 1"),
        ("#eval 1", " :: ?"),
        ("#eval p", ".1"),
        ("", "#fail "),
    ] {
        let text = before.to_owned() + &repeated.repeat(BEYOND);
        assert_eq!(causes(&text).first(), Some(&TOO_DEEP), "{repeated}");
    }
}

#[test]
fn untyped_terms_have_the_same_limit() {
    let errors = parse_untyped(&"(".repeat(MAX_NESTING as usize + 2), &Bump::new()).errors;
    assert_eq!(errors[0].kind, SyntaxErrorKind::TooDeep { limit: MAX_NESTING });
}

#[test]
fn chains_to_the_left_of_chains_add_up() {
    let half = " + 1".repeat(BEYOND / 2);
    assert_eq!(causes(&format!("#eval (1{half}){half}")), [TOO_DEEP]);
    assert_eq!(causes(&format!("#eval (1{half}, 1{half})")), []);
}

#[test]
fn what_is_only_long_is_not_deep() {
    for (before, repeated, after) in [("f", " p.1", ""), ("[0", ", 1", "]"), ("fun", " x", " => x")]
    {
        assert_eq!(causes(&format!("#eval {before}{}{after}", repeated.repeat(BEYOND))), []);
    }
    assert_eq!(causes(&("{-".repeat(BEYOND) + &"-}".repeat(BEYOND))), []);
}

#[test]
fn only_what_is_inside_a_command_counts_towards_its_length() {
    let comment = format!("--{}\n", " ".repeat(MAX_COMMAND_BYTES as usize));
    assert_eq!(causes(&format!("#eval f 1 {comment} #eval 2")), []);
    assert_eq!(causes(&format!("#eval f {comment} 1 #eval 2")), [SyntaxErrorKind::TooLong]);
    assert_eq!(causes(&format!("#eval 1 + {comment} 1")), [SyntaxErrorKind::TooLong]);
}

#[test]
fn binders_are_told_from_parentheses_without_backtracking() {
    let text = format!("#eval {}A{}", "((x : ".repeat(200), ") -> B)".repeat(200));
    assert_eq!(causes(&text), []);
    assert_eq!(causes(&text[..text.len() / 2]).len(), 1);
}

#[test]
fn a_numeral_may_have_as_many_digits_as_the_limit() {
    let digits = "9".repeat(MAX_DIGITS);
    assert_eq!(causes(&format!("#eval 00{digits}")), []);
    assert_eq!(causes(&format!("#eval 1{digits}")), [SyntaxErrorKind::NumeralTooLarge]);
}
