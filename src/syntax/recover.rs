//! After a syntax error: where to go on, and what the broken command meant to define.

use super::command::STD;
use super::diagnose::diagnose;
use super::input::Input;
use super::token::Kind;
use super::{CommandKind, Expected, Name, SyntaxError, SyntaxErrorKind};

/// Skips the command at `start`, in which the parser met `error`. Gives the input at the next
/// command, what is known of this one, and the error as it should be reported.
pub(super) fn recover_command<'a, 's>(
    start: Input<'a, 's>,
    error: SyntaxError,
) -> (Input<'a, 's>, CommandKind<'a>, SyntaxError) {
    let culprit = seek(start, error);
    let is_next = |at: &Input<'_, '_>| match at.token == culprit.token {
        true => at.token != start.token && resumes_commands(*at),
        false => {
            resumes_commands(*at)
                || at.is(Kind::UnclosedComment)
                || improper_declaration(*at).is_some()
        }
    };
    let rest = culprit.onwards().find(is_next).unwrap_or(culprit);
    let skipped = || start.onwards().take_while(|at| at.token != rest.token && at.is_in_bounds());

    let mut names = declared_names(skipped());
    if let SyntaxErrorKind::Unexpected { expected: Expected::Token("|"), .. } = error.kind {
        names.push(culprit.name());
    }
    names.retain(|name| !name.is_wildcard() && !start.is(Kind::Fail));

    let improper = skipped()
        .take_while(|at| at.token.span.start <= error.span.start)
        .filter(|at| at.starts_line())
        .last()
        .and_then(|at| Some((at.token, improper_declaration(at)?)));
    let error = match improper {
        Some((first, (keyword, name))) if first == name.token => SyntaxError {
            span: first.span,
            kind: SyntaxErrorKind::MissingKeyword(keyword.spelling()),
        },
        Some((first, (keyword, _))) => SyntaxError {
            span: first.span,
            kind: SyntaxErrorKind::Misspelt { intended: keyword.spelling() },
        },
        None => diagnose(error, culprit, rest),
    };
    let is_import = start.is(Kind::Import);
    let kind = CommandKind::Broken { names: rest.alloc_slice(&names), is_import };
    (rest, kind, error)
}

/// Skips the untyped term at `start`, in which the parser met `error`, up to the first line end
/// after the error where nothing is left open.
pub(super) fn recover_untyped<'a, 's>(
    start: Input<'a, 's>,
    error: SyntaxError,
) -> (Input<'a, 's>, CommandKind<'a>, SyntaxError) {
    let culprit = seek(start, error);
    let (mut rest, mut open) = (start, 0_isize);
    while !rest.is(Kind::EndOfText) {
        open += match rest.kind() {
            Kind::OpenParen | Kind::Let => 1,
            Kind::CloseParen | Kind::In => -1,
            _ => 0,
        };
        let wants_body = matches!(rest.kind(), Kind::Dot | Kind::In) || is_mid_conditional(rest);
        rest = rest.advance();
        let is_past = rest.token.span.start >= culprit.token.span.start;
        if is_past && rest.starts_line() && open <= 0 && !wants_body && !is_mid_conditional(rest) {
            break;
        }
    }
    (rest, CommandKind::Broken { names: &[], is_import: false }, diagnose(error, culprit, rest))
}

fn is_mid_conditional(at: Input<'_, '_>) -> bool {
    matches!(at.text(), "then" | "else")
}

/// The input at the first token of `error`.
fn seek<'a, 's>(start: Input<'a, 's>, error: SyntaxError) -> Input<'a, 's> {
    start.onwards().find(|at| at.token.span.start >= error.span.start).unwrap_or(start)
}

/// In the middle of a line, `data` may be a misuse of the word as a name. To resume there would
/// report one mistake many times.
fn resumes_commands(at: Input<'_, '_>) -> bool {
    match at.kind() {
        Kind::Def | Kind::Data if !at.starts_line() => starts_declaration(at.advance()),
        Kind::Import if !at.starts_line() => {
            at.advance().is(Kind::Path) || at.advance().text() == STD
        }
        kind => kind.starts_command() || kind == Kind::EndOfText,
    }
}

/// Whether this looks like what follows `def` or `data`.
fn starts_declaration(at: Input<'_, '_>) -> bool {
    use Kind::{At, Colon, ColonEquals, OpenBrace, OpenParen};
    at.is(Kind::Name)
        && matches!(at.advance().kind(), At | OpenParen | OpenBrace | Colon | ColonEquals)
}

/// The keyword that was meant and the input at the declared name, if a line like
/// `theorem name … :=` or `inductive Name … where` starts here, or one with no keyword at all.
fn improper_declaration<'a, 's>(at: Input<'a, 's>) -> Option<(Kind, Input<'a, 's>)> {
    if !(at.is(Kind::Name) && at.is_in_first_column()) {
        return None;
    }
    let name = [at, at.advance()].into_iter().find(|&name| starts_declaration(name))?;
    let line = at.advance().onwards().take_while(|at| !at.is_in_first_column());
    let deciding = line.map(Input::kind).find(|&kind| {
        matches!(kind, Kind::ColonEquals | Kind::Where | Kind::Let) || kind.starts_command()
    });
    match deciding? {
        Kind::ColonEquals => Some((Kind::Def, name)),
        Kind::Where => Some((Kind::Data, name)),
        _ => None,
    }
}

/// The name after each `def` and `data`, and after each `|` outside a `match`.
fn declared_names<'a: 's, 's>(tokens: impl Iterator<Item = Input<'a, 's>>) -> Vec<Name<'a>> {
    let mut names = Vec::new();
    let (mut in_data, mut open_matches) = (false, 0_usize);
    for at in tokens {
        let (kind, name) = improper_declaration(at).unwrap_or_else(|| (at.kind(), at.advance()));
        let declares = match kind {
            Kind::Def | Kind::Data => {
                (in_data, open_matches) = (kind == Kind::Data, 0);
                true
            }
            Kind::Bar | Kind::Where => in_data && open_matches == 0,
            Kind::Match => {
                open_matches += 1;
                false
            }
            Kind::End => {
                open_matches = open_matches.saturating_sub(1);
                false
            }
            _ => false,
        };
        if declares && name.is(Kind::Name) {
            names.push(name.name());
        }
    }
    names
}
