//! The annotations of a definition, and the unknown type that replaces each.

use serde::Serialize;

use crate::load::Universe;
use crate::report::Place;
use crate::syntax::{Def, ExprKind, Name, Span};

/// The type of a group of parameters, or of a result.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Annotation {
    pub definition: String,
    /// The line on which the definition starts.
    pub line: u32,
    /// There are none if it is the type of the result.
    pub parameters: Vec<String>,
    /// The unknown type of its universe, as a program writes it.
    pub unknown: String,
    #[serde(skip)]
    pub(super) span: Span,
}

impl Annotation {
    /// Those of `def`, which is at `place`, that can be replaced. `universes` are sorted by span.
    pub(super) fn all_of(def: &Def<'_>, place: &Place, universes: &[Universe]) -> Vec<Self> {
        let groups = def.params.iter().map(|group| (group.names, group.ty));
        let replaceable = groups.chain([(&[][..], def.ty)]).filter_map(|(names, ty)| {
            let span = ty.filter(|ty| !matches!(ty.kind, ExprKind::Unknown(_)))?.span;
            let from = &universes[universes.partition_point(|it| it.annotation < span)..];
            let instances = &from[..from.partition_point(|it| it.annotation == span)];
            Some(Annotation {
                definition: def.name.text.to_owned(),
                line: place.line(),
                parameters: names.iter().map(|name| name.text.to_owned()).collect(),
                unknown: unknown_type(instances, def.level_variable)?,
                span,
            })
        });
        replaceable.collect()
    }
}

/// One text for the unknown type of each of these universes. There is none for a level such as the
/// greater of `i` and 1, which the language cannot write.
fn unknown_type(instances: &[Universe], variable: Option<Name<'_>>) -> Option<String> {
    let base = instances.iter().find(|it| it.instance == 0)?.level;
    // `?@l` is a term of the unknown type of level `l`, so as a type it lives one level below that.
    let written = base + 1;
    if instances.iter().all(|it| it.level == base) {
        Some(if base == 0 { "?".to_owned() } else { format!("?@{written}") })
    } else if instances.iter().all(|it| it.level == base + it.instance) {
        Some(format!("?@({}+{written})", variable?.text))
    } else {
        None
    }
}
