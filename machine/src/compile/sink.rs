//! Moves what is built before a match into its arms, so that only an arm that reads it builds it.

use rustc_hash::FxHashSet;

use super::block::{Block, Call, Callee, End, Step};
use crate::code::Slot;

/// Every arm gets a copy of each step that is moved, so only this many are.
const MOST_MOVED: usize = 16;

/// What stays of a block, and the steps that each of its arms is to start with.
pub(super) fn sink(Block { steps, end }: Block) -> (Block, Vec<(Slot, Step)>) {
    let End::Match { scrutinee, .. } = end else {
        return (Block { steps, end }, Vec::new());
    };
    let mut needed = FxHashSet::from_iter([scrutinee]);
    let (mut kept, mut moved) = (Vec::new(), Vec::new());
    for (to, step) in steps.into_iter().rev() {
        let may_move = !needed.contains(&to) && moved.len() < MOST_MOVED;
        match &step {
            Step::Constant(_) | Step::Alloc { .. } if may_move => {
                moved.push((to, step));
                continue;
            }
            Step::Constant(_) => {}
            Step::Alloc { fields, .. } | Step::Attempt { captured: fields, .. } => {
                needed.extend(fields);
            }
            Step::Call(Call { callee, arguments }) => {
                needed.extend(arguments);
                if let Callee::Unknown { function, .. } = callee {
                    needed.insert(*function);
                }
            }
        }
        kept.push((to, step));
    }
    kept.reverse();
    moved.reverse();
    (Block { steps: kept, end }, moved)
}
