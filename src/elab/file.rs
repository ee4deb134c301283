//! A whole file, parsed and elaborated one command at a time.

use std::path::Path;
use std::rc::Rc;

use bumpalo::Bump;
use rustc_hash::FxHashSet;

use super::meter::{MAX_WARNINGS, Meter};
use super::pattern::Positions;
use super::template::Instance;
use super::world::APPEND;
use super::{Elaborated, Elaborator, Module, Options, Scope, World};
use crate::limits::memory;
use crate::report::{Finding, Place, Problem, Source, Status};
use crate::syntax::{Commands, Name, Span, SyntaxError, SyntaxErrorKind};
use crate::value::Values;

/// About how much stack it takes to parse or elaborate one level of a term.
const STACK_PER_LEVEL: usize = 2 << 10;

/// What a text is to be read as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Language {
    Program,
    /// The program behind `import Std`. It also exports what `++` means.
    Standard,
    /// Commands or a bare term, in the REPL. A name may be defined again, and a command that fails
    /// changes nothing.
    Interactive,
    Untyped,
}

impl Language {
    pub fn of(path: &Path) -> Self {
        let is_untyped = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("lam"));
        if is_untyped { Language::Untyped } else { Language::Program }
    }

    /// Makes `scope` ready for a text in this language.
    pub(super) fn begin(self, world: &World, scope: &mut Scope) {
        if self == Language::Standard {
            let name = Name { text: APPEND, span: Span::default() };
            scope.declare(name, world.append(), false, false);
        }
        scope.is_incomplete &= self != Language::Interactive;
    }

    /// The commands of `text`, nested no deeper than the process has room for.
    pub fn commands(self, text: &str) -> Commands<'_> {
        let commands = match self {
            Language::Program | Language::Standard => Commands::new(text),
            Language::Interactive => Commands::interactive(text),
            Language::Untyped => Commands::untyped(text),
        };
        let levels = memory::ceiling().and_then(|bytes| (bytes / STACK_PER_LEVEL).try_into().ok());
        commands.nested_at_most(levels.unwrap_or(u32::MAX))
    }
}

/// What the loader found for an `import`: a module and its status, or why there is none.
pub(crate) type Import = Result<(Rc<Module>, Status), Problem>;

/// What the commands of one file share.
#[derive(Default)]
pub(super) struct FileState {
    pub output: Elaborated,
    pub is_interactive: bool,
    /// The instances that `output` lists.
    pub listed: FxHashSet<Instance>,
    pub values: Values,
    pub positions: Positions,
    /// Whether the command is under `#fail`, where it is only tried.
    pub is_trial: bool,
    /// Whether it has a form outside `#fail` that the first release of the language did not have.
    pub is_novel: bool,
    /// Each `#fail` whose command is accepted, though the first release refused it.
    pub newly_accepted: Vec<Place>,
    pub suggestions_sought: usize,
    /// How often the parts at which two types clash were sought and not found.
    pub fruitless_searches: usize,
    /// The length in print of the holes so far.
    pub hole_bytes: usize,
    /// The file has met a limit that leaves its later commands unchecked, and its queries unrun.
    pub is_cut_short: bool,
}

impl FileState {
    /// A file that the first release accepted is accepted still, whatever has become of its `#fail`s.
    pub fn judge_failures(&mut self) {
        for place in self.newly_accepted.iter().cloned() {
            match self.is_novel {
                true => self
                    .output
                    .findings
                    .push(Finding { place, problem: Problem::UnexpectedSuccess }),
                false if self.output.warnings.len() >= MAX_WARNINGS => {}
                false => {
                    self.output.warnings.push(Finding { place, problem: Problem::NewlyAccepted })
                }
            }
        }
    }
}

/// Elaborates `source` into `scope`. `imports` has an entry for each of its `import`s, under `#fail`
/// or not.
pub(crate) fn elaborate(
    world: &mut World,
    scope: &mut Scope,
    source: &Rc<Source>,
    language: Language,
    imports: Vec<Import>,
    options: &Options,
) -> Elaborated {
    let mut file =
        FileState { is_interactive: language == Language::Interactive, ..FileState::default() };
    language.begin(world, scope);
    let mut pass = Pass::new(world, scope, &mut file, source, options);
    let (mut commands, mut imports) = (language.commands(source.text()), imports.into_iter());
    while pass.step(&mut commands, &mut imports).is_some() {}
    if file.is_cut_short {
        // To run what may be millions of queries would keep the user waiting for a refusal.
        file.output.drop_commands();
    }
    file.judge_failures();
    file.output
}

/// One pass over some or all of the commands of a file.
pub(super) struct Pass<'p> {
    world: &'p mut World,
    pub scope: &'p mut Scope,
    pub file: &'p mut FileState,
    source: &'p Rc<Source>,
    options: &'p Options,
    meter: Meter,
    arena: Bump,
}

impl<'p> Pass<'p> {
    pub fn new(
        world: &'p mut World,
        scope: &'p mut Scope,
        file: &'p mut FileState,
        source: &'p Rc<Source>,
        options: &'p Options,
    ) -> Self {
        // A cold machine spends the same on this file whatever was loaded before.
        world.machine.restart(options.mode());
        scope.own.source = Some(Rc::clone(source));
        let (meter, arena) = (Meter::new(world, options), Bump::new());
        Pass { world, scope, file, source, options, meter, arena }
    }

    /// Elaborates the next of `commands`, and gives its span and any syntax error. It is `None` once
    /// the file has ended or is cut short.
    #[inline]
    pub fn step(
        &mut self,
        commands: &mut Commands<'_>,
        imports: &mut impl Iterator<Item = Import>,
    ) -> Option<(Span, Option<SyntaxError>)> {
        let Pass { world, scope, file, source, options, meter, arena } = self;
        arena.reset();
        let (clock, bytes) = (&options.limits.clock, world.bytes() + file.output.bytes());
        let start = clock.now();
        meter.restart(start, bytes, options);
        let (command, error) = commands.next_within(arena, meter.gauge(), bytes)?;
        file.output.parsing += clock.now().wall_time_since(start);
        if let Some(SyntaxErrorKind::Stopped(stop)) = error.map(|error| error.kind) {
            let problem = Problem::CutShort(options.limits.explain(stop));
            file.output.findings.push(Finding { place: source.at(command.span), problem });
            file.is_cut_short = true;
        } else {
            file.output.findings.extend(error.map(|error| Finding::of_syntax(source, error)));
            file.values.begin_command(options.limits.memory);
            let mut elaborator = Elaborator::new(world, scope, file, source, options, meter);
            elaborator.execute(&command, imports);
            elaborator.cut_short_if_overdrawn(start, command.span);
            elaborator.file.is_novel |= elaborator.is_novel;
        }
        if file.is_cut_short {
            scope.mark_partial();
        }
        (!file.is_cut_short).then_some((command.span, error))
    }
}
