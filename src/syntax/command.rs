//! The grammar of commands.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::{preceded, terminated};

use super::atom::{constructor_name, level};
use super::input::{Input, Rule, Step, many, required, required_name, token};
use super::term::{annotation, binders, term};
use super::token::Kind;
use super::{
    Binders, Command, CommandKind, Constructor, Data, Def, Expected, Name, SyntaxErrorKind,
};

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
        Kind::Def => definition(input)?,
        Kind::Data => data_type(input)?,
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

/// `name[@i] (x y : A)… [: T] := t`.
fn definition<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, CommandKind<'a>> {
    (required_name, level_variable, parameters, annotation, required(Kind::ColonEquals), term)
        .map(|(name, level_variable, params, ty, _, body)| {
            CommandKind::Def(input.alloc(Def { name, level_variable, params, ty, body }))
        })
        .parse(input)
}

/// `Name[@i] (params)… : Type[@l] where | ctor (fields)… | …`.
fn data_type<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, CommandKind<'a>> {
    let (input, (name, level_variable, params, _)) =
        (required_name, level_variable, parameters, required(Kind::Colon)).parse(input)?;
    let (input, level) = preceded(required(Kind::Type), level).parse(input)?;
    let (rest, constructors) = preceded(required(Kind::Where), many(constructor)).parse(input)?;
    if rest.is(Kind::Name) {
        return rest.fail_expecting(Expected::Token("|"));
    }
    let data = Data { name, level_variable, params, level, constructors };
    Ok((rest, CommandKind::Data(rest.alloc(data))))
}

/// `| ctor (fields)…`.
fn constructor<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, Constructor<'a>> {
    let (rest, (name, fields)) =
        preceded(token(Kind::Bar), (constructor_name, parameters)).parse(input)?;
    match rest.kind() {
        // As in `| suc : Nat -> Nat`.
        Kind::Colon => rest.fail(SyntaxErrorKind::UntypedParameter),
        _ => Ok((rest, Constructor { name, fields })),
    }
}

fn level_variable<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, Option<Name<'a>>> {
    opt(preceded(token(Kind::At), required_name)).parse(input)
}

fn parameters<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, &'a [Binders<'a>]> {
    let (rest, groups) = many(binders).parse(input)?;
    match rest.kind() {
        Kind::Name | Kind::OpenBrace if !rest.starts_line() => {
            rest.fail(SyntaxErrorKind::UntypedParameter)
        }
        _ => Ok((rest, groups)),
    }
}

fn import<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, CommandKind<'a>> {
    if !input.is(Kind::Path) {
        return input.fail_expecting(Expected::Path);
    }
    let path = input.text().trim_matches('"');
    Ok((input.advance(), CommandKind::Import { path, span: input.token.span }))
}
