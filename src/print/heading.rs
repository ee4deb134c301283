//! The parameters of a definition, which its type alone does not tell apart.

use geq_machine::{DefId, Index, Term, TermId, Terms};
use rustc_hash::FxHashSet;

use super::{Constant, Printer};

impl Printer<'_> {
    /// The positions of the implicit parameters of `def` that the type of no explicit one mentions.
    /// A reader of a call cannot work those out.
    pub(super) fn undetermined(self, terms: &Terms, def: DefId) -> Vec<usize> {
        let parameters = self.notation.unwritten(Constant::Definition(def));
        let (domains, _) = telescope(terms, self.signature[def].ty, parameters.len());
        let typed = || domains.iter().zip(parameters).enumerate();
        // Each term goes with the number of parameters around it, and of binders within their types.
        let explicit = typed().filter(|(_, (_, parameter))| parameter.is_explicit());
        let mut pending: Vec<_> = explicit.map(|(outer, (&ty, _))| (ty, outer, 0)).collect();
        let (mut seen, mut mentioned) = (FxHashSet::default(), FxHashSet::default());
        while let Some(next @ (term, outer, inner)) = pending.pop() {
            match terms[term] {
                _ if terms.scope(term) <= inner || !seen.insert(next) => {}
                Term::Var(Index(index)) => {
                    mentioned.extend(outer.checked_sub(1 + (index - inner) as usize));
                }
                node => terms
                    .for_each_child(node, |part, more| pending.push((part, outer, inner + more))),
            }
        }
        let implicit = typed().filter(|(_, (_, parameter))| !parameter.is_explicit());
        implicit.map(|(position, _)| position).filter(|it| !mentioned.contains(it)).collect()
    }

    /// The parameters and the result type of `def` as a declaration has them, if any is implicit.
    #[cfg(feature = "cli")]
    pub fn heading(self, terms: &Terms, def: DefId) -> Option<String> {
        let parameters = self.notation.unwritten(Constant::Definition(def));
        let (domains, result) = telescope(terms, self.signature[def].ty, parameters.len());
        let first = |count| super::names::Declared {
            parameters: &parameters[..count],
            binders: &super::Numbered(0),
        };
        let mut text = self.signature[def].name.to_string();
        for (position, (&ty, parameter)) in domains.iter().zip(parameters).enumerate() {
            let ty = self.readable(terms, ty, &first(position));
            let (open, close) = if parameter.is_explicit() { ('(', ')') } else { ('{', '}') };
            text += &format!(" {open}{} : {ty}{close}", parameter.name);
        }
        let result = self.readable(terms, result, &first(domains.len()));
        (!domains.is_empty()).then(|| format!("{text} : {result}"))
    }
}

/// At most `count` domains of the function type `ty`, and what is left of it.
pub(super) fn telescope(terms: &Terms, mut ty: TermId, count: usize) -> (Vec<TermId>, TermId) {
    let mut domains = Vec::new();
    while let Term::Pi { domain, codomain } = terms[ty]
        && domains.len() < count
    {
        domains.push(domain);
        ty = codomain;
    }
    (domains, ty)
}
