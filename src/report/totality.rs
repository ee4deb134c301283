//! What `--total` can hold against a command, and the words for that.

use geq_machine::Position;

use super::text::quote;
use super::{Diagnostic, Place, Problem, Status};
use crate::syntax::Span;

/// A message shows this many calls of a cycle, or names on the way to an occurrence.
const MOST_STEPS: usize = 8;

pub(crate) enum TotalityProblem {
    /// Calls that could go round for ever. The place is that of the first, if it has one.
    Cycle(Vec<Step>),
    Negative {
        data: String,
        constructor: String,
        position: Position,
        /// The definitions and data types that were looked into, and the type that it was found in.
        through: Option<(Vec<String>, String)>,
    },
    /// Nothing gradual is written, but the elaborated term has something.
    Unproved,
    /// The second type checker refuses the elaborated term.
    IllTyped,
}

/// A call in a cycle.
pub(crate) struct Step {
    /// That of a `rec` is not known if its span is not.
    pub callee: Option<String>,
    pub span: Option<Span>,
    pub escapes: bool,
    pub passed_to: Option<String>,
}

impl From<TotalityProblem> for Problem {
    fn from(problem: TotalityProblem) -> Self {
        Problem::Totality(Box::new(problem))
    }
}

impl Step {
    fn name(&self) -> String {
        self.callee.as_deref().map_or_else(|| "a `rec`".to_owned(), quote)
    }

    /// What it does, if that is more than to call.
    fn remark(&self) -> Option<String> {
        let name = self.name();
        match &self.passed_to {
            Some(library) => Some(format!(
                "{name} is passed to {}, which chooses what to call it on",
                quote(library)
            )),
            None => self
                .escapes
                .then(|| format!("{name} is used as a value, so it may be called on anything")),
        }
    }
}

impl TotalityProblem {
    pub(super) fn worded(&self, place: &Place) -> Diagnostic {
        let error = |message: String| Diagnostic::at(Status::Rejected, place, message);
        match self {
            TotalityProblem::Cycle(steps) => {
                let name = steps.last().map_or_else(|| "this".to_owned(), Step::name);
                cycle(error(format!("cannot show that {name} terminates")), place, steps)
            }
            TotalityProblem::Negative { data, constructor, position, through } => {
                let (data, constructor) = (quote(data), quote(constructor));
                let position = match position {
                    Position::Domain => "to the left of an arrow",
                    Position::Equation => "in an index, or a side of an equality",
                    Position::Scrutinee => "in what a match tests",
                    _ => "in an argument of a function that may put it anywhere",
                };
                let found = through.as_ref().map(|(names, ty)| {
                    let mut shown =
                        Vec::from_iter(names.iter().take(MOST_STEPS).map(|it| quote(it)));
                    shown.extend((names.len() > MOST_STEPS).then(|| "…".to_owned()));
                    format!("by way of {}, that field holds `{ty}`", shown.join(", then "))
                });
                error(format!("{data} is not strictly positive"))
                    .label("the negative occurrence")
                    .note(format!("in a field of {constructor}, {data} is {position}"))
                    .note_if(found)
            }
            TotalityProblem::IllTyped => {
                error("what was inferred for this is not well typed".into())
                    .label("rejected by `--total`")
                    .help("write out each `_` and implicit argument in the type of a `match`")
            }
            TotalityProblem::Unproved => error("this depends on a check at run time".into())
                .label("rejected by `--total`")
                .note("a cast or an `err` was inferred for it, which `geq elab` shows"),
        }
    }
}

fn cycle(mut diagnostic: Diagnostic, place: &Place, steps: &[Step]) -> Diagnostic {
    let shown = &steps[..steps.len().min(MOST_STEPS)];
    for (position, step) in shown.iter().enumerate() {
        let Some(span) = step.span else { continue };
        let label = step.remark().unwrap_or_else(|| match steps.len() {
            1 => "this call could repeat for ever".to_owned(),
            calls => format!("call {} of {calls}", position + 1),
        });
        diagnostic = match position {
            0 => diagnostic.label(label),
            _ => diagnostic.related(&place.source.at(span), label),
        };
    }
    let mut names = Vec::from_iter(steps.last().into_iter().chain(shown).map(Step::name));
    if let [_, .., last] = &steps[shown.len().saturating_sub(1)..] {
        names.extend(["…".to_owned(), last.name()]);
    }
    let note = format!("no argument keeps getting smaller in the cycle {}", names.join(" -> "));
    let help = match steps.iter().any(|step| step.escapes) {
        true => "give it its arguments, under a `fun` if need be",
        false => "an argument is smaller if a `match` has found it inside a parameter",
    };
    diagnostic.note_if((!steps.is_empty()).then_some(note)).help(help)
}
