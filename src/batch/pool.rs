//! Work on many items at once, where one item's panic does not reach the others.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::{panic, thread};

use crate::failure::{Error, Panic};

/// As much as a main thread has, so that a file behaves the same on either.
const STACK_SIZE: usize = 8 << 20;

/// When results are handed over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    /// Each as soon as it is ready, so that none is ever held in memory.
    Finished,
    /// In the order of the items. Those behind a slow one wait, so they should be small.
    Given,
}

/// Some threads, and the flag that stops them.
pub(super) struct Pool<'a> {
    pub jobs: NonZeroUsize,
    pub order: Order,
    /// Once this is set nothing more is delivered. A failed delivery sets it.
    pub stop: &'a AtomicBool,
}

impl Pool<'_> {
    /// Does `work` on each item and delivers the results, one at a time.
    ///
    /// Each thread has a state of its own, which is made by `start`, and made again after a panic.
    pub fn run<Item: Sync, State, Output: Send>(
        &self,
        items: &[Item],
        start: impl Fn() -> State + Sync,
        work: impl Fn(&mut State, &Item) -> Output + Sync,
        mut deliver: impl FnMut(&Item, Result<Output, Panic>) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        let (mut waiting, mut delivered) = (BTreeMap::new(), 0);
        let accept = Mutex::new(|index: usize, output| {
            if self.order == Order::Finished {
                return deliver(&items[index], output);
            }
            waiting.insert(index, output);
            while let Some(output) = waiting.remove(&delivered) {
                deliver(&items[delivered], output)?;
                delivered += 1;
            }
            Ok(())
        });
        let next = AtomicUsize::new(0);
        let worker = || {
            let mut state = None;
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(item) = items.get(index) else {
                    // The command is about to end, and the system frees a large state faster.
                    std::mem::forget(state);
                    return Ok(());
                };
                let output = Panic::catch(|| work(state.get_or_insert_with(&start), item));
                if output.is_err() {
                    state = None;
                }
                let mut accept = accept.lock().expect("delivering a result does not panic");
                if self.stop.load(Ordering::Relaxed) {
                    return Ok(());
                }
                accept(index, output).inspect_err(|_| self.stop.store(true, Ordering::Relaxed))?;
            }
        };
        thread::scope(|scope| {
            // If the system refuses a thread, those that it granted do the work.
            let spawn =
                |_| thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, worker).ok();
            let others: Vec<_> = (1..self.jobs.get().min(items.len())).map_while(spawn).collect();
            others.into_iter().fold(worker(), |result, other| {
                result.and(other.join().unwrap_or_else(|payload| panic::resume_unwind(payload)))
            })
        })?;
        if self.stop.load(Ordering::Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    fn pool(jobs: usize, order: Order, stop: &AtomicBool) -> Pool<'_> {
        Pool { jobs: NonZeroUsize::new(jobs).unwrap(), order, stop }
    }

    #[test]
    fn a_panic_is_one_items_result_and_costs_only_the_state() {
        let mut outputs = Vec::new();
        let count = |seen: &mut u32, item: &u32| {
            *seen += 1;
            assert!(*item != 2, "item {item}");
            *seen
        };
        let deliver = |_: &u32, output| {
            outputs.push(output);
            Ok(())
        };
        let stop = AtomicBool::new(false);
        pool(1, Order::Finished, &stop).run(&[0, 1, 2, 3], || 0, count, deliver).unwrap();
        assert_eq!(
            outputs,
            [Ok(1), Ok(2), Err(Panic("this is a bug in geq: item 2".into())), Ok(1)]
        );
    }

    #[test]
    fn results_wait_for_their_turn_only_when_asked_to() {
        for (order, expected) in [(Order::Given, 0), (Order::Finished, 1)] {
            // Item 0 cannot end before item 2 has begun, by when item 1 is finished.
            let meeting = Barrier::new(2);
            let work = |(): &mut (), item: &u32| (*item != 1).then(|| meeting.wait());
            let mut first = None;
            let deliver = |item: &u32, _| {
                first.get_or_insert(*item);
                Ok(())
            };
            pool(2, order, &AtomicBool::new(false)).run(&[0, 1, 2], || (), work, deliver).unwrap();
            assert_eq!(first, Some(expected));
        }
    }

    #[test]
    fn a_failed_delivery_is_the_last() {
        let mut deliveries = 0;
        let deliver = |_: &u8, _| {
            deliveries += 1;
            Err(Error::ClosedPipe)
        };
        let stop = AtomicBool::new(false);
        let result = pool(4, Order::Finished, &stop).run(&[0; 100], || (), |(), _| (), deliver);
        assert!(matches!(result, Err(Error::ClosedPipe)));
        assert_eq!(deliveries, 1);
    }
}
