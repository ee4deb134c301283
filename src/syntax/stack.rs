//! The stack for a recursion over syntax.

use std::cell::Cell;
use std::thread::LocalKey;

/// WebAssembly keeps calls on its host's stack, which can be neither measured nor grown.
pub(super) const IS_FIXED: bool = cfg!(target_family = "wasm");

/// How many levels such a stack is trusted with.
const FIXED_LEVELS: usize = 256;

const SEGMENT_BYTES: usize = 8 << 20;

thread_local! {
    /// How many segments have been added to the thread's own stack.
    static SEGMENTS: Cell<usize> = const { Cell::new(0) };
    /// How many levels are under way on a fixed stack.
    static LEVELS: Cell<usize> = const { Cell::new(0) };
}

/// Counts one in a counter for as long as it lives.
struct Counted(&'static LocalKey<Cell<usize>>);

impl Counted {
    fn new(counter: &'static LocalKey<Cell<usize>>) -> Self {
        counter.set(counter.get() + 1);
        Counted(counter)
    }
}

impl Drop for Counted {
    fn drop(&mut self) {
        self.0.set(self.0.get() - 1);
    }
}

/// Runs one level of a recursion over syntax, on a new segment of stack if this one is running out.
#[inline]
pub fn with_stack<R>(level: impl FnOnce() -> R) -> R {
    const HEADROOM: usize = 256 << 10;
    let _level = IS_FIXED.then(|| Counted::new(&LEVELS));
    if stacker::remaining_stack().is_some_and(|bytes| bytes >= HEADROOM) {
        return level();
    }
    let _segment = Counted::new(&SEGMENTS);
    stacker::grow(SEGMENT_BYTES, level)
}

/// The memory of the segments that [`with_stack`] has added and filled.
pub fn stack_bytes() -> usize {
    SEGMENTS.get().saturating_sub(1) * SEGMENT_BYTES
}

/// Whether the stack cannot grow and has no room for more levels. One tree that is within the limit
/// on nesting fits, but trees that lead to one another may not.
#[inline]
pub fn is_stack_full() -> bool {
    IS_FIXED && LEVELS.get() > FIXED_LEVELS
}
