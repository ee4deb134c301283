//! The constants that code can still name, given what may yet run.
//!
//! It need not find them all. One that is dropped in error is computed again.

use rustc_hash::FxHashSet;

use super::{Cheap, Code, ConstantId, ContinuationId, Instr, Pc, Source, Variant};
use crate::heap::{Header, UnitId};
use crate::term::{Program, Term, TermId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Item {
    Unit(UnitId),
    Term(TermId),
    Block(Pc),
    Constant(ConstantId),
}

/// An iterator over those constants, to which more may be added at any time.
pub(crate) struct Reach<'a> {
    program: &'a Program,
    code: &'a Code,
    seen: FxHashSet<Item>,
    pending: Vec<Item>,
}

impl<'a> Reach<'a> {
    pub(crate) fn new(program: &'a Program, code: &'a Code) -> Self {
        Reach { program, code, seen: FxHashSet::default(), pending: Vec::new() }
    }

    /// How much it has looked at.
    pub(crate) fn work(&self) -> usize {
        self.seen.len()
    }

    pub(crate) fn add_unit(&mut self, unit: UnitId) {
        self.add(Item::Unit(unit));
    }

    pub(crate) fn add_term(&mut self, term: TermId) {
        self.add(Item::Term(term));
    }

    /// Only the code after it counts, and not the rest of its unit.
    pub(crate) fn add_continuation(&mut self, continuation: ContinuationId) {
        self.add(Item::Block(self.code.resumption(continuation).body));
    }

    fn add(&mut self, item: Item) {
        if self.seen.insert(item) {
            self.pending.push(item);
        }
    }

    fn visit_unit(&mut self, unit: UnitId) {
        match self.code.unit(unit).source {
            Source::Term(term) | Source::Unguarded(term) | Source::Eliminator(term) => {
                self.visit_parts(term);
            }
            Source::Definition(def) | Source::Unfolded(def) | Source::Call(def) => {
                self.add_term(self.program.signature[def].body);
            }
            Source::Variant(Variant::Subtree(subtree)) => self.visit_parts(subtree.term),
            Source::Variant(Variant::Definition(def, terms)) => {
                self.add_term(self.program.signature[def].body);
                self.program.terms[terms].iter().for_each(|&term| self.add_term(term));
            }
            Source::Strict(lazy) => self.add_unit(lazy),
            Source::Coercion(_) | Source::Application | Source::Identity | Source::Rule(_) => {}
        }
    }

    /// The parts of a constant's term count only if its value proves to be a closure or a thunk.
    fn visit_term(&mut self, term: TermId) {
        // A query that is still to come may run without its casts or its indices.
        if let Term::Global(def) = self.program.terms[term] {
            self.program.signature.copies(def).for_each(|copy| self.add_term(copy));
        }
        match self.code.find_constant(term) {
            Some(constant) => self.add(Item::Constant(constant)),
            None => self.visit_parts(term),
        }
    }

    fn visit_parts(&mut self, term: TermId) {
        let Program { terms, signature, .. } = self.program;
        match terms[term] {
            Term::Global(def) if self.code.find_constant(term).is_none() => {
                self.add_term(signature[def].body);
            }
            Term::Global(_) => self.add_term(term),
            node => terms.for_each_child(node, |part, _| self.add_term(part)),
        }
    }

    fn visit_block(&mut self, start: Pc) {
        // SAFETY: it came from a continuation or an instruction of this code.
        for (_, instruction) in unsafe { self.code.block(start) } {
            let operands = instruction.operands();
            operands.header.into_iter().for_each(|header| self.add_object(header));
            operands.callee.into_iter().for_each(|unit| self.add_unit(unit));
            instruction.successors().for_each(|block| self.add(Item::Block(block)));
            match instruction {
                &(Instr::Constant { constant, .. } | Instr::EnterConstant { constant }) => {
                    self.add(Item::Constant(constant));
                }
                Instr::Delay { cheap: Some(cheap), .. } => cheap.for_each(&mut |part| {
                    if let &Cheap::Constant(constant) = part {
                        self.add(Item::Constant(constant));
                    }
                }),
                _ => {}
            }
        }
    }

    fn add_object(&mut self, header: Header) {
        if header.has_unit() {
            self.add_unit(header.unit());
        }
    }
}

impl Iterator for Reach<'_> {
    type Item = ConstantId;

    fn next(&mut self) -> Option<ConstantId> {
        loop {
            match self.pending.pop()? {
                Item::Unit(unit) => self.visit_unit(unit),
                Item::Term(term) => self.visit_term(term),
                Item::Block(start) => self.visit_block(start),
                Item::Constant(constant) => return Some(constant),
            }
        }
    }
}
