//! A value as a term, evaluated no further than it is. The elaborator's weak-head forms are these.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::numbers::{Spelling, numeral};
use super::outline::{Part, outline};
use crate::code::{Coercion, CoercionId, Rule, Source};
use crate::heap::{Codomain, Kind, Value, Values, View};
use crate::limits::Stop;
use crate::rules::{self, Context, is_composed_function, members_of};
use crate::term::{Arithmetic, CtorId, DataId, DefId, Index, Label, Metered, Term, TermId, Terms};

/// The terms of the values that have been reified so far.
type Known = FxHashMap<Value, TermId>;

enum Task {
    Start(Value),
    /// Its parts are known.
    Finish(Value),
}

/// The term of `root`, under `depth` variables. Its parts stay variables where they are in `named`.
pub(crate) fn reify(
    cx: &mut Context,
    root: Value,
    depth: u32,
    mut named: Known,
) -> Result<TermId, Stop> {
    if let Some(term) = reify_acyclic(cx, root, depth, named.clone())? {
        return Ok(term);
    }
    // A value that contains itself does so through a recursive definition, whose name will do.
    let is_definition =
        |&(term, _): &(TermId, _)| matches!(cx.program().terms[term], Term::Global(_));
    let mut definitions: Vec<_> = cx.code().constant_terms().filter(is_definition).collect();
    definitions.sort_by_key(|&(term, _)| term);
    let values = definitions.into_iter().map(|(term, id)| (cx.resolve(cx.constant(id)), term));
    named.extend(values.filter(|(value, _)| !value.is_immediate()));
    reify_acyclic(cx, root, depth, named)?.ok_or(Stop::Loop)
}

/// The term of `root`, unless it has a cycle that passes through nothing `known`.
fn reify_acyclic(
    cx: &mut Context,
    root: Value,
    depth: u32,
    mut known: Known,
) -> Result<Option<TermId>, Stop> {
    let mut started = FxHashSet::default();
    let mut pending = vec![Task::Finish(root)];
    pending.extend(parts(cx, root)?.into_iter().map(Task::Start));
    while let Some(task) = pending.pop() {
        let scratch_bytes = 2 * size_of::<(Value, TermId, Value)>() * started.len();
        cx.spend(1, scratch_bytes + size_of_val(&pending[..]))?;
        match task {
            Task::Start(value) => {
                let value = cx.resolve(value);
                if value == Value::NONE || known.contains_key(&value) {
                    continue;
                }
                if !started.insert(value) {
                    return Ok(None);
                }
                pending.push(Task::Finish(value));
                pending.extend(parts(cx, value)?.into_iter().map(Task::Start));
            }
            Task::Finish(value) => {
                let term = reify_node(cx, value, depth, &known)?;
                known.insert(value, term);
            }
        }
    }
    Ok(Some(known[&root]))
}

/// The values that the term of `value` is made from.
fn parts(cx: &mut Context, value: Value) -> Result<Values, Stop> {
    Ok(match outline(cx, value, cx.view(value)) {
        Some((_, parts)) => parts.into_iter().map(Part::value).collect(),
        None if is_composed_function(cx, value) => {
            let members = members_of(cx, value, Value::NONE).into_iter();
            members.map(|(function, _)| function).chain(cx.first::<1>(value)).collect()
        }
        None if matches!(cx.kind(value), Kind::Record | Kind::Numeral | Kind::Variable) => {
            Values::new()
        }
        None => match linked_variables(cx, value)? {
            Some(variables) => {
                let values = variables.iter().map(|&index| rules::captured(cx, value, index));
                values.collect::<Option<_>>().ok_or(Stop::IllTyped)?
            }
            None => Values::from_slice(cx.fields(value)),
        },
    })
}

/// The free variables of `value`, if it has captured an environment, which may hold many more.
fn linked_variables(cx: &mut Context, value: Value) -> Result<Option<Arc<[Index]>>, Stop> {
    let header = cx.header(value);
    let unit = header.has_unit().then(|| cx.code().unit(header.unit()));
    let term = unit.filter(|it| it.is_linked).and_then(|it| it.source.term());
    term.map(|term| cx.terms().free_variables(term)).transpose()
}

fn reify_node(cx: &mut Context, value: Value, depth: u32, known: &Known) -> Result<TermId, Stop> {
    let term_of =
        |cx: &Context, part| known.get(&cx.resolve(part)).copied().unwrap_or(TermId::ERASED);
    let view = cx.view(value);
    if let Some((node, parts)) = outline(cx, value, view) {
        let child = |part: Part| {
            let term = term_of(cx, part.value());
            match (part, node) {
                (Part::Bound(Codomain::Constant(_)), _) => cx.terms().shift(term, 1),
                (Part::Bound(Codomain::Dependent(_)), _) => body_of(&mut cx.terms(), term),
                (Part::Annotation(Value::NONE), Term::Ctor { ctor, .. }) => {
                    let data = cx.signature()[ctor].data;
                    Ok(cx.terms().data(data, &[]))
                }
                _ => Ok(term),
            }
        };
        let children: Vec<_> = parts.into_iter().map(child).collect::<Result<_, _>>()?;
        return Ok(cx.terms().with_children(node, &children));
    }
    let parts: Vec<_> = parts(cx, value)?.into_iter().map(|part| term_of(cx, part)).collect();
    Ok(match (cx.kind(value), view) {
        (_, View::Variable { level }) => {
            cx.terms().var(depth.checked_sub(level + 1).ok_or(Stop::IllTyped)?)
        }
        (_, View::Numeral) => {
            let number = cx.number(value);
            numeral(&mut cx.terms(), &number)
        }
        (_, View::Successors { count, .. }) => reify_successors(cx, count, parts[1])?,
        (Kind::StuckMatch, _) => apply_lambda(&mut cx.terms(), parts[1], parts[0])?,
        (Kind::Partial, _) => cx.terms().apply(parts[0], &parts[1..]),
        (Kind::Thunk | Kind::Closure, _) => reify_code(cx, value, &parts)?,
        _ => TermId::ERASED,
    })
}

/// `count` `suc`s on `tail`, of which the first shows.
fn reify_successors(cx: &mut Context, count: Value, tail: TermId) -> Result<TermId, Stop> {
    const LONGEST_SPELT: u32 = 16;
    let (count, add) = (cx.number(count) - 1_u8, cx.signature().arithmetic(Arithmetic::Add));
    let (terms, gauge) = cx.terms_and_gauge();
    let spelling = Spelling { longest: LONGEST_SPELT, ty: terms.data(DataId::NAT, &[]) };
    let spend = |terms: &Terms| gauge.spend(1, || terms.bytes());
    let rest = spelling.successors(terms, add, count, tail, spend)?;
    Ok(terms.ctor(CtorId::SUC, spelling.ty, &[rest]))
}

/// The term of a thunk or a closure, given those of what it captures.
fn reify_code(cx: &mut Context, value: Value, captured: &[TermId]) -> Result<TermId, Stop> {
    let linked = linked_variables(cx, value)?;
    let unit = cx.code().unit(cx.header(value).unit());
    let (source, variables) = (unit.source, linked.unwrap_or_else(|| unit.variables.clone()));
    if let Source::Coercion(id) = source {
        return reify_coercion(cx, id, captured[0], cx.kind(value) == Kind::Closure);
    }
    let close = |terms: &mut Metered, term| {
        terms.substitute(term, |_, index| {
            Ok(captured[variables.partition_point(|&earlier| earlier < index)])
        })
    };
    let terms = &mut cx.terms();
    Ok(match source {
        Source::Term(term) => close(terms, term)?,
        Source::Eliminator(term) => {
            let closed = close(terms, term)?;
            let Term::Match { ty: domain, .. } = terms[closed] else {
                return Err(Stop::IllTyped);
            };
            let shifted = terms.shift(closed, 1)?;
            let body = terms.with_scrutinee(shifted, Index(0));
            terms.intern(Term::Lam { domain, body })
        }
        Source::Definition(def) => terms.intern(Term::Global(def)),
        Source::Call(def) => {
            let function = terms.intern(Term::Global(def));
            terms.apply(function, captured)
        }
        Source::Application => {
            terms.apply(captured[captured.len() - 1], &captured[..captured.len() - 1])
        }
        Source::Rule(rule) => return reify_rule(cx, rule, value, captured),
        Source::Coercion(_)
        | Source::Identity
        | Source::Variant(..)
        | Source::Strict(_)
        | Source::Unguarded(_)
        | Source::Unfolded(_) => {
            unreachable!("it is only ever called")
        }
    })
}

/// The cast that the coercion `id` was made from, or the function that this gives if it `is_wrapper`.
fn reify_coercion(
    cx: &mut Context,
    id: CoercionId,
    term: TermId,
    is_wrapper: bool,
) -> Result<TermId, Stop> {
    let table = cx.code().coercions();
    let (Coercion { from, to, .. }, label) = (&table[id], table.label(id));
    let (from, to) = (*from, *to);
    let terms = &mut cx.terms();
    let (Term::Pi { domain: a1, codomain: b1 }, Term::Pi { domain, codomain: b2 }, true) =
        (terms[from], terms[to], is_wrapper)
    else {
        return Ok(terms.intern(Term::Cast { from, to, term, label }));
    };
    let (function, variable) = (terms.shift(term, 1)?, terms.var(0));
    let argument = terms.intern(Term::Cast { from: domain, to: a1, term: variable, label });
    let result = terms.apply(function, &[argument]);
    let body = terms.intern(Term::Cast { from: b1, to: b2, term: result, label });
    Ok(terms.intern(Term::Lam { domain, body }))
}

fn reify_rule(
    cx: &mut Context,
    rule: Rule,
    value: Value,
    captured: &[TermId],
) -> Result<TermId, Stop> {
    let label_of = |blame| rules::label(cx, blame);
    let label = |field: usize| label_of(cx.fields(value)[field]);
    let node = match (rule, captured) {
        (Rule::Cast, &[from, to, term, _]) => Term::Cast { from, to, term, label: label(3) },
        (Rule::Seal, &[ty, term]) => Term::Cast { from: ty, to: ty, term, label: Label::SEAL },
        (Rule::Compose, &[ty, left, right, _]) => {
            Term::Compose { ty, left, right, label: label(3) }
        }
        (Rule::Coerce, &[term, _]) => {
            return reify_coercion(cx, cx.field(value, 1).into(), term, false);
        }
        (Rule::Err, &[ty, _]) => Term::Err { ty, label: label(1) },
        (Rule::Probe, &[term, _]) => return Ok(term),
        (Rule::Add | Rule::Mul | Rule::MulAtOnce, &[m, n, _]) => {
            let def = DefId(cx.short_number(cx.field(value, 2)));
            let function = cx.terms().intern(Term::Global(def));
            return Ok(cx.terms().apply(function, &[m, n]));
        }
        (Rule::ComposedFunction, &[first, ref others @ .., ty]) => {
            let members = members_of(cx, value, Value::NONE);
            let labels: Vec<_> = members[1..].iter().map(|&(_, blame)| label_of(blame)).collect();
            let compose =
                |left, (&right, label)| cx.terms().intern(Term::Compose { ty, left, right, label });
            return Ok(others.iter().zip(labels).fold(first, compose));
        }
        _ => return Err(Stop::IllTyped),
    };
    Ok(cx.terms().intern(node))
}

/// `function` applied to the variable of a new binder.
fn body_of(terms: &mut Metered, function: TermId) -> Result<TermId, Stop> {
    if let Term::Lam { body, .. } = terms[function] {
        return Ok(body);
    }
    let (function, variable) = (terms.shift(function, 1)?, terms.intern(Term::Var(Index(0))));
    Ok(terms.apply(function, &[variable]))
}

fn apply_lambda(terms: &mut Metered, function: TermId, argument: TermId) -> Result<TermId, Stop> {
    let body = body_of(terms, function)?;
    terms.instantiate(body, &[argument])
}
