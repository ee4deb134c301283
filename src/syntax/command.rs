//! The grammar of commands, and of whole `.geq` texts.

use bumpalo::Bump;
use nom::Parser;
use nom::combinator::opt;
use nom::sequence::preceded;

use super::atom::{constructor_name, level};
use super::input::{Input, Source, Step, many, required, required_name, token};
use super::lexer::Format;
use super::recover::recover_command;
use super::term::{annotation, binders, term};
use super::token::{Kind, Token};
use super::{
    Binders, Command, CommandKind, Constructor, Data, Def, Expected, MAX_NESTING, Name, Parsed,
    SyntaxError, SyntaxErrorKind,
};

/// Parses the commands of a text one at a time, so that a long file needs only the memory of its
/// longest command.
pub struct Commands<'t> {
    text: &'t str,
    next: Token,
    may_be_term: bool,
    pub(super) max_nesting: u32,
}

impl<'t> Commands<'t> {
    /// The commands of a `.geq` text.
    pub fn new(text: &'t str) -> Self {
        Commands {
            text,
            next: Token::first(text, Format::Geq),
            may_be_term: false,
            max_nesting: MAX_NESTING,
        }
    }

    /// What is typed at a prompt: commands, of which the first may be a bare term to evaluate.
    pub fn interactive(text: &'t str) -> Self {
        Commands { may_be_term: true, ..Commands::new(text) }
    }

    /// The next command. If it has an error it is [`Broken`](CommandKind::Broken).
    pub fn next<'a>(&mut self, arena: &'a Bump) -> Option<(Command<'a>, Option<SyntaxError>)>
    where
        't: 'a,
    {
        let source = Source::new(self.text, Format::Geq, arena, self.max_nesting);
        let start = source.at(self.next);
        let rule = if std::mem::take(&mut self.may_be_term) { command_or_term } else { command };
        let (rest, command, error) = match start.run((rule, end_of_command)) {
            _ if start.is(Kind::EndOfText) => return None,
            Ok((rest, (command, ()))) => (rest, command, None),
            Err(error) => {
                let (rest, broken, error) = recover_command(start, error);
                (rest, broken, Some(error))
            }
        };
        self.next = rest.token;
        Some((command, error))
    }

    pub(super) fn collect(mut self, arena: &'t Bump) -> Parsed<Command<'t>> {
        let mut parsed = Parsed { items: Vec::new(), errors: Vec::new() };
        while let Some((command, error)) = self.next(arena) {
            parsed.items.push(command);
            parsed.errors.extend(error);
        }
        parsed
    }
}

/// All of [`Commands::new`] at once.
pub fn parse_program<'a>(text: &'a str, arena: &'a Bump) -> Parsed<Command<'a>> {
    Commands::new(text).collect(arena)
}

/// Whether more lines should be read at a prompt before `text` is parsed. It is the lines so far,
/// without the end of the last. A data type can always take another constructor, so it goes on
/// until a blank line.
pub fn is_incomplete(text: &str) -> bool {
    let arena = Bump::new();
    let Parsed { items, errors } = Commands::interactive(text).collect(&arena);
    let ends_at_blank_line = text.rsplit('\n').next().is_some_and(|line| line.trim().is_empty());
    match (items.last(), errors.last()) {
        (Some(Command { kind: CommandKind::Broken { .. }, .. }), Some(error)) => {
            error.span.range().is_empty() || error.kind == SyntaxErrorKind::UnclosedComment
        }
        (Some(Command { kind: CommandKind::Data(_), .. }), _) => !ends_at_blank_line,
        _ => false,
    }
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
    let (rest, query) = term(start)?;
    Ok((rest, Command { span: rest.since(start), kind: CommandKind::Eval(query) }))
}

fn command<'a, 's>(start: Input<'a, 's>) -> Step<'a, 's, Command<'a>> {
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
