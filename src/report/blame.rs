//! The words for an `err` in a result: where it came from, and what clashed.

use geq_machine::{Cause, Fault};

use super::phrases::namesakes;
use super::{Diagnostic, Place, Status};
use crate::print::{Numbered, Printer};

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
    let binders = Numbered(fault.binders);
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
    let detail = sides.as_ref().map(|[left, right]| match (fault.cause, culprit) {
        (Cause::Composition, Some(Culprit::Unknown)) => {
            format!("the two sides came to `{left}` and `{right}`")
        }
        (Cause::Composition, _) => format!("`{left}` clashes with `{right}`"),
        (Cause::TooLarge, _) => format!("a value of type `{left}` is too large for `? :: {right}`"),
        _ => format!("a value of type `{left}` was used at type `{right}`"),
    });
    let message = detail.map_or(headline.to_owned(), |detail| format!("{headline}: {detail}"));
    let place = origin.map_or(query, |(place, _)| place);
    let elsewhere = (!query.contains(place)).then(|| {
        format!(
            "the `err` is in the result of the query at {}:{}",
            query.source.name(),
            query.line()
        )
    });
    Diagnostic::at(Status::Err, place, message)
        .label(match culprit {
            Some(Culprit::Cast) => "this is cast as the program runs",
            Some(Culprit::Unknown) => "this is checked as the program runs",
            Some(Culprit::Err) => "written here",
            Some(Culprit::Composition) => "composed here",
            None => "while running this query",
        })
        .note_if(sides.filter(|_| fault.cause != Cause::TooLarge).and_then(|[left, right]| namesakes(&left, &right)))
        .note_if(elsewhere)
        .help_if((fault.cause == Cause::TooLarge).then_some(
            "each universe has an unknown type of its own; `? :: Type@1` is the one that holds `Type`",
        ))
}
