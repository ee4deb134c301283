//! Which places are *live*, so that code may read them, and which are *opaque*, so that they may hold
//! something other than a written `refl`. Each fact is found once, and wakes what has waited for it.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::read::Reader;
use super::sources::Sources;
use super::tree::{Callee, Forest, Node, NodeId, Place};
use super::{Shown, Trust};
use crate::erase::solver::{Attempt, require};
use crate::erase::survey::Survey;
use crate::gauge::Gauge;
use crate::term::{CtorId, DataId, DefId, Program, Source, Term, TermId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Fact {
    Live(Place),
    Opaque(Place),
    /// The node may be evaluated.
    Used(NodeId),
    /// Its value goes to a place, if anything reads that.
    Flows(NodeId, Place),
}

/// A definition that gets a copy.
pub(super) struct Function {
    pub(super) def: DefId,
    pub(super) parameters: Range<Place>,
    pub(super) body: NodeId,
}

pub(super) struct Demand {
    shown: Shown,
    trust: Trust,
    forest: Forest,
    functions: Vec<Function>,
    /// The position of each among those, or nothing for one that stays as it is.
    positions: FxHashMap<DefId, Option<usize>>,
    /// The families that get a copy, and the places of the fields of their constructors.
    families: Vec<DataId>,
    fields: FxHashMap<CtorId, Range<Place>>,
    /// For the constructors of those that the result can hold.
    sources: FxHashMap<CtorId, Box<[Source]>>,
    data_types: FxHashSet<DataId>,
    facts: FxHashSet<Fact>,
    waiting: FxHashMap<Fact, Vec<Fact>>,
    pending: Vec<Fact>,
}

impl Demand {
    pub(super) fn new(shown: Shown, trust: Trust) -> Demand {
        let (forest, functions, positions, families, fields) = Default::default();
        let (sources, data_types, facts, waiting, pending) = Default::default();
        Demand {
            shown,
            trust,
            forest,
            functions,
            positions,
            families,
            fields,
            sources,
            data_types,
            facts,
            waiting,
            pending,
        }
    }

    pub(super) fn forest(&self) -> &Forest {
        &self.forest
    }

    /// In the order in which they were met.
    pub(super) fn functions(&self) -> &[Function] {
        &self.functions
    }

    pub(super) fn function(&self, def: DefId) -> Option<&Function> {
        self.positions[&def].map(|position| &self.functions[position])
    }

    /// In the order in which they were met.
    pub(super) fn families(&self) -> &[DataId] {
        &self.families
    }

    /// Those of `ctor`, if its family gets a copy.
    pub(super) fn fields(&self, ctor: CtorId) -> Option<Range<Place>> {
        self.fields.get(&ctor).cloned()
    }

    /// Where a result would get each field of `ctor` from if it were dead, if it can hold one.
    pub(super) fn sources(&self, ctor: CtorId) -> Option<&[Source]> {
        self.sources.get(&ctor).map(|sources| &sources[..])
    }

    pub(super) fn is_live(&self, place: Place) -> bool {
        self.facts.contains(&Fact::Live(place))
    }

    /// The tree of `query`, and whether it needs a place that was dead for the earlier ones.
    pub(super) fn add_query(
        &mut self,
        program: &mut Program,
        gauge: &mut Gauge,
        survey: &Survey,
        query: TermId,
    ) -> Attempt<(NodeId, bool)> {
        let (settled, mut is_revised) = (self.forest.places(), false);
        let root =
            Reader::new(program, gauge, &mut self.forest, self.shown.has_proofs).term(query)?;
        self.pending.push(Fact::Used(root));
        while let Some(fact) = self.pending.pop() {
            gauge.spend(1, || program.terms.bytes() + self.forest.bytes())?;
            if !self.facts.insert(fact) {
                continue;
            }
            self.pending.extend(self.waiting.remove(&fact).into_iter().flatten());
            match fact {
                Fact::Live(place) => is_revised |= place < settled,
                Fact::Opaque(_) => {}
                Fact::Used(node) => {
                    self.meet(program, gauge, survey, node)?;
                    self.evaluate(node)?;
                }
                Fact::Flows(node, place) => self.flow(node, place),
            }
        }
        Ok((root, is_revised))
    }

    fn implies(&mut self, premise: Fact, conclusion: Fact) {
        match self.facts.contains(&premise) {
            true => self.pending.push(conclusion),
            false => self.waiting.entry(premise).or_default().push(conclusion),
        }
    }

    /// Gives places to the definition or the data type that `node` names, if that is new.
    fn meet(
        &mut self,
        program: &mut Program,
        gauge: &mut Gauge,
        survey: &Survey,
        node: NodeId,
    ) -> Attempt {
        match self.forest[node] {
            Node::Call(Callee::Definition(def), _) if !self.positions.contains_key(&def) => {
                let (body, is_arithmetic) =
                    (program.signature[def].body, program.signature[def].arithmetic.is_some());
                // A constant that has nothing to lose keeps one value for all queries.
                let is_constant = !matches!(program.terms[body], Term::Lam { .. });
                let stays = is_arithmetic || is_constant && survey.is_ordinary(def);
                self.positions.insert(def, (!stays).then_some(self.functions.len()));
                if !stays {
                    let (parameters, body) =
                        Reader::new(program, gauge, &mut self.forest, self.shown.has_proofs)
                            .function(body)?;
                    self.functions.push(Function { def, parameters, body });
                    self.pending.push(Fact::Used(body));
                }
            }
            Node::Construct(ctor, _) => self.meet_constructor(program, ctor),
            Node::Match(_, ref arms) if !arms.is_empty() => {
                self.meet_constructor(program, arms[0].ctor)
            }
            _ => {}
        }
        Ok(())
    }

    fn meet_constructor(&mut self, program: &Program, ctor: CtorId) {
        let (signature, data) = (&program.signature, program.signature[ctor].data);
        if !self.data_types.insert(data) || !program.is_family(data) {
            return;
        }
        let (is_shown, mut sources) = (self.shown.families.contains(&data), Sources::default());
        if is_shown && self.trust == Trust::Stripped {
            return;
        }
        self.families.push(data);
        for &ctor in &signature[data].ctors {
            let places = self.forest.new_places(signature[ctor].fields.len());
            self.fields.insert(ctor, places.clone());
            if is_shown {
                let sources = sources.of(program, ctor);
                places.zip(&sources).for_each(|(place, &source)| self.show(place, source));
                self.sources.insert(ctor, sources);
            }
        }
    }

    /// Notes that the result can hold the field at `place`.
    fn show(&mut self, place: Place, source: Source) {
        match source {
            Source::Kept => self.pending.push(Fact::Live(place)),
            Source::Index { .. } => {}
            Source::Proof(_) => self.await_proof(place),
        }
    }

    /// Has the proof at `place` evaluated, if it may not end.
    fn await_proof(&mut self, place: Place) {
        if self.trust != Trust::Total {
            self.implies(Fact::Opaque(place), Fact::Live(place));
        }
    }

    fn evaluate(&mut self, node: NodeId) -> Attempt {
        match self.forest[node].clone() {
            Node::Constant(_) => {}
            Node::Variable(place) => self.pending.push(Fact::Live(place)),
            Node::Lambda(variable, body) => {
                self.pending.extend([Fact::Opaque(variable), Fact::Used(body)]);
            }
            Node::Apply(function, arguments) => {
                self.pending.push(Fact::Used(function));
                self.pass(&arguments, None);
            }
            Node::Call(Callee::Definition(def), arguments) => {
                self.pass(&arguments, self.function(def).map(|it| it.parameters.clone()));
            }
            Node::Call(Callee::Local(variable, parameters), arguments) => {
                self.pending.push(Fact::Live(variable));
                self.pass(&arguments, Some(parameters));
            }
            Node::Let { variable, value, body, .. } => {
                self.pending.push(Fact::Used(body));
                self.pass(&[value], Some(variable..variable + 1));
            }
            Node::Construct(ctor, fields) => self.pass(&fields, self.fields(ctor)),
            Node::Match(scrutinee, arms) => {
                self.pending.push(Fact::Used(scrutinee));
                for arm in arms {
                    self.pending.extend([Fact::Used(arm.body), Fact::Opaque(arm.recursor)]);
                    self.take_apart(arm.ctor, arm.fields);
                }
            }
            Node::Transport { place, proof, base } => {
                self.pending.extend(base.map(Fact::Used));
                self.await_proof(place);
                self.pass(&[proof], Some(place..place + 1));
            }
            Node::Refl(witness) => {
                require(witness.is_some() || !self.shown.has_proofs)?;
                self.pending.extend(witness.map(Fact::Used));
            }
            Node::Primitive(_, operands) => self.pass(&operands, None),
        }
        Ok(())
    }

    /// Gives `values` to the first of some `places`. The rest get theirs from an unknown caller.
    fn pass(&mut self, values: &[NodeId], places: Option<Range<Place>>) {
        let Some(mut places) = places else {
            return self.pending.extend(values.iter().copied().map(Fact::Used));
        };
        for (&value, place) in values.iter().zip(&mut places) {
            self.pending.push(Fact::Flows(value, place));
            self.implies(Fact::Live(place), Fact::Used(value));
        }
        self.pending.extend(places.flat_map(|place| [Fact::Live(place), Fact::Opaque(place)]));
    }

    /// Binds `variables` to the fields of `ctor`.
    fn take_apart(&mut self, ctor: CtorId, variables: Range<Place>) {
        let Some(fields) = self.fields(ctor) else {
            return self.pending.extend(variables.map(Fact::Opaque));
        };
        for (variable, field) in variables.zip(fields) {
            self.implies(Fact::Live(variable), Fact::Live(field));
            self.implies(Fact::Opaque(field), Fact::Opaque(variable));
        }
    }

    fn flow(&mut self, node: NodeId, place: Place) {
        match self.forest[node] {
            Node::Refl(_) => {}
            Node::Variable(source) => self.implies(Fact::Opaque(source), Fact::Opaque(place)),
            Node::Transport { proof, base, .. } => {
                self.pending
                    .extend(base.into_iter().chain([proof]).map(|it| Fact::Flows(it, place)));
            }
            _ => self.pending.push(Fact::Opaque(place)),
        }
    }
}
