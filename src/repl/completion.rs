//! Completing names, keywords and paths.

use std::env;
use std::path::PathBuf;

use rustyline::Context;
use rustyline::completion::{Completer, FilenameCompleter, Pair, unescape};

use super::{DIRECTIVES, directive};
use crate::load::Workspace;
use crate::print::{Constant, Plicity};
use crate::syntax::{COMMANDS, KEYWORDS};

/// The path that `typed` stands for, as a shell would take it and as Tab completes it.
pub(super) fn typed_path(typed: &str) -> PathBuf {
    let path = match typed.strip_prefix(['"', '\'']) {
        Some(quoted) => quoted.trim_end_matches(['"', '\'']).into(),
        None => unescape(typed, cfg!(unix).then_some('\\')),
    };
    let at_home = path.strip_prefix("~/").and_then(|rest| Some(env::home_dir()?.join(rest)));
    at_home.unwrap_or_else(|| path.into_owned().into())
}

/// What Tab can complete.
pub(super) struct Completions {
    /// The names in scope.
    pub names: Vec<String>,
    /// Those of fields and of implicit parameters.
    pub labels: Vec<String>,
}

impl Completions {
    /// Those for the scope that the last source has left in `workspace`.
    pub fn of(workspace: &Workspace) -> Self {
        let (view, mut labels) = (workspace.view(None), Vec::new());
        for (constant, parameters) in &view.printer().notation().parameters {
            let is_field = matches!(constant, Constant::Constructor(_));
            let labelled = parameters.iter().filter(|it| match it.plicity {
                Plicity::Explicit => is_field,
                Plicity::Implicit => true,
                Plicity::Hidden => false,
            });
            labels.extend(labelled.filter(|it| it.name != "_").map(|it| it.name.to_string()));
        }
        Completions { names: workspace.names(), labels }
    }

    /// Where the last word of `typed` starts, and the words that it may be the start of.
    fn words(&self, typed: &str) -> (usize, Vec<&str>) {
        let before =
            typed.trim_end_matches(|c: char| c != 'λ' && (c.is_alphanumeric() || "_'".contains(c)));
        let labels = self.labels.iter().map(String::as_str);
        let (start, mut words): (_, Vec<_>) = match before {
            _ if before.trim_start() == ":" => (before.len() - 1, DIRECTIVES.into()),
            _ if before.ends_with('#') => (before.len() - 1, COMMANDS.into()),
            _ if before.trim() == "import" => (before.len(), vec!["Std"]),
            _ if before.ends_with('.') => (before.len(), labels.collect()),
            _ => {
                let labels = labels.filter(|_| before.trim_end().ends_with('{'));
                let names = self.names.iter().map(String::as_str).chain(labels);
                (before.len(), names.chain(KEYWORDS.iter().copied()).collect())
            }
        };
        words.retain(|word| word.starts_with(&typed[start..]));
        words.sort_unstable();
        words.dedup();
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
        let completions = Completions {
            names: ["mul", "maximum", "é'"].map(String::from).to_vec(),
            labels: ["mass", "mass"].map(String::from).to_vec(),
        };
        assert_eq!(completions.words("1 + (ma"), (5, vec!["match", "maximum"]));
        assert_eq!(completions.words("λé"), (2, vec!["é'"]));
        assert_eq!(completions.words("#fail #e"), (6, vec!["#eval"]));
        assert_eq!(completions.words(":r"), (0, vec![":reload"]));
        assert_eq!(completions.words("(x :mu"), (4, vec!["mul"]));
        assert_eq!(completions.words("body.ma"), (5, vec!["mass"]));
        assert_eq!(completions.words("f {ma"), (3, vec!["mass", "match", "maximum"]));
        assert_eq!(completions.words("import S"), (7, vec!["Std"]));
    }
}
