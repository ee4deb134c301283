//! Which rule a cast takes, as far as that can be told from its two types at compile time.

use super::translate::Translator;
use crate::code::{Germ, GermId, Head};
use crate::term::{CtorId, DataId, Level, Term, TermId};

/// A type with more nodes than this is left to the general rules.
const LARGEST_TYPE: u32 = 48;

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

impl Translator<'_> {
    pub(super) fn plan(&mut self, from: TermId, to: TermId) -> Plan {
        if from == to {
            return Plan::Identity;
        }
        let is_closed = self.terms().is_closed(from) && self.terms().is_closed(to);
        is_closed.then(|| self.plan_closed(from, to)).flatten().unwrap_or(Plan::General)
    }

    fn plan_closed(&mut self, from: TermId, to: TermId) -> Option<Plan> {
        let (from, to) = (self.canonical(from)?, self.canonical(to)?);
        Some(match (self.terms()[from], self.terms()[to]) {
            _ if from == to => Plan::Identity,
            (_, Term::Unknown { ty, .. }) => match self.germ_of(from, ty)? {
                (germ, true) => Plan::Inject(germ),
                (germ, false) => Plan::ThroughGerm(germ),
            },
            (Term::Unknown { ty, .. }, _) => match self.germ_of(to, ty)? {
                (germ, true) => Plan::Project(germ),
                (germ, false) => Plan::FromGerm(germ),
            },
            (Term::Data { data, .. }, Term::Data { data: other, .. }) if data == other => {
                self.plan_fields(data, from, to)?
            }
            (Term::Pi { domain: a1, codomain: b1 }, Term::Pi { domain: a2, codomain: b2 }) => {
                Plan::Function { domains: [a1, a2], codomains: [b1, b2] }
            }
            _ => return None,
        })
    }

    /// The germ of the canonical `ty` in `universe`, if `ty` fits there, and whether `ty` is it.
    fn germ_of(&mut self, ty: TermId, universe: TermId) -> Option<(GermId, bool)> {
        let Term::Universe(level) = self.terms()[universe] else { return None };
        let head = match self.terms()[ty] {
            Term::Universe(inner) => Head::Universe(inner),
            Term::FloatType => Head::Float,
            Term::Data { data, .. } => Head::Data(data),
            // This could be the germ of a higher level, which is too large.
            Term::Pi { domain, .. } if self.unknown_level(domain) > Some(level) => return None,
            Term::Pi { .. } => Head::Pi,
            _ => return None,
        };
        let germ = Germ { head, level };
        let germ = Some(germ).filter(|&germ| self.machine.germ_exists(germ))?;
        let germ = self.within_limits(|machine| machine.germ_id(germ))?;
        Some((germ, self.canonical(self.machine.germ_term(germ))? == ty))
    }

    pub(super) fn unknown_level(&self, ty: TermId) -> Option<Level> {
        let Term::Unknown { ty, .. } = self.terms()[ty] else { return None };
        let Term::Universe(level) = self.terms()[ty] else { return None };
        Some(level)
    }

    fn plan_fields(&mut self, data: DataId, from: TermId, to: TermId) -> Option<Plan> {
        let mut constructors = Vec::new();
        for ctor in self.machine.program.signature[data].ctors.clone() {
            self.spend(1)?;
            let count = self.machine.program.signature[ctor].fields.len();
            let types = (0..count).map(|field| {
                Some([self.field_type(from, ctor, field)?, self.field_type(to, ctor, field)?])
            });
            let types: Vec<_> = types.collect::<Option<_>>()?;
            // A value that branches may be shared, and only the general rule follows sharing.
            let is_data = |ty: TermId| matches!(self.terms()[ty], Term::Data { .. });
            if types
                .iter()
                .filter(|&&[from, to]| from != to && is_data(from) && is_data(to))
                .count()
                > 1
            {
                return None;
            }
            constructors.push((ctor, types));
        }
        Some(Plan::Fields(to, constructors))
    }

    /// The canonical type of a field in the data type `ty`, if no earlier field bears on it.
    fn field_type(&mut self, ty: TermId, ctor: CtorId, field: usize) -> Option<TermId> {
        let Term::Data { params, .. } = self.terms()[ty] else { return None };
        let mut arguments = self.terms()[params].to_vec();
        arguments.resize(arguments.len() + field, TermId::ERASED);
        let declared = self.machine.program.signature[ctor].fields[field];
        self.spend(arguments.len())?;
        let instance = self
            .within_limits(|machine| machine.metered_terms().instantiate(declared, &arguments))?;
        self.canonical(instance)
    }

    /// `ty` without labels or definitions, if it is small and no term bears on it.
    /// Types with one canonical form are convertible.
    fn canonical(&mut self, ty: TermId) -> Option<TermId> {
        self.canonical_within(ty, &mut { LARGEST_TYPE })
    }

    fn canonical_within(&mut self, ty: TermId, nodes: &mut u32) -> Option<TermId> {
        *nodes = nodes.checked_sub(1)?;
        match self.terms()[ty] {
            Term::Universe(_) | Term::FloatType => Some(ty),
            Term::Global(def) => {
                self.canonical_within(self.machine.program.signature[def].body, nodes)
            }
            Term::Unknown { ty, .. } => {
                let ty = self.canonical_within(ty, nodes)?;
                Some(self.terms_mut().unknown(ty))
            }
            // A constant family, as in the pair type `A ** B`.
            Term::App { function, .. } => {
                let function = self.canonical_within(function, nodes)?;
                match self.terms()[function] {
                    Term::Lam { body, .. } => Some(body),
                    Term::Unknown { ty, .. } => match self.terms()[ty] {
                        Term::Pi { codomain, .. } => Some(self.terms_mut().unknown(codomain)),
                        _ => None,
                    },
                    _ => None,
                }
            }
            node @ (Term::Pi { .. } | Term::Lam { .. } | Term::Data { .. }) => {
                let parts = self
                    .terms()
                    .children(ty)
                    .into_iter()
                    .map(|(part, _)| self.canonical_within(part, nodes));
                let parts: Vec<_> = parts.collect::<Option<_>>()?;
                Some(self.terms_mut().with_children(node, &parts))
            }
            _ => None,
        }
    }
}
