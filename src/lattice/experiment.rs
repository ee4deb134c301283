//! Timing a sample of configurations, each in turns with the typed program.

use std::num::NonZeroU32;
use std::time::Duration;

use geq_machine::Fallback;
use serde::Serialize;

use super::run::{Mismatch, Run};
use super::{Configuration, Lattice, Obstacle, Slowdown};
use crate::report::{Diagnostic, Status};
use crate::run::{Checker, Options, Repetitions, Spread, median};

/// How many configurations may be tried for each that is wanted.
const ATTEMPTS: usize = 20;

/// No configuration is stopped sooner for being slow, since one pause of the process could be a
/// hundred times a short program's time.
const LEAST_PATIENCE: Duration = Duration::from_secs(1);

/// What to time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plan {
    /// How many configurations that type-check.
    pub sample: NonZeroU32,
    pub seed: u64,
    /// After how many times the typed program's time a configuration is stopped.
    pub max_slowdown: Option<NonZeroU32>,
    pub repetitions: Repetitions,
}

/// What became of a configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Verdict {
    /// It was timed, and gave the typed program's results.
    Agree,
    /// It was timed, and its results differ only where they hold functions.
    Undecided,
    Differ,
    /// It met a limit, in checking or in running.
    Limit,
    /// It does not type-check.
    Skipped,
}

/// A configuration that has been tried.
#[derive(Debug, Serialize)]
pub(crate) struct Trial {
    pub configuration: Configuration,
    pub replaced: usize,
    pub verdict: Verdict,
    /// The time of a wrong answer means nothing, so one that differs has none.
    pub slowdown: Option<Slowdown>,
    pub normalise_micros: Option<Spread>,
    pub steps: Option<u64>,
    /// The reason for any verdict but `Agree`.
    pub why: Option<String>,
    #[serde(skip)]
    pub status: Status,
}

/// The typed program, and what its configurations are held to.
pub(crate) struct Experiment<'a> {
    lattice: &'a Lattice,
    plan: Plan,
    options: Options,
    /// The same, with a timeout that follows from the typed program's time.
    impatient: Options,
    typed_source: String,
    /// The typed program's first run.
    expected: Run,
    /// The time of each of its runs that a configuration was measured against.
    typed_micros: Vec<f64>,
    /// Why some of the times are, at least in part, those of the interpreter.
    pub fallback: Option<Fallback>,
}

impl<'a> Experiment<'a> {
    /// Runs the typed program, to learn its results and about how long it takes.
    pub fn new(lattice: &'a Lattice, options: Options, plan: Plan) -> Result<Self, Obstacle> {
        let as_written = finished(Run::of(lattice.input(&lattice.source_as_written()), &options))?;
        let typed_source = lattice.source_of(&lattice.typed());
        let expected = finished(Run::of(lattice.input(&typed_source), &options))?;
        // A printed type can check and yet mean another, as the unknown type of a higher level does.
        if let Some(Mismatch { line, is_certain: true, .. }) = expected.mismatch(&as_written) {
            return Err(Lattice::needs_ascription(line));
        }
        let patience = plan.max_slowdown.map(|factor| {
            let patience = (expected.checking + expected.time).saturating_mul(factor.get());
            // It is shown in a message.
            Duration::from_millis(patience.as_millis() as u64).max(LEAST_PATIENCE)
        });
        let mut impatient = options.clone();
        impatient.limits.timeout = options.limits.timeout.into_iter().chain(patience).min();
        let (typed_micros, fallback) = (Vec::new(), expected.fallback);
        Ok(Experiment {
            lattice,
            plan,
            options,
            impatient,
            typed_source,
            expected,
            typed_micros,
            fallback,
        })
    }

    /// Tries configurations until enough have type-checked, or there have been too many attempts.
    pub fn trials(&mut self) -> impl Iterator<Item = Result<Trial, Obstacle>> {
        let mut wanted = self.plan.sample.get() as usize;
        let draws = Configuration::draws(self.lattice.annotations.len(), self.plan.seed);
        draws.take(wanted.saturating_mul(ATTEMPTS)).map_while(move |configuration| {
            let trial = (wanted > 0).then(|| self.attempt(configuration))?;
            wanted -= usize::from(trial.as_ref().is_ok_and(|it| it.verdict != Verdict::Skipped));
            Some(trial)
        })
    }

    /// The typed program's time, over the whole experiment.
    pub fn typed_micros(&self) -> Spread {
        match self.typed_micros.is_empty() {
            true => Spread::of(vec![self.expected.micros()]),
            false => Spread::of(self.typed_micros.clone()),
        }
    }

    pub fn typed_steps(&self) -> u64 {
        self.expected.steps
    }

    fn attempt(&mut self, configuration: Configuration) -> Result<Trial, Obstacle> {
        let (lattice, source) = (self.lattice, self.lattice.source_of(&configuration));
        let (input, trial) = (lattice.input(&source), Trial::of(configuration));
        let faults = Checker::new(self.impatient.clone()).check(input).diagnostics().to_vec();
        if let Some(rejection) = faults.iter().find(|fault| fault.status == Status::Rejected) {
            return Ok(trial.ended(Verdict::Skipped, rejection.line, &rejection.message));
        } else if !faults.is_empty() {
            return trial.stopped(faults, 0.0);
        }

        let Repetitions { warmup, runs } = self.plan.repetitions;
        let is_timed = (0..warmup).map(|_| false).chain((0..runs.get()).map(|_| true));
        let (mut trial, mut times, mut ratios) = (trial, Vec::new(), Vec::new());
        for is_timed in is_timed {
            // The speed of a machine drifts, so only neighbouring runs give an honest ratio.
            let typed = is_timed.then(|| self.time_typed()).transpose()?;
            let run = Run::of(input, &self.impatient);
            // A coarse clock can give a time of zero.
            let ratio = run.micros() / typed.unwrap_or(self.latest_typed()).max(1e-3);
            self.fallback = self.fallback.or(run.fallback);
            match run.mismatch(&self.expected) {
                Some(Mismatch { line, is_certain: true, message }) => {
                    let differs = trial.ended(Verdict::Differ, line, &message);
                    return Ok(Trial { status: Status::Err, steps: None, ..differs });
                }
                _ if !run.faults.is_empty() => return trial.stopped(run.faults, ratio),
                Some(Mismatch { line, message, .. }) => {
                    trial = trial.ended(Verdict::Undecided, line, &message);
                }
                None => {}
            }
            trial.steps = Some(run.steps);
            if is_timed {
                times.push(run.micros());
                ratios.push(ratio);
            }
        }
        let slowdown = Some(Slowdown { ratio: median(&mut ratios), at_least: false });
        Ok(Trial { slowdown, normalise_micros: Some(Spread::of(times)), ..trial })
    }

    fn time_typed(&mut self) -> Result<f64, Obstacle> {
        let run = finished(Run::of(self.lattice.input(&self.typed_source), &self.options))?;
        self.typed_micros.push(run.micros());
        Ok(run.micros())
    }

    fn latest_typed(&self) -> f64 {
        self.typed_micros.last().copied().unwrap_or(self.expected.micros())
    }
}

/// A run of the typed program, which must finish.
fn finished(run: Run) -> Result<Run, Obstacle> {
    if run.faults.is_empty() { Ok(run) } else { Err(Obstacle::Faulty(run.faults)) }
}

impl Trial {
    /// One that nothing has gone wrong with yet.
    pub(super) fn of(configuration: Configuration) -> Self {
        Trial {
            replaced: configuration.replaced(),
            configuration,
            verdict: Verdict::Agree,
            slowdown: None,
            normalise_micros: None,
            steps: None,
            why: None,
            status: Status::Ok,
        }
    }

    fn ended(self, verdict: Verdict, line: u32, message: &str) -> Self {
        Trial { verdict, why: Some(format!("line {line}: {message}")), ..self }
    }

    /// It had run for `ratio` times the typed program's time when these `faults` stopped it.
    fn stopped(self, faults: Vec<Diagnostic>, ratio: f64) -> Result<Self, Obstacle> {
        match faults.iter().find(|fault| fault.status >= Status::Limit) {
            Some(fault) => Ok(Trial {
                slowdown: Some(Slowdown { ratio, at_least: true }),
                steps: None,
                status: fault.status,
                ..self.ended(Verdict::Limit, fault.line, &fault.message)
            }),
            // An import has changed or gone since the typed program was checked.
            None => Err(Obstacle::Faulty(faults)),
        }
    }
}
