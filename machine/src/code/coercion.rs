//! Coercions: any number of casts between simple types, in a normal form.
//!
//! A type is *simple* if no term bears on it, or on the types of its fields. The normal form is that
//! of Siek, Thiemann and Wadler, *Blame and Coercion*: at most one projection, then casts of the
//! parts, then at most one injection. So its size follows that of the types.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::heap::{GermId, UnitId, Value};
use crate::term::{CtorId, DataId, Label, TermId};

/// Hot code tries this many merges in turn before it calls a rule.
const MOST_REMEMBERED: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CoercionId(u32);

impl From<CoercionId> for Value {
    fn from(CoercionId(id): CoercionId) -> Value {
        Value::small(id)
    }
}

impl From<Value> for CoercionId {
    fn from(value: Value) -> CoercionId {
        CoercionId(value.as_small().expect("a coercion is a small number"))
    }
}

/// Its types are in canonical form.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Coercion {
    pub(crate) from: TermId,
    pub(crate) to: TermId,
    pub(crate) action: Action,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Action {
    Identity,
    /// An injection and its projection. It does nothing, but a cast that it is part of is stuck on
    /// a neutral.
    RoundTrip,
    /// `first` leads to the germ, and is no injection.
    Inject {
        first: CoercionId,
        germ: GermId,
    },
    /// If the value has another germ, the cast that fails is the one from that to `wanted`.
    Project {
        germ: GermId,
        wanted: TermId,
        label: Label,
        then: CoercionId,
    },
    /// It looks at no value, and gives `then` the `err` of a cast between these `sides`.
    Fail {
        sides: [TermId; 2],
        label: Label,
        then: CoercionId,
    },
    Function {
        argument: CoercionId,
        result: CoercionId,
    },
    /// One for each parameter. If the fields have functions, then also one back for each.
    Data(Rc<[CoercionId]>),
}

impl Action {
    #[inline]
    pub(crate) fn does_nothing(&self) -> bool {
        matches!(self, Action::Identity | Action::RoundTrip)
    }
}

/// How far casts may merge. Each level shows more of them on a neutral than the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Merging {
    /// Not at all, as the paper has it.
    #[default]
    Literal,
    /// A cast that would be stuck still is, though it may stand for several.
    Open,
    /// A merged cast that can only succeed is no cast.
    Closed,
}

/// The types of the fields of a simple data type, as far as its parameters bear on them.
pub(crate) struct DataShape {
    /// By constructor and field, a canonical type with a placeholder for each parameter.
    pub(crate) fields: FxHashMap<CtorId, Box<[Option<TermId>]>>,
    pub(crate) has_functions: bool,
}

/// What a coercion of data does to the fields of one constructor.
pub(crate) struct FieldCoercions {
    pub(crate) each: Box<[Option<CoercionId>]>,
    /// Whether two of those lead on into data, which may then be shared.
    pub(crate) branches: bool,
}

/// The coercions, and the answers that are worked out once about them.
#[derive(Default)]
pub(crate) struct Coercions {
    rows: Vec<Row>,
    ids: FxHashMap<Coercion, CoercionId>,
    pub(crate) canonical: FxHashMap<TermId, Option<TermId>>,
    pub(crate) shapes: FxHashMap<DataId, Option<Rc<DataShape>>>,
    pub(crate) casts: FxHashMap<(TermId, TermId, Label), Option<CoercionId>>,
    merged: FxHashMap<(CoercionId, CoercionId, Merging), CoercionId>,
    pub(crate) fields: FxHashMap<(CoercionId, CtorId), Rc<FieldCoercions>>,
}

struct Row {
    coercion: Coercion,
    label: Label,
    unit: Option<UnitId>,
    /// The first few that it has merged with, each with the result.
    merges: Vec<[CoercionId; 2]>,
}

impl Coercions {
    pub(crate) fn intern(&mut self, coercion: Coercion) -> CoercionId {
        if let Some(&id) = self.ids.get(&coercion) {
            return id;
        }
        let first_label = |parts: &[CoercionId]| parts.iter().map(|&it| self.label(it)).max();
        let label = match coercion.action {
            Action::Identity | Action::RoundTrip => None,
            Action::Project { label, .. } | Action::Fail { label, .. } => Some(label),
            Action::Inject { first, .. } => first_label(&[first]),
            Action::Function { argument, result } => first_label(&[argument, result]),
            Action::Data(ref parts) => first_label(parts),
        };
        let id = CoercionId(self.rows.len() as u32);
        self.ids.insert(coercion.clone(), id);
        self.rows.push(Row {
            coercion,
            label: label.unwrap_or(Label::NONE),
            unit: None,
            merges: Vec::new(),
        });
        id
    }

    /// The label of the one cast that `id` is, unless that cannot fail.
    pub(crate) fn label(&self, CoercionId(id): CoercionId) -> Label {
        self.rows[id as usize].label
    }

    /// The unit of its [source](super::Source::Coercion), if it has been given one.
    #[inline]
    pub(crate) fn unit(&self, CoercionId(id): CoercionId) -> Option<UnitId> {
        self.rows[id as usize].unit
    }

    pub(crate) fn set_unit(&mut self, CoercionId(id): CoercionId, unit: UnitId) {
        self.rows[id as usize].unit = Some(unit);
    }

    #[inline]
    pub(crate) fn merged(
        &self,
        a: CoercionId,
        b: CoercionId,
        level: Merging,
    ) -> Option<CoercionId> {
        self.merged.get(&(a, b, level)).copied()
    }

    pub(crate) fn note_merge(
        &mut self,
        a: CoercionId,
        b: CoercionId,
        level: Merging,
        both: CoercionId,
    ) {
        self.merged.insert((a, b, level), both);
        let merges = &mut self.rows[b.0 as usize].merges;
        if merges.len() < MOST_REMEMBERED && merges.iter().all(|it| it[0] != a) {
            merges.push([a, both]);
        }
    }

    /// Some that have come just before `id`, each with what the two have merged into. The values
    /// that there are have been made with that much merging, so code may do the same.
    pub(crate) fn merges(&self, CoercionId(id): CoercionId) -> &[[CoercionId; 2]] {
        &self.rows[id as usize].merges
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn bytes(&self) -> usize {
        let answers = self.canonical.len() + self.casts.len() + self.merged.len();
        3 * size_of::<Row>() * (self.rows.len() + self.fields.len() + answers / 3)
    }
}

impl std::ops::Index<CoercionId> for Coercions {
    type Output = Coercion;

    #[inline]
    fn index(&self, CoercionId(id): CoercionId) -> &Coercion {
        &self.rows[id as usize].coercion
    }
}
