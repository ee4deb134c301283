//! The grammar of the terms that need no parentheses as arguments.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::preceded;

use super::bounds::MAX_DIGITS;
use super::input::{
    Input, Leniency, Step, absent, closing, closing_or, many, many_after, required, required_name,
    separated, token,
};
use super::pattern::pattern;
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
        let (mut input, mut record) = atom(start)?;
        while input.is(Kind::Projection) {
            let component = match &input.name().text[1..] {
                "1" => Component::First,
                "2" => Component::Second,
                text if text.starts_with(|first: char| first.is_ascii_digit()) => {
                    return input.fail(SyntaxErrorKind::UnknownProjection);
                }
                text => Component::Field(input.alloc(Name { text, span: input.token.span })),
            };
            let kind = ExprKind::Project { record, component };
            (input, record) = spanning(start, input.extend_chain()?.0, kind)?;
        }
        Ok((input, record))
    })
}

/// `{t}` or `{name := t}`.
pub(super) fn braced<'a, 's>(start: Input<'a, 's>) -> Step<'a, 's, &'a Expr<'a>> {
    let (input, opener) = token(Kind::OpenBrace).parse(start)?;
    let (input, name) = opt(field_name).parse(input)?;
    let (rest, (value, _)) = (term, closing(Kind::CloseBrace, opener)).parse(input)?;
    spanning(start, rest, ExprKind::Braced { name: name.map(|name| rest.alloc(name)), value })
}

/// The `name :=` at the start of braces.
pub(super) fn field_name<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, Name<'a>> {
    match matches!(input.kind(), Kind::Name | Kind::HiddenField).then(|| input.advance()) {
        Some(next) if next.is(Kind::ColonEquals) => Ok((next.advance(), input.name())),
        _ => absent(),
    }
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
        Kind::Name if start.text() == "_" => (input, ExprKind::Wildcard),
        Kind::Name => {
            level.map(|level| ExprKind::Name { name: start.name().text, level }).parse(input)?
        }
        Kind::Type => level.map(ExprKind::Universe).parse(input)?,
        Kind::Question => level.map(ExprKind::Unknown).parse(input)?,
        Kind::Numeral => numeral.map(ExprKind::Numeral).parse(start)?,
        Kind::Float => float.map(ExprKind::Float).parse(start)?,
        Kind::Refl => (input, ExprKind::Refl(None)),
        Kind::Err => (input, ExprKind::Err),
        _ => return start.fail_expecting(Expected::Term),
    };
    spanning(start, rest, kind)
}

/// The digits of the numeral that comes next.
pub(super) fn numeral<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, &'a str> {
    match input.text().trim_start_matches('0') {
        "" => Ok((input.advance(), "0")),
        digits if digits.len() <= MAX_DIGITS => Ok((input.advance(), digits)),
        _ => input.fail(SyntaxErrorKind::NumeralTooLarge),
    }
}

/// The float that comes next.
pub(super) fn float<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, f64> {
    match input.text().parse() {
        Ok(float) if f64::is_finite(float) => Ok((input.advance(), float)),
        _ => input.fail(SyntaxErrorKind::FloatTooLarge),
    }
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

/// `match t, u [as z] [return P] [rec f] with | p, q => v … end`.
fn elimination<'a, 's>(start: Input<'a, 's>) -> Step<'a, 's, &'a Expr<'a>> {
    let keyword = start.token.span;
    let scrutinees = separated(Kind::Comma, |input| term.map(Expr::clone).parse(input));
    let binder = |introducer| opt(preceded(token(introducer), required_name));
    let motive = opt(preceded(token(Kind::Return), term));
    let (input, (scrutinees, variable, motive, recursor, _)) =
        (scrutinees, binder(Kind::As), motive, binder(Kind::Rec), closing(Kind::With, keyword))
            .parse(start.advance())?;
    let margin = (start.source.leniency == Leniency::Layout).then(|| margin(start)).flatten();
    let is_outside = |input: Input<'a, 's>| {
        let indentation = || input.line_so_far().filter(|it| it.trim().is_empty());
        margin.is_some_and(|margin| indentation().is_some_and(|it| it.len() < margin))
    };
    let own_branch = |input| if is_outside(input) { absent() } else { branch(input) };
    let (mut rest, branches) = many(own_branch).parse(input)?;
    if !is_outside(rest) {
        (rest, _) = closing_or(Some(Kind::Bar), Kind::End, keyword).parse(rest)?;
    }
    let elimination = Match { scrutinees, variable, motive, recursor, branches, is_binding: false };
    spanning(start, rest, ExprKind::Match(rest.alloc(elimination)))
}

/// How far the lines of the match at `start` are indented at least. In a branch, that is further than the branch.
fn margin(start: Input<'_, '_>) -> Option<usize> {
    let line = start.line_so_far()?;
    let text = line.trim_start();
    Some(line.len() - text.len() + usize::from(text.starts_with('|')))
}

/// `| p, q | r, s => v`.
fn branch<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, Branch<'a>> {
    let alternative = |input| separated(Kind::Comma, pattern).parse(input);
    (token(Kind::Bar), separated(Kind::Bar, alternative), required(Kind::FatArrow), term)
        .map(|(_, alternatives, _, body)| Branch { alternatives, body })
        .parse(input)
}
