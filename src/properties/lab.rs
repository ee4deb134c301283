//! Source text in; core terms, normal forms and verdicts out.

use std::ops::ControlFlow;

use geq_machine::{
    Budget, Consistency, Detail, JitStats, Machine, Mode, NormalForm, Normalised, Program, Stats,
    Stop, Term, TermId, Terms,
};
use rustc_hash::FxHashSet;

use super::{Case, Unconfirmed, claim};
use crate::differential::{self, EngineLimits, Report};
use crate::generate::specimens::{self, Specimen};
use crate::limits::Limits;
use crate::load::{self, Checked, Declaration, Disk, Input, Query, Tuning, Workspace};
use crate::print::Layout;
use crate::reference::{self, Agreement, Options, Order, Rule, Typing, Undecided};
use crate::report::Status;
use crate::run::{self, Checker, Engine};

pub(crate) const LITERAL: Options =
    Options { literal: true, order: Order::Leftmost, detail: Detail::Plain };

pub(crate) const NAME: &str = "case.geq";

/// Generated programs are small, so one that takes more steps than this probably never ends.
pub(crate) const FUEL: u64 = 20_000;

/// How many steps of one reduction have their types checked.
const MOST_REDUCTS: usize = 200;

/// Steps alone limit a test, so that its outcome does not depend on the speed of the computer.
pub(crate) fn budget() -> Budget {
    limits(FUEL).budget()
}

pub(crate) fn limits(fuel: u64) -> Limits {
    Limits { fuel: Some(fuel), memory: Some(256 << 20), ..Limits::NONE }
}

/// A checker that audits on this `engine`.
pub(crate) fn auditing(engine: Engine) -> Checker {
    Checker::new(run::Options { engine, audit: true, limits: limits(50 * FUEL), ..<_>::default() })
}

/// A workspace that remembers its programs, to show them if a case fails.
pub(crate) struct Lab {
    workspace: Workspace,
    programs: Vec<String>,
    /// Whether it checks, and compares terms, by approximate normalisation.
    pub approximate: bool,
}

impl Lab {
    pub fn new() -> Self {
        Lab { workspace: Workspace::new(Disk), programs: Vec::new(), approximate: false }
    }

    /// The programs that were loaded since the last call.
    pub fn take_programs(&mut self) -> String {
        std::mem::take(&mut self.programs).join("---\n")
    }

    pub fn program(&self) -> &Program {
        self.workspace.program()
    }

    /// Adds a term to the program.
    pub fn intern(&mut self, term: Term) -> TermId {
        self.workspace.machine().program_mut().terms.intern(term)
    }

    /// Elaborates a program that should be well typed. The terms of earlier ones may be dropped.
    pub fn load(&mut self, text: &str) -> Case<Checked> {
        self.programs.push(text.to_owned());
        let (limits, approximate) = (limits(50 * FUEL), self.approximate);
        let options = load::Options { limits, approximate, ..Default::default() };
        let checked = self.workspace.load(Input::Text { name: NAME, text }, &options);
        match checked.diagnostics.first() {
            None => Ok(checked),
            Some(diagnostic) if diagnostic.status == Status::Limit => Err(Unconfirmed::Vacuous),
            Some(diagnostic) => {
                let notes = diagnostic.notes.join("\n");
                Err(Unconfirmed::Refuted(format!("rejected: {}\n{notes}", diagnostic.message)))
            }
        }
    }

    /// The body of the last definition of a program, and the number of `fun`s that it is under.
    pub fn last_body(&mut self, text: &str) -> Case<(TermId, usize)> {
        let Some(&Declaration::Definition(def)) = self.load(text)?.declarations.last() else {
            return Err(Unconfirmed::Refuted("it does not end in a definition".to_owned()));
        };
        let Program { terms, signature, .. } = self.program();
        let (mut term, mut variables) = (signature[def].body, 0);
        while let Term::Lam { body, .. } = terms[term] {
            (term, variables) = (body, variables + 1);
        }
        Ok((term, variables))
    }

    /// The queries of a program that has exactly `N`.
    pub fn queries<const N: usize>(&mut self, text: &str) -> Case<[Query; N]> {
        let queries = self.load(text)?.queries.try_into();
        queries.map_err(|_| Unconfirmed::Refuted(format!("there are not {N} queries")))
    }

    /// A generated term of any type, in the whole language.
    pub fn any_query(&mut self, seed: u64) -> Case<Query> {
        let Specimen { declarations, term, ty } = specimens::typed(seed);
        let [query] = self.queries(&format!("{declarations}#eval {term} :: {ty}\n"))?;
        Ok(query)
    }

    /// The normal form that the reference finds.
    pub fn reference(&self, term: TermId, options: Options) -> Case<NormalForm> {
        reference::normalise(self.program(), term, options, &budget()).form.map_err(stopped)
    }

    /// The normal form that the machine finds, and who is to blame for its errors.
    pub fn machine(&mut self, term: TermId) -> Case<Normalised> {
        self.fresh_machine(Mode::Running).normalise(term).map_err(stopped)
    }

    /// How the machine compares two terms for the type checker, under this many `variables`.
    pub fn consistency(&mut self, a: TermId, b: TermId, variables: usize) -> Case<Consistency> {
        let mode = if self.approximate { Mode::Approximating } else { Mode::Checking };
        let machine = self.fresh_machine(mode);
        (0..variables).for_each(|_| machine.assume());
        machine.consistency(a, b).map_err(stopped)
    }

    /// How the reference compares them.
    pub fn reference_consistency(&self, a: TermId, b: TermId) -> Case<Consistency> {
        reference::consistency(self.program(), [a, b], self.approximate, &budget()).map_err(|why| {
            match why {
                Undecided::Stopped(stop) => stopped(stop),
                Undecided::OrderDependent => Unconfirmed::Vacuous,
            }
        })
    }

    fn fresh_machine(&mut self, mode: Mode) -> &mut Machine {
        let machine = self.workspace.machine();
        machine.restart(mode);
        machine.begin(limits(50 * FUEL).budget());
        machine
    }

    /// The machine's normal form with these settings, and what it took.
    pub fn machine_with(
        &mut self,
        tuning: Tuning,
        term: TermId,
    ) -> Case<(String, Stats, JitStats)> {
        self.workspace.tune(tuning);
        let normalised = self.machine(term);
        self.workspace.tune(Tuning::default());
        let (text, machine) = (self.print(&normalised?.form), self.workspace.machine());
        Ok((text, machine.stats(), machine.jit_stats()))
    }

    /// The rule of each step that `term` takes within the budget.
    pub fn rules(&self, term: TermId, options: Options) -> Vec<Rule> {
        let mut rules = Vec::new();
        reference::trace(self.program(), term, options, &budget(), |step| {
            rules.push(step.rule);
            ControlFlow::Continue(())
        });
        rules
    }

    /// What `geq diff` makes of a program.
    pub fn compare(&mut self, text: &str, audit: bool) -> Report {
        self.programs.push(text.to_owned());
        let (machine, reference) = (limits(50 * FUEL), limits(FUEL));
        let limits = EngineLimits { machine, reference, audit, approximate: self.approximate };
        differential::compare(&mut self.workspace, Input::Text { name: NAME, text }, &limits)
    }

    /// The normal form that both engines find, so that what is shown of it holds for both.
    pub fn evaluate(&mut self, term: TermId) -> Case<NormalForm> {
        let expected = self.reference(term, Options::default())?;
        let found = self.machine(term)?.form;
        self.agree("the reference and the machine", &expected, &found)?;
        Ok(expected)
    }

    /// The text of the normal form that both engines find.
    pub fn result(&mut self, term: TermId) -> Case<String> {
        self.evaluate(term).map(|form| self.print(&form))
    }

    /// Claims that two normal forms agree.
    pub fn agree(&self, who: &str, a: &NormalForm, b: &NormalForm) -> Case {
        match reference::agreement(a, b) {
            Agreement::OrderDependent => Err(Unconfirmed::Vacuous),
            agreement => claim(agreement == Agreement::Same, || {
                format!("{who} differ:\n  {}\n  {}", self.print(a), self.print(b))
            }),
        }
    }

    /// Claims that `term` has the type `ty`, and keeps it as it reduces. Gives the steps taken.
    pub fn keeps_its_type(&self, term: TermId, ty: TermId, options: Options) -> Case<usize> {
        let (mut program, mut judgements) = (self.program().clone(), vec![(term, ty)]);
        let evaluation = reference::trace(self.program(), term, options, &budget(), |step| {
            judgements.push((step.term, ty));
            program.terms.clone_from(step.terms);
            if judgements.len() > MOST_REDUCTS {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        claim(!matches!(evaluation.form, Err(Stop::IllTyped)), || "a term is stuck".to_owned())?;
        well_typed(&program, &judgements)?;
        Ok(judgements.len() - 1)
    }

    /// The normal form that both engines find for `--explicit`, and its text.
    pub fn explicit_result(&mut self, term: TermId) -> Case<(NormalForm, String)> {
        let detail = Detail::Explicit;
        let expected = self.reference(term, Options { detail, ..Options::default() })?;
        let found = self.fresh_machine(Mode::Running).normalise_with(term, detail);
        self.agree("the reference and the machine", &expected, &found.map_err(stopped)?.form)?;
        let text = self.print_with(&expected, true);
        Ok((expected, text))
    }

    pub fn print(&self, form: &NormalForm) -> String {
        self.print_with(form, false)
    }

    fn print_with(&self, form: &NormalForm, explicit: bool) -> String {
        let layout = Layout { share: false, explicit, max_bytes: Some(1 << 20) };
        self.workspace
            .view(None)
            .printer()
            .normal_form(form, layout)
            .unwrap_or_else(|_| "…".to_owned())
    }
}

/// Claims that each term has the type beside it.
pub(crate) fn well_typed(program: &Program, judgements: &[(TermId, TermId)]) -> Case {
    match reference::verify(program, judgements, &limits(10 * FUEL).budget()) {
        Typing::WellTyped => Ok(()),
        Typing::Undecided => Err(Unconfirmed::Vacuous),
        Typing::IllTyped(error) => Err(Unconfirmed::Refuted(error.to_string())),
    }
}

pub(crate) fn stopped(stop: Stop) -> Unconfirmed {
    match stop {
        Stop::IllTyped => Unconfirmed::Refuted("a term is stuck".to_owned()),
        _ => Unconfirmed::Vacuous,
    }
}

/// Each subterm of `root`, once.
pub(crate) fn subterms(terms: &Terms, root: TermId) -> impl Iterator<Item = TermId> {
    let (mut pending, mut seen) = (vec![root], FxHashSet::default());
    std::iter::from_fn(move || {
        let term = pending.pop()?;
        terms.for_each_child(terms[term], |part, _| {
            pending.extend(seen.insert(part).then_some(part))
        });
        Some(term)
    })
}

/// Whether a normal form has a subterm that is `wanted`.
pub(crate) fn contains(form: &NormalForm, wanted: impl Fn(Term) -> bool) -> bool {
    subterms(&form.terms, form.root).any(|term| wanted(form.terms[term]))
}
