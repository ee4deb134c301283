//! Which values are approximations: the neutrals that wait for a sealed function.

use geq_machine::{Label, Term, TermId};
use rustc_hash::FxHashSet;

use super::interpreter::Interpreter;
use super::questions::Attempt;
use super::rules::Value;

impl Interpreter<'_> {
    /// Whether `term` reduces to one.
    pub fn is_approximation(&mut self, term: TermId) -> Attempt<bool> {
        let mut pending = Vec::from_iter(self.approximate.then_some(term));
        let mut seen = FxHashSet::default();
        while let Some(term) = pending.pop() {
            let (neutral, value) = self.weak_head(term)?;
            if value != Value::Neutral || !seen.insert(neutral) {
                continue;
            }
            match self.terms[neutral] {
                Term::Cast { from, to, term, label } => {
                    let [(source, source_is), (_, target_is)] =
                        [self.weak_head(from)?, self.weak_head(to)?];
                    match self.terms[source] {
                        Term::Pi { .. } if label == Label::SEAL => return Ok(true),
                        Term::Unknown { .. } => pending.push(term),
                        _ if [source_is, target_is].contains(&Value::Neutral) => {
                            pending.extend([from, to]);
                        }
                        _ => pending.push(term),
                    }
                }
                Term::Match { scrutinee: part, .. } | Term::J { proof: part, .. } => {
                    pending.push(part);
                }
                Term::Prim { left, right, .. } | Term::Compose { left, right, .. } => {
                    pending.extend([left, right]);
                }
                Term::App { function, .. } if !self.is_partial_call(function) => {
                    pending.push(function);
                }
                // A call that is stuck waits for what its unfolding does.
                Term::App { .. } | Term::Global(_) => pending.push(self.unfolding(neutral)?),
                _ => {}
            }
        }
        Ok(false)
    }
}
