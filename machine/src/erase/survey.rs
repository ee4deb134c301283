//! Which terms and definitions are gradual. The others are well typed as they stand, and stay.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::gauge::Gauge;
use crate::limits::Stop;
use crate::term::{DataId, DefId, Program, Term, TermId};

/// The worst that a term can reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Grade {
    Static,
    /// A cast or a `?`.
    Gradual,
    /// What no static program has: `err`, `&`, a sharpened proof, or a `?` in a data declaration.
    Dynamic,
}

/// What a gradual query reaches for the first time.
pub(super) struct Found {
    /// The gradual definitions, each after those that it uses, and with its number of nodes.
    pub(super) definitions: Vec<(DefId, usize)>,
    /// That of the query itself.
    pub(super) size: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Declaration {
    Definition(DefId),
    Data(DataId),
}

#[derive(Default)]
pub(super) struct Survey {
    /// Of the terms that have been explored, those that are not static.
    terms: FxHashMap<TermId, Grade>,
    declarations: FxHashMap<Declaration, Grade>,
    /// The gradual definitions that no query has been given yet.
    unclaimed: Vec<(DefId, usize)>,
}

impl Survey {
    /// The grade of a term that has been explored.
    pub(super) fn grade(&self, term: TermId) -> Grade {
        self.terms.get(&term).copied().unwrap_or(Grade::Static)
    }

    /// Grades all that `query` reaches. It gives nothing unless the query is gradual.
    pub(super) fn explore(
        &mut self,
        program: &Program,
        gauge: &mut Gauge,
        query: TermId,
    ) -> Result<Option<Found>, Stop> {
        // Each is graded once all that it mentions has been. `None` is the query.
        let mut pending = vec![(None, nodes(program, gauge, vec![query])?, 0)];
        let mut size = 0;
        while let Some((own, terms, next)) = pending.last_mut() {
            if let Some(&term) = terms.get(*next) {
                *next += 1;
                let mentioned = mention(program.terms[term]);
                if let Some(new) = mentioned.filter(|it| !self.declarations.contains_key(it)) {
                    self.declarations.insert(new, Grade::Static);
                    pending.push((Some(new), nodes(program, gauge, roots(program, new))?, 0));
                }
                continue;
            }
            let grade = self.grade_all(program, terms);
            size = terms.len();
            match *own {
                _ if grade == Grade::Static => {}
                Some(data @ Declaration::Data(_)) => {
                    self.declarations.insert(data, Grade::Dynamic);
                    self.grade_all(program, terms);
                }
                Some(definition @ Declaration::Definition(def)) => {
                    self.declarations.insert(definition, grade);
                    // Its recursive calls have passed for static.
                    self.grade_all(program, terms);
                    self.unclaimed.extend((grade == Grade::Gradual).then_some((def, size)));
                }
                None => {}
            }
            pending.pop();
        }
        let is_gradual = self.grade(query) == Grade::Gradual;
        Ok(is_gradual.then(|| Found { definitions: std::mem::take(&mut self.unclaimed), size }))
    }

    /// Grades `terms`, of which each comes after its parts, and gives the worst.
    fn grade_all(&mut self, program: &Program, terms: &[TermId]) -> Grade {
        let mut worst = Grade::Static;
        for &term in terms {
            let node = program.terms[term];
            let mut grade = match node {
                Term::Cast { .. } | Term::Unknown { .. } => Grade::Gradual,
                Term::Err { .. } | Term::Compose { .. } | Term::Erased => Grade::Dynamic,
                Term::Refl { equality, witness }
                    if !program.terms.is_plain_proof(equality, witness) =>
                {
                    Grade::Dynamic
                }
                _ => mention(node).map_or(Grade::Static, |it| self.declarations[&it]),
            };
            if worst > Grade::Static {
                program.terms.for_each_child(node, |part, _| grade = grade.max(self.grade(part)));
            }
            if grade > Grade::Static {
                self.terms.insert(term, grade);
            }
            worst = worst.max(grade);
        }
        worst
    }
}

fn mention(node: Term) -> Option<Declaration> {
    match node {
        Term::Global(def) => Some(Declaration::Definition(def)),
        Term::Data { data, .. } => Some(Declaration::Data(data)),
        _ => None,
    }
}

fn roots(Program { signature, .. }: &Program, declaration: Declaration) -> Vec<TermId> {
    match declaration {
        Declaration::Definition(def) => vec![signature[def].ty, signature[def].body],
        Declaration::Data(data) => {
            let fields = signature[data].ctors.iter().flat_map(|&it| &signature[it].fields);
            signature[data].params.iter().chain(fields).copied().collect()
        }
    }
}

/// The distinct nodes of some terms, each after its parts.
pub(super) fn nodes(
    Program { terms, .. }: &Program,
    gauge: &mut Gauge,
    mut pending: Vec<TermId>,
) -> Result<Vec<TermId>, Stop> {
    let (mut seen, mut nodes) = (FxHashSet::default(), Vec::new());
    while let Some(term) = pending.pop() {
        if seen.insert(term) {
            gauge.spend(1, || terms.bytes() + 4 * size_of_val(&nodes[..]))?;
            nodes.push(term);
            terms.for_each_child(terms[term], |part, _| pending.push(part));
        }
    }
    nodes.sort_unstable();
    Ok(nodes)
}
