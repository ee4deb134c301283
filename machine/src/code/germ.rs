//! Germs: the least precise type with each head, which is what an injection is tagged with.

use super::ConstantId;
use crate::heap::Value;
use crate::limits::Stop;
use crate::machine::Machine;
use crate::term::{DataId, Level, Term, TermId};

/// The head of a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    Universe(Level),
    Pi,
    Eq,
    Data(DataId),
    Float,
}

/// The paper's `germ_i(h)`, which is injected into the unknown type of level `i`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Germ {
    pub(crate) head: Head,
    pub(crate) level: Level,
}

/// A germ, as the header of an injection names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct GermId(pub(crate) u32);

pub(super) struct GermEntry {
    germ: Germ,
    term: TermId,
    constant: ConstantId,
}

impl Machine {
    /// Whether some type with this head fits in the unknown type of this level (RedCastSizeErr).
    pub(crate) fn germ_exists(&self, Germ { head, level }: Germ) -> bool {
        match head {
            Head::Universe(inner) => inner < level,
            Head::Data(data) => self.program.signature[data].level <= level,
            Head::Pi | Head::Eq | Head::Float => true,
        }
    }

    pub(crate) fn germ_id(&mut self, germ: Germ) -> Result<GermId, Stop> {
        if let Some(&id) = self.code.germ_ids.get(&germ) {
            return Ok(id);
        }
        let term = self.build_germ(germ)?;
        let constant = self.constant_id(term);
        let id = GermId(self.code.germs.len() as u32);
        self.code.germs.push(GermEntry { germ, term, constant });
        self.code.germ_ids.insert(germ, id);
        Ok(id)
    }

    pub(crate) fn germ(&self, GermId(id): GermId) -> Germ {
        self.code.germs[id as usize].germ
    }

    pub(crate) fn germ_term(&self, GermId(id): GermId) -> TermId {
        self.code.germs[id as usize].term
    }

    pub(crate) fn germ_type(&self, GermId(id): GermId) -> Value {
        self.code.constants[self.code.germs[id as usize].constant.0 as usize]
    }

    fn build_germ(&mut self, Germ { head, level }: Germ) -> Result<TermId, Stop> {
        let terms = &mut self.program.terms;
        let unknown_type = terms.unknown_type(level);
        Ok(match head {
            Head::Universe(inner) => terms.intern(Term::Universe(inner)),
            Head::Float => terms.intern(Term::FloatType),
            Head::Pi => terms.intern(Term::Pi { domain: unknown_type, codomain: unknown_type }),
            Head::Eq => {
                let unknown = terms.unknown(unknown_type);
                terms.intern(Term::Eq { ty: unknown_type, left: unknown, right: unknown })
            }
            Head::Data(data) => {
                let mut params = Vec::new();
                for ty in self.program.signature[data].params.clone() {
                    let ty = self.metered_terms().instantiate(ty, &params)?;
                    params.push(self.program.terms.unknown(ty));
                }
                self.program.terms.data(data, &params)
            }
        })
    }
}
