//! Casts between types that are known at compile time.
//!
//! Most casts in gradual code are between closed types such as `List Bool` and `?`. Which rule
//! applies then depends on the value alone, so the cast becomes an allocation, a match or a
//! closure. Whatever that does not expect goes to the general [rule](Rule::Cast).

use smallvec::smallvec;

use super::builder::{Builder, DelayedCast};
use super::plan::{self, Cast, Plan};
use super::{calls, cheap, constants, delay, variants};
use crate::code::{Cheap, Rule, Slot, Source};
use crate::compile::ir::{Call, End, Op};
use crate::compile::lower;
use crate::heap::{GermId, Header, Kind, UnitId};
use crate::term::{CtorId, Label, Term, TermId};

pub(super) fn result(b: &mut Builder, term: TermId) -> End {
    let (cast, operand, plan) = planned(b, term);
    match plan {
        Plan::Identity => lower::result(b, operand),
        Plan::Inject(_) | Plan::ThroughGerm(_) => {
            delayed(b, term).map_or(End::IllTyped, End::Enter)
        }
        Plan::Project(germ) | Plan::FromGerm(germ) => {
            let slot = lower::needed(b, operand);
            let from = b.code().germ(germ).term;
            let rest = cast_variable(b, Cast { from, ..cast }, 0);
            let arm = b.case(Header::injection(germ), 1, |b, fields| result_under(b, fields, rest));
            b.branch(slot, vec![arm], |b| general_cast(b, cast, slot))
        }
        Plan::Fields(to, constructors) => {
            let slot = lower::needed(b, operand);
            let arms = constructors.into_iter().map(|(ctor, types)| {
                let rebuilt = with_fields_cast(b, Cast { to, ..cast }, ctor, &types);
                let header = b.constructor_header(ctor);
                b.case(header, types.len() as u32, |b, fields| result_under(b, fields, rebuilt))
            });
            let arms = arms.collect();
            b.branch(slot, arms, |b| general_cast(b, cast, slot))
        }
        Plan::Function { domains, codomains } => {
            let slot = lower::needed(b, operand);
            let wrapper = function_wrapper(b, domains, codomains, cast.label);
            let wrapper = lower::delayed_under(b, slot, wrapper);
            let general = general_cast(b, cast, slot).arguments;
            let stuck = b.alloc(Kind::Thunk, UnitId::rule(Rule::Cast).0, general);
            End::Call(Call::rule(Rule::Guard, smallvec![slot, wrapper, stuck]))
        }
        Plan::General => calls::call(b, term).map_or(End::IllTyped, End::Call),
    }
}

pub(super) fn needed(b: &mut Builder, term: TermId) -> Option<Slot> {
    let (cast, operand, plan) = planned(b, term);
    match plan {
        Plan::Identity => Some(lower::needed(b, operand)),
        Plan::Inject(_) | Plan::ThroughGerm(_) | Plan::Fields(..) => delayed(b, term),
        Plan::Project(germ) => {
            let slot = lower::needed(b, operand);
            Some(project(b, cast, germ, slot))
        }
        Plan::FromGerm(_) | Plan::Function { .. } => None,
        Plan::General => calls::call(b, term).map(|call| b.push(Op::Call(call))),
    }
}

pub(super) fn delayed(b: &mut Builder, term: TermId) -> Option<Slot> {
    let (cast, operand, plan) = planned(b, term);
    let (germ, payload) = match plan {
        Plan::Identity => return Some(lower::delayed(b, operand)),
        Plan::Project(germ) if constants::is_atom(b, operand) => {
            let slot = lower::delayed(b, operand);
            return Some(project(b, cast, germ, slot));
        }
        Plan::Fields(..) if constants::is_atom(b, operand) => {
            let (operand, header) = (lower::delayed(b, operand), cast_thunk(b, cast));
            let slot = b.push(Op::Alloc { header, fields: smallvec![operand] });
            b.remember_cast(DelayedCast { slot, cast, operand });
            return Some(slot);
        }
        Plan::Inject(germ) => (germ, operand),
        Plan::ThroughGerm(germ) => {
            (germ, cast_term(b, Cast { to: b.code().germ(germ).term, ..cast }, operand))
        }
        _ => return None,
    };
    let payload = lower::delayed(b, payload);
    let slot = b.alloc(Kind::Injection, germ.0, smallvec![payload]);
    variants::note_injection(b, slot, germ, cast.to, payload);
    Some(slot)
}

fn project(b: &mut Builder, cast: Cast, germ: GermId, from: Slot) -> Slot {
    if let Some(payload) = variants::known_payload(b, from, germ) {
        return payload;
    }
    let (thunk, spare) = (cast_thunk(b, cast).unit(), b.next_slot());
    let cheap = cheap::projection(Cheap::Slot(from), Header::injection(germ), spare);
    delay::push(b, thunk, smallvec![from], Some((cheap, spare + 1)), None)
}

fn general_cast(b: &mut Builder, Cast { from, to, label }: Cast, operand: Slot) -> Call {
    Call::rule(
        Rule::Cast,
        smallvec![constants::load(b, from), constants::load(b, to), operand, b.label(label)],
    )
}

fn result_under(b: &mut Builder, fields: std::ops::Range<Slot>, term: TermId) -> End {
    b.bind(fields);
    lower::result(b, term)
}

/// `ctor` at the target of `cast`, applied to casts of the innermost variables.
fn with_fields_cast(b: &mut Builder, cast: Cast, ctor: CtorId, types: &[[TermId; 2]]) -> TermId {
    let indices = (0..types.len() as u32).rev();
    let fields = indices
        .zip(types)
        .map(|(index, &[from, to])| cast_variable(b, Cast { from, to, ..cast }, index));
    let fields: Vec<_> = fields.collect();
    b.terms_mut().ctor(ctor, cast.to, &fields)
}

/// The innermost variable as a function that casts its argument back, and its result forwards.
fn function_wrapper(
    b: &mut Builder,
    [a1, a2]: [TermId; 2],
    [b1, b2]: [TermId; 2],
    label: Label,
) -> TermId {
    let argument = cast_variable(b, Cast { from: a2, to: a1, label }, 0);
    let function = b.terms_mut().var(1);
    let result = b.terms_mut().apply(function, &[argument]);
    let body = cast_term(b, Cast { from: b1, to: b2, label }, result);
    b.terms_mut().intern(Term::Lam { domain: a2, body })
}

/// A slot for `cast` of what is in `operand`, without evaluating anything.
pub(super) fn cast_slot(b: &mut Builder, cast: Cast, operand: Slot) -> Slot {
    let term = cast_variable(b, cast, 0);
    lower::delayed_under(b, operand, term)
}

/// The header of a thunk that captures a value, and casts it.
fn cast_thunk(b: &mut Builder, cast: Cast) -> Header {
    let term = cast_variable(b, cast, 0);
    Header::new(Kind::Thunk, 1, b.unit(Source::Term(term)).0)
}

fn cast_variable(b: &mut Builder, cast: Cast, index: u32) -> TermId {
    let variable = b.terms_mut().var(index);
    cast_term(b, cast, variable)
}

pub(super) fn cast_term(b: &mut Builder, Cast { from, to, label }: Cast, term: TermId) -> TermId {
    b.terms_mut().intern(Term::Cast { from, to, term, label })
}

fn planned(b: &mut Builder, term: TermId) -> (Cast, TermId, Plan) {
    let Term::Cast { from, to, term, label } = b.terms()[term] else {
        unreachable!("it is given casts")
    };
    (Cast { from, to, label }, term, plan::of_cast(b, from, to))
}
