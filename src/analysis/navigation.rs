//! From a name to its declaration.

use std::rc::Rc;

use bumpalo::Bump;
use geq_machine::CtorId;

use super::document::Document;
use super::occurrences::{self, Binder, Occurrence, Role};
use super::tokens::for_each_name;
use super::{Kind, Origin, Position, Site};
use crate::elab::{Language, Meaning, Target};
use crate::report::{Place, Source};
use crate::syntax::{Class, Command, CommandKind, Lexeme, Mender, Span};

pub(super) fn definition(document: &mut Document, at: Position) -> Option<Site> {
    let (lexeme, source, arena) =
        (lexeme_near(document, at)?, Rc::clone(document.source()), Bump::new());
    let mut commands = document.commands_from(source.text(), lexeme.span.start);
    let command = commands.next(&arena)?;
    if let CommandKind::Import { span, .. } = command.kind {
        let imported =
            document.revised.imported.iter().find(|it| it.0 == span && span == lexeme.span)?;
        let origin: &Origin = &document.revised.sources[imported.1].1;
        return Some(Site { origin: origin.clone(), range: <_>::default() });
    }
    let place = match occurrence_at(document, &command, lexeme)? {
        Occurrence { role: Role::Binder(binder) | Role::Bound(binder), .. } => {
            source.at(binder.span)
        }
        occurrence @ Occurrence { name, role } => {
            let ctor = constructor_of(document, (&source, &command), occurrence);
            let place =
                place_of(document, global(document, &command, occurrence, ctor)?, name.text);
            if role == Role::Projection { field(&place, name.text)? } else { place }
        }
    };
    document.site(&place.source.name(), place.span)
}

/// What is written `at` a position. A word that ends there wins over a space or a bracket that starts there.
pub(super) fn lexeme_near(document: &Document, at: Position) -> Option<Lexeme> {
    let offset = document.lines.offset(at);
    let is_word = |it: &Lexeme| {
        matches!(it.class, Class::Name | Class::Unknown | Class::Projection | Class::Number)
    };
    let (own, before) =
        (document.lexeme_at(offset), offset.checked_sub(1).and_then(|it| document.lexeme_at(it)));
    own.filter(|it| it.class != Class::Punctuation).or(before.filter(is_word)).or(own)
}

/// The name that `lexeme` is in `command`, if it is one.
pub(super) fn occurrence_at<'a>(
    document: &Document,
    command: &Command<'a>,
    lexeme: Lexeme,
) -> Option<Occurrence<'a>> {
    let mut found = None;
    for_each_name(document, command, &mut |occurrence, _| {
        found = found.or((occurrence.name.span.start == lexeme.span.start).then_some(occurrence));
    });
    found.filter(|_| matches!(lexeme.class, Class::Name | Class::Projection))
}

/// The constructor that a pattern names, or whose field a projection takes. It is the type that decides.
pub(super) fn constructor_of<'a>(
    document: &mut Document,
    (source, command): (&Rc<Source>, &'a Command<'a>),
    Occurrence { name, role }: Occurrence<'a>,
) -> Option<CtorId> {
    let target = Target::Term(name.span.start);
    matches!(role, Role::Constructor | Role::Projection)
        .then(|| document.probe(source, command, target).constructor)?
}

/// The global that an occurrence in `command` stands for, or else that of its `constructor`. One that is
/// declared too late is what was meant.
pub(super) fn global<'d>(
    document: &'d Document,
    command: &Command<'_>,
    Occurrence { name, role }: Occurrence<'_>,
    constructor: Option<CtorId>,
) -> Option<Meaning<'d>> {
    let [now, in_the_end] = [command.span.start, u32::MAX].map(|offset| document.glossary(offset));
    if let Some(ctor) = constructor {
        return now.declaration_of(ctor);
    }
    match role {
        _ if document.language() == Language::Untyped => None,
        Role::Global { .. } => now.meaning(name.text).or_else(|| in_the_end.meaning(name.text)),
        Role::Constructor => {
            now.constructor(name.text).or_else(|| in_the_end.constructor(name.text))
        }
        Role::Binder(binder) | Role::Bound(binder) => {
            in_the_end.meaning(name.text).filter(|it| it.source.is_none() && it.span == binder.span)
        }
        Role::Projection | Role::Label => None,
    }
}

/// Where the global of this `name` is declared. What the machine provides is only described in a comment.
pub(super) fn place_of(document: &Document, meaning: Meaning<'_>, name: &str) -> Place {
    let source = meaning.source.unwrap_or(document.source());
    if meaning.span != Span::default() {
        return source.at(meaning.span);
    }
    let mut words = source.text().split(|it: char| !it.is_alphanumeric());
    let start =
        words.find(|&word| word == name).map(|word| nom::Offset::offset(source.text(), word));
    source.at(start.map_or(meaning.span, |start| Span::new(start..start + name.len())))
}

/// Where the `constructor` that is declared at a place has its field of this `name`.
fn field(constructor: &Place, name: &str) -> Option<Place> {
    let (mut commands, arena) =
        (Mender::new(Language::Program.commands(constructor.source.text())), Bump::new());
    commands.skip_to(constructor.span.start);
    // A type that has fields to project has no other constructor, but it may be declared with other types.
    let (mut is_within, mut found) = (false, None);
    occurrences::for_each(
        &commands.next(&arena)?,
        &|_| false,
        &mut |occurrence, _| match occurrence.role {
            Role::Binder(Binder { kind: Kind::Constructor, span }) => {
                is_within = span == constructor.span
            }
            Role::Binder(Binder { kind: Kind::Field, span })
                if is_within && occurrence.name.text == name =>
            {
                found = Some(span);
            }
            _ => {}
        },
    );
    found.map(|span| constructor.source.at(span))
}
