//! The questions that are about [`Mode::Approximating`].

use super::Machine;
use crate::eval::Evaluator;
use crate::heap::Mode;
use crate::limits::{Budget, Stop};
use crate::rules;
use crate::state::Next;
use crate::term::TermId;

impl Machine {
    /// What it is for.
    pub fn mode(&self) -> Mode {
        self.evaluator.mode()
    }

    /// Whether the weak-head form of `term` waits for a function that has been through the unknown
    /// type. Only in [`Mode::Approximating`] does one.
    ///
    /// # Errors
    /// Why it stopped.
    pub fn is_approximation(&mut self, term: TermId) -> Result<bool, Stop> {
        self.forget_merged();
        self.racing(false, &|evaluator, program, race| {
            evaluator.admit(None);
            let value = race.scope.value_of(&mut evaluator.context(program), term)?;
            let value = evaluator.evaluate(program, race, |_| Next::Enter(value))?;
            Ok(rules::is_approximation(&mut evaluator.context(program), value))
        })
    }

    /// Whether `question` is answered within `budget` in [`Mode::Approximating`], and meets a function
    /// that has been through the unknown type. It is asked in the same context, and spends nothing of
    /// the machine's own budget. The machine forgets all values, as it does after a [`Stop`].
    pub fn is_helped_by_approximation<T>(
        &mut self,
        budget: Budget,
        question: impl FnOnce(&mut Machine) -> Result<T, Stop>,
    ) -> bool {
        let (evaluator, scope) = (Evaluator::new(Mode::Approximating), self.scope.unevaluated());
        let evaluator = std::mem::replace(&mut self.evaluator, evaluator);
        let scope = std::mem::replace(&mut self.scope, scope);
        self.set_jit(evaluator.jit_policy());
        self.begin(budget);
        let is_helped = question(self).is_ok() && self.evaluator.has_approximated();
        (self.evaluator, self.scope) = (evaluator, scope);
        self.forget();
        is_helped
    }
}
