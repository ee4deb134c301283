//! The tests that patterns make, and those that a clause has still to pass.

use geq_machine::DataId;
use smallvec::SmallVec;

use crate::syntax::Span;

/// A test in [`Tests`].
pub(super) type TestId = usize;
/// A scrutinee, or a part of one that a test has brought to light.
pub(super) type Slot = usize;

/// What a pattern asks of a value.
#[derive(Clone, Copy)]
pub(super) enum Demand {
    /// The constructor at this position.
    Constructor(DataId, usize),
    Numeral(u64),
    Refl,
}

impl Demand {
    /// The data type that it is for, unless it is for an equality.
    pub fn data(self) -> Option<DataId> {
        match self {
            Demand::Constructor(data, _) => Some(data),
            Demand::Numeral(_) => Some(DataId::NAT),
            Demand::Refl => None,
        }
    }
}

/// A pattern that is no variable.
pub(super) struct Test {
    pub demand: Demand,
    pub span: Span,
    /// The tests of its fields, each after the position of its field.
    pub inner: SmallVec<[(usize, TestId); 2]>,
}

/// Those of all the patterns of a match.
pub(super) type Tests = Vec<Test>;

/// A test that is still to be made. Of a numeral, the `demand` is what is left of it.
#[derive(Clone, Copy)]
pub(super) struct Pending {
    pub slot: Slot,
    pub test: TestId,
    pub demand: Demand,
}

/// A clause that may still fit.
#[derive(Clone)]
pub(super) struct Row {
    pub clause: usize,
    /// The leftmost is last.
    pub pending: Vec<Pending>,
}

impl Row {
    /// Where its test of `slot` is, if it has one.
    pub fn test_of(&self, slot: Slot) -> Option<usize> {
        self.pending.iter().rposition(|it| it.slot == slot)
    }

    /// Replaces the test `at` this position by those of its fields, whose slots start at `first`.
    pub fn pass(&mut self, at: usize, tests: &Tests, first: Slot) {
        let Pending { test, demand, .. } = self.pending[at];
        let rest = match demand {
            Demand::Numeral(number @ 1..) => {
                Some(Pending { slot: first, test, demand: Demand::Numeral(number - 1) })
            }
            _ => None,
        };
        let inner = tests[test].inner.iter().rev();
        let inner = inner.map(|&(field, test)| Pending {
            slot: first + field,
            test,
            demand: tests[test].demand,
        });
        self.pending.splice(at..=at, inner.chain(rest));
    }
}

/// The rows of `own` and copies of those of `others`, in the order of their clauses, as far as the
/// first that is sure to fit.
pub(super) fn merged(own: Vec<Row>, others: &[Row]) -> Vec<Row> {
    let (mut own, mut others, mut rows) =
        (own.into_iter().peekable(), others.iter().peekable(), Vec::<Row>::new());
    while rows.last().is_none_or(|last| !last.pending.is_empty()) {
        let next = own.next_if(|row| others.peek().is_none_or(|other| row.clause < other.clause));
        let Some(row) = next.or_else(|| others.next().cloned()) else { break };
        rows.push(row);
    }
    rows
}
