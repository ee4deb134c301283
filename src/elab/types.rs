//! The types and levels of core terms, read off their annotations. Nothing is checked here.

use geq_machine::{DataId, Index, Level, Stop, Term, TermId};

use super::context::{ANONYMOUS, Binding};
use super::{Elab, Elaborator};
use crate::syntax::with_stack;

impl Elaborator<'_> {
    /// The level of the universe that the type `ty` lives in.
    pub(super) fn level_of(&mut self, ty: TermId) -> Elab<Level> {
        let sort = self.type_of(ty)?;
        let sort = self.weak_head(sort)?;
        match self.node(sort) {
            Term::Universe(level) => Ok(level),
            _ => Err(self.stopped(Stop::IllTyped)),
        }
    }

    fn type_of(&mut self, term: TermId) -> Elab<TermId> {
        if let Some(&ty) = self.file.closed_types.get(&term) {
            return Ok(ty);
        }
        self.tick()?;
        let ty = with_stack(|| self.read_type(term))?;
        if self.terms().is_closed(term) {
            self.file.closed_types.insert(term, ty);
        }
        Ok(ty)
    }

    fn read_type(&mut self, term: TermId) -> Elab<TermId> {
        Ok(match self.node(term) {
            Term::Var(Index(index)) => self.variable(self.context.len() - 1 - index as usize)?.ty,
            Term::Global(id) => self.signature()[id].ty,
            Term::Universe(Level(level)) => self.universe(Level(level + 1)),
            Term::FloatType => self.universe(Level(0)),
            Term::Data { data, .. } => self.universe(self.signature()[data].level),
            Term::Eq { ty, .. } => self.type_of(ty)?,
            Term::Pi { domain, codomain } => {
                let level =
                    self.under(Binding::Bound { ty: domain }, |this| this.level_of(codomain))?;
                let level = level.max(self.level_of(domain)?);
                self.universe(level)
            }
            Term::Lam { domain, body } => {
                let codomain =
                    self.under(Binding::Bound { ty: domain }, |this| this.type_of(body))?;
                self.intern(Term::Pi { domain, codomain })
            }
            Term::Let { ty, value, body } => {
                let body = self.under(Binding::Let { ty, value }, |this| this.type_of(body))?;
                self.substitute(body, &[value])?
            }
            Term::App { function, argument } => {
                let ty = self.type_of(function)?;
                let ty = self.weak_head(ty)?;
                let Term::Pi { codomain, .. } = self.node(ty) else {
                    return Err(self.stopped(Stop::IllTyped));
                };
                self.substitute(codomain, &[argument])?
            }
            Term::Match { scrutinee, motive, .. } => self.substitute(motive, &[scrutinee])?,
            Term::J { equality, motive, .. } => {
                let Term::Eq { right, .. } = self.node(equality) else {
                    return Err(self.stopped(Stop::IllTyped));
                };
                self.substitute(motive, &[right])?
            }
            Term::Ctor { ty, .. }
            | Term::Refl { equality: ty, .. }
            | Term::Unknown { ty, .. }
            | Term::Err { ty, .. }
            | Term::Cast { to: ty, .. }
            | Term::Compose { ty, .. } => ty,
            Term::Numeral(_) => self.terms().data(DataId::NAT, &[]),
            Term::Prim { op, .. } if op.is_comparison() => self.terms().data(DataId::BOOL, &[]),
            Term::Prim { .. } | Term::Float(_) => self.intern(Term::FloatType),
            Term::Branch { .. } | Term::Erased => return Err(self.stopped(Stop::IllTyped)),
        })
    }

    fn under<T>(&mut self, binding: Binding, inside: impl FnOnce(&mut Self) -> T) -> T {
        self.scoped(|this| {
            this.bind(ANONYMOUS, binding);
            inside(this)
        })
    }
}
