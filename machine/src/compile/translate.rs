//! The three positions that a term is translated in: as the result, needed now, or delayed.
//!
//! Once a limit is met the block is going to be thrown away. So the translator only notes that, and
//! from then on gives any slot for a term and any unit for a source, which ends it quickly.

use std::sync::Arc;

use smallvec::smallvec;

use super::block::{Block, End, Slots, Step};
use super::variants::DelayedCast;
use crate::code::{Prefix, Slot, Source, UnitId};
use crate::heap::{Header, Kind, Value};
use crate::limits::Stop;
use crate::machine::Machine;
use crate::term::{DefId, Index, Term, TermId, Terms};

/// A unit takes in this many nodes, and leaves the rest to other units. That bounds the depth of
/// recursion here, and keeps a shared term from being expanded into a tree.
const NODES_PER_UNIT: u32 = 128;

/// The slot of a variable that nothing mentions.
pub(super) const UNUSED: Slot = Slot::MAX;

pub(super) struct Translator<'m> {
    pub(super) machine: &'m mut Machine,
    /// The variables that the unit captures, which follow its arguments in the frame.
    captured: Arc<[Index]>,
    arity: u32,
    /// The slots of the variables that the unit binds itself, innermost last.
    pub(super) bound: Vec<Slot>,
    pub(super) next_slot: Slot,
    steps: Vec<(Slot, Step)>,
    /// The terms that are in a slot already, each with the number of binders that it was under.
    available: Vec<(TermId, usize, Slot)>,
    pub(super) delayed_casts: Vec<DelayedCast>,
    nodes_left: u32,
    /// About how much memory the blocks so far hold.
    bytes: usize,
    stop: Option<Stop>,
}

impl<'m> Translator<'m> {
    pub(super) fn translate(
        machine: &'m mut Machine,
        unit: UnitId,
        source: Source,
    ) -> Result<Block, Stop> {
        let (captured, arity) =
            (machine.code.unit(unit).variables.clone(), machine.code.entry(unit).arity);
        let mut translator = Translator {
            machine,
            next_slot: arity + captured.len() as u32,
            captured,
            arity,
            bound: Vec::new(),
            steps: Vec::new(),
            available: Vec::new(),
            delayed_casts: Vec::new(),
            nodes_left: NODES_PER_UNIT,
            bytes: 0,
            stop: None,
        };
        let block = translator.block(|this| match source {
            Source::Term(term) => {
                let prefix = Prefix::of_term(&this.machine.program, term);
                this.bind(&prefix, 0..);
                // The unit of a constant must build it, where any other would load it.
                if arity == 0 { this.unfold_result(term) } else { this.result(prefix.body) }
            }
            Source::Definition(def) => this.definition(def, &Vec::from_iter(0..arity)),
            Source::Variant(def, casts) => {
                let casts = this.terms()[casts].to_vec();
                let arguments = (0..).zip(casts).map(|(slot, cast)| this.delayed_under(slot, cast));
                let arguments: Slots = arguments.collect();
                this.definition(def, &arguments)
            }
            Source::Eliminator(term) => this.eliminate(term, 0, None),
            Source::Call(_) | Source::Application | Source::Identity | Source::Native(_) => {
                End::IllTyped
            }
        });
        translator.stop.map_or(Ok(block), Err)
    }

    /// What `work` gives, unless it meets a limit or one has been met.
    pub(super) fn within_limits<T>(
        &mut self,
        work: impl FnOnce(&mut Machine) -> Result<T, Stop>,
    ) -> Option<T> {
        if self.stop.is_some() {
            return None;
        }
        work(self.machine).inspect_err(|&stop| self.stop = Some(stop)).ok()
    }

    /// Counts `work`, unless a limit has been met.
    pub(super) fn spend(&mut self, work: usize) -> Option<()> {
        let bytes = self.bytes;
        self.within_limits(|machine| machine.spend(work, bytes))
    }

    pub(super) fn unit(&mut self, source: Source) -> UnitId {
        self.within_limits(|machine| machine.unit(source)).unwrap_or(UnitId::IDENTITY)
    }

    pub(super) fn mentions(&mut self, term: TermId, variable: Index) -> bool {
        self.within_limits(|machine| machine.metered_terms().mentions(term, variable))
            .unwrap_or(false)
    }

    fn definition(&mut self, def: DefId, arguments: &[Slot]) -> End {
        let prefix = Prefix::of_definition(&self.machine.program, def);
        let body = self.within_limits(|machine| prefix.cast_body(&mut machine.metered_terms()));
        let Some(body) = body else { return End::IllTyped };
        self.bind(&prefix, arguments.iter().copied());
        if prefix.is_guarded { self.guarded_match(body, def, arguments) } else { self.result(body) }
    }

    fn bind(&mut self, prefix: &Prefix, mut arguments: impl Iterator<Item = Slot>) {
        for &binder in &prefix.binders {
            let slot = binder.map(|value| self.delayed(value)).or_else(|| arguments.next());
            self.bound.extend(slot);
        }
    }

    /// A block of its own. What it binds and computes is forgotten after it.
    pub(super) fn block(&mut self, translate: impl FnOnce(&mut Self) -> End) -> Block {
        let (bound, available, next_slot) =
            (self.bound.len(), self.available.len(), self.next_slot);
        let (outer, delayed_casts) = (std::mem::take(&mut self.steps), self.delayed_casts.len());
        let end = translate(self);
        self.bound.truncate(bound);
        self.available.truncate(available);
        self.delayed_casts.truncate(delayed_casts);
        self.next_slot = next_slot;
        Block { steps: std::mem::replace(&mut self.steps, outer), end }
    }

    /// Code that returns the value of `term`.
    pub(super) fn result(&mut self, term: TermId) -> End {
        if let Some(slot) = self.atom(term) {
            End::Enter(slot)
        } else if self.take_node() {
            self.unfold_result(term)
        } else {
            self.lifted(term)
                .map_or_else(|| End::Enter(self.suspended(Source::Term(term))), End::Call)
        }
    }

    fn unfold_result(&mut self, term: TermId) -> End {
        match self.terms()[term] {
            Term::Let { value, body, .. } => {
                let slot = self.delayed(value);
                self.bound.push(slot);
                self.result(body)
            }
            Term::Match { scrutinee, .. } => {
                let slot = self.needed(scrutinee);
                self.eliminate(term, slot, None)
            }
            Term::Cast { .. } => self.cast_result(term),
            Term::J { equality, motive, base, proof } => {
                self.transport(equality, motive, base, proof)
            }
            _ => match self.built(term) {
                Some(slot) => End::Enter(slot),
                None => self.call(term).map_or(End::IllTyped, End::Call),
            },
        }
    }

    /// A slot for `term`, which is about to be evaluated in any case and so needs no thunk.
    pub(super) fn needed(&mut self, term: TermId) -> Slot {
        if let Some(slot) = self.atom(term) {
            return slot;
        }
        let slot = if self.take_node() { self.unfold_needed(term) } else { None };
        let slot = slot.or_else(|| self.lifted(term).map(|call| self.step(Step::Call(call))));
        let slot = slot.unwrap_or_else(|| self.suspended(Source::Term(term)));
        self.remember(term, slot)
    }

    fn unfold_needed(&mut self, term: TermId) -> Option<Slot> {
        match self.terms()[term] {
            Term::Cast { .. } => self.cast_needed(term),
            _ => {
                self.built(term).or_else(|| self.call(term).map(|call| self.step(Step::Call(call))))
            }
        }
    }

    /// A slot for `term`, without evaluating anything.
    pub(super) fn delayed(&mut self, term: TermId) -> Slot {
        if let Some(slot) = self.atom(term) {
            return slot;
        }
        let node = self.terms()[term];
        let slot = match node {
            _ if !self.take_node() => Some(self.suspended(Source::Term(term))),
            Term::Cast { .. } => self.cast_delayed(term),
            _ => self.built(term),
        };
        let slot = slot.unwrap_or_else(|| self.thunk(term));
        self.remember(term, slot)
    }

    pub(super) fn all_delayed(&mut self, terms: &[TermId]) -> Slots {
        terms.iter().map(|&term| self.delayed(term)).collect()
    }

    /// The slot of a variable, a constant, or a term that has one already.
    fn atom(&mut self, term: TermId) -> Option<Slot> {
        if self.spend(1).is_none() {
            return Some(UNUSED);
        }
        if let Term::Var(index) = self.terms()[term] {
            return Some(self.variable(index));
        }
        let depth = self.bound.len();
        let mut recent = self.available.iter().rev().take(NODES_PER_UNIT as usize);
        if let Some(&(.., slot)) = recent.find(|&&(other, at, _)| (other, at) == (term, depth)) {
            return Some(slot);
        }
        self.is_constant(term).then(|| self.constant(term))
    }

    /// Allocates `term`, if it is a weak-head form as it stands.
    fn built(&mut self, term: TermId) -> Option<Slot> {
        let node = self.terms()[term];
        let (kind, id, parts) = match node {
            Term::Universe(_)
            | Term::Numeral(_)
            | Term::FloatType
            | Term::Float(_)
            | Term::Global(_) => {
                return Some(self.constant(term));
            }
            Term::Var(index) => return Some(self.variable(index)),
            Term::Lam { .. } => return Some(self.suspended(Source::Term(term))),
            Term::App { .. } => return self.partial_application(term),
            Term::Pi { domain, codomain } if self.mentions(codomain, Index(0)) => (
                Kind::Pi,
                0,
                vec![domain, self.terms_mut().intern(Term::Lam { domain, body: codomain })],
            ),
            Term::Pi { domain, codomain } => {
                let domain = self.delayed(domain);
                let codomain = self.delayed_under(UNUSED, codomain);
                return Some(self.alloc(Kind::Arrow, 0, smallvec![domain, codomain]));
            }
            Term::Data { data, params }
                if self.terms()[params].len()
                    == self.machine.program.signature[data].params.len() =>
            {
                (Kind::Data, data.0, self.terms()[params].to_vec())
            }
            Term::Ctor { ctor, .. } => (Kind::Constructor, ctor.0, self.constructor_parts(term)?),
            Term::Eq { ty, left, right } => (Kind::Eq, 0, vec![ty, left, right]),
            Term::Refl { equality, witness } => return Some(self.proof(equality, witness)),
            _ => return None,
        };
        let fields = self.all_delayed(&parts);
        Some(self.alloc(kind, id, fields))
    }

    /// What the object of the constructor `term` holds, unless it has the wrong number of fields.
    pub(super) fn constructor_parts(&self, term: TermId) -> Option<Vec<TermId>> {
        let Term::Ctor { ctor, ty, fields } = self.terms()[term] else { return None };
        let (fields, declared) = (&self.terms()[fields], &self.machine.program.signature[ctor]);
        let parts = fields.iter().copied().chain([ty]).take(self.machine.constructor_size(ctor));
        (fields.len() == declared.fields.len()).then(|| parts.collect())
    }

    /// A slot for `body`, which is under one more binder, whose variable is in `variable`.
    pub(super) fn delayed_under(&mut self, variable: Slot, body: TermId) -> Slot {
        let available = self.available.len();
        self.bound.push(variable);
        let slot = self.delayed(body);
        self.bound.pop();
        self.available.truncate(available);
        slot
    }

    /// A closure or a thunk of a unit of its own.
    pub(super) fn suspended(&mut self, source: Source) -> Slot {
        let unit = self.unit(source);
        if self.machine.code.entry(unit).arity > 0 {
            let captured = self.captures(unit);
            return self.alloc(Kind::Closure, unit.0, captured);
        }
        let captured = self.thunk_captures(unit);
        self.alloc(Kind::Thunk, unit.0, captured)
    }

    /// A thunk needs a field to hold its value in, even if it captures nothing.
    pub(super) fn thunk_captures(&mut self, unit: UnitId) -> Slots {
        let captured = self.captures(unit);
        if captured.is_empty() { smallvec![self.immediate(Value::NONE)] } else { captured }
    }

    pub(super) fn captures(&mut self, unit: UnitId) -> Slots {
        let variables = &self.machine.code.unit(unit).variables;
        let slots: Slots = variables.iter().map(|&index| self.variable(index)).collect();
        self.bytes += size_of_val(&slots[..]);
        self.spend(slots.len());
        slots
    }

    pub(super) fn variable(&self, Index(index): Index) -> Slot {
        match index.checked_sub(self.bound.len() as u32) {
            None => self.bound[self.bound.len() - 1 - index as usize],
            Some(outer) => {
                let position = self.captured.binary_search(&Index(outer));
                self.arity + position.expect("a unit captures its free variables") as Slot
            }
        }
    }

    pub(super) fn alloc(&mut self, kind: Kind, id: u32, fields: Slots) -> Slot {
        self.step(Step::Alloc { header: Header::new(kind, fields.len(), id), fields })
    }

    pub(super) fn step(&mut self, step: Step) -> Slot {
        self.bytes += size_of::<(Slot, Step)>();
        self.steps.push((self.next_slot, step));
        self.next_slot += 1;
        self.next_slot - 1
    }

    fn remember(&mut self, term: TermId, slot: Slot) -> Slot {
        self.available.push((term, self.bound.len(), slot));
        slot
    }

    fn take_node(&mut self) -> bool {
        self.nodes_left.checked_sub(1).map(|left| self.nodes_left = left).is_some()
    }

    pub(super) fn terms(&self) -> &Terms {
        &self.machine.program.terms
    }

    pub(super) fn terms_mut(&mut self) -> &mut Terms {
        &mut self.machine.program.terms
    }
}
