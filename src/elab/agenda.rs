//! What a command has left for later: constraints that wait for a metavariable, and terms that wait
//! for their expected type.

use std::collections::BTreeSet;

use geq_machine::Label;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::report::Unsolved;
use crate::syntax::{Expr, ExprKind, Span};
use crate::value::{Env, Meta, Metas, Value};

/// What two values that must be consistent are to each other.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    /// The type that is expected of a term, and the one that it has.
    Type,
    /// The sides of an equality that a bare `refl` is to prove.
    Sides,
    /// The domain that is expected of a `fun`, and the one that it is written with.
    Domain,
}

#[derive(Clone, Copy)]
pub(super) struct Constraint {
    pub pair: [Value; 2],
    /// The variables that it was made under.
    pub env: Env,
    pub purpose: Purpose,
    pub span: Span,
    /// That of the provisional casts which it decides.
    pub label: Label,
}

#[derive(Clone, Copy)]
pub(super) struct Postponed<'a> {
    pub expr: &'a Expr<'a>,
    pub expected: Value,
    /// What holds its place.
    pub meta: Meta,
}

#[derive(Clone, Copy)]
pub(super) enum Task<'a> {
    Constraint(Constraint),
    Term(Postponed<'a>),
}

/// A task, by when it was added.
pub(super) type TaskId = usize;

/// The tasks of one kind are kept together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Queue {
    Constraints,
    /// They have types of their own, which others may be waiting for.
    Tuples,
    OtherTerms,
}

/// How far the agenda had come at some moment.
#[derive(Clone, Copy)]
pub(super) struct Progress {
    tasks: usize,
    finished: usize,
}

#[derive(Default)]
pub(super) struct Agenda<'a> {
    tasks: Vec<Task<'a>>,
    unfinished: BTreeSet<(Queue, TaskId)>,
    /// Those for which a metavariable has been solved since they were last tried.
    woken: BTreeSet<(Queue, TaskId)>,
    finished: Vec<TaskId>,
    watchers: FxHashMap<Meta, Vec<TaskId>>,
    /// The first of the innermost scope. An earlier term must wait until its own variables are the last.
    scope_start: TaskId,
    /// What each metavariable was made for.
    origins: Vec<(Span, Unsolved)>,
    /// What the variables were called that constraints have outlived.
    names: FxHashMap<Value, SmolStr>,
}

impl<'a> Agenda<'a> {
    fn key(&self, id: TaskId) -> (Queue, TaskId) {
        match self.tasks[id] {
            Task::Constraint(_) => (Queue::Constraints, id),
            Task::Term(term) if matches!(term.expr.kind, ExprKind::Tuple(_)) => (Queue::Tuples, id),
            Task::Term(_) => (Queue::OtherTerms, id),
        }
    }

    #[inline]
    pub fn is_idle(&self) -> bool {
        self.unfinished.is_empty()
    }

    pub fn add(&mut self, task: Task<'a>, awaited: &[Meta]) {
        self.tasks.push(task);
        self.unfinished.insert(self.key(self.tasks.len() - 1));
        self.watch(self.tasks.len() - 1, awaited);
    }

    /// Wakes a task once any of the `awaited` is solved.
    pub fn watch(&mut self, id: TaskId, awaited: &[Meta]) {
        for &meta in awaited {
            let watchers = self.watchers.entry(meta).or_default();
            watchers.extend((watchers.last() != Some(&id)).then_some(id));
        }
    }

    pub fn finish(&mut self, id: TaskId) {
        self.unfinished.remove(&self.key(id));
        self.woken.remove(&self.key(id));
        self.finished.push(id);
    }

    /// A task that is worth another try, by what has been solved among `metas`.
    pub fn next_woken(&mut self, metas: &mut Metas) -> Option<(TaskId, Task<'a>)> {
        while let Some(meta) = metas.take_news() {
            for &id in self.watchers.get(&meta).into_iter().flatten() {
                let key = (id < self.tasks.len()).then(|| self.key(id));
                self.woken.extend(key.filter(|key| self.unfinished.contains(key)));
            }
        }
        let first = |queue, start| first_in(&self.woken, queue, start);
        let id = first(Queue::Constraints, 0)
            .or_else(|| first(Queue::Tuples, self.scope_start))
            .or_else(|| first(Queue::OtherTerms, self.scope_start))?;
        self.woken.remove(&self.key(id));
        Some((id, self.tasks[id]))
    }

    /// The term of the innermost scope that is best checked without its expected type.
    pub fn next_term(&self) -> Option<(TaskId, Postponed<'a>)> {
        let first = |queue| first_in(&self.unfinished, queue, self.scope_start);
        let id = first(Queue::Tuples).or_else(|| first(Queue::OtherTerms))?;
        if let Task::Term(term) = self.tasks[id] { Some((id, term)) } else { None }
    }

    /// The first constraint from `start` on that is not decided.
    pub fn constraint_from(&self, start: TaskId) -> Option<(TaskId, Constraint)> {
        let id = first_in(&self.unfinished, Queue::Constraints, start)?;
        if let Task::Constraint(it) = self.tasks[id] { Some((id, it)) } else { None }
    }

    /// The first constraint that is not decided, and has waited for `meta`.
    pub fn constraint_awaiting(&self, meta: Meta) -> Option<Constraint> {
        let mut watchers = self.watchers.get(&meta)?.iter();
        watchers.find_map(|&id| self.constraint_from(id).filter(|it| it.0 == id)).map(|it| it.1)
    }

    pub fn scope_start(&self) -> TaskId {
        self.scope_start
    }

    /// Begins a scope, and gives what ends it.
    #[inline]
    pub fn enter_scope(&mut self) -> TaskId {
        std::mem::replace(&mut self.scope_start, self.tasks.len())
    }

    #[inline]
    pub fn leave_scope(&mut self, outer: TaskId) {
        self.scope_start = outer;
    }

    pub fn add_origin(&mut self, span: Span, what: Unsolved) -> u32 {
        self.origins.push((span, what));
        self.origins.len() as u32 - 1
    }

    pub fn set_origin(&mut self, origin: u32, what: Unsolved) {
        self.origins[origin as usize].1 = what;
    }

    pub fn origin(&self, origin: u32) -> &(Span, Unsolved) {
        &self.origins[origin as usize]
    }

    pub fn remember_name(&mut self, variable: Value, name: SmolStr) {
        self.names.insert(variable, name);
    }

    pub fn name_of(&self, variable: Value) -> Option<SmolStr> {
        self.names.get(&variable).cloned()
    }

    #[inline]
    pub fn progress(&self) -> Progress {
        Progress { tasks: self.tasks.len(), finished: self.finished.len() }
    }

    /// Drops the tasks that have been added since, and takes up again those that have been finished.
    pub fn roll_back(&mut self, then: Progress) {
        for id in self.finished.split_off(then.finished) {
            self.unfinished.insert(self.key(id));
            self.woken.insert(self.key(id));
        }
        for id in then.tasks..self.tasks.len() {
            self.unfinished.remove(&self.key(id));
            self.woken.remove(&self.key(id));
        }
        self.tasks.truncate(then.tasks);
    }
}

fn first_in(tasks: &BTreeSet<(Queue, TaskId)>, queue: Queue, start: TaskId) -> Option<TaskId> {
    tasks.range((queue, start)..=(queue, TaskId::MAX)).next().map(|&(_, id)| id)
}
