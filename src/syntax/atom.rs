//! The grammar of the terms that need no parentheses as arguments.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::preceded;

use super::bounds::MAX_DIGITS;
use super::input::{
    Input, Step, absent, closing, closing_or, many, many_after, name, required, required_name,
    token,
};
use super::term::{spanning, term};
use super::token::Kind;
use super::{Branch, Component, Expected, Expr, ExprKind, Level, Match, Name, SyntaxErrorKind};

/// An atom with its projections.
pub(super) fn argument<'a, 's>(start: Input<'a, 's>) -> Step<'a, 's, &'a Expr<'a>> {
    if let Some((rest, name)) =
        plain_name(start, |next| !matches!(next, Kind::At | Kind::Projection))
    {
        return Ok((rest, name));
    }
    let atom = match start.kind() {
        Kind::OpenParen => parenthesised,
        Kind::OpenBracket => list,
        Kind::Match => elimination,
        kind if kind.starts_atom() => leaf,
        _ => return absent(),
    };
    start.chain(|| {
        let (mut input, mut pair) = atom(start)?;
        while input.is(Kind::Projection) {
            let component = match input.text() {
                ".1" => Component::First,
                ".2" => Component::Second,
                _ => return input.fail(SyntaxErrorKind::UnknownProjection),
            };
            let kind = ExprKind::Project { pair, component };
            (input, pair) = spanning(start, input.extend_chain()?.0, kind)?;
        }
        Ok((input, pair))
    })
}

/// A name as a term, if the token after it `is_apart`. Most terms are these, and need no other rule.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn plain_name<'a, 's>(
    start: Input<'a, 's>,
    is_apart: impl FnOnce(Kind) -> bool,
) -> Option<(Input<'a, 's>, &'a Expr<'a>)> {
    let rest = start.is(Kind::Name).then(|| start.advance()).filter(|it| is_apart(it.kind()))?;
    let Name { text: name, span } = Some(start.name()).filter(|name| !name.is_wildcard())?;
    Some(
        start.chain(|| {
            (rest, rest.alloc(Expr { span, kind: ExprKind::Name { name, level: None } }))
        }),
    )
}

/// An atom with no term inside it.
fn leaf<'a, 's>(start: Input<'a, 's>) -> Step<'a, 's, &'a Expr<'a>> {
    let input = start.advance();
    let (rest, kind) = match start.kind() {
        Kind::Name if start.text() == "_" => return start.fail(SyntaxErrorKind::WildcardTerm),
        Kind::Name => {
            level.map(|level| ExprKind::Name { name: start.name().text, level }).parse(input)?
        }
        Kind::Type => level.map(ExprKind::Universe).parse(input)?,
        Kind::Question => level.map(ExprKind::Unknown).parse(input)?,
        Kind::Numeral => match start.text().trim_start_matches('0') {
            "" => (input, ExprKind::Numeral("0")),
            digits if digits.len() <= MAX_DIGITS => (input, ExprKind::Numeral(digits)),
            _ => return start.fail(SyntaxErrorKind::NumeralTooLarge),
        },
        Kind::Float => match start.text().parse() {
            Ok(float) if f64::is_finite(float) => (input, ExprKind::Float(float)),
            _ => return start.fail(SyntaxErrorKind::FloatTooLarge),
        },
        Kind::Refl => (input, ExprKind::Refl(None)),
        Kind::Err => (input, ExprKind::Err),
        _ => return start.fail_expecting(Expected::Term),
    };
    spanning(start, rest, kind)
}

/// `[@2]`, `[@i]` or `[@(i+2)]`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn level<'a, 's>(start: Input<'a, 's>) -> Step<'a, 's, Option<&'a Level<'a>>> {
    if start.is(Kind::At) { written_level(start) } else { Ok((start, None)) }
}

fn written_level<'a, 's>(start: Input<'a, 's>) -> Step<'a, 's, Option<&'a Level<'a>>> {
    let input = start.advance();
    let (rest, (variable, offset)) = if input.is(Kind::OpenParen) {
        let added = many(preceded(token(Kind::Plus), level_offset));
        (level_base, added, closing(Kind::CloseParen, input.token.span))
            .map(|((variable, base), added, _)| {
                (variable, added.iter().copied().fold(base, u32::saturating_add))
            })
            .parse(input.advance())?
    } else {
        level_base(input)?
    };
    Ok((rest, Some(rest.alloc(Level { span: rest.since(start), variable, offset }))))
}

fn level_base<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, (Option<Name<'a>>, u32)> {
    match input.kind() {
        Kind::Name => Ok((input.advance(), (Some(input.name()), 0))),
        _ => level_offset.map(|offset| (None, offset)).parse(input),
    }
}

fn level_offset<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, u32> {
    match input.kind() {
        Kind::Numeral => Ok((input.advance(), input.text().parse().unwrap_or(u32::MAX))),
        _ => input.fail_expecting(Expected::Level),
    }
}

/// `(t)` or `(a, b, c)`.
fn parenthesised<'a, 's>(start: Input<'a, 's>) -> Step<'a, 's, &'a Expr<'a>> {
    let (input, first) = term(start.advance())?;
    if input.is(Kind::Comma) {
        let (rest, components) = rest_of_sequence(start, input, first, Kind::CloseParen)?;
        return spanning(start, rest, ExprKind::Tuple(components));
    }
    closing(Kind::CloseParen, start.token.span).map(|_| first).parse(input)
}

/// `[]` or `[a, b]`.
fn list<'a, 's>(start: Input<'a, 's>) -> Step<'a, 's, &'a Expr<'a>> {
    let input = start.advance();
    if input.is(Kind::CloseBracket) {
        return spanning(start, input.advance(), ExprKind::List(&[]));
    }
    let (input, first) = term(input)?;
    let (rest, elements) = rest_of_sequence(start, input, first, Kind::CloseBracket)?;
    spanning(start, rest, ExprKind::List(elements))
}

/// The `, b, c` after the `first` term in brackets, and the bracket that closes them.
fn rest_of_sequence<'a, 's>(
    opener: Input<'a, 's>,
    input: Input<'a, 's>,
    first: &Expr<'a>,
    closer: Kind,
) -> Step<'a, 's, &'a [Expr<'a>]> {
    let (input, terms) =
        many_after(*first, preceded(token(Kind::Comma), term.map(Expr::clone))).parse(input)?;
    closing_or(Some(Kind::Comma), closer, opener.token.span).map(|_| terms).parse(input)
}

/// `match t [as z] [return P] [rec f] with | c x y => u … end`.
fn elimination<'a, 's>(start: Input<'a, 's>) -> Step<'a, 's, &'a Expr<'a>> {
    let keyword = start.token.span;
    let binder = |introducer| opt(preceded(token(introducer), required_name));
    let motive = opt(preceded(token(Kind::Return), term));
    let (input, (scrutinee, variable, motive, recursor, _)) =
        (term, binder(Kind::As), motive, binder(Kind::Rec), closing(Kind::With, keyword))
            .parse(start.advance())?;
    let (input, branches) = many(branch).parse(input)?;
    let (rest, _) = closing_or(Some(Kind::Bar), Kind::End, keyword).parse(input)?;
    let elimination = Match { scrutinee, variable, motive, recursor, branches };
    spanning(start, rest, ExprKind::Match(rest.alloc(elimination)))
}

/// `| c x y => u`.
fn branch<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, Branch<'a>> {
    let (input, _) = token(Kind::Bar).parse(input)?;
    if input.text() == "_" {
        return input.fail(SyntaxErrorKind::WildcardPattern);
    }
    reject_nested_pattern(input)?;
    let (input, (constructor, fields)) = (constructor_name, many(name)).parse(input)?;
    reject_nested_pattern(input)?;
    preceded(required(Kind::FatArrow), term)
        .map(|body| Branch { constructor, fields, body })
        .parse(input)
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn reject_nested_pattern<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, ()> {
    match input.kind() {
        Kind::OpenParen | Kind::OpenBracket | Kind::Numeral | Kind::Float | Kind::Question => {
            input.fail(SyntaxErrorKind::NestedPattern)
        }
        _ => Ok((input, ())),
    }
}

/// The name after a `|`.
pub(super) fn constructor_name<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, Name<'a>> {
    match input.kind() {
        Kind::Name if input.text() != "_" => name(input),
        _ => input.fail_expecting(Expected::Constructor),
    }
}
