//! A second type checker, on core terms, so that a proof does not rest on inference or on pattern
//! compilation. It has one case for each typing rule. It shares the elaborator's context, evaluation and
//! conversion.

use geq_machine::{
    Consistency, CtorId, DataId, Definition, Index, Level, Subject, Term, TermId, TermList,
};
use rustc_hash::FxHashMap;

use super::context::{ANONYMOUS, Binding};
use super::{Elab, Elaborator, Failed};
use crate::syntax::with_stack;
use crate::value::{self, Env, Family, Form, Parts, Value};

/// Why a term has no type.
enum Refusal {
    /// A rule does not apply.
    IllTyped,
    /// A limit has been reported.
    Failed,
}

impl From<Failed> for Refusal {
    fn from(Failed: Failed) -> Refusal {
        Refusal::Failed
    }
}

type Judgement<T = ()> = Result<T, Refusal>;

fn require(holds: bool) -> Judgement {
    if holds { Ok(()) } else { Err(Refusal::IllTyped) }
}

struct Verifier<'v, 'a> {
    el: &'v mut Elaborator<'a>,
    /// The type of a term at the values of its variables.
    types: FxHashMap<(TermId, Env), Value>,
}

/// Whether `subject` is well typed, without any cast that it does not have.
pub(super) fn is_well_typed(el: &mut Elaborator, subject: Subject) -> Elab<bool> {
    let mut verifier = Verifier { el, types: FxHashMap::default() };
    let verdict = match subject {
        Subject::Definitions(group) => group.iter().try_for_each(|&def| {
            let &Definition { body, ty, .. } = &verifier.el.signature()[def];
            verifier.annotated(body, ty).map(drop)
        }),
        Subject::Data(group) => group.iter().try_for_each(|&data| verifier.declaration(data)),
        Subject::Terms(terms) => terms.iter().try_for_each(|&term| verifier.infer(term).map(drop)),
        _ => Err(Refusal::IllTyped),
    };
    match verdict {
        Ok(()) => Ok(true),
        Err(Refusal::IllTyped) => Ok(false),
        Err(Refusal::Failed) => Err(Failed),
    }
}

impl Verifier<'_, '_> {
    fn scoped<T>(&mut self, inside: impl FnOnce(&mut Verifier) -> T) -> T {
        let types = &mut self.types;
        self.el.scoped(|el| {
            let mut inner = Verifier { el, types: std::mem::take(types) };
            let result = inside(&mut inner);
            *types = inner.types;
            result
        })
    }

    fn assume(&mut self, ty: Value) -> Value {
        self.el.bind(ANONYMOUS, Binding::Bound { ty })
    }

    fn list(&mut self, list: TermList) -> Vec<TermId> {
        self.el.terms()[list].to_vec()
    }

    fn form(&mut self, ty: Value) -> Judgement<Form> {
        let head = self.el.ask(|cx| value::weak_head(cx, ty))?;
        Ok(self.el.values().form(head))
    }

    fn at(&mut self, family: Family, argument: Value) -> Judgement<Value> {
        Ok(self.el.ask(|cx| value::instantiate(cx, family, &[argument]))?)
    }

    fn are_convertible(&mut self, a: Value, b: Value) -> Judgement<bool> {
        Ok(a == b || self.el.ask(|cx| value::consistency(cx, a, b))? == Consistency::Convertible)
    }

    /// No field lives in a higher universe than `data` does.
    fn declaration(&mut self, data: DataId) -> Judgement {
        let declared = self.el.signature()[data].clone();
        self.scoped(|this| {
            this.telescope(&declared.params)?;
            declared.ctors.iter().try_for_each(|&ctor| {
                let fields = this.el.signature()[ctor].fields.clone();
                require(this.scoped(|this| this.telescope(&fields))? <= declared.level)
            })
        })
    }

    /// Binds a variable of each of `types`, and gives the highest of their levels.
    fn telescope(&mut self, types: &[TermId]) -> Judgement<Level> {
        types.iter().try_fold(Level(0), |highest, &ty| {
            let (ty, level) = self.ty(ty)?;
            self.assume(ty);
            Ok(highest.max(level))
        })
    }

    /// The value of `term`, which must be a type, and its level.
    fn ty(&mut self, term: TermId) -> Judgement<(Value, Level)> {
        let level = self.level(term)?;
        Ok((self.el.value_of(term)?, level))
    }

    fn level(&mut self, term: TermId) -> Judgement<Level> {
        match self.infer(term).and_then(|sort| self.form(sort))? {
            Form::Universe(level) => Ok(level),
            _ => Err(Refusal::IllTyped),
        }
    }

    /// The value of `ty`, which `term` must have.
    fn annotated(&mut self, term: TermId, ty: TermId) -> Judgement<Value> {
        let (ty, _) = self.ty(ty)?;
        self.check(term, ty).map(|()| ty)
    }

    /// The family of the types `body` over `domain`.
    fn motive(&mut self, domain: Value, body: TermId) -> Judgement<Family> {
        self.scoped(|this| (this.assume(domain), this.level(body)).1)?;
        Ok(self.el.family(body)?)
    }

    // CastCheck
    fn check(&mut self, term: TermId, expected: Value) -> Judgement {
        // To infer the type of each `fun` in a row would quote that of the next.
        if let Term::Lam { domain, body } = self.el.node(term)
            && let Form::Pi { domain: wanted, codomain } = self.form(expected)?
        {
            let (domain, _) = self.ty(domain)?;
            require(self.are_convertible(domain, wanted)?)?;
            return self.scoped(|this| {
                let variable = this.assume(domain);
                let expected = this.at(codomain, variable)?;
                with_stack(|| this.check(body, expected))
            });
        }
        let found = self.infer(term)?;
        require(self.are_convertible(found, expected)?)
    }

    /// Checks each of `entries` against its type, which is `declared` under `env` and those before it.
    fn entries(&mut self, entries: TermList, declared: &[TermId], mut env: Env) -> Judgement {
        let entries = self.list(entries);
        require(entries.len() == declared.len())?;
        for (entry, &ty) in entries.into_iter().zip(declared) {
            let ty = self.el.ask(|cx| value::eval(cx, ty, env))?;
            self.check(entry, ty)?;
            env = self.el.extend_with(env, entry)?;
        }
        Ok(())
    }

    fn infer(&mut self, term: TermId) -> Judgement<Value> {
        let key = (term, self.variables(term)?);
        if let Some(&known) = self.types.get(&key) {
            return Ok(known);
        }
        self.el.tick()?;
        let ty = with_stack(|| self.rule(term))?;
        self.types.insert(key, ty);
        Ok(ty)
    }

    /// What the type of `term` depends on. A match may be shared by branches that bind different variables.
    fn variables(&mut self, term: TermId) -> Judgement<Env> {
        let is_shared =
            self.el.terms().is_closed(term) || matches!(self.el.node(term), Term::Match { .. });
        let few = is_shared.then(|| self.el.metered(|terms| terms.few_free_variables(term)));
        let Some(free) = few.transpose()?.flatten() else { return Ok(self.el.context.env()) };
        let position = |it: &Index| self.el.context.len().checked_sub(it.0 as usize + 1);
        let values: Option<Parts> =
            free.iter().map(|it| Some(self.el.context[position(it)?].value)).collect();
        Ok(self.el.values().env_of(&values.ok_or(Refusal::IllTyped)?))
    }

    fn rule(&mut self, term: TermId) -> Judgement<Value> {
        let level = match self.el.node(term) {
            // CastVar
            Term::Var(index) => {
                let position = self.el.context.len().checked_sub(index.0 as usize + 1);
                return position.and_then(|it| self.el.context[it].ty()).ok_or(Refusal::IllTyped);
            }
            Term::Global(def) => return Ok(self.el.value_of(self.el.signature()[def].ty)?),
            // CastType
            Term::Universe(Level(level)) => Level(level + 1),
            Term::FloatType => Level(0),
            // CastFun
            Term::Pi { domain, codomain } => self.scoped(|this| {
                Ok::<_, Refusal>(this.telescope(&[domain])?.max(this.level(codomain)?))
            })?,
            // CastInd
            Term::Data { data, params } => {
                let declared = self.el.signature()[data].params.clone();
                self.entries(params, &declared, Env::EMPTY)?;
                self.el.signature()[data].level
            }
            // CastEq
            Term::Eq { ty, left, right } => {
                let (ty, level) = self.ty(ty)?;
                self.check(left, ty).and_then(|()| self.check(right, ty))?;
                level
            }
            node => return self.rule_of_term(node),
        };
        Ok(self.el.values().universe(level))
    }

    /// The rules for what is no type former, variable or name.
    fn rule_of_term(&mut self, node: Term) -> Judgement<Value> {
        match node {
            // CastAbs
            Term::Lam { .. } => {
                let start = self.el.context.len();
                let ty = self.scoped(|this| {
                    let mut inner = this.el.intern(node);
                    while let Term::Lam { domain, body } = this.el.node(inner) {
                        inner = this.telescope(&[domain]).map(|_| body)?;
                    }
                    let codomain = this.infer(inner)?;
                    Ok::<_, Refusal>(
                        this.el.quote(codomain).and_then(|it| this.el.close_pi(start, it))?,
                    )
                })?;
                Ok(self.el.value_of(ty)?)
            }
            // CastApp
            Term::App { function, argument } => {
                let Form::Pi { domain, codomain } =
                    self.infer(function).and_then(|it| self.form(it))?
                else {
                    return Err(Refusal::IllTyped);
                };
                self.check(argument, domain)?;
                Ok(self.el.instantiate(codomain, argument)?)
            }
            Term::Let { ty, value, body } => {
                let ty = self.annotated(value, ty)?;
                self.scoped(|this| {
                    (this.el.bind(ANONYMOUS, Binding::Let { ty, value }), this.infer(body)).1
                })
            }
            Term::Numeral(_) | Term::Ctor { ctor: CtorId::LIMBS, .. } => {
                Ok(self.el.values().data(DataId::NAT, &[]))
            }
            // CastCtor
            Term::Ctor { ctor, ty, fields } => {
                let (ty, data, env) = self.data_type(ty)?;
                let declared = self.el.signature()[ctor].clone();
                require(declared.data == data)?;
                self.entries(fields, &declared.fields, env).map(|()| ty)
            }
            // CastMatch
            Term::Match { ty, scrutinee, motive, branches } => {
                let (ty, data, env) = self.data_type(ty)?;
                self.check(scrutinee, ty)?;
                let (motive, branches) = (self.motive(ty, motive)?, self.list(branches));
                let ctors = self.el.signature()[data].ctors.clone();
                require(branches.len() == ctors.len())?;
                for (branch, ctor) in branches.into_iter().zip(ctors) {
                    self.scoped(|this| this.branch(branch, ctor, (ty, env), motive))?;
                }
                Ok(self.el.instantiate(motive, scrutinee)?)
            }
            // CastRefl. Which compositions may be witnesses is for the kernel's totality check to say.
            Term::Refl { equality, witness } => {
                let (equality, ty, [left, right]) = self.equality_type(equality)?;
                self.check(witness, ty)?;
                let witness = self.el.value_of(witness)?;
                if witness != left || witness != right {
                    let both = self.el.values().composition(ty, [left, right], witness);
                    let is_plain = witness != both
                        && self.are_convertible(witness, left)?
                        && self.are_convertible(witness, right)?;
                    require(is_plain || self.are_convertible(witness, both)?)?;
                }
                Ok(equality)
            }
            // CastJ
            Term::J { equality, motive, base, proof } => {
                let (equality, ty, [left, right]) = self.equality_type(equality)?;
                self.check(proof, equality)?;
                let motive = self.motive(ty, motive)?;
                self.at(motive, left).and_then(|start| self.check(base, start))?;
                self.at(motive, right)
            }
            // CastComp
            Term::Compose { ty, left, right, .. } => {
                let ty = self.annotated(left, ty)?;
                self.check(right, ty).map(|()| ty)
            }
            // CastUnk, CastErr
            Term::Unknown { ty, .. } | Term::Err { ty, .. } => Ok(self.ty(ty)?.0),
            // CastCast
            Term::Cast { from, to, term, .. } => {
                self.annotated(term, from).and_then(|_| Ok(self.ty(to)?.0))
            }
            Term::Float(_) => Ok(self.el.float_type()?),
            Term::Prim { op, left, right } => {
                let float = self.el.float_type()?;
                self.check(left, float).and_then(|()| self.check(right, float))?;
                Ok(if op.is_comparison() {
                    self.el.values().data(DataId::BOOL, &[])
                } else {
                    float
                })
            }
            _ => Err(Refusal::IllTyped),
        }
    }

    /// The `branch` for `ctor`, of a match on a type whose parameters are `env`.
    fn branch(
        &mut self,
        branch: TermId,
        ctor: CtorId,
        (ty, mut env): (Value, Env),
        motive: Family,
    ) -> Judgement {
        let Term::Branch { ctor: own, fields: count, body } = self.el.node(branch) else {
            return Err(Refusal::IllTyped);
        };
        require(own == ctor && count as usize == self.el.signature()[ctor].fields.len())?;
        let (recursor, mut fields) = (self.el.values().pi(ty, motive), Parts::new());
        self.assume(recursor);
        for position in 0..count as usize {
            let field = self.el.field_type(ctor, position, env).map(|ty| self.assume(ty))?;
            env = self.el.values().extend(env, field);
            fields.push(field);
        }
        let pattern = self.el.values().construct(ctor, ty, &fields);
        self.at(motive, pattern).and_then(|expected| self.check(body, expected))
    }

    /// The value of an annotation that must be a data type, which that is, and its parameters.
    fn data_type(&mut self, term: TermId) -> Judgement<(Value, DataId, Env)> {
        let (ty, _) = self.ty(term)?;
        let Form::Data { data, params } = self.el.values().form(ty) else {
            return Err(Refusal::IllTyped);
        };
        Ok((ty, data, self.el.values().env_of(&params)))
    }

    /// The same for an equality, with its type and its sides.
    fn equality_type(&mut self, term: TermId) -> Judgement<(Value, Value, [Value; 2])> {
        let (equality, _) = self.ty(term)?;
        let Form::Eq { ty, left, right } = self.el.values().form(equality) else {
            return Err(Refusal::IllTyped);
        };
        Ok((equality, ty, [left, right]))
    }
}
