//! The closed terms that have one value, for all code that mentions them.

use super::block::Step;
use super::plan::Plan;
use super::translate::Translator;
use crate::code::{ConstantId, Slot};
use crate::heap::{Kind, Value, Values};
use crate::term::{Term, TermId};

/// Deeper closed data is not made a constant, which would keep all that it computes alive.
const DEEPEST: u32 = 3;

impl Translator<'_> {
    /// Whether `term` is a variable or a constant, and so costs nothing to pass.
    pub(super) fn is_atom(&mut self, term: TermId) -> bool {
        matches!(self.terms()[term], Term::Var(_)) || self.is_constant(term)
    }

    pub(super) fn is_constant(&mut self, term: TermId) -> bool {
        self.is_constant_within(term, DEEPEST)
    }

    fn is_constant_within(&mut self, term: TermId, depth: u32) -> bool {
        self.terms().is_closed(term)
            && self.spend(1).is_some()
            && match self.terms()[term] {
                Term::Ctor { fields, .. } => {
                    let fields = self.terms()[fields].to_vec();
                    depth > 0
                        && self.spend(fields.len()).is_some()
                        && fields.into_iter().all(|field| self.is_constant_within(field, depth - 1))
                }
                Term::Cast { from, to, term, .. } => {
                    depth > 0
                        && matches!(self.plan(from, to), Plan::Inject(_))
                        && self.is_constant_within(term, depth - 1)
                }
                Term::Global(_)
                | Term::Universe(_)
                | Term::Pi { .. }
                | Term::Lam { .. }
                | Term::Data { .. }
                | Term::Eq { .. }
                | Term::Unknown { .. }
                | Term::Numeral(_)
                | Term::FloatType
                | Term::Float(_) => true,
                _ => false,
            }
    }

    /// A slot for the closed `term`.
    pub(super) fn constant(&mut self, term: TermId) -> Slot {
        let constant = self.constant_id(term);
        self.step(Step::Constant(constant))
    }

    pub(super) fn immediate(&mut self, value: Value) -> Slot {
        let constant = self.machine.code.add_constant(value);
        self.step(Step::Constant(constant))
    }

    /// Data is built at once: a shortcut that met its thunk would fail, and so would all that follow.
    pub(super) fn constant_id(&mut self, term: TermId) -> ConstantId {
        if let Some(id) = self.machine.code.known_constant(term) {
            return id;
        }
        match self.is_constant(term).then(|| self.build_constant(term)).flatten() {
            Some(value) => self.machine.code.name_constant(term, value),
            None => self.machine.constant_id(term),
        }
    }

    fn build_constant(&mut self, term: TermId) -> Option<Value> {
        let (kind, id, parts) = match self.terms()[term] {
            Term::Ctor { ctor, .. } => (Kind::Constructor, ctor.0, self.constructor_parts(term)?),
            Term::Cast { from, to, term, .. } => match self.plan(from, to) {
                Plan::Inject(germ) => (Kind::Injection, germ.0, vec![term]),
                _ => return None,
            },
            _ => return None,
        };
        let parts = parts.into_iter().map(|part| {
            let ConstantId(id) = self.constant_id(part);
            self.machine.code.constants[id as usize]
        });
        let fields: Values = parts.collect();
        Some(self.machine.heap.alloc(kind, id, &fields))
    }
}
