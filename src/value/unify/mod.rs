//! Pattern unification that knows about `?`.
//!
//! It solves the metavariables of two values so that they can be consistent. It has the last word only
//! where it finds them convertible or sees them clash. Otherwise they are compared again, as any two
//! values are, once nothing in them is open.
//!
//! A `?` solves nothing: it only lets the metavariables that it meets be `?` in the end. A solution
//! has a new metavariable wherever the other side has a `?`, so it comes to the composition of all that
//! it meets, in any order.

mod scope;
mod solve;

use geq_machine::{Consistency, CtorId, Label, Stop, Term};
use rustc_hash::FxHashMap;

pub(crate) use scope::{leave_scope, make_constant, narrow};
pub(crate) use solve::{fill, give_up, soften, soften_if_vague};

use super::meta::is_marked;
use super::reduce::{Shape, WeakHead, evident_shape};
use super::rigid::{Pairs, corresponding, side_by_side};
use super::sort::type_of;
use super::turns::{OPEN_STEPS, quick_head, whnf_within};
use super::{
    Context, Family, Meta, Value, apply, consistency, expose, instantiate, is_approximation,
    is_open, resolve, weak_head,
};

/// What unification has made of two values. That of two wholes is the greatest among their parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Outcome {
    Convertible,
    /// A `?` or a cast took part.
    Loose,
    /// Some part waits for a metavariable.
    Stuck,
    /// No solution can make these parts consistent. They are given if they are not under a binder.
    Clash(Option<[Value; 2]>),
}

/// Whether to solve what has more than one solution.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Manner {
    Exact,
    /// Two calls of one function that would wait are unified by their arguments, and a raised metavariable
    /// is taken not to depend on an argument that is no variable.
    ByArguments,
}

/// Solves what `pair` determines.
pub(crate) fn unify(cx: &mut Context, pair: [Value; 2], manner: Manner) -> Result<Outcome, Stop> {
    Unifier { manner, unfoldings: 0, seen: FxHashMap::default() }.unify(cx, pair)
}

struct Unifier {
    manner: Manner,
    /// How many names have been unfolded, on the way here, to look for a `?`.
    unfoldings: u32,
    /// The pairs that stay open. Each is visited once, however often a type shares it.
    seen: FxHashMap<[Value; 2], Outcome>,
}

impl Unifier {
    fn unify(&mut self, cx: &mut Context, [a, b]: [Value; 2]) -> Result<Outcome, Stop> {
        let [a, b] = [a, b].map(|it| resolve(cx, it).and_then(|it| expose(cx, it)));
        let pair @ [a, b] = [a?, b?];
        if a == b {
            return Ok(Outcome::Convertible);
        }
        if !is_open(cx, a)? && !is_open(cx, b)? {
            return Ok(match consistency(cx, a, b)? {
                Consistency::Convertible => Outcome::Convertible,
                Consistency::Consistent => Outcome::Loose,
                Consistency::Inconsistent => Outcome::Clash(Some(pair)),
            });
        }
        if let Some(&known) = self.seen.get(&pair) {
            return Ok(known);
        }
        let outcome = cx.nested(|cx| self.open_pair(cx, pair))?;
        self.seen.extend((outcome != Outcome::Convertible).then_some((pair, outcome)));
        Ok(outcome)
    }

    fn open_pair(&mut self, cx: &mut Context, pair: [Value; 2]) -> Result<Outcome, Stop> {
        if pair.iter().any(|&side| is_unknown(cx, side)) {
            return loosely(cx, pair);
        }
        if self.manner == Manner::ByArguments
            && (scope::make_pattern(cx, pair[0])? || scope::make_pattern(cx, pair[1])?)
        {
            return self.unify(cx, pair);
        }
        if let Some(outcome) = solve::either(self, cx, pair)? {
            return Ok(outcome);
        }
        // The side that may wait goes first, so that the other is not computed in vain.
        let first = usize::from(!is_open(cx, pair[0])?);
        let mut forms = [(Value::NONE, Shape::Neutral); 2];
        for side in [first, 1 - first] {
            match form_of(cx, pair[side])? {
                Some((form, _)) if is_unknown(cx, form) => {
                    return self.unify(cx, with(pair, side, form));
                }
                Some((form, _)) if is_approximation(cx, form)? => return loosely(cx, pair),
                Some(form) => forms[side] = form,
                None => return self.waiting(cx, pair, side),
            }
        }
        self.forms(cx, forms)
    }

    /// A `pair` of which one `side` has no weak-head form yet.
    fn waiting(
        &mut self,
        cx: &mut Context,
        pair: [Value; 2],
        side: usize,
    ) -> Result<Outcome, Stop> {
        let furthest = super::reduce::furthest(cx, pair[side], OPEN_STEPS)?;
        if furthest != pair[side] && cx.values.meta(cx.values.head(furthest)).is_some() {
            return self.unify(cx, with(pair, side, furthest));
        }
        if let node @ Term::Cast { term, .. } = cx.values.node(furthest) {
            let least = if is_marked(node) { Outcome::Stuck } else { Outcome::Loose };
            let inner = self.unify(cx, with(pair, side, Value(term)))?;
            return Ok(inner.clamp(least, Outcome::Stuck));
        }
        let other = pair[1 - side];
        let form = quick_head(cx, other)?;
        if form.map_or(Ok(false), |form| is_approximation(cx, form))? {
            return loosely(cx, pair);
        }
        let reduced = form.unwrap_or(other);
        if is_unknown(cx, reduced) {
            return self.unify(cx, with(pair, 1 - side, reduced));
        }
        if self.manner == Manner::ByArguments {
            let stuck = super::reduce::furthest(cx, other, OPEN_STEPS)?;
            for calls in [pair, with([other; 2], side, furthest), with([stuck; 2], side, furthest)]
            {
                let Some(parts) = corresponding(cx, calls, false) else { continue };
                let before = cx.values.metas.now();
                match self.all(cx, parts)? {
                    Outcome::Clash(_) => cx.values.metas.roll_back(before),
                    outcome => return Ok(outcome),
                }
            }
        }
        Ok(Outcome::Stuck)
    }

    /// Two weak-head forms, of which neither is `?`.
    fn forms(&mut self, cx: &mut Context, forms: [WeakHead; 2]) -> Result<Outcome, Stop> {
        let (pair @ [a, b], shapes) = (forms.map(|it| it.0), forms.map(|it| it.1));
        let nodes = pair.map(|it| cx.values.node(it));
        let is_function = |side: usize| {
            matches!(
                (nodes[side], shapes[side]),
                (Term::Lam { .. }, _) | (_, Shape::PartialCall { .. })
            )
        };
        let is_applicable = |side| is_function(side) || shapes[side] == Shape::Neutral;
        if (is_function(0) || is_function(1)) && is_applicable(0) && is_applicable(1) {
            return self.functions(cx, pair);
        }
        if let Some(side) = nodes.iter().position(|it| matches!(it, Term::Cast { .. })) {
            let inner = self.unify(cx, with(pair, side, cx.values.uncast(pair[side])))?;
            return Ok(inner.clamp(Outcome::Loose, Outcome::Stuck));
        }
        let parts = match nodes {
            [Term::Pi { domain: d, codomain: c }, Term::Pi { domain: e, codomain: f }] => {
                let families = [c, f].map(|it| Family(Value(it)));
                let body =
                    |cx: &mut Context, side: usize, it| instantiate(cx, families[side], &[it]);
                return self.binders(cx, pair, [Value(d), Value(e)], body);
            }
            [Term::Ctor { .. } | Term::Numeral(_), _] => {
                match (cx.values.constructor(a), cx.values.constructor(b)) {
                    (Some((c, xs)), Some((d, ys))) if c == d => {
                        Some(side_by_side(&xs, &ys).collect())
                    }
                    _ => None,
                }
            }
            _ => corresponding(cx, pair, false),
        };
        // Only the machine knows what these are consistent with.
        let is_obscure = |node| {
            matches!(
                node,
                Term::Compose { .. } | Term::Err { .. } | Term::Ctor { ctor: CtorId::LIMBS, .. }
            )
        };
        // A call that stays folded may yet be convertible with a match, by its unfolding.
        let is_match = |it| matches!(cx.values.node(cx.values.head(it)), Term::Match { .. });
        match parts {
            _ if nodes.into_iter().any(is_obscure) => Ok(Outcome::Stuck),
            None if shapes == [Shape::Neutral; 2] && pair.into_iter().any(is_match) => {
                Ok(Outcome::Stuck)
            }
            None => Ok(Outcome::Clash(Some(pair))),
            Some(parts) => self.all(cx, parts),
        }
    }

    fn all(&mut self, cx: &mut Context, pairs: Pairs) -> Result<Outcome, Stop> {
        let mut outcome = Outcome::Convertible;
        for pair in pairs {
            let (parts, variables) = pair.open(cx)?;
            outcome = outcome.max(match cx.under(&variables, |cx| self.unify(cx, parts))? {
                Outcome::Clash(parts) => {
                    return Ok(Outcome::Clash(parts.filter(|_| variables.is_empty())));
                }
                outcome => outcome,
            });
        }
        Ok(outcome)
    }

    /// Two functions, by what they make of one variable.
    fn functions(&mut self, cx: &mut Context, pair: [Value; 2]) -> Result<Outcome, Stop> {
        let [Some(left), Some(right)] = [domain_of(cx, pair[0])?, domain_of(cx, pair[1])?] else {
            return Ok(Outcome::Stuck);
        };
        self.binders(cx, pair, [left, right], |cx, side, variable| apply(cx, pair[side], variable))
    }

    /// Two binders, by their `domains` and then by the `body` of each side at one variable.
    fn binders(
        &mut self,
        cx: &mut Context,
        pair: [Value; 2],
        domains: [Value; 2],
        body: impl Fn(&mut Context, usize, Value) -> Result<Value, Stop>,
    ) -> Result<Outcome, Stop> {
        let outer = self.unify(cx, domains)?;
        if let Outcome::Clash(_) = outer {
            return Ok(outer);
        }
        // A metavariable is solved only at a variable, so it is the other side's that is cast.
        let own = usize::from(is_open(cx, pair[1])?);
        let binder = cx.values.pi(domains[own], Family::constant(pair[0].max(pair[1])));
        let variable = cx.values.fresh(binder, 1)[0];
        let other = match outer {
            Outcome::Loose => {
                cx.values.cast([domains[own], domains[1 - own]], variable, Label::NONE)
            }
            _ => variable,
        };
        let arguments = with([other; 2], own, variable);
        let bodies = [body(cx, 0, arguments[0])?, body(cx, 1, arguments[1])?];
        Ok(match cx.under(&[variable], |cx| self.unify(cx, bodies))? {
            Outcome::Clash(_) => Outcome::Clash(None),
            inner => inner.max(outer),
        })
    }
}

/// What comes of a `pair` of which one side is a `?`, or is taken for one.
fn loosely(cx: &mut Context, pair: [Value; 2]) -> Result<Outcome, Stop> {
    soften(cx, &pair).map(|()| Outcome::Loose)
}

/// `pair` with `value` for one `side`.
fn with(mut pair: [Value; 2], side: usize, value: Value) -> [Value; 2] {
    pair[side] = value;
    pair
}

/// Whether `value` is a `?`, or a cast of one as `?@1` is.
fn is_unknown(cx: &Context, value: Value) -> bool {
    let node = cx.values.node(cx.values.uncast(value));
    matches!(node, Term::Unknown { .. }) && !is_marked(node)
}

/// The weak-head form of a resolved `value`, unless that waits for a metavariable.
fn form_of(cx: &mut Context, value: Value) -> Result<Option<WeakHead>, Stop> {
    if is_open(cx, value)? {
        return whnf_within(cx, value, OPEN_STEPS);
    }
    let form = weak_head(cx, value)?;
    let shape = match evident_shape(cx, form) {
        None => whnf_within(cx, form, OPEN_STEPS)?.filter(|it| it.0 == form).map(|it| it.1),
        shape => shape,
    };
    Ok(Some((form, shape.unwrap_or(Shape::Neutral))))
}

fn domain_of(cx: &mut Context, function: Value) -> Result<Option<Value>, Stop> {
    if let Term::Lam { domain, .. } = cx.values.node(function) {
        return Ok(Some(Value(domain)));
    }
    let Some(ty) = type_of(cx, function)? else { return Ok(None) };
    Ok(match super::settled_head(cx, ty)?.map(|it| cx.values.node(it)) {
        Some(Term::Pi { domain, .. }) => Some(Value(domain)),
        _ => None,
    })
}

/// The metavariables that keep the first domains of the function type `ty` from being known. Of each it
/// is told whether that one is `wanted`.
pub(crate) fn unsolved_domains(
    cx: &mut Context,
    mut ty: Value,
    wanted: impl Iterator<Item = bool>,
) -> Result<Vec<Meta>, Stop> {
    let (mut variables, mut unsolved) = (Vec::new(), Vec::new());
    for is_wanted in wanted {
        let form = cx.under(&variables, |cx| {
            ty = resolve(cx, ty)?;
            let form = is_open(cx, ty)?.then(|| super::settled_head(cx, ty)).transpose()?;
            let part = match form.map(|form| form.map(|it| cx.values.node(it))) {
                Some(None) => Some(ty),
                Some(Some(Term::Pi { domain, .. })) if is_wanted => Some(Value(domain)),
                _ => None,
            };
            unsolved.extend(super::unsolved_in(cx, part.as_slice())?);
            Ok::<_, Stop>(form.flatten())
        })?;
        let Some((form, Term::Pi { codomain, .. })) = form.map(|it| (it, cx.values.node(it)))
        else {
            break;
        };
        let (codomain, variable) = (Family(Value(codomain)), cx.values.fresh(form, 1));
        variables.extend(variable.iter().filter(|_| cx.values.constant(codomain).is_none()));
        ty = instantiate(cx, codomain, &variable)?;
    }
    Ok(unsolved)
}

/// The metavariable that a `family` over `domain` passes its variable to, if that is all that it does.
pub(crate) fn unsolved_family(
    cx: &mut Context,
    domain: Value,
    family: Value,
) -> Result<Vec<Meta>, Stop> {
    let binder = cx.values.pi(domain, Family::constant(family));
    let variable = cx.values.fresh(binder, 1);
    let member =
        cx.under(&variable, |cx| apply(cx, family, variable[0]).and_then(|it| resolve(cx, it)))?;
    let (head, arguments) = cx.values.spine(member);
    Ok(Vec::from_iter(cx.values.meta(head).filter(|_| arguments.contains(&variable[0]))))
}
