//! One constructor for each form of [`Expr`], which works out the universe of its type.

use super::expr::{Binding, Expr, Form, Name, Part};
use super::level::Level;

impl Expr {
    pub fn universe(level: Level) -> Expr {
        Expr::new(Form::Universe(level), [], level.above().above())
    }

    /// The universe that this type lives in, as a type.
    pub fn kind(&self) -> Expr {
        Expr::universe(self.level())
    }

    /// The function type, unless its level cannot be written.
    pub fn pi(params: &[Binding], result: &Expr) -> Option<Expr> {
        params.iter().rev().try_fold(result.clone(), |codomain, param| {
            let level = param.ty.level().join(codomain.level())?;
            Some(Expr::new(Form::Pi, [(&param.ty).into(), param.over(&codomain)], level.above()))
        })
    }

    /// The function type whose codomain does not mention its variable.
    pub fn arrow(domain: &Expr, codomain: &Expr) -> Option<Expr> {
        Expr::pi(&[Binding { name: Name::prelude("_"), ty: domain.clone() }], codomain)
    }

    pub fn lam(param: &Binding, body: &Expr) -> Expr {
        let sort = param.ty.level().max(body.sort);
        Expr::new(Form::Lam, [(&param.ty).into(), param.over(body)], sort)
    }

    pub fn lams(params: &[Binding], body: &Expr) -> Expr {
        params.iter().rev().fold(body.clone(), |body, param| Expr::lam(param, &body))
    }

    pub fn let_in(variable: &Binding, value: &Expr, body: &Expr) -> Expr {
        Expr::new(Form::Let, [(&variable.ty).into(), variable.over(body), value.into()], body.sort)
    }

    pub fn ctor(name: Name, ty: &Expr, fields: &[Expr]) -> Expr {
        Expr::new(Form::Ctor(name), [ty].into_iter().chain(fields).map(Part::from), ty.level())
    }

    pub fn equality(ty: &Expr, left: &Expr, right: &Expr) -> Expr {
        Expr::new(Form::Eq, [ty, left, right].map(Part::from), ty.sort)
    }

    pub fn refl(endpoint: &Expr) -> Expr {
        Expr::new(Form::Refl, [endpoint.into()], endpoint.sort)
    }

    pub fn j(equality: &Expr, motive: Part, base: &Expr, proof: &Expr) -> Expr {
        Expr::new(Form::J, [equality.into(), motive, base.into(), proof.into()], base.sort)
    }

    pub fn unknown(ty: &Expr) -> Expr {
        Expr::new(Form::Unknown, [ty.into()], ty.level())
    }

    pub fn unknown_type(level: Level) -> Expr {
        Expr::unknown(&Expr::universe(level))
    }

    pub fn err(ty: &Expr) -> Expr {
        Expr::new(Form::Err, [ty.into()], ty.level())
    }

    pub fn compose(ty: &Expr, left: &Expr, right: &Expr) -> Expr {
        Expr::new(Form::Compose, [ty, left, right].map(Part::from), ty.level())
    }
}

/// A term with its type.
#[derive(Clone, Debug)]
pub(super) struct Typed {
    pub term: Expr,
    pub ty: Expr,
}

impl Expr {
    pub fn of(&self, ty: &Expr) -> Typed {
        Typed { term: self.clone(), ty: ty.clone() }
    }
}

impl Typed {
    /// This function, applied.
    pub fn apply(&self, arguments: &[Expr]) -> Typed {
        arguments.iter().fold(self.clone(), |function, argument| {
            let pi = function.ty.weak_head();
            let ty = pi.open(1, std::slice::from_ref(argument));
            Expr::new(Form::App, [&function.term, argument, &pi].map(Part::from), ty.level())
                .of(&ty)
        })
    }

    /// Both components of this pair.
    pub fn components(&self) -> [Typed; 2] {
        let sigma = self.ty.weak_head();
        let project = |field| Expr::new(Form::Project(field), [(&self.term).into()], sigma.level());
        let family = Expr::arrow(&sigma[0], &sigma.kind()).expect("a level is below its successor");
        let second = sigma[1].of(&family).apply(&[project(1)]).term;
        [project(1).of(&sigma[0]), project(2).of(&second)]
    }

    /// This term at a type that is consistent with its own.
    pub fn cast(&self, target: &Expr) -> Typed {
        if self.ty.is_convertible(target) {
            return self.term.of(target);
        }
        Expr::new(Form::Cast, [&self.term, &self.ty, target].map(Part::from), target.level())
            .of(target)
    }
}
