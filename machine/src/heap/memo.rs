//! Answers that are worth keeping for as long as the values that they are about.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::{Collector, Value};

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
    /// A value and a binder depth; its normal form.
    ReadBack,
}

struct Entry {
    question: Question,
    subjects: SmallVec<[Value; 4]>,
    answer: Value,
}

/// A table whose subjects are weak: an entry keeps its answer alive, until one of them dies.
#[derive(Default)]
pub(crate) struct Memo {
    /// Oldest first, because an answer is often the subject of a later entry.
    entries: Vec<Entry>,
    positions: HashTable<u32>,
}

fn hash(question: Question, subjects: &[Value]) -> u64 {
    FxBuildHasher.hash_one((question, subjects))
}

impl Memo {
    fn position(&self, question: Question, subjects: &[Value]) -> Option<usize> {
        let is_match = |&position: &u32| {
            let entry = &self.entries[position as usize];
            entry.question == question && entry.subjects[..] == *subjects
        };
        self.positions.find(hash(question, subjects), is_match).map(|&position| position as usize)
    }

    pub(crate) fn get(&self, question: Question, subjects: &[Value]) -> Option<Value> {
        self.position(question, subjects).map(|position| self.entries[position].answer)
    }

    pub(crate) fn insert(&mut self, question: Question, subjects: &[Value], answer: Value) {
        match self.position(question, subjects) {
            Some(position) => self.entries[position].answer = answer,
            None => {
                self.entries.push(Entry { question, subjects: subjects.into(), answer });
                self.index(self.entries.len() - 1);
            }
        }
    }

    fn index(&mut self, position: usize) {
        let Memo { entries, positions } = self;
        let hash_at =
            |position: usize| hash(entries[position].question, &entries[position].subjects);
        positions.insert_unique(hash_at(position), position as u32, |&it| hash_at(it as usize));
    }

    /// Twice what it holds, since its tables grow by doubling.
    pub(crate) fn bytes(&self) -> usize {
        2 * (size_of_val(&self.entries[..]) + self.positions.allocation_size())
    }

    /// Every subject and every answer.
    pub(super) fn values(&self) -> impl Iterator<Item = Value> {
        self.entries.iter().flat_map(|entry| entry.subjects.iter().copied().chain([entry.answer]))
    }

    /// Keeps the entries whose subjects have survived a collection, and rescues their answers.
    pub(super) fn sweep(&mut self, collector: &mut Collector) {
        let mut entries = std::mem::take(self).entries;
        entries.retain_mut(|Entry { subjects, answer, .. }| {
            let follow = |subject: &mut Value| collector.survivor(*subject).map(|it| *subject = it);
            let is_alive = subjects.iter_mut().try_for_each(follow).is_some();
            if is_alive {
                collector.keep(answer);
                collector.trace();
            }
            is_alive
        });
        entries.shrink_to(2 * entries.len());
        *self = Memo { positions: HashTable::with_capacity(entries.len()), entries };
        (0..self.entries.len()).for_each(|position| self.index(position));
    }
}
