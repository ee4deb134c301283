//! The rules whose result is a function, as terms.

use super::Compiler;
use crate::code::{FunctionRule, Source, Template};
use crate::heap::UnitId;
use crate::term::{Term, TermId, Terms};

/// Adds the unit of `template` to the code.
pub(crate) fn template(compiler: &mut Compiler, template: Template) -> UnitId {
    let term = term(template, &mut compiler.program.terms);
    let variables = compiler.program.terms.free_variables(term);
    let unit = compiler.unit_capturing(Source::Term(term), Some(variables));
    compiler.code.add_template(template, unit);
    unit
}

fn term(Template { rule, label, are_dependent }: Template, terms: &mut Terms) -> TermId {
    let cast =
        |terms: &mut Terms, from, to, term| terms.intern(Term::Cast { from, to, term, label });
    let codomain = |terms: &mut Terms, which: usize, family, argument| {
        if are_dependent[which] { terms.apply(family, &[argument]) } else { family }
    };
    let [x, a1, b1, a2, b2, first, second] = std::array::from_fn(|index| terms.var(index as u32));
    let (domain, body) = match rule {
        FunctionRule::CastFun => {
            let (function, argument) = (first, cast(terms, a2, a1, x));
            let (from, to) = (codomain(terms, 0, b1, argument), codomain(terms, 1, b2, x));
            let result = terms.apply(function, &[argument]);
            (a2, cast(terms, from, to, result))
        }
        FunctionRule::CompPi => {
            let (domain, universe) = (first, second);
            let (x1, x2) = (cast(terms, domain, a1, x), cast(terms, domain, a2, x));
            let (left, right) = (codomain(terms, 0, b1, x1), codomain(terms, 1, b2, x2));
            (domain, terms.intern(Term::Compose { ty: universe, left, right, label }))
        }
    };
    // The domain stands outside the binder.
    let domain = terms.instantiate(domain, &[TermId::ERASED]);
    terms.intern(Term::Lam { domain, body })
}
