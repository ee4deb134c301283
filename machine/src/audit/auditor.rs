//! Strict evaluation, up to the first obligation that fails.

use super::{Traced, traced_fault};
use crate::code::Tracing;
use crate::eval::Evaluator;
use crate::heap::Value;
use crate::limits::{Budget, Stop};
use crate::machine::Machine;
use crate::normal_form::{Cause, Fault};
use crate::obligation::{Audit, Call, Verdict};
use crate::quote;
use crate::rules::{self, CallView, Context, Pause};
use crate::state::Next;
use crate::term::{Label, Program, Term, TermId};

/// Decides whether the type of an omitted proof has a value: [`Verdict::Held`] if so, and
/// [`Verdict::Failed`] if not.
///
/// The type is a data type or an equality of types. It is closed, and its annotations may be erased.
/// A search may add to the program, and may stop the audit.
pub type Search<'a> = dyn FnMut(&mut Program, TermId, Label) -> Result<Verdict, Stop> + 'a;

/// Evaluates closed terms as a strict language would, and checks each cast, `&` and `?` on the way.
///
/// Arguments, `let`s and fields are evaluated from left to right. Annotations are not, and nor is a
/// function type or the witness of a `refl`. A definition without parameters keeps its value until an
/// audit stops. Only the low 28 bits of a label count.
pub struct Auditor(Traced);

impl Auditor {
    /// An auditor with the settings of `machine`.
    pub fn beside(machine: &Machine) -> Auditor {
        Auditor(Traced::beside(machine, Tracing::Casts))
    }

    /// One that keeps the [`calls`](Audit::calls). That takes dozens of times as long, so it is for a
    /// term that is known to fail.
    pub fn keeping_calls(machine: &Machine) -> Auditor {
        Auditor(Traced::beside(machine, Tracing::Calls))
    }

    /// Evaluates `term` up to its first failure.
    pub fn audit(
        &mut self,
        program: &mut Program,
        term: TermId,
        budget: &Budget,
        search: &mut Search<'_>,
    ) -> Audit {
        let mut audit = Audit::default();
        self.0.begin(program, budget);
        self.0.run(program, |evaluator, program| {
            let ending = first_failure(evaluator, program, term, search);
            let cx = &mut evaluator.context(program);
            (audit.verdicts, audit.stop) =
                (cx.findings().ledger.take_verdicts(), ending.as_ref().err().copied());
            let Ok(Some((fault, sides))) = ending else { return audit.stop.is_none() };
            audit.calls = calls(cx).unwrap_or_default();
            audit.home = rules::home_of_failure(cx).and_then(|home| call_term(cx, home).ok());
            evaluator.abandon_audit();
            let fault = audit.failure.insert(fault);
            let pairs = Vec::from_iter(sides.map(|sides| (sides, 0, &mut fault.sides)));
            let meter = quote::meter_sides(evaluator);
            let outcome = quote::read_sides(evaluator, program, &mut Vec::new(), pairs);
            evaluator.swap_meter(meter);
            outcome.is_ok()
        });
        Audit { stats: self.0.evaluator.stats(), ..audit }
    }
}

/// A fault, and its sides as values.
type Failure = (Fault, Option<[Value; 2]>);

/// The stack is then as it was at the failure.
fn first_failure(
    evaluator: &mut Evaluator,
    program: &mut Program,
    term: TermId,
    search: &mut Search<'_>,
) -> Result<Option<Failure>, Stop> {
    let lineage = program.lineage();
    let start = rules::start_audit(&mut evaluator.context(program), term)?;
    let mut value = evaluator.evaluate(program, &mut Vec::new(), |_| start)?;
    loop {
        let cx = &mut evaluator.context(program);
        let proof = match cx.findings().ledger.pause.take() {
            None => return Ok(None),
            Some(Pause::Search(proof)) => proof,
            Some(Pause::Failure) => {
                let view = rules::view_fault(cx, value);
                return Ok(Some((traced_fault(&view, 0), view.sides)));
            }
        };
        let ty = quote::reify(cx, value, 0, <_>::default())?;
        let verdict = search(program, ty, proof)?;
        if program.lineage() != lineage {
            return Err(Stop::IllTyped);
        }
        evaluator.context(program).findings().ledger.note(proof, verdict);
        if verdict == Verdict::Failed {
            let fault = Fault::new(proof, Cause::Uninhabited, None, 0);
            return Ok(Some((fault, Some([value; 2]))));
        }
        // A search takes no steps of the machine, so the next poll may be far off.
        evaluator.gauge().check(program.terms.bytes())?;
        value = evaluator.run(program, &mut Vec::new(), Next::Return(Value::ZERO))?;
    }
}

fn calls(cx: &mut Context) -> Result<Vec<Call>, Stop> {
    let under_way = rules::calls_under_way(cx).into_iter();
    under_way.map(|(depth, call)| Ok(Call { depth, term: call_term(cx, call)? })).collect()
}

fn call_term(cx: &mut Context, (def, arguments): CallView) -> Result<TermId, Stop> {
    let reify = |&value| quote::reify(cx, cx.resolve(value), 0, <_>::default());
    let terms: Vec<_> = arguments.iter().map(reify).collect::<Result<_, _>>()?;
    let name = cx.terms().intern(Term::Global(def));
    Ok(cx.terms().apply(name, &terms))
}
