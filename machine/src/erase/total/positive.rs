//! Strict positivity, without which a data type can make a loop that has no recursive call.

use rustc_hash::FxHashSet;

use crate::erase::solver::{Attempt, GiveUp, require};
use crate::term::{DataId, Program, Term, TermId, TermList};

/// Requires the types of a `group` to be fields of it only as themselves, as the results of functions,
/// or in `containers`. The `recursive` terms are those that mention one.
pub(super) fn check(
    program: &Program,
    group: &[DataId],
    recursive: &FxHashSet<TermId>,
    containers: &mut FxHashSet<DataId>,
) -> Attempt {
    let Program { terms, signature } = program;
    let is_free = |types: &[TermId]| types.iter().all(|ty| !recursive.contains(ty));
    require(group.iter().all(|&data| is_free(&signature[data].params)))?;
    let mut pending: Vec<_> = group.iter().flat_map(|&data| fields(program, data)).collect();
    let mut seen = FxHashSet::default();
    while let Some(ty) = pending.pop() {
        match terms[ty] {
            _ if is_free(&[ty]) || !seen.insert(ty) => {}
            Term::Pi { domain, codomain } if is_free(&[domain]) => pending.push(codomain),
            Term::Data { data, params } if containers.contains(&data) => {
                pending.extend(&terms[params]);
            }
            Term::Data { data, params } if group.contains(&data) && is_free(&terms[params]) => {}
            _ => return Err(GiveUp::Dynamic),
        }
    }
    containers.extend(group.iter().filter(|&&data| is_container(program, data)));
    Ok(())
}

fn fields(Program { signature, .. }: &Program, data: DataId) -> impl Iterator<Item = TermId> {
    signature[data].ctors.iter().flat_map(|&ctor| &signature[ctor].fields).copied()
}

/// Whether `data` does nothing with a type but hold its values, as `List` and `Vec` do.
fn is_container(program: &Program, data: DataId) -> bool {
    let terms = &program.terms;
    let is_variable = |&term: &TermId| matches!(terms[term], Term::Var(_));
    fields(program, data).all(|ty| match terms[ty] {
        Term::Data { data: own, params } if own == data => terms[params].iter().all(is_variable),
        Term::Eq { ty, .. } => {
            terms[ty] == Term::Data { data: DataId::NAT, params: TermList::EMPTY }
        }
        _ => is_variable(&ty) || terms.is_closed(ty),
    })
}
