//! The limits on how deep and how large a syntax tree may be.

use std::cell::{Cell, RefCell};

use geq_machine::Gauge;

use super::SyntaxErrorKind;
use super::input::{Input, Step};
use super::stack::{IS_FIXED, stack_bytes, with_stack};

/// How deeply terms may nest. Each bracket, binder's body, operator of a chain and projection
/// counts one, and a tree is at most a small multiple of this deep.
pub const MAX_NESTING: u32 = if IS_FIXED { 200 } else { 200_000 };

/// How long the text of one command may be. Its tree takes up to twenty times as much.
pub const MAX_COMMAND_BYTES: u32 = 16 << 20;

/// How many digits a numeral may have, not counting leading zeros.
pub const MAX_DIGITS: usize = 1_000_000;

/// The room that [`with_stack`] leaves is enough for this many levels.
const LEVELS_PER_PROBE: u32 = 4;

/// How deep the parser is in a command, and how far it may go.
///
/// Counting its recursion is not enough: a loop reads `a + b + c`, yet each `+` pushes all that is
/// to its left one level down.
pub(super) struct Bounds {
    /// No part of the command may start after this offset.
    last_start: u32,
    max_nesting: u32,
    /// The depth of the term being read.
    depth: Cell<u32>,
    /// The depth of the deepest part of it so far.
    deepest: Cell<u32>,
    /// It counts the tree, the stack and the other bytes.
    gauge: RefCell<Gauge>,
    other_bytes: usize,
}

impl Bounds {
    /// The bounds of the command that begins at the offset `start`.
    pub fn new(start: u32, max_nesting: u32, gauge: Gauge, other_bytes: usize) -> Self {
        let last_start = start + MAX_COMMAND_BYTES;
        Bounds {
            last_start,
            max_nesting,
            depth: Cell::new(0),
            deepest: Cell::new(0),
            gauge: gauge.into(),
            other_bytes,
        }
    }

    pub fn into_gauge(self) -> Gauge {
        self.gauge.into_inner()
    }
}

impl<'a, 's> Input<'a, 's> {
    /// Whether a part of the command may start here.
    pub(super) fn is_in_bounds(self) -> bool {
        self.token.span.start <= self.source.bounds.last_start
    }

    /// Fails unless a part may start here, when `loose_bytes` of the tree are not in the arena yet.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn goes_on(self, loose_bytes: usize) -> Step<'a, 's, ()> {
        let Bounds { gauge, other_bytes, .. } = &self.source.bounds;
        let bytes = || self.source.tree_bytes() + loose_bytes + stack_bytes() + other_bytes;
        match gauge.borrow_mut().spend(1, bytes) {
            Err(stop) => self.fail(SyntaxErrorKind::Stopped(stop)),
            Ok(()) if self.is_in_bounds() => Ok((self, ())),
            Ok(()) => self.fail(SyntaxErrorKind::TooLong),
        }
    }

    /// Reads a term that is one level below the current one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn nested<T>(self, term: impl FnOnce() -> Step<'a, 's, T>) -> Step<'a, 's, T> {
        let Bounds { max_nesting, depth, .. } = &self.source.bounds;
        if depth.get() > *max_nesting {
            return self.fail(SyntaxErrorKind::TooDeep { limit: *max_nesting });
        }
        self.goes_on(0)?;
        let outer = depth.get();
        let result = self.chain(|| {
            depth.set(outer + 1);
            if IS_FIXED || outer % LEVELS_PER_PROBE == LEVELS_PER_PROBE - 1 {
                with_stack(term)
            } else {
                term()
            }
        });
        depth.set(outer);
        result
    }

    /// Reads a term that may grow to the left, by [`extend_chain`](Self::extend_chain).
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn chain<T>(self, term: impl FnOnce() -> T) -> T {
        let Bounds { depth, deepest, .. } = &self.source.bounds;
        let siblings = deepest.replace(depth.get());
        let result = term();
        deepest.set(deepest.get().max(siblings));
        result
    }

    /// Takes this token, an operator, which pushes all that has been read of the chain down.
    pub(super) fn extend_chain(self) -> Step<'a, 's, ()> {
        let Bounds { max_nesting, deepest, .. } = &self.source.bounds;
        deepest.set(deepest.get() + 1);
        match deepest.get() > *max_nesting {
            true => self.fail(SyntaxErrorKind::TooDeep { limit: *max_nesting }),
            false => Ok((self.advance(), ())),
        }
    }
}
