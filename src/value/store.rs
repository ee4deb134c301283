//! The arena of values.
//!
//! A value has the outermost node of a term, so the arena is a second [`Terms`]. There a `Var` is no
//! de Bruijn index: it numbers an [`Atom`].

use geq_machine::{CtorId, DataId, Index, Label, Level, Term, TermId, TermList, Terms};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::environment::{Env, Environments};
use super::memo::{Memo, table_bytes};
use super::meta::{Meta, Metas, is_marked};

/// The label of a `?` that stands for something that failed to check.
pub(crate) const PATCH: Label = Label(u32::MAX >> 1);

/// The label of an `err` that only fills a branch which is never taken. It makes nothing gradual.
pub(crate) const FILLER: Label = Label(Label::SEAL.0 - 1);

/// The arena is emptied between two commands once it has this many bytes, and several times what any
/// one command has added. So no more work is done again than a part of what has been done since.
const LEAST_KEPT_BYTES: usize = 1 << 19;
const KEPT_COMMANDS: usize = 4;

/// A value in [`Values`]. One that is made of others has a higher number than they have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Value(pub(super) TermId);

impl Value {
    /// What a variable stands for if nothing mentions it, and the type of one that has none.
    pub const NONE: Value = Value(TermId::ERASED);
}

/// What is under a binder: a closure, or else a value that does not depend on the variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Family(pub(super) Value);

impl Family {
    pub fn constant(value: Value) -> Family {
        Family(value)
    }
}

pub(crate) type Parts = SmallVec<[Value; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Atom {
    /// A variable of the context, with `level` others outside it.
    Variable { level: u32, ty: Value },
    /// One that a `let` binds. It unfolds to its `value`.
    Let { level: u32, ty: Value, value: Value },
    /// The variable at this `position` among those that `binder` is opened with. It is made after
    /// the binder, so no value that is as old mentions it.
    Fresh { binder: Value, position: u32 },
    /// A term whose variables are still to be looked up.
    Suspended { term: TermId, env: Env },
    /// The `body` of a term that is a `binder`. It is only ever a [`Family`].
    Closure { body: TermId, env: Env, binder: TermId },
    /// The family from a scrutinee to this match on it.
    Recursor(Value),
}

/// The outermost node of a value, as far as the typing rules look at it.
pub(crate) enum Form {
    Universe(Level),
    Pi { domain: Value, codomain: Family },
    Data { data: DataId, params: Parts },
    Eq { ty: Value, left: Value, right: Value },
    FloatType,
    Unknown { ty: Value, label: Label },
    Other,
}

/// Values, their environments, and what is known about them.
#[derive(Default)]
pub(crate) struct Values {
    pub(super) nodes: Terms,
    atoms: Vec<Atom>,
    atom_values: FxHashMap<Atom, Value>,
    /// The bound variable of a type that comes after an environment, and the two together.
    bindings: FxHashMap<(Env, Value), (Value, Env)>,
    pub(super) envs: Environments,
    pub(super) memo: Memo,
    pub metas: Metas,
    /// Whether a question has met a limit that approximate normalisation would have kept it from.
    pub wants_approximation: bool,
    /// Whether the command has found a weak-head form to be an approximation.
    pub has_met_approximation: bool,
    /// The size when the command began, and the most that a command has added.
    first_bytes: usize,
    most_added: usize,
}

impl Values {
    /// Readies it for the next command, which may use no earlier value. What it keeps does not count
    /// against that command's `memory`, so it is only a small part of that.
    pub fn begin_command(&mut self, memory: Option<usize>) {
        (self.wants_approximation, self.has_met_approximation) = (false, false);
        if !self.metas.is_empty() {
            self.metas = Metas::default();
        }
        let (bytes, most_added) = (self.total_bytes(), self.most_added.max(self.bytes()));
        let most = LEAST_KEPT_BYTES + KEPT_COMMANDS * most_added;
        if bytes > memory.map_or(most, |memory| most.min(memory / 8)) {
            *self = Values::default();
        }
        (self.first_bytes, self.most_added) = (self.total_bytes(), most_added);
    }

    /// The memory that the command has added.
    pub fn bytes(&self) -> usize {
        self.total_bytes().saturating_sub(self.first_bytes)
    }

    fn total_bytes(&self) -> usize {
        let atoms = size_of_val(&self.atoms[..]) + table_bytes(&self.atom_values);
        self.nodes.bytes()
            + atoms
            + table_bytes(&self.bindings)
            + self.envs.bytes()
            + self.memo.bytes()
            + self.metas.bytes()
    }

    /// The outermost node. Its parts are values.
    pub(super) fn node(&self, value: Value) -> Term {
        self.nodes[value.0]
    }

    pub(super) fn intern(&mut self, node: Term) -> Value {
        Value(self.nodes.intern(node))
    }

    pub(super) fn atom(&self, value: Value) -> Option<Atom> {
        let Term::Var(Index(number)) = self.node(value) else { return None };
        Some(self.atoms[number as usize])
    }

    pub(super) fn intern_atom(&mut self, atom: Atom) -> Value {
        *self.atom_values.entry(atom).or_insert_with(|| {
            self.atoms.push(atom);
            Value(self.nodes.var(self.atoms.len() as u32 - 1))
        })
    }

    /// The direct parts of `value`, each with the number of variables that are bound around it.
    pub(super) fn parts(&self, value: Value) -> SmallVec<[(Value, u32); 6]> {
        let mut parts = SmallVec::new();
        self.nodes.for_each_child(self.node(value), |part, bound| parts.push((Value(part), bound)));
        parts
    }

    /// What `value` is an application of, or else itself.
    pub(super) fn head(&self, mut value: Value) -> Value {
        while let Term::App { function, .. } = self.node(value) {
            value = Value(function);
        }
        value
    }

    /// The head of an application and its arguments, first to last.
    pub(super) fn spine(&self, mut head: Value) -> (Value, Parts) {
        let mut arguments = Parts::new();
        while let Term::App { function, argument } = self.node(head) {
            arguments.push(Value(argument));
            head = Value(function);
        }
        arguments.reverse();
        (head, arguments)
    }

    /// The constructor and the fields of a value that has them. A numeral of one word does.
    pub fn constructor(&mut self, value: Value) -> Option<(CtorId, Parts)> {
        match self.node(value) {
            Term::Ctor { ctor: CtorId::LIMBS, .. } => None,
            Term::Ctor { ctor, fields, .. } => {
                Some((ctor, self.nodes[fields].iter().copied().map(Value).collect()))
            }
            Term::Numeral(0) => Some((CtorId::ZERO, Parts::new())),
            Term::Numeral(n) => Some((CtorId::SUC, [self.intern(Term::Numeral(n - 1))][..].into())),
            _ => None,
        }
    }

    pub fn is_float(&self, value: Value) -> bool {
        matches!(self.node(value), Term::Float(_))
    }

    /// The number that `value` is, if it is a numeral of one word.
    pub fn numeral(&self, value: Value) -> Option<u64> {
        if let Term::Numeral(number) = self.node(value) { Some(number) } else { None }
    }

    /// The variables that `binder` is opened with.
    pub(super) fn fresh(&mut self, binder: Value, count: u32) -> Parts {
        (0..count).map(|position| self.intern_atom(Atom::Fresh { binder, position })).collect()
    }

    /// The same, but they are those of every value of the same term and domain, so one of them may be
    /// free in `binder`. The tails of a telescope are then shared by all its instances.
    pub(super) fn usual(&mut self, binder: Value, count: u32) -> Parts {
        let (Term::Pi { domain, codomain: body } | Term::Lam { domain, body }) = self.node(binder)
        else {
            return self.fresh(binder, count);
        };
        let Some(Atom::Closure { body, binder: term, .. }) = self.atom(Value(body)) else {
            return self.fresh(binder, count);
        };
        let closure = self.intern_atom(Atom::Closure { body, env: Env::EMPTY, binder: term });
        let stand_in = self.pi(Value(domain), Family(closure));
        self.fresh(stand_in, count)
    }

    /// The type of a variable, where that is known.
    pub(super) fn type_of_variable(&self, variable: Value) -> Option<Value> {
        let ty = match self.atom(variable)? {
            Atom::Variable { ty, .. } | Atom::Let { ty, .. } => ty,
            Atom::Fresh { binder, .. } => match self.node(binder) {
                Term::Pi { domain: ty, .. } | Term::Lam { domain: ty, .. } => Value(ty),
                Term::Match { ty, .. } => Value(ty),
                _ => Value::NONE,
            },
            _ => Value::NONE,
        };
        (ty != Value::NONE).then_some(ty)
    }

    /// How many variables of the context are outside `variable`, if it is one of them.
    pub fn level(&self, variable: Value) -> Option<usize> {
        match self.atom(variable)? {
            Atom::Variable { level, .. } | Atom::Let { level, .. } => Some(level as usize),
            _ => None,
        }
    }

    /// The metavariable that `value` is, whether or not that is solved.
    pub fn meta(&self, value: Value) -> Option<Meta> {
        self.metas.of(self.node(value))
    }

    /// Whether `value` is a metavariable, perhaps with arguments.
    pub fn is_flexible(&self, value: Value) -> bool {
        self.meta(self.head(value)).is_some()
    }

    /// Whether `value` is a `?` or an `err`.
    pub fn is_blank(&self, value: Value) -> bool {
        let node = self.node(value);
        matches!(node, Term::Unknown { .. } | Term::Err { .. }) && !is_marked(node)
    }

    /// `value` without the casts around it.
    pub fn uncast(&self, mut value: Value) -> Value {
        while let Term::Cast { term, .. } = self.node(value) {
            value = Value(term);
        }
        value
    }

    /// The variables of `env` that are not among those of `scope`, and are no `let`s.
    pub fn beyond(&self, mut env: Env, scope: Env) -> Vec<Value> {
        let mut variables = Vec::new();
        while self.envs.first(scope, self.envs.len(env)) != env
            && let Some((outer, variable)) = self.envs.split(env)
        {
            let is_let = matches!(self.atom(variable), Some(Atom::Let { .. }));
            variables.extend((!is_let).then_some(variable));
            env = outer;
        }
        variables.reverse();
        variables
    }

    /// How many variables `env` has.
    pub fn len(&self, env: Env) -> usize {
        self.envs.len(env) as usize
    }

    /// The term whose variable `family` is over, if it was made from one.
    pub fn binder_of(&self, Family(family): Family) -> Option<TermId> {
        let Atom::Closure { binder, .. } = self.atom(family)? else { return None };
        Some(binder)
    }

    #[inline]
    pub fn form(&self, value: Value) -> Form {
        match self.node(value) {
            Term::Universe(level) => Form::Universe(level),
            Term::Pi { domain, codomain } => {
                Form::Pi { domain: Value(domain), codomain: Family(Value(codomain)) }
            }
            Term::Data { data, params: TermList::EMPTY } => {
                Form::Data { data, params: Parts::new() }
            }
            Term::Data { data, params } => {
                Form::Data { data, params: self.nodes[params].iter().copied().map(Value).collect() }
            }
            Term::Eq { ty, left, right } => {
                Form::Eq { ty: Value(ty), left: Value(left), right: Value(right) }
            }
            Term::FloatType => Form::FloatType,
            node if is_marked(node) => Form::Other,
            Term::Unknown { ty, label } => Form::Unknown { ty: Value(ty), label },
            _ => Form::Other,
        }
    }

    /// The value of `family` at every argument, if it is known to have just one.
    pub fn constant(&self, Family(family): Family) -> Option<Value> {
        let is_closure =
            matches!(self.atom(family), Some(Atom::Closure { .. } | Atom::Recursor(_)));
        (!is_closure).then_some(family)
    }

    /// The same for a function.
    pub fn constant_result(&self, function: Value) -> Option<Value> {
        let Term::Lam { body, .. } = self.node(function) else { return None };
        self.constant(Family(Value(body)))
    }

    /// The value of `term`, if that is closed and has been evaluated.
    #[inline]
    pub fn of_closed(&self, term: TermId) -> Option<Value> {
        self.memo.evaluated.get(&(term, Env::EMPTY)).copied()
    }

    /// The term of `value`, if that is known to be closed.
    #[inline]
    pub fn closed_term(&self, value: Value) -> Option<TermId> {
        self.memo.quoted.get(&(value, Env::EMPTY)).copied()
    }

    /// The family of a `body` that is under `env` and one binder.
    pub fn family(&mut self, body: TermId, env: Env) -> Family {
        Family(self.intern_atom(Atom::Closure { body, env, binder: TermId::ERASED }))
    }

    /// `env` and one more value.
    pub fn extend(&mut self, env: Env, value: Value) -> Env {
        self.envs.push(env, value)
    }

    /// The environment of just these `values`, outermost first.
    pub fn env_of(&mut self, values: &[Value]) -> Env {
        values.iter().fold(Env::EMPTY, |env, &value| self.extend(env, value))
    }

    /// The next variable after those of `env`, which is a `let` if it has a `value`, and `env` with it.
    #[inline]
    pub fn bind(&mut self, env: Env, ty: Value, value: Option<Value>) -> (Value, Env) {
        let known = self.bindings.get(&(env, ty)).copied().filter(|_| value.is_none());
        known.unwrap_or_else(|| {
            let variable = self.variable(env, ty, value);
            let bound = (variable, self.extend(env, variable));
            self.bindings.extend(value.is_none().then_some(((env, ty), bound)));
            bound
        })
    }

    fn variable(&mut self, env: Env, ty: Value, value: Option<Value>) -> Value {
        let level = self.envs.len(env);
        self.intern_atom(match value {
            Some(value) => Atom::Let { level, ty, value },
            None => Atom::Variable { level, ty },
        })
    }

    pub fn universe(&mut self, level: Level) -> Value {
        self.intern(Term::Universe(level))
    }

    pub fn unknown(&mut self, ty: Value, label: Label) -> Value {
        self.intern(Term::Unknown { ty: ty.0, label })
    }

    pub fn pi(&mut self, domain: Value, Family(codomain): Family) -> Value {
        self.intern(Term::Pi { domain: domain.0, codomain: codomain.0 })
    }

    pub fn function(&mut self, domain: Value, Family(body): Family) -> Value {
        self.intern(Term::Lam { domain: domain.0, body: body.0 })
    }

    #[inline]
    pub fn data(&mut self, data: DataId, params: &[Value]) -> Value {
        Value(self.nodes.data(data, &ids(params)))
    }

    pub fn construct(&mut self, ctor: CtorId, ty: Value, fields: &[Value]) -> Value {
        Value(self.nodes.ctor(ctor, ty.0, &ids(fields)))
    }

    pub fn cast(&mut self, [from, to]: [Value; 2], value: Value, label: Label) -> Value {
        self.intern(Term::Cast { from: from.0, to: to.0, term: value.0, label })
    }

    /// `left & right`, with the label of `model` if that is a composition too.
    pub fn composition(&mut self, ty: Value, [left, right]: [Value; 2], model: Value) -> Value {
        let label =
            if let Term::Compose { label, .. } = self.node(model) { label } else { Label::NONE };
        self.intern(Term::Compose { ty: ty.0, left: left.0, right: right.0, label })
    }

    pub fn reflexivity(&mut self, ty: Value, witness: Value) -> Value {
        let equality = self.equality(ty, [witness; 2]);
        self.intern(Term::Refl { equality: equality.0, witness: witness.0 })
    }

    pub fn equality(&mut self, ty: Value, [left, right]: [Value; 2]) -> Value {
        self.intern(Term::Eq { ty: ty.0, left: left.0, right: right.0 })
    }

    /// `function argument`, not reduced.
    pub(super) fn application(&mut self, function: Value, argument: Value) -> Value {
        self.intern(Term::App { function: function.0, argument: argument.0 })
    }

    /// The match of the type `ty` on `scrutinee`, with a `motive` and one `branch`.
    pub fn projection(
        &mut self,
        ty: Value,
        scrutinee: Value,
        motive: Family,
        branch: Value,
    ) -> Value {
        let (branches, Family(motive)) = (self.nodes.list(&[branch.0]), motive);
        self.intern(Term::Match { ty: ty.0, scrutinee: scrutinee.0, motive: motive.0, branches })
    }

    /// Each binder that has been quoted since the last call, after the term that it was made from.
    pub fn take_copied_binders(&mut self) -> Vec<[TermId; 2]> {
        std::mem::take(&mut self.memo.copied_binders)
    }
}

fn ids(values: &[Value]) -> SmallVec<[TermId; 4]> {
    values.iter().map(|value| value.0).collect()
}
