//! One program, and the claims that a conjecture can make about its terms.

use std::collections::BTreeSet;

use geq_machine::{Consistency, Label, Term, TermId};

use super::excuses::Excuse;
use crate::load::Query;
use crate::properties::lab::{FUEL, LITERAL, Lab, budget, limits, stopped};
use crate::properties::{Case, Unconfirmed, assume, unless};
use crate::reference::observation::{Kind, Leeway, Observation, observe};
use crate::reference::{self, Options};

/// A closed term with its type.
#[derive(Clone, Copy)]
pub(super) struct Typed {
    pub term: TermId,
    pub ty: TermId,
}

pub(super) struct Trial<'a> {
    lab: &'a mut Lab,
    queries: Vec<Query>,
    /// The kinds of value that its claims were about.
    pub kinds: BTreeSet<Kind>,
    /// Which differences do not refute its claims.
    pub excuse: Excuse,
    /// Whether a claim has met one.
    pub is_excused: bool,
}

impl<'a> Trial<'a> {
    /// A program that has been loosened or shrunk may be rejected, and then says nothing.
    pub fn new(lab: &'a mut Lab, text: &str) -> Case<Self> {
        let queries = unless(lab.load(text), |_| true)?.queries;
        Ok(Trial { lab, queries, kinds: BTreeSet::new(), excuse: |_| false, is_excused: false })
    }

    fn queries<const N: usize>(&self) -> Case<[Typed; N]> {
        let queries = self.queries.iter().map(|query| Typed { term: query.term, ty: query.ty });
        queries.collect::<Vec<_>>().try_into().map_err(|_| Unconfirmed::Vacuous)
    }

    /// The queries, if they have one type.
    pub fn peers<const N: usize>(&self) -> Case<[Typed; N]> {
        let terms = self.queries::<N>()?;
        for other in &terms[1..] {
            let verdict = self.lab.reference_consistency(terms[0].ty, other.ty)?;
            assume(verdict == Consistency::Convertible)?;
        }
        Ok(terms)
    }

    /// The first query, and the types that it is to go through: its own, and the other queries.
    pub fn route<const N: usize>(&self) -> Case<(Typed, [TermId; N])> {
        let queries = self.queries::<N>()?;
        let is_type = |it: &Typed| matches!(self.lab.program().terms[it.ty], Term::Universe(_));
        assume(queries[1..].iter().all(is_type))?;
        let mut types = queries.map(|query| query.term);
        types[0] = queries[0].ty;
        Ok((queries[0], types))
    }

    /// `value`, cast to each of the `types` in turn.
    pub fn cast(&mut self, value: Typed, types: &[TermId]) -> Typed {
        types.iter().fold(value, |Typed { term, ty: from }, &to| Typed {
            term: self.lab.intern(Term::Cast { from, to, term, label: Label::NONE }),
            ty: to,
        })
    }

    pub fn compose(&mut self, a: Typed, b: Typed) -> Typed {
        let node = Term::Compose { ty: a.ty, left: a.term, right: b.term, label: Label::NONE };
        Typed { term: self.lab.intern(node), ..a }
    }

    pub fn unknown(&mut self, ty: TermId) -> Typed {
        Typed { term: self.lab.intern(Term::Unknown { ty, label: Label::NONE }), ty }
    }

    /// Goes on only if the paper's rules make each of the `terms` as precise as the next.
    pub fn assume_ascending(&self, terms: &[TermId]) -> Case {
        terms.windows(2).try_for_each(|pair| {
            assume(reference::is_as_precise(self.lab.program(), [pair[0], pair[1]], &budget()))
        })
    }

    fn observe(&self, terms: [TermId; 2], leeway: Leeway, options: Options) -> Case<Observation> {
        let budget = limits(5 * FUEL).budget();
        observe(self.lab.program(), terms, leeway, options, &budget).map_err(stopped)
    }

    /// Goes on only if an observation shows that `a` is not as precise as `b`.
    pub fn assume_not_below(&self, a: TermId, b: TermId) -> Case {
        assume(self.observe([a, b], Leeway::Precision, Options::default())?.difference.is_some())
    }

    /// Goes on only if `value` is neither `err` nor `?`, and does not behave as one.
    pub fn assume_informative(&mut self, value: Typed) -> Case {
        let error = self.lab.intern(Term::Err { ty: value.ty, label: Label::NONE });
        self.assume_not_below(value.term, error)?;
        // At an equality whose sides are known, `?` is as good as any proof.
        let unknown = self.unknown(value.ty);
        match self.kinds.contains(&Kind::Proof) {
            true => Ok(()),
            false => self.assume_not_below(unknown.term, value.term),
        }
    }

    /// Claims that no observation shows `a` not to be below `b`.
    pub fn claim_below(&mut self, what: &str, [a, b]: [Typed; 2], leeway: Leeway) -> Case {
        self.claim_of_the_reference(what, [a.term, b.term], leeway)?;
        self.claim_that_the_machine_agrees([a.term, b.term])
    }

    /// Claims that no observation tells `a` from `b`.
    pub fn claim_equivalent(&mut self, what: &str, [a, b]: [Typed; 2]) -> Case {
        self.claim_of_the_reference(what, [a.term, b.term], Leeway::Precision)?;
        self.claim_below(what, [b, a], Leeway::Precision)
    }

    /// It observes without the two laws too, since they make some claims true by decree.
    fn claim_of_the_reference(&mut self, what: &str, terms: [TermId; 2], leeway: Leeway) -> Case {
        for options in [Options::default(), LITERAL] {
            let Observation { difference, kinds } = self.observe(terms, leeway, options)?;
            self.kinds.extend(kinds);
            let Some(difference) = difference else { continue };
            self.is_excused = (self.excuse)(&difference);
            assume(!self.is_excused)?;
            let [a, b] = difference.parts.map(|part| self.lab.print(&part));
            let rules = if options.literal { " without the laws" } else { "" };
            return Err(Unconfirmed::Refuted(format!("{what}{rules}: {a} is not below {b}")));
        }
        Ok(())
    }

    /// Normal forms that cannot be compared take nothing away from what has been observed.
    fn claim_that_the_machine_agrees(&mut self, terms: [TermId; 2]) -> Case {
        terms.into_iter().try_for_each(|term| match self.lab.evaluate(term) {
            Err(refuted @ Unconfirmed::Refuted(_)) => Err(refuted),
            _ => Ok(()),
        })
    }
}
