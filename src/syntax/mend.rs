//! Trees for half-written commands, so that an editor can still ask about them.
//!
//! A lenient parser takes a token that is left out to be there, a term to be `?` and a name to be `_`, each
//! with an empty span. A token that it still cannot place is blanked out, and it tries again.

use bumpalo::Bump;

use super::lexer::Format;
use super::token::{Kind, Token};
use super::{Command, CommandKind, Commands, Span};

/// So many tokens of one command may be blanked out. Each costs another parse of it.
const MOST_BLANKS: usize = 16;

/// Parses the commands of a text one at a time, and mends those that have a syntax error.
pub struct Mender<'t> {
    commands: Commands<'t>,
    /// A copy of the text with its blanks, once a command is broken. Each token keeps its offset.
    blanked: Option<String>,
}

impl<'t> Mender<'t> {
    pub fn new(commands: Commands<'t>) -> Self {
        Mender { commands, blanked: None }
    }

    /// Passes over the commands that end before the one that `offset` is in or after.
    pub fn skip_to(&mut self, offset: u32) {
        let (mut ahead, mut arena) = (self.commands.clone(), Bump::new());
        let end = ahead.text().len() as u32;
        while ahead.next(&arena).is_some() && ahead.offset() <= offset && ahead.offset() < end {
            self.commands = ahead.clone();
            arena.reset();
        }
    }

    /// The next command. It is [`Broken`](CommandKind::Broken) only if it is past mending.
    pub fn next<'a>(&'a mut self, arena: &'a Bump) -> Option<Command<'a>> {
        let (command, error) = self.commands.next(arena)?;
        if error.is_none_or(|it| it.kind.is_limit()) || self.commands.format() == Format::Lam {
            return Some(command);
        }
        let Span { start, end } = command.span;
        let text = self.blanked.get_or_insert_with(|| self.commands.text().to_owned());
        for _ in 0..MOST_BLANKS {
            let trial = self
                .commands
                .leniently(&text[..end as usize], start)
                .next(&Bump::new())
                .map(|it| it.1);
            let Some(error) = trial.flatten().filter(|it| !it.kind.is_limit()) else { break };
            let Some(Span { start, end }) = culprit(&text[..end as usize], start, error.span)
            else {
                break;
            };
            text.replace_range(start as usize..end as usize, &" ".repeat((end - start) as usize));
        }
        let mended = self.commands.leniently(&text[..end as usize], start).next(arena);
        let is_whole = |it: &Command<'_>| !matches!(it.kind, CommandKind::Broken { .. });
        Some(mended.map(|it| it.0).filter(is_whole).unwrap_or(command))
    }
}

/// The token of the command at `start` that an `error` is at, or else its last one. It is never the
/// keyword, without which there is nothing to mend.
fn culprit(text: &str, start: u32, error: Span) -> Option<Span> {
    let first = Token::after(start, text, Format::Geq);
    let tokens = std::iter::successors(Some(first), |it| Some(it.next(text, Format::Geq)));
    let mut spans = tokens.take_while(|it| it.kind != Kind::EndOfText).map(|it| it.span).skip(1);
    let mut last = None;
    let found = spans.find(|&span| last.insert(span).end > error.start);
    found.or(last).filter(|_| first.kind.starts_command())
}
