//! The type of what is under the cursor.

use std::rc::Rc;

use bumpalo::Bump;

use super::document::Document;
use super::occurrences::{Occurrence, Role};
use super::outline::{one_line, written_type};
use super::referent::{Focus, place_of};
use super::{Position, Range};
use crate::elab::{Language, Meaning, Sight, Target};
use crate::report::Place;
use crate::syntax::{Class, Command, Lexeme, Span};

/// A term or a name, and its type.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hover {
    /// Where it is.
    pub range: Range,
    /// Its text, on one line and cut short.
    pub subject: String,
    /// Its type. That of a variable which has been matched is followed by `:=` and its pattern.
    pub ty: String,
    /// Whether it is a `?`, so that its type is a goal.
    pub is_goal: bool,
    /// The variables around a `?`, as in [`Hole::context`](crate::Hole::context).
    pub context: Vec<(String, String)>,
    /// The `--` comment just above the declaration of a global, without its dashes.
    pub documentation: Option<String>,
}

pub(super) fn hover(document: &mut Document, at: Position) -> Option<Hover> {
    let Lexeme { class, span: word } =
        document.lexeme_near(at).filter(|it| it.class != Class::Comment)?;
    let (source, arena) = (Rc::clone(document.source()), Bump::new());
    let mut commands = document.commands_from(source.text(), word.start);
    let focus = Focus { source: &source, command: &commands.next(&arena)? };
    if class == Class::Name
        && let Some(occurrence) = focus.occurrence_at(document, word.start)
    {
        let (ty, documentation) = of_name(document, focus, occurrence)?;
        return Some(Hover { documentation, ..Hover::new(document, word, ty) });
    }
    let Sight { span, ty, variables, .. } = focus.probe(document, Target::Term(word.start));
    let hover = Hover::new(document, span, ty?);
    match class {
        Class::Unknown if span.start == word.start => {
            Some(Hover { is_goal: true, context: variables, ..hover })
        }
        // Its type is lost, and that of a term around it is not what was asked for.
        Class::Unknown => None,
        _ => Some(hover),
    }
}

/// The type of a name, and its documentation.
fn of_name<'a>(
    document: &mut Document,
    focus: Focus<'_, 'a>,
    occurrence @ Occurrence { name, role }: Occurrence<'a>,
) -> Option<(String, Option<String>)> {
    if document.language() == Language::Untyped {
        return Some(("?".into(), None));
    }
    if let Some((document, meaning)) = focus.global(document, occurrence) {
        let level = if let Role::Global { level } = role { level } else { 0 };
        let is_declared = meaning.span != Span::default();
        let comment = is_declared.then(|| comment_above(&place_of(document, meaning, name.text)));
        return Some((type_of(document, meaning, focus.command, level)?, comment.flatten()));
    }
    let (target, binder) = match role {
        Role::Binder(binder) => (Target::Variable(name.text), binder),
        Role::Bound(binder) => (Target::Term(name.span.start), binder),
        Role::Label { .. } => return Some((focus.parameter(document, occurrence)?.ty?, None)),
        _ => return None,
    };
    let variables = focus.probe(document, target).variables;
    let known = variables.into_iter().rfind(|(other, _)| other == name.text).map(|(_, ty)| ty);
    Some((known.or_else(|| written_type(document, binder.span))?, None))
}

/// The type of a global that `command` mentions. If its declaration has failed, it is the one that is written.
fn type_of(
    document: &Document,
    meaning: Meaning<'_>,
    command: &Command<'_>,
    level: u32,
) -> Option<String> {
    // It is printed among the names that there are once both it and the command are declared.
    let is_earlier = meaning.source.is_some() || meaning.span.end <= command.span.start;
    let glossary = document.glossary(if is_earlier { command.span.start } else { u32::MAX });
    let written = || meaning.source.is_none().then(|| written_type(document, meaning.span))?;
    glossary.type_of(meaning, level).or_else(written)
}

impl Hover {
    fn new(document: &Document, span: Span, ty: String) -> Self {
        let (range, subject) =
            (document.lines.range(span), one_line(&document.text()[span.range()]));
        Hover { range, subject, ty, is_goal: false, context: Vec::new(), documentation: None }
    }
}

/// The lines of comment just above the line of `place`, if it is the first name on that.
fn comment_above(place: &Place) -> Option<String> {
    let (above, before) = place.source.text()[..place.span.start as usize].rsplit_once('\n')?;
    let is_first =
        before.split_whitespace().all(|word| matches!(word, "def" | "data" | "with" | "|"));
    let comments = above.rsplit('\n').map_while(|line| line.trim().strip_prefix("--"));
    // Those that say what a query gives are about the command before.
    let mut lines =
        Vec::from_iter(comments.map(str::trim).take_while(|line| !line.starts_with("=>")));
    lines.reverse();
    Some(lines.join("\n")).filter(|text| is_first && !text.is_empty())
}
