//! The grammar of the forms that bind variables: function and pair types, `fun` and `let`.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::preceded;

use super::input::{
    Input, Step, absent, closing, expect, many, names, required, required_name, token,
};
use super::pattern::simple_pattern;
use super::term::{Precedence, operators, spanning, term};
use super::token::Kind;
use super::{
    Binders, Branch, Expected, Expr, ExprKind, Let, Match, Name, Pattern, Span, SyntaxErrorKind,
};

/// Whether `(x y :` comes next. It looks only at names, so it never looks at a token twice.
pub(super) fn starts_binders(input: Input<'_, '_>) -> bool {
    let mut input = input.advance();
    let has_name = input.is(Kind::Name);
    while input.is(Kind::Name) {
        input = input.advance();
    }
    has_name && input.is(Kind::Colon)
}

/// `(x y : A)` or `{x y [: A]}`.
pub(super) fn binders<'a, 's>(start: Input<'a, 's>) -> Step<'a, 's, Binders<'a>> {
    let is_implicit = start.is(Kind::OpenBrace);
    if !is_implicit && !start.is(Kind::OpenParen) {
        return absent();
    }
    let (input, names) = expect(Expected::Name, names).parse(start.advance())?;
    let ((input, ty), closer) = match is_implicit {
        true => (annotation(input)?, Kind::CloseBrace),
        false => (preceded(required(Kind::Colon), term.map(Some)).parse(input)?, Kind::CloseParen),
    };
    closing(closer, start.token.span).map(|_| Binders { names, ty, is_implicit }).parse(input)
}

/// `(x : A) (y : B) -> C` or `(x : A) (y : B) ** C`.
pub(super) fn telescope<'a, 's>(start: Input<'a, 's>) -> Step<'a, 's, &'a Expr<'a>> {
    let (input, binders) = many(binders).parse(start)?;
    let body = |loosest| operators(input.advance(), loosest);
    match input.kind() {
        Kind::Arrow => {
            let (rest, codomain) = body(Precedence::Arrow)?;
            spanning(start, rest, ExprKind::Pi { binders, codomain })
        }
        Kind::DoubleStar => {
            let (rest, second) = body(Precedence::Sigma)?;
            spanning(start, rest, ExprKind::Sigma { binders, second })
        }
        _ if input.is_lenient() => {
            let (rest, codomain) = operators(input, Precedence::Arrow)?;
            spanning(start, rest, ExprKind::Pi { binders, codomain })
        }
        Kind::FatArrow | Kind::UnknownCharacter => input.fail_expecting(Expected::Token("->")),
        _ => input.fail_at(input.since(start), SyntaxErrorKind::DanglingBinder),
    }
}

/// `fun x (y z : A) (a, b) => t`.
pub(super) fn function<'a, 's>(start: Input<'a, 's>) -> Step<'a, 's, &'a Expr<'a>> {
    rest_of_function(start, start.advance())
}

/// The same from its first variable on. A tuple is a variable that is named by its own text, and a
/// match on that.
fn rest_of_function<'a, 's>(
    start: Input<'a, 's>,
    input: Input<'a, 's>,
) -> Step<'a, 's, &'a Expr<'a>> {
    let (next, binders) = many(variables).parse(input)?;
    if !starts_tuple(next) {
        if binders.is_empty() {
            return next.fail_expecting(Expected::Name);
        }
        let (rest, body) = preceded(required(Kind::FatArrow), term).parse(next)?;
        return spanning(start, rest, ExprKind::Fun { binders, body });
    }
    let (input, (pattern, ty)) = tuple_binder(next)?;
    let (rest, body) = match input.is(Kind::FatArrow) {
        true => term(input.advance())?,
        false => input.nested(|| rest_of_function(input, input))?,
    };
    let Pattern { span, .. } = pattern;
    let name = Name { text: &rest.whole_text()[span.range()], span };
    let own = Binders { names: rest.alloc_slice(&[name]), ty, is_implicit: false };
    // The parts of a term stay in the order of its text, so the variable comes after its type.
    let at = ty.map_or(span, |_| Span { start: input.gap().end - 1, ..input.gap() });
    let variable = Expr { span: at, kind: ExprKind::Name { name: name.text, level: None } };
    let kind = destructuring(rest, variable, pattern, body);
    let body = rest.alloc(Expr { span: Span { end: rest.gap().end, ..at }, kind });
    let binders = rest.alloc_slice(&[binders, &[own]].concat());
    spanning(start, rest, ExprKind::Fun { binders, body })
}

/// `x y` or `(x y : A)`, after `fun`.
fn variables<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, Binders<'a>> {
    match input.kind() {
        Kind::OpenBrace => input.fail(SyntaxErrorKind::ImplicitVariable),
        Kind::OpenParen if starts_tuple(input) => absent(),
        Kind::OpenParen => binders(input),
        _ => names.map(|names| Binders { names, ty: None, is_implicit: false }).parse(input),
    }
}

fn starts_tuple(input: Input<'_, '_>) -> bool {
    let first = input.is(Kind::OpenParen).then(|| input.advance());
    first.is_some_and(|first| first.is(Kind::OpenParen) || first.advance().is(Kind::Comma))
}

/// `(a, b)` or `((a, b) : T)`.
fn tuple_binder<'a, 's>(start: Input<'a, 's>) -> Step<'a, 's, (Pattern<'a>, Option<&'a Expr<'a>>)> {
    match simple_pattern(start.advance()) {
        Ok((input, pattern)) if input.is(Kind::Colon) => {
            (annotation, closing(Kind::CloseParen, start.token.span))
                .map(|(ty, _)| (pattern, ty))
                .parse(input)
        }
        _ => simple_pattern.map(|pattern| (pattern, None)).parse(start),
    }
}

/// `match scrutinee with | pattern => body end`.
fn destructuring<'a>(
    input: Input<'a, '_>,
    scrutinee: Expr<'a>,
    pattern: Pattern<'a>,
    body: &'a Expr<'a>,
) -> ExprKind<'a> {
    let alternatives = input.alloc_slice(&[input.alloc_slice(&[pattern])]);
    let (scrutinees, branches) =
        (input.alloc_slice(&[scrutinee]), input.alloc_slice(&[Branch { alternatives, body }]));
    let (variable, motive, recursor) = (None, None, None);
    ExprKind::Match(input.alloc(Match {
        scrutinees,
        variable,
        motive,
        recursor,
        branches,
        is_binding: true,
    }))
}

/// `let x [: T] := t in u`, or the same with a tuple for `x`.
pub(super) fn local_definition<'a, 's>(start: Input<'a, 's>) -> Step<'a, 's, &'a Expr<'a>> {
    let input = start.advance();
    let mut rest_of_let =
        (annotation, required(Kind::ColonEquals), term, closing(Kind::In, start.token.span), term);
    if !input.is(Kind::OpenParen) {
        let (input, name) = required_name(input)?;
        let (rest, (ty, _, value, _, body)) = rest_of_let.parse(input)?;
        return spanning(start, rest, ExprKind::Let(rest.alloc(Let { name, ty, value, body })));
    }
    let (input, pattern) = simple_pattern(input)?;
    let (rest, (ty, _, term, _, body)) = rest_of_let.parse(input)?;
    let ascribed = |ty: &'a Expr<'a>| Expr {
        span: ty.span.to(term.span),
        kind: ExprKind::Ascription { term, ty },
    };
    spanning(start, rest, destructuring(rest, ty.map_or(*term, ascribed), pattern, body))
}

/// `[: T]`.
pub(super) fn annotation<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, Option<&'a Expr<'a>>> {
    opt(preceded(token(Kind::Colon), term)).parse(input)
}
