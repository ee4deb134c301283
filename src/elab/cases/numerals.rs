//! The tests of one number against many numerals.
//!
//! They are those that `zero` and `suc` would make. But the rows are sorted once, and not at each `suc`,
//! and a long run that no numeral falls in is passed by one comparison. They refine nothing on the way. A
//! number that types depend on is only taken to be the numeral that it has come to.

use geq_machine::{CtorId, DataId, Term, TermId};

use super::case::Case;
use super::coverage::Outcome;
use super::equation;
use super::rows::{Demand, Row, Slot, merged};
use super::tree::{Subtree, Tested, Tree};
use crate::elab::context::{ANONYMOUS, Binding};
use crate::elab::scope::Global;
use crate::elab::world::function_of;
use crate::elab::{Elab, Elaborator, Failed};
use crate::syntax::Arithmetic;
use crate::value::Value;

/// So many `suc`s are worth testing one by one.
pub(super) const LONGEST_RUN: u64 = 16;

/// A test, and the branch for the numbers that end there. The others go on in its second branch.
#[derive(Clone, Copy)]
struct Link {
    scrutinee: TermId,
    motive: TermId,
    ended: Option<TermId>,
    /// If it is a comparison, what is left of the number after it.
    rest: Option<TermId>,
}

/// Tests the `number` in a slot for the rows that have a numeral `at` some position, as long as that is
/// the next test of the first row. It is `dependent` if it is a variable that types mention.
pub(super) fn switch(
    tree: &mut Tree,
    el: &mut Elaborator,
    case: Case,
    (slot, mut number): (Slot, Value),
    dependent: Option<Value>,
    (mut numbered, others): (Tested, &[Row]),
) -> Subtree {
    let numeral = |(row, at): &(Row, usize)| {
        if let Demand::Numeral(it) = row.pending[*at].demand { it } else { 0 }
    };
    numbered.sort_by_key(|it| std::cmp::Reverse((numeral(it), it.0.clause)));
    // For each number of rows that may be left: the first of those, and whether this is its next test.
    let firsts = Vec::from_iter(numbered.iter().scan((usize::MAX, false), |first, (row, at)| {
        *first = (row.clause, at + 1 == row.pending.len()).min(*first);
        Some(*first)
    }));
    let (nat, mut links, mut passed) = (el.values().data(DataId::NAT, &[]), Vec::new(), 0_u64);
    while let Some(least) = numbered.last().map(numeral)
        && let (first, true) = firsts[numbered.len() - 1]
        && others.first().is_none_or(|other| other.clause > first)
    {
        let mut own = Vec::new();
        while let Some((mut row, at)) = numbered.pop_if(|it| numeral(it) == passed) {
            row.pending.remove(at);
            own.push(row);
        }
        let ended = tree.within(el, |tree, el| {
            el.bind(ANONYMOUS, Binding::Unusable);
            tree.pass(slot, |_| Outcome::Successors(passed, None), &[]);
            let mut inner = case.branch();
            if let Some(variable) = dependent.filter(|_| !own.is_empty()) {
                let numeral = el.intern(Term::Numeral(passed));
                el.value_of(numeral).and_then(|it| inner.presume(el, variable, it))?;
                equation::retry_stuck(el, &mut inner)?;
            }
            tree.node(el, inner, merged(own, others))
        })?;
        if ended.is_none() && tree.has_seen_enough() {
            return Ok(None);
        }
        let (run, term, motive) =
            (least - passed, el.quote(number)?, el.quote_under_binder(case.goal)?);
        el.bind(ANONYMOUS, Binding::Unusable);
        links.push(if run > LONGEST_RUN {
            let (run, inner) = (el.intern(Term::Numeral(run)), el.quote(number)?);
            let (scrutinee, rest) =
                (call(el, Arithmetic::Le, [run, term])?, call(el, Arithmetic::Sub, [inner, run])?);
            Link { scrutinee, motive, ended, rest: Some(rest) }
        } else {
            Link { scrutinee: term, motive, ended, rest: None }
        });
        passed = if run > LONGEST_RUN { least } else { passed.saturating_add(1) };
        number = el.bind(ANONYMOUS, Binding::Bound { ty: nat });
    }
    let rest = tree.pass(slot, |rest| Outcome::Successors(passed, Some(rest)), &[number]);
    let mut rows = Vec::from_iter(numbered.into_iter().map(|it| {
        let (left, (mut row, at)) = (numeral(&it) - passed, it);
        (row.pending[at].slot, row.pending[at].demand) = (rest, Demand::Numeral(left));
        row
    }));
    rows.sort_by_key(|row| row.clause);
    let last = tree.node(el, case.branch(), merged(rows, others))?;
    let whole = last
        .and_then(|last| links.into_iter().try_rfold(last, |inner, link| link.around(el, inner)));
    Ok(whole.map(|term| case.wrap(el, term)))
}

/// The prelude's function for `operator`, applied.
pub(super) fn call(
    el: &mut Elaborator,
    operator: Arithmetic,
    operands: [TermId; 2],
) -> Elab<TermId> {
    let Global::Definition(id) = el.world.in_prelude(function_of(operator)) else {
        return Err(Failed);
    };
    let function = el.intern(Term::Global(id));
    Ok(el.terms().apply(function, &operands))
}

impl Link {
    fn around(self, el: &mut Elaborator, inner: TermId) -> Option<TermId> {
        let (Link { scrutinee, motive, rest, .. }, terms) = (self, el.terms());
        let nat = terms.data(DataId::NAT, &[]);
        let (ty, branches) = match rest {
            Some(value) => {
                let inner = terms.intern(Term::Let { ty: nat, value, body: inner });
                (
                    terms.data(DataId::BOOL, &[]),
                    [(CtorId::FALSE, 0, self.ended?), (CtorId::TRUE, 0, inner)],
                )
            }
            None => (nat, [(CtorId::ZERO, 0, self.ended?), (CtorId::SUC, 1, inner)]),
        };
        let branches =
            branches.map(|(ctor, fields, body)| terms.intern(Term::Branch { ctor, fields, body }));
        let branches = terms.list(&branches);
        Some(terms.intern(Term::Match { ty, scrutinee, motive, branches }))
    }
}
