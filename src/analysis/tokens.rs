//! What each word and symbol of a text is, for highlighting.

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::Range;
use super::document::Document;
use super::occurrences::{self, Occurrence, Role};
use crate::elab::{Glossary, Language, Meaning, Sort};
use crate::syntax::{Class, Command, CommandKind, Lexeme, Span};

/// What a piece of text is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// A reserved word, or a command.
    Keyword,
    /// A comment, or one line of it.
    Comment,
    /// A numeral or a float.
    Number,
    /// What an `import` names.
    Path,
    /// An operator or an arrow.
    Operator,
    /// A `?`.
    Hole,
    /// A data type, a definition that gives a type, or `Type`.
    Type,
    /// A constructor of a data type.
    Constructor,
    /// Any other definition.
    Function,
    /// A parameter, or any other local variable.
    Variable,
    /// A field of a constructor, or the name of an implicit argument.
    Field,
}

/// A piece of text to highlight.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Token {
    /// It is within one line.
    pub range: Range,
    /// What it is.
    pub kind: Kind,
    /// Whether it is a name that is declared or bound here.
    pub is_declaration: bool,
}

/// A name that means nothing has no token.
pub(super) fn tokens(document: &Document) -> Vec<Token> {
    let (names, text, mut tokens) = (names(document), document.text(), Vec::new());
    let is_untyped = document.language() == Language::Untyped;
    for &Lexeme { class, span } in document.lexemes() {
        let plain = match (class, &text[span.range()]) {
            (Class::Keyword, "Type") => Some(Kind::Type),
            (Class::Keyword, _) => Some(Kind::Keyword),
            (Class::Name, "if" | "then" | "else") if is_untyped => Some(Kind::Keyword),
            (Class::Name | Class::Punctuation, _) => None,
            (Class::Projection, _) => Some(Kind::Field),
            (Class::Number, _) => Some(Kind::Number),
            (Class::Path, _) => Some(Kind::Path),
            (Class::Unknown, _) => Some(Kind::Hole),
            (Class::Operator, _) => Some(Kind::Operator),
            (Class::Comment, _) => Some(Kind::Comment),
        };
        let named = names.get(&span.start).copied().filter(|_| class == Class::Name);
        let Some((kind, is_declaration)) = named.or(plain.map(|kind| (kind, false))) else {
            continue;
        };
        let mut start = span.start;
        for line in text[span.range()].split('\n') {
            let range = document.lines.range(Span { start, end: start + line.len() as u32 });
            tokens.extend((!line.is_empty()).then_some(Token { range, kind, is_declaration }));
            start += line.len() as u32 + 1;
        }
    }
    tokens
}

/// The kind of the name at each offset, and whether it is declared there.
fn names(document: &Document) -> FxHashMap<u32, (Kind, bool)> {
    let (mut names, mut arena) = (FxHashMap::default(), Bump::new());
    let mut commands = document.commands_from(document.text(), 0);
    while let Some(command) = commands.next(&arena) {
        if let CommandKind::Import { span, .. } = command.kind {
            names.insert(span.start, (Kind::Path, false));
        }
        let glossary = document.glossary(command.span.start);
        for_each_name(document, &command, &mut |Occurrence { name, role }, _| {
            let kind = match role {
                Role::Binder(binder) | Role::Bound(binder) => Some(binder.kind),
                Role::Global { .. } if document.language() == Language::Untyped => {
                    Some(Kind::Function)
                }
                Role::Global { .. } => {
                    glossary.meaning(name.text).map(|it| kind_of(document, &glossary, it))
                }
                Role::Constructor => Some(Kind::Constructor),
                Role::Projection | Role::Label { .. } => Some(Kind::Field),
            };
            names.extend(
                kind.map(|kind| (name.span.start, (kind, matches!(role, Role::Binder(_))))),
            );
        });
        arena.reset();
    }
    names
}

/// Shows `visit` each name that a `command` of `document` writes.
pub(super) fn for_each_name<'a>(
    document: &Document,
    command: &Command<'a>,
    visit: &mut dyn FnMut(Occurrence<'a>, &occurrences::Locals<'a>),
) {
    let glossary = document.glossary(command.span.start);
    let is_constructor = |name: &str| {
        glossary
            .meaning(name)
            .is_some_and(|it| kind_of(document, &glossary, it) == Kind::Constructor)
    };
    occurrences::for_each(command, &is_constructor, visit);
}

/// The kind of a global. If its declaration has failed, what is written before its name tells.
pub(super) fn kind_of(document: &Document, glossary: &Glossary<'_>, meaning: Meaning<'_>) -> Kind {
    let text = meaning.source.unwrap_or(document.source()).text();
    match (glossary.sort(meaning), text[..meaning.span.start as usize].trim_end()) {
        (Some(Sort::Type), _) => Kind::Type,
        (Some(Sort::Constructor), _) => Kind::Constructor,
        (None, before) if before.ends_with("data") => Kind::Type,
        (None, before) if before.ends_with('|') => Kind::Constructor,
        _ => Kind::Function,
    }
}
