//! Which fields of a family the others determine, so that a result can do without them until it is read.
//!
//! The length in a `vcons` is the index of its tail, and the proof is `refl` of the successor of that.
//! Each is convertible with what it is made from, so it has that normal form.

use rustc_hash::FxHashMap;

use crate::term::{CtorId, DataId, Index, Program, Source, Term, TermId, Terms};

/// The most nodes of an index that is made again.
const MOST_NODES: usize = 32;

#[derive(Default)]
pub(super) struct Sources {
    /// Whether every constructor of a data type has a witness of its parameter at a position.
    is_witnessed: FxHashMap<(DataId, usize), bool>,
}

impl Sources {
    /// One for each field of `ctor`. Only those that nothing determines are kept.
    pub(super) fn of(&mut self, program: &Program, ctor: CtorId) -> Box<[Source]> {
        let (terms, types) = (&program.terms, &program.signature[ctor].fields);
        let mut sources = vec![Source::Kept; types.len()];
        for (field, &ty) in types.iter().enumerate() {
            match terms[ty] {
                Term::Eq { right, .. } if is_pattern(terms, right, field) => {
                    sources[field] = Source::Proof(right);
                }
                Term::Data { data, params } => {
                    for (param, &argument) in terms[params].iter().enumerate() {
                        if let Term::Var(Index(index)) = terms[argument]
                            && let Some(earlier) = field.checked_sub(1 + index as usize)
                            && sources[earlier] == Source::Kept
                            && self.is_witnessed(program, data, param)
                        {
                            sources[earlier] = Source::Index { field, param };
                        }
                    }
                }
                _ => {}
            }
        }
        sources.into()
    }

    fn is_witnessed(&mut self, program: &Program, data: DataId, param: usize) -> bool {
        let has_proof = |&ctor: &CtorId| program.proof_of_index(ctor, param).is_some();
        let find = || program.signature[data].ctors.iter().all(has_proof);
        *self.is_witnessed.entry((data, param)).or_insert_with(find)
    }
}

/// Whether `term` is small, and has only constructors and the innermost `fields` variables.
fn is_pattern(terms: &Terms, term: TermId, fields: usize) -> bool {
    let mut pending = vec![term];
    for _ in 0..=MOST_NODES {
        match pending.pop().map(|term| terms[term]) {
            None => return true,
            Some(Term::Var(Index(index))) if (index as usize) < fields => {}
            Some(Term::Numeral(_)) => {}
            Some(Term::Ctor { ctor, fields, .. }) if ctor != CtorId::LIMBS => {
                pending.extend(&terms[fields]);
            }
            Some(_) => break,
        }
    }
    false
}
