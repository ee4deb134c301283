//! Two types or terms that are not consistent, and the parts at which they clash.

use geq_machine::{Clash, Term, TermId};
use smol_str::SmolStr;

use super::describe::MOST_PARTS;
use super::{Elaborator, Failed};
use crate::report::Problem;
use crate::syntax::Span;

/// Parts that have no normal form take a while to give up on, so a file gets only this many tries.
const MAX_FRUITLESS_SEARCHES: usize = 3;

impl Elaborator<'_> {
    /// Reports that the types `found` and `expected` are not consistent.
    pub(super) fn mismatch(&mut self, expected: TermId, found: TermId, span: Span) -> Failed {
        let clash = self.clash(expected, found);
        let lacks_argument = matches!(
            [found, expected].map(|ty| self.node(ty)),
            [
                Term::Pi { .. },
                Term::Data { .. } | Term::Eq { .. } | Term::Universe(_) | Term::FloatType
            ]
        );
        let [expected, found] = self.show_apart([expected, found]);
        self.fail(span, Problem::Mismatch { expected, found, clash, lacks_argument })
    }

    /// Reports that a bare `refl` is to prove that these two are equal.
    pub(super) fn unequal(&mut self, left: TermId, right: TermId, span: Span) -> Failed {
        let clash = self.clash(left, right);
        self.fail(span, Problem::Unequal { sides: self.show_apart([left, right]), clash })
    }

    /// The innermost parts at which `a` and `b` are inconsistent, if anyone will read them.
    fn clash(&mut self, a: TermId, b: TermId) -> Option<[String; 2]> {
        if self.file.is_trial || self.file.fruitless_searches == MAX_FRUITLESS_SEARCHES {
            return None;
        }
        let clash = self.world.machine.clash(a, b);
        self.file.fruitless_searches += usize::from(clash.is_none());
        let (mut clash, mut beyond) = (clash?, Vec::new());
        self.scoped(|this| {
            // The machine knows no names, so the binders around the clash are entered here.
            let mut pair = [a, b];
            for _ in 0..MOST_PARTS {
                let Some(inner) = this.enter(pair, &clash, &mut beyond) else { break };
                (pair, clash) = inner;
            }
        });
        beyond.resize(beyond.len() + clash.binders as usize, None);
        Some(clash.sides.map(|side| self.show_normal_form(&side, &beyond)))
    }

    /// The parts of `pair` that have its `clash`, if that is under a binder. A variable that is
    /// bound around them is assumed, and added to `beyond`.
    fn enter(
        &mut self,
        pair: [TermId; 2],
        clash: &Clash,
        beyond: &mut Vec<Option<SmolStr>>,
    ) -> Option<([TermId; 2], Clash)> {
        let nodes @ ([Term::Pi { .. }, Term::Pi { .. }]
        | [Term::Lam { .. }, Term::Lam { .. }]
        | [Term::Data { .. }, Term::Data { .. }]
        | [Term::Eq { .. }, Term::Eq { .. }]) = pair.map(|term| self.node(term))
        else {
            return None;
        };
        let [left, right] = nodes.map(|node| self.parts(node));
        let mut parts = left.into_iter().zip(right).filter(|_| clash.binders > 0);
        parts.find_map(|((a, binders), (b, _))| {
            (0..binders).for_each(|_| self.world.machine.assume());
            let clash = self.world.machine.clash(a, b)?;
            let name = pair.iter().find_map(|&binder| self.scope.binder_name(binder));
            let name = name.filter(|name| self.context.find(name).is_none());
            beyond.extend((0..binders).map(|_| name.cloned()));
            Some(([a, b], clash))
        })
    }
}
