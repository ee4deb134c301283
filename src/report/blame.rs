//! The words for an `err`: where it came from, what clashed, and whose fault that is.

use geq_machine::{Cause, Fault, Party};

use super::phrases::namesakes;
use super::{Diagnostic, Location, Place, Status};
use crate::print::{Numbered, Printer};

/// An audit's message has calls to show too, so it cuts the sides shorter than others do.
const AUDITED_SIDE_BYTES: usize = 160;

/// The construct that a label stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Culprit {
    /// A cast that the elaborator put around a term.
    Cast,
    /// The same, between types that have an index and no equality.
    Index,
    Unknown,
    Err,
    Composition,
    /// A match that leaves out a branch, which some filling of a `?` would rule out.
    Match,
}

/// How a fault came to light.
pub(crate) enum Occasion<'a> {
    /// It is in the result of the query at this place.
    Result(&'a Place),
    /// It ended the audit of the query or the definition at `place`.
    Audit { place: &'a Place, is_query: bool, trail: Trail },
}

/// The way to a failure.
pub(crate) struct Trail {
    /// The definition that it is written in, with any arguments that are known, unless that is the innermost call's.
    pub written_in: Option<String>,
    /// Some of the calls under way, innermost first, each with how many led to it.
    pub calls: Vec<(u64, String)>,
}

/// Explains a `fault`. Without an `origin`, which is what its label stands for, the query itself is
/// blamed. `entry` is where the wrong value entered the unknown type.
pub(crate) fn blame(
    fault: &Fault,
    origin: Option<&(Place, Culprit)>,
    entry: Option<&Place>,
    occasion: &Occasion<'_>,
    printer: Printer<'_>,
) -> Diagnostic {
    let (culprit, binders) = (origin.map(|&(_, culprit)| culprit), Numbered(fault.binders));
    let bytes = matches!(occasion, Occasion::Audit { .. }).then_some(AUDITED_SIDE_BYTES);
    let sides = fault.sides.as_ref().map(|sides| {
        let sides = sides.each_ref().map(|side| (&side.terms, side.root));
        printer.readable_pair_within(sides, &binders, bytes)
    });
    let (Occasion::Result(whole) | Occasion::Audit { place: whole, .. }) = *occasion;
    let place = origin.map_or(whole, |(place, _)| place);
    let has_two_sides = !matches!(fault.cause, Cause::TooLarge | Cause::Uninhabited);
    let placed =
        point(message(fault, culprit, sides.as_ref()), fault.party, (place, culprit), entry)
            .note_if(sides.filter(|_| has_two_sides).and_then(|[a, b]| namesakes(&a, &b)));
    let query = format!("the query at {}:{}", whole.source.name(), whole.line());
    let traced = match occasion {
        Occasion::Result(_) if whole.contains(place) => placed,
        Occasion::Result(_) => placed.note(format!("the `err` is in the result of {query}")),
        Occasion::Audit { is_query, trail, .. } => {
            let is_elsewhere = !trail.calls.is_empty() || !whole.contains(place);
            trail.notes((*is_query && is_elsewhere).then_some(query)).fold(placed, Diagnostic::note)
        }
    };
    traced.help_if((fault.cause == Cause::TooLarge).then_some(
        "each universe has an unknown type of its own; `? :: Type@1` is the one that holds `Type`",
    ))
}

fn message(fault: &Fault, culprit: Option<Culprit>, sides: Option<&[String; 2]>) -> String {
    let headline = match (fault.cause, culprit) {
        (_, Some(Culprit::Match)) => return "a value reached a branch that is left out".into(),
        (Cause::Written, _) => "an `err` that the program wrote reached the result",
        (Cause::Uninhabited, _) | (Cause::Composition, Some(Culprit::Unknown)) => {
            "an omitted proof is false"
        }
        (Cause::Composition, Some(Culprit::Cast)) => {
            "a proof was cast to an equality that it refutes"
        }
        (Cause::Composition, Some(Culprit::Index)) => {
            "a value was cast to an index that it does not have"
        }
        (Cause::Composition, _) => "a composition failed",
        _ => "a cast failed",
    };
    let detail = sides.map(|[left, right]| match (fault.cause, culprit) {
        (Cause::Uninhabited, _) => format!(": the type `{left}` has no value"),
        (Cause::Composition, Some(Culprit::Unknown)) => {
            format!(": the two sides came to `{left}` and `{right}`")
        }
        (Cause::Composition, _) => format!(": `{left}` clashes with `{right}`"),
        (Cause::TooLarge, _) => {
            format!(": a value of type `{left}` is too large for `? :: {right}`")
        }
        _ => format!(": a value of type `{left}` was used at type `{right}`"),
    });
    let party = match fault.party {
        None => "",
        Some(Party::Caller) => "; the caller is at fault",
        Some(Party::Function) => "; the function is at fault",
    };
    format!("{headline}{}{party}", detail.unwrap_or_default())
}

/// Points first at whoever is at fault.
fn point(
    message: String,
    party: Option<Party>,
    (place, culprit): (&Place, Option<Culprit>),
    entry: Option<&Place>,
) -> Diagnostic {
    const ENTERED: &str = "the wrong value entered `?` here";
    let label = match (party, culprit) {
        (Some(Party::Caller), _) => "this is cast, and is not at fault",
        (Some(Party::Function), _) => "this is cast, and does not keep to its new type",
        (None, Some(Culprit::Cast | Culprit::Index)) => "this is cast as the program runs",
        (None, Some(Culprit::Unknown)) => "this is checked as the program runs",
        (None, Some(Culprit::Err)) => "written here",
        (None, Some(Culprit::Composition)) => "composed here",
        (None, Some(Culprit::Match)) => "this match has no branch for it",
        (None, None) => "while running this query",
    };
    let blamed = |place, label| Diagnostic::at(Status::Err, place, message).label(label);
    match (party, entry.filter(|entry| Location::of(entry) != Location::of(place))) {
        (_, None) => blamed(place, label),
        (Some(Party::Caller), Some(entry)) => blamed(entry, ENTERED).located(
            place,
            label,
            "the function that it was given to is cast",
        ),
        (_, Some(entry)) => {
            blamed(place, label).located(entry, ENTERED, "the wrong value entered `?`")
        }
    }
}

impl Trail {
    /// One for each call, and one for the `query` that made the outermost.
    fn notes(&self, query: Option<String>) -> impl Iterator<Item = String> {
        let inner_depths = [None].into_iter().chain(self.calls.iter().map(|it| Some(it.0)));
        let calls = self.calls.iter().zip(inner_depths).map(|((depth, call), inner)| {
            match inner.map(|inner| inner - depth - 1) {
                None => format!("in `{call}`"),
                Some(0) => format!("called from `{call}`"),
                Some(1) => format!("called, by way of 1 more call, from `{call}`"),
                Some(more) => format!("called, by way of {more} more calls, from `{call}`"),
            }
        });
        let start = if self.calls.is_empty() { "in" } else { "called from" };
        let written =
            self.written_in.iter().map(|name| format!("what failed is written in `{name}`"));
        written.chain(calls).chain(query.map(|query| format!("{start} {query}")))
    }
}
