//! The `geq` command: its arguments and its exit status.

mod arguments;
mod ctrl_c;
mod flags;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use self::arguments::{Arguments, Command};
use crate::batch::Existing;
use crate::commands::{self, Console};
use crate::failure::{Error, Panic};
use crate::lsp;
use crate::repl;
use crate::report::Status;
use crate::run::{Engine, Options, Repetitions};

/// Runs the `geq` command on the arguments of this process.
pub fn main() -> ExitCode {
    // With this caught, a write past `ulimit -f` fails as any other does, rather than end the process.
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default()).ok();
    let (mut console, ctrl_c) = (Console::default(), ctrl_c::Deferred::default());
    let ended = Panic::catch(|| match Arguments::try_parse() {
        Ok(arguments) => dispatch(&mut console, &ctrl_c, arguments.command),
        Err(usage) if usage.use_stderr() => {
            console.raise(Status::Unreadable);
            usage.print().or(Ok(()))
        }
        Err(help) => help.print().map_err(Error::stdout),
    });
    let failure = match ended {
        Ok(Ok(()) | Err(Error::ClosedPipe | Error::Interrupted)) => None,
        Ok(Err(Error::Refused(message))) => Some((Status::Unreadable, message)),
        Err(Panic(message)) => Some((Status::Crashed, message)),
    };
    if let Some((status, message)) = failure {
        console.complain(&message);
        console.raise(status);
    }
    ctrl_c.deliver(console.status().code().into())
}

fn dispatch(
    console: &mut Console,
    ctrl_c: &ctrl_c::Deferred,
    command: Command,
) -> Result<(), Error> {
    match command {
        Command::Run { files, results, stats, format, limits } => {
            commands::run(console, &files, &results.options(&limits)?, format, stats)
        }
        Command::Check { paths, holes, only_static, only_total, jobs, format, limits } => {
            let options = Options { holes, only_static, only_total, ..limits.options(Engine::Machine) };
            commands::check(console, &paths, &jobs.runner(options), format)
        }
        Command::Refute { file, names, cases, format, limits } => {
            let options = Options { audit: true, ..limits.options(Engine::Machine) };
            commands::refute(console, &file, &names, options, cases.plan(&limits), format)
        }
        Command::Elab { file, verify, format, limits } => {
            commands::elab(console, &file, limits.options(Engine::Machine), verify, format)
        }
        Command::Trace { file, reference, detail, format, limits } => {
            let mut options = reference.options(&limits);
            options.explicit = detail.explicit;
            commands::trace(console, &file, options, format)
        }
        Command::Repl { file, results, limits } => {
            let mut options = results.options(&limits)?;
            options.limits.interrupt = ctrl_c::catch();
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
            runner.options.limits.interrupt = ctrl_c.catch();
            commands::batch(console, &paths, shard, out, &runner)
        }
        Command::Diff { paths, baseline: Some(baseline), shard, results, jobs, format, limits } => {
            let runner = jobs.runner(results.options(&limits)?);
            commands::diff_baseline(console, &paths, shard, &baseline, &runner, format)
        }
        Command::Diff { results, .. } if results.are_given() => Err(Error::Refused(
            "`--engine`, `--literal`, `--random-order`, `--share` and `--explicit` need `--baseline`".into(),
        )),
        Command::Diff { paths, baseline: None, shard, results, jobs, format, limits } => {
            let runner = jobs.runner(results.options(&limits)?);
            let fuel = limits.options(Engine::Reference).limits.fuel;
            commands::diff_engines(console, &paths, shard, &runner, fuel, format)
        }
        Command::Gen { seed, count, out, size } => {
            commands::generate(console, seed, count, size, out.as_deref())
        }
        Command::Bench { paths, runs, warmup, engine, format, lattice, limits } => {
            let (options, repetitions) = (engine.options(&limits)?, Repetitions { warmup, runs });
            match (&paths[..], &lattice.show) {
                _ if !lattice.lattice => {
                    commands::bench(console, &paths, &options, repetitions, format)
                }
                ([file], None) => {
                    commands::lattice(console, file, options, lattice.plan(repetitions), format)
                }
                ([file], Some(configuration)) => {
                    commands::show_configuration(console, file, &options, configuration, format)
                }
                _ => Err(Error::Refused("`--lattice` takes one file".into())),
            }
        }
        Command::Lsp { only_static, only_total, no_audit, stdio: _, limits } => {
            let options = limits.options(Engine::Machine);
            let options = Options { only_static, only_total, audit: !no_audit, ..options };
            lsp::serve(options).map(|status| console.raise(status))
        }
        Command::Completions { shell } => {
            // The generator panics if a write fails.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "geq", &mut script);
            io::stdout().write_all(&script).map_err(Error::stdout)
        }
    }
}
