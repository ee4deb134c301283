//! Random definitions, which recurse on smaller arguments only, and queries that call them.

use std::rc::Rc;

use super::author::{Author, Descent, Local};
use super::term::{Substitution, Term, node};
use super::terms::Goal;
use super::tree::{Command, Definition, Expr, Param, Pattern, Signature};
use crate::generate::dice::Dice;
use crate::generate::generator::Size;

impl Author {
    /// Makes this `count` of definitions that may call each other, unless it finds no bodies.
    pub fn define(&mut self, count: usize, size: Size) {
        let group = self.retry(12, |author| {
            let subject = author.subject();
            let signatures = (0..count).map(|_| author.scoped(|it| it.signature(&subject)));
            author.scope.recursive = signatures.collect();
            let group = author.scope.recursive.clone().into_iter().map(|(signature, measure)| {
                let body = author.scoped(|author| author.body(&signature, measure, size))?;
                Some(Definition { signature, body })
            });
            group.collect::<Option<Vec<_>>>()
        });
        if let Some(group) = group {
            self.functions.extend(group.iter().map(|it| it.signature.clone()));
            self.commands.push(Command::Definitions(group));
        }
    }

    /// A type like the one that a group of definitions takes apart.
    pub fn subject(&mut self) -> Term {
        loop {
            let ty = if self.rng.chance(55) { self.indexed_type() } else { self.plain_type(1) };
            if self.data(&ty).is_some() {
                return ty;
            }
        }
    }

    /// A signature, and the position of a parameter whose type is like `subject`.
    pub fn signature(&mut self, subject: &Term) -> (Rc<Signature>, usize) {
        let data = self.data(subject).expect("a subject is data");
        let mut sorts = vec![node("Type", []); self.rng.below(5).div_ceil(3)];
        match subject.head() {
            "==" => sorts.extend([subject.parts()[0].clone(), subject.parts()[0].clone()]),
            _ => sorts.extend(data.indices.iter().cloned()),
        }
        if self.rng.chance(30) {
            sorts.push(
                self.rng
                    .pick(&data.indices)
                    .filter(|it| self.is_sort(it))
                    .unwrap_or_else(|| self.sort()),
            );
        }
        let mut params = Vec::new();
        for sort in sorts {
            let is_implicit = self.rng.chance(80);
            params.push(self.param(sort, is_implicit));
        }
        self.scope.locals.extend(params.iter().map(Local::index));

        let subject = if data.name == "==" { self.equality() } else { self.instance(&data, 1) };
        let mut types = vec![subject.clone()];
        for _ in 0..self.rng.below(3) {
            let ty = self.related_type(&types);
            types.insert(self.rng.below(types.len() + 1), ty);
        }
        let result = self.related_type(&types);
        let mut measure = subject.clone();
        for ty in types {
            let is_subject = ty == subject;
            let mut param = self.param(ty, false);
            param.loose = self.sometimes_loosened(&param.ty);
            if is_subject {
                measure = param.var();
            }
            // An implicit parameter need not come first.
            let needed = params.iter().rposition(|it| param.ty.mentions(&it.name));
            let is_early = self.rng.chance(15);
            params
                .insert(if is_early { needed.map_or(0, |it| it + 1) } else { params.len() }, param);
        }
        if let Some(last) = params.last_mut() {
            last.is_implicit = false;
        }
        let measure = params.iter().position(|it| it.var() == measure).expect("it is one of them");
        let (name, loose) = (self.name("visit"), self.sometimes_loosened(&result));
        (Rc::new(Signature { name, params, result, loose, inherited: None }), measure)
    }

    fn related_type(&mut self, others: &[Term]) -> Term {
        let other = self.rng.pick(others).expect("there is a subject");
        match self.rng.below(10) {
            0..2 => other,
            2..4 => self.reindexed(&other),
            4 => self.indexed_type(),
            5 if self.is_indexed(&other) => self.equality(),
            _ => self.plain_type(1),
        }
    }

    fn sometimes_loosened(&mut self, ty: &Term) -> Option<Term> {
        (self.is_gradual && self.rng.chance(20)).then(|| self.loosened(ty))
    }

    /// Brings the parameters into scope.
    pub fn enter(&mut self, signature: &Signature, measure: usize) {
        for (position, param) in signature.params.iter().enumerate() {
            let is_index = signature.depends_on(param) || param.ty.head() == "Type";
            self.scope.locals.push(Local {
                index: is_index.then(|| param.var()),
                is_loose: param.loose.is_some(),
                descent: if position == measure { Descent::Same } else { Descent::Unrelated },
                ..Local::new(&param.name, &param.ty)
            });
        }
    }

    fn body(&mut self, signature: &Signature, measure: usize, size: Size) -> Option<Expr> {
        self.enter(signature, measure);
        let goal = Goal { ty: &signature.result, is_known: signature.loose.is_none(), size };
        if self.rng.chance(15) {
            // With no `match` for a guard, a recursive call on open arguments would unfold for ever.
            self.scope.recursive.clear();
            return self.loosely(goal);
        }
        let subject = self.scope.locals[measure].clone();
        self.match_on(Some(subject), goal)
    }

    /// Adds a query. If it is open, its arguments are variables or are built on them.
    pub fn query(&mut self, keyword: &'static str, is_open: bool, size: Size) {
        let query = self.retry(12, |author| {
            let own: Vec<_> = author.own_functions().cloned().collect();
            let callee = author.rng.pick(&own).filter(|_| author.rng.chance(80));
            let mut variables = Vec::new();
            if is_open {
                match &callee {
                    Some(callee) => variables = author.variables_for(callee),
                    None => {
                        let ty = author.any_type(1);
                        variables.push(author.param(ty, false));
                        author.scope.locals.push(Local::new(&variables[0].name, &variables[0].ty));
                    }
                }
            }
            let body = match callee {
                Some(callee) => author.any_call_of(&callee, None, size)?.0,
                None => {
                    let ty = author.inhabited_type();
                    author.term(Goal { ty: &ty, is_known: false, size })?
                }
            };
            Some(variables.into_iter().rfold(body, |body, it| {
                Expr::Fun(Pattern::Name(it.name), Some(it.ty), Box::new(body))
            }))
        });
        self.commands.extend(query.map(|query| Command::Query(keyword, query)));
    }

    pub fn own_functions(&self) -> impl Iterator<Item = &Rc<Signature>> {
        self.functions.iter().filter(|it| it.name.ends_with(|last: char| last.is_ascii_digit()))
    }

    /// Brings variables into scope that could be the arguments of `callee`.
    fn variables_for(&mut self, callee: &Signature) -> Vec<Param> {
        let (mut variables, mut renaming) = (Vec::new(), Substitution::default());
        for param in &callee.params {
            let variable = self.param(renaming.apply(&param.ty), false);
            renaming.bind(&param.name, variable.var());
            let index = callee.depends_on(param).then(|| variable.var());
            self.scope.locals.push(Local { index, ..Local::new(&variable.name, &variable.ty) });
            variables.push(variable);
        }
        variables
    }
}
