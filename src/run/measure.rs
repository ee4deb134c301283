//! Timing a file over repeated, cold runs.

use std::num::NonZeroU32;
use std::time::Duration;

use geq_machine::Fallback;
use serde::Serialize;

use super::{Checker, Cost, Options};
use crate::load::Input;
use crate::report::Diagnostic;

/// How often to run a file.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Repetitions {
    /// Runs that come first and are not timed.
    pub warmup: u32,
    /// Timed runs.
    pub runs: NonZeroU32,
}

/// The times of one phase, in microseconds.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Spread {
    pub median: f64,
    /// The median distance from the median.
    pub deviation: f64,
    pub min: f64,
    pub max: f64,
}

/// What a file costs.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Measurement {
    pub runs: NonZeroU32,
    pub parse_micros: Spread,
    pub check_micros: Spread,
    pub normalise_micros: Spread,
    /// Of normalisation, as are the rate and the heap.
    pub steps: u64,
    pub steps_per_second: u64,
    pub peak_heap_bytes: usize,
    #[serde(skip)]
    pub warnings: Vec<Diagnostic>,
    /// Why the time of normalisation is, at least in part, that of the interpreter.
    #[serde(skip)]
    pub fallback: Option<Fallback>,
}

struct Sample {
    parsing: Duration,
    checking: Duration,
    normalising: Cost,
    warnings: Vec<Diagnostic>,
}

impl Measurement {
    /// Runs `input` repeatedly.
    ///
    /// # Errors
    /// What kept a run from finishing.
    pub fn take(
        input: Input<'_>,
        options: &Options,
        Repetitions { warmup, runs }: Repetitions,
    ) -> Result<Self, Vec<Diagnostic>> {
        for _ in 0..warmup {
            sample(input, options)?;
        }
        let samples =
            (0..runs.get()).map(|_| sample(input, options)).collect::<Result<Vec<_>, _>>()?;
        let spread = |phase: fn(&Sample) -> Duration| {
            Spread::of(samples.iter().map(|sample| phase(sample).as_nanos() as f64 / 1e3).collect())
        };
        let normalise_micros = spread(|sample| sample.normalising.time);
        let Cost { steps, peak_bytes, jit, .. } = samples[0].normalising;
        Ok(Measurement {
            runs,
            parse_micros: spread(|sample| sample.parsing),
            check_micros: spread(|sample| sample.checking),
            normalise_micros,
            steps,
            steps_per_second: (steps as f64 * 1e6 / normalise_micros.median) as u64,
            peak_heap_bytes: peak_bytes,
            warnings: samples[0].warnings.clone(),
            fallback: jit.fallback,
        })
    }
}

/// One run, with a checker of its own so that no library, code or value carries over.
fn sample(input: Input<'_>, options: &Options) -> Result<Sample, Vec<Diagnostic>> {
    let mut checker = Checker::new(options.clone());
    let mut checked = checker.check(input);
    if !checked.diagnostics().is_empty() {
        return Err(checked.file.diagnostics);
    }
    let (parsing, checking) = (checked.file.parsing, checked.file.checking);
    let warnings = std::mem::take(&mut checked.file.warnings);
    let (checker, queries) = checked.start_running();
    let mut total = Cost::default();
    for query in queries {
        let evaluation = checker.evaluate(query, &options.limits);
        evaluation.form.map_err(|stop| vec![checker.stopped(query, stop)])?;
        total.steps += evaluation.cost.steps;
        total.jit.fallback = total.jit.fallback.or(evaluation.cost.jit.fallback);
        total.time += evaluation.cost.time;
        total.peak_bytes = total.peak_bytes.max(evaluation.cost.peak_bytes);
    }
    Ok(Sample { parsing, checking, normalising: total, warnings })
}

impl Spread {
    pub fn of(mut times: Vec<f64>) -> Self {
        let middle = median(&mut times);
        let mut distances: Vec<_> = times.iter().map(|time| (time - middle).abs()).collect();
        let deviation = (median(&mut distances) * 1e3).round() / 1e3;
        Spread { median: middle, deviation, min: times[0], max: times[times.len() - 1] }
    }
}

/// Sorts `values` on the way.
pub(crate) fn median(values: &mut [f64]) -> f64 {
    values.sort_by(f64::total_cmp);
    values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outlier_moves_neither_the_median_nor_the_deviation() {
        let spread = Spread::of(vec![12.0, 900.0, 10.0, 11.0, 13.0]);
        assert_eq!(spread, Spread { median: 12.0, deviation: 1.0, min: 10.0, max: 900.0 });
        assert_eq!(Spread::of(vec![4.0, 2.0]).median, 3.0);
    }
}
