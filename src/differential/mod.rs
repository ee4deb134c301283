//! Runs the machine and the reference interpreter on the same queries, and compares them.

mod audits;
mod blame;
mod engines;
mod instances;
mod judge;
mod samples;
#[cfg(test)]
mod tests;

use std::time::Duration;

use crate::generate::{Language, shrink};
use crate::limits::Limits;
use crate::load::{Input, Query, Workspace};
use crate::report::Diagnostic;
use crate::run::Subject;
use judge::Judge;

/// The time that shrinking may take for one difference, and for all those of a file.
const SHRINKING: Duration = Duration::from_secs(5);
const SHRINKING_PER_FILE: Duration = Duration::from_secs(15);

/// What each engine may spend on a query. Checking is the machine's work.
#[derive(Clone, Debug)]
pub(crate) struct EngineLimits {
    pub machine: Limits,
    pub reference: Limits,
    /// Whether each may spend as much again on an audit.
    pub audit: bool,
    /// Whether checking approximates.
    pub approximate: bool,
}

/// What the engines made of a file.
#[derive(Debug, Default)]
pub(crate) struct Report {
    /// What checking found.
    pub diagnostics: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    /// One for each definition that is audited, and then one for each query that checked.
    pub comparisons: Vec<Comparison>,
    /// Whether checking or an engine met the limit on memory.
    pub lacked_memory: bool,
}

#[derive(Debug)]
pub(crate) struct Comparison {
    /// The line on which the query or the definition starts.
    pub line: u32,
    pub verdict: Verdict,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Agree,
    /// With the reason, as a clause.
    Undecided(String),
    Differ(Difference),
}

/// Two results of one query.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Difference {
    pub machine: String,
    pub reference: String,
    /// If only blame differs: what the machine alone blames, and what the reference alone does.
    pub blame: Option<[Vec<String>; 2]>,
    /// A small program on whose last query the engines differ too, unless time ran out.
    pub shrunk: Option<String>,
}

/// Checks a file, runs each of its queries on both engines, and shrinks each difference.
pub(crate) fn compare(
    workspace: &mut Workspace,
    input: Input<'_>,
    limits: &EngineLimits,
) -> Report {
    let name = input.name().to_string_lossy();
    let clock = &limits.machine.clock;
    let started = clock.now();
    let mut judge = Judge::new(workspace, limits);
    let file = judge.load(input);
    let constants = Subject::constants(judge.workspace.machine().program_mut(), &file);
    let audit = |it: Subject<'_>| Comparison { line: it.place.line(), verdict: judge.audit(it) };
    let definitions: Vec<Comparison> = constants.into_iter().map(audit).collect();
    let compare = |query: &Query| Comparison { line: query.line, verdict: judge.query(query) };
    let mut comparisons: Vec<Comparison> = file.queries.iter().map(compare).collect();
    let lacked_memory = judge.lacked_memory;

    // A candidate that takes much longer than the whole file did has begun to loop.
    let hurried = limits.within(Duration::from_millis(100) + 2 * clock.now().since(started));
    let deadline = clock.now().after(SHRINKING_PER_FILE);
    for (query, comparison) in file.queries.iter().zip(&mut comparisons) {
        if let Verdict::Differ(difference) = &mut comparison.verdict
            && let Some(source) = &file.source
            && let effort = deadline.since(clock.now())
            && !effort.is_zero()
        {
            let text = &source.text()[..query.place.span.range().end];
            let language = if query.free.is_some() { Language::Lam } else { Language::Geq };
            let mut judge = Judge::new(workspace, &hurried);
            let differs =
                |text: &str| judge.ends_in_a_difference(Input::Text { name: &name, text });
            difference.shrunk = Some(shrink(text, language, effort.min(SHRINKING), differs));
        }
    }
    comparisons.splice(..0, definitions);
    Report { diagnostics: file.diagnostics, warnings: file.warnings, comparisons, lacked_memory }
}

impl EngineLimits {
    /// These limits, with no more than `time` for either engine.
    fn within(&self, time: Duration) -> EngineLimits {
        let hurry = |limits: &Limits| Limits {
            timeout: Some(limits.timeout.map_or(time, |timeout| timeout.min(time))),
            ..limits.clone()
        };
        EngineLimits { machine: hurry(&self.machine), reference: hurry(&self.reference), ..*self }
    }
}
