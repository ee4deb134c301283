//! Which occurrences in a normal form are the same subterm.
//!
//! Equal ids are not enough: with de Bruijn indices, one open term means different things under
//! different binders. Two occurrences are the same when their innermost free variable is too, for
//! that variable's binder fixes all the others.

use std::ops::Range;

use geq_machine::{Gauge, Term, TermId, Terms};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::free::innermost_variables;
use crate::print::implicit::Omissions;
use crate::print::numeral::is_numeral;
use crate::print::{Style, TooLong};

/// A position in [`Graph::nodes`].
pub(super) type NodeId = usize;

/// The body that is the whole normal form. It binds the free variables.
pub(super) const OUTERMOST: usize = 0;

/// A variable: the body whose binders it is one of, and its index just inside those.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub body: usize,
    pub index: u32,
}

/// One subterm, however often it occurs.
pub(super) struct Node {
    pub term: TermId,
    /// Its innermost free variable.
    pub place: Place,
    pub is_repeated: bool,
    parts: Range<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Part {
    pub node: NodeId,
    /// Its position in [`Graph::bodies`], if it is under binders.
    pub body: Option<usize>,
}

/// What is under some binders.
pub(super) struct Body {
    pub binders: u32,
    /// The nodes that could be bound here, each after its parts.
    candidates: Vec<NodeId>,
}

pub(super) struct Graph {
    pub root: NodeId,
    pub nodes: Vec<Node>,
    pub bodies: Vec<Body>,
    parts: Vec<Part>,
}

enum Task {
    Visit { term: TermId, binders: u32, may_be_bound: bool },
    Finish { term: TermId, place: Place, body: Option<usize>, may_be_bound: bool, parts: usize },
    Unbind(u32),
}

impl Graph {
    /// The graph of what `style` prints of `root`.
    ///
    /// # Errors
    /// If it is far larger than the arena, and too large for `max_bytes`. That takes one open term
    /// under exponentially many binders, which no `let` can share.
    pub fn new(
        style: Style,
        terms: &Terms,
        root: TermId,
        omissions: &mut Omissions<'_>,
        max_bytes: usize,
        mut gauge: Gauge,
    ) -> Result<Self, TooLong> {
        let max_nodes = (max_bytes / 16).max(terms.bytes());
        let innermost = innermost_variables(terms, root);
        let outermost = Body { binders: 0, candidates: Vec::new() };
        let mut graph = Graph { root: 0, nodes: vec![], bodies: vec![outermost], parts: vec![] };
        let mut variables: Vec<_> = places(OUTERMOST, terms.scope(root)).collect();
        let mut seen = FxHashMap::<(TermId, Place), NodeId>::default();
        let mut finished = Vec::new();
        let mut tasks = vec![Task::Visit { term: root, binders: 0, may_be_bound: true }];
        while let Some(task) = tasks.pop() {
            gauge.spend(1, || 0).map_err(|_| TooLong)?;
            match task {
                Task::Visit { .. } if graph.nodes.len() > max_nodes => return Err(TooLong),
                Task::Visit { term, binders, may_be_bound } => {
                    let body = (binders > 0).then(|| {
                        variables.extend(places(graph.bodies.len(), binders));
                        tasks.push(Task::Unbind(binders));
                        graph.bodies.push(Body { binders, candidates: Vec::new() });
                        graph.bodies.len() - 1
                    });
                    let term = style.visible(terms, term);
                    let place = match terms.is_closed(term) {
                        true => Place { body: OUTERMOST, index: 0 },
                        false => {
                            variables[variables.len() - 1 - innermost[term.position()] as usize]
                        }
                    };
                    let may_be_bound = may_be_bound
                        && !omissions.awaits_implicit(term)
                        && is_worth_a_name(style, terms, term, omissions);
                    if may_be_bound && let Some(&node) = seen.get(&(term, place)) {
                        graph.nodes[node].is_repeated = true;
                        finished.push(Part { node, body });
                    } else {
                        let visits = visits(terms, terms[term], omissions);
                        let parts = visits.len();
                        tasks.push(Task::Finish { term, place, body, may_be_bound, parts });
                        tasks.extend(visits.into_iter().rev());
                    }
                }
                Task::Finish { term, place, body, may_be_bound, parts } => {
                    let node = graph.add(term, place, finished.drain(finished.len() - parts..));
                    if may_be_bound {
                        seen.insert((term, place), node);
                        graph.bodies[place.body].candidates.push(node);
                    }
                    finished.push(Part { node, body });
                }
                Task::Unbind(binders) => variables.truncate(variables.len() - binders as usize),
            }
        }
        Ok(Graph { root: finished[0].node, ..graph })
    }

    fn add(&mut self, term: TermId, place: Place, parts: impl Iterator<Item = Part>) -> NodeId {
        let first = self.parts.len();
        self.parts.extend(parts);
        self.nodes.push(Node { term, place, is_repeated: false, parts: first..self.parts.len() });
        self.nodes.len() - 1
    }

    /// The parts of `node`, in the order of [`Terms::for_each_child`]. A numeral has none.
    pub fn parts(&self, node: NodeId) -> &[Part] {
        &self.parts[self.nodes[node].parts.clone()]
    }

    /// The nodes that are bound at the start of `body`, each after those that it mentions.
    pub fn lets(&self, body: usize) -> impl DoubleEndedIterator<Item = NodeId> {
        self.bodies[body].candidates.iter().copied().filter(|&node| self.nodes[node].is_repeated)
    }
}

/// The variables of `body`, outermost first.
fn places(body: usize, binders: u32) -> impl Iterator<Item = Place> {
    (0..binders).rev().map(move |index| Place { body, index })
}

/// A visit to each part of `term`. A branch, and the equality of a `J`, are not terms in print.
fn visits(terms: &Terms, term: Term, omissions: &mut Omissions<'_>) -> SmallVec<[Task; 4]> {
    let mut visits = SmallVec::new();
    if is_numeral(term) {
        return visits;
    }
    let left_out = omissions.left_out(term);
    terms.for_each_child(term, |part, binders| {
        let part = if left_out.contains(&visits.len()) { TermId::ERASED } else { part };
        let is_equality_of_j = matches!(term, Term::J { .. }) && visits.is_empty();
        let may_be_bound = !is_equality_of_j && !matches!(terms[part], Term::Branch { .. });
        visits.push(Task::Visit { term: part, binders, may_be_bound });
    });
    visits
}

/// A leaf is not, nor is a function of one parameter that returns a leaf.
fn is_worth_a_name(
    style: Style,
    terms: &Terms,
    term: TermId,
    omissions: &mut Omissions<'_>,
) -> bool {
    let mut shown = match terms[term] {
        Term::Lam { body, .. } => style.visible(terms, body),
        _ => term,
    };
    while let node @ Term::App { function, .. } = terms[shown]
        && !omissions.left_out(node).is_empty()
    {
        shown = function;
    }
    if is_numeral(terms[shown]) {
        return false;
    }
    let mut parts = 0;
    terms.for_each_child(terms[shown], |part, _| parts += usize::from(part != TermId::ERASED));
    parts > omissions.left_out(terms[shown]).len()
}
