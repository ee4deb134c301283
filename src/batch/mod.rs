//! Many files: finding them, working on them in parallel, and keeping and comparing their records.

mod baseline;
mod compact;
mod corpus;
mod exported;
mod pool;
mod replace;
mod results;
mod resume;
mod runner;
mod shard;
mod stored;
mod summary;

pub(crate) use baseline::{Baseline, Change};
pub(crate) use corpus::{Entry, find, key_of};
pub(crate) use pool::Order;
pub(crate) use replace::replace_file;
pub(crate) use results::{Existing, Results};
pub(crate) use resume::{Searched, resume};
pub(crate) use runner::Runner;
pub(crate) use shard::Shard;
pub(crate) use summary::Summary;
