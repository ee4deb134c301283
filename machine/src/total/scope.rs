//! What the variables of a term stand for, as its calls are read.

use super::sizes::Size;
use crate::term::Index;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Value {
    /// One that can make no recursive call.
    Plain(Size),
    /// The position of one that may, among the reader's functions.
    Function(usize),
}

impl Value {
    pub fn function(self) -> Option<usize> {
        if let Value::Function(function) = self { Some(function) } else { None }
    }
}

/// A list of values in [`Scopes`], innermost first.
#[derive(Clone, Copy)]
pub(super) struct Scope(u32);

impl Scope {
    pub const EMPTY: Scope = Scope(0);
}

struct Binding {
    value: Value,
    len: u32,
    outer: Scope,
    /// One further out, as in Myers' applicative random-access stack. A lookup takes logarithmic time.
    jump: Scope,
    /// The length of the list that starts at its innermost function.
    to_function: u32,
}

/// Lists that share their tails.
pub(super) struct Scopes(Vec<Binding>);

impl Default for Scopes {
    fn default() -> Self {
        let (value, empty) = (Value::Plain(Size::NONE), Scope::EMPTY);
        Scopes(vec![Binding { value, len: 0, outer: empty, jump: empty, to_function: 0 }])
    }
}

impl Scopes {
    fn binding(&self, scope: Scope) -> &Binding {
        &self.0[scope.0 as usize]
    }

    pub fn extend(&mut self, outer: Scope, value: Value) -> Scope {
        let last = self.binding(outer);
        let (near, len) = (self.binding(last.jump), last.len + 1);
        let is_even = last.len - near.len == near.len - self.binding(near.jump).len;
        let jump = if is_even { near.jump } else { outer };
        let to_function = if value.function().is_some() { len } else { last.to_function };
        self.0.push(Binding { value, len, outer, jump, to_function });
        Scope(self.0.len() as u32 - 1)
    }

    /// The value of a variable, if `scope` has it.
    pub fn get(&self, scope: Scope, Index(index): Index) -> Option<Value> {
        let mut binding = self.binding(scope);
        let len = binding.len.checked_sub(index).filter(|&len| len > 0)?;
        while binding.len > len {
            let far = self.binding(binding.jump);
            binding = if far.len >= len { far } else { self.binding(binding.outer) };
        }
        Some(binding.value)
    }

    /// Whether there is a function among so many of the `innermost` variables.
    pub fn has_function(&self, scope: Scope, innermost: u32) -> bool {
        let Binding { len, to_function, .. } = *self.binding(scope);
        to_function > len.saturating_sub(innermost)
    }
}
