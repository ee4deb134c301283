//! What the analyses read off a term without evaluating it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::evidence::is_numeric;
use super::work::{Attempt, Work};
use crate::term::{CtorId, DefId, Index, Term, TermId, TermList, Terms};

/// A branch, or several that have the same body.
pub(super) struct Arm {
    /// Several have none, and each of their fields has a size.
    pub ctor: Option<CtorId>,
    pub fields: usize,
    pub body: TermId,
}

/// The `branches` of a match. Those with one body are one arm, apart from that for the `known` constructor,
/// since a nest of defaults is exponentially larger as a tree.
pub(super) fn arms(
    work: &mut Work,
    branches: TermList,
    known: Option<CtorId>,
) -> Attempt<Vec<Arm>> {
    let (mut arms, mut positions) = (Vec::<Arm>::new(), FxHashMap::default());
    work.spend(work.terms[branches].len())?;
    for &branch in &work.terms[branches] {
        let Term::Branch { ctor, fields, body } = work.terms[branch] else { continue };
        let fields = fields as usize;
        let may_share = known != Some(ctor) && (0..fields).all(|at| has_size(work, ctor, at));
        let position = may_share.then(|| *positions.entry((fields, body)).or_insert(arms.len()));
        match position.and_then(|it| arms.get_mut(it)) {
            Some(earlier) => earlier.ctor = None,
            None => arms.push(Arm { ctor: Some(ctor), fields, body }),
        }
    }
    Ok(arms)
}

/// Whether a field may hold something other than a proof or a type.
pub(super) fn has_size(work: &Work, ctor: CtorId, field: usize) -> bool {
    let ty = work.terms[work.signature[ctor].fields[field]];
    !matches!(ty, Term::Eq { .. } | Term::Universe(_))
}

/// The same for each field.
pub(super) fn sized_fields(work: &Work, ctor: CtorId) -> Vec<bool> {
    (0..work.signature[ctor].fields.len()).map(|at| has_size(work, ctor, at)).collect()
}

/// A parameter whose type has one constructor, as a tuple's has. Its fields count as further parameters.
pub(super) struct Record {
    pub parameter: usize,
    pub ctor: CtorId,
    /// Whether each field has a size.
    pub sizes: Vec<bool>,
}

/// Those among the parameters of a function of the type `ty`, which has this `arity`, and among their fields.
pub(super) fn records(work: &Work, mut ty: TermId, arity: usize) -> Vec<Record> {
    const MOST_FIELDS: usize = 32;
    let (terms, signature, mut types) = (&*work.terms, work.signature, Vec::new());
    while let Term::Pi { domain, codomain } = terms[ty] {
        (ty, _) = (codomain, types.push(domain));
    }
    types.resize(arity, TermId::ERASED);
    let (mut records, mut next) = (Vec::new(), 0..);
    while let Some((parameter, &ty)) = next.next().and_then(|it| Some((it, types.get(it)?))) {
        let ty = if let Term::Global(alias) = terms[ty] { signature[alias].body } else { ty };
        let Term::Data { data, params } = terms[ty] else { continue };
        let &[ctor] = &signature[data].ctors[..] else { continue };
        let fields = &signature[ctor].fields;
        if types.len() + fields.len() > arity + MOST_FIELDS {
            continue;
        }
        // Only the head of a type is read, so its variables need not be put right.
        types.extend(fields.iter().zip(0..).map(|(&field, earlier)| {
            let param = |term: TermId| match terms[term] {
                Term::Var(Index(index)) => {
                    terms[params].iter().rev().nth(index.checked_sub(earlier)? as usize)
                }
                _ => None,
            };
            match terms[field] {
                Term::App { function, .. } => match param(function).map(|&it| terms[it]) {
                    Some(Term::Lam { body, .. }) => body,
                    _ => TermId::ERASED,
                },
                _ => param(field).copied().unwrap_or(field),
            }
        }));
        records.push(Record { parameter, ctor, sizes: sized_fields(work, ctor) });
    }
    records
}

/// Whether one of `branches` mentions the match itself.
pub(super) fn uses_rec(work: &mut Work, branches: TermList) -> Attempt<bool> {
    for branch in work.list(branches) {
        let Term::Branch { fields, body, .. } = work.terms[branch] else { continue };
        let is_used = match work.terms.few_free_variables(body)? {
            Some(variables) => variables.contains(&Index(fields)),
            None if work.wide_branches.contains_key(&branch) => work.wide_branches[&branch],
            None => survey(work, branch).map(|()| work.wide_branches[&branch])?,
        };
        if is_used {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Finds that out for a `branch` with many variables and for all such within it, in one walk and not one each.
fn survey(work: &mut Work, branch: TermId) -> Attempt {
    // The branch whose `rec` each variable is, outermost first.
    let mut owners = Vec::<Option<TermId>>::new();
    let (mut pending, mut found) = (vec![(branch, 0, 0, None)], FxHashMap::default());
    while let Some((term, outer, binders, owner)) = pending.pop() {
        work.spend(1 + binders)?;
        owners.truncate(outer);
        owners.extend((0..binders).map(|nth| owner.filter(|_| nth == 0)));
        let few = if term == branch { None } else { work.terms.few_free_variables(term)? };
        let Some(variables) = few else {
            let owner = matches!(work.terms[term], Term::Branch { .. }).then_some(term);
            owner.into_iter().for_each(|it| _ = found.entry(it).or_default());
            let parts = work.terms.children(term).into_iter();
            pending
                .extend(parts.map(|(part, binders)| (part, owners.len(), binders as usize, owner)));
            continue;
        };
        let used = variables.iter().filter_map(|it| *owners.iter().rev().nth(it.0 as usize)?);
        found.extend(used.map(|owner| (owner, true)));
    }
    work.wide_branches.extend(found);
    Ok(())
}

/// How many arrows `ty` starts with.
pub(super) fn arity(terms: &Terms, ty: TermId) -> usize {
    let inner = |&ty: &TermId| match terms[ty] {
        Term::Pi { codomain, .. } => Some(codomain),
        _ => None,
    };
    std::iter::successors(inner(&ty), inner).count()
}

/// How a group of definitions recurs.
pub(super) struct Recursion {
    /// The terms that mention a member, or have a `rec` or a composition of numbers.
    pub terms: FxHashSet<TermId>,
    /// Each member, with the most arguments that it is seen to take.
    pub arities: Vec<(DefId, usize)>,
}

impl Recursion {
    /// That of `group`, whose terms are among `nodes`. Each of those comes after its parts.
    pub fn of(work: &mut Work, group: &[DefId], nodes: &[TermId]) -> Attempt<Recursion> {
        let declared = |&def: &DefId| {
            let definition = &work.signature[def];
            (
                def,
                arity(work.terms, definition.ty)
                    .max(work.terms.under_parameters(definition.body).0),
            )
        };
        let mut arities = FxHashMap::from_iter(group.iter().map(declared));
        let (mut terms, mut spines) = (FxHashSet::default(), FxHashMap::default());
        for &term in nodes {
            let node = work.terms[term];
            let spine: Option<(DefId, usize)> = match node {
                Term::Global(def) => arities.contains_key(&def).then_some((def, 0)),
                Term::Cast { term, .. } => spines.get(&term).copied(),
                Term::App { function, .. } => spines.get(&function).map(|&(def, n)| (def, n + 1)),
                _ => None,
            };
            if let Some((def, arguments)) = spine {
                spines.insert(term, (def, arguments));
                arities.entry(def).and_modify(|most| *most = arguments.max(*most));
            }
            let mut recurs = spine.is_some() || is_numeric(work.terms, node);
            work.terms.for_each_child(node, |part, _| recurs |= terms.contains(&part));
            if let (false, Term::Match { branches, .. }) = (recurs, node) {
                recurs = uses_rec(work, branches)?;
            }
            terms.extend(recurs.then_some(term));
        }
        Ok(Recursion { terms, arities: group.iter().map(|def| (*def, arities[def])).collect() })
    }
}
