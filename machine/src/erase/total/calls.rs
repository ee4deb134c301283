//! The calls within a group of definitions, and which of their arguments are parts of the caller's.
//!
//! A value that is passed through a `match` or a `J`, to refine its type, is still the same value.

use rustc_hash::{FxHashMap, FxHashSet};

use super::descent::{Call, Size};
use crate::erase::slim::under_parameters;
use crate::erase::solver::{Attempt, DEEPEST, GiveUp, on_grown_stack, require};
use crate::gauge::Gauge;
use crate::term::{CtorId, DefId, Index, Program, Term, TermId};

/// A term is read once for each use, so a group gets only this much work.
const MOST_WORK: usize = 1 << 20;

/// A parameter, or a field of a part.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Part {
    number: usize,
    size: Size,
}

/// What is known of a term.
type Value = Option<Part>;

#[derive(Clone, Copy)]
enum Binding {
    Value(Value),
    /// A `fun` with a call in it, such as a branch that several cases share. It is read where it is used.
    Function(TermId),
}

struct Reader<'a> {
    program: &'a Program,
    gauge: &'a mut Gauge,
    arities: &'a FxHashMap<DefId, usize>,
    /// The terms that mention one of those.
    recursive: &'a FxHashSet<TermId>,
    caller: DefId,
    /// Innermost last.
    scope: Vec<Binding>,
    /// How many of those are functions, in this scope or in one that has used it.
    functions: usize,
    /// Each part that has been matched, with its constructor and its fields.
    matched: Vec<(Part, CtorId, Vec<Value>)>,
    calls: FxHashSet<Call>,
    work: usize,
    depth: u32,
}

/// Those of `group`. The `recursive` terms are those that mention it.
pub(super) fn of(
    program: &Program,
    gauge: &mut Gauge,
    group: &[DefId],
    recursive: &FxHashSet<TermId>,
) -> Attempt<FxHashSet<Call>> {
    let body = |def: DefId| program.signature[def].body;
    let arity = |&def: &DefId| (def, under_parameters(&program.terms, body(def)).0);
    let (arities, caller) = (&group.iter().map(arity).collect(), group[0]);
    let (scope, functions, matched, calls, work, depth) = Default::default();
    let mut reader = Reader {
        program,
        gauge,
        arities,
        recursive,
        caller,
        scope,
        functions,
        matched,
        calls,
        work,
        depth,
    };
    for &def in group.iter().filter(|&&def| recursive.contains(&body(def))) {
        reader.caller = def;
        let sizes = (0..arities[&def]).rev().map(|parameter| Size { parameter, is_smaller: false });
        let parameters: Vec<_> = sizes.map(|size| reader.part(size)).collect();
        reader.applied(body(def), &parameters)?;
    }
    Ok(reader.calls)
}

impl Reader<'_> {
    fn part(&mut self, size: Size) -> Value {
        self.work += 1;
        Some(Part { number: self.work, size })
    }

    /// `term` on the `pending` arguments, of which the first comes last.
    fn applied(&mut self, term: TermId, pending: &[Value]) -> Attempt<Value> {
        self.work += 1 + pending.len();
        require(self.work < MOST_WORK && self.depth < DEEPEST)?;
        self.gauge.spend(1 + pending.len(), || self.program.terms.bytes())?;
        self.depth += 1;
        let value = on_grown_stack(|| self.value(term, pending));
        self.depth -= 1;
        value
    }

    fn value(&mut self, term: TermId, pending: &[Value]) -> Attempt<Value> {
        let terms = &self.program.terms;
        match terms[term] {
            Term::Var(index) => self.variable(index, pending),
            Term::Global(callee) => {
                if let Some(&arity) = self.arities.get(&callee) {
                    let size = |at| Some((*pending.iter().rev().nth(at)?)?.size);
                    let arguments = (0..arity).map(size).collect();
                    self.calls.insert(Call { caller: self.caller, callee, arguments });
                    self.work += arity;
                }
                Ok(None)
            }
            Term::App { function, argument } => {
                let argument = self.applied(argument, &[])?;
                self.applied(function, &[pending, &[argument]].concat())
            }
            Term::Lam { domain, body } => {
                self.search(domain, 0)?;
                match pending {
                    [later @ .., first] => self.under([Binding::Value(*first)], body, later),
                    [] => self.search(body, 1).map(|()| None),
                }
            }
            Term::Let { ty, value, body } => {
                self.search(ty, 0)?;
                if !(matches!(terms[value], Term::Lam { .. }) && self.may_call(value)) {
                    let value = self.applied(value, &[])?;
                    return self.under([Binding::Value(value)], body, pending);
                }
                self.functions += 1;
                let result = self.under([Binding::Function(value)], body, pending);
                self.functions -= 1;
                result
            }
            Term::J { equality, motive, base, proof } => {
                [(equality, 0), (motive, 1), (proof, 0)]
                    .into_iter()
                    .try_for_each(|(part, binders)| self.search(part, binders))?;
                self.applied(base, pending)
            }
            Term::Match { ty, scrutinee, motive, branches } => {
                self.search(ty, 0)?;
                self.search(motive, 1)?;
                let (scrutinee, mut result) = (self.applied(scrutinee, &[])?, None);
                for &branch in &terms[branches] {
                    result = self.branch(scrutinee, branch, pending)?;
                }
                Ok(result.filter(|_| terms[branches].len() == 1))
            }
            Term::Ctor { ctor, ty, fields } => {
                self.search(ty, 0)?;
                let fields = terms[fields].iter().map(|&field| self.applied(field, &[]));
                let fields = fields.collect::<Attempt<Vec<_>>>()?;
                Ok(self.built_again(ctor, &fields))
            }
            _ => {
                let mut parts = terms.children(term).into_iter();
                parts.try_for_each(|(part, binders)| self.search(part, binders)).map(|()| None)
            }
        }
    }

    fn may_call(&self, term: TermId) -> bool {
        self.recursive.contains(&term) || self.functions > 0 && !self.program.terms.is_closed(term)
    }

    /// Notes the calls in `term`, which is under so many more `binders`.
    fn search(&mut self, term: TermId, binders: u32) -> Attempt {
        if self.may_call(term) {
            self.under((0..binders).map(|_| Binding::Value(None)), term, &[])?;
        }
        Ok(())
    }

    fn under(
        &mut self,
        bindings: impl IntoIterator<Item = Binding>,
        body: TermId,
        pending: &[Value],
    ) -> Attempt<Value> {
        let outer = self.scope.len();
        self.scope.extend(bindings);
        self.work += self.scope.len() - outer;
        let value = self.applied(body, pending);
        self.scope.truncate(outer);
        value
    }

    fn variable(&mut self, Index(index): Index, pending: &[Value]) -> Attempt<Value> {
        let position = self.scope.len().checked_sub(1 + index as usize).ok_or(GiveUp::Dynamic)?;
        match self.scope[position] {
            Binding::Value(value) => Ok(value.filter(|_| pending.is_empty())),
            Binding::Function(function) => {
                let inner = self.scope.split_off(position);
                self.work += inner.len();
                let value = self.applied(function, pending);
                self.scope.extend(inner);
                value
            }
        }
    }

    fn branch(&mut self, scrutinee: Value, branch: TermId, pending: &[Value]) -> Attempt<Value> {
        let Term::Branch { ctor, fields, body } = self.program.terms[branch] else {
            return Err(GiveUp::Dynamic);
        };
        let field = |_| self.part(Size { is_smaller: true, ..scrutinee?.size });
        let fields: Vec<_> = (0..fields).map(field).collect();
        let outer = self.matched.len();
        self.matched.extend(scrutinee.map(|whole| (whole, ctor, fields.clone())));
        let value = self.under([None].into_iter().chain(fields).map(Binding::Value), body, pending);
        self.matched.truncate(outer);
        value
    }

    /// The part that was matched as `ctor` with these `fields`. A proof adds nothing to a size.
    fn built_again(&mut self, ctor: CtorId, fields: &[Value]) -> Value {
        let Program { terms, signature } = self.program;
        let is_same = |own: &[Value]| {
            let mut pairs = own.iter().zip(fields).zip(&signature[ctor].fields);
            pairs.all(|((own, other), &ty)| own == other || matches!(terms[ty], Term::Eq { .. }))
        };
        self.work += self.matched.len();
        let mut matched = self.matched.iter().rev();
        matched.find(|(_, other, own)| *other == ctor && is_same(own)).map(|&(whole, ..)| whole)
    }
}
