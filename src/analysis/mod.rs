//! What an editor wants to know about a text that keeps changing. It knows nothing of any protocol.
//!
//! An [`Analyser`] holds one file. It says what is wrong with each new text, and answers questions about
//! it, even where it is half written.
//!
//! ```
//! use geq::analysis::{Analyser, Columns, Position, Severity};
//! use geq::{Disk, Options};
//!
//! let mut analyser = Analyser::new("a.geq", Columns::Utf16, Options::default(), Disk);
//! let report = analyser.update("def same (n : Nat) : n * n == n := ?\n#eval same 2");
//! assert_eq!(report.goals[0].ty, "n * n == n");
//!
//! let hover = analyser.hover(Position { line: 0, column: 21 }).unwrap();
//! assert_eq!((&*hover.subject, &*hover.ty), ("n", "Nat"));
//!
//! // Queries may take long, so they are left for later.
//! let report = std::iter::from_fn(|| analyser.advance()).last().unwrap();
//! assert_eq!(report.answers[0].value.as_deref(), Some("refl (suc (suc err))"));
//! assert_eq!(report.remarks[0].severity, Severity::Blame);
//! assert_eq!(report.remarks[0].range, report.goals[0].range);
//! ```

mod actions;
mod analyser;
mod completion;
mod document;
mod effort;
mod hover;
mod navigation;
mod occurrences;
mod outline;
mod position;
mod referent;
mod report;
mod runs;
#[cfg(test)]
mod tests;
mod tokens;

pub use crate::load::Origin;
pub use actions::{Action, Effect};
pub use analyser::{Analyser, Refutation};
pub use completion::{Candidate, Completions};
pub use hover::Hover;
pub use outline::Symbol;
pub use position::{Columns, Position, Range, Site};
pub use report::{Answer, Goal, Remark, Report, Severity};
pub use tokens::{Kind, Token};
