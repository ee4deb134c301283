//! Prompts, line editing and history.

use std::env;
use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{Behavior, CompletionType, Config, Editor};

use super::completion::Completions;
use crate::failure::Error;
use crate::load::read_line;
use crate::syntax::decode_lossily;

/// The values of `TERM` with which `rustyline` edits nothing.
const DUMB_TERMINALS: [&str; 3] = ["dumb", "cons25", "emacs"];

pub(super) struct Terminal {
    editor: Editor<Completions, FileHistory>,
    history: Option<PathBuf>,
    /// Where prompts go when there is no line editing. `rustyline` would put them among the results.
    plain_prompts: Option<Box<dyn Write>>,
}

/// What the user did at a prompt.
pub(super) enum Typed {
    /// A line without its end, or several that were pasted.
    Text(String),
    CtrlC,
    CtrlD,
    NotUtf8,
}

impl Terminal {
    pub fn open() -> Result<Self, Error> {
        let config = Config::builder()
            .behavior(Behavior::PreferTerm)
            .completion_type(CompletionType::List)
            .max_history_size(1000);
        let mut editor =
            config.and_then(|config| Editor::with_config(config.build())).map_err(unusable)?;
        let history = history_file();
        // A session can do without the history, which is not there at first.
        history.iter().for_each(|path| editor.load_history(path).unwrap_or_default());
        Ok(Terminal { editor, history, plain_prompts: plain_prompts() })
    }

    /// Makes Tab offer these `completions`.
    pub fn complete(&mut self, completions: Completions) {
        self.editor.set_helper(Some(completions));
    }

    /// Shows `prompt`, and waits for an answer.
    pub fn read(&mut self, prompt: &str) -> Result<Typed, Error> {
        let read = match &mut self.plain_prompts {
            Some(prompts) => read_plainly(prompts, prompt),
            None => self.editor.readline(prompt),
        };
        match read {
            Ok(text) => Ok(Typed::Text(text)),
            Err(ReadlineError::Interrupted) => Ok(Typed::CtrlC),
            Err(ReadlineError::Eof) => Ok(Typed::CtrlD),
            Err(ReadlineError::Io(cause)) if cause.kind() == io::ErrorKind::InvalidData => {
                Ok(Typed::NotUtf8)
            }
            Err(cause) => Err(unusable(cause)),
        }
    }

    /// Adds `entry` to the history.
    pub fn remember(&mut self, entry: &str) {
        if let (Ok(true), Some(path)) = (self.editor.add_history_entry(entry), &self.history) {
            self.editor.append_history(path).unwrap_or_default();
        }
    }
}

fn unusable(cause: ReadlineError) -> Error {
    Error::Refused(format!("cannot read the terminal: {cause}"))
}

fn plain_prompts() -> Option<Box<dyn Write>> {
    let term = env::var("TERM").unwrap_or_default();
    let is_dumb = DUMB_TERMINALS.iter().any(|dumb| dumb.eq_ignore_ascii_case(&term));
    let own = File::options().write(true).open(if cfg!(windows) { "CONOUT$" } else { "/dev/tty" });
    match own {
        Ok(own) if is_dumb => Some(Box::new(own)),
        Err(_) if is_dumb || !io::stdout().is_terminal() => Some(Box::new(io::stderr())),
        _ => None,
    }
}

fn read_plainly(prompts: &mut impl Write, prompt: &str) -> Result<String, ReadlineError> {
    // A prompt that cannot be shown is no reason to stop.
    prompts.write_all(prompt.as_bytes()).ok();
    let mut bytes = Vec::new();
    match read_line(&mut io::stdin().lock(), &mut bytes)? {
        true => Ok(decode_lossily(bytes).trim_end_matches('\n').to_owned()),
        false => Err(ReadlineError::Eof),
    }
}

/// `geq/history` in the folder for a user's state.
fn history_file() -> Option<PathBuf> {
    let configured = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|p| p.is_absolute());
    let folder = configured.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("geq");
    make_private_folder(&folder).ok()?;
    Some(folder.join("history"))
}

#[cfg(unix)]
fn make_private_folder(folder: &Path) -> io::Result<()> {
    use std::os::unix::fs::{DirBuilderExt, PermissionsExt};

    const OWNER_ONLY: u32 = 0o700;
    fs::DirBuilder::new().recursive(true).mode(OWNER_ONLY).create(folder)?;
    // It may have been there already. Not every file system has modes.
    fs::set_permissions(folder, fs::Permissions::from_mode(OWNER_ONLY)).or(Ok(()))
}

#[cfg(not(unix))]
fn make_private_folder(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)
}
