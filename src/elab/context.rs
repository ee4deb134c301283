//! The local variables: the paper's Γ. The machine's context is kept in step with it.

use std::ops::Index;

use geq_machine::{Term, TermId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::refinements::{Refinements, Stage};
use super::{Elab, Elaborator, Failed, Typed};
use crate::report::{ImplicitProblem, Unsolved};
use crate::syntax::{Binders, Name, is_same_name};
use crate::value::{self, Env, Substitution, Value};

/// The name of a variable that no term of the source can mention.
pub(super) const ANONYMOUS: &str = "_";

/// A variable's position in the context, counted from the outermost. Unlike a de Bruijn index, it
/// stays the same under further binders.
pub(super) type Position = usize;

/// Most contexts are small, so this many of the outermost variables are searched and not hashed.
const SEARCHED: usize = 16;

/// What is known of a local variable. The term of a `let` is scoped in the variables before it.
#[derive(Clone, Copy)]
pub(super) enum Binding {
    Bound {
        ty: Value,
    },
    Let {
        ty: Value,
        value: TermId,
    },
    /// The recursive binder of a match whose motive is not known yet.
    Premature,
    /// It has no type: it is anonymous, or its type failed. A use fails without a further report.
    Unusable,
}

#[derive(Clone, Copy)]
pub(super) struct Local<'a> {
    pub name: &'a str,
    pub binding: Binding,
    /// The variable as a value, and the environment that ends with it.
    pub value: Value,
    env: Env,
    /// The variable of the same name that this one hides.
    shadowed: Option<Position>,
    /// How many it hides in all.
    namesakes: u32,
    /// How many of the outermost variables its type may mention, once that has been asked.
    pub reach: Option<u32>,
}

impl Local<'_> {
    pub fn ty(&self) -> Option<Value> {
        match self.binding {
            Binding::Bound { ty } | Binding::Let { ty, .. } => Some(ty),
            Binding::Premature | Binding::Unusable => None,
        }
    }
}

#[derive(Clone)]
pub(super) struct Context<'a> {
    locals: Vec<Local<'a>>,
    /// The innermost variable of each name, among those that are not [`SEARCHED`].
    visible: FxHashMap<&'a str, Position>,
    pub refinements: Refinements,
}

impl Default for Context<'_> {
    fn default() -> Self {
        let (visible, refinements) = Default::default();
        Context { locals: Vec::with_capacity(SEARCHED), visible, refinements }
    }
}

impl<'a> Context<'a> {
    pub fn len(&self) -> usize {
        self.locals.len()
    }

    /// The innermost variable of this name, which is not the anonymous one.
    #[inline]
    pub fn find(&self, name: &str) -> Option<Position> {
        let (searched, hashed) = self.locals.split_at(self.len().min(SEARCHED));
        let is_named = |local: &Local| is_same_name(local.name, name);
        let found = if hashed.is_empty() { None } else { self.visible.get(name).copied() };
        found.or_else(|| searched.iter().rposition(is_named))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.locals.iter().map(|local| local.name).filter(|&name| name != ANONYMOUS)
    }

    /// How many later variables have the name of the one at `position`, which is not anonymous.
    pub fn times_hidden(&self, position: Position) -> u32 {
        let local = &self[position];
        self.find(local.name).map_or(0, |visible| self[visible].namesakes - local.namesakes)
    }

    /// How many variables have this name.
    pub fn count(&self, name: &str) -> usize {
        self.find(name).map_or(0, |visible| self[visible].namesakes as usize + 1)
    }

    /// The de Bruijn index, here, of the variable at `position`.
    pub fn index_of(&self, position: Position) -> u32 {
        (self.len() - 1 - position) as u32
    }

    /// The values of all the variables.
    #[inline]
    pub fn env(&self) -> Env {
        self.env_of_first(self.len())
    }

    #[inline]
    pub fn env_of_first(&self, len: usize) -> Env {
        self.locals[..len].last().map_or(Env::EMPTY, |local| local.env)
    }

    pub fn set_reach(&mut self, position: Position, reach: u32) {
        self.locals[position].reach = Some(reach);
    }

    fn push(&mut self, name: &'a str, binding: Binding, value: Value, env: Env) {
        let position = self.len();
        let shadowed = if name == ANONYMOUS { None } else { self.find(name) };
        if position >= SEARCHED && name != ANONYMOUS {
            self.visible.insert(name, position);
        }
        let namesakes = shadowed.map_or(0, |hidden| self[hidden].namesakes + 1);
        self.locals.push(Local { name, binding, value, env, shadowed, namesakes, reach: None });
    }

    fn truncate(&mut self, len: usize) {
        let hashed = self.locals.get(len.max(SEARCHED)..).unwrap_or_default();
        for &Local { name, shadowed, .. } in hashed.iter().rev() {
            match shadowed {
                Some(position @ SEARCHED..) => self.visible.insert(name, position),
                _ => self.visible.remove(name),
            };
        }
        self.locals.truncate(len);
    }
}

impl<'a> Index<Position> for Context<'a> {
    type Output = Local<'a>;

    fn index(&self, position: Position) -> &Local<'a> {
        &self.locals[position]
    }
}

impl<'a> Elaborator<'a> {
    /// Runs `inside`, and then drops the variables that it bound.
    pub(super) fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let (len, stage) = (self.context.len(), self.context.refinements.stage());
        let (moment, outer) = (self.file.values.metas.now(), self.agenda.enter_scope());
        let result = inside(self);
        if !self.file.values.metas.is_empty() {
            self.leave_variables(len, moment);
        }
        self.agenda.leave_scope(outer);
        self.context.truncate(len);
        self.context.refinements.undo_since(stage);
        self.world.machine.truncate_context(self.outer_variables + len);
        result
    }

    /// Adds a variable to the context, and gives it as a value.
    pub(super) fn bind(&mut self, name: &'a str, mut binding: Binding) -> Value {
        if !self.file.values.metas.is_empty() {
            self.hurry();
            binding = self.with_solutions(binding).unwrap_or(binding);
        }
        let (ty, definition) = match binding {
            Binding::Bound { ty } => (ty, None),
            Binding::Let { ty, value } => (ty, self.ask(|cx| value::suspend(cx, value)).ok()),
            Binding::Premature | Binding::Unusable => (Value::NONE, None),
        };
        let (variable, env) = self.file.values.bind(self.context.env(), ty, definition);
        // What mentions an open `let` is open too, so the machine is never asked about it.
        let is_open = self.is_open(variable).unwrap_or(true);
        self.context.push(name, binding, variable, env);
        match binding {
            Binding::Let { value, .. } if !is_open => self.world.machine.define(value),
            _ => self.world.machine.assume(),
        }
        self.sight_variable(name);
        variable
    }

    fn with_solutions(&mut self, binding: Binding) -> Elab<Binding> {
        Ok(match binding {
            Binding::Bound { ty } => Binding::Bound { ty: self.resolved(ty)? },
            Binding::Let { ty, value } => {
                Binding::Let { ty: self.resolved(ty)?, value: self.zonk(value, 0)? }
            }
            Binding::Premature | Binding::Unusable => binding,
        })
    }

    /// `value` with the images that the variables have got since `stage`.
    pub(super) fn refined(&mut self, stage: Stage, value: Value) -> Elab<Value> {
        let value = self.resolved(value)?;
        if stage == self.context.refinements.stage() {
            return Ok(value);
        }
        let refinements = std::mem::take(&mut self.context.refinements);
        let mut images = Substitution::new(0, |it| refinements.image_since(stage, it));
        let result = self.ask(|cx| images.apply(cx, value));
        self.context.refinements = refinements;
        result
    }

    /// What the variable at `position` stands for and the type of that, if it has an image.
    pub(super) fn image_of(&mut self, position: Position) -> Elab<Option<(Value, Value)>> {
        let variable = self.context[position].value;
        let Some(image) = self.context.refinements.image(variable) else { return Ok(None) };
        let image = self.refined(self.context.refinements.stage_of(variable), image)?;
        Ok(Some((image, self.type_of(image)?)))
    }

    pub(super) fn bind_unusable(&mut self, names: &[Name<'a>]) {
        for name in names {
            self.bind(name.text, Binding::Unusable);
        }
    }

    // ElabVar
    pub(super) fn variable(&mut self, position: Position) -> Elab<Typed> {
        if let Some((image, ty)) = self.image_of(position)? {
            return Ok(Typed { term: self.quote(image)?, ty });
        }
        let (ty, index) =
            (self.context[position].ty().ok_or(Failed)?, self.context.index_of(position));
        Ok(Typed { term: self.terms().var(index), ty })
    }

    /// Binds the variables of `groups`, which all have types. The result is the highest level of
    /// those types, or `None` if one of them failed; the others are still checked and bound.
    pub(super) fn bind_telescope(&mut self, groups: &'a [Binders<'a>]) -> Option<u32> {
        let mut highest = Some(0);
        for group in groups {
            let level = self.bind_group(group);
            highest = highest.zip(level).map(|(highest, level)| highest.max(level));
        }
        highest
    }

    /// Binds the variables of `(x y : A)`. The result is the level of `A`, unless that failed.
    pub(super) fn bind_group(&mut self, group: &'a Binders<'a>) -> Option<u32> {
        if group.is_implicit {
            self.fail(group.names[0].span, ImplicitProblem::ImplicitArrow);
        }
        self.bind_parameters(group).filter(|_| !group.is_implicit)
    }

    /// The same where they may be implicit. A type that is left out is inferred, and counts as level 0.
    pub(super) fn bind_parameters(&mut self, group: &'a Binders<'a>) -> Option<u32> {
        self.is_novel |= group.is_implicit;
        let Ok(written) = group.ty.map(|ty| self.annotation(ty)).transpose() else {
            self.bind_unusable(group.names);
            return None;
        };
        for name in group.names {
            let what =
                || Unsolved::Variable { name: name.text.into(), is_implicit: group.is_implicit };
            let ty = match written {
                Some((ty, _)) => Ok(ty),
                None => self.fresh(Value::NONE, name.span, what()).map(|(_, ty)| ty),
            };
            self.bind(name.text, ty.map_or(Binding::Unusable, |ty| Binding::Bound { ty }));
        }
        Some(written.map_or(0, |(_, level)| level.0))
    }

    /// The type of the variable at `position`, scoped in those before it.
    pub(super) fn domain(&mut self, position: Position) -> Elab<TermId> {
        let Some(ty) = self.context[position].ty() else { return Ok(TermId::ERASED) };
        self.resolved(ty).and_then(|ty| self.quote_at(ty, position))
    }

    /// Those of the variables from `start` on.
    pub(super) fn telescope(&mut self, start: Position) -> Elab<SmallVec<[TermId; 4]>> {
        let mut domains = SmallVec::new();
        for position in start..self.context.len() {
            domains.push(self.domain(position)?);
        }
        Ok(domains)
    }

    /// `fun … => body`, over the variables from `start` on.
    pub(super) fn close_function(&mut self, start: Position, body: TermId) -> Elab<TermId> {
        self.close(start, body, |domain, body| Term::Lam { domain, body })
    }

    /// `… -> codomain`, over the variables from `start` on.
    pub(super) fn close_pi(&mut self, start: Position, codomain: TermId) -> Elab<TermId> {
        self.close(start, codomain, |domain, codomain| Term::Pi { domain, codomain })
    }

    fn close(
        &mut self,
        start: Position,
        body: TermId,
        binder: fn(TermId, TermId) -> Term,
    ) -> Elab<TermId> {
        (start..self.context.len()).rev().try_fold(body, |body, position| {
            let domain = self.domain(position)?;
            let term = self.intern(binder(domain, body));
            self.name_binder(term, body, self.context[position].name);
            Ok(term)
        })
    }
}
