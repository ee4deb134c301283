//! What a program declares: its definitions, data types and constructors.

use std::ops::{Index, Range};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::lineage::Lineage;
use super::{Arithmetic, Level, Origin, Term, TermId, Terms};

/// A definition in a [`Signature`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DefId(pub(crate) u32);

/// A data type in a [`Signature`]. Each level of a template is a data type of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DataId(pub(crate) u32);

/// A constructor in a [`Signature`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CtorId(pub(crate) u32);

impl DataId {
    /// `Bool`, which comparisons of floats return.
    pub const BOOL: DataId = DataId(0);
    /// `Nat`, which numerals inhabit.
    pub const NAT: DataId = DataId(1);
}

impl CtorId {
    /// `false`.
    pub const FALSE: CtorId = CtorId(0);
    /// `true`.
    pub const TRUE: CtorId = CtorId(1);
    /// `zero`.
    pub const ZERO: CtorId = CtorId(2);
    /// `suc`.
    pub const SUC: CtorId = CtorId(3);
    /// A numeral above `u64::MAX`, as [`Terms::numeral`] makes it and [`Terms::limbs`] reads it.
    ///
    /// Its type is `Nat`, in a normal form too. Its fields are two or more [`Term::Numeral`]s: the
    /// limbs in base 2^64, least significant first, of which the last is not zero. It declares no
    /// fields and is not among the constructors of `Nat`, for to a match it is a `suc`.
    pub const LIMBS: CtorId = CtorId(4);
}

/// A named, closed term.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Definition {
    /// Its name, for whoever prints it.
    pub name: Box<str>,
    /// Its type.
    pub ty: TermId,
    /// What it unfolds to.
    pub body: TermId,
    /// Whether the body mentions the definition itself, or another of its [group](Signature::group).
    pub is_recursive: bool,
    /// Whether its body is a case tree, so that a call stays folded until a branch is chosen.
    pub is_by_cases: bool,
    /// The function on `Nat` whose unary definition the body is, exactly.
    pub arithmetic: Option<Arithmetic>,
    /// How many definitions it comes to if those that are not recursive are unfolded, itself included.
    pub(crate) unfoldings: u8,
    /// [`TermId::ERASED`] if it has none, which keeps this record to 32 bytes.
    twin: TermId,
}

impl Definition {
    /// The term that names its copy without casts, if it has one.
    pub(crate) fn twin(&self) -> Option<TermId> {
        (self.twin != TermId::ERASED).then_some(self.twin)
    }
}

/// A definition that is yet to be added, by [`Program::define_group`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Member<'a> {
    /// Its name, for whoever prints it.
    pub name: &'a str,
    /// Its type, under one binder for each member before it.
    pub ty: TermId,
    /// Its body, under one binder for each member of its group.
    pub body: TermId,
    /// As [`Definition::is_by_cases`].
    pub is_by_cases: bool,
}

impl<'a> Member<'a> {
    /// A member that is not by cases.
    pub fn new(name: &'a str, ty: TermId, body: TermId) -> Self {
        Member { name, ty, body, is_by_cases: false }
    }
}

/// A data type: the paper's `C`, with its `pars`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DataType {
    /// Its name, for whoever prints it.
    pub name: Box<str>,
    /// The universe that it lives in.
    pub level: Level,
    /// The types of its parameters. Each is under one binder for each parameter before it.
    pub params: Box<[TermId]>,
    /// Its constructors, in the order of declaration.
    pub ctors: Vec<CtorId>,
}

/// A constructor: the paper's `D`, with its `args`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Constructor {
    /// Its name, for whoever prints it.
    pub name: Box<str>,
    /// The data type that it builds.
    pub data: DataId,
    /// The types of its fields. Each is under the parameters, and then the fields before it.
    pub fields: Box<[TermId]>,
    /// What it stands for, if it is a copy without indices that a result can hold.
    pub(crate) origin: Option<Box<Origin>>,
}

/// The declarations of a [`Program`]. Index it with the ids that the program gave out.
#[derive(Clone, Debug, Default)]
pub struct Signature {
    definitions: Vec<Definition>,
    /// The ids of each group of two or more, in order.
    groups: Vec<Range<u32>>,
    /// The term that names the latest copy without indices, for each definition that has one.
    slim_copies: FxHashMap<DefId, TermId>,
    data_types: Vec<DataType>,
    constructors: Vec<Constructor>,
    first_arithmetic: [Option<DefId>; Arithmetic::COUNT],
    lineage: Lineage,
}

impl Signature {
    pub(crate) fn constructors(&self) -> &[Constructor] {
        &self.constructors
    }

    pub(super) fn definition(&self, id: DefId) -> Option<&Definition> {
        self.definitions.get(id.0 as usize)
    }

    /// The definitions that were [added together](Program::define_group) with `def`, itself included.
    pub fn group(&self, def: DefId) -> impl ExactSizeIterator<Item = DefId> + Clone + use<> {
        let next = self.groups.get(self.groups.partition_point(|group| group.end <= def.0));
        let group = next.filter(|group| group.contains(&def.0));
        group.cloned().unwrap_or(def.0..def.0 + 1).map(DefId)
    }

    /// The first of those, which stands for them all.
    pub fn first_of_group(&self, def: DefId) -> DefId {
        self.group(def).next().unwrap_or(def)
    }

    /// The types of the parameters of `data`, and of all its fields.
    pub(crate) fn types_in(&self, data: DataId) -> impl Iterator<Item = TermId> {
        let fields = self[data].ctors.iter().flat_map(|&it| &self[it].fields);
        self[data].params.iter().chain(fields).copied()
    }

    /// The terms that name the copies of `def` which may run in its place.
    pub(crate) fn copies(&self, def: DefId) -> impl Iterator<Item = TermId> + use<> {
        self[def].twin().into_iter().chain(self.slim_copies.get(&def).copied())
    }

    /// The first definition that is this `operation`.
    pub fn arithmetic(&self, operation: Arithmetic) -> Option<DefId> {
        self.first_arithmetic[operation as usize]
    }

    /// How many definitions, data types and constructors it has in all.
    #[inline]
    pub fn declarations(&self) -> usize {
        self.definitions.len() + self.data_types.len() + self.constructors.len()
    }
}

/// A signature and the terms that it refers to. It only ever grows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Program {
    /// The terms.
    pub terms: Terms,
    /// The declarations.
    pub signature: Signature,
}

impl Default for Program {
    fn default() -> Self {
        let mut program = Program { terms: Terms::new(), signature: Signature::default() };
        let booleans = program.declare_data("Bool", Level(0), &[]);
        program.declare_constructors(booleans, [("false", &[][..]), ("true", &[])]);
        let naturals = program.declare_data("Nat", Level(0), &[]);
        let nat = program.terms.data(naturals, &[]);
        program.declare_constructors(naturals, [("zero", &[][..]), ("suc", &[nat])]);
        let (name, fields) = ("#limbs".into(), Box::default());
        let limbs = Constructor { name, data: naturals, fields, origin: None };
        program.signature.constructors.push(limbs);
        program
    }
}

impl Program {
    /// A program that declares `Bool` and `Nat`, and nothing else.
    pub fn new() -> Self {
        Self::default()
    }

    /// What stays the same as it grows, and changes if it, or either part of it, is replaced.
    pub(crate) fn lineage(&self) -> [u64; 2] {
        [self.terms.lineage.number(), self.signature.lineage.number()]
    }

    /// Adds a definition. Its body may have one free variable, which stands for the definition.
    pub fn define(&mut self, name: &str, ty: TermId, body: TermId) -> DefId {
        let id = self.next_definition();
        self.add_member(Member::new(name, ty, body), id.0..id.0 + 1)
    }

    /// Adds definitions that may call each other, and gives their ids.
    pub fn define_group(&mut self, members: &[Member]) -> Vec<DefId> {
        let DefId(first) = self.next_definition();
        let group = first..first + members.len() as u32;
        self.signature.groups.extend((members.len() > 1).then(|| group.clone()));
        members.iter().map(|&member| self.add_member(member, group.clone())).collect()
    }

    fn add_member(&mut self, member: Member, group: Range<u32>) -> DefId {
        let (id, Member { name, ty, body, is_by_cases }) = (self.next_definition(), member);
        let is_recursive = !self.terms.is_closed(body);
        let unfoldings = if is_recursive { 0 } else { self.unfoldings(body) };
        let recognised = if is_recursive && group.len() == 1 { self.recognise(body) } else { None };
        // The others have a second match, on which a call by cases would stay folded.
        let arithmetic =
            recognised.filter(|it| !is_by_cases || matches!(it, Arithmetic::Add | Arithmetic::Mul));
        if let Some(operation) = arithmetic {
            self.signature.first_arithmetic[operation as usize].get_or_insert(id);
        }
        let mut close = |term, end: u32| match self.terms.is_closed(term) {
            true => term,
            false => self.terms.substitute(term, |terms, super::Index(index)| {
                terms.intern(Term::Global(DefId(end.saturating_sub(1).saturating_sub(index))))
            }),
        };
        self.signature.definitions.push(Definition {
            name: name.into(),
            ty: close(ty, id.0),
            body: close(body, group.end),
            is_recursive,
            is_by_cases: is_by_cases && is_recursive,
            arithmetic,
            unfoldings,
            twin: TermId::ERASED,
        });
        id
    }

    /// The id that the next definition will get.
    pub(crate) fn next_definition(&self) -> DefId {
        DefId(self.signature.definitions.len() as u32)
    }

    /// Adds the copy of `def` without casts. Its `body` is closed, and calls other copies by their ids.
    pub(crate) fn define_twin(&mut self, def: DefId, ty: TermId, body: TermId) {
        let twin = self.terms.intern(Term::Global(self.next_definition()));
        let definitions = &mut self.signature.definitions;
        definitions.push(Definition {
            ty,
            body,
            twin: TermId::ERASED,
            ..definitions[def.0 as usize].clone()
        });
        definitions[def.0 as usize].twin = twin;
    }

    /// The same for a copy without types and indices. It never meets a neutral, so it keeps no call.
    pub(crate) fn define_slim(&mut self, def: DefId, body: TermId) {
        let copy = self.terms.intern(Term::Global(self.next_definition()));
        let Signature { definitions, slim_copies, .. } = &mut self.signature;
        let (ty, twin, own) = (TermId::ERASED, TermId::ERASED, definitions[def.0 as usize].clone());
        definitions.push(Definition { ty, body, twin, is_by_cases: false, ..own });
        slim_copies.insert(def, copy);
    }

    /// Has a normal form show `origin` in place of the constructor `copy`.
    pub(crate) fn set_origin(&mut self, copy: CtorId, origin: Origin) {
        self.signature.constructors[copy.0 as usize].origin = Some(Box::new(origin));
    }

    /// Whether `data` is the encoding of an indexed family: some field of it is written as an equality.
    pub(crate) fn is_family(&self, data: DataId) -> bool {
        let mut fields =
            self.signature[data].ctors.iter().flat_map(|&it| &self.signature[it].fields);
        fields.any(|&ty| matches!(self.terms[ty], Term::Eq { .. }))
    }

    /// It saturates, and also does so for a `body` that is too large to count in.
    fn unfoldings(&self, body: TermId) -> u8 {
        const MOST_NODES: usize = 1000;
        let (mut count, mut pending) = (1_u8, SmallVec::<[TermId; 16]>::from_elem(body, 1));
        for _ in 0..MOST_NODES {
            match pending.pop().filter(|_| count < u8::MAX).map(|term| self.terms[term]) {
                None => return count,
                Some(Term::Global(def)) => {
                    count = count.saturating_add(self.signature[def].unfoldings);
                }
                Some(node) => self.terms.for_each_child(node, |part, _| pending.push(part)),
            }
        }
        u8::MAX
    }

    /// Adds a data type that has no constructors yet, so that their fields can mention it.
    pub fn declare_data(&mut self, name: &str, level: Level, params: &[TermId]) -> DataId {
        let id = DataId(self.signature.data_types.len() as u32);
        self.signature.data_types.push(DataType {
            name: name.into(),
            level,
            params: params.into(),
            ctors: Vec::new(),
        });
        id
    }

    /// Gives `data` all of its constructors, each as a name and the types of its fields.
    ///
    /// # Panics
    /// If `data` has constructors already.
    pub fn declare_constructors<'a>(
        &mut self,
        data: DataId,
        ctors: impl IntoIterator<Item = (&'a str, &'a [TermId])>,
    ) -> &[CtorId] {
        let Signature { data_types, constructors, .. } = &mut self.signature;
        let ids = &mut data_types[data.0 as usize].ctors;
        assert!(ids.is_empty(), "a data type's constructors are declared together");
        for (name, fields) in ctors {
            ids.push(CtorId(constructors.len() as u32));
            constructors.push(Constructor {
                name: name.into(),
                data,
                fields: fields.into(),
                origin: None,
            });
        }
        ids
    }
}

impl Index<DefId> for Signature {
    type Output = Definition;

    #[inline]
    fn index(&self, id: DefId) -> &Definition {
        &self.definitions[id.0 as usize]
    }
}

impl Index<DataId> for Signature {
    type Output = DataType;

    #[inline]
    fn index(&self, id: DataId) -> &DataType {
        &self.data_types[id.0 as usize]
    }
}

impl Index<CtorId> for Signature {
    type Output = Constructor;

    #[inline]
    fn index(&self, id: CtorId) -> &Constructor {
        &self.constructors[id.0 as usize]
    }
}
