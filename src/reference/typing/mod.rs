//! The cast calculus's own type checker, and precision.
//!
//! Typing needs precision only for the side condition of CastRefl, and precision needs types only
//! without that condition. So, as in the paper, [`synthesis`] is *presynthesis*: it puts each side
//! condition aside, and [`precision`] judges them afterwards.

mod context;
mod precision;
mod synthesis;

use std::fmt;

use geq_machine::{Budget, DataId, DefId, Program, Stop, TermId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::interpreter::Interpreter;
use super::questions::{Answers, table_bytes};
use super::rules::Value;
use crate::syntax::stack_bytes;
use context::{Context, Contexts};
use precision::Precision;

/// Whether some terms have the types that are claimed for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Typing {
    WellTyped,
    IllTyped(TypeError),
    /// No premise is known to fail, but a limit was reached or a precision could not be decided.
    Undecided,
}

/// A premise of a typing rule that does not hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TypeError {
    /// The paper's name for the rule.
    pub rule: &'static str,
    /// What is wrong.
    pub problem: &'static str,
}

impl fmt::Display for TypeError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} ({})", self.problem, self.rule)
    }
}

/// Checks that each closed term has the type beside it, and that every definition and data type
/// that they reach is well formed.
pub(crate) fn verify(
    program: &Program,
    judgements: &[(TermId, TermId)],
    budget: &Budget,
) -> Typing {
    judge(Checker::new(program, budget), judgements)
}

/// The same, but no function that has been through the unknown type is called unless a premise fails
/// without that. An approximate reduction is an exact one, so what holds by those holds.
pub(crate) fn verify_approximately(
    program: &Program,
    judgements: &[(TermId, TermId)],
    budget: &Budget,
) -> Typing {
    judge(Checker::approximate(program, budget), judgements)
}

fn judge(mut checker: Checker, judgements: &[(TermId, TermId)]) -> Typing {
    match checker.verify(judgements) {
        Ok(Precision::Holds) => Typing::WellTyped,
        Ok(Precision::Fails) => Typing::IllTyped(TypeError {
            rule: "CastRefl",
            problem: "a witness is not as precise as an endpoint",
        }),
        Err(Failure::Wrong(error)) => Typing::IllTyped(error),
        Err(Failure::Stopped(Stop::IllTyped)) => Typing::IllTyped(TypeError {
            rule: "CastCheck",
            problem: "a type is neither a value nor a redex",
        }),
        Ok(Precision::Undecided) | Err(Failure::Stopped(_)) => Typing::Undecided,
    }
}

/// Whether the paper's rules are found to make one closed term as precise as another. The two are
/// types, or have the same type.
#[cfg(test)]
pub(crate) fn is_as_precise(program: &Program, [a, b]: [TermId; 2], budget: &Budget) -> bool {
    matches!(Checker::new(program, budget).precision(Context::EMPTY, a, b), Ok(Precision::Holds))
}

/// Why a judgement could not be derived.
#[derive(Debug)]
enum Failure {
    Wrong(TypeError),
    Stopped(Stop),
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Failure::Stopped(stop)
    }
}

type Judgement<T> = Result<T, Failure>;

fn wrong<T>(rule: &'static str, problem: &'static str) -> Judgement<T> {
    Err(Failure::Wrong(TypeError { rule, problem }))
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Declaration {
    Definition(DefId),
    Data(DataId),
}

/// The demand of CastRefl that a witness be as precise as an endpoint.
struct SideCondition {
    context: Context,
    witness: TermId,
    endpoint: TermId,
}

struct Checker<'a> {
    interpreter: Interpreter<'a>,
    /// Those of the mode that the interpreter is not in.
    other_answers: Answers,
    contexts: Contexts,
    /// What each term synthesises, so that a shared term is checked once.
    types: FxHashMap<(Context, TermId), TermId>,
    reached: FxHashSet<Declaration>,
    unchecked: Vec<Declaration>,
    side_conditions: Vec<SideCondition>,
}

impl<'a> Checker<'a> {
    fn new(program: &'a Program, budget: &Budget) -> Self {
        Checker {
            interpreter: Interpreter::new(program, false, budget),
            other_answers: Answers::default(),
            contexts: Contexts::default(),
            types: FxHashMap::default(),
            reached: FxHashSet::default(),
            unchecked: Vec::new(),
            side_conditions: Vec::new(),
        }
    }

    fn approximate(program: &'a Program, budget: &Budget) -> Self {
        let mut checker = Checker::new(program, budget);
        checker.interpreter.approximate = true;
        checker
    }

    /// What `judge` gives. If it has approximated and that is not `enough`, what it gives exactly. A term
    /// that is well typed only by exact conversion may also be stuck where it is reduced approximately.
    fn exactly_unless<T>(
        &mut self,
        enough: impl Fn(&T) -> bool,
        judge: impl Fn(&mut Self) -> Judgement<T>,
    ) -> Judgement<T> {
        match judge(self) {
            found if !self.interpreter.approximate => return found,
            Ok(found) if enough(&found) => return Ok(found),
            Ok(_) | Err(Failure::Wrong(_) | Failure::Stopped(Stop::IllTyped)) => {}
            limit => return limit,
        }
        self.change_mode();
        let found = judge(self);
        self.change_mode();
        found
    }

    /// What is a value in one mode is a redex in the other, so each has its own answers.
    fn change_mode(&mut self) {
        self.interpreter.approximate ^= true;
        std::mem::swap(&mut self.interpreter.answers, &mut self.other_answers);
    }

    /// Checks everything, and says whether the side conditions hold.
    fn verify(&mut self, judgements: &[(TermId, TermId)]) -> Judgement<Precision> {
        for &(term, ty) in judgements {
            self.check_closed(term, ty)?;
        }
        while let Some(declaration) = self.unchecked.pop() {
            self.check_declaration(declaration)?;
        }
        let mut verdict = Precision::Holds;
        for SideCondition { context, witness, endpoint } in
            std::mem::take(&mut self.side_conditions)
        {
            let judge = |this: &mut Self| this.precision(context, witness, endpoint);
            verdict = verdict.min(self.exactly_unless(|&it| it == Precision::Holds, judge)?);
        }
        Ok(verdict)
    }

    fn check_closed(&mut self, term: TermId, ty: TermId) -> Judgement<()> {
        self.universe_of(Context::EMPTY, ty)?;
        self.check(Context::EMPTY, term, ty)
    }

    fn reach(&mut self, declaration: Declaration) {
        if self.reached.insert(declaration) {
            self.unchecked.push(declaration);
        }
    }

    fn check_declaration(&mut self, declaration: Declaration) -> Judgement<()> {
        let signature = self.interpreter.signature;
        let data = match declaration {
            Declaration::Definition(id) => {
                return self.check_closed(signature[id].body, signature[id].ty);
            }
            Declaration::Data(id) => &signature[id],
        };
        let mut with_params = Context::EMPTY;
        for &param in &data.params {
            self.universe_of(with_params, param)?;
            with_params = self.contexts.bind(with_params, param);
        }
        for &ctor in &data.ctors {
            let mut context = with_params;
            for &field in &signature[ctor].fields {
                if self.universe_of(context, field)? > data.level {
                    return wrong("CastInd", "a field lives above the level of its data type");
                }
                context = self.contexts.bind(context, field);
            }
        }
        Ok(())
    }

    /// Pays for looking at a term.
    fn turn(&mut self) -> Result<(), Stop> {
        let tables = table_bytes(&self.types) + self.contexts.bytes() + self.other_answers.bytes();
        self.interpreter.turn(tables + stack_bytes())
    }

    fn weak_head(&mut self, term: TermId) -> Result<(TermId, Value), Stop> {
        self.interpreter.settle(|interpreter| interpreter.weak_head(term))
    }

    fn convertible(&mut self, a: TermId, b: TermId) -> Result<bool, Stop> {
        self.interpreter.settle(|interpreter| interpreter.convertible(a, b))
    }
}
