//! Random types, each in a given universe.

use super::dice::Dice;
use super::eliminations::is_data;
use super::expr::{Binding, Expr, Form};
use super::generator::{Generator, Rule, Size, share};
use super::level::Level;
use super::prelude::{self, BOOL, LIST, NAT, SIGMA};

/// Types are written many times over in annotations, so they stay small.
const LARGEST: Size = 9;

impl Generator {
    /// A type that lives in `level`.
    pub fn ty(&mut self, level: Level, size: Size) -> Option<Expr> {
        let size = size.min(LARGEST);
        let compound = u32::from(size > 0);
        let rules: [(u32, Rule<Level>); 8] = [
            (8, |this, level, _| this.base_type(*level)),
            (6, |this, level, _| this.type_variable(*level)),
            (2, |this, level, _| Some(this.local(|fact| fact.known.ty.level() == *level)?.ty)),
            (1, |this, level, _| this.allows_unknown().then(|| Expr::unknown_type(*level))),
            (5 * compound, Self::function_type),
            (9 * compound, Self::data_type),
            (5 * compound, Self::equality_type),
            (3 * compound, Self::computed_type),
        ];
        self.straying(&Expr::universe(level), |this| this.first_of(&rules, &level, size))
    }

    /// A type for a part of a term of the given size.
    pub fn any_type(&mut self, size: Size) -> Option<Expr> {
        let level = self.any_level();
        self.ty(level, size / 3)
    }

    /// A type that mentions `variable`, if a few tries find one.
    pub fn type_about(&mut self, variable: &Binding, level: Level, size: Size) -> Option<Expr> {
        let compound = u32::from(size > 0);
        let rules: [(u32, Rule<Level>); 4] = [
            (4, Self::equality_type),
            (2, Self::computed_type),
            (3 * compound, Self::data_type),
            (4, |this, level, size| this.ty(*level, size)),
        ];
        let size = size.min(LARGEST);
        self.straying(&Expr::universe(level), |this| {
            let mentions = |ty: &Expr| ty.mentions(variable.name);
            (0..3)
                .find_map(|_| this.first_of(&rules, &level, size).filter(mentions))
                .or_else(|| this.ty(level, size))
        })
    }

    /// A type that as often as not depends on one of `variables`.
    pub fn type_after(&mut self, variables: &[Binding], level: Level, size: Size) -> Option<Expr> {
        match self.pick(variables) {
            Some(variable) if self.chance(50) => self.type_about(&variable, level, size),
            _ => self.ty(level, size),
        }
    }

    /// Data, and proofs about data, with no function, type or unknown type inside.
    pub fn first_order_type(&mut self, size: Size) -> Option<Expr> {
        let instance = |this: &Self, name| {
            this.data_types.iter().find(|data| data.name == name).map(|data| data.at(Level::ZERO))
        };
        match if size > 0 { self.below(6) } else { 0 } {
            0 | 1 => self.base_type(Level::ZERO),
            2 => Some(instance(self, LIST)?.applied(&[self.first_order_type(size / 2)?])),
            3 => {
                let ty = self.first_order_type(size / 3)?;
                self.equality_at(&ty, 3)
            }
            _ => self.scoped(|this| {
                let first = this.first_order_type(size / 3)?;
                let first = this.assume(&first);
                let second = if this.chance(50) {
                    Expr::equality(&first.ty, &first.var(), &this.index(&first.ty, 1)?)
                } else {
                    this.first_order_type(size / 2)?
                };
                Some(
                    instance(this, SIGMA)?.applied(&[first.ty.clone(), Expr::lam(&first, &second)]),
                )
            }),
        }
    }

    /// Brings into scope a few variables that belong together. The highest type is in `level`.
    pub fn binders(&mut self, level: Level, size: Size) -> Option<Vec<Binding>> {
        let higher = u32::from(level.below().is_some());
        let rules: [(u32, Rule<Level, Vec<Binding>>); 4] = [
            (8, |this, level, size| this.ty(*level, size).map(|ty| vec![this.assume(&ty)])),
            (1, |this, level, size| {
                let ty = this.ty(*level, size / 2)?;
                let (left, right) = (this.assume(&ty), this.assume(&ty));
                let proof = this.assume(&Expr::equality(&ty, &left.var(), &right.var()));
                Some(vec![left, right, proof])
            }),
            (8 * higher, |this, level, _| Some(this.inhabited_type(level.below()?))),
            (4 * higher, |this, level, _| {
                let domain = this.base_type(Level::ZERO)?;
                let family = this.assume(&Expr::arrow(&domain, &Expr::universe(level.below()?))?);
                let index = this.assume(&domain);
                let member = this.assume(&family.var().of(&family.ty).apply(&[index.var()]).term);
                Some(vec![family, index, member])
            }),
        ];
        self.first_of(&rules, &level, size)
    }

    /// Brings into scope a type variable and an element of it.
    pub fn inhabited_type(&mut self, level: Level) -> Vec<Binding> {
        let ty = self.assume(&Expr::universe(level));
        let element = self.assume(&ty.var());
        vec![ty, element]
    }

    fn base_type(&mut self, level: Level) -> Option<Expr> {
        if level != Level::ZERO {
            return level.below().map(Expr::universe);
        }
        Some(match self.below(16) {
            0..8 => prelude::nat(),
            8..14 => prelude::bool(),
            _ => prelude::float(),
        })
    }

    fn type_variable(&mut self, level: Level) -> Option<Expr> {
        Some(self.local(|fact| fact.known.ty.form == Form::Universe(level))?.term)
    }

    pub fn function_type(&mut self, level: &Level, size: Size) -> Option<Expr> {
        let lower = self.level_up_to(*level);
        let (domain, codomain) = if self.chance(75) { (*level, lower) } else { (lower, *level) };
        self.scoped(|this| {
            let params = this.binders(domain, share(size, 2))?;
            Expr::pi(&params, &this.type_after(&params, codomain, share(size, 2))?)
        })
    }

    pub fn data_type(&mut self, level: &Level, size: Size) -> Option<Expr> {
        let instances = self.data_types.iter().flat_map(|data| {
            let instance = [Some(*level), level.below()].into_iter().flatten();
            let weight = match data.name {
                NAT | BOOL => 0,
                LIST => 6,
                SIGMA => 10,
                name if name.number == 0 => 1,
                _ => 16,
            };
            instance
                .filter(|at| data.level.at(*at) == *level)
                .take(1)
                .map(move |at| (weight, (data.name, at)))
        });
        let (name, instance) = self.draw(&mut instances.collect())?;
        let data = self.data_types.iter().find(|data| data.name == name)?.at(instance);
        let params = self.arguments(&data.params, Vec::new(), |_| true, size)?;
        Some(data.applied(&params))
    }

    pub fn equality_type(&mut self, level: &Level, size: Size) -> Option<Expr> {
        if self.chance(50)
            && let Some(local) = self.local(|fact| fact.known.ty.level() == *level)
        {
            let mut sides = [local.term, self.index(&local.ty, share(size, 2))?];
            sides.rotate_left(self.below(2));
            return Some(Expr::equality(&local.ty, &sides[0], &sides[1]));
        }
        let ty = self.ty(*level, share(size, 2))?;
        self.equality_at(&ty, share(size, 2))
    }

    /// An equality that usually holds.
    fn equality_at(&mut self, ty: &Expr, size: Size) -> Option<Expr> {
        let [left, right] = match self.below(10) {
            0 => [self.index(ty, size)?, self.index(ty, size)?],
            1..6 if self.allows_unknown() => self.related(|this| this.index(ty, size))?,
            _ => {
                let side = self.index(ty, size)?;
                [self.disguise(&side, ty), side]
            }
        };
        Some(Expr::equality(ty, &left, &right))
    }

    /// `term`, or a redex or an eta-expansion that is convertible with it.
    fn disguise(&mut self, term: &Expr, ty: &Expr) -> Expr {
        let head = ty.weak_head();
        match self.below(6) {
            0 => {
                let variable = self.fresh(ty);
                Expr::let_in(&variable, term, &variable.var())
            }
            1 if head.form == Form::Pi && term.weak_head().form == Form::Lam => {
                let variable = self.fresh(&head[0]);
                Expr::lam(&variable, &term.of(ty).apply(&[variable.var()]).term)
            }
            _ => term.clone(),
        }
    }

    /// A type that has to be computed: by a `match`, a family, a cast or a composition.
    fn computed_type(&mut self, level: &Level, size: Size) -> Option<Expr> {
        let universe = Expr::universe(*level);
        let rules: [(u32, Rule<Expr>); 3] = [
            (4, |this, universe, size| {
                let is_open = this.local(|fact| is_data(&fact.known.ty)).is_some();
                (is_open || this.chance(25))
                    .then(|| this.tamely(|this| this.matching(universe, size)))?
            }),
            (4, |this, universe, size| this.tamely(|this| this.call(universe, size))),
            (3, |this, universe, size| {
                (this.allows_everything() && this.chance(60))
                    .then(|| this.term(universe, size - 1))?
            }),
        ];
        self.first_of(&rules, &universe, size)
    }
}
