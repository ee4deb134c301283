//! Random data declarations.

use std::rc::Rc;

use super::author::{Author, Local};
use super::term::{Term, node};
use super::tree::{Command, Data, Param, Signature};
use crate::generate::dice::Dice;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// It may be the type of an index.
    Sort,
    Plain,
    Record,
    Family,
}

impl Author {
    /// Declares data types of these `kinds`, which may mention each other.
    pub fn declare_data(&mut self, kinds: &[Kind]) {
        let count = if kinds.contains(&Kind::Sort) { 0 } else { self.rng.below(5).div_ceil(3) };
        let params: Vec<_> = (0..count).map(|_| self.param(node("Type", []), true)).collect();
        let headers: Vec<Data> = kinds.iter().map(|&kind| self.header(kind, &params)).collect();
        let mut group = Vec::new();
        for (position, (header, &kind)) in headers.iter().zip(kinds).enumerate() {
            let count = if kind == Kind::Record { 1 } else { 2 + self.rng.below(2) };
            // The first constructor is a way out of the recursion.
            let ctors = (0..count).map(|number| {
                let siblings = if number == 0 { &headers[..position] } else { &headers };
                self.scoped(|author| author.constructor(header, kind, siblings))
            });
            group.push(Rc::new(Data { ctors: ctors.collect(), ..header.clone() }));
        }
        self.data_types.extend(group.iter().cloned());
        self.commands.push(Command::Data(group));
    }

    fn header(&mut self, kind: Kind, params: &[Param]) -> Data {
        let (stem, indices) = match kind {
            Kind::Sort => ("Tag", 0),
            Kind::Plain => ("Shape", 0),
            Kind::Record => ("Record", 0),
            Kind::Family => ("Family", 1 + usize::from(self.rng.chance(35))),
        };
        Data {
            name: self.name(stem),
            params: params.to_vec(),
            indices: (0..indices).map(|_| self.sort()).collect(),
            ctors: Vec::new(),
            is_sort: kind == Kind::Sort,
            has_arrows: kind == Kind::Family && self.rng.chance(30),
        }
    }

    fn constructor(&mut self, data: &Data, kind: Kind, siblings: &[Data]) -> Rc<Signature> {
        self.scope.locals.extend(data.params.iter().map(Local::index));
        let mut params = data.params.clone();
        let mut parts: Vec<_> = params.iter().map(Param::var).collect();
        let depth = 1 + u32::from(self.rng.chance(20));
        parts.extend(data.indices.iter().map(|sort| self.index_pattern(sort, depth, &mut params)));
        // The result does not say what this one is.
        if kind != Kind::Sort && self.rng.chance(15) {
            let sort = self.rng.pick(&data.indices).unwrap_or_else(|| self.sort());
            self.index_field(&sort, &mut params);
        }
        let count = self.rng.below(3) + usize::from(kind == Kind::Record);
        for _ in 0..count {
            let ty = match self.rng.pick(siblings).filter(|_| self.rng.chance(55)) {
                Some(sibling) => {
                    let mut parts: Vec<_> = sibling.params.iter().map(Param::var).collect();
                    parts.extend(sibling.indices.iter().map(|sort| self.index(sort, 0)));
                    Term::Node(sibling.name, parts)
                }
                None if kind == Kind::Sort => self.sort(),
                None if siblings.is_empty() && kind != Kind::Record => self.plain_type(0),
                None => self.any_type(1),
            };
            params.push(self.param(ty, false));
        }
        Rc::new(Signature {
            name: self.name("make"),
            params,
            result: Term::Node(data.name.clone(), parts),
            loose: None,
            inherited: Some(data.params.len()),
        })
    }

    /// An index of a constructor's result. Its variables are added to the `fields`.
    fn index_pattern(&mut self, sort: &Term, depth: u32, fields: &mut Vec<Param>) -> Term {
        if depth == 0 || self.rng.chance(25) {
            let again = self.local(|_, it| it.ty == *sort).filter(|_| self.rng.chance(30));
            return again.map_or_else(|| self.index_field(sort, fields), |it| Term::Var(it.name));
        }
        let ctor = self.rng.pick(&self.ctors(sort)).expect("a sort has constructors");
        let parts = Self::field_types(&ctor, sort);
        let parts = parts.iter().map(|ty| self.index_pattern(ty, depth - 1, fields));
        Term::Node(ctor.name.clone(), parts.collect())
    }

    fn index_field(&mut self, sort: &Term, fields: &mut Vec<Param>) -> Term {
        let is_implicit = self.rng.chance(75);
        let field = self.param(sort.clone(), is_implicit);
        self.scope.locals.push(Local::index(&field));
        fields.push(field.clone());
        field.var()
    }
}
