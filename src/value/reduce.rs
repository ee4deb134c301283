//! Reduction at the head, one unfolding at a time. Every step is remembered.

use geq_machine::{CtorId, DefId, Index, Label, Stop, Term, TermId, TermList, Terms};

use super::eval::with_scrutinee;
use super::meta::is_marked;
use super::pace::{Halt, Pace, Reduction};
use super::store::Atom;
use super::{Context, Env, Family, Parts, Value, eval, expose, instantiate};

/// What kind of weak-head form a value is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    /// A type, a constructor, a `fun`, a `refl`, a float or `?`.
    Canonical,
    /// It is stuck on a variable.
    Neutral,
    /// A guarded definition that needs this many more arguments.
    PartialCall { missing: u32 },
}

#[derive(Clone, Copy)]
pub(super) enum Step {
    Done(Shape),
    Next(Value),
}

pub(super) type WeakHead = (Value, Shape);

/// The shape of the exposed `value`, if it is a weak-head form whatever its parts come to.
pub(super) fn evident_shape(cx: &Context, value: Value) -> Option<Shape> {
    use Term::{Ctor, Data, Eq, Float, FloatType, Lam, Numeral, Pi, Refl, Universe};
    match (cx.values.atom(cx.values.head(value)), cx.values.node(value)) {
        (Some(Atom::Variable { .. } | Atom::Fresh { .. }), _) => Some(Shape::Neutral),
        (_, Universe(_) | Pi { .. } | Data { .. } | Eq { .. } | FloatType | Lam { .. })
        | (_, Ctor { .. } | Refl { .. } | Numeral(_) | Float(_)) => Some(Shape::Canonical),
        _ => None,
    }
}

/// `value` without the β-redexes and `let`s at its head. No name is unfolded.
pub(super) fn contract(cx: &mut Context, start: Value) -> Reduction<Value> {
    let mut value = expose(cx, start)?;
    if !matches!(cx.values.node(value), Term::App { .. } | Term::Let { .. }) {
        return Ok(value);
    }
    if let Some(&known) = cx.values.memo.contracted.get(&start) {
        return Ok(known);
    }
    loop {
        let (body, argument) = match cx.values.node(value) {
            Term::Let { value, body, .. } => (body, value), // RedLet
            Term::App { function, argument } => {
                let function = cx.nested(|cx| contract(cx, Value(function)))?;
                let Term::Lam { body, .. } = cx.values.node(function) else {
                    value = cx.values.application(function, Value(argument));
                    break;
                };
                (body, argument) // Redβ
            }
            _ => break,
        };
        cx.pace.take_steps(1)?;
        value = instantiate(cx, Family(Value(body)), &[Value(argument)])?;
    }
    cx.values.memo.contracted.insert(start, value);
    Ok(value)
}

/// The weak-head form of `value`.
pub(super) fn whnf(cx: &mut Context, mut value: Value) -> Reduction<WeakHead> {
    let mut passed = Parts::new();
    let found = loop {
        value = contract(cx, value)?;
        if let Some(&known) = cx.values.memo.weak_heads.get(&value) {
            break known;
        }
        match step(cx, value)? {
            Step::Done(shape) => break (value, shape),
            Step::Next(next) => passed.push(std::mem::replace(&mut value, next)),
        }
    };
    cx.values.memo.weak_heads.extend(passed.into_iter().map(|value| (value, found)));
    Ok(found)
}

/// What `value` has come to when it can take no further step, or has taken so many `steps`.
pub(super) fn furthest(cx: &mut Context, mut value: Value, steps: u64) -> Result<Value, Stop> {
    let outer = std::mem::replace(&mut cx.pace, Pace::round(steps));
    let halt = loop {
        let stepped = contract(cx, value).and_then(|contracted| {
            value = contracted;
            step(cx, contracted)
        });
        match stepped {
            Ok(Step::Next(next)) => value = next,
            other => break other.err(),
        }
    };
    cx.pace = outer;
    if let Some(Halt::Stop(stop)) = halt { Err(stop) } else { Ok(value) }
}

/// One unfolding or elimination at the head of a [contracted](contract) `value`.
pub(super) fn step(cx: &mut Context, value: Value) -> Reduction<Step> {
    if let Some(shape) = evident_shape(cx, value) {
        return Ok(Step::Done(shape));
    }
    let head = cx.values.head(value);
    if matches!(cx.values.node(head), Term::Global(_) | Term::Var(_)) {
        cx.pace.note_unfolding(head);
    }
    cx.pace.take_steps(1)?;
    remembered_step(cx, value)
}

fn remembered_step(cx: &mut Context, value: Value) -> Reduction<Step> {
    if let Some(&known) = cx.values.memo.steps.get(&value) {
        return Ok(known);
    }
    let found = cx.nested(|cx| new_step(cx, value))?;
    cx.values.memo.steps.insert(value, found);
    Ok(found)
}

fn new_step(cx: &mut Context, value: Value) -> Reduction<Step> {
    Ok(match (cx.values.atom(value), cx.values.node(value)) {
        (Some(Atom::Let { value, .. }), _) => Step::Next(value),
        (_, Term::Global(def)) => match guarded_arity(cx, def) {
            Some(missing) => guarded_call(cx, value, missing)?,
            None => Step::Next(eval(cx, cx.signature()[def].body, Env::EMPTY)?),
        },
        (_, Term::App { function, argument }) => match remembered_step(cx, Value(function))? {
            Step::Next(function) => Step::Next(cx.values.application(function, Value(argument))),
            Step::Done(Shape::PartialCall { missing }) => guarded_call(cx, value, missing - 1)?,
            Step::Done(Shape::Neutral) => Step::Done(Shape::Neutral),
            Step::Done(Shape::Canonical) => return Err(Halt::Blocked),
        },
        (_, Term::Match { ty, scrutinee, branches, .. }) => match whnf(cx, Value(scrutinee))? {
            (_, Shape::Neutral) => Step::Done(Shape::Neutral),
            (scrutinee, _) => Step::Next(branch(cx, value, Value(ty), scrutinee, branches)?),
        },
        (_, Term::J { base, proof, .. }) => match whnf(cx, Value(proof))? {
            (_, Shape::Neutral) => Step::Done(Shape::Neutral),
            (proof, _) if is_plain_proof(cx, proof)? => Step::Next(Value(base)), // RedJ, law 1
            _ => return Err(Halt::Blocked),
        },
        (_, Term::Cast { label: Label::SEAL, .. }) => return Err(Halt::Blocked),
        (_, Term::Cast { from, to, term, .. }) if from == to => Step::Next(Value(term)), // Law 1
        (_, node) if is_marked(node) => return Err(Halt::Blocked),
        (_, Term::Unknown { ty, .. }) => {
            whnf(cx, Value(ty)).map(|_| Step::Done(Shape::Canonical))?
        }
        _ => return Err(Halt::Blocked),
    })
}

/// RedMatch, for the match `elimination` of the type `ty`.
fn branch(
    cx: &mut Context,
    elimination: Value,
    ty: Value,
    scrutinee: Value,
    branches: TermList,
) -> Reduction<Value> {
    let (ctor, mut bound) = cx.values.constructor(scrutinee).ok_or(Halt::Blocked)?;
    let body = Value(body_for(&cx.values.nodes, branches, ctor).ok_or(Halt::Blocked)?);
    let mut recursor = Value::NONE;
    if let Some(Atom::Closure { body, .. }) = cx.values.atom(body)
        && cx.may_mention(body, Index(bound.len() as u32))?
    {
        let open = with_scrutinee(cx, elimination, Value::NONE);
        let family = Family(cx.values.intern_atom(Atom::Recursor(open)));
        recursor = cx.values.function(ty, family);
    }
    bound.insert(0, recursor);
    Ok(instantiate(cx, Family(body), &bound)?)
}

/// Whether `proof` is `refl a : a == a`, which no cast has touched.
fn is_plain_proof(cx: &mut Context, proof: Value) -> Reduction<bool> {
    let Term::Refl { equality, witness } = cx.values.node(proof) else { return Ok(false) };
    let equality = expose(cx, Value(equality))?;
    let Term::Eq { left, right, .. } = cx.values.node(equality) else { return Ok(false) };
    let [witness, left, right] = [witness, left, right].map(|it| expose(cx, Value(it)));
    let witness = witness?;
    Ok(witness == left? && witness == right?)
}

/// The `fun`s and `let`s that the body of `def` starts with, and the term under them and any casts.
fn prefix(cx: &Context, def: DefId) -> (Vec<Option<TermId>>, Term) {
    let (mut binders, mut term, mut is_cast) = (Vec::new(), cx.signature()[def].body, false);
    loop {
        match cx.terms()[term] {
            Term::Lam { body, .. } if !is_cast => (term, _) = (body, binders.push(None)),
            Term::Let { value, body, .. } => (term, _) = (body, binders.push(Some(value))),
            Term::Cast { term: inner, .. } => (term, is_cast) = (inner, true),
            inner => return (binders, inner),
        }
    }
}

fn guarded_arity(cx: &Context, def: DefId) -> Option<u32> {
    let (binders, inner) = cx.signature()[def].is_recursive.then(|| prefix(cx, def))?;
    let parameters = binders.iter().filter(|binder| binder.is_none());
    (cx.signature()[def].is_by_cases || matches!(inner, Term::Match { .. }))
        .then(|| parameters.count() as u32)
}

/// A call of a guarded definition unfolds once no argument is `missing`, unless it waits.
fn guarded_call(cx: &mut Context, call: Value, missing: u32) -> Reduction<Step> {
    if missing > 0 {
        return Ok(Step::Done(Shape::PartialCall { missing }));
    }
    let (head, arguments) = cx.values.spine(call);
    let Term::Global(def) = cx.values.node(head) else { return Err(Halt::Blocked) };
    if waits(cx, def, &arguments)? {
        return Ok(Step::Done(Shape::Neutral));
    }
    let body = eval(cx, cx.signature()[def].body, Env::EMPTY)?;
    Ok(Step::Next(arguments.into_iter().fold(body, |call, it| cx.values.application(call, it))))
}

/// Whether a call of `def` meets a neutral: at its first match, or if it is by cases at any test on the
/// way to a branch.
fn waits(cx: &mut Context, def: DefId, arguments: &[Value]) -> Reduction<bool> {
    let (mut term, is_by_cases) = (cx.signature()[def].body, cx.signature()[def].is_by_cases);
    let (mut env, mut pending) = (Env::EMPTY, Parts::from_iter(arguments.iter().rev().copied()));
    loop {
        cx.spend(1)?;
        term = match cx.terms()[term] {
            Term::Lam { body, .. } => {
                let Some(argument) = pending.pop() else { return Ok(false) };
                env = cx.values.extend(env, argument);
                body
            }
            Term::Let { value, body, .. } => {
                let value = eval(cx, value, env)?;
                env = cx.values.extend(env, value);
                body
            }
            Term::App { function, argument } => {
                pending.push(eval(cx, argument, env)?);
                function
            }
            Term::Cast { term, .. } => term,
            Term::J { base, proof, .. } => {
                let proof = eval(cx, proof, env)?;
                match whnf(cx, proof)? {
                    (_, Shape::Neutral) => return Ok(true),
                    (proof, _) if pending.is_empty() || is_plain_proof(cx, proof)? => base,
                    // The pending arguments would be cast.
                    _ => return Err(Halt::Blocked),
                }
            }
            Term::Match { scrutinee, branches, .. } => {
                let scrutinee = eval(cx, scrutinee, env)?;
                let (form, shape) = whnf(cx, scrutinee)?;
                if shape == Shape::Neutral || !is_by_cases {
                    return Ok(shape == Shape::Neutral);
                }
                let (ctor, fields) = cx.values.constructor(form).ok_or(Halt::Blocked)?;
                env = [Value::NONE]
                    .into_iter()
                    .chain(fields)
                    .fold(env, |env, it| cx.values.extend(env, it));
                body_for(cx.terms(), branches, ctor).ok_or(Halt::Blocked)?
            }
            _ => return Ok(false),
        };
    }
}

/// The body of the one of `branches` that is for `ctor`.
fn body_for(terms: &Terms, branches: TermList, ctor: CtorId) -> Option<TermId> {
    terms[branches].iter().find_map(|&branch| match terms[branch] {
        Term::Branch { ctor: own, body, .. } if own == ctor => Some(body),
        _ => None,
    })
}
