//! All the cases that some rows can tell apart, and a closed value for each.

use std::rc::Rc;

use crate::generate::dice::Dice;
use crate::generate::surface::author::Author;
use crate::generate::surface::matrix::{Knowledge, Slot};
use crate::generate::surface::term::{Term, Unsolved, node};
use crate::generate::surface::tree::{Call, Expr, Given, Pattern, Signature};

const MOST_CASES: usize = 100;

/// How many constructors may be added to a case to make it a value.
const MOST_FILLINGS: usize = 40;

/// What is known of the values of a case.
pub(super) enum Instance {
    /// A value for each slot.
    Found(Vec<Term>),
    /// Its indices clash.
    Impossible,
    Undecided,
}

impl Author {
    /// Each combination of constructors at the places that the `rows` test, with `_` elsewhere.
    pub(super) fn cases(&self, width: usize, rows: &[&[Pattern]]) -> Option<Vec<Vec<Term>>> {
        (0..width).try_fold(vec![Vec::new()], |cases, column| {
            let shapes = self.shapes(rows.iter().map(|row| &row[column]))?;
            (cases.len() * shapes.len() <= MOST_CASES).then_some(())?;
            let extended = |case: &Vec<Term>| {
                Vec::from_iter(shapes.iter().map(|it| [case, std::slice::from_ref(it)].concat()))
            };
            Some(cases.iter().flat_map(extended).collect())
        })
    }

    fn shapes<'a>(&self, patterns: impl Iterator<Item = &'a Pattern>) -> Option<Vec<Term>> {
        let tests = Vec::from_iter(patterns.filter_map(|pattern| match pattern {
            Pattern::Ctor(ctor, parts, _) => Some((ctor, &parts[..])),
            _ => None,
        }));
        let Some((first, _)) = tests.first() else { return Some(vec![node("_", [])]) };
        let mut shapes = Vec::new();
        for ctor in self.ctors(&first.result) {
            let rows = tests.iter().filter(|(it, _)| it.name == ctor.name).map(|&(_, row)| row);
            let cases = self.cases(ctor.fields().len(), &Vec::from_iter(rows))?;
            shapes.extend(cases.into_iter().map(|parts| Term::Node(ctor.name.clone(), parts)));
        }
        Some(shapes)
    }

    /// Values for the `slots`, of which the `scrutinees` have the shapes of `case`.
    pub(super) fn instance_of(
        &mut self,
        case: &[Term],
        scrutinees: &[Slot],
        slots: &[Slot],
    ) -> Instance {
        let (mut knowledge, mut holes) = (Knowledge::default(), slots.to_vec());
        let mut pending: Vec<_> = case.iter().zip(scrutinees.to_vec()).rev().collect();
        while let Some((shape, slot)) = pending.pop() {
            let Some(ctor) = self.ctor_of(shape) else { continue };
            match self.construct(&slot, &ctor, &mut knowledge) {
                Ok(fields) => {
                    holes.extend(fields.clone());
                    pending.extend(shape.parts().iter().zip(fields).rev());
                }
                Err(Unsolved::Clash) => return Instance::Impossible,
                Err(Unsolved::Cycle) => return Instance::Undecided,
            }
        }
        let filled = (0..4).find_map(|_| self.fill(holes.clone(), knowledge.clone()));
        filled.map_or(Instance::Undecided, |knowledge| {
            Instance::Found(slots.iter().map(|it| knowledge.solved.apply(&it.value)).collect())
        })
    }

    /// Makes the value in `slot` a `ctor`, and gives its fields.
    fn construct(
        &mut self,
        slot: &Slot,
        ctor: &Signature,
        knowledge: &mut Knowledge,
    ) -> Result<Vec<Slot>, Unsolved> {
        let fields = Vec::from_iter(self.split(slot, ctor, knowledge)?.into_iter().map(|it| it.1));
        let parts = fields.iter().map(|field| field.value.clone()).collect();
        knowledge.solved.refine(&slot.value, &Term::Node(ctor.name.clone(), parts))?;
        Ok(fields)
    }

    /// Chooses all that is still open in the `holes`. What is not data is `?`.
    fn fill(&mut self, mut holes: Vec<Slot>, mut knowledge: Knowledge) -> Option<Knowledge> {
        for count in 0..MOST_FILLINGS {
            holes.retain(|it| matches!(knowledge.solved.apply(&it.value), Term::Var(_)));
            // Indices come last, since the other choices may settle them.
            let next = (0..holes.len()).min_by_key(|&it| self.is_sort(&holes[it].ty));
            let Some(hole) = next.map(|it| holes.remove(it)) else { return Some(knowledge) };
            let weight = |position| if position == 0 { 2 + count as u32 } else { 2 };
            let mut ctors = Vec::from_iter((0..).map(weight).zip(self.ctors(&hole.ty)));
            if ctors.is_empty() {
                let value = node(if hole.ty.head() == "Type" { "Nat" } else { "?" }, []);
                knowledge.solved.refine(&hole.value, &value).ok()?;
                continue;
            }
            loop {
                let (ctor, mut attempt) = (self.rng.draw(&mut ctors)?, knowledge.clone());
                if let Ok(fields) = self.construct(&hole, &ctor, &mut attempt) {
                    holes.extend(fields);
                    knowledge = attempt;
                    break;
                }
            }
        }
        None
    }

    pub(super) fn ctor_of(&self, value: &Term) -> Option<Rc<Signature>> {
        let mut ctors = self.data_types.iter().flat_map(|data| &data.ctors);
        ctors.find(|ctor| ctor.name == value.head()).cloned()
    }

    /// `value` with `?` or `err` for one of its parts.
    pub(super) fn damaged(&mut self, value: &Term) -> Term {
        let mut parts = value.parts().to_vec();
        if parts.is_empty() || self.rng.chance(35) {
            return node(if self.rng.bool() { "?" } else { "err" }, []);
        }
        let position = self.rng.below(parts.len());
        parts[position] = self.damaged(&parts[position]);
        Term::Node(value.head().into(), parts)
    }

    /// `value` with all its fields written, for a place that expects its type.
    pub(super) fn spelled(&self, value: &Term) -> Expr {
        let Some(callee) = self.ctor_of(value) else { return Expr::Term(value.clone()) };
        let inherited = callee.params.len() - callee.fields().len();
        let mut args = vec![(Given::Omitted, Expr::Term(node("_", []))); inherited];
        let given = if callee.name == "refl" { Given::Omitted } else { Given::InPlace };
        args.extend(value.parts().iter().map(|part| (given, self.spelled(part))));
        Expr::Call(Call { callee, args, notation: 1 })
    }
}
