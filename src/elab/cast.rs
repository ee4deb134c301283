//! Where casts come from: consistency, and constrained synthesis through the germs.

use geq_machine::{DataId, Label, Level, Term, TermId};
use smallvec::SmallVec;

use super::agenda::Purpose;
use super::constraint::Relation;
use super::{Elab, Elaborator, Failed, Typed};
use crate::report::{Culprit, Problem, Shape, Unsolved};
use crate::syntax::{Expr, ExprKind, Span};
use crate::value::{self, Env, Family, Form, PATCH, Parts, Role, Value};

/// A type in weak-head form, seen as `(x : domain) -> codomain`.
#[derive(Clone, Copy)]
pub(super) struct FunctionType {
    pub ty: Value,
    pub domain: Value,
    pub codomain: Family,
}

/// A type in weak-head form, seen as a data type at its parameters.
#[derive(Clone)]
pub(super) struct DataType {
    pub ty: Value,
    pub data: DataId,
    pub params: Parts,
}

/// A type in weak-head form, as far as its head goes.
#[derive(Clone, Copy)]
pub(super) enum Head {
    /// The unknown type of this level. Its label is [`PATCH`] if it stands for a type that failed,
    /// and so is that of each `?` in its germs. An approximation has this head too, so a cast must
    /// name the type itself.
    Unknown(Level, Label),
    /// Any other type, neutrals and errors among them.
    Known(Value),
    /// It waits for a metavariable.
    Open,
}

impl<'a> Elaborator<'a> {
    // ElabCst
    pub(super) fn coerce(&mut self, found: Typed, expected: Value, span: Span) -> Elab<TermId> {
        let relation = self.relate([expected, found.ty], Purpose::Type, span)?;
        self.cast_if(relation, found, expected, span)
    }

    /// `found` at the type `expected`, to which its own type has this `relation`.
    pub(super) fn cast_if(
        &mut self,
        relation: Relation,
        found: Typed,
        expected: Value,
        span: Span,
    ) -> Elab<TermId> {
        if relation == Relation::Convertible {
            return Ok(found.term);
        }
        let types = [self.quote(found.ty)?, self.quote(expected)?];
        Ok(self.cast_between(relation, types, found.term, span))
    }

    pub(super) fn cast(&mut self, found: Typed, to: Value, span: Span) -> Elab<TermId> {
        self.cast_if(Relation::Consistent, found, to, span)
    }

    /// A cast between two types that have this `relation`, and are not known to be convertible.
    pub(super) fn cast_between(
        &mut self,
        relation: Relation,
        [from, to]: [TermId; 2],
        term: TermId,
        span: Span,
    ) -> TermId {
        let label = match relation {
            Relation::Pending(label) => label,
            _ => self.label(span, Culprit::Cast),
        };
        if self.has_only_indices([from, to]) {
            self.world.set_culprit(value::settled(label), Culprit::Index);
        }
        self.intern(Term::Cast { from, to, term, label })
    }

    /// Whether the outermost parts of these `types` have an indexed family, and no equality.
    fn has_only_indices(&self, types: [TermId; 2]) -> bool {
        const MOST_NODES: usize = 32;
        let (terms, indices) =
            (&self.world.machine.program().terms, &self.world.notation().indices);
        let (mut pending, mut found) = (SmallVec::<[TermId; 8]>::from_slice(&types), false);
        for _ in (0..MOST_NODES).take_while(|_| !indices.is_empty()) {
            match pending.pop().map(|it| terms[it]) {
                None => break,
                Some(Term::Eq { .. }) => return false,
                Some(Term::Data { data, .. }) if indices.contains_key(&data) => found = true,
                Some(node) => terms.for_each_child(node, |part, _| pending.push(part)),
            }
        }
        found
    }

    /// The head of the type `ty`.
    pub(super) fn head(&mut self, ty: Value) -> Elab<Head> {
        if let Some(head) = self.evident(ty) {
            return Ok(head);
        }
        let Some(form) = self.ask(|cx| value::settled_head(cx, ty))? else { return Ok(Head::Open) };
        let sort = match self.file.values.form(form) {
            Form::Unknown { ty: sort, .. } => Some(sort),
            Form::Other if self.is_approximation(form)? => Some(self.type_of(ty)?),
            Form::Other => None,
            _ => return Ok(Head::Known(form)),
        };
        let level = match sort {
            Some(sort) => {
                let sort = self.ask(|cx| value::settled_head(cx, sort))?;
                let Some(Form::Universe(level)) = sort.map(|it| self.file.values.form(it)) else {
                    return Ok(Head::Known(form));
                };
                Some(level)
            }
            None => None,
        };
        Ok(match (level, self.rests_on_patch(form)?) {
            (_, true) => Head::Unknown(level.unwrap_or(Level(0)), PATCH),
            (Some(level), _) => Head::Unknown(level, Label::NONE),
            (None, _) => Head::Known(form),
        })
    }

    /// The head of `ty`, if it can be seen without reducing anything.
    #[inline]
    pub(super) fn evident(&self, ty: Value) -> Option<Head> {
        let values = &self.file.values;
        match values.form(ty) {
            Form::Unknown { ty, label } => match values.form(ty) {
                Form::Universe(level) if label == PATCH => Some(Head::Unknown(level, PATCH)),
                Form::Universe(level) => Some(Head::Unknown(level, Label::NONE)),
                _ => None,
            },
            Form::Other => None,
            _ => Some(Head::Known(ty)),
        }
    }

    pub(super) fn unknown_type(&mut self, level: Level, label: Label) -> Value {
        let universe = self.values().universe(level);
        self.values().unknown(universe, label)
    }

    /// A metavariable for a part of a type whose head is open.
    fn part(&mut self, ty: Value) -> Elab<Value> {
        // A family, as that of a pair is, need not depend on its variable.
        let is_family = matches!(self.file.values.form(ty), Form::Pi { .. });
        let role = if is_family { Role::Raised { arity: 1 } } else { Role::Inferred };
        let meta = self.add_meta(ty, role, (self.focus, Unsolved::Part))?;
        Ok(self.file.values.metas[meta].value)
    }

    /// The function type that has this head, or the germ `? -> ?` for an unknown type. An open head
    /// gets new metavariables for its parts, here and below.
    // ElabConstrSynthFun
    pub(super) fn function_type(&mut self, head: Head) -> Elab<Option<FunctionType>> {
        let ty = match head {
            Head::Known(ty) => ty,
            Head::Unknown(level, label) => {
                let unknown = self.unknown_type(level, label);
                self.values().pi(unknown, Family::constant(unknown))
            }
            Head::Open => {
                let (domain, codomain) = (self.part(Value::NONE)?, self.part(Value::NONE)?);
                self.values().pi(domain, Family::constant(codomain))
            }
        };
        let Form::Pi { domain, codomain } = self.values().form(ty) else { return Ok(None) };
        Ok(Some(FunctionType { ty, domain, codomain }))
    }

    /// The equality type that has this head, or the germ `? ==[?] ?` for an unknown type.
    pub(super) fn equality_type(&mut self, head: Head) -> Elab<Value> {
        Ok(match head {
            Head::Known(ty) => ty,
            Head::Unknown(level, label) => {
                let ty = self.unknown_type(level, label);
                let endpoint = self.values().unknown(ty, label);
                self.values().equality(ty, [endpoint; 2])
            }
            Head::Open => {
                let ty = self.part(Value::NONE)?;
                let sides = [self.part(ty)?, self.part(ty)?];
                self.values().equality(ty, sides)
            }
        })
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
                let Form::Data { data, params } = self.values().form(ty) else { return Ok(None) };
                Some(DataType { ty, data, params })
            }
            (_, Some(data)) => {
                let (mut params, mut env) = (Parts::new(), Env::EMPTY);
                for param in self.signature()[data].params.clone() {
                    let ty = self.ask(|cx| value::eval(cx, param, env))?;
                    let part = match head {
                        Head::Unknown(_, label) => self.values().unknown(ty, label),
                        _ => self.part(ty)?,
                    };
                    env = self.values().extend(env, part);
                    params.push(part);
                }
                Some(self.data_at(data, params))
            }
            (_, None) => None,
        })
    }

    pub(super) fn data_at(&mut self, data: DataId, params: Parts) -> DataType {
        DataType { ty: self.values().data(data, &params), data, params }
    }

    /// `found`, whose type has this `head`, at the type `view` that was made from that head.
    // ElabUnkFun, ElabUnkInd
    pub(super) fn constrain(
        &mut self,
        found: Typed,
        head: Head,
        view: Value,
        span: Span,
    ) -> Elab<TermId> {
        match head {
            Head::Known(_) => Ok(found.term),
            Head::Unknown(..) => self.cast(found, view, span),
            Head::Open => self.coerce(found, view, span),
        }
    }

    /// Constrained synthesis of a type, and the level of its universe.
    pub(super) fn infer_type(&mut self, expr: &'a Expr<'a>) -> Elab<(TermId, Level)> {
        if let ExprKind::Unknown(None) | ExprKind::Wildcard = expr.kind {
            let universe = self.values().universe(Level(0));
            return Ok((self.check_now(expr, universe)?, Level(0)));
        }
        let found = self.infer(expr)?;
        let head = match self.evident(found.ty) {
            Some(head) => head,
            None => self.at(expr.span, |this| this.head_now(found.ty))?,
        };
        match head {
            // ElabConstrSynthType
            Head::Known(sort) => {
                if let Form::Universe(level) = self.values().form(sort) {
                    return Ok((found.term, level));
                }
            }
            // There is no telling which universe it was meant to be in.
            Head::Unknown(_, PATCH) => return Err(Failed),
            // ElabUnkUniv
            Head::Unknown(Level(above @ 1..), _) => {
                let universe = self.values().universe(Level(above - 1));
                return Ok((self.cast(found, universe, expr.span)?, Level(above - 1)));
            }
            Head::Unknown(Level(0), _) => {}
            Head::Open => {
                let universe = self.values().universe(Level(0));
                return Ok((self.coerce(found, universe, expr.span)?, Level(0)));
            }
        }
        Err(self.wrong_shape(Shape::Universe, found.ty, expr.span))
    }

    /// The same as a value.
    pub(super) fn annotation(&mut self, expr: &'a Expr<'a>) -> Elab<(Value, Level)> {
        let (ty, level) = self.infer_type(expr)?;
        Ok((self.value_of(ty)?, level))
    }

    pub(super) fn wrong_shape(&mut self, shape: Shape, ty: Value, span: Span) -> Failed {
        let found = self.show(ty);
        self.fail(span, Problem::WrongShape { shape, found })
    }
}
