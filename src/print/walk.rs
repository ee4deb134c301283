//! The printer's loop, over a stack of what is still to be written.

use geq_machine::{Level, TermId, Terms};
use rustc_hash::FxHashMap;

use super::implicit::Shown;
use super::numeral::Chain;
use super::occurrences::Occurrences;
use super::output::Output;
use super::scope::{Binder, NameId, Optional, Scope};
use super::{Constant, Parameter, Printer, Style, TooLong};
use crate::syntax::Precedence;

/// Something that is still to be written.
#[derive(Clone, Copy)]
pub(super) enum Task<'a> {
    Text(&'a str),
    /// A term, in parentheses if it is looser than this.
    Term(TermId, Precedence),
    /// A space, and a term as an argument.
    Argument(TermId),
    /// A space, and a term in braces.
    Braced(TermId),
    /// A space, and a term in braces as the argument for this parameter.
    Named(&'a Parameter, TermId),
    /// An argument that is the rest of a list or a numeral which is known not to be complete.
    IncompleteRest(TermId),
    /// The elements in this rest of a complete list, and the closing bracket.
    Elements(TermId),
    /// What follows a binder of a `fun`, where this is its body.
    RestOfFunction(TermId),
    /// ` (x : A)` for a variable of this type, which stays bound.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only declarations have one"))]
    Parameter(TermId),
    /// A [`Term::Branch`](geq_machine::Term::Branch), once the recursor is bound.
    Branch(TermId),
    /// The `rec` of a match, which stays bound.
    Recursor(Optional),
    Constant(Constant),
    Universe(Level),
    Name(NameId),
    Bind(Binder),
    Unbind(u32),
    /// A neutral of a composition, as a part that will be sorted.
    Neutral(TermId),
    EndOfNeutral,
    SortNeutrals(usize),
}

impl Task<'_> {
    /// A term that has nothing around it, or has delimiters.
    pub fn term(term: TermId) -> Self {
        Task::Term(term, Precedence::Ascription)
    }
}

/// The state of printing one text.
pub(super) struct Walk<'a> {
    pub printer: Printer<'a>,
    pub style: Style,
    pub terms: &'a Terms,
    pub scope: Scope<'a>,
    pub output: Output,
    /// The chains of `suc`s on a numeral, which are short in print but long to walk.
    pub numerals: FxHashMap<TermId, Chain>,
    /// The name of each constant so far, and how many times it is hidden.
    constants: FxHashMap<Constant, (&'a str, usize)>,
    tasks: Vec<Task<'a>>,
    max_bytes: usize,
    keeps_casts: bool,
    pub is_value: bool,
    pub shown: Shown<'a>,
    pub errors: Occurrences,
    pub clashes: Occurrences,
    /// Whether a task could not be done within the limits.
    has_given_up: bool,
}

impl<'a> Walk<'a> {
    pub fn new(
        printer: Printer<'a>,
        style: Style,
        terms: &'a Terms,
        scope: Scope<'a>,
        max_bytes: usize,
    ) -> Self {
        let (output, numerals, tasks) = (Output::new(), FxHashMap::default(), Vec::new());
        Walk {
            printer,
            style,
            terms,
            scope,
            output,
            numerals,
            constants: FxHashMap::default(),
            tasks,
            max_bytes,
            keeps_casts: false,
            is_value: false,
            shown: Shown::Needed(None),
            errors: Occurrences::of_errors(),
            clashes: Occurrences::of_clashes(),
            has_given_up: false,
        }
    }

    /// The same, for a term that has the arena to itself.
    pub fn for_result(self) -> Self {
        Walk {
            errors: self.errors.among(self.terms),
            clashes: self.clashes.among(self.terms),
            ..self
        }
    }

    /// The same, but it says whether to write the casts that its style would leave out.
    pub fn keeping_casts(self, keeps_casts: bool) -> Self {
        Walk { keeps_casts, ..self }
    }

    /// The same, with these implicit arguments and hidden fields.
    pub fn showing(self, shown: Shown<'a>) -> Self {
        Walk { shown, ..self }
    }

    /// The same, but a proof of an equality is a bare `refl`, and a function that has been cast is
    /// that function.
    pub fn for_values(self) -> Self {
        Walk { is_value: true, ..self }
    }

    /// The text of `tasks`, if all of it fits.
    pub fn whole(mut self, tasks: &[Task<'a>]) -> Result<String, TooLong> {
        loop {
            self.attempt(tasks)?;
            if !self.scope.restart() {
                return Ok(self.output.into_string());
            }
        }
    }

    /// The text of `tasks`, or about as much as fits and then `…`.
    pub fn abridged(mut self, tasks: &[Task<'a>]) -> String {
        loop {
            let _ = self.attempt(tasks);
            if !self.scope.restart() {
                break;
            }
        }
        let mut text = self.output.into_string();
        if let Some(cut) = (self.max_bytes..text.len()).find(|&at| text.is_char_boundary(at)) {
            text = format!("{}…", &text[..cut]);
        } else if self.has_given_up || !self.tasks.is_empty() {
            text.push('…');
        }
        text
    }

    fn attempt(&mut self, tasks: &[Task<'a>]) -> Result<(), TooLong> {
        self.output = Output::new();
        self.has_given_up = false;
        self.tasks.clear();
        self.schedule(tasks.iter().copied());
        let mut gauge = self.printer.gauge();
        while let Some(task) = self.tasks.pop() {
            self.perform(task);
            if self.has_given_up
                || self.output.len() > self.max_bytes
                || gauge.spend(1, || 0).is_err()
            {
                return Err(TooLong);
            }
        }
        Ok(())
    }

    fn perform(&mut self, task: Task<'a>) {
        match task {
            Task::Text(text) => self.output.push(text),
            Task::Term(term, context) => self.term(term, context),
            Task::Argument(term) => {
                self.output.push(" ");
                self.term(term, Precedence::Atom);
            }
            Task::Braced(term) => {
                self.output.push(" {");
                self.schedule([Task::term(term), Task::Text("}")]);
            }
            Task::Named(parameter, argument) => self.named(parameter, argument),
            Task::IncompleteRest(term) => self.incomplete_rest(term),
            Task::Elements(list) => self.elements(list),
            Task::RestOfFunction(body) => self.rest_of_function(body),
            Task::Parameter(ty) => self.parameter(ty),
            Task::Branch(branch) => self.branch(branch),
            Task::Recursor(recursor) => self.recursor(recursor),
            Task::Constant(constant) => self.constant(constant),
            Task::Universe(Level(0)) => self.output.push("Type"),
            Task::Universe(Level(level)) => self.output.push_display(format_args!("Type@{level}")),
            Task::Name(name) => self.output.push(self.scope.name(name)),
            Task::Bind(binder) => self.scope.bind(binder),
            Task::Unbind(count) => self.scope.unbind(count),
            Task::Neutral(term) => {
                self.output.open_part();
                self.schedule([Task::Term(term, Precedence::Comparison), Task::EndOfNeutral]);
            }
            Task::EndOfNeutral => self.output.close_part(),
            Task::SortNeutrals(count) => self.output.sort_parts(count),
        }
    }

    /// Writes the name of `constant`, with a mark if that name means something else.
    pub fn constant(&mut self, constant: Constant) {
        let (name, times) = match self.constants.get(&constant) {
            Some(&known) => known,
            None => self.meet(constant),
        };
        self.output.push(name);
        if times > 0 {
            self.output.push_display(format_args!("#{times}"));
        }
    }

    #[cold]
    fn meet(&mut self, constant: Constant) -> (&'a str, usize) {
        let name = constant.name(self.printer.signature);
        let times = self.printer.globals.map_or(0, |globals| globals.times_hidden(constant));
        self.scope.avoid(name);
        self.constants.insert(constant, (name, times));
        (name, times)
    }

    /// How many more bytes the text may have.
    pub fn room(&self) -> usize {
        self.max_bytes.saturating_sub(self.output.len())
    }

    /// Ends the text here, as too long.
    pub fn give_up(&mut self) {
        self.has_given_up = true;
    }

    /// Does `tasks` next, in their order, ahead of all that was scheduled before.
    pub fn schedule(&mut self, tasks: impl IntoIterator<Item = Task<'a>>) {
        let first = self.tasks.len();
        self.tasks.extend(tasks);
        self.tasks[first..].reverse();
    }

    /// Starts a form of precedence `own`, with parentheses if its `context` is tighter.
    pub fn begin(&mut self, own: Precedence, context: Precedence) {
        if own < context {
            self.output.push("(");
            self.tasks.push(Task::Text(")"));
        }
    }

    /// `term` without the casts around it that are not printed.
    pub fn visible(&self, term: TermId) -> TermId {
        if self.keeps_casts { term } else { self.style.visible(self.terms, term) }
    }

    /// Whether this is a result that has to read back.
    pub fn is_explicit(&self) -> bool {
        matches!(self.shown, Shown::All)
    }

    /// `[annotation]`, in the style that has annotations.
    pub fn annotation(&self, annotation: TermId) -> impl Iterator<Item = Task<'a>> + use<'a> {
        bracketed(if self.style == Style::Annotated { annotation } else { TermId::ERASED })
    }
}

/// `[annotation]`, unless it is erased.
pub(super) fn bracketed<'a>(annotation: TermId) -> impl Iterator<Item = Task<'a>> {
    (annotation != TermId::ERASED)
        .then(|| [Task::Text("["), Task::term(annotation), Task::Text("]")])
        .into_iter()
        .flatten()
}
