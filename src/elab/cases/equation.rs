//! The equation of an index, or of a proof that `refl` matches: solved by substitution, injectivity and
//! K, each of which is a `J` on its proof, or else refuted.

use geq_machine::{Consistency, CtorId, Index, Label, Term, TermId};

use super::case::{Case, mentions, position_of, supersede};
use crate::elab::cast::{DataType, Head};
use crate::elab::{Elab, Elaborator, Failed};
use crate::report::Culprit;
use crate::value::{self, Form, Value};

/// How many constructors deep a `?` is looked for.
const DEEPEST_UNKNOWN: u32 = 8;

#[derive(Clone, Copy)]
struct Equation {
    ty: Value,
    sides: [Value; 2],
    /// It is [`Value::NONE`] if no term is being built.
    proof: Value,
}

/// An equation whose sides are different constructors, or else would be for some filling of a `?`.
#[derive(Clone, Copy)]
pub(super) struct Absurdity {
    equation: Equation,
    /// The constructor on its left, if they are.
    left: Option<CtorId>,
}

enum Step {
    Solved,
    Stuck,
    /// Both sides have this constructor.
    Injective(CtorId),
}

enum Work {
    Whole(Equation),
    /// The fields from this one on, of an equation between two uses of one constructor.
    Fields(Equation, usize),
}

/// Solves what it can of the equation that the variable `proof` proves. If that is all of it, `proof`
/// is `refl` from then on.
pub(super) fn solve(el: &mut Elaborator, case: &mut Case, proof: Value) -> Elab<()> {
    let Some(whole) = equation_of(el, case, proof)? else { return Ok(()) };
    let (mut work, mut is_solved) = (vec![Work::Whole(whole)], true);
    while let Some(next) = work.pop() {
        el.tick()?;
        let equation = match next {
            Work::Whole(equation) => equation,
            Work::Fields(outer, field) => {
                let outer = refreshed(el, case, outer)?;
                let (inner, is_last) = field_of(el, case, outer, field)?;
                work.extend((!is_last).then_some(Work::Fields(outer, field + 1)));
                is_solved &= inner.is_some();
                let Some(inner) = inner else { continue };
                inner
            }
        };
        match step(el, case, equation, (is_solved && work.is_empty()).then_some(proof))? {
            Step::Solved => {}
            Step::Stuck => is_solved = false,
            Step::Injective(ctor) if el.signature()[ctor].fields.is_empty() => {}
            Step::Injective(_) => work.push(Work::Fields(equation, 0)),
        }
    }
    let Some(rest) = equation_of(el, case, proof)? else { return Ok(()) };
    if !is_solved {
        case.stuck.push(rest.proof);
        return Ok(());
    }
    let (Some(generalisation), reflexivity) =
        (case.generalise(el, rest.proof)?, el.values().reflexivity(rest.ty, rest.sides[0]))
    else {
        return Ok(());
    };
    // K, of section 7.1.2.
    case.substitute(el, &generalisation, reflexivity, |el| {
        let ty = el.type_of(rest.proof)?;
        let [ty, left, right] = [el.quote(ty)?, el.quote(reflexivity)?, el.quote(rest.proof)?];
        let label = el.label(el.focus, Culprit::Cast);
        let [equality, witness] =
            [Term::Eq { ty, left, right }, Term::Compose { ty, left, right, label }]
                .map(|it| el.intern(it));
        Ok(el.intern(Term::Refl { equality, witness }))
    })
}

/// Tries again the equations that have changed since they were stuck.
pub(super) fn retry_stuck(el: &mut Elaborator, case: &mut Case) -> Elab<()> {
    let is_changed =
        |el: &Elaborator, proof: &Value| el.context.refinements.image(*proof).is_some();
    while let Some(position) = case.stuck.iter().position(|proof| is_changed(el, proof)) {
        let proof = case.stuck.remove(position);
        solve(el, case, proof)?;
    }
    Ok(())
}

/// What `proof` proves, unless it has become something else than a variable.
fn equation_of(el: &mut Elaborator, case: &Case, proof: Value) -> Elab<Option<Equation>> {
    let proof = case.current(el, proof)?;
    if position_of(el, proof).is_none() {
        return Ok(None);
    }
    let ty = el.type_of(proof)?;
    let Head::Known(equality) = el.head(ty)? else { return Ok(None) };
    let Form::Eq { ty, left, right } = el.file.values.form(equality) else { return Ok(None) };
    Ok(Some(Equation { ty, sides: [left, right], proof }))
}

fn refreshed(
    el: &mut Elaborator,
    case: &Case,
    Equation { ty, sides: [left, right], proof }: Equation,
) -> Elab<Equation> {
    let [ty, left, right, proof] = [ty, left, right, proof].map(|it| case.current(el, it));
    Ok(Equation { ty: ty?, sides: [left?, right?], proof: proof? })
}

/// One rule of unification. If it would solve the last of what some proof proves, that is `whole`.
fn step(
    el: &mut Elaborator,
    case: &mut Case,
    equation: Equation,
    whole: Option<Value>,
) -> Elab<Step> {
    let sides = equation.sides;
    if sides[0] == sides[1] && !has_unknown(el, sides[0], DEEPEST_UNKNOWN)? {
        return Ok(Step::Solved);
    }
    if let Some(step) = by_variable(el, case, equation, whole)? {
        return Ok(step);
    }
    let (Some(left), Some(right)) = (form_of(el, sides[0])?, form_of(el, sides[1])?) else {
        return Ok(Step::Stuck);
    };
    let forms = Equation { sides: [left, right], ..equation };
    if let Some(step) =
        (forms.sides != sides).then(|| by_variable(el, case, forms, whole)).transpose()?.flatten()
    {
        return Ok(step);
    }
    match [left, right].map(|it| el.values().constructor(it).map(|(ctor, _)| ctor)) {
        [Some(a), Some(b)] if a == b => return Ok(Step::Injective(a)),
        [Some(a), Some(_)] if case.absurdity.is_none_or(|it| it.left.is_none()) => {
            case.absurdity = Some(Absurdity { equation, left: Some(a) });
        }
        _ if may_clash(el, case, [left, right], DEEPEST_UNKNOWN)? => suspect(case, equation),
        _ => {
            let are_equal = el.ask(|cx| {
                let is_open = value::is_open(cx, left)? || value::is_open(cx, right)?;
                Ok(!is_open && value::consistency(cx, left, right)? == Consistency::Convertible)
            });
            return Ok(if are_equal? { Step::Solved } else { Step::Stuck });
        }
    }
    Ok(Step::Stuck)
}

fn suspect(case: &mut Case, equation: Equation) {
    case.absurdity.get_or_insert(Absurdity { equation, left: None });
}

/// Substitution, if a side is a variable that the other does not depend on.
fn by_variable(
    el: &mut Elaborator,
    case: &mut Case,
    equation: Equation,
    whole: Option<Value>,
) -> Elab<Option<Step>> {
    let Equation { ty, sides, proof } = equation;
    // The later goes, so that the names of the program stay, and before that one that is blurred.
    let rank =
        sides.map(|side| position_of(el, side).map(|position| (is_blurred(case, side), position)));
    let first = usize::from(rank[1] >= rank[0]);
    for (side, (was_blurred, position)) in
        [first, 1 - first].into_iter().filter_map(|it| Some((it, rank[it]?)))
    {
        let (variable, other) = (sides[side], sides[1 - side]);
        let is_field = position >= case.site.start;
        if has_unknown(el, other, if is_field { DEEPEST_UNKNOWN } else { 1 })? {
            if may_clash(el, case, sides, DEEPEST_UNKNOWN)? {
                suspect(case, equation);
            }
            case.blurred.extend((is_field && !was_blurred).then_some((variable, other)));
            return Ok(Some(Step::Stuck));
        }
        if el.variables_of(&[other], position)?.contains(&variable) {
            continue;
        }
        if was_blurred {
            blur_fields(el, case, equation, other)?;
        }
        // A proof that nothing mentions need not be carried along to be replaced by K.
        if let Some(whole) = whole.map(|it| equation_of(el, case, it)).transpose()?.flatten()
            && case.generalise(el, whole.proof)?.is_some_and(|it| !it.matters)
        {
            let reflexivity = el.values().reflexivity(whole.ty, whole.sides[0]);
            supersede(el, whole.proof, reflexivity);
        }
        let generalisation = case.generalise(el, variable)?.ok_or(Failed)?;
        case.substitute(el, &generalisation, other, |el| {
            if side == 1 { el.quote(proof) } else { symmetric(el, ty, sides, proof) }
        })?;
        return Ok(Some(Step::Solved));
    }
    Ok(None)
}

/// What a blurred variable is solved as is no better known, and is not sure to be what the `?` stands for.
fn blur_fields(
    el: &mut Elaborator,
    case: &mut Case,
    equation: Equation,
    solution: Value,
) -> Elab<()> {
    if may_clash(el, case, equation.sides, DEEPEST_UNKNOWN)? {
        suspect(case, equation);
    }
    for field in el.variables_of(&[solution], case.site.start)? {
        if !is_blurred(case, field) && mentions(el, solution, case.site.start, |it| it == field)? {
            let ty = el.type_of(field)?;
            case.blurred.push((field, el.values().unknown(ty, Label::NONE)));
        }
    }
    Ok(())
}

fn is_blurred(case: &Case, value: Value) -> bool {
    case.blurred.iter().any(|&(variable, _)| variable == value)
}

fn form_of(el: &mut Elaborator, value: Value) -> Elab<Option<Value>> {
    el.ask(|cx| value::settled_head(cx, value))
}

/// Whether `value` comes to a `?` or an `err`, or has one under fewer than `depth` constructors.
fn has_unknown(el: &mut Elaborator, value: Value, depth: u32) -> Elab<bool> {
    if depth == 0 || !el.ask(|cx| value::is_vague(cx, value))? {
        return Ok(false);
    }
    let Some(form) = form_of(el, value)?.map(|it| el.file.values.uncast(it)) else {
        return Ok(false);
    };
    let mut found = el.file.values.is_blank(form);
    for field in el.values().constructor(form).map(|(_, fields)| fields).unwrap_or_default() {
        found = found || has_unknown(el, field, depth - 1)?;
    }
    Ok(found)
}

/// Whether some filling of the `?`s in `sides`, and in their types, makes them different constructors.
fn may_clash(el: &mut Elaborator, case: &Case, sides: [Value; 2], depth: u32) -> Elab<bool> {
    let (Some(left), Some(right)) = (form_of(el, sides[0])?, form_of(el, sides[1])?) else {
        return Ok(false);
    };
    let forms = [left, right].map(|it| el.file.values.uncast(it));
    let is_free = forms.map(|it| el.file.values.is_blank(it) || is_blurred(case, it));
    Ok(match (forms.map(|it| el.values().constructor(it)), is_free) {
        ([Some((a, xs)), Some((b, ys))], _) => {
            let mut found = a != b;
            for pair in xs.into_iter().zip(ys).filter(|_| depth > 0) {
                found = found || may_clash(el, case, pair.into(), depth - 1)?;
            }
            found
        }
        ([left, right], _) => (is_free[0] || left.is_some()) && (is_free[1] || right.is_some()),
    })
}

/// The proof of `right == left`.
fn symmetric(
    el: &mut Elaborator,
    ty: Value,
    [left, right]: [Value; 2],
    proof: Value,
) -> Elab<TermId> {
    let (inner_ty, variable, inner_left) =
        (el.quote_under_binder(ty)?, el.terms().var(0), el.quote_under_binder(left)?);
    let motive = el.intern(Term::Eq { ty: inner_ty, left: variable, right: inner_left });
    let base = el.values().reflexivity(ty, left);
    let base = el.quote_head(base)?;
    transport(el, Equation { ty, sides: [left, right], proof }, motive, base)
}

fn transport(
    el: &mut Elaborator,
    Equation { ty, sides, proof }: Equation,
    motive: TermId,
    base: TermId,
) -> Elab<TermId> {
    let equality = el.values().equality(ty, sides);
    let (equality, proof) = (el.quote_head(equality)?, el.quote(proof)?);
    Ok(el.intern(Term::J { equality, motive, base, proof }))
}

fn data_type(el: &mut Elaborator, ty: Value) -> Elab<Option<DataType>> {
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

/// Injectivity: the equation between a `field` of the two sides, unless the types of those may differ.
/// Also whether that is the last.
fn field_of(
    el: &mut Elaborator,
    case: &Case,
    outer: Equation,
    field: usize,
) -> Elab<(Option<Equation>, bool)> {
    let [left, right] = [form_of(el, outer.sides[0])?, form_of(el, outer.sides[1])?];
    let [left, right] = [left, right].map(|side| side.and_then(|it| el.values().constructor(it)));
    let (Some((ctor, left)), Some((_, right)), Some(data)) =
        (left, right, data_type(el, outer.ty)?)
    else {
        return Ok((None, true));
    };
    let (sides, is_last) = ([left[field], right[field]], field + 1 == left.len());
    let env = el.values().env_of(&[&data.params[..], &left[..field]].concat());
    let ty = el.field_type(ctor, field, env)?;
    let declared = el.signature()[ctor].fields[field];
    let earlier = el.metered(|terms| terms.free_variables(declared))?;
    let earlier = Vec::from_iter(
        earlier.iter().filter_map(|&Index(index)| field.checked_sub(index as usize + 1)),
    );
    if sides[0] == sides[1] || !case.site.builds_terms() && earlier.is_empty() {
        return Ok((Some(Equation { ty, sides, proof: Value::NONE }), is_last));
    }
    if !earlier.is_empty() {
        return Ok((None, is_last));
    }
    let projection = match_on_variable(el, &data, ty, |el, own, binders| match own == ctor {
        true => Ok(el.terms().var((left.len() - 1 - field) as u32)),
        false => el.ask(|cx| value::quote(cx, sides[0], binders)),
    })?;
    let (inner_ty, inner_left) = (el.quote_under_binder(ty)?, el.quote_under_binder(sides[0])?);
    let motive = el.intern(Term::Eq { ty: inner_ty, left: inner_left, right: projection });
    let base = el.values().reflexivity(ty, sides[0]);
    let proof = el.quote_head(base).and_then(|base| transport(el, outer, motive, base))?;
    Ok((Some(Equation { ty, sides, proof: el.value_of(proof)? }), is_last))
}

impl Absurdity {
    /// A term of the type `goal`. It casts through a match on the witness, as `exfalso` does in section
    /// 7.1.1, so it is the `err` in that if there is one.
    pub fn refute(self, el: &mut Elaborator, case: &Case) -> Elab<TermId> {
        let (Absurdity { equation, left }, goal) = (self, el.quote(case.goal)?);
        let Some(data) = data_type(el, equation.ty)? else {
            let label = el.label(case.site.span, Culprit::Match);
            return Ok(el.intern(Term::Err { ty: goal, label }));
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
            return transport(el, equation, motive, identity);
        }
        let [from, to] = [el.quote(equation.sides[0])?, el.quote(equation.sides[1])?];
        let [from, to] = el.metered(|terms| {
            Ok([terms.instantiate(motive, &[from])?, terms.instantiate(motive, &[to])?])
        })?;
        let label = el.label(case.site.span, Culprit::Match);
        let error = el.intern(Term::Err { ty: from, label });
        let term = transport(el, equation, motive, error)?;
        Ok(el.intern(Term::Cast { from: to, to: goal, term, label }))
    }
}
