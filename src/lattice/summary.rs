//! The counts, the median and the worst of a sample.

use std::fmt;

use serde::Serialize;

use super::{Configuration, Trial, Verdict};
use crate::run::median;

/// A time over the typed program's.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Slowdown {
    pub ratio: f64,
    /// Whether a limit was met, so that the true ratio is higher.
    pub at_least: bool,
}

impl fmt::Display for Slowdown {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bound = if self.at_least { "at least " } else { "" };
        formatter.pad(&format!("{bound}{:.2}×", self.ratio))
    }
}

/// The last three are `None` if no configuration has a slowdown.
#[derive(Debug, Serialize)]
pub(crate) struct Summary {
    pub agree: usize,
    pub undecided: usize,
    pub differ: usize,
    pub limit: usize,
    pub skipped: usize,
    pub median: Option<Slowdown>,
    pub worst: Option<Slowdown>,
    pub worst_configuration: Option<Configuration>,
}

impl Summary {
    pub fn of(trials: &[Trial]) -> Self {
        let count = |verdict| trials.iter().filter(|trial| trial.verdict == verdict).count();
        let mut ranked: Vec<_> =
            trials.iter().filter_map(|it| Some((it.slowdown?, &it.configuration))).collect();
        // However soon a limit was met, there is no telling how long the rest would have taken.
        ranked.sort_by(|(a, _), (b, _)| {
            a.at_least.cmp(&b.at_least).then(a.ratio.total_cmp(&b.ratio))
        });
        let mut ratios: Vec<_> = ranked.iter().map(|(slowdown, _)| slowdown.ratio).collect();
        let highest = ratios.iter().copied().fold(0.0, f64::max);
        let median = ranked.get(ranked.len() / 2).map(|&(upper, _)| match upper.at_least {
            true => Slowdown { ratio: median(&mut ratios), ..upper },
            false => {
                Slowdown { ratio: ratios[(ratios.len() - 1) / 2].midpoint(upper.ratio), ..upper }
            }
        });
        Summary {
            agree: count(Verdict::Agree),
            undecided: count(Verdict::Undecided),
            differ: count(Verdict::Differ),
            limit: count(Verdict::Limit),
            skipped: count(Verdict::Skipped),
            median,
            worst: ranked.last().map(|&(last, _)| Slowdown { ratio: highest, ..last }),
            worst_configuration: ranked.last().map(|&(_, configuration)| configuration.clone()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn median_and_worst(slowdowns: &[(f64, bool)]) -> [String; 2] {
        let trial = |&(ratio, at_least)| Trial {
            slowdown: Some(Slowdown { ratio, at_least }),
            ..Trial::of(Configuration::typed(1))
        };
        let summary = Summary::of(&Vec::from_iter(slowdowns.iter().map(trial)));
        [summary.median, summary.worst].map(|slowdown| slowdown.unwrap().to_string())
    }

    #[test]
    fn a_limit_that_is_met_early_does_not_count_as_fast() {
        assert_eq!(median_and_worst(&[(3.0, false), (1.0, false)]), ["2.00×", "3.00×"]);
        let one = [(0.1, true), (3.0, false), (1.0, false)];
        assert_eq!(median_and_worst(&one), ["3.00×", "at least 3.00×"]);
        let most = [(9.0, true), (5.0, true), (1.0, false)];
        assert_eq!(median_and_worst(&most), ["at least 5.00×", "at least 9.00×"]);
    }
}
