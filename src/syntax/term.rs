//! The grammar of terms, from ascription down to application.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::{preceded, terminated};

use super::atom::{argument, braced, float, plain_name};
use super::binding::{function, local_definition, starts_binders, telescope};
use super::input::{Input, Step, closing, many, name, token};
use super::token::Kind;
use super::{Arithmetic, Binders, Expected, Expr, ExprKind, J, Name, Operator, SyntaxErrorKind};

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    /// `::`, and the bodies of `fun`, `let` and `if`.
    Ascription,
    Arrow,
    Sigma,
    Equality,
    Composition,
    Disjunction,
    Conjunction,
    Comparison,
    Append,
    Sum,
    Product,
    Application,
    Atom,
}

impl Arithmetic {
    /// Its own precedence, which its left operand may share, and that of its right operand.
    pub fn precedence(self) -> (Precedence, Precedence) {
        match self {
            Arithmetic::Lt | Arithmetic::Le => (Precedence::Comparison, Precedence::Append),
            Arithmetic::Add | Arithmetic::Sub => (Precedence::Sum, Precedence::Product),
            Arithmetic::Mul => (Precedence::Product, Precedence::Application),
        }
    }
}

#[derive(Clone, Copy)]
enum Infix {
    Ascription,
    Arrow,
    Sigma,
    Equality,
    Composition,
    Arithmetic(Arithmetic),
    Other(Operator),
}

impl Infix {
    fn of(kind: Kind) -> Option<Infix> {
        Some(match kind {
            Kind::DoubleColon => Infix::Ascription,
            Kind::Arrow => Infix::Arrow,
            Kind::DoubleStar => Infix::Sigma,
            Kind::DoubleEquals | Kind::EqualsAtType => Infix::Equality,
            Kind::Ampersand => Infix::Composition,
            Kind::Less => Infix::Arithmetic(Arithmetic::Lt),
            Kind::LessEquals => Infix::Arithmetic(Arithmetic::Le),
            Kind::Plus => Infix::Arithmetic(Arithmetic::Add),
            Kind::Minus => Infix::Arithmetic(Arithmetic::Sub),
            Kind::Star => Infix::Arithmetic(Arithmetic::Mul),
            Kind::DoubleBar => Infix::Other(Operator::Or),
            Kind::DoubleAmpersand => Infix::Other(Operator::And),
            Kind::Greater => Infix::Other(Operator::Gt),
            Kind::GreaterEquals => Infix::Other(Operator::Ge),
            Kind::DoublePlus => Infix::Other(Operator::Append),
            _ => return None,
        })
    }

    /// Its own precedence, and that of its right operand.
    fn precedence(self) -> (Precedence, Precedence) {
        match self {
            Infix::Ascription => (Precedence::Ascription, Precedence::Arrow),
            Infix::Arrow => (Precedence::Arrow, Precedence::Arrow),
            Infix::Sigma => (Precedence::Sigma, Precedence::Sigma),
            Infix::Equality => (Precedence::Equality, Precedence::Composition),
            Infix::Composition => (Precedence::Composition, Precedence::Disjunction),
            Infix::Arithmetic(operator) => operator.precedence(),
            Infix::Other(Operator::Or) => (Precedence::Disjunction, Precedence::Disjunction),
            Infix::Other(Operator::And) => (Precedence::Conjunction, Precedence::Conjunction),
            Infix::Other(Operator::Gt | Operator::Ge) => Arithmetic::Lt.precedence(),
            Infix::Other(Operator::Append) => (Precedence::Append, Precedence::Append),
        }
    }
}

/// A term, which must come next.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn term<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, &'a Expr<'a>> {
    operators(input, Precedence::Ascription)
}

/// The term of this `kind` that lies between `start` and `rest`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn spanning<'a, 's>(
    start: Input<'a, 's>,
    rest: Input<'a, 's>,
    kind: ExprKind<'a>,
) -> Step<'a, 's, &'a Expr<'a>> {
    Ok((rest, rest.alloc(Expr { span: rest.since(start), kind })))
}

/// A term with no operator looser than `loosest`, by precedence climbing.
pub(super) fn operators<'a, 's>(
    start: Input<'a, 's>,
    loosest: Precedence,
) -> Step<'a, 's, &'a Expr<'a>> {
    start.nested(|| {
        if let Some(whole) = plain_name(start, Kind::ends_term) {
            return Ok(whole);
        }
        let (mut input, mut left) = operand(start)?;
        while let Some(infix) = Infix::of(input.kind())
            && infix.precedence().0 >= loosest
        {
            let (rest, kind) = operation(input, left, infix)?;
            (input, left) = spanning(start, rest, kind)?;
        }
        Ok((input, left))
    })
}

/// An operator and its right operand.
fn operation<'a, 's>(
    operator: Input<'a, 's>,
    left: &'a Expr<'a>,
    infix: Infix,
) -> Step<'a, 's, ExprKind<'a>> {
    let first = operator.token.span;
    let (mut input, ()) = operator.extend_chain()?;
    let mut ty = None;
    if operator.is(Kind::EqualsAtType) {
        (input, ty) =
            terminated(term.map(Some), closing(Kind::CloseBracket, first)).parse(input)?;
    }
    let (input, right) = operators(input, infix.precedence().1)?;
    let anonymous = || {
        let names = input.alloc_slice(&[Name { text: "_", span: left.span }]);
        input.alloc_slice(&[Binders { names, ty: Some(left), is_implicit: false }])
    };
    let kind = match infix {
        Infix::Ascription => ExprKind::Ascription { term: left, ty: right },
        Infix::Arrow => ExprKind::Pi { binders: anonymous(), codomain: right },
        Infix::Sigma => ExprKind::Sigma { binders: anonymous(), second: right },
        Infix::Equality if matches!(Infix::of(input.kind()), Some(Infix::Equality)) => {
            return input.fail(SyntaxErrorKind::ChainedEquality { first });
        }
        Infix::Equality => ExprKind::Equality { ty, left, right },
        Infix::Composition => ExprKind::Compose { left, right },
        Infix::Arithmetic(operator) => ExprKind::Arithmetic { operator, left, right },
        Infix::Other(operator) => ExprKind::Operator { operator, left, right },
    };
    Ok((input, kind))
}

/// The forms that bind extend as far right as they can, so they may follow any operator.
fn operand<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, &'a Expr<'a>> {
    let form = match input.kind() {
        Kind::Fun => function,
        Kind::Let => local_definition,
        Kind::If => conditional,
        Kind::OpenParen if starts_binders(input) => telescope,
        Kind::OpenBrace => telescope,
        Kind::Minus if input.advance().is(Kind::Float) => negative_float,
        _ => application,
    };
    form(input)
}

/// `-1.5`.
fn negative_float<'a, 's>(start: Input<'a, 's>) -> Step<'a, 's, &'a Expr<'a>> {
    let (rest, magnitude) = float(start.advance())?;
    spanning(start, rest, ExprKind::Float(-magnitude))
}

/// `if c then a else b`.
fn conditional<'a, 's>(start: Input<'a, 's>) -> Step<'a, 's, &'a Expr<'a>> {
    let after = |keyword| preceded(closing(keyword, start.token.span), term);
    let (rest, (condition, consequent, alternative)) =
        (term, after(Kind::Then), after(Kind::Else)).parse(start.advance())?;
    spanning(start, rest, ExprKind::If { condition, consequent, alternative })
}

/// `f a b`, or just `f`.
fn application<'a, 's>(start: Input<'a, 's>) -> Step<'a, 's, &'a Expr<'a>> {
    let head = match start.kind() {
        Kind::J => transport,
        Kind::Refl => proof,
        kind if kind.starts_atom() => argument,
        _ => {
            let unknown = |span| start.alloc(Expr { span, kind: ExprKind::Unknown(None) });
            return start.supply(unknown, || start.fail_expecting(Expected::Term));
        }
    };
    let (input, head) = head(start)?;
    let argument_or_braces = |input: Input<'a, 's>| {
        let rule = if input.is(Kind::OpenBrace) { braced } else { argument };
        rule.map(Expr::clone).parse(input)
    };
    let (rest, arguments) = match input.kind().starts_atom() || input.is(Kind::OpenBrace) {
        true => many(argument_or_braces).parse(input)?,
        false => (input, &[][..]),
    };
    match rest.kind() {
        // A `let` here more likely follows another that lacks its `in`.
        Kind::Fun | Kind::If | Kind::J => rest.fail(SyntaxErrorKind::NeedsParentheses),
        _ if arguments.is_empty() => Ok((rest, head)),
        _ => spanning(start, rest, ExprKind::Apply { function: head, arguments }),
    }
}

/// `refl [t]`.
fn proof<'a, 's>(start: Input<'a, 's>) -> Step<'a, 's, &'a Expr<'a>> {
    let (rest, witness) = opt(argument).parse(start.advance())?;
    spanning(start, rest, ExprKind::Refl(witness))
}

/// `J (x => P) a b p e`.
fn transport<'a, 's>(start: Input<'a, 's>) -> Step<'a, 's, &'a Expr<'a>> {
    let (keyword, input) = (start.token.span, start.advance());
    let Ok((input, (opener, variable, _))) =
        (token(Kind::OpenParen), name, token(Kind::FatArrow)).parse(input)
    else {
        return input.fail_within(keyword, Expected::Motive);
    };
    let operand = |input: Input<'a, 's>| match input.kind() {
        Kind::Fun | Kind::Let | Kind::If | Kind::J => input.fail(SyntaxErrorKind::NeedsParentheses),
        kind if kind.starts_atom() => argument(input),
        _ => input.fail_within(keyword, Expected::OperandOfJ),
    };
    let motive = terminated(term, closing(Kind::CloseParen, opener));
    let (rest, (motive, left, right, base, proof)) =
        (motive, operand, operand, operand, operand).parse(input)?;
    spanning(start, rest, ExprKind::J(rest.alloc(J { variable, motive, left, right, base, proof })))
}
