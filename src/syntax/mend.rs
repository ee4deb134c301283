//! Trees for half-written commands, so that an editor can still ask about them.
//!
//! A lenient parser takes a token that is left out to be there, a term to be `?` and a name to be `_`, each
//! with an empty span. A token that it still cannot place is blanked out, and it tries again.

use bumpalo::Bump;

use super::input::Leniency;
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
        let count =
            |kind| tokens(&text[..end as usize], start).filter(|it| it.kind == kind).count();
        let leniency =
            if count(Kind::Match) > count(Kind::End) { Leniency::Layout } else { Leniency::Gaps };
        for _ in 0..MOST_BLANKS {
            let whole = &text[..end as usize];
            let error = self
                .commands
                .leniently(whole, start, leniency)
                .next(&Bump::new())
                .and_then(|it| it.1);
            let culprit = error
                .filter(|it| !it.kind.is_limit())
                .and_then(|it| culprit(whole, start, it.span));
            let Some(blank) = culprit.map(Span::range) else { break };
            text.replace_range(blank.clone(), &" ".repeat(blank.len()));
        }
        let mended = self.commands.leniently(&text[..end as usize], start, leniency).next(arena);
        let is_whole = |it: &Command<'_>| !matches!(it.kind, CommandKind::Broken { .. });
        Some(mended.map(|it| it.0).filter(is_whole).unwrap_or(command))
    }
}

/// The token of the command at `start` that an `error` is at, or else its last one. It is never the
/// keyword, without which there is nothing to mend.
fn culprit(text: &str, start: u32, error: Span) -> Option<Span> {
    let mut tokens = tokens(text, start);
    tokens.next().filter(|first| first.kind.starts_command())?;
    let mut last = None;
    tokens.map(|token| token.span).find(|&span| last.insert(span).end > error.start).or(last)
}

fn tokens(text: &str, start: u32) -> impl Iterator<Item = Token> {
    let first = Token::after(start, text, Format::Geq);
    let all = std::iter::successors(Some(first), |token| Some(token.next(text, Format::Geq)));
    all.take_while(|token| token.kind != Kind::EndOfText)
}
