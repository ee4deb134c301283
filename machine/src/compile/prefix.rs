//! What the code of a function starts with: its parameters, and the guard of a recursive one.

use crate::limits::Stop;
use crate::term::{DefId, Index, Label, Metered, Program, Term, TermId, Terms};

/// A function of more parameters is cut into several. Giving it one argument at a time, as
/// read-back does, copies all the earlier ones each time.
const MOST_PARAMETERS: usize = 64;

pub(super) struct Prefix {
    /// Outermost first: the value of a `let`, or `None` for a parameter.
    pub(super) binders: Vec<Option<TermId>>,
    pub(super) body: TermId,
    /// Whether a call unfolds only on a scrutinee that is not neutral. The body is then a match on
    /// that scrutinee, or a case tree.
    pub(super) is_guarded: bool,
    /// The casts around that match, outermost first, each with the number of binders around it. If
    /// there are any, the scrutinee is the last of the binders, and the body is outside that one.
    casts: Vec<(TermId, TermId, Label, usize)>,
}

impl Prefix {
    pub(super) fn of_term(program: &Program, mut body: TermId) -> Prefix {
        let mut binders = Vec::new();
        while let Term::Lam { body: inner, .. } = program.terms[body]
            && binders.len() < MOST_PARAMETERS
        {
            binders.push(None);
            body = inner;
        }
        Prefix { binders, body, is_guarded: false, casts: Vec::new() }
    }

    pub(super) fn of_definition(program: &Program, def: DefId) -> Prefix {
        Prefix::of_body(program, def, program.signature[def].body)
    }

    /// That of `def`, with a `body` that stands for its own.
    pub(super) fn of_body(program: &Program, def: DefId, body: TermId) -> Prefix {
        if program.signature[def].is_by_cases {
            return Prefix::by_cases(&program.terms, body);
        }
        let is_recursive = program.signature[def].is_recursive;
        let guarded = is_recursive.then(|| Prefix::guarded(&program.terms, body)).flatten();
        guarded.unwrap_or_else(|| Prefix::of_term(program, body))
    }

    /// The `let`s after the last parameter are left to the tree.
    fn by_cases(terms: &Terms, mut body: TermId) -> Prefix {
        let (mut binders, mut lets, mut rest) = (Vec::new(), Vec::new(), body);
        loop {
            match terms[rest] {
                Term::Lam { body: inner, .. } => {
                    binders.extend(lets.drain(..).chain([None]));
                    (body, rest) = (inner, inner);
                }
                Term::Let { value, body: inner, .. } => {
                    lets.push(Some(value));
                    rest = inner;
                }
                _ => return Prefix { binders, body, is_guarded: true, casts: Vec::new() },
            }
        }
    }

    fn guarded(terms: &Terms, mut body: TermId) -> Option<Prefix> {
        let (mut binders, mut casts) = (Vec::new(), Vec::new());
        let scrutinee = loop {
            match terms[body] {
                Term::Lam { body: inner, .. } if casts.is_empty() => {
                    binders.push(None);
                    body = inner;
                }
                Term::Let { value, body: inner, .. } => {
                    binders.push(Some(value));
                    body = inner;
                }
                // The elaborator adds these to what the programmer wrote as a match.
                Term::Cast { from, to, term, label } => {
                    casts.push((from, to, label, binders.len()));
                    body = term;
                }
                Term::Match { scrutinee, .. } => break scrutinee,
                _ => return None,
            }
        };
        if !casts.is_empty() {
            binders.push(Some(scrutinee));
        }
        Some(Prefix { binders, body, is_guarded: true, casts })
    }

    /// The body with its casts, under all of the binders.
    pub(super) fn cast_body(&self, terms: &mut Metered) -> Result<TermId, Stop> {
        if self.casts.is_empty() {
            return Ok(self.body);
        }
        let shifted = terms.shift(self.body, 1)?;
        let mut term = terms.with_scrutinee(shifted, Index(0));
        for &(from, to, label, depth) in self.casts.iter().rev() {
            let distance = (self.binders.len() - depth) as u32;
            let (from, to) = (terms.shift(from, distance)?, terms.shift(to, distance)?);
            term = terms.intern(Term::Cast { from, to, term, label });
        }
        Ok(term)
    }

    pub(super) fn arity(&self) -> u32 {
        self.binders.iter().filter(|binder| binder.is_none()).count() as u32
    }

    /// The parameter that the body matches on at once, if there is one.
    pub(super) fn demanded(&self, Program { terms, .. }: &Program) -> Option<usize> {
        let (mut test, mut lets) = (self.body, 0);
        loop {
            match terms[test] {
                Term::App { function, .. } => test = function,
                Term::Let { body, .. } if self.is_guarded => (test, lets) = (body, lets + 1),
                _ => break,
            }
        }
        let (Term::Match { mut scrutinee, .. }, []) = (terms[test], &self.casts[..]) else {
            return None;
        };
        if let Term::Cast { from, term, .. } = terms[scrutinee]
            && matches!(terms[from], Term::Unknown { .. })
        {
            scrutinee = term;
        }
        let Term::Var(Index(index)) = terms[scrutinee] else { return None };
        let position = self.binders.len().checked_sub(1 + index.checked_sub(lets)? as usize)?;
        let earlier = self.binders[..position].iter().filter(|binder| binder.is_none());
        self.binders[position].is_none().then(|| earlier.count())
    }
}
