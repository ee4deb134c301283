//! What checking, running and refuting have found, as diagnostics and inlay hints.

use std::path::PathBuf;

use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, InlayHint, Location, Uri,
};

use super::range;
use crate::analysis::{Answer, Origin, Refutation, Remark, Report, Severity};
use crate::failure::Panic;
use crate::lsp::context::Context;
use crate::lsp::documents::OpenFile;
use crate::lsp::uri::real_path;
use crate::report::elide;

/// The characters of a result that are shown in the line, and in its tooltip.
const LABEL_LENGTH: usize = 80;
const TOOLTIP_LENGTH: usize = 4_000;

/// A [`Report`], for the client.
#[derive(Clone, Default)]
pub(in crate::lsp) struct Findings {
    pub remarks: Remarks,
    pub hints: Vec<InlayHint>,
    /// By their real paths.
    pub imports: Vec<PathBuf>,
}

impl Findings {
    pub fn of(report: &Report, file: &OpenFile, context: &Context) -> Self {
        Findings {
            remarks: Remarks::of(&report.remarks, file, context),
            hints: report.answers.iter().map(hint).collect(),
            imports: report.imports.iter().map(|path| real_path(path)).collect(),
        }
    }

    /// With an error at the top of the file, to say why no more will be found.
    pub fn with_panic(mut self, Panic(message): Panic) -> Self {
        self.remarks.here.push(diagnostic(DiagnosticSeverity::Error, message));
        self
    }
}

/// A [`Refutation`], for the client.
pub(in crate::lsp) struct Verdict {
    pub summary: String,
    pub call: Option<String>,
    pub remarks: Remarks,
}

impl Verdict {
    pub fn of(refutation: Refutation, file: &OpenFile, context: &Context) -> Self {
        let Refutation { summary, call, mut blame } = refutation;
        if let (Some(blame), Some(call)) = (&mut blame, &call) {
            blame.notes.insert(0, format!("note: `refute` found this with `{call}`"));
        }
        Verdict { summary, call, remarks: Remarks::of(blame.as_slice(), file, context) }
    }
}

/// The diagnostics that come from one file.
#[derive(Clone, Default)]
pub(in crate::lsp) struct Remarks {
    pub here: Vec<Diagnostic>,
    /// Blame that falls on another file, to be shown there too.
    pub away: Vec<(Uri, Diagnostic)>,
}

impl Remarks {
    fn of(remarks: &[Remark], file: &OpenFile, context: &Context) -> Self {
        let mut all = Remarks::default();
        for remark in remarks {
            let here = in_place(remark, file, context);
            if let (Severity::Blame, Some(site)) = (remark.severity, &remark.elsewhere)
                && let Origin::File(_) = site.origin
                && let Some(there) = context.locate(file, site)
            {
                all.away.push((there.uri.clone(), moved(here.clone(), &file.uri, &there)));
            }
            all.here.push(here);
        }
        all
    }
}

fn diagnostic(severity: DiagnosticSeverity, message: String) -> Diagnostic {
    let (severity, source) = (Some(severity), Some("geq".into()));
    Diagnostic { severity, source, message: message.into(), ..Default::default() }
}

fn in_place(remark: &Remark, file: &OpenFile, context: &Context) -> Diagnostic {
    let (severity, code) = match remark.severity {
        Severity::Error => (DiagnosticSeverity::Error, None),
        Severity::Blame => (DiagnosticSeverity::Error, Some("blame")),
        Severity::Limit => (DiagnosticSeverity::Warning, Some("limit")),
        Severity::Warning => (DiagnosticSeverity::Warning, None),
    };
    let lines: Vec<_> = [&remark.message].into_iter().chain(&remark.notes).cloned().collect();
    let related = remark.related.iter().filter_map(|(site, message)| {
        Some(DiagnosticRelatedInformation::new(context.locate(file, site)?, message.clone()))
    });
    Diagnostic {
        range: range(remark.range),
        code: code.map(|code| String::from(code).into()),
        related_information: Some(related.collect()).filter(|all: &Vec<_>| !all.is_empty()),
        ..diagnostic(severity, lines.join("\n"))
    }
}

/// A diagnostic of the file `from` as it is shown `there`, where it points back.
fn moved(diagnostic: Diagnostic, from: &Uri, there: &Location) -> Diagnostic {
    let origin = Location { uri: from.clone(), range: diagnostic.range };
    let mut related =
        vec![DiagnosticRelatedInformation::new(origin, "it is reached from here".into())];
    let others = diagnostic.related_information.into_iter().flatten();
    related.extend(others.filter(|other| other.location != *there));
    Diagnostic { range: there.range, related_information: Some(related), ..diagnostic }
}

fn hint(answer: &Answer) -> InlayHint {
    let value = answer.value.as_deref().unwrap_or("(met a limit)");
    let label = elide(value, LABEL_LENGTH, 0).replace('\n', " ");
    InlayHint {
        position: range(answer.range).end,
        tooltip: (label != value).then(|| elide(value, TOOLTIP_LENGTH, 0).into_owned().into()),
        label: format!("=> {label}").into(),
        kind: None,
        text_edits: None,
        padding_left: Some(true),
        padding_right: None,
        data: None,
    }
}
