//! Moves what is built before a branch into its arms, so that only an arm that reads it builds it.

use rustc_hash::FxHashSet;

use super::ir::{Block, End, Op};
use crate::code::{Cheap, Slot};

/// Every arm gets a copy of each operation that is moved, so only this many are.
const MOST_MOVED: usize = 16;

/// What stays of a block, and the operations that each of its arms is to start with.
pub(super) fn sink(Block { mut ops, end }: Block) -> (Block, Vec<(Slot, Op)>) {
    if let End::Enter(slot) | End::Match { scrutinee: slot, .. } = end
        && let Some((_, Op::Delay(delay))) = ops.iter_mut().rfind(|(to, _)| *to == slot)
    {
        delay.is_needed = true;
    }
    let mut needed: FxHashSet<_> = match &end {
        End::Match { scrutinee, .. } => [*scrutinee].into_iter().collect(),
        End::Branch { test, .. } => test.reads().iter().copied().collect(),
        _ => return (Block { ops, end }, Vec::new()),
    };
    let (mut kept, mut moved) = (Vec::new(), Vec::new());
    for (to, op) in ops.into_iter().rev() {
        let is_movable = match &op {
            Op::Call(_) | Op::Effect(_) | Op::Compute(..) => false,
            // Its call evaluates nothing.
            Op::Delay(delay) if matches!(delay.cheap, Some(Cheap::Coerce { .. })) => true,
            Op::Delay(delay) => delay.is_movable && !delay.is_needed,
            _ => true,
        };
        if is_movable && !needed.contains(&to) && moved.len() < MOST_MOVED {
            moved.push((to, op));
        } else {
            needed.extend(op.reads());
            kept.push((to, op));
        }
    }
    kept.reverse();
    moved.reverse();
    (Block { ops: kept, end }, moved)
}
