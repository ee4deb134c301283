//! Metavariables: the terms that one command leaves to be inferred.
//!
//! One is a `?` with a marked label. It belongs to the variables that were in scope where it was made,
//! and its solution may mention those, so it needs no arguments until they go out of scope. A cast
//! with a marked label is *provisional*: it stays only if its types turn out not to be convertible.
//!
//! A term or value with either is *open*. Reduction stops at a metavariable, solved or not, so what it
//! remembers never rests on a solution, and a solution can be taken back. The machine sees nothing open.

use std::ops::Index;

use geq_machine::{Label, Level, Term, TermId, Terms};
use rustc_hash::FxHashMap;

use super::memo::table_bytes;
use super::{Env, Value};

/// The bit of a label that the machine does not count.
const MARK: u32 = 1 << 31;

/// A metavariable of the command. An earlier one is less.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Meta(u32);

/// How a metavariable may be solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Inferred,
    /// It is a function of so many variables, on which it may turn out not to depend.
    Raised {
        arity: u32,
    },
    /// It holds the place of a term that is yet to be checked, so unification leaves it alone.
    Reserved,
}

#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub value: Value,
    pub term: TermId,
    /// The variables that its solution may mention.
    pub env: Env,
    /// It is [`Value::NONE`], or a function type that ends in that, for a type of any universe.
    pub ty: Value,
    pub role: Role,
    /// What the elaborator made it for, or made the one for that it is a part of.
    pub origin: u32,
    pub solution: Option<Value>,
    /// The solution as it was written, if it was.
    pub(super) written: Option<TermId>,
    /// Whether it is `?` unless it gets another solution.
    pub is_soft: bool,
    /// Whether it is a type of any universe that has been taken to be in the lowest.
    pub(super) is_pinned: bool,
}

/// What can be taken back.
#[derive(Clone, Copy)]
enum Change {
    Solved(Meta),
    Softened(Meta),
    Pinned(Meta),
    Decided(Label),
}

/// How far the metavariables had come at some moment.
#[derive(Clone, Copy, Default)]
pub(crate) struct Moment {
    changes: usize,
    pub(super) unsolved: usize,
}

#[derive(Default)]
pub(crate) struct Metas {
    entries: Vec<Entry>,
    /// That of the first. No earlier term of the arena has it, or a later one.
    first_label: u32,
    /// Those that may be unsolved, with those of the innermost scope last.
    pub(super) unsolved: Vec<Meta>,
    /// Those that have been solved since the elaborator last looked.
    news: Vec<Meta>,
    /// Whether each provisional cast that has been decided stays.
    verdicts: FxHashMap<Label, bool>,
    changes: Vec<Change>,
    /// Whether each term is open, from that of the first metavariable on.
    open_terms: Vec<bool>,
    pub(super) open_values: FxHashMap<Value, bool>,
    pub(super) open_envs: FxHashMap<Env, bool>,
    /// What open values have been resolved to, and after how many changes.
    pub(super) resolved: FxHashMap<Value, (Value, usize)>,
    /// The universes of types. Each may rest on a solution or a pin, and so goes when one is taken back.
    pub(super) levels: FxHashMap<Value, Level>,
    /// Whether a value has a `?`, in itself or in what it names.
    pub(super) vague: FxHashMap<Value, bool>,
}

/// The label of a cast that stays only if [`Metas::decide`] says so.
pub(crate) fn provisional(label: Label) -> Label {
    Label(label.0 | MARK)
}

/// The label that such a cast has if it stays.
pub(crate) fn settled(label: Label) -> Label {
    Label(label.0 & !MARK)
}

/// Whether `node` is a metavariable or a provisional cast.
pub(super) fn is_marked(node: Term) -> bool {
    matches!(node, Term::Unknown { label, .. } | Term::Cast { label, .. } if label.0 & MARK != 0)
}

impl Metas {
    /// Whether the command has made none, so that nothing is open.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Adds one, to the arena of the program's `terms` and that of the `values`.
    pub(super) fn add(
        &mut self,
        [terms, values]: [&mut Terms; 2],
        (env, ty): (Env, Value),
        role: Role,
        origin: u32,
    ) -> Meta {
        if self.is_empty() {
            self.first_label = terms.ids().len() as u32;
        }
        let meta = Meta(self.entries.len() as u32);
        let label = Label(MARK | (self.first_label + meta.0));
        let [term, value] =
            [terms, values].map(|arena| arena.intern(Term::Unknown { ty: TermId::ERASED, label }));
        let (solution, written, is_soft, is_pinned) = Default::default();
        let value = Value(value);
        self.entries.push(Entry {
            value,
            term,
            env,
            ty,
            role,
            origin,
            solution,
            written,
            is_soft,
            is_pinned,
        });
        self.unsolved.push(meta);
        meta
    }

    /// The one that `node` is.
    pub(super) fn of(&self, node: Term) -> Option<Meta> {
        match node {
            Term::Unknown { label, .. } if is_marked(node) => {
                Some(Meta((label.0 & !MARK) - self.first_label))
            }
            _ => None,
        }
    }

    /// No value before this one is open.
    pub(super) fn first_value(&self) -> Option<Value> {
        self.entries.first().map(|entry| entry.value)
    }

    pub(super) fn is_open(&mut self, terms: &Terms, term: TermId) -> bool {
        let Some(first) = self.entries.first().map(|entry| entry.term.position()) else {
            return false;
        };
        let Some(wanted) = term.position().checked_sub(first) else { return false };
        if wanted >= self.open_terms.len() {
            let unseen = terms.ids().len() - first - self.open_terms.len();
            for id in Vec::from_iter(terms.ids().rev().take(unseen)).into_iter().rev() {
                let mut is_open = is_marked(terms[id]);
                terms.for_each_child(terms[id], |part, _| {
                    is_open |=
                        part.position().checked_sub(first).is_some_and(|it| self.open_terms[it]);
                });
                self.open_terms.push(is_open);
            }
        }
        self.open_terms[wanted]
    }

    pub(super) fn solve(&mut self, meta: Meta, solution: Value, written: Option<TermId>) {
        let entry = &mut self.entries[meta.0 as usize];
        (entry.solution, entry.written) = (Some(solution), written);
        self.changes.push(Change::Solved(meta));
        self.news.push(meta);
    }

    /// Lets `meta` be `?`, and says whether that is new.
    pub(super) fn soften(&mut self, meta: Meta) -> bool {
        let is_new = !std::mem::replace(&mut self.entries[meta.0 as usize].is_soft, true);
        self.changes.extend(is_new.then_some(Change::Softened(meta)));
        is_new
    }

    pub(super) fn set_role(&mut self, meta: Meta, role: Role) {
        self.entries[meta.0 as usize].role = role;
    }

    pub(super) fn pin(&mut self, meta: Meta) {
        if !std::mem::replace(&mut self.entries[meta.0 as usize].is_pinned, true) {
            self.changes.push(Change::Pinned(meta));
        }
    }

    /// Says whether the provisional casts with this `label` stay.
    pub fn decide(&mut self, label: Label, stays: bool) {
        self.verdicts.insert(label, stays);
        self.changes.push(Change::Decided(label));
    }

    /// The label that a provisional cast comes to have, which is `None` if it goes.
    pub(super) fn verdict(&self, label: Label) -> Option<Label> {
        match self.verdicts.get(&label) {
            None => Some(label),
            Some(stays) => stays.then_some(settled(label)),
        }
    }

    /// One that has been solved, and has not been given yet.
    pub fn take_news(&mut self) -> Option<Meta> {
        self.news.pop()
    }

    /// Whether any has been made since `moment` that a scope has not done with.
    #[inline]
    pub fn has_made_any(&self, moment: Moment) -> bool {
        self.unsolved.len() > moment.unsolved
    }

    /// Those that have been made since `moment`, and are not solved.
    pub fn unsolved_since(&self, moment: Moment) -> Vec<Meta> {
        let made = self.unsolved.get(moment.unsolved..).unwrap_or_default();
        made.iter().copied().filter(|&meta| self[meta].solution.is_none()).collect()
    }

    #[inline]
    pub fn now(&self) -> Moment {
        Moment { changes: self.changes.len(), unsolved: self.unsolved.len() }
    }

    pub(super) fn version(&self) -> usize {
        self.changes.len()
    }

    /// Takes back all that has been found since `moment`, and forgets those that were made since.
    pub fn roll_back(&mut self, moment: Moment) {
        self.unsolved.truncate(moment.unsolved);
        if self.changes.len() > moment.changes {
            (self.resolved, self.levels) = Default::default();
        }
        for change in self.changes.drain(moment.changes.min(self.changes.len())..) {
            match change {
                Change::Solved(Meta(index)) => self.entries[index as usize].solution = None,
                Change::Softened(Meta(index)) => self.entries[index as usize].is_soft = false,
                Change::Pinned(Meta(index)) => self.entries[index as usize].is_pinned = false,
                Change::Decided(label) => _ = self.verdicts.remove(&label),
            }
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.entries[..])
            + size_of_val(&self.changes[..])
            + table_bytes(&self.open_values)
            + table_bytes(&self.resolved)
            + table_bytes(&self.levels)
    }
}

impl Index<Meta> for Metas {
    type Output = Entry;

    fn index(&self, Meta(index): Meta) -> &Entry {
        &self.entries[index as usize]
    }
}
