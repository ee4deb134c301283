//! The words for a text that cannot be decoded or parsed.

use super::phrases::did_you_mean;
use super::text::quote;
use super::{Diagnostic, Place, Status, closest};
use crate::limits::Size;
use crate::syntax::{
    COMMANDS, DecodeErrorKind, Expected, MAX_COMMAND_BYTES, MAX_DIGITS, SyntaxErrorKind,
};

pub(super) fn undecodable(place: &Place, kind: DecodeErrorKind) -> Diagnostic {
    let message = match kind {
        DecodeErrorKind::Damaged { encoding } => {
            format!("this file is encoded as {encoding}, but is damaged here")
        }
        DecodeErrorKind::MixedEncodings { byte } => {
            format!("this file mixes encodings: it has UTF-8, but the byte {byte:#04X} here is not")
        }
        DecodeErrorKind::Binary => "this file has zero bytes in it, so it is not text".to_owned(),
    };
    Diagnostic::at(Status::Rejected, place, message).help("save the file as UTF-8 text")
}

pub(super) fn malformed(status: Status, place: &Place, kind: SyntaxErrorKind) -> Diagnostic {
    let error = |message: &str| Diagnostic::at(status, place, message);
    let token = quote(place.text());
    match kind {
        SyntaxErrorKind::Unexpected { expected, opener } => {
            let expected = describe(expected);
            let found = if !place.text().is_empty() {
                &token
            } else if place.source.text()[place.span.end as usize..].trim_start().is_empty() {
                "the end of the input"
            } else {
                "the end of the command"
            };
            let diagnostic = error(&format!("expected {expected}, found {found}"))
                .label(format!("expected {expected}"));
            match opener.map(|opener| place.source.at(opener)) {
                Some(opener) => diagnostic
                    .related(&opener, format!("this {} is unfinished", quote(opener.text()))),
                None => diagnostic,
            }
        }
        SyntaxErrorKind::Misspelt { intended } => {
            error(&format!("expected `{intended}`, found {token}"))
                .label(format!("write `{intended}`"))
        }
        SyntaxErrorKind::MissingKeyword(keyword) => {
            error(&format!("expected `{keyword}` before {token}"))
                .label(format!("a declaration starts with `{keyword}`"))
        }
        SyntaxErrorKind::ReservedWord => {
            error(&format!("{token} is a reserved word, so it cannot be a name"))
        }
        SyntaxErrorKind::NeedsParentheses => {
            error(&format!("an argument that starts with {token} needs parentheses around it"))
        }
        SyntaxErrorKind::ChainedEquality { first } => error("`==` does not chain")
            .related(&place.source.at(first), "the first `==`")
            .help("put parentheses around one of the equalities"),
        SyntaxErrorKind::DanglingBinder => error("expected `->` or `**` after this binder")
            .help("to give a term a type, write `t :: T`"),
        SyntaxErrorKind::UntypedParameter => error("a parameter or field needs a name and a type")
            .help("write `(x : A)`; the type may be `?`"),
        SyntaxErrorKind::NotAUniverse => error("the type of a data type must end in a universe")
            .help("write `Type`, or with indices as in `Nat -> Type`"),
        SyntaxErrorKind::MixedGroup => error("a `def` and a `data` cannot be declared together"),
        SyntaxErrorKind::UnnamedField => {
            error("an implicit field is matched by its name").help("write `{name := pattern}`")
        }
        SyntaxErrorKind::ForeignOperator { instead } => {
            error(&format!("there is no operator {token}"))
                .help(format!("for `a {} b`, write `{instead}`", place.text()))
        }
        SyntaxErrorKind::ImplicitVariable => error("the variable of a `fun` cannot be implicit")
            .help("make it a parameter of a `def`, as in `def id {A} (a : A) : A := a`"),
        SyntaxErrorKind::UnknownProjection => {
            error(&format!("unknown projection {token}")).help("a pair has `.1` and `.2`")
        }
        SyntaxErrorKind::UnknownCommand => error(&format!("unknown command {token}")).help(
            match closest(place.text(), COMMANDS.iter().copied()) {
                Some(command) => did_you_mean(&command),
                None => format!("the commands that start with `#` are `{}`", COMMANDS.join("`, `")),
            },
        ),
        SyntaxErrorKind::UnknownCharacter(character) => {
            error(&format!("unexpected character `{character}` (U+{:04X})", u32::from(character)))
        }
        SyntaxErrorKind::UnclosedComment => error("this comment is never closed")
            .note("comments nest, so each `{-` needs its own `-}`"),
        SyntaxErrorKind::UnclosedString => error("this path has no closing `\"` on its line"),
        SyntaxErrorKind::MalformedNumber => error(&format!("malformed number {token}"))
            .help("a `Nat` is written like `12`, and a `Float` like `1.5`"),
        SyntaxErrorKind::NegativeNumber => {
            error("a `Nat` cannot be negative").help("a negative `Float` has a point, as in `-1.0`")
        }
        SyntaxErrorKind::NumeralTooLarge => {
            error(&format!("this numeral is longer than the limit of {MAX_DIGITS} digits"))
        }
        SyntaxErrorKind::FloatTooLarge => error("this number is too large for a `Float`"),
        SyntaxErrorKind::TooDeep { limit } => {
            error(&format!("this term is nested beyond the limit of {limit} levels"))
                .help("give parts of it names with `def`")
        }
        SyntaxErrorKind::Stopped(stop) => error(&format!("reading this stopped: {stop}")),
        SyntaxErrorKind::TooLong => {
            let limit = Size(MAX_COMMAND_BYTES as usize);
            error(&format!("this command is longer than the limit of {limit}"))
                .help("give parts of it names with `def`")
        }
    }
}

fn describe(expected: Expected) -> String {
    let words = match expected {
        Expected::Token(token) => return format!("`{token}`"),
        Expected::Either(first, second) => return format!("`{first}` or `{second}`"),
        Expected::Command => "a command, such as `def` or `#eval`",
        Expected::Term => "a term",
        Expected::Name => "a name",
        Expected::Constructor => "the name of a constructor",
        Expected::Pattern => "a pattern",
        Expected::Level => "a level, such as `1`, `i` or `(i+1)`",
        Expected::Path => "`Std`, or a path in double quotes",
        Expected::Motive => "the motive of `J`, as in `(x => P)`",
        Expected::OperandOfJ => "another operand of `J (x => P) a b p e`",
        Expected::EndOfLine => "the end of the line",
    };
    words.to_owned()
}
