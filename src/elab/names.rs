//! A table of global names. A file may declare millions, so it takes few bytes for each.

use std::hash::Hasher;

use geq_machine::DefId;
use rustc_hash::FxHasher;

use super::scope::{Entry, Epoch, Global};
use crate::syntax::{Span, is_same_name};

#[derive(Debug, Default)]
pub(super) struct Names {
    /// The names, one after another in the order of their rows.
    text: String,
    rows: Vec<Row>,
    rare: Vec<(Global, bool)>,
    /// Open addressing. A slot is 0, or else has one more than a row's position in the bits that
    /// number the slots, and more of the name's hash in the others.
    slots: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
struct Row {
    /// Where its name ends in the text.
    end: u32,
    span: Span,
    epoch: Epoch,
    meaning: Meaning,
}

#[derive(Clone, Copy, Debug)]
enum Meaning {
    /// One that is not patched.
    Definition(DefId),
    /// The position of any other global, and of whether it is patched.
    Rare(u32),
}

impl Names {
    pub fn get(&self, name: &str) -> Option<Entry> {
        Names::first_among([self], name)
    }

    /// The entry of `name` in the first of these `tables` that has one.
    #[inline]
    pub fn first_among<'t>(
        tables: impl IntoIterator<Item = &'t Names>,
        name: &str,
    ) -> Option<Entry> {
        let hash = hash(name);
        for table in tables {
            if let Some(row) = table.find(name, hash) {
                return Some(table.entry(row));
            }
        }
        None
    }

    /// Gives `name` an `entry`, and returns any that it had.
    pub fn insert(&mut self, name: &str, entry: Entry) -> Option<Entry> {
        let Entry { global, span, is_patched, epoch } = entry;
        let meaning = match global {
            Global::Definition(def) if !is_patched => Meaning::Definition(def),
            _ => {
                self.rare.push((global, is_patched));
                Meaning::Rare(self.rare.len() as u32 - 1)
            }
        };
        let hash = hash(name);
        if let Some(row) = self.find(name, hash) {
            let earlier = self.entry(row);
            self.rows[row] = Row { span, epoch, meaning, ..self.rows[row] };
            return Some(earlier);
        }
        if self.rows.len() >= self.slots.len() / 4 * 3 {
            self.grow();
        }
        self.place(self.rows.len(), hash);
        self.text.push_str(name);
        self.rows.push(Row { end: self.text.len() as u32, span, epoch, meaning });
        None
    }

    /// In the order in which they were first inserted.
    pub fn keys(&self) -> impl Iterator<Item = &str> {
        (0..self.rows.len()).map(|row| &self.text[self.range(row)])
    }

    fn range(&self, row: usize) -> std::ops::Range<usize> {
        let start = row.checked_sub(1).map_or(0, |before| self.rows[before].end);
        start as usize..self.rows[row].end as usize
    }

    fn entry(&self, row: usize) -> Entry {
        let Row { span, epoch, meaning, .. } = self.rows[row];
        let (global, is_patched) = match meaning {
            Meaning::Definition(def) => (Global::Definition(def), false),
            Meaning::Rare(position) => self.rare[position as usize],
        };
        Entry { global, span, is_patched, epoch }
    }

    #[inline]
    fn find(&self, name: &str, hash: u32) -> Option<usize> {
        let (mask, mut position) = ((self.slots.len() as u32).checked_sub(1)?, hash);
        loop {
            let slot = self.slots[(position & mask) as usize];
            let row = (slot & mask).checked_sub(1)? as usize;
            if (slot ^ hash) & !mask == 0 && is_same_name(&self.text[self.range(row)], name) {
                return Some(row);
            }
            position = position.wrapping_add(1);
        }
    }

    fn place(&mut self, row: usize, hash: u32) {
        let (mask, mut position) = (self.slots.len() as u32 - 1, hash);
        while self.slots[(position & mask) as usize] != 0 {
            position = position.wrapping_add(1);
        }
        self.slots[(position & mask) as usize] = hash & !mask | (row as u32 + 1);
    }

    fn grow(&mut self) {
        let len = (2 * self.slots.len()).max(16);
        self.slots.clear();
        self.slots.resize(len, 0);
        for row in 0..self.rows.len() {
            self.place(row, hash(&self.text[self.range(row)]));
        }
    }
}

#[inline]
fn hash(name: &str) -> u32 {
    let mut hasher = FxHasher::default();
    hasher.write(name.as_bytes());
    hasher.finish() as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    fn entry(start: u32) -> Entry {
        let span = Span { start, end: start };
        Entry { global: Global::Broken, span, is_patched: true, epoch: Epoch::default() }
    }

    #[test]
    fn each_name_keeps_its_last_entry_as_the_table_grows() {
        let mut names = Names::default();
        let start = |entry: Option<Entry>| entry.map(|it| it.span.start);
        for number in 0..5000 {
            assert_eq!(start(names.get(&format!("x{number}"))), None);
            assert_eq!(start(names.insert(&format!("x{number}"), entry(0))), None);
            assert_eq!(start(names.insert(&format!("x{number}"), entry(number))), Some(0));
        }
        assert!(names.keys().map(|name| start(names.get(name))).eq((0..5000).map(Some)));
    }
}
