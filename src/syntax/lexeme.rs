//! A text as the sequence of its tokens and comments, for those who read it without parsing it.

use super::lexer::{Format, skip_layout};
use super::token::{Kind, Token};
use super::{Commands, Span};

/// A token or a comment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lexeme {
    pub class: Class,
    pub span: Span,
}

/// What sort of thing a [`Lexeme`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// A reserved word, or any word that starts with `#`.
    Keyword,
    Name,
    /// A `.`, and any digits or letters after it.
    Projection,
    Number,
    Path,
    /// `?`.
    Unknown,
    Operator,
    /// A bracket, a separator, or a character that has no meaning.
    Punctuation,
    Comment,
}

impl Commands<'_> {
    /// All that is written in the whole text, in order.
    pub fn lexemes(&self) -> Vec<Lexeme> {
        let mut lexemes = Vec::new();
        self.for_each_lexeme(|lexeme| lexemes.push(lexeme));
        lexemes
    }

    fn for_each_lexeme(&self, mut visit: impl FnMut(Lexeme)) {
        let (text, format) = (self.text(), self.format());
        let (mut end, mut token) = (0, Token::first(text, format));
        loop {
            skip_layout(&text[end..token.span.start as usize], |comment| {
                let start = nom::Offset::offset(text, comment);
                let span = Span::new(start..start + comment.len());
                visit(Lexeme { class: Class::Comment, span });
            });
            if token.kind == Kind::EndOfText {
                return;
            }
            visit(Lexeme { class: Class::of(token.kind, format), span: token.span });
            (end, token) = (token.span.end as usize, token.next(text, format));
        }
    }
}

impl Class {
    fn of(kind: Kind, format: Format) -> Class {
        use Kind::*;
        match kind {
            Name | HiddenField => Class::Name,
            Projection => Class::Projection,
            Dot if format == Format::Geq => Class::Projection,
            Numeral | Float | MalformedNumber => Class::Number,
            Path | UnclosedString => Class::Path,
            Question => Class::Unknown,
            UnclosedComment => Class::Comment,
            OpenParen | CloseParen | OpenBracket | CloseBracket | OpenBrace | CloseBrace
            | Comma | Semicolon | Dot | At | UnknownCharacter => Class::Punctuation,
            _ if kind.starts_command() || kind.spelling().starts_with(char::is_alphabetic) => {
                Class::Keyword
            }
            _ => Class::Operator,
        }
    }
}

/// Each `--` comment of `text`, without its line end.
#[cfg(any(test, feature = "cli"))]
pub fn line_comments(text: &str) -> Vec<Span> {
    let mut comments = Vec::new();
    Commands::new(text).for_each_lexeme(|Lexeme { class, span }| {
        if class == Class::Comment && text[span.range()].starts_with("--") {
            comments.push(span);
        }
    });
    comments
}
