//! Contextual reduction: one step at a time on the whole term, leftmost or at random.

use std::ops::ControlFlow;

use fastrand::Rng;
use geq_machine::{Stop, TermId};
use rustc_hash::FxHashSet;

use super::interpreter::Interpreter;
use super::questions::{Need, bucket_bytes};
use super::read_back::Role;
use super::rules::Shape;
use super::syntax::Syntax;
use super::{Order, Rule, Step};

/// How many subterms a random step looks into before it settles for the leftmost redex.
const RANDOM_TRIES: usize = 3;

/// A subterm in which a redex is being sought.
#[derive(Clone, Copy)]
struct Place {
    term: TermId,
    /// Where it stands among the parts of the place before it.
    position: usize,
    /// Its role in the normal form, or `None` if it only has to become a value.
    role: Option<Role>,
}

/// The paper's `C[t]`: the places from the root down to a redex, and what that reduces to.
struct Redex {
    path: Vec<Place>,
    rule: Rule,
    contractum: TermId,
}

pub(super) struct Stepper<'i, 'a> {
    interpreter: &'i mut Interpreter<'a>,
    random: Option<Rng>,
    /// Terms that have no step left in some role.
    finished: FxHashSet<(TermId, Role)>,
}

impl<'i, 'a> Stepper<'i, 'a> {
    pub fn new(interpreter: &'i mut Interpreter<'a>, order: Order) -> Self {
        let random = match order {
            Order::Leftmost => None,
            Order::Random { seed } => Some(Rng::with_seed(seed)),
        };
        Stepper { interpreter, random, finished: FxHashSet::default() }
    }

    /// Steps until all that a normal form shows of `term` is normal.
    pub fn run(
        mut self,
        mut term: TermId,
        mut observe: impl FnMut(Step<'_>) -> ControlFlow<()>,
    ) -> Result<TermId, Stop> {
        loop {
            let root = Place { term, position: 0, role: Some(Role::Shown) };
            let Some(leftmost) = self.search(vec![root])? else { return Ok(term) };
            let Redex { path, rule, contractum } = self.random_redex(root)?.unwrap_or(leftmost);
            self.interpreter.pay_for_step()?;
            let terms = &mut self.interpreter.terms;
            term = path.windows(2).rfold(contractum, |part, places| {
                terms.with_part(places[0].term, places[1].position, part)
            });
            if observe(Step { rule, terms, term }).is_break() {
                return Err(Stop::Interrupted);
            }
        }
    }

    /// The leftmost-outermost redex within the last place of `path`.
    fn search(&mut self, mut path: Vec<Place>) -> Result<Option<Redex>, Stop> {
        let depth = path.len();
        while let Some(&Place { term, role, .. }) = path[depth - 1..].last() {
            let finished_bytes = bucket_bytes::<(TermId, Role)>(self.finished.capacity());
            self.interpreter.turn(size_of_val(&path[..]) + finished_bytes)?;
            match self.interpreter.inspect(term) {
                Ok(Shape::Redex(rule, contractum)) => {
                    return Ok(Some(Redex { path, rule, contractum }));
                }
                Ok(_) if role == Some(Role::Shown) && self.interpreter.is_partial_call(term) => {
                    let contractum = self.interpreter.settle(|this| this.eta_expand(term))?;
                    return Ok(Some(Redex { path, rule: Rule::EtaCall, contractum }));
                }
                Ok(Shape::Value(_)) => match role.and_then(|_| self.unfinished_part(term)) {
                    Some(place) => path.push(place),
                    None => {
                        self.finished.extend(role.map(|role| (term, role)));
                        path.pop();
                    }
                },
                Err(Need::Part(part)) => {
                    let position = self.interpreter.position_of_needed(term, part);
                    path.push(Place { term: part, position, role: None });
                }
                Err(need) => self.interpreter.meet(need)?,
            }
        }
        Ok(None)
    }

    fn unfinished_part(&self, value: TermId) -> Option<Place> {
        let terms = &self.interpreter.terms;
        terms.parts(value).into_iter().enumerate().find_map(|(position, term)| {
            let role = self.interpreter.role(terms[value], position);
            let is_unfinished = role != Role::Hidden && !self.finished.contains(&(term, role));
            is_unfinished.then_some(Place { term, position, role: Some(role) })
        })
    }

    /// The head redex of a random subterm. Every redex is its own head redex, so any may be taken.
    fn random_redex(&mut self, root: Place) -> Result<Option<Redex>, Stop> {
        for _ in 0..RANDOM_TRIES {
            let Some(random) = &mut self.random else { break };
            let mut path = vec![Place { role: None, ..root }];
            let mut parts = self.interpreter.terms.parts(root.term);
            while !parts.is_empty() {
                // `usize` would draw differently on platforms of different widths.
                let position = random.u32(..parts.len() as u32) as usize;
                path.push(Place { term: parts[position], position, role: None });
                parts = self.interpreter.terms.parts(parts[position]);
            }
            path.truncate(random.u32(1..=path.len() as u32) as usize);
            if let Some(redex) = self.search(path)? {
                return Ok(Some(redex));
            }
        }
        Ok(None)
    }
}
