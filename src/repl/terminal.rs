//! Line editing, history and completion.

use std::path::PathBuf;
use std::{env, fs};

use rustyline::completion::{Completer, FilenameCompleter, Pair, unescape};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{Behavior, CompletionType, Config, Context, Editor};

use super::{DIRECTIVES, directive, is_incomplete};
use crate::error::Error;
use crate::syntax::{COMMANDS, KEYWORDS};

pub(super) struct Terminal {
    editor: Editor<Completions, FileHistory>,
    history: Option<PathBuf>,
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
        Ok(Terminal { editor, history })
    }

    /// The next entry, which may take several lines, or `None` at Ctrl-D. Tab completes `names`.
    pub fn read(&mut self, names: Vec<String>) -> Result<Option<String>, Error> {
        self.editor.set_helper(Some(Completions { names }));
        let mut entry = String::new();
        loop {
            match self.editor.readline(if entry.is_empty() { "geq> " } else { "...> " }) {
                Ok(line) if line.trim().is_empty() && entry.is_empty() => {}
                Ok(line) => {
                    entry += &line;
                    entry += "\n";
                    if line.trim().is_empty() || !is_incomplete(&entry) {
                        self.remember(entry.trim_end());
                        return Ok(Some(entry));
                    }
                }
                Err(ReadlineError::Interrupted) => entry.clear(),
                Err(ReadlineError::Eof) => return Ok(None),
                Err(cause) => return Err(unusable(cause)),
            }
        }
    }

    fn remember(&mut self, entry: &str) {
        if let (Ok(true), Some(path)) = (self.editor.add_history_entry(entry), &self.history) {
            self.editor.append_history(path).unwrap_or_default();
        }
    }
}

fn unusable(cause: ReadlineError) -> Error {
    Error::Refused(format!("cannot read the terminal: {cause}"))
}

/// The path that `typed` stands for, as a shell would take it and as Tab completes it.
pub(super) fn typed_path(typed: &str) -> PathBuf {
    let path = match typed.strip_prefix(['"', '\'']) {
        Some(quoted) => quoted.trim_end_matches(['"', '\'']).into(),
        None => unescape(typed, cfg!(unix).then_some('\\')),
    };
    let at_home = path.strip_prefix("~/").and_then(|rest| Some(env::home_dir()?.join(rest)));
    at_home.unwrap_or_else(|| path.into_owned().into())
}

/// `geq/history` in the folder for a user's state, which is made if need be.
fn history_file() -> Option<PathBuf> {
    let configured = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|p| p.is_absolute());
    let folder = configured.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("geq");
    fs::create_dir_all(&folder).ok()?;
    Some(folder.join("history"))
}

struct Completions {
    names: Vec<String>,
}

impl Completions {
    /// Where the last word of `typed` starts, and the words that it may be the start of.
    fn words(&self, typed: &str) -> (usize, Vec<&str>) {
        let before =
            typed.trim_end_matches(|c: char| c != 'λ' && (c.is_alphanumeric() || "_'".contains(c)));
        let (start, mut words): (_, Vec<_>) = match before {
            _ if before.trim_start() == ":" => (before.len() - 1, DIRECTIVES.into()),
            _ if before.ends_with('#') => (before.len() - 1, COMMANDS.into()),
            _ => {
                let names = self.names.iter().map(String::as_str);
                (before.len(), names.chain(KEYWORDS.iter().copied()).collect())
            }
        };
        words.retain(|word| word.starts_with(&typed[start..]));
        words.sort_unstable();
        (start, words)
    }
}

impl Completer for Completions {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let typed = &line[..cursor];
        let is_loading = directive(typed).is_some_and(|(word, _)| ":load".starts_with(word));
        if is_loading && typed.contains(' ') || typed.starts_with("import \"") {
            return FilenameCompleter::new().complete_path(line, cursor);
        }
        let (start, words) = self.words(typed);
        let pair = |word: &str| Pair { display: word.into(), replacement: word.into() };
        Ok((start, words.into_iter().map(pair).collect()))
    }
}

impl rustyline::Helper for Completions {}
impl rustyline::highlight::Highlighter for Completions {}
impl rustyline::validate::Validator for Completions {}
impl rustyline::hint::Hinter for Completions {
    type Hint = String;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_keywords_and_commands_are_completed() {
        let completions =
            Completions { names: ["mul", "maximum", "é'"].map(String::from).to_vec() };
        assert_eq!(completions.words("1 + (ma"), (5, vec!["match", "maximum"]));
        assert_eq!(completions.words("λé"), (2, vec!["é'"]));
        assert_eq!(completions.words("#fail #e"), (6, vec!["#eval"]));
        assert_eq!(completions.words(":r"), (0, vec![":reload"]));
        assert_eq!(completions.words("(x :mu"), (4, vec!["mul"]));
    }
}
