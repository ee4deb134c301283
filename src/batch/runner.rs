//! A checker on every core, within the memory of the machine.

use std::num::NonZeroUsize;
use std::sync::{Mutex, PoisonError};
use std::thread;

use super::Entry;
use super::pool::{Order, Pool};
use crate::failure::Error;
use crate::limits::memory;
use crate::load::Input;
use crate::report::Diagnostic;
use crate::run::{Checker, Options};

/// A thread's stack and allocator reserve about a seventh of this, whether it uses them or not.
const ADDRESS_SPACE_PER_THREAD: usize = 512 << 20;

/// How to work on many files.
#[derive(Clone, Debug)]
pub(crate) struct Runner {
    pub options: Options,
    jobs: NonZeroUsize,
    /// The bytes that the jobs have between them.
    memory_pool: usize,
}

impl Runner {
    /// A runner with this many `jobs`, or else one per core, as far as there is room for them.
    pub fn new(options: Options, jobs: Option<NonZeroUsize>) -> Self {
        let jobs = jobs.or_else(|| thread::available_parallelism().ok());
        let jobs = jobs.unwrap_or(NonZeroUsize::MIN).min(most_threads());
        Runner { options, jobs, memory_pool: memory::affordable() }
    }

    /// Does `work` on each entry, and delivers its result, or the reason why it has none.
    ///
    /// Where the pool is too small for every job to reach the memory limit at once, a file first gets
    /// one job's share of half of it. If that is not enough it is done again with the whole limit, and
    /// only one file at a time has that. So the number of jobs changes no result.
    pub fn run<Output: Send>(
        &self,
        entries: &[Entry],
        order: Order,
        work: impl Fn(&mut Checker, &Entry, Input<'_>) -> Output + Sync,
        mut deliver: impl FnMut(&Entry, Result<Output, Diagnostic>) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        let mut options = self.options.clone();
        let stop = options.limits.interrupt.get_or_insert_default().clone();
        let whole = options.limits.memory;
        let jobs = self.jobs.get().min(entries.len());
        let share = whole.map(|whole| match jobs > 1 && whole > self.memory_pool / jobs {
            true => self.memory_pool / 2 / jobs,
            false => whole,
        });
        let turn = Mutex::new(());
        let rationed = |checker: &mut Checker, entry: &Entry| {
            let input = entry.input()?;
            (checker.options.limits.memory, checker.lacked_memory) = (share, false);
            let output = work(checker, entry, input);
            if !checker.lacked_memory || share == whole {
                return Ok(output);
            }
            let _turn = turn.lock().unwrap_or_else(PoisonError::into_inner);
            checker.options.limits.memory = whole;
            Ok(work(checker, entry, input))
        };
        Pool { jobs: self.jobs, order, stop: &stop }.run(
            entries,
            || Checker::new(options.clone()),
            rationed,
            |entry, output| match output {
                Ok(output) => deliver(entry, output.map_err(|obstacle: Box<_>| *obstacle)),
                Err(panic) => deliver(entry, Err(panic.in_file(&entry.name()))),
            },
        )
    }
}

/// How many threads there is room for.
fn most_threads() -> NonZeroUsize {
    let more = memory::address_space().map_or(usize::MAX, |bytes| bytes / ADDRESS_SPACE_PER_THREAD);
    NonZeroUsize::MIN.saturating_add(more)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::Status;

    fn statuses(
        memory_pool: usize,
        work: impl Fn(&mut Checker, &Entry, Input<'_>) -> Status + Sync,
    ) -> Vec<Status> {
        let entries = ["a.geq", "b.geq", "c.geq"].map(|name| Entry::named(name.as_ref()));
        let jobs = NonZeroUsize::new(2).unwrap();
        let mut statuses = Vec::new();
        let deliver = |_: &Entry, output: Result<Status, Diagnostic>| {
            statuses.push(output.unwrap_or_else(|failure| failure.status));
            Ok(())
        };
        let runner = Runner { options: Options::default(), jobs, memory_pool };
        runner.run(&entries, Order::Given, work, deliver).unwrap();
        statuses
    }

    #[test]
    fn a_panic_is_that_files_status() {
        let work = |checker: &mut Checker, entry: &Entry, _: Input<'_>| {
            assert_ne!(entry.name(), "b.geq");
            checker.check_source("any.geq", "#eval 1").into_record().status
        };
        assert_eq!(statuses(usize::MAX, work), [Status::Ok, Status::Crashed, Status::Ok]);
    }

    #[test]
    fn a_file_that_outgrows_its_share_gets_the_whole_limit() {
        const LARGE: &str = "def upTo (n : Nat) : List Nat :=
              match n with | zero => [] | suc k => cons k (upTo k) end
            #size upTo 200000";
        let attempts = Mutex::new(Vec::new());
        let work = |checker: &mut Checker, _: &Entry, _: Input<'_>| {
            let status = checker.check_source("large.geq", LARGE).into_record().status;
            attempts.lock().unwrap().push(status);
            status
        };
        assert_eq!(statuses(2 << 20, work), [Status::Ok; 3]);
        assert_eq!(
            attempts.into_inner().unwrap().iter().filter(|s| **s == Status::Limit).count(),
            3
        );
    }
}
