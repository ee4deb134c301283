//! The arena: one id per distinct term.

use std::ops::Index as IndexOp;

use super::free::FreeCache;
use super::lineage::Lineage;
use super::lookup::{Lists, Lookup};
use super::{CtorId, DataId, Index, Label, Level, Term};

/// A term in a [`Terms`]. Equal ids are equal terms, and a term's parts have smaller ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(pub(crate) u32);

impl TermId {
    /// [`Term::Erased`], in every arena.
    pub const ERASED: TermId = TermId(0);

    /// Its position among the terms of its arena, for tables that are kept beside it.
    pub fn position(self) -> usize {
        self.0 as usize
    }
}

/// A sequence of terms in a [`Terms`]. Equal lists are equal sequences.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TermList(pub(super) u32);

impl TermList {
    /// The empty sequence, in every arena.
    pub const EMPTY: TermList = TermList(0);
}

const WIDE: u8 = u8::MAX;

/// A hash-consing arena. Index it with a [`TermId`] or a [`TermList`] that it gave out.
#[derive(Clone, Debug)]
pub struct Terms {
    nodes: Vec<Term>,
    /// Per term, how many binders it needs around it to be closed.
    scopes: Vec<u8>,
    /// The same, where that is [`WIDE`] or more. It ends with the last such term.
    wide_scopes: Vec<u32>,
    lookup: Lookup,
    lists: Lists,
    pub(super) free: FreeCache,
    pub(super) lineage: Lineage,
}

impl Default for Terms {
    fn default() -> Self {
        Terms {
            nodes: vec![Term::Erased],
            scopes: vec![0],
            wide_scopes: Vec::new(),
            lookup: Lookup::default(),
            lists: Lists::default(),
            free: FreeCache::default(),
            lineage: Lineage::default(),
        }
    }
}

impl Terms {
    /// An arena that holds only [`Term::Erased`].
    pub fn new() -> Self {
        Self::default()
    }

    /// The id of `term`, which is added if it is new.
    #[inline]
    pub fn intern(&mut self, term: Term) -> TermId {
        match self.lookup.place(term) {
            Some(&mut id) if id != TermId::ERASED => id,
            _ => self.find_or_add(term),
        }
    }

    fn find_or_add(&mut self, term: Term) -> TermId {
        if matches!(term, Term::Erased) {
            return TermId::ERASED;
        }
        let mut newest = TermId::ERASED;
        self.for_each_child(term, |child, _| newest = newest.max(child));
        let id = match self.lookup.further_place(term) {
            Some(&mut id) if id != TermId::ERASED => id,
            Some(place) => {
                *place = TermId(self.nodes.len() as u32);
                *place
            }
            None => self.lookup.find_or_add(&self.nodes, &term, newest),
        };
        if id.position() == self.nodes.len() {
            self.push(term);
        }
        id
    }

    #[inline]
    fn push(&mut self, term: Term) {
        let mut scope =
            if let Term::Var(Index(index)) = term { index.saturating_add(1) } else { 0 };
        self.for_each_child(term, |child, binders| {
            scope = self.scope(child).saturating_sub(binders).max(scope);
        });
        if scope >= WIDE.into() {
            self.wide_scopes.resize(self.nodes.len(), 0);
            self.wide_scopes.push(scope);
        }
        self.scopes.push(scope.try_into().unwrap_or(WIDE));
        self.nodes.push(term);
    }

    /// The list of `terms`, which is added if it is new.
    #[inline]
    pub fn list(&mut self, terms: &[TermId]) -> TermList {
        if terms.is_empty() { TermList::EMPTY } else { self.lists.intern(&self.nodes, terms) }
    }

    /// One more than the largest free index of `term`, and 0 if it is closed.
    #[inline]
    pub fn scope(&self, term: TermId) -> u32 {
        match self.scopes[term.position()] {
            WIDE => self.wide_scopes[term.position()],
            scope => scope.into(),
        }
    }

    /// Whether `term` has no free variable.
    #[inline]
    pub fn is_closed(&self, term: TermId) -> bool {
        self.scopes[term.position()] == 0
    }

    /// Every term, each after its parts.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = TermId> + ExactSizeIterator + use<> {
        (0..self.nodes.len() as u32).map(TermId)
    }

    /// The memory that the arena holds.
    #[inline]
    pub fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..])
            + size_of_val(&self.scopes[..])
            + size_of_val(&self.wide_scopes[..])
            + self.lookup.bytes()
            + self.lists.bytes()
            + self.free.bytes()
    }

    /// The variable with this de Bruijn index.
    #[inline]
    pub fn var(&mut self, index: u32) -> TermId {
        self.intern(Term::Var(Index(index)))
    }

    /// `function` applied to each of `arguments` in turn.
    pub fn apply(&mut self, function: TermId, arguments: &[TermId]) -> TermId {
        arguments
            .iter()
            .fold(function, |function, &argument| self.intern(Term::App { function, argument }))
    }

    /// A data type at these parameters.
    #[inline]
    pub fn data(&mut self, data: DataId, params: &[TermId]) -> TermId {
        let params = self.list(params);
        self.intern(Term::Data { data, params })
    }

    /// A constructor of the data type `ty`, with these fields.
    pub fn ctor(&mut self, ctor: CtorId, ty: TermId, fields: &[TermId]) -> TermId {
        let fields = self.list(fields);
        self.intern(Term::Ctor { ctor, ty, fields })
    }

    /// `?` at `ty`, without a label.
    pub fn unknown(&mut self, ty: TermId) -> TermId {
        self.intern(Term::Unknown { ty, label: Label::NONE })
    }

    /// The unknown type of a level, without a label.
    pub fn unknown_type(&mut self, level: Level) -> TermId {
        let universe = self.intern(Term::Universe(level));
        self.unknown(universe)
    }
}

impl IndexOp<TermId> for Terms {
    type Output = Term;

    #[inline]
    fn index(&self, id: TermId) -> &Term {
        &self.nodes[id.position()]
    }
}

impl IndexOp<TermList> for Terms {
    type Output = [TermId];

    #[inline]
    fn index(&self, list: TermList) -> &[TermId] {
        self.lists.get(list)
    }
}
