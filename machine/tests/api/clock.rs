use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use geq_machine::{Budget, Clock, Gauge, Stop};

use crate::build::Lab;

/// A budget of an hour, on a clock that moves by a minute whenever it is read.
fn an_hour() -> Budget {
    let (mut budget, minutes) = (Budget::default(), AtomicU64::new(0));
    budget.timeout = Some(Duration::from_secs(3600));
    budget.clock =
        Clock::new(move || Duration::from_secs(60 * minutes.fetch_add(1, Ordering::Relaxed)));
    budget
}

#[test]
fn a_supplied_clock_stops_a_loop_at_the_same_step_every_time() {
    let [first, second] = [(); 2].map(|()| {
        let lab = Lab::running();
        let omega = lab.omega();
        lab.machine().begin(an_hour());
        assert_eq!(lab.machine().normalise(omega).err(), Some(Stop::Timeout));
        lab.machine().stats().steps
    });
    assert!(first > 0);
    assert_eq!(first, second);
}

#[test]
fn a_gauge_counts_from_when_it_was_made_even_if_the_clock_runs_backwards() {
    let seconds = Arc::new(AtomicU64::new(100));
    let (mut budget, shown) = (Budget::default(), Arc::clone(&seconds));
    budget.timeout = Some(Duration::from_secs(10));
    budget.clock = Clock::new(move || Duration::from_secs(shown.load(Ordering::Relaxed)));
    let gauge = Gauge::new(&budget, 0);
    for (time, verdict) in [(0, Ok(())), (110, Ok(())), (111, Err(Stop::Timeout))] {
        seconds.store(time, Ordering::Relaxed);
        assert_eq!(gauge.check(0), verdict, "at {time} s");
    }
}

/// A budget crosses threads and survives panics, whatever its clock.
const _: () = {
    const fn is_shareable<T: Send + Sync + UnwindSafe + RefUnwindSafe>() {}
    is_shareable::<Budget>();
};
