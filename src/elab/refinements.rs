//! What the patterns around a term have made of the variables in scope.
//!
//! A variable is never removed from the context. One that has been matched, solved or given a more
//! precise type gets an *image*, for which its name stands from then on.

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::context::Position;
use crate::value::Value;

/// What messages call a variable that has no name of its own.
#[derive(Clone)]
pub(super) enum Alias {
    /// The name of this variable, which stands for it.
    Of(Position),
    /// A name that is made from that of its field or parameter.
    Field { name: SmolStr, is_listed: bool },
}

/// How many refinements there were at some moment.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Stage(usize);

#[derive(Clone)]
enum Change {
    Image(Value),
    Alias(Value, Option<Alias>),
    Unused,
}

#[derive(Clone, Default)]
pub(super) struct Refinements {
    images: FxHashMap<Value, (Value, Stage)>,
    aliases: FxHashMap<Value, Alias>,
    /// The equalities that the patterns around could make no use of.
    unused: Vec<Value>,
    changes: Vec<Change>,
}

impl Refinements {
    #[inline]
    pub fn image(&self, variable: Value) -> Option<Value> {
        if self.changes.is_empty() { None } else { self.image_since(Stage(0), variable) }
    }

    /// The image of `variable`, if it got that at this `stage` or later.
    pub fn image_since(&self, stage: Stage, variable: Value) -> Option<Value> {
        self.images.get(&variable).filter(|(_, then)| *then >= stage).map(|&(image, _)| image)
    }

    /// When `variable` got its image.
    pub fn stage_of(&self, variable: Value) -> Stage {
        self.images.get(&variable).map_or(self.stage(), |&(_, stage)| stage)
    }

    /// The variables that have got an image since `stage`.
    pub fn superseded_since(&self, Stage(stage): Stage) -> impl Iterator<Item = Value> {
        self.changes[stage..].iter().filter_map(|change| match *change {
            Change::Image(variable) => Some(variable),
            Change::Alias(..) | Change::Unused => None,
        })
    }

    pub fn supersede(&mut self, variable: Value, image: Value) {
        self.images.insert(variable, (image, self.stage()));
        self.changes.push(Change::Image(variable));
    }

    pub fn alias(&self, variable: Value) -> Option<&Alias> {
        self.aliases.get(&variable)
    }

    pub fn set_alias(&mut self, variable: Value, alias: Alias) {
        let earlier = self.aliases.insert(variable, alias);
        self.changes.push(Change::Alias(variable, earlier));
    }

    pub fn unused(&self) -> &[Value] {
        &self.unused
    }

    pub fn leave_unused(&mut self, equality: Value) {
        self.unused.push(equality);
        self.changes.push(Change::Unused);
    }

    #[inline]
    pub fn stage(&self) -> Stage {
        Stage(self.changes.len())
    }

    #[inline]
    pub fn undo_since(&mut self, Stage(stage): Stage) {
        while self.changes.len() > stage {
            match self.changes.pop() {
                Some(Change::Image(variable)) => drop(self.images.remove(&variable)),
                Some(Change::Alias(variable, Some(earlier))) => {
                    drop(self.aliases.insert(variable, earlier))
                }
                Some(Change::Alias(variable, None)) => drop(self.aliases.remove(&variable)),
                Some(Change::Unused) => drop(self.unused.pop()),
                None => {}
            }
        }
    }
}
