use bumpalo::Bump;

use super::located;
use crate::syntax::{Expected, Name, Span, SyntaxErrorKind, Untyped, UntypedKind, parse_untyped};

fn bracketed(term: &Untyped<'_>) -> String {
    match term.kind {
        UntypedKind::Variable(name) => name.to_owned(),
        UntypedKind::Lambda { binders, body } => {
            let binders: Vec<_> = binders.iter().map(|name| name.text).collect();
            format!("[{}. {}]", binders.join(" "), bracketed(body))
        }
        UntypedKind::Apply { function, arguments } => {
            let parts: Vec<_> = [function].into_iter().chain(arguments).map(bracketed).collect();
            format!("({})", parts.join(" "))
        }
        UntypedKind::Let { bindings, body } => {
            let binding =
                |(name, value): &(Name<'_>, _)| format!("{}={}; ", name.text, bracketed(value));
            format!("{{{}{}}}", bindings.iter().map(binding).collect::<String>(), bracketed(body))
        }
        UntypedKind::If(parts) => format!("<{}>", parts.each_ref().map(bracketed).join(", ")),
    }
}

fn terms(text: &str) -> Vec<String> {
    parse_untyped(text, &Bump::new()).items.iter().map(bracketed).collect()
}

#[test]
fn a_term_ends_with_the_first_line_where_it_is_complete() {
    assert_eq!(terms("f a -- one\n\ng\nb"), ["(f a)", "g", "b"]);
    assert_eq!(terms("(f\na) b\nc"), ["((f a) b)", "c"]);
    assert_eq!(terms("\\x.\n  x y\nz"), ["[x. (x y)]", "z"]);
    assert_eq!(terms("let a = f\n  x;\n  b = a\nin\n  b a\nc"), ["{a=(f x); b=a; (b a)}", "c"]);
}

#[test]
fn the_usual_abbreviations_are_read() {
    assert_eq!(terms("λf x.\\_.f \\y.y x"), ["[f x _. (f [y. (y x)])]"]);
    assert_eq!(terms("let if = end; 2 = fun; in if 2"), ["{if=end; 2=fun; (if 2)}"]);
}

#[test]
fn a_conditional_extends_as_far_right_as_it_can() {
    for (text, term) in [
        ("f if a b then c d else e g", "(f <(a b), (c d), (e g)>)"),
        ("if if a then b else c then if d then e else f else g", "<<a, b, c>, <d, e, f>, g>"),
        ("if \\x.x then \\y.y else let z = a in z", "<[x. x], [y. y], {z=a; z}>"),
        ("if a\nthen f\n  b\nelse\n  c", "<a, (f b), c>"),
        ("if (then) then (else) else else", "<then, else, else>"),
    ] {
        assert_eq!(terms(text), [term], "{text}");
    }
    assert_eq!(terms("if a then b else c\nd"), ["<a, b, c>", "d"]);
}

#[test]
fn the_words_of_a_conditional_are_otherwise_names() {
    for (text, term) in [
        ("f if a b", "(f if a b)"),
        ("else then if", "(else then if)"),
        ("\\if. if a then b else c", "[if. (if a then b else c)]"),
        ("\\else. if a then b else c", "[else. (if a then b else c)]"),
        ("let then = if a then b else c in if then then", "{then=<a, b, c>; (if then then)}"),
        ("(\\if. if) if a then b else c", "([if. if] <a, b, c>)"),
    ] {
        assert_eq!(terms(text), [term], "{text}");
    }
}

#[test]
fn a_conditional_needs_all_of_its_parts() {
    let text = "if a then\nelse b\nfine\n(if a then b)\n";
    let unexpected = |expected, opener| SyntaxErrorKind::Unexpected { expected, opener };
    assert_eq!(terms(text), ["fine"]);
    assert_eq!(
        located(text, &parse_untyped(text, &Bump::new()).errors),
        [
            ("else", unexpected(Expected::Term, None)),
            (")", unexpected(Expected::Token("else"), Some(Span::new(23..25)))),
        ]
    );
}

#[test]
fn terms_after_a_broken_one_are_still_read() {
    let text = "a ) b\nlet x = ;\n  y = x\nin y\nfine\n\\.x\n(c";
    let unexpected = |expected, opener| SyntaxErrorKind::Unexpected { expected, opener };
    assert_eq!(terms(text), ["fine"]);
    assert_eq!(
        located(text, &parse_untyped(text, &Bump::new()).errors),
        [
            (")", unexpected(Expected::EndOfLine, None)),
            (";", unexpected(Expected::Term, None)),
            (".", unexpected(Expected::Name, None)),
            ("", unexpected(Expected::Token(")"), Some(Span::new(38..39)))),
        ]
    );
}
