//! The arena: one id per distinct term.

use std::hash::BuildHasher;
use std::ops::Index as IndexOp;

use rustc_hash::FxBuildHasher;

use super::free::FreeCache;
use super::lineage::Lineage;
use super::lookup::Lookup;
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
pub struct TermList(u32);

impl TermList {
    /// The empty sequence, in every arena.
    pub const EMPTY: TermList = TermList(0);
}

/// A hash-consing arena. Index it with a [`TermId`] or a [`TermList`] that it gave out.
#[derive(Clone, Debug)]
pub struct Terms {
    nodes: Vec<Term>,
    /// Per term, how many binders it needs around it to be closed.
    scopes: Vec<u32>,
    lookup: Lookup,
    items: Vec<TermId>,
    /// List `n` is `items[list_bounds[n]..list_bounds[n + 1]]`.
    list_bounds: Vec<u32>,
    list_lookup: Lookup,
    pub(super) free: FreeCache,
    pub(super) lineage: Lineage,
}

impl Default for Terms {
    fn default() -> Self {
        Terms {
            nodes: vec![Term::Erased],
            scopes: vec![0],
            lookup: Lookup::default(),
            items: Vec::new(),
            list_bounds: vec![0, 0],
            list_lookup: Lookup::default(),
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
    pub fn intern(&mut self, term: Term) -> TermId {
        let (mut scope, mut newest) = (0, TermId::ERASED);
        match term {
            Term::Erased => return TermId::ERASED,
            Term::Var(Index(index)) => scope = index.saturating_add(1),
            _ => self.for_each_child(term, |child, binders| {
                scope = self.scope(child).saturating_sub(binders).max(scope);
                newest = newest.max(child);
            }),
        }
        let node = |id: u32| &self.nodes[id as usize];
        let hash = |id: Option<u32>| FxBuildHasher.hash_one(id.map_or(&term, node));
        TermId(self.lookup.find_or_add(newest, |id| *node(id) == term, hash).unwrap_or_else(|| {
            self.nodes.push(term);
            self.scopes.push(scope);
            self.nodes.len() as u32 - 1
        }))
    }

    /// The list of `terms`, which is added if it is new.
    pub fn list(&mut self, terms: &[TermId]) -> TermList {
        let Some(&newest) = terms.iter().max() else { return TermList::EMPTY };
        let Terms { items, list_bounds, list_lookup, .. } = self;
        let list = |id: u32| slice(items, list_bounds, TermList(id));
        let hash = |id: Option<u32>| FxBuildHasher.hash_one(id.map_or(terms, list));
        TermList(list_lookup.find_or_add(newest, |id| list(id) == terms, hash).unwrap_or_else(
            || {
                items.extend_from_slice(terms);
                list_bounds.push(items.len() as u32);
                list_bounds.len() as u32 - 2
            },
        ))
    }

    /// One more than the largest free index of `term`, and 0 if it is closed.
    pub fn scope(&self, term: TermId) -> u32 {
        self.scopes[term.position()]
    }

    /// Whether `term` has no free variable.
    pub fn is_closed(&self, term: TermId) -> bool {
        self.scope(term) == 0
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
            + size_of_val(&self.items[..])
            + size_of_val(&self.list_bounds[..])
            + self.lookup.bytes()
            + self.list_lookup.bytes()
            + self.free.bytes()
    }

    /// The variable with this de Bruijn index.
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

fn slice<'a>(items: &'a [TermId], bounds: &[u32], TermList(list): TermList) -> &'a [TermId] {
    &items[bounds[list as usize] as usize..bounds[list as usize + 1] as usize]
}

impl IndexOp<TermId> for Terms {
    type Output = Term;

    fn index(&self, id: TermId) -> &Term {
        &self.nodes[id.position()]
    }
}

impl IndexOp<TermList> for Terms {
    type Output = [TermId];

    fn index(&self, list: TermList) -> &[TermId] {
        slice(&self.items, &self.list_bounds, list)
    }
}
