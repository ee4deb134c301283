//! Moves what is built before a match into its arms, so that only an arm that reads it builds it.

use rustc_hash::FxHashSet;

use super::block::{Block, Call, Callee, End, Step};

/// Every arm gets a copy of each step that is moved, so only this many are.
const MOST_MOVED: usize = 16;

pub(super) fn sink(Block { steps, mut end }: Block) -> Block {
    let End::Match { scrutinee, arms, otherwise, .. } = &mut end else {
        return Block { steps, end };
    };
    let mut needed = FxHashSet::from_iter([*scrutinee]);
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
    for block in arms.iter_mut().map(|arm| &mut arm.body).chain([&mut **otherwise]) {
        block.steps.splice(..0, moved.iter().rev().cloned());
    }
    Block { steps: kept, end }
}
