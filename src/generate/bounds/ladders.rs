//! Types to cast between.

use super::{SIZE, after_declarations};
use crate::generate::dice::Dice;
use crate::generate::expr::Expr;
use crate::generate::generator::Generator;
use crate::generate::level::Level;
use crate::generate::shape::{Head, Shape};

/// Three types, each as precise as the next, with a value of the first and one of the last.
pub(crate) struct Ladder {
    pub declarations: String,
    /// Each is ascribed its universe.
    pub types: [String; 3],
    /// Each is ascribed its type.
    pub values: [String; 2],
}

/// The types with their levels, and the values.
type Rungs = ([(String, Level); 3], [String; 2]);

pub(crate) fn ladder(seed: u64) -> Ladder {
    let (declarations, (types, [low, high])) = after_declarations(seed, |generator| {
        let is_any = generator.chance(50);
        generator.insist(SIZE, if is_any { Generator::any_rungs } else { Generator::shaped_rungs })
    });
    Ladder {
        declarations,
        values: [format!("{low} :: {}", types[0].0), format!("{high} :: {}", types[2].0)],
        types: types.map(|(ty, level)| format!("{ty} :: Type{level}")),
    }
}

impl Generator {
    /// Whether to keep three types. The middle one should mostly differ from both others.
    fn are_apart<T>(&mut self, [low, middle, high]: [&T; 3], same: fn(&T, &T) -> bool) -> bool {
        !same(low, high) && (!(same(low, middle) || same(middle, high)) || self.chance(20))
    }

    fn any_rungs(&mut self) -> Option<Rungs> {
        let low = self.roomy_type()?;
        let middle = self.blur(&low.of(&low.kind())).term;
        let high = match self.chance(10) {
            true => Expr::unknown_type(low.level().above()),
            false => self.blur(&middle.of(&middle.kind())).term,
        };
        self.are_apart([&low, &middle, &high], Expr::is_convertible).then_some(())?;
        // A value of an unrelated type would mostly fail at once on its way down.
        let near = match self.below(3) {
            0 => high.clone(),
            1 => self.perturb(&low),
            _ => self.blur(&low.of(&low.kind())).term,
        };
        let mut above = self.term(&near, SIZE)?.of(&near);
        if !near.is_identical(&high) {
            above = above.cast(&Expr::unknown_type(high.level())).cast(&high);
        }
        let values = [self.term(&low, SIZE)?, above.term].map(|term| self.written(&term));
        Some(([low, middle, high].map(|ty| (self.written(&ty), ty.level())), values))
    }

    fn shaped_rungs(&mut self) -> Option<Rungs> {
        let (low, scope) = self.roomy_shape();
        let middle = self.blurred(&low, 25);
        let high = match self.below(10) {
            0 => Shape::leaf(Head::Unknown(low.level() + 1)),
            1..3 => low.unknown(),
            _ => self.blurred(&middle, 40),
        };
        self.are_apart([&low, &middle, &high], Shape::eq).then_some(())?;
        // A polymorphic type that is spoilt may have no values.
        let is_spoilt = low.level() == 0 && self.chance(60);
        let near = if is_spoilt { self.spoilt(&low, &scope) } else { low.clone() };
        let above = format!("({} :: {})", self.ascribed_value(&near, &scope), high.unknown());
        let values = [self.value(&low, &scope), above];
        Some(([low, middle, high].map(|ty| (ty.to_string(), Level::Fixed(ty.level()))), values))
    }
}
