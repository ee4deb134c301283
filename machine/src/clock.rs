//! The clock that work is limited and timed by: the system's, or one that the caller supplies.

use std::cell::RefCell;
use std::fmt;
use std::marker::PhantomData;
use std::panic::RefUnwindSafe;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// A source of time. The default is [`Clock::SYSTEM`].
///
/// Supply another where the system has none, as in a browser, or to make time repeatable:
///
/// ```
/// use std::sync::atomic::{AtomicU64, Ordering};
/// use std::time::Duration;
/// use geq_machine::Clock;
///
/// let readings = AtomicU64::new(0);
/// let clock = Clock::new(move || Duration::from_secs(readings.fetch_add(1, Ordering::Relaxed)));
/// let start = clock.now();
/// assert_eq!(clock.now().since(start), Duration::from_secs(1));
/// ```
#[derive(Clone, Default)]
pub struct Clock {
    supplied: Option<Arc<dyn Fn() -> Duration + Send + Sync + RefUnwindSafe>>,
}

impl Clock {
    /// The system's clock. Where a thread's processor time can be read, it tells a suspension from
    /// work. On `wasm32-unknown-unknown`, which has no clock, it stands still.
    pub const SYSTEM: Clock = Clock { supplied: None };

    /// A clock that asks `read` for the time since any fixed origin. Work reads it often, so it
    /// should be quick. If it runs backwards, no time has passed.
    pub fn new(read: impl Fn() -> Duration + Send + Sync + RefUnwindSafe + 'static) -> Clock {
        Clock { supplied: Some(Arc::new(read)) }
    }

    /// The present moment.
    pub fn now(&self) -> Moment {
        match &self.supplied {
            Some(read) => Moment::at(read()),
            None if cfg!(all(target_family = "wasm", target_os = "unknown")) => {
                Moment::at(Duration::ZERO)
            }
            None => ThreadClock::now(),
        }
    }
}

impl fmt::Debug for Clock {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if self.supplied.is_some() { "Clock(..)" } else { "Clock::SYSTEM" })
    }
}

/// A reading of a [`Clock`]. It can be compared only with others of the same clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment {
    /// The time for which the thread has not been suspended or asleep.
    running: Duration,
    wall: Duration,
    /// It means nothing on another thread.
    thread: PhantomData<*const ()>,
}

impl Moment {
    fn at(time: Duration) -> Moment {
        Moment { running: time, wall: time, thread: PhantomData }
    }

    /// The time from `earlier` to this moment, or none if that is later. It leaves out
    /// suspensions, and is what limits count.
    pub fn since(self, earlier: Moment) -> Duration {
        self.running.saturating_sub(earlier.running)
    }

    /// As [`since`](Self::since), with the suspensions.
    pub fn wall_time_since(self, earlier: Moment) -> Duration {
        self.wall.saturating_sub(earlier.wall)
    }

    /// The moment that comes `time` after this one, or else the last that there is.
    #[must_use]
    pub fn after(self, time: Duration) -> Moment {
        let [running, wall] = [self.running, self.wall].map(|it| it.saturating_add(time));
        Moment { running, wall, ..self }
    }
}

/// Between two readings that are this far apart, only processor time counts.
const SILENCE: Duration = Duration::from_millis(50);

/// Processor time takes a system call to read, so that is done only this often.
const SAMPLING: Duration = Duration::from_millis(5);

/// The system's clock, as one thread sees it.
///
/// No signal announces every kind of suspension, so it goes by its own readings. Metered work reads
/// it all the time. After a long silence the thread was either stopped or busy with something else,
/// and its processor time tells which.
struct ThreadClock {
    /// The last reading, and when it was taken.
    last: Moment,
    read_at: Instant,
    /// The last sample of processor time, and the running time that it was taken at.
    sample: Option<(Duration, Duration)>,
}

impl ThreadClock {
    fn now() -> Moment {
        thread_local! {
            static CLOCK: RefCell<ThreadClock> =
                RefCell::new(ThreadClock::new(Instant::now(), processor_time()));
        }
        CLOCK.with_borrow_mut(|clock| clock.read(Instant::now(), processor_time))
    }

    fn new(now: Instant, processor_time: Option<Duration>) -> ThreadClock {
        let sample = processor_time.map(|used| (used, Duration::ZERO));
        ThreadClock { last: Moment::at(Duration::ZERO), read_at: now, sample }
    }

    fn read(&mut self, now: Instant, processor_time: impl FnOnce() -> Option<Duration>) -> Moment {
        let gap = now.saturating_duration_since(self.read_at);
        let mut moment = self.last.after(gap);
        if let Some((used_then, then)) = self.sample
            && moment.running - then >= SAMPLING
            && let Some(used) = processor_time()
        {
            if gap >= SILENCE {
                let worked = then + used.saturating_sub(used_then);
                moment.running = worked.clamp(self.last.running, moment.running);
            }
            self.sample = Some((used, moment.running));
        }
        (self.last, self.read_at) = (moment, now);
        moment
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

    /// The running time, after spans of so much wall-clock time and processor time, in milliseconds.
    fn reading(spans: &[(u64, u64)], knows_processor_time: bool) -> u128 {
        let (mut now, mut used) = (Instant::now(), Duration::ZERO);
        let mut clock = ThreadClock::new(now, knows_processor_time.then_some(used));
        for &(wall, processor) in spans {
            now += Duration::from_millis(wall);
            used += Duration::from_millis(processor);
            clock.read(now, || knows_processor_time.then_some(used));
        }
        assert_eq!(clock.last.wall.as_millis(), spans.iter().map(|span| u128::from(span.0)).sum());
        clock.last.running.as_millis()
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
