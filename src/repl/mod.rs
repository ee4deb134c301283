//! Commands and bare terms, interactively or from a pipe.

mod completion;
mod entries;
mod stream;
mod terminal;

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::atomic::Ordering;

use self::completion::{Completions, typed_path};
use self::entries::Entries;
use self::stream::read_text;
use self::terminal::{Terminal, Typed};
use crate::commands::Console;
use crate::failure::{Error, Panic};
use crate::load::{Disk, Input, STDIN};
use crate::report::{Status, printable};
use crate::run::{Checked, Checker, Options};

const HELP: &str = "\
Enter a term to evaluate it, or any command: def, data, import, #eval, #check, #size, #fail.
Unfinished input goes on over the next lines, until it is complete or a line is empty.

  :load FILE   Start again from the definitions in FILE, without running its queries
  :reload      Load that file again
  :type TERM   Print the type of TERM
  :help        Print this
  :quit        Leave, as Ctrl-D does

Tab completes a name. Ctrl-C ends a query, or drops unfinished input.";

/// The REPL's own commands. Each may be shortened to any prefix.
const DIRECTIVES: [&str; 5] = [":load", ":reload", ":type", ":help", ":quit"];

/// Reads, evaluates and prints until the input ends. No error in an entry changes the exit status.
pub(crate) fn run(file: Option<PathBuf>, options: Options) -> Result<(), Error> {
    let checker = Checker::new(options);
    let mut session = Session { checker, console: Console::default(), file: None, has_quit: false };
    let is_interactive = io::stdin().is_terminal();
    if is_interactive {
        let version = env!("CARGO_PKG_VERSION");
        session
            .console
            .note(format_args!("geq {version}. Enter :help for help, or :quit to leave."));
    }
    if let Some(file) = file {
        session.load(file)?;
    }
    if is_interactive { session.on_terminal() } else { session.on_pipe() }
}

struct Session {
    checker: Checker,
    console: Console,
    /// The file that was loaded last.
    file: Option<PathBuf>,
    has_quit: bool,
}

impl Session {
    fn on_terminal(&mut self) -> Result<(), Error> {
        let (mut terminal, mut entries) = (Terminal::open()?, Entries::default());
        while !self.has_quit {
            if let Some(entry) = entries.next() {
                terminal.remember(entry.trim_end());
                self.enter(&entry)?;
                continue;
            }
            if !entries.is_pending() {
                terminal.complete(Completions::of(&self.checker.workspace));
            }
            let typed = terminal.read(if entries.is_pending() { "...> " } else { "geq> " })?;
            // Without line editing, Ctrl-C at a prompt comes as a signal.
            if self.clear_interrupt() {
                entries.abandon();
            }
            match typed {
                Typed::Text(text) => entries.typed(&text),
                Typed::CtrlC => entries.abandon(),
                Typed::CtrlD => break,
                Typed::NotUtf8 => {
                    entries.abandon();
                    self.console.complain(
                        "the terminal sent a byte that is not UTF-8, so this entry and what came \
                         with it are dropped; set the terminal to UTF-8",
                    );
                }
            }
        }
        Ok(())
    }

    fn on_pipe(&mut self) -> Result<(), Error> {
        let (mut stdin, mut entries, mut is_open) = (io::stdin().lock(), Entries::default(), true);
        while !self.has_quit {
            match entries.next() {
                Some(entry) => self.enter(&entry)?,
                None if !is_open => break,
                None => match read_text(&mut stdin) {
                    Ok(Some(text)) => text.split_inclusive('\n').for_each(|it| entries.piped(it)),
                    Ok(None) => {
                        entries.finish();
                        is_open = false;
                    }
                    Err(cause) => return Err(Error::read(STDIN.as_ref(), cause)),
                },
            }
        }
        Ok(())
    }

    fn enter(&mut self, entry: &str) -> Result<(), Error> {
        self.clear_interrupt();
        let entered = Panic::catch(|| self.obey(entry)).unwrap_or_else(|Panic(bug)| {
            self.checker = Checker::new(self.checker.options.clone());
            self.console.complain(&format!("{bug}; the definitions so far are lost"));
            Ok(())
        });
        self.clear_interrupt();
        entered
    }

    /// Whether Ctrl-C has been pressed since this was last asked.
    fn clear_interrupt(&self) -> bool {
        let flag = self.checker.options.limits.interrupt.as_ref();
        flag.is_some_and(|flag| flag.swap(false, Ordering::Relaxed))
    }

    fn obey(&mut self, entry: &str) -> Result<(), Error> {
        let Some((word, argument)) = directive(entry) else {
            return evaluate(&mut self.console, self.checker.extend(entry));
        };
        let name = DIRECTIVES.into_iter().find(|name| name.starts_with(word) && word != ":");
        match (name, argument) {
            (Some(":load"), "") => self.console.complain("`:load` needs a file"),
            (Some(":load"), path) => self.load_or_complain(typed_path(path)),
            (Some(":reload"), _) => match self.file.clone() {
                Some(file) => self.load_or_complain(file),
                None => self.console.complain("no file is loaded; use `:load FILE`"),
            },
            (Some(":type"), term) => self.print_type(term)?,
            (Some(":help"), _) => self.console.print(HELP)?,
            (Some(":quit"), _) => self.has_quit = true,
            _ => {
                self.console.complain(&format!("there is no `{word}`; `:help` lists the commands"))
            }
        }
        Ok(())
    }

    /// A name with implicit parameters has no type until those are known, so it gets its heading.
    fn print_type(&mut self, term: &str) -> Result<(), Error> {
        let (view, program) = (self.checker.workspace.view(None), self.checker.workspace.program());
        match view.definition(term).and_then(|def| view.printer().heading(&program.terms, def)) {
            Some(heading) => self.console.print(heading),
            None => evaluate(&mut self.console, self.checker.extend(&format!("#check {term}"))),
        }
    }

    fn load_or_complain(&mut self, file: PathBuf) {
        if let Err(Error::Refused(why)) = self.load(file) {
            self.console.complain(&why);
        }
    }

    /// Starts again from the definitions in `file`. If it cannot be read, nothing changes.
    fn load(&mut self, file: PathBuf) -> Result<(), Error> {
        let bytes = Input::Path(&file).read(&Disk).map_err(|cause| Error::read(&file, cause))?;
        let mut checked = self.checker.check(Input::Bytes { path: Some(&file), bytes: &bytes });
        self.console.report_checking(&checked);
        self.console.audit_definitions(&mut checked);
        if checked.status() == Status::Ok {
            self.console.note(format_args!("loaded {}", printable(checked.name())));
        }
        self.file = Some(file);
        Ok(())
    }
}

fn evaluate(console: &mut Console, mut checked: Checked<'_>) -> Result<(), Error> {
    console.report_checking(&checked);
    console.audit_definitions(&mut checked);
    checked.run().try_for_each(|outcome| console.conclude(&outcome))?;
    // An entry's own proofs are mostly for later entries to reach.
    if let Some(audit) = checked.audit().filter(|it| it.held + it.failed + it.unchecked.len() > 0) {
        console.note(audit);
    }
    Ok(())
}

/// The first word of `entry` and the rest, if it is one of the REPL's own commands.
fn directive(entry: &str) -> Option<(&str, &str)> {
    let entry = Some(entry.trim()).filter(|entry| entry.starts_with(':'))?;
    let (word, argument) = entry.split_once(char::is_whitespace).unwrap_or((entry, ""));
    Some((word, argument.trim()))
}
