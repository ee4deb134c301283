//! Applications, and the terms that call a rule.

use smallvec::smallvec;

use super::builder::Builder;
use super::{constants, variants};
use crate::code::{MAX_ARGUMENTS, Rule, Slot, Source};
use crate::compile::ir::{Call, Callee, End, KnownCall, Op, Slots};
use crate::compile::{lower, simple, strictness};
use crate::heap::{Kind, UnitId};
use crate::switches::Switch;
use crate::term::{DefId, Label, Term, TermId};

/// A definition with no more unfoldings than this is cheaper to run again than to look up. Larger
/// ones may be a graph that is written out, each calling several of those before it.
pub(super) const MOST_REPEATED: u8 = 32;

/// A definition that is a function, as the head of an application.
struct KnownFunction {
    def: DefId,
    unit: UnitId,
    arity: usize,
}

/// The call that computes `term`, if it is an application or has a rule.
pub(super) fn call(b: &mut Builder, term: TermId) -> Option<Call> {
    let (rule, arguments) = match b.terms()[term] {
        Term::App { .. } => return Some(application(b, term)),
        Term::Unknown { ty, label } => {
            (Rule::Unknown, smallvec![lower::needed(b, ty), b.label(label)])
        }
        Term::Err { ty, label } => (Rule::Err, smallvec![lower::needed(b, ty), b.label(label)]),
        Term::Cast { to, term, label: Label::SEAL, .. } if b.code().is_approximating() => {
            (Rule::Seal, smallvec![lower::delayed(b, to), lower::delayed(b, term)])
        }
        Term::Cast { from, to, term, label } => {
            // A cast must see a thunk to merge with it, and one of a call may be in a loop.
            let node = b.terms()[term];
            let operand = match node {
                Term::Cast { .. } if forces_operand(b, from, to) && !ends_in_call(b, term) => {
                    forced(b, term)
                }
                _ => lower::suspended(b, term),
            };
            let [from, to] = [from, to].map(|ty| lower::delayed(b, ty));
            (Rule::Cast, smallvec![from, to, operand, b.label(label)])
        }
        Term::Compose { ty, left, right, label } => {
            let left = forced(b, left);
            let [ty, right] = [ty, right].map(|part| lower::delayed(b, part));
            (Rule::Compose, smallvec![ty, left, right, b.label(label)])
        }
        Term::Prim { op, left, right } => (
            Rule::Primitive,
            smallvec![lower::needed(b, left), lower::needed(b, right), b.number(op as u32)],
        ),
        _ => return None,
    };
    Some(Call::rule(rule, arguments))
}

/// Whether there is more than an atom inside the outermost few casts of `term`.
fn ends_in_call(b: &mut Builder, term: TermId) -> bool {
    const MOST_CASTS: usize = 16;
    let inside = |&term: &TermId| match b.terms()[term] {
        Term::Cast { term, .. } => Some(term),
        _ => None,
    };
    let core = std::iter::successors(Some(term), inside).take(MOST_CASTS).last().unwrap_or(term);
    !(matches!(b.terms()[core], Term::Cast { .. }) || constants::is_atom(b, core))
}

/// Whether a cast evaluates its operand, whatever the parts of its two types prove to be.
fn forces_operand(b: &Builder, from: TermId, to: TermId) -> bool {
    match (b.terms()[from], b.terms()[to]) {
        (Term::Eq { .. }, Term::Eq { .. }) | (Term::Pi { .. }, Term::Pi { .. }) => true,
        (Term::Data { data, .. }, Term::Data { data: other, .. }) => data == other,
        (_, Term::Eq { .. } | Term::Pi { .. } | Term::Data { .. }) => {
            simple::unknown_level(b.terms(), from).is_some()
        }
        _ => false,
    }
}

/// Evaluates an operand before the types are built. In a long chain of casts, each that waits
/// for the next then keeps only its variables alive.
fn forced(b: &mut Builder, term: TermId) -> Slot {
    let slot = lower::needed(b, term);
    evaluated(b, slot)
}

/// A slot for the weak-head form of what is in `slot`.
pub(super) fn evaluated(b: &mut Builder, slot: Slot) -> Slot {
    let arguments = smallvec![slot];
    b.push(Op::Call(Call { callee: Callee::Known(UnitId::IDENTITY), arguments }))
}

/// A call of `term`'s own unit, with no thunk. There is none if `term` is a function.
pub(super) fn lifted(b: &mut Builder, term: TermId) -> Option<Call> {
    let unit = b.unit(Source::Term(term));
    (b.code().entry(unit).arity == 0).then(|| own_call(b, Source::Term(term)))
}

/// A call of the unit of `source`, which takes no arguments.
pub(super) fn own_call(b: &mut Builder, source: Source) -> Call {
    let unit = b.unit(source);
    Call { callee: Callee::Known(unit), arguments: b.captures(unit) }
}

fn application(b: &mut Builder, term: TermId) -> Call {
    let (head, arguments) = spine(b, term);
    let (mut call, rest) = match known_function(b, head) {
        Some(KnownFunction { def, unit, arity })
            if arity <= arguments.len() && !may_share(b, def, &arguments) =>
        {
            (known_call(b, def, unit, &arguments[..arity]).into(), &arguments[arity..])
        }
        _ => {
            let (first, rest) = arguments.split_at(arguments.len().min(MAX_ARGUMENTS));
            let function = lower::needed(b, head);
            (unknown_call(b, function, first), rest)
        }
    };
    for arguments in rest.chunks(MAX_ARGUMENTS) {
        let function = b.push(Op::Call(call));
        call = unknown_call(b, function, arguments);
    }
    call
}

fn known_call(b: &mut Builder, def: DefId, unit: UnitId, arguments: &[TermId]) -> KnownCall {
    let strict = if b.may_be_strict() { strictness::of_definition(b.compiler(), def) } else { 0 };
    let demanded = b.code().unit(unit).demanded;
    let is_needed = |at: usize| demanded == Some(at) || strict.unbounded_shr(at as u32) & 1 == 1;
    // What is needed comes first, so that the rest is not kept alive while it is evaluated.
    let needed = (0..).zip(arguments).map(|(at, &it)| is_needed(at).then(|| lower::needed(b, it)));
    let needed: Vec<_> = needed.collect();
    let slot_of = |(slot, &it): (Option<Slot>, _)| slot.unwrap_or_else(|| lower::delayed(b, it));
    let mut slots: Slots = needed.into_iter().zip(arguments).map(slot_of).collect();
    if let Some(call) = arithmetic(b, def, &slots) {
        return call;
    }
    let callee = variants::variant(b, def, arguments, &mut slots).unwrap_or(unit);
    KnownCall { callee, arguments: slots }
}

/// The call of the rule that stands for `def`, if it has one.
pub(super) fn arithmetic(b: &mut Builder, def: DefId, arguments: &[Slot]) -> Option<KnownCall> {
    let op = b.signature()[def].arithmetic.filter(|_| Switch::Arithmetic.is_on())?;
    let arguments = arguments.iter().copied().chain([b.number(def.0)]).collect();
    Some(KnownCall { callee: UnitId::rule(Rule::of_arithmetic(op)), arguments })
}

fn unknown_call(b: &mut Builder, function: Slot, arguments: &[TermId]) -> Call {
    let shares = are_atoms(b, arguments) && Switch::SharedApplications.is_on();
    Call {
        callee: Callee::Unknown { function, shares },
        arguments: lower::all_delayed(b, arguments),
    }
}

/// Code that applies `function` to some `pending` arguments, of which the first comes last.
pub(super) fn applied(b: &mut Builder, mut function: Slot, mut pending: &[Slot]) -> End {
    loop {
        let (later, first) = pending.split_at(pending.len().saturating_sub(MAX_ARGUMENTS));
        let callee = Callee::Unknown { function, shares: Switch::SharedApplications.is_on() };
        let call = Call { callee, arguments: first.iter().rev().copied().collect() };
        if later.is_empty() {
            return End::Call(call);
        }
        (function, pending) = (b.push(Op::Call(call)), later);
    }
}

/// The same for the result of a `call`, with any number of them.
pub(super) fn then_applied(b: &mut Builder, call: Call, pending: &[Slot]) -> End {
    if pending.is_empty() {
        return End::Call(call);
    }
    let function = b.push(Op::Call(call));
    applied(b, function, pending)
}

/// Builds the application `term` at once, if it gives a definition too few arguments.
pub(super) fn partial_application(b: &mut Builder, term: TermId) -> Option<Slot> {
    let (head, arguments) = spine(b, term);
    known_function(b, head).filter(|known| arguments.len() < known.arity)?;
    let mut fields = lower::all_delayed(b, &arguments);
    fields.insert(0, constants::load(b, head));
    Some(b.alloc(Kind::Partial, 0, fields))
}

/// The unit and the captured values of a thunk that starts at a definition's own code, if
/// `term` calls one on atoms.
pub(super) fn delayed_call(b: &mut Builder, term: TermId) -> Option<(UnitId, Slots)> {
    let (KnownFunction { def, .. }, arguments) = call_on_atoms(b, term)?;
    // Its own unit would capture less, and go on to a variant that knows the constants.
    let has_constant = b.is_optimising() && arguments.iter().any(|&it| b.terms().is_closed(it));
    (!has_constant && Switch::CallThunks.is_on())
        .then(|| (b.unit(Source::Call(def)), lower::all_delayed(b, &arguments)))
}

/// The call that computes `term` and evaluates nothing first, if it calls a definition on atoms.
pub(super) fn direct_call(b: &mut Builder, term: TermId) -> Option<KnownCall> {
    let (KnownFunction { def, unit, .. }, arguments) = call_on_atoms(b, term)?;
    let mut slots = lower::all_delayed(b, &arguments);
    arithmetic(b, def, &slots).or_else(|| {
        let callee = variants::variant(b, def, &arguments, &mut slots).unwrap_or(unit);
        Some(KnownCall { callee, arguments: slots })
    })
}

fn call_on_atoms(b: &mut Builder, term: TermId) -> Option<(KnownFunction, Vec<TermId>)> {
    let (head, arguments) = spine(b, term);
    let known = known_function(b, head).filter(|known| arguments.len() == known.arity)?;
    (are_atoms(b, &arguments) && !may_share(b, known.def, &arguments)).then_some((known, arguments))
}

/// Whether to apply `def` as any other closure, through the memo, rather than call its code.
fn may_share(b: &mut Builder, def: DefId, arguments: &[TermId]) -> bool {
    b.signature()[def].unfoldings > MOST_REPEATED && are_atoms(b, arguments)
}

fn are_atoms(b: &mut Builder, terms: &[TermId]) -> bool {
    terms.iter().all(|&term| constants::is_atom(b, term))
}

fn known_function(b: &mut Builder, head: TermId) -> Option<KnownFunction> {
    let Term::Global(def) = b.terms()[head] else { return None };
    let unit = b.unit(Source::Definition(def));
    let arity = b.code().entry(unit).arity as usize;
    (arity > 0 && Switch::KnownCalls.is_on()).then_some(KnownFunction { def, unit, arity })
}

pub(super) fn spine(b: &mut Builder, term: TermId) -> (TermId, Vec<TermId>) {
    let (head, arguments) = b.terms().spine(term);
    b.spend(arguments.len());
    (head, arguments.into_vec())
}
