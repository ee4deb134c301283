//! The motive of a match that does not write one.

use std::collections::BTreeSet;
use std::ops::Range;

use geq_machine::{Index, Term, TermId};
use rustc_hash::FxHashMap;

use super::context::{ANONYMOUS, Binding, Position};
use super::{Elab, Elaborator, Typed};
use crate::report::Problem;
use crate::syntax::{Expr, ExprKind, Span, with_stack};

impl Elaborator<'_> {
    /// The motive, under one binder, of a match on `scrutinee` that is checked against `expected`.
    pub(super) fn motive(
        &mut self,
        expected: TermId,
        written: &Expr<'_>,
        scrutinee: TermId,
    ) -> Elab<TermId> {
        if matches!(written.kind, ExprKind::Name { .. })
            && !self.terms().is_closed(expected)
            && let Some(abstracted) = self.abstract_scrutinee(expected, scrutinee, written.span)?
        {
            return Ok(abstracted);
        }
        self.shift(expected, 1)
    }

    /// `expected` with the scrutinee abstracted, if that is a bound variable and it can be.
    fn abstract_scrutinee(
        &mut self,
        expected: TermId,
        scrutinee: TermId,
        span: Span,
    ) -> Elab<Option<TermId>> {
        let (variable, downcast) = match self.node(scrutinee) {
            Term::Cast { from, to, term, .. } => (term, Some([from, to])),
            _ => (scrutinee, None),
        };
        let Some(variable) = self.bound_variable(variable) else { return Ok(None) };
        let Some(later) = self.variables_after(variable, expected)? else { return Ok(None) };
        let mut image = self.terms().var(0);
        if let Some([unknown, data]) = downcast {
            let (unknown, data) = (self.shift(unknown, 1)?, self.shift(data, 1)?);
            image = self.cast(Typed { term: image, ty: data }, unknown, span).term;
        }
        // `let` is transparent, so one that depends on the scrutinee stands for its new value.
        let mut images = FxHashMap::default();
        images.insert(variable, image);
        for position in later {
            let local = self.context[position];
            let mut depends =
                |term| Ok(self.mentioned(term, position)?.any(|it| images.contains_key(&it)));
            match local.binding {
                Binding::Let { ty, value } if depends(value)? || depends(ty)? => {
                    let image = self.replace(value, position, &images)?;
                    images.insert(position, image);
                }
                Binding::Bound { ty } if depends(ty)? => return Ok(None),
                _ => {}
            }
        }
        self.replace(expected, self.context.len(), &images).map(Some)
    }

    /// The bound variable that `term` is, seen through any `let`s that only rename it.
    fn bound_variable(&self, mut term: TermId) -> Option<Position> {
        let mut position = self.context.len();
        loop {
            let Term::Var(Index(index)) = self.node(term) else { return None };
            position -= index as usize + 1;
            match self.context[position].binding {
                Binding::Let { value, .. } => term = value,
                _ => return Some(position),
            }
        }
    }

    /// The variables after `variable` that `ty` mentions, or that their types and `let`s do in turn.
    /// It is `None` if none of those mentions `variable`.
    fn variables_after(
        &mut self,
        variable: Position,
        ty: TermId,
    ) -> Elab<Option<BTreeSet<Position>>> {
        let mut found = BTreeSet::new();
        let mut pending = vec![(ty, self.context.len())];
        while let Some((term, len)) = pending.pop() {
            for position in self.mentioned(term, len)?.filter(|&position| position >= variable) {
                if !found.insert(position) || position == variable {
                    continue;
                }
                match self.context[position].binding {
                    Binding::Let { ty, value } => {
                        pending.extend([(ty, position), (value, position)])
                    }
                    Binding::Bound { ty } => pending.push((ty, position)),
                    Binding::Premature | Binding::Unusable => {}
                }
            }
        }
        Ok(found.remove(&variable).then_some(found))
    }

    /// The variables of `term`, which is scoped in the first `len` of the context.
    fn mentioned(
        &mut self,
        term: TermId,
        len: usize,
    ) -> Elab<impl Iterator<Item = Position> + use<>> {
        self.tick()?;
        let free = self.free_variables(term)?;
        Ok((0..free.len()).map(move |nth| len - 1 - free[nth].0 as usize))
    }

    /// `term`, which is scoped in the first `len` variables, moved under all of the context and the
    /// motive's binder, with these `images` in the place of their variables.
    fn replace(
        &mut self,
        term: TermId,
        len: usize,
        images: &FxHashMap<Position, TermId>,
    ) -> Elab<TermId> {
        let distance = (self.context.len() - len) as u32 + 1;
        self.metered(|terms| {
            terms.substitute(term, |terms, Index(index)| {
                let image = images.get(&(len - 1 - index as usize)).copied();
                Ok(image.unwrap_or_else(|| terms.var(index + distance)))
            })
        })
    }

    /// The type `ty` of the branch at `span`, as seen from outside that branch's `count` variables.
    pub(super) fn strengthen(&mut self, ty: TermId, count: u32, span: Span) -> Elab<TermId> {
        let Some(reduced) = self.reduce_away(ty, 0..count)? else {
            let ty = self.show(ty);
            return Err(self.fail(span, Problem::EscapingField { ty }));
        };
        self.metered(|terms| {
            terms.substitute(reduced, |terms, Index(index)| Ok(terms.var(index - count)))
        })
    }

    /// `term`, reduced just where it mentions these `variables`, if that gets rid of them.
    fn reduce_away(&mut self, term: TermId, variables: Range<u32>) -> Elab<Option<TermId>> {
        let mentions = |this: &mut Self, term| {
            Ok(this.free_variables(term)?.iter().any(|index| variables.contains(&index.0)))
        };
        if !mentions(self, term)? {
            return Ok(Some(term));
        }
        self.tick()?;
        let term = self.weak_head(term)?;
        let node = self.node(term);
        if matches!(node, Term::Var(_) | Term::Match { .. }) {
            return Ok((!mentions(self, term)?).then_some(term));
        }
        let mut parts = Vec::new();
        for (child, binders) in self.parts(node) {
            let part = self.scoped(|this| {
                (0..binders).for_each(|_| this.bind(ANONYMOUS, Binding::Unusable));
                with_stack(|| {
                    this.reduce_away(child, variables.start + binders..variables.end + binders)
                })
            });
            let Some(part) = part? else { return Ok(None) };
            parts.push(part);
        }
        Ok(Some(self.terms().with_children(node, &parts)))
    }
}
