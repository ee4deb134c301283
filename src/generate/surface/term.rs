//! Types and indices. Both are first order, so unification decides all that is asked of them.

use smol_str::SmolStr;

pub(super) type Name = SmolStr;

/// What the name of a variable starts with if the generator has yet to choose its value.
pub(super) const OPEN: char = '%';

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Term {
    Var(Name),
    /// A data type, a constructor without its type's parameters, a constant or `->`.
    Node(Name, Vec<Term>),
}

pub(super) fn node<const N: usize>(head: &str, parts: [Term; N]) -> Term {
    Term::Node(head.into(), parts.into())
}

impl Term {
    /// The head of a node. A variable has none.
    pub fn head(&self) -> &str {
        match self {
            Term::Var(_) => "",
            Term::Node(head, _) => head,
        }
    }

    pub fn parts(&self) -> &[Term] {
        match self {
            Term::Var(_) => &[],
            Term::Node(_, parts) => parts,
        }
    }

    /// Whether it or any term inside it is `wanted`.
    pub fn has(&self, wanted: &impl Fn(&Term) -> bool) -> bool {
        wanted(self) || self.parts().iter().any(|part| part.has(wanted))
    }

    pub fn mentions(&self, name: &Name) -> bool {
        self.has(&|part| matches!(part, Term::Var(it) if it == name))
    }

    pub fn is_open(&self) -> bool {
        self.has(&|part| matches!(part, Term::Var(it) if it.starts_with(OPEN)))
    }

    /// What it has in common with `other`, with `?` for the rest.
    pub fn join(&self, other: &Term) -> Term {
        match (self, other) {
            _ if self == other => self.clone(),
            (Term::Node(head, a), Term::Node(other, b)) if head == other => {
                Term::Node(head.clone(), a.iter().zip(b).map(|(a, b)| a.join(b)).collect())
            }
            _ => node("?", []),
        }
    }
}

/// Why an equation has no solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unsolved {
    Clash,
    /// It is like `n = suc n`, which a `match` neither uses nor refutes.
    Cycle,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Substitution(Vec<(Name, Term)>);

impl Substitution {
    /// Adds a variable that none of the values mentions.
    pub fn bind(&mut self, name: &Name, value: Term) {
        self.0.push((name.clone(), value));
    }

    pub fn apply(&self, term: &Term) -> Term {
        match term {
            Term::Var(name) => {
                self.0.iter().find(|(it, _)| it == name).map_or(term, |(_, value)| value).clone()
            }
            Term::Node(head, parts) => {
                Term::Node(head.clone(), parts.iter().map(|part| self.apply(part)).collect())
            }
        }
    }

    /// Solves `a = b` as a `match` does, for any variable, and for those of `a` if it can choose.
    pub fn refine(&mut self, a: &Term, b: &Term) -> Result<(), Unsolved> {
        self.unify(a, b, |_| true)
    }

    /// Solves `a = b` for its open variables, or changes nothing.
    pub fn fit(&mut self, a: &Term, b: &Term) -> bool {
        let mut attempt = self.clone();
        let fits = attempt.unify(a, b, |name| name.starts_with(OPEN)).is_ok();
        if fits {
            *self = attempt;
        }
        fits
    }

    fn unify(&mut self, a: &Term, b: &Term, is_free: fn(&Name) -> bool) -> Result<(), Unsolved> {
        match (self.apply(a), self.apply(b)) {
            (a, b) if a == b => Ok(()),
            (Term::Var(name), value) if is_free(&name) => self.solve(name, value),
            (value, Term::Var(name)) if is_free(&name) => self.solve(name, value),
            (Term::Node(head, a), Term::Node(other, b)) if head == other => {
                a.iter().zip(&b).try_for_each(|(a, b)| self.unify(a, b, is_free))
            }
            _ => Err(Unsolved::Clash),
        }
    }

    fn solve(&mut self, name: Name, value: Term) -> Result<(), Unsolved> {
        if value.mentions(&name) {
            return Err(Unsolved::Cycle);
        }
        let solution = Substitution(vec![(name, value)]);
        self.0.iter_mut().for_each(|(_, value)| *value = solution.apply(value));
        self.0.extend(solution.0);
        Ok(())
    }
}
