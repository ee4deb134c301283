//! The rules that reach a type by using something: a variable, a function, data or a proof.

use std::slice;

use super::build::Typed;
use super::dice::Dice;
use super::expr::{Binding, Expr, Form, Name, Part, Substitution};
use super::generator::{Fact, Generator, Size, share};
use super::prelude::{self, SIGMA};

pub(super) fn is_data(ty: &Expr) -> bool {
    matches!(ty.weak_head().form, Form::Data(..))
}

impl Generator {
    pub fn variable(&mut self, ty: &Expr, _: Size) -> Option<Expr> {
        let mut facts = self.facts(|fact| fact.known.ty.is_convertible(ty));
        Some(self.draw(&mut facts)?.known.term)
    }

    /// A call of a function in scope, with the arguments that `ty` forces and others at random.
    pub fn call(&mut self, ty: &Expr, size: Size) -> Option<Expr> {
        let forced = |fact: &Fact| {
            let unknowns: Vec<Name> = fact.params.iter().map(|param| param.name).collect();
            let mut solution = Vec::new();
            fact.result.matches(ty, &unknowns, &mut solution).then_some(solution)
        };
        let mut functions = self.facts(|fact| !fact.params.is_empty() && forced(fact).is_some());
        let function = self.draw(&mut functions)?;
        Some(self.saturate(&function, forced(&function)?, size)?.term)
    }

    /// A call of one of the program's own functions, whatever it returns.
    pub fn any_call(&mut self, size: Size) -> Option<Typed> {
        let mut functions = self.facts(|fact| !fact.params.is_empty() && !fact.is_prelude());
        let function = self.draw(&mut functions)?;
        self.saturate(&function, Vec::new(), size)
    }

    /// A function in scope, given too few arguments.
    pub fn partial_call(&mut self, size: Size) -> Option<Typed> {
        let mut functions = self.facts(|fact| fact.params.len() > 1);
        let function = self.draw(&mut functions)?;
        let given = &function.params[..1 + self.below(function.params.len() - 1)];
        Some(function.known.apply(&self.arguments(given, Vec::new(), |_| true, size)?))
    }

    fn saturate(&mut self, function: &Fact, forced: Substitution, size: Size) -> Option<Typed> {
        let is_index = |name| function.result.mentions(name);
        Some(function.known.apply(&self.arguments(&function.params, forced, is_index, size)?))
    }

    /// A term of any type.
    pub fn any_term(&mut self, size: Size) -> Option<Typed> {
        if self.chance(40)
            && let Some(call) = self.any_call(size)
        {
            return Some(call);
        }
        let ty = self.any_type(size)?;
        Some(self.term(&ty, size)?.of(&ty))
    }

    pub fn let_in(&mut self, ty: &Expr, size: Size) -> Option<Expr> {
        let value = self.any_term(share(size, 2))?;
        let variable = self.fresh(&value.ty);
        let body = self.scoped(|this| {
            this.learn(variable.var().of(&value.ty), this.is_tame);
            this.term(ty, share(size, 2))
        })?;
        Some(Expr::let_in(&variable, &value.term, &body))
    }

    /// A new function, applied. It is dependent when it abstracts over a part of `ty`.
    pub fn application(&mut self, ty: &Expr, size: Size) -> Option<Expr> {
        let (mut params, mut forced, mut result) = (Vec::new(), Vec::new(), ty.clone());
        if self.chance(40)
            && let Some(index) = self.part_of(ty, |_| true)
        {
            let (variable, motive) = self.abstract_over(&index, ty);
            let is_type = matches!(index.ty.form, Form::Universe(_));
            // Without a second argument the function would often have nothing to return.
            let hint = self.fresh(&if is_type { variable.var() } else { motive.clone() });
            forced.push((variable.name, index.term));
            params = if is_type || self.chance(50) { vec![variable, hint] } else { vec![variable] };
            result = motive;
        } else {
            let domain = self.any_type(size)?;
            params.push(self.fresh(&domain));
        }
        let pi = Expr::pi(&params, &result)?;
        let function = self.term(&pi, share(size, 3) * 2)?;
        let arguments = self.arguments(&params, forced, |_| false, share(size, 3))?;
        Some(function.of(&pi).apply(&arguments).term)
    }

    pub fn projection(&mut self, ty: &Expr, size: Size) -> Option<Expr> {
        let mut components = [ty.clone(), self.ty(ty.level(), size / 3)?];
        let wanted = self.below(2);
        components.rotate_left(wanted);
        let [first, second] = components;
        let family = Expr::lam(&self.fresh(&first), &second);
        let sigma =
            Expr::new(Form::Data(SIGMA, ty.level()), [&first, &family].map(Part::from), ty.sort);
        let pair = self.term(&sigma, share(size, 1))?;
        Some(pair.of(&sigma).components()[wanted].term.clone())
    }

    /// A `match`, on a part of `ty`, on a variable, or on a new term.
    pub fn matching(&mut self, ty: &Expr, size: Size) -> Option<Expr> {
        let existing = match self.below(4) {
            0 => self.part_of(ty, is_data),
            1 => None,
            _ => self.local(|fact| is_data(&fact.known.ty)),
        };
        let (scrutinee, (variable, motive)) = match existing {
            Some(scrutinee) => (scrutinee.clone(), self.abstract_over(&scrutinee, ty)),
            None => {
                let data = self.any_type(size).filter(is_data).unwrap_or_else(prelude::bool);
                (self.term(&data, share(size, 3))?.of(&data), (self.fresh(&data), ty.clone()))
            }
        };
        self.match_on(&scrutinee.term, &variable, &motive, None, size - size / 4)
    }

    /// A `match` whose `motive` is over `variable`. Its induction hypotheses come from its `rec`,
    /// or from a recursive `definition` that takes the data type's parameters and then a field.
    pub fn match_on(
        &mut self,
        scrutinee: &Expr,
        variable: &Binding,
        motive: &Expr,
        definition: Option<&Typed>,
        size: Size,
    ) -> Option<Expr> {
        let data = variable.ty.weak_head();
        let ctors = self.declaration(&data)?.constructors(&data.rest(0));
        let rec =
            Binding { name: self.name("r"), ty: Expr::pi(slice::from_ref(variable), motive)? };
        let hypothesis = |field: &Binding| match definition {
            Some(definition) => Some(definition.apply(&field.ty.rest(0)).apply(&[field.var()])),
            None => {
                let has_same_params = field.ty.is_convertible(&data);
                has_same_params.then(|| rec.var().of(&rec.ty).apply(&[field.var()]))
            }
        };
        let mut parts = vec![(&data).into(), variable.over(motive), scrutinee.into()];
        for ctor in &ctors {
            parts.push(self.scoped(|this| {
                let fields = this.assume_all(&ctor.fields);
                let declared = ctor.fields.iter().map(|field| field.ty.form == data.form);
                for (field, _) in fields.iter().zip(declared).filter(|(_, is_data)| *is_data) {
                    if let Some(hypothesis) = hypothesis(field) {
                        this.learn(hypothesis, this.is_tame);
                    }
                }
                let values: Vec<Expr> = fields.iter().map(Binding::var).collect();
                let goal =
                    motive.substitute(&[(variable.name, Expr::ctor(ctor.name, &data, &values))]);
                let body = this.term(&goal, share(size, ctors.len()))?;
                let binders = [&rec].into_iter().chain(&fields).map(|binding| binding.name);
                Some(Part { binders: binders.collect(), body })
            })?);
        }
        let names = ctors.iter().map(|ctor| ctor.name).collect();
        Some(Expr::new(Form::Match(names), parts, motive.level()))
    }

    /// A `J`, along a proof in scope, or along a new proof that ends at a part of `ty`.
    pub fn transport(&mut self, ty: &Expr, size: Size) -> Option<Expr> {
        let assumed = self.local(|fact| fact.params.is_empty() && fact.result.form == Form::Eq);
        let proof = match assumed.filter(|_| self.chance(60)) {
            Some(proof) => proof,
            None => {
                let equality = self.equality_towards(ty, size)?;
                self.term(&equality, share(size, 3))?.of(&equality)
            }
        };
        let equality = proof.ty.weak_head();
        let (variable, motive) = self.abstract_over(&equality[2].of(&equality[0]), ty);
        let source = motive.substitute(&[(variable.name, equality[1].clone())]);
        let base = self.term(&source, share(size, 2))?;
        Some(Expr::j(&equality, variable.over(&motive), &base, &proof.term))
    }

    fn equality_towards(&mut self, ty: &Expr, size: Size) -> Option<Expr> {
        let Some(end) = self.part_of(ty, |_| true) else {
            let level = self.any_level();
            return self.equality_type(&level, size / 3);
        };
        let start = match self.below(6) {
            0..3 if self.allows_casts() => self.blur(&end).term,
            3 if self.allows_casts() => self.index(&end.ty, size / 3)?,
            _ => end.term.clone(),
        };
        Some(Expr::equality(&end.ty, &start, &end.term))
    }
}
