//! When a sum looks ahead: evaluates both of its operands in full, as a speculation.
//!
//! By need, each `suc` of the first operand of `((a + b) + c) + …` passes through all the sums around
//! it, which takes quadratic time. So each such pass earns credit, and looking ahead spends it. That
//! at most doubles the work of a program whose sums are not needed.

/// The steps that one pass earns.
const CREDIT_PER_PASS: u64 = 16;
const LEAST_CREDIT: u64 = 1 << 12;

#[derive(Default)]
pub(crate) struct Lookahead {
    credit: u64,
    /// That of the last attempt, if it was abandoned. The next waits for twice as much.
    failed_budget: u64,
    /// The step at which the attempt that is under way began.
    started: u64,
}

impl Lookahead {
    /// Counts a pass, and gives the steps for an attempt from this `step` on if there is credit for one.
    pub(crate) fn note_pass(&mut self, step: u64) -> Option<u64> {
        (self.credit, self.started) = (self.credit + CREDIT_PER_PASS, step);
        (self.credit >= LEAST_CREDIT.max(2 * self.failed_budget)).then(|| {
            self.failed_budget = std::mem::take(&mut self.credit);
            self.failed_budget
        })
    }

    /// Notes that the attempt has ended by this `step`, and was not abandoned.
    pub(crate) fn note_success(&mut self, step: u64) {
        self.credit = std::mem::take(&mut self.failed_budget).saturating_sub(step - self.started);
    }
}
