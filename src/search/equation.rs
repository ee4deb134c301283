//! What one equation comes to.

use geq_machine::{Index, Term, TermId};
use rustc_hash::FxHashSet;

use super::{Halt, Solver, is_canonical};

/// One step of unification.
pub(super) enum Step {
    /// It holds exactly if these do.
    Parts(Vec<[TermId; 2]>),
    /// It holds exactly if this hole is this term.
    Solution(Index, TermId),
    /// It holds for no values of the holes.
    Clash,
    /// It waits for a hole. These are its sides, in weak-head form.
    Stuck([TermId; 2]),
    /// There is no telling: it is about `?`, `err` or functions.
    Doubtful,
}

const HOLDS: Step = Step::Parts(Vec::new());

pub(super) fn step(solver: &mut Solver, [a, b]: [TermId; 2]) -> Result<Step, Halt> {
    solver.spend(1)?;
    let sides @ [a, b] = [solver.weak_head(a)?, solver.weak_head(b)?];
    let nodes = sides.map(|side| solver.node(side));
    // Types are looked into all the same, for a `?` in them.
    if a == b && !is_type(nodes[0]) && !is_blank(nodes[0]) {
        return Ok(HOLDS);
    }
    for (node, other) in [(nodes[1], a), (nodes[0], b)] {
        if let Term::Var(hole) = node
            && !is_blank(solver.node(other))
        {
            if solver.terms().is_closed(other) {
                return Ok(Step::Solution(hole, solver.numeral(other)?.unwrap_or(other)));
            } else if !solver.terms().mentions(other, hole)? {
                return Ok(Step::Solution(hole, other));
            } else if is_field(solver, hole, other)? {
                return Ok(Step::Clash);
            }
        }
    }
    if let Some(step) = compare_heads(solver, sides)? {
        return Ok(step);
    }
    Ok(if nodes.into_iter().any(is_blank) {
        Step::Doubtful
    } else if !sides.iter().all(|&side| solver.terms().is_closed(side)) {
        Step::Stuck(sides)
    } else if solver.convertible(sides)? {
        HOLDS
    } else {
        Step::Doubtful
    })
}

/// What the heads of two weak-head forms decide, if anything.
fn compare_heads(solver: &mut Solver, [a, b]: [TermId; 2]) -> Result<Option<Step>, Halt> {
    let zip =
        |a: &[TermId], b: &[TermId]| Step::Parts(a.iter().zip(b).map(|(&a, &b)| [a, b]).collect());
    if solver.terms().limbs(a).is_some() && solver.terms().limbs(b).is_some() {
        return Ok(Some(Step::Clash));
    }
    if let (Some((ctor, a)), Some((other, b))) = (solver.constructor(a), solver.constructor(b)) {
        // Their types differ only if an earlier equation was doubtful.
        let is_typed = solver.signature()[ctor].data == solver.signature()[other].data;
        return Ok(is_typed.then(|| if ctor == other { zip(&a, &b) } else { Step::Clash }));
    }
    Ok(Some(match (solver.node(a), solver.node(b)) {
        (Term::Float(_), Term::Float(_)) => Step::Clash,
        // Two proofs of one equality are the same.
        (Term::Refl { .. }, Term::Refl { .. }) => HOLDS,
        (Term::Cast { from: germ, to, term: a, .. }, Term::Cast { from: other, term: b, .. })
            if is_blank(solver.node(to))
                && [germ, other].iter().all(|&it| is_type(solver.node(it))) =>
        {
            let are_alike = have_one_head(solver.node(germ), solver.node(other));
            if are_alike { zip(&[a], &[b]) } else { Step::Clash }
        }
        (a, b) if is_type(a) && is_type(b) && !have_one_head(a, b) => Step::Clash,
        (Term::Data { params: a, .. }, Term::Data { params: b, .. }) => {
            let terms = solver.terms();
            zip(&terms[a], &terms[b])
        }
        (Term::Eq { ty, left, right }, Term::Eq { ty: of, left: l, right: r }) => {
            zip(&[ty, left, right], &[of, l, r])
        }
        (Term::Pi { domain: a, codomain: p }, Term::Pi { domain: b, codomain: q }) => {
            match (solver.constant_codomain(p)?, solver.constant_codomain(q)?) {
                (Some(p), Some(q)) => zip(&[a, p], &[b, q]),
                _ => return Ok(None),
            }
        }
        (a, b) if is_type(a) && is_type(b) => HOLDS,
        _ => return Ok(None),
    }))
}

/// Whether `hole` is within `term` under constructors alone. No value is a part of itself.
fn is_field(solver: &mut Solver, hole: Index, term: TermId) -> Result<bool, Halt> {
    let (mut pending, mut seen) = (vec![term], FxHashSet::default());
    while let Some(term) = pending.pop() {
        solver.spend(1)?;
        let terms = solver.terms();
        match terms[term] {
            Term::Var(index) if index == hole => return Ok(true),
            Term::Ctor { fields, .. } if !terms.is_closed(term) && seen.insert(term) => {
                pending.extend(&terms[fields]);
            }
            _ => {}
        }
    }
    Ok(false)
}

fn is_blank(node: Term) -> bool {
    matches!(node, Term::Unknown { .. } | Term::Err { .. })
}

fn is_type(node: Term) -> bool {
    use Term::{Ctor, Float, Lam, Numeral, Refl};
    is_canonical(node)
        && !matches!(node, Lam { .. } | Ctor { .. } | Refl { .. } | Numeral(_) | Float(_))
}

fn have_one_head(a: Term, b: Term) -> bool {
    match (a, b) {
        (Term::Data { data, .. }, Term::Data { data: other, .. }) => data == other,
        (Term::Pi { .. }, Term::Pi { .. }) | (Term::Eq { .. }, Term::Eq { .. }) => true,
        _ => a == b,
    }
}
