//! Random [`Shape`]s, and the less precise and the clashing ones that are made from them.

use std::rc::Rc;

use super::declaration::Command;
use super::dice::Dice;
use super::generator::Generator;
use super::level::Level;
use super::shape::{self, BOOL, Borrowed, Head, NAT, Shape, TYPE};
use super::write::Writer;

/// What a shape or a value may be made of.
#[derive(Clone, Default)]
pub(super) struct Scope {
    /// Each as it is written, with its type.
    pub variables: Vec<(String, Shape)>,
    /// Whether `?` and `err` may be written.
    pub is_gradual: bool,
}

impl Scope {
    pub fn with(&self, name: impl ToString, shape: &Shape) -> Scope {
        let mut scope = self.clone();
        scope.variables.push((name.to_string(), shape.clone()));
        scope
    }

    /// The variables of this type.
    pub fn of(&self, shape: &Shape) -> Vec<Shape> {
        let variables = self.variables.iter().filter(|(_, own)| own == shape);
        variables.map(|(name, _)| Shape::named(name)).collect()
    }
}

impl Generator {
    /// A type with this head, which is declared if it has to be.
    pub fn declared<const N: usize>(&mut self, head: Head, parts: [&Shape; N]) -> Shape {
        if let Some(text) = shape::declaration(&head)
            && !self.commands.iter().any(|it| matches!(it, Command::Text(other) if other == text))
        {
            self.commands.push(Command::Text(text.to_owned()));
        }
        head.of(parts)
    }

    /// A type at level 0.
    pub fn shape(&mut self, scope: &Scope, depth: u32) -> Shape {
        let Some(depth) = depth.checked_sub(1) else { return self.scalar(scope) };
        let part = |this: &mut Self| {
            let depth = if this.chance(60) { depth } else { 0 };
            this.shape(scope, depth)
        };
        let first = part(self);
        match self.below(if scope.is_gradual { 22 } else { 20 }) {
            0..3 => Head::List.of([&first]),
            3 => self.declared(Head::Tree, [&first]),
            4..6 => Head::Sigma(None).of([&first, &part(self)]),
            6..8 => {
                let output = part(self);
                self.declared(Head::Handler, [&first, &output])
            }
            8..12 => first.to(&part(self)),
            12 => first.to(&part(self).to(&self.scalar(scope))),
            13..16 => {
                let name = self.name("n");
                let index = Shape::named(name);
                let mut family = self.indexed(&first, &index, scope);
                if self.chance(30) {
                    let result =
                        if self.chance(50) { NAT } else { self.indexed(&first, &index, scope) };
                    family = family.to(&result);
                }
                let head = if self.chance(60) { Head::Pi } else { Head::Sigma };
                head(Some(name)).of([&NAT, &family])
            }
            16..20 => {
                let index = self.small_index(scope);
                self.indexed(&first, &index, scope)
            }
            _ => self.borrowed(),
        }
    }

    /// A type at level 1: mostly that of a polymorphic function.
    pub fn large_shape(&mut self, scope: &Scope, depth: u32) -> Shape {
        match self.below(8) {
            0 => TYPE,
            1 => NAT.to(&TYPE),
            _ => {
                // The first argument gives the body something of its type to build from.
                let name = self.name("A");
                let result = self.shape(&scope.with(name, &TYPE), depth.saturating_sub(1));
                Head::Pi(Some(name)).of([&TYPE, &Shape::named(name).to(&result)])
            }
        }
    }

    fn scalar(&mut self, scope: &Scope) -> Shape {
        match (self.pick(&scope.of(&TYPE)), self.below(12)) {
            (Some(variable), 0..8) => variable,
            (_, 0) if scope.is_gradual => NAT.unknown(),
            (_, 1..4 | 8) => BOOL,
            _ => NAT,
        }
    }

    fn small_index(&mut self, scope: &Scope) -> Shape {
        let variable = self.pick(&scope.of(&NAT)).filter(|_| self.chance(50));
        variable.unwrap_or_else(|| Shape::numeral(self.below(4)))
    }

    /// A type that mentions `index`. In a gradual scope it may be an equality that does not hold.
    fn indexed(&mut self, element: &Shape, index: &Shape, scope: &Scope) -> Shape {
        let other = match self.below(8) {
            0 if scope.is_gradual => self.small_index(scope),
            1 if scope.is_gradual => NAT.unknown(),
            _ => index.clone(),
        };
        match self.below(8) {
            0..3 => self.declared(Head::Vec, [element, index]),
            3 if index.number().is_none() => self.declared(Head::Choice, [index]),
            3..7 => self.declared(Head::Eq, [&NAT, index, &other]),
            _ => {
                let last = self.small_index(scope);
                let [left, right] = [index, &other].map(|first| Head::Items.of([first, &last]));
                self.declared(Head::Eq, [&Head::List.of([&NAT]), &left, &right])
            }
        }
    }

    /// Any type at all, and most often one that the program declares.
    fn borrowed(&mut self) -> Shape {
        let terms = self.insist(4, |this| {
            let ty = match this.chance(70) {
                true => this.data_type(&Level::ZERO, 4)?,
                false => this.ty(Level::ZERO, 5)?,
            };
            let [first, second] = [(); 2].map(|()| this.blur(&ty.of(&ty.kind())).term);
            let (clashing, value) = (this.perturb(&ty), this.term(&ty, 4)?);
            let types = [&first, &second, &clashing];
            types
                .iter()
                .all(|it| it.level() == Level::ZERO)
                .then_some([ty, first, second, clashing, value])
        });
        let mut writer = Writer::new(Some(self.rng.fork()));
        let [views @ .., value] = terms.map(|term| writer.atom(&term));
        Shape::leaf(Head::Borrowed(Rc::new(Borrowed { views, value }), 0))
    }

    /// `shape` with `?` for some parts. All that come of one shape are consistent with each other.
    pub fn blurred(&mut self, shape: &Shape, percent: u32) -> Shape {
        if let Head::Borrowed(borrowed, 0) = &shape.head {
            return Shape::leaf(Head::Borrowed(borrowed.clone(), self.below(3)));
        }
        let blur = |part: &Shape| match self.chance(percent) {
            true => part.unknown(),
            false => self.blurred(part, percent),
        };
        Shape { head: shape.head.clone(), parts: shape.parts.iter().map(blur).collect() }
    }

    /// `shape` with another type or index at one place, at any depth and of either variance.
    pub fn spoilt(&mut self, shape: &Shape, scope: &Scope) -> Shape {
        // The rest of the type would be ill formed without these.
        let first = usize::from(shape.binder().is_some() || shape.head == Head::Eq);
        if shape.parts.is_empty() || self.chance(12) {
            return match &shape.head {
                Head::Borrowed(borrowed, _) => Shape::leaf(Head::Borrowed(borrowed.clone(), 3)),
                Head::Nat if self.chance(80) => BOOL,
                Head::Nat => NAT.to(&NAT),
                _ => NAT,
            };
        }
        let (mut spoilt, position) = (shape.clone(), first + self.below(shape.parts.len() - first));
        let part = &shape.parts[position];
        spoilt.parts[position] = match part.head {
            Head::Items => Head::Items.of([&part.parts[0], &self.small_index(scope)]),
            _ if !shape.is_index(position) => self.spoilt(part, scope),
            _ if self.chance(40) => Head::Suc.of([part]),
            _ => self.small_index(scope),
        };
        spoilt
    }
}
