//! The lattice of a typed program: each way to replace some of its annotations by `?`.
//!
//! A [`Lattice`] writes the source of each [`Configuration`]. An [`Experiment`] times a sample of
//! them in turns with the typed program, and a [`Summary`] gives the median and the worst.

mod annotation;
mod configuration;
mod experiment;
mod program;
mod run;
mod summary;

pub(crate) use annotation::Annotation;
pub(crate) use configuration::Configuration;
pub(crate) use experiment::{Experiment, Plan, Trial, Verdict};
pub(crate) use program::Lattice;
pub(crate) use summary::{Slowdown, Summary};

use crate::report::Diagnostic;

/// Why a file's lattice cannot be timed.
pub(crate) enum Obstacle {
    /// The typed program is unreadable, is rejected or meets a limit.
    Faulty(Vec<Diagnostic>),
    /// It is a good program, but not for this.
    Unsuitable(String),
}
