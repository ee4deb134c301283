//! Checking a source and running its queries, on either engine and under the limits.

mod allowance;
mod audit;
mod auditor;
mod checker;
mod engine;
mod explain;
#[cfg(feature = "cli")]
mod listing;
#[cfg(feature = "cli")]
mod measure;
#[cfg(feature = "cli")]
mod observe;
mod outcome;
mod record;
mod survey;
mod trace;

#[cfg(feature = "cli")]
pub(crate) use auditor::ReferenceAuditor;
pub use checker::{Checked, Checker, Options};
pub use engine::Engine;
#[cfg(feature = "cli")]
pub(crate) use measure::{Measurement, Repetitions, Spread, median};
#[cfg(feature = "cli")]
pub(crate) use observe::Observation;
pub use outcome::{Cost, Outcome};
pub use record::{Answer, Record};
pub use trace::{Stage, Trace};
pub(crate) use {
    audit::Subject,
    auditor::{MachineAuditor, Searcher},
    survey::Survey,
};
