//! The limits on time and output, shared among the queries of one record.

use std::time::Duration;

use crate::limits::Limits;

/// Once a file's time is up its further queries share some overtime, so that a runaway does not cost
/// the quick queries after it their results. It is the timeout divided by this.
const OVERTIME_DIVISOR: u32 = 4;

/// Each of those queries gets the overtime that is left, divided by this.
const OVERTIME_PARTS: u32 = 10;

/// What is left of a file's limits.
pub(super) struct Allowance {
    next: Limits,
    timeout: Option<Duration>,
    overtime: Duration,
    /// The overtime that the present query has been given.
    lent: Duration,
}

impl Allowance {
    pub fn new(limits: &Limits) -> Self {
        let overtime = limits.timeout.unwrap_or_default() / OVERTIME_DIVISOR;
        Allowance { next: limits.clone(), timeout: limits.timeout, overtime, lent: Duration::ZERO }
    }

    /// The limits of the next query, when the file has `spent` this long.
    pub fn after(&mut self, spent: Duration) -> &Limits {
        if let Some(timeout) = self.timeout {
            let left = timeout.saturating_sub(spent);
            self.lent = (self.overtime / OVERTIME_PARTS).saturating_sub(left);
            self.next.timeout = Some(left + self.lent);
        }
        &self.next
    }

    /// Takes off what that query spent.
    pub fn charge(&mut self, time: Duration, printed_bytes: usize) {
        self.overtime -= self.lent.min(time);
        self.next.max_output = self.next.max_output.map(|left| left.saturating_sub(printed_bytes));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn twenty_seconds() -> Allowance {
        Allowance::new(&Limits { timeout: Some(Duration::from_secs(20)), ..Limits::NONE })
    }

    #[test]
    fn a_query_gets_some_time_however_late_a_runaway_stopped() {
        let (mut allowance, late) = (twenty_seconds(), Duration::from_secs(60));
        assert_eq!(allowance.after(Duration::ZERO).timeout, Some(Duration::from_secs(20)));
        allowance.charge(late, 0);
        assert_eq!(allowance.after(late).timeout, Some(Duration::from_millis(500)));
    }

    #[test]
    fn any_number_of_runaways_end_within_the_overtime() {
        let (mut allowance, mut spent) = (twenty_seconds(), Duration::ZERO);
        for _ in 0..10_000 {
            let time = allowance.after(spent).timeout.unwrap();
            allowance.charge(time, 0);
            spent += time;
        }
        assert!((24.9..=25.0).contains(&spent.as_secs_f64()), "{spent:?}");
    }
}
