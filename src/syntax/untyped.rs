//! The grammar of `.lam` texts: untyped terms, each of which ends with a line where it is complete.
//!
//! `if`, `then` and `else` are not reserved. They make a conditional only where a `then` follows an
//! `if`, and the term has bound none of the three.

use nom::Parser;
use nom::combinator::{not, opt};
use nom::sequence::{delimited, preceded, terminated};
use smallvec::SmallVec;

use super::input::{
    Input, Step, absent, closing, closing_or, expect, many, many_after, names, required,
    required_name, token,
};
use super::token::Kind;
use super::{Command, CommandKind, Expected, Name, Untyped, UntypedKind};

/// What is around a term, as far as that decides where it ends.
#[derive(Clone, Copy, Default)]
struct Context {
    /// A `)`, an `in` or an `else` is still to come, so the end of a line ends nothing.
    is_enclosed: bool,
    /// A `then` would belong to an `if` further out.
    awaits_then: bool,
    awaits_else: bool,
    /// One of the words of a conditional is a bound variable here.
    binds_word: bool,
}

impl Context {
    /// Inside brackets of any kind.
    fn enclosed(self) -> Context {
        Context { is_enclosed: true, awaits_then: false, awaits_else: false, ..self }
    }

    fn binding(self, name: Name<'_>) -> Context {
        match name.text {
            "if" | "then" | "else" => Context { binds_word: true, ..self },
            _ => self,
        }
    }

    /// Whether `input` is at this `word` of a conditional.
    fn is_at(self, input: Input<'_, '_>, word: &str) -> bool {
        !self.binds_word && input.is(Kind::Name) && input.text() == word
    }

    fn ends_at(self, input: Input<'_, '_>) -> bool {
        self.awaits_then && self.is_at(input, "then")
            || self.awaits_else && self.is_at(input, "else")
    }
}

pub(super) fn whole_term<'a, 's>(input: Input<'a, 's>) -> Step<'a, 's, Command<'a>> {
    let (rest, term) = term(input, Context::default())?;
    match rest.starts_line() || rest.is(Kind::EndOfText) {
        true => {
            Ok((rest, Command { span: term.span, kind: CommandKind::Untyped(rest.alloc(term)) }))
        }
        false => rest.fail_expecting(Expected::EndOfLine),
    }
}

/// Operands side by side. An `if` is read as one of them, until a `then` shows what it was.
fn term<'a, 's>(start: Input<'a, 's>, context: Context) -> Step<'a, 's, Untyped<'a>> {
    start.nested(|| {
        let (mut input, mut operands) = (start, SmallVec::<[Untyped<'a>; 4]>::new());
        // Each `if` that has had no `then`, and its position among the operands.
        let mut open: Vec<(Input<'a, 's>, usize)> = Vec::new();
        loop {
            let is_then = context.is_at(input, "then");
            let closed = open.pop_if(|&mut (_, position)| is_then && position + 1 < operands.len());
            let inner = Context { awaits_then: context.awaits_then || !open.is_empty(), ..context };
            let is_new_term = !context.is_enclosed && input.starts_line() && !operands.is_empty();
            let (rest, next) = match closed {
                Some((opener, position)) => {
                    let condition = application(opener.advance(), input, &operands[position + 1..]);
                    operands.truncate(position);
                    conditional(opener, condition, input.advance(), inner)?
                }
                None if is_new_term || context.ends_at(input) => break,
                None => match operand(input, inner) {
                    Err(nom::Err::Error(_)) => break,
                    parsed => parsed?,
                },
            };
            input.goes_on(size_of_val(&operands[..]) + size_of_val(&open[..]))?;
            if context.is_at(input, "if") {
                open.push((input, operands.len()));
            }
            operands.push(next);
            input = rest;
        }
        match operands.is_empty() {
            true => start.fail_expecting(Expected::Term),
            false => Ok((input, application(start, input, &operands))),
        }
    })
}

/// The first of the `operands` between `start` and `rest`, applied to the others.
fn application<'a, 's>(
    start: Input<'a, 's>,
    rest: Input<'a, 's>,
    operands: &[Untyped<'a>],
) -> Untyped<'a> {
    if let [only] = operands {
        return *only;
    }
    let operands = rest.alloc_slice(operands);
    let kind = UntypedKind::Apply { function: &operands[0], arguments: &operands[1..] };
    Untyped { span: rest.since(start), kind }
}

/// The `if a then b else c` at `start`, whose `b` is at `input`.
fn conditional<'a, 's>(
    start: Input<'a, 's>,
    condition: Untyped<'a>,
    input: Input<'a, 's>,
    context: Context,
) -> Step<'a, 's, Untyped<'a>> {
    let (input, consequent) = term(input, Context { awaits_else: true, ..context.enclosed() })?;
    if !context.is_at(input, "else") {
        return input.fail_within(start.token.span, Expected::Token("else"));
    }
    // The condition was read before it was known to be one level down.
    let (input, ()) = input.extend_chain()?;
    let (rest, alternative) = term(input, context)?;
    let kind = UntypedKind::If(rest.alloc([condition, consequent, alternative]));
    Ok((rest, Untyped { span: rest.since(start), kind }))
}

/// A lambda or a `let` extends as far right as it can, so as an argument it is the last.
fn operand<'a, 's>(start: Input<'a, 's>, context: Context) -> Step<'a, 's, Untyped<'a>> {
    let (rest, kind) = match start.kind() {
        Kind::Name if start.text() == "_" => return start.fail_expecting(Expected::Term),
        Kind::Name => (start.advance(), UntypedKind::Variable(start.name().text)),
        Kind::Backslash => lambda(start, context)?,
        Kind::Let => local_definitions(start, context)?,
        Kind::OpenParen => {
            let close = closing(Kind::CloseParen, start.token.span);
            let inner = |input| term(input, context.enclosed());
            return terminated(inner, close).parse(start.advance());
        }
        _ => return absent(),
    };
    Ok((rest, Untyped { span: rest.since(start), kind }))
}

/// `\x.\y z.t`.
fn lambda<'a, 's>(start: Input<'a, 's>, context: Context) -> Step<'a, 's, UntypedKind<'a>> {
    let group =
        delimited(token(Kind::Backslash), expect(Expected::Name, names), required(Kind::Dot));
    let (input, groups) = many(group).parse(start)?;
    let binders = input.alloc_slice(&groups.concat());
    let (rest, body) = term(input, binders.iter().copied().fold(context, Context::binding))?;
    Ok((rest, UntypedKind::Lambda { binders, body: rest.alloc(body) }))
}

/// `let a = t; b = u in v`. The last binding may have a `;` too.
fn local_definitions<'a, 's>(
    start: Input<'a, 's>,
    mut context: Context,
) -> Step<'a, 's, UntypedKind<'a>> {
    let mut binding = |input| {
        let value = |input| term(input, context.enclosed());
        let (rest, (name, value)) =
            (required_name, preceded(required(Kind::Equals), value)).parse(input)?;
        context = context.binding(name);
        Ok((rest, (name, value)))
    };
    let (input, first) = binding(start.advance())?;
    let another = preceded((token(Kind::Semicolon), not(token(Kind::In))), binding);
    let ending = (
        opt(token(Kind::Semicolon)),
        closing_or(Some(Kind::Semicolon), Kind::In, start.token.span),
    );
    let (input, bindings) = terminated(many_after(first, another), ending).parse(input)?;
    let (rest, body) = term(input, context)?;
    Ok((rest, UntypedKind::Let { bindings, body: rest.alloc(body) }))
}
