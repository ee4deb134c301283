//! Rewrites a normal form so that each repeated subterm is written once, in a `let`.
//!
//! A [`Graph`] tells which occurrences are the same subterm. Each one that is used twice is then
//! bound just inside the innermost binder that it mentions.

mod free;
mod graph;

use geq_machine::{NormalForm, Term, TermId, Terms};
use rustc_hash::FxHashMap;

use super::implicit::Omissions;
use super::measure::bottom_up;
use super::numeral::{is_numeral, limbs};
use super::{Printer, Style, TooLong};
use graph::{Graph, NodeId, Place};

/// `root`, a normal form, with `let`s for its repeated subterms. What is left out is erased.
pub(super) fn introduce_lets(
    printer: Printer<'_>,
    style: Style,
    terms: &Terms,
    root: TermId,
    omissions: &mut Omissions<'_>,
    max_bytes: usize,
) -> Result<NormalForm, TooLong> {
    let graph = Graph::new(style, terms, root, omissions, max_bytes, printer.gauge())?;
    let mut rewriter = Rewriter {
        terms,
        has_own_type: have_own_types(printer, terms, root),
        shared: Terms::new(),
        numerals: FxHashMap::default(),
        depth: terms.scope(root),
        body_depths: vec![terms.scope(root); graph.bodies.len()],
        let_depths: vec![0; graph.nodes.len()],
        results: Vec::new(),
        tasks: vec![Task::Body { body: graph::OUTERMOST, binders: 0, node: graph.root }],
        graph: &graph,
    };
    while let Some(task) = rewriter.tasks.pop() {
        rewriter.perform(task);
    }
    Ok(NormalForm { root: rewriter.results[0], terms: rewriter.shared })
}

/// Per term, whether its text has a type without an expected one. The `let` of any other is given
/// the type `?`, since a normal form does not know the true one, so that the text still reads back.
fn have_own_types(printer: Printer<'_>, terms: &Terms, root: TermId) -> Vec<bool> {
    bottom_up(terms, root, |term, typed: &[bool]| match term {
        Term::Lam { .. } => false,
        Term::Unknown { ty, .. } | Term::Err { ty, .. } => ty != TermId::ERASED,
        Term::Refl { witness, .. } => typed[witness.position()],
        Term::Ctor { ctor, fields, .. } => {
            let data = printer.signature[ctor].data;
            let is_typed = |part: TermId| typed[part.position()];
            match terms[fields] {
                [first, second] if printer.notation.pairs.contains(&data) => {
                    is_typed(first) && is_typed(second)
                }
                // Only in brackets does a list take its type from its first element.
                [head, tail] if printer.notation.lists.contains(&data) => {
                    let Term::Ctor { fields, .. } = terms[tail] else { return false };
                    is_typed(head) && (terms[fields].is_empty() || is_typed(tail))
                }
                _ => printer.signature[data].params.is_empty(),
            }
        }
        _ => true,
    })
}

/// Each but [`Bind`](Task::Bind) leaves one more term among the results than it takes.
#[derive(Clone, Copy)]
enum Task {
    /// An occurrence of a node: its variable, if it has a `let`.
    Mention(NodeId),
    /// A node itself.
    Expand(NodeId),
    /// A node from the results for its parts.
    Assemble(NodeId),
    /// A node that is under new binders, inside the `let`s that belong to them.
    Body { body: usize, binders: u32, node: NodeId },
    /// Brings the variable of a `let` into scope.
    Bind(NodeId),
    /// Wraps the last result in the `let`s of a body, whose values are the results before it.
    Close { body: usize, binders: u32 },
}

struct Rewriter<'a> {
    terms: &'a Terms,
    graph: &'a Graph,
    has_own_type: Vec<bool>,
    shared: Terms,
    /// The copy of each numeral, which may be long and occur often.
    numerals: FxHashMap<TermId, TermId>,
    /// How many binders and `let`s are around the term being built.
    depth: u32,
    /// The depth just inside the binders of each body.
    body_depths: Vec<u32>,
    /// The depth just inside the `let` of each node that has one.
    let_depths: Vec<u32>,
    results: Vec<TermId>,
    tasks: Vec<Task>,
}

impl Rewriter<'_> {
    fn perform(&mut self, task: Task) {
        let graph = self.graph;
        match task {
            Task::Mention(node) if graph.nodes[node].is_repeated => {
                self.results.push(self.shared.var(self.depth - self.let_depths[node]))
            }
            Task::Mention(node) | Task::Expand(node) => self.expand(node),
            Task::Assemble(node) => {
                let first = self.results.len() - graph.parts(node).len();
                let term = self.terms[graph.nodes[node].term];
                let term = self.shared.with_children(term, &self.results[first..]);
                self.results.truncate(first);
                self.results.push(term);
            }
            Task::Body { body, binders, node } => {
                self.depth += binders;
                self.body_depths[body] = self.depth;
                self.tasks.extend([Task::Close { body, binders }, Task::Mention(node)]);
                let lets = graph.lets(body).rev();
                self.tasks.extend(lets.flat_map(|node| [Task::Bind(node), Task::Expand(node)]));
            }
            Task::Bind(node) => {
                self.depth += 1;
                self.let_depths[node] = self.depth;
            }
            Task::Close { body, binders } => {
                graph.lets(body).rev().for_each(|node| self.close_let(node));
                self.depth = self.body_depths[body] - binders;
            }
        }
    }

    fn expand(&mut self, node: NodeId) {
        let graph::Node { term, place: Place { body, index }, .. } = self.graph.nodes[node];
        if let Term::Var(_) = self.terms[term] {
            return self.results.push(self.shared.var(self.depth - self.body_depths[body] + index));
        }
        if is_numeral(self.terms[term]) {
            let copy = || self.shared.numeral(&limbs(self.terms, term));
            return self.results.push(*self.numerals.entry(term).or_insert_with(copy));
        }
        self.tasks.push(Task::Assemble(node));
        self.tasks.extend(self.graph.parts(node).iter().rev().map(|part| match part.body {
            Some(body) => {
                Task::Body { body, binders: self.graph.bodies[body].binders, node: part.node }
            }
            None => Task::Mention(part.node),
        }));
    }

    fn close_let(&mut self, node: NodeId) {
        let [value, body] = *self.results.last_chunk().expect("a let has a value and a body");
        let is_typed = self.has_own_type[self.graph.nodes[node].term.position()];
        let ty = if is_typed { TermId::ERASED } else { self.shared.unknown(TermId::ERASED) };
        self.results.truncate(self.results.len() - 2);
        self.results.push(self.shared.intern(Term::Let { ty, value, body }));
    }
}
