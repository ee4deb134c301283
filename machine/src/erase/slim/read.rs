//! From a term to its [tree](super::tree). With no type to refine, a variable that is passed through
//! a test and bound again is just that variable.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::tree::{Arm, Callee, Forest, Node, NodeId, Place};
use crate::erase::solver::{Attempt, GiveUp, require};
use crate::gauge::Gauge;
use crate::gauge::{DEEPEST, on_grown_stack};
use crate::term::{CtorId, DataId, Index, Program, Term, TermId};

/// A term that is shared under binders is read once for each use, so one gets only this much work.
const MOST_WORK: u32 = 1 << 20;

/// What a variable stands for, or a pending argument.
#[derive(Clone)]
enum Binding {
    /// A variable or a constant.
    Atom(NodeId),
    Function(Place, Range<Place>),
}

/// A `let` that is yet to get its body.
type Header = (Place, Range<Place>, NodeId);

pub(super) struct Reader<'a> {
    program: &'a mut Program,
    gauge: &'a mut Gauge,
    forest: &'a mut Forest,
    shows_proofs: bool,
    /// Innermost last.
    scope: Vec<Binding>,
    closed: FxHashMap<TermId, NodeId>,
    work_left: u32,
    depth: u32,
}

impl<'a> Reader<'a> {
    pub(super) fn new(
        program: &'a mut Program,
        gauge: &'a mut Gauge,
        forest: &'a mut Forest,
        shows_proofs: bool,
    ) -> Self {
        let (scope, closed, depth) = Default::default();
        Reader { program, gauge, forest, shows_proofs, scope, closed, work_left: MOST_WORK, depth }
    }

    /// The leading parameters of `term`, and its body.
    pub(super) fn function(&mut self, term: TermId) -> Attempt<(Range<Place>, NodeId)> {
        let (count, body) = self.program.terms.under_parameters(term);
        let parameters = self.forest.new_places(count);
        Ok((parameters.clone(), self.under(parameters, body, &[])?))
    }

    pub(super) fn term(&mut self, term: TermId) -> Attempt<NodeId> {
        if let Some(&node) = self.closed.get(&term) {
            return Ok(node);
        }
        let node = self.applied(term, &[])?;
        self.closed.extend(self.program.terms.is_closed(term).then_some((term, node)));
        Ok(node)
    }

    fn spend(&mut self, work: usize) -> Attempt {
        self.work_left = self.work_left.checked_sub(work as u32).ok_or(GiveUp::Dynamic)?;
        Ok(self.gauge.spend(work, || self.program.terms.bytes() + self.forest.bytes())?)
    }

    /// `term` on the `pending` arguments, of which the first comes last.
    fn applied(&mut self, term: TermId, pending: &[Binding]) -> Attempt<NodeId> {
        self.spend(1 + pending.len())?;
        require(self.depth < DEEPEST)?;
        self.depth += 1;
        let node = on_grown_stack(|| self.tree(term, pending));
        self.depth -= 1;
        node
    }

    fn tree(&mut self, term: TermId, pending: &[Binding]) -> Attempt<NodeId> {
        let (mut head, mut arguments) = (term, Vec::new());
        while let Term::App { function, argument } = self.program.terms[head] {
            arguments.push(argument);
            head = function;
        }
        let (node, has_arguments) = (self.program.terms[head], !arguments.is_empty());
        match (node, pending) {
            (Term::Lam { .. } | Term::Let { .. } | Term::Match { .. } | Term::J { .. }, _)
                if has_arguments =>
            {
                let (mut pending, mut headers) = (pending.to_vec(), Vec::new());
                for argument in arguments {
                    pending.push(self.binding(argument, &mut headers)?);
                }
                let body = self.applied(head, &pending)?;
                Ok(self.with_lets(headers, body))
            }
            (Term::Lam { body, .. }, [later @ .., first]) => {
                self.bound([first.clone()], body, later)
            }
            (Term::Let { value, body, .. }, _)
                if self.program.terms[body] == Term::Var(Index(0)) =>
            {
                self.applied(value, pending)
            }
            (Term::Let { value, body, .. }, _) => {
                let mut headers = Vec::new();
                let binding = self.binding(value, &mut headers)?;
                let body = self.bound([binding], body, pending)?;
                Ok(self.with_lets(headers, body))
            }
            (Term::Match { scrutinee, branches, .. }, _) => {
                let branches = self.program.terms[branches].to_vec();
                self.elimination(scrutinee, &branches, pending)
            }
            (Term::J { equality, base, proof, .. }, _) => {
                let (place, proof) = (self.forest.new_place(), self.term(proof)?);
                let is_possible = !self.program.terms.is_absurd(equality);
                let base = is_possible.then(|| self.applied(base, pending)).transpose()?;
                Ok(self.forest.add(Node::Transport { place, proof, base }))
            }
            _ => {
                arguments.reverse();
                let mut arguments = self.terms(&arguments)?;
                arguments.extend(self.values(pending));
                self.call(head, &arguments)
            }
        }
    }

    fn terms(&mut self, terms: &[TermId]) -> Attempt<Vec<NodeId>> {
        terms.iter().map(|&term| self.term(term)).collect()
    }

    /// The `pending` arguments, in their own order.
    fn values(&mut self, pending: &[Binding]) -> Vec<NodeId> {
        let value = |binding: &Binding| match binding.clone() {
            Binding::Atom(node) => node,
            Binding::Function(variable, parameters) => {
                self.forest.add(Node::Call(Callee::Local(variable, parameters), Box::default()))
            }
        };
        pending.iter().rev().map(value).collect()
    }

    fn bound(
        &mut self,
        bindings: impl IntoIterator<Item = Binding>,
        body: TermId,
        pending: &[Binding],
    ) -> Attempt<NodeId> {
        let outer = self.scope.len();
        self.scope.extend(bindings);
        self.spend(self.scope.len() - outer)?;
        let node = self.applied(body, pending);
        self.scope.truncate(outer);
        node
    }

    fn under(
        &mut self,
        places: Range<Place>,
        body: TermId,
        pending: &[Binding],
    ) -> Attempt<NodeId> {
        let variable = |place| Binding::Atom(self.forest.add(Node::Variable(place)));
        let bindings: Vec<_> = places.map(variable).collect();
        self.bound(bindings, body, pending)
    }

    fn lookup(&self, Index(index): Index) -> Attempt<Binding> {
        self.scope.iter().rev().nth(index as usize).cloned().ok_or(GiveUp::Dynamic)
    }

    /// What stands for `value`. If that takes a `let`, it is added to the `headers`.
    fn binding(&mut self, value: TermId, headers: &mut Vec<Header>) -> Attempt<Binding> {
        if let Term::Var(index) = self.program.terms[value] {
            return self.lookup(index);
        }
        let (parameters, value) = self.function(value)?;
        if parameters.is_empty()
            && matches!(self.forest[value], Node::Constant(_) | Node::Variable(_))
        {
            return Ok(Binding::Atom(value));
        }
        let variable = self.forest.new_place();
        headers.push((variable, parameters.clone(), value));
        Ok(match parameters.is_empty() {
            true => Binding::Atom(self.forest.add(Node::Variable(variable))),
            false => Binding::Function(variable, parameters),
        })
    }

    fn with_lets(&mut self, headers: Vec<Header>, body: NodeId) -> NodeId {
        headers.into_iter().fold(body, |body, (variable, parameters, value)| {
            self.forest.add(Node::Let { variable, parameters, value, body })
        })
    }

    fn elimination(
        &mut self,
        scrutinee: TermId,
        branches: &[TermId],
        pending: &[Binding],
    ) -> Attempt<NodeId> {
        // A recursive binder gives the match on other arguments.
        let recurses = !pending.is_empty() && self.recurses(branches)?;
        let (inside, outside) = if recurses { (&[][..], pending) } else { (pending, &[][..]) };
        let (scrutinee, mut arms) = (self.term(scrutinee)?, Vec::new());
        for &branch in branches {
            let Term::Branch { ctor, fields, body } = self.program.terms[branch] else {
                return Err(GiveUp::Dynamic);
            };
            require(fields as usize == self.program.signature[ctor].fields.len())?;
            let places = self.forest.new_places(1 + fields as usize);
            let (recursor, fields) = (places.start, places.start + 1..places.end);
            arms.push(Arm { ctor, recursor, fields, body: self.under(places, body, inside)? });
        }
        let (node, arguments) =
            (self.forest.add(Node::Match(scrutinee, arms.into())), self.values(outside));
        Ok(self.apply(node, &arguments))
    }

    fn recurses(&mut self, branches: &[TermId]) -> Attempt<bool> {
        let mut terms = self.program.terms.metered(self.gauge, self.forest.bytes());
        for &branch in branches {
            if let Term::Branch { fields, body, .. } = terms[branch]
                && terms.mentions(body, Index(fields))?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn apply(&mut self, function: NodeId, arguments: &[NodeId]) -> NodeId {
        match arguments {
            [] => function,
            _ => self.forest.add(Node::Apply(function, arguments.into())),
        }
    }

    fn call(&mut self, head: TermId, arguments: &[NodeId]) -> Attempt<NodeId> {
        let Program { terms, signature } = &*self.program;
        let (callee, arity) = match terms[head] {
            Term::Global(def) if terms.gives_type(signature[def].ty, arguments.len()) => {
                let any = self.any_type();
                return Ok(self.forest.add(any));
            }
            Term::Global(def) => {
                (Callee::Definition(def), terms.under_parameters(signature[def].body).0)
            }
            Term::Var(index) => match self.lookup(index)? {
                Binding::Atom(function) => return Ok(self.apply(function, arguments)),
                Binding::Function(variable, own) => {
                    (Callee::Local(variable, own.clone()), own.len())
                }
            },
            _ => {
                let function = self.leaf(head).map(|node| self.forest.add(node))?;
                return Ok(self.apply(function, arguments));
            }
        };
        let (own, rest) = arguments.split_at(arity.min(arguments.len()));
        let call = self.forest.add(Node::Call(callee, own.into()));
        Ok(self.apply(call, rest))
    }

    fn any_type(&mut self) -> Node {
        Node::Constant(self.program.terms.data(DataId::NAT, &[]))
    }

    fn leaf(&mut self, term: TermId) -> Attempt<Node> {
        let terms = &self.program.terms;
        Ok(match terms[term] {
            Term::Universe(_)
            | Term::Pi { .. }
            | Term::Data { .. }
            | Term::Eq { .. }
            | Term::FloatType => self.any_type(),
            Term::Numeral(_)
            | Term::Float(_)
            | Term::Ctor { ctor: CtorId::LIMBS, .. }
            | Term::Err { ty: TermId::ERASED, .. } => Node::Constant(term),
            Term::Lam { body, .. } => {
                let variable = self.forest.new_places(1);
                Node::Lambda(variable.start, self.under(variable, body, &[])?)
            }
            Term::Ctor { ctor, fields, .. } => {
                let fields = terms[fields].to_vec();
                require(fields.len() == self.program.signature[ctor].fields.len())?;
                Node::Construct(ctor, self.terms(&fields)?.into())
            }
            Term::Refl { .. } if !self.shows_proofs => Node::Refl(None),
            Term::Refl { witness, .. } if terms.is_plain_refl(term) => {
                Node::Refl(Some(self.term(witness)?))
            }
            Term::Refl { .. } => Node::Refl(None),
            Term::Prim { op, left, right } => {
                Node::Primitive(op, [self.term(left)?, self.term(right)?])
            }
            _ => return Err(GiveUp::Dynamic),
        })
    }
}
