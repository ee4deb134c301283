//! One command: what it adds to the scope and to the file's output.

use std::rc::Rc;

use geq_machine::TermId;
use rustc_hash::FxHashMap;

use super::declaration::{Declared, Header};
use super::scope::Global;
use super::template::Instance;
use super::totality::Outcome;
use super::{Declaration, Definition, Elab, Elaborator, Failed, Import, Module, Query, QueryKind};
use crate::report::{Finding, Problem, Status};
use crate::syntax::{Command, CommandKind, Expr, Name, Span, with_stack};

impl<'a> Elaborator<'a> {
    pub(super) fn execute(
        &mut self,
        command: &'a Command<'a>,
        imports: &mut impl Iterator<Item = Import>,
    ) {
        let span = command.span;
        match command.kind {
            CommandKind::Def(def) => self.declaration(Declared::Def(def), span),
            CommandKind::Data(data) => self.declaration(Declared::Data(data), span),
            CommandKind::Eval(term) => self.query(QueryKind::Eval, term, span),
            CommandKind::Check(term) => self.query(QueryKind::Check, term, span),
            CommandKind::Size(term) => self.query(QueryKind::Size, term, span),
            CommandKind::Untyped(term) => self.untyped_query(term),
            CommandKind::Import { path, span } => {
                self.is_novel |= path.is_none();
                self.import(imports.next(), span)
            }
            CommandKind::Fail(inner) => self.must_fail(inner, span, imports),
            CommandKind::Broken { names, is_import } if self.keeps_failures() => {
                if is_import {
                    self.scope.mark_incomplete();
                }
                for name in names {
                    self.name(*name, Global::Broken);
                }
            }
            CommandKind::Broken { .. } => {}
        }
        if let Some(span) = self.withheld.take()
            && self.has_failed()
        {
            self.warn(span, Problem::NotInjective);
        }
    }

    /// Whether the names of a command that fails are kept, so that their uses are not errors too.
    fn keeps_failures(&self) -> bool {
        !self.file.is_interactive && !self.file.is_trial
    }

    fn query(&mut self, kind: QueryKind, term: &'a Expr<'a>, span: Span) {
        let again = |this: &mut Self| this.subject(term).map(Outcome::Query);
        if let Ok(typed) = self.subject(term)
            && self.require_total(&Outcome::Query(typed), (None, term.span), again).is_ok()
            && let Ok(typed) = self.at(term.span, |this| this.sharpened(term, typed))
        {
            self.list_instances();
            let query = self.new_query(kind, typed, span);
            self.file.output.add_query(query);
        }
    }

    /// The term of a query and its type, if it is to run.
    pub(super) fn subject(&mut self, term: &'a Expr<'a>) -> Elab<[TermId; 2]> {
        let typed = self.infer(term);
        let typed = self.at(term.span, Self::settle).and(typed)?;
        if self.is_patched || self.file.is_trial {
            return Err(Failed);
        }
        self.focused(term.span, |this| {
            let ty = this.resolved(typed.ty)?;
            Ok([this.zonk(typed.term, 0)?, this.quote(ty)?])
        })
    }

    pub(super) fn new_query(&self, kind: QueryKind, typed: [TermId; 2], span: Span) -> Query {
        Query::new(kind, typed, self.place(span), self.scope.epoch())
    }

    fn declaration(&mut self, declared: Declared<'a>, span: Span) {
        let (members, names) = (declared.members(), declared.names());
        let are_new = self.refuse_redefinitions(names.clone(), names.take(2).count() == 1);
        let is_template = members.clone().any(|member| member.level_variable.is_some());
        let first = is_template.then(|| {
            self.captured = Some(Module::default());
            self.world.templates.begin(members.clone().map(|it| it.name.text), self.place(span))
        });
        let globals = self.declare(declared, first).ok().filter(|_| are_new);
        self.describe_late_holes();
        let is_sound = globals.is_some() && !self.is_patched;
        if self.file.is_trial || !is_sound && !self.keeps_failures() {
            return;
        }
        self.list_instances();
        let captured = self.captured.take().map(Rc::new);
        for (position, Header { name, constructors, .. }) in members.enumerate() {
            let mut global = globals.as_ref().map_or(Global::Broken, |globals| globals[position]);
            self.file.output.declarations.extend(Declaration::of(global));
            if let Global::Definition(id) = global
                && is_sound
                && self.options.audit
            {
                let place = self.place(name.span);
                self.file.output.definitions.push(Definition { id, place });
            }
            if let (Some(first), Some(captured)) = (first, &captured) {
                let template = first.template.sibling(position);
                self.world.templates.capture(template, captured);
                self.world.templates.complete(Instance { template, ..first }, global, Vec::new());
                // Each other level of a faulty template would report the same fault again.
                global = if is_sound {
                    Global::Template { template, constructor: None }
                } else {
                    Global::Broken
                };
            }
            self.name(name, global);
            for (position, constructor) in constructors.iter().enumerate() {
                self.name(constructor.name, global.constructor(position));
            }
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
            let in_file = self.scope.own.names.get(text).filter(|_| !self.file.is_interactive);
            let in_command = if is_single { None } else { earlier.insert(text, span) };
            if let Some(first) = in_file.map(|entry| entry.span).or(in_command) {
                self.fail(span, Problem::Redefinition { name: text.into(), first });
                are_new = false;
            }
        }
        are_new
    }

    fn name(&mut self, name: Name<'_>, global: Global) {
        if !name.is_wildcard() {
            self.scope.declare(name, global, self.is_patched, self.file.is_interactive);
        }
    }

    fn import(&mut self, import: Option<Import>, span: Span) {
        match import.unwrap_or(Err(Problem::Internal)) {
            Ok((_, Status::Ok)) if self.file.is_trial => {}
            Ok((_, status)) if self.file.is_trial => {
                self.fail(span, Problem::FaultyImport(status));
            }
            Ok((module, status)) if status == Status::Ok || self.keeps_failures() => {
                self.scope.import(&module)
            }
            Ok(_) => {}
            Err(problem) => {
                if self.keeps_failures() {
                    self.scope.mark_incomplete();
                }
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
        let (checkpoint, was_trial) = (self.checkpoint(), self.file.is_trial);
        (self.file.is_trial, self.recovers) = (true, false);
        with_stack(|| self.execute(inner, imports));
        (self.file.is_trial, self.recovers) = (was_trial, !was_trial);
        let found = self.file.output.findings.split_off(checkpoint.findings);
        let is_novel = self.is_novel;
        self.roll_back(&checkpoint);
        if found.is_empty() && !self.is_patched {
            match is_novel && !was_trial && !self.file.is_interactive {
                true => self.file.newly_accepted.push(self.place(span)),
                false => _ = self.fail(span, Problem::UnexpectedSuccess),
            }
        }
        let is_limit = |finding: &Finding| finding.problem.status() >= Status::Limit;
        self.file.output.findings.extend(found.into_iter().filter(is_limit));
    }
}
