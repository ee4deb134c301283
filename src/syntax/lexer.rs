//! Splits text into tokens, one at a time and on demand.
//!
//! It never fails: what is not a token becomes a token that no rule accepts, so the parser reports
//! it in its place and can skip over it.

use nom::branch::alt;
use nom::bytes::complete::{take_till, take_while, take_while1};
use nom::character::complete::{char, digit1, satisfy};
use nom::combinator::{not, opt, peek, success, value};
use nom::sequence::{preceded, terminated};
use nom::{IResult, Parser};
use unicode_normalization::char::is_combining_mark;

use super::Span;
use super::token::{Kind, Token};

/// Which of the two formats a text is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Geq,
    Lam,
}

type Lexed<'a, T> = IResult<&'a str, T, ()>;

impl Token {
    /// The first token of `text`.
    pub(super) fn first(text: &str, format: Format) -> Token {
        Token::after(0, text, format)
    }

    /// The first from `offset` on, which is in no token or comment.
    pub(super) fn after(offset: u32, text: &str, format: Format) -> Token {
        Token { kind: Kind::EndOfText, span: Span { start: offset, end: offset } }
            .next(text, format)
    }

    /// The token of `text` that follows this one.
    #[inline(never)]
    pub(super) fn next(self, text: &str, format: Format) -> Token {
        let bytes = &text.as_bytes()[self.span.end as usize..];
        let spaces = u32::from(matches!(bytes, [b' ' | b'\n', ..]));
        // Most of a program is ASCII names and symbols, with one space between.
        match (format == Format::Geq).then(|| ascii_token(&bytes[spaces as usize..])).flatten() {
            Some((length, kind)) => {
                let start = self.span.end + spaces;
                Token { kind, span: Span { start, end: start + length } }
            }
            None => self.any_next(text, format),
        }
    }

    #[inline(never)]
    fn any_next(self, text: &str, format: Format) -> Token {
        let gap = &text[self.span.end as usize..];
        let rest = match gap.as_bytes() {
            [b' ', next, ..] if starts_token(*next) => &gap[1..],
            [next, ..] if starts_token(*next) => gap,
            _ if self.is_cut_short(gap) => gap,
            _ => skip_layout(gap, |_| {}),
        };
        let (after, kind) = match format {
            Format::Geq => geq_token(rest, self.kind),
            Format::Lam => lam_token(rest),
        }
        .unwrap_or_else(|_| stray(rest));
        Token { kind, span: Span::new(text.len() - rest.len()..text.len() - after.len()) }
    }

    /// Whether this name only seems to go on in `rest`. To skip the invisible character between
    /// would read two names where the user sees one.
    fn is_cut_short(self, rest: &str) -> bool {
        self.kind == Kind::Name
            && rest.strip_prefix(is_invisible).is_some_and(|rest| rest.starts_with(is_in_name))
    }
}

/// Whether a byte is sure to start neither a space nor a comment.
fn starts_token(byte: u8) -> bool {
    byte.is_ascii_graphic() && byte != b'-' && byte != b'{'
}

/// Skips spaces and comments.
pub(super) fn skip_layout<'a>(mut text: &'a str, mut on_comment: impl FnMut(&'a str)) -> &'a str {
    loop {
        let skipped = match text.as_bytes() {
            [b' ' | b'\n', ..] => 1,
            [b'-', b'-', ..] => {
                let comment = &text[..text.find('\n').unwrap_or(text.len())];
                on_comment(comment);
                comment.len()
            }
            [b'{', b'-', ..] => {
                let Some(comment) = block_comment(text) else { return text };
                on_comment(comment);
                comment.len()
            }
            _ => match text.chars().next() {
                Some(space) if space.is_whitespace() || is_invisible(space) => space.len_utf8(),
                _ => return text,
            },
        };
        text = &text[skipped..];
    }
}

/// The `{- -}` comment that `text` starts with, if it is closed.
fn block_comment(text: &str) -> Option<&str> {
    close_comments(&text[2..], 1).ok().map(|length| &text[..2 + length])
}

/// How much of `text` it takes to close the comments that are `open` at its start, or else how many are
/// open at its end. Nesting costs only a counter.
pub(super) fn close_comments(text: &str, mut open: usize) -> Result<usize, usize> {
    let mut length = 0;
    while open > 0 {
        (open, length) = match text.as_bytes()[length..] {
            [b'{', b'-', ..] => (open + 1, length + 2),
            [b'-', b'}', ..] => (open - 1, length + 2),
            [_, ..] => (open, length + 1),
            [] => return Err(open),
        };
    }
    Ok(length)
}

/// The length and the kind of the ASCII name, plain numeral or common symbol that `bytes` start with.
#[inline(always)]
fn ascii_token(bytes: &[u8]) -> Option<(u32, Kind)> {
    let (length, kind) = match bytes {
        [b'a'..=b'z' | b'A'..=b'Z', rest @ ..] => {
            let length = 1 + ascii_word(rest);
            bytes.get(length).filter(|next| next.is_ascii())?;
            (length, Kind::spelt(&bytes[..length]).unwrap_or(Kind::Name))
        }
        [b'0'..=b'9', ..] => {
            let length = bytes.iter().position(|byte| !byte.is_ascii_digit())?;
            matches!(bytes[length], b' ' | b'\n' | b')' | b',')
                .then_some((length, Kind::Numeral))?
        }
        [b'=', b'=', b'[', ..] => (3, Kind::EqualsAtType),
        [b'=', b'=', ..] => (2, Kind::DoubleEquals),
        [b'=', b'>', ..] => (2, Kind::FatArrow),
        [b':', b':', ..] => (2, Kind::DoubleColon),
        [b':', b'=', ..] => (2, Kind::ColonEquals),
        [b'-', b'>', ..] => (2, Kind::Arrow),
        [b'*', b'*', ..] => (2, Kind::DoubleStar),
        [b'<', b'=', ..] => (2, Kind::LessEquals),
        [b'>', b'=', ..] => (2, Kind::GreaterEquals),
        [b'&', b'&', ..] => (2, Kind::DoubleAmpersand),
        [b'|', b'|', ..] => (2, Kind::DoubleBar),
        [b'+', b'+', ..] => (2, Kind::DoublePlus),
        [b':', ..] => (1, Kind::Colon),
        [b'(', ..] => (1, Kind::OpenParen),
        [b')', ..] => (1, Kind::CloseParen),
        [b'|', ..] => (1, Kind::Bar),
        [b',', ..] => (1, Kind::Comma),
        [b'+', ..] => (1, Kind::Plus),
        _ => return None,
    };
    Some((length as u32, kind))
}

fn geq_token(text: &str, previous: Kind) -> Lexed<'_, Kind> {
    let symbol = |length: usize, kind| Ok((&text[length..], kind));
    if let Some((length, kind)) = ascii_token(text.as_bytes()) {
        return symbol(length as usize, kind);
    }
    match text.as_bytes() {
        // In `p@1.2` the level is 1, and `.2` is a projection.
        [b'0'..=b'9', ..] if previous == Kind::At => value(Kind::Numeral, digit1).parse(text),
        [b'0'..=b'9', ..] => number(text),
        [b'.', ..] => value(Kind::Projection, (char('.'), take_while1(is_in_name))).parse(text),
        [b'"', ..] => path(text),
        [b'#', b'0'..=b'9', ..] => value(Kind::HiddenField, (char('#'), digit1)).parse(text),
        [b'#', ..] => {
            let (rest, _) = (char('#'), take_while1(is_in_name)).parse(text)?;
            let command = Kind::spelt(&text.as_bytes()[..text.len() - rest.len()]);
            Ok((rest, command.unwrap_or(Kind::UnknownCommand)))
        }
        _ => match text.chars().next() {
            Some(first) if starts_name(first) => name_or_keyword(text),
            Some(first @ 'λ') => symbol(first.len_utf8(), Kind::Fun),
            Some(first @ '→') => symbol(first.len_utf8(), Kind::Arrow),
            Some(first @ '×') => symbol(first.len_utf8(), Kind::DoubleStar),
            Some(first @ '≤') => symbol(first.len_utf8(), Kind::LessEquals),
            Some(first @ '≥') => symbol(first.len_utf8(), Kind::GreaterEquals),
            Some(first @ '℧') => symbol(first.len_utf8(), Kind::Err),
            _ => Ok(stray(text)),
        },
    }
}

/// Only `let` and `in` are reserved here, and a name may start with a digit, as in `let 2 = …`.
fn lam_token(text: &str) -> Lexed<'_, Kind> {
    let name = word.map(|word| match word {
        "let" => Kind::Let,
        "in" => Kind::In,
        _ => Kind::Name,
    });
    let starts_name = satisfy(|first| starts_name(first) || first.is_ascii_digit());
    alt((value(Kind::Backslash, char('λ')), preceded(peek(starts_name), name))).parse(text)
}

/// What is left when no longer token fits: one character, or the end of the text.
fn stray(text: &str) -> (&str, Kind) {
    match text.chars().next() {
        None => (text, Kind::EndOfText),
        Some('{') if text.starts_with("{-") => (&text[text.len()..], Kind::UnclosedComment),
        Some(first) => {
            let (symbol, rest) = text.split_at(first.len_utf8());
            (rest, Kind::spelt(symbol.as_bytes()).unwrap_or(Kind::UnknownCharacter))
        }
    }
}

fn name_or_keyword(text: &str) -> Lexed<'_, Kind> {
    word.map(|word| Kind::spelt(word.as_bytes()).unwrap_or(Kind::Name)).parse(text)
}

/// The characters of a name. Most are ASCII, and those need no decoding.
#[inline]
fn word(text: &str) -> Lexed<'_, &str> {
    let ascii = ascii_word(text.as_bytes());
    match text.as_bytes().get(ascii) {
        Some(0x80..) => take_while(is_in_name)(text),
        _ => Ok((&text[ascii..], &text[..ascii])),
    }
}

#[inline(always)]
fn ascii_word(bytes: &[u8]) -> usize {
    bytes.iter().position(|&byte| !IS_IN_ASCII_NAME[usize::from(byte)]).unwrap_or(bytes.len())
}

fn number(text: &str) -> Lexed<'_, Kind> {
    let fraction = opt((char('.'), digit1));
    let literal = preceded(digit1, fraction).map(|it| it.map_or(Kind::Numeral, |_| Kind::Float));
    let runs_on = |next| is_in_name(next) || next == '.';
    alt((
        terminated(literal, not(satisfy(runs_on))),
        value(Kind::MalformedNumber, take_while(runs_on)),
    ))
    .parse(text)
}

fn path(text: &str) -> Lexed<'_, Kind> {
    let ending = alt((value(Kind::Path, char('"')), success(Kind::UnclosedString)));
    preceded((char('"'), take_till(|next| matches!(next, '"' | '\n'))), ending).parse(text)
}

fn starts_name(character: char) -> bool {
    character == '_' || character.is_alphabetic() && character != 'λ'
}

const IS_IN_ASCII_NAME: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0_u8);
    while byte.is_ascii() {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'\'');
        byte += 1;
    }
    table
};

/// A decomposed accent is part of its name, which is composed when it is read.
fn is_in_name(character: char) -> bool {
    if character.is_ascii() {
        IS_IN_ASCII_NAME[character as usize]
    } else {
        character.is_alphanumeric() && character != 'λ' || is_combining_mark(character)
    }
}

/// Characters of no width that come along with pasted or concatenated text.
fn is_invisible(character: char) -> bool {
    matches!(character, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
}
