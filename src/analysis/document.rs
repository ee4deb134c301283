//! The text of a file, checked, and the places in it and in its imports.

use std::cell::OnceCell;
use std::path::PathBuf;
use std::rc::Rc;

use geq_machine::Stop;
use rustc_hash::FxHashMap;

use super::effort::Effort;
use super::position::Lines;
use super::{Columns, Origin, Position, Site};
use crate::elab::{Glossary, Language, Sight, Target, wants_more};
use crate::load::{self, Files, Revised};
use crate::report::{Diagnostic, Source};
use crate::run::{Checker, Options};
use crate::syntax::{Class, Command, Lexeme, Mender, Span};

/// One file, as it was last checked.
pub(super) struct Document {
    pub checker: Checker,
    pub revised: Revised,
    path: PathBuf,
    columns: Columns,
    /// As it was given, but for its line ends.
    given: String,
    pub line_end: &'static str,
    /// That of the last check.
    effort: Effort,
    source: Rc<Source>,
    pub lines: Lines,
    lexemes: OnceCell<Vec<Lexeme>>,
    /// Each of the other sources by its name, and its index once that is needed.
    others: FxHashMap<String, (usize, OnceCell<Lines>)>,
}

impl Document {
    pub fn new(
        path: PathBuf,
        columns: Columns,
        options: Options,
        files: impl Files + 'static,
    ) -> Self {
        Document {
            checker: Checker::with_files(Options { holes: true, audit: true, ..options }, files),
            revised: Revised::default(),
            path,
            columns,
            given: String::new(),
            line_end: "\n",
            effort: Effort::Quick,
            source: Source::new(String::new(), String::new(), false),
            lines: Lines::new("", columns),
            lexemes: OnceCell::new(),
            others: FxHashMap::default(),
        }
    }

    /// Takes a new text, which has yet to be checked. Decoding must not move any of its characters.
    pub fn set_text(&mut self, text: &str) {
        self.line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
        self.given = text.replace("\r\n", "\n").replace('\r', "\n");
        if self.given.starts_with('\u{feff}') {
            // It is as wide in each encoding, and is not stripped.
            self.given.replace_range(..'\u{feff}'.len_utf8(), "\u{200b}");
        }
    }

    pub fn check(&mut self, effort: Effort) {
        let options = self.options(effort);
        self.revised = self.checker.revise(&self.path, &self.given, &options, effort as usize);
        let nothing = || Source::new(String::new(), String::new(), false);
        self.source = self.revised.file.source.clone().unwrap_or_else(nothing);
        self.lines = Lines::new(self.source.text(), self.columns);
        (self.effort, self.lexemes) = (effort, OnceCell::new());
        let names = self.revised.sources.iter().map(|(source, _)| source.name());
        self.others = names.zip(0..).map(|(name, at)| (name, (at, OnceCell::new()))).collect();
    }

    fn options(&self, effort: Effort) -> load::Options {
        let Checker { options, .. } = &self.checker;
        let own = options.of_loading(effort.limits(&options.limits), self.checker.now());
        // Only the full time is shared among the commands. A runaway must not use up a small share.
        load::Options { deadline: own.deadline.filter(|_| effort == Effort::Full), ..own }
    }

    /// Its errors and those of its imports.
    fn errors(&self) -> impl Iterator<Item = &Diagnostic> {
        let imported = self.revised.faulty_imports.iter().flat_map(|(_, errors)| errors);
        imported.chain(&self.revised.file.diagnostics)
    }

    pub fn was_interrupted(&self) -> bool {
        self.errors().any(|error| error.stop == Some(Stop::Interrupted))
    }

    /// The effort that has not been enough for the check that gave `error`, if there is more to give.
    pub fn shortfall(&self, error: &Diagnostic) -> Option<Effort> {
        let own = error.places().next().filter(|(file, ..)| self.is_own(file));
        let kept =
            own.and_then(|(_, span, _)| self.checker.workspace.revision().effort_at(span.start));
        let effort = kept.map_or(self.effort, |effort| Effort::ALL[effort]);
        (wants_more(error.stop) && effort < Effort::Full).then_some(effort)
    }

    /// Whether a check with this `effort` might get further.
    pub fn would_gain_by(&self, effort: Effort) -> bool {
        self.errors().filter_map(|error| self.shortfall(error)).any(|tried| tried < effort)
    }

    pub fn source(&self) -> &Rc<Source> {
        &self.source
    }

    pub fn text(&self) -> &str {
        self.source.text()
    }

    pub fn language(&self) -> Language {
        Language::of(&self.path)
    }

    pub fn lexemes(&self) -> &[Lexeme] {
        self.lexemes.get_or_init(|| self.language().commands(self.text()).lexemes())
    }

    /// The lexeme that the byte at `offset` is in.
    pub fn lexeme_at(&self, offset: u32) -> Option<Lexeme> {
        let next = self.lexemes().partition_point(|it| it.span.end <= offset);
        self.lexemes().get(next).copied().filter(|it| it.span.contains(offset))
    }

    /// What is written `at` a position. A word that ends there wins over a space or a bracket that starts there.
    pub fn lexeme_near(&self, at: Position) -> Option<Lexeme> {
        let offset = self.lines.offset(at);
        let is_word = |it: &Lexeme| {
            matches!(it.class, Class::Name | Class::Unknown | Class::Projection | Class::Number)
        };
        let (own, before) =
            (self.lexeme_at(offset), offset.checked_sub(1).and_then(|it| self.lexeme_at(it)));
        own.filter(|it| it.class != Class::Punctuation).or(before.filter(is_word)).or(own)
    }

    /// The commands of `text`, from the one that `offset` is in or after. Up to there it is the file's own.
    pub fn commands_from<'t>(&self, text: &'t str, offset: u32) -> Mender<'t> {
        let start = self.checker.workspace.revision().start_before(offset.saturating_sub(1));
        let mut commands = Mender::new(self.language().commands(text).starting_at(start));
        commands.skip_to(offset);
        commands
    }

    /// The global names after the commands that end by `offset`.
    pub fn glossary(&self, offset: u32) -> Glossary<'_> {
        self.checker.workspace.glossary(offset)
    }

    /// Elaborates a command again, and looks for `target` in it.
    pub fn probe<'a>(
        &mut self,
        source: &Rc<Source>,
        command: &'a Command<'a>,
        target: Target<'a>,
    ) -> Sight {
        let options =
            load::Options { holes: false, only_total: false, ..self.options(Effort::Quick) };
        self.checker.workspace.probe(source, command, target, &options)
    }

    /// Whether diagnostics call it by this `name`.
    pub fn is_own(&self, name: &str) -> bool {
        self.source.name() == name
    }

    /// A `span` of the source that diagnostics call by this `name`.
    pub fn site(&self, name: &str, span: Span) -> Option<Site> {
        if self.is_own(name) {
            return Some(Site {
                origin: Origin::File(self.path.clone()),
                range: self.lines.range(span),
            });
        }
        let (position, lines) = self.others.get(name)?;
        let (source, origin) = &self.revised.sources[*position];
        let lines = lines.get_or_init(|| Lines::new(source.text(), self.columns));
        Some(Site { origin: origin.clone(), range: lines.range(span) })
    }
}
