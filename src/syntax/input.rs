//! What the parsers read, and the combinators that both grammars are made of.
//!
//! Both grammars choose by the next token, and commit: `nom::Err::Error` means that a parser has
//! consumed nothing, and `nom::Err::Failure` that the text is wrong. So nothing is parsed twice.

use bumpalo::Bump;
use nom::combinator::cut;
use nom::error::{ErrorKind, ParseError};
use nom::{IResult, Parser};
use smallvec::SmallVec;
use unicode_normalization::UnicodeNormalization;

use super::lexer::Format;
use super::nesting::Nesting;
use super::token::{Kind, Token};
use super::{Expected, Name, Span, SyntaxError, SyntaxErrorKind};

/// A text that is being parsed, and where its tree goes.
pub(super) struct Source<'a> {
    text: &'a str,
    format: Format,
    arena: &'a Bump,
    pub nesting: Nesting,
}

impl<'a> Source<'a> {
    pub fn new(text: &'a str, format: Format, arena: &'a Bump) -> Self {
        Source { text, format, arena, nesting: Nesting::default() }
    }

    /// The input at its first token.
    pub fn start(&self) -> Input<'a, '_> {
        Input { source: self, token: Token::START, previous_end: 0 }.advance()
    }
}

/// A position in a [`Source`], with the token that is there.
#[derive(Clone, Copy)]
pub(super) struct Input<'a, 's> {
    pub source: &'s Source<'a>,
    pub token: Token,
    previous_end: u32,
}

/// The result of a parser. A [`SyntaxError`] from one is raw: it has yet to be diagnosed.
pub(super) type Step<'a, 's, T> = IResult<Input<'a, 's>, T, SyntaxError>;

/// A parser of `T`.
pub(super) trait Rule<'a: 's, 's, T>:
    Parser<Input<'a, 's>, Output = T, Error = SyntaxError>
{
}

impl<'a: 's, 's, T, P> Rule<'a, 's, T> for P where
    P: Parser<Input<'a, 's>, Output = T, Error = SyntaxError>
{
}

impl<'a, 's> Input<'a, 's> {
    /// The input after this token.
    pub fn advance(self) -> Self {
        let token = self.token.next(self.source.text, self.source.format);
        Input { source: self.source, token, previous_end: self.token.span.end }
    }

    /// The input at this token and at each later one, the end of the text included.
    pub fn onwards(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |at| (!at.is(Kind::EndOfText)).then(|| at.advance()))
    }

    pub fn kind(self) -> Kind {
        self.token.kind
    }

    pub fn is(self, kind: Kind) -> bool {
        self.token.kind == kind
    }

    pub fn is_untyped(self) -> bool {
        self.source.format == Format::Lam
    }

    /// The text of this token.
    pub fn text(self) -> &'a str {
        &self.source.text[self.token.span.range()]
    }

    /// All the text from this token on.
    pub fn remaining(self) -> &'a str {
        &self.source.text[self.token.span.start as usize..]
    }

    /// What has been read between `start` and here.
    pub fn since(self, start: Self) -> Span {
        Span { start: start.token.span.start, end: self.previous_end }
    }

    /// The empty span just after the token before this one.
    pub fn gap(self) -> Span {
        Span { start: self.previous_end, end: self.previous_end }
    }

    /// This token as a name.
    pub fn name(self) -> Name<'a> {
        let mut text = self.text();
        if !text.is_ascii() {
            text = self.source.arena.alloc_str(&text.nfc().collect::<String>());
        }
        Name { text, span: self.token.span }
    }

    pub fn alloc<T: Copy>(self, node: T) -> &'a T {
        self.source.arena.alloc(node)
    }

    pub fn alloc_slice<T: Copy>(self, nodes: &[T]) -> &'a [T] {
        self.source.arena.alloc_slice_copy(nodes)
    }

    /// The error of finding this token instead of what was `expected`.
    pub fn unexpected(self, expected: Expected, opener: Option<Span>) -> SyntaxError {
        SyntaxError {
            span: self.token.span,
            kind: SyntaxErrorKind::Unexpected { expected, opener },
        }
    }

    /// Fails because this token is not what was `expected`.
    pub fn fail_expecting<T>(self, expected: Expected) -> Step<'a, 's, T> {
        Err(nom::Err::Failure(self.unexpected(expected, None)))
    }

    /// Fails at this token.
    pub fn fail<T>(self, kind: SyntaxErrorKind) -> Step<'a, 's, T> {
        Err(failure(self.token.span, kind))
    }
}

/// An error that no alternative is tried after.
pub(super) fn failure(span: Span, kind: SyntaxErrorKind) -> nom::Err<SyntaxError> {
    nom::Err::Failure(SyntaxError { span, kind })
}

impl ParseError<Input<'_, '_>> for SyntaxError {
    fn from_error_kind(input: Input<'_, '_>, _: ErrorKind) -> Self {
        input.unexpected(Expected::Term, None)
    }

    fn append(_: Input<'_, '_>, _: ErrorKind, error: Self) -> Self {
        error
    }
}

/// A token of this kind, which gives its span.
pub(super) fn token<'a: 's, 's>(kind: Kind) -> impl Rule<'a, 's, Span> {
    move |input: Input<'a, 's>| match input.is(kind) {
        true => Ok((input.advance(), input.token.span)),
        false => Err(nom::Err::Error(input.unexpected(Expected::Token(kind.spelling()), None))),
    }
}

/// A token that must come next.
pub(super) fn required<'a: 's, 's>(kind: Kind) -> impl Rule<'a, 's, Span> {
    cut(token(kind))
}

/// A token that must come next, to continue or close what `opener` began.
pub(super) fn closing<'a: 's, 's>(kind: Kind, opener: Span) -> impl Rule<'a, 's, Span> {
    closing_or(None, kind, opener)
}

/// Like [`closing`], where the `separator` of a sequence could have come too.
pub(super) fn closing_or<'a: 's, 's>(
    separator: Option<Kind>,
    kind: Kind,
    opener: Span,
) -> impl Rule<'a, 's, Span> {
    move |input: Input<'a, 's>| {
        if input.is(kind) {
            return Ok((input.advance(), input.token.span));
        }
        let expected = match separator {
            Some(separator) => Expected::Either(separator.spelling(), kind.spelling()),
            None => Expected::Token(kind.spelling()),
        };
        Err(nom::Err::Failure(input.unexpected(expected, Some(opener))))
    }
}

/// A name, or `_`.
pub(super) fn name<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, Name<'a>> {
    match input.kind() {
        Kind::Name => Ok((input.advance(), input.name())),
        _ => Err(nom::Err::Error(input.unexpected(Expected::Name, None))),
    }
}

/// Any number of `item`s, as a slice of the arena.
pub(super) fn many<'a: 's, 's, T: Copy + 'a>(
    mut item: impl Rule<'a, 's, T>,
) -> impl Rule<'a, 's, &'a [T]> {
    move |input| repeat(input, SmallVec::new(), &mut item)
}

/// `first`, which has been read, and then any number of `item`s.
pub(super) fn many_after<'a: 's, 's, T: Copy + 'a>(
    first: T,
    mut item: impl Rule<'a, 's, T>,
) -> impl Rule<'a, 's, &'a [T]> {
    move |input| repeat(input, SmallVec::from_slice(&[first]), &mut item)
}

/// One name or more.
pub(super) fn names<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, &'a [Name<'a>]> {
    name.flat_map(|first| many_after(first, name)).parse(input)
}

fn repeat<'a: 's, 's, T: Copy + 'a>(
    mut input: Input<'a, 's>,
    mut items: SmallVec<[T; 4]>,
    item: &mut impl Rule<'a, 's, T>,
) -> Step<'a, 's, &'a [T]> {
    loop {
        match item.parse(input) {
            Ok((rest, next)) => {
                items.push(next);
                input = rest;
            }
            Err(nom::Err::Error(_)) => return Ok((input, input.alloc_slice(&items))),
            Err(failure) => return Err(failure),
        }
    }
}
