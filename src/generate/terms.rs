//! Random terms of a given type: the choice of a rule, and the introduction forms.

use std::mem;

use fastrand::Rng;

use super::declaration::Constructor;
use super::dice::Dice;
use super::expr::{Binding, Expr, Form, Name, Substitution};
use super::generator::{Dialect, Generator, Rule, Size, share};
use super::level::Level;
use super::prelude::{self, FLOAT, NAT};

/// The largest term that goes into a type.
const LARGEST_INDEX: Size = 5;

const FLOATS: [&str; 7] = ["0.0", "0.1", "0.5", "1.0", "1.5", "3.0", "100000000000.0"];

impl Generator {
    /// A term of type `ty`, if one is found. Where `?` is allowed, one always is.
    pub fn term(&mut self, ty: &Expr, size: Size) -> Option<Expr> {
        self.straying(ty, |this| {
            this.search(ty, size).or_else(|| this.allows_unknown().then(|| Expr::unknown(ty)))
        })
    }

    fn search(&mut self, ty: &Expr, size: Size) -> Option<Expr> {
        if self.allows_unknown() && size < 4 && self.chance(3) {
            let is_error = self.allows_everything() && self.chance(15);
            return Some(if is_error { Expr::err(ty) } else { Expr::unknown(ty) });
        }
        let [small, large] = [size > 0, size > 2].map(u32::from);
        let [casts, all] = [self.allows_casts(), self.allows_everything()].map(u32::from);
        // A constructor or a variable would end a large term early.
        let leaf = if size > 8 { 1 } else { 3 };
        let rules: [(u32, Rule<Expr>); 12] = [
            (4 + 3 * leaf, Self::introduction),
            (5 * leaf, Self::variable),
            (8 * small, Self::call),
            (4 * large, Self::matching),
            (4 * large, Self::application),
            (2 * large, Self::let_in),
            (large, Self::projection),
            (3 * large * u32::from(!self.is_tame), Self::transport),
            (7 * small * casts, Self::cast),
            (small * casts, Self::untyped_use),
            (large * casts, Self::untyped_match),
            (4 * small * all, Self::composition),
        ];
        self.first_of(&rules, ty, size)
    }

    /// A term that will be put into a type, and so is small and usually tame.
    pub fn index(&mut self, ty: &Expr, size: Size) -> Option<Expr> {
        let size = size.min(LARGEST_INDEX);
        let is_function = ty.weak_head().form == Form::Pi;
        if self.dialect == Dialect::Full && !is_function && self.chance(15) {
            return self.term(ty, size);
        }
        self.tamely(|this| {
            let is_plain = is_function || this.chance(30);
            if is_plain { this.straying(ty, |this| this.introduction(ty, size)) } else { None }
                .or_else(|| this.term(ty, size))
        })
    }

    /// Two results of `build` that make the same choices, but for a few parts of each that are
    /// unknown or chosen anew. Such terms compose without an error more often than not.
    pub fn related(&mut self, build: impl Fn(&mut Self) -> Option<Expr>) -> Option<[Expr; 2]> {
        let (noise, choices) = (self.rng.fork(), self.rng.fork());
        let outer = (self.noise.replace(noise), self.rng.clone());
        let [first, second] = [choices.clone(), choices].map(|choices| {
            self.rng = choices;
            build(self)
        });
        (self.noise, self.rng) = outer;
        Some([first?, second?])
    }

    /// Runs `build` on random choices of its own, so that if it strays its siblings do not.
    pub fn straying(
        &mut self,
        ty: &Expr,
        build: impl FnOnce(&mut Self) -> Option<Expr>,
    ) -> Option<Expr> {
        let mut choices = self.rng.fork();
        if let Some(noise) = &mut self.noise {
            match noise.u32(..100) {
                0..14 => return Some(Expr::unknown(ty)),
                14..17 => choices = Rng::fork(noise),
                _ => {}
            }
        }
        let outer = mem::replace(&mut self.rng, choices);
        let built = build(self);
        self.rng = outer;
        built
    }

    pub fn introduction(&mut self, ty: &Expr, size: Size) -> Option<Expr> {
        let ty = ty.weak_head();
        match ty.form {
            Form::Universe(level) => self.ty(level, share(size, 1)),
            Form::Pi => self.function(&ty, size),
            Form::Data(NAT, _) if size <= 0 || self.chance(50) => {
                Some(prelude::numeral(self.rng.u32(..4)))
            }
            Form::Data(..) => self.constructor(&ty, size),
            Form::Global(FLOAT, _) => {
                Some(Expr::new(Form::Float(self.pick(&FLOATS)?), [], Level::ZERO))
            }
            Form::Eq if ty[1].is_convertible(&ty[2]) => Some(Expr::refl(&ty[1])),
            Form::Eq => self.optimistic_proof(&ty),
            Form::Unknown => self.injection(&ty, size),
            _ => None,
        }
    }

    fn function(&mut self, pi: &Expr, size: Size) -> Option<Expr> {
        self.scoped(|this| {
            let param = this.assume(&pi[0]);
            let codomain = pi.open(1, &[param.var()]);
            let body = match codomain.form {
                Form::Universe(level) if this.chance(60) => {
                    this.type_about(&param, level, size - 1)
                }
                _ => this.term(&codomain, share(size, 1)),
            };
            Some(Expr::lam(&param, &body?))
        })
    }

    fn constructor(&mut self, ty: &Expr, size: Size) -> Option<Expr> {
        let mut ctors = self.declaration(ty)?.constructors(&ty.rest(0));
        // Now and then a gradual program picks a constructor whose equations cannot hold.
        if !(self.allows_casts() && self.chance(8)) && ctors.iter().any(is_plausible) {
            ctors.retain(is_plausible);
        }
        let weight = |ctor: &Constructor| match ctor.fields.len() as u32 {
            fields if size > 0 => 1 + 2 * fields,
            _ => u32::from(ctor.fields.iter().all(|field| field.ty.form != ty.form)),
        };
        let mut weighted = ctors.iter().map(|ctor| (weight(ctor), ctor)).collect();
        let ctor = self.draw(&mut weighted).or(ctors.first())?;
        let fields = self.arguments(&ctor.fields, Vec::new(), |_| false, size)?;
        Some(Expr::ctor(ctor.name, ty, &fields))
    }

    /// Values for a telescope, some of which are `chosen` already. `is_index` says which of its
    /// variables go into a type after it.
    pub fn arguments(
        &mut self,
        telescope: &[Binding],
        mut chosen: Substitution,
        is_index: impl Fn(Name) -> bool,
        size: Size,
    ) -> Option<Vec<Expr>> {
        let size = share(size, telescope.len().saturating_sub(chosen.len()));
        let mut values = Vec::new();
        for (position, param) in telescope.iter().enumerate() {
            let later = &telescope[position + 1..];
            if let Some((_, value)) = chosen.iter().find(|(name, _)| *name == param.name) {
                values.push(value.clone());
                continue;
            }
            let ty = param.ty.substitute(&chosen);
            let value = match solve(param.name, later, &chosen) {
                Some(value) if !self.allows_casts() || self.chance(75) => {
                    self.straying(&ty, |_| Some(value))?
                }
                _ if is_index(param.name) || later.iter().any(|it| it.ty.mentions(param.name)) => {
                    self.index(&ty, size)?
                }
                _ => self.term(&ty, size)?,
            };
            chosen.push((param.name, value.clone()));
            values.push(value);
        }
        Some(values)
    }
}

/// The value of `variable` that makes one of the equations among the `later` types hold.
fn solve(variable: Name, later: &[Binding], chosen: &Substitution) -> Option<Expr> {
    let unknowns: Vec<Name> = later.iter().map(|it| it.name).chain([variable]).collect();
    let mut dependents = later.iter().filter(|it| it.ty.mentions(variable));
    dependents.find_map(|dependent| {
        let ty = dependent.ty.substitute(chosen).weak_head();
        let solution = (ty.form == Form::Eq).then(|| solve_equation(&ty, &unknowns))??;
        solution.into_iter().find(|(name, _)| *name == variable).map(|(_, value)| value)
    })
}

fn solve_equation(equality: &Expr, unknowns: &[Name]) -> Option<Substitution> {
    [(1, 2), (2, 1)].into_iter().find_map(|(pattern, target)| {
        let mut solution = Vec::new();
        equality[pattern].matches(&equality[target], unknowns, &mut solution).then_some(solution)
    })
}

/// Whether no field equates two different constructors.
fn is_plausible(ctor: &Constructor) -> bool {
    let mut equations = ctor.fields.iter().filter(|field| field.ty.form == Form::Eq);
    equations.all(|equation| {
        let [left, right] = [1, 2].map(|side| equation.ty[side].weak_head());
        !matches!((&left.form, &right.form), (Form::Ctor(a), Form::Ctor(b)) if a != b)
    })
}
