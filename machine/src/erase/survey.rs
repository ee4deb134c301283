//! Which terms and definitions are gradual. The others are well typed as they stand, and stay.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::gauge::Gauge;
use crate::limits::Stop;
use crate::term::{DataId, DefId, Program, Term, TermId, Terms};

/// The worst that a term holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Grade {
    Static,
    /// A cast, or what may become a trap.
    Gradual,
    /// A data type whose declaration is gradual, which inference cannot change.
    Dynamic,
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
    /// The gradual definitions that have not been taken yet.
    unclaimed: Vec<(DefId, usize)>,
    unclaimed_nodes: usize,
}

impl Survey {
    /// The grade of a term that has been explored.
    pub(super) fn grade(&self, term: TermId) -> Grade {
        self.terms.get(&term).copied().unwrap_or(Grade::Static)
    }

    /// The gradual definitions that are new, each after those that it uses and with its number of nodes.
    pub(super) fn take_definitions(&mut self) -> Vec<(DefId, usize)> {
        self.unclaimed_nodes = 0;
        std::mem::take(&mut self.unclaimed)
    }

    /// Grades all that `query` reaches. It gives its number of nodes, with those of the new definitions.
    pub(super) fn explore(
        &mut self,
        program: &Program,
        gauge: &mut Gauge,
        query: TermId,
    ) -> Result<usize, Stop> {
        // Each is graded once all that it mentions has been. `None` is the query.
        let mut pending = vec![(None, nodes(program, gauge, vec![query])?, 0)];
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
            match *own {
                None => return Ok(terms.len() + self.unclaimed_nodes),
                _ if grade == Grade::Static => {}
                Some(data @ Declaration::Data(_)) => {
                    self.declarations.insert(data, Grade::Dynamic);
                    self.grade_all(program, terms);
                }
                Some(definition @ Declaration::Definition(def)) => {
                    self.declarations.insert(definition, Grade::Gradual);
                    // Its recursive calls have passed for static.
                    self.grade_all(program, terms);
                    self.unclaimed_nodes += terms.len();
                    self.unclaimed.extend((grade == Grade::Gradual).then_some((def, terms.len())));
                }
            }
            pending.pop();
        }
        unreachable!("the query is graded last")
    }

    /// Grades `terms`, of which each comes after its parts, and gives the worst.
    fn grade_all(&mut self, program: &Program, terms: &[TermId]) -> Grade {
        let mut worst = Grade::Static;
        for &term in terms {
            let node = program.terms[term];
            let mut grade = match node {
                Term::Cast { .. } | Term::Unknown { .. } => Grade::Gradual,
                Term::Erased => Grade::Dynamic,
                _ if is_trap(&program.terms, node) => Grade::Gradual,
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

/// Whether no static program has this `node`, wherever it stands.
pub(super) fn is_trap(terms: &Terms, node: Term) -> bool {
    match node {
        Term::Err { .. } | Term::Compose { .. } => true,
        Term::Refl { equality, witness } => !terms.is_plain_proof(equality, witness),
        _ => false,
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
