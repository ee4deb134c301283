//! A file that is being edited. Each new text is elaborated from the first command that has changed.

use std::rc::Rc;

use bumpalo::Bump;
use geq_machine::Stop;

use super::file::{FileState, Pass};
use super::scope::Epoch;
use super::{Elaborated, Import, Language, Module, Options, Scope, World};
use crate::report::{Source, Status};
use crate::syntax::{Commands, Span, SyntaxError};

/// What has come of the last text of a file, command by command.
#[derive(Default)]
pub(crate) struct Revision {
    source: Option<Rc<Source>>,
    language: Option<Language>,
    file: FileState,
    milestones: Vec<Milestone>,
    /// What each `import` stood for, unless it failed.
    imports: Vec<Option<(Rc<Module>, Status)>>,
    /// Where the commands end that the last elaboration has kept.
    kept: u32,
}

/// A command that has been elaborated, and the state that it left.
struct Milestone {
    span: Span,
    error: Option<SyntaxError>,
    /// The effort with which it met a limit that more effort may not.
    fell_short: Option<usize>,
    /// The changes to the scope up to its end, and the epoch of that.
    changes: usize,
    epoch: Epoch,
    imports: usize,
    tally: Tally,
}

impl Revision {
    /// Elaborates `source` into `scope`, which is as the last call has left it. A command before the first
    /// change is kept, unless it met a limit with less `effort`.
    pub fn elaborate(
        &mut self,
        (world, scope): (&mut World, &mut Scope),
        (source, language): (&Rc<Source>, Language),
        imports: Vec<Import>,
        (options, effort): (&Options, usize),
    ) {
        if self.language.replace(language) != Some(language) {
            self.milestones.clear();
        }
        let mut commands = language.commands(source.text());
        let kept = self.skip_unchanged(&mut commands, source.text(), &imports, effort);
        self.milestones.truncate(kept);
        let last = self.milestones.last();
        *scope = self.replayed(world.scope().with_journal(), world, scope, kept);
        last.map_or(Tally::default(), |it| it.tally).restore(&mut self.file);
        self.kept = last.map_or(0, |it| it.span.end);
        self.source = Some(Rc::clone(source));
        self.imports = imports.iter().map(|it| it.as_ref().ok().cloned()).collect();

        let mut imports = imports.into_iter().skip(last.map_or(0, |it| it.imports));
        let mut pass = Pass::new(world, scope, &mut self.file, source, options);
        let mut earlier = pass.file.output.findings.len();
        while let Some((span, error)) = pass.step(&mut commands, &mut imports) {
            let found = &pass.file.output.findings[earlier..];
            earlier += found.len();
            self.milestones.push(Milestone {
                span,
                error,
                fell_short: found.iter().any(|it| wants_more(it.problem.stop())).then_some(effort),
                changes: pass.scope.changes(),
                epoch: pass.scope.epoch(),
                imports: self.imports.len() - imports.len(),
                tally: Tally::of(pass.file),
            });
        }
        self.file.judge_failures();
    }

    /// Passes over those of `commands` that need no elaborating, and counts them.
    fn skip_unchanged(
        &self,
        commands: &mut Commands<'_>,
        text: &str,
        imports: &[Import],
        effort: usize,
    ) -> usize {
        let old = self.source.as_ref().map_or("", |source| source.text());
        let same_bytes = old.bytes().zip(text.bytes()).take_while(|(a, b)| a == b).count();
        let same_imports = self.imports.iter().zip(imports).take_while(|pair| {
            matches!(pair, (Some(old), Ok(new)) if Rc::ptr_eq(&old.0, &new.0) && old.1 == new.1)
        });
        let (same_imports, mut arena) = (same_imports.count(), Bump::new());
        let is_unchanged = |old: &&Milestone| {
            arena.reset();
            let mut ahead = commands.clone();
            // What follows a command decides where it ends, so it is parsed again.
            let is_same = old.span.end as usize <= same_bytes
                && old.imports <= same_imports
                && old.fell_short.is_none_or(|tried| tried >= effort)
                && ahead
                    .next(&arena)
                    .is_some_and(|new| (new.0.span, new.1) == (old.span, old.error));
            if is_same {
                *commands = ahead;
            }
            is_same
        };
        self.milestones.iter().take_while(is_unchanged).count()
    }

    /// `fresh`, with what the first `count` commands have done to `scope`.
    fn replayed(&self, mut fresh: Scope, world: &World, scope: &Scope, count: usize) -> Scope {
        match self.milestones[..count].last() {
            Some(last) => fresh.replay(scope, last.changes),
            None => self.language.into_iter().for_each(|it| it.begin(world, &mut fresh)),
        }
        fresh
    }

    /// How many commands end before `offset`.
    fn count_before(&self, offset: u32) -> usize {
        self.milestones.partition_point(|it| it.span.end <= offset)
    }

    /// A copy of `scope` as it was for the command that starts at `offset`.
    pub fn scope_at(&self, offset: u32, world: &World, scope: &Scope) -> Scope {
        self.replayed(world.scope(), world, scope, self.count_before(offset))
    }

    /// The epoch that the commands before `offset` have left.
    pub fn epoch_at(&self, offset: u32) -> Epoch {
        self.milestones[..self.count_before(offset)].last().map(|it| it.epoch).unwrap_or_default()
    }

    /// Where the last command starts that ends before `offset`. Parsing can start there.
    pub fn start_before(&self, offset: u32) -> u32 {
        self.milestones[..self.count_before(offset)].last().map_or(0, |it| it.span.start)
    }

    /// The effort with which the command at `offset` has met a limit, unless the file was cut short there.
    pub fn effort_at(&self, offset: u32) -> Option<usize> {
        self.milestones.get(self.count_before(offset))?.fell_short
    }

    /// Where the commands end that were not elaborated again for the last text.
    pub fn kept(&self) -> u32 {
        self.kept
    }

    pub fn output(&self) -> &Elaborated {
        &self.file.output
    }

    pub fn output_mut(&mut self) -> &mut Elaborated {
        &mut self.file.output
    }
}

/// Whether work that has ended with this `stop` might finish within higher limits.
pub(crate) fn wants_more(stop: Option<Stop>) -> bool {
    matches!(stop, Some(Stop::Fuel | Stop::Timeout | Stop::Memory | Stop::Interrupted))
}

/// How much a [`FileState`] has gathered.
#[derive(Clone, Copy, Default)]
struct Tally {
    queries: usize,
    declarations: usize,
    definitions: usize,
    findings: usize,
    warnings: usize,
    holes: usize,
    hole_variables: usize,
    gradual: usize,
    newly_accepted: usize,
    is_novel: bool,
    suggestions_sought: usize,
    fruitless_searches: usize,
    hole_bytes: usize,
}

impl Tally {
    fn of(file: &FileState) -> Self {
        let output = &file.output;
        Tally {
            queries: output.queries.len(),
            declarations: output.declarations.len(),
            definitions: output.definitions.len(),
            findings: output.findings.len(),
            warnings: output.warnings.len(),
            holes: output.holes.len(),
            hole_variables: output.hole_variables,
            gradual: output.gradual.len(),
            newly_accepted: file.newly_accepted.len(),
            is_novel: file.is_novel,
            suggestions_sought: file.suggestions_sought,
            fruitless_searches: file.fruitless_searches,
            hole_bytes: file.hole_bytes,
        }
    }

    /// Takes `file` back to it. What is only remembered to save work is forgotten.
    fn restore(self, file: &mut FileState) {
        let FileState { mut output, mut newly_accepted, .. } = std::mem::take(file);
        output.queries.truncate(self.queries);
        output.declarations.truncate(self.declarations);
        output.definitions.truncate(self.definitions);
        output.findings.truncate(self.findings);
        output.warnings.truncate(self.warnings);
        output.holes.truncate(self.holes);
        output.hole_variables = self.hole_variables;
        output.gradual.truncate(self.gradual);
        newly_accepted.truncate(self.newly_accepted);
        let Tally { is_novel, suggestions_sought, fruitless_searches, hole_bytes, .. } = self;
        *file = FileState {
            output,
            newly_accepted,
            is_novel,
            suggestions_sought,
            fruitless_searches,
            hole_bytes,
            ..FileState::default()
        };
    }
}
