//! A check that what can be reached is well formed, which trusts no word that it reads.

use std::fmt;
use std::ops::Range;

use super::generations::Generations;
use super::layout::{field_offset, object_words, prefix_words};
use super::remembered::Remembered;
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
        write!(formatter, "the object at {} {}", self.object.address(), self.problem)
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
    /// Where there are objects, with the role of each word there.
    regions: [(Range<usize>, Vec<Role>); 3],
    first_young: Value,
    is_remembered: Box<dyn Fn(usize) -> bool>,
    pending: Vec<Value>,
}

impl<'h> Verifier<'h> {
    pub(super) fn new(words: &'h [Value], generations: &Generations, set: &Remembered) -> Self {
        Verifier {
            words,
            regions: generations.regions().map(|it| (it.clone(), vec![Role::Unreached; it.len()])),
            first_young: generations.first_young(),
            is_remembered: Box::new(set.contains()),
            pending: Vec::new(),
        }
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
            if !object.is_immediate() {
                let outcome = self.visit(object, &fits_tables);
                outcome.map_err(|problem| Corruption { object, problem })?;
            }
        }
        Ok(())
    }

    fn visit(
        &mut self,
        object: Value,
        fits_tables: impl Fn(Header, usize) -> bool,
    ) -> Result<(), &'static str> {
        let region = self.regions.iter_mut().find(|(it, _)| it.contains(&object.address()));
        let (region, roles) = region.ok_or("lies where there are none")?;
        let (words, address) = (&self.words[region.clone()], object.address() - region.start);
        let header = Header::checked(words[address]).ok_or("has no header")?;
        if header.tag() != object.tag() {
            return Err("is pointed at with the wrong tag");
        }
        if roles[address] == Role::Header {
            return Ok(());
        }
        let size = match header.short_size() {
            Header::WIDE => wide_size(&words[..address])?,
            size => size,
        };
        let fields = words[address + field_offset(0)..].get(..size);
        let fields = fields.ok_or("ends past the top of the heap")?;
        if !has_shape(header.kind(), fields) {
            return Err("does not have the fields of its kind");
        }
        if !fits_tables(header, size) {
            return Err("does not have the fields of its id");
        }
        let extent = &mut roles[address - prefix_words(size)..address + object_words(size)];
        if extent.iter().any(|&role| role != Role::Unreached) {
            return Err("overlaps another");
        }
        extent.fill(Role::Other);
        roles[address] = Role::Header;
        if header.is_raw() || header.is(Kind::Running) {
            return Ok(());
        }
        let mut places = (object.address() + field_offset(0)..).zip(fields);
        if object < self.first_young
            && places.any(|(at, &field)| field >= self.first_young && !(self.is_remembered)(at))
        {
            return Err("is old, and has a young field that is not remembered");
        }
        self.pending.extend(fields);
        Ok(())
    }
}

/// The size of the wide object that follows these `words`.
fn wide_size(words: &[Value]) -> Result<usize, &'static str> {
    let prefix = words.last_chunk().filter(|&&[header, _]| Header::of(header) == Header::PREFIX);
    let size = prefix.map(|[_, size]| size.to_bits() as usize);
    size.filter(|&size| size >= Header::WIDE).ok_or("is wide, and has no size before it")
}

/// Whether an object of this `kind` may have these `fields`.
fn has_shape(kind: Kind, fields: &[Value]) -> bool {
    let has_values = !fields.contains(&Value::NONE);
    let are = |count: usize| fields.len() == count && has_values;
    match kind {
        Kind::Thunk | Kind::Running | Kind::Revertible | Kind::Closure | Kind::Record => true,
        Kind::Data | Kind::Choice => has_values,
        Kind::Constructor => !fields.is_empty() && has_values,
        Kind::Partial => fields.len() > 1 && has_values && !fields[0].is_immediate(),
        Kind::FloatType => are(0),
        Kind::Recursive => are(0) || are(1),
        Kind::Indirection => are(1),
        Kind::Injection => are(1) || are(2),
        Kind::Numeral => match fields {
            [digit] => digit.to_bits() >= Value::SMALL_NUMBERS,
            _ => fields.last().is_some_and(|highest| highest.to_bits() > 0),
        },
        Kind::Successors => are(2) && fields[0] != Value::ZERO,
        Kind::Float => fields.len() == Header::FLOAT.short_size(),
        Kind::Refl => are(1) || are(2) || are(3),
        Kind::Universe | Kind::Variable => fields.len() == 1,
        Kind::Unknown | Kind::Err | Kind::Pi | Kind::Arrow => are(2),
        Kind::StuckApp | Kind::StuckPrim => are(2),
        Kind::StuckMatch => are(2) || are(3),
        Kind::Eq => are(3),
        Kind::StuckCast | Kind::StuckCompose | Kind::StuckJ => are(4),
        Kind::Wide => false,
    }
}
