//! Running a file, to see whether it does what it says.

use serde::Serialize;

use super::Behaviour;
use super::bless::bless;
use crate::batch::Entry;
use crate::load::{Disk, Input};
use crate::report::{Diagnostic, Status};
use crate::run::Checker;
use crate::syntax;

/// What a file did, against what it says.
#[derive(Serialize)]
pub(crate) struct Mismatch {
    pub expected: Behaviour,
    pub actual: Behaviour,
    pub diagnostics: Vec<Diagnostic>,
    /// The line of each actual value.
    #[serde(skip)]
    pub lines: Vec<u32>,
}

/// What is to be said of one file.
pub(crate) enum Verdict {
    /// It has no header.
    Skipped,
    Passed,
    Failed(Mismatch),
    /// It will pass once it has these bytes.
    Blessed(Vec<u8>),
    /// It could not be read, or run, or blessed.
    Broken(Diagnostic),
}

/// Compares what a file does with what it says, or with `should_bless` works out what it should say.
/// The file's `warnings` are added to those given.
pub(crate) fn judge(
    checker: &mut Checker,
    entry: &Entry,
    input: Input<'_>,
    should_bless: bool,
    warnings: &mut Vec<Diagnostic>,
) -> Verdict {
    let bytes = match input.read(&Disk) {
        Ok(bytes) => bytes,
        Err(problem) => return Verdict::Broken(problem.diagnostic(&entry.name())),
    };
    let text = syntax::decode_lossily(bytes.clone());
    let expected = Behaviour::expected_by(&text);
    // A file in a folder may be a library, so only one that is named itself is given the header.
    if expected.is_none() && !(should_bless && entry.is_named()) {
        return Verdict::Skipped;
    }
    let mut checked = checker.check(input);
    warnings.extend_from_slice(checked.warnings());
    let (mut status, mut diagnostics) = (checked.status(), checked.diagnostics().to_vec());
    diagnostics.extend(checked.audit_definitions().inspect(|it| status = status.max(it.status)));
    let outcomes: Vec<_> = checked.run().collect();
    let (mut values, mut lines) = (Vec::new(), Vec::new());
    for outcome in &outcomes {
        status = status.max(outcome.status);
        diagnostics.extend_from_slice(&outcome.diagnostics);
        values.extend(outcome.value.clone());
        lines.extend(outcome.value.as_ref().map(|_| outcome.line));
    }
    let actual = Behaviour { exit: Some(status.code()), values };
    if let Some(bug) = diagnostics.iter().find(|d| d.status == Status::Crashed) {
        Verdict::Broken(bug.clone())
    } else if expected.as_ref() == Some(&actual) {
        Verdict::Passed
    } else if should_bless {
        let endings: Vec<_> = outcomes.iter().map(|o| (o.last_line, o.value.as_deref())).collect();
        match bless(&bytes, &text, status.code(), &endings) {
            Some(bytes) => Verdict::Blessed(bytes),
            None => Verdict::Broken(Diagnostic::about_file(
                Status::Unreadable,
                &entry.name(),
                "cannot write its results into it without loss; save it as UTF-8".to_owned(),
            )),
        }
    } else {
        Verdict::Failed(Mismatch {
            expected: expected.unwrap_or_default(),
            actual,
            diagnostics,
            lines,
        })
    }
}
