//! The rules whose result is a function, as terms.

use super::Compiler;
use crate::code::{FunctionRule, Provenance, Source, Template, Tracing};
use crate::heap::UnitId;
use crate::term::{Label, Term, TermId, Terms};

/// Adds the unit of `template` to the code.
pub(crate) fn template(compiler: &mut Compiler, template: Template) -> UnitId {
    let sides = match compiler.code.tracing() {
        Tracing::Off => [template.label; 2],
        Tracing::Casts | Tracing::Calls => Provenance::of(template.label).of_function(),
    };
    let term = term(template, sides, &mut compiler.program.terms);
    let variables = compiler.program.terms.free_variables(term);
    let unit = compiler.unit_capturing(Source::Term(term), Some(variables));
    compiler.code.add_template(template, unit);
    unit
}

/// The `sides` are the labels for a function's argument and for its result.
fn term(template: Template, sides: [Label; 2], terms: &mut Terms) -> TermId {
    let Template { rule, label, are_dependent } = template;
    let cast = |terms: &mut Terms, from, to, term, label| {
        terms.intern(Term::Cast { from, to, term, label })
    };
    let codomain = |terms: &mut Terms, which: usize, family, argument| {
        if are_dependent[which] { terms.apply(family, &[argument]) } else { family }
    };
    let [x, a1, b1, a2, b2, first, second] = std::array::from_fn(|index| terms.var(index as u32));
    let (domain, body) = match rule {
        FunctionRule::CastFun => {
            let (function, argument) = (first, cast(terms, a2, a1, x, sides[0]));
            let (from, to) = (codomain(terms, 0, b1, argument), codomain(terms, 1, b2, x));
            let result = terms.apply(function, &[argument]);
            (a2, cast(terms, from, to, result, sides[1]))
        }
        FunctionRule::CompPi => {
            let (domain, universe) = (first, second);
            let [x1, x2] = [a1, a2].map(|own| cast(terms, domain, own, x, label));
            let (left, right) = (codomain(terms, 0, b1, x1), codomain(terms, 1, b2, x2));
            (domain, terms.intern(Term::Compose { ty: universe, left, right, label }))
        }
    };
    // The domain stands outside the binder.
    let domain = terms.instantiate(domain, &[TermId::ERASED]);
    terms.intern(Term::Lam { domain, body })
}
