//! What the parsers read, and the combinators that both grammars are made of.
//!
//! Both grammars choose by the next token, and commit: `nom::Err::Error` means that a parser has
//! consumed nothing, and `nom::Err::Failure` that the text is wrong. So nothing is parsed twice.

use bumpalo::Bump;
use nom::error::{ErrorKind, ParseError};
use nom::sequence::preceded;
use nom::{Finish, IResult, Parser};
use smallvec::SmallVec;
use unicode_normalization::UnicodeNormalization;

use super::bounds::Bounds;
use super::lexer::Format;
use super::token::{Kind, Token};
use super::{Expected, Name, Span, SyntaxError, SyntaxErrorKind};

/// The text of which a command is being parsed, and where its tree goes.
pub(super) struct Source<'a> {
    text: &'a str,
    format: Format,
    arena: &'a Bump,
    pub bounds: Bounds,
    pub leniency: Leniency,
}

/// How much the parser forgives.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Leniency {
    Strict,
    /// A token, a term or a name that is left out is taken to be there.
    Gaps,
    /// Some match has no `end`, so each also ends where its branches are indented too little.
    Layout,
}

impl<'a> Source<'a> {
    pub fn new(text: &'a str, format: Format, arena: &'a Bump, bounds: Bounds) -> Self {
        Source { text, format, arena, bounds, leniency: Leniency::Strict }
    }

    /// The memory that the tree has taken so far.
    pub fn tree_bytes(&self) -> usize {
        self.arena.allocated_bytes().saturating_sub(self.arena.chunk_capacity())
    }

    /// The input at `token`, which follows one that ends at `previous_end`.
    pub fn at(&self, token: Token, previous_end: u32) -> Input<'a, '_> {
        Input { source: self, token, previous_end }
    }
}

/// A position in a [`Source`], with the token that is there.
#[derive(Clone, Copy)]
pub(super) struct Input<'a, 's> {
    pub source: &'s Source<'a>,
    pub token: Token,
    previous_end: u32,
}

/// Why a parser gave up: nothing if it has consumed nothing, and otherwise an error that has yet to
/// be diagnosed. It is small because every result has room for it.
pub(super) struct Refusal<'a>(Option<&'a SyntaxError>);

/// The result of a parser.
pub(super) type Step<'a, 's, T> = IResult<Input<'a, 's>, T, Refusal<'a>>;

/// A parser of `T`.
pub(super) trait Rule<'a: 's, 's, T>:
    Parser<Input<'a, 's>, Output = T, Error = Refusal<'a>>
{
}

impl<'a: 's, 's, T, P> Rule<'a, 's, T> for P where
    P: Parser<Input<'a, 's>, Output = T, Error = Refusal<'a>>
{
}

impl<'a, 's> Input<'a, 's> {
    /// The input after this token.
    #[cfg_attr(not(debug_assertions), inline(always))]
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

    pub fn is_lenient(self) -> bool {
        self.source.leniency > Leniency::Strict
    }

    /// What comes before this token on its line, unless that is too long to be of use for layout.
    pub fn line_so_far(self) -> Option<&'a str> {
        const LONGEST: usize = 1000;
        let before = &self.source.text[..self.token.span.start as usize];
        let length = before.bytes().rev().take(LONGEST).position(|byte| byte == b'\n')?;
        Some(&before[before.len() - length..])
    }

    pub fn is_untyped(self) -> bool {
        self.source.format == Format::Lam
    }

    /// Whether it is the first token, or a line ends between the one before and this one.
    pub fn starts_line(self) -> bool {
        let gap = self.previous_end as usize..self.token.span.start as usize;
        self.previous_end == 0 || self.source.text[gap].contains('\n')
    }

    pub fn is_in_first_column(self) -> bool {
        let before = &self.source.text[..self.token.span.start as usize];
        before.is_empty() || before.ends_with('\n')
    }

    /// The text of this token.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn text(self) -> &'a str {
        &self.source.text[self.token.span.range()]
    }

    /// The text that spans refer to.
    pub fn whole_text(self) -> &'a str {
        self.source.text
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
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn name(self) -> Name<'a> {
        let mut text = self.text();
        if text.bytes().any(|byte| !byte.is_ascii()) {
            text = self.composed();
        }
        Name { text, span: self.token.span }
    }

    #[cold]
    fn composed(self) -> &'a str {
        self.source.arena.alloc_str(&self.text().nfc().collect::<String>())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn alloc<T: Copy>(self, node: T) -> &'a T {
        self.source.arena.alloc(node)
    }

    pub fn alloc_slice<T: Copy>(self, nodes: &[T]) -> &'a [T] {
        self.source.arena.alloc_slice_copy(nodes)
    }

    /// Runs a parser of a whole command or term.
    pub fn run<T>(self, mut rule: impl Rule<'a, 's, T>) -> Result<(Self, T), SyntaxError> {
        rule.parse(self).finish().map_err(|Refusal(error)| {
            let kind = SyntaxErrorKind::Unexpected { expected: Expected::Term, opener: None };
            error.copied().unwrap_or(SyntaxError { span: self.token.span, kind })
        })
    }

    /// Fails because this token is not what was `expected`.
    pub fn fail_expecting<T>(self, expected: Expected) -> Step<'a, 's, T> {
        self.fail(SyntaxErrorKind::Unexpected { expected, opener: None })
    }

    /// Fails because this token is not what the construct at `opener` still needs.
    pub fn fail_within<T>(self, opener: Span, expected: Expected) -> Step<'a, 's, T> {
        self.fail(SyntaxErrorKind::Unexpected { expected, opener: Some(opener) })
    }

    /// What stands in for something that is left out here, if the parser is lenient. Otherwise it
    /// does what it is to do `instead`.
    #[cold]
    pub fn supply<T>(
        self,
        stand_in: impl FnOnce(Span) -> T,
        instead: impl FnOnce() -> Step<'a, 's, T>,
    ) -> Step<'a, 's, T> {
        if self.is_lenient() { Ok((self, stand_in(self.gap()))) } else { instead() }
    }

    /// Fails at this token.
    pub fn fail<T>(self, kind: SyntaxErrorKind) -> Step<'a, 's, T> {
        self.fail_at(self.token.span, kind)
    }

    #[cold]
    pub fn fail_at<T>(self, span: Span, kind: SyntaxErrorKind) -> Step<'a, 's, T> {
        Err(nom::Err::Failure(Refusal(Some(self.alloc(SyntaxError { span, kind })))))
    }
}

/// The result of a parser whose construct does not start here.
pub(super) fn absent<'a, 's, T>() -> Step<'a, 's, T> {
    Err(nom::Err::Error(Refusal(None)))
}

impl ParseError<Input<'_, '_>> for Refusal<'_> {
    fn from_error_kind(_: Input<'_, '_>, _: ErrorKind) -> Self {
        Refusal(None)
    }

    fn append(_: Input<'_, '_>, _: ErrorKind, refusal: Self) -> Self {
        refusal
    }
}

/// A token of this kind, which gives its span.
pub(super) fn token<'a: 's, 's>(kind: Kind) -> impl Rule<'a, 's, Span> {
    move |input: Input<'a, 's>| match input.is(kind) {
        true => Ok((input.advance(), input.token.span)),
        false => absent(),
    }
}

/// A construct that must come next.
pub(super) fn expect<'a: 's, 's, T>(
    expected: Expected,
    mut rule: impl Rule<'a, 's, T>,
) -> impl Rule<'a, 's, T> {
    move |input: Input<'a, 's>| match rule.parse(input) {
        Err(nom::Err::Error(_)) => input.fail_expecting(expected),
        result => result,
    }
}

/// A token that must come next.
pub(super) fn required<'a: 's, 's>(kind: Kind) -> impl Rule<'a, 's, Span> {
    move |input: Input<'a, 's>| match input.is(kind) {
        true => Ok((input.advance(), input.token.span)),
        false => input.supply(|gap| gap, || input.fail_expecting(Expected::Token(kind.spelling()))),
    }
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
        input.supply(|gap| gap, || input.fail_within(opener, expected))
    }
}

/// A name, or `_`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn name<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, Name<'a>> {
    match input.kind() {
        Kind::Name => Ok((input.advance(), input.name())),
        _ => absent(),
    }
}

/// A [`name`] that must come next.
pub(super) fn required_name<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, Name<'a>> {
    let unnamed = |span| Name { text: "_", span };
    name(input).or_else(|_| input.supply(unnamed, || input.fail_expecting(Expected::Name)))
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

/// One `item` or more, with a `separator` between each two.
pub(super) fn separated<'a: 's, 's, T: Copy + 'a>(
    separator: Kind,
    item: impl Fn(Input<'a, 's>) -> Step<'a, 's, T> + Copy,
) -> impl Rule<'a, 's, &'a [T]> {
    item.flat_map(move |first| many_after(first, preceded(token(separator), item)))
}

/// One name or more.
pub(super) fn names<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, &'a [Name<'a>]> {
    name.flat_map(|first| many_after(first, name)).parse(input)
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn repeat<'a: 's, 's, T: Copy + 'a>(
    mut input: Input<'a, 's>,
    mut items: SmallVec<[T; 4]>,
    item: &mut impl Rule<'a, 's, T>,
) -> Step<'a, 's, &'a [T]> {
    loop {
        match item.parse(input) {
            Ok((rest, next)) => {
                input.goes_on(size_of_val(&items[..]))?;
                items.push(next);
                input = rest;
            }
            Err(nom::Err::Error(_)) => return Ok((input, input.alloc_slice(&items))),
            Err(failure) => return Err(failure),
        }
    }
}
