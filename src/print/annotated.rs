//! The cast calculus as it is, with all of its annotations.

use geq_machine::{DataId, DefId, TermId, Terms};

use super::scope::Scope;
use super::walk::{Task, Walk};
use super::{Constant, IMPOSSIBLE_BYTES, Printer, Style, TooLong};

impl Printer<'_> {
    /// A term of the cast calculus, with all of its annotations, on one line.
    pub fn annotated(
        self,
        terms: &Terms,
        term: TermId,
        context: &[&str],
        max_bytes: Option<usize>,
    ) -> Result<String, TooLong> {
        self.in_calculus(terms, &[Task::term(term)], context, max_bytes)
    }

    /// A definition in the cast calculus.
    pub fn definition(
        self,
        terms: &Terms,
        id: DefId,
        max_bytes: Option<usize>,
    ) -> Result<String, TooLong> {
        let definition = &self.signature[id];
        let tasks = [
            Task::Text("def "),
            Task::Constant(Constant::Definition(id)),
            Task::Text(" : "),
            Task::term(definition.ty),
            Task::Text(" :=\n  "),
            Task::term(definition.body),
        ];
        self.in_calculus(terms, &tasks, &[], max_bytes)
    }

    /// The declaration of a data type in the cast calculus.
    pub fn data_type(
        self,
        terms: &Terms,
        id: DataId,
        max_bytes: Option<usize>,
    ) -> Result<String, TooLong> {
        let data = &self.signature[id];
        let mut tasks = vec![Task::Text("data "), Task::Constant(Constant::Data(id))];
        tasks.extend(data.params.iter().map(|&ty| Task::Parameter(ty)));
        tasks.extend([Task::Text(" : "), Task::Universe(data.level), Task::Text(" where")]);
        for &ctor in &data.ctors {
            tasks.extend([Task::Text("\n  | "), Task::Constant(Constant::Constructor(ctor))]);
            let ctor = &self.signature[ctor];
            tasks.extend(ctor.fields.iter().map(|&ty| Task::Parameter(ty)));
            tasks.push(Task::Unbind(ctor.fields.len() as u32));
        }
        self.in_calculus(terms, &tasks, &[], max_bytes)
    }

    fn in_calculus(
        self,
        terms: &Terms,
        tasks: &[Task<'_>],
        context: &[&str],
        max_bytes: Option<usize>,
    ) -> Result<String, TooLong> {
        let max_bytes = max_bytes.unwrap_or(IMPOSSIBLE_BYTES);
        Walk::new(self, Style::Annotated, terms, Scope::numbered(context), max_bytes).whole(tasks)
    }
}
