//! The clock that limits are measured on. It stands still while the process is suspended.
//!
//! No signal announces every kind of suspension, so the clock goes by its own readings. Metered work
//! reads it all the time. After a long silence the thread was either stopped or busy with something
//! else, and its processor time tells which.

use std::cell::RefCell;
use std::marker::PhantomData;
use std::time::{Duration, Instant};

/// Between two readings that are this far apart, only processor time counts.
const SILENCE: Duration = Duration::from_millis(50);

/// Processor time takes a system call to read, so that is done only this often.
const SAMPLING: Duration = Duration::from_millis(5);

/// A reading of the calling thread's clock, which follows the wall clock except while the thread is
/// suspended or asleep. On a system that does not tell a thread's processor time it always does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment {
    running: Duration,
    /// It means nothing on another thread.
    thread: PhantomData<*const ()>,
}

impl Moment {
    /// The present moment.
    pub fn now() -> Moment {
        thread_local!(static CLOCK: RefCell<Clock> = RefCell::new(Clock::new(Instant::now(), processor_time())));
        let running = CLOCK.with_borrow_mut(|clock| clock.read(Instant::now(), processor_time));
        Moment { running, thread: PhantomData }
    }

    /// The time since this moment, or none if it is still to come.
    pub fn elapsed(self) -> Duration {
        Moment::now().since(self)
    }

    /// The time from `earlier` to this moment, or none if that is later.
    pub fn since(self, earlier: Moment) -> Duration {
        self.running.saturating_sub(earlier.running)
    }

    /// The moment that comes `time` after this one, or else the last that there is.
    #[must_use]
    pub fn after(self, time: Duration) -> Moment {
        Moment { running: self.running.saturating_add(time), ..self }
    }
}

struct Clock {
    /// The last reading, and when it was taken.
    running: Duration,
    read_at: Instant,
    /// The last sample of processor time, and the reading that it was taken at.
    sample: Option<(Duration, Duration)>,
}

impl Clock {
    fn new(now: Instant, processor_time: Option<Duration>) -> Clock {
        let sample = processor_time.map(|used| (used, Duration::ZERO));
        Clock { running: Duration::ZERO, read_at: now, sample }
    }

    fn read(
        &mut self,
        now: Instant,
        processor_time: impl FnOnce() -> Option<Duration>,
    ) -> Duration {
        let (last, gap) = (self.running, now.saturating_duration_since(self.read_at));
        (self.running, self.read_at) = (last + gap, now);
        if let Some((used_then, then)) = self.sample
            && self.running - then >= SAMPLING
            && let Some(used) = processor_time()
        {
            if gap >= SILENCE {
                self.running = (then + used.saturating_sub(used_then)).clamp(last, self.running);
            }
            self.sample = Some((used, self.running));
        }
        self.running
    }
}

#[cfg(any(target_os = "linux", target_os = "freebsd", target_vendor = "apple"))]
fn processor_time() -> Option<Duration> {
    let mut time = std::mem::MaybeUninit::uninit();
    // SAFETY: the call is given room for a time, and has filled it if it returns 0.
    let time = unsafe {
        (libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, time.as_mut_ptr()) == 0)
            .then(|| time.assume_init())?
    };
    Some(Duration::new(time.tv_sec.try_into().ok()?, time.tv_nsec.try_into().ok()?))
}

#[cfg(not(any(target_os = "linux", target_os = "freebsd", target_vendor = "apple")))]
fn processor_time() -> Option<Duration> {
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The last reading, after spans of so much wall-clock time and processor time, in milliseconds.
    fn reading(spans: &[(u64, u64)], knows_processor_time: bool) -> u128 {
        let (mut now, mut used) = (Instant::now(), Duration::ZERO);
        let mut clock = Clock::new(now, knows_processor_time.then_some(used));
        for &(wall, processor) in spans {
            now += Duration::from_millis(wall);
            used += Duration::from_millis(processor);
            clock.read(now, || knows_processor_time.then_some(used));
        }
        clock.running.as_millis()
    }

    #[test]
    fn a_suspension_does_not_count() {
        assert_eq!(reading(&[(2, 2), (60_000, 1), (2, 2)], true), 5);
        assert_eq!(reading(&[(30_000, 20); 100], true), 2000);
    }

    #[test]
    fn a_long_stretch_of_work_counts() {
        assert_eq!(reading(&[(2, 2), (3000, 3000)], true), 3002);
    }

    #[test]
    fn waiting_for_a_busy_processor_counts() {
        assert_eq!(reading(&[(20, 2); 100], true), 2000);
    }

    #[test]
    fn without_processor_time_it_is_the_wall_clock() {
        assert_eq!(reading(&[(2, 2), (60_000, 1)], false), 60_002);
    }
}
