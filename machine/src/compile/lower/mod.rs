//! Lowering: from a term to blocks. A term is lowered in one of three positions: as the
//! [result], [needed] now, or [delayed].

mod builder;
mod calls;
mod casts;
mod cheap;
mod constants;
mod equality;
mod matches;
mod plan;
mod variants;

use smallvec::smallvec;

use builder::{Builder, UNUSED};

use super::ir::{Block, End, Op, Slots};
use super::{Compiler, Prefix};
use crate::code::{Slot, Source};
use crate::heap::{Kind, UnitId};
use crate::limits::Stop;
use crate::term::{DefId, Index, Term, TermId};

pub(super) fn unit(compiler: Compiler, unit: UnitId) -> Result<Block, Stop> {
    let (source, arity) = (compiler.code.unit(unit).source, compiler.code.entry(unit).arity);
    Builder::build(compiler, unit, |b| match source {
        Source::Term(term) => {
            let prefix = Prefix::of_term(b.program(), term);
            bind_prefix(b, &prefix, 0..);
            // The unit of a constant must build it, where any other would load it.
            if arity == 0 { unfold_result(b, term) } else { result(b, prefix.body) }
        }
        Source::Definition(def) => definition(b, def, &Vec::from_iter(0..arity)),
        Source::Variant(def, casts) => {
            let casts = b.terms()[casts].to_vec();
            let arguments = (0..).zip(casts).map(|(slot, cast)| delayed_under(b, slot, cast));
            let arguments: Slots = arguments.collect();
            definition(b, def, &arguments)
        }
        Source::Eliminator(term) => matches::eliminate(b, term, 0, None),
        Source::Call(_) | Source::Application | Source::Identity | Source::Rule(_) => End::IllTyped,
    })
}

fn definition(b: &mut Builder, def: DefId, arguments: &[Slot]) -> End {
    let prefix = Prefix::of_definition(b.program(), def);
    let body = b.within_limits(|compiler| prefix.cast_body(&mut compiler.terms()));
    let Some(body) = body else { return End::IllTyped };
    bind_prefix(b, &prefix, arguments.iter().copied());
    if prefix.is_guarded {
        matches::guarded_match(b, body, def, arguments)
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
    } else if b.take_node() {
        unfold_result(b, term)
    } else {
        calls::lifted(b, term)
            .map_or_else(|| End::Enter(b.suspended(Source::Term(term))), End::Call)
    }
}

fn unfold_result(b: &mut Builder, term: TermId) -> End {
    match b.terms()[term] {
        Term::Let { value, body, .. } => {
            let slot = delayed(b, value);
            b.bind([slot]);
            result(b, body)
        }
        Term::Match { scrutinee, .. } => {
            let slot = needed(b, scrutinee);
            matches::eliminate(b, term, slot, None)
        }
        Term::Cast { .. } => casts::result(b, term),
        Term::J { equality, motive, base, proof } => {
            equality::transport(b, equality, motive, base, proof)
        }
        _ => match built(b, term) {
            Some(slot) => End::Enter(slot),
            None => calls::call(b, term).map_or(End::IllTyped, End::Call),
        },
    }
}

/// A slot for `term`, which is about to be evaluated in any case and so needs no thunk.
fn needed(b: &mut Builder, term: TermId) -> Slot {
    if let Some(slot) = atom(b, term) {
        return slot;
    }
    let slot = if b.take_node() { unfold_needed(b, term) } else { None };
    let slot = slot.or_else(|| calls::lifted(b, term).map(|call| b.push(Op::Call(call))));
    let slot = slot.unwrap_or_else(|| b.suspended(Source::Term(term)));
    b.remember(term, slot)
}

fn unfold_needed(b: &mut Builder, term: TermId) -> Option<Slot> {
    match b.terms()[term] {
        Term::Cast { .. } => casts::needed(b, term),
        _ => built(b, term).or_else(|| calls::call(b, term).map(|call| b.push(Op::Call(call)))),
    }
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
    let slot = slot.unwrap_or_else(|| cheap::thunk(b, term));
    b.remember(term, slot)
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

/// Allocates `term`, if it is a weak-head form as it stands.
fn built(b: &mut Builder, term: TermId) -> Option<Slot> {
    let node = b.terms()[term];
    let (kind, id, parts) = match node {
        Term::Universe(_)
        | Term::Numeral(_)
        | Term::FloatType
        | Term::Float(_)
        | Term::Global(_) => {
            return Some(constants::load(b, term));
        }
        Term::Var(index) => return Some(b.variable(index)),
        Term::Lam { .. } => return Some(b.suspended(Source::Term(term))),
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
