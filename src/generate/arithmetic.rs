//! Random arithmetic, and numerals that are too large to count down.
//!
//! The reference unfolds every operator, so a large numeral never goes where recursion could reach
//! its end. That is why these are whole queries, and never a term for any `Nat`.

use num_bigint::BigUint;

use super::dice::Dice;
use super::expr::{Expr, Form, Part};
use super::generator::{Generator, Size, share};
use super::level::Level;
use super::prelude::{self, BOOL, NAT, SUC, ZERO, nat, numeral, operation, suc};

/// Each large numeral is within two of one of these powers, where its representation may change.
const POWERS: [(u8, u32); 8] =
    [(2, 27), (2, 32), (2, 63), (2, 64), (2, 64), (2, 128), (10, 40), (2, 320)];

impl Generator {
    /// An operator on small operands, if `ty` is `Nat` or `Bool`.
    fn arithmetic(&mut self, ty: &Expr, size: Size) -> Option<Expr> {
        let name = match ty.weak_head().form {
            Form::Data(NAT, _) => self.pick(&["add", "sub", "mul"])?,
            Form::Data(BOOL, _) => self.pick(&["le", "lt"])?,
            _ => return None,
        };
        let size = share(size, 2);
        Some(operation(name, [self.small(size)?, self.small(size)?]))
    }

    /// A query about numbers, some of which may be variables.
    pub fn numeric_query(&mut self, size: Size) -> Option<Expr> {
        self.scoped(|this| {
            let params: Vec<_> = (0..this.below(3)).map(|_| this.assume(&nat())).collect();
            let body = match this.below(10) {
                0..4 => this.arithmetic(&nat(), size / 2)?,
                4..6 => this.arithmetic(&prelude::bool(), size / 2)?,
                _ => this.about_large(size / 2)?,
            };
            Some(Expr::lams(&params, &body))
        })
    }

    /// An operand: a few `suc`s on a numeral, a variable, `?`, a cast that fails or more arithmetic,
    /// or any other term.
    fn small(&mut self, size: Size) -> Option<Expr> {
        let base = match self.below(12) {
            0..3 => numeral(self.rng.u32(..5)),
            3..7 => match self.local(|fact| fact.known.ty.is_convertible(&nat())) {
                Some(variable) => variable.term,
                None => numeral(self.rng.u32(..3)),
            },
            7 if self.allows_unknown() => Expr::unknown(&nat()),
            8 if self.allows_casts() => {
                through_unknown(&Expr::ctor(prelude::TRUE, &prelude::bool(), &[]), &prelude::bool())
            }
            9 | 10 if size > 0 => self.arithmetic(&nat(), size)?,
            _ => return self.term(&nat(), size),
        };
        Some((0..self.below(3)).fold(base, |smaller, _| suc(&smaller)))
    }

    fn about_large(&mut self, size: Size) -> Option<Expr> {
        Some(match self.below(8) {
            0..2 => {
                let name = self.pick(&["le", "lt", "sub"])?;
                operation(name, [self.small(size / 2)?, self.large(size / 2)?])
            }
            2 => {
                let [left, right] = self.equal_numerals()?;
                let equality = Expr::equality(&nat(), &left, &right);
                match self.below(3) {
                    0 => equality,
                    1 if self.allows_unknown() => Expr::unknown(&equality),
                    // The type checker has to find that the two are equal.
                    _ => {
                        let proof = self.fresh(&equality);
                        Expr::let_in(&proof, &Expr::refl(&left), &proof.var())
                    }
                }
            }
            3 if self.allows_unknown() => {
                self.large(size)?.of(&nat()).cast(&Expr::unknown_type(Level::ZERO)).term
            }
            _ => self.large(size)?,
        })
    }

    /// A `Nat` that is made from a large numeral in a few steps.
    fn large(&mut self, size: Size) -> Option<Expr> {
        let inner = share(size, 2);
        Some(match self.below(9) {
            _ if size <= 0 => self.equal_numerals()?[0].clone(),
            0 => suc(&self.large(inner)?),
            1..3 => operation("add", [self.small(inner)?, self.large(inner)?]),
            3..5 => {
                // On a variable, the branches of `sub` would count the large operand down.
                let small = self.small(inner).filter(|small| small.free.is_empty());
                operation("sub", [self.large(inner)?, small.unwrap_or_else(|| numeral(2))])
            }
            5 => {
                let (scrutinee, at_zero) = (self.large(inner)?, self.small(inner)?);
                self.predecessor(&scrutinee, &at_zero)
            }
            6 if self.allows_unknown() => through_unknown(&self.large(inner)?, &nat()),
            7 if self.allows_everything() => {
                let [left, right] = self.equal_numerals()?;
                let right = if self.chance(30) { suc(&Expr::unknown(&nat())) } else { right };
                Expr::compose(&nat(), &left, &right)
            }
            _ => self.equal_numerals()?[0].clone(),
        })
    }

    /// One large number twice, each time as a numeral or as the `suc` of one.
    fn equal_numerals(&mut self) -> Option<[Expr; 2]> {
        let (base, exponent) = self.pick(&POWERS)?;
        let number = BigUint::from(base).pow(exponent) + self.rng.u32(..5) - 2_u8;
        let written =
            |it: &BigUint| Expr::new(Form::Numeral(it.to_string().into()), [], Level::ZERO);
        Some([(); 2].map(|()| match self.chance(25) {
            true => suc(&written(&(&number - 1_u8))),
            false => written(&number),
        }))
    }

    /// `match number with | zero => at_zero | suc k => k end`
    fn predecessor(&mut self, number: &Expr, at_zero: &Expr) -> Expr {
        let (again, [variable, smaller]) = (self.name("f"), [(); 2].map(|()| self.fresh(&nat())));
        let parts = [
            (&nat()).into(),
            variable.over(&nat()),
            number.into(),
            Part { binders: vec![again], body: at_zero.clone() },
            Part { binders: vec![again, smaller.name], body: smaller.var() },
        ];
        Expr::new(Form::Match([ZERO, SUC].into()), parts, Level::ZERO)
    }
}

/// `term :: ? :: Nat`, where `term` has the type `ty`.
fn through_unknown(term: &Expr, ty: &Expr) -> Expr {
    term.of(ty).cast(&Expr::unknown_type(Level::ZERO)).cast(&nat()).term
}
