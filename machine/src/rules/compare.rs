//! Conversion and consistency, which differ only in a few rules.
//!
//! The pairs that are still to be compared wait on the stack. The first that fails is returned
//! through all the others.

use smallvec::{SmallVec, smallvec};

use super::approximation::is_approximation;
use super::digest::digest;
use super::equality::expand_proof;
use super::folded::compare_calls;
use super::numbers::strip;
use super::suspend::{codomain_at, eliminator_parts, suspend_within, written};
use super::telescope::constructor_fields;
use super::{Context, Need, Outcome};
use crate::code::{Rule, Verdict};
use crate::heap::{Codomain, Form, Heap, Kind, Question, Value, Values, View};
use crate::state::Next;
use crate::term::{CtorId, Term};

/// What is being decided, and under how many binders.
#[derive(Clone, Copy)]
pub(crate) struct Relation {
    pub(crate) is_consistency: bool,
    /// It only serves to name the variables of a clash.
    pub(crate) depth: u32,
}

impl Relation {
    const CONVERSION: Relation = Relation { is_consistency: false, depth: 0 };

    fn under(self, binders: u32) -> Relation {
        Relation { depth: self.depth + binders, ..self }
    }
}

impl From<Relation> for Value {
    fn from(relation: Relation) -> Value {
        Value::small(
            relation.depth.min(Value::SMALL_NUMBERS / 2 - 1) << 1
                | u32::from(relation.is_consistency),
        )
    }
}

impl From<Value> for Relation {
    fn from(value: Value) -> Relation {
        let number = value.as_small().expect("a relation is a small number");
        Relation { is_consistency: number & 1 == 1, depth: number >> 1 }
    }
}

/// Pairs that must all be related, each with the number of binders that it is under.
type Pairs = SmallVec<[(Value, Value, u32); 4]>;

pub(super) fn decided(verdict: Verdict) -> Outcome {
    Ok(Next::Return(verdict.into()))
}

pub(super) fn side_by_side(a: &[Value], b: &[Value]) -> Pairs {
    a.iter().zip(b).map(|(&a, &b)| (a, b, 0)).collect()
}

/// Sets up the comparison of two values in the current frame. If it `is_speculative`, it returns
/// [`Verdict::Undecided`] when it takes too long.
pub(crate) fn start_comparison(
    cx: &mut Context,
    [a, b]: [Value; 2],
    relation: Relation,
    is_speculative: bool,
) -> Next {
    cx.findings().is_loose = false;
    if is_speculative {
        cx.begin_speculation();
    }
    cx.jump(Rule::Compare, [a, b, relation.into()])
}

/// Goes on with whether `a` and `b` are convertible.
#[inline]
pub(super) fn convert(cx: &mut Context, a: Value, b: Value) -> Next {
    cx.jump(Rule::Compare, [a, b, Relation::CONVERSION.into()])
}

/// Whether `a` is related to `b`, or to one of its values if `b` is a [`Kind::Choice`].
pub(super) fn compare(cx: &mut Context, [a, b, relation]: [Value; 3]) -> Outcome {
    if let Some(next) = compare_rigid(cx, a, b, relation) {
        return Ok(next);
    }
    if cx.header(b).is(Kind::Choice) {
        return compare_else(cx, [a, b, relation, Value::ZERO], Verdict::Fails);
    }
    if cx.identical(a, b) {
        return decided(Verdict::Holds);
    }
    let relation = Relation::from(relation);
    if relation.is_consistency
        && let Some(pairs) = loose_pairs(cx, a, b)?
    {
        cx.findings().is_loose = true;
        return compare_all(cx, &pairs, relation);
    }
    let (a, b) = (cx.whnf(a)?, cx.whnf(b)?);
    // Going under a binder makes new values, so doing it twice would double all that follows.
    let has_binders = |value| {
        matches!(cx.kind(value), Kind::Closure | Kind::Partial | Kind::Pi | Kind::StuckMatch)
    };
    let is_shared = has_binders(a) || has_binders(b) || {
        // A small number has no mark, but the `suc`s that it is compared with have.
        let marked = if a.is_immediate() { b } else { a };
        !cx.fields(marked).is_empty() && cx.revisit(marked)
    };
    if is_shared
        && let Some(verdict) = cx.recall(Question::Comparison, &memo_subjects(a, b, relation))
    {
        cx.findings().is_loose |= Verdict::from(verdict) == Verdict::HoldsLoosely;
        cx.findings().reuses += 1;
        return Ok(Next::Return(verdict));
    }
    if cx.stuck_call(a).is_some() && cx.stuck_call(b).is_some() {
        cx.afterwards(Rule::RememberVerdict, [a, b, relation.into()]);
        return Ok(compare_calls(cx, [a, b, relation.into()]));
    }
    let Some(pairs) = structural_pairs(cx, a, b, relation)? else {
        return clash(cx, a, b, relation);
    };
    if is_shared && !pairs.is_empty() {
        cx.afterwards(Rule::RememberVerdict, [a, b, relation.into()]);
    }
    compare_all(cx, &pairs, relation)
}

pub(super) fn clash(cx: &mut Context, a: Value, b: Value, relation: Relation) -> Outcome {
    if relation.is_consistency {
        cx.findings().clash = Some([a, b, relation.into()]);
    }
    decided(Verdict::Fails)
}

/// Compares two stuck calls as the matches that they unfold to.
pub(super) fn compare_unfoldings(cx: &mut Context, [a, b, relation]: [Value; 3]) -> Outcome {
    match match_pairs(cx, a, b, relation.into())? {
        Some(pairs) => compare_all(cx, &pairs, relation.into()),
        None => clash(cx, a, b, relation.into()),
    }
}

/// CstCons and CstApp, for two values with one header that have not been met before. A large
/// comparison is mostly these, and they need no memo.
#[inline(always)]
fn compare_rigid(cx: &mut Context, a: Value, b: Value, relation: Value) -> Option<Next> {
    let (a, b) = (cx.resolve(a), cx.resolve(b));
    let header = cx.header(a);
    let count = if a == b || header != cx.header(b) {
        return None;
    } else if header.is(Kind::StuckApp) && !cx.has_approximated() {
        2
    } else if header.is(Kind::Constructor) {
        cx.signature()[CtorId(header.id())].fields.len()
    } else {
        return None;
    };
    if count > 0 && cx.revisit(a) {
        return None;
    }
    let mut first = None;
    for position in (0..count).rev() {
        let (a, b) = (cx.field(a, position), cx.field(b, position));
        if let Some(later) = (a != b).then(|| first.replace([a, b, relation])).flatten() {
            cx.afterwards(Rule::CompareAlso, later);
        }
    }
    let holds = Next::Return(Verdict::Holds.into());
    Some(first.map_or(holds, |first| cx.jump(Rule::Compare, first)))
}

#[inline]
pub(super) fn compare_all(
    cx: &mut Context,
    pairs: &[(Value, Value, u32)],
    relation: Relation,
) -> Outcome {
    // The same object twice is the commonest pair, and not worth a frame.
    let mut pairs = pairs
        .iter()
        .filter(|(a, b, _)| a != b)
        .map(|&(a, b, binders)| [a, b, relation.under(binders).into()]);
    let Some(first) = pairs.next() else { return decided(Verdict::Holds) };
    for later in pairs.rev() {
        cx.afterwards(Rule::CompareAlso, later);
    }
    Ok(cx.jump(Rule::Compare, first))
}

pub(super) fn compare_also(cx: &mut Context, operands: [Value; 3], so_far: Verdict) -> Outcome {
    if so_far.holds() { Ok(cx.jump(Rule::Compare, operands)) } else { decided(so_far) }
}

pub(super) fn compare_else(
    cx: &mut Context,
    [a, choice, relation, position]: [Value; 4],
    so_far: Verdict,
) -> Outcome {
    let (first, count) = (cx.short_number(position) as usize, cx.fields(choice).len());
    if so_far.holds() {
        return decided(so_far);
    } else if first == 0 && cx.fields(choice).contains(&a) {
        return decided(Verdict::Holds);
    }
    // Consistency compares the last in any case, so that a failure has a clash.
    let end = count.saturating_sub(Relation::from(relation).is_consistency.into());
    let mut next = first;
    if let Some(ours) = digest(cx, a) {
        while next < end && digest(cx, cx.field(choice, next)).is_some_and(|it| it != ours) {
            next += 1;
        }
        cx.charge((next - first) as u64)?;
    }
    let Some(&b) = cx.fields(choice).get(next) else { return decided(so_far) };
    let later = cx.alloc(Form::Numeral(next as u64 + 1));
    cx.afterwards(Rule::CompareElse, [a, choice, relation, later]);
    Ok(cx.jump(Rule::Compare, [a, b, relation]))
}

pub(super) fn remember_verdict(
    cx: &mut Context,
    [a, b, relation]: [Value; 3],
    verdict: Verdict,
) -> Outcome {
    let relation = Relation::from(relation);
    let is_loose = verdict.holds() && relation.is_consistency && cx.findings().is_loose;
    let remembered = if is_loose { Verdict::HoldsLoosely } else { verdict };
    cx.remember(Question::Comparison, &memo_subjects(a, b, relation), remembered.into());
    decided(verdict)
}

/// What remains to be compared if a rule applies that only consistency has.
fn loose_pairs(cx: &mut Context, a: Value, b: Value) -> Result<Option<Pairs>, Need> {
    // `?` is consistent even with a term that diverges, so it is looked at first.
    let order = if is_written_unknown(cx, b) { [b, a] } else { [a, b] };
    for side in order {
        let form = cx.whnf(side)?;
        // The other operands of a composition are still known.
        if is_approximation(cx, form) && cx.kind(form) != Kind::StuckCompose {
            return Ok(Some(Pairs::new()));
        }
        match cx.view(form) {
            View::Unknown { .. } => return Ok(Some(Pairs::new())), // CstUnkL, CstUnkR
            // CstCastL, CstCastR
            View::Injection { payload: inner, .. } | View::StuckCast { value: inner, .. } => {
                let pair = if side == a { (inner, b, 0) } else { (a, inner, 0) };
                return Ok(Some(smallvec![pair]));
            }
            _ => {}
        }
    }
    let (a, b) = (cx.whnf(a)?, cx.whnf(b)?);
    let is_composition = |value| cx.kind(value) == Kind::StuckCompose;
    Ok(match (is_composition(a), is_composition(b)) {
        (true, false) => Some(cx.operands(a).into_iter().map(|a| (a, b, 0)).collect()), // CstCompL
        (false, true) => Some(cx.operands(b).into_iter().map(|b| (a, b, 0)).collect()), // CstCompR
        _ => None,
    })
}

/// Whether `value` is `?`, or a thunk of the term `?`.
fn is_written_unknown(cx: &Context, value: Value) -> bool {
    cx.header(cx.resolve(value)).is(Kind::Unknown)
        || matches!(written(cx, value), Some(Term::Unknown { .. }))
}

/// The parts of `a` and `b` that must be related, unless their heads differ.
#[inline]
fn structural_pairs(
    cx: &mut Context,
    a: Value,
    b: Value,
    relation: Relation,
) -> Result<Option<Pairs>, Need> {
    let same_if = |is_same: bool| is_same.then(Pairs::new);
    let fields = |count: usize| Some(side_by_side(&cx.fields(a)[..count], cx.fields(b)));
    Ok(match (cx.view(a), cx.view(b)) {
        (View::StuckApp { .. }, View::StuckApp { .. }) => fields(2), // CstApp
        // CstCons
        (View::Constructor(c), View::Constructor(d)) if c == d => {
            fields(constructor_fields(cx, a, c).len())
        }
        (View::Data(c), View::Data(d)) if c == d => fields(cx.fields(a).len()), // CstInd
        (View::Eq { .. }, View::Eq { .. }) => fields(3),                        // CstEq
        (View::Refl { .. }, View::Refl { .. }) => fields(1),                    // CstRefl
        (View::StuckJ { .. }, View::StuckJ { .. }) => fields(4),                // CstJ
        (View::StuckCast { .. }, View::StuckCast { .. }) => fields(3),
        (View::Injection { germ: g, .. }, View::Injection { germ: h, .. }) if g == h => fields(1),
        (View::StuckPrim { op, .. }, View::StuckPrim { op: other, .. }) if op == other => fields(2),
        (View::Recursive(f), View::Recursive(g)) => same_if(f == g),
        (View::Universe(i), View::Universe(j)) => same_if(i == j), // CstUniv
        (View::Numeral, View::Numeral) => same_if(cx.is_same_number(a, b)),
        (View::Float(x), View::Float(y)) => same_if(x == y),
        (View::Unknown { .. }, View::Unknown { .. }) => {
            same_if(cx.unknown_level(a) == cx.unknown_level(b))
        }
        (View::FloatType, View::FloatType) | (View::Err { .. }, View::Err { .. }) => {
            Some(Pairs::new())
        }
        (View::Variable { .. }, View::Variable { .. }) => same_if(a == b), // CstVar
        // CstCons, for as many `suc`s as both are known to have.
        (
            View::Numeral | View::Successors { .. },
            View::Constructor(_) | View::Successors { .. },
        )
        | (View::Constructor(_) | View::Successors { .. }, View::Numeral)
        | (View::Constructor(_), View::Successors { .. }) => {
            strip(cx, a, b)?.map(|(_, [a, b])| smallvec![(a, b, 0)])
        }
        // They may expand to the same, as they do at `0 == 1`.
        (View::Unknown { .. }, View::Err { .. }) | (View::Err { .. }, View::Unknown { .. }) => {
            match cx.type_of_blank(a) {
                Some(View::Eq { .. }) => Some(smallvec![(expand_proof(cx, a), b, 0)]),
                Some(View::Pi { .. }) => {
                    Some(smallvec![codomains(cx, [a, b].map(Codomain::Dependent), relation)])
                }
                _ => None,
            }
        }
        (View::Refl { .. }, _) | (_, View::Refl { .. }) => {
            let (a, b) = (expand_proof(cx, a), expand_proof(cx, b));
            (cx.kind(a) == cx.kind(b)).then(|| side_by_side(&cx.fields(a)[..1], cx.fields(b)))
        }
        // CstAbs, with eta.
        (View::Function, _) | (_, View::Function)
            if is_applicable(cx, a) && is_applicable(cx, b) =>
        {
            Some(smallvec![codomains(
                cx,
                [Codomain::Dependent(a), Codomain::Dependent(b)],
                relation
            )])
        }
        // CstProd
        (View::Pi { domain: a1, codomain: b1 }, View::Pi { domain: a2, codomain: b2 }) => {
            Some(smallvec![(a1, a2, 0), codomains(cx, [b1, b2], relation)])
        }
        (View::StuckMatch { .. }, View::StuckMatch { .. }) => match_pairs(cx, a, b, relation)?,
        (View::StuckCompose { .. }, View::StuckCompose { .. }) => Some(composition_pairs(cx, a, b)),
        _ => None,
    })
}

fn is_applicable(heap: &Heap, value: Value) -> bool {
    matches!(heap.view(value), View::Function)
        || heap.is_neutral(value)
        || matches!(heap.type_of_blank(value), Some(View::Pi { .. }))
}

fn codomains(
    cx: &mut Context,
    codomains: [Codomain; 2],
    relation: Relation,
) -> (Value, Value, u32) {
    if let [Codomain::Constant(a), Codomain::Constant(b)] = codomains {
        return (a, b, 0);
    }
    let variable = cx.alloc(Form::Variable { level: relation.depth });
    let [a, b] = codomains.map(|codomain| codomain_at(cx, codomain, variable));
    (a, b, 1)
}

/// CstFix
fn match_pairs(
    cx: &mut Context,
    a: Value,
    b: Value,
    relation: Relation,
) -> Result<Option<Pairs>, Need> {
    let ([x, left], [y, right]) = (cx.first(a), cx.first(b));
    let mut pairs: Pairs = smallvec![(x, y, 0)];
    if cx.identical(left, right) {
        return Ok(Some(pairs));
    }
    let (left_parts, right_parts) = (eliminator_parts(cx, left), eliminator_parts(cx, right));
    if !left_parts.iter().map(|part| part.ctor).eq(right_parts.iter().map(|part| part.ctor)) {
        return Ok(None);
    }
    for (one, other) in left_parts.into_iter().zip(right_parts) {
        let bound: Values = (0..one.binders)
            .map(|offset| cx.alloc(Form::Variable { level: relation.depth + offset }))
            .collect();
        pairs.push((
            suspend_within(cx, left, one.body, &bound)?,
            suspend_within(cx, right, other.body, &bound)?,
            one.binders,
        ));
    }
    Ok(Some(pairs))
}

/// CstCompDiag, up to law 2: each operand of either is related to some operand of the other.
fn composition_pairs(cx: &mut Context, a: Value, b: Value) -> Pairs {
    let (a, b) = (cx.operands(a), cx.operands(b));
    let (any_of_a, any_of_b) = (cx.alloc(Form::Choice(&a)), cx.alloc(Form::Choice(&b)));
    a.iter().map(|&a| (a, any_of_b, 0)).chain(b.iter().map(|&b| (b, any_of_a, 0))).collect()
}

fn memo_subjects(a: Value, b: Value, relation: Relation) -> [Value; 3] {
    [a, b, Relation { depth: 0, ..relation }.into()]
}
