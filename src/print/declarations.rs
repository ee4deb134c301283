//! Declarations in the cast calculus.

use geq_machine::{DataId, DefId, Terms};

use super::walk::Task;
use super::{Constant, Printer, TooLong};

impl Printer<'_> {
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
}
