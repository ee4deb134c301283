//! A whole file, parsed and elaborated one command at a time.

use std::path::Path;
use std::rc::Rc;

use bumpalo::Bump;
use geq_machine::Mode;
use rustc_hash::FxHashSet;

use super::meter::{MAX_WARNINGS, Meter};
use super::pattern::Positions;
use super::template::Instance;
use super::world::APPEND;
use super::{Elaborated, Elaborator, Module, Options, Scope, World};
use crate::limits::memory;
use crate::report::{Finding, Place, Problem, Source, Status};
use crate::syntax::{Commands, Name, Span, SyntaxErrorKind};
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
    fn finish(mut self) -> Elaborated {
        for place in self.newly_accepted {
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
        self.output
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
    let mut commands = language.commands(source.text());
    // A cold machine spends the same on this file whatever was loaded before.
    world.machine.restart(if options.approximate { Mode::Approximating } else { Mode::Checking });
    let mut file =
        FileState { is_interactive: language == Language::Interactive, ..FileState::default() };
    if language == Language::Standard {
        scope.declare(Name { text: APPEND, span: Span::default() }, world.append(), false, false);
    }
    scope.is_incomplete &= !file.is_interactive;
    let (mut arena, mut imports, mut meter) =
        (Bump::new(), imports.into_iter(), Meter::new(world, options));
    let clock = &options.limits.clock;
    while !file.is_cut_short {
        arena.reset();
        let start = clock.now();
        let bytes = world.bytes() + file.output.bytes();
        meter.restart(start, bytes, options);
        let Some((command, error)) = commands.next_within(&arena, meter.gauge(), bytes) else {
            return file.finish();
        };
        file.output.parsing += clock.now().wall_time_since(start);
        if let Some(SyntaxErrorKind::Stopped(stop)) = error.map(|error| error.kind) {
            let problem = Problem::CutShort(options.limits.explain(stop));
            file.output.findings.push(Finding { place: source.at(command.span), problem });
            break;
        }
        file.output.findings.extend(error.map(|error| Finding::of_syntax(source, error)));

        file.values.begin_command(options.limits.memory);
        let mut elaborator = Elaborator::new(world, scope, &mut file, source, options, &mut meter);
        elaborator.execute(&command, &mut imports);
        elaborator.cut_short_if_overdrawn(start, command.span);
        elaborator.file.is_novel |= elaborator.is_novel;
    }
    scope.mark_partial();
    // To run what may be millions of queries would keep the user waiting for a refusal.
    file.output.drop_commands();
    file.finish()
}
