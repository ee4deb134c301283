//! The commands and their arguments. The doc comments are the text of `--help`.

use std::num::NonZeroU32;
use std::path::PathBuf;

use clap::{Parser, Subcommand, value_parser};

use super::flags::{
    CaseFlags, DetailFlags, EngineFlags, JobFlags, LatticeFlags, LimitFlags, ReferenceFlags,
    ResultFlags,
};
use crate::batch::Shard;
use crate::commands::Format;
use crate::generate::{DEFAULT_SIZE, MAX_SIZE};

const OVERVIEW: &str = "\
A PATH is a file, or a folder to search for .geq and .lam files. The file - is standard input.

Examples:
  geq run sort.geq                          Print the result of each query
  echo '#eval 1 + 1' | geq run -            The same, from standard input
  geq check --holes sort.geq                List what is still to be proved
  geq run --audit sort.geq                  Check every omitted proof that a run meets
  geq refute sort.geq                       Find arguments on which one is false
  geq batch corpus --out monday.jsonl       Record what every file does
  geq diff corpus --baseline monday.jsonl   Show what has changed since

Exit status, where the highest that applies wins:
   0  Success
   1  A result shows an `err`, or an audit or refute finds a failure; for test, diff and
      bench --lattice, a difference
   2  Wrong usage, or a file that cannot be read or written
   3  A syntax, scope or type error
   4  A limit was reached
  70  A bug in geq";

#[derive(Debug, Parser)]
#[command(name = "geq", version, about, after_help = OVERVIEW, max_term_width = 100)]
// A script can then give defaults, and its caller other values after them.
#[command(args_override_self = true)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, Subcommand)]
pub(super) enum Command {
    /// Check files, then print the result of each query
    #[command(after_help = "\
Examples:
  geq run sort.geq
  geq run --audit sort.geq
  geq run --engine reference --literal sort.geq
  geq run --share --timeout 60 trees.geq")]
    Run {
        /// Programs (.geq) or untyped terms (.lam); - is standard input
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        #[command(flatten)]
        results: ResultFlags,
        /// Show each query's steps, time, peak heap and native code on standard error
        #[arg(long)]
        stats: bool,
        /// With json, print one record per file, as batch does
        #[arg(long, value_enum, default_value_t)]
        format: Format,
        #[command(flatten)]
        limits: LimitFlags,
    },

    /// Report every static error, and evaluate no query
    #[command(after_help = "\
Examples:
  geq check src
  geq check --holes sort.geq
  geq check --total proofs")]
    Check {
        /// Files, or folders to search
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<PathBuf>,
        /// List each `?` with its goal and context
        #[arg(long)]
        holes: bool,
        /// Reject `?`, `err` and `&`, in imports too
        #[arg(long = "static")]
        only_static: bool,
        /// As --static, and check termination and strict positivity, so that each proof is one
        #[arg(long = "total")]
        only_total: bool,
        #[command(flatten)]
        jobs: JobFlags,
        /// With json, print one record per file
        #[arg(long, value_enum, default_value_t)]
        format: Format,
        #[command(flatten)]
        limits: LimitFlags,
    },

    /// Look for arguments on which an omitted proof is false
    #[command(after_help = "\
Each definition that is false gets an #eval on standard output, which fails under --audit.
--fuel is for one case, and is 1000000 unless it is given. --timeout is for one definition.

Examples:
  geq refute sort.geq
  geq refute sort.geq insert --cases 100000 --size 50")]
    Refute {
        /// The program; - is standard input
        file: PathBuf,
        /// The definitions to try [default: the file's own that can reach an omitted proof]
        #[arg(value_name = "NAME")]
        names: Vec<String>,
        #[command(flatten)]
        cases: CaseFlags,
        /// With json, print one object per definition
        #[arg(long, value_enum, default_value_t)]
        format: Format,
        #[command(flatten)]
        limits: LimitFlags,
    },

    /// Print the cast-calculus program
    #[command(after_help = "Example:\n  geq elab sort.geq")]
    Elab {
        /// The program; - is standard input
        file: PathBuf,
        /// Also put the result through the cast calculus's own type checker
        #[arg(long)]
        verify: bool,
        /// With json, print one object per command
        #[arg(long, value_enum, default_value_t)]
        format: Format,
        #[command(flatten)]
        limits: LimitFlags,
    },

    /// Print each step of each #eval, with the paper's name for its rule
    #[command(after_help = "Example:\n  echo '#eval ((true :: ?) :: Nat)' | geq trace -")]
    Trace {
        /// The program; - is standard input
        file: PathBuf,
        #[command(flatten)]
        reference: ReferenceFlags,
        #[command(flatten)]
        detail: DetailFlags,
        /// With json, print one object per step
        #[arg(long, value_enum, default_value_t)]
        format: Format,
        #[command(flatten)]
        limits: LimitFlags,
    },

    /// Enter commands and bare terms interactively
    #[command(after_help = "Examples:\n  geq repl\n  geq repl sort.geq")]
    Repl {
        /// A file whose definitions to start with
        file: Option<PathBuf>,
        #[command(flatten)]
        results: ResultFlags,
        #[command(flatten)]
        limits: LimitFlags,
    },

    /// Compare each file that starts `-- exit: N` with that status and its `-- => ` comments
    #[command(after_help = "Examples:\n  geq test corpus\n  geq test --bless corpus/new.geq")]
    Test {
        /// Files, or folders to search
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<PathBuf>,
        /// Write the status and the results into each file that differs
        #[arg(long)]
        bless: bool,
        #[command(flatten)]
        results: ResultFlags,
        #[command(flatten)]
        jobs: JobFlags,
        /// With json, print one object per failure, and then the counts
        #[arg(long, value_enum, default_value_t)]
        format: Format,
        #[command(flatten)]
        limits: LimitFlags,
    },

    /// Write one JSON record per file, using every core
    #[command(after_help = "\
The queries of one file share its limits on time and output.

Examples:
  geq batch corpus --out results.jsonl
  geq batch corpus --out results.jsonl --resume
  geq batch corpus --shard 2/8 --out shard-2.jsonl")]
    Batch {
        /// Files, or folders to search
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<PathBuf>,
        /// Write the records here, rather than to standard output
        #[arg(short, long, value_name = "FILE")]
        out: Option<PathBuf>,
        /// Keep the records in FILE that still stand, and do only the other files
        #[arg(long, requires = "out")]
        resume: bool,
        /// Replace FILE if it exists
        #[arg(long, requires = "out", conflicts_with = "resume")]
        force: bool,
        /// Do only part K of N, counted from 1
        #[arg(long, value_name = "K/N")]
        shard: Option<Shard>,
        #[command(flatten)]
        results: ResultFlags,
        #[command(flatten)]
        jobs: JobFlags,
        /// Records are always JSON.
        #[arg(long, value_parser = ["json"], hide = true)]
        format: Option<String>,
        #[command(flatten)]
        limits: LimitFlags,
    },

    /// Compare the machine with the reference interpreter, or with an earlier batch
    #[command(after_help = "\
--engine, --literal, --random-order, --share and --explicit are for --baseline: give those that the batch had.

Examples:
  geq diff corpus
  geq diff corpus --baseline results.jsonl")]
    Diff {
        /// Files, or folders to search
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<PathBuf>,
        /// Compare with the records in this file, which may be gzipped or in any JSON layout
        #[arg(long, value_name = "RESULTS")]
        baseline: Option<PathBuf>,
        /// Compare only part K of N, counted from 1
        #[arg(long, value_name = "K/N")]
        shard: Option<Shard>,
        #[command(flatten)]
        results: ResultFlags,
        #[command(flatten)]
        jobs: JobFlags,
        /// With json, print one object per finding, and then the counts
        #[arg(long, value_enum, default_value_t)]
        format: Format,
        #[command(flatten)]
        limits: LimitFlags,
    },

    /// Write random well-typed programs
    #[command(
        after_help = "Examples:\n  geq gen --seed 7\n  geq gen --seed 7 --count 1000 --out generated"
    )]
    Gen {
        /// The same seed gives the same programs
        #[arg(long, default_value_t = 0, value_name = "S")]
        seed: u64,
        /// How many programs
        #[arg(long, default_value_t = 1, value_name = "N", requires = "out")]
        count: u64,
        /// The folder for them; without it, one program is printed
        #[arg(short, long, value_name = "DIR")]
        out: Option<PathBuf>,
        /// Roughly the number of nodes in a query
        #[arg(long, default_value_t = DEFAULT_SIZE, value_name = "N")]
        #[arg(value_parser = value_parser!(u32).range(1..=i64::from(MAX_SIZE)))]
        size: u32,
    },

    /// Time parsing, checking and normalisation per file, over repeated cold runs
    #[command(after_help = "\
Each time is a median, with the median distance from it.

Examples:
  geq bench --runs 10 workloads
  geq bench --lattice --sample 100 sort.geq")]
    Bench {
        /// Files, or folders to search
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<PathBuf>,
        /// Timed runs of each file
        #[arg(long, default_value = "5", value_name = "N")]
        runs: NonZeroU32,
        /// Untimed runs before them
        #[arg(long, default_value_t = 1, value_name = "N")]
        warmup: u32,
        #[command(flatten)]
        engine: EngineFlags,
        /// With json, print one object per file, or per configuration and then the summary
        #[arg(long, value_enum, default_value_t)]
        format: Format,
        #[command(flatten)]
        lattice: LatticeFlags,
        #[command(flatten)]
        limits: LimitFlags,
    },

    /// Serve an editor, by the Language Server Protocol on standard input and output
    #[command(after_help = "\
An editor starts this itself. The limits are for one query, or for one command that is checked.

Examples:
  geq lsp
  geq lsp --total --timeout 5")]
    Lsp {
        /// Reject `?`, `err` and `&`, in imports too
        #[arg(long = "static")]
        only_static: bool,
        /// As --static, and check termination and strict positivity, so that each proof is one
        #[arg(long = "total")]
        only_total: bool,
        /// Blame only the omitted proofs that a result shows
        #[arg(long)]
        no_audit: bool,
        /// Changes nothing, and is for the editors that pass it
        #[arg(long)]
        stdio: bool,
        #[command(flatten)]
        limits: LimitFlags,
    },

    /// Print a script that completes geq's arguments in a shell
    #[command(after_help = "\
Example:
  geq completions bash > ~/.local/share/bash-completion/completions/geq")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn the_arguments_are_consistent() {
        Arguments::command().debug_assert();
    }
}
