//! The search for the [cheap expression](Cheap) of a term.

use smallvec::SmallVec;

use super::builder::Builder;
use super::casts::{self, Plan};
use super::{calls, cases, constants};
use crate::code::{Cheap, CheapArm, Slot, Source};
use crate::compile::{Prefix, lower};
use crate::heap::{Header, Selector, UnitId};
use crate::term::{Index, Term, TermId};

/// A search for a cheap expression looks at this many nodes, and fills this many slots, at most.
const SEARCH_LIMIT: usize = 96;

/// What the variables that the search has gone under stand for, innermost last.
type Environment = SmallVec<[Option<Cheap>; 8]>;

/// That of `term`, with the slot after the last that it fills.
pub(super) fn search(b: &mut Builder, term: TermId) -> Option<(Cheap, Slot)> {
    let mut search = Search { next_slot: b.next_slot(), left: SEARCH_LIMIT, builder: b };
    search.cheap(term, &mut Environment::new()).map(|cheap| (cheap, search.next_slot))
}

/// Whether it fails only on what is no constructor.
pub(super) fn is_total(cheap: &Cheap) -> bool {
    let mut is_total = true;
    cheap.for_each(&mut |part| is_total &= !matches!(part, Cheap::Fail));
    is_total
}

/// Tells the collector if the thunk of `term`, which has this `unit` and has `captured` these slots,
/// only takes a field.
pub(super) fn note_selector(
    b: &mut Builder,
    term: TermId,
    cheap: &Cheap,
    unit: UnitId,
    captured: &[Slot],
) {
    let Some((root, path)) = path(cheap, &mut Vec::new()) else { return };
    // The unit of a call serves other arguments too, so the path must not depend on which these are.
    let is_general = calls::spine(b, term).1.iter().all(|&it| !b.terms().is_closed(it))
        || b.code().unit(unit).source == Source::Term(term);
    let mut positions = (0..).zip(captured).filter(|&(_, &slot)| slot == root);
    if let (Some((operand, _)), None, true) = (positions.next(), positions.next(), is_general) {
        b.compiler().code.set_selector(unit, Selector { operand, path: path.into() });
    }
}

/// A slot, and the fields that lead from it.
type Path = (Slot, Vec<(Header, usize)>);

/// The path to the value of `cheap`, given those to the `fields` that it is under.
fn path(cheap: &Cheap, fields: &mut Vec<(Slot, Path)>) -> Option<Path> {
    match cheap {
        &Cheap::Slot(slot) => Some(match fields.iter().rfind(|(field, _)| *field == slot) {
            Some((_, path)) => path.clone(),
            None => (slot, Vec::new()),
        }),
        Cheap::Match { scrutinee, arms } => {
            let (root, steps) = path(scrutinee, fields)?;
            let [arm] = &arms[..] else { return None };
            let step = |index| (root, [&steps[..], &[(arm.header, index)]].concat());
            fields.extend(arm.fields.clone().zip((0..).map(step)));
            // Only a path through the scrutinee shows that the match would succeed.
            let through = |(other, longer): &Path| {
                *other == root && longer.len() > steps.len() && longer.starts_with(&steps)
            };
            path(&arm.body, fields).filter(through)
        }
        _ => None,
    }
}

/// RedCastUpDown: the payload of an `injection`, by way of the slot `spare`.
fn projection(from: Cheap, injection: Header, spare: Slot) -> Cheap {
    let arm = CheapArm { header: injection, fields: spare..spare + 1, body: Cheap::Slot(spare) };
    Cheap::Match { scrutinee: Box::new(from), arms: Box::new([arm]) }
}

struct Search<'b, 'c> {
    builder: &'b mut Builder<'c>,
    next_slot: Slot,
    left: usize,
}

impl Search<'_, '_> {
    fn cheap(&mut self, term: TermId, environment: &mut Environment) -> Option<Cheap> {
        self.applied(term, &[], environment)
    }

    /// That of `term` on some `pending` arguments, of which the first comes last.
    fn applied(
        &mut self,
        term: TermId,
        pending: &[Option<Cheap>],
        environment: &mut Environment,
    ) -> Option<Cheap> {
        self.spend(1)?;
        let node = self.builder.terms()[term];
        match node {
            Term::App { function, argument } if cases::is_convoy(self.builder, term) => {
                let pending = [pending, &[self.cheap(argument, environment)]].concat();
                self.applied(function, &pending, environment)
            }
            Term::Lam { body, .. } if !pending.is_empty() => {
                let (first, later) = pending.split_last()?;
                self.under([first.clone()], body, later, environment)
            }
            _ if !pending.is_empty()
                && !matches!(node, Term::Let { .. } | Term::Match { .. } | Term::J { .. }) =>
            {
                None
            }
            Term::Var(Index(index)) => match index.checked_sub(environment.len() as u32) {
                Some(outer) => self.builder.loaded(Index(outer)).map(Cheap::Slot),
                None => {
                    let value = environment[environment.len() - 1 - index as usize].as_ref()?;
                    self.spend(value.size() - 1).map(|()| value.clone())
                }
            },
            _ if constants::is_atom(self.builder, term) => {
                let immediate = constants::immediate(self.builder, term).map(Cheap::Immediate);
                immediate.or_else(|| Some(Cheap::Constant(constants::id(self.builder, term))))
            }
            Term::Let { value, body, .. } => {
                let value = self.cheap(value, environment);
                self.under([value], body, pending, environment)
            }
            Term::App { .. } => self.call(term, environment),
            Term::Match { scrutinee, branches, .. } => {
                let scrutinee = Box::new(self.cheap(scrutinee, environment)?);
                self.spend(self.builder.terms()[branches].len())?;
                let branches = self.builder.terms()[branches].to_vec();
                let arms = branches.into_iter().map(|it| self.arm(it, pending, environment));
                let arms: Box<[CheapArm]> = arms.collect::<Option<_>>()?;
                arms.iter()
                    .any(|arm| !matches!(arm.body, Cheap::Fail))
                    .then_some(Cheap::Match { scrutinee, arms })
            }
            Term::J { base, proof, .. } => {
                let source = self.builder.terms().source_of_proof(proof);
                let scrutinee = Box::new(self.cheap(source, environment)?);
                let (header, fields) = (self.builder.code().mode().plain_proof(), self.slots(0)?);
                let arm =
                    CheapArm { header, fields, body: self.applied(base, pending, environment)? };
                Some(Cheap::Match { scrutinee, arms: Box::new([arm]) })
            }
            Term::Ctor { ctor, .. } => {
                let [field] = lower::constructor_parts(self.builder, term)?[..] else {
                    return None;
                };
                let field = Box::new(self.cheap(field, environment)?);
                Some(Cheap::Wrap(self.builder.constructor_header(ctor), field))
            }
            Term::Cast { term: operand, .. } => {
                let operand = self.cheap(operand, environment)?;
                match casts::plan_of(self.builder, term) {
                    Plan::Identity => Some(operand),
                    Plan::Inject(germ) => {
                        Some(Cheap::Wrap(Header::injection(germ), Box::new(operand)))
                    }
                    Plan::Project(germ) => {
                        Some(projection(operand, Header::injection(germ), self.slots(1)?.start))
                    }
                    Plan::Other => None,
                }
            }
            _ => None,
        }
    }

    /// Redβ, for a definition that is not recursive and has all of its arguments.
    fn call(&mut self, term: TermId, environment: &mut Environment) -> Option<Cheap> {
        let (head, arguments) = calls::spine(self.builder, term);
        let Term::Global(def) = self.builder.terms()[head] else { return None };
        let program = self.builder.program();
        let definition = Some(&program.signature[def]).filter(|it| !it.is_recursive)?;
        let Prefix { binders, body, .. } = Prefix::of_term(program, definition.body);
        if binders.len() != arguments.len() {
            return None;
        }
        let arguments = arguments.into_iter().map(|argument| self.cheap(argument, environment));
        let mut parameters = arguments.collect();
        self.cheap(body, &mut parameters)
    }

    /// RedMatch
    fn arm(
        &mut self,
        branch: TermId,
        pending: &[Option<Cheap>],
        environment: &mut Environment,
    ) -> Option<CheapArm> {
        let Term::Branch { ctor, fields, body } = self.builder.terms()[branch] else {
            return None;
        };
        let declared = self.builder.signature()[ctor].fields.len();
        let header = self.builder.constructor_header(ctor);
        let failure =
            CheapArm { header, fields: self.next_slot..self.next_slot, body: Cheap::Fail };
        let Some(fields) = self.slots(fields).filter(|slots| slots.len() == declared) else {
            return Some(failure);
        };
        let recursive_binder = std::iter::once(None);
        let bound = recursive_binder.chain(fields.clone().map(|slot| Some(Cheap::Slot(slot))));
        let body = self.under(bound, body, pending, environment);
        Some(body.map_or(failure, |body| CheapArm { header, fields, body }))
    }

    fn under(
        &mut self,
        bound: impl IntoIterator<Item = Option<Cheap>>,
        body: TermId,
        pending: &[Option<Cheap>],
        environment: &mut Environment,
    ) -> Option<Cheap> {
        let outer = environment.len();
        environment.extend(bound);
        let cheap = self.applied(body, pending, environment);
        environment.truncate(outer);
        cheap
    }

    fn slots(&mut self, count: u32) -> Option<std::ops::Range<Slot>> {
        self.spend(count as usize)?;
        self.next_slot += count;
        Some(self.next_slot - count..self.next_slot)
    }

    fn spend(&mut self, nodes: usize) -> Option<()> {
        self.left.checked_sub(nodes).map(|left| self.left = left)
    }
}
