//! Where a program's obligations are written, as far as an audit could reach them.

use geq_machine::{DefId, Label, Program, Term, TermId, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// What some terms hold outside their annotations, and what all the definitions that they name do.
#[derive(Default)]
pub(crate) struct Survey {
    /// The definition that each cast, `&` and `?` is written in.
    owners: FxHashMap<Label, DefId>,
    /// Each `?` whose type may prove to be an equality, a data type or a function type.
    pub proofs: FxHashSet<Label>,
    /// The definitions that have an omitted proof, or lead to one that does.
    reaching: FxHashSet<DefId>,
}

#[derive(Default)]
struct Body {
    callees: Vec<DefId>,
    has_proof: bool,
}

impl Survey {
    pub fn of(program: &Program, roots: impl IntoIterator<Item = TermId>) -> Survey {
        let (mut survey, mut pending) = (Survey::default(), Vec::new());
        for root in roots {
            pending.extend(survey.read(&program.terms, root, None).callees);
        }
        let (mut seen, mut callers) = (FxHashSet::default(), FxHashMap::<_, Vec<_>>::default());
        let mut reaching = Vec::new();
        while let Some(def) = pending.pop() {
            if seen.insert(def) {
                let body = survey.read(&program.terms, program.signature[def].body, Some(def));
                body.callees.iter().for_each(|&it| callers.entry(it).or_default().push(def));
                reaching.extend(body.has_proof.then_some(def));
                pending.extend(body.callees);
            }
        }
        while let Some(def) = reaching.pop() {
            survey.reaching.insert(def);
            reaching.extend(callers.remove(&def).into_iter().flatten());
        }
        survey
    }

    fn read(&mut self, terms: &Terms, root: TermId, owner: Option<DefId>) -> Body {
        let (mut body, mut pending, mut seen) = (Body::default(), vec![root], FxHashSet::default());
        while let Some(term) = pending.pop() {
            match terms[term] {
                _ if !seen.insert(term) => continue,
                Term::Global(def) => body.callees.push(def),
                Term::Unknown { ty, label } if may_be_proof(terms[ty]) && label != Label::NONE => {
                    self.proofs.insert(label);
                    body.has_proof = true;
                }
                _ => {}
            }
            if let Term::Unknown { label, .. }
            | Term::Cast { label, .. }
            | Term::Compose { label, .. } = terms[term]
                && label != Label::NONE
            {
                self.owners.extend(owner.map(|owner| (label, owner)));
            }
            push_code(terms, terms[term], &mut pending);
        }
        body
    }

    pub fn owner(&self, label: Label) -> Option<DefId> {
        self.owners.get(&label).copied()
    }

    pub fn reaches_proof(&self, def: DefId) -> bool {
        self.reaching.contains(&def)
    }
}

fn may_be_proof(ty: Term) -> bool {
    !matches!(ty, Term::Universe(_) | Term::Unknown { .. } | Term::FloatType)
}

/// Adds the parts of `node` that are no annotations.
fn push_code(terms: &Terms, node: Term, pending: &mut Vec<TermId>) {
    match node {
        Term::Lam { body: part, .. }
        | Term::Branch { body: part, .. }
        | Term::Cast { term: part, .. } => {
            pending.push(part);
        }
        Term::App { function: left, argument: right }
        | Term::Let { value: left, body: right, .. }
        | Term::Eq { left, right, .. }
        | Term::Compose { left, right, .. }
        | Term::Prim { left, right, .. } => pending.extend([left, right]),
        Term::Ctor { fields: list, .. } | Term::Data { params: list, .. } => {
            pending.extend(&terms[list]);
        }
        Term::Match { scrutinee, branches, .. } => {
            pending.extend(terms[branches].iter().chain([&scrutinee]));
        }
        Term::J { equality, base, proof, .. } => pending.extend([equality, base, proof]),
        _ => {}
    }
}
