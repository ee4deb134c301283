//! A check that what can be reached is well formed, which trusts no word that it reads.

use std::fmt;

use super::layout::{field_offset, object_words};
use super::{Header, Kind, Value};

/// The first fault that a [`Verifier`] finds.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Corruption {
    /// The address that something points at.
    pub(crate) object: Value,
    /// What is wrong with it, as the rest of a sentence.
    pub(crate) problem: &'static str,
}

impl fmt::Display for Corruption {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "the object at {} {}", self.object.to_bits(), self.problem)
    }
}

/// What a word has been found to be.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Unreached,
    Header,
    Other,
}

pub(crate) struct Verifier<'h> {
    words: &'h [Value],
    roles: Vec<Role>,
    pending: Vec<Value>,
}

impl<'h> Verifier<'h> {
    pub(super) fn new(words: &'h [Value]) -> Self {
        Verifier { words, roles: vec![Role::Unreached; words.len()], pending: Vec::new() }
    }

    pub(crate) fn add_root(&mut self, root: Value) {
        self.pending.push(root);
    }

    /// Follows the roots. `fits_tables` is given each object's header and its number of fields, and
    /// says whether those agree with whatever the id stands for.
    pub(crate) fn finish(
        mut self,
        fits_tables: impl Fn(Header, usize) -> bool,
    ) -> Result<(), Corruption> {
        while let Some(object) = self.pending.pop() {
            if !object.is_immediate() && self.roles.get(object.address()) != Some(&Role::Header) {
                let outcome = self.visit(object.address(), &fits_tables);
                outcome.map_err(|problem| Corruption { object, problem })?;
            }
        }
        Ok(())
    }

    fn visit(
        &mut self,
        address: usize,
        fits_tables: impl Fn(Header, usize) -> bool,
    ) -> Result<(), &'static str> {
        let word = *self.words.get(address).ok_or("lies past the top of the heap")?;
        let header = Header::checked(word).ok_or("has no header")?;
        let (start, size) = match header.short_size() {
            Header::WIDE => (address.wrapping_sub(1), self.wide_size(address)?),
            size => (address, size),
        };
        let end = address + object_words(size);
        let fields = self.words.get(address + field_offset(0)..end);
        let fields = fields.ok_or("ends past the top of the heap")?;
        if !has_shape(header.kind(), fields) {
            return Err("does not have the fields of its kind");
        }
        if !fits_tables(header, size) {
            return Err("does not have the fields of its id");
        }
        if self.roles[start..end].iter().any(|&role| role != Role::Unreached) {
            return Err("overlaps another");
        }
        self.roles[start..end].fill(Role::Other);
        self.roles[address] = Role::Header;
        if !header.is_raw() {
            self.pending.extend(fields);
        }
        Ok(())
    }

    fn wide_size(&self, address: usize) -> Result<usize, &'static str> {
        let prefix = address.checked_sub(1).and_then(|before| Header::checked(self.words[before]));
        let size = prefix.filter(|prefix| prefix.is(Kind::Wide)).map(|it| it.id() as usize);
        size.filter(|&size| size >= Header::WIDE).ok_or("is wide, and has no size before it")
    }
}

/// Whether an object of this `kind` may have these `fields`.
fn has_shape(kind: Kind, fields: &[Value]) -> bool {
    // So many objects, and then so many words that may be labels or other immediates.
    let are = |objects: usize, others: usize| {
        fields.len() == objects + others && !fields[..objects].iter().any(|it| it.is_immediate())
    };
    match kind {
        Kind::Thunk | Kind::Running => !fields.is_empty(),
        Kind::Closure | Kind::Record => true,
        Kind::Constructor | Kind::Data | Kind::Choice => are(fields.len(), 0),
        Kind::Partial => fields.len() > 1 && are(fields.len(), 0),
        Kind::FloatType | Kind::Recursive => fields.is_empty(),
        Kind::Indirection | Kind::Injection => are(1, 0),
        Kind::Numeral => fields.try_into().is_ok_and(|bits| Value::join(bits) > 0),
        Kind::Float => fields.len() == Header::FLOAT.short_size(),
        Kind::Unknown | Kind::Err => are(1, 1),
        Kind::Refl => are(1, 0) || are(1, 1) || are(2, 1),
        Kind::Universe | Kind::Variable => matches!(fields, [level] if level.is_immediate()),
        Kind::Pi | Kind::Arrow | Kind::StuckApp | Kind::StuckMatch | Kind::StuckPrim => are(2, 0),
        Kind::Eq => are(3, 0),
        Kind::StuckCast | Kind::StuckCompose => are(3, 1),
        Kind::StuckJ => are(4, 0),
        Kind::Wide => false,
    }
}
