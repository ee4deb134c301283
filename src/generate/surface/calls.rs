//! Calls of definitions and constructors, and which of their arguments can be left out.
//!
//! An argument can be inferred if it occurs in an expected type that is known, or in the type of a
//! *source*: another argument, which is built so that it has a type of its own. The rest may lean
//! on any of those, whether they come before or after.

use std::rc::Rc;

use super::author::{Author, Descent};
use super::term::{OPEN, Term, node};
use super::terms::Goal;
use super::tree::{Call, Expr, Given, Param, Signature};
use super::types::Choices;
use crate::generate::dice::Dice;
use crate::generate::generator::{Size, share};

/// For each parameter, how it is given, and whether it is a source.
type Plan = Vec<(Given, bool)>;

impl Author {
    pub fn construction(&mut self, goal: Goal) -> Option<Expr> {
        let weight = |ctor: &Signature| match (goal.size > 0, ctor.fields().len() as u32) {
            (true, fields) => 1 + 2 * fields,
            (false, fields) => 64 >> (2 * fields).min(6),
        };
        let mut ctors = self.ctors(goal.ty).into_iter().map(|it| (weight(&it), it)).collect();
        loop {
            let ctor = self.rng.draw(&mut ctors)?;
            if let Some(call) = self.call_of(&ctor, None, goal) {
                return Some(call);
            }
        }
    }

    pub fn call(&mut self, goal: Goal) -> Option<Expr> {
        let wanted = |ty: &Term| ty.head() == goal.ty.head() || ty.head().is_empty();
        let own = self.own_functions().map(|it| (4, it));
        let all = self.functions.iter().map(|it| (1, it)).chain(own);
        let callees =
            all.filter(|it| wanted(&it.1.result)).map(|(weight, it)| (weight, it.clone()));
        let mut callees = callees.collect();
        let callee = self.rng.draw(&mut callees)?;
        self.call_of(&callee, None, goal)
    }

    pub fn recursive_call(&mut self, goal: Goal) -> Option<Expr> {
        let (callee, measure) = self.rng.pick(&self.scope.recursive)?;
        self.call_of(&callee, Some(measure), goal)
    }

    /// A definition or a constructor without its last argument.
    pub fn partial_call(&mut self, goal: Goal) -> Option<Expr> {
        let [from, to] = goal.ty.parts().first_chunk().filter(|_| goal.ty.head() == "->")?;
        let fits = |ty: &Term, goal: &Term| ty.head() == goal.head() || ty.head().is_empty();
        let mut callees: Vec<_> = self.functions.iter().cloned().chain(self.ctors(to)).collect();
        callees.retain(|it| {
            let is_plain = it.loose.is_none() && !matches!(&*it.name, "++" | "pair");
            it.params.last().is_some_and(|last| {
                let is_simple = !last.is_implicit && last.loose.is_none() && !it.depends_on(last);
                is_plain && is_simple && fits(&last.ty, from) && fits(&it.result, to)
            })
        });
        let callee = self.rng.pick(&callees)?;
        let mut shortened = (*callee).clone();
        shortened.result = node("->", [shortened.params.pop()?.ty, shortened.result]);
        match self.call_of(&Rc::new(shortened), None, goal)? {
            Expr::Call(call) => Some(Expr::Call(Call { callee, notation: 0, ..call })),
            _ => None,
        }
    }

    fn call_of(
        &mut self,
        callee: &Rc<Signature>,
        measure: Option<usize>,
        goal: Goal,
    ) -> Option<Expr> {
        let Goal { ty, is_known, size } = goal;
        Some(self.build_call(callee, measure, Some(ty), is_known, size)?.0)
    }

    /// A call that has a type of its own, and that type.
    pub fn any_call_of(
        &mut self,
        callee: &Rc<Signature>,
        measure: Option<usize>,
        size: Size,
    ) -> Option<(Expr, Term)> {
        self.build_call(callee, measure, None, false, size)
    }

    /// The argument at the position `measure` is smaller than that of the current definition.
    fn build_call(
        &mut self,
        callee: &Rc<Signature>,
        measure: Option<usize>,
        expected: Option<&Term>,
        is_known: bool,
        size: Size,
    ) -> Option<(Expr, Term)> {
        let mut choices = Choices::default();
        let opened = self.open(callee, &mut choices);
        expected.is_none_or(|ty| choices.made.fit(&opened.result, ty)).then_some(())?;
        let mut smaller = None;
        if let Some(position) = measure {
            let (ty, made) = (&opened.params[position].ty, &mut choices.made);
            let local =
                self.local(|_, it| it.descent == Descent::Smaller && made.clone().fit(ty, &it.ty))?;
            made.fit(ty, &local.ty);
            smaller = Some(local);
        }
        for param in opened.params.iter().filter(|it| !it.name.starts_with(OPEN)) {
            self.narrow(&param.ty, &mut choices, 2);
        }
        self.close(&mut choices);

        let plan = self.plan(callee, is_known && callee.loose.is_none());
        let is_built = |it: &&Param| !it.name.starts_with(OPEN);
        let size = share(size, opened.params.iter().filter(is_built).count());
        let mut args = Vec::new();
        for (position, (param, (given, is_source))) in opened.params.iter().zip(plan).enumerate() {
            let ty = choices.made.apply(&param.ty);
            let goal = Goal { ty: &ty, is_known: !is_source && param.loose.is_none(), size };
            let arg = match &smaller {
                Some(local) if measure == Some(position) => Self::mention(local, goal.is_known),
                _ if param.name.starts_with(OPEN) => Expr::Term(choices.made.apply(&param.var())),
                _ if ty.head() == "Type" => Expr::Term(self.plain_type(0)),
                _ if param.loose.is_some() => self.loosely(goal)?,
                _ => self.term(goal)?,
            };
            args.push((given, arg));
        }
        let result = choices.made.apply(&opened.result);
        let call = Expr::Call(Call { callee: callee.clone(), args, notation: self.rng.below(5) });
        let needs_type = !is_known && (callee.loose.is_some() || callee.name == "refl");
        Some((if needs_type { call.ascribed(&result) } else { call }, result))
    }

    fn plan(&mut self, callee: &Signature, is_known: bool) -> Plan {
        let params = &callee.params;
        let has_no_braces = matches!(&*callee.name, "pair" | "refl" | "++");
        let mut plan: Plan = vec![(Given::InPlace, false); params.len()];
        for (position, param) in params.iter().enumerate() {
            let sources: Vec<usize> = (0..params.len())
                .filter(|&it| params[it].ty.mentions(&param.name) && params[it].loose.is_none())
                .filter(|&it| !callee.depends_on(&params[it]) && !params[it].is_implicit)
                .collect();
            let is_determined = callee.name == "refl"
                || is_known && callee.result.mentions(&param.name)
                || sources.iter().any(|&it| plan[it].1);
            if !has_no_braces && !self.rng.chance(if param.is_implicit { 85 } else { 40 }) {
                continue;
            }
            if !is_determined {
                let Some(source) = self.rng.pick(&sources) else { continue };
                plan[source].1 = true;
            }
            let is_omitted = has_no_braces || param.is_implicit && self.rng.chance(95);
            plan[position].0 = if is_omitted { Given::Omitted } else { Given::Hole };
        }
        self.place(callee, &mut plan);
        plan
    }

    /// Names the implicit arguments that cannot be given by position, and some that can.
    fn place(&mut self, callee: &Signature, plan: &mut Plan) {
        let inherited = callee.inherited.unwrap_or(0);
        let has_braces = plan[..inherited].iter().any(|it| it.0 != Given::Omitted);
        let mut is_in_step = true;
        for (position, (param, (given, _))) in callee.params.iter().zip(plan).enumerate() {
            if position < inherited {
                if has_braces && *given == Given::Omitted {
                    *given = Given::Hole;
                }
            } else if param.is_implicit {
                is_in_step &=
                    callee.inherited.is_none() && *given != Given::Omitted && self.rng.chance(65);
                match *given {
                    Given::InPlace if !is_in_step => *given = Given::ByName,
                    Given::Hole if !is_in_step => *given = Given::Omitted,
                    _ => {}
                }
            } else {
                is_in_step = true;
            }
        }
    }
}
