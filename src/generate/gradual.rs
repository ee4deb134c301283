//! The rules that make a term gradual: casts, untyped code and composition.

use super::build::Typed;
use super::dice::Dice;
use super::expr::{Expr, Form};
use super::generator::{Generator, Size, share};
use super::level::Level;
use super::prelude::LIST;
use super::variants::has_vague_unknown;

impl Generator {
    /// A cast to `ty`. Most succeed, and the rest fail at the top or somewhere inside.
    pub fn cast(&mut self, ty: &Expr, size: Size) -> Option<Expr> {
        let blurred = |this: &mut Self| this.blur(&ty.of(&ty.kind())).term;
        // The types that the term passes through, the first being its own.
        let route = match self.below(20) {
            0..5 => vec![ty.clone(), blurred(self)],
            5..7 => vec![blurred(self), blurred(self)],
            7..9 => vec![blurred(self)],
            9..11 => vec![self.sharpen(ty)],
            11..14 => vec![ty.clone(), self.unknown_type_for(ty)],
            14 => vec![ty.clone(), self.unknown_type_for(ty), self.unknown_type_for(ty)],
            15..19 => vec![self.perturb(ty), self.unknown_type_for(ty)],
            _ => {
                let source = self.any_type(size)?;
                vec![source.clone(), self.unknown_type_for(&source)]
            }
        };
        let head = ty.weak_head();
        let route = match head.form {
            // Only a cast can inhabit a composed type, and one from its operand is likely to succeed.
            Form::Compose => vec![head[1 + self.below(2)].clone(), self.unknown_type_for(ty)],
            Form::Pi | Form::Eq if self.allows_everything() && self.chance(6) => {
                vec![ty.clone(), higher_germ(&head)?, Expr::unknown_type(ty.level())]
            }
            _ => route,
        };
        let source = self.term(&route[0], share(size, 1))?.of(&route[0]);
        Some(route.iter().fold(source, |term, next| term.cast(next)).cast(ty).term)
    }

    /// An unknown type, which usually is just large enough for `ty`.
    fn unknown_type_for(&mut self, ty: &Expr) -> Expr {
        let level = ty.level();
        Expr::unknown_type(match self.below(12) {
            0 => level.above(),
            1..4 if self.allows_everything() => level.below().unwrap_or(level),
            _ => level,
        })
    }

    /// A value of the unknown type `ty`.
    pub fn injection(&mut self, ty: &Expr, size: Size) -> Option<Expr> {
        let source = if size > 0 && self.chance(20) {
            Expr::arrow(ty, ty)?
        } else {
            let level = self.level_up_to(ty.level());
            self.ty(level, size / 2)?
        };
        Some(self.term(&source, share(size, 1))?.of(&source).cast(ty).term)
    }

    /// A proof of an equality that may not hold: the run will tell.
    pub fn optimistic_proof(&mut self, equality: &Expr) -> Option<Expr> {
        let ty = &equality[0];
        if !self.allows_casts() || !has_vague_unknown(ty) || self.chance(40) {
            return self.allows_unknown().then(|| Expr::unknown(equality));
        }
        let side = &equality[1 + self.below(2)];
        let vague = Expr::equality(ty, &Expr::unknown(ty), &Expr::unknown(ty));
        Some(Expr::refl(side).of(&Expr::equality(ty, side, side)).cast(&vague).cast(equality).term)
    }

    /// A variable used at a type other than its own, or a call made as untyped code makes it.
    pub fn untyped_use(&mut self, ty: &Expr, size: Size) -> Option<Expr> {
        let head = ty.weak_head();
        let similar = self.local(|fact| {
            let own = fact.known.ty.weak_head();
            own.form == Form::Unknown || own.form == head.form
        });
        if let Some(variable) = similar.filter(|_| self.chance(70)) {
            return Some(variable.cast(&self.unknown_type_for(&variable.ty)).cast(ty).term);
        }
        let domain = self.ty(Level::ZERO, size / 3)?;
        let pi = Expr::arrow(&domain, ty)?;
        let unknown = Expr::unknown_type(pi.level());
        let mut untyped = |ty: &Expr| -> Option<Typed> {
            Some(self.term(ty, share(size, 2))?.of(ty).cast(&unknown))
        };
        let function = untyped(&pi)?.cast(&Expr::arrow(&unknown, &unknown)?);
        Some(function.apply(&[untyped(&domain)?.term]).cast(ty).term)
    }

    /// A match on a list of `ty` that is in a variable, made as untyped code makes it.
    pub fn untyped_match(&mut self, ty: &Expr, size: Size) -> Option<Expr> {
        let unknown = Expr::unknown_type(ty.level());
        let [exact, loose] = [ty, &unknown]
            .map(|element| Expr::new(Form::Data(LIST, ty.level()), [element.into()], ty.sort));
        let (list, variable) = (self.term(&exact, share(size, 2))?, self.fresh(&exact));
        let scrutinee = variable.var().of(&exact).cast(&unknown).cast(&loose).term;
        let abstracted = self.fresh(&loose);
        let body = self.match_on(&scrutinee, &abstracted, &unknown, None, share(size, 2))?;
        Some(Expr::let_in(&variable, &list, &body).of(&unknown).cast(ty).term)
    }

    pub fn composition(&mut self, ty: &Expr, size: Size) -> Option<Expr> {
        let [left, right] = self.operands(ty, share(size, 2))?;
        Some(Expr::compose(ty, &left, &right))
    }

    /// Two terms of one type, which usually have much in common.
    pub fn operands(&mut self, ty: &Expr, size: Size) -> Option<[Expr; 2]> {
        match (self.below(10), &ty.form) {
            (0..2, _) => Some([self.term(ty, size)?, self.term(ty, size)?]),
            (2..7, Form::Universe(level)) => {
                let common = self.ty(*level, size + 3)?.of(ty);
                Some([self.blur(&common).term, self.blur(&common).term])
            }
            (2..6, _) => {
                self.related(|this| this.introduction(ty, size + 1).or_else(|| this.term(ty, size)))
            }
            _ => self.related(|this| this.term(ty, size)),
        }
    }
}

/// The germ of a function or equality type one level up, which is too large for its own level.
fn higher_germ(ty: &Expr) -> Option<Expr> {
    let unknown = Expr::unknown_type(ty.level().above());
    match ty.form {
        Form::Pi => Expr::arrow(&unknown, &unknown),
        _ => Some(Expr::equality(&unknown, &Expr::unknown(&unknown), &Expr::unknown(&unknown))),
    }
}
