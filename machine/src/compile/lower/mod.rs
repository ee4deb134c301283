//! Lowering: from a term to blocks. A term is lowered in one of three positions: as the
//! [result], [needed] now, or [delayed].

mod builder;
mod calls;
mod cases;
mod casts;
mod cheap;
mod coercions;
mod constants;
mod delay;
mod equality;
mod floats;
mod guard;
mod inline;
mod matches;
mod reuse;
mod strict;
mod variants;

use smallvec::smallvec;

use builder::{Builder, UNUSED};
use cases::Position;

use super::ir::{Block, Call, Callee, End, Op, Slots};
use super::{Assumptions, Compiler, Prefix, strictness};
use crate::code::{Slot, Source, Variant};
use crate::heap::{Kind, UnitId};
use crate::limits::Stop;
use crate::term::{CtorId, DefId, Index, Term, TermId};

/// The blocks of `unit`. It is optimised if it is given `assumptions`.
pub(super) fn unit(
    compiler: Compiler,
    unit: UnitId,
    assumptions: Option<Assumptions>,
) -> Result<Block, Stop> {
    let (source, entry) = (compiler.code.unit(unit).source, compiler.code.entry(unit));
    let operands = Vec::from_iter(0..entry.operands() as Slot);
    Builder::build(compiler, unit, assumptions, |b| match source {
        Source::Term(term) => {
            let prefix = Prefix::of_term(b.program(), term);
            bind_prefix(b, &prefix, 0..);
            // The unit of a constant must build it, where any other would load it.
            if entry.arity == 0 { unfold_result(b, term) } else { result(b, prefix.body) }
        }
        Source::Unguarded(term) => unguarded_result(b, term),
        Source::Eliminator(term) => matches::eliminate(b, term, 0, Position::default()),
        Source::Variant(Variant::Subtree(subtree)) => {
            cases::own_code(b, subtree, &operands[..entry.arity as usize])
        }
        Source::Coercion(id) => coercions::own_code(b, id),
        Source::Strict(lazy) => strict::own_code(b, lazy, &operands[..entry.arity as usize]),
        _ => definition(b, source, &operands),
    })
}

/// The code of `source`, which is some form of a definition, on these `operands`.
fn definition(b: &mut Builder, source: Source, operands: &[Slot]) -> End {
    let (def, body, arguments) = match source {
        Source::Definition(def) | Source::Call(def) | Source::Unfolded(def) => {
            (def, b.signature()[def].body, Slots::from_slice(operands))
        }
        Source::Variant(Variant::Definition(def, parameters)) => {
            let (parameters, mut operands) = (b.terms()[parameters].to_vec(), operands.iter());
            let mut argument = |&term: &TermId| {
                let operand = (!b.terms().is_closed(term)).then(|| operands.next()).flatten();
                delayed_under(b, operand.copied().unwrap_or(UNUSED), term)
            };
            let arguments = parameters.iter().map(&mut argument).collect();
            (def, variants::specialised(b, b.signature()[def].body, &parameters), arguments)
        }
        _ => return End::IllTyped,
    };
    let is_unfolded = matches!(source, Source::Unfolded(_));
    match (!is_unfolded).then(|| calls::arithmetic(b, def, &arguments)).flatten() {
        Some(call) => End::Call(call.into()),
        None => unfolded(b, def, body, &arguments),
    }
}

/// `def`, as `body` writes it, on these `arguments`.
fn unfolded(b: &mut Builder, def: DefId, body: TermId, arguments: &[Slot]) -> End {
    let prefix = Prefix::of_body(b.program(), def, body);
    let body = b.within_limits(|compiler| prefix.cast_body(&mut compiler.terms()));
    let Some(body) = body else { return End::IllTyped };
    bind_prefix(b, &prefix, arguments.iter().copied());
    if prefix.is_guarded {
        guard::result(b, body, guard::KeptCall { def, arguments })
    } else {
        result(b, body)
    }
}

fn bind_prefix(b: &mut Builder, prefix: &Prefix, mut arguments: impl Iterator<Item = Slot>) {
    for &binder in &prefix.binders {
        let slot = binder.map(|value| delayed(b, value)).or_else(|| arguments.next());
        b.bind(slot);
    }
}

/// Code that returns the value of `term`.
fn result(b: &mut Builder, term: TermId) -> End {
    if let Some(slot) = atom(b, term) {
        End::Enter(slot)
    } else if !b.is_large_branch(term) && b.take_node() {
        unfold_result(b, term)
    } else {
        calls::lifted(b, term)
            .map_or_else(|| End::Enter(b.suspended(Source::Term(term))), End::Call)
    }
}

fn unfold_result(b: &mut Builder, term: TermId) -> End {
    floats::guarded(b, term).unwrap_or_else(|| unguarded_result(b, term))
}

fn unguarded_result(b: &mut Builder, term: TermId) -> End {
    if let Some(inlined) = inline::unfolded(b, term) {
        return result(b, inlined);
    }
    let node = b.terms()[term];
    match node {
        Term::Let { value, body, .. } if is_identity(b, body) => result(b, value),
        Term::Let { value, body, .. } => {
            let slot = bound(b, value, body);
            b.bind([slot]);
            result(b, body)
        }
        Term::Match { .. } => matches::result(b, term, Position::default()),
        Term::Prim { .. } => floats::result(b, term),
        Term::Cast { .. } => casts::result(b, term),
        Term::J { .. } => equality::transport(b, term, Position::default()),
        Term::App { .. } if cases::is_convoy(b, term) => {
            let (head, mut arguments) = calls::spine(b, term);
            arguments.reverse();
            let pending = &all_delayed(b, &arguments);
            cases::result(b, head, Position { pending, ..Position::default() })
        }
        _ => match built(b, term) {
            Some(slot) => End::Enter(slot),
            None => calls::call(b, term).map_or(End::IllTyped, |call| tail_call(b, call)),
        },
    }
}

/// Whether a `let` with this `body` is just its value.
fn is_identity(b: &Builder, body: TermId) -> bool {
    b.terms()[body] == Term::Var(Index(0))
}

/// A slot for the `value` of a `let`, whose `body` is about to be evaluated.
fn bound(b: &mut Builder, value: TermId, body: TermId) -> Slot {
    let is_needed = b.may_be_strict() && strictness::needs_variable(b.compiler(), body);
    if is_needed { needed(b, value) } else { delayed(b, value) }
}

/// A loop goes on in place for a few rounds, if its floats can then stay in registers.
fn tail_call(b: &mut Builder, call: Call) -> End {
    if let Callee::Known(unit) = call.callee
        && let source @ (Source::Definition(_) | Source::Variant(Variant::Definition(..))) =
            b.code().unit(unit).source
        && floats::would_box(b, &call.arguments)
        && b.take_round(unit)
    {
        return definition(b, source, &call.arguments);
    }
    End::Call(call)
}

/// A slot for `term`, which is about to be evaluated in any case and so needs no thunk.
fn needed(b: &mut Builder, term: TermId) -> Slot {
    if b.code().shares_all() {
        return delayed(b, term);
    }
    if let Some(slot) = atom(b, term) {
        b.note_needed(slot);
        return slot;
    }
    let slot = if b.take_node() { unfold_needed(b, term) } else { None };
    let slot = slot.or_else(|| calls::lifted(b, term).map(|call| b.push(Op::Call(call))));
    let slot = slot.unwrap_or_else(|| b.suspended(Source::Term(term)));
    b.remember(term, slot)
}

fn unfold_needed(b: &mut Builder, term: TermId) -> Option<Slot> {
    let node = b.terms()[term];
    match node {
        Term::Cast { .. } => return casts::needed(b, term),
        Term::Let { value, body, .. } if is_identity(b, body) => return Some(needed(b, value)),
        Term::App { .. } if cases::is_convoy(b, term) => return delay::in_place(b, term),
        Term::Let { value, body, .. } if b.is_optimising() => {
            let slot = bound(b, value, body);
            return Some(b.under(slot, |b| needed(b, body)));
        }
        _ => {}
    }
    built(b, term)
        .or_else(|| delay::in_place(b, term))
        .or_else(|| inline::unfolded(b, term).map(|inlined| needed(b, inlined)))
        .or_else(|| calls::call(b, term).map(|call| b.push(Op::Call(call))))
}

/// A slot for `term`, without evaluating anything.
fn delayed(b: &mut Builder, term: TermId) -> Slot {
    if let Some(slot) = atom(b, term) {
        return slot;
    }
    let node = b.terms()[term];
    let slot = match node {
        _ if !b.take_node() => Some(b.suspended(Source::Term(term))),
        Term::Cast { .. } => casts::delayed(b, term),
        _ => built(b, term),
    };
    let slot = slot.unwrap_or_else(|| delay::thunk(b, term));
    b.remember(term, slot)
}

/// The same, but hot code does not speculate on it either. A cast that waits for it then stays in
/// tail position.
fn suspended(b: &mut Builder, term: TermId) -> Slot {
    match b.terms()[term] {
        Term::Ctor { .. } | Term::Lam { .. } | Term::Refl { .. } => delayed(b, term),
        _ => atom(b, term).unwrap_or_else(|| b.suspended(Source::Term(term))),
    }
}

fn all_delayed(b: &mut Builder, terms: &[TermId]) -> Slots {
    terms.iter().map(|&term| delayed(b, term)).collect()
}

/// The slot of a variable, a constant, or a term that has one already.
fn atom(b: &mut Builder, term: TermId) -> Option<Slot> {
    if b.spend(1).is_none() {
        return Some(UNUSED);
    }
    if let Term::Var(index) = b.terms()[term] {
        return Some(b.variable(index));
    }
    b.recall(term).or_else(|| constants::is_constant(b, term).then(|| constants::load(b, term)))
}

/// Allocates `term`, if it is a weak-head form as it stands, or a float that is known.
fn built(b: &mut Builder, term: TermId) -> Option<Slot> {
    let node = b.terms()[term];
    let (kind, id, parts) = match node {
        Term::Universe(_)
        | Term::Numeral(_)
        | Term::FloatType
        | Term::Float(_)
        | Term::Ctor { ctor: CtorId::LIMBS, .. }
        | Term::Global(_) => {
            return Some(constants::load(b, term));
        }
        Term::Var(index) => return Some(b.variable(index)),
        Term::Lam { .. } => return Some(b.suspended(Source::Term(term))),
        Term::Prim { .. } => return floats::boxed(b, term),
        Term::App { .. } => return calls::partial_application(b, term),
        Term::Pi { domain, codomain } if b.mentions(codomain, Index(0)) => {
            (Kind::Pi, 0, vec![domain, b.terms_mut().intern(Term::Lam { domain, body: codomain })])
        }
        Term::Pi { domain, codomain } => {
            let domain = delayed(b, domain);
            let codomain = delayed_under(b, UNUSED, codomain);
            return Some(b.alloc(Kind::Arrow, 0, smallvec![domain, codomain]));
        }
        Term::Data { data, params }
            if b.terms()[params].len() == b.signature()[data].params.len() =>
        {
            (Kind::Data, data.0, b.terms()[params].to_vec())
        }
        Term::Ctor { ctor, .. } => (Kind::Constructor, ctor.0, constructor_parts(b, term)?),
        Term::Eq { ty, left, right } => (Kind::Eq, 0, vec![ty, left, right]),
        Term::Refl { equality, witness } => return Some(equality::proof(b, equality, witness)),
        _ => return None,
    };
    let fields = all_delayed(b, &parts);
    Some(b.alloc(kind, id, fields))
}

/// What the object of the constructor `term` holds, unless it has the wrong number of fields.
fn constructor_parts(b: &Builder, term: TermId) -> Option<Vec<TermId>> {
    let Term::Ctor { ctor, ty, fields } = b.terms()[term] else { return None };
    let (fields, declared) = (&b.terms()[fields], &b.signature()[ctor]);
    let parts = fields.iter().copied().chain([ty]).take(b.constructor_size(ctor));
    (fields.len() == declared.fields.len()).then(|| parts.collect())
}

/// A slot for `body`, which is under one more binder, whose variable is in `variable`.
fn delayed_under(b: &mut Builder, variable: Slot, body: TermId) -> Slot {
    b.under(variable, |b| delayed(b, body))
}
