//! Random declarations and queries.

use super::build::Typed;
use super::declaration::{Command, Constructor, DataType, Definition};
use super::dice::Dice;
use super::expr::{Binding, Expr, Form, Part};
use super::generator::{Generator, Rule, Size};
use super::level::Level;
use super::prelude;

/// The size of the types in a declaration.
const SIGNATURE: Size = 4;

impl Generator {
    /// Calls `build` until it succeeds, with new effort each time.
    pub fn insist<T>(&mut self, size: Size, build: impl Fn(&mut Self) -> Option<T>) -> T {
        loop {
            self.effort = 400 + 40 * size.unsigned_abs();
            if let Some(built) = self.scoped(&build) {
                return built;
            }
        }
    }

    /// Declares a few data types and definitions.
    pub fn declarations(&mut self, size: Size) {
        for _ in 0..self.below(3) {
            self.is_template = self.chance(20);
            let data = self.insist(size, Self::data_declaration);
            self.data_types.push(data.clone());
            self.commands.push(Command::Data(data));
        }
        for _ in 0..self.below(4) {
            self.is_template = self.chance(20);
            let is_family = self.chance(20);
            let definition = self.insist(size, |this| match this.chance(40) {
                _ if is_family => this.tamely(Self::family),
                true => this.recursive_definition(size / 2),
                false => this.definition(size / 2),
            });
            self.define(definition, is_family);
        }
        self.is_template = false;
    }

    /// Adds a definition. If it `is_tame`, types may use it and unfold it.
    pub fn define(&mut self, definition: Definition, is_tame: bool) -> Typed {
        let global = definition.global(is_tame).expect("its type was formed when it was built");
        let instances = [Level::ZERO, Level::Fixed(1), Level::VARIABLE];
        for &level in &instances[..if self.is_template { 3 } else { 1 }] {
            self.learn(global.term.at(level).of(&global.ty.at(level)), is_tame);
        }
        self.commands.push(Command::Definition(definition));
        global
    }

    /// A term to evaluate. Functions among them are normalised under their binders.
    pub fn query(&mut self, size: Size) -> Option<Expr> {
        let all = u32::from(self.allows_everything());
        let rules: [(u32, Rule<()>); 7] = [
            (6, |this, (), size| this.numeric_query(size)),
            (5, |this, (), size| Some(this.any_call(size)?.term)),
            (1, |this, (), size| Some(this.partial_call(size)?.term)),
            (3, |this, (), size| {
                this.first_order_type(size / 3).and_then(|ty| this.term(&ty, size))
            }),
            (6, |this, (), size| this.any_type(size).and_then(|ty| this.term(&ty, size))),
            (3, |this, (), size| {
                let level = this.any_level();
                this.scoped(|this| {
                    let params = this.binders(level, SIGNATURE)?;
                    Some(Expr::lams(&params, &this.query(size - 2)?))
                })
            }),
            (4 * all, |this, (), size| {
                let level = this.any_level();
                let ty = match this.below(4) {
                    0 => Expr::universe(level),
                    1 => this.ty(level, size / 2)?,
                    _ => this.data_type(&level, size / 2)?,
                };
                this.composition(&ty, size)
            }),
        ];
        self.first_of(&rules, &(), size)
    }

    fn own_level(&self) -> Level {
        if self.is_template { Level::VARIABLE } else { Level::ZERO }
    }

    /// A data type, which may have type parameters, an index and recursive fields.
    fn data_declaration(&mut self) -> Option<DataType> {
        let instance = self.own_level();
        let level = if self.chance(20) { instance.above() } else { instance };
        let mut params = Vec::new();
        if self.is_template || self.chance(50) {
            params.push(self.assume(&Expr::universe(instance)));
        }
        if self.chance(25) {
            let ty = self.ty(instance, 1)?;
            params.push(self.assume(&ty));
        }
        let index = self.chance(40).then(|| self.assume(&prelude::nat()));
        params.extend(index.clone());
        let mut data =
            DataType { name: self.name("D"), instance, params, level, ctors: Vec::new() };
        let most_ctors = if self.chance(10) { 8 } else { 3 };
        for position in 0..=self.below(most_ctors) {
            let fields = self.scoped(|this| this.fields(&data, index.as_ref(), position == 0))?;
            data.ctors.push(Constructor { name: self.name("c"), fields });
        }
        Some(data)
    }

    /// The fields of a constructor. An `index` counts the depth, as a vector's does.
    fn fields(
        &mut self,
        data: &DataType,
        index: Option<&Binding>,
        is_base: bool,
    ) -> Option<Vec<Binding>> {
        let mut fields = Vec::new();
        if let Some(lower) = data.level.below().filter(|_| self.chance(50)) {
            fields = self.inhabited_type(lower);
        }
        for _ in 0..self.below(4) {
            let level = self.level_up_to(data.level);
            let earlier = if fields.is_empty() { &data.params } else { &fields };
            let ty = self.type_after(earlier, level, SIGNATURE / 2)?;
            fields.push(self.assume(&ty));
        }
        let mut params: Vec<Expr> = data.params.iter().map(Binding::var).collect();
        let mut depth = prelude::numeral(0);
        if index.is_some() && !is_base {
            let smaller = self.assume(&prelude::nat());
            depth = prelude::suc(&smaller.var());
            *params.last_mut()? = smaller.var();
            fields.push(smaller);
        }
        let recursive_fields = if is_base { 0 } else { self.pick(&[0, 1, 1, 1, 2])? };
        fields.extend((0..recursive_fields).map(|_| self.fresh(&data.applied(&params))));
        if let Some(index) = index {
            fields.push(self.fresh(&Expr::equality(&index.ty, &index.var(), &depth)));
        }
        Some(fields)
    }

    /// The parameters that a definition starts with.
    fn leading_params(&mut self, groups: usize) -> Option<Vec<Binding>> {
        let mut params = Vec::new();
        if self.is_template {
            params = self.inhabited_type(Level::VARIABLE);
        }
        for _ in 0..groups {
            let level = if self.chance(20) { self.own_level().above() } else { self.any_level() };
            params.extend(self.binders(level, SIGNATURE)?);
        }
        Some(params)
    }

    /// A definition that is not recursive.
    pub fn defining(
        &mut self,
        params: Vec<Binding>,
        result: Expr,
        body: Expr,
    ) -> Option<Definition> {
        Expr::pi(&params, &result)?;
        let (name, instance) = (self.name("def"), self.own_level());
        Some(Definition { name, instance, params, result, body, is_recursive: false })
    }

    fn definition(&mut self, size: Size) -> Option<Definition> {
        let groups = self.below(3);
        let params = self.leading_params(groups)?;
        let level = self.any_level();
        let result = self.type_after(&params, level, SIGNATURE)?;
        let body = self.term(&result, size)?;
        self.defining(params, result, body)
    }

    /// A type that is computed from a number or a Boolean.
    fn family(&mut self) -> Option<Definition> {
        let mut params = self.leading_params(0)?;
        let domain = self.pick(&[prelude::nat(), prelude::bool()])?;
        let (index, variable) = (self.assume(&domain), self.fresh(&domain));
        let universe = Expr::universe(self.own_level());
        let body = self.match_on(&index.var(), &variable, &universe, None, 2 * SIGNATURE)?;
        params.push(index);
        self.defining(params, universe, body)
    }

    /// A definition by structural recursion, on Nat, a list or one of the program's data types.
    fn recursive_definition(&mut self, size: Size) -> Option<Definition> {
        let groups = self.below(2);
        let mut params = self.leading_params(groups)?;
        let fixed: Vec<Expr> = params.iter().map(Binding::var).collect();
        let recursive: Vec<_> =
            self.data_types.iter().filter(|it| it.is_recursive()).cloned().collect();
        let data = self.pick(&recursive)?.at(self.own_level());
        let data_params = self.assume_all(&data.params);
        let values: Vec<Expr> = data_params.iter().map(Binding::var).collect();
        let scrutinee = self.assume(&data.applied(&values));
        params.extend(data_params.into_iter().chain([scrutinee.clone()]));

        let level = self.any_level();
        let result = self.type_after(&params, level, SIGNATURE)?;
        let variable = self.fresh(&scrutinee.ty);
        let motive = result.substitute(&[(scrutinee.name, variable.var())]);
        let mut definition = self.defining(params, result, scrutinee.var())?;
        let itself = definition.global(false)?;
        // Its type binds the parameters, which are in scope, so it is applied under other names.
        let itself = itself.term.of(&self.rename_binders(&itself.ty)).apply(&fixed);
        definition.body =
            self.match_on(&scrutinee.var(), &variable, &motive, Some(&itself), size)?;
        Some(Definition { is_recursive: true, ..definition })
    }

    fn rename_binders(&mut self, ty: &Expr) -> Expr {
        if ty.form != Form::Pi {
            return ty.clone();
        }
        let variable = self.fresh(&ty[0]);
        let codomain = self.rename_binders(&ty.open(1, &[variable.var()]));
        Expr::new(Form::Pi, [(&ty[0]).into(), variable.over(&codomain)], ty.sort)
    }
}

impl Definition {
    /// Its name as a term, which carries the body if it `unfolds`.
    fn global(&self, unfolds: bool) -> Option<Typed> {
        let ty = Expr::pi(&self.params, &self.result)?;
        let body = unfolds.then(|| Part::from(&Expr::lams(&self.params, &self.body)));
        Some(Expr::new(Form::Global(self.name, self.instance), body, ty.level()).of(&ty))
    }
}
