//! Many files: finding them, working on them in parallel, and keeping and comparing their records.

mod baseline;
mod corpus;
mod pool;
mod results;
mod runner;
mod shard;
mod stored;
mod summary;

pub(crate) use baseline::{Baseline, Change};
pub(crate) use corpus::{Entry, find, name_of};
pub(crate) use pool::{Order, Panic};
pub(crate) use results::{Existing, Results, replace_file};
pub(crate) use runner::{Runner, physical_memory};
pub(crate) use shard::Shard;
pub(crate) use summary::Summary;
