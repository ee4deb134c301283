//! How the forms that bind variables are written.

use geq_machine::{CtorId, Index, Term, TermId};

use super::implicit::Head;
use super::scope::{Binder, Optional};
use super::walk::{Task, Walk};
use super::{Constant, Parameter, Plicity, Style};
use crate::syntax::Precedence;

impl<'a> Walk<'a> {
    /// A function type if its `own` precedence is the arrow's, and otherwise a pair type. `binder`
    /// is the term that binds its variable.
    pub(super) fn quantifier(
        &mut self,
        own: Precedence,
        binder: TermId,
        [domain, body]: [TermId; 2],
        context: Precedence,
    ) {
        self.begin(own, context);
        let (operator, before) = match own {
            Precedence::Arrow => (" -> ", Precedence::Sigma),
            _ => (" ** ", Precedence::Equality),
        };
        let binder = self.scope.optional(Optional::Parameter(binder));
        let body = Task::Term(body, own);
        self.schedule([Task::Text(operator), Task::Bind(binder), body, Task::Unbind(1)]);
        match binder {
            Binder::Named(name) => {
                self.output.push_display(format_args!("({} : ", self.scope.name(name)));
                self.schedule([Task::term(domain), Task::Text(")")]);
            }
            Binder::LeftOut(_) => self.schedule([Task::Term(domain, before)]),
        }
    }

    pub(super) fn function(&mut self, function: TermId, context: Precedence) {
        self.begin(Precedence::Ascription, context);
        if self.style != Style::Untyped {
            self.output.push("fun");
        }
        self.rest_of_function(function);
    }

    pub(super) fn rest_of_function(&mut self, rest: TermId) {
        let rest = self.visible(rest);
        let Term::Lam { domain, body } = self.terms[rest] else {
            if self.style != Style::Untyped {
                self.output.push(" => ");
            }
            return self.schedule([Task::term(rest)]);
        };
        self.schedule([Task::RestOfFunction(body), Task::Unbind(1)]);
        match self.style {
            Style::Annotated if domain != TermId::ERASED => self.parameter(domain),
            Style::Untyped => {
                self.bind_after("\\", rest);
                self.output.push(".");
            }
            _ => self.bind_after(" ", rest),
        }
    }

    /// Writes `prefix` and a name for the variable of `binder`, and binds it.
    fn bind_after(&mut self, prefix: &str, binder: TermId) {
        let name = self.scope.fresh(binder);
        self.output.push(prefix);
        self.output.push(self.scope.name(name));
        self.scope.bind(Binder::Named(name));
    }

    pub(super) fn parameter(&mut self, ty: TermId) {
        let name = self.scope.fresh(TermId::ERASED);
        self.output.push_display(format_args!(" ({} : ", self.scope.name(name)));
        self.schedule([Task::term(ty), Task::Text(")"), Task::Bind(Binder::Named(name))]);
    }

    /// A `let`.
    pub(super) fn definition(
        &mut self,
        term: TermId,
        [ty, value, body]: [TermId; 3],
        context: Precedence,
    ) {
        self.begin(Precedence::Ascription, context);
        let name = self.scope.fresh(term);
        self.output.push("let ");
        self.output.push(self.scope.name(name));
        self.schedule([
            Task::Text(if self.style == Style::Untyped { " = " } else { " := " }),
            Task::term(value),
            Task::Text(" in "),
            Task::Bind(Binder::Named(name)),
            Task::term(body),
            Task::Unbind(1),
        ]);
        if ty != TermId::ERASED && matches!(self.style, Style::Normal | Style::Annotated) {
            self.schedule([Task::Text(" : "), Task::term(ty)]);
        }
    }

    /// A `match`. Its tasks are scheduled from the last to the first.
    pub(super) fn elimination(
        &mut self,
        term: TermId,
        scrutinee: TermId,
        motive: TermId,
        branches: &[TermId],
        context: Precedence,
    ) {
        let recursor = Optional::Recursor(term);
        let has_sugar =
            matches!(self.style, Style::Readable | Style::Untyped) && !self.scope.is_used(recursor);
        if has_sugar && self.sugared_elimination(recursor, scrutinee, branches, context) {
            return;
        }
        self.output.push("match ");
        self.schedule([Task::Unbind(1), Task::Text(" end")]);
        self.schedule(branches.iter().copied().map(Task::Branch));
        self.schedule([Task::Recursor(recursor), Task::Text(" with")]);
        if self.style != Style::Readable && motive != TermId::ERASED {
            let binder = self.scope.optional(Optional::Scrutinee(term));
            let motive = Task::term(motive);
            self.schedule([Task::Text(" return "), Task::Bind(binder), motive, Task::Unbind(1)]);
            if let Binder::Named(name) = binder {
                self.schedule([Task::Text(" as "), Task::Name(name)]);
            }
        }
        self.schedule([Task::term(scrutinee)]);
    }

    /// Writes a match as an `if` or a projection, if it is one.
    fn sugared_elimination(
        &mut self,
        recursor: Optional,
        scrutinee: TermId,
        branches: &[TermId],
        context: Precedence,
    ) -> bool {
        let branch = |position: usize| match self.terms[*branches.get(position)?] {
            Term::Branch { ctor, body, .. } => Some((ctor, self.visible(body))),
            _ => None,
        };
        match (branch(0), branch(1)) {
            (Some((CtorId::FALSE, alternative)), Some((CtorId::TRUE, consequent))) => {
                self.begin(Precedence::Ascription, context);
                self.schedule([
                    Task::Text("if "),
                    Task::term(scrutinee),
                    Task::Bind(Binder::LeftOut(recursor)),
                    Task::Text(" then "),
                    Task::term(consequent),
                    Task::Text(" else "),
                    Task::term(alternative),
                    Task::Unbind(1),
                ]);
                true
            }
            (Some((ctor, body)), None) => {
                let Some(name) = self.selected_field(ctor, body) else { return false };
                let record = Task::Term(scrutinee, Precedence::Atom);
                self.schedule([record, Task::Text("."), Task::Text(name)]);
                true
            }
            _ => false,
        }
    }

    /// What follows the dot, if the `body` of a branch is a field of `ctor` that a program can select.
    fn selected_field(&self, ctor: CtorId, body: TermId) -> Option<&'a str> {
        let Term::Var(Index(index)) = self.terms[body] else { return None };
        if self.is_pair(ctor) {
            return ["2", "1"].get(index as usize).copied();
        }
        let fields = self.printer.notation.parameters.get(&Constant::Constructor(ctor))?;
        let (field, later) =
            fields[fields.len().checked_sub(1 + index as usize)?..].split_first()?;
        let has_name = field.plicity != Plicity::Hidden && field.name != "_";
        (has_name && later.iter().all(|it| it.name != field.name)).then_some(&*field.name)
    }

    pub(super) fn recursor(&mut self, recursor: Optional) {
        let binder = self.scope.optional(recursor);
        if let Binder::Named(name) = binder {
            self.output.push(" rec ");
            self.output.push(self.scope.name(name));
        }
        self.scope.bind(binder);
    }

    pub(super) fn branch(&mut self, branch: TermId) {
        if let Term::Branch { ctor, fields, body } = self.terms[branch] {
            self.output.push(" | ");
            self.output.push(&self.printer.signature[ctor].name);
            let parameters = self.unwritten(Head::Constant(Constant::Constructor(ctor)));
            for position in 0..fields {
                match parameters.get(position as usize).filter(|it| !it.is_explicit()) {
                    Some(field) => self.unwritten_field(field, Optional::Field(branch, position)),
                    None => self.bind_after(" ", TermId::ERASED),
                }
            }
            self.schedule([Task::Text(" => "), Task::term(body), Task::Unbind(fields)]);
        }
    }

    /// Binds an implicit or hidden field, which the pattern names only if it has to.
    fn unwritten_field(&mut self, field: &Parameter, optional: Optional) {
        let binder = match self.is_explicit() {
            true => Binder::Named(self.scope.fresh(TermId::ERASED)),
            false => self.scope.optional(optional),
        };
        if let Binder::Named(name) = binder {
            let variable = self.scope.name(name);
            self.output.push_display(format_args!(" {{{} := {variable}}}", field.name));
        }
        self.scope.bind(binder);
    }
}
