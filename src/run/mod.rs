//! Checking a source and running its queries, on either engine and under the limits.

mod allowance;
mod checker;
mod engine;
mod listing;
mod measure;
mod outcome;
mod record;

pub use checker::{Checked, Checker, Options};
pub use engine::Engine;
pub(crate) use listing::Stage;
pub(crate) use measure::{Measurement, Repetitions, Spread};
pub use outcome::{Cost, Outcome};
pub use record::{Answer, Record};
