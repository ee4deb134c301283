//! Which data types may hold a function, other than by way of their parameters.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Compiler;
use crate::limits::Stop;
use crate::term::{DataId, Index, Term, TermId, Terms};

/// Whether a value of the germ of `root` may hold a function that is in no injection. The answer
/// is added to the code, with those for the data types on the way.
pub(crate) fn holds_functions(compiler: &mut Compiler, root: DataId) -> Result<bool, Stop> {
    let (mut pending, mut holders) = (vec![root], FxHashMap::from_iter([(root, None)]));
    while let Some(data) = pending.pop() {
        let held = match compiler.code.holds_functions(data) {
            Some(known) => (!known).then(Vec::new),
            None => held_data(compiler, data)?,
        };
        let Some(held) = held else {
            for data in std::iter::successors(Some(data), |data| holders[data]) {
                compiler.code.set_holds_functions(data, true);
            }
            return Ok(true);
        };
        for inner in held {
            holders.entry(inner).or_insert_with(|| {
                pending.push(inner);
                Some(data)
            });
        }
    }
    holders.into_keys().for_each(|data| compiler.code.set_holds_functions(data, false));
    Ok(false)
}

/// The data types in the fields of `data`, unless a field is a function or has a type that is computed.
fn held_data(compiler: &mut Compiler, data: DataId) -> Result<Option<Vec<DataId>>, Stop> {
    let signature = &compiler.program.signature;
    // It may yet be given its constructors.
    if signature[data].ctors.is_empty() {
        return Ok(None);
    }
    let telescopes = signature[data].ctors.iter().map(|&ctor| &signature[ctor].fields);
    // Each type, with the number of variables around it that are no parameters.
    let mut pending: Vec<(TermId, u32)> =
        telescopes.flat_map(|fields| fields.iter().copied().zip(0..)).collect();
    let (mut held, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some((ty, locals)) = pending.pop() {
        compiler.spend(1, 0)?;
        let (terms, signature) = (&compiler.program.terms, &compiler.program.signature);
        match terms[ty] {
            _ if !seen.insert((ty, locals)) => {}
            Term::Universe(_) | Term::FloatType | Term::Unknown { .. } => {}
            Term::Var(Index(index)) if index >= locals => {}
            Term::App { function, .. } if !matches!(terms[function], Term::Lam { .. }) => {
                pending.push((function, locals));
            }
            Term::Lam { body, .. } => pending.push((body, locals + 1)),
            Term::Eq { ty, .. } => pending.push((ty, locals)),
            Term::Data { data, params } => {
                held.push(data);
                let declared = terms[params].iter().zip(&signature[data].params);
                let types = declared.filter(|&(_, &sort)| may_be_sort(terms, sort));
                pending.extend(types.map(|(&param, _)| (param, locals)));
            }
            _ => return Ok(None),
        }
    }
    Ok(Some(held))
}

/// Whether a parameter of type `ty` may be a type or a family of them, rather than an index.
fn may_be_sort(terms: &Terms, mut ty: TermId) -> bool {
    while let Term::Pi { codomain, .. } = terms[ty] {
        ty = codomain;
    }
    use Term::{Data, Eq, FloatType, Unknown, Var};
    !matches!(terms[ty], Data { .. } | Eq { .. } | FloatType | Unknown { .. } | Var(_))
}
