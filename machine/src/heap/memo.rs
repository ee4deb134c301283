//! Answers that are worth keeping for as long as the values that they are about.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::{Collector, Relocation, Scavenger, Value};

/// What an entry answers. Each line gives the subjects, then the answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Question {
    /// Arguments and a function; the thunk of the application.
    Application,
    /// Two values and a relation; the verdict.
    Comparison,
    /// Two values and a label; their composition.
    Composition,
    /// A value and a label; a record of a target type and the value cast to it.
    Cast,
    /// A constructor and its type; the same with its fields sealed.
    Seal,
    /// A neutral; whether it is an approximation.
    Approximation,
    /// A value and a coercion; the result.
    Coercion,
    /// Two values, of which the first is seen to be as precise as the second; nothing.
    Absorption,
    /// A value and a binder depth; its normal form.
    ReadBack,
    /// A kind, an id and fields; the one object that has them.
    Object,
    /// A value that holds no thunk; the one that stands for all that are equal to it.
    Settled,
    /// Any other value; the one that did so when it was last looked at.
    Representative,
    /// A value; its digest.
    Digest,
    /// A value; a part that keeps it from having one.
    Blocker,
    /// A value; its pattern.
    Pattern,
    /// The pattern of a call; the thunk of whether it recurs.
    Recurrence,
    /// A definition; how many searches for that have taken too long.
    Overruns,
    /// A value, and what an audit has looked for in it; when that was.
    Inspected,
    /// A function; the call that has returned it.
    Maker,
    /// A `fun`; the call in which it was made.
    Home,
}

struct Entry {
    question: Question,
    subjects: SmallVec<[Value; 4]>,
    answer: Value,
}

impl Entry {
    fn values(&self) -> impl Iterator<Item = Value> {
        self.subjects.iter().copied().chain([self.answer])
    }

    /// Whether its subjects have survived. If so, it rescues its answer.
    fn survives(&mut self, collector: &mut impl Collector) -> bool {
        let follow = |subject: &mut Value| collector.survivor(*subject).map(|it| *subject = it);
        let is_alive = self.subjects.iter_mut().try_for_each(follow).is_some();
        if is_alive {
            collector.keep(&mut self.answer);
            collector.trace();
        }
        is_alive
    }
}

/// A table whose subjects are weak: an entry keeps its answer alive, until one of them dies.
///
/// A minor collection looks only at the entries that hold something young.
#[derive(Default)]
pub(crate) struct Memo {
    old: Table,
    young: Table,
}

impl Memo {
    pub(crate) fn get(&self, question: Question, subjects: &[Value]) -> Option<Value> {
        let hash = hash(question, subjects);
        let answer = |table: &Table| {
            table.position(hash, question, subjects).map(|position| table.entries[position].answer)
        };
        answer(&self.young).or_else(|| answer(&self.old))
    }

    pub(crate) fn insert(&mut self, question: Question, subjects: &[Value], answer: Value) {
        self.young.insert(Entry { question, subjects: subjects.into(), answer });
    }

    /// Twice what it holds, since its tables grow by doubling.
    pub(crate) fn bytes(&self) -> usize {
        let bytes = |it: &Table| size_of_val(&it.entries[..]) + it.positions.allocation_size();
        2 * (bytes(&self.old) + bytes(&self.young))
    }

    pub(crate) fn len(&self) -> usize {
        self.old.entries.len() + self.young.entries.len()
    }

    /// Every subject and every answer.
    pub(super) fn values(&self) -> impl Iterator<Item = Value> {
        self.old.entries.iter().chain(&self.young.entries).flat_map(Entry::values)
    }

    /// Keeps the entries whose subjects have survived a minor collection.
    pub(crate) fn sweep_young(&mut self, scavenger: &mut Scavenger) {
        for mut entry in std::mem::take(&mut self.young).entries {
            if entry.survives(scavenger) {
                let is_old = entry.values().all(|value| scavenger.is_old(value));
                if is_old { &mut self.old } else { &mut self.young }.insert(entry);
            }
        }
    }

    /// The same for a major one, after which it must be [relocated](Self::relocate).
    pub(crate) fn sweep(&mut self, marker: &mut impl Collector) {
        for table in [&mut self.old, &mut self.young] {
            table.positions = HashTable::new();
            table.entries.retain_mut(|entry| entry.survives(marker));
        }
    }

    pub(super) fn relocate(&mut self, relocation: &Relocation) {
        let (Memo { old, young }, first_young) =
            (std::mem::take(self), relocation.generations().first_young());
        for mut entry in old.entries.into_iter().chain(young.entries) {
            let values = entry.subjects.iter_mut().chain([&mut entry.answer]);
            values.for_each(|value| *value = relocation.moved(*value));
            let is_old = entry.values().all(|value| value < first_young);
            if is_old { &mut self.old } else { &mut self.young }.insert(entry);
        }
    }
}

#[derive(Default)]
struct Table {
    /// Oldest first, because an answer is often the subject of a later entry.
    entries: Vec<Entry>,
    positions: HashTable<u32>,
}

fn hash(question: Question, subjects: &[Value]) -> u64 {
    FxBuildHasher.hash_one((question, subjects))
}

impl Table {
    fn position(&self, hash: u64, question: Question, subjects: &[Value]) -> Option<usize> {
        let is_match = |&position: &u32| {
            let entry = &self.entries[position as usize];
            entry.question == question && entry.subjects[..] == *subjects
        };
        self.positions.find(hash, is_match).map(|&position| position as usize)
    }

    fn insert(&mut self, entry: Entry) {
        let hash_of = |entry: &Entry| hash(entry.question, &entry.subjects);
        let hash = hash_of(&entry);
        if let Some(position) = self.position(hash, entry.question, &entry.subjects) {
            self.entries[position] = entry;
            return;
        }
        let Table { entries, positions } = self;
        positions.insert_unique(hash, entries.len() as u32, |&it| hash_of(&entries[it as usize]));
        entries.push(entry);
    }
}
