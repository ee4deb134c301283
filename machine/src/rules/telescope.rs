//! The types of a data type's parameters and of a constructor's fields, at run time.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Need;
use crate::code::{ConstantId, Source, UnitId};
use crate::heap::{Value, Values};
use crate::limits::Stop;
use crate::machine::{Machine, Mode};
use crate::term::{CtorId, DataId, Index, Term, TermId};

/// Whose types these are: the paper's `pars(C)` or `args(C, D)`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Owner {
    Params(DataId),
    Fields(CtorId),
}

/// One type of a telescope, analysed once so that most need neither a thunk nor a lookup.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    shape: Shape,
    /// Whether it mentions an earlier entry of its own telescope.
    pub(super) is_dependent: bool,
}

#[derive(Clone, Copy)]
enum Shape {
    /// The constructor's own data type, at its own parameters.
    Recursive,
    Closed(ConstantId),
    Variable(Index),
    Computed(UnitId),
}

#[derive(Default)]
pub(crate) struct Telescopes(FxHashMap<Owner, Rc<[Entry]>>);

impl Machine {
    /// The number of words in a constructor's object.
    pub(crate) fn constructor_size(&self, ctor: CtorId) -> usize {
        let signature = &self.program.signature;
        let is_annotated =
            self.mode == Mode::Checking && !signature[signature[ctor].data].params.is_empty();
        signature[ctor].fields.len() + usize::from(is_annotated)
    }

    /// The fields of the constructor `object`, without its type.
    #[inline]
    pub(crate) fn constructor_fields(&self, object: Value, ctor: CtorId) -> &[Value] {
        &self.heap.fields(object)[..self.program.signature[ctor].fields.len()]
    }

    /// A constructor of the data type `ty`.
    pub(super) fn construct(&mut self, ctor: CtorId, ty: Value, fields: &[Value]) -> Value {
        let words: Values =
            fields.iter().copied().chain([ty]).take(self.constructor_size(ctor)).collect();
        self.heap.alloc(crate::heap::Kind::Constructor, ctor.0, &words)
    }

    pub(super) fn telescope(&mut self, owner: Owner) -> Result<Rc<[Entry]>, Stop> {
        if let Some(entries) = self.telescopes.0.get(&owner) {
            return Ok(entries.clone());
        }
        let signature = &self.program.signature;
        let (types, own_data) = match owner {
            Owner::Params(data) => (signature[data].params.clone(), None),
            Owner::Fields(ctor) => (signature[ctor].fields.clone(), Some(signature[ctor].data)),
        };
        let entries = (0..).zip(types).map(|(earlier, ty)| self.analyse(ty, earlier, own_data));
        let entries: Rc<[Entry]> = entries.collect::<Result<_, _>>()?;
        self.telescopes.0.insert(owner, entries.clone());
        Ok(entries)
    }

    fn analyse(
        &mut self,
        ty: TermId,
        earlier: u32,
        own_data: Option<DataId>,
    ) -> Result<Entry, Stop> {
        let variables = self.metered_terms().free_variables(ty)?;
        let is_dependent = variables.first().is_some_and(|index| index.0 < earlier);
        let terms = &self.program.terms;
        let are_own = |params: &[TermId]| {
            params
                .iter()
                .rev()
                .zip(earlier..)
                .all(|(&param, index)| terms[param] == Term::Var(Index(index)))
        };
        let shape = match terms[ty] {
            Term::Data { data, params } if Some(data) == own_data && are_own(&terms[params]) => {
                Shape::Recursive
            }
            Term::Var(index) => Shape::Variable(index),
            _ if terms.is_closed(ty) => Shape::Closed(self.constant_id(ty)),
            _ => Shape::Computed(self.unit_capturing(Source::Term(ty), variables)),
        };
        Ok(Entry { shape, is_dependent })
    }

    /// The type of `entry` in the data type `ty`, given the values of all that it is under.
    pub(super) fn entry_type(
        &mut self,
        entry: Entry,
        ty: Value,
        scope: &[Value],
    ) -> Result<Value, Need> {
        let lookup = |&Index(index): &Index| {
            scope.iter().rev().nth(index as usize).copied().ok_or(Need::IllTyped)
        };
        match entry.shape {
            Shape::Recursive => Ok(ty),
            Shape::Closed(ConstantId(id)) => Ok(self.code.constants[id as usize]),
            Shape::Variable(index) => lookup(&index),
            Shape::Computed(unit) => {
                self.spend(self.code.unit(unit).variables.len(), 0)?;
                let captured: Values =
                    self.code.unit(unit).variables.iter().map(lookup).collect::<Result<_, _>>()?;
                Ok(self.instantiate(unit, &captured))
            }
        }
    }
}
