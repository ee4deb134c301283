//! Runs the machine and the reference interpreter on the same queries, and compares them.

mod engines;
#[cfg(test)]
mod generated;
mod instances;
mod samples;
#[cfg(test)]
mod tests;

use std::time::{Duration, Instant};

use geq_machine::{Mode, NormalForm, Stop, TermId};

use crate::Limits;
use crate::generate::{Language, shrink};
use crate::load::{Checked, Input, Options, Query, QueryKind, Workspace};
use crate::print::Layout;
use crate::reference::RuleCounts;
use crate::report::Diagnostic;
use engines::{Engine, Finding, Forms};

/// The time that shrinking may take for one difference, and for all those of a file.
const SHRINKING: Duration = Duration::from_secs(5);
const SHRINKING_PER_FILE: Duration = Duration::from_secs(15);

/// The longest result that a difference shows.
const LONGEST_SHOWN: usize = 1 << 16;

/// What each engine may spend on a query. Checking is the machine's work.
#[derive(Clone, Debug)]
pub(crate) struct EngineLimits {
    pub machine: Limits,
    pub reference: Limits,
}

/// What the engines made of a file.
#[derive(Debug)]
pub(crate) struct Report {
    /// What checking found.
    pub diagnostics: Vec<Diagnostic>,
    /// One for each query that checked.
    pub comparisons: Vec<Comparison>,
    /// The rules that the reference used.
    pub rules: RuleCounts,
}

#[derive(Debug)]
pub(crate) struct Comparison {
    /// The line on which the query starts.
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
    /// A small program on whose last query the engines differ too, unless time ran out.
    pub shrunk: Option<String>,
}

/// Checks a file, runs each of its queries on both engines, and shrinks each difference.
pub(crate) fn compare(
    workspace: &mut Workspace,
    input: Input<'_>,
    limits: &EngineLimits,
) -> Report {
    let name = match input {
        Input::Path(path) => path.to_string_lossy().into_owned(),
        Input::Stdin => "<stdin>".to_owned(),
        Input::Text { name, .. } => name.to_owned(),
    };
    let started = Instant::now();
    let file = load(workspace, input, limits);
    let mut rules = RuleCounts::default();
    let compare = |query: &Query| Comparison {
        line: query.line,
        verdict: judge(workspace, query, limits, &mut rules),
    };
    let mut comparisons: Vec<Comparison> = file.queries.iter().map(compare).collect();

    // A candidate that takes much longer than the whole file did has begun to loop.
    let hurried = limits.within(Duration::from_millis(100) + 2 * started.elapsed());
    let deadline = Instant::now() + SHRINKING_PER_FILE;
    for (query, comparison) in file.queries.iter().zip(&mut comparisons) {
        if let Verdict::Differ(difference) = &mut comparison.verdict
            && let Some(source) = &file.source
            && let Some(effort) = deadline.checked_duration_since(Instant::now())
        {
            let text = &source.text()[..query.place.span.range().end];
            let language = if query.free.is_some() { Language::Lam } else { Language::Geq };
            let differs = |text: &str| {
                ends_in_a_difference(workspace, Input::Text { name: &name, text }, &hurried)
            };
            difference.shrunk = Some(shrink(text, language, effort.min(SHRINKING), differs));
        }
    }
    Report { diagnostics: file.diagnostics, comparisons, rules }
}

impl EngineLimits {
    /// These limits, with no more than `time` for either engine.
    fn within(&self, time: Duration) -> EngineLimits {
        let hurry = |limits: &Limits| Limits {
            timeout: Some(limits.timeout.map_or(time, |timeout| timeout.min(time))),
            ..limits.clone()
        };
        EngineLimits { machine: hurry(&self.machine), reference: hurry(&self.reference) }
    }
}

/// Checks a file, and readies the machine as `geq run` does.
fn load(workspace: &mut Workspace, input: Input<'_>, limits: &EngineLimits) -> Checked {
    let deadline = limits.machine.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
    let options = Options { limits: limits.machine.clone(), deadline, ..Options::default() };
    let file = workspace.load(input, &options);
    workspace.machine().restart(Mode::Running);
    file
}

/// The earlier queries run too, since the machine keeps what they have evaluated.
fn ends_in_a_difference(
    workspace: &mut Workspace,
    input: Input<'_>,
    limits: &EngineLimits,
) -> bool {
    let file = load(workspace, input, limits);
    let verdicts = file
        .queries
        .iter()
        .map(|query| judge(workspace, query, limits, &mut RuleCounts::default()));
    matches!(verdicts.last(), Some(Verdict::Differ(_)))
}

fn judge(
    workspace: &mut Workspace,
    query: &Query,
    limits: &EngineLimits,
    rules: &mut RuleCounts,
) -> Verdict {
    judge_terms(workspace, query, [subject(query); 2], limits, rules)
}

/// The term that a query normalises.
fn subject(query: &Query) -> TermId {
    if query.kind == QueryKind::Check { query.ty } else { query.term }
}

/// Compares what the machine makes of the first of `terms` with what the reference makes of the second.
fn judge_terms(
    workspace: &mut Workspace,
    query: &Query,
    terms: [TermId; 2],
    limits: &EngineLimits,
    rules: &mut RuleCounts,
) -> Verdict {
    let ty = (query.kind != QueryKind::Check).then_some(query.ty);
    let forms = Forms::of(workspace.machine(), terms, limits, rules);
    let finding = match forms.finding() {
        Finding::Open => instances::judge(workspace.program(), terms, ty, limits),
        finding => finding,
    };
    match finding {
        Finding::Same => Verdict::Agree,
        Finding::Different => {
            let [machine, reference] = forms.0.map(|form| show(workspace, query, form));
            Verdict::Differ(Difference { machine, reference, shrunk: None })
        }
        Finding::Stopped(engine, stop) => {
            let (name, limits) = match engine {
                Engine::Machine => ("machine", &limits.machine),
                Engine::Reference => ("reference", &limits.reference),
            };
            Verdict::Undecided(format!("the {name} {}", limits.explain(stop).message))
        }
        Finding::Open => Verdict::Undecided(
            "the results differ in stuck compositions, and closed instances did not settle it"
                .into(),
        ),
    }
}

fn show(workspace: &Workspace, query: &Query, form: Result<NormalForm, Stop>) -> String {
    let form = match form {
        Ok(form) => form,
        Err(stop) => return format!("no result: {stop}"),
    };
    let free: Option<Vec<&str>> =
        query.free.as_ref().map(|free| free.iter().map(String::as_str).collect());
    let printed = [false, true].into_iter().find_map(|share| {
        let layout = Layout { share, max_bytes: Some(LONGEST_SHOWN) };
        match &free {
            None => workspace.printer().normal_form(&form, layout).ok(),
            Some(free) => workspace.printer().untyped(&form, free, layout).ok(),
        }
    });
    printed.unwrap_or_else(|| workspace.printer().readable(&form.terms, form.root, &[]))
}
