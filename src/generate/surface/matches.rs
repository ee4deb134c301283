//! Random `match`es, whose branches use what their patterns show.

use super::author::{Author, Descent, Local};
use super::matrix::{Knowledge, Slot};
use super::term::{Name, Term, Unsolved};
use super::terms::Goal;
use super::tree::{Branch, Expr, Pattern, Row};
use crate::generate::dice::Dice;
use crate::generate::generator::share;

/// A scrutinee, with what its parts inherit from it.
pub(super) struct Subject {
    pub term: Expr,
    pub slot: Slot,
    descent: Descent,
    is_loose: bool,
    /// Whether types may mention its value.
    is_index: bool,
}

impl Author {
    pub fn subject_of(&mut self, local: &Local) -> Subject {
        // An equation that is ignored may have solved it, and then a test of it refines nothing.
        let index = local.index.clone().filter(|_| !self.scope.is_blind);
        let is_index = index.is_some();
        let value = index.unwrap_or_else(|| Term::Var(self.name("s")));
        let (term, slot) = (Self::mention(local, false), Slot { value, ty: local.ty.clone() });
        Subject { term, slot, descent: local.descent, is_loose: false, is_index }
    }

    /// A `match` with no branches, on a variable that can have no value.
    pub fn absurdity(&mut self, goal: Goal) -> Option<Expr> {
        let local = self.local(|author, it| author.is_indexed(&it.ty))?;
        let Subject { term, slot, .. } = self.subject_of(&local);
        for ctor in self.ctors(&slot.ty) {
            let split = self.split(&slot, &ctor, &mut Knowledge::default());
            matches!(split, Err(Unsolved::Clash)).then_some(())?;
        }
        let term = Expr::Match(vec![term], Vec::new());
        Some(if goal.is_known { term } else { term.ascribed(goal.ty) })
    }

    /// A `match` on `first` and perhaps on more, or on anything.
    pub fn match_on(&mut self, first: Option<Local>, goal: Goal) -> Option<Expr> {
        let is_blind = self.scope.is_blind || self.rng.chance(25);
        let mut subjects = self.subjects(first, is_blind, goal)?;
        let slots: Vec<_> = subjects.iter().map(|it| it.slot.clone()).collect();
        let rows = self.matrix(&slots, 3)?;
        let groups = self.grouped(rows);
        let part = goal.known().part(groups.len().div_ceil(2));
        let branches = groups
            .into_iter()
            .map(|group| self.scoped(|it| it.branch(&subjects, group, is_blind, part)));
        let branches = branches.collect::<Option<_>>()?;
        let terms = subjects.drain(..).map(|Subject { term, slot, .. }| {
            if is_blind || self.is_sort(&slot.ty) { term } else { term.informative(&slot.ty) }
        });
        let term = Expr::Match(terms.collect(), branches);
        Some(if goal.is_known { term } else { term.ascribed(goal.ty) })
    }

    /// The alternatives of each branch.
    pub fn grouped(&mut self, rows: Vec<Row>) -> Vec<Vec<Row>> {
        let mut groups: Vec<Vec<Row>> = Vec::new();
        for row in rows {
            match groups.last_mut() {
                Some(group) if self.rng.chance(15) => group.push(row),
                _ => groups.push(vec![row]),
            }
        }
        groups
    }

    fn subjects(
        &mut self,
        first: Option<Local>,
        is_blind: bool,
        goal: Goal,
    ) -> Option<Vec<Subject>> {
        let mut locals = Vec::from_iter(first);
        for _ in 0..self.rng.below(5).div_ceil(3) + usize::from(locals.is_empty()) {
            let is_new = |it: &Local| locals.iter().all(|other| other.name != it.name);
            let local = self.local(|author, it| author.data(&it.ty).is_some() && is_new(it));
            locals.splice(..0, local.filter(|_| self.rng.chance(85)));
        }
        if self.rng.chance(50) {
            locals.reverse();
        }
        let mut subjects: Vec<_> = locals.iter().map(|local| self.subject_of(local)).collect();
        if subjects.is_empty() {
            let (term, ty) = self.any_term(share(goal.size, 3))?;
            self.data(&ty)?;
            let slot = Slot { value: Term::Var(self.name("s")), ty };
            subjects.push(Subject {
                term,
                slot,
                descent: Descent::Unrelated,
                is_loose: false,
                is_index: false,
            });
        }
        for subject in subjects.iter_mut().filter(|_| is_blind) {
            if self.is_gradual && self.rng.chance(50) {
                let (term, ty) = (subject.term.clone(), &subject.slot.ty);
                let term = if let Expr::Term(_) = term { term } else { term.ascribed(ty) };
                (subject.term, subject.is_loose) = (term.ascribed(&self.loosened(ty)), true);
                // It is a variable no more, so a test of it says nothing of an index.
                subject.slot.value = Term::Var(self.name("s"));
            }
        }
        Some(subjects)
    }

    fn branch(
        &mut self,
        subjects: &[Subject],
        mut alternatives: Vec<Row>,
        is_blind: bool,
        goal: Goal,
    ) -> Option<Branch> {
        let is_blind = is_blind || alternatives.len() > 1;
        let mut knowledge = Knowledge { is_blind, ..Knowledge::default() };
        if let [row] = &mut alternatives[..] {
            let locals = self.bind_row(subjects, row, &mut knowledge)?;
            self.scope.locals.extend(locals);
        } else {
            let locals = self.bind_alternatives(subjects, &mut alternatives)?;
            self.scope.locals.extend(locals);
        }
        self.scope.refine(&knowledge.solved);
        self.scope.is_blind |= is_blind || knowledge.is_partial;
        let body = self.term(Goal { ty: &knowledge.solved.apply(goal.ty), ..goal })?;
        Some(Branch { alternatives, body })
    }

    /// Puts a name for each `_` of `row`, and gives those variables.
    fn bind_row(
        &mut self,
        subjects: &[Subject],
        row: &mut Row,
        knowledge: &mut Knowledge,
    ) -> Option<Vec<Local>> {
        let mut locals = Vec::new();
        for (subject, pattern) in subjects.iter().zip(row) {
            let name = self.name_for(&subject.slot.ty);
            let mut slot = subject.slot.clone();
            if knowledge.is_blind {
                slot.value = Term::Var(name.clone());
            }
            let Subject { descent, is_loose, is_index, .. } = *subject;
            let index = (is_index && !knowledge.is_blind).then(|| slot.value.clone());
            let whole = Local { descent, is_loose, index, ..Local::new(&name, &slot.ty) };
            self.bind(pattern, &slot, whole, knowledge, &mut locals)?;
        }
        Some(locals)
    }

    fn bind(
        &mut self,
        pattern: &mut Pattern,
        slot: &Slot,
        whole: Local,
        knowledge: &mut Knowledge,
        locals: &mut Vec<Local>,
    ) -> Option<()> {
        let Pattern::Ctor(ctor, parts, _) = pattern else {
            *pattern = Pattern::Name(whole.name.clone());
            locals.push(whole);
            return Some(());
        };
        let fields = self.split(slot, ctor, knowledge).ok()?;
        let descent =
            if whole.descent == Descent::Unrelated { whole.descent } else { Descent::Smaller };
        let mut tested = Vec::new();
        for ((param, part), (name, slot)) in ctor.fields().iter().zip(parts).zip(fields) {
            let is_index = (ctor.depends_on(param) || whole.index.is_some()) && !whole.is_loose;
            let index = is_index.then(|| slot.value.clone());
            // The equations that are ignored may clash with what a test says of an index.
            let is_usable = !knowledge.is_blind || !tested.iter().any(|it| slot.ty.mentions(it));
            tested.extend(matches!(part, Pattern::Ctor(..)).then(|| name.clone()));
            let (known, field) = (
                locals.len(),
                Local { name, ty: slot.ty.clone(), index, descent, ..whole.clone() },
            );
            if ctor.name != "refl" {
                self.bind(part, &slot, field, knowledge, locals)?;
            }
            if !is_usable {
                locals.truncate(known);
            }
        }
        Some(())
    }

    /// Names the variables that all the `rows` can have in common.
    pub fn bind_alternatives(
        &mut self,
        subjects: &[Subject],
        rows: &mut [Row],
    ) -> Option<Vec<Local>> {
        let mut bound = Vec::new();
        for row in &mut *rows {
            let mut knowledge = Knowledge { is_blind: true, ..Knowledge::default() };
            bound.push(self.bind_row(subjects, row, &mut knowledge)?);
        }
        let (mut common, mut names) = (Vec::new(), Vec::new());
        for local in bound.remove(0) {
            let positions =
                bound.iter().map(|others| others.iter().position(|it| it.ty == local.ty));
            let Some(positions) = positions.collect::<Option<Vec<_>>>() else { continue };
            let mut shared = Local { index: None, ..local };
            names.push((shared.name.clone(), shared.name.clone()));
            for (others, position) in bound.iter_mut().zip(positions) {
                let other = others.remove(position);
                shared.descent = shared.descent.min(other.descent);
                shared.is_loose |= other.is_loose;
                names.push((other.name, shared.name.clone()));
            }
            common.push(shared);
        }
        rows.iter_mut().flatten().for_each(|pattern| rename(pattern, &names));
        Some(common)
    }
}

/// Gives each variable its new name, or makes it `_`.
fn rename(pattern: &mut Pattern, names: &[(Name, Name)]) {
    match pattern {
        Pattern::Ctor(_, parts, _) => parts.iter_mut().for_each(|part| rename(part, names)),
        Pattern::Name(name) => {
            let new = names.iter().find(|(old, _)| old == name);
            *pattern = new.map_or(Pattern::Any, |(_, new)| Pattern::Name(new.clone()));
        }
        Pattern::Any => {}
    }
}
