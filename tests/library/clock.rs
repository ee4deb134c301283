//! A clock that the caller supplies.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use geq::{Checker, Clock, Engine, Limits, Status};

use crate::{LOOP, checker_with};

/// So long that no test could wait for it by the system's clock.
const TIMEOUT: Duration = Duration::from_secs(3600);

/// A checker whose clock moves by `tick` whenever it is read, and that clock's count of readings.
fn ticking(engine: Engine, tick: Duration) -> (Checker, Arc<AtomicU64>) {
    let readings = Arc::new(AtomicU64::new(0));
    let counter = Arc::clone(&readings);
    let checker = checker_with(|options| {
        (options.engine, options.limits) = (engine, Limits::NONE);
        options.limits.timeout = Some(TIMEOUT);
        options.limits.clock =
            Clock::new(move || tick * counter.fetch_add(1, Ordering::Relaxed) as u32);
    });
    (checker, readings)
}

#[test]
fn a_timeout_fires_at_the_same_step_every_time() {
    let tick = TIMEOUT / 20;
    for engine in [Engine::Machine, Engine::Reference] {
        let [first, second] = [(); 2].map(|()| {
            let (mut checker, _) = ticking(engine, tick);
            let source = "def up (n : Nat) : Nat := up (suc n) #eval up 0";
            checker.check_source("loop.geq", source).run().next().unwrap()
        });
        assert_eq!(first.diagnostics[0].message, "this query ran out of time after 3600 s");
        assert!(first.cost.steps > 0 && first.cost.time > TIMEOUT, "{:?}", first.cost);
        assert_eq!(first.cost, second.cost);
    }
}

#[test]
fn checking_runs_out_of_time_too() {
    let source = format!("{LOOP} def _ : flip true == true := refl");
    let (mut checker, _) = ticking(Engine::Machine, TIMEOUT / 100);
    let file = checker.check_source("loop.geq", &source);
    assert_eq!(file.status(), Status::Limit);
    assert!(file.diagnostics()[0].message.contains("ran out of time"), "{}", file.diagnostics()[0]);
}

#[test]
fn a_record_takes_from_the_first_reading_to_the_last() {
    let (mut checker, readings) = ticking(Engine::Machine, Duration::from_secs(1));
    let record = checker.check_source("a.geq", "#eval 1 #eval 2").into_record();
    assert_eq!(record.status, Status::Ok);
    assert_eq!(record.micros, (readings.load(Ordering::Relaxed) - 1) * 1_000_000);
}

#[test]
fn nothing_takes_time_on_a_clock_that_stands_still() {
    for engine in [Engine::Machine, Engine::Reference] {
        let (mut checker, _) = ticking(engine, Duration::ZERO);
        let mut file = checker.check_source("a.geq", "#eval 12 * 12");
        assert_eq!(file.run().next().unwrap().cost.time, Duration::ZERO);
        assert_eq!(file.into_record().micros, 0);
    }
}
