//! From trees back to terms, with only the places that are live.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::demand::Demand;
use super::tree::{Arm, Callee, Node, NodeId, Place};
use crate::erase::solver::Attempt;
use crate::gauge::Gauge;
use crate::gauge::on_grown_stack;
use crate::term::{CtorId, DataId, DefId, Origin, Program, Source, Term, TermId, Terms};

/// What stands for every annotation.
const NONE: TermId = TermId::ERASED;

/// The copies that the program has been given, for as long as no other place comes alive.
#[derive(Default)]
pub(super) struct Copies {
    definitions: FxHashMap<DefId, DefId>,
    constructors: FxHashMap<CtorId, CtorId>,
    families: usize,
}

impl Copies {
    /// The term of the query `root`. It adds the copies that are still missing.
    pub(super) fn write(
        &mut self,
        program: &mut Program,
        gauge: &mut Gauge,
        demand: &Demand,
        root: NodeId,
    ) -> Attempt<TermId> {
        for &data in &demand.families()[self.families..] {
            self.declare(program, demand, data);
        }
        let functions = &demand.functions()[self.definitions.len()..];
        let ids = (program.next_definition().0..).map(DefId);
        self.definitions.extend(functions.iter().map(|it| it.def).zip(ids));
        let (levels, closed, depth) = Default::default();
        let mut writer = Writer {
            terms: &mut program.terms,
            gauge,
            demand,
            copies: self,
            levels,
            closed,
            depth,
        };
        let bodies = functions.iter().map(|it| writer.function(it.parameters.clone(), it.body));
        let (bodies, query) = (bodies.collect::<Attempt<Vec<_>>>()?, writer.node(root)?);
        functions.iter().zip(bodies).for_each(|(it, body)| program.define_slim(it.def, body));
        Ok(query)
    }

    /// A family that comes to the shape of `Nat`, as `Fin` does, becomes that, and takes no memory.
    /// It cannot if the result can hold it.
    fn declare(&mut self, program: &mut Program, demand: &Demand, data: DataId) {
        let own = program.signature[data].clone();
        let live = |&ctor: &CtorId| {
            let declared = &program.signature[ctor];
            let fields = demand.fields(ctor).into_iter().flatten().zip(&declared.fields);
            let types = fields.filter(|&(place, _)| demand.is_live(place)).map(|(_, &ty)| ty);
            (declared.name.clone(), types.collect())
        };
        let ctors: Vec<(Box<str>, Vec<TermId>)> = own.ctors.iter().map(live).collect();
        let is_own =
            |ty: TermId| matches!(program.terms[ty], Term::Data { data: it, .. } if it == data);
        let is_shown = own.ctors.iter().any(|&ctor| demand.sources(ctor).is_some());
        let copies = match &ctors[..] {
            [(_, zero), (_, suc)]
                if !is_shown && zero.is_empty() && matches!(suc[..], [ty] if is_own(ty)) =>
            {
                &[CtorId::ZERO, CtorId::SUC]
            }
            _ => {
                let copy = program.declare_data(&own.name, own.level, &[]);
                let blank = vec![NONE; ctors.iter().map(|it| it.1.len()).max().unwrap_or(0)];
                program.declare_constructors(
                    copy,
                    ctors.iter().map(|it| (&*it.0, &blank[..it.1.len()])),
                )
            }
        };
        for (ctor, copy) in own.ctors.into_iter().zip(copies.to_vec()) {
            self.constructors.insert(ctor, copy);
            origin(demand, ctor).into_iter().for_each(|origin| program.set_origin(copy, origin));
        }
        self.families += 1;
    }
}

/// How the copy of `ctor` is read back, if the result can hold it.
fn origin(demand: &Demand, ctor: CtorId) -> Option<Origin> {
    let source = |(place, &source)| if demand.is_live(place) { Source::Kept } else { source };
    Some(Origin {
        ctor,
        sources: demand.fields(ctor)?.zip(demand.sources(ctor)?).map(source).collect(),
    })
}

struct Writer<'a> {
    terms: &'a mut Terms,
    gauge: &'a mut Gauge,
    demand: &'a Demand,
    copies: &'a Copies,
    /// How many binders are outside that of each variable.
    levels: FxHashMap<Place, u32>,
    closed: FxHashMap<NodeId, TermId>,
    depth: u32,
}

impl Writer<'_> {
    fn node(&mut self, node: NodeId) -> Attempt<TermId> {
        if let Some(&term) = self.closed.get(&node) {
            return Ok(term);
        }
        self.gauge.spend(1, || self.terms.bytes() + self.demand.forest().bytes())?;
        let term = on_grown_stack(|| self.term(node))?;
        self.closed.extend(self.terms.is_closed(term).then_some((node, term)));
        Ok(term)
    }

    fn term(&mut self, node: NodeId) -> Attempt<TermId> {
        let term = match self.demand.forest()[node] {
            Node::Constant(term) => return Ok(term),
            Node::Variable(place) => return Ok(self.variable(place)),
            Node::Lambda(variable, body) => {
                Term::Lam { domain: NONE, body: self.under([variable], body)? }
            }
            Node::Apply(function, ref arguments) => {
                let (function, arguments) = (self.node(function)?, self.live(arguments, None)?);
                return Ok(self.terms.apply(function, &arguments));
            }
            Node::Call(ref callee, ref arguments) => return self.call(callee, arguments),
            Node::Let { variable, body, .. } if !self.demand.is_live(variable) => {
                return self.node(body);
            }
            Node::Let { variable, ref parameters, value, body } => {
                let value = self.function(parameters.clone(), value)?;
                Term::Let { ty: NONE, value, body: self.under([variable], body)? }
            }
            Node::Construct(ctor, ref fields) => {
                let fields = self.live(fields, self.demand.fields(ctor))?;
                return Ok(self.terms.ctor(self.constructor(ctor), NONE, &fields));
            }
            Node::Match(scrutinee, ref arms) => {
                let branches =
                    arms.iter().map(|arm| self.branch(arm)).collect::<Attempt<Vec<_>>>()?;
                let (scrutinee, branches) = (self.node(scrutinee)?, self.terms.list(&branches));
                Term::Match { ty: NONE, scrutinee, motive: NONE, branches }
            }
            Node::Transport { place, proof, base } => {
                return self.transport(Some(proof).filter(|_| self.demand.is_live(place)), base);
            }
            Node::Refl(witness) => return self.refl(witness),
            Node::Primitive(op, [left, right]) => {
                Term::Prim { op, left: self.node(left)?, right: self.node(right)? }
            }
        };
        Ok(self.terms.intern(term))
    }

    fn number(&mut self, number: u64) -> TermId {
        self.terms.intern(Term::Numeral(number))
    }

    fn variable(&mut self, place: Place) -> TermId {
        self.terms.var(self.depth - 1 - self.levels[&place])
    }

    fn constructor(&self, ctor: CtorId) -> CtorId {
        self.copies.constructors.get(&ctor).copied().unwrap_or(ctor)
    }

    fn under(&mut self, places: impl IntoIterator<Item = Place>, body: NodeId) -> Attempt<TermId> {
        let outer = self.depth;
        for place in places {
            self.levels.insert(place, self.depth);
            self.depth += 1;
        }
        let term = self.node(body);
        self.depth = outer;
        term
    }

    /// Those of `values` whose `places` are live, or all if they have none.
    fn live(&mut self, values: &[NodeId], places: Option<Range<Place>>) -> Attempt<Vec<TermId>> {
        let demand = self.demand;
        let is_live = |at| places.as_ref().is_none_or(|places| demand.is_live(places.start + at));
        (0..).zip(values).filter(|&(at, _)| is_live(at)).map(|(_, &it)| self.node(it)).collect()
    }

    /// Whether all of some `parameters` are dead. The first then stays, since a constant would keep
    /// its value alive.
    fn are_dead(&self, mut parameters: Range<Place>) -> bool {
        !parameters.is_empty() && parameters.all(|place| !self.demand.is_live(place))
    }

    fn function(&mut self, parameters: Range<Place>, body: NodeId) -> Attempt<TermId> {
        let mut kept: Vec<_> = parameters.clone().filter(|&it| self.demand.is_live(it)).collect();
        kept.extend(self.are_dead(parameters.clone()).then_some(parameters.start));
        let body = self.under(kept.iter().copied(), body)?;
        Ok(kept.iter().fold(body, |body, _| self.terms.intern(Term::Lam { domain: NONE, body })))
    }

    fn call(&mut self, callee: &Callee, arguments: &[NodeId]) -> Attempt<TermId> {
        let (head, parameters) = match *callee {
            Callee::Local(variable, ref parameters) => {
                (self.variable(variable), Some(parameters.clone()))
            }
            Callee::Definition(def) => {
                let copy = self.copies.definitions.get(&def).copied().unwrap_or(def);
                let parameters = self.demand.function(def).map(|it| it.parameters.clone());
                (self.terms.intern(Term::Global(copy)), parameters)
            }
        };
        let mut arguments = self.live(arguments, parameters.clone())?;
        arguments.extend(parameters.filter(|it| self.are_dead(it.clone())).map(|_| self.number(0)));
        Ok(self.terms.apply(head, &arguments))
    }

    fn branch(&mut self, arm: &Arm) -> Attempt<TermId> {
        let mut kept = vec![arm.recursor];
        match self.demand.fields(arm.ctor) {
            None => kept.extend(arm.fields.clone()),
            Some(fields) => {
                let live =
                    arm.fields.clone().zip(fields).filter(|&(_, it)| self.demand.is_live(it));
                kept.extend(live.map(|(variable, _)| variable));
            }
        }
        let (ctor, fields) = (self.constructor(arm.ctor), kept.len() as u32 - 1);
        let body = self.under(kept, arm.body)?;
        Ok(self.terms.intern(Term::Branch { ctor, fields, body }))
    }

    /// An absurd `J` stays so, since that tells strictness analysis that it is never reached.
    fn transport(&mut self, proof: Option<NodeId>, base: Option<NodeId>) -> Attempt<TermId> {
        let (left, right) = (self.number(0), self.number(base.is_none().into()));
        let base = match (proof, base) {
            (None, Some(base)) => return self.node(base),
            (_, Some(base)) => self.node(base)?,
            (_, None) => left,
        };
        let proof = match proof {
            Some(proof) => self.node(proof)?,
            None => self.refl(None)?,
        };
        let equality = self.terms.intern(Term::Eq { ty: NONE, left, right });
        Ok(self.terms.intern(Term::J { equality, motive: NONE, base, proof }))
    }

    fn refl(&mut self, witness: Option<NodeId>) -> Attempt<TermId> {
        let witness =
            witness.map(|it| self.node(it)).transpose()?.unwrap_or_else(|| self.number(0));
        let equality = self.terms.intern(Term::Eq { ty: NONE, left: witness, right: witness });
        Ok(self.terms.intern(Term::Refl { equality, witness }))
    }
}
