//! All that an editor shows of a text without being asked.

use std::path::PathBuf;

use rustc_hash::FxHashSet;

use super::document::Document;
use super::effort::Effort;
use super::runs::Runs;
use super::{Origin, Range, Site};
use crate::elab::QueryKind;
use crate::report::{Diagnostic, Hole, Status};
use crate::syntax::Span;

/// How many of the errors that an import brings in are pointed to.
const MOST_IMPORTED: usize = 20;

/// What is known of a text so far.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// Errors, warnings, blame and limits, in the order of the text.
    pub remarks: Vec<Remark>,
    /// One for each `?`, in the order of the text.
    pub goals: Vec<Goal>,
    /// The queries that have ended, in the order of the text. One runs even if another command has an
    /// error, unless it uses that.
    pub answers: Vec<Answer>,
    /// Each file that it imports, directly or not, or has tried to.
    pub imports: Vec<PathBuf>,
}

/// What sort of thing a [`Remark`] says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The file is rejected.
    Error,
    /// This is accepted, but is likely to be a mistake.
    Warning,
    /// This fails as the program runs.
    Blame,
    /// This has met a limit, or is taking long.
    Limit,
}

/// A [`Diagnostic`], as an editor shows it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Remark {
    /// What sort it is.
    pub severity: Severity,
    /// It is always in this file. An error in an import is put on the `import`, and blame in another file
    /// on the query.
    pub range: Range,
    /// Where it really is, if that is in another file.
    pub elsewhere: Option<Site>,
    /// What happened, in one line.
    pub message: String,
    /// Further lines, each of which starts with `note: ` or `help: `.
    pub notes: Vec<String>,
    /// The other places that it has to do with, each with a label.
    pub related: Vec<(Site, String)>,
}

/// A `?`, and what would have to take its place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Goal {
    /// Where it is.
    pub range: Range,
    /// Its type.
    pub ty: String,
    /// As in [`Hole::context`].
    pub context: Vec<(String, String)>,
}

/// How a query ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer {
    /// That of the whole command.
    pub range: Range,
    /// What it asks for.
    pub query: QueryKind,
    /// Its result, cut short after 65,536 characters. If there is none, a remark says which limit it met.
    pub value: Option<String>,
}

impl Report {
    pub(super) fn of(document: &Document, runs: &Runs) -> Self {
        let (revised, lines) = (&document.revised, &document.lines);
        let mut remarks = Vec::new();
        for (span, errors) in &revised.faulty_imports {
            remarks.extend(Remark::of_import(document, *span, errors));
        }
        for diagnostic in revised.file.diagnostics.iter().chain(&revised.file.warnings) {
            let remark = Remark::of(document, diagnostic, Span::default());
            remarks.extend(remark.once_known(document.shortfall(diagnostic), "being checked"));
        }
        // Many queries may find the same fault.
        let (mut answers, mut faults) = (Vec::new(), FxHashSet::default());
        for (&span, audit) in &runs.audits {
            remarks.extend(audit.diagnostics.iter().map(|blame| Remark::of(document, blame, span)));
        }
        for (&span, result) in &runs.results {
            // The failure of an audit is the cause of any blame in the result.
            let is_explained = runs.audits.get(&span).is_some_and(|it| !it.diagnostics.is_empty());
            let own =
                result.diagnostics.iter().filter(|it| !is_explained || it.status != Status::Err);
            let own = own.map(|diagnostic| Remark::of(document, diagnostic, span));
            remarks.extend(own.filter_map(|it| it.once_known(result.shortfall, "running")));
            if let (Some(query), None) = (result.query, result.shortfall) {
                answers.push(Answer {
                    range: lines.range(span),
                    query,
                    value: result.value.clone(),
                });
            }
        }
        remarks.retain(|it| {
            it.severity != Severity::Blame || faults.insert((it.range, it.message.clone()))
        });
        remarks.sort_by_key(|remark| remark.range.start);

        let goal = |hole: &Hole| Goal {
            range: lines.range(hole.span()),
            ty: hole.goal.clone(),
            context: hole.context.clone(),
        };
        let read = revised.sources.iter().filter_map(|(_, origin)| match origin {
            Origin::File(path) => Some(path),
            Origin::BuiltIn { .. } => None,
        });
        let imports = read.chain(&revised.unread).cloned().collect();
        Report { remarks, goals: revised.file.holes.iter().map(goal).collect(), answers, imports }
    }
}

impl Remark {
    /// It is put at `instead` if its own place is in another file.
    pub(super) fn of(document: &Document, diagnostic: &Diagnostic, instead: Span) -> Self {
        let severity = match diagnostic.status {
            Status::Ok => Severity::Warning,
            Status::Err => Severity::Blame,
            Status::Limit => Severity::Limit,
            _ => Severity::Error,
        };
        let first = diagnostic.places().next();
        let own = first.filter(|(file, ..)| document.is_own(file));
        let related = diagnostic.places().skip(usize::from(own.is_some())).filter_map(
            |(file, span, label)| {
                let label = if label.is_empty() { &diagnostic.message } else { label };
                Some((document.site(file, span)?, label.to_owned()))
            },
        );
        Remark {
            severity,
            range: document.lines.range(own.map_or(instead, |(_, span, _)| span)),
            elsewhere: first
                .filter(|_| own.is_none())
                .and_then(|(file, span, _)| document.site(file, span)),
            message: diagnostic.message.clone(),
            notes: diagnostic.further_notes(),
            related: related.collect(),
        }
    }

    /// One for all the `errors` that the import at `span` brings in.
    fn of_import(document: &Document, span: Span, errors: &[Diagnostic]) -> Option<Self> {
        let known = Vec::from_iter(errors.iter().filter(|it| document.shortfall(it).is_none()));
        let Some(first) = known.first() else {
            let remark = Remark::of(document, errors.first()?, span);
            return remark.once_known(document.shortfall(&errors[0]), "being checked");
        };
        let related = known.iter().take(MOST_IMPORTED).filter_map(|error| {
            let (file, span, _) = error.places().next()?;
            Some((document.site(file, span)?, error.message.clone()))
        });
        let name =
            std::path::Path::new(&first.file).file_name().unwrap_or_default().to_string_lossy();
        let more = match known.len() - 1 {
            0 => String::new(),
            others => format!(" (and {others} more)"),
        };
        Some(Remark {
            range: document.lines.range(span),
            message: format!("in {name}:{}: {}{more}", first.line, first.message),
            related: related.collect(),
            ..Remark::of(document, first, span)
        })
    }

    /// A limit is no news while there is more effort to give. It only shows what is still `doing`.
    fn once_known(self, shortfall: Option<Effort>, doing: &str) -> Option<Self> {
        match shortfall {
            None => Some(self),
            Some(Effort::Quick) => None,
            Some(_) => {
                let message = format!("this is taking long, and is still {doing}");
                Some(Remark { message, notes: Vec::new(), ..self })
            }
        }
    }
}
