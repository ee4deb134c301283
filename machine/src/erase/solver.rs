//! All that inference can see and do: terms, a context, and metavariables.
//!
//! A metavariable is a closed term, a `?` at no type with its number for a label. It stands applied
//! to the variables that its solution may mention, which are its *spine*.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Scheme;
use super::levels::Bound;
use super::survey::{Grade, Survey, is_trap};
use crate::gauge::{DEEPEST, Gauge, on_grown_stack};
use crate::limits::Stop;
use crate::term::{
    DefId, Index, Label, Level, Metered, Program, Signature, Term, TermId, TermList,
};

/// The work that a term gets, so that giving up costs a bounded multiple of reading it.
const LEAST_WORK: u64 = 20_000;
const WORK_PER_NODE: u64 = 400;

/// A spine has only this many of the outermost variables.
const LONGEST_SPINE: usize = 16;

pub(super) type Parts = SmallVec<[TermId; 8]>;

pub(super) enum GiveUp {
    /// Some cast may be needed, or it would take too long to show that none is.
    Dynamic,
    Stop(Stop),
}

impl From<Stop> for GiveUp {
    fn from(stop: Stop) -> GiveUp {
        GiveUp::Stop(stop)
    }
}

pub(super) type Attempt<T = ()> = Result<T, GiveUp>;

pub(super) fn require(condition: bool) -> Attempt {
    if condition { Ok(()) } else { Err(GiveUp::Dynamic) }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct MetaId(u32);

#[derive(Clone, Copy)]
pub(super) struct Meta {
    /// The length of its spine. Any further arguments are those of a family of types.
    pub(super) spine: usize,
    /// The level of the unknown type that it was written as.
    pub(super) level: Option<Level>,
    pub(super) bound: Bound,
    pub(super) solution: Option<TermId>,
}

#[derive(Default)]
pub(super) struct Metas(Vec<Meta>);

/// What is safe on its own, but hides a cast between two unknown types if both are there.
#[derive(Clone, Copy, Default)]
pub(super) struct Hazards {
    /// A `?` may be the value of a variable.
    pub(super) passes_unknown: bool,
    /// There is an unknown type above the lowest.
    pub(super) has_levels: bool,
    /// A value of a variable type changes its level, so the query's [flow](super::flow) must be checked.
    pub(super) needs_flow: bool,
}

/// A variable of the context.
#[derive(Clone, Copy)]
pub(super) enum Binder {
    Bound {
        ty: TermId,
    },
    /// One of the leading binders of the definition's body.
    Parameter {
        ty: TermId,
    },
    /// That of a motive, if it is taken to matter. It is then an index of the metavariables there.
    Scrutinee,
    Let {
        ty: TermId,
        value: TermId,
    },
}

/// An equation that has no best solution yet, with its context.
pub(super) type Postponed = (Vec<Binder>, [TermId; 2]);

pub(super) struct Solver<'a> {
    program: &'a mut Program,
    gauge: &'a mut Gauge,
    survey: &'a Survey,
    schemes: &'a FxHashMap<DefId, Scheme>,
    metas: &'a mut Metas,
    /// Innermost last.
    context: Vec<Binder>,
    /// The definitions that are being inferred, with their types.
    own: FxHashMap<DefId, TermId>,
    postponed: Vec<Postponed>,
    hazards: Hazards,
    flat_parameters: u64,
    has_dependent_motives: bool,
    /// What the gauge will have counted when it gives up.
    last_work: u64,
    depth: u32,
}

impl<'a> Solver<'a> {
    /// One for a term with this many `nodes`.
    pub(super) fn new(
        program: &'a mut Program,
        gauge: &'a mut Gauge,
        survey: &'a Survey,
        schemes: &'a FxHashMap<DefId, Scheme>,
        metas: &'a mut Metas,
        nodes: usize,
    ) -> Self {
        let last_work = gauge.spent() + LEAST_WORK + WORK_PER_NODE * nodes as u64;
        let (context, own, postponed, hazards, depth) = Default::default();
        Solver {
            program,
            gauge,
            survey,
            schemes,
            metas,
            context,
            own,
            postponed,
            hazards,
            flat_parameters: 0,
            has_dependent_motives: false,
            last_work,
            depth,
        }
    }

    pub(super) fn node(&self, term: TermId) -> Term {
        self.program.terms[term]
    }

    pub(super) fn list(&self, list: TermList) -> Parts {
        Parts::from_slice(&self.program.terms[list])
    }

    pub(super) fn program(&self) -> &Program {
        self.program
    }

    pub(super) fn terms(&mut self) -> Metered<'_> {
        self.program.terms.metered(self.gauge, size_of_val(&self.metas.0[..]))
    }

    pub(super) fn signature(&self) -> &Signature {
        &self.program.signature
    }

    /// For a term of the program, and not one that inference has made.
    pub(super) fn is_static(&self, term: TermId) -> bool {
        self.survey.grade(term) == Grade::Static
    }

    /// Whether to evaluate `head` will stop the machine, so that it may have any type.
    pub(super) fn is_trap(&self, head: TermId) -> bool {
        match self.node(head) {
            Term::Unknown { .. } => self.as_meta(head).is_none(),
            Term::Global(def) => {
                !self.is_static(head)
                    && self.own_type(def).is_none()
                    && !self.schemes.contains_key(&def)
            }
            // One with metavariables was plain before it got them.
            node => self.survey.grade(head) > Grade::Static && is_trap(&self.program.terms, node),
        }
    }

    /// Counts one unit of work.
    pub(super) fn tick(&mut self) -> Attempt {
        self.gauge.spend(1, || self.program.terms.bytes())?;
        require(self.gauge.spent() < self.last_work)
    }

    /// Does `work` one level deeper on the host's stack.
    pub(super) fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Attempt<T>) -> Attempt<T> {
        self.tick()?;
        require(self.depth < DEEPEST)?;
        self.depth += 1;
        let outcome = on_grown_stack(|| work(self));
        self.depth -= 1;
        outcome
    }

    /// Does `work` under more `binders`.
    pub(super) fn under<T>(
        &mut self,
        binders: impl IntoIterator<Item = Binder>,
        work: impl FnOnce(&mut Self) -> Attempt<T>,
    ) -> Attempt<T> {
        let outer = self.context.len();
        self.context.extend(binders);
        let outcome = work(self);
        self.context.truncate(outer);
        outcome
    }

    /// The same for `count` variables whose types do not matter.
    pub(super) fn under_any<T>(
        &mut self,
        count: u32,
        work: impl FnOnce(&mut Self) -> Attempt<T>,
    ) -> Attempt<T> {
        self.under((0..count).map(|_| Binder::Bound { ty: TermId::ERASED }), work)
    }

    fn binder(&self, Index(index): Index) -> Attempt<Binder> {
        self.context.iter().rev().nth(index as usize).copied().ok_or(GiveUp::Dynamic)
    }

    pub(super) fn type_of(&mut self, variable: Index) -> Attempt<TermId> {
        let (Binder::Bound { ty } | Binder::Parameter { ty } | Binder::Let { ty, .. }) =
            self.binder(variable)?
        else {
            return Ok(TermId::ERASED);
        };
        Ok(self.terms().shift(ty, variable.0 + 1)?)
    }

    /// What `variable` stands for, if a `let` binds it.
    pub(super) fn value_of(&mut self, variable: Index) -> Attempt<Option<TermId>> {
        let Binder::Let { value, .. } = self.binder(variable)? else { return Ok(None) };
        Ok(Some(self.terms().shift(value, variable.0 + 1)?))
    }

    /// The head of an application, and its arguments.
    pub(super) fn spine(&self, term: TermId) -> (TermId, Parts) {
        self.program.terms.spine(term)
    }

    /// `body` under `count` binders.
    pub(super) fn lambdas(&mut self, count: usize, body: TermId) -> TermId {
        let lambda = |body, _| self.terms().intern(Term::Lam { domain: TermId::ERASED, body });
        (0..count).fold(body, lambda)
    }

    pub(super) fn as_meta(&self, term: TermId) -> Option<MetaId> {
        let Term::Unknown { ty: TermId::ERASED, label } = self.node(term) else { return None };
        Some(MetaId(label.0))
    }

    pub(super) fn meta_term(&mut self, MetaId(id): MetaId) -> TermId {
        self.terms().intern(Term::Unknown { ty: TermId::ERASED, label: Label(id) })
    }

    pub(super) fn meta(&mut self, MetaId(id): MetaId) -> &mut Meta {
        &mut self.metas.0[id as usize]
    }

    /// A new metavariable that is otherwise `like` this one, applied to a `spine`.
    pub(super) fn fresh_over(&mut self, like: Meta, spine: &[TermId]) -> TermId {
        let head = self.meta_term(MetaId(self.metas.0.len() as u32));
        self.metas.0.push(Meta { spine: spine.len(), solution: None, ..like });
        self.terms().apply(head, spine)
    }

    /// A new metavariable over the context.
    pub(super) fn fresh(&mut self, level: Option<Level>, bound: Bound) -> TermId {
        let indices = (0..self.context.len() as u32).rev().zip(&self.context).take(LONGEST_SPINE);
        let bound_indices =
            indices.filter(|(_, it)| matches!(it, Binder::Bound { .. } | Binder::Parameter { .. }));
        let spine: Parts = bound_indices.map(|(index, _)| self.program.terms.var(index)).collect();
        let meta = self.fresh_over(Meta { spine: 0, level, bound, solution: None }, &spine);
        let scrutinee = self.context.iter().rev().position(|it| matches!(it, Binder::Scrutinee));
        let index = scrutinee.map(|index| self.program.terms.var(index as u32));
        self.terms().apply(meta, index.as_slice())
    }

    pub(super) fn assume_dependent_motives(&mut self) {
        self.has_dependent_motives = true;
    }

    pub(super) fn has_dependent_motives(&self) -> bool {
        self.has_dependent_motives
    }

    pub(super) fn begin_definition(&mut self, def: DefId, ty: TermId) {
        self.own.insert(def, ty);
    }

    /// The type of `def`, if that is being inferred.
    pub(super) fn own_type(&self, def: DefId) -> Option<TermId> {
        self.own.get(&def).copied()
    }

    pub(super) fn scheme(&self, def: DefId) -> Attempt<Scheme> {
        self.schemes.get(&def).copied().ok_or(GiveUp::Dynamic)
    }

    /// Takes it that the type or family `variable` is flat, which it can only of a parameter.
    pub(super) fn assume_flat(&mut self, variable: Index) -> Attempt {
        require(matches!(self.binder(variable)?, Binder::Parameter { .. }))?;
        let position = self.context.len() as u32 - 1 - variable.0;
        self.flat_parameters |= 1_u64.checked_shl(position).ok_or(GiveUp::Dynamic)?;
        Ok(())
    }

    /// Those, with the first in bit 0.
    pub(super) fn flat_parameters(&self) -> u64 {
        self.flat_parameters
    }

    pub(super) fn hazards(&self) -> Hazards {
        self.hazards
    }

    pub(super) fn note(&mut self, hazards: Hazards) -> Attempt {
        self.hazards.passes_unknown |= hazards.passes_unknown;
        self.hazards.has_levels |= hazards.has_levels;
        self.hazards.needs_flow |= hazards.needs_flow;
        require(!(self.hazards.passes_unknown && self.hazards.has_levels))
    }

    pub(super) fn postpone(&mut self, sides: [TermId; 2]) -> Attempt {
        self.gauge.spend(self.context.len(), || self.program.terms.bytes())?;
        self.postponed.push((self.context.clone(), sides));
        Ok(())
    }

    pub(super) fn take_postponed(&mut self) -> Vec<Postponed> {
        std::mem::take(&mut self.postponed)
    }
}
