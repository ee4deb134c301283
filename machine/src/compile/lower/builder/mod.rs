//! The blocks of a unit under construction: its slots, what is in them, and its limits.
//!
//! Once a limit is met the blocks are going to be thrown away. So the builder only notes that, and
//! from then on gives any slot for a term and any unit for a source, which ends the work quickly.

mod variables;

use std::ops::Range;
use std::sync::Arc;

use variables::Environment;

use crate::code::{
    Code, CoercionId, Constant, ConstantId, FloatSlot, Rule, Slot, Source, Test, Unit,
};
use crate::compile::ir::{Block, Call, Case, End, Op, Slots};
use crate::compile::{Assumptions, Compiler};
use crate::heap::{Header, Kind, UnitId, Value};
use crate::limits::Stop;
use crate::switches::Switch;
use crate::term::{CtorId, Index, Label, Program, Signature, Term, TermId, Terms};

/// A unit takes in this many nodes, and leaves the rest to other units. That bounds the depth of
/// recursion in lowering, and keeps a shared term from being expanded into a tree.
const NODES_PER_UNIT: u32 = 128;
const NODES_PER_OPTIMISED_UNIT: u32 = 192;

/// Code that seldom runs takes in this many, which the unit does not count.
const NODES_ASIDE: u32 = 16;

/// A loop over floats boxes them once for this many rounds more than one.
const UNROLLED_ROUNDS: u32 = 3;

/// The slot of a variable that nothing mentions.
pub(super) const UNUSED: Slot = Slot::MAX;

/// A slot that holds an injection, or a pending cast of data.
#[derive(Clone, Copy)]
pub(super) struct DelayedCast {
    pub(super) slot: Slot,
    pub(super) coercion: CoercionId,
    pub(super) operand: Slot,
}

/// What a slot is known to hold.
#[derive(Clone)]
pub(super) enum Known {
    Cast(DelayedCast),
    /// A constructor, with its fields in these slots.
    Constructor(CtorId, Slots),
    /// A float, whose bits are in a float slot too.
    Float(FloatSlot),
    PlainProof,
}

pub(super) struct Builder<'c> {
    compiler: Compiler<'c>,
    unit: UnitId,
    /// It optimises if it has any.
    assumptions: Option<Assumptions>,
    /// The variables that the unit captures, which follow its arguments in the frame.
    captured: Arc<[Index]>,
    /// Whether an environment follows them instead.
    is_linked: bool,
    arity: u32,
    /// The slots of the variables that the unit binds itself, innermost last.
    bound: Vec<Slot>,
    environments: Vec<Environment>,
    /// The variables that have been looked up in one, each by its place among those that are bound.
    looked_up: Vec<(i64, Slot)>,
    next_slot: Slot,
    ops: Vec<(Slot, Op)>,
    /// The terms that are in a slot already, each with the number of binders that it was under.
    available: Vec<(TermId, usize, Slot)>,
    known: Vec<(Slot, Known)>,
    /// The rounds of a loop that may still be unrolled.
    rounds_left: u32,
    nodes_left: u32,
    is_in_arm: bool,
    /// About how much memory the blocks so far hold.
    bytes: usize,
    stop: Option<Stop>,
}

impl<'c> Builder<'c> {
    /// The code of `unit`, which `body` gives the end of.
    pub(super) fn build(
        compiler: Compiler<'c>,
        unit: UnitId,
        assumptions: Option<Assumptions>,
        body: impl FnOnce(&mut Self) -> End,
    ) -> Result<Block, Stop> {
        let Unit { ref variables, is_linked, .. } = *compiler.code.unit(unit);
        let (captured, operands) = (variables.clone(), compiler.code.entry(unit).operands() as u32);
        let mut builder = Builder {
            compiler,
            unit,
            assumptions,
            next_slot: operands,
            arity: operands - captured.len() as u32 - u32::from(is_linked),
            captured,
            is_linked,
            bound: Vec::new(),
            environments: Vec::new(),
            looked_up: Vec::new(),
            ops: Vec::new(),
            available: Vec::new(),
            known: Vec::new(),
            rounds_left: UNROLLED_ROUNDS,
            nodes_left: if assumptions.is_some() {
                NODES_PER_OPTIMISED_UNIT
            } else {
                NODES_PER_UNIT
            },
            is_in_arm: false,
            bytes: 0,
            stop: None,
        };
        let block = builder.block(body);
        builder.stop.map_or(Ok(block), Err)
    }

    pub(super) fn program(&self) -> &Program {
        self.compiler.program
    }

    pub(super) fn signature(&self) -> &Signature {
        &self.compiler.program.signature
    }

    pub(super) fn terms(&self) -> &Terms {
        &self.compiler.program.terms
    }

    pub(super) fn terms_mut(&mut self) -> &mut Terms {
        &mut self.compiler.program.terms
    }

    pub(super) fn code(&self) -> &Code {
        self.compiler.code
    }

    pub(super) fn is_optimising(&self) -> bool {
        self.assumptions.is_some()
    }

    pub(super) fn is_open(&self) -> bool {
        self.assumptions.is_some_and(|it| it.is_open)
    }

    pub(super) fn may_be_strict(&self) -> bool {
        self.assumptions.is_some_and(|it| it.is_closed_world) && Switch::Strictness.is_on()
    }

    /// Whether it optimises, and the unit of `source` has run often enough to be worth that.
    pub(super) fn is_hot(&self, source: Source) -> bool {
        let runs = |source| {
            self.code().find_unit(source).map_or(0, |it| self.code().runs()[it.0 as usize].get())
        };
        let delayed =
            if let Source::Definition(def) = source { runs(Source::Call(def)) } else { 0 };
        self.assumptions.is_some_and(|it| runs(source) + delayed >= it.hot_runs)
    }

    /// Whether a jump to `unit` is a round of a loop that may be unrolled, and counts it if so.
    pub(super) fn take_round(&mut self, unit: UnitId) -> bool {
        let has_room = unit == self.unit && self.nodes_left > NODES_PER_UNIT / 2;
        has_room && self.rounds_left.checked_sub(1).map(|left| self.rounds_left = left).is_some()
    }

    /// For what cannot meet a limit.
    pub(super) fn compiler(&mut self) -> &mut Compiler<'c> {
        &mut self.compiler
    }

    /// What `work` gives, unless it meets a limit or one has been met.
    pub(super) fn within_limits<T>(
        &mut self,
        work: impl FnOnce(&mut Compiler) -> Result<T, Stop>,
    ) -> Option<T> {
        if self.stop.is_some() {
            return None;
        }
        work(&mut self.compiler).inspect_err(|&stop| self.stop = Some(stop)).ok()
    }

    /// Counts `work`, unless a limit has been met.
    pub(super) fn spend(&mut self, work: usize) -> Option<()> {
        let bytes = self.bytes;
        self.within_limits(|compiler| compiler.spend(work, bytes))
    }

    pub(super) fn unit(&mut self, source: Source) -> UnitId {
        self.within_limits(|compiler| compiler.unit(source)).unwrap_or(UnitId::IDENTITY)
    }

    /// A term with many variables is taken to mention any, since to find out would take a walk.
    pub(super) fn mentions(&mut self, term: TermId, variable: Index) -> bool {
        variable.0 < self.terms().scope(term)
            && self.within_limits(|compiler| compiler.terms().few_free_variables(term)).is_some()
            && self.terms().may_mention(term, variable)
    }

    /// Whether the unit has room for one more node of its term.
    pub(super) fn take_node(&mut self) -> bool {
        self.nodes_left.checked_sub(1).map(|left| self.nodes_left = left).is_some()
    }

    /// What `body` gives, without taking room from the rest of the unit.
    pub(super) fn aside<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let (nodes_left, few) = (self.nodes_left, self.nodes_left.min(NODES_ASIDE));
        self.nodes_left = few;
        let result = body(self);
        self.nodes_left = nodes_left;
        result
    }

    /// Whether `term` is in an arm, and has many variables. A stuck match is read back by the units
    /// of its branches, so each of thousands that are nested would be compiled again in many others.
    pub(super) fn is_large_branch(&mut self, term: TermId) -> bool {
        self.is_in_arm && self.within_limits(|it| it.terms().few_free_variables(term)) == Some(None)
    }

    /// A block of its own. What it binds and computes is forgotten after it.
    fn block(&mut self, body: impl FnOnce(&mut Self) -> End) -> Block {
        let (bound, available, next_slot) =
            (self.bound.len(), self.available.len(), self.next_slot);
        let (outer, known) = (std::mem::take(&mut self.ops), self.known.len());
        let (environments, looked_up) = (self.environments.len(), self.looked_up.len());
        let end = body(self);
        self.environments.truncate(environments);
        self.looked_up.truncate(looked_up);
        self.bound.truncate(bound);
        self.available.truncate(available);
        self.known.truncate(known);
        self.next_slot = next_slot;
        Block { ops: std::mem::replace(&mut self.ops, outer), end }
    }

    /// An arm for objects with `header`. `body` is given the slots of the first `fields` fields.
    pub(super) fn case(
        &mut self,
        header: Header,
        fields: u32,
        body: impl FnOnce(&mut Self, Range<Slot>) -> End,
    ) -> Case {
        let outer = std::mem::replace(&mut self.is_in_arm, true);
        let body = self.block(|this| {
            this.next_slot += fields;
            body(this, this.next_slot - fields..this.next_slot)
        });
        self.is_in_arm = outer;
        Case { header, fields, body }
    }

    /// A match with these `arms`, which makes the call `otherwise` when none applies.
    pub(super) fn branch(
        &mut self,
        scrutinee: Slot,
        arms: Vec<Case>,
        otherwise: impl FnOnce(&mut Self) -> Call,
    ) -> End {
        self.branch_or(scrutinee, arms, |this| End::Call(otherwise(this)))
    }

    /// The same, with any code for then.
    pub(super) fn branch_or(
        &mut self,
        scrutinee: Slot,
        arms: Vec<Case>,
        otherwise: impl FnOnce(&mut Self) -> End,
    ) -> End {
        let otherwise = Box::new(self.block(otherwise));
        End::Match { scrutinee, fields: self.next_slot, arms, otherwise }
    }

    /// A branch on `test`. `body` is given whether that has passed.
    pub(super) fn test(&mut self, test: Test, body: impl Fn(&mut Self, bool) -> End) -> End {
        let [then, otherwise] = [true, false].map(|it| Box::new(self.block(|this| body(this, it))));
        End::Branch { test, own: self.next_slot, then, otherwise }
    }

    /// Notes that `term` is in `slot`.
    pub(super) fn remember(&mut self, term: TermId, slot: Slot) -> Slot {
        self.available.push((term, self.bound.len(), slot));
        slot
    }

    /// The slot that `term` is in already.
    pub(super) fn recall(&self, term: TermId) -> Option<Slot> {
        let mut recent = self.available.iter().rev().take(NODES_PER_UNIT as usize);
        recent.find(|&&(other, at, _)| (other, at) == (term, self.bound.len())).map(|it| it.2)
    }

    /// Notes what `slot` holds, for the rest of the block.
    pub(super) fn learn(&mut self, slot: Slot, known: Known) {
        self.known.push((slot, known));
    }

    pub(super) fn known(&self, slot: Slot) -> Option<&Known> {
        let mut recent = self.known.iter().rev().take(NODES_PER_OPTIMISED_UNIT as usize);
        recent.find(|(other, _)| *other == slot).map(|(_, known)| known)
    }

    /// The slot that is known to hold `ctor` with these `fields`.
    pub(super) fn holder_of(&self, ctor: CtorId, fields: &[Slot]) -> Option<Slot> {
        let is_same = |known: &Known| matches!(known, Known::Constructor(own, slots) if *own == ctor && slots[..] == *fields);
        let mut recent = self.known.iter().rev().take(NODES_PER_OPTIMISED_UNIT as usize);
        recent.find(|(_, known)| is_same(known)).map(|&(slot, _)| slot)
    }

    pub(super) fn remember_cast(&mut self, delayed: DelayedCast) {
        if Switch::CastVariants.is_on() {
            self.learn(delayed.slot, Known::Cast(delayed));
        }
    }

    /// The cast that `slot` is known to hold.
    pub(super) fn recall_cast(&self, slot: Slot) -> Option<DelayedCast> {
        self.known(slot)
            .and_then(|known| if let Known::Cast(it) = *known { Some(it) } else { None })
    }

    /// Notes that `slot` is about to be evaluated. If this block has delayed it, it need not.
    pub(super) fn note_needed(&mut self, slot: Slot) {
        let mut recent = self.ops.iter_mut().rev().take(NODES_PER_UNIT as usize);
        if let Some((_, Op::Delay(delay))) = recent.find(|(to, _)| *to == slot) {
            delay.is_needed = true;
        }
    }

    /// Leaves the slots below `end` to no later operation.
    pub(super) fn reserve_slots(&mut self, end: Slot) {
        self.next_slot = self.next_slot.max(end);
    }

    pub(super) fn float_slot(&mut self) -> FloatSlot {
        self.next_slot += FloatSlot::SLOTS;
        FloatSlot::at(self.next_slot - FloatSlot::SLOTS)
    }

    pub(super) fn push_float(&mut self, op: Op) -> FloatSlot {
        let slot = self.float_slot();
        self.ops.push((slot.0, op));
        slot
    }

    /// The slot that the next operation fills. It and all above it are free.
    pub(super) fn next_slot(&self) -> Slot {
        self.next_slot
    }

    pub(super) fn push(&mut self, op: Op) -> Slot {
        let is_shared = self.code().shares_all() && op.suspends();
        let slot = self.next_slot;
        self.bytes += size_of::<(Slot, Op)>();
        self.ops.push((slot, op));
        self.next_slot += 1;
        match is_shared {
            true => self.push(Op::Call(Call::rule(Rule::Share, Slots::from_slice(&[slot])))),
            false => slot,
        }
    }

    pub(super) fn alloc(&mut self, kind: Kind, id: u32, fields: Slots) -> Slot {
        let header = Header::new(kind, fields.len(), id);
        let known = (kind == Kind::Constructor && self.is_optimising()).then(|| fields.clone());
        let slot =
            self.push(header.immediate().map_or(Op::Alloc { header, fields }, Op::Immediate));
        known
            .into_iter()
            .for_each(|fields| self.learn(slot, Known::Constructor(CtorId(id), fields)));
        slot
    }

    pub(super) fn add_constant(&mut self, term: Option<TermId>, constant: Constant) -> ConstantId {
        self.compiler.code.add_constant(term, constant)
    }

    pub(super) fn immediate(&mut self, value: Value) -> Slot {
        self.push(Op::Immediate(value))
    }

    /// A number that a rule is to be given.
    pub(super) fn number(&mut self, number: u32) -> Slot {
        let op = Value::try_small(number.into()).map(Op::Immediate).unwrap_or_else(|| {
            let numeral = self.terms_mut().intern(Term::Numeral(number.into()));
            Op::Constant(self.compiler.constant(numeral))
        });
        self.push(op)
    }

    pub(super) fn label(&mut self, label: Label) -> Slot {
        self.number(label.significant().0)
    }

    /// A closure or a thunk of a unit of its own.
    pub(super) fn suspended(&mut self, source: Source) -> Slot {
        let unit = self.unit(source);
        let kind = if self.code().entry(unit).arity > 0 { Kind::Closure } else { Kind::Thunk };
        let captured = self.captures(unit);
        self.alloc(kind, unit.0, captured)
    }

    /// The number of fields in an object of `ctor`.
    pub(super) fn constructor_size(&self, ctor: CtorId) -> usize {
        self.code().mode().constructor_size(self.signature(), ctor)
    }

    pub(super) fn constructor_header(&self, ctor: CtorId) -> Header {
        Header::new(Kind::Constructor, self.constructor_size(ctor), ctor.0)
    }
}
