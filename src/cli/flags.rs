//! The flags that several commands share.

use std::num::NonZeroUsize;
use std::thread;
use std::time::Duration;

use clap::{Args, ValueEnum};

use crate::batch::{Runner, physical_memory};
use crate::error::Error;
use crate::limits::Size;
use crate::{Engine, Limits, Options, reference};

#[derive(Args, Debug)]
#[command(next_help_heading = "Limits (0 means none)")]
pub(super) struct LimitFlags {
    /// Steps per query [default: 2000000000, or 50000000 on the reference]
    #[arg(long, value_name = "STEPS")]
    fuel: Option<u64>,
    /// Time per query, and for checking a file [default: 20]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Working memory, as in 512M [default: 2G]
    #[arg(long, value_name = "SIZE")]
    memory: Option<Size>,
    /// Length of a printed result [default: 64M]
    #[arg(long, value_name = "SIZE")]
    max_output: Option<Size>,
}

#[derive(Args, Debug)]
pub(super) struct EngineFlags {
    /// What normalises the queries [default: machine]
    #[arg(long, value_enum)]
    engine: Option<EngineName>,
    #[command(flatten)]
    reference: ReferenceFlags,
}

#[derive(Args, Debug)]
pub(super) struct ReferenceFlags {
    /// On the reference, keep every cast: turn off the two laws that go beyond the paper
    #[arg(long)]
    literal: bool,
    /// On the reference, take redexes in a random order rather than the leftmost first
    #[arg(long, value_name = "SEED")]
    random_order: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum EngineName {
    /// The lazy Krivine machine
    Machine,
    /// The paper's small-step rules
    Reference,
}

#[derive(Args, Debug)]
pub(super) struct JobFlags {
    /// How many files to work on at once [default: one per core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or("expected a number of seconds, such as 60 or 0.5")
}

/// What a flag makes of a limit.
fn limit<T: Default + PartialEq>(flag: Option<T>, default: Option<T>) -> Option<T> {
    flag.or(default).filter(|limit| *limit != T::default())
}

impl LimitFlags {
    /// The options for running on `engine`.
    pub fn options(&self, engine: Engine) -> Options {
        let default = Limits::default();
        let fuel =
            if engine == Engine::Machine { default.fuel } else { Some(reference::DEFAULT_FUEL) };
        let bytes = |flag: Option<Size>| flag.map(|Size(bytes)| bytes);
        let limits = Limits {
            fuel: limit(self.fuel, fuel),
            timeout: limit(self.timeout, default.timeout),
            memory: limit(bytes(self.memory), default.memory),
            max_output: limit(bytes(self.max_output), default.max_output),
            ..default
        };
        Options { limits, engine, ..Options::default() }
    }
}

impl EngineFlags {
    pub fn options(&self, limits: &LimitFlags) -> Result<Options, Error> {
        match (self.engine, &self.reference) {
            (Some(EngineName::Reference), flags) => Ok(flags.options(limits)),
            (_, ReferenceFlags { literal: false, random_order: None }) => {
                Ok(limits.options(Engine::Machine))
            }
            _ => Err(Error::Refused(
                "`--literal` and `--random-order` need `--engine reference`".into(),
            )),
        }
    }
}

impl ReferenceFlags {
    pub fn options(&self, limits: &LimitFlags) -> Options {
        let engine = if self.literal { Engine::Literal } else { Engine::Reference };
        Options { random_order: self.random_order, ..limits.options(engine) }
    }
}

impl JobFlags {
    /// The jobs share a third of the memory, and the one file that needs the whole limit may take
    /// another third unless `--memory` says otherwise.
    pub fn runner(&self, mut options: Options, limits: &LimitFlags) -> Runner {
        let cores = || thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        let memory_pool = physical_memory().map_or(usize::MAX, |bytes| bytes / 3);
        if limits.memory.is_none() {
            options.limits.memory = options.limits.memory.map(|default| default.min(memory_pool));
        }
        Runner { options, jobs: self.jobs.unwrap_or_else(cores), memory_pool }
    }
}
