//! The call graph, in which each call says how its arguments compare with its caller's parameters.
//!
//! A node is a definition, or a function within one. The latter *inherits* the parameters of the node
//! around it, so that a loop through it keeps what is known of those.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::RecursiveCall;
use super::sizes::{Size, Sizes};
use super::syntax::Record;
use super::work::{Attempt, Work};

/// A position among the nodes.
pub(super) type NodeId = u32;

/// That the argument `to` is no larger than the parameter `from`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Arc {
    pub to: u32,
    pub from: u32,
    pub is_strict: bool,
}

/// A size-change graph, in order.
pub(super) type Arcs = Box<[Arc]>;

pub(super) struct Call {
    pub caller: NodeId,
    pub callee: NodeId,
    pub arcs: Arcs,
    /// It has none if no recursive name is written for it.
    pub site: Option<RecursiveCall>,
}

struct Node {
    /// Those that it inherits, its own, and then the fields of its records.
    parameters: Vec<Size>,
    own: Range<usize>,
    records: Vec<Record>,
}

#[derive(Default)]
pub(super) struct Graph {
    nodes: Vec<Node>,
    pub calls: Vec<Call>,
}

impl Graph {
    /// A node with so many parameters of its `own`, after those of the `outer` one.
    pub fn add_node(&mut self, sizes: &mut Sizes, outer: Option<NodeId>, own: usize) -> NodeId {
        let mut parameters = outer.map_or(&[][..], |outer| self.parameters(outer)).to_vec();
        let inherited = parameters.len();
        parameters.extend((0..own).map(|_| sizes.unknown(None)));
        self.nodes.push(Node { parameters, own: inherited..inherited + own, records: Vec::new() });
        self.nodes.len() as NodeId - 1
    }

    /// Gives `node` a parameter for each field of its `records`, so that one may grow while another shrinks.
    pub fn open_records(&mut self, sizes: &mut Sizes, node: NodeId, records: Vec<Record>) {
        let node = &mut self.nodes[node as usize];
        for Record { parameter, ctor, sizes: has_sizes } in &records {
            let whole = node.parameters[node.own.start + parameter];
            node.parameters.extend(sizes.take_apart(whole, Some(*ctor), has_sizes));
        }
        node.records = records;
    }

    pub fn parameters(&self, node: NodeId) -> &[Size] {
        &self.nodes[node as usize].parameters
    }

    pub fn own_parameters(&self, node: NodeId) -> &[Size] {
        &self.parameters(node)[self.nodes[node as usize].own.clone()]
    }

    /// What is known of the argument for each parameter of `callee` that it does not inherit.
    fn arguments(&self, sizes: &mut Sizes, callee: NodeId, given: &[Size]) -> Vec<Option<Size>> {
        let Node { own, records, .. } = &self.nodes[callee as usize];
        let mut arguments = Vec::from_iter((0..own.len()).map(|at| given.get(at).copied()));
        for record in records {
            let built = arguments[record.parameter].and_then(|it| sizes.constructor(it));
            let fields = built.filter(|it| it.0 == record.ctor).map(|it| it.1).unwrap_or_default();
            arguments.extend((0..record.sizes.len()).map(|at| fields.get(at).copied()));
        }
        arguments
    }

    /// Adds a call on these `arguments`, by what `sizes` knows now. The `caller` is within all that the
    /// `callee` inherits from.
    pub fn add_call(
        &mut self,
        (work, sizes): (&mut Work, &mut Sizes),
        [caller, callee]: [NodeId; 2],
        arguments: &[Size],
        site: Option<RecursiveCall>,
    ) -> Attempt {
        let sums = Vec::from_iter(self.parameters(caller).iter().map(|&it| sizes.sum(it)));
        // The parameters that an unknown value is a part of. One with no such part may be below any.
        let mut holders = FxHashMap::<Option<Size>, SmallVec<[u32; 2]>>::default();
        let mut positions = FxHashMap::default();
        for (sum, from) in sums.iter().zip(0..) {
            work.spend(1 + sum.unknowns.len())?;
            let parts = sum.unknowns.iter().map(|&it| Some(it));
            positions.insert(self.parameters(caller)[from as usize], from);
            for part in parts.chain((sum.constant > 0).then_some(None)) {
                holders.entry(part).or_default().push(from);
            }
        }
        let inherited = self.nodes[callee as usize].own.start as u32;
        let mut arcs =
            Vec::from_iter((0..inherited).map(|to| Arc { to, from: to, is_strict: false }));
        for (argument, to) in self.arguments(sizes, callee, arguments).into_iter().zip(inherited..)
        {
            let Some(argument) = argument else { continue };
            let outermost = sizes.outermost(argument);
            for (size, is_part) in [(argument, false), (outermost.size, outermost.is_strict)] {
                // A parameter may be known in more detail than a sum holds.
                arcs.extend(positions.get(&size).map(|&from| Arc { to, from, is_strict: is_part }));
                let sum = sizes.sum(size);
                let holders = holders.get(&sum.unknowns.first().copied()).map_or(&[][..], |it| it);
                work.spend(1 + holders.len() + sum.unknowns.len())?;
                arcs.extend(holders.iter().chain([&to]).filter_map(|&from| {
                    let is_strict = sum.is_below(sums.get(from as usize)?)? || is_part;
                    Some(Arc { to, from, is_strict })
                }));
            }
        }
        self.calls.push(Call { caller, callee, arcs: strongest(arcs), site });
        Ok(())
    }
}

/// `arcs` in order, with one for each two ends.
pub(super) fn strongest(mut arcs: Vec<Arc>) -> Arcs {
    arcs.sort_unstable_by_key(|arc| (arc.to, arc.from, !arc.is_strict));
    arcs.dedup_by_key(|arc| (arc.to, arc.from));
    arcs.into()
}
