//! The local variables: the paper's Γ. The machine's context is kept in step with it.

use std::ops::Index;

use geq_machine::{Term, TermId};
use rustc_hash::FxHashMap;

use super::{Elab, Elaborator, Failed, Typed};
use crate::syntax::{Binders, Name};

/// The name of a variable that no term of the source can mention.
pub(super) const ANONYMOUS: &str = "_";

/// A variable's position in the context, counted from the outermost. Unlike a de Bruijn index, it
/// stays the same under further binders.
pub(super) type Position = usize;

/// Most contexts are small, so this many of the outermost variables are searched and not hashed.
const SEARCHED: usize = 16;

/// What is known of a local variable. Its terms are scoped in the variables before it.
#[derive(Clone, Copy)]
pub(super) enum Binding {
    Bound {
        ty: TermId,
    },
    Let {
        ty: TermId,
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
    /// The variable of the same name that this one hides.
    shadowed: Option<Position>,
    /// How many it hides in all.
    namesakes: u32,
}

impl Local<'_> {
    pub fn ty(&self) -> Option<TermId> {
        match self.binding {
            Binding::Bound { ty } | Binding::Let { ty, .. } => Some(ty),
            Binding::Premature | Binding::Unusable => None,
        }
    }
}

#[derive(Default)]
pub(super) struct Context<'a> {
    locals: Vec<Local<'a>>,
    /// The innermost variable of each name, among those that are not [`SEARCHED`].
    visible: FxHashMap<&'a str, Position>,
}

impl<'a> Context<'a> {
    pub fn len(&self) -> usize {
        self.locals.len()
    }

    /// The innermost variable of this name, which is not the anonymous one.
    pub fn find(&self, name: &str) -> Option<Position> {
        let search = || self.locals.iter().take(SEARCHED).rposition(|local| local.name == name);
        self.visible.get(name).copied().or_else(search)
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

    /// Gives a variable its type after the fact.
    pub fn rebind(&mut self, position: Position, binding: Binding) {
        self.locals[position].binding = binding;
    }

    fn push(&mut self, name: &'a str, binding: Binding) {
        let position = self.len();
        let shadowed = if name == ANONYMOUS { None } else { self.find(name) };
        if position >= SEARCHED && name != ANONYMOUS {
            self.visible.insert(name, position);
        }
        let namesakes = shadowed.map_or(0, |hidden| self[hidden].namesakes + 1);
        self.locals.push(Local { name, binding, shadowed, namesakes });
    }

    fn truncate(&mut self, len: usize) {
        for &Local { name, shadowed, .. } in self.locals.iter().skip(len.max(SEARCHED)).rev() {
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
        let len = self.context.len();
        let result = inside(self);
        self.context.truncate(len);
        self.world.machine.truncate_context(self.outer_variables + len);
        result
    }

    pub(super) fn bind(&mut self, name: &'a str, binding: Binding) {
        self.context.push(name, binding);
        match binding {
            Binding::Let { value, .. } => self.world.machine.define(value),
            _ => self.world.machine.assume(),
        }
    }

    pub(super) fn bind_unusable(&mut self, names: &[Name<'a>]) {
        for name in names {
            self.bind(name.text, Binding::Unusable);
        }
    }

    // ElabVar
    pub(super) fn variable(&mut self, position: Position) -> Elab<Typed> {
        let (ty, index) =
            (self.context[position].ty().ok_or(Failed)?, self.context.index_of(position));
        let shifted = self.shift(ty, index + 1)?;
        self.carry_binder_names(ty, shifted);
        Ok(Typed { term: self.terms().var(index), ty: shifted })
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
        let Some(Ok((ty, level))) = group.ty.map(|ty| self.infer_type(ty)) else {
            self.bind_unusable(group.names);
            return None;
        };
        for (earlier, name) in (0..).zip(group.names) {
            let Ok(ty) = self.shift(ty, earlier) else {
                self.bind_unusable(&group.names[earlier as usize..]);
                return None;
            };
            self.bind(name.text, Binding::Bound { ty });
        }
        Some(level.0)
    }

    /// The types of the variables from `start` on.
    pub(super) fn telescope(&self, start: Position) -> Vec<TermId> {
        self.context.locals[start..].iter().filter_map(Local::ty).collect()
    }

    /// `fun … => body`, over the variables from `start` on.
    pub(super) fn close_function(&mut self, start: Position, body: TermId) -> TermId {
        self.close(start, body, |domain, body| Term::Lam { domain, body })
    }

    /// `… -> codomain`, over the variables from `start` on.
    pub(super) fn close_pi(&mut self, start: Position, codomain: TermId) -> TermId {
        self.close(start, codomain, |domain, codomain| Term::Pi { domain, codomain })
    }

    fn close(
        &mut self,
        start: Position,
        body: TermId,
        binder: fn(TermId, TermId) -> Term,
    ) -> TermId {
        (start..self.context.len()).rev().fold(body, |body, position| {
            let local = self.context[position];
            let term = self.intern(binder(local.ty().unwrap_or(TermId::ERASED), body));
            self.name_binder(term, body, local.name);
            term
        })
    }
}
