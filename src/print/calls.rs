//! How a head is written with its arguments.

use geq_machine::{DefId, Term, TermId};
use smallvec::SmallVec;

use super::implicit::{Argument, Call, Head, Shown};
use super::walk::{Task, Walk};
use super::{Constant, Globals, Parameter, Style};
use crate::syntax::{Arithmetic, Precedence};

impl<'a> Walk<'a> {
    /// An application, a data type or a constructor, in the form that has no notation.
    pub(super) fn call(&mut self, term: TermId, context: Precedence) {
        let (head, arguments) = self.head_and_arguments(term);
        if let Head::Constant(Constant::Definition(id)) = head
            && let [Task::Argument(left), Task::Argument(right)]
            | [Task::Braced(_), Task::Argument(left), Task::Argument(right)] = arguments[..]
            && let Some((symbol, own, operands)) = self.operator(id)
            && self.prefers_operator(id)
        {
            self.begin(own, context);
            return self.infix(left, symbol, TermId::ERASED, right, operands);
        }
        if !arguments.is_empty() {
            self.begin(Precedence::Application, context);
        }
        self.schedule(arguments);
        match head {
            Head::Constant(constant) => self.constant(constant),
            Head::Other(head) => self.schedule([self.function_task(head)]),
        }
    }

    /// What writes a function that is applied.
    fn function_task(&self, function: TermId) -> Task<'a> {
        // `<B <= A> f x` would read as a cast of `f x`.
        let is_cast = matches!(self.terms[function], Term::Cast { .. });
        Task::Term(function, if is_cast { Precedence::Atom } else { Precedence::Application })
    }

    /// The head of `term`, and what writes each of its arguments that is shown.
    pub(super) fn head_and_arguments(&mut self, term: TermId) -> (Head, SmallVec<[Task<'a>; 4]>) {
        let Call { head, arguments } = Call::of(self.terms, term, |part| self.visible(part));
        let (parameters, mut tasks) = (self.unwritten(head), SmallVec::new());
        let takes_positions = !matches!(head, Head::Constant(Constant::Constructor(_)));
        for (position, argument) in arguments.into_iter().enumerate() {
            match parameters.get(position).filter(|it| !it.is_explicit()) {
                None => tasks.push(Task::Argument(argument)),
                // A position always tells which parameter is meant, and a name may not.
                Some(_) if self.is_explicit() && takes_positions => {
                    tasks.push(Task::Braced(argument))
                }
                Some(parameter) if self.shows(Argument { of: term, position }, argument) => {
                    tasks.push(Task::Named(parameter, argument))
                }
                Some(_) => {}
            }
        }
        (head, tasks)
    }

    /// The parameters of `head`, or none if this text writes all of its arguments alike.
    pub(super) fn unwritten(&self, head: Head) -> &'a [Parameter] {
        match head {
            _ if matches!(self.style, Style::Annotated | Style::Untyped) => &[],
            Head::Constant(constant) => self.printer.notation.unwritten(constant),
            Head::Other(head) => match self.terms[head] {
                Term::Var(index) => self.scope.parameters(index),
                _ => &[],
            },
        }
    }

    fn shows(&mut self, argument: Argument, value: TermId) -> bool {
        match self.shown {
            Shown::All => true,
            Shown::Unerased => value != TermId::ERASED,
            Shown::Needed(asked) => {
                asked.is_some_and(|asked| asked.contains(&argument))
                    || self.errors.are_in(self.terms, value)
            }
        }
    }

    /// ` {name := argument}`.
    pub(super) fn named(&mut self, parameter: &Parameter, argument: TermId) {
        self.output.push_display(format_args!(" {{{} := ", parameter.name));
        self.schedule([Task::term(argument), Task::Text("}")]);
    }

    /// Whether to write a call of `id` with its operator. A result does so only where the name
    /// would not read back.
    fn prefers_operator(&self, id: DefId) -> bool {
        let is_nameless = |globals: &dyn Globals| !globals.has_name(Constant::Definition(id));
        self.style == Style::Readable
            || self.is_explicit() && self.printer.globals.is_some_and(is_nameless)
    }

    /// The symbol for a definition, with its own precedence and those of its operands.
    fn operator(&self, id: DefId) -> Option<(&'static str, Precedence, [Precedence; 2])> {
        let notation = self.printer.notation;
        if notation.append == Some(id) {
            return Some((" ++", Precedence::Append, [Precedence::Sum, Precedence::Append]));
        }
        let &operator = notation.operators.get(&id)?;
        let (own, after) = operator.precedence();
        let symbol = match operator {
            Arithmetic::Lt => " <",
            Arithmetic::Le => " <=",
            Arithmetic::Add => " +",
            Arithmetic::Sub => " -",
            Arithmetic::Mul => " *",
        };
        Some((symbol, own, [own, after]))
    }
}
