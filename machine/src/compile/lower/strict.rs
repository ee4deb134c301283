//! The code of an audit: each operand is evaluated before it is used, from left to right, and each
//! cast, `&` and `?` is an obligation.
//!
//! It builds the same values as lazy code does. A function is an ordinary closure, and only a strict
//! call runs its [strict code](Source::Strict). So annotations, which stay lazy, are never audited.
//!
//! No value of strict code holds a failure. So a cast that only adds or removes a tag needs no rule.

use smallvec::smallvec;

use super::builder::Builder;
use super::casts::{Plan, untraced_plan_of};
use super::{calls, constants, matches};
use crate::code::{Constant, Provenance, Rule, Slot, Source, Tracing};
use crate::compile::ir::{Call, Callee, End, Op, Slots};
use crate::compile::{Prefix, lower};
use crate::heap::{GermId, Header, Kind, UnitId, Value};
use crate::term::{CtorId, DefId, Label, Term, TermId};

/// The strict code of the unit `lazy`, on these `arguments`.
pub(super) fn own_code(b: &mut Builder, lazy: UnitId, arguments: &[Slot]) -> End {
    let term = match b.code().unit(lazy).source {
        Source::Eliminator(term) => return eliminate(b, term, arguments[0]),
        Source::Definition(def) => match calls::arithmetic(b, def, arguments) {
            Some(call) => return End::Call(call.into()),
            None => b.signature()[def].body,
        },
        Source::Term(term) => term,
        _ => return End::IllTyped,
    };
    b.bind(arguments.iter().copied());
    unfold_result(b, Prefix::of_term(b.program(), term).body)
}

/// Code that returns the value of `term`.
fn result(b: &mut Builder, term: TermId) -> End {
    match is_inert(b, term) || b.take_node() {
        true => unfold_result(b, term),
        false => End::Call(lifted(b, term)),
    }
}

fn unfold_result(b: &mut Builder, term: TermId) -> End {
    match b.terms()[term] {
        Term::Let { value, body, .. } if lower::is_identity(b, body) => result(b, value),
        Term::Let { value: bound, body, .. } => {
            let slot = value(b, bound);
            b.bind([slot]);
            result(b, body)
        }
        Term::Match { scrutinee, .. } => {
            let slot = value(b, scrutinee);
            eliminate(b, term, slot)
        }
        Term::J { equality, motive, base, proof } => transport(b, equality, motive, [base, proof]),
        Term::Cast { term: operand, .. } => match untraced_plan_of(b, term) {
            Plan::Project(germ) => {
                let slot = value(b, operand);
                project(b, term, germ, slot)
            }
            _ => built_or_called(b, term),
        },
        _ => built_or_called(b, term),
    }
}

fn built_or_called(b: &mut Builder, term: TermId) -> End {
    match built(b, term) {
        Some(slot) => End::Enter(slot),
        None => call(b, term).map_or(End::IllTyped, End::Call),
    }
}

/// The cast `term` from the unknown type to `germ`, of the value in `operand`.
fn project(b: &mut Builder, term: TermId, germ: GermId, operand: Slot) -> End {
    let Term::Cast { from, to, label, .. } = b.terms()[term] else { return End::IllTyped };
    let header = Header::new(Kind::Injection, 2, germ.0);
    let arm = b.case(header, 2, |_, fields| End::Enter(fields.start));
    b.branch(operand, vec![arm], |b| cast(b, [from, to], operand, label))
}

fn cast(b: &mut Builder, types: [TermId; 2], operand: Slot, label: Label) -> Call {
    let [from, to] = types.map(|ty| lower::delayed(b, ty));
    Call::rule(Rule::AuditCast, smallvec![from, to, operand, audited(b, label)])
}

/// A slot for `term`, which is evaluated here whether or not anything reads it.
fn value(b: &mut Builder, term: TermId) -> Slot {
    let slot = if is_inert(b, term) || b.take_node() { unfold_value(b, term) } else { None };
    slot.unwrap_or_else(|| {
        let call = lifted(b, term);
        b.push(Op::Effect(call))
    })
}

fn unfold_value(b: &mut Builder, term: TermId) -> Option<Slot> {
    if let Term::Let { value: bound, body, .. } = b.terms()[term] {
        let slot = value(b, bound);
        return Some(b.under(slot, |b| value(b, body)));
    }
    if let Plan::Project(_) = untraced_plan_of(b, term) {
        return None;
    }
    built(b, term).or_else(|| call(b, term).map(|call| b.push(Op::Effect(call))))
}

fn values(b: &mut Builder, terms: &[TermId]) -> Slots {
    terms.iter().map(|&term| value(b, term)).collect()
}

/// A call of the strict code of `term`, which is no function.
fn lifted(b: &mut Builder, term: TermId) -> Call {
    let lazy = b.unit(Source::Term(term));
    Call { callee: Callee::Known(b.unit(Source::Strict(lazy))), arguments: b.captures(lazy) }
}

/// Whether `term` has no operands. The parts of a function type, and a witness, are annotations.
fn is_inert(b: &Builder, term: TermId) -> bool {
    match b.terms()[term] {
        Term::Global(def) => matches!(b.terms()[b.signature()[def].body], Term::Lam { .. }),
        Term::Var(_)
        | Term::Lam { .. }
        | Term::Pi { .. }
        | Term::Refl { .. }
        | Term::Universe(_)
        | Term::Numeral(_)
        | Term::Ctor { ctor: CtorId::LIMBS, .. }
        | Term::FloatType
        | Term::Float(_) => true,
        _ => false,
    }
}

/// Allocates `term`, if it is a weak-head form once its operands have been evaluated.
fn built(b: &mut Builder, term: TermId) -> Option<Slot> {
    let (kind, id, fields) = match b.terms()[term] {
        Term::Lam { .. } if b.code().tracing() == Tracing::Calls => {
            let function = lower::delayed(b, term);
            return Some(b.push(Op::Effect(Call::rule(Rule::Adopt, smallvec![function]))));
        }
        _ if is_inert(b, term) => return Some(lower::delayed(b, term)),
        Term::Ctor { ctor, .. } => {
            let fields = lower::constructor_parts(b, term)?;
            (Kind::Constructor, ctor.0, values(b, &fields))
        }
        Term::Data { data, params } => {
            let params = b.terms()[params].to_vec();
            (params.len() == b.signature()[data].params.len()).then_some(())?;
            (Kind::Data, data.0, values(b, &params))
        }
        Term::Eq { ty, left, right } => {
            (Kind::Eq, 0, smallvec![lower::delayed(b, ty), value(b, left), value(b, right)])
        }
        Term::Cast { term: operand, label, .. } => {
            let Plan::Inject(germ) = untraced_plan_of(b, term) else { return None };
            (Kind::Injection, germ.0, smallvec![value(b, operand), audited(b, label)])
        }
        _ => return None,
    };
    Some(b.alloc(kind, id, fields))
}

/// The call that computes `term`, once its operands have been evaluated.
fn call(b: &mut Builder, term: TermId) -> Option<Call> {
    let (rule, arguments) = match b.terms()[term] {
        Term::App { .. } => return Some(application(b, term)),
        Term::Global(def) => return Some(constant(b, def)),
        Term::Unknown { ty, label } => {
            (Rule::Omitted, smallvec![lower::delayed(b, ty), audited(b, label)])
        }
        Term::Cast { from, to, term, label } => {
            let operand = value(b, term);
            return Some(cast(b, [from, to], operand, label));
        }
        Term::Compose { ty, left, right, label } => {
            let (left, right) = (value(b, left), value(b, right));
            (Rule::AuditCompose, smallvec![lower::delayed(b, ty), left, right, audited(b, label)])
        }
        Term::Prim { op, left, right } => {
            (Rule::Primitive, smallvec![value(b, left), value(b, right), b.number(op as u32)])
        }
        Term::Err { ty, label } => (Rule::Err, smallvec![lower::delayed(b, ty), b.label(label)]),
        _ => return None,
    };
    Some(Call::rule(rule, arguments))
}

fn audited(b: &mut Builder, label: Label) -> Slot {
    b.label(Provenance { is_audited: true, ..Provenance::of(label) }.label())
}

fn strict_definition(b: &mut Builder, def: DefId) -> UnitId {
    let lazy = b.unit(Source::Definition(def));
    b.unit(Source::Strict(lazy))
}

/// A definition without parameters has one thunk, so it is audited once.
fn constant(b: &mut Builder, def: DefId) -> Call {
    let unit = strict_definition(b, def);
    let known = b.code().unit(unit).constant;
    let id = b
        .spend(1)
        .map(|()| known.unwrap_or_else(|| b.add_constant(None, Constant::Suspended(unit))));
    b.compiler().code.unit_mut(unit).constant = id;
    let thunk = b.push(id.map_or(Op::Immediate(Value::ZERO), Op::Constant));
    match b.code().tracing() {
        Tracing::Calls => Call::rule(Rule::EnterConstant, smallvec![thunk, b.number(def.0)]),
        _ => Call { callee: Callee::Known(UnitId::IDENTITY), arguments: smallvec![thunk] },
    }
}

fn application(b: &mut Builder, term: TermId) -> Call {
    let (head, arguments) = calls::spine(b, term);
    let (first, taken) = known_call(b, head, &arguments).unwrap_or_else(|| {
        let function = value(b, head);
        (Call::rule(Rule::StrictApply, smallvec![function, value(b, arguments[0])]), 1)
    });
    arguments[taken..].iter().fold(first, |call, &argument| {
        let function = b.push(Op::Effect(call));
        Call::rule(Rule::StrictApply, smallvec![function, value(b, argument)])
    })
}

/// The call of a definition that is given all of its `arguments`, and how many those are.
fn known_call(b: &mut Builder, head: TermId, arguments: &[TermId]) -> Option<(Call, usize)> {
    let Term::Global(def) = b.terms()[head] else { return None };
    let callee = strict_definition(b, def);
    let arity = b.code().entry(callee).arity as usize;
    let mut slots = values(b, arguments.get(..arity).filter(|_| arity > 0)?);
    let call = match calls::arithmetic(b, def, &slots) {
        Some(call) => call.into(),
        // The rule leaves a frame for the call.
        None if b.code().tracing() == Tracing::Calls => {
            let last = slots.pop()?;
            slots.insert(0, constants::load(b, head));
            let function = if arity == 1 { slots[0] } else { b.alloc(Kind::Partial, 0, slots) };
            Call::rule(Rule::StrictApply, smallvec![function, last])
        }
        None => Call { callee: Callee::Known(callee), arguments: slots },
    };
    Some((call, arity))
}

/// The match `term`, on the value in `scrutinee`.
fn eliminate(b: &mut Builder, term: TermId, scrutinee: Slot) -> End {
    let Some((eliminator, branches)) = matches::eliminator(b, term) else { return End::IllTyped };
    let branches = b.terms()[branches].to_vec();
    let arm = |branch| {
        let (ctor, fields, body) = matches::branch_parts(b, branch)?;
        Some(b.case(b.constructor_header(ctor), fields, |b, fields| {
            matches::bind_pattern(b, eliminator, fields.collect(), body);
            result(b, body)
        }))
    };
    let Some(arms) = branches.into_iter().map(arm).collect() else { return End::IllTyped };
    b.branch(scrutinee, arms, |b| {
        let operands = smallvec![scrutinee, b.suspended(eliminator), b.immediate(Value::NONE)];
        Call::rule(Rule::AuditUnmatched, operands)
    })
}

/// RedJ, whose casts are an obligation unless the proof is plain.
fn transport(b: &mut Builder, equality: TermId, motive: TermId, operands: [TermId; 2]) -> End {
    let Term::Eq { ty: domain, .. } = b.terms()[equality] else { return End::IllTyped };
    let motive = b.terms_mut().intern(Term::Lam { domain, body: motive });
    let [equality, base, proof] = [equality, operands[0], operands[1]].map(|it| value(b, it));
    let plain = b.case(b.code().mode().plain_proof(), 0, |_, _| End::Enter(base));
    b.branch(proof, vec![plain], |b| {
        Call::rule(Rule::AuditJ, smallvec![equality, lower::delayed(b, motive), base, proof])
    })
}
