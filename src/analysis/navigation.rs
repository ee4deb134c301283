//! From a name to its declaration.

use std::rc::Rc;

use bumpalo::Bump;

use super::document::Document;
use super::referent::Focus;
use super::{Position, Range, Site};
use crate::syntax::{Class, CommandKind};

pub(super) fn definition(document: &mut Document, at: Position) -> Option<Site> {
    let (lexeme, source, arena) =
        (document.lexeme_near(at)?, Rc::clone(document.source()), Bump::new());
    let mut commands = document.commands_from(source.text(), lexeme.span.start);
    let focus = Focus { source: &source, command: &commands.next(&arena)? };
    match (focus.command.kind, lexeme.class) {
        (CommandKind::Import { .. }, _) => {
            let &(_, position) = document.revised.imported.iter().find(|it| it.0 == lexeme.span)?;
            Some(Site {
                origin: document.revised.sources[position].1.clone(),
                range: Range::default(),
            })
        }
        (_, Class::Name | Class::Projection) => {
            let place =
                focus.declaration(document, focus.occurrence_at(document, lexeme.span.start)?)?;
            document.site(&place.source.name(), place.span)
        }
        _ => None,
    }
}
