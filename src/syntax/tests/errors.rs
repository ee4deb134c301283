use bumpalo::Bump;

use super::errors_in;
use crate::syntax::SyntaxErrorKind::{self, *};
use crate::syntax::{CommandKind, Expected, Span, parse_program};

fn unexpected(expected: Expected) -> SyntaxErrorKind {
    Unexpected { expected, opener: None }
}

#[test]
fn each_mistake_has_its_place_and_cause() {
    let huge = format!("{}.0", "9".repeat(400));
    for (text, culprit, cause) in [
        ("#eval 1 + )", ")", unexpected(Expected::Term)),
        ("#eval 1 )", ")", unexpected(Expected::Command)),
        ("import lists", "lists", unexpected(Expected::Path)),
        ("#eval Type@?", "?", unexpected(Expected::Level)),
        ("#eval match b with | ? => 1 end", "?", unexpected(Expected::Pattern)),
        ("#eval match b with | a, => 1 end", "=>", unexpected(Expected::Pattern)),
        ("#eval match b with | x :: s => 1 end", "::", ForeignOperator { instead: "cons a b" }),
        ("#eval a != b", "!=", ForeignOperator { instead: "a == b -> Empty" }),
        ("#eval fun x =>) x", ")", unexpected(Expected::Term)),
        ("data T : Type where a | b", "a", unexpected(Expected::Token("|"))),
        ("def f (start end : Nat) := 1", "end", ReservedWord),
        ("def f (data : Nat) := data + data", "data", ReservedWord),
        ("#eval f fun x => x", "fun", NeedsParentheses),
        ("#eval a == b == c", "==", ChainedEquality { first: Span::new(8..10) }),
        ("#eval (x : Nat) + 1", "(x : Nat)", DanglingBinder),
        ("def p :\n  f x (y) == ] := refl", "]", unexpected(Expected::Term)),
        ("#eval fun x : Nat => x", ":", UntypedParameter),
        ("def f x := x", "x", UntypedParameter),
        ("data T : Nat -> Bool where", "Bool", NotAUniverse),
        ("def f := 1 with data T : Type where", "data", MixedGroup),
        ("#eval match v with | vcons {k} h t => k end", "{", UnnamedField),
        ("#eval fun {A} x => x", "{", ImplicitVariable),
        ("#eval p.3", ".3", UnknownProjection),
        ("#evaluate 1", "#evaluate", UnknownCommand),
        ("#eval 1 \u{1b}[0m", "\u{1b}", UnknownCharacter('\u{1b}')),
        ("#eval su\u{200b}c", "\u{200b}", UnknownCharacter('\u{200b}')),
        ("#eval 1 {- {- -}", "{-", UnclosedComment),
        ("import \"a\n", "\"a", UnclosedString),
        ("#eval 1e5", "1e5", MalformedNumber),
        ("#eval [.5]", ".5", MalformedNumber),
        ("#eval -1", "-", NegativeNumber),
        (&format!("#eval {huge}"), &huge, FloatTooLarge),
    ] {
        assert_eq!(errors_in(text), [(culprit, cause)], "{text}");
    }
}

#[test]
fn habits_from_other_languages_are_recognised() {
    for (text, culprit, intended) in [
        ("def n : Nat = 1", "=", ":="),
        ("def p : 1 = 1 := refl", "=", "=="),
        ("#eval fun x -> x", "->", "=>"),
        ("#eval \\x => x", "\\", "fun"),
        ("#eval (1 : Nat)", ":", "::"),
        ("#eval [1; 2]", ";", ","),
        ("// note", "//", "--"),
        ("import “a.geq”", "“", "\""),
        ("def a := 1\ntheorem t : a == a := refl", "theorem", "def"),
        ("inductive T : Type where | c", "inductive", "data"),
    ] {
        assert_eq!(errors_in(text), [(culprit, Misspelt { intended })], "{text}");
    }
}

#[test]
fn a_misspelt_declaration_is_an_error_of_its_own() {
    let expected = [("=", Misspelt { intended: ":=" }), ("lemma", Misspelt { intended: "def" })];
    assert_eq!(errors_in("def a : Nat = 1\nlemma b : a == a := refl"), expected);
}

#[test]
fn an_unfinished_command_is_reported_where_it_stops() {
    let text = "#eval (1 + 2 -- note\n\ndef next := 3";
    let errors = parse_program(text, &Bump::new()).errors;
    let cause = Unexpected { expected: Expected::Token(")"), opener: Some(Span::new(6..7)) };
    assert_eq!(errors.len(), 1);
    assert_eq!((errors[0].span, errors[0].kind), (Span::new(12..12), cause));
}

#[test]
fn every_broken_command_is_reported_and_names_what_it_declares() {
    let text = "def a := (
                def fine := 1
                data T : Type where | c (x : match n with | zero => ) end) | d
                #fail def hidden := ] def b := $
                import 1
                def also := 2\nlemma l : T := c";
    let arena = Bump::new();
    let parsed = parse_program(text, &arena);
    let summary = parsed.items.iter().map(|command| match command.kind {
        CommandKind::Broken { is_import: true, .. } => "import".to_owned(),
        CommandKind::Broken { names, .. } => {
            names.iter().map(|name| name.text).collect::<Vec<_>>().join(" ")
        }
        _ => "ok".to_owned(),
    });
    assert_eq!(summary.collect::<Vec<_>>(), ["a", "ok", "T c d", "", "b", "import", "also l"]);
    assert_eq!(parsed.errors.len(), 6);
}
