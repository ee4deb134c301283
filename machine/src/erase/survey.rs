//! Which terms and definitions are gradual. The others are well typed as they stand, and stay.

use std::collections::hash_map::Entry;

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

/// What a term leads to, as far as [index erasure](super::slim) cares.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Traits {
    pub(super) has_family: bool,
    /// Anything gradual but the K of a `match`.
    pub(super) has_casts: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Declaration {
    Definition(DefId),
    Data(DataId),
}

/// Definitions that all lead to each other, or a single one.
pub(super) struct Cycle {
    pub(super) definitions: Vec<DefId>,
    pub(super) nodes: usize,
}

/// A declaration whose terms are being read, or the query.
struct Visit {
    /// Its place among those that are not graded yet.
    position: usize,
    /// The next of its terms.
    next: usize,
    /// The first of those that it leads back to.
    lowest: usize,
}

#[derive(Default)]
pub(super) struct Survey {
    /// Of the terms that have been explored, those that are not static.
    terms: FxHashMap<TermId, Grade>,
    declarations: FxHashMap<Declaration, Grade>,
    /// Of those that have any.
    traits: FxHashMap<Declaration, Traits>,
    /// The gradual definitions that have not been taken yet.
    unclaimed: Vec<Cycle>,
    unclaimed_nodes: usize,
    /// The same for the declarations that can reach no cast, by their cycles.
    cast_free: Vec<Vec<Declaration>>,
}

impl Survey {
    /// The grade of a term that has been explored.
    pub(super) fn grade(&self, term: TermId) -> Grade {
        self.terms.get(&term).copied().unwrap_or(Grade::Static)
    }

    /// Whether `def` has been explored, is static, and leads to no indexed family.
    pub(super) fn is_ordinary(&self, def: DefId) -> bool {
        let own = Declaration::Definition(def);
        self.declarations.get(&own) == Some(&Grade::Static) && !self.traits.contains_key(&own)
    }

    /// Those of some `nodes` together, if all that they mention has been explored.
    fn traits(&self, Program { terms, .. }: &Program, nodes: &[TermId]) -> Traits {
        let mut traits = Traits::default();
        for &term in nodes {
            let mentioned = mention(terms[term]).and_then(|it| self.traits.get(&it).copied());
            let Traits { has_family, has_casts } = mentioned.unwrap_or_default();
            let is_k = |term: TermId| matches!(terms[term], Term::Compose { left, .. } if terms.is_plain_refl(left));
            traits.has_family |= has_family;
            traits.has_casts |= has_casts
                || match terms[term] {
                    Term::Cast { .. } | Term::Unknown { .. } | Term::Err { .. } | Term::Erased => {
                        true
                    }
                    Term::Compose { .. } => !is_k(term),
                    Term::Refl { witness, .. } => !terms.is_plain_refl(term) && !is_k(witness),
                    _ => false,
                };
        }
        traits
    }

    /// The gradual definitions that are new, each after those that it uses.
    pub(super) fn take_definitions(&mut self) -> Vec<Cycle> {
        self.unclaimed_nodes = 0;
        std::mem::take(&mut self.unclaimed)
    }

    /// The cycles that are new and can reach no cast, each after those that it uses.
    pub(super) fn take_cast_free(&mut self) -> Vec<Vec<Declaration>> {
        std::mem::take(&mut self.cast_free)
    }

    /// Grades all that `query` reaches. It gives its traits, and its number of nodes with those of the
    /// new definitions.
    pub(super) fn explore(
        &mut self,
        program: &Program,
        gauge: &mut Gauge,
        query: TermId,
    ) -> Result<(Traits, usize), Stop> {
        // By Tarjan's algorithm, a cycle is graded once all else that it mentions has been.
        let mut ungraded = vec![(None, nodes(program, gauge, vec![query])?)];
        let mut positions = FxHashMap::<Declaration, usize>::default();
        let mut visits = vec![Visit { position: 0, next: 0, lowest: 0 }];
        while let Some(visit) = visits.last_mut() {
            if let Some(&term) = ungraded[visit.position].1.get(visit.next) {
                visit.next += 1;
                let Some(other) = mention(program.terms[term]) else { continue };
                if let Some(&position) = positions.get(&other) {
                    visit.lowest = visit.lowest.min(position);
                } else if let Entry::Vacant(entry) = self.declarations.entry(other) {
                    entry.insert(Grade::Static);
                    let position = ungraded.len();
                    positions.insert(other, position);
                    ungraded.push((Some(other), nodes(program, gauge, roots(program, other))?));
                    visits.push(Visit { position, next: 0, lowest: position });
                }
                continue;
            }
            let Visit { position, lowest, .. } = *visit;
            visits.pop();
            match visits.last_mut() {
                None => break,
                Some(outer) if lowest < position => outer.lowest = outer.lowest.min(lowest),
                Some(_) => {
                    let (members, terms): (Vec<_>, Vec<_>) = ungraded.drain(position..).unzip();
                    let members: Vec<_> = members.into_iter().flatten().collect();
                    members.iter().for_each(|member| _ = positions.remove(member));
                    self.grade_cycle(program, &members, terms.concat());
                }
            }
        }
        let own = &ungraded[0].1;
        self.grade_all(program, own);
        Ok((self.traits(program, own), own.len() + self.unclaimed_nodes))
    }

    /// Grades `members`, which have passed for static so far, and their `terms`.
    fn grade_cycle(&mut self, program: &Program, members: &[Declaration], terms: Vec<TermId>) {
        let mut traits = self.traits(program, &terms);
        traits.has_family |= members
            .iter()
            .any(|&it| matches!(it, Declaration::Data(data) if program.is_family(data)));
        if traits != Traits::default() {
            self.traits.extend(members.iter().map(|&member| (member, traits)));
        }
        self.cast_free.extend((!traits.has_casts).then(|| members.to_vec()));
        if self.grade_all(program, &terms) == Grade::Static {
            return;
        }
        let mut definitions = Vec::new();
        for &member in members {
            let grade = match member {
                Declaration::Data(_) => Grade::Dynamic,
                Declaration::Definition(def) => {
                    definitions.push(def);
                    Grade::Gradual
                }
            };
            self.declarations.insert(member, grade);
        }
        if self.grade_all(program, &terms) == Grade::Gradual {
            // The type of each may mention those before it.
            definitions.sort_unstable();
            self.unclaimed.push(Cycle { definitions, nodes: terms.len() });
        }
        if members.iter().any(|member| matches!(member, Declaration::Definition(_))) {
            self.unclaimed_nodes += terms.len();
        }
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

pub(super) fn mention(node: Term) -> Option<Declaration> {
    match node {
        Term::Global(def) => Some(Declaration::Definition(def)),
        Term::Data { data, .. } => Some(Declaration::Data(data)),
        _ => None,
    }
}

pub(super) fn roots(Program { signature, .. }: &Program, declaration: Declaration) -> Vec<TermId> {
    match declaration {
        Declaration::Definition(def) => vec![signature[def].ty, signature[def].body],
        Declaration::Data(data) => signature.types_in(data).collect(),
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
