//! The rules whose result is a function. Each is a closure of a [`Template`].

use super::Context;
use crate::code::{FunctionRule, Template};
use crate::compile;
use crate::heap::{Codomain, Value, Values};

/// A function type, as its domain and codomain.
type FunctionType = (Value, Codomain);

/// RedCastFun: `function`, cast from one type to the other.
pub(super) fn cast_function(
    cx: &mut Context,
    types: [FunctionType; 2],
    function: Value,
    label: Value,
) -> Value {
    closure(cx, FunctionRule::CastFun, label, types, &[function])
}

/// RedCompPi: the codomain of the composition of `types` in `universe`, which has `domain`.
pub(super) fn compose_codomains(
    cx: &mut Context,
    types: [FunctionType; 2],
    domain: Value,
    universe: Value,
    label: Value,
) -> Value {
    closure(cx, FunctionRule::CompPi, label, types, &[domain, universe])
}

fn closure(
    cx: &mut Context,
    rule: FunctionRule,
    label: Value,
    types: [FunctionType; 2],
    rest: &[Value],
) -> Value {
    let are_dependent = types.map(|(_, codomain)| matches!(codomain, Codomain::Dependent(_)));
    let template = Template { rule, label: super::label(cx, label), are_dependent };
    let known = cx.code().find_template(template);
    let unit = known.unwrap_or_else(|| cx.compile(|it| compile::template(it, template)));
    let parts =
        types.map(|(domain, Codomain::Constant(codomain) | Codomain::Dependent(codomain))| {
            [domain, codomain]
        });
    let scope: Values = parts.as_flattened().iter().chain(rest).copied().collect();
    let variables = cx.code().unit(unit).variables.iter();
    let captured: Values = variables.map(|index| scope[index.0 as usize]).collect();
    cx.instantiate(unit, &captured)
}
