//! The blocks of a unit under construction: its slots, what is in them, and its limits.
//!
//! Once a limit is met the blocks are going to be thrown away. So the builder only notes that, and
//! from then on gives any slot for a term and any unit for a source, which ends the work quickly.

use std::ops::Range;
use std::sync::Arc;

use smallvec::smallvec;

use super::plan::Cast;
use crate::code::{Code, Constant, ConstantId, Slot, Source};
use crate::compile::Compiler;
use crate::compile::ir::{Block, Call, Case, End, Op, Slots};
use crate::heap::{Header, Kind, UnitId, Value};
use crate::limits::Stop;
use crate::term::{CtorId, Index, Program, Signature, TermId, Terms};

/// A unit takes in this many nodes, and leaves the rest to other units. That bounds the depth of
/// recursion in lowering, and keeps a shared term from being expanded into a tree.
const NODES_PER_UNIT: u32 = 128;

/// The slot of a variable that nothing mentions.
pub(super) const UNUSED: Slot = Slot::MAX;

/// A slot that holds an injection, or the thunk of a cast of a constructor's fields.
#[derive(Clone, Copy)]
pub(super) struct DelayedCast {
    pub(super) slot: Slot,
    pub(super) cast: Cast,
    pub(super) operand: Slot,
}

pub(super) struct Builder<'c> {
    compiler: Compiler<'c>,
    /// The variables that the unit captures, which follow its arguments in the frame.
    captured: Arc<[Index]>,
    arity: u32,
    /// The slots of the variables that the unit binds itself, innermost last.
    bound: Vec<Slot>,
    next_slot: Slot,
    ops: Vec<(Slot, Op)>,
    /// The terms that are in a slot already, each with the number of binders that it was under.
    available: Vec<(TermId, usize, Slot)>,
    delayed_casts: Vec<DelayedCast>,
    nodes_left: u32,
    /// About how much memory the blocks so far hold.
    bytes: usize,
    stop: Option<Stop>,
}

impl<'c> Builder<'c> {
    /// The code of `unit`, which `body` gives the end of.
    pub(super) fn build(
        compiler: Compiler<'c>,
        unit: UnitId,
        body: impl FnOnce(&mut Self) -> End,
    ) -> Result<Block, Stop> {
        let captured = compiler.code.unit(unit).variables.clone();
        let arity = compiler.code.entry(unit).arity;
        let mut builder = Builder {
            compiler,
            next_slot: arity + captured.len() as u32,
            captured,
            arity,
            bound: Vec::new(),
            ops: Vec::new(),
            available: Vec::new(),
            delayed_casts: Vec::new(),
            nodes_left: NODES_PER_UNIT,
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

    pub(super) fn mentions(&mut self, term: TermId, variable: Index) -> bool {
        self.within_limits(|compiler| compiler.terms().mentions(term, variable)).unwrap_or(false)
    }

    /// Whether the unit has room for one more node of its term.
    pub(super) fn take_node(&mut self) -> bool {
        self.nodes_left.checked_sub(1).map(|left| self.nodes_left = left).is_some()
    }

    /// A block of its own. What it binds and computes is forgotten after it.
    fn block(&mut self, body: impl FnOnce(&mut Self) -> End) -> Block {
        let (bound, available, next_slot) =
            (self.bound.len(), self.available.len(), self.next_slot);
        let (outer, delayed_casts) = (std::mem::take(&mut self.ops), self.delayed_casts.len());
        let end = body(self);
        self.bound.truncate(bound);
        self.available.truncate(available);
        self.delayed_casts.truncate(delayed_casts);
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
        let body = self.block(|this| {
            this.next_slot += fields;
            body(this, this.next_slot - fields..this.next_slot)
        });
        Case { header, fields, body }
    }

    /// A match with these `arms`, which makes the call `otherwise` when none applies.
    pub(super) fn branch(
        &mut self,
        scrutinee: Slot,
        arms: Vec<Case>,
        otherwise: impl FnOnce(&mut Self) -> Call,
    ) -> End {
        let otherwise = Box::new(self.block(|this| End::Call(otherwise(this))));
        End::Match { scrutinee, fields: self.next_slot, arms, otherwise }
    }

    /// Binds variables to `slots`, outermost first, for the rest of the block.
    pub(super) fn bind(&mut self, slots: impl IntoIterator<Item = Slot>) {
        self.bound.extend(slots);
    }

    /// What `body` gives under one more binder, whose variable is in `slot`.
    pub(super) fn under<T>(&mut self, slot: Slot, body: impl FnOnce(&mut Self) -> T) -> T {
        let available = self.available.len();
        self.bound.push(slot);
        let result = body(self);
        self.bound.pop();
        self.available.truncate(available);
        result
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

    pub(super) fn remember_cast(&mut self, delayed: DelayedCast) {
        self.delayed_casts.push(delayed);
    }

    /// The cast that `slot` is known to hold.
    pub(super) fn recall_cast(&self, slot: Slot) -> Option<DelayedCast> {
        self.delayed_casts.iter().rfind(|delayed| delayed.slot == slot).copied()
    }

    /// The slot that the next operation fills. It and all above it are free.
    pub(super) fn next_slot(&self) -> Slot {
        self.next_slot
    }

    pub(super) fn push(&mut self, op: Op) -> Slot {
        self.bytes += size_of::<(Slot, Op)>();
        self.ops.push((self.next_slot, op));
        self.next_slot += 1;
        self.next_slot - 1
    }

    pub(super) fn alloc(&mut self, kind: Kind, id: u32, fields: Slots) -> Slot {
        self.push(Op::Alloc { header: Header::new(kind, fields.len(), id), fields })
    }

    pub(super) fn add_constant(&mut self, term: Option<TermId>, constant: Constant) -> ConstantId {
        self.compiler.code.add_constant(term, constant)
    }

    pub(super) fn immediate(&mut self, value: impl Into<Value>) -> Slot {
        let constant = self.add_constant(None, Constant::Immediate(value.into()));
        self.push(Op::Constant(constant))
    }

    /// A closure or a thunk of a unit of its own.
    pub(super) fn suspended(&mut self, source: Source) -> Slot {
        let unit = self.unit(source);
        if self.code().entry(unit).arity > 0 {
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
        let variables = &self.code().unit(unit).variables;
        let slots: Slots = variables.iter().map(|&index| self.variable(index)).collect();
        self.bytes += size_of_val(&slots[..]);
        self.spend(slots.len());
        slots
    }

    /// The number of fields in an object of `ctor`.
    pub(super) fn constructor_size(&self, ctor: CtorId) -> usize {
        self.code().mode().constructor_size(self.signature(), ctor)
    }

    pub(super) fn constructor_header(&self, ctor: CtorId) -> Header {
        Header::new(Kind::Constructor, self.constructor_size(ctor), ctor.0)
    }
}
