//! The budgets of two attempts that the rules make, which follow what those have cost in vain.

/// How long law 1 may compare two types before the cast goes on without it.
const COMPARISON_STEPS: u64 = 50_000;

/// And how many times as long, at the most.
const LONGEST_COMPARISON: u64 = 64;

/// A search for an absorption may look at one pair in vain for so many steps of the run.
const STEPS_PER_PAIR: u64 = 4;

#[derive(Default)]
pub(crate) struct Budgets {
    undecided: u64,
    /// Whether the last of those has earned the next comparison more steps.
    is_due: bool,
    pairs_in_vain: u64,
    /// Those of the last search that ran out. The next long one waits until it can have twice as many.
    too_few: u64,
}

impl Budgets {
    /// The steps for a comparison. Each time that the undecided ones have doubled, one gets as many
    /// as they all had. So a long index is compared to its end, and a loop costs at most threefold.
    pub(crate) fn for_comparison(&mut self) -> u64 {
        let factor = if self.is_due { self.undecided.min(LONGEST_COMPARISON) } else { 1 };
        COMPARISON_STEPS * factor
    }

    pub(crate) fn note_undecided(&mut self) {
        self.undecided += 1;
        self.is_due = self.undecided.is_power_of_two();
    }

    /// The pairs that a search may look at, after so many `steps`.
    pub(crate) fn for_absorption(&self, steps: u64) -> u64 {
        let earned = (steps / STEPS_PER_PAIR).saturating_sub(self.pairs_in_vain);
        if earned >= 2 * self.too_few { earned } else { 0 }
    }

    /// Notes a search that has found nothing among these `pairs`, or that `has_run_out`.
    pub(crate) fn note_in_vain(&mut self, pairs: u64, has_run_out: bool) {
        self.pairs_in_vain += pairs;
        if has_run_out {
            self.too_few = self.too_few.max(pairs);
        }
    }
}
