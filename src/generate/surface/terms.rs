//! Random terms of a given type.

use super::author::{Author, Local};
use super::term::{Substitution, Term, node};
use super::tree::{Expr, Pattern};
use crate::generate::dice::Dice;
use crate::generate::generator::{Size, share};

#[derive(Clone, Copy)]
pub(super) struct Goal<'a> {
    pub ty: &'a Term,
    /// Whether the elaborator learns the type from elsewhere, sooner or later. If not, the term
    /// must determine all of it.
    pub is_known: bool,
    pub size: Size,
}

impl<'a> Goal<'a> {
    /// The goal of one of this many `parts`, which has the same type.
    pub fn part(self, parts: usize) -> Goal<'a> {
        Goal { size: share(self.size, parts), ..self }
    }

    pub fn known(self) -> Goal<'a> {
        Goal { is_known: true, ..self }
    }

    /// The goal of a part that has to determine its type, `ty`.
    pub fn inferred(self, ty: &Term) -> Goal<'_> {
        Goal { ty, is_known: false, size: share(self.size, 2) }
    }
}

type Rule = fn(&mut Author, Goal) -> Option<Expr>;

/// Below this size the search gives up.
const SMALLEST: Size = -6;

impl Author {
    pub fn term(&mut self, goal: Goal) -> Option<Expr> {
        self.effort = self.effort.checked_sub(1).filter(|_| goal.size >= SMALLEST)?;
        let (large, gradual) = (u32::from(goal.size > 0), u32::from(self.is_gradual));
        let mut rules: Vec<(u32, Rule)> = vec![
            (if goal.size > 2 { 8 } else { 60 }, Self::variable),
            (20, Self::construction),
            (20, Self::function),
            (20, Self::float),
            (30, Self::absurdity),
            (10, Self::field),
            (if goal.size > -2 { 30 } else { 0 }, Self::recursive_call),
            (if goal.size > -2 { 10 } else { 0 }, Self::application),
            (20 * large, Self::partial_call),
            (16 * large, Self::call),
            (6 * large, |author, goal| author.match_on(None, goal)),
            (6 * large, Self::local_definition),
            (large, Self::conditional),
            (large, |author, goal| Some(author.term(goal.known().part(1))?.ascribed(goal.ty))),
            (5 * large * gradual, Self::round_trip),
            (large * gradual * if self.is_indexed(goal.ty) { 12 } else { 1 }, Self::doubtful),
        ];
        loop {
            let rule = self.rng.draw(&mut rules)?;
            match rule(self, goal) {
                Some(term) if goal.ty.head() == "==" => return Some(Expr::Proof(Box::new(term))),
                Some(term) => return Some(term),
                None => {}
            }
        }
    }

    /// A term that may be checked against less than its type.
    pub fn loosely(&mut self, goal: Goal) -> Option<Expr> {
        /// Whether it has no binder, whose type the elaborator would then know less of.
        fn is_first_order(term: &Expr) -> bool {
            match term {
                Expr::Term(_) | Expr::Ascribed(..) => true,
                Expr::Proof(proof) => is_first_order(proof),
                Expr::Call(call) => call.args.iter().all(|(_, arg)| is_first_order(arg)),
                _ => false,
            }
        }
        let term = self.term(goal)?;
        Some(if goal.is_known || is_first_order(&term) { term } else { term.ascribed(goal.ty) })
    }

    pub fn mention(local: &Local, is_known: bool) -> Expr {
        let variable = Expr::Term(Term::Var(local.name.clone()));
        if local.is_loose && !is_known { variable.ascribed(&local.ty) } else { variable }
    }

    fn variable(&mut self, goal: Goal) -> Option<Expr> {
        Some(Self::mention(&self.local(|_, it| it.ty == *goal.ty)?, goal.is_known))
    }

    fn float(&mut self, goal: Goal) -> Option<Expr> {
        (goal.ty.head() == "Float").then_some(())?;
        Some(Expr::Term(node(self.rng.pick(&["-1.5", "-0.25", "-0.0", "0.5", "2.0"])?, [])))
    }

    fn function(&mut self, goal: Goal) -> Option<Expr> {
        let [from, to] = goal.ty.parts().first_chunk().filter(|_| goal.ty.head() == "->")?;
        self.scoped(|author| {
            let binder = author.binder(from, goal.is_known);
            let is_typed =
                matches!(binder, Pattern::Name(_)) && (!goal.is_known || author.rng.chance(15));
            let body = author.term(Goal { ty: to, ..goal.part(1) })?;
            Some(Expr::Fun(binder, is_typed.then(|| from.clone()), Box::new(body)))
        })
    }

    /// Brings a name into scope, or a tuple of them.
    fn binder(&mut self, ty: &Term, allows_tuple: bool) -> Pattern {
        if ty.head() == "**" && allows_tuple && self.rng.chance(75) {
            let parts = ty.parts().iter().map(|part| self.binder(part, true)).collect();
            return Pattern::Ctor(self.ctors(ty).remove(0), parts, true);
        }
        let name = self.name_for(ty);
        self.scope.locals.push(Local::new(&name, ty));
        Pattern::Name(name)
    }

    fn application(&mut self, goal: Goal) -> Option<Expr> {
        let local = self.local(|_, it| it.ty.head() == "->" && it.ty.parts()[1] == *goal.ty)?;
        let arg = self.term(Goal { ty: &local.ty.parts()[0], ..goal.known().part(1) })?;
        Some(Expr::Apply(Box::new([Self::mention(&local, false), arg])))
    }

    /// The fields of `ty` that can be read by name and have the type `wanted`.
    fn fields_of(&self, ty: &Term, wanted: &Term) -> Vec<usize> {
        let ctors = self.ctors(ty);
        let ([ctor], false) = (&ctors[..], self.is_indexed(ty)) else { return Vec::new() };
        let types = Self::field_types(ctor, ty).into_iter().enumerate();
        types.filter(|(_, ty)| ty == wanted).map(|(position, _)| position).collect()
    }

    fn field(&mut self, goal: Goal) -> Option<Expr> {
        let (record, ty) =
            match self.local(|author, it| !author.fields_of(&it.ty, goal.ty).is_empty()) {
                Some(local) => (Self::mention(&local, false), local.ty),
                None if goal.size > 0 => {
                    let records = self.data_types.iter().filter(|it| it.name.starts_with("Record"));
                    let data = self.rng.pick(&records.cloned().collect::<Vec<_>>())?;
                    let ty = self.instance(&data, 0);
                    (!self.fields_of(&ty, goal.ty).is_empty()).then_some(())?;
                    (self.term(goal.inferred(&ty))?, ty)
                }
                None => return None,
            };
        let position = self.rng.pick(&self.fields_of(&ty, goal.ty))?;
        let name = self.ctors(&ty)[0].fields()[position].name.clone();
        Some(Expr::Field(Box::new(record.informative(&ty)), name))
    }

    /// A term that determines its type, and that type. It is likely to be a recursive call.
    pub fn any_term(&mut self, size: Size) -> Option<(Expr, Term)> {
        if let Some((callee, measure)) = self.rng.pick(&self.scope.recursive)
            && let Some(call) = self.any_call_of(&callee, Some(measure), size)
        {
            return Some(call);
        }
        if self.rng.chance(40) {
            let callee = self.rng.pick(&self.functions)?;
            return self.any_call_of(&callee, None, size);
        }
        let ty = self.inhabited_type();
        Some((self.term(Goal { ty: &ty, is_known: false, size })?, ty))
    }

    fn local_definition(&mut self, goal: Goal) -> Option<Expr> {
        let (value, ty) = self.any_term(share(goal.size, 2))?;
        self.scoped(|author| {
            let binder = author.binder(&ty, true);
            let is_name = matches!(binder, Pattern::Name(_));
            let annotation = (is_name && author.rng.chance(25)).then(|| ty.clone());
            // A tuple makes it a `match`, which waits for its type.
            let body = author.term(if is_name { goal.part(2) } else { goal.known().part(2) })?;
            let term = Expr::Let(binder, annotation, Box::new([value, body]));
            Some(if is_name || goal.is_known { term } else { term.ascribed(goal.ty) })
        })
    }

    fn conditional(&mut self, goal: Goal) -> Option<Expr> {
        let part = goal.known().part(3);
        let test = self.term(Goal { ty: &node("Bool", []), ..part })?;
        let term = Expr::If(Box::new([test, self.term(part)?, self.term(part)?]));
        Some(if goal.is_known { term } else { term.ascribed(goal.ty) })
    }

    /// A term that goes to a less precise type and comes back.
    fn round_trip(&mut self, goal: Goal) -> Option<Expr> {
        let term = self.loosely(Goal { is_known: false, ..goal.part(1) })?;
        let term = term.ascribed(&self.loosened(goal.ty));
        Some(if goal.is_known { term } else { term.ascribed(goal.ty) })
    }

    /// `?`, or a term of another type that is cast to this one.
    fn doubtful(&mut self, goal: Goal) -> Option<Expr> {
        let term = if self.rng.chance(30) {
            Expr::Term(node("?", []))
        } else {
            let ty =
                if self.is_indexed(goal.ty) { self.reindexed(goal.ty) } else { self.plain_type(1) };
            let is_alike = Substitution::default().fit(&ty, goal.ty)
                || self.is_indexed(&ty) && ty.head() != "==";
            let between = if is_alike { ty.join(goal.ty) } else { node("?", []) };
            self.loosely(goal.inferred(&ty))?.ascribed(&between)
        };
        Some(if goal.is_known { term } else { term.ascribed(goal.ty) })
    }
}
