//! How the arena finds a term or a list that it already has.
//!
//! A probe into one large hash table is a cache miss. But a term is mostly made just after its
//! newest part, and a list just before the term that holds it. Those are found by looking there,
//! which takes no memory, and only the rest are hashed.

use std::hash::BuildHasher;
use std::mem::discriminant;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::metered::table_bytes;
use super::{DataId, DefId, Index, Level, Term, TermId, TermList};

/// How many terms count as just after another.
const NEAR: usize = 3;

/// Variables, numerals and universes below this are the commonest leaves, and are not hashed.
const TABULATED: u32 = 256;

/// Larger numerals are hashed in runs of this many, since one often follows its neighbour.
const RUN: usize = 8;

/// The terms that come just after `part`.
#[inline]
fn after(nodes: &[Term], part: TermId) -> &[Term] {
    let later = &nodes[part.position() + 1..];
    &later[..later.len().min(NEAR)]
}

/// An index of the nodes of an arena.
#[derive(Clone, Debug, Default)]
pub(super) struct Lookup {
    /// By their numbers, with [`TermId::ERASED`] where there is no term yet.
    variables: Vec<TermId>,
    numerals: Vec<TermId>,
    universes: Vec<TermId>,
    globals: Vec<TermId>,
    /// Those without parameters.
    data_types: Vec<TermId>,
    runs: FxHashMap<u64, [TermId; RUN]>,
    /// The proofs of a normal form, by their witnesses.
    proofs: Vec<TermId>,
    others: HashTable<TermId>,
}

impl Lookup {
    /// Where the id of `term` is kept, if it is a leaf that has a place in a table.
    #[inline(always)]
    pub(super) fn place(&mut self, term: Term) -> Option<&mut TermId> {
        let (table, position) = match term {
            Term::Var(Index(index @ ..TABULATED)) => (&mut self.variables, index),
            Term::Numeral(number) if number < TABULATED.into() => {
                (&mut self.numerals, number as u32)
            }
            Term::Universe(Level(level @ ..TABULATED)) => (&mut self.universes, level),
            Term::Global(DefId(id)) => (&mut self.globals, id),
            Term::Data { data: DataId(id), params: TermList::EMPTY } => (&mut self.data_types, id),
            _ => return None,
        };
        if position as usize >= table.len() {
            grow(table, position as usize);
        }
        table.get_mut(position as usize)
    }

    /// The same for what a large result is full of, which takes longer to find.
    #[inline]
    pub(super) fn further_place(&mut self, term: Term) -> Option<&mut TermId> {
        match term {
            Term::Numeral(number) if number >= TABULATED.into() => {
                let run = self.runs.entry(number / RUN as u64).or_insert([TermId::ERASED; RUN]);
                Some(&mut run[(number % RUN as u64) as usize])
            }
            Term::Refl { equality: TermId::ERASED, witness } => {
                if witness.position() >= self.proofs.len() {
                    grow(&mut self.proofs, witness.position());
                }
                self.proofs.get_mut(witness.position())
            }
            _ => self.place(term),
        }
    }

    /// The id of any other `term` among the `nodes`. If it has none, the next is recorded as its own.
    #[inline]
    pub(super) fn find_or_add(&mut self, nodes: &[Term], term: &Term, newest: TermId) -> TermId {
        let next = TermId(nodes.len() as u32);
        if newest != TermId::ERASED {
            let near = after(nodes, newest);
            let is_term = |other: &Term| discriminant(other) == discriminant(term) && other == term;
            if let Some(distance) = near.iter().position(is_term) {
                return TermId(newest.0 + 1 + distance as u32);
            } else if near.len() < NEAR {
                return next;
            }
        }
        self.hashed(nodes, term, next)
    }

    fn hashed(&mut self, nodes: &[Term], term: &Term, next: TermId) -> TermId {
        let hash = FxBuildHasher.hash_one(term);
        self.others.find(hash, |id| nodes[id.position()] == *term).copied().unwrap_or_else(|| {
            self.others
                .insert_unique(hash, next, |id| FxBuildHasher.hash_one(nodes[id.position()]));
            next
        })
    }

    /// The memory that it holds, with room for the hash table to grow. That is spread over the
    /// entries, so that no one of them is charged for doubling the table.
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.globals[..])
            + size_of_val(&self.data_types[..])
            + size_of_val(&self.proofs[..])
            + table_bytes::<(u64, [TermId; RUN])>(self.runs.len())
            + 2 * table_bytes::<TermId>(self.others.len())
    }
}

#[cold]
fn grow(table: &mut Vec<TermId>, position: usize) {
    table.resize(position + 16, TermId::ERASED);
}

/// The lists of an arena, each once.
#[derive(Clone, Debug)]
pub(super) struct Lists {
    items: Vec<TermId>,
    /// List `n` is `items[bounds[n]..bounds[n + 1]]`.
    bounds: Vec<u32>,
    /// All but the last, and those that a term just after their newest item holds.
    others: HashTable<TermList>,
    /// The newest item of any of those.
    newest_hashed: TermId,
}

impl Default for Lists {
    fn default() -> Self {
        let (items, others) = Default::default();
        Lists { items, bounds: vec![0, 0], others, newest_hashed: TermId::ERASED }
    }
}

impl Lists {
    #[inline]
    pub(super) fn get(&self, list: TermList) -> &[TermId] {
        slice(&self.items, &self.bounds, list)
    }

    /// The list of `terms`, which is added if it is new.
    pub(super) fn intern(&mut self, nodes: &[Term], terms: &[TermId]) -> TermList {
        let Some(&newest) = terms.iter().max() else { return TermList::EMPTY };
        let last = TermList(self.bounds.len() as u32 - 2);
        let is_wanted = |&list: &TermList| self.get(list) == terms;
        let hashed = || self.others.find(FxBuildHasher.hash_one(terms), is_wanted).copied();
        let known = lists_after(nodes, newest).chain([last]).find(is_wanted);
        known.or_else(|| (newest <= self.newest_hashed).then(hashed)?).unwrap_or_else(|| {
            self.keep_findable(nodes, last);
            self.items.extend_from_slice(terms);
            self.bounds.push(self.items.len() as u32);
            TermList(last.0 + 1)
        })
    }

    fn keep_findable(&mut self, nodes: &[Term], list: TermList) {
        let Lists { items, bounds, others, newest_hashed } = self;
        if let Some(&newest) = slice(items, bounds, list).iter().max()
            && lists_after(nodes, newest).all(|other| other != list)
        {
            let hash = |&list: &TermList| FxBuildHasher.hash_one(slice(items, bounds, list));
            others.insert_unique(hash(&list), list, hash);
            *newest_hashed = newest.max(*newest_hashed);
        }
    }

    /// As [`Lookup::bytes`].
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.items[..])
            + size_of_val(&self.bounds[..])
            + 2 * table_bytes::<TermList>(self.others.len())
    }
}

/// Those that the terms just after `part` hold.
#[inline]
fn lists_after(nodes: &[Term], part: TermId) -> impl Iterator<Item = TermList> {
    after(nodes, part).iter().filter_map(|node| match *node {
        Term::Data { params: list, .. }
        | Term::Ctor { fields: list, .. }
        | Term::Match { branches: list, .. } => Some(list),
        _ => None,
    })
}

#[inline]
fn slice<'a>(items: &'a [TermId], bounds: &[u32], TermList(list): TermList) -> &'a [TermId] {
    &items[bounds[list as usize] as usize..bounds[list as usize + 1] as usize]
}
