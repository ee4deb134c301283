//! How each form of term is written. Those that bind, and data, have files of their own.

use std::iter::once;

use geq_machine::{CtorId, Index, Level, Primitive, Term, TermId};

use super::numeral::{Chain, as_sucs};
use super::scope::Binder;
use super::walk::{Task, Walk, bracketed};
use super::{Constant, Style};
use crate::syntax::Precedence;

impl<'a> Walk<'a> {
    /// Starts on `term`, in a `context` that takes nothing looser without parentheses.
    pub(super) fn term(&mut self, term: TermId, context: Precedence) {
        let term = self.visible(term);
        match self.terms[term] {
            Term::Var(index) => self.scope.write_variable(index, &mut self.output),
            Term::Global(id) => self.constant(Constant::Definition(id)),
            Term::Universe(level) => self.schedule([Task::Universe(level)]),
            Term::Pi { domain, codomain } => {
                self.quantifier(Precedence::Arrow, term, [domain, codomain], context)
            }
            Term::Lam { body, .. } if self.is_value && self.wrapped(body).is_some() => {
                self.schedule(self.wrapped(body).map(|function| Task::Term(function, context)));
            }
            Term::Lam { .. } => self.function(term, context),
            Term::App { .. } => self.call(term, context),
            Term::Let { ty, value, body } => self.definition(term, [ty, value, body], context),
            Term::Data { data, params } => self.data_type(term, data, &self.terms[params], context),
            Term::Ctor { ctor: CtorId::LIMBS, .. } => self.numeral(Chain { base: term, sucs: 0 }),
            Term::Ctor { ctor, ty, fields } if self.style == Style::Annotated => {
                self.annotated_constructor(ctor, ty, &self.terms[fields], context)
            }
            Term::Ctor { ctor, fields, .. } => {
                self.constructor(term, ctor, &self.terms[fields], context)
            }
            Term::Match { scrutinee, motive, branches, .. } => {
                self.elimination(term, scrutinee, motive, &self.terms[branches], context)
            }
            Term::Eq { ty, left, right } => {
                self.begin(Precedence::Equality, context);
                let operands = [Precedence::Composition; 2];
                self.infix(left, " ==", ty, right, operands);
            }
            Term::Refl { .. } if self.is_value => self.output.push("refl"),
            // `refl w` proves `w == w`, which such a witness makes inconsistent with its own type.
            Term::Refl { witness, .. }
                if self.is_explicit() && self.clashes.are_in(self.terms, witness) =>
            {
                self.output.push("(refl");
                self.schedule([Task::Argument(witness), Task::Text(" :: ? == ?)")]);
            }
            Term::Refl { equality, witness } => {
                self.begin(Precedence::Application, context);
                self.output.push("refl");
                self.schedule(self.annotation(equality).chain([Task::Argument(witness)]));
            }
            Term::J { equality, motive, base, proof } => {
                self.transport(equality, motive, [base, proof], context)
            }
            Term::Unknown { ty, .. } => self.blank("?", ty),
            Term::Err { ty, .. } => self.blank("err", ty),
            Term::Cast { from, to, term, .. } => self.cast(from, to, term, context),
            Term::Compose { ty, left, right, .. } => {
                self.begin(Precedence::Composition, context);
                if self.style == Style::Normal {
                    return self.stuck_composition(term);
                }
                self.infix(
                    left,
                    " &",
                    ty,
                    right,
                    [Precedence::Composition, Precedence::Comparison],
                );
            }
            Term::Numeral(numeral) => self.output.push_display(numeral),
            Term::FloatType => self.constant(Constant::Float),
            Term::Float(float) => self.float(float.get(), context),
            Term::Prim { op, left, right } => {
                self.prefix(Constant::Primitive(op), &[left, right], context)
            }
            Term::Branch { .. } | Term::Erased => self.output.push("_"),
        }
    }

    /// `?` or `err`. A normal form keeps its type only if that is a higher universe.
    fn blank(&mut self, word: &str, ty: TermId) {
        if self.is_explicit() && ty != TermId::ERASED {
            self.output.push_display(format_args!("({word} :: "));
            return self.schedule([Task::term(ty), Task::Text(")")]);
        }
        self.output.push(word);
        self.schedule(self.annotation(ty));
    }

    /// The closed function that the `body` of a `fun` does nothing but apply to its variable.
    fn wrapped(&self, body: TermId) -> Option<TermId> {
        let Term::App { function, argument } = self.terms[self.visible(body)] else { return None };
        let is_variable = self.terms[self.visible(argument)] == Term::Var(Index(0));
        (is_variable && self.terms.is_closed(function)).then_some(function)
    }

    /// A constant with these arguments, all of them explicit.
    pub(super) fn prefix(&mut self, constant: Constant, arguments: &[TermId], context: Precedence) {
        if !arguments.is_empty() {
            self.begin(Precedence::Application, context);
        }
        self.constant(constant);
        self.schedule(arguments.iter().copied().map(Task::Argument));
    }

    pub(super) fn infix(
        &mut self,
        left: TermId,
        operator: &'a str,
        ty: TermId,
        right: TermId,
        [before, after]: [Precedence; 2],
    ) {
        let start = [Task::Term(left, before), Task::Text(operator)].into_iter();
        let is_annotated = self.style == Style::Annotated || self.is_explicit();
        let ty = bracketed(if is_annotated { ty } else { TermId::ERASED });
        self.schedule(start.chain(ty).chain([Task::Text(" "), Task::Term(right, after)]));
    }

    fn transport(
        &mut self,
        equality: TermId,
        motive: TermId,
        [base, proof]: [TermId; 2],
        context: Precedence,
    ) {
        let [ty, left, right] = match self.terms[equality] {
            Term::Eq { ty, left, right } => [ty, left, right],
            _ => [TermId::ERASED; 3],
        };
        self.begin(Precedence::Application, context);
        self.output.push("J");
        let name = self.scope.fresh(TermId::ERASED);
        let motive = [
            Task::Text(" ("),
            Task::Name(name),
            Task::Text(" => "),
            Task::Bind(Binder::Named(name)),
            Task::term(motive),
            Task::Unbind(1),
            Task::Text(")"),
        ];
        let operands = [left, right, base, proof].map(Task::Argument);
        self.schedule(self.annotation(ty).chain(motive).chain(operands));
    }

    fn cast(&mut self, from: TermId, to: TermId, term: TermId, context: Precedence) {
        let shows_source = self.is_explicit() && from != TermId::ERASED;
        let by_way_of = self.level_of_detour(from, to, term).filter(|_| self.is_explicit());
        let [from, to] = [from, to].map(|ty| Task::Term(ty, Precedence::Arrow));
        if self.style == Style::Annotated {
            self.begin(Precedence::Application, context);
            self.output.push("<");
            self.schedule([to, Task::Text(" <= "), from, Task::Text(">"), Task::Argument(term)]);
        } else {
            self.output.push("(");
            let term = Task::Term(term, Precedence::Arrow);
            self.schedule([Task::Text(" :: "), to, Task::Text(")")]);
            match by_way_of {
                Some(Level(0)) => self.schedule([Task::Text(" :: ?")]),
                Some(level) => self.schedule([
                    Task::Text(" :: (? :: "),
                    Task::Universe(level),
                    Task::Text(")"),
                ]),
                None => {}
            }
            self.schedule([Task::Text(" :: "), from].into_iter().filter(|_| shows_source));
            self.schedule([term]);
        }
    }

    /// The level of the unknown type by which a program has to make this cast, if it is one of data to
    /// a type that is stuck. No other is consistent with both.
    fn level_of_detour(&self, from: TermId, to: TermId, term: TermId) -> Option<Level> {
        let signature = self.printer.signature;
        let level = match (self.terms[term], self.terms[from]) {
            (Term::Ctor { ctor, .. }, _) => signature[signature[ctor].data].level,
            (Term::Numeral(_) | Term::Float(_), _) | (_, Term::FloatType) => Level(0),
            (_, Term::Data { data, .. }) => signature[data].level,
            (Term::Universe(Level(level)), _) | (_, Term::Universe(Level(level))) => {
                Level(level + 1)
            }
            _ => return None,
        };
        self.is_neutral(to).then_some(level)
    }

    /// The operand that is not neutral, and then the neutrals in the order of their text.
    fn stuck_composition(&mut self, mut first: TermId) {
        let mut neutrals = Vec::new();
        while let Term::Compose { left, right, .. } = self.terms[first] {
            neutrals.push(right);
            first = left;
        }
        let (first, sorted) = match self.is_neutral(first) {
            true => (Task::Neutral(first), neutrals.len() + 1),
            false => (Task::Term(first, Precedence::Composition), neutrals.len()),
        };
        let others = neutrals.into_iter().flat_map(|it| [Task::Text(" & "), Task::Neutral(it)]);
        self.schedule(once(first).chain(others).chain([Task::SortNeutrals(sorted)]));
    }

    /// An injected neutral looks just like a stuck cast, so it is sorted with them.
    fn is_neutral(&self, term: TermId) -> bool {
        let payload = match self.terms[term] {
            Term::Cast { to, term, .. } if matches!(self.terms[to], Term::Unknown { .. }) => term,
            _ => term,
        };
        if as_sucs(self.printer.signature, self.terms, self.terms[payload]).is_some() {
            return false;
        }
        use Term::{App, Cast, Compose, Global, J, Match, Prim, Var};
        matches!(
            self.terms[payload],
            Var(_)
                | Global(_)
                | App { .. }
                | Match { .. }
                | J { .. }
                | Prim { .. }
                | Cast { .. }
                | Compose { .. }
        )
    }

    fn float(&mut self, value: f64, context: Precedence) {
        if self.is_explicit() && !value.is_finite() {
            // These have no literal, and their names need an import.
            let dividend = match value {
                f64::INFINITY => "1.0",
                f64::NEG_INFINITY => "(-1.0)",
                _ => "0.0",
            };
            self.begin(Precedence::Application, context);
            self.constant(Constant::Primitive(Primitive::Div));
            return self.output.push_display(format_args!(" {dividend} 0.0"));
        }
        if value.is_sign_negative() && !value.is_nan() {
            self.begin(Precedence::Application, context);
        }
        // This is the shortest decimal that reads back the same, and has no exponent.
        self.output.push_display(value);
        if value.fract() == 0.0 {
            self.output.push(".0");
        }
    }
}
