//! The proofs that the rules of unification stand for: symmetry, K, injectivity and conflict.

use geq_machine::{CtorId, DataId, Index, Label, Level, Term, TermId};

use super::case::Case;
use super::numerals;
use crate::elab::cast::{DataType, Head};
use crate::elab::context::{ANONYMOUS, Binding};
use crate::elab::{Elab, Elaborator};
use crate::report::Culprit;
use crate::syntax::Arithmetic;
use crate::value::{self, Value};

#[derive(Clone, Copy)]
pub(super) struct Equation {
    pub ty: Value,
    pub sides: [Value; 2],
    /// It is [`Value::NONE`] if no term is being built.
    pub proof: Value,
}

/// An equation whose sides are different constructors, or else would be for some filling of a `?`.
#[derive(Clone, Copy)]
pub(super) struct Absurdity {
    pub equation: Equation,
    /// The constructor on its left, if they are.
    pub left: Option<CtorId>,
}

/// A field of the constructor that both sides of an equation have.
pub(super) struct Field<'f> {
    pub data: &'f DataType,
    pub ctor: CtorId,
    pub position: usize,
    /// Its type, which is the same on both sides.
    pub ty: Value,
    /// What it is on the left.
    pub left: Value,
}

impl Equation {
    /// The proof of `right == left`.
    pub fn symmetric(self, el: &mut Elaborator) -> Elab<TermId> {
        let Equation { ty, sides: [left, _], .. } = self;
        let (inner_ty, variable, inner_left) =
            (el.quote_under_binder(ty)?, el.terms().var(0), el.quote_under_binder(left)?);
        let motive = el.intern(Term::Eq { ty: inner_ty, left: variable, right: inner_left });
        let base = reflexivity(el, ty, left)?;
        self.transport(el, motive, base)
    }

    /// The proof that its own is `refl`, once its sides are the same: the K of section 7.1.2.
    pub fn uniqueness(self, el: &mut Elaborator) -> Elab<TermId> {
        let (ty, left) = (el.type_of(self.proof)?, el.values().reflexivity(self.ty, self.sides[0]));
        composition(el, ty, [left, self.proof])
    }

    /// The proof that two numbers are equal with `amount` taken from each, which leaves `left` of the first.
    pub fn difference(self, el: &mut Elaborator, amount: u64, left: Value) -> Elab<TermId> {
        let operands = [el.terms().var(0), el.intern(Term::Numeral(amount))];
        let image = numerals::call(el, Arithmetic::Sub, operands)?;
        self.congruence(el, image, self.ty, left)
    }

    /// The proof that a `field` is equal on its two sides.
    pub fn injectivity(self, el: &mut Elaborator, field: &Field) -> Elab<TermId> {
        let fields = &el.signature()[field.ctor].fields;
        let (declared, later) = (fields[field.position], fields.len() - 1 - field.position);
        let innermost = el.metered(|terms| terms.free_variables(declared))?.first().copied();
        if innermost.is_some_and(|Index(index)| (index as usize) < field.position) {
            return self.dependent_injectivity(el, field, declared, later as u32);
        }
        let image = match_on_variable(el, field.data, field.ty, |el, ctor, binders| {
            if ctor == field.ctor {
                Ok(el.terms().var(later as u32))
            } else {
                el.ask(|cx| value::quote(cx, field.left, binders))
            }
        })?;
        self.congruence(el, image, field.ty, field.left)
    }

    /// The same for one whose `declared` type mentions earlier fields, so that no function takes it from
    /// any value. The motive is that it equals the left one, along any proof that their types are equal.
    fn dependent_injectivity(
        self,
        el: &mut Elaborator,
        field: &Field,
        declared: TermId,
        later: u32,
    ) -> Elab<TermId> {
        let level = el.level_of(field.ty)?;
        let [sort, above] = [level, Level(level.0 + 1)].map(|it| el.values().universe(it));
        let motive = match_on_variable(el, field.data, above, |el, ctor, binders| {
            if ctor != field.ctor {
                return el.quote(sort);
            }
            let params = field.data.params.iter().rev();
            let params = params.map(|&it| el.ask(|cx| value::quote(cx, it, binders)));
            let params = params.collect::<Elab<Vec<_>>>()?;
            let own = el.metered(|terms| {
                terms.substitute(declared, |terms, Index(index)| {
                    let param = (index as usize).checked_sub(field.position);
                    Ok(param.map_or_else(|| terms.var(later + 1 + index), |it| params[it]))
                })
            })?;
            let (ty, left) = (el.quote(sort)?, el.ask(|cx| value::quote(cx, field.ty, binders))?);
            let domain = el.intern(Term::Eq { ty, left, right: own });
            let value = el.terms().var(later + 1);
            let codomain = equal_along(el, field, (domain, own, value), binders)?;
            Ok(el.intern(Term::Pi { domain, codomain }))
        })?;
        let types = Equation { ty: sort, sides: [field.ty; 2], proof: Value::NONE };
        let (trivial, start) = (el.values().equality(sort, types.sides), el.context.len());
        let base = el.scoped(|el| {
            let proof = el.bind(ANONYMOUS, Binding::Bound { ty: trivial });
            let (domain, own) = (el.quote_head(trivial)?, el.quote(field.ty)?);
            let value = el.quote_under_binder(field.left)?;
            let motive = equal_along(el, field, (domain, own, value), 0)?;
            let (unique, plain) = (
                Equation { proof, ..types }.uniqueness(el)?,
                el.values().reflexivity(sort, field.ty),
            );
            let proofs =
                Equation { ty: trivial, sides: [plain, proof], proof: el.value_of(unique)? };
            let base = reflexivity(el, field.ty, field.left)?;
            let body = proofs.transport(el, motive, base)?;
            el.close_function(start, body)
        })?;
        let (function, argument) =
            (self.transport(el, motive, base)?, reflexivity(el, sort, field.ty)?);
        Ok(el.intern(Term::App { function, argument }))
    }

    /// The proof that its sides have equal images. The `image` is under one binder, has the type `ty`, and
    /// is `left` on the left.
    fn congruence(
        self,
        el: &mut Elaborator,
        image: TermId,
        ty: Value,
        left: Value,
    ) -> Elab<TermId> {
        let (inner_ty, inner_left) = (el.quote_under_binder(ty)?, el.quote_under_binder(left)?);
        let motive = el.intern(Term::Eq { ty: inner_ty, left: inner_left, right: image });
        let base = reflexivity(el, ty, left)?;
        self.transport(el, motive, base)
    }

    /// `term`, of the type `ty`, once the proof is known. What holds only by the equation must wait for
    /// that, or it would reduce to a term that unification can take out of the scope of the proof.
    pub fn after(self, el: &mut Elaborator, term: TermId, ty: Value) -> Elab<TermId> {
        let motive = el.quote_under_binder(ty)?;
        self.transport(el, motive, term)
    }

    fn transport(self, el: &mut Elaborator, motive: TermId, base: TermId) -> Elab<TermId> {
        let equality = el.values().equality(self.ty, self.sides);
        let (equality, proof) = (el.quote_head(equality)?, el.quote(self.proof)?);
        Ok(el.intern(Term::J { equality, motive, base, proof }))
    }
}

/// A proof that two `sides` of the type `ty` are equal, with their composition for its witness. It is for
/// equations that no `J` gives.
pub(super) fn composition(el: &mut Elaborator, ty: Value, sides: [Value; 2]) -> Elab<TermId> {
    let [ty, left, right] = [el.quote(ty)?, el.quote(sides[0])?, el.quote(sides[1])?];
    let label = el.label(el.focus, Culprit::Cast);
    let [equality, witness] =
        [Term::Eq { ty, left, right }, Term::Compose { ty, left, right, label }]
            .map(|it| el.intern(it));
    Ok(el.intern(Term::Refl { equality, witness }))
}

fn reflexivity(el: &mut Elaborator, ty: Value, witness: Value) -> Elab<TermId> {
    let proof = el.values().reflexivity(ty, witness);
    el.quote_head(proof)
}

/// That the left `field` equals `value` once it is transported to the type `own`, by a variable that proves
/// the `equality` of the two types. Those are under so many `binders`, and `value` is under that variable too.
fn equal_along(
    el: &mut Elaborator,
    field: &Field,
    (equality, own, value): (TermId, TermId, TermId),
    binders: u32,
) -> Elab<TermId> {
    let [equality, ty] =
        el.metered(|terms| Ok([terms.shift(equality, 1)?, terms.shift(own, 1)?]))?;
    let (base, variable) =
        (el.ask(|cx| value::quote(cx, field.left, binders + 1))?, el.terms().var(0));
    let left = el.intern(Term::J { equality, motive: variable, base, proof: variable });
    Ok(el.intern(Term::Eq { ty, left, right: value }))
}

pub(super) fn data_type(el: &mut Elaborator, ty: Value) -> Elab<Option<DataType>> {
    match el.head(ty)? {
        head @ Head::Known(_) => el.data_type(head, None),
        _ => Ok(None),
    }
}

/// A match of the type `result` on the innermost variable, which is beyond the context. The `body` of each
/// branch is told its constructor, and how many variables beyond the context it is under.
fn match_on_variable(
    el: &mut Elaborator,
    data: &DataType,
    result: Value,
    mut body: impl FnMut(&mut Elaborator, CtorId, u32) -> Elab<TermId>,
) -> Elab<TermId> {
    let mut branches = Vec::new();
    for ctor in el.signature()[data.data].ctors.clone() {
        el.spend(1)?;
        let fields = el.signature()[ctor].fields.len() as u32;
        let body = body(el, ctor, fields + 2)?;
        branches.push(el.intern(Term::Branch { ctor, fields, body }));
    }
    let (ty, motive) = (el.quote_head(data.ty)?, el.ask(|cx| value::quote(cx, result, 2))?);
    let (ty, scrutinee, branches) =
        (el.metered(|terms| terms.shift(ty, 1))?, el.terms().var(0), el.terms().list(&branches));
    Ok(el.intern(Term::Match { ty, scrutinee, motive, branches }))
}

impl Absurdity {
    /// A term of the type `goal`. It casts through a match on the witness, as `exfalso` does in section
    /// 7.1.1, so it is the `err` in that if there is one.
    pub fn refute(self, el: &mut Elaborator, case: &Case) -> Elab<TermId> {
        let (Absurdity { equation, left }, goal) = (self, el.quote(case.goal)?);
        let Some(data) = data_type(el, equation.ty)? else {
            let error = refute_types(el, case, equation)?;
            return equation.after(el, error, case.goal);
        };
        let level = el.level_of(case.goal)?;
        let (universe, endo) = (
            el.values().universe(level),
            el.values().pi(case.goal, value::Family::constant(case.goal)),
        );
        let motive = match_on_variable(el, &data, universe, |el, ctor, binders| {
            el.ask(|cx| {
                value::quote(cx, if Some(ctor) == left { endo } else { case.goal }, binders)
            })
        })?;
        if left.is_some() {
            let body = el.terms().var(0);
            let identity = el.intern(Term::Lam { domain: goal, body });
            return equation.transport(el, motive, identity);
        }
        let [from, to] = [el.quote(equation.sides[0])?, el.quote(equation.sides[1])?];
        let [from, to] = el.metered(|terms| {
            Ok([terms.instantiate(motive, &[from])?, terms.instantiate(motive, &[to])?])
        })?;
        let label = el.label(case.site.span, Culprit::Match);
        let error = failure(el, from, label)?;
        let term = equation.transport(el, motive, error)?;
        Ok(el.intern(Term::Cast { from: to, to: goal, term, label }))
    }
}

/// The same for an `equation` between types or floats, on which nothing can match. An `err` of one type is
/// transported to the other and matched there, if that is a data type.
fn refute_types(el: &mut Elaborator, case: &Case, mut equation: Equation) -> Elab<TermId> {
    let label = el.label(case.site.span, Culprit::Match);
    let error = |el: &mut Elaborator, ty, binders| {
        let ty = el.ask(|cx| value::quote(cx, ty, binders))?;
        failure(el, ty, label)
    };
    let [left, right] = equation.sides;
    let data = match [data_type(el, left)?, data_type(el, right)?] {
        [_, Some(data)] => data,
        [Some(data), None] => {
            let proof = equation.symmetric(el).and_then(|it| el.value_of(it))?;
            equation = Equation { sides: [right, left], proof, ..equation };
            data
        }
        [None, None] => return error(el, case.goal, 0),
    };
    let (motive, base) = (el.terms().var(0), error(el, equation.sides[0], 0)?);
    let (ty, value) = (el.quote(data.ty)?, equation.transport(el, motive, base)?);
    let body =
        match_on_variable(el, &data, case.goal, |el, _, binders| error(el, case.goal, binders))?;
    Ok(el.intern(Term::Let { ty, value, body }))
}

/// An `err` of the type `ty`. It comes of a match on `false & true`, since an audit lets a written one pass.
fn failure(el: &mut Elaborator, ty: TermId, label: Label) -> Elab<TermId> {
    let motive = el.metered(|terms| terms.shift(ty, 1))?;
    let terms = el.terms();
    let (ty, body) = (
        terms.data(DataId::BOOL, &[]),
        terms.intern(Term::Err { ty: motive, label: value::FILLER }),
    );
    let ctors = [CtorId::FALSE, CtorId::TRUE];
    let [left, right] = ctors.map(|ctor| terms.ctor(ctor, ty, &[]));
    let scrutinee = terms.intern(Term::Compose { ty, left, right, label });
    let branches = ctors.map(|ctor| terms.intern(Term::Branch { ctor, fields: 0, body }));
    let branches = terms.list(&branches);
    Ok(terms.intern(Term::Match { ty, scrutinee, motive, branches }))
}
