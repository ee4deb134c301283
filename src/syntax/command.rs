//! The grammar of commands, and of whole `.geq` texts.

use bumpalo::Bump;
use nom::combinator::{cut, opt};
use nom::sequence::preceded;
use nom::{Finish, Parser};

use super::atom::{constructor_name, level};
use super::input::{Input, Source, Step, many, name, required, token};
use super::lexer::Format;
use super::recover::recover_command;
use super::term::{annotation, binders, subterm};
use super::token::Kind;
use super::{
    Binders, Command, CommandKind, Constructor, Data, Def, Expected, Name, Parsed, SyntaxErrorKind,
};

/// Parses a `.geq` text. A command with an error is [`Broken`](CommandKind::Broken), and parsing
/// goes on with the next.
pub fn parse_program<'a>(text: &'a str, arena: &'a Bump) -> Parsed<Command<'a>> {
    commands(Source::new(text, Format::Geq, arena).start(), command)
}

/// Parses what is typed at a prompt: commands, of which the first may be a bare term to evaluate.
pub fn parse_interactive<'a>(text: &'a str, arena: &'a Bump) -> Parsed<Command<'a>> {
    commands(Source::new(text, Format::Geq, arena).start(), command_or_term)
}

/// Whether more lines should be read at a prompt before `text` is parsed. It is the lines so far,
/// without the end of the last. A data type can always take another constructor, so it goes on
/// until a blank line.
pub fn is_incomplete(text: &str) -> bool {
    let arena = Bump::new();
    let Parsed { items, errors } = parse_interactive(text, &arena);
    let ends_at_blank_line = text.rsplit('\n').next().is_some_and(|line| line.trim().is_empty());
    match (items.last(), errors.last()) {
        (Some(Command { kind: CommandKind::Broken { .. }, .. }), Some(error)) => {
            error.span.range().is_empty() || error.kind == SyntaxErrorKind::UnclosedComment
        }
        (Some(Command { kind: CommandKind::Data(_), .. }), _) => !ends_at_blank_line,
        _ => false,
    }
}

type CommandRule = for<'a, 's> fn(Input<'a, 's>) -> Step<'a, 's, Command<'a>>;

fn commands<'a>(mut input: Input<'a, '_>, first: CommandRule) -> Parsed<Command<'a>> {
    let mut parsed = Parsed { items: Vec::new(), errors: Vec::new() };
    while !input.is(Kind::EndOfText) {
        let rule = if parsed.items.is_empty() { first } else { command };
        let (rest, item) = match (rule, end_of_command).parse(input).finish() {
            Ok((rest, (item, ()))) => (rest, item),
            Err(error) => {
                let (rest, broken, error) = recover_command(input, error);
                parsed.errors.push(error);
                (rest, broken)
            }
        };
        parsed.items.push(item);
        input = rest;
    }
    parsed
}

/// A command that is followed by a stray token was probably meant to go on, so it is broken.
fn end_of_command<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, ()> {
    match input.kind().starts_command() || input.is(Kind::EndOfText) {
        true => Ok((input, ())),
        false => input.fail_expecting(Expected::Command),
    }
}

fn command_or_term<'a, 's>(start: Input<'a, 's>) -> Step<'a, 's, Command<'a>> {
    if start.kind().starts_command() {
        return command(start);
    }
    let (rest, term) = subterm(start)?;
    Ok((rest, Command { span: rest.since(start), kind: CommandKind::Eval(term) }))
}

fn command<'a, 's>(start: Input<'a, 's>) -> Step<'a, 's, Command<'a>> {
    let input = start.advance();
    let (rest, kind) = match start.kind() {
        Kind::Def => definition(input)?,
        Kind::Data => data_type(input)?,
        Kind::Import => import(input)?,
        Kind::Eval => subterm.map(CommandKind::Eval).parse(input)?,
        Kind::Check => subterm.map(CommandKind::Check).parse(input)?,
        Kind::Size => subterm.map(CommandKind::Size).parse(input)?,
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
    (cut(name), level_variable, parameters, annotation, required(Kind::ColonEquals), subterm)
        .map(|(name, level_variable, params, ty, _, body)| {
            CommandKind::Def(input.alloc(Def { name, level_variable, params, ty, body }))
        })
        .parse(input)
}

/// `Name[@i] (params)… : Type[@l] where | ctor (fields)… | …`.
fn data_type<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, CommandKind<'a>> {
    let (keyword, (name, level_variable, params, _)) =
        (cut(name), level_variable, parameters, required(Kind::Colon)).parse(input)?;
    let (input, level) = preceded(required(Kind::Type), level).parse(keyword)?;
    let universe = input.since(keyword);
    let (rest, constructors) = preceded(required(Kind::Where), many(constructor)).parse(input)?;
    if rest.is(Kind::Name) {
        return rest.fail_expecting(Expected::Token("|"));
    }
    let data = Data { name, level_variable, params, level, universe, constructors };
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
    opt(preceded(token(Kind::At), cut(name))).parse(input)
}

fn parameters<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, &'a [Binders<'a>]> {
    let (rest, groups) = many(binders).parse(input)?;
    match rest.kind() {
        Kind::Name | Kind::OpenBrace if !rest.token.starts_line => {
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
