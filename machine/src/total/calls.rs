//! Finds the calls in a group of definitions, by evaluating each on unknown values.
//!
//! A function that may make a recursive call is followed to where it is applied, so that a `let`, a
//! convoy through a `match` or a `J`, or a library's `map` hides nothing. Where it cannot be followed it
//! *escapes*, and is taken to be called on anything.

use rustc_hash::{FxHashMap, FxHashSet};

use super::evidence::is_numeric;
use super::functions::{Function, Functions, Specialisations};
use super::graph::{Graph, NodeId};
use super::scope::{Scope, Scopes, Value};
use super::sizes::{Choice, Parts, Size, Sizes};
use super::syntax::{Arm, arity, arms, has_size, records, sized_fields, uses_rec};
use super::work::{Attempt, Recursive, Work};
use super::{RecursiveCall, Usage};
use crate::term::{Arithmetic, CtorId, DefId, Index, Label, Term, TermId, TermList};

/// A term that makes no call is only *sketched*, for its size. That reads so many nodes in all, and so many
/// for one call of a definition.
const SKETCH: usize = 8192;
const SKETCH_OF_CALL: usize = 96;

/// How far a function that may call is followed. Each sees more than the last, and may take longer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    /// It is read once, as a node of its own, and escapes into a library.
    Summarise,
    /// The same, but the library is read too.
    Specialise,
    /// It is read at each use, with all that is known there.
    Inline,
}

/// Arguments that wait for a function. The first comes last.
type Pending = Vec<Value>;

/// The parts of a match.
#[derive(Clone, Copy)]
struct Elimination {
    ty: TermId,
    motive: TermId,
    branches: TermList,
    scope: Scope,
}

struct Reader<'r, 'w, 't> {
    work: &'r mut Work<'w, 't>,
    effort: Effort,
    members: FxHashMap<DefId, NodeId>,
    /// The terms that must be read, whatever their variables are.
    recursive: &'r FxHashSet<TermId>,
    graph: Graph,
    sizes: Sizes,
    scopes: Scopes,
    functions: Functions,
    caller: NodeId,
    specialisations: Specialisations,
    /// The outermost definition outside the group that is being read.
    library: Option<DefId>,
    /// What is left of a sketch, while one is being made.
    sketch: Option<usize>,
    unproved: Option<Label>,
}

pub(super) struct Reading {
    pub graph: Graph,
    /// The label of a composition of two numbers that the tests around it do not show to be equal.
    pub unproved: Option<Label>,
}

/// Reads the bodies of a `group`, of which each has so many parameters, and some `others` that nothing calls.
pub(super) fn read(
    work: &mut Work,
    effort: Effort,
    (group, others): (&[(DefId, usize)], &[TermId]),
    recursive: &FxHashSet<TermId>,
) -> Attempt<Reading> {
    let (mut graph, mut sizes) = (Graph::default(), Sizes::default());
    let caller = graph.add_node(&mut sizes, None, 0);
    let mut members = FxHashMap::default();
    for &(def, arity) in group {
        let node = graph.add_node(&mut sizes, None, arity);
        graph.open_records(&mut sizes, node, records(work, work.signature[def].ty, arity));
        members.insert(def, node);
    }
    let (scopes, functions, specialisations, library, sketch, unproved) = Default::default();
    let mut reader = Reader {
        work,
        effort,
        members,
        recursive,
        graph,
        sizes,
        scopes,
        functions,
        caller,
        specialisations,
        library,
        sketch,
        unproved,
    };
    for &term in others {
        reader.search(term, Scope::EMPTY, 0)?;
    }
    for (def, _) in group {
        reader.within(reader.members[def], |it, mut pending| {
            // The types of the parameters are those of the signature, which no call evaluates.
            let (mut body, mut scope) = (it.work.signature[*def].body, Scope::EMPTY);
            while let Term::Lam { body: inner, .. } = it.work.terms[body]
                && let Some(parameter) = pending.pop()
            {
                (body, scope) = (inner, it.scopes.extend(scope, parameter));
            }
            it.read(body, scope, pending)
        })?;
    }
    Ok(Reading { graph: reader.graph, unproved: reader.unproved })
}

impl<'w, 't> Recursive<'w, 't> for Reader<'_, 'w, 't> {
    fn work(&mut self) -> &mut Work<'w, 't> {
        self.work
    }
}

impl Reader<'_, '_, '_> {
    fn unknown(&mut self) -> Value {
        Value::Plain(self.sizes.unknown(None))
    }

    fn may_call(&mut self, term: TermId, scope: Scope) -> Attempt<bool> {
        if self.sketch.is_some() || self.recursive.contains(&term) {
            return Ok(self.sketch.is_none());
        }
        let is_function =
            |&it: &Index| matches!(self.scopes.get(scope, it), Some(Value::Function(_)));
        Ok(self.scopes.has_function(scope, self.work.terms.scope(term))
            && self
                .work
                .terms
                .few_free_variables(term)?
                .is_none_or(|it| it.iter().any(is_function)))
    }

    /// Does `work` under assumptions of its own. A function that it makes and never uses escapes.
    fn apart<T>(&mut self, work: impl FnOnce(&mut Self) -> Attempt<T>) -> Attempt<T> {
        let (stage, first) = (self.sizes.stage(), self.functions.len());
        let result = work(self)?;
        while let Some(unused) = self.functions.last_unused(first) {
            self.escape(unused)?;
        }
        self.sizes.go_back(stage);
        Ok(result)
    }

    /// Reads the `body` of `node`, which is handed its own parameters.
    fn within(
        &mut self,
        node: NodeId,
        body: impl FnOnce(&mut Self, Pending) -> Attempt<Value>,
    ) -> Attempt {
        self.work.spend(self.graph.parameters(node).len())?;
        let parameters = self.graph.own_parameters(node).iter().rev();
        let pending = parameters.map(|&it| Value::Plain(it)).collect();
        let outer = std::mem::replace(&mut self.caller, node);
        self.apart(|this| body(this, pending).and_then(|it| this.escape(it)))?;
        self.caller = outer;
        Ok(())
    }

    /// Notes the calls in `term`, which is under so many `binders` beyond `scope`.
    fn search(&mut self, term: TermId, mut scope: Scope, binders: u32) -> Attempt {
        if self.sketch.is_some() {
            return Ok(());
        }
        self.apart(|this| {
            for _ in 0..binders {
                let value = this.unknown();
                scope = this.scopes.extend(scope, value);
            }
            this.may_call(term, scope)?.then(|| this.size(term, scope)).transpose().map(drop)
        })
    }

    /// The same under one binder, whose variable is `value`.
    fn search_at(&mut self, term: TermId, scope: Scope, value: Size) -> Attempt {
        let scope = self.scopes.extend(scope, Value::Plain(value));
        self.search(term, scope, 0)
    }

    fn size(&mut self, term: TermId, scope: Scope) -> Attempt<Size> {
        self.read(term, scope, Pending::new()).and_then(|it| self.escape(it))
    }

    /// `term` on the `pending` arguments.
    fn read(&mut self, term: TermId, scope: Scope, pending: Pending) -> Attempt<Value> {
        if let Some(left) = self.sketch {
            let Some(left) = left.checked_sub(1) else { return Ok(self.unknown()) };
            self.sketch = Some(left);
        } else if !self.may_call(term, scope)? && pending.iter().all(|it| it.function().is_none()) {
            self.sketch = Some(SKETCH);
            let value = self.read(term, scope, pending);
            self.sketch = None;
            return value;
        }
        self.nested(|this| this.evaluate(term, scope, pending))
    }

    fn evaluate(&mut self, term: TermId, scope: Scope, mut pending: Pending) -> Attempt<Value> {
        let size = match self.work.terms[term] {
            Term::Var(index) => {
                let value = self.scopes.get(scope, index).unwrap_or_else(|| self.unknown());
                return self.apply(value, pending);
            }
            Term::Global(def) => return self.global(def, pending),
            Term::App { function, argument } => {
                pending.push(self.read(argument, scope, Pending::new())?);
                return self.read(function, scope, pending);
            }
            Term::Lam { domain, body } => {
                let Some(argument) = pending.pop() else { return self.closure(term, scope) };
                self.search(domain, scope, 0)?;
                let scope = self.scopes.extend(scope, argument);
                return self.read(body, scope, pending);
            }
            Term::Let { ty, value, body } => {
                self.search(ty, scope, 0)?;
                let value = self.read(value, scope, Pending::new())?;
                let scope = self.scopes.extend(scope, value);
                return self.read(body, scope, pending);
            }
            Term::J { equality, motive, base, proof } => {
                // The calls in the proof come first, since they may not assume what it proves.
                self.search(proof, scope, 0)?;
                let side = self.assume(equality, scope)?;
                self.search_at(motive, scope, side)?;
                return self.read(base, scope, pending);
            }
            Term::Match { ty, scrutinee, motive, branches } => {
                let scrutinee = self.size(scrutinee, scope)?;
                return self.matched(
                    Elimination { ty, motive, branches, scope },
                    scrutinee,
                    pending,
                );
            }
            Term::Cast { term, label, .. } => {
                let value = self.read(term, scope, Pending::new())?;
                let value = self.functions.labelled(value, label);
                return self.apply(value, pending);
            }
            node @ Term::Compose { left, right, label, .. }
                if self.sketch.is_none() && is_numeric(self.work.terms, node) =>
            {
                let (left, right) = (self.size(left, scope)?, self.size(right, scope)?);
                let [ours, theirs] = [left, right].map(|it| self.sizes.numeral(it));
                self.work.spend(ours.1 + theirs.1)?;
                if ours.0.is_none() || ours.0 != theirs.0 {
                    self.unproved.get_or_insert(label);
                }
                left
            }
            Term::Numeral(number) => self.sizes.number(number, &[]),
            Term::Ctor { ctor: CtorId::LIMBS, .. } => self.sizes.unknown(None),
            Term::Ctor { ctor, ty, fields } => {
                self.search(ty, scope, 0)?;
                let (mut parts, mut is_heavy) = (Parts::new(), false);
                for position in 0..self.work.terms[fields].len() {
                    let field = self.work.terms[fields][position];
                    let has_size = has_size(self.work, ctor, position);
                    is_heavy |= has_size;
                    parts.push(match has_size {
                        true => self.size(field, scope)?,
                        false => self.search(field, scope, 0).map(|()| Size::NONE)?,
                    });
                }
                self.sizes.constructed(Some(ctor), is_heavy, &parts)
            }
            node => {
                for (part, binders) in self.work.terms.children(term) {
                    self.search(part, scope, binders)?;
                }
                match node {
                    Term::Unknown { .. }
                    | Term::Err { .. }
                    | Term::Compose { .. }
                    | Term::Erased => self.sizes.unknown(None),
                    _ => Size::NONE,
                }
            }
        };
        self.apply(Value::Plain(size), pending)
    }

    /// Takes the sides of `equality` to be equal, and gives one of them.
    fn assume(&mut self, equality: TermId, scope: Scope) -> Attempt<Size> {
        let Term::Eq { ty, left, right } = self.work.terms[equality] else {
            return self.search(equality, scope, 0).map(|()| self.sizes.unknown(None));
        };
        self.search(ty, scope, 0)?;
        let (left, right) = (self.size(left, scope)?, self.size(right, scope)?);
        self.sizes.equate(left, right);
        Ok(right)
    }

    /// The `fun` that `term` is.
    fn closure(&mut self, term: TermId, scope: Scope) -> Attempt<Value> {
        if !self.may_call(term, scope)? {
            return Ok(self.unknown());
        }
        if self.effort == Effort::Inline {
            return Ok(self.functions.add(Function::Closure { term, scope }));
        }
        let arity = self.work.terms.under_parameters(term).0;
        let node = self.graph.add_node(&mut self.sizes, Some(self.caller), arity);
        self.within(node, |this, pending| this.read(term, scope, pending))?;
        Ok(self.functions.add(Function::named(node, None)))
    }

    fn apply(&mut self, function: Value, mut pending: Pending) -> Attempt<Value> {
        if pending.is_empty() {
            return Ok(function);
        }
        self.work.spend(pending.len())?;
        let position = match function {
            Value::Function(position) => position,
            Value::Plain(size) => {
                self.escape_all(pending)?;
                return Ok(Value::Plain(self.sizes.within(size, false)));
            }
        };
        match self.functions.take_up(position) {
            Function::Closure { term, scope } => self.read(term, scope, pending),
            Function::Library { def, arguments } => {
                pending.extend(arguments);
                self.global(def, pending)
            }
            Function::Partial { node, mut arguments, site } => {
                arguments.extend(self.escape_all(pending)?);
                if arguments.len() < self.graph.own_parameters(node).len() {
                    return Ok(self.functions.add(Function::Partial { node, arguments, site }));
                }
                self.call(node, &arguments, site).map(|()| self.unknown())
            }
        }
    }

    fn call(&mut self, callee: NodeId, arguments: &[Size], site: Option<RecursiveCall>) -> Attempt {
        let usage = match self.library {
            Some(def) => Usage::PassedTo(def),
            None if arguments.len() < self.graph.own_parameters(callee).len() => Usage::Escapes,
            None => Usage::Applied,
        };
        let site = site.map(|site| RecursiveCall { usage, ..site });
        self.graph.add_call((self.work, &mut self.sizes), [self.caller, callee], arguments, site)
    }

    /// Gives up following `value`.
    fn escape(&mut self, value: Value) -> Attempt<Size> {
        let position = match value {
            Value::Plain(size) => return Ok(size),
            Value::Function(position) => position,
        };
        match self.functions.take_up(position) {
            Function::Partial { node, arguments, site } => self.call(node, &arguments, site)?,
            Function::Closure { .. } | Function::Library { .. } => self.nested(|this| {
                this.apart(|this| {
                    let argument = this.unknown();
                    this.apply(value, vec![argument]).and_then(|it| this.escape(it)).map(drop)
                })
            })?,
        }
        Ok(self.sizes.unknown(None))
    }

    /// The same for arguments, which it puts in order.
    fn escape_all(&mut self, pending: Pending) -> Attempt<Vec<Size>> {
        pending.into_iter().rev().map(|it| self.escape(it)).collect()
    }

    fn global(&mut self, def: DefId, pending: Pending) -> Attempt<Value> {
        if let Some(&node) = self.members.get(&def) {
            let site = Some(RecursiveCall::of(Some(def)));
            let function = self.functions.add(Function::named(node, site));
            return self.apply(function, pending);
        }
        let definition = &self.work.signature[def];
        if self.sketch.is_none() && self.effort == Effort::Summarise {
            return self.escape_all(pending).map(|_| self.unknown());
        }
        let outer = self.library;
        self.library.get_or_insert(def);
        let value = match (definition.arithmetic, &pending[..]) {
            _ if !definition.is_recursive => {
                let kept = self.sketch.map_or(0, |left| left.saturating_sub(SKETCH_OF_CALL));
                self.sketch = self.sketch.map(|left| left - kept);
                let value = self.read(definition.body, Scope::EMPTY, pending)?;
                self.sketch = self.sketch.map(|left| left + kept);
                value
            }
            (Some(Arithmetic::Le), &[Value::Plain(right), Value::Plain(left)]) => {
                Value::Plain(self.sizes.comparison(left, right))
            }
            (Some(Arithmetic::Add), &[Value::Plain(right), Value::Plain(left)]) => {
                Value::Plain(self.sizes.number(0, &[left, right]))
            }
            (Some(Arithmetic::Sub), &[Value::Plain(right), Value::Plain(left)]) => {
                Value::Plain(self.sizes.difference(left, right))
            }
            _ if pending.iter().all(|it| it.function().is_none()) => self.unknown(),
            _ if pending.len() < self.work.terms.under_parameters(definition.body).0 => {
                self.functions.add(Function::Library { def, arguments: pending })
            }
            _ => self.specialise(def, pending).map(|()| self.unknown())?,
        };
        self.library = outer;
        Ok(value)
    }

    /// Reads a library's recursive `def` as a node that knows the functions among its arguments.
    fn specialise(&mut self, def: DefId, pending: Pending) -> Attempt {
        self.work.spend(self.specialisations.len())?;
        let node = match self.specialisations.find(def, &pending) {
            Some(node) => node,
            None if self.specialisations.has_enough(def) => {
                return self.escape_all(pending).map(drop);
            }
            None => {
                let node = self.graph.add_node(&mut self.sizes, Some(self.caller), pending.len());
                self.specialisations.push(def, &pending, node);
                self.within(node, |this, mut own| {
                    let given = own.iter_mut().zip(&pending);
                    given.for_each(|(own, it)| *own = it.function().map_or(*own, Value::Function));
                    this.read(this.work.signature[def].body, Scope::EMPTY, own)
                })?;
                self.specialisations.pop();
                node
            }
        };
        let size = |it| if let Value::Plain(size) = it { size } else { self.sizes.unknown(None) };
        let arguments = Vec::from_iter(pending.into_iter().rev().map(size));
        self.call(node, &arguments, None)
    }

    /// A match. One that uses its `rec` is a node, with the scrutinee for its first parameter.
    fn matched(&mut self, of: Elimination, scrutinee: Size, pending: Pending) -> Attempt<Value> {
        if !uses_rec(self.work, of.branches)? {
            return self.cases(of, scrutinee, Value::Plain(Size::NONE), pending);
        }
        if self.sketch.is_some() {
            return Ok(self.unknown());
        }
        let arity = 1 + arity(self.work.terms, of.motive).max(pending.len());
        let node = self.graph.add_node(&mut self.sizes, Some(self.caller), arity);
        let own = self.graph.own_parameters(node)[0];
        self.within(node, |this, mut pending| {
            let site = this.library.is_none().then(|| RecursiveCall::of(None));
            let recursor = this.functions.offer(Function::named(node, site));
            pending.pop();
            this.cases(of, own, recursor, pending)
        })?;
        let start =
            self.functions.add(Function::Partial { node, arguments: vec![scrutinee], site: None });
        self.apply(start, pending)
    }

    /// Each branch of a match, and what is known of the result of all.
    fn cases(
        &mut self,
        Elimination { ty, motive, branches, scope }: Elimination,
        scrutinee: Size,
        recursor: Value,
        pending: Pending,
    ) -> Attempt<Value> {
        self.search(ty, scope, 0)?;
        self.search_at(motive, scope, scrutinee)?;
        let (outer, known) =
            (self.scopes.extend(scope, recursor), self.sizes.constructor(scrutinee));
        let arms = arms(self.work, branches, known.as_ref().map(|it| it.0))?;
        let is_taken = |ctor: Option<CtorId>| {
            arms.len() == 1 || ctor.is_some() && ctor == known.as_ref().map(|it| it.0)
        };
        let (mut choice, taken) =
            (Choice::new(&self.sizes), arms.iter().find(|arm| is_taken(arm.ctor)));
        for arm in arms.iter().filter(|arm| !is_taken(arm.ctor)) {
            if self.sketch.is_some() && (taken.is_some() || choice.is_unbounded()) {
                break;
            }
            self.apart(|this| {
                let inner = this.enter(arm, (ty, scope), scrutinee, outer)?;
                let result = this.read(arm.body, inner, pending.clone())?;
                this.escape(result).map(|result| choice.add(&this.sizes, result))
            })?;
        }
        // No test is needed to come here, so what is learnt holds after the match too.
        if let Some(arm) = taken {
            let inner = self.enter(arm, (ty, scope), scrutinee, outer)?;
            return self.read(arm.body, inner, pending);
        }
        Ok(Value::Plain(choice.result(&mut self.sizes)))
    }

    /// `outer` with the fields of `arm`, for a `scrutinee` of the type `ty`. Any field that is an equality
    /// holds from then on, as those of a family's indices do.
    fn enter(
        &mut self,
        arm: &Arm,
        (ty, scope): (TermId, Scope),
        scrutinee: Size,
        outer: Scope,
    ) -> Attempt<Scope> {
        self.work.spend(1 + arm.fields)?;
        let has_sizes =
            arm.ctor.map_or_else(|| vec![true; arm.fields], |it| sized_fields(self.work, it));
        let fields = self.sizes.take_apart(scrutinee, arm.ctor, &has_sizes);
        if let (Some(ctor), Term::Data { params, .. }) = (arm.ctor, self.work.terms[ty])
            && has_sizes.contains(&false)
        {
            let mut declared = Scope::EMPTY;
            for param in self.work.list(params) {
                let size = if self.may_call(param, scope)? {
                    self.sizes.unknown(None)
                } else {
                    self.size(param, scope)?
                };
                declared = self.scopes.extend(declared, Value::Plain(size));
            }
            for (&ty, &field) in self.work.signature[ctor].fields.iter().zip(&fields) {
                if matches!(self.work.terms[ty], Term::Eq { .. }) {
                    self.assume(ty, declared)?;
                }
                declared = self.scopes.extend(declared, Value::Plain(field));
            }
        }
        Ok(fields.iter().fold(outer, |scope, &it| self.scopes.extend(scope, Value::Plain(it))))
    }
}
