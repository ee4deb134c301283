//! Thunks, and the [shortcuts](Shortcut) that are tried before them.

use smallvec::SmallVec;

use super::block::Step;
use super::casts::injection_header;
use super::plan::Plan;
use super::translate::Translator;
use crate::code::{Prefix, Shortcut, Slot, Source, Turn};
use crate::heap::{Header, Kind};
use crate::term::{Index, Term, TermId};

/// A search for a shortcut looks at this many nodes, and fills this many slots, at most.
const SEARCH_LIMIT: usize = 96;

/// What the variables that the search has gone under stand for, innermost last.
type Environment = SmallVec<[Option<Shortcut>; 8]>;

impl Translator<'_> {
    /// A slot for `term`, which is no weak-head form: what its shortcut finds, or else its thunk.
    pub(super) fn thunk(&mut self, term: TermId) -> Slot {
        let (unit, captured) = self.delayed_call(term).unwrap_or_else(|| {
            let unit = self.unit(Source::Term(term));
            (unit, self.thunk_captures(unit))
        });
        let mut search = Search { next_slot: self.next_slot, left: SEARCH_LIMIT, translator: self };
        let (shortcut, frame) = (search.shortcut(term, &mut Environment::new()), search.next_slot);
        match shortcut {
            None => self.alloc(Kind::Thunk, unit.0, captured),
            Some(Shortcut::Slot(slot)) => slot,
            Some(shortcut) => {
                let thunk = Header::new(Kind::Thunk, captured.len(), unit.0);
                self.step(Step::Attempt { shortcut, thunk, captured, frame })
            }
        }
    }
}

/// RedCastUpDown: the payload of an `injection`, by way of the slot `spare`.
pub(super) fn projection(from: Shortcut, injection: Header, spare: Slot) -> Shortcut {
    let turn = Turn { header: injection, fields: spare..spare + 1, body: Shortcut::Slot(spare) };
    Shortcut::Test { scrutinee: Box::new(from), turns: Box::new([turn]) }
}

struct Search<'t, 'm> {
    translator: &'t mut Translator<'m>,
    next_slot: Slot,
    left: usize,
}

impl Search<'_, '_> {
    fn shortcut(&mut self, term: TermId, environment: &mut Environment) -> Option<Shortcut> {
        self.spend(1)?;
        let node = self.translator.terms()[term];
        match node {
            Term::Var(Index(index)) => match index.checked_sub(environment.len() as u32) {
                Some(outer) => Some(Shortcut::Slot(self.translator.variable(Index(outer)))),
                None => {
                    let value = environment[environment.len() - 1 - index as usize].as_ref()?;
                    self.spend(value.size() - 1).map(|()| value.clone())
                }
            },
            _ if self.translator.is_atom(term) => {
                Some(Shortcut::Constant(self.translator.constant_id(term)))
            }
            Term::Let { value, body, .. } => {
                let value = self.shortcut(value, environment);
                self.under([value], body, environment)
            }
            Term::App { .. } => self.call(term, environment),
            Term::Match { scrutinee, branches, .. } => {
                let scrutinee = Box::new(self.shortcut(scrutinee, environment)?);
                self.spend(self.translator.terms()[branches].len())?;
                let branches = self.translator.terms()[branches].to_vec();
                let turns = branches.into_iter().filter_map(|it| self.turn(it, environment));
                let turns: Box<[Turn]> = turns.collect();
                (!turns.is_empty()).then_some(Shortcut::Test { scrutinee, turns })
            }
            Term::Ctor { ctor, .. } => {
                let [field] = self.translator.constructor_parts(term)?[..] else { return None };
                let field = Box::new(self.shortcut(field, environment)?);
                Some(Shortcut::Wrap(self.translator.constructor_header(ctor), field))
            }
            Term::Cast { from, to, term, .. } => {
                let operand = self.shortcut(term, environment)?;
                match self.translator.plan(from, to) {
                    Plan::Identity => Some(operand),
                    Plan::Inject(germ) => {
                        Some(Shortcut::Wrap(injection_header(germ), Box::new(operand)))
                    }
                    Plan::Project(germ) => {
                        Some(projection(operand, injection_header(germ), self.slots(1)?.start))
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// Redβ, for a definition that is not recursive and has all of its arguments.
    fn call(&mut self, term: TermId, environment: &mut Environment) -> Option<Shortcut> {
        let (head, arguments) = self.translator.spine(term);
        let Term::Global(def) = self.translator.terms()[head] else { return None };
        let program = &self.translator.machine.program;
        let definition = Some(&program.signature[def]).filter(|it| !it.is_recursive)?;
        let Prefix { binders, body, .. } = Prefix::of_term(program, definition.body);
        if binders.len() != arguments.len() {
            return None;
        }
        let arguments = arguments.into_iter().map(|argument| self.shortcut(argument, environment));
        let mut parameters = arguments.collect();
        self.shortcut(body, &mut parameters)
    }

    /// RedMatch
    fn turn(&mut self, branch: TermId, environment: &mut Environment) -> Option<Turn> {
        let Term::Branch { ctor, fields, body } = self.translator.terms()[branch] else {
            return None;
        };
        let declared = self.translator.machine.program.signature[ctor].fields.len();
        let fields = self.slots(fields).filter(|slots| slots.len() == declared)?;
        let recursive_binder = std::iter::once(None);
        let bound = recursive_binder.chain(fields.clone().map(|slot| Some(Shortcut::Slot(slot))));
        let body = self.under(bound, body, environment)?;
        Some(Turn { header: self.translator.constructor_header(ctor), fields, body })
    }

    fn under(
        &mut self,
        bound: impl IntoIterator<Item = Option<Shortcut>>,
        body: TermId,
        environment: &mut Environment,
    ) -> Option<Shortcut> {
        let outer = environment.len();
        environment.extend(bound);
        let shortcut = self.shortcut(body, environment);
        environment.truncate(outer);
        shortcut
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
