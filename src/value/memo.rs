//! What has been found out about values. A value says what its variables are, so none of it depends
//! on a context but where one is part of the key.

use geq_machine::{Level, TermId, TermList};
use rustc_hash::{FxHashMap, FxHashSet};

use super::clash::Clashes;
use super::compare::Verdict;
use super::extent::Size;
use super::reduce::{Step, WeakHead};
use super::{Env, Value};

#[derive(Default)]
pub(super) struct Memo {
    pub evaluated: FxHashMap<(TermId, Env), Value>,
    /// The first closure of a binder that has captured some values.
    pub closures: FxHashMap<(TermId, TermList), Value>,
    /// The term of a value under the variables of an environment, or under none if it is closed.
    pub quoted: FxHashMap<(Value, Env), TermId>,
    /// The closed function that a large value is written with.
    pub lifted: FxHashMap<Value, TermId>,
    /// The term of a large value that is not lifted, at a depth that starts with the variables it needs.
    pub copied: FxHashMap<(Value, Env, u32), TermId>,
    pub copied_binders: Vec<[TermId; 2]>,
    pub sizes: FxHashMap<Value, Size>,
    pub contexts: FxHashMap<Value, Option<u32>>,
    pub free_variables: FxHashMap<Value, Option<TermList>>,
    pub levels: FxHashMap<Value, Level>,

    pub contracted: FxHashMap<Value, Value>,
    pub steps: FxHashMap<Value, Step>,
    pub weak_heads: FxHashMap<Value, WeakHead>,
    /// Those that the machine has found. They may name any `let` that was in scope.
    pub machine_heads: FxHashMap<(Value, Env), Value>,
    pub approximations: FxHashMap<Value, bool>,
    pub verdicts: FxHashMap<[Value; 2], Verdict>,
    pub clashes: Clashes,
    /// The round in which the machine was last beaten.
    pub winning_round: usize,
    /// In how many more comparisons it gets an early turn.
    pub head_starts: u32,

    /// What is known to lead to no patch, to no cast, and to no `?`.
    pub unpatched: FxHashSet<super::reach::Item>,
    pub uncast: FxHashSet<super::reach::Item>,
    pub precise: FxHashSet<super::reach::Item>,
}

impl Memo {
    pub fn bytes(&self) -> usize {
        /// No entry is larger, with its share of the empty buckets.
        const PER_ENTRY: usize = 40;
        let evaluation = self.evaluated.len() + self.closures.len();
        let quoting = self.quoted.len() + self.lifted.len() + self.copied.len();
        let analysis =
            self.sizes.len() + self.contexts.len() + self.free_variables.len() + self.levels.len();
        let reduction = self.contracted.len() + self.steps.len() + self.weak_heads.len();
        let heads = self.machine_heads.len() + self.approximations.len();
        let answers = heads + self.verdicts.len() + self.clashes.len();
        let searches = self.unpatched.len() + self.uncast.len() + self.precise.len();
        PER_ENTRY * (evaluation + quoting + analysis + reduction + answers + searches)
    }
}

/// The memory of a hash table, on average over its growth.
pub(super) fn table_bytes<K, V>(table: &FxHashMap<K, V>) -> usize {
    2 * table.len() * size_of::<(K, V)>()
}
