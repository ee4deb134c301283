//! The state of the generator: what is declared, and what is in scope.

use std::rc::Rc;

use fastrand::Rng;
use smol_str::format_smolstr;

use super::library;
use super::term::{Name, Substitution, Term};
use super::tree::{Command, Data, Param, Signature};
use crate::generate::dice::Dice;

/// How a value compares with the argument on which the current definition recurses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Descent {
    Unrelated,
    Same,
    Smaller,
}

#[derive(Clone, Debug)]
pub(super) struct Local {
    pub name: Name,
    pub ty: Term,
    /// What it stands for, if a type may mention it.
    pub index: Option<Term>,
    /// Whether the elaborator may know less of its type than `ty`.
    pub is_loose: bool,
    pub descent: Descent,
}

impl Local {
    pub fn new(name: &Name, ty: &Term) -> Local {
        let (name, ty) = (name.clone(), ty.clone());
        Local { name, ty, index: None, is_loose: false, descent: Descent::Unrelated }
    }

    /// A parameter that types may mention.
    pub fn index(param: &Param) -> Local {
        Local { index: Some(param.var()), ..Local::new(&param.name, &param.ty) }
    }
}

#[derive(Clone, Default)]
pub(super) struct Scope {
    pub locals: Vec<Local>,
    /// The definitions that are being made, each with the position of the argument that shrinks.
    pub recursive: Vec<(Rc<Signature>, usize)>,
    /// Whether an enclosing branch ignores its equations. A `match` in here must not use its own,
    /// since they may clash with those.
    pub is_blind: bool,
}

impl Scope {
    pub fn refine(&mut self, solved: &Substitution) {
        for local in &mut self.locals {
            local.ty = solved.apply(&local.ty);
            local.index = local.index.as_ref().map(|index| solved.apply(index));
        }
    }
}

pub(super) struct Author {
    pub rng: Rng,
    pub is_gradual: bool,
    pub has_std: bool,
    /// How many more terms may be attempted. It bounds backtracking.
    pub effort: u32,
    pub data_types: Vec<Rc<Data>>,
    pub functions: Vec<Rc<Signature>>,
    pub scope: Scope,
    pub commands: Vec<Command>,
    names: u32,
}

impl Author {
    pub fn new(mut rng: Rng, is_gradual: bool) -> Author {
        let has_std = rng.chance(50);
        Author {
            rng,
            is_gradual,
            has_std,
            effort: 0,
            data_types: library::data_types(has_std),
            functions: library::functions(has_std),
            scope: Scope::default(),
            commands: Vec::new(),
            names: 0,
        }
    }

    pub fn name(&mut self, stem: &str) -> Name {
        self.names += 1;
        format_smolstr!("{stem}{}", self.names)
    }

    pub fn name_for(&mut self, ty: &Term) -> Name {
        self.name(match ty.head() {
            "Type" => "A",
            "->" => "f",
            "==" => "e",
            "Nat" => "n",
            "Bool" => "b",
            _ => "x",
        })
    }

    pub fn param(&mut self, ty: Term, is_implicit: bool) -> Param {
        Param::new(self.name_for(&ty), ty, is_implicit)
    }

    /// Runs `build`, and then puts the scope back as it was.
    pub fn scoped<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.clone();
        let built = build(self);
        self.scope = outer;
        built
    }

    /// Tries `build` up to this many `times`, each with fresh effort.
    pub fn retry<T>(&mut self, times: u32, build: impl Fn(&mut Self) -> Option<T>) -> Option<T> {
        (0..times).find_map(|_| {
            let names = self.names;
            self.effort = 300;
            let built = self.scoped(&build);
            if built.is_none() {
                self.names = names;
            }
            built
        })
    }

    /// A variable that is `wanted`, more likely a new one.
    pub fn local(&mut self, wanted: impl Fn(&Self, &Local) -> bool) -> Option<Local> {
        let found = self.scope.locals.iter().filter(|local| wanted(self, local));
        self.rng.draw(&mut (2..).zip(found).collect()).cloned()
    }

    pub fn data(&self, ty: &Term) -> Option<Rc<Data>> {
        self.data_types.iter().find(|data| data.name == ty.head()).cloned()
    }

    pub fn ctors(&self, ty: &Term) -> Vec<Rc<Signature>> {
        self.data(ty).map_or_else(Vec::new, |data| data.ctors.clone())
    }

    /// Whether it is an indexed family or an equality.
    pub fn is_indexed(&self, ty: &Term) -> bool {
        self.data(ty).is_some_and(|data| !data.indices.is_empty())
    }

    /// Whether it may be the type of an index.
    pub fn is_sort(&self, ty: &Term) -> bool {
        match ty.head() {
            "List" => self.is_sort(&ty.parts()[0]),
            _ => self.data(ty).is_some_and(|data| data.is_sort),
        }
    }
}
