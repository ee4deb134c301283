//! A thread with analysers of its own, which cannot leave it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Weak};
use std::{io, thread};

use super::context::Context;
use super::documents::OpenFile;
use super::{Done, Event};
use crate::analysis::Analyser;
use crate::failure::Panic;

/// As much as a main thread has, so that a file behaves as it does under `geq run`.
const STACK_SIZE: usize = 8 << 20;

type Job = Box<dyn FnOnce(&mut Analysers) + Send>;

/// The main thread's handle on it. The thread ends when this is dropped.
pub(super) struct Worker {
    jobs: Sender<Job>,
    /// Only the main thread writes it, so that knows whether a result is whole.
    interrupt: Arc<AtomicBool>,
}

impl Worker {
    pub fn spawn(name: &str, context: Arc<Context>) -> io::Result<Self> {
        let (jobs, inbox) = mpsc::channel::<Job>();
        let worker = Worker { jobs, interrupt: Arc::default() };
        let interrupt = Arc::clone(&worker.interrupt);
        thread::Builder::new().name(name.into()).stack_size(STACK_SIZE).spawn(move || {
            let mut analysers = Analysers { by_file: Vec::new(), context, interrupt };
            for job in inbox {
                job(&mut analysers);
                analysers.by_file.retain(|(file, _)| file.strong_count() > 0);
            }
        })?;
        Ok(worker)
    }

    /// Starts `work` on the analyser of `file`, and sends `done` of its result to the main thread.
    /// The job before it must have ended.
    pub fn start<T>(
        &self,
        file: Arc<OpenFile>,
        work: impl FnOnce(&mut Analyser, &Context) -> T + Send + 'static,
        done: impl FnOnce(Result<T, Panic>) -> Done + Send + 'static,
    ) {
        self.interrupt.store(false, Ordering::Relaxed);
        self.send(move |analysers| {
            let result = Panic::catch(|| analysers.with(&file, work));
            analysers.context.events.send(Event::Done(done(result))).ok();
        });
    }

    /// Makes the job under way end soon.
    pub fn interrupt(&self) {
        self.interrupt.store(true, Ordering::Relaxed);
    }

    /// Whether the last job was interrupted.
    pub fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    /// Frees the analysers of the files that have been closed.
    pub fn sweep(&self) {
        self.send(|_| {});
    }

    fn send(&self, job: impl FnOnce(&mut Analysers) + Send + 'static) {
        self.jobs.send(Box::new(job)).expect("a worker outlives its handle");
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.interrupt();
    }
}

struct Analysers {
    by_file: Vec<(Weak<OpenFile>, Analyser)>,
    context: Arc<Context>,
    interrupt: Arc<AtomicBool>,
}

impl Analysers {
    /// The analyser is taken out for the work, so a panic drops it and the next job makes another.
    fn with<T>(
        &mut self,
        file: &Arc<OpenFile>,
        work: impl FnOnce(&mut Analyser, &Context) -> T,
    ) -> T {
        let key = Arc::downgrade(file);
        let mut analyser = match self.by_file.iter().position(|(other, _)| other.ptr_eq(&key)) {
            Some(index) => self.by_file.swap_remove(index).1,
            None => self.make(file),
        };
        let result = work(&mut analyser, &self.context);
        self.by_file.push((key, analyser));
        result
    }

    fn make(&self, file: &OpenFile) -> Analyser {
        let Context { options, abilities, buffers, .. } = &*self.context;
        let mut options = options.clone();
        options.limits.interrupt = Some(Arc::clone(&self.interrupt));
        Analyser::new(&file.path, abilities.columns, options, buffers.clone())
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use serde_json::{Value, json};

    use super::*;
    use crate::lsp::abilities::Abilities;

    #[test]
    fn a_panic_costs_one_job_and_one_analyser() {
        let (events, inbox) = mpsc::channel();
        let context = Context::new(Default::default(), Abilities::of(&Value::Null), events);
        let worker = Worker::spawn("test", context.into()).unwrap();
        let file = Arc::new(OpenFile::new("untitled:1".into(), "geq", Path::new("")));
        let ask = |question: fn(&mut Analyser) -> usize| {
            worker.start(file.clone(), move |it, _| json!(question(it)), Done::Question);
            let Ok(Event::Done(Done::Question(result))) = inbox.recv() else { unreachable!() };
            result
        };
        assert_eq!(
            ask(|analyser| analyser.update("def one := ? :: Nat").goals.len()),
            Ok(json!(1))
        );
        assert_eq!(ask(|analyser| analyser.outline().len()), Ok(json!(1)));
        assert_eq!(ask(|_| panic!("oops")), Err(Panic("this is a bug in geq: oops".into())));
        assert_eq!(ask(|analyser| analyser.outline().len()), Ok(json!(0)));
    }
}
