//! One cold run of a configuration, and how its results compare with the typed program's.

use std::time::Duration;

use geq_machine::Fallback;

use crate::load::Input;
use crate::report::{Diagnostic, Status};
use crate::run::{Checker, Observation, Options};

/// The most of a result that a message quotes, in characters.
const LONGEST_QUOTED: usize = 60;

/// A run, as far as it got.
#[derive(Default)]
pub(super) struct Run {
    /// The time of parsing and checking.
    pub checking: Duration,
    /// The time of normalising, as are the steps.
    pub time: Duration,
    pub steps: u64,
    pub fallback: Option<Fallback>,
    /// What kept it from finishing.
    pub faults: Vec<Diagnostic>,
    results: Vec<Observation>,
}

/// A query whose result is not the typed program's.
pub(super) struct Mismatch {
    pub line: u32,
    /// Whether stuck casts cannot be all that there is to it.
    pub is_certain: bool,
    pub message: String,
}

impl Run {
    /// It has a checker of its own, so that no library, code or value carries over.
    pub fn of(input: Input<'_>, options: &Options) -> Self {
        // A result is only compared, and so need not be longer than its graph.
        let mut checker = Checker::new(Options { share: true, ..options.clone() });
        let mut checked = checker.check(input);
        let checking = checked.file().parsing + checked.file().checking;
        let mut run = Run { checking, faults: checked.diagnostics().to_vec(), ..Run::default() };
        if !run.faults.is_empty() {
            return run;
        }
        for observation in checked.observe() {
            let cost = observation.outcome.cost;
            run.time += cost.time;
            run.steps += cost.steps;
            run.fallback = run.fallback.or(cost.jit.fallback);
            if observation.outcome.value.is_none() {
                run.faults = observation.outcome.diagnostics;
                break;
            }
            run.results.push(observation);
        }
        run
    }

    pub fn micros(&self) -> f64 {
        self.time.as_nanos() as f64 / 1e3
    }

    /// The first certain mismatch among the queries that finished, or else the first of any kind.
    pub fn mismatch(&self, typed: &Run) -> Option<Mismatch> {
        let pairs = self.results.iter().zip(&typed.results);
        let unequal = pairs.filter(|(own, typed)| own.outcome.value != typed.outcome.value);
        let mismatches = unequal.map(|(own, typed)| {
            let fails = |it: &Observation| it.outcome.status == Status::Err;
            let is_certain = !(own.has_binders && typed.has_binders) || fails(own) != fails(typed);
            let message = format!("this query gives `{}`, and not `{}`", quote(own), quote(typed));
            Mismatch { line: own.outcome.line, is_certain, message }
        });
        mismatches.min_by_key(|mismatch| !mismatch.is_certain)
    }
}

fn quote(result: &Observation) -> String {
    let value = result.outcome.value.as_deref().unwrap_or_default();
    match value.char_indices().nth(LONGEST_QUOTED) {
        Some((end, _)) => format!("{}…", &value[..end]),
        None => value.to_owned(),
    }
}
