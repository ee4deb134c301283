//! The functions that may make a recursive call, while they are being followed.

use super::RecursiveCall;
use super::graph::NodeId;
use super::scope::{Scope, Value};
use super::sizes::Size;
use crate::term::{DefId, Label, TermId};

#[derive(Clone)]
pub(super) enum Function {
    Closure {
        term: TermId,
        scope: Scope,
    },
    /// A node on too few arguments.
    Partial {
        node: NodeId,
        arguments: Vec<Size>,
        site: Option<RecursiveCall>,
    },
    /// The same for a recursive definition outside the group. Its first argument comes last.
    Library {
        def: DefId,
        arguments: Vec<Value>,
    },
}

impl Function {
    /// A `node` on no arguments.
    pub fn named(node: NodeId, site: Option<RecursiveCall>) -> Function {
        Function::Partial { node, arguments: Vec::new(), site }
    }
}

/// A stack of functions, each with whether it has been applied or has escaped.
#[derive(Default)]
pub(super) struct Functions(Vec<(Function, bool)>);

impl Functions {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn add(&mut self, function: Function) -> Value {
        self.0.push((function, false));
        Value::Function(self.0.len() - 1)
    }

    /// The same for one that need not be used.
    pub fn offer(&mut self, function: Function) -> Value {
        self.0.push((function, true));
        Value::Function(self.0.len() - 1)
    }

    /// The one at `position`, which counts as used from now on.
    pub fn take_up(&mut self, position: usize) -> Function {
        self.0[position].1 = true;
        self.0[position].0.clone()
    }

    /// `value`, as it is named at `label`.
    pub fn labelled(&mut self, value: Value, label: Label) -> Value {
        match value.function().map(|it| &mut self.0[it]) {
            Some((Function::Partial { node, arguments, site: Some(site) }, is_used)) => {
                *is_used = true;
                let (arguments, site) = (arguments.clone(), Some(RecursiveCall { label, ..*site }));
                let function = Function::Partial { node: *node, arguments, site };
                self.add(function)
            }
            _ => value,
        }
    }

    /// Drops those after the `first` few, up to the last that is unused. The later go first, since they
    /// may use the earlier.
    pub fn last_unused(&mut self, first: usize) -> Option<Value> {
        while self.0[first..].last()?.1 {
            self.0.pop();
        }
        Some(Value::Function(self.0.len() - 1))
    }
}

/// A library's recursive definition is read within itself this often, each time with other functions.
const MOST_SPECIALISATIONS: usize = 8;

/// The library's recursive definitions that are being read, each with the functions among its arguments.
#[derive(Default)]
pub(super) struct Specialisations(Vec<(DefId, Vec<[usize; 2]>, NodeId)>);

/// The position of each function among the `pending` arguments, of which the first comes last, and which it is.
fn functions_in(pending: &[Value]) -> Vec<[usize; 2]> {
    pending.iter().rev().enumerate().filter_map(|(at, it)| Some([at, it.function()?])).collect()
}

impl Specialisations {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The node of `def` at the same functions as these `pending` arguments have.
    pub fn find(&self, def: DefId, pending: &[Value]) -> Option<NodeId> {
        let functions = functions_in(pending);
        self.0.iter().find(|it| it.0 == def && it.1 == functions).map(|it| it.2)
    }

    pub fn has_enough(&self, def: DefId) -> bool {
        self.0.iter().filter(|it| it.0 == def).count() >= MOST_SPECIALISATIONS
    }

    pub fn push(&mut self, def: DefId, pending: &[Value], node: NodeId) {
        self.0.push((def, functions_in(pending), node));
    }

    pub fn pop(&mut self) {
        self.0.pop();
    }
}
