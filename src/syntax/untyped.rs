//! The grammar of `.lam` texts: untyped terms, each of which ends with a line where it is complete.

use nom::Parser;
use nom::combinator::{not, opt};
use nom::sequence::{delimited, preceded, terminated};

use super::input::{
    Input, Step, absent, closing, closing_or, expect, many, many_after, names, required,
    required_name, token,
};
use super::token::Kind;
use super::{Command, CommandKind, Expected, Name, Untyped, UntypedKind};

/// What the end of a line does to a term that could end there.
#[derive(Clone, Copy, PartialEq, Eq)]
enum LineEnd {
    Ends,
    /// A `)` or an `in` is still to come.
    Continues,
}

pub(super) fn whole_term<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, Command<'a>> {
    let (rest, term) = term(input, LineEnd::Ends)?;
    match rest.token.starts_line || rest.is(Kind::EndOfText) {
        true => {
            Ok((rest, Command { span: term.span, kind: CommandKind::Untyped(rest.alloc(term)) }))
        }
        false => rest.fail_expecting(Expected::EndOfLine),
    }
}

fn enclosed_term<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, Untyped<'a>> {
    term(input, LineEnd::Continues)
}

fn term<'a, 's>(start: Input<'a, 's>, line_end: LineEnd) -> Step<'a, 's, Untyped<'a>> {
    start.nested(|| {
        let (input, head) =
            expect(Expected::Term, |input| operand(input, line_end)).parse(start)?;
        let argument = |input: Input<'a, 's>| match line_end {
            LineEnd::Ends if input.token.starts_line => absent(),
            _ => operand(input, line_end),
        };
        let (rest, arguments) = many(argument).parse(input)?;
        if arguments.is_empty() {
            return Ok((rest, head));
        }
        let kind = UntypedKind::Apply { function: rest.alloc(head), arguments };
        Ok((rest, Untyped { span: rest.since(start), kind }))
    })
}

/// A lambda or a `let` extends as far right as it can, so as an argument it is the last.
fn operand<'a, 's>(start: Input<'a, 's>, line_end: LineEnd) -> Step<'a, 's, Untyped<'a>> {
    let (rest, kind) = match start.kind() {
        Kind::Name if start.text() == "_" => return start.fail_expecting(Expected::Term),
        Kind::Name => (start.advance(), UntypedKind::Variable(start.name().text)),
        Kind::Backslash => lambda(start, line_end)?,
        Kind::Let => local_definitions(start, line_end)?,
        Kind::OpenParen => {
            let close = closing(Kind::CloseParen, start.token.span);
            return terminated(enclosed_term, close).parse(start.advance());
        }
        _ => return absent(),
    };
    Ok((rest, Untyped { span: rest.since(start), kind }))
}

/// `\x.\y z.t`.
fn lambda<'a, 's>(start: Input<'a, 's>, line_end: LineEnd) -> Step<'a, 's, UntypedKind<'a>> {
    let group =
        delimited(token(Kind::Backslash), expect(Expected::Name, names), required(Kind::Dot));
    let (input, groups) = many(group).parse(start)?;
    let binders = input.alloc_slice(&groups.concat());
    let (rest, body) = term(input, line_end)?;
    Ok((rest, UntypedKind::Lambda { binders, body: rest.alloc(body) }))
}

/// `let a = t; b = u in v`. The last binding may have a `;` too.
fn local_definitions<'a, 's>(
    start: Input<'a, 's>,
    line_end: LineEnd,
) -> Step<'a, 's, UntypedKind<'a>> {
    let (input, first) = binding(start.advance())?;
    let another = preceded((token(Kind::Semicolon), not(token(Kind::In))), binding);
    let ending = (
        opt(token(Kind::Semicolon)),
        closing_or(Some(Kind::Semicolon), Kind::In, start.token.span),
    );
    let (input, bindings) = terminated(many_after(first, another), ending).parse(input)?;
    let (rest, body) = term(input, line_end)?;
    Ok((rest, UntypedKind::Let { bindings, body: rest.alloc(body) }))
}

fn binding<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, (Name<'a>, Untyped<'a>)> {
    (required_name, preceded(required(Kind::Equals), enclosed_term)).parse(input)
}
