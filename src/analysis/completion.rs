//! What could be written at the cursor.
//!
//! A letter is put there, so that there is a name to ask about even if nothing has been typed.

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};

use super::document::Document;
use super::occurrences::{Binder, Role};
use super::outline::written_type;
use super::tokens::{for_each_name, kind_of};
use super::{Kind, Position, Range};
use crate::elab::{Language, Target};
use crate::report::Source;
use crate::syntax::{COMMANDS, Class, Command, ExprKind, KEYWORDS, Lexeme, STD, Span};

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
    let (text, start) = (document.text(), word.start as usize);
    let before = document
        .lexemes()
        .iter()
        .rfind(|it| it.span.end <= word.start && it.class != Class::Comment);
    if before.is_some_and(|it| &text[it.span.range()] == "import") {
        return vec![Candidate { name: STD.into(), kind: Kind::Path, ty: None }];
    }
    let stand_in = if text[word.range()].starts_with('.') { ".x " } else { "x " };
    let source = Source::new(
        String::new(),
        [&text[..start], stand_in, &text[word.end as usize..]].concat(),
        false,
    );
    let (mut commands, arena) = (document.commands_from(source.text(), word.start), Bump::new());
    let Some(command) = commands.next(&arena) else { return Vec::new() };
    let (mut role, mut locals) = (None, Vec::new());
    for_each_name(document, &command, &mut |occurrence, around| {
        if occurrence.name.span.start == word.start {
            // The variable of a `fun` with a tuple is named by its own text.
            locals = around.visible().filter(|(name, _)| !name.starts_with('(')).collect();
            role = Some(occurrence.role);
        }
    });
    let in_pattern = is_in_pattern(&command, word.start);
    let mut candidates = match role {
        Some(Role::Projection) => {
            let record = document.probe(&source, &command, Target::Term(word.start)).constructor;
            let fields = record.map(|ctor| document.glossary(command.span.start).fields(ctor));
            let field = |(name, ty)| Candidate { name, kind: Kind::Field, ty: Some(ty) };
            return fields.into_iter().flatten().map(field).collect();
        }
        Some(Role::Label) => return Vec::new(),
        Some(Role::Binder(_) | Role::Constructor) if in_pattern => {
            return globals(document, &command, |kind| kind == Kind::Constructor).collect();
        }
        Some(Role::Binder(_) | Role::Constructor) => return Vec::new(),
        Some(Role::Bound(_) | Role::Global { .. }) => {
            let variables = document.probe(&source, &command, Target::Term(word.start)).variables;
            let (mut types, mut written) = (FxHashMap::from_iter(variables), 0..MOST_WRITTEN_TYPES);
            let local = |(name, binder): (&str, Binder)| Candidate {
                name: name.into(),
                kind: binder.kind,
                ty: types.remove(name).or_else(|| {
                    // What the command itself declares is no variable.
                    (binder.kind != Kind::Variable && written.next().is_some())
                        .then(|| written_type(document, binder.span))?
                }),
            };
            locals.into_iter().map(local).collect()
        }
        None => Vec::new(),
    };
    if document.language() != Language::Untyped {
        candidates.extend(role.iter().flat_map(|_| globals(document, &command, |_| true)));
        candidates.extend(keywords(KEYWORDS).chain(keywords(COMMANDS)));
    }
    let mut seen = FxHashSet::default();
    candidates.retain(|candidate| seen.insert(candidate.name.clone()));
    candidates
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
    let mut pending = command.children();
    while let Some(term) = pending.pop() {
        if let ExprKind::Match(matching) = term.kind
            && let mut patterns =
                matching.branches.iter().flat_map(|it| it.alternatives.iter().copied().flatten())
            && patterns.any(|pattern| pattern.span.contains(offset))
        {
            return !matching.is_binding;
        }
        pending.extend(term.children());
    }
    false
}
