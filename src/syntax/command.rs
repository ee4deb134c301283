//! The grammar of commands.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::{preceded, terminated};

use super::binding::{annotation, binders};
use super::input::{Input, Rule, Step, many, many_after, name, required, required_name, token};
use super::term::term;
use super::token::Kind;
use super::{
    Binders, Command, CommandKind, Constructor, Data, Def, Expected, Expr, ExprKind, Name,
    SyntaxErrorKind,
};

/// What an `import` calls the standard library. It is no reserved word.
pub const STD: &str = "Std";

/// A `command`, with nothing between it and the next.
pub(super) fn whole_command<'a: 's, 's>(
    command: impl Rule<'a, 's, Command<'a>>,
) -> impl Rule<'a, 's, Command<'a>> {
    terminated(command, end_of_command)
}

/// A command that is followed by a stray token was probably meant to go on, so it is broken.
fn end_of_command<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, ()> {
    match input.kind().starts_command() || input.is(Kind::EndOfText) {
        true => Ok((input, ())),
        false => input.fail_expecting(Expected::Command),
    }
}

pub(super) fn command_or_term<'a, 's>(start: Input<'a, 's>) -> Step<'a, 's, Command<'a>> {
    if start.kind().starts_command() {
        return command(start);
    }
    let (rest, query) = term(start)?;
    Ok((rest, Command { span: rest.since(start), kind: CommandKind::Eval(query) }))
}

pub(super) fn command<'a, 's>(start: Input<'a, 's>) -> Step<'a, 's, Command<'a>> {
    let input = start.advance();
    let (rest, kind) = match start.kind() {
        Kind::Def => group(Kind::Def, definition).map(CommandKind::Def).parse(input)?,
        Kind::Data => group(Kind::Data, data_type).map(CommandKind::Data).parse(input)?,
        Kind::Import => import(input)?,
        Kind::Eval => term.map(CommandKind::Eval).parse(input)?,
        Kind::Check => term.map(CommandKind::Check).parse(input)?,
        Kind::Size => term.map(CommandKind::Size).parse(input)?,
        Kind::Fail => {
            let (rest, failing) = input.nested(|| command(input))?;
            (rest, CommandKind::Fail(rest.alloc(failing)))
        }
        Kind::UnknownCommand => return start.fail(SyntaxErrorKind::UnknownCommand),
        _ => return start.fail_expecting(Expected::Command),
    };
    Ok((rest, Command { span: rest.since(start), kind }))
}

/// A `member`, and then any number of `with KEYWORD member`.
fn group<'a: 's, 's, T: Copy + 'a>(
    keyword: Kind,
    member: fn(Input<'a, 's>) -> Step<'a, 's, T>,
) -> impl Rule<'a, 's, &'a [T]> {
    member.flat_map(move |first| {
        let same_keyword = move |input: Input<'a, 's>| match input.kind() {
            Kind::Def | Kind::Data if !input.is(keyword) => input.fail(SyntaxErrorKind::MixedGroup),
            _ => required(keyword).parse(input),
        };
        many_after(first, preceded((token(Kind::With), same_keyword), member))
    })
}

/// `name[@i] (x y : A)… [: T] := t`.
fn definition<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, Def<'a>> {
    (required_name, level_variable, parameters, annotation, required(Kind::ColonEquals), term)
        .map(|(name, level_variable, params, ty, _, body)| Def {
            name,
            level_variable,
            params,
            ty,
            body,
        })
        .parse(input)
}

/// `Name[@i] (params)… : indices -> Type[@l] where | ctor (fields)… | …`.
fn data_type<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, Data<'a>> {
    let (input, (name, level_variable, params, _, kind)) =
        (required_name, level_variable, parameters, required(Kind::Colon), term).parse(input)?;
    let (indices, universe) = domains(input, &[], kind);
    let (_, level) = match universe.kind {
        ExprKind::Universe(level) => (input, level),
        _ => input
            .supply(|_| None, || input.fail_at(universe.span, SyntaxErrorKind::NotAUniverse))?,
    };
    let (rest, constructors) = preceded(required(Kind::Where), many(constructor)).parse(input)?;
    if rest.is(Kind::Name) {
        return rest.fail_expecting(Expected::Token("|"));
    }
    Ok((rest, Data { name, level_variable, params, indices, level, constructors }))
}

/// `| ctor (fields)… [: A -> B -> result]`.
fn constructor<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, Constructor<'a>> {
    let (rest, (name, fields, ty)) =
        preceded(token(Kind::Bar), (constructor_name, parameters, annotation)).parse(input)?;
    let (fields, result) = match ty.map(|ty| domains(rest, fields, ty)) {
        Some((fields, result)) => (fields, Some(result)),
        None => (fields, None),
    };
    Ok((rest, Constructor { name, fields, result }))
}

fn constructor_name<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, Name<'a>> {
    match input.kind() {
        Kind::Name if input.text() != "_" => name(input),
        _ => input.supply(
            |span| Name { text: "_", span },
            || input.fail_expecting(Expected::Constructor),
        ),
    }
}

/// The `earlier` binders and then those of the arrows of `ty`, and what those end in.
fn domains<'a>(
    input: Input<'a, '_>,
    earlier: &[Binders<'a>],
    mut ty: &'a Expr<'a>,
) -> (&'a [Binders<'a>], &'a Expr<'a>) {
    let mut all = earlier.to_vec();
    while let ExprKind::Pi { binders, codomain } = ty.kind {
        all.extend(binders);
        ty = codomain;
    }
    (input.alloc_slice(&all), ty)
}

fn level_variable<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, Option<Name<'a>>> {
    opt(preceded(token(Kind::At), required_name)).parse(input)
}

fn parameters<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, &'a [Binders<'a>]> {
    let (rest, groups) = many(binders).parse(input)?;
    match rest.kind() {
        Kind::Name if !rest.starts_line() => rest.fail(SyntaxErrorKind::UntypedParameter),
        _ => Ok((rest, groups)),
    }
}

fn import<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, CommandKind<'a>> {
    let path = match input.kind() {
        Kind::Path => Some(input.text().trim_matches('"')),
        Kind::Name if input.text() == STD => None,
        _ => return input.fail_expecting(Expected::Path),
    };
    Ok((input.advance(), CommandKind::Import { path, span: input.token.span }))
}
