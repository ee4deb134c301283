//! Which rule a cast takes, as far as that can be told from its two types at compile time.

use super::builder::Builder;
use crate::code::{Germ, Head};
use crate::compile;
use crate::heap::GermId;
use crate::switches::Switch;
use crate::term::{CtorId, DataId, Label, Level, Term, TermId};

/// A type with more nodes than this is left to the general rules.
const LARGEST_TYPE: u32 = 48;

/// A cast without its operand.
#[derive(Clone, Copy)]
pub(super) struct Cast {
    pub(super) from: TermId,
    pub(super) to: TermId,
    pub(super) label: Label,
}

pub(super) enum Plan {
    /// Law 1.
    Identity,
    /// From a germ to the unknown type.
    Inject(GermId),
    /// From another type to the unknown type: RedCastFunGerm and RedCastIndGerm.
    ThroughGerm(GermId),
    /// From the unknown type to a germ: RedCastUpDown, and then nothing.
    Project(GermId),
    /// From the unknown type to another type: RedCastUpDown.
    FromGerm(GermId),
    /// RedCastInd: the target as a data type and, per constructor, the two types of each field.
    Fields(TermId, Vec<(CtorId, Vec<[TermId; 2]>)>),
    /// RedCastFun: the two domains and the two codomains, which are closed.
    Function {
        domains: [TermId; 2],
        codomains: [TermId; 2],
    },
    General,
}

pub(super) fn of_cast(b: &mut Builder, from: TermId, to: TermId) -> Plan {
    if from == to {
        return Plan::Identity;
    }
    let is_closed =
        b.terms().is_closed(from) && b.terms().is_closed(to) && Switch::CastPlans.is_on();
    is_closed.then(|| plan_closed(b, from, to)).flatten().unwrap_or(Plan::General)
}

fn plan_closed(b: &mut Builder, from: TermId, to: TermId) -> Option<Plan> {
    let (from, to) = (canonical(b, from)?, canonical(b, to)?);
    Some(match (b.terms()[from], b.terms()[to]) {
        _ if from == to => Plan::Identity,
        (_, Term::Unknown { ty, .. }) => match germ_of(b, from, ty)? {
            (germ, true) => Plan::Inject(germ),
            (germ, false) => Plan::ThroughGerm(germ),
        },
        (Term::Unknown { ty, .. }, _) => match germ_of(b, to, ty)? {
            (germ, true) => Plan::Project(germ),
            (germ, false) => Plan::FromGerm(germ),
        },
        (Term::Data { data, .. }, Term::Data { data: other, .. }) if data == other => {
            plan_fields(b, data, from, to)?
        }
        (Term::Pi { domain: a1, codomain: b1 }, Term::Pi { domain: a2, codomain: b2 }) => {
            Plan::Function { domains: [a1, a2], codomains: [b1, b2] }
        }
        _ => return None,
    })
}

/// The germ of the canonical `ty` in `universe`, if `ty` fits there, and whether `ty` is it.
fn germ_of(b: &mut Builder, ty: TermId, universe: TermId) -> Option<(GermId, bool)> {
    let Term::Universe(level) = b.terms()[universe] else { return None };
    let head = match b.terms()[ty] {
        Term::Universe(inner) => Head::Universe(inner),
        Term::FloatType => Head::Float,
        Term::Data { data, .. } => Head::Data(data),
        // This could be the germ of a higher level, which is too large.
        Term::Pi { domain, .. } if unknown_level(b, domain) > Some(level) => return None,
        Term::Pi { .. } => Head::Pi,
        _ => return None,
    };
    let germ = Germ { head, level };
    let germ = Some(germ).filter(|&germ| germ.exists(b.signature()))?;
    let germ = b.within_limits(|compiler| compile::germ(compiler, germ))?;
    Some((germ, canonical(b, b.code().germ(germ).term)? == ty))
}

pub(super) fn unknown_level(b: &Builder, ty: TermId) -> Option<Level> {
    let Term::Unknown { ty, .. } = b.terms()[ty] else { return None };
    let Term::Universe(level) = b.terms()[ty] else { return None };
    Some(level)
}

fn plan_fields(b: &mut Builder, data: DataId, from: TermId, to: TermId) -> Option<Plan> {
    let mut constructors = Vec::new();
    for ctor in b.signature()[data].ctors.clone() {
        b.spend(1)?;
        let count = b.signature()[ctor].fields.len();
        let types = (0..count).map(|field| {
            Some([field_type(b, from, ctor, field)?, field_type(b, to, ctor, field)?])
        });
        let types: Vec<_> = types.collect::<Option<_>>()?;
        // A value that branches may be shared, and only the general rule follows sharing.
        let is_data = |ty: TermId| matches!(b.terms()[ty], Term::Data { .. });
        if types.iter().filter(|&&[from, to]| from != to && is_data(from) && is_data(to)).count()
            > 1
        {
            return None;
        }
        constructors.push((ctor, types));
    }
    Some(Plan::Fields(to, constructors))
}

/// The canonical type of a field in the data type `ty`, if no earlier field bears on it.
fn field_type(b: &mut Builder, ty: TermId, ctor: CtorId, field: usize) -> Option<TermId> {
    let Term::Data { params, .. } = b.terms()[ty] else { return None };
    let mut arguments = b.terms()[params].to_vec();
    arguments.resize(arguments.len() + field, TermId::ERASED);
    let declared = b.signature()[ctor].fields[field];
    b.spend(arguments.len())?;
    let instance =
        b.within_limits(|compiler| compiler.terms().instantiate(declared, &arguments))?;
    canonical(b, instance)
}

/// `ty` without labels or definitions, if it is small and no term bears on it.
/// Types with one canonical form are convertible.
fn canonical(b: &mut Builder, ty: TermId) -> Option<TermId> {
    canonical_within(b, ty, &mut { LARGEST_TYPE })
}

fn canonical_within(b: &mut Builder, ty: TermId, nodes: &mut u32) -> Option<TermId> {
    *nodes = nodes.checked_sub(1)?;
    match b.terms()[ty] {
        Term::Universe(_) | Term::FloatType => Some(ty),
        Term::Global(def) => canonical_within(b, b.signature()[def].body, nodes),
        Term::Unknown { ty, .. } => {
            let ty = canonical_within(b, ty, nodes)?;
            Some(b.terms_mut().unknown(ty))
        }
        // A constant family, as in the pair type `A ** B`.
        Term::App { function, .. } => {
            let function = canonical_within(b, function, nodes)?;
            match b.terms()[function] {
                Term::Lam { body, .. } => Some(body),
                Term::Unknown { ty, .. } => match b.terms()[ty] {
                    Term::Pi { codomain, .. } => Some(b.terms_mut().unknown(codomain)),
                    _ => None,
                },
                _ => None,
            }
        }
        node @ (Term::Pi { .. } | Term::Lam { .. } | Term::Data { .. }) => {
            let parts = b
                .terms()
                .children(ty)
                .into_iter()
                .map(|(part, _)| canonical_within(b, part, nodes));
            let parts: Vec<_> = parts.collect::<Option<_>>()?;
            Some(b.terms_mut().with_children(node, &parts))
        }
        _ => None,
    }
}
