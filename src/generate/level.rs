//! Universe levels, which inside a template may count from its level variable.

use std::fmt;

/// A universe level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    /// A number.
    Fixed(u32),
    /// The template's variable, plus a number.
    Relative(u32),
}

impl Level {
    pub const ZERO: Level = Level::Fixed(0);
    pub const VARIABLE: Level = Level::Relative(0);

    pub fn above(self) -> Level {
        self.plus(1)
    }

    pub fn below(self) -> Option<Level> {
        match self {
            Level::Fixed(level) => level.checked_sub(1).map(Level::Fixed),
            Level::Relative(offset) => offset.checked_sub(1).map(Level::Relative),
        }
    }

    /// The higher of two levels, unless that depends on the variable.
    pub fn join(self, other: Level) -> Option<Level> {
        match (self.min(other), self.max(other)) {
            (Level::Fixed(level), Level::Relative(offset)) if level > offset => None,
            (_, higher) => Some(higher),
        }
    }

    /// This level in the instance of its template at `instance`.
    pub fn at(self, instance: Level) -> Level {
        match self {
            Level::Fixed(_) => self,
            Level::Relative(offset) => instance.plus(offset),
        }
    }

    fn plus(self, more: u32) -> Level {
        match self {
            Level::Fixed(level) => Level::Fixed(level + more),
            Level::Relative(offset) => Level::Relative(offset + more),
        }
    }
}

/// As a suffix of a name: nothing, `@2` or `@(i+1)`.
impl fmt::Display for Level {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Level::Fixed(0) => Ok(()),
            Level::Fixed(level) => write!(formatter, "@{level}"),
            Level::Relative(0) => formatter.write_str("@i"),
            Level::Relative(offset) => write!(formatter, "@(i+{offset})"),
        }
    }
}
