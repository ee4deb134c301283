//! The size-change principle of Lee, Jones and Ben-Amram: recursion ends if each way round, were it
//! taken for ever, would make some argument smaller for ever.
//!
//! The ways round can be exponentially many. So the calls that lower a plain sum of parameters are set
//! aside first, which usually leaves no cycle to search.

use std::collections::VecDeque;
use std::hash::Hash;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Arc, Arcs, Call, Graph, NodeId, strongest};
use super::work::{Attempt, Work};

/// Calls that lead back to the first, and could go round for ever.
pub(super) fn endless<'g>(work: &mut Work, graph: &'g Graph) -> Attempt<Option<Vec<&'g Call>>> {
    let mut seen = FxHashSet::default();
    let distinct = graph.calls.iter().filter(|it| seen.insert((it.caller, it.callee, &it.arcs)));
    let mut pending = vec![Vec::from_iter(distinct)];
    while let Some(calls) = pending.pop() {
        work.spend(calls.len())?;
        for mut knot in knots(&calls, |call| [call.caller, call.callee]) {
            let (before, made_by) = (knot.len(), by_caller(&knot));
            let left_out = outside_sum(work, graph, &knot, &made_by)?;
            knot.retain(|call| !lowers_sum(graph, call, &left_out).0);
            if knot.len() == before {
                // Any other endless run stops passing through this node.
                let start = knot.iter().map(|call| call.caller).min().unwrap_or_default();
                if let Some(cycle) = endless_through(work, start, &made_by, &on_threads(&knot))? {
                    return Ok(Some(cycle));
                }
                knot.retain(|call| call.callee != start);
            }
            pending.push(knot);
        }
    }
    Ok(None)
}

/// The `edges` of each strongly connected component that has any.
fn knots<Edge: Copy, End: Eq + Hash>(
    edges: &[Edge],
    ends: impl Fn(Edge) -> [End; 2],
) -> Vec<Vec<Edge>> {
    let (mut graph, mut nodes) = (DiGraph::<(), ()>::default(), FxHashMap::default());
    for &edge in edges {
        let [from, to] =
            ends(edge).map(|it| *nodes.entry(it).or_insert_with(|| graph.add_node(())));
        graph.add_edge(from, to, ());
    }
    let (components, mut component_of) = (kosaraju_scc(&graph), vec![0; nodes.len()]);
    for (position, component) in components.iter().enumerate() {
        component.iter().for_each(|node| component_of[node.index()] = position);
    }
    let mut knots = vec![Vec::new(); components.len()];
    for &edge in edges {
        let [from, to] = ends(edge).map(|it| component_of[nodes[&it].index()]);
        knots[from].extend((from == to).then_some(edge));
    }
    knots.retain(|knot| !knot.is_empty());
    knots
}

type ByCaller<'g> = FxHashMap<NodeId, Vec<&'g Call>>;
type Parameters = FxHashSet<(NodeId, u32)>;

fn by_caller<'g>(calls: &[&'g Call]) -> ByCaller<'g> {
    let mut made_by = ByCaller::default();
    calls.iter().for_each(|call| made_by.entry(call.caller).or_default().push(call));
    made_by
}

/// Parameters to leave out, so that no call of `knot` raises the sum of the others.
fn outside_sum(
    work: &mut Work,
    graph: &Graph,
    knot: &[&Call],
    made_by: &ByCaller,
) -> Attempt<Parameters> {
    let (mut left_out, mut pending) = (Parameters::default(), knot.to_vec());
    while let Some(call) = pending.pop() {
        work.spend(1 + call.arcs.len() + graph.parameters(call.callee).len())?;
        let unbounded = lowers_sum(graph, call, &left_out).1;
        if !unbounded.is_empty() {
            left_out.extend(unbounded.into_iter().map(|it| (call.callee, it)));
            pending.extend(&made_by[&call.callee]);
        }
    }
    Ok(left_out)
}

/// Gives each argument of `call` a parameter of its own that bounds it, apart from those that are
/// `left_out`. It says whether some bound is strict, and which arguments get none.
fn lowers_sum(graph: &Graph, call: &Call, left_out: &Parameters) -> (bool, Vec<u32>) {
    let (mut taken, mut is_strict, mut unbounded) = (FxHashSet::default(), false, Vec::new());
    let arguments = 0..graph.parameters(call.callee).len() as u32;
    for to in arguments.filter(|&to| !left_out.contains(&(call.callee, to))) {
        let is_free =
            |arc: &&Arc| !left_out.contains(&(call.caller, arc.from)) && !taken.contains(&arc.from);
        let free = arcs_into(&call.arcs, to).iter().filter(is_free);
        match free.max_by_key(|arc| (arc.from == to, arc.is_strict)) {
            Some(arc) => (is_strict, _) = (is_strict || arc.is_strict, taken.insert(arc.from)),
            None => unbounded.push(to),
        }
    }
    (is_strict, unbounded)
}

fn arcs_into(arcs: &[Arc], to: u32) -> &[Arc] {
    let later = &arcs[arcs.partition_point(|arc| arc.to < to)..];
    &later[..later.partition_point(|arc| arc.to == to)]
}

/// The parameters that a value may pass through as it gets smaller for ever. How the others change places
/// does not matter.
fn on_threads(knot: &[&Call]) -> Parameters {
    let arcs =
        Vec::from_iter(knot.iter().flat_map(|&call| call.arcs.iter().map(move |arc| (call, arc))));
    let threads = knots(&arcs, |(call, arc)| [(call.caller, arc.from), (call.callee, arc.to)]);
    let descending = threads.into_iter().filter(|arcs| arcs.iter().any(|it| it.1.is_strict));
    descending.flatten().map(|(call, arc)| (call.callee, arc.to)).collect()
}

/// A shortest way from `start` back to itself on which nothing descends for ever.
fn endless_through<'g>(
    work: &mut Work,
    start: NodeId,
    made_by: &ByCaller<'g>,
    relevant: &Parameters,
) -> Attempt<Option<Vec<&'g Call>>> {
    // Each chain is its last call, and the position of the chain before that.
    let (mut chains, mut seen) = (Vec::<(&Call, Option<usize>)>::new(), FxHashSet::default());
    let first = made_by[&start].iter().map(|&call| (call, None, call.arcs.clone()));
    let mut pending = VecDeque::from_iter(first);
    while let Some((call, earlier, arcs)) = pending.pop_front() {
        let is_relevant = |arc: &Arc| {
            relevant.contains(&(call.callee, arc.to)) && relevant.contains(&(start, arc.from))
        };
        let arcs = Arcs::from_iter(arcs.into_iter().filter(is_relevant));
        if !seen.insert((call.callee, arcs.clone())) {
            continue;
        }
        chains.push((call, earlier));
        if call.callee == start && !descends(&arcs) {
            let back = std::iter::successors(chains.last(), |chain| Some(&chains[chain.1?]));
            let mut cycle = Vec::from_iter(back.map(|chain| chain.0));
            cycle.reverse();
            return Ok(Some(cycle));
        }
        for &next in &made_by[&call.callee] {
            pending.push_back((next, Some(chains.len() - 1), composed(work, &arcs, &next.arcs)?));
        }
    }
    Ok(None)
}

fn composed(work: &mut Work, first: &[Arc], second: &[Arc]) -> Attempt<Arcs> {
    let mut arcs = Vec::new();
    for later in second {
        let earlier = arcs_into(first, later.from);
        work.spend(1 + earlier.len())?;
        arcs.extend(earlier.iter().map(|&Arc { from, is_strict, .. }| Arc {
            to: later.to,
            from,
            is_strict: is_strict || later.is_strict,
        }));
    }
    work.spend(1).map(|()| strongest(arcs))
}

/// Whether `arcs`, repeated for ever, have a thread that gets smaller for ever.
fn descends(arcs: &[Arc]) -> bool {
    arcs.iter().any(|arc| arc.is_strict && arc.from == arc.to)
        || knots(arcs, |arc| [arc.from, arc.to]).iter().flatten().any(|arc| arc.is_strict)
}
