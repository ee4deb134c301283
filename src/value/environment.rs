//! Environments: lists of values that share their tails, with lookup in logarithmic time.

use geq_machine::Index;
use rustc_hash::FxHashMap;

use super::Value;
use super::memo::table_bytes;

/// A list of values in [`Environments`], innermost first. Equal lists have one handle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Env(u32);

impl Env {
    pub const EMPTY: Env = Env(0);
}

#[derive(Clone, Copy)]
struct Frame {
    value: Value,
    len: u32,
    parent: Env,
    /// An ancestor whose distance is a digit of a skew-binary number.
    jump: Env,
}

pub(super) struct Environments {
    frames: Vec<Frame>,
    extensions: FxHashMap<(Env, Value), Env>,
}

impl Default for Environments {
    fn default() -> Self {
        let root = Frame { value: Value::NONE, len: 0, parent: Env::EMPTY, jump: Env::EMPTY };
        Environments { frames: vec![root], extensions: FxHashMap::default() }
    }
}

impl Environments {
    pub fn push(&mut self, parent: Env, value: Value) -> Env {
        let Environments { frames, extensions } = self;
        *extensions.entry((parent, value)).or_insert_with(|| {
            let near = frames[parent.0 as usize];
            let far = frames[near.jump.0 as usize];
            let is_even = near.len - far.len == far.len - frames[far.jump.0 as usize].len;
            let jump = if is_even { far.jump } else { parent };
            frames.push(Frame { value, len: near.len + 1, parent, jump });
            Env(frames.len() as u32 - 1)
        })
    }

    pub fn len(&self, env: Env) -> u32 {
        self.frames[env.0 as usize].len
    }

    pub fn get(&self, env: Env, Index(index): Index) -> Option<Value> {
        self.at_level(env, self.len(env).checked_sub(index + 1)?)
    }

    /// The others, and the innermost.
    pub fn split(&self, env: Env) -> Option<(Env, Value)> {
        let Frame { parent, value, .. } = self.frames[env.0 as usize];
        (env != Env::EMPTY).then_some((parent, value))
    }

    /// The value that has `level` others outside it.
    pub fn at_level(&self, env: Env, level: u32) -> Option<Value> {
        let frame = &self.frames[self.first(env, level + 1).0 as usize];
        (frame.len == level + 1).then_some(frame.value)
    }

    /// The outermost `len` of `env`, or all of it if it has fewer.
    #[inline]
    pub fn first(&self, mut env: Env, len: u32) -> Env {
        while self.len(env) > len {
            let Frame { parent, jump, .. } = self.frames[env.0 as usize];
            env = if self.len(jump) >= len { jump } else { parent };
        }
        env
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.frames[..]) + table_bytes(&self.extensions)
    }
}

#[cfg(test)]
mod tests {
    use geq_machine::{Index, Level};

    use super::Env;
    use crate::value::Values;

    #[test]
    fn every_variable_is_found_at_every_length() {
        let (mut values, mut env) = (Values::default(), Env::EMPTY);
        let all: Vec<_> = (0..200).map(|level| values.universe(Level(level))).collect();
        for (len, &value) in (1..).zip(&all) {
            env = values.extend(env, value);
            let found: Vec<_> = (0..=len).rev().map(|it| values.envs.get(env, Index(it))).collect();
            let wanted = all[..len as usize].iter().copied().map(Some);
            assert_eq!(found, Vec::from_iter(std::iter::once(None).chain(wanted)));
        }
        let start = values.env_of(&all[..77]);
        assert_eq!(values.envs.first(env, 77), start);
    }
}
