//! When two engines, or two orders of reduction, have found the same normal form.

use geq_machine::{Index, Label, NormalForm, Term, TermId, Terms};

use super::syntax::{Syntax, copy};

/// How two normal forms compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Agreement {
    /// They are the same up to eta and the order of the operands of a stuck composition.
    Same,
    /// They are not.
    Different,
    /// They are not, but one keeps a stuck cast in a composition. What such a cast looks like
    /// depends on the order of reduction, so only closed instances can tell.
    OrderDependent,
}

/// Compares two normal forms of one program, in time that follows their graphs.
pub(crate) fn agreement(a: &NormalForm, b: &NormalForm) -> Agreement {
    // Contracting renumbers variables, so operands can only be sorted afterwards.
    let (mut contracted, mut sorted) = (Terms::new(), Terms::new());
    let [first, second] = [a, b].map(|form| {
        let root = copy(&form.terms, form.root, &mut contracted, eta_contract);
        copy(&contracted, root, &mut sorted, sort_operands)
    });
    if first == second {
        Agreement::Same
    } else if composes_a_stuck_cast(&sorted) {
        Agreement::OrderDependent
    } else {
        Agreement::Different
    }
}

fn eta_contract(terms: &mut Terms, node: Term, parts: &[TermId]) -> TermId {
    if let Term::Lam { .. } = node
        && let Term::App { function, argument } = terms[parts[1]]
        && terms[argument] == Term::Var(Index(0))
        && !terms.mentions(function, Index(0))
    {
        return terms.instantiate(function, &[TermId::ERASED]);
    }
    terms.with_children(node, parts)
}

fn sort_operands(terms: &mut Terms, node: Term, parts: &[TermId]) -> TermId {
    let (Term::Compose { .. }, &[ty, left, right]) = (node, parts) else {
        return terms.with_children(node, parts);
    };
    let mut operands = [terms.operands(left), terms.operands(right)].concat();
    operands.sort_unstable();
    let nest = |left, &right| terms.compose(ty, left, right, Label::NONE);
    operands[1..].iter().fold(operands[0], nest)
}

/// Whether any composition in the arena has a stuck cast somewhere within it.
fn composes_a_stuck_cast(terms: &Terms) -> bool {
    let mut holds_one = Vec::new();
    terms.ids().any(|term| {
        // In a normal form, every cast to a type other than the unknown type is stuck.
        let is_one = matches!(terms[term], Term::Cast { to, .. } if !matches!(terms[to], Term::Unknown { .. }));
        let holds = is_one || terms.parts(term).iter().any(|part| holds_one[part.position()]);
        holds_one.push(holds);
        holds && matches!(terms[term], Term::Compose { .. })
    })
}
