//! Equality types, their proofs, `J`, and composition.

use geq_machine::{CtorId, DataId, Label, Level, Term, TermId};

use super::agenda::Purpose;
use super::cast::Head;
use super::context::Binding;
use super::{Elab, Elaborator, Failed, Typed};
use crate::report::{Culprit, Form, Gradual, Shape, Unsolved};
use crate::syntax::{Expr, ExprKind, J, Span};
use crate::value::{self, Value};

/// Two terms of one type.
#[derive(Clone, Copy)]
struct Sides {
    ty: Value,
    left: TermId,
    right: TermId,
}

impl<'a> Elaborator<'a> {
    // ElabEq
    pub(super) fn equality(
        &mut self,
        ty: Option<&'a Expr<'a>>,
        left: &'a Expr<'a>,
        right: &'a Expr<'a>,
    ) -> Elab<Typed> {
        let written = ty.map(|ty| self.annotation(ty)).transpose();
        let written = written.inspect_err(|_| self.salvage_all([left, right]))?;
        let sides = self.sides(left, right, written.map(|(ty, _)| ty))?;
        let level = match written {
            Some((_, level)) => level,
            None => self.level_of(sides.ty)?,
        };
        Ok(Typed { term: self.equate(sides)?, ty: self.values().universe(level) })
    }

    // CastComp
    pub(super) fn composition(
        &mut self,
        left: &'a Expr<'a>,
        right: &'a Expr<'a>,
        expected: Option<Value>,
    ) -> Elab<Typed> {
        let span = self.focus;
        self.file.output.gradual.push((span, Gradual::Composition));
        let Sides { ty, left, right } = self.sides(left, right, expected)?;
        let label = self.label(span, Culprit::Composition);
        let composition = Term::Compose { ty: self.quote(ty)?, left, right, label };
        Ok(Typed { term: self.intern(composition), ty })
    }

    /// Both terms at `ty`, or else at the type of the first that has one of its own.
    fn sides(&mut self, left: &'a Expr<'a>, right: &'a Expr<'a>, ty: Option<Value>) -> Elab<Sides> {
        if let Some(ty) = ty {
            return Ok(Sides { ty, left: self.check(left, ty)?, right: self.check(right, ty)? });
        }
        if let Some(Typed { term, ty }) =
            self.with_own_type(left).inspect_err(|_| self.salvage(right))?
        {
            return Ok(Sides { ty, left: term, right: self.check(right, ty)? });
        }
        if let Some(Typed { term, ty }) =
            self.with_own_type(right).inspect_err(|_| self.salvage(left))?
        {
            return Ok(Sides { ty, left: self.check(left, ty)?, right: term });
        }
        if is_bare_unknown(left) || is_bare_unknown(right) {
            let unknown = self.unknown_type(Level(0), Label::NONE);
            return self.sides(left, right, Some(unknown));
        }
        let span = left.span.to(right.span);
        self.may_infer(span, |_| Form::Operands)?;
        let (_, ty) = self.fresh(Value::NONE, span, Unsolved::TypeOf(Form::Operands))?;
        self.sides(left, right, Some(ty))
    }

    fn with_own_type(&mut self, expr: &'a Expr<'a>) -> Elab<Option<Typed>> {
        if is_bare_unknown(expr) { Ok(None) } else { self.try_infer(expr) }
    }

    fn equate(&mut self, Sides { ty, left, right }: Sides) -> Elab<TermId> {
        let ty = self.quote(ty)?;
        Ok(self.intern(Term::Eq { ty, left, right }))
    }

    /// The same as a value.
    fn equation(&mut self, Sides { ty, left, right }: Sides) -> Elab<Value> {
        let endpoints = [self.value_of(left)?, self.value_of(right)?];
        Ok(self.values().equality(ty, endpoints))
    }

    /// `refl t`, with a `t` that the program wrote. An audit takes a witness for an annotation, since
    /// most are inferred, so for an audit this is `let x := t in refl x`.
    pub(super) fn written_reflexivity(&mut self, endpoint: Typed) -> Elab<Typed> {
        let proof = self.reflexivity(endpoint)?;
        if !self.options.audit {
            return Ok(proof);
        }
        let (ty, witness) = (self.quote(endpoint.ty)?, self.terms().var(0));
        let inner = self.metered(|terms| terms.shift(ty, 1))?;
        let equality = self.intern(Term::Eq { ty: inner, left: witness, right: witness });
        let body = self.intern(Term::Refl { equality, witness });
        Ok(Typed { term: self.intern(Term::Let { ty, value: endpoint.term, body }), ..proof })
    }

    // ElabRefl
    pub(super) fn reflexivity(&mut self, Typed { term, ty }: Typed) -> Elab<Typed> {
        let sides = Sides { ty, left: term, right: term };
        let proof = Term::Refl { equality: self.equate(sides)?, witness: term };
        Ok(Typed { term: self.intern(proof), ty: self.equation(sides)? })
    }

    /// `true == false`.
    pub(super) fn empty_type(&mut self) -> Value {
        let ty = self.values().data(DataId::BOOL, &[]);
        let sides =
            [CtorId::TRUE, CtorId::FALSE].map(|ctor| self.values().construct(ctor, ty, &[]));
        self.values().equality(ty, sides)
    }

    /// A bare `refl` with no expected type.
    pub(super) fn infer_reflexivity(&mut self, span: Span) -> Elab<Typed> {
        self.may_infer(span, |_| Form::Refl)?;
        let (_, ty) = self.fresh(Value::NONE, span, Unsolved::TypeOf(Form::Refl))?;
        let (term, _) = self.fresh(ty, span, Unsolved::TypeOf(Form::Refl))?;
        self.reflexivity(Typed { term, ty })
    }

    pub(super) fn check_reflexivity(
        &mut self,
        whole: &'a Expr<'a>,
        endpoint: Option<&'a Expr<'a>>,
        expected: Value,
    ) -> Elab<Typed> {
        let head = self.head(expected)?;
        if let Head::Open = head {
            return self.infer(whole);
        }
        let equality = self.equality_type(head)?;
        let value::Form::Eq { ty, left, right } = self.values().form(equality) else {
            return self.misfit(whole, Form::Refl, expected);
        };
        let endpoint = match (endpoint, head) {
            (Some(endpoint), Head::Known(_)) => self.elaborate(endpoint, Some(ty))?,
            (Some(endpoint), _) => match self.try_infer(endpoint)? {
                Some(endpoint) => endpoint,
                None => self.elaborate(endpoint, Some(ty))?,
            },
            (None, Head::Unknown(..)) => {
                let term = self.quote(left)?;
                return self.reflexivity(Typed { term, ty });
            }
            // `a == a` is to `a == b` as `a` is to `b`, which is half as much to compare.
            (None, _) => {
                let relation = self.relate([left, right], Purpose::Sides, whole.span)?;
                let term = self.quote(left)?;
                let proof = self.reflexivity(Typed { term, ty })?;
                let term = self.cast_if(relation, proof, expected, whole.span)?;
                return Ok(Typed { term, ty: expected });
            }
        };
        self.written_reflexivity(endpoint)
    }

    // ElabJ
    pub(super) fn transport(&mut self, transport: &'a J<'a>) -> Elab<Typed> {
        let &J { variable, motive, base, .. } = transport;
        let evidence = self.evidence(transport);
        let motive = self.scoped(|this| {
            let binding =
                evidence.map_or(Binding::Unusable, |(Sides { ty, .. }, _)| Binding::Bound { ty });
            this.bind(variable.text, binding);
            this.infer_type(motive)
        });
        let (Ok((sides, proof)), Ok((motive, _))) = (evidence, motive) else {
            self.salvage(base);
            return Err(Failed);
        };
        let family = self.family(motive)?;
        let from = self.instantiate(family, sides.left)?;
        let ty = self.instantiate(family, sides.right)?;
        let (equality, base) = (self.equate(sides)?, self.check(base, from)?);
        Ok(Typed { term: self.intern(Term::J { equality, motive, base, proof }), ty })
    }

    /// The endpoints of a `J`, and its proof that they are equal.
    fn evidence(&mut self, &J { left, right, proof, .. }: &'a J<'a>) -> Elab<(Sides, TermId)> {
        let own = self.own_equality(proof).inspect_err(|_| self.salvage_all([left, right]))?;
        let Some((found, ty)) = own else {
            let sides = self.sides(left, right, None).inspect_err(|_| self.salvage(proof))?;
            let equality = self.equation(sides)?;
            return Ok((sides, self.check(proof, equality)?));
        };
        let sides = self.sides(left, right, Some(ty))?;
        let equality = self.equation(sides)?;
        Ok((sides, self.coerce(found, equality, proof.span)?))
    }

    /// Constrained synthesis of a proof, with the type of its endpoints, if it has a type at all.
    fn own_equality(&mut self, proof: &'a Expr<'a>) -> Elab<Option<(Typed, Value)>> {
        let Some(found) = self.with_own_type(proof)? else { return Ok(None) };
        let head = self.head_now(found.ty)?;
        let equality = self.equality_type(head)?;
        let value::Form::Eq { ty, .. } = self.values().form(equality) else {
            return Err(self.wrong_shape(Shape::Equality, found.ty, proof.span));
        };
        let term = self.constrain(found, head, equality, proof.span)?;
        Ok(Some((Typed { term, ty: equality }, ty)))
    }
}

fn is_bare_unknown(expr: &Expr<'_>) -> bool {
    matches!(expr.kind, ExprKind::Unknown(None))
}
