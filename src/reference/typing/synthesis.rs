//! The typing rules of the cast calculus, one case each.

use geq_machine::{CtorId, DataId, Level, Metered, Term, TermId, TermList};

use super::context::Context;
use super::{Checker, Declaration, Judgement, SideCondition, wrong};
use crate::reference::rules::{Value, result_type};
use crate::reference::syntax::Substitution;
use crate::syntax::with_stack;

impl Checker<'_> {
    /// CastCheck: casts are explicit, so checking is conversion and not consistency.
    pub(super) fn check(&mut self, context: Context, term: TermId, ty: TermId) -> Judgement<()> {
        let found = self.synthesise(context, term)?;
        if self.exactly_unless(|&holds| holds, |this| Ok(this.convertible(found, ty)?))? {
            Ok(())
        } else {
            wrong("CastCheck", "a term's type is not convertible with the type that it should have")
        }
    }

    /// CastConstrSynthType: the level of the universe that `ty` lives in.
    pub(super) fn universe_of(&mut self, context: Context, ty: TermId) -> Judgement<Level> {
        match self.synthesise_head(context, ty)? {
            Term::Universe(level) => Ok(level),
            _ => wrong("CastConstrSynthType", "a term that is used as a type is not one"),
        }
    }

    fn synthesise_head(&mut self, context: Context, term: TermId) -> Judgement<Term> {
        let ty = self.synthesise(context, term)?;
        let has_head = |&(_, value): &(TermId, Value)| value != Value::Neutral;
        let (ty, _) = self.exactly_unless(has_head, |this| Ok(this.weak_head(ty)?))?;
        Ok(self.terms()[ty])
    }

    /// The type of `term`.
    pub(super) fn synthesise(&mut self, context: Context, term: TermId) -> Judgement<TermId> {
        let context = if self.terms().is_closed(term) { Context::EMPTY } else { context };
        if let Some(&ty) = self.types.get(&(context, term)) {
            return Ok(ty);
        }
        self.turn()?;
        let ty = with_stack(|| self.apply_rule(context, term))?;
        self.types.insert((context, term), ty);
        Ok(ty)
    }

    fn apply_rule(&mut self, context: Context, term: TermId) -> Judgement<TermId> {
        let signature = self.interpreter.signature;
        match self.terms()[term] {
            // CastVar
            Term::Var(index) => match self.contexts.lookup(context, index) {
                Some(ty) => Ok(self.terms().shift(ty, index.0 + 1)?),
                None => wrong("CastVar", "a variable is not in scope"),
            },
            // CastType
            Term::Universe(Level(level)) => Ok(self.universe(Level(level + 1))),
            // CastFun
            Term::Pi { domain, codomain } => {
                let domain_level = self.universe_of(context, domain)?;
                let inner = self.contexts.bind(context, domain);
                let codomain_level = self.universe_of(inner, codomain)?;
                Ok(self.universe(domain_level.max(codomain_level)))
            }
            // CastAbs
            Term::Lam { domain, body } => {
                self.universe_of(context, domain)?;
                let inner = self.contexts.bind(context, domain);
                let codomain = self.synthesise(inner, body)?;
                Ok(self.terms().intern(Term::Pi { domain, codomain }))
            }
            // CastApp, CastConstrSynthFun
            Term::App { function, argument } => {
                let Term::Pi { domain, codomain } = self.synthesise_head(context, function)? else {
                    return wrong("CastApp", "a term that is applied is not a function");
                };
                self.check(context, argument, domain)?;
                Ok(self.terms().instantiate(codomain, &[argument])?)
            }
            // CastInd
            Term::Data { data, params } => {
                self.reach(Declaration::Data(data));
                self.check_all(context, params, &signature[data].params, &[], "CastInd")?;
                Ok(self.universe(signature[data].level))
            }
            Term::Ctor { ctor: CtorId::LIMBS, ty, .. } => match self.terms().limbs(term) {
                Some(_) => Ok(ty),
                None => wrong("CastCtor", "the limbs of a numeral are malformed"),
            },
            // CastCtor
            Term::Ctor { ctor, ty, fields } => {
                let (data, params) = self.data_type(context, ty)?;
                if data != signature[ctor].data {
                    return wrong("CastCtor", "a constructor belongs to another data type");
                }
                self.check_all(context, fields, &signature[ctor].fields, &params, "CastCtor")?;
                Ok(ty)
            }
            // CastMatch
            Term::Match { ty, scrutinee, motive, branches } => {
                let (data, _) = self.data_type(context, ty)?;
                self.check(context, scrutinee, ty)?;
                self.check_motive(context, ty, motive)?;
                self.check_branches(context, data, ty, motive, branches)?;
                Ok(self.terms().instantiate(motive, &[scrutinee])?)
            }
            // CastUnk, CastErr
            Term::Unknown { ty, .. } | Term::Err { ty, .. } => {
                self.universe_of(context, ty)?;
                Ok(ty)
            }
            // CastCast, though the two types may live in different universes.
            Term::Cast { from, to, term, .. } => {
                self.universe_of(context, from)?;
                self.universe_of(context, to)?;
                self.check(context, term, from)?;
                Ok(to)
            }
            // CastEq
            Term::Eq { ty, left, right } => {
                let level = self.universe_of(context, ty)?;
                self.check(context, left, ty)?;
                self.check(context, right, ty)?;
                Ok(self.universe(level))
            }
            // CastRefl
            Term::Refl { equality, witness } => {
                let (ty, endpoints) = self.equality_type(context, equality)?;
                self.check(context, witness, ty)?;
                let condition = |endpoint| SideCondition { context, witness, endpoint };
                self.side_conditions.extend(endpoints.map(condition));
                Ok(equality)
            }
            // CastJ
            Term::J { equality, motive, base, proof } => {
                let (ty, endpoints) = self.equality_type(context, equality)?;
                self.check(context, proof, equality)?;
                self.check_motive(context, ty, motive)?;
                let [start, end] =
                    endpoints.map(|point| self.terms().instantiate(motive, &[point]));
                self.check(context, base, start?)?;
                Ok(end?)
            }
            // CastComp
            Term::Compose { ty, left, right, .. } => {
                self.universe_of(context, ty)?;
                self.check_operand(context, left, ty)?;
                self.check_operand(context, right, ty)?;
                Ok(ty)
            }
            // The rest is beyond the paper. A `let` is transparent.
            Term::Let { ty, value, body } => {
                self.universe_of(context, ty)?;
                self.check(context, value, ty)?;
                let body = self.terms().instantiate(body, &[value])?;
                self.synthesise(context, body)
            }
            Term::Global(definition) => {
                self.reach(Declaration::Definition(definition));
                Ok(signature[definition].ty)
            }
            Term::Numeral(_) => Ok(self.terms().data(DataId::NAT, &[])),
            Term::FloatType => Ok(self.universe(Level(0))),
            Term::Float(_) => Ok(self.terms().intern(Term::FloatType)),
            Term::Prim { op, left, right } => {
                let float = self.terms().intern(Term::FloatType);
                self.check(context, left, float)?;
                self.check(context, right, float)?;
                Ok(result_type(&mut self.terms(), op))
            }
            Term::Branch { .. } => wrong("CastMatch", "a branch stands outside a match"),
            Term::Erased => wrong("CastCheck", "an annotation is missing"),
        }
    }

    /// Checks the parameters of a data type, or the fields of a constructor.
    fn check_all(
        &mut self,
        context: Context,
        entries: TermList,
        telescope: &[TermId],
        params: &[TermId],
        rule: &'static str,
    ) -> Judgement<()> {
        let entries = self.terms()[entries].to_vec();
        if entries.len() != telescope.len() {
            return wrong(rule, "there are too many or too few arguments");
        }
        entries.iter().enumerate().try_for_each(|(position, &entry)| {
            let ty = self.terms().next_type(telescope, params, &entries[..position])?;
            self.check(context, entry, ty)
        })
    }

    fn check_motive(&mut self, context: Context, domain: TermId, motive: TermId) -> Judgement<()> {
        let inner = self.contexts.bind(context, domain);
        self.universe_of(inner, motive).map(drop)
    }

    fn check_branches(
        &mut self,
        context: Context,
        data: DataId,
        ty: TermId,
        motive: TermId,
        branches: TermList,
    ) -> Judgement<()> {
        let signature = self.interpreter.signature;
        let (ctors, branches) = (&signature[data].ctors, self.terms()[branches].to_vec());
        if branches.len() != ctors.len() {
            return wrong("CastMatch", "there is not one branch for each constructor");
        }
        branches.into_iter().zip(ctors).try_for_each(|(branch, &wanted)| {
            match self.terms()[branch] {
                Term::Branch { ctor, fields, body }
                    if ctor == wanted && fields as usize == signature[ctor].fields.len() =>
                {
                    let (inner, expected) = self.branch(context, ty, motive, ctor)?;
                    self.check(inner, body, expected)
                }
                _ => wrong("CastMatch", "a branch does not fit its constructor"),
            }
        })
    }

    /// RedCompPi and RedCompEq annotate the parts of two types with the universe of the whole, so
    /// an operand that is a type may live in a lower one.
    fn check_operand(&mut self, context: Context, operand: TermId, ty: TermId) -> Judgement<()> {
        let root = self.terms()[ty];
        match root {
            Term::Universe(level) if self.universe_of(context, operand)? < level => Ok(()),
            _ => self.check(context, operand, ty),
        }
    }

    /// CastConstrSynthInd, on an annotation: a well-formed data type, and its parameters.
    fn data_type(&mut self, context: Context, ty: TermId) -> Judgement<(DataId, Vec<TermId>)> {
        self.universe_of(context, ty)?;
        match self.terms()[ty] {
            Term::Data { data, params } => Ok((data, self.terms()[params].to_vec())),
            _ => wrong("CastConstrSynthInd", "an annotation is not a data type"),
        }
    }

    /// The type and the endpoints of an annotation that is a well-formed equality.
    fn equality_type(&mut self, context: Context, ty: TermId) -> Judgement<(TermId, [TermId; 2])> {
        self.universe_of(context, ty)?;
        match self.terms()[ty] {
            Term::Eq { ty, left, right } => Ok((ty, [left, right])),
            _ => wrong("CastEq", "an annotation is not an equality"),
        }
    }

    fn universe(&mut self, level: Level) -> TermId {
        self.terms().intern(Term::Universe(level))
    }

    pub(super) fn terms(&mut self) -> Metered<'_> {
        self.interpreter.metered()
    }
}
