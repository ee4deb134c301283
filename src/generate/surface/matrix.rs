//! Random matrices of patterns, and the cases that they miss.

use std::rc::Rc;

use super::author::Author;
use super::term::{Name, Substitution, Term, Unsolved};
use super::tree::{Pattern, Row, Signature};
use crate::generate::dice::Dice;

/// After this many rows, the next one takes all that is left.
const MOST_ROWS: usize = 6;

/// A scrutinee, or a part of one.
#[derive(Clone, Debug)]
pub(super) struct Slot {
    pub value: Term,
    pub ty: Term,
}

/// What the tests so far have shown.
#[derive(Clone, Default)]
pub(super) struct Knowledge {
    pub solved: Substitution,
    /// Whether the equations of indices are left out.
    pub is_blind: bool,
    /// Whether an index was tested that was already known to be a constructor.
    pub is_partial: bool,
}

impl Author {
    /// Learns that `slot` holds a `ctor`. Gives its fields, with their names.
    pub fn split(
        &mut self,
        slot: &Slot,
        ctor: &Signature,
        knowledge: &mut Knowledge,
    ) -> Result<Vec<(Name, Slot)>, Unsolved> {
        let (mut renaming, mut fields) = (Substitution::default(), Vec::new());
        let inherited = ctor.inherited.unwrap_or(0);
        for (param, value) in ctor.params.iter().zip(slot.ty.parts()).take(inherited) {
            renaming.bind(&param.name, value.clone());
        }
        for field in ctor.fields() {
            let ty = renaming.apply(&field.ty);
            let name = self.name_for(&ty);
            renaming.bind(&field.name, Term::Var(name.clone()));
            fields.push((name.clone(), Slot { value: Term::Var(name), ty }));
        }
        if !knowledge.is_blind {
            knowledge.solved.refine(&renaming.apply(&ctor.result), &slot.ty)?;
        }
        if self.is_sort(&slot.ty) {
            let parts = fields.iter().map(|(_, field)| field.value.clone()).collect();
            match knowledge.solved.apply(&slot.value) {
                variable @ Term::Var(_) => {
                    knowledge.solved.refine(&variable, &Term::Node(ctor.name.clone(), parts))?;
                }
                Term::Node(..) => knowledge.is_partial = true,
            }
        }
        Ok(fields)
    }

    /// Rows that leave no case out.
    pub fn matrix(&mut self, slots: &[Slot], size: usize) -> Option<Vec<Row>> {
        let mut rows = Vec::new();
        for _ in 0..1 + self.rng.below(size) {
            let (mut knowledge, depth) = (Knowledge::default(), 1 + self.rng.below(size));
            let row: Row = slots.iter().map(|it| self.pattern(it, depth, &mut knowledge)).collect();
            if row.iter().any(|it| matches!(it, Pattern::Ctor(..)))
                || rows.is_empty() && self.rng.chance(10)
            {
                rows.push(row);
            }
        }
        (!rows.is_empty()).then_some(())?;
        while let Some(gap) = self.gap(slots, &rows, Knowledge::default()).ok()? {
            let is_last = rows.len() >= MOST_ROWS || self.rng.chance(10);
            let row =
                gap.into_iter().map(|it| if is_last { Pattern::Any } else { self.widened(it) });
            rows.push(row.collect());
        }
        (!self.is_misread(slots, &rows)).then_some(rows)
    }

    fn pattern(&mut self, slot: &Slot, depth: usize, knowledge: &mut Knowledge) -> Pattern {
        let mut ctors: Vec<_> = self.ctors(&slot.ty).into_iter().map(|it| (1, it)).collect();
        if depth == 0 || self.rng.chance(20) {
            return Pattern::Any;
        }
        while let Some(ctor) = self.rng.draw(&mut ctors) {
            let mut attempt = knowledge.clone();
            let Ok(fields) = self.split(slot, &ctor, &mut attempt) else { continue };
            if attempt.is_partial && self.rng.chance(90) {
                break;
            }
            *knowledge = attempt;
            let parts = ctor.fields().iter().zip(&fields).map(|(field, (_, slot))| {
                let is_tested = !field.is_implicit || ctor.name != "refl" && self.rng.chance(15);
                self.pattern(slot, if is_tested { depth - 1 } else { 0 }, knowledge)
            });
            let parts = parts.collect();
            return self.ctor_pattern(ctor, parts);
        }
        Pattern::Any
    }

    fn ctor_pattern(&mut self, ctor: Rc<Signature>, parts: Row) -> Pattern {
        Pattern::Ctor(ctor, parts, self.rng.chance(75))
    }

    /// `pattern` without some of its tests, so that it overlaps with earlier rows.
    fn widened(&mut self, pattern: Pattern) -> Pattern {
        match pattern {
            Pattern::Ctor(ctor, parts, has_notation) if self.rng.chance(88) => Pattern::Ctor(
                ctor,
                parts.into_iter().map(|it| self.widened(it)).collect(),
                has_notation,
            ),
            _ => Pattern::Any,
        }
    }

    /// A case that none of the `rows` takes. The tests are those of the first row that is left.
    fn gap(
        &mut self,
        slots: &[Slot],
        rows: &[Row],
        knowledge: Knowledge,
    ) -> Result<Option<Row>, Unsolved> {
        let Some(first) = rows.first() else {
            return Ok(Some(vec![Pattern::Any; slots.len()]));
        };
        let Some(column) = first.iter().position(|it| matches!(it, Pattern::Ctor(..))) else {
            return Ok(None);
        };
        for ctor in self.ctors(&slots[column].ty) {
            let mut knowledge = knowledge.clone();
            let fields = match self.split(&slots[column], &ctor, &mut knowledge) {
                Err(Unsolved::Clash) => continue,
                fields => fields?,
            };
            let (count, mut inner) = (fields.len(), slots.to_vec());
            inner.splice(column..=column, fields.into_iter().map(|(_, slot)| slot));
            let left = rows.iter().filter_map(|row| {
                let parts = match &row[column] {
                    Pattern::Ctor(it, parts, _) => (it.name == ctor.name).then(|| parts.clone())?,
                    _ => vec![Pattern::Any; count],
                };
                Some([&row[..column], &parts, &row[column + 1..]].concat())
            });
            if let Some(mut gap) = self.gap(&inner, &left.collect::<Vec<_>>(), knowledge)? {
                let parts = gap.drain(column..column + count).collect();
                gap.insert(column, self.ctor_pattern(ctor, parts));
                return Ok(Some(gap));
            }
        }
        Ok(None)
    }

    /// Whether the `match` could be flat, so that a constructor in it would be read as a variable.
    pub fn is_misread(&self, slots: &[Slot], rows: &[Row]) -> bool {
        let [slot] = slots else { return false };
        let (ctors, mut has_constant) = (self.ctors(&slot.ty), false);
        let is_flat = ctors.iter().all(|ctor| {
            rows.iter().any(|row| {
                let Pattern::Ctor(it, parts, _) = &row[0] else { return false };
                it.name == ctor.name
                    && parts.iter().all(|part| match part {
                        Pattern::Ctor(it, ..) => {
                            has_constant = true;
                            it.fields().iter().all(|field| field.is_implicit)
                        }
                        _ => true,
                    })
            })
        });
        is_flat && has_constant && !self.is_indexed(&slot.ty)
    }
}
