//! Random closed arguments, which may hold `?` and `err`. Functions among them use their own.

use geq_machine::{DataId, Float, Label, Level, Stop, Term, TermId};

use super::Observer;
use crate::reference::syntax::{Head, Substitution, Syntax};

/// Below this depth everything is `?`.
const DEPTH: u32 = 5;

/// Where a part of an argument goes.
#[derive(Clone, Copy)]
struct Place<'a> {
    /// The types of the variables, outermost first. Each is under those before it.
    variables: &'a [TermId],
    depth: u32,
}

impl Observer<'_> {
    pub(super) fn argument(&mut self, ty: TermId) -> Result<TermId, Stop> {
        self.any(ty, Place { variables: &[], depth: 0 })
    }

    fn intern(&mut self, term: Term) -> TermId {
        self.interpreter.terms.intern(term)
    }

    fn any(&mut self, ty: TermId, place: Place) -> Result<TermId, Stop> {
        let (label, count) = (Label::NONE, place.variables.len() as u32);
        let inside = Place { depth: place.depth + 1, ..place };
        match self.rng.u32(..24) {
            _ if place.depth >= DEPTH => Ok(self.intern(Term::Unknown { ty, label })),
            0..3 => Ok(self.intern(Term::Unknown { ty, label })),
            3 => Ok(self.intern(Term::Err { ty, label })),
            4..18 if count > 0 => {
                let index = self.rng.u32(..count);
                let own = place.variables[(count - 1 - index) as usize];
                let own = self.interpreter.metered().shift(own, index + 1)?;
                let variable = self.interpreter.terms.var(index);
                self.using(variable, own, ty, inside)
            }
            _ => self.introduction(ty, inside),
        }
    }

    /// A term of type `ty` that calls, tests or casts `term`, whose type is `own`.
    fn using(
        &mut self,
        term: TermId,
        own: TermId,
        ty: TermId,
        place: Place,
    ) -> Result<TermId, Stop> {
        let ((own, source), (ty, target)) = (self.value(own)?, self.value(ty)?);
        let may_cast = match [source, target].map(Head::of) {
            [Some(source), Some(target)] => source == target,
            _ => true,
        };
        match source {
            _ if may_cast && self.rng.u32(..3) > 0 => {
                Ok(self.interpreter.terms.cast(own, ty, term, Label::NONE))
            }
            Term::Pi { domain, codomain } => {
                let argument = self.any(domain, place)?;
                let result = self.interpreter.metered().instantiate(codomain, &[argument])?;
                let call = self.intern(Term::App { function: term, argument });
                self.using(call, result, ty, place)
            }
            Term::Data { data, .. } => {
                let (signature, mut branches) = (self.interpreter.signature, Vec::new());
                for &ctor in &signature[data].ctors {
                    let (fields, body) =
                        (signature[ctor].fields.len() as u32, self.any(ty, place)?);
                    let body = self.interpreter.metered().shift(body, 1 + fields)?;
                    branches.push(self.intern(Term::Branch { ctor, fields, body }));
                }
                let motive = self.interpreter.metered().shift(ty, 1)?;
                let branches = self.interpreter.terms.list(&branches);
                Ok(self.intern(Term::Match { ty: own, scrutinee: term, motive, branches }))
            }
            _ => self.introduction(ty, place),
        }
    }

    fn introduction(&mut self, ty: TermId, place: Place) -> Result<TermId, Stop> {
        let ((ty, root), label) = (self.value(ty)?, Label::NONE);
        let signature = self.interpreter.signature;
        let node = match root {
            Term::Universe(level) => return Ok(self.small_type(level)),
            Term::FloatType => Term::Float(Float::new(self.rng.u32(..3).into())),
            Term::Data { data, params } if !signature[data].ctors.is_empty() => {
                let ctors = &signature[data].ctors;
                let ctor = ctors[self.rng.u32(..ctors.len() as u32) as usize];
                let (telescope, mut fields) = (&signature[ctor].fields, Vec::new());
                let params = self.interpreter.terms[params].to_vec();
                while fields.len() < telescope.len() {
                    let ty = self.interpreter.metered().next_type(telescope, &params, &fields)?;
                    fields.push(self.any(ty, place)?);
                }
                return Ok(self.interpreter.terms.ctor(ctor, ty, &fields));
            }
            Term::Pi { domain, codomain } => {
                let variables = &[place.variables, &[domain]].concat();
                Term::Lam { domain, body: self.any(codomain, Place { variables, ..place })? }
            }
            // Only a cast can keep an arbitrary witness below the endpoints.
            Term::Eq { ty: sides, .. } if self.rng.bool() => {
                let witness = self.any(sides, place)?;
                let equality = self.intern(Term::Eq { ty: sides, left: witness, right: witness });
                let term = self.intern(Term::Refl { equality, witness });
                Term::Cast { from: equality, to: ty, term, label }
            }
            _ => match self.interpreter.terms.unknown_level(ty) {
                Some(level) => {
                    let from = self.small_type(level);
                    Term::Cast { from, to: ty, term: self.any(from, place)?, label }
                }
                None => Term::Unknown { ty, label },
            },
        };
        Ok(self.intern(node))
    }

    /// A type that lives in just this universe.
    fn small_type(&mut self, level: Level) -> TermId {
        let terms = &mut self.interpreter.terms;
        let base = match level.0.checked_sub(1) {
            Some(lower) => terms.intern(Term::Universe(Level(lower))),
            None => terms.data(if self.rng.bool() { DataId::BOOL } else { DataId::NAT }, &[]),
        };
        let (unknown, side) = (terms.unknown_type(level), terms.unknown(base));
        match self.rng.u32(..8) {
            0 => terms.intern(Term::Pi { domain: base, codomain: base }),
            1 => terms.intern(Term::Pi { domain: unknown, codomain: unknown }),
            2 => terms.intern(Term::Eq { ty: base, left: side, right: side }),
            _ => base,
        }
    }
}
