//! The two ways to normalise a term, behind one interface.

use std::ops::ControlFlow;
use std::time::Duration;

use geq_machine::{Budget, Detail, Fault, JitStats, Mode, NormalForm, Stats, Stop, TermId};

use super::Cost;
use crate::elab::QueryKind;
use crate::limits::Limits;
use crate::load::{Query, Workspace};
use crate::reference::{self, Order, Step};

/// What normalises the queries. Checking always uses the machine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The lazy Krivine machine.
    #[default]
    Machine,
    /// The paper's small-step rules, by substitution.
    Reference,
    /// The reference without the two laws that go beyond the paper, so that every cast is kept.
    Literal,
}

impl Engine {
    /// The limits that suit this engine. A step of the reference is far slower than one of the machine.
    pub fn default_limits(self) -> Limits {
        match self {
            Engine::Machine => Limits::default(),
            _ => Limits { fuel: Some(reference::DEFAULT_FUEL), ..Limits::default() },
        }
    }
}

/// Sees each step of the reference, and may stop it.
type Observer<'a> = dyn FnMut(Step<'_>) -> ControlFlow<()> + 'a;

/// A normal form with the origins of its errors, or why there is none, and the cost either way.
pub(super) struct Evaluation {
    pub form: Result<NormalForm, Stop>,
    pub faults: Vec<Fault>,
    pub cost: Cost,
}

impl Evaluation {
    fn new(
        form: Result<NormalForm, Stop>,
        faults: Vec<Fault>,
        stats: Stats,
        jit: JitStats,
        time: Duration,
    ) -> Self {
        let cost = Cost { steps: stats.steps, peak_bytes: stats.peak_bytes, time, jit };
        Evaluation { form, faults, cost }
    }

    pub fn on_machine(
        workspace: &mut Workspace,
        term: TermId,
        detail: Detail,
        budget: &Budget,
    ) -> Self {
        let (machine, start) = (workspace.machine(), budget.clock.now());
        machine.begin(budget.clone());
        let normalised = machine.normalise_with(term, detail);
        let time = budget.clock.now().wall_time_since(start);
        let (stats, jit) = (machine.stats(), machine.jit_stats());
        match normalised {
            Ok(normal) => Evaluation::new(Ok(normal.form), normal.faults, stats, jit, time),
            Err(stop) => {
                // What a runaway left in the heap must not count against the next query.
                machine.restart(Mode::Running);
                Evaluation::new(Err(stop), Vec::new(), stats, jit, time)
            }
        }
    }

    pub fn on_reference(
        workspace: &Workspace,
        term: TermId,
        options: reference::Options,
        budget: &Budget,
        observe: Option<&mut Observer<'_>>,
    ) -> Self {
        // It starts by copying the program, which would add up over the queries that have no time.
        if budget.timeout.is_some_and(|timeout| timeout.is_zero()) {
            return Evaluation {
                form: Err(Stop::Timeout),
                faults: Vec::new(),
                cost: Cost::default(),
            };
        }
        let (program, start) = (workspace.program(), budget.clock.now());
        let reference::Evaluation { form, faults, stats, .. } = match observe {
            Some(observe) => reference::trace(program, term, options, budget, observe),
            None => reference::normalise(program, term, options, budget),
        };
        let time = budget.clock.now().wall_time_since(start);
        Evaluation::new(form, faults, stats, JitStats::default(), time)
    }
}

impl super::Options {
    /// Whether the result of `query` is printed in full. A size or an untyped term has no more to show.
    pub(super) fn is_explicit(&self, query: &Query) -> bool {
        self.explicit && query.kind != QueryKind::Size && query.free.is_none()
    }

    /// Which annotations the normal form of `query` has to keep.
    pub(super) fn detail(&self, query: &Query) -> Detail {
        if self.is_explicit(query) { Detail::Explicit } else { Detail::Plain }
    }

    /// How the reference runs `query` under these options.
    pub(super) fn of_reference(&self, query: &Query) -> reference::Options {
        let order = self.random_order.map_or(Order::Leftmost, |seed| Order::Random { seed });
        reference::Options {
            literal: self.engine == Engine::Literal,
            order,
            detail: self.detail(query),
        }
    }
}
