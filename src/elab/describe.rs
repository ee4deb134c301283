//! Terms as text in the user's own names, for problems and holes.

use std::borrow::Cow;

use geq_machine::{Term, TermId, Terms};

use super::context::{ANONYMOUS, Position};
use super::{Elaborator, Failed};
use crate::report::{Hole, Problem};
use crate::syntax::Span;

impl Elaborator<'_> {
    /// `term`, which is scoped in the context.
    pub(super) fn show(&self, term: TermId) -> String {
        self.show_in(&self.world.machine.program().terms, term, self.context.len(), 0)
    }

    /// `term`, which is scoped in the first `len` variables and then under `binders` more.
    fn show_in(&self, terms: &Terms, term: TermId, len: usize, binders: u32) -> String {
        let reach = terms.scope(term).saturating_sub(binders) as usize;
        let names: Vec<_> = (len.saturating_sub(reach)..len).map(|it| self.name_at(it)).collect();
        let inner = (0..binders).map(|_| ANONYMOUS);
        let names: Vec<_> = names.iter().map(AsRef::as_ref).chain(inner).collect();
        let is_own_arena = std::ptr::eq(terms, &self.world.machine.program().terms);
        let hint =
            |binder| self.scope.binder_name(binder).filter(|_| is_own_arena).map(AsRef::as_ref);
        self.world.printer().readable_with_hints(terms, term, &names, &hint)
    }

    /// The name of a variable. It is `x#1` if one later `x` hides it, and so on.
    fn name_at(&self, position: Position) -> Cow<'_, str> {
        let name = self.context[position].name;
        match (self.declaring, self.context.times_hidden(position)) {
            (Some(declaring), _) if declaring.is_variable(position) => declaring.name.into(),
            (_, 0) => name.into(),
            (_, times) => format!("{name}#{times}").into(),
        }
    }

    /// Reports that the types `found` and `expected` are not consistent.
    pub(super) fn mismatch(&mut self, expected: TermId, found: TermId, span: Span) -> Failed {
        let clash = self.clash(expected, found);
        self.fail(
            span,
            Problem::Mismatch { expected: self.show(expected), found: self.show(found), clash },
        )
    }

    /// Reports that a bare `refl` is to prove that these two are equal.
    pub(super) fn unequal(&mut self, left: TermId, right: TermId, span: Span) -> Failed {
        let clash = self.clash(left, right);
        self.fail(span, Problem::Unequal { sides: [self.show(left), self.show(right)], clash })
    }

    fn clash(&mut self, a: TermId, b: TermId) -> Option<[String; 2]> {
        let clash = self.world.machine.clash(a, b)?;
        let len = self.context.len();
        Some(
            clash
                .sides
                .each_ref()
                .map(|side| self.show_in(&side.terms, side.root, len, clash.binders)),
        )
    }

    pub(super) fn describe_hole(&mut self, goal: TermId, span: Span) {
        let terms = &self.world.machine.program().terms;
        let variables = (0..self.context.len()).filter_map(|position| {
            let local = &self.context[position];
            let ty = local.ty().filter(|_| local.name != ANONYMOUS)?;
            Some((self.name_at(position).into(), self.show_in(terms, ty, position, 0)))
        });
        let hole = Hole::new(&self.place(span), self.show(goal), variables.collect());
        self.file.output.holes.push(hole);
    }

    /// Remembers what the source calls the variable that `binder` binds in `body`.
    pub(super) fn name_binder(&mut self, binder: TermId, body: TermId, name: &str) {
        if name != ANONYMOUS && !self.terms().is_closed(body) {
            self.scope.own.binder_names.insert(binder, name.into());
        }
    }

    /// Gives the function type `new`, which substitution made of `old`, the names of its variables.
    pub(super) fn carry_binder_names(&mut self, mut old: TermId, mut new: TermId) {
        while old != new
            && let Term::Pi { codomain: old_codomain, .. } = self.node(old)
            && let Term::Pi { codomain: new_codomain, .. } = self.node(new)
        {
            if let Some(name) = self.scope.binder_name(old).cloned() {
                self.scope.own.binder_names.insert(new, name);
            }
            (old, new) = (old_codomain, new_codomain);
        }
    }
}
