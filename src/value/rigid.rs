//! The comparison of two weak-head forms: their heads, and then their parts.

use geq_machine::{CtorId, Stop, Term};
use smallvec::{SmallVec, smallvec};

use super::clash::Reducts;
use super::compare::{Verdict, compare, compare_one_of_several};
use super::pace::{Halt, Reduction};
use super::reduce::{Shape, WeakHead};
use super::{Context, Family, Parts, Value, instantiate};

/// Two corresponding parts.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    parts: [Value; 2],
    /// The later of their two owners, and how many variables it binds around them.
    binder: (Value, u32),
    /// Whether they are in a match, whose text is seldom the programmer's own.
    is_case: bool,
}

pub(super) type Pairs = SmallVec<[Pair; 4]>;

impl Pair {
    pub fn new(parts: [Value; 2]) -> Pair {
        Pair { parts, binder: (Value::NONE, 0), is_case: false }
    }

    /// The parts under the same fresh variables, and those.
    pub fn open(self, cx: &mut Context) -> Result<([Value; 2], Parts), Stop> {
        let (families, (binder, count)) = (self.parts.map(Family), self.binder);
        if self.parts[0] == self.parts[1]
            || families.iter().all(|&it| cx.values.constant(it).is_some())
        {
            return Ok((self.parts, Parts::new()));
        }
        let variables = cx.values.fresh(binder, count);
        let [a, b] = families.map(|family| instantiate(cx, family, &variables));
        Ok(([a?, b?], variables))
    }
}

/// How the `written` pair is related, given its weak-head `forms`. Neither is `?`.
pub(super) fn compare_forms(
    cx: &mut Context,
    written: [Value; 2],
    forms: [WeakHead; 2],
) -> Reduction<Verdict> {
    let (values @ [a, b], shapes) = (forms.map(|form| form.0), forms.map(|form| form.1));
    let nodes = values.map(|value| cx.values.node(value));
    let is_function = [0, 1].map(|side| {
        matches!(
            (nodes[side], shapes[side]),
            (Term::Lam { .. }, _) | (_, Shape::PartialCall { .. })
        )
    });
    let is_applicable = |side: usize| is_function[side] || shapes[side] == Shape::Neutral;
    if is_function != [false; 2] && is_applicable(0) && is_applicable(1) {
        let least = if is_function == [true; 2] { Verdict::Same } else { Verdict::SameByEta };
        return Ok(compare_functions(cx, values)?.max(least));
    }
    let is_literal =
        |node| matches!(node, Term::Numeral(_) | Term::Ctor { ctor: CtorId::LIMBS, .. });
    let pairs = match (nodes, shapes) {
        ([a, b], _) if is_literal(a) && is_literal(b) => None,
        (
            [Term::Ctor { ctor: CtorId::LIMBS, .. }, _]
            | [_, Term::Ctor { ctor: CtorId::LIMBS, .. }],
            _,
        ) => {
            return Err(Halt::Blocked);
        }
        // CstCons
        ([Term::Ctor { .. } | Term::Numeral(_), _], _) => {
            match (cx.values.constructor(a), cx.values.constructor(b)) {
                (Some((c, xs)), Some((d, ys))) if c == d => Some(side_by_side(&xs, &ys).collect()),
                _ => None,
            }
        }
        // CstApp, CstVar, CstFix, CstJ, and CstProd, CstInd, CstEq, CstRefl
        (_, [left, right]) if left == right => corresponding(cx, values, false),
        _ => None,
    };
    let reducts = reducts(cx, values);
    let Some(pairs) = pairs else {
        // Of two stuck calls that were written so, it is the functions that differ.
        let ((f, xs), (g, ys)) = (cx.values.spine(a), cx.values.spine(b));
        let are_calls = written == values && !xs.is_empty() && xs.len() == ys.len();
        let (sides, reducts) =
            if are_calls { ([f, g], Reducts::Opaque) } else { (written, reducts) };
        return Ok(cx.values.memo.clashes.at(sides, reducts));
    };
    let differing = pairs.iter().filter(|pair| pair.parts[0] != pair.parts[1]).count();
    let compare = if differing > 1 { compare_one_of_several } else { compare };
    let mut verdict = Verdict::Same;
    for pair in pairs {
        let (parts, variables) = pair.open(cx)?;
        verdict =
            verdict.max(match (cx.under(&variables, |cx| compare(cx, parts))?, &variables[..]) {
                (found, &[variable]) => seen_from_outside(cx, found, variable, pair.parts),
                (found, _) => found,
            });
        if let Verdict::Differs(_) = verdict {
            // `4` and `5` say more than the `0` and `1` that they end in.
            let is_whole = pair.is_case || matches!(reducts, Reducts::Computed);
            return Ok(if is_whole {
                cx.values.memo.clashes.at(written, reducts)
            } else {
                verdict
            });
        }
    }
    Ok(verdict)
}

fn reducts(cx: &Context, values: [Value; 2]) -> Reducts {
    let heads = values.map(|value| cx.values.node(cx.values.head(value)));
    let is_number = |it| matches!(it, Term::Numeral(_) | Term::Ctor { ctor: CtorId::SUC, .. });
    if heads.into_iter().any(|head| matches!(head, Term::Match { .. })) {
        Reducts::Opaque
    } else if heads.into_iter().any(is_number) {
        Reducts::Computed
    } else {
        Reducts::Heads(values)
    }
}

/// CstAbs, with eta.
fn compare_functions(cx: &mut Context, functions: [Value; 2]) -> Reduction<Verdict> {
    let variable = cx.values.fresh(functions[0].max(functions[1]), 1)[0];
    let mut bodies = [Value::NONE; 2];
    let [a, b] = [0, 1].map(|side| match cx.values.node(functions[side]) {
        Term::Lam { body, .. } => {
            bodies[side] = Value(body);
            instantiate(cx, Family(Value(body)), &[variable])
        }
        _ => Ok(cx.values.application(functions[side], variable)),
    });
    let verdict = cx.under(&[variable], |cx| compare(cx, [a?, b?]))?;
    Ok(seen_from_outside(cx, verdict, variable, bodies))
}

/// The `verdict` on two `families` at a `variable`, whose clash must say what binds that.
fn seen_from_outside(
    cx: &mut Context,
    verdict: Verdict,
    variable: Value,
    families: [Value; 2],
) -> Verdict {
    let Verdict::Differs(inner) = verdict else { return verdict };
    let binders = families.map(|family| cx.values.binder_of(Family(family)));
    cx.values.memo.clashes.under(variable, binders, inner)
}

pub(super) fn side_by_side<'v>(
    left: &'v [Value],
    right: &'v [Value],
) -> impl Iterator<Item = Pair> + 'v {
    left.iter().zip(right).map(|(&a, &b)| Pair::new([a, b]))
}

/// If two values have the same head and as many arguments, their parts side by side, each after
/// those that its type depends on. A type that follows from the rest is there only if `is_typed`.
pub(super) fn corresponding(cx: &mut Context, [a, b]: [Value; 2], is_typed: bool) -> Option<Pairs> {
    let ((f, xs), (g, ys)) = (cx.values.spine(a), cx.values.spine(b));
    let mut pairs = Pairs::new();
    if f != g {
        pairs = parts_of(cx, [f, g])?;
        if !is_typed && matches!(cx.values.node(f), Term::Match { .. } | Term::Refl { .. }) {
            pairs.remove(0);
        }
    }
    pairs.extend(side_by_side(&xs, &ys));
    (xs.len() == ys.len()).then_some(pairs)
}

fn parts_of(cx: &Context, owners @ [a, b]: [Value; 2]) -> Option<Pairs> {
    let is_same_former = match owners.map(|owner| cx.values.node(owner)) {
        [Term::Data { data: c, .. }, Term::Data { data: d, .. }] => c == d,
        [Term::Branch { ctor: c, .. }, Term::Branch { ctor: d, .. }] => c == d,
        [Term::Prim { op: p, .. }, Term::Prim { op: q, .. }] => p == q,
        [x, y] => std::mem::discriminant(&x) == std::mem::discriminant(&y),
    };
    let (xs, ys) = (cx.values.parts(a), cx.values.parts(b));
    // Two values without parts are the same only if they are one.
    (is_same_former && xs.len() == ys.len() && (a == b || !xs.is_empty())).then_some(())?;
    let is_match = matches!(cx.values.node(a), Term::Match { .. } | Term::Branch { .. });
    let mut pairs: Pairs = smallvec![];
    for ((x, binders), (y, _)) in xs.into_iter().zip(ys) {
        match cx.values.node(x) {
            Term::Branch { .. } => pairs.extend(parts_of(cx, [x, y])?),
            _ => {
                let is_case = is_match && binders > 0;
                pairs.push(Pair { parts: [x, y], binder: (a.max(b), binders), is_case });
            }
        }
    }
    Some(pairs)
}
