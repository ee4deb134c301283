//! The reference interpreter: the paper's small-step rules, by substitution.
//!
//! It exists to be read beside the paper and to disagree with the machine when either misreads it,
//! so the two share their terms and nothing that evaluates, casts, composes or compares them.
//!
//! [`rules`] holds the figures: it says whether a term is a value, or what it reduces to. Two
//! strategies choose where to apply them. [`stepper`] takes one step at a time on the whole term.
//! [`questions`] takes the same steps in leftmost order, but remembers each weak-head form. An
//! [audit](mod@audit) evaluates operands first, and leaves casts and compositions to the second of those.

#[cfg(feature = "cli")]
mod agreement;
#[cfg(all(test, feature = "cli"))]
mod approximation;
mod audit;
mod blame;
#[cfg(all(test, feature = "cli"))]
mod consistency;
mod conversion;
mod interpreter;
#[cfg(all(test, feature = "cli"))]
pub(crate) mod observation;
mod questions;
mod read_back;
mod rule;
mod rules;
mod stepper;
mod syntax;
#[cfg(all(test, feature = "cli"))]
mod tests;
#[cfg(feature = "cli")]
mod typing;

use std::ops::ControlFlow;

use geq_machine::{Budget, Detail, Fault, Label, NormalForm, Program, Stats, Stop, TermId, Terms};

#[cfg(feature = "cli")]
pub(crate) use agreement::{Agreement, agreement};
pub(crate) use audit::audit;
#[cfg(all(test, feature = "cli"))]
pub(crate) use consistency::{Undecided, consistency};
use interpreter::Interpreter;
pub(crate) use rule::Rule;
use stepper::Stepper;
#[cfg(all(test, feature = "cli"))]
pub(crate) use typing::is_as_precise;
#[cfg(feature = "cli")]
pub(crate) use typing::{Typing, verify, verify_approximately};

/// The steps that the reference may take unless it is told otherwise.
pub(crate) const DEFAULT_FUEL: u64 = 20_000_000;

/// Which rules the reference uses, and where.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Options {
    /// Whether to do without the two laws that go beyond the paper.
    pub literal: bool,
    /// Which redex it takes next.
    pub order: Order,
    /// Which annotations the normal form keeps.
    pub detail: Detail,
}

/// An order of reduction.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Order {
    /// Leftmost and outermost, which finds the normal form whenever there is one.
    #[default]
    Leftmost,
    /// Any redex, even one in an annotation or in an argument that is never used.
    Random { seed: u64 },
}

/// What came of reducing a term.
#[derive(Debug)]
pub(crate) struct Evaluation {
    /// The normal form, or why there is none.
    pub form: Result<NormalForm, Stop>,
    /// Who is to blame for each `err` in the normal form.
    pub faults: Vec<Fault>,
    /// The labels whose blame depends on a choice that the rules leave open.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only `diff` compares blame"))]
    pub open_labels: Vec<Label>,
    /// What it cost.
    pub stats: Stats,
}

/// One step of a [`trace`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step<'a> {
    /// The rule that fired.
    pub rule: Rule,
    /// The program's terms, and all that have been built since.
    pub terms: &'a Terms,
    /// The whole term after the step.
    pub term: TermId,
}

fn interpreter<'a>(program: &'a Program, options: Options, budget: &Budget) -> Interpreter<'a> {
    let mut interpreter = Interpreter::new(program, options.literal, budget);
    interpreter.detail = options.detail;
    interpreter
}

/// Reduces a well-typed term to its normal form. Its free variables are neutral.
pub(crate) fn normalise(
    program: &Program,
    term: TermId,
    options: Options,
    budget: &Budget,
) -> Evaluation {
    match options.order {
        Order::Leftmost => interpreter(program, options, budget).finish(Ok(term)),
        Order::Random { .. } => {
            trace(program, term, options, budget, |_| ControlFlow::Continue(()))
        }
    }
}

/// Reduces a well-typed term to a value, which keeps its annotations and joins the program's terms.
#[cfg(feature = "cli")]
pub(crate) fn weak_head(
    program: &mut Program,
    term: TermId,
    budget: &Budget,
) -> Result<TermId, Stop> {
    let mut interpreter = Interpreter::new(program, false, budget);
    let (value, _) = interpreter.settle(|this| this.weak_head(term))?;
    let reducts = interpreter.terms;
    Ok(syntax::copy(&reducts, value, &mut program.terms, Terms::with_children))
}

/// Like [`normalise`], but shows each step to `observe`, which may interrupt.
///
/// A term that has been copied is reduced once for each copy, so this can take many more steps.
pub(crate) fn trace(
    program: &Program,
    term: TermId,
    options: Options,
    budget: &Budget,
    observe: impl FnMut(Step<'_>) -> ControlFlow<()>,
) -> Evaluation {
    let mut interpreter = interpreter(program, options, budget);
    let reduced = Stepper::new(&mut interpreter, options.order).run(term, observe);
    interpreter.finish(reduced)
}
