//! Finds the likely cause of an unexpected token. It runs once per error, so that the grammar
//! itself need only say what it wanted.

use super::input::Input;
use super::token::{KEYWORDS, Kind};
use super::{Expected, Span, SyntaxError, SyntaxErrorKind};

/// What is pasted from typeset text, or typed from habit, and the token that it stands for.
const LOOK_ALIKES: &[(&[&str], &str)] = &[
    (&["//", "#", "–", "—"], "--"),
    (&["/*"], "{-"),
    (&["“", "”", "„"], "\""),
    (&["’", "′"], "'"),
    (&["−"], "-"),
    (&["⇒", "↦"], "=>"),
    (&["⟶"], "->"),
    (&["≡"], "=="),
    (&["≔"], ":="),
    (&["∷"], "::"),
    (&["（"], "("),
    (&["）"], ")"),
    (&["，"], ","),
    (&["："], ":"),
    (&["？"], "?"),
];

/// What other languages write for "is not equal to".
const INEQUALITIES: &[&str] = &["!=", "≠", "/="];

/// `error` as it should be reported. `culprit` is at its token, and parsing resumes at `rest`.
pub(super) fn diagnose(
    error: SyntaxError,
    culprit: Input<'_, '_>,
    rest: Input<'_, '_>,
) -> SyntaxError {
    let SyntaxErrorKind::Unexpected { expected, .. } = error.kind else {
        return error;
    };
    if culprit.token == rest.token {
        return SyntaxError { span: culprit.gap(), ..error };
    }
    foreign_operator(culprit).or_else(|| lexical_error(culprit)).unwrap_or_else(|| SyntaxError {
        kind: slip(expected, culprit, rest).unwrap_or(error.kind),
        ..error
    })
}

fn foreign_operator(culprit: Input<'_, '_>) -> Option<SyntaxError> {
    let start = culprit.token.span.start as usize;
    let text = culprit.whole_text().get(start..).filter(|_| !culprit.is_untyped())?;
    let operator = INEQUALITIES.iter().find(|&operator| text.starts_with(operator))?;
    let kind = SyntaxErrorKind::ForeignOperator { instead: "a == b -> Empty" };
    Some(SyntaxError { span: Span::new(start..start + operator.len()), kind })
}

/// The error of a token that is wrong wherever it is.
fn lexical_error(culprit: Input<'_, '_>) -> Option<SyntaxError> {
    let Span { start, end } = culprit.token.span;
    let (end, kind) = match culprit.kind() {
        Kind::MalformedNumber => (end, SyntaxErrorKind::MalformedNumber),
        Kind::UnclosedString => (end, SyntaxErrorKind::UnclosedString),
        Kind::UnclosedComment => (start + 2, SyntaxErrorKind::UnclosedComment),
        Kind::UnknownCharacter => match look_alike(&culprit.whole_text()[start as usize..]) {
            Some((written, intended)) => {
                (start + written.len() as u32, SyntaxErrorKind::Misspelt { intended })
            }
            None => (end, SyntaxErrorKind::UnknownCharacter(culprit.text().chars().next()?)),
        },
        _ => return None,
    };
    Some(SyntaxError { span: Span { start, end }, kind })
}

fn look_alike(text: &str) -> Option<(&'static str, &'static str)> {
    LOOK_ALIKES.iter().find_map(|&(spellings, intended)| {
        Some((*spellings.iter().find(|&written| text.starts_with(written))?, intended))
    })
}

/// The cause, if `culprit` instead of what was `expected` is a well-known slip.
fn slip(
    expected: Expected,
    culprit: Input<'_, '_>,
    rest: Input<'_, '_>,
) -> Option<SyntaxErrorKind> {
    let is_reserved = KEYWORDS.contains(&culprit.text()) && !culprit.is(Kind::Name);
    let next = culprit.advance();
    let intended = match (expected, culprit.kind()) {
        (Expected::Name | Expected::Constructor | Expected::Pattern, _) if is_reserved => {
            return Some(SyntaxErrorKind::ReservedWord);
        }
        // A later one of several binders, as in `(start end : Nat)`.
        (Expected::Token(":" | "=>"), _)
            if is_reserved && matches!(next.kind(), Kind::Colon | Kind::FatArrow) =>
        {
            return Some(SyntaxErrorKind::ReservedWord);
        }
        _ if culprit.is_untyped() => return None,
        (Expected::Term, Kind::Minus) if next.is(Kind::Numeral) => {
            return Some(SyntaxErrorKind::NegativeNumber);
        }
        (Expected::Term, Kind::Projection) => return Some(SyntaxErrorKind::MalformedNumber),
        (Expected::Token("=>"), Kind::Colon) => return Some(SyntaxErrorKind::UntypedParameter),
        (Expected::Token("=>"), Kind::DoubleColon) => {
            return Some(SyntaxErrorKind::ForeignOperator { instead: "cons a b" });
        }
        (_, Kind::Backslash) => "fun",
        (Expected::Token("=>"), Kind::Arrow | Kind::Equals | Kind::ColonEquals) => "=>",
        (Expected::Token("->"), Kind::FatArrow) => "->",
        (Expected::Token(":"), Kind::DoubleColon) => ":",
        (Expected::Token(":="), Kind::Equals) if !has_definiens(next, rest) => ":=",
        (Expected::Token("where"), Kind::Equals | Kind::ColonEquals) => "where",
        (Expected::Term | Expected::Name | Expected::Constructor | Expected::Pattern, _) => {
            return None;
        }
        (_, Kind::Equals) => "==",
        (Expected::Token(")") | Expected::Either(",", _) | Expected::Command, Kind::Colon) => "::",
        (Expected::Either(",", _), Kind::Semicolon) => ",",
        _ => return None,
    };
    Some(SyntaxErrorKind::Misspelt { intended })
}

/// Whether the definition's own `:=` is still to come, as in `def p : a = b := refl`.
fn has_definiens(from: Input<'_, '_>, rest: Input<'_, '_>) -> bool {
    let mut ahead = from.onwards().take_while(|at| at.token != rest.token && !at.is(Kind::Let));
    ahead.any(|at| at.is(Kind::ColonEquals))
}
