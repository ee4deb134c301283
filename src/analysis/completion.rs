//! What could be written at the cursor.
//!
//! A letter is put there, so that there is a name to ask about even if nothing has been typed.

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};

use super::actions::matches_at;
use super::document::Document;
use super::occurrences::{Binder, Role};
use super::outline::written_type;
use super::referent::Focus;
use super::tokens::{for_each_name, kind_of};
use super::{Kind, Position, Range};
use crate::elab::{Language, Target};
use crate::report::Source;
use crate::syntax::{COMMANDS, Class, Command, KEYWORDS, Lexeme, STD, Span};

/// The candidates beyond this many have no type, which takes time to write.
const MOST_TYPES: usize = 5000;

/// Each type that is taken from the text of the command costs a parse of that.
const MOST_WRITTEN_TYPES: usize = 8;

/// What could be written at a position.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completions {
    /// The word that a candidate would replace. It is empty if none has been begun.
    pub range: Range,
    /// The nearest in scope come first. They are not filtered by what has been typed.
    pub candidates: Vec<Candidate>,
}

/// A word that could be written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Candidate {
    /// Its text.
    pub name: String,
    /// What it is.
    pub kind: Kind,
    /// Its type, if it has one that is known.
    pub ty: Option<String>,
}

pub(super) fn completions(document: &mut Document, at: Position) -> Completions {
    let cursor = document.lines.offset(at);
    let here = Span { start: cursor, end: cursor };
    let last = cursor.checked_sub(1).and_then(|it| document.lexeme_at(it));
    let text = |span: Span| &document.text()[span.range()];
    let is_closed = |span: Span| {
        span.end == cursor && text(span).starts_with("{-") && text(span).ends_with("-}")
    };
    let (word, candidates) = match last {
        Some(Lexeme { span, .. }) if text(span).starts_with('#') => {
            (span, keywords(COMMANDS).collect())
        }
        Some(Lexeme { class: Class::Comment, span }) if !is_closed(span) => (here, Vec::new()),
        Some(Lexeme { class: Class::Number | Class::Path, .. }) => (here, Vec::new()),
        Some(Lexeme { class: Class::Projection, span }) => {
            (Span { start: span.start + 1, ..span }, candidates(document, span))
        }
        Some(Lexeme { class: Class::Name | Class::Keyword, span })
            if text(span)
                .starts_with(|it: char| it.is_alphanumeric() && it != 'λ' || it == '_') =>
        {
            (span, candidates(document, span))
        }
        _ => (here, candidates(document, here)),
    };
    Completions { range: document.lines.range(word), candidates }
}

/// Those for the name or the projection that is to be at `word`.
fn candidates(document: &mut Document, word: Span) -> Vec<Candidate> {
    let before =
        &document.lexemes()[..document.lexemes().partition_point(|it| it.span.end <= word.start)];
    let before = before.iter().rfind(|it| it.class != Class::Comment);
    let stand_ins: &[_] = match before.map(|it| &document.text()[it.span.range()]) {
        Some("import") => return vec![Candidate { name: STD.into(), kind: Kind::Path, ty: None }],
        _ if document.text()[word.range()].starts_with('.') => &[".x "],
        Some("{") => &["x := ", "x "],
        _ => &["x "],
    };
    let mut candidates =
        Vec::from_iter(stand_ins.iter().flat_map(|it| in_place_of(document, word, it)));
    let mut seen = FxHashSet::default();
    candidates.retain(|candidate| seen.insert(candidate.name.clone()));
    candidates
}

/// What could take the place of the name of `stand_in`, if that were written at `word`.
fn in_place_of(document: &mut Document, word: Span, stand_in: &str) -> Vec<Candidate> {
    let text =
        [&document.text()[..word.start as usize], stand_in, &document.text()[word.end as usize..]]
            .concat();
    let (source, arena) = (Source::new(document.source().name(), text, false), Bump::new());
    let mut commands = document.commands_from(source.text(), word.start);
    let Some(command) = &commands.next(&arena) else { return Vec::new() };
    let (focus, mut found) = (Focus { source: &source, command }, None);
    for_each_name(document, command, &mut |occurrence, around| {
        if occurrence.name.span.start == word.start {
            found = Some((occurrence, Vec::from_iter(around.visible())));
        }
    });
    let is_typed = document.language() != Language::Untyped;
    let keywords = keywords(KEYWORDS).chain(keywords(COMMANDS)).filter(|_| is_typed);
    let field = |name, ty| Candidate { name, kind: Kind::Field, ty };
    let Some((occurrence, around)) = found else { return keywords.collect() };
    match occurrence.role {
        Role::Projection => {
            let ctor = focus.constructor(document, occurrence);
            let fields = ctor.map(|ctor| document.glossary(command.span.start).fields(ctor));
            fields.into_iter().flatten().map(|(name, ty)| field(name, Some(ty))).collect()
        }
        Role::Label { .. } => {
            let parameters = focus.parameters(document, occurrence).into_iter().flatten();
            parameters.filter(|it| it.is_implicit).map(|it| field(it.name, it.ty)).collect()
        }
        Role::Binder(_) | Role::Constructor if is_in_pattern(command, word.start) => {
            globals(document, command, |kind| kind == Kind::Constructor).collect()
        }
        Role::Binder(_) | Role::Constructor => Vec::new(),
        Role::Bound(_) | Role::Global { .. } => {
            let variables = focus.probe(document, Target::Term(word.start)).variables;
            let globals = globals(document, command, |_| true).filter(|_| is_typed);
            locals(document, around, variables).chain(globals).chain(keywords).collect()
        }
    }
}

/// The names that are bound `around` the cursor, with the types of those that are among these `variables`.
fn locals(
    document: &Document,
    around: Vec<(&str, Binder)>,
    variables: Vec<(String, String)>,
) -> impl Iterator<Item = Candidate> {
    let (mut types, mut parses) = (FxHashMap::from_iter(variables), 0..MOST_WRITTEN_TYPES);
    // The variable of a `fun` with a tuple is named by its own text.
    around.into_iter().filter(|(name, _)| !name.starts_with('(')).map(
        move |(name, Binder { span, kind })| {
            // What the command itself declares is no variable.
            let written = || parses.next().and_then(|_| written_type(document, span));
            let ty = types.remove(name).or_else(|| (kind != Kind::Variable).then(written)?);
            Candidate { name: name.into(), kind, ty }
        },
    )
}

/// The globals that `command` can use, if their kind `is_wanted`.
fn globals<'d>(
    document: &'d Document,
    command: &Command<'_>,
    is_wanted: fn(Kind) -> bool,
) -> impl Iterator<Item = Candidate> + use<'d> {
    let glossary = document.glossary(command.span.start);
    glossary.entries().into_iter().enumerate().filter_map(move |(position, (name, meaning))| {
        let kind = Some(kind_of(document, &glossary, meaning)).filter(|&kind| is_wanted(kind))?;
        let ty = (position < MOST_TYPES).then(|| glossary.type_of(meaning, 0)).flatten();
        Some(Candidate { name: name.into(), kind, ty })
    })
}

fn keywords(words: &'static [&str]) -> impl Iterator<Item = Candidate> {
    words.iter().map(|&word| Candidate { name: word.into(), kind: Kind::Keyword, ty: None })
}

fn is_in_pattern(command: &Command<'_>, offset: u32) -> bool {
    let matches = matches_at(command, Span { start: offset, end: offset });
    let rows = matches.iter().flat_map(|(_, it)| it.branches).flat_map(|it| it.alternatives);
    rows.copied().flatten().any(|pattern| pattern.span.contains(offset))
}
