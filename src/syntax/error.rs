//! What can be wrong with a source text, as data.

use geq_machine::Stop;

use super::Span;

/// A place where the text does not follow the grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub span: Span,
    pub kind: SyntaxErrorKind,
}

/// The cause of a [`SyntaxError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SyntaxErrorKind {
    /// The span holds a token that cannot come here. If the span is empty the command stops short
    /// there: the input ends, or the next command begins.
    Unexpected {
        expected: Expected,
        /// The bracket or keyword whose construct is unfinished, such as the `match` of an `end`.
        opener: Option<Span>,
    },
    /// The span holds another language's spelling, or a look-alike, of this token.
    Misspelt { intended: &'static str },
    /// A declaration that starts with its name, and not with this keyword.
    MissingKeyword(&'static str),
    /// A reserved word where a name must be.
    ReservedWord,
    /// A `fun`, `let`, `if` or `J` as an argument, without parentheses around it.
    NeedsParentheses,
    /// A second `==` after the one at `first`.
    ChainedEquality { first: Span },
    /// `(x : A)` with neither `->` nor `**` after it. An ascription is written `x :: A`.
    DanglingBinder,
    /// A parameter or field that is not of the form `(x : A)`.
    UntypedParameter,
    /// What follows the colon of a `data` does not end in a universe.
    NotAUniverse,
    /// Braces in a pattern, without the name of a field.
    UnnamedField,
    /// `with def` after a `data`, or the reverse.
    MixedGroup,
    /// An operator of other languages, and what takes its place here.
    ForeignOperator { instead: &'static str },
    /// Braces around a variable of a `fun`.
    ImplicitVariable,
    /// A projection by a number other than 1 and 2.
    UnknownProjection,
    /// `#word`, which is none of [`COMMANDS`](super::COMMANDS).
    UnknownCommand,
    /// A character that is part of no token.
    UnknownCharacter(char),
    /// A `{-` without its `-}`.
    UnclosedComment,
    /// A `"` without another on its line.
    UnclosedString,
    /// Digits that run into letters, as in `1e5` and `0x10`, or a `.` with no digit on one side.
    MalformedNumber,
    /// A `-` before a numeral where a term must start. Only a float can be negative.
    NegativeNumber,
    /// A numeral of more than [`MAX_DIGITS`](super::MAX_DIGITS).
    NumeralTooLarge,
    /// A float above the largest finite one.
    FloatTooLarge,
    /// Nesting beyond this many levels. This is a limit, not a mistake.
    TooDeep { limit: u32 },
    /// A command beyond [`MAX_COMMAND_BYTES`](super::MAX_COMMAND_BYTES). This is a limit too.
    TooLong,
    /// A command that could not be read within the limits. Nothing after it is read.
    Stopped(Stop),
}

impl SyntaxErrorKind {
    /// Whether the text may be right, and only meets a limit.
    pub fn is_limit(self) -> bool {
        matches!(self, Self::TooDeep { .. } | Self::TooLong | Self::Stopped(_))
    }
}

/// What the grammar wants at some place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expected {
    /// This very token.
    Token(&'static str),
    /// One of these two tokens.
    Either(&'static str, &'static str),
    /// A command.
    Command,
    /// A term.
    Term,
    /// A name.
    Name,
    /// The name of a constructor.
    Constructor,
    /// A pattern.
    Pattern,
    /// A level: `1`, `i` or `(i+1)`.
    Level,
    /// A path in double quotes, or `Std`.
    Path,
    /// The `(x => P)` of a `J`.
    Motive,
    /// One of the four operands that follow the motive of a `J`.
    OperandOfJ,
    /// The end of the line, after a whole untyped term.
    EndOfLine,
}

/// Bytes that are not text in any encoding that can be told with confidence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DecodeError {
    /// The text, with U+FFFD for whatever could not be read.
    pub text: String,
    /// The first such place in it.
    pub span: Span,
    pub kind: DecodeErrorKind,
}

/// The cause of a [`DecodeError`]. Saving the file as UTF-8 mends each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecodeErrorKind {
    /// The file is in this encoding, by its byte-order mark or its zero bytes, but is damaged here.
    Damaged { encoding: &'static str },
    /// The file has characters in UTF-8, and also this byte, which is not UTF-8.
    MixedEncodings { byte: u8 },
    /// The file has zero bytes and is not UTF-16 or UTF-32, so it is probably not text.
    Binary,
}
