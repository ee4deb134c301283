//! Terms as text in the user's own names, for problems and holes.

use std::borrow::Cow;

use geq_machine::{Clash, Index, Term, TermId};
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::context::{ANONYMOUS, Position};
use super::{Elaborator, Failed};
use crate::print::Names;
use crate::report::{Hole, Problem};
use crate::syntax::Span;

/// How far a type is followed for the sake of the names of its variables.
const MOST_PARTS: usize = 64;

/// The names for a term that is scoped in the first `len` variables.
struct Variables<'e, 'a> {
    elaborator: &'e Elaborator<'a>,
    len: usize,
    /// The names of the variables beyond the context, as far as they are known.
    beyond: &'e [Option<SmolStr>],
    /// Whether the term is in the program's own arena, and not in that of a normal form.
    is_in_program: bool,
}

impl Names for Variables<'_, '_> {
    fn variable(&self, Index(index): Index) -> Cow<'_, str> {
        let position = self.len.saturating_sub(index as usize + 1);
        let name = match position.checked_sub(self.elaborator.context.len()) {
            None => self.elaborator.name_at(position),
            Some(inner) => self.beyond.get(inner).and_then(Option::as_deref).map(Cow::from),
        };
        name.unwrap_or_else(|| format!("_{position}").into())
    }

    fn has(&self, name: &str) -> bool {
        self.elaborator.context.find(name).is_some()
            || self.elaborator.declaring.is_some_and(|declaring| declaring.name == name)
    }

    fn binder(&self, binder: TermId) -> Option<&str> {
        self.elaborator.scope.binder_name(binder).filter(|_| self.is_in_program).map(AsRef::as_ref)
    }
}

impl<'a> Elaborator<'a> {
    /// `term`, which is scoped in the context.
    pub(super) fn show(&self, term: TermId) -> String {
        self.show_in(term, self.context.len())
    }

    /// `term`, which is scoped in the first `len` variables.
    fn show_in(&self, term: TermId, len: usize) -> String {
        let names = Variables { elaborator: self, len, beyond: &[], is_in_program: true };
        self.world.printer().readable(&self.world.machine.program().terms, term, &names)
    }

    /// The name of a variable, if it has one. It is `x#1` if one later `x` hides it, and so on.
    fn name_at(&self, position: Position) -> Option<Cow<'_, str>> {
        match (self.declaring, self.context[position].name, self.context.times_hidden(position)) {
            (Some(declaring), ..) if declaring.is_variable(position) => Some(declaring.name.into()),
            (_, ANONYMOUS, _) => None,
            (_, name, 0) => Some(name.into()),
            (_, name, times) => Some(format!("{name}#{times}").into()),
        }
    }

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
        let mut shown = [expected, found].map(|ty| self.show(ty));
        // Casts are not shown, and one that fails may be all that tells the two apart.
        if shown[0] == shown[1] {
            shown = [expected, found].map(|ty| {
                let reduced = self.world.machine.weak_head(ty);
                self.show(reduced.unwrap_or(ty))
            });
        }
        let [expected, found] = shown;
        self.fail(span, Problem::Mismatch { expected, found, clash, lacks_argument })
    }

    /// Reports that a bare `refl` is to prove that these two are equal.
    pub(super) fn unequal(&mut self, left: TermId, right: TermId, span: Span) -> Failed {
        let clash = self.clash(left, right);
        self.fail(span, Problem::Unequal { sides: [self.show(left), self.show(right)], clash })
    }

    /// The innermost parts at which `a` and `b` are inconsistent.
    fn clash(&mut self, a: TermId, b: TermId) -> Option<[String; 2]> {
        let (mut clash, mut beyond) = (self.world.machine.clash(a, b)?, Vec::new());
        self.scoped(|this| {
            // The machine knows no names, so the binders around the clash are entered here.
            let mut pair = [a, b];
            for _ in 0..MOST_PARTS {
                let Some(inner) = this.enter(pair, &clash, &mut beyond) else { break };
                (pair, clash) = inner;
            }
        });
        let len = self.context.len() + beyond.len() + clash.binders as usize;
        let names = Variables { elaborator: self, len, beyond: &beyond, is_in_program: false };
        Some(clash.sides.map(|side| self.world.printer().readable(&side.terms, side.root, &names)))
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

    /// Lists the `?` at `span`, if there is room in the output.
    pub(super) fn describe_hole(&mut self, goal: TermId, span: Span) {
        let variables = (0..self.context.len()).filter_map(|position| {
            let local = &self.context[position];
            let ty = local.ty().filter(|_| local.name != ANONYMOUS)?;
            Some((self.name_at(position)?.into(), self.show_in(ty, position)))
        });
        let hole = Hole::new(&self.place(span), self.show(goal), variables.collect());
        self.file.hole_bytes += hole.bytes();
        if self.options.limits.max_output.is_some_and(|limit| self.file.hole_bytes > limit) {
            self.file.is_cut_short = true;
            self.fail(span, Problem::CutShort(self.options.limits.explain_listing()));
        } else {
            self.file.output.holes.push(hole);
        }
    }

    /// Remembers what the source calls the variable that `binder` binds in `body`.
    pub(super) fn name_binder(&mut self, binder: TermId, body: TermId, name: &str) {
        if name != ANONYMOUS && !self.terms().is_closed(body) {
            self.scope.own.binder_names.insert(binder, name.into());
        }
    }

    /// Gives the type `new`, which substitution made of `old`, the names of the variables that it
    /// binds, as far as they could be shown.
    pub(super) fn carry_binder_names(&mut self, old: TermId, new: TermId) {
        let mut pending = SmallVec::<[_; 8]>::from_slice(&[(old, new)]);
        for _ in 0..MOST_PARTS {
            let Some((old, new)) = pending.pop() else { return };
            match (self.node(old), self.node(new)) {
                _ if old == new => {}
                (Term::Data { params: a, .. }, Term::Data { params: b, .. }) => {
                    let terms = &self.world.machine.program().terms;
                    pending.extend(terms[a].iter().copied().zip(terms[b].iter().copied()));
                }
                (Term::Pi { domain: a, codomain: b }, Term::Pi { domain: c, codomain: d })
                | (Term::Lam { domain: a, body: b }, Term::Lam { domain: c, body: d }) => {
                    pending.extend([(b, d), (a, c)]);
                    if let Some(name) = self.scope.binder_name(old).cloned() {
                        self.scope.own.binder_names.insert(new, name);
                    }
                }
                _ => {}
            }
        }
    }
}
