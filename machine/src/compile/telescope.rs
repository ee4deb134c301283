//! The analysis of the types in a telescope.

use super::Compiler;
use crate::code::{Binding, Owner, Shape, Source, Telescope};
use crate::limits::Stop;
use crate::term::{DataId, Index, Term, TermId};

/// Analyses the telescope of `owner`, and adds it to the code.
pub(crate) fn telescope(compiler: &mut Compiler, owner: Owner) -> Result<Telescope, Stop> {
    let signature = &compiler.program.signature;
    let (types, own_data) = match owner {
        Owner::Params(data) => (signature[data].params.clone(), None),
        Owner::Fields(ctor) => (signature[ctor].fields.clone(), Some(signature[ctor].data)),
    };
    let bindings = (0..).zip(types).map(|(earlier, ty)| binding(compiler, ty, earlier, own_data));
    let telescope: Telescope = bindings.collect::<Result<_, _>>()?;
    compiler.code.add_telescope(owner, telescope.clone());
    Ok(telescope)
}

fn binding(
    compiler: &mut Compiler,
    ty: TermId,
    earlier: u32,
    own_data: Option<DataId>,
) -> Result<Binding, Stop> {
    let variables = compiler.terms().free_variables(ty)?;
    let is_dependent = variables.first().is_some_and(|index| index.0 < earlier);
    let terms = &compiler.program.terms;
    let are_own = |params: &[TermId]| {
        params
            .iter()
            .rev()
            .zip(earlier..)
            .all(|(&param, index)| terms[param] == Term::Var(Index(index)))
    };
    let shape = match terms[ty] {
        Term::Data { data, params } if Some(data) == own_data && are_own(&terms[params]) => {
            Shape::Recursive
        }
        Term::Var(index) => Shape::Variable(index),
        _ if terms.is_closed(ty) => Shape::Closed(compiler.constant(ty)),
        _ => Shape::Computed(compiler.unit(Source::Term(ty))?),
    };
    Ok(Binding { shape, is_dependent })
}
