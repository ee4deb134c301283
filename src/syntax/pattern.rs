//! The grammar of patterns.

use nom::Parser;

use super::atom::{field_name, numeral};
use super::input::{Input, Step, absent, closing, closing_or, many, separated};
use super::token::Kind;
use super::{Expected, Name, Pattern, PatternKind, SyntaxErrorKind};

/// A pattern, which must come next.
pub(super) fn pattern<'a, 's>(start: Input<'a, 's>) -> Step<'a, 's, Pattern<'a>> {
    if !start.is(Kind::Name) || start.text() == "_" {
        let wildcard = |span| Pattern {
            span,
            kind: PatternKind::Name { name: Name { text: "_", span }, fields: &[] },
        };
        return match simple_pattern(start) {
            Err(nom::Err::Error(_)) => {
                start.supply(wildcard, || start.fail_expecting(Expected::Pattern))
            }
            result => result,
        };
    }
    let (rest, fields) = many(field).parse(start.advance())?;
    spanning(start, rest, PatternKind::Name { name: start.name(), fields })
}

/// One that needs no parentheses as a field.
pub(super) fn simple_pattern<'a, 's>(start: Input<'a, 's>) -> Step<'a, 's, Pattern<'a>> {
    let (rest, kind) = match start.kind() {
        Kind::Name => (start.advance(), PatternKind::Name { name: start.name(), fields: &[] }),
        Kind::Numeral => numeral.map(PatternKind::Numeral).parse(start)?,
        Kind::Refl => (start.advance(), PatternKind::Refl),
        Kind::OpenBracket if start.advance().is(Kind::CloseBracket) => {
            (start.advance().advance(), PatternKind::List(&[]))
        }
        Kind::OpenBracket => {
            let (rest, elements) = sequence(start, Kind::CloseBracket)?;
            (rest, PatternKind::List(elements))
        }
        Kind::OpenParen => match sequence(start, Kind::CloseParen)? {
            (rest, &[only]) => return Ok((rest, only)),
            (rest, components) => (rest, PatternKind::Tuple(components)),
        },
        Kind::Float | Kind::Question | Kind::Err => return start.fail_expecting(Expected::Pattern),
        _ => return absent(),
    };
    spanning(start, rest, kind)
}

/// A simple pattern, or `{name := pattern}`.
fn field<'a, 's>(start: Input<'a, 's>) -> Step<'a, 's, Pattern<'a>> {
    if !start.is(Kind::OpenBrace) {
        return simple_pattern(start);
    }
    let Ok((input, name)) = field_name(start.advance()) else {
        return start.fail(SyntaxErrorKind::UnnamedField);
    };
    let (rest, (pattern, _)) =
        input.nested(|| (pattern, closing(Kind::CloseBrace, start.token.span)).parse(input))?;
    spanning(start, rest, PatternKind::Braced { name, pattern: rest.alloc(pattern) })
}

/// The patterns between the bracket at `opener` and its `closer`.
fn sequence<'a, 's>(opener: Input<'a, 's>, closer: Kind) -> Step<'a, 's, &'a [Pattern<'a>]> {
    let (input, patterns) =
        opener.nested(|| separated(Kind::Comma, pattern).parse(opener.advance()))?;
    closing_or(Some(Kind::Comma), closer, opener.token.span).map(|_| patterns).parse(input)
}

fn spanning<'a, 's>(
    start: Input<'a, 's>,
    rest: Input<'a, 's>,
    kind: PatternKind<'a>,
) -> Step<'a, 's, Pattern<'a>> {
    Ok((rest, Pattern { span: rest.since(start), kind }))
}
