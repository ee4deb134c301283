//! The innermost free variable of every term, in linear time.

use geq_machine::{Index, Term, TermId, Terms};

use crate::print::measure::bottom_up;

/// The variables that may be free in a term. It is exact for the nearest 64, and errs on the side
/// of too many beyond, which only ever puts a `let` further in than it could be.
#[derive(Clone, Copy)]
struct Free {
    /// Bit `i` is index `i`.
    near: u64,
    /// Any index from this one up may be free.
    far: u32,
}

impl Free {
    const NONE: Free = Free { near: 0, far: u32::MAX };
}

/// For each term up to `root`, by position: an index that no free variable of it is below. That of
/// a closed term means nothing.
pub(super) fn innermost_variables(terms: &Terms, root: TermId) -> Vec<u32> {
    let sets = bottom_up(terms, root, |term, sets: &[Free]| {
        let mut free = match term {
            Term::Var(Index(index)) if index < u64::BITS => Free { near: 1 << index, ..Free::NONE },
            Term::Var(Index(index)) => Free { near: 0, far: index },
            _ => Free::NONE,
        };
        terms.for_each_child(term, |part, binders| {
            if terms.scope(part) > binders {
                let Free { near, far } = sets[part.position()];
                free.near |= near.unbounded_shr(binders);
                free.far = free.far.min(far.saturating_sub(binders));
            }
        });
        free
    });
    let innermost =
        |Free { near, far }| if near == 0 { far } else { far.min(near.trailing_zeros()) };
    sets.into_iter().map(innermost).collect()
}
