//! The text of a call that fails, which has to fail in the same way once it is pasted into the file.

use geq_machine::{Budget, Label, TermId};

use crate::print::{Argument, Plicity, TooLong};
use crate::report::brief;
use crate::run::{Checker, MachineAuditor};

/// A longer call is of no use to anyone.
const LONGEST_CALL: usize = 1 << 20;

/// How many of the arguments that it has added it tries to do without again.
const MOST_REMOVALS: usize = 32;

/// A `call` of a definition in the file that `checker` has loaded last.
pub(super) struct Pasting<'p> {
    pub checker: &'p mut Checker,
    pub call: TermId,
    /// What its audit blames, within this `budget`.
    pub blamed: Label,
    pub budget: Budget,
}

impl Pasting<'_> {
    /// An `#eval` of the call, with only those implicit arguments that are not inferred as they were.
    ///
    /// # Errors
    /// Why there is none. It may name a constructor that the file does not import, or a definition
    /// that has no name.
    pub fn text(mut self) -> Result<String, String> {
        let (workspace, call) = (&self.checker.workspace, self.call);
        let unwritten = workspace.view(None).printer().unwritten(&workspace.program().terms, call);
        let those = |is_wanted: &dyn Fn(Argument, Plicity) -> bool| -> Vec<_> {
            unwritten
                .iter()
                .filter(|&&(it, plicity)| is_wanted(it, plicity))
                .map(|it| it.0)
                .collect()
        };
        let all = those(&|_, _| true);
        let mut attempts = vec![
            Vec::new(),
            those(&|argument, _| argument.of == call),
            those(&|_, plicity| plicity == Plicity::Implicit),
            all.clone(),
        ];
        attempts.dedup();
        let enough = attempts.into_iter().find(|given| all.is_empty() || self.fails_alike(given));
        let given = enough.map_or(all, |given| self.fewest(given));
        self.checked(&given).map(|(text, _)| text)
    }

    fn fewest(&mut self, mut given: Vec<Argument>) -> Vec<Argument> {
        for position in (0..given.len()).rev().take(MOST_REMOVALS) {
            let argument = given.remove(position);
            if !self.fails_alike(&given) {
                given.insert(position, argument);
            }
        }
        given
    }

    /// To check is not enough: an argument may be inferred to be `?`, or to be another.
    fn fails_alike(&mut self, given: &[Argument]) -> bool {
        let Ok((_, Some(term))) = self.checked(given) else { return false };
        let machine = self.checker.workspace.machine();
        let audit =
            MachineAuditor::beside(machine).audit(machine.program_mut(), term, &self.budget);
        audit.failure.is_some_and(|fault| fault.label == self.blamed)
    }

    /// The `#eval` that has the arguments that are `given`, and the term that the file makes of it.
    fn checked(&mut self, given: &[Argument]) -> Result<(String, Option<TermId>), String> {
        let (view, program) = (self.checker.workspace.view(None), self.checker.workspace.program());
        let text = match view.printer().source(&program.terms, self.call, given, LONGEST_CALL) {
            Ok(text) => format!("#eval {text}"),
            Err(TooLong) => return Err("the call is too long to print".to_owned()),
        };
        let file = self.checker.extend(&text).into_file();
        match file.diagnostics.first() {
            None => Ok((text, file.queries.first().map(|query| query.term))),
            Some(error) => {
                Err(format!("this file cannot write `{}`: {}", brief(&text), error.message))
            }
        }
    }
}
