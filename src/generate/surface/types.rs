//! Random types and indices, and choices for the open variables in them.

use std::rc::Rc;

use smol_str::format_smolstr;

use super::author::Author;
use super::term::{OPEN, Substitution, Term, node};
use super::tree::{Data, Param, Signature};
use crate::generate::dice::Dice;

/// Variables whose values are being chosen.
#[derive(Clone, Default)]
pub(super) struct Choices {
    pub made: Substitution,
    variables: Vec<Param>,
}

impl Author {
    /// The type of an index.
    pub fn sort(&mut self) -> Term {
        let sorts = self.data_types.iter().filter(|data| data.is_sort);
        let weight = |data: &Data| if data.name == "Nat" { 5 } else { 2 };
        let data = self.rng.draw(&mut sorts.map(|data| (weight(data), data)).collect());
        let sort = node(&data.expect("`Nat` is one").name, []);
        if self.rng.chance(15) { node("List", [sort]) } else { sort }
    }

    /// The types of the fields of `ctor` in a value of `ty`, which has no indices.
    pub fn field_types(ctor: &Signature, ty: &Term) -> Vec<Term> {
        let mut params = Substitution::default();
        for (param, value) in ctor.params.iter().zip(ty.parts()).take(ctor.inherited.unwrap_or(0)) {
            params.bind(&param.name, value.clone());
        }
        ctor.fields().iter().map(|field| params.apply(&field.ty)).collect()
    }

    /// A term of type `sort`, of constructors and the variables that types may mention.
    pub fn index(&mut self, sort: &Term, depth: u32) -> Term {
        if self.rng.chance(if depth == 0 { 90 } else { 55 })
            && let Some(local) = self.local(|_, it| it.index.is_some() && it.ty == *sort)
        {
            return local.index.expect("it was chosen for that");
        }
        let ctors = self.ctors(sort);
        let ctor = &ctors[if depth == 0 { 0 } else { self.rng.below(ctors.len()) }];
        let fields = Self::field_types(ctor, sort);
        let fields = fields.iter().map(|ty| self.index(ty, depth.saturating_sub(1)));
        Term::Node(ctor.name.clone(), fields.collect())
    }

    /// A type that has no indices at its top.
    pub fn plain_type(&mut self, depth: u32) -> Term {
        let inner = depth.saturating_sub(1);
        match self.rng.below(if depth == 0 { 11 } else { 22 }) {
            0..4 => match self.local(|_, it| it.ty.head() == "Type") {
                Some(local) => Term::Var(local.name),
                None => self.sort(),
            },
            4..10 => self.sort(),
            10 => node("Float", []),
            11..13 => node("->", [self.plain_type(inner), self.plain_type(inner)]),
            13..15 => node("**", [self.any_type(inner), self.any_type(inner)]),
            15..17 => node("List", [self.any_type(inner)]),
            _ => {
                let data = self.data_type(|data| data.indices.is_empty() && !data.is_sort);
                self.instance(&data.expect("`List` is one"), inner)
            }
        }
    }

    pub fn any_type(&mut self, depth: u32) -> Term {
        if self.rng.chance(25) { self.indexed_type() } else { self.plain_type(depth) }
    }

    /// An instance of a family, or an equality.
    pub fn indexed_type(&mut self) -> Term {
        match self.family().filter(|_| self.rng.chance(80)) {
            Some(family) => self.instance(&family, 0),
            None => self.equality(),
        }
    }

    pub fn family(&mut self) -> Option<Rc<Data>> {
        self.data_type(|data| !data.indices.is_empty() && data.name != "==")
    }

    /// A data type that is `wanted`, more likely a new one.
    fn data_type(&mut self, wanted: fn(&Data) -> bool) -> Option<Rc<Data>> {
        let found = self.data_types.iter().filter(|data| wanted(data));
        self.rng.draw(&mut (1..).zip(found).collect()).cloned()
    }

    pub fn equality(&mut self) -> Term {
        let local = self.local(|author, it| it.index.is_some() && author.is_sort(&it.ty));
        let sort = local.map_or_else(|| self.sort(), |local| local.ty);
        let (a, b) = (self.index(&sort, 1), self.index(&sort, 1));
        let is_closed = |side: &Term| !side.has(&|part| matches!(part, Term::Var(_)));
        let b = if is_closed(&a) && is_closed(&b) && self.rng.chance(85) { a.clone() } else { b };
        node("==", [sort, a, b])
    }

    pub fn instance(&mut self, data: &Data, depth: u32) -> Term {
        let mut parts: Vec<_> = data.params.iter().map(|_| self.plain_type(depth)).collect();
        parts.extend(data.indices.iter().map(|sort| self.index(sort, 2)));
        Term::Node(data.name.clone(), parts)
    }

    /// `ty` with some other indices.
    pub fn reindexed(&mut self, ty: &Term) -> Term {
        let Some(data) = self.data(ty) else { return ty.clone() };
        let mut parts = ty.parts().to_vec();
        for (position, sort) in (data.params.len()..).zip(&data.indices) {
            let sort = if data.name == "==" { &ty.parts()[0] } else { sort };
            if self.rng.chance(70) {
                parts[position] = self.index(sort, 1);
            }
        }
        Term::Node(data.name.clone(), parts)
    }

    /// `ty` with `?` for one of its parts. The type of an equality stays, as its sides need it.
    pub fn loosened(&mut self, ty: &Term) -> Term {
        let (mut parts, kept) = (ty.parts().to_vec(), usize::from(ty.head() == "=="));
        if parts.is_empty() || self.rng.chance(25) {
            return node("?", []);
        }
        let position = kept + self.rng.below(parts.len() - kept);
        parts[position] = self.loosened(&parts[position]);
        Term::Node(ty.head().into(), parts)
    }

    /// `signature` with an open variable for each parameter that a type depends on.
    pub fn open(&mut self, signature: &Signature, choices: &mut Choices) -> Signature {
        let (mut opened, mut renaming) = (signature.clone(), Substitution::default());
        for param in &mut opened.params {
            param.ty = renaming.apply(&param.ty);
            if signature.depends_on(param) {
                let name = format_smolstr!("{OPEN}{}", choices.variables.len());
                renaming.bind(&param.name, Term::Var(name.clone()));
                param.name = name;
                choices.variables.push(param.clone());
            }
        }
        opened.result = renaming.apply(&opened.result);
        opened
    }

    /// Chooses some of the variables of `ty`, so that it is likely to have a term.
    pub fn narrow(&mut self, ty: &Term, choices: &mut Choices, depth: u32) {
        let ty = choices.made.apply(ty);
        if !ty.is_open() {
            return;
        }
        let fits = |other: &Term| Substitution::default().fit(&ty, other);
        if self.rng.chance(85)
            && let Some(local) = self.local(|_, it| it.ty.head() != "Type" && fits(&it.ty))
        {
            choices.made.fit(&ty, &local.ty);
        } else if self.is_indexed(&ty) {
            let weight =
                |position: u32| if depth == 0 && position == 0 { 50 } else { 1 + position };
            let mut ctors = (0..).map(weight).zip(self.ctors(&ty)).collect();
            while let Some(ctor) = self.rng.draw(&mut ctors) {
                let ctor = self.open(&ctor, choices);
                if choices.made.fit(&ctor.result, &ty) {
                    for field in ctor.fields().iter().filter(|_| depth > 0) {
                        if self.is_indexed(&field.ty) {
                            self.narrow(&field.ty, choices, depth - 1);
                        }
                    }
                    return;
                }
            }
        }
    }

    /// Chooses all the variables that are left.
    pub fn close(&mut self, choices: &mut Choices) {
        let Choices { made, variables } = choices;
        for variable in &*variables {
            if made.apply(&variable.var()) != variable.var() {
                continue;
            }
            let is_sort = variables
                .iter()
                .any(|it| it.name.starts_with(OPEN) && made.apply(&it.ty).mentions(&variable.name));
            let mut ty = made.apply(&variable.ty);
            if ty.is_open() {
                made.fit(&ty, &self.sort());
                ty = made.apply(&ty);
            }
            let value = match ty.head() {
                "Type" if is_sort => self.sort(),
                "Type" => self.plain_type(1),
                _ => self.index(&ty, 2),
            };
            made.fit(&variable.var(), &value);
        }
    }

    /// A type that is likely to have a term.
    pub fn inhabited_type(&mut self) -> Term {
        let Some(family) = self.family().filter(|_| self.rng.chance(30)) else {
            return self.plain_type(2);
        };
        let mut choices = Choices::default();
        let ctor = self.rng.pick(&family.ctors).expect("it has constructors");
        let ctor = self.open(&ctor, &mut choices);
        ctor.fields().iter().for_each(|field| self.narrow(&field.ty, &mut choices, 2));
        self.close(&mut choices);
        choices.made.apply(&ctor.result)
    }
}
