//! Code without its annotations, in which each variable names its binder.

use std::ops::{Index, Range};

use crate::term::{CtorId, DefId, Primitive, TermId};

/// A variable, a parameter of a definition, a field of a family, or the proof of a `J`.
pub(super) type Place = u32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct NodeId(pub(super) u32);

#[derive(Clone)]
pub(super) enum Node {
    /// A closed term that stays as it is.
    Constant(TermId),
    Variable(Place),
    /// A function whose callers are not known.
    Lambda(Place, NodeId),
    Apply(NodeId, Box<[NodeId]>),
    /// It has at most one argument for each parameter.
    Call(Callee, Box<[NodeId]>),
    /// The value is a function of the `parameters`, if there are any.
    Let {
        variable: Place,
        parameters: Range<Place>,
        value: NodeId,
        body: NodeId,
    },
    Construct(CtorId, Box<[NodeId]>),
    Match(NodeId, Box<[Arm]>),
    /// `J`. Its place is live if it has to wait for the proof. An absurd one has no base.
    Transport {
        place: Place,
        proof: NodeId,
        base: Option<NodeId>,
    },
    /// A plain proof, with its witness if that can be seen.
    Refl(Option<NodeId>),
    Primitive(Primitive, [NodeId; 2]),
}

#[derive(Clone)]
pub(super) enum Callee {
    Definition(DefId),
    /// A function that a `let` binds to this variable, and its parameters.
    Local(Place, Range<Place>),
}

#[derive(Clone)]
pub(super) struct Arm {
    pub(super) ctor: CtorId,
    pub(super) recursor: Place,
    pub(super) fields: Range<Place>,
    pub(super) body: NodeId,
}

#[derive(Default)]
pub(super) struct Forest {
    nodes: Vec<Node>,
    places: u32,
}

impl Forest {
    pub(super) fn add(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub(super) fn new_places(&mut self, count: usize) -> Range<Place> {
        let first = self.places;
        self.places += count as u32;
        first..self.places
    }

    pub(super) fn new_place(&mut self) -> Place {
        self.new_places(1).start
    }

    pub(super) fn places(&self) -> u32 {
        self.places
    }

    /// About what it holds, with what is known of its nodes and places.
    pub(super) fn bytes(&self) -> usize {
        2 * size_of::<Node>() * (self.nodes.len() + self.places as usize)
    }
}

impl Index<NodeId> for Forest {
    type Output = Node;

    fn index(&self, NodeId(id): NodeId) -> &Node {
        &self.nodes[id as usize]
    }
}
