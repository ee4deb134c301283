//! What the buttons do.

use std::time::Duration;

use geq::refute::{Ending, Plan};
use geq::{Checked, Checker, Clock, Diagnostic, Options, Outcome, Stage, Status};

use crate::program::Program;
use crate::protocol::{Command, Problem, Reply};

/// There is a button to stop sooner.
const TIMEOUT: Duration = Duration::from_secs(60);

/// A module never gives memory back, and can hold twice what geq counts.
const MEMORY_BYTES: usize = 512 << 20;

const RESULT_BYTES: usize = 1 << 20;

/// The page holds every stage of a trace.
const TRACE_BYTES: usize = 16 << 20;
const TRACE_STEPS: u64 = 10_000;

/// How many errors, and how many warnings, checking shows.
const MOST_PROBLEMS: usize = 100;

/// A command under way.
pub struct Running<'r> {
    program: &'r Program,
    clock: &'r Clock,
    send: &'r mut dyn FnMut(Reply),
}

impl<'r> Running<'r> {
    pub fn new(program: &'r Program, clock: &'r Clock, send: &'r mut dyn FnMut(Reply)) -> Self {
        Running { program, clock, send }
    }

    pub fn obey(mut self, command: Command) {
        let Program { path, text, libraries } = self.program;
        let mut checker = Checker::with_files(self.options(command), libraries.clone());
        let file = checker.check_source(path, text);
        self.report(file.warnings());
        self.report(file.diagnostics());
        // After a mere limit, the commands that did check can still run.
        if file.diagnostics().iter().any(|it| it.status != Status::Limit) {
            return;
        }
        match command {
            Command::Run | Command::Audit => self.run(file),
            Command::Refute => self.refute(file),
            Command::Trace { line } => self.trace(&file, line),
        }
    }

    fn options(&self, command: Command) -> Options {
        let is_trace = matches!(command, Command::Trace { .. });
        let mut options = Options::default();
        options.audit = matches!(command, Command::Audit | Command::Refute);
        options.limits.clock = self.clock.clone();
        options.limits.timeout = Some(TIMEOUT);
        options.limits.memory = Some(MEMORY_BYTES);
        options.limits.max_output = Some(if is_trace { TRACE_BYTES } else { RESULT_BYTES });
        options
    }

    fn run(&mut self, mut file: Checked<'_>) {
        file.audit_definitions().for_each(|blame| self.show(&blame));
        let queries = file.run().map(|outcome| self.conclude(outcome)).count();
        match file.audit() {
            Some(audit) => self.note(audit),
            None if queries == 0 && file.status() == Status::Ok => {
                self.note("The program is well typed. Add an `#eval` to run something.");
            }
            None => {}
        }
    }

    fn refute(&mut self, file: Checked<'_>) {
        let trials = match file.refute(&[], Plan::default()) {
            Ok(trials) => trials,
            Err(error) => return (self.send)(Reply::Failure { message: error.to_string() }),
        };
        let mut trials = trials.peekable();
        if trials.peek().is_none() {
            self.note("No definition can reach an omitted proof, so there is nothing to refute.");
        }
        for trial in trials {
            match &trial.ending {
                Ending::Refuted { call: Some(call), .. } => {
                    let (definition, call) = (trial.definition.clone(), call.clone());
                    (self.send)(Reply::Counterexample { definition, call });
                }
                _ => self.note(&trial),
            }
            if let Ending::Refuted { blame, .. } = &trial.ending {
                self.show(blame);
            }
        }
    }

    fn trace(&mut self, file: &Checked<'_>, near: u32) {
        let lines: Vec<_> = file.traces().map(|trace| trace.line()).collect();
        let chosen = lines.partition_point(|&line| line <= near).saturating_sub(1);
        let Some(trace) = file.traces().nth(chosen) else {
            return self.note("There is no `#eval` to trace.");
        };
        (self.send)(Reply::Trace { lines, line: trace.line() });
        let outcome = trace.run(|Stage { number, rule, term, .. }| {
            if number > TRACE_STEPS {
                return Err(format!(
                    "The query goes on, but a trace ends after {TRACE_STEPS} steps."
                ));
            }
            (self.send)(Reply::Stage { rule, term });
            Ok(())
        });
        match outcome {
            Ok(outcome) => self.conclude(outcome),
            Err(reason) => self.note(reason),
        }
    }

    fn conclude(&mut self, Outcome { line, value, diagnostics, .. }: Outcome) {
        value.into_iter().for_each(|value| (self.send)(Reply::Value { line, value }));
        self.report(&diagnostics);
    }

    fn report(&mut self, diagnostics: &[Diagnostic]) {
        let (shown, rest) = diagnostics.split_at(diagnostics.len().min(MOST_PROBLEMS));
        shown.iter().for_each(|diagnostic| self.show(diagnostic));
        if !rest.is_empty() {
            self.note(format_args!("Left out: {} more.", rest.len()));
        }
    }

    fn show(&mut self, diagnostic: &Diagnostic) {
        (self.send)(Reply::Problem(Problem {
            severity: diagnostic.status.into(),
            message: diagnostic.message.clone(),
            notes: diagnostic.notes.clone(),
            range: self.program.range_of(diagnostic),
            excerpt: excerpt(diagnostic),
            fixes: Vec::new(),
        }));
    }

    fn note(&mut self, text: impl ToString) {
        (self.send)(Reply::Note { text: text.to_string() });
    }
}

/// What is drawn between the message and the notes, which the page sets as prose.
fn excerpt(diagnostic: &Diagnostic) -> Option<String> {
    let mut bare = diagnostic.clone();
    bare.notes.clear();
    let drawn = bare.render(false);
    let (_message, excerpt) = drawn.trim_end().split_once('\n')?;
    Some(excerpt.to_owned())
}
