//! Moves what is built before a match into its arms, so that only an arm that reads it builds it.

use rustc_hash::FxHashSet;

use super::ir::{Block, Call, Callee, End, Op};
use crate::code::Slot;

/// Every arm gets a copy of each operation that is moved, so only this many are.
const MOST_MOVED: usize = 16;

/// What stays of a block, and the operations that each of its arms is to start with.
pub(super) fn sink(Block { ops, end }: Block) -> (Block, Vec<(Slot, Op)>) {
    let End::Match { scrutinee, .. } = end else {
        return (Block { ops, end }, Vec::new());
    };
    let mut needed = FxHashSet::from_iter([scrutinee]);
    let (mut kept, mut moved) = (Vec::new(), Vec::new());
    for (to, op) in ops.into_iter().rev() {
        let may_move = !needed.contains(&to) && moved.len() < MOST_MOVED;
        match &op {
            Op::Constant(_) | Op::Alloc { .. } if may_move => {
                moved.push((to, op));
                continue;
            }
            Op::Constant(_) => {}
            Op::Alloc { fields, .. } | Op::Eager { captured: fields, .. } => {
                needed.extend(fields);
            }
            Op::Call(Call { callee, arguments }) => {
                needed.extend(arguments);
                if let Callee::Unknown { function, .. } = callee {
                    needed.insert(*function);
                }
            }
        }
        kept.push((to, op));
    }
    kept.reverse();
    moved.reverse();
    (Block { ops: kept, end }, moved)
}
