//! As much computation in types as the generator needs in order to inhabit them.
//!
//! It is sound and not complete: casts, compositions and most definitions are opaque to it. It
//! shares nothing with either engine, so that a fault in them cannot bend the programs.

use std::slice;

use super::expr::{Binding, Expr, Form, Name, Substitution};

impl Expr {
    /// A convertible term whose head this module cannot reduce.
    pub fn weak_head(&self) -> Expr {
        self.contract().map_or_else(|| self.clone(), |reduct| reduct.weak_head())
    }

    fn contract(&self) -> Option<Expr> {
        match &self.form {
            Form::Global(..) => self.parts.first().map(|definition| definition.body.clone()),
            Form::Let => Some(self.open(1, &self.rest(2))),
            Form::App => {
                let function = self[0].weak_head();
                (function.form == Form::Lam).then(|| function.open(1, slice::from_ref(&self[1])))
            }
            Form::Project(field) => {
                let pair = self[0].weak_head();
                matches!(pair.form, Form::Ctor(_)).then(|| pair[*field].clone())
            }
            Form::Match(ctors) => {
                let scrutinee = self[2].weak_head();
                if scrutinee.form == Form::Unknown {
                    return Some(Expr::unknown(&self.open(1, &[scrutinee])));
                }
                let branch = ctors.iter().position(|ctor| scrutinee.form == Form::Ctor(*ctor))?;
                let again = Binding { name: self.parts[1].binders[0], ty: self[0].clone() };
                let mut values = vec![Expr::lam(&again, &self.with(2, again.var()))];
                values.extend(scrutinee.rest(1));
                Some(self.open(3 + branch, &values))
            }
            _ => None,
        }
    }

    /// Whether the two are certainly convertible.
    pub fn is_convertible(&self, other: &Expr) -> bool {
        self.matches(other, &[], &mut Vec::new())
    }

    /// Whether this pattern is convertible with `target` for some values of the `unknowns`, which
    /// it adds to `solution`.
    pub fn matches(&self, target: &Expr, unknowns: &[Name], solution: &mut Substitution) -> bool {
        Matcher { unknowns, solution, depth: 0 }.matches(self, target)
    }
}

/// The stem of the names that stand for bound variables during a comparison.
const BOUND: &str = "#";

struct Matcher<'a> {
    unknowns: &'a [Name],
    solution: &'a mut Substitution,
    depth: u32,
}

impl Matcher<'_> {
    /// Branches unfold a recursive `match` for as long as one compares them.
    const MAX_DEPTH: u32 = 24;

    fn matches(&mut self, pattern: &Expr, target: &Expr) -> bool {
        if pattern.is_identical(target) {
            return true;
        }
        let pattern = pattern.substitute(self.solution).weak_head();
        if let Form::Var(name) = pattern.form
            && self.unknowns.contains(&name)
        {
            let fits = pattern.sort == target.sort
                && !target
                    .free
                    .iter()
                    .any(|free| free.stem == BOUND || self.unknowns.contains(free));
            self.solution.extend(fits.then(|| (name, target.clone())));
            return fits;
        }
        // Only in these forms do the earlier parts settle the type of a later one.
        let is_rigid = matches!(pattern.form, Form::Pi | Form::Data(..) | Form::Ctor(_) | Form::Eq);
        if !is_rigid && self.unknowns.iter().any(|name| pattern.mentions(*name)) {
            return false;
        }
        let target = target.weak_head();
        pattern.form == target.form
            && pattern.parts.len() == target.parts.len()
            && (0..pattern.parts.len())
                .all(|position| self.parts_match(&pattern, &target, position))
    }

    fn parts_match(&mut self, pattern: &Expr, target: &Expr, position: usize) -> bool {
        let outer = self.depth;
        self.depth += pattern.parts[position].binders.len() as u32;
        let variables: Vec<Expr> = (outer..self.depth)
            .map(|number| Expr::new(Form::Var(Name { number, stem: BOUND }), [], pattern.sort))
            .collect();
        let is_match = self.depth <= Self::MAX_DEPTH
            && self
                .matches(&pattern.open(position, &variables), &target.open(position, &variables));
        self.depth = outer;
        is_match
    }
}
