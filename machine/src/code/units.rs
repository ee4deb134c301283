//! The unit and the constant of a term, each made once.
//!
//! A unit captures exactly the free variables of its term, in the order of their indices. So it
//! depends on the term alone, and every occurrence of a shared term uses the same code.

use std::sync::Arc;

use super::{ConstantId, Entry, Instr, Pc, Prefix, UnitId};
use crate::heap::{Kind, Value, Values};
use crate::limits::Stop;
use crate::machine::Machine;
use crate::rules::Native;
use crate::term::{DefId, Index, Term, TermId, TermList};

/// What a unit is the code of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Source {
    /// A function of its leading `fun`s, or a thunk if there are none.
    Term(TermId),
    /// A function from the scrutinee to the result of this match, whose own scrutinee is erased.
    Eliminator(TermId),
    Definition(DefId),
    /// A definition with a term for each parameter, which casts the innermost variable or is it.
    /// Its arguments are what those terms are given.
    Variant(DefId, TermList),
    /// A thunk that captures the arguments of a definition, and starts at that definition's code.
    Call(DefId),
    /// A thunk that captures some arguments and then a function.
    Application,
    Identity,
    Native(Native),
}

/// Whether the applications of a unit's closures to neutrals go through the memo, which costs as
/// much as twenty steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sharing {
    /// They do, until this many more have been looked up in vain.
    OnTrial(u32),
    /// They do not, until one closure comes twice.
    Watched,
    /// They do. Waiting for each closure to come twice would not serve: work that is done again
    /// makes new closures, so it would double all that follows.
    Shown,
}

impl Sharing {
    /// A shared term finds nothing on its way down to its first leaf, so a trial is long.
    pub(super) const AT_FIRST: Sharing = Sharing::OnTrial(1 << 15);

    pub(crate) fn is_memoised(self) -> bool {
        self != Sharing::Watched
    }

    pub(crate) fn after_lookup(self, was_found: bool) -> Sharing {
        match self {
            Sharing::OnTrial(left) if !was_found => {
                left.checked_sub(1).map_or(Sharing::Watched, Sharing::OnTrial)
            }
            _ => Sharing::Shown,
        }
    }
}

pub(crate) struct Unit {
    pub(crate) source: Source,
    /// The variables of the source term that it captures.
    pub(crate) variables: Arc<[Index]>,
    /// The argument that it matches on at once, which a caller need not build a thunk for.
    pub(crate) demanded: Option<usize>,
    /// How many [variants](Source::Variant) it has.
    pub(crate) variants: u32,
    pub(crate) sharing: Sharing,
    /// Its instructions, once it has been compiled.
    pub(crate) body: Option<Pc>,
}

impl Machine {
    /// The unit for `source`. It is compiled when it first runs.
    pub(crate) fn unit(&mut self, source: Source) -> Result<UnitId, Stop> {
        if let Some(&unit) = self.code.unit_ids.get(&source) {
            return Ok(unit);
        }
        let variables = match source {
            Source::Term(term) | Source::Eliminator(term) => {
                self.metered_terms().free_variables(term)?
            }
            _ => Arc::default(),
        };
        Ok(self.unit_capturing(source, variables))
    }

    /// The same, for a `source` whose free `variables` are known.
    pub(crate) fn unit_capturing(&mut self, source: Source, variables: Arc<[Index]>) -> UnitId {
        if let Some(&unit) = self.code.unit_ids.get(&source) {
            return unit;
        }
        let mut demanded = None;
        let (arity, captured) = match source {
            Source::Term(term) => {
                (Prefix::of_term(&self.program, term).arity(), variables.len() as u32)
            }
            Source::Eliminator(_) => (1, variables.len() as u32),
            Source::Definition(def) => {
                let prefix = Prefix::of_definition(&self.program, def);
                demanded = prefix.demanded(&self.program);
                (prefix.arity(), 0)
            }
            Source::Variant(_, casts) => (self.program.terms[casts].len() as u32, 0),
            Source::Call(def) => (0, Prefix::of_definition(&self.program, def).arity()),
            Source::Application | Source::Identity | Source::Native(_) => {
                unreachable!("every machine starts with these")
            }
        };
        let pc = self.code.emit(Instr::Compile(UnitId(self.code.units.len() as u32)));
        let unit = self.code.add_unit(source, variables, Entry { pc, arity, captured });
        self.code.units[unit.0 as usize].demanded = demanded;
        self.code.unit_ids.insert(source, unit);
        unit
    }

    /// A closure or a thunk of `unit`.
    pub(crate) fn instantiate(&mut self, unit: UnitId, captured: &[Value]) -> Value {
        debug_assert_eq!(captured.len(), self.code.entry(unit).captured as usize);
        match (self.code.entry(unit).arity, captured) {
            (0, []) => self.heap.alloc(Kind::Thunk, unit.0, &[Value::NONE]),
            (0, _) => self.heap.alloc(Kind::Thunk, unit.0, captured),
            _ => self.heap.alloc(Kind::Closure, unit.0, captured),
        }
    }

    /// The unevaluated value of `term`, given the values of its free variables.
    pub(crate) fn suspend(
        &mut self,
        term: TermId,
        environment: impl Fn(&Self, Index) -> Option<Value>,
    ) -> Result<Value, Stop> {
        match self.program.terms[term] {
            Term::Var(index) => environment(self, index).ok_or(Stop::IllTyped),
            Term::Global(_) => Ok(self.constant(term)),
            _ => {
                let unit = self.unit(Source::Term(term))?;
                self.spend(self.code.unit(unit).variables.len(), 0)?;
                let variables = self.code.unit(unit).variables.iter();
                let captured: Option<Values> =
                    variables.map(|&index| environment(self, index)).collect();
                Ok(self.instantiate(unit, &captured.ok_or(Stop::IllTyped)?))
            }
        }
    }

    /// The one value of the closed `term`.
    pub(crate) fn constant(&mut self, term: TermId) -> Value {
        let ConstantId(id) = self.constant_id(term);
        self.code.constants[id as usize]
    }

    pub(crate) fn constant_id(&mut self, term: TermId) -> ConstantId {
        if let Some(id) = self.code.known_constant(term) {
            return id;
        }
        let terms = &self.program.terms;
        assert!(terms.is_closed(term), "the code of a constant is given nothing to capture");
        let value = match terms[term] {
            Term::Numeral(number) => self.heap.numeral(number),
            Term::Float(float) => self.heap.float(float),
            Term::FloatType => self.heap.alloc(Kind::FloatType, 0, &[]),
            Term::Universe(level) => {
                self.heap.alloc(Kind::Universe, 0, &[Value::immediate(level.0)])
            }
            other => {
                let source = match other {
                    Term::Global(def) => Source::Definition(def),
                    _ => Source::Term(term),
                };
                let unit = self.unit_capturing(source, Arc::default());
                self.instantiate(unit, &[])
            }
        };
        self.code.name_constant(term, value)
    }
}
