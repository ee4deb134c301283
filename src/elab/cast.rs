//! Where casts come from: consistency, and constrained synthesis through the germs.

use geq_machine::{Consistency, DataId, Level, Term, TermId};

use super::{Elab, Elaborator, Failed, Typed};
use crate::report::{Culprit, Problem, Shape};
use crate::syntax::{Expr, ExprKind, Span};

/// A type in weak-head form, seen as `(x : domain) -> codomain`.
#[derive(Clone, Copy)]
pub(super) struct FunctionType {
    pub ty: TermId,
    pub domain: TermId,
    pub codomain: TermId,
}

/// A type in weak-head form, seen as a data type at its parameters.
#[derive(Clone)]
pub(super) struct DataType {
    pub ty: TermId,
    pub data: DataId,
    pub params: Vec<TermId>,
}

/// A type in weak-head form, as far as its head goes.
#[derive(Clone, Copy)]
pub(super) enum Head {
    /// The unknown type of this level.
    Unknown(Level),
    /// Any other type, neutrals and errors among them.
    Known(TermId),
}

impl<'a> Elaborator<'a> {
    // ElabCst
    pub(super) fn coerce(&mut self, found: Typed, expected: TermId, span: Span) -> Elab<TermId> {
        let relation = self.consistency(found.ty, expected)?;
        self.cast_if(relation, found, expected, span)
    }

    /// `found` at the type `expected`, to which its own type has this `relation`.
    pub(super) fn cast_if(
        &mut self,
        relation: Consistency,
        found: Typed,
        expected: TermId,
        span: Span,
    ) -> Elab<TermId> {
        match relation {
            Consistency::Convertible => Ok(found.term),
            Consistency::Consistent => Ok(self.cast(found, expected, span).term),
            Consistency::Inconsistent => Err(self.mismatch(expected, found.ty, span)),
        }
    }

    pub(super) fn cast(&mut self, found: Typed, to: TermId, span: Span) -> Typed {
        let label = self.label(span, Culprit::Cast);
        Typed {
            term: self.intern(Term::Cast { from: found.ty, to, term: found.term, label }),
            ty: to,
        }
    }

    pub(super) fn consistency(&mut self, a: TermId, b: TermId) -> Elab<Consistency> {
        if a == b {
            return Ok(Consistency::Convertible);
        }
        if let (Some(Head::Unknown(_)), Some(Head::Known(_)))
        | (Some(Head::Known(_)), Some(Head::Unknown(_))) = (self.evident(a), self.evident(b))
        {
            return Ok(Consistency::Consistent);
        }
        self.world.machine.consistency(a, b).map_err(|stop| self.stopped(stop))
    }

    pub(super) fn weak_head(&mut self, term: TermId) -> Elab<TermId> {
        if self.evident(term).is_some() {
            return Ok(term);
        }
        self.tick()?;
        self.world.machine.weak_head(term).map_err(|stop| self.stopped(stop))
    }

    /// The head of the type `ty`.
    pub(super) fn head(&mut self, ty: TermId) -> Elab<Head> {
        let ty = self.weak_head(ty)?;
        if let Term::Unknown { ty: universe, .. } = self.node(ty) {
            let universe = self.weak_head(universe)?;
            if let Term::Universe(level) = self.node(universe) {
                return Ok(Head::Unknown(level));
            }
        }
        Ok(Head::Known(ty))
    }

    /// The head of `ty`, if it can be seen without the machine.
    fn evident(&self, ty: TermId) -> Option<Head> {
        match self.node(ty) {
            Term::Universe(_)
            | Term::Pi { .. }
            | Term::Data { .. }
            | Term::Eq { .. }
            | Term::FloatType => Some(Head::Known(ty)),
            Term::Unknown { ty, .. } => match self.node(ty) {
                Term::Universe(level) => Some(Head::Unknown(level)),
                _ => None,
            },
            _ => None,
        }
    }

    /// The function type that has this head, or the germ `? -> ?` for an unknown type.
    // ElabConstrSynthFun
    pub(super) fn function_type(&mut self, head: Head) -> Option<FunctionType> {
        let ty = match head {
            Head::Known(ty) => ty,
            Head::Unknown(level) => {
                let unknown = self.terms().unknown_type(level);
                self.intern(Term::Pi { domain: unknown, codomain: unknown })
            }
        };
        let Term::Pi { domain, codomain } = self.node(ty) else { return None };
        Some(FunctionType { ty, domain, codomain })
    }

    /// The equality type that has this head, or the germ `? ==[?] ?` for an unknown type.
    pub(super) fn equality_type(&mut self, head: Head) -> Option<TermId> {
        match head {
            Head::Known(ty) => matches!(self.node(ty), Term::Eq { .. }).then_some(ty),
            Head::Unknown(level) => {
                let ty = self.terms().unknown_type(level);
                let endpoint = self.terms().unknown(ty);
                Some(self.intern(Term::Eq { ty, left: endpoint, right: endpoint }))
            }
        }
    }

    /// The data type that has this head, or for an unknown type the germ of `presumed`.
    // ElabConstrSynthInd
    pub(super) fn data_type(
        &mut self,
        head: Head,
        presumed: Option<DataId>,
    ) -> Elab<Option<DataType>> {
        Ok(match (head, presumed) {
            (Head::Known(ty), _) => {
                let Term::Data { data, params } = self.node(ty) else { return Ok(None) };
                Some(DataType { ty, data, params: self.terms()[params].to_vec() })
            }
            (Head::Unknown(_), Some(data)) => {
                let mut params = Vec::new();
                for param in self.signature()[data].params.clone() {
                    let ty = self.substitute(param, &params)?;
                    params.push(self.terms().unknown(ty));
                }
                Some(self.data_at(data, params))
            }
            (Head::Unknown(_), None) => None,
        })
    }

    pub(super) fn data_at(&mut self, data: DataId, params: Vec<TermId>) -> DataType {
        DataType { ty: self.terms().data(data, &params), data, params }
    }

    /// `found`, whose type has this `head`, at the type `view` that was made from that head.
    // ElabUnkFun, ElabUnkInd
    pub(super) fn constrain(
        &mut self,
        found: Typed,
        head: Head,
        view: TermId,
        span: Span,
    ) -> TermId {
        match head {
            Head::Known(_) => found.term,
            Head::Unknown(_) => self.cast(found, view, span).term,
        }
    }

    /// Constrained synthesis of a type, and the level of its universe.
    pub(super) fn infer_type(&mut self, expr: &'a Expr<'a>) -> Elab<(TermId, Level)> {
        if let ExprKind::Unknown(None) = expr.kind {
            let universe = self.universe(Level(0));
            return Ok((self.unknown(universe, expr.span).term, Level(0)));
        }
        let found = self.infer(expr)?;
        match self.focused(expr.span, |this| this.head(found.ty))? {
            // ElabConstrSynthType
            Head::Known(sort) => {
                if let Term::Universe(level) = self.node(sort) {
                    return Ok((found.term, level));
                }
            }
            // ElabUnkUniv
            Head::Unknown(Level(above @ 1..)) => {
                let universe = self.universe(Level(above - 1));
                return Ok((self.cast(found, universe, expr.span).term, Level(above - 1)));
            }
            Head::Unknown(Level(0)) => {}
        }
        Err(self.wrong_shape(Shape::Universe, found.ty, expr.span))
    }

    pub(super) fn wrong_shape(&mut self, shape: Shape, ty: TermId, span: Span) -> Failed {
        let found = self.show(ty);
        self.fail(span, Problem::WrongShape { shape, found })
    }
}
