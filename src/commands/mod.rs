//! What each command of `geq` does, and what it prints.

mod batch;
mod bench;
mod check;
mod console;
mod diff;
mod generate;
mod lattice;
mod refute;
mod run;
mod test;

use std::path::PathBuf;

pub(crate) use batch::batch;
pub(crate) use bench::bench;
pub(crate) use check::check;
pub(crate) use console::{Console, Format};
pub(crate) use diff::{diff_baseline, diff_engines};
pub(crate) use generate::generate;
pub(crate) use lattice::{lattice, show_configuration};
pub(crate) use refute::refute;
pub(crate) use run::{elab, run, trace};
pub(crate) use test::test;

use crate::batch::{Entry, Shard, find};
use crate::failure::Error;

/// The files under `paths`. Finding none is an error, lest a mistyped path pass for a success.
fn find_some(paths: &[PathBuf]) -> Result<Vec<Entry>, Error> {
    let entries = find(paths)?;
    match entries.is_empty() {
        true => Err(Error::Refused("found no `.geq` or `.lam` file under the paths given".into())),
        false => Ok(entries),
    }
}

fn in_shard(mut entries: Vec<Entry>, shard: Option<Shard>) -> Vec<Entry> {
    entries.retain(|entry| shard.is_none_or(|shard| entry.is_in(shard)));
    entries
}
