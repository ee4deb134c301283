//! Small random values of a type of the cast calculus.

use fastrand::Rng;
use geq_machine::{DataId, Float, Label, Level, Machine, Program, Stop, Term, TermId, Terms};

/// Below this depth every sample is `?`.
const DEPTH: u32 = 5;

pub(super) struct Sampler<'a> {
    machine: &'a mut Machine,
    rng: &'a mut Rng,
    depth: u32,
    /// The variables of the functions that the sample is inside.
    binders: usize,
}

impl<'a> Sampler<'a> {
    /// The machine's context must be empty.
    pub fn new(machine: &'a mut Machine, rng: &'a mut Rng) -> Self {
        Sampler { machine, rng, depth: 0, binders: 0 }
    }

    /// A term of type `ty`. It is `?` now and then, and where nothing better is known.
    pub fn sample(&mut self, ty: TermId) -> Result<TermId, Stop> {
        if self.depth == DEPTH || self.rng.u32(..8) == 0 {
            return Ok(self.terms().unknown(ty));
        }
        self.depth += 1;
        let sample = self.machine.weak_head(ty).and_then(|ty| self.value(ty));
        self.depth -= 1;
        sample
    }

    fn terms(&mut self) -> &mut Terms {
        &mut self.machine.program_mut().terms
    }

    fn value(&mut self, ty: TermId) -> Result<TermId, Stop> {
        let node = match self.terms()[ty] {
            Term::Universe(Level(0)) => return Ok(self.small_type()),
            Term::Universe(Level(level)) => Term::Universe(Level(level - 1)),
            Term::FloatType => Term::Float(Float::new(self.rng.u32(..3).into())),
            Term::Data { data, params } => {
                let params = self.terms()[params].to_vec();
                return self.constructor(ty, data, params);
            }
            Term::Pi { domain, codomain } => {
                self.machine.assume();
                self.binders += 1;
                let is_identity = self.terms().shift(domain, 1) == codomain && self.rng.bool();
                let body =
                    if is_identity { Ok(self.terms().var(0)) } else { self.sample(codomain) };
                self.binders -= 1;
                self.machine.truncate_context(self.binders);
                Term::Lam { domain, body: body? }
            }
            Term::Unknown { .. } => {
                let from = self.small_type();
                Term::Cast { from, to: ty, term: self.sample(from)?, label: Label::NONE }
            }
            _ => Term::Unknown { ty, label: Label::NONE },
        };
        Ok(self.terms().intern(node))
    }

    fn small_type(&mut self) -> TermId {
        let data = if self.rng.bool() { DataId::NAT } else { DataId::BOOL };
        self.terms().data(data, &[])
    }

    fn constructor(
        &mut self,
        ty: TermId,
        data: DataId,
        params: Vec<TermId>,
    ) -> Result<TermId, Stop> {
        let Program { signature, .. } = self.machine.program();
        let ctors = &signature[data].ctors;
        if ctors.is_empty() {
            return Ok(self.terms().unknown(ty));
        }
        let ctor = ctors[self.rng.u32(..ctors.len() as u32) as usize];
        let (first_field, mut values) = (params.len(), params);
        for field in signature[ctor].fields.clone() {
            let field = self.terms().instantiate(field, &values);
            values.push(self.sample(field)?);
        }
        Ok(self.terms().ctor(ctor, ty, &values[first_field..]))
    }
}
