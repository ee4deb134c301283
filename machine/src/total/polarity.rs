//! How a type depends on a data type, on a variable or on an argument.
//!
//! Annotations do not count, since what a term comes to never depends on them. So `length {D} xs` does
//! not depend on `D`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::work::{Attempt, Recursive, Work};
use crate::term::{DataId, DefId, Index, Term, TermId};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Polarity {
    #[default]
    Unused,
    StrictlyPositive,
    /// Anything else.
    Mixed,
}

impl Polarity {
    /// That of something which has this one in a part that has the `outer` one.
    fn within(self, outer: Polarity) -> Polarity {
        if self.min(outer) == Polarity::Unused { Polarity::Unused } else { self.max(outer) }
    }
}

/// What a term is asked about.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Target {
    /// The data types that are being declared.
    Group,
    Variable(u32),
    /// What it would be applied to, after so many other arguments.
    Argument(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Declaration {
    Definition(DefId),
    Data(DataId),
}

/// The polarity of each parameter that has been asked about.
#[derive(Clone, Debug, Default)]
pub(super) struct Summaries(FxHashMap<(Declaration, u32), Polarity>);

pub(super) struct Polarities<'p, 'w, 't> {
    pub work: &'p mut Work<'w, 't>,
    group: FxHashSet<DataId>,
    settled: &'p mut Summaries,
    /// Recursion makes a summary a least fixed point. These rise until a round changes none.
    guesses: Summaries,
    visited: FxHashSet<(Declaration, u32)>,
    has_risen: bool,
    known: FxHashMap<(TermId, Target), Polarity>,
}

impl<'w, 't> Recursive<'w, 't> for Polarities<'_, 'w, 't> {
    fn work(&mut self) -> &mut Work<'w, 't> {
        self.work
    }
}

impl<'p, 'w, 't> Polarities<'p, 'w, 't> {
    pub fn new(work: &'p mut Work<'w, 't>, group: &[DataId], settled: &'p mut Summaries) -> Self {
        let (guesses, visited, has_risen, known) = Default::default();
        let group = group.iter().copied().collect();
        Polarities { work, group, settled, guesses, visited, has_risen, known }
    }

    pub fn is_member(&self, data: DataId) -> bool {
        self.group.contains(&data)
    }

    /// How `term` depends on the data types that are being declared.
    pub fn of_group(&mut self, term: TermId) -> Attempt<Polarity> {
        loop {
            let polarity = self.of(term, Target::Group)?;
            let visited = std::mem::take(&mut self.visited);
            if !std::mem::take(&mut self.has_risen) {
                let guess = |it| (it, self.guesses.0.get(&it).copied().unwrap_or_default());
                self.settled.0.extend(visited.into_iter().map(guess));
                return Ok(polarity);
            }
            self.known = FxHashMap::default();
        }
    }

    fn of_parameter(&mut self, declaration: Declaration, position: u32) -> Attempt<Polarity> {
        let key = (declaration, position);
        if let Some(&settled) = self.settled.0.get(&key) {
            return Ok(settled);
        }
        let guess = self.guesses.0.get(&key).copied().unwrap_or_default();
        if !self.visited.insert(key) {
            return Ok(guess);
        }
        let (signature, mut found) = (self.work.signature, guess);
        match declaration {
            Declaration::Definition(def) => {
                found = found.max(self.of(signature[def].body, Target::Argument(position))?);
            }
            Declaration::Data(data) => {
                let innermost = signature[data].params.len() as u32 - 1 - position;
                for &ctor in &signature[data].ctors {
                    for (&field, index) in signature[ctor].fields.iter().zip(innermost..) {
                        found = found.max(self.of(field, Target::Variable(index))?);
                    }
                }
            }
        }
        self.has_risen |= found > guess;
        self.guesses.0.insert(key, found);
        Ok(found)
    }

    fn of(&mut self, term: TermId, target: Target) -> Attempt<Polarity> {
        if let Target::Variable(index) = target
            && (index >= self.work.terms.scope(term)
                || self
                    .work
                    .terms
                    .few_free_variables(term)?
                    .is_some_and(|it| !it.contains(&Index(index))))
        {
            return Ok(Polarity::Unused);
        }
        if let Some(&known) = self.known.get(&(term, target)) {
            return Ok(known);
        }
        let found = self.nested(|this| match target {
            Target::Argument(position) => this.of_argument(term, position),
            _ => this.of_occurrences(term, target),
        })?;
        self.known.insert((term, target), found);
        Ok(found)
    }

    fn of_argument(&mut self, function: TermId, position: u32) -> Attempt<Polarity> {
        match self.work.terms[function] {
            Term::Global(def) => self.of_parameter(Declaration::Definition(def), position),
            Term::App { function, .. } => self.of(function, Target::Argument(position + 1)),
            Term::Lam { body, .. } => {
                self.of(body, position.checked_sub(1).map_or(Target::Variable(0), Target::Argument))
            }
            Term::Let { body: inner, .. }
            | Term::Branch { body: inner, .. }
            | Term::J { base: inner, .. }
            | Term::Cast { term: inner, .. } => self.of(inner, Target::Argument(position)),
            Term::Match { branches, .. } => {
                self.worst(self.work.list(branches), Target::Argument(position))
            }
            _ => Ok(Polarity::Mixed),
        }
    }

    fn of_occurrences(&mut self, term: TermId, target: Target) -> Attempt<Polarity> {
        use Polarity::{Mixed, StrictlyPositive, Unused};
        let under = |binders| match target {
            Target::Variable(index) => Target::Variable(index + binders),
            other => other,
        };
        Ok(match self.work.terms[term] {
            Term::Var(Index(index)) if target == Target::Variable(index) => StrictlyPositive,
            Term::Pi { domain, codomain } => {
                self.of(domain, target)?.within(Mixed).max(self.of(codomain, under(1))?)
            }
            Term::Lam { body, .. } => self.of(body, under(1))?,
            Term::Branch { fields, body, .. } => self.of(body, under(fields + 1))?,
            Term::J { base: inner, .. } | Term::Cast { term: inner, .. } => {
                self.of(inner, target)?
            }
            Term::App { function, argument } => {
                let passed =
                    self.through(argument, target, |it| it.of(function, Target::Argument(0)))?;
                passed.max(self.of(function, target)?)
            }
            Term::Let { value, body, .. } => {
                let bound = self.through(value, target, |it| it.of(body, Target::Variable(0)))?;
                bound.max(self.of(body, under(1))?)
            }
            Term::Data { data, params } => {
                let is_target = target == Target::Group && self.is_member(data);
                let mut found = if is_target { StrictlyPositive } else { Unused };
                for (param, position) in self.work.list(params).into_iter().zip(0..) {
                    let declared =
                        |it: &mut Self| it.of_parameter(Declaration::Data(data), position);
                    found = found.max(self.through(param, target, declared)?);
                }
                found
            }
            Term::Eq { ty, left, right } => {
                self.worst([left, right], target)?.within(Mixed).max(self.of(ty, target)?)
            }
            Term::Match { scrutinee, branches, .. } => {
                let branches = self.work.list(branches);
                let mut found = self.worst(branches.iter().copied(), target)?;
                // What a branch gives may come back through `rec`.
                for branch in branches {
                    if let (StrictlyPositive, Term::Branch { fields, body, .. }) =
                        (found, self.work.terms[branch])
                    {
                        found = found.max(self.of(body, Target::Variable(fields))?);
                    }
                }
                found.max(self.of(scrutinee, target)?.within(Mixed))
            }
            Term::Ctor { fields, .. } => self.worst(self.work.list(fields), target)?.within(Mixed),
            Term::Prim { left, right, .. } | Term::Compose { left, right, .. } => {
                self.worst([left, right], target)?.within(Mixed)
            }
            _ => Unused,
        })
    }

    /// The polarity in a `part` that has the `outer` one, which is worked out only if it matters.
    fn through(
        &mut self,
        part: TermId,
        target: Target,
        outer: impl FnOnce(&mut Self) -> Attempt<Polarity>,
    ) -> Attempt<Polarity> {
        Ok(match self.of(part, target)? {
            Polarity::Unused => Polarity::Unused,
            inner => inner.within(outer(self)?),
        })
    }

    fn worst(
        &mut self,
        parts: impl IntoIterator<Item = TermId>,
        target: Target,
    ) -> Attempt<Polarity> {
        parts
            .into_iter()
            .try_fold(Polarity::Unused, |worst, it| Ok(worst.max(self.of(it, target)?)))
    }
}
