//! The size-change principle of Lee, Jones and Ben-Amram: recursion ends if each way round, were it
//! taken for ever, would make some argument smaller for ever.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::erase::solver::{Attempt, require};
use crate::gauge::Gauge;
use crate::term::DefId;

/// The ways round can be exponentially many, so it gives up after composing this many arguments.
const MOST_WORK: usize = 1 << 18;

/// An argument that is at most this parameter of the caller.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Size {
    pub(super) parameter: usize,
    pub(super) is_smaller: bool,
}

/// A call, or a chain of them.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Call {
    pub(super) caller: DefId,
    pub(super) callee: DefId,
    /// One for each parameter of the callee.
    pub(super) arguments: Box<[Option<Size>]>,
}

impl Call {
    fn then(&self, next: &Call) -> Call {
        let through = |later: &Option<Size>| {
            let (later, earlier) = ((*later)?, self.arguments[(*later)?.parameter]?);
            Some(Size { is_smaller: earlier.is_smaller || later.is_smaller, ..earlier })
        };
        let arguments = next.arguments.iter().map(through).collect();
        Call { caller: self.caller, callee: next.callee, arguments }
    }

    fn may_repeat_for_ever(&self) -> bool {
        let shrinks = |(parameter, &size)| size == Some(Size { parameter, is_smaller: true });
        self.caller == self.callee
            && self.then(self) == *self
            && !self.arguments.iter().enumerate().any(shrinks)
    }
}

/// Requires every chain of `calls` to end.
pub(super) fn check(calls: FxHashSet<Call>, gauge: &mut Gauge) -> Attempt {
    let mut made_by = FxHashMap::<DefId, Vec<Call>>::default();
    calls.iter().for_each(|call| made_by.entry(call.caller).or_default().push(call.clone()));
    let (mut pending, mut chains, mut work) = (Vec::from_iter(calls.clone()), calls, 0);
    while let Some(chain) = pending.pop() {
        require(!chain.may_repeat_for_ever())?;
        for next in made_by.get(&chain.callee).into_iter().flatten() {
            work += 1 + next.arguments.len();
            require(work < MOST_WORK)?;
            gauge.spend(1, || work * size_of::<Size>())?;
            let longer = chain.then(next);
            pending.extend(chains.insert(longer.clone()).then_some(longer));
        }
    }
    Ok(())
}
