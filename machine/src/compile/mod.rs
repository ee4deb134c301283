//! From terms to [code](crate::code). It reads the program and adds to the code, and touches no value.
//!
//! A unit is compiled when it first runs. [`lower`] decides what is evaluated, allocated and called,
//! as a tree of [blocks](ir). [`sink`] moves allocations to the arms that need them, and [`emit`]
//! finds the live slots and picks the instructions.
//!
//! A unit that has run often is compiled again, and *optimised*: it speculates, inlines, calls
//! specialised variants and keeps floats unboxed. How often its callees have run says where.

pub(crate) mod coercion;
mod emit;
mod germ;
mod holding;
mod ir;
mod lower;
mod prefix;
mod simple;
mod sink;
mod strictness;
mod telescope;
mod template;

pub(crate) use germ::germ;
pub(crate) use holding::holds_functions;
pub(crate) use telescope::telescope;
pub(crate) use template::template;

use std::sync::Arc;

use num_bigint::BigUint;
use prefix::Prefix;

use crate::code::{Action, Code, Constant, ConstantId, Pc, Source, Subtree, Unit, Variant, Walk};
use crate::gauge::Gauge;
use crate::heap::UnitId;
use crate::limits::Stop;
use crate::switches::Switch;
use crate::term::{Index, Metered, Program, Term, TermId};

/// What optimised code may go by.
#[derive(Clone, Copy)]
pub(crate) struct Assumptions {
    /// The runs from which a callee is worth inlining or specialising.
    pub(crate) hot_runs: u32,
    /// Whether every scrutinee is a constructor, so that [`strictness`] holds.
    pub(crate) is_closed_world: bool,
    /// Whether any variable has been made.
    pub(crate) is_open: bool,
}

/// A program, its code, and the limits on adding to either.
pub(crate) struct Compiler<'a> {
    program: &'a mut Program,
    code: &'a mut Code,
    gauge: &'a mut Gauge,
}

impl<'a> Compiler<'a> {
    #[inline]
    pub(crate) fn new(program: &'a mut Program, code: &'a mut Code, gauge: &'a mut Gauge) -> Self {
        Compiler { program, code, gauge }
    }

    /// The program's terms, for work on them that takes no steps.
    fn terms(&mut self) -> Metered<'_> {
        self.program.terms.metered(self.gauge, self.code.bytes())
    }

    /// Counts `work` that takes no steps, for which `scratch_bytes` are in use.
    #[inline]
    pub(crate) fn spend(&mut self, work: usize, scratch_bytes: usize) -> Result<(), Stop> {
        let bytes = || self.program.terms.bytes() + self.code.bytes() + scratch_bytes;
        self.gauge.spend(work, bytes)
    }

    /// The unit for `source`, which is not compiled yet if it is new.
    pub(crate) fn unit(&mut self, source: Source) -> Result<UnitId, Stop> {
        if let Some(unit) = self.code.find_unit(source) {
            return Ok(unit);
        }
        let variables = match source.term() {
            Some(term) => self.terms().few_free_variables(term)?,
            None => Some(Arc::default()),
        };
        Ok(self.unit_capturing(source, variables))
    }

    /// The same, for a `source` whose free `variables` are known, or are known to be many.
    fn unit_capturing(&mut self, source: Source, variables: Option<Arc<[Index]>>) -> UnitId {
        if let Some(unit) = self.code.find_unit(source) {
            return unit;
        }
        let (program, free) = (&*self.program, variables.as_ref().map_or(1, |it| it.len() as u32));
        let is_linked = variables.is_none();
        let mut unit = Unit { is_linked, ..Unit::new(source, variables.unwrap_or_default()) };
        let (arity, captured) = match source {
            Source::Term(term) => {
                unit.is_unknown = matches!(program.terms[term], Term::Unknown { .. });
                (Prefix::of_term(program, term).arity(), free)
            }
            Source::Unguarded(_) => (0, free),
            Source::Eliminator(_) => (1, free),
            Source::Definition(def) | Source::Unfolded(def) => {
                let prefix = Prefix::of_definition(program, def);
                unit.demanded =
                    prefix.demanded(program).filter(|_| Switch::DemandedArguments.is_on());
                (prefix.arity(), 0)
            }
            Source::Variant(Variant::Subtree(Subtree { pending, walk, .. })) => match walk {
                Walk::Cases(def) => (pending + Prefix::of_definition(program, def).arity(), free),
                Walk::Plain | Walk::Probe => (pending, free),
            },
            Source::Variant(Variant::Definition(_, terms)) => {
                let given = program.terms[terms].iter().filter(|&&it| !program.terms.is_closed(it));
                (given.count() as u32, 0)
            }
            Source::Call(def) => (0, Prefix::of_definition(program, def).arity()),
            Source::Coercion(id) => {
                (u32::from(matches!(self.code.coercions()[id].action, Action::Function { .. })), 1)
            }
            Source::Strict(lazy) => {
                let (entry, own) = (self.code.entry(lazy), self.code.unit(lazy));
                (unit.variables, unit.is_linked) = (own.variables.clone(), own.is_linked);
                let arity = match own.source {
                    Source::Definition(def) => {
                        Prefix::of_term(program, program.signature[def].body).arity()
                    }
                    _ => entry.arity,
                };
                (arity, entry.captured)
            }
            Source::Application | Source::Identity | Source::Rule(_) => {
                unreachable!("all code starts with these")
            }
        };
        self.code.add_unit(unit, arity, captured)
    }

    /// The one constant of the closed `term`.
    pub(crate) fn constant(&mut self, term: TermId) -> ConstantId {
        if let Some(id) = self.code.find_constant(term) {
            return id;
        }
        let terms = &self.program.terms;
        assert!(terms.is_closed(term), "the code of a constant is given nothing to capture");
        let (node, limbs) = (terms[term], terms.limbs(term));
        let mut suspended =
            |source| Constant::Suspended(self.unit_capturing(source, Some(Arc::default())));
        let constant = match node {
            Term::Float(float) => Constant::Float(float),
            Term::FloatType => Constant::FloatType,
            Term::Universe(level) => Constant::Universe(level),
            Term::Global(def) => suspended(Source::Definition(def)),
            _ => match limbs {
                Some(limbs) => {
                    Constant::Numeral(BigUint::new(limbs.into_iter().flat_map(digits).collect()))
                }
                None => suspended(Source::Term(term)),
            },
        };
        self.code.add_constant(Some(term), constant)
    }

    /// The instructions that `unit` runs, which are compiled the first time that they are asked for.
    pub(crate) fn body(&mut self, unit: UnitId) -> Result<Pc, Stop> {
        let unit = match self.code.unit(unit).source {
            Source::Call(def) => self.unit(Source::Definition(def))?,
            _ => unit,
        };
        if let Some(body) = self.code.unit(unit).body {
            return Ok(body);
        }
        let body = self.translate(unit, None)?;
        Ok(*self.code.unit_mut(unit).body.insert(body))
    }

    /// Gives `unit` its optimised instructions.
    pub(crate) fn optimise(&mut self, unit: UnitId, assumptions: Assumptions) -> Result<(), Stop> {
        self.code.unit_mut(unit).optimised = Some(self.translate(unit, Some(assumptions))?);
        Ok(())
    }

    fn translate(&mut self, unit: UnitId, assumptions: Option<Assumptions>) -> Result<Pc, Stop> {
        let block =
            lower::unit(Compiler::new(self.program, self.code, self.gauge), unit, assumptions)?;
        emit::unit(self.code, self.gauge, self.program.terms.bytes(), unit, block)
    }
}

fn digits(limb: u64) -> [u32; 2] {
    [limb as u32, (limb >> u32::BITS) as u32]
}
