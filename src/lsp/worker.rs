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
    use std::sync::mpsc::Receiver;

    use serde_json::{Value, json};

    use super::*;
    use crate::lsp::abilities::Abilities;

    /// A worker, and the events that it sends.
    struct Rig(Worker, Receiver<Event>);

    impl Rig {
        fn new() -> Self {
            let (events, inbox) = mpsc::channel();
            let context = Context::new(Default::default(), Abilities::of(&Value::Null), events);
            Rig(Worker::spawn("test", context.into()).unwrap(), inbox)
        }

        fn ask(
            &self,
            file: &Arc<OpenFile>,
            question: fn(&mut Analyser) -> usize,
        ) -> Result<Value, Panic> {
            self.0.start(Arc::clone(file), move |it, _| json!(question(it)), Done::Question);
            let Ok(Event::Done(Done::Question(result))) = self.1.recv() else { unreachable!() };
            result
        }

        /// How many analysers it has, after all the jobs so far.
        fn count(&self) -> usize {
            let (sender, count) = mpsc::channel();
            self.0.send(move |analysers| sender.send(analysers.by_file.len()).unwrap());
            count.recv().unwrap()
        }
    }

    fn open() -> Arc<OpenFile> {
        OpenFile::new("untitled:1".into(), "geq", Path::new("")).into()
    }

    #[test]
    fn a_panic_costs_one_job_and_one_analyser() {
        let (rig, file) = (Rig::new(), open());
        assert_eq!(rig.ask(&file, |it| it.update("def one : Nat := ?").goals.len()), Ok(json!(1)));
        assert_eq!(rig.ask(&file, |it| it.outline().len()), Ok(json!(1)));
        let panic = Panic("this is a bug in geq: oops".into());
        assert_eq!(rig.ask(&file, |_| panic!("oops")), Err(panic));
        assert_eq!(rig.ask(&file, |it| it.outline().len()), Ok(json!(0)));
    }

    #[test]
    fn an_analyser_lasts_as_long_as_its_file() {
        let (rig, mut files) = (Rig::new(), vec![open(), open()]);
        files.iter().for_each(|file| assert!(rig.ask(file, |_| 0).is_ok()));
        assert_eq!(rig.count(), 2);
        files.pop();
        rig.0.sweep();
        assert_eq!(rig.count(), 1);
    }
}
