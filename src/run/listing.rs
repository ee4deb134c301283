//! A checked file as the cast calculus.

use geq_machine::{Gauge, Term};

use super::{Checked, Checker};
use crate::limits::Exceeded;
use crate::load::Declaration;
use crate::print::TooLong;
use crate::reference::{self, Typing};
use crate::report::{Diagnostic, Status};

impl Checked<'_> {
    /// Each declaration and query as the cast calculus has it, or why it is too long to print.
    pub(crate) fn listing(&self) -> impl Iterator<Item = Result<String, Box<Diagnostic>>> {
        let Checker { workspace, options, .. } = &*self.checker;
        let (terms, limits) = (&workspace.program().terms, &options.limits);
        let (max_bytes, gauge) = (limits.max_output, Gauge::new(&limits.budget(), 0));
        self.file.declarations.iter().map(move |declaration| {
            // One name means one thing throughout, so it is marked even before it is hidden.
            let view = workspace.view(None);
            let printer = view.printer().within(&gauge);
            let text = match *declaration {
                Declaration::Definition(id) => printer.definition(terms, id, max_bytes),
                Declaration::Data(id) => printer.data_type(terms, id, max_bytes),
                Declaration::Query(index) => {
                    let query = &self.file.queries[index as usize];
                    let term = printer.annotated(terms, query.term, &[], max_bytes);
                    term.map(|term| format!("{} {term}", query.kind))
                }
            };
            text.map_err(|TooLong| {
                let Exceeded { message, help, .. } =
                    limits.met_by(&gauge).unwrap_or_else(|| limits.explain_listing());
                let mut refusal = self.remark(Status::Limit, format!("a command {message}"));
                refusal.notes.extend(help.map(|help| format!("help: {help}")));
                refusal
            })
        })
    }

    /// Puts the file's definitions and queries through the cast calculus's own type checker.
    pub(crate) fn verify(&mut self) -> Result<(), Box<Diagnostic>> {
        let program = self.checker.workspace.machine().program_mut();
        let judgement = |declaration: &Declaration| match *declaration {
            Declaration::Definition(id) => {
                Some((program.terms.intern(Term::Global(id)), program.signature[id].ty))
            }
            Declaration::Data(_) => None,
            Declaration::Query(n) => self.file.queries.get(n as usize).map(|it| (it.term, it.ty)),
        };
        let judgements: Vec<_> = self.file.declarations.iter().filter_map(judgement).collect();
        let verify = match self.checker.options.approximate {
            true => reference::verify_approximately,
            false => reference::verify,
        };
        match verify(program, &judgements, &self.checker.options.limits.budget()) {
            Typing::WellTyped => Ok(()),
            Typing::IllTyped(error) => {
                Err(self.remark(Status::Crashed, format!("elaboration is unsound: {error}")))
            }
            Typing::Undecided => {
                let message = "the cast calculus's type checker could not decide within the limits";
                Err(self.remark(Status::Limit, message.to_owned()))
            }
        }
    }

    fn remark(&self, status: Status, message: String) -> Box<Diagnostic> {
        Box::new(Diagnostic::about_file(status, &self.name, message))
    }
}
