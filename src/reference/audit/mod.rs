//! An audit: call by value, by substitution, up to the first obligation that fails.

mod arithmetic;
mod obligations;
mod oracle;
mod strict;

use geq_machine::{Audit, Budget, Call, Label, Program, Stop, Term, TermId, Terms};

use super::interpreter::Interpreter;
use super::syntax::copy;
use crate::search::Overruns;
use obligations::Obligations;
use strict::{Evaluator, is_marked};

/// Why an audit has ended early.
enum Ending {
    /// With the label of the `err`.
    Failure(Label),
    Stop(Stop),
}

impl From<Stop> for Ending {
    fn from(stop: Stop) -> Self {
        Ending::Stop(stop)
    }
}

/// Audits the closed `term`, and gives the labels whose blame the rules leave open. The calls that
/// led to a failure join the program's terms.
pub(crate) fn audit(
    program: &mut Program,
    term: TermId,
    literal: bool,
    budget: &Budget,
    overruns: &mut Overruns,
) -> (Audit, Vec<Label>) {
    let mut interpreter = Interpreter::new(program, literal, budget);
    let mut obligations = Obligations::new(overruns);
    let mut evaluator = Evaluator::new(&mut interpreter, &mut obligations);
    let ending = evaluator.run(term).err();
    let (calls, home) = (evaluator.calls(), evaluator.home());

    let mut audit = Audit::default();
    (audit.verdicts, audit.stats) = (obligations.into_verdicts(), interpreter.stats());
    match ending {
        None => {}
        Some(Ending::Stop(stop)) => audit.stop = Some(stop),
        Some(Ending::Failure(label)) => audit.failure = Some(interpreter.fault(label, 0)),
    }
    if audit.failure.is_none() {
        return (audit, Vec::new());
    }
    let (open_labels, reducts) = (interpreter.open_labels(), interpreter.terms);
    let unmarked = |terms: &mut Terms, node: Term, parts: &[TermId]| match is_marked(node) {
        true => parts[1],
        false => terms.with_children(node, parts),
    };
    let mut export = |call| copy(&reducts, call, &mut program.terms, unmarked);
    audit.calls = calls.iter().map(|call| Call::new(call.depth, export(call.term))).collect();
    audit.home = home.map(export);
    (audit, open_labels)
}
