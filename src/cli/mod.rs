//! The `geq` command: its arguments and its exit status.

mod arguments;
mod flags;

use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use clap::{CommandFactory, Parser};
use signal_hook::consts::SIGINT;
use signal_hook::flag;

use self::arguments::{Arguments, Command};
use crate::batch::Existing;
use crate::commands::{self, Console};
use crate::error::Error;
use crate::panic::Panic;
use crate::run::Repetitions;
use crate::{Engine, Options, Status, repl};

/// What a shell reports for a command that Ctrl-C ended.
const INTERRUPTED: u8 = 130;

/// Runs the `geq` command on the arguments of this process.
pub fn main() -> ExitCode {
    // With this caught, a write past `ulimit -f` fails as any other does, rather than end the process.
    #[cfg(unix)]
    flag::register(signal_hook::consts::SIGXFSZ, Arc::default()).ok();
    let mut console = Console::default();
    let ended = Panic::catch(|| match Arguments::try_parse() {
        Ok(arguments) => dispatch(&mut console, arguments.command),
        Err(usage) if usage.use_stderr() => {
            console.raise(Status::Unreadable);
            usage.print().or(Ok(()))
        }
        Err(help) => help.print().map_err(Error::stdout),
    });
    let (status, message) = match ended {
        Ok(Ok(()) | Err(Error::ClosedPipe)) => return console.status().code().into(),
        Ok(Err(Error::Interrupted)) => return INTERRUPTED.into(),
        Ok(Err(Error::Refused(message))) => (Status::Unreadable, message),
        Err(Panic(message)) => (Status::Crashed, message),
    };
    console.complain(&message);
    console.status().max(status).code().into()
}

fn dispatch(console: &mut Console, command: Command) -> Result<(), Error> {
    match command {
        Command::Run { files, results, stats, format, limits } => {
            commands::run(console, &files, &results.options(&limits)?, format, stats)
        }
        Command::Check { paths, holes, only_static, jobs, format, limits } => {
            let options = Options { holes, only_static, ..limits.options(Engine::Machine) };
            commands::check(console, &paths, &jobs.runner(options), format)
        }
        Command::Elab { file, verify, format, limits } => {
            commands::elab(console, &file, limits.options(Engine::Machine), verify, format)
        }
        Command::Trace { file, reference, format, limits } => {
            commands::trace(console, &file, reference.options(&limits), format)
        }
        Command::Repl { file, results, limits } => {
            let mut options = results.options(&limits)?;
            options.limits.interrupt = catch_ctrl_c(Arc::default());
            repl::run(file, options)
        }
        Command::Test { paths, bless, results, jobs, format, limits } => {
            let runner = jobs.runner(results.options(&limits)?);
            commands::test(console, &paths, &runner, bless, format)
        }
        Command::Batch { paths, out, resume, force, shard, results, jobs, format: _, limits } => {
            let existing = match (resume, force) {
                (true, _) => Existing::Resume,
                (_, true) => Existing::Overwrite,
                _ => Existing::Refuse,
            };
            let out =
                out.as_deref().filter(|out| out.as_os_str() != "-").map(|out| (out, existing));
            let mut runner = jobs.runner(results.options(&limits)?);
            runner.options.limits.interrupt = catch_first_ctrl_c(Arc::default());
            commands::batch(console, &paths, shard, out, &runner)
        }
        Command::Diff { paths, baseline: Some(baseline), shard, results, jobs, format, limits } => {
            let runner = jobs.runner(results.options(&limits)?);
            commands::diff_baseline(console, &paths, shard, &baseline, &runner, format)
        }
        Command::Diff { results, .. } if results.are_given() => Err(Error::Refused(
            "`--engine`, `--literal`, `--random-order` and `--share` need `--baseline`".into(),
        )),
        Command::Diff { paths, baseline: None, shard, results, jobs, format, limits } => {
            let runner = jobs.runner(results.options(&limits)?);
            let fuel = limits.options(Engine::Reference).limits.fuel;
            commands::diff_engines(console, &paths, shard, &runner, fuel, format)
        }
        Command::Gen { seed, count, out, size } => {
            commands::generate(console, seed, count, size, out.as_deref())
        }
        Command::Bench { paths, runs, warmup, engine, format, limits } => {
            let options = engine.options(&limits)?;
            commands::bench(console, &paths, &options, Repetitions { warmup, runs }, format)
        }
        Command::Completions { shell } => {
            // The generator panics if a write fails.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "geq", &mut script);
            io::stdout().write_all(&script).map_err(Error::stdout)
        }
    }
}

/// A flag that Ctrl-C sets, instead of ending the process.
fn catch_ctrl_c(flag: Arc<AtomicBool>) -> Option<Arc<AtomicBool>> {
    flag::register(SIGINT, Arc::clone(&flag)).ok().map(|_| flag)
}

/// The same, but a second Ctrl-C does end the process, in case it is stuck on a read or a write.
fn catch_first_ctrl_c(flag: Arc<AtomicBool>) -> Option<Arc<AtomicBool>> {
    flag::register_conditional_shutdown(SIGINT, INTERRUPTED.into(), Arc::clone(&flag)).ok()?;
    catch_ctrl_c(flag)
}
