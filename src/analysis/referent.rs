//! What a name in a command refers to.

use std::rc::Rc;

use bumpalo::Bump;
use geq_machine::CtorId;

use super::document::Document;
use super::occurrences::{Occurrence, Role};
use super::outline::one_line;
use super::tokens::for_each_name;
use crate::elab::{Language, Meaning, Sight, Target};
use crate::report::{Place, Source};
use crate::syntax::{Binders, Command, CommandKind, Mender, Span};

/// A command of a document, or of a text that differs from it only in that command.
#[derive(Clone, Copy)]
pub(super) struct Focus<'s, 'a> {
    pub source: &'s Rc<Source>,
    pub command: &'a Command<'a>,
}

/// A parameter or a field, where it is declared.
pub(super) struct Parameter {
    pub name: String,
    pub place: Place,
    /// As it is written, if it is.
    pub ty: Option<String>,
    pub is_implicit: bool,
}

impl<'a> Focus<'_, 'a> {
    /// Elaborates it again, and looks for `target`.
    pub fn probe(self, document: &mut Document, target: Target<'a>) -> Sight {
        document.probe(self.source, self.command, target)
    }

    /// The name that starts at `offset`.
    pub fn occurrence_at(self, document: &Document, offset: u32) -> Option<Occurrence<'a>> {
        let mut found = None;
        for_each_name(document, self.command, &mut |occurrence, _| {
            found = found.or((occurrence.name.span.start == offset).then_some(occurrence));
        });
        found
    }

    /// The global that an occurrence stands for, or whose field it is. One that is declared too late is
    /// what was meant.
    pub fn global<'d>(
        self,
        document: &'d mut Document,
        occurrence: Occurrence<'a>,
    ) -> Option<(&'d Document, Meaning<'d>)> {
        let (Occurrence { name, role }, ctor) =
            (occurrence, self.constructor(document, occurrence));
        let [now, in_the_end] = [self.command.span.start, u32::MAX].map(|it| document.glossary(it));
        let meaning = match (role, ctor) {
            _ if document.language() == Language::Untyped => None,
            (_, Some(ctor)) => now.declaration_of(ctor),
            (Role::Global { .. }, _) => {
                now.meaning(name.text).or_else(|| in_the_end.meaning(name.text))
            }
            (Role::Constructor, _) => {
                now.constructor(name.text).or_else(|| in_the_end.constructor(name.text))
            }
            (Role::Binder(binder) | Role::Bound(binder), _) => in_the_end
                .meaning(name.text)
                .filter(|it| it.source.is_none() && it.span == binder.span),
            (Role::Projection | Role::Label { .. }, _) => None,
        };
        Some((document, meaning?))
    }

    /// The constructor that a pattern names, or whose field a projection takes. It is the type that decides.
    pub fn constructor(
        self,
        document: &mut Document,
        Occurrence { name, role }: Occurrence<'a>,
    ) -> Option<CtorId> {
        let probe = || self.probe(document, Target::Term(name.span.start)).constructor;
        matches!(role, Role::Constructor | Role::Projection).then(probe)?
    }

    /// Where what an `occurrence` refers to is declared.
    pub fn declaration(self, document: &mut Document, occurrence: Occurrence<'a>) -> Option<Place> {
        match occurrence.role {
            Role::Binder(binder) | Role::Bound(binder) => Some(self.source.at(binder.span)),
            Role::Projection | Role::Label { .. } => {
                self.parameter(document, occurrence).map(|it| it.place)
            }
            Role::Global { .. } | Role::Constructor => {
                let (document, meaning) = self.global(document, occurrence)?;
                Some(place_of(document, meaning, occurrence.name.text))
            }
        }
    }

    /// The one that a projection or a label names. Of two with one name, the later hides the earlier.
    pub fn parameter(
        self,
        document: &mut Document,
        occurrence: Occurrence<'a>,
    ) -> Option<Parameter> {
        self.parameters(document, occurrence)?
            .into_iter()
            .rfind(|it| it.name == occurrence.name.text)
    }

    /// Those among which it chooses.
    pub fn parameters(
        self,
        document: &mut Document,
        occurrence: Occurrence<'a>,
    ) -> Option<Vec<Parameter>> {
        let owner = match occurrence.role {
            Role::Label { callee } => {
                self.declaration(document, self.occurrence_at(document, callee)?)?
            }
            _ => self
                .global(document, occurrence)
                .map(|(document, it)| place_of(document, it, ""))?,
        };
        parameters_of(&owner)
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

/// Those of the definition, data type or constructor whose name is at `owner`. The parameters of its data
/// type are implicit ones of a constructor.
fn parameters_of(owner: &Place) -> Option<Vec<Parameter>> {
    let (mut commands, arena) =
        (Mender::new(Language::Program.commands(owner.source.text())), Bump::new());
    commands.skip_to(owner.span.start);
    let (inherited, own): (&[Binders<'_>], _) = match commands.next(&arena)?.kind {
        CommandKind::Def(group) => {
            (&[], group.iter().find(|it| it.name.span == owner.span)?.params)
        }
        CommandKind::Data(group) => group.iter().find_map(|data| {
            let constructor = data.constructors.iter().find(|it| it.name.span == owner.span);
            let itself = (data.name.span == owner.span).then_some((&[][..], data.params));
            itself.or(constructor.map(|it| (data.params, it.fields)))
        })?,
        _ => return None,
    };
    let groups =
        inherited.iter().map(|it| (it, true)).chain(own.iter().map(|it| (it, it.is_implicit)));
    let mut parameters = Vec::new();
    for (group, is_implicit) in groups {
        let ty = group.ty.map(|ty| one_line(owner.source.at(ty.span).text()));
        parameters.extend(group.names.iter().map(|name| Parameter {
            name: name.text.into(),
            place: owner.source.at(name.span),
            ty: ty.clone(),
            is_implicit,
        }));
    }
    Some(parameters)
}
