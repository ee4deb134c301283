//! The generator's state: its random choices, and what is in scope.

use std::mem;

use fastrand::Rng;

use super::build::Typed;
use super::declaration::{Command, DataType};
use super::dice::Dice;
use super::expr::{Binding, Expr, Form, Name};
use super::level::Level;
use super::prelude;

/// How many nodes a term should have. At 0 and below it is as small as its type allows.
pub(super) type Size = i32;

/// Below this size the search gives up.
const SMALLEST: Size = -10;

/// The size of each of a node's `parts`.
pub(super) fn share(size: Size, parts: usize) -> Size {
    if size > 0 { (size - 1) / parts.max(1) as Size } else { size - 1 }
}

/// A way to build something for a goal, which may not apply or may not succeed.
pub(super) type Rule<Goal, Built = Expr> = fn(&mut Generator, &Goal, Size) -> Option<Built>;

/// How much of the language a program may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dialect {
    /// No `?`, `err` or `&`.
    Static,
    /// What the gradual guarantees cover: no `err` or `&`, only tame terms in types, and no cast
    /// into an unknown type that is too small.
    Paper,
    /// Everything.
    Full,
}

/// A term that is in scope: a variable, a definition, a projection or an induction hypothesis.
#[derive(Clone, Debug)]
pub(super) struct Fact {
    pub known: Typed,
    /// Its type, as the parameters of a function and the result.
    pub params: Vec<Binding>,
    pub result: Expr,
    /// Whether a tame term may use it.
    pub is_tame: bool,
}

impl Fact {
    pub fn is_local(&self) -> bool {
        !self.known.term.free.is_empty()
    }

    pub fn is_prelude(&self) -> bool {
        matches!(self.known.term.form, Form::Global(Name { number: 0, .. }, _))
    }
}

pub(super) struct Generator {
    pub rng: Rng,
    /// While it is set, it makes the term that is being built stray from what `rng` alone gives.
    pub noise: Option<Rng>,
    pub dialect: Dialect,
    /// Whether the term that is being built must be tame: free of `J`, `&`, `err` and casts that
    /// can fail. Most terms that end up in types are.
    pub is_tame: bool,
    /// Whether a template is being built.
    pub is_template: bool,
    /// How many more terms and types may be attempted. It bounds backtracking.
    pub effort: u32,
    /// How many names there are.
    pub names: u32,
    pub data_types: Vec<DataType>,
    pub commands: Vec<Command>,
    facts: Vec<Fact>,
}

impl Dice for Generator {
    fn below(&mut self, bound: usize) -> usize {
        self.rng.below(bound)
    }
}

impl Generator {
    pub fn new(rng: Rng, dialect: Dialect) -> Generator {
        let mut generator = Generator {
            rng,
            noise: None,
            dialect,
            is_tame: false,
            is_template: false,
            effort: 0,
            names: 0,
            data_types: prelude::data_types(),
            commands: Vec::new(),
            facts: Vec::new(),
        };
        for function in prelude::functions() {
            generator.learn(function, true);
        }
        generator
    }

    /// Tries the weighted `rules` in a random order, until one succeeds.
    pub fn first_of<Goal, Built>(
        &mut self,
        rules: &[(u32, Rule<Goal, Built>)],
        goal: &Goal,
        size: Size,
    ) -> Option<Built> {
        self.effort = self.effort.checked_sub(1).filter(|_| size >= SMALLEST)?;
        let mut untried = rules.to_vec();
        loop {
            let rule = self.draw(&mut untried)?;
            if let Some(built) = rule(self, goal, size) {
                return Some(built);
            }
        }
    }

    /// Whether `?` may be written here.
    pub fn allows_unknown(&self) -> bool {
        self.dialect != Dialect::Static
    }

    /// Whether a cast that can fail may be written here.
    pub fn allows_casts(&self) -> bool {
        self.allows_unknown() && !self.is_tame
    }

    /// Whether `&` and `err` may be written here.
    pub fn allows_everything(&self) -> bool {
        self.dialect == Dialect::Full && !self.is_tame
    }

    pub fn tamely<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        let was_tame = mem::replace(&mut self.is_tame, true);
        let built = build(self);
        self.is_tame = was_tame;
        built
    }

    /// The level of a type that nothing constrains.
    pub fn any_level(&mut self) -> Level {
        match self.below(20) {
            0..8 if self.is_template => Level::VARIABLE,
            0..17 => Level::ZERO,
            17..19 => Level::Fixed(1),
            _ => Level::Fixed(2),
        }
    }

    pub fn level_up_to(&mut self, level: Level) -> Level {
        match self.below(3) {
            0 => level,
            1 => level.below().unwrap_or(level),
            _ => Level::ZERO,
        }
    }

    pub fn name(&mut self, stem: &'static str) -> Name {
        self.names += 1;
        Name { number: self.names, stem }
    }

    /// A new variable of type `ty`, which is not yet in scope.
    pub fn fresh(&mut self, ty: &Expr) -> Binding {
        let stem = match &ty.form {
            Form::Universe(_) => "A",
            Form::Pi => "f",
            Form::Eq => "e",
            Form::Data(prelude::NAT, _) => "n",
            Form::Data(prelude::BOOL, _) => "b",
            _ => "x",
        };
        Binding { name: self.name(stem), ty: ty.clone() }
    }

    /// Brings a new variable of type `ty` into scope.
    pub fn assume(&mut self, ty: &Expr) -> Binding {
        let binding = self.fresh(ty);
        self.learn(binding.var().of(ty), true);
        binding
    }

    /// Brings a telescope into scope, under new names.
    pub fn assume_all(&mut self, telescope: &[Binding]) -> Vec<Binding> {
        let mut renaming = Vec::new();
        let assume = |original: &Binding| {
            let variable = self.assume(&original.ty.substitute(&renaming));
            renaming.push((original.name, variable.var()));
            variable
        };
        telescope.iter().map(assume).collect()
    }

    /// Brings a term into scope, and the components of a pair with it.
    pub fn learn(&mut self, known: Typed, is_tame: bool) {
        let (mut params, mut result) = (Vec::new(), known.ty.weak_head());
        let is_pair = matches!(result.form, Form::Data(prelude::SIGMA, _));
        while result.form == Form::Pi {
            let param = self.fresh(&result[0]);
            result = result.open(1, &[param.var()]).weak_head();
            params.push(param);
        }
        self.facts.push(Fact { known: known.clone(), params, result, is_tame });
        if is_pair {
            for component in known.components() {
                self.learn(component, is_tame);
            }
        }
    }

    /// Runs `build`, and then forgets what it brought into scope.
    pub fn scoped<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.facts.len();
        let built = build(self);
        self.facts.truncate(outer);
        built
    }

    /// The usable facts that are `wanted`, weighted in favour of the newest.
    pub fn facts(&self, wanted: impl Fn(&Fact) -> bool) -> Vec<(u32, Fact)> {
        let is_usable = |fact: &Fact| {
            let is_relative = matches!(fact.known.term.form, Form::Global(_, Level::Relative(_)));
            (fact.is_tame || !self.is_tame) && (self.is_template || !is_relative)
        };
        let newest_first = self.facts.iter().rev().filter(|fact| is_usable(fact) && wanted(fact));
        let weight = |age: u32, fact: &Fact| if fact.is_prelude() { 1 } else { 6 + 24 / (age + 1) };
        (0..).zip(newest_first).map(|(age, fact)| (weight(age, fact), fact.clone())).collect()
    }

    /// A local term that is `wanted`.
    pub fn local(&mut self, wanted: impl Fn(&Fact) -> bool) -> Option<Typed> {
        let mut locals = self.facts(|fact| fact.is_local() && wanted(fact));
        self.draw(&mut locals).map(|fact| fact.known)
    }

    /// The declaration of `ty`, if it is a data type in weak-head form.
    pub fn declaration(&self, ty: &Expr) -> Option<DataType> {
        let Form::Data(name, instance) = ty.form else { return None };
        self.data_types.iter().find(|data| data.name == name).map(|data| data.at(instance))
    }
}
