//! The numbers that a definition may treat specially.

use std::collections::VecDeque;

use geq_machine::{DefId, Program, Term};
use rustc_hash::FxHashSet;

/// It looks at no more nodes than this, the nearest first.
const MOST_NODES: usize = 1 << 14;

/// The numerals in `def`, its type, and the definitions and data types that those lead to, in order.
pub(super) fn near(Program { terms, signature, .. }: &Program, def: DefId) -> Vec<u64> {
    let mut pending = VecDeque::from([signature[def].ty, signature[def].body]);
    let (mut seen, mut numerals) = (FxHashSet::default(), Vec::new());
    while let Some(term) = pending.pop_front().filter(|_| seen.len() < MOST_NODES) {
        match terms[term] {
            _ if !seen.insert(term) => continue,
            Term::Numeral(number) => numerals.push(number),
            Term::Global(def) => pending.push_back(signature[def].body),
            Term::Data { data, .. } => {
                pending.extend(signature[data].ctors.iter().flat_map(|&it| &signature[it].fields));
            }
            _ => {}
        }
        terms.for_each_child(terms[term], |part, _| pending.push_front(part));
    }
    numerals.sort_unstable();
    numerals
}
