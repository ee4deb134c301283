//! The rules whose result is a function. Each is a term, compiled like any other.

use rustc_hash::FxHashMap;

use crate::code::{Source, UnitId};
use crate::heap::{Codomain, Value, Values};
use crate::machine::Machine;
use crate::term::{Label, Term, TermId, Terms};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Rule {
    CastFun,
    CompPi,
}

/// A rule at one label, for two function types whose codomains are dependent or are not.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Template {
    rule: Rule,
    label: Label,
    are_dependent: [bool; 2],
}

#[derive(Default)]
pub(crate) struct Templates(FxHashMap<Template, UnitId>);

/// A function type, as its domain and codomain.
pub(super) type FunctionType = (Value, Codomain);

impl Machine {
    /// RedCastFun: `function`, cast from one type to the other.
    pub(super) fn cast_function(
        &mut self,
        types: [FunctionType; 2],
        function: Value,
        label: Value,
    ) -> Value {
        self.template_closure(Rule::CastFun, label, types, &[function])
    }

    /// RedCompPi: the codomain of the composition of `types` in `universe`, which has `domain`.
    pub(super) fn compose_codomains(
        &mut self,
        types: [FunctionType; 2],
        domain: Value,
        universe: Value,
        label: Value,
    ) -> Value {
        self.template_closure(Rule::CompPi, label, types, &[domain, universe])
    }

    fn template_closure(
        &mut self,
        rule: Rule,
        label: Value,
        types: [FunctionType; 2],
        rest: &[Value],
    ) -> Value {
        let are_dependent = types.map(|(_, codomain)| matches!(codomain, Codomain::Dependent(_)));
        let template = Template { rule, label: Label(label.number()), are_dependent };
        let unit = self.templates.0.get(&template).copied().unwrap_or_else(|| {
            let term = template.term(&mut self.program.terms);
            let variables = self.program.terms.free_variables(term);
            let unit = self.unit_capturing(Source::Term(term), variables);
            self.templates.0.insert(template, unit);
            unit
        });
        let parts =
            types.map(|(domain, Codomain::Constant(codomain) | Codomain::Dependent(codomain))| {
                [domain, codomain]
            });
        let scope: Values = parts.as_flattened().iter().chain(rest).copied().collect();
        let captured: Values =
            self.code.unit(unit).variables.iter().map(|index| scope[index.0 as usize]).collect();
        self.instantiate(unit, &captured)
    }
}

impl Template {
    /// The function. Its free variables, from index 0, are the domain and codomain of one type,
    /// those of the other, and then the rule's other operands.
    fn term(self, terms: &mut Terms) -> TermId {
        let label = self.label;
        let cast =
            |terms: &mut Terms, from, to, term| terms.intern(Term::Cast { from, to, term, label });
        let codomain = |terms: &mut Terms, which: usize, family, argument| {
            if self.are_dependent[which] { terms.apply(family, &[argument]) } else { family }
        };
        let [x, a1, b1, a2, b2, first, second] =
            std::array::from_fn(|index| terms.var(index as u32));
        let (domain, body) = match self.rule {
            Rule::CastFun => {
                let (function, argument) = (first, cast(terms, a2, a1, x));
                let (from, to) = (codomain(terms, 0, b1, argument), codomain(terms, 1, b2, x));
                let result = terms.apply(function, &[argument]);
                (a2, cast(terms, from, to, result))
            }
            Rule::CompPi => {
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
}
