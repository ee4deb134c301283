//! What an editor can offer to do at a place.

use std::rc::Rc;

use bumpalo::Bump;

use super::Range;
use super::document::Document;
use crate::elab::Target;
use crate::report::brief;
use crate::syntax::{Class, Command, CommandKind, Expr, ExprKind, Match, Span};

/// A long selection is offered only what its first commands are.
const MOST_COMMANDS: usize = 16;
/// And each of those only what its innermost matches are.
const MOST_MATCHES: usize = 4;

/// Something that the user can choose to do.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Action {
    /// What a menu calls it.
    pub title: String,
    /// What it does.
    pub effect: Effect,
}

/// What an [`Action`] does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effect {
    /// It changes the text.
    Edit {
        /// What it replaces.
        range: Range,
        /// What it puts there, with the line ends that the file has.
        text: String,
    },
    /// It is to call [`Analyser::refute`](super::Analyser::refute).
    Refute {
        /// With this name.
        definition: String,
    },
}

pub(super) fn actions(document: &mut Document, range: Range) -> Vec<Action> {
    let (selection, source) = (document.lines.span(range), Rc::clone(document.source()));
    let (mut commands, mut actions) =
        (document.commands_from(source.text(), selection.start), Vec::new());
    // The cursor may be in the space after a match that has yet to be ended.
    let before = &document.lexemes()
        [..document.lexemes().partition_point(|it| it.span.start <= selection.start)];
    let reach =
        Span { start: before.last().map_or(0, |it| it.span.end).min(selection.start), ..selection };
    for _ in 0..MOST_COMMANDS {
        let arena = Bump::new();
        let Some(command) = commands.next(&arena).filter(|it| it.span.start <= selection.end)
        else {
            break;
        };
        let matches = matches_at(&command, reach);
        if !matches.is_empty() {
            let missing = document.probe(&source, &command, Target::Branches).missing;
            let edits = matches.into_iter().rev().filter_map(|(span, matching)| {
                let (_, patterns) =
                    missing.iter().find(|(start, it)| *start == span.start && !it.is_empty())?;
                add_branches(document, (span, matching), patterns)
            });
            actions.extend(edits.take(MOST_MATCHES));
        }
        actions.extend(refutations(document, &command, selection));
    }
    actions
}

/// The written matches that `selection` touches, each before those inside it.
pub(super) fn matches_at<'a>(command: &Command<'a>, selection: Span) -> Vec<(Span, &'a Match<'a>)> {
    let (mut pending, mut matches) = (command.children(), Vec::new());
    while let Some(term @ &Expr { span, kind }) = pending.pop() {
        if let ExprKind::Match(matching) = kind
            && !matching.is_binding
            && span.touches(selection)
        {
            matches.push((span, matching));
        }
        pending.extend(term.children());
    }
    matches
}

/// Puts a branch for each of `patterns` after the last that the match at `span` has, laid out as those are.
/// If it is half written, it is also given its `with` and its `end`.
fn add_branches(
    document: &Document,
    (span, matching): (Span, &Match<'_>),
    patterns: &[String],
) -> Option<Action> {
    let (text, lexemes) = (document.text(), document.lexemes());
    let within = &lexemes[lexemes.partition_point(|it| it.span.start < span.start)..];
    let within = &within[..within.partition_point(|it| it.span.end <= span.end)];
    let tokens =
        Vec::from_iter(within.iter().filter(|it| it.class != Class::Comment).map(|it| it.span));
    let is = |token: &Span, word| &text[token.range()] == word;

    let header_end = matching.motive.or(matching.scrutinees.last())?.span.end;
    let parts_end = matching.branches.last().map_or(header_end, |last| last.body.span.end);
    let end = tokens.last().filter(|last| last.start >= parts_end && is(last, "end"));
    let last = tokens[tokens.len() - 1 - usize::from(end.is_some())];
    let has_with = tokens.iter().any(|it| it.start >= header_end && is(it, "with"));
    let first_bar = tokens.iter().find(|it| it.start >= header_end && is(it, "|"));

    let line_before = |offset: u32| text[..offset as usize].rsplit('\n').next().unwrap_or_default();
    let indentation = |line: &str| {
        format!("{}{}", document.line_end, &line[..line.len() - line.trim_start().len()])
    };
    let own_line = line_before(span.start);
    let separator = match first_bar.map(|bar| line_before(bar.start)) {
        Some(line) if line.trim().is_empty() => indentation(line),
        Some(_) => " ".to_owned(),
        None if own_line.trim().is_empty() => indentation(own_line),
        None => indentation(own_line) + "  ",
    };
    let mut added = String::from(if has_with { "" } else { " with" });
    patterns.iter().for_each(|pattern| added += &format!("{separator}| {pattern} => ?"));

    // A comment at the end of the last branch's line stays with that branch.
    let rest_of_line = text[last.end as usize..].split('\n').next().unwrap_or_default();
    let keeps_comment = has_with && separator != " " && rest_of_line.trim_start().starts_with("--");
    let start = last.end + if keeps_comment { rest_of_line.len() as u32 } else { 0 };
    let mut replaced = Span { start, end: start };
    match end {
        None => added += &format!("{separator}end"),
        Some(end)
            if first_bar.is_none()
                && !keeps_comment
                && text[start as usize..end.start as usize].trim().is_empty() =>
        {
            replaced.end = end.start;
            added += &separator;
        }
        Some(_) => {}
    }
    let title = match patterns {
        [only] => format!("Add the missing branch for `{}`", brief(only)),
        _ => format!("Add the {} missing branches", patterns.len()),
    };
    Some(Action {
        title,
        effect: Effect::Edit { range: document.lines.range(replaced), text: added },
    })
}

/// One for each definition of `command` that `selection` touches, and that has checked or has yet to.
fn refutations(document: &Document, command: &Command<'_>, selection: Span) -> Vec<Action> {
    let CommandKind::Def(group) = command.kind else { return Vec::new() };
    let (file, mut actions) = (&document.revised.file, Vec::new());
    let is_postponed =
        document.checker.workspace.revision().effort_at(command.span.start).is_some();
    for (position, def) in group.iter().enumerate() {
        let start = if position == 0 { command.span.start } else { def.name.span.start };
        let end = group.get(position + 1).map_or(command.span.end, |next| next.name.span.start - 1);
        let has_checked =
            || file.definitions.binary_search_by_key(&def.name.span, |it| it.place.span).is_ok();
        if (Span { start, end }).touches(selection)
            && !def.name.is_wildcard()
            && (is_postponed || has_checked())
        {
            let title =
                format!("Refute `{}`: look for arguments on which it fails", brief(def.name.text));
            actions.push(Action {
                title,
                effect: Effect::Refute { definition: def.name.text.into() },
            });
        }
    }
    actions
}
