//! Types and terms that are meant to be related by precision, for the tests of the conjectures.
//!
//! Not all of them are, or are even well typed, so it is for a test to check its premises.
//! Some have any type at all. The others have a [`Shape`], whose values are larger.

mod fans;
mod ladders;

use fastrand::Rng;

use super::dice::Dice;
use super::expr::Expr;
use super::generator::{Dialect, Generator, Size};
use super::level::Level;
use super::shape::Shape;
use super::shapes::Scope;
use super::write::Writer;
pub(crate) use fans::{Fan, fan};
pub(crate) use ladders::{Ladder, ladder};

const SIZE: Size = 8;

/// Some declarations, and what `build` makes with them.
fn after_declarations<T>(seed: u64, build: impl FnOnce(&mut Generator) -> T) -> (String, T) {
    let mut generator = Generator::new(Rng::with_seed(seed), Dialect::Full);
    generator.declarations(2 * SIZE);
    let built = build(&mut generator);
    (Writer::new(None).commands(&generator.commands), built)
}

impl Generator {
    fn written(&mut self, term: &Expr) -> String {
        Writer::new(Some(self.rng.fork())).atom(term)
    }

    /// Usually it has parts, and more often than elsewhere it is above the lowest universe.
    fn roomy_type(&mut self) -> Option<Expr> {
        let level = Level::Fixed(self.pick(&[0, 0, 0, 0, 1, 1, 2])?);
        self.ty(level, SIZE).filter(|ty| !ty.parts.is_empty() || self.chance(25))
    }

    fn roomy_shape(&mut self) -> (Shape, Scope) {
        let (scope, depth) = (Scope { is_gradual: true, ..Scope::default() }, self.rng.u32(1..4));
        let is_large = self.chance(15);
        (if is_large { self.large_shape(&scope, 2) } else { self.shape(&scope, depth) }, scope)
    }
}
