//! The commands of a file, one after another.

use std::rc::Rc;

use geq_machine::{DataId, DefId, Mode, TermId};
use rustc_hash::FxHashMap;

use super::declaration::Declared;
use super::scope::{Entry, Global};
use super::{CommandState, Elaborator, Module, Options, Scope, Typed, World};
use crate::Status;
use crate::limits::Exceeded;
use crate::report::{Diagnostic, Finding, Gradual, Hole, Place, Problem, Source};
use crate::syntax::{Command, CommandKind, Expr, Name, Span, with_stack};

/// What elaborating a file gives, besides its names.
#[derive(Default)]
pub(crate) struct Elaborated {
    /// Those that checked, and that use nothing that did not.
    pub queries: Vec<Query>,
    pub declarations: Vec<Declaration>,
    pub findings: Vec<Finding>,
    pub holes: Vec<Hole>,
    /// Each `?`, `err` and `&` outside `#fail`.
    pub gradual: Vec<(Span, Gradual)>,
    /// The machine's steps.
    pub steps: u64,
    /// An interrupt, or the file's deadline, left the later commands unchecked.
    pub is_cut_short: bool,
}

/// A command of the elaborated program.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Declaration {
    Definition(DefId),
    Data(DataId),
    /// The query at this position.
    Query(usize),
}

impl Declaration {
    pub(super) fn of(global: Global) -> Option<Self> {
        match global {
            Global::Definition(id) => Some(Declaration::Definition(id)),
            Global::Data(id) => Some(Declaration::Data(id)),
            _ => None,
        }
    }
}

/// What a query asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum QueryKind {
    /// `#eval`: the normal form of a term.
    Eval,
    /// `#check`: the normal form of its type.
    Check,
    /// `#size`: the size of its normal form, read as a tree.
    Size,
}

/// A query that has been checked. Its term and type are closed.
#[derive(Clone, Debug)]
pub(crate) struct Query {
    pub kind: QueryKind,
    pub term: TermId,
    pub ty: TermId,
    /// For a `.lam` term, the free variables that its outer functions bind, outermost first.
    pub free: Option<Vec<String>>,
    /// The whole command.
    pub place: Place,
    /// The line on which the command starts.
    pub line: u32,
    /// The line on which it ends.
    pub last_line: u32,
}

impl Query {
    pub(super) fn new(kind: QueryKind, Typed { term, ty }: Typed, place: Place) -> Self {
        let end = place.source.at(Span { start: place.span.end, end: place.span.end });
        Query { kind, term, ty, free: None, line: place.line(), last_line: end.line(), place }
    }

    /// Says that the query met a limit.
    pub fn diagnostic(&self, status: Status, exceeded: Exceeded) -> Diagnostic {
        Diagnostic::exceeded(status, &self.place, "this query", &exceeded)
    }
}

/// What the loader found for an `import`: a module and its status, or why there is none.
pub(crate) type Import = Result<(Rc<Module>, Status), Problem>;

/// Whether a scope's own names may be defined again, as they may in the REPL. Where they may, a
/// command that fails changes nothing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Redefinition {
    Refused,
    Allowed,
}

/// Elaborates the `commands` of `source` into `scope`. `imports` has an entry for each `import`
/// among them, under `#fail` or not.
pub(crate) fn commands(
    world: &mut World,
    scope: &mut Scope,
    source: &Rc<Source>,
    commands: &[Command<'_>],
    imports: Vec<Import>,
    options: &Options,
    redefinition: Redefinition,
) -> Elaborated {
    // A cold machine spends the same on this file whatever was loaded before.
    world.machine.restart(Mode::Checking);
    let mut elaborator = Elaborator::new(world, scope, source, options);
    elaborator.redefinition = redefinition;
    let mut imports = imports.into_iter();
    for command in commands {
        elaborator.command = CommandState::default();
        elaborator.start_meter();
        elaborator.execute(command, &mut imports);
        elaborator.output.steps += elaborator.meter.pause(&elaborator.world.machine);
        if elaborator.output.is_cut_short {
            elaborator.scope.mark_partial();
            break;
        }
    }
    elaborator.output
}

impl<'a> Elaborator<'a> {
    fn execute(&mut self, command: &'a Command<'a>, imports: &mut impl Iterator<Item = Import>) {
        let span = command.span;
        match command.kind {
            CommandKind::Def(def) => self.declaration(Declared::Def(def), span),
            CommandKind::Data(data) => self.declaration(Declared::Data(data), span),
            CommandKind::Eval(term) => self.query(QueryKind::Eval, term, span),
            CommandKind::Check(term) => self.query(QueryKind::Check, term, span),
            CommandKind::Size(term) => self.query(QueryKind::Size, term, span),
            CommandKind::Import { span, .. } => self.import(imports.next(), span),
            CommandKind::Fail(inner) => self.must_fail(inner, span, imports),
            CommandKind::Broken { names, is_import } if self.keeps_failures() => {
                self.scope.is_incomplete |= is_import;
                for name in names {
                    self.name(*name, Global::Broken);
                }
            }
            CommandKind::Broken { .. } => {}
        }
    }

    /// Whether the command is under `#fail`, where it is only tried.
    fn is_trial(&self) -> bool {
        !self.recovers
    }

    /// Whether the names of a command that fails are kept, so that their uses are not errors too.
    fn keeps_failures(&self) -> bool {
        self.redefinition == Redefinition::Refused && !self.is_trial()
    }

    fn query(&mut self, kind: QueryKind, term: &'a Expr<'a>, span: Span) {
        if let Ok(typed) = self.infer(term)
            && !self.command.is_patched
            && !self.is_trial()
        {
            self.emit(Declaration::Query(self.output.queries.len()));
            self.output.queries.push(Query::new(kind, typed, self.place(span)));
        }
    }

    fn declaration(&mut self, declared: Declared<'a>, span: Span) {
        let (name, constructors) = (declared.name(), declared.constructors());
        let names = std::iter::once(name).chain(constructors.iter().map(|it| it.name));
        let are_new = self.refuse_redefinitions(names, constructors.is_empty());
        let instance = declared.level_variable().map(|_| {
            self.command.captured = Some(Module::default());
            self.world.templates.begin(name.text, self.place(span))
        });
        let mut global = self.declare(declared, instance).unwrap_or(Global::Broken);
        let is_sound = are_new && global != Global::Broken && !self.command.is_patched;
        if self.is_trial() || !is_sound && !self.keeps_failures() {
            return;
        }
        if let Some(declaration) = Declaration::of(global) {
            self.emit(declaration);
        }
        if let (Some(instance), Some(captured)) = (instance, self.command.captured.take()) {
            self.world.templates.capture(instance.template, captured);
            self.world.templates.complete(instance, global, Vec::new());
            // Each other level of a faulty template would report the same fault again.
            let template = Global::Template { template: instance.template, constructor: None };
            global = if is_sound { template } else { Global::Broken };
        }
        self.name(name, global);
        for (position, constructor) in constructors.iter().enumerate() {
            self.name(constructor.name, global.constructor(position));
        }
    }

    /// Reports each of `names` that the file has already, or that is among them twice.
    fn refuse_redefinitions(
        &mut self,
        names: impl Iterator<Item = Name<'a>>,
        is_single: bool,
    ) -> bool {
        let (mut earlier, mut are_new) = (FxHashMap::default(), true);
        for Name { text, span } in names.filter(|name| !name.is_wildcard()) {
            let in_file = self
                .scope
                .own
                .names
                .get(text)
                .filter(|_| self.redefinition == Redefinition::Refused);
            let in_command = if is_single { None } else { earlier.insert(text, span) };
            if let Some(first) = in_file.map(|entry| entry.span).or(in_command) {
                self.fail(span, Problem::Redefinition { name: text.into(), first });
                are_new = false;
            }
        }
        are_new
    }

    fn name(&mut self, name: Name<'_>, global: Global) {
        if name.is_wildcard() {
            return;
        }
        let entry = Entry { global, span: name.span, is_patched: self.command.is_patched };
        let slot = self.scope.own.names.entry(name.text.into());
        match self.redefinition {
            Redefinition::Allowed => slot.insert_entry(entry).into_mut(),
            // There is no telling which of two definitions a later use means.
            Redefinition::Refused => {
                slot.and_modify(|first| first.global = Global::Broken).or_insert(entry)
            }
        };
    }

    fn emit(&mut self, declaration: Declaration) {
        for instance in std::mem::take(&mut self.command.instances_used) {
            self.list_instance(instance);
        }
        self.output.declarations.push(declaration);
    }

    fn import(&mut self, import: Option<Import>, span: Span) {
        match import.unwrap_or(Err(Problem::Internal)) {
            Ok((_, Status::Ok)) if self.is_trial() => {}
            Ok((_, status)) if self.is_trial() => {
                self.fail(span, Problem::FaultyImport(status));
            }
            Ok((module, status)) if status == Status::Ok || self.keeps_failures() => {
                self.scope.import(&module)
            }
            Ok(_) => {}
            Err(problem) => {
                self.scope.is_incomplete |= self.keeps_failures();
                self.fail(span, problem);
            }
        }
    }

    /// `#fail inner`. A limit is no verdict, and nor is a result that rests on an earlier error.
    fn must_fail(
        &mut self,
        inner: &'a Command<'a>,
        span: Span,
        imports: &mut impl Iterator<Item = Import>,
    ) {
        let (checkpoint, recovers) =
            (self.checkpoint(), std::mem::replace(&mut self.recovers, false));
        with_stack(|| self.execute(inner, imports));
        self.recovers = recovers;
        let found = self.output.findings.split_off(checkpoint.findings);
        self.roll_back(&checkpoint);
        if found.is_empty() && !self.command.is_patched {
            self.fail(span, Problem::UnexpectedSuccess);
        }
        let is_limit = |finding: &Finding| finding.problem.status() >= Status::Limit;
        self.output.findings.extend(found.into_iter().filter(is_limit));
    }
}
