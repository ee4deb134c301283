//! Diagnostics. What goes wrong is data everywhere else; it is worded and laid out here.

mod audit;
mod blame;
mod diagnostic;
mod draw;
mod excerpt;
mod hole;
mod implicit;
mod matches;
mod phrases;
mod problem;
mod source;
mod status;
mod suggest;
mod syntax;
#[cfg(test)]
mod tests;
mod text;
mod totality;
mod wording;

pub use audit::{Audit, Location};
pub(crate) use blame::{Culprit, Occasion, Trail, blame};
pub use diagnostic::Diagnostic;
pub use hole::Hole;
pub(crate) use implicit::{ImplicitProblem, Unsolved};
pub(crate) use matches::MatchProblem;
pub(crate) use phrases::NameList;
pub(crate) use problem::{Bound, FileProblem, Finding, Form, Gradual, NameHint, Problem, Shape};
pub(crate) use source::{Place, Source};
pub use status::Status;
pub(crate) use suggest::closest;
pub(crate) use text::{brief, elide, printable};
pub(crate) use totality::{Step, TotalityProblem};
