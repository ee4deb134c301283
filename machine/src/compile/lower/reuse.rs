//! In a branch, a matched variable stands for its pattern, so `xs` is elaborated as `cons x s`.
//! Optimised code takes the variable again, and builds nothing.

use smallvec::SmallVec;

use super::builder::Builder;
use crate::compile::ir::Slots;
use crate::heap::Mode;
use crate::switches::Switch;
use crate::term::{CtorId, Index, Term, TermId};

/// It looks at this many nodes of a branch.
const MOST_NODES: u32 = 96;

/// The `body` of a branch, with a variable for each constructor that one is known to hold.
pub(super) fn in_branch(b: &mut Builder, body: TermId) -> TermId {
    // While checking, an object has its type too, which may be another.
    let is_wanted = b.is_optimising() && b.code().mode() == Mode::Running && Switch::Reuse.is_on();
    if is_wanted { rewritten(b, body, 0, &mut { MOST_NODES }) } else { body }
}

/// `term` is under `depth` more binders.
fn rewritten(b: &mut Builder, term: TermId, depth: u32, nodes_left: &mut u32) -> TermId {
    let node = b.terms()[term];
    let annotations = match node {
        _ if b.terms().scope(term) <= depth => return term,
        Term::App { .. } | Term::Branch { .. } => 0,
        Term::Ctor { .. } | Term::Lam { .. } | Term::Let { .. } => 1,
        Term::J { .. } => 2,
        Term::Match { .. } => 3,
        _ => return term,
    };
    let children = b.terms().children(term);
    let Some(left) = nodes_left.checked_sub((children.len() as u32).div_ceil(4)) else {
        return term;
    };
    *nodes_left = left;
    let mut parts: SmallVec<[_; 6]> = children.iter().map(|&(part, _)| part).collect();
    for (part, &(_, binders)) in parts.iter_mut().zip(&children).skip(annotations) {
        *part = rewritten(b, *part, depth + binders, nodes_left);
    }
    match holder(b, node, &parts, depth) {
        Some(Index(index)) => b.terms_mut().var(index + depth),
        None => b.terms_mut().with_children(node, &parts),
    }
}

/// A variable that holds `node` with these `parts`. A `suc` costs nothing to build.
fn holder(b: &Builder, node: Term, parts: &[TermId], depth: u32) -> Option<Index> {
    let Term::Ctor { ctor, .. } = node else { return None };
    let slot = |&field: &TermId| match b.terms()[field] {
        Term::Var(Index(index)) => b.loaded(Index(index.checked_sub(depth)?)),
        _ => None,
    };
    let fields: Slots = parts[1..].iter().map(slot).collect::<Option<_>>()?;
    (ctor != CtorId::SUC && !fields.is_empty()).then_some(())?;
    b.variable_in(b.holder_of(ctor, &fields)?)
}
