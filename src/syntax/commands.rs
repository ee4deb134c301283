//! A whole text, as the sequence of its commands.

use bumpalo::Bump;
use geq_machine::Gauge;

use super::bounds::{Bounds, MAX_NESTING};
use super::command::{command, command_or_term, whole_command};
use super::input::{Leniency, Source};
use super::lexer::Format;
use super::recover::{recover_command, recover_untyped};
use super::token::{Kind, Token};
use super::untyped::whole_term;
use super::{Command, CommandKind, SyntaxError, SyntaxErrorKind};

/// Parses the commands of a text one at a time, so that a long file needs only the memory of its
/// longest command.
#[derive(Clone)]
pub struct Commands<'t> {
    text: &'t str,
    format: Format,
    next: Token,
    previous_end: u32,
    may_be_term: bool,
    max_nesting: u32,
    leniency: Leniency,
}

impl<'t> Commands<'t> {
    /// The commands of a `.geq` text.
    pub fn new(text: &'t str) -> Self {
        Commands::in_format(text, Format::Geq)
    }

    /// What is typed at a prompt: commands, of which the first may be a bare term to evaluate.
    pub fn interactive(text: &'t str) -> Self {
        Commands { may_be_term: true, ..Commands::new(text) }
    }

    /// The terms of a `.lam` text.
    pub fn untyped(text: &'t str) -> Self {
        Commands::in_format(text, Format::Lam)
    }

    /// The same, with terms nested at most this deep.
    pub fn nested_at_most(self, levels: u32) -> Self {
        Commands { max_nesting: self.max_nesting.min(levels), ..self }
    }

    /// The same from `offset` on, where a command starts.
    pub fn starting_at(self, offset: u32) -> Self {
        let next = Token::after(offset, self.text, self.format);
        Commands { next, previous_end: offset, ..self }
    }

    /// Where the next command starts, or else the text ends.
    pub fn offset(&self) -> u32 {
        self.next.span.start
    }

    /// Those of another `text` from `offset` on, read with this `leniency`.
    pub(super) fn leniently<'u>(
        &self,
        text: &'u str,
        offset: u32,
        leniency: Leniency,
    ) -> Commands<'u> {
        let commands = Commands::in_format(text, self.format).nested_at_most(self.max_nesting);
        Commands { leniency, ..commands.starting_at(offset) }
    }

    pub(super) fn text(&self) -> &'t str {
        self.text
    }

    pub(super) fn format(&self) -> Format {
        self.format
    }

    fn in_format(text: &'t str, format: Format) -> Self {
        Commands {
            text,
            format,
            next: Token::first(text, format),
            previous_end: 0,
            may_be_term: false,
            max_nesting: MAX_NESTING,
            leniency: Leniency::Strict,
        }
    }

    /// The next command. If it has an error it is [`Broken`](CommandKind::Broken).
    pub fn next<'a>(&mut self, arena: &'a Bump) -> Option<(Command<'a>, Option<SyntaxError>)>
    where
        't: 'a,
    {
        self.next_within(arena, &mut Gauge::default(), 0)
    }

    /// The same, if `gauge` allows it and so many `other_bytes`.
    pub fn next_within<'a>(
        &mut self,
        arena: &'a Bump,
        gauge: &mut Gauge,
        other_bytes: usize,
    ) -> Option<(Command<'a>, Option<SyntaxError>)>
    where
        't: 'a,
    {
        if self.next.kind == Kind::EndOfText {
            return None;
        }
        let bounds =
            Bounds::new(self.next.span.start, self.max_nesting, std::mem::take(gauge), other_bytes);
        let mut source = Source::new(self.text, self.format, arena, bounds);
        source.leniency = self.leniency;
        let parsed = self.parse(&source);
        *gauge = source.bounds.into_gauge();
        Some(parsed)
    }

    fn parse<'a>(&mut self, source: &Source<'a>) -> (Command<'a>, Option<SyntaxError>) {
        let start = source.at(self.next, self.previous_end);
        let parsed = match self.format {
            Format::Geq if std::mem::take(&mut self.may_be_term) => {
                start.run(whole_command(command_or_term))
            }
            Format::Geq => start.run(whole_command(command)),
            Format::Lam => start.run(whole_term),
        };
        let (rest, command, error) = match parsed {
            Ok((rest, command)) => (rest, command, None),
            Err(error @ SyntaxError { span, kind: SyntaxErrorKind::Stopped(_) }) => {
                self.next.kind = Kind::EndOfText;
                let kind = CommandKind::Broken { names: &[], is_import: false };
                return (Command { span, kind }, Some(error));
            }
            Err(error) => {
                let (rest, kind, error) = match self.format {
                    Format::Geq => recover_command(start, error),
                    Format::Lam => recover_untyped(start, error),
                };
                (rest, Command { span: rest.since(start), kind }, Some(error))
            }
        };
        (self.next, self.previous_end) = (rest.token, rest.gap().end);
        (command, error)
    }

    /// Skips to the next `import` that starts before the offset `end`, without building any tree.
    /// Says whether it is under `#fail`.
    pub fn skip_to_import(&mut self, end: usize) -> Option<bool> {
        let mut follows_fail = false;
        while self.next.kind != Kind::EndOfText && (self.next.span.start as usize) < end {
            if self.next.kind == Kind::Import {
                return Some(follows_fail);
            }
            follows_fail = self.next.kind == Kind::Fail;
            self.previous_end = self.next.span.end;
            self.next = self.next.next(self.text, self.format);
        }
        None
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

/// What a parser makes of a whole text.
#[derive(Clone, Debug)]
pub struct Parsed<T> {
    /// Its commands or terms, in order.
    pub items: Vec<T>,
    /// Its errors, in order: at most one for each command or term.
    pub errors: Vec<SyntaxError>,
}

/// All of [`Commands::new`] at once.
pub fn parse_program<'a>(text: &'a str, arena: &'a Bump) -> Parsed<Command<'a>> {
    Commands::new(text).collect(arena)
}

/// All of [`Commands::untyped`] at once, without the terms that have errors.
#[cfg(any(test, feature = "cli"))]
pub fn parse_untyped<'a>(text: &'a str, arena: &'a Bump) -> Parsed<super::Untyped<'a>> {
    let Parsed { items, errors } = Commands::untyped(text).collect(arena);
    let terms = items.into_iter().filter_map(|command| match command.kind {
        CommandKind::Untyped(term) => Some(*term),
        _ => None,
    });
    Parsed { items: terms.collect(), errors }
}
