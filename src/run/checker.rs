//! From a source to a checked file.

use std::fmt;
use std::path::Path;

use geq_machine::{Gc, Jit, Moment, Optimise, Stop};

use super::Engine;
use super::audit::Auditing;
use super::explain::Explainer;
use crate::limits::Limits;
use crate::load::{self, Disk, Files, Input, Revised, STDIN, Tuning, Workspace, name_of};
use crate::report::{Diagnostic, Hole, Status};

/// How a [`Checker`] checks and runs.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// What checking each command, and running each query, may spend.
    pub limits: Limits,
    /// What normalises the queries. Each has its own [`Engine::default_limits`].
    pub engine: Engine,
    /// When the machine compiles code for the processor.
    pub jit: Jit,
    /// When it collects garbage.
    pub gc: Gc,
    /// When it optimises code.
    pub optimise: Optimise,
    /// A seed with which the reference takes redexes in a random order, rather than the leftmost.
    pub random_order: Option<u64>,
    /// Whether results print their repeated parts once, with `let`s.
    pub share: bool,
    /// Whether results print all that they need to read back: implicit arguments, hidden fields, the
    /// type of an equality and the level of an unknown type.
    pub explicit: bool,
    /// Whether to collect [`Checked::holes`].
    pub holes: bool,
    /// Whether to reject `?`, `err` and `&`, in imports too.
    pub only_static: bool,
    /// Whether to reject those too, and also what is not known to terminate or to be strictly positive.
    pub only_total: bool,
    /// Whether a call of a function that has been through the unknown type gives `?` while types are
    /// compared, in imports too. An untyped loop in a type then cannot keep checking from ending. The
    /// cast is kept, and queries run exactly.
    pub approximate: bool,
    /// Whether to evaluate each `#eval` a second time, as a strict language would, and check every
    /// cast, `&` and omitted proof that this meets. See [`Checked::audit_definitions`].
    pub audit: bool,
    /// Whether to note the universe of each annotation, for a lattice.
    pub(crate) universes: bool,
}

impl Options {
    /// How a file is checked within these `limits`, whose time begins at `start`.
    pub(crate) fn of_loading(&self, limits: Limits, start: Moment) -> load::Options {
        let Options { holes, only_static, only_total, approximate, universes, audit, .. } = *self;
        load::Options {
            deadline: limits.timeout.map(|timeout| start.after(timeout)),
            limits,
            holes,
            only_static: only_static || only_total,
            only_total,
            approximate,
            universes,
            audit,
        }
    }
}

/// Checks sources, one at a time.
///
/// It elaborates the prelude and each imported library once, so keep it for as long as there are
/// files. What it has checked before never changes a file's results or steps. It stays on its
/// thread: for parallel work, make one on each.
pub struct Checker {
    pub(crate) workspace: Workspace,
    pub(crate) options: Options,
    /// Whether any work has met the memory limit since this was last cleared.
    pub(crate) lacked_memory: bool,
    /// These two are about the last source.
    pub(super) auditing: Option<Auditing>,
    pub(super) explainer: Explainer,
}

/// A source that has been checked, whether or not it was accepted.
pub struct Checked<'c> {
    pub(crate) checker: &'c mut Checker,
    pub(crate) file: load::Checked,
    pub(super) name: String,
    /// When checking began.
    pub(super) start: Moment,
}

impl Checker {
    /// A checker that knows only the prelude, and reads from the [`Disk`].
    pub fn new(options: Options) -> Self {
        Checker::with_files(options, Disk)
    }

    /// A checker that knows only the prelude, and reads nothing but these `files`.
    pub fn with_files(options: Options, files: impl Files + 'static) -> Self {
        let mut workspace = Workspace::new(files);
        workspace.tune(Tuning { jit: options.jit, gc: options.gc, optimise: options.optimise });
        let (lacked_memory, auditing, explainer) = Default::default();
        Checker { workspace, options, lacked_memory, auditing, explainer }
    }

    /// Reads and checks a file and its imports. A `.lam` file holds untyped terms.
    pub fn check_file(&mut self, path: impl AsRef<Path>) -> Checked<'_> {
        self.check(Input::Path(path.as_ref()))
    }

    /// Checks `text` as if it were in a file called `name`, which need not exist.
    pub fn check_source(&mut self, name: &str, text: &str) -> Checked<'_> {
        self.check(Input::Text { name, text })
    }

    pub(crate) fn check(&mut self, input: Input<'_>) -> Checked<'_> {
        let name = match input {
            Input::Path(path) | Input::Bytes { path: Some(path), .. } => name_of(path),
            Input::Stdin | Input::Bytes { path: None, .. } => STDIN.to_owned(),
            Input::Text { name, .. } => name.to_owned(),
        };
        self.check_with(name, |workspace, options| workspace.load(input, options))
    }

    /// Checks more commands, or a bare term, in the scope that the last source left.
    pub(crate) fn extend(&mut self, text: &str) -> Checked<'_> {
        self.check_with(String::new(), |workspace, options| workspace.extend(text, options))
    }

    /// Checks the next `text` of the file at `path`, which is being edited. See [`Workspace::revise`].
    pub(crate) fn revise(
        &mut self,
        path: &Path,
        text: &str,
        options: &load::Options,
        effort: usize,
    ) -> Revised {
        (self.auditing, self.explainer) = Default::default();
        self.workspace.revise(path, text, options, effort)
    }

    /// Gets ready to audit `file`, which it has revised last.
    pub(crate) fn start_auditing(&mut self, file: &load::Checked) {
        self.auditing.get_or_insert_with(|| Auditing::new(&mut self.workspace, file));
    }

    fn check_with(
        &mut self,
        name: String,
        load: impl FnOnce(&mut Workspace, &load::Options) -> load::Checked,
    ) -> Checked<'_> {
        let start = self.now();
        let options = self.options.of_loading(self.options.limits.clone(), start);
        (self.auditing, self.explainer) = Default::default();
        let file = load(&mut self.workspace, &options);
        self.lacked_memory |= file.diagnostics.iter().any(|d| d.stop == Some(Stop::Memory));
        self.auditing = options.audit.then(|| Auditing::new(&mut self.workspace, &file));
        Checked { checker: self, file, name, start }
    }

    pub(crate) fn now(&self) -> Moment {
        self.options.limits.clock.now()
    }
}

impl Default for Checker {
    fn default() -> Self {
        Checker::new(Options::default())
    }
}

impl Checked<'_> {
    /// What its record calls it.
    #[cfg(feature = "cli")]
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// All that loading it gave.
    #[cfg(feature = "cli")]
    pub(crate) fn file(&self) -> &load::Checked {
        &self.file
    }

    /// The same, and it lets go of the checker.
    pub(crate) fn into_file(self) -> load::Checked {
        self.file
    }

    /// How checking ended: [`Status::Ok`] if the source was accepted.
    pub fn status(&self) -> Status {
        self.diagnostics().iter().map(|diagnostic| diagnostic.status).max().unwrap_or_default()
    }

    /// Whether nothing of it runs.
    pub(crate) fn is_refused(&self) -> bool {
        load::is_refusal(self.diagnostics())
    }

    /// Every independent error that checking found.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.file.diagnostics
    }

    /// What is accepted but is likely to be a mistake, here and in the imports. It changes no status.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.file.warnings
    }

    /// Each `?` with its goal and context, if [`Options::holes`] asked for them.
    pub fn holes(&self) -> &[Hole] {
        &self.file.holes
    }
}

impl fmt::Debug for Checker {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Checker").field("options", &self.options).finish_non_exhaustive()
    }
}

impl fmt::Debug for Checked<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut checked = formatter.debug_struct("Checked");
        checked.field("name", &self.name).field("status", &self.status()).finish_non_exhaustive()
    }
}
