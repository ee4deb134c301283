//! The words for an `err` in a result: where it came from, and what clashed.

use geq_machine::{Cause, Fault};

use super::{Diagnostic, Place};
use crate::Status;
use crate::print::Printer;

/// The construct that a label stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Culprit {
    /// A cast that the elaborator put around a term.
    Cast,
    Unknown,
    Err,
    Composition,
}

/// Explains a `fault` in the result of the query at `query`. Without an `origin`, which is what the
/// fault's label stands for, the query itself is blamed.
pub(crate) fn blame(
    fault: &Fault,
    origin: Option<&(Place, Culprit)>,
    query: &Place,
    printer: Printer<'_>,
) -> Diagnostic {
    let culprit = origin.map(|&(_, culprit)| culprit);
    // The names that the result's own binders are printed with.
    let binders: Vec<_> = (0..fault.binders).map(|depth| format!("x{depth}")).collect();
    let binders: Vec<_> = binders.iter().map(String::as_str).collect();
    let sides = fault.sides.as_ref().map(|sides| {
        sides.each_ref().map(|side| printer.readable(&side.terms, side.root, &binders))
    });
    let headline = match (fault.cause, culprit) {
        (Cause::Written, _) => "an `err` that the program wrote reached the result",
        (Cause::Composition, Some(Culprit::Unknown)) => "an omitted proof is false",
        (Cause::Composition, Some(Culprit::Cast)) => {
            "a proof was cast to an equality that it refutes"
        }
        (Cause::Composition, _) => "a composition failed",
        _ => "a cast failed",
    };
    let detail = sides.map(|[left, right]| match (fault.cause, culprit) {
        (Cause::Composition, Some(Culprit::Unknown)) => {
            format!("the two sides came to `{left}` and `{right}`")
        }
        (Cause::Composition, _) => format!("`{left}` clashes with `{right}`"),
        (Cause::TooLarge, _) => format!("`{left}` is too large for the unknown type of `{right}`"),
        _ => format!("a value of type `{left}` was used at type `{right}`"),
    });
    let message = detail.map_or(headline.to_owned(), |detail| format!("{headline}: {detail}"));
    let Some((place, culprit)) = origin else {
        return Diagnostic::at(Status::Err, query, message).label("while running this query");
    };
    let diagnostic = Diagnostic::at(Status::Err, place, message).label(match culprit {
        Culprit::Cast => "this is cast as the program runs",
        Culprit::Unknown => "this is checked as the program runs",
        Culprit::Err => "written here",
        Culprit::Composition => "composed here",
    });
    if query.contains(place) {
        diagnostic
    } else {
        let (file, line) = (query.source.name(), query.line());
        diagnostic.note(format!("the `err` is in the result of the query at {file}:{line}"))
    }
}
