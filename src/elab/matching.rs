//! `match` and `if`: the paper's eliminator.

use geq_machine::{CtorId, DataId, Term, TermId};
use smallvec::{SmallVec, smallvec};

use super::cast::{DataType, Head};
use super::context::{ANONYMOUS, Binding};
use super::motive::Motive;
use super::scope::Global;
use super::{Elab, Elaborator, Failed, Typed};
use crate::report::{Form, NameList, Problem, Shape, closest};
use crate::syntax::{Branch, Expr, Match, Name, Span};
use crate::value::{self, Parts, Value};

/// A branch whose constructor is known.
struct Arm<'a> {
    /// Which of the data type's constructors it is for.
    position: usize,
    fields: &'a [Name<'a>],
    body: &'a Expr<'a>,
}

type Arms<'a> = SmallVec<[Arm<'a>; 2]>;

/// A match whose scrutinee is elaborated.
struct Elimination<'a> {
    scrutinee: TermId,
    ty: DataType,
    recursor: Option<Name<'a>>,
    /// In the order of the source.
    arms: Arms<'a>,
    span: Span,
}

impl<'a> Elaborator<'a> {
    // ElabMatch
    pub(super) fn matching(
        &mut self,
        node: &'a Match<'a>,
        span: Span,
        expected: Option<Value>,
    ) -> Elab<Typed> {
        let (scrutinee, ty) = self.scrutinee(node).inspect_err(|_| self.salvage_match(node))?;
        let motive = match (node.motive, expected) {
            (Some(motive), _) => self.written_motive(motive, node.variable, ty.ty).map(Some),
            (None, Some(expected)) => self.motive(expected, node.scrutinee, scrutinee).map(Some),
            (None, None) => Ok(None),
        };
        let motive = motive.inspect_err(|_| self.salvage_branches(node.recursor, node.branches))?;
        let (arms, is_exhaustive) = self.arms(node, ty.data, span)?;
        if arms.is_empty() && !is_exhaustive {
            return Err(Failed);
        }
        let elimination = Elimination { scrutinee, ty, recursor: node.recursor, arms, span };
        let (motive, branches) = self.branches(&elimination, motive)?;
        if !is_exhaustive {
            return Err(Failed);
        }
        self.eliminate(elimination.ty.ty, scrutinee, motive, &branches)
    }

    pub(super) fn conditional(
        &mut self,
        condition: &'a Expr<'a>,
        [consequent, alternative]: [&'a Expr<'a>; 2],
        span: Span,
        expected: Option<Value>,
    ) -> Elab<Typed> {
        let ty = self.data_at(DataId::BOOL, Parts::new());
        // An open type might have been refined by the condition, so it is lost if that fails.
        let expected_term = expected.map(|expected| self.quote(expected)).transpose()?;
        let scrutinee = if expected_term.is_some_and(|it| !self.terms().is_closed(it)) {
            let checked = self.check_unpatched(condition, ty.ty);
            checked.inspect_err(|_| self.salvage_all([consequent, alternative]))?
        } else {
            self.check(condition, ty.ty)?
        };
        let motive =
            expected.map(|expected| self.motive(expected, condition, scrutinee)).transpose()?;
        let arms = [(1, consequent), (0, alternative)];
        let arms = arms.map(|(position, body)| Arm { position, fields: &[], body }).into();
        let elimination = Elimination { scrutinee, ty, recursor: None, arms, span };
        let (motive, branches) = self.branches(&elimination, motive)?;
        self.eliminate(elimination.ty.ty, elimination.scrutinee, motive, &branches)
    }

    fn eliminate(
        &mut self,
        ty: Value,
        scrutinee: TermId,
        motive: Motive,
        branches: &[TermId],
    ) -> Elab<Typed> {
        let (ty, branches) = (self.quote_head(ty)?, self.terms().list(branches));
        let term = self.intern(Term::Match { ty, scrutinee, motive: motive.term, branches });
        Ok(Typed { term, ty: self.instantiate(motive.family, scrutinee)? })
    }

    /// Constrained synthesis of the scrutinee. If its type is unknown, the branches name one.
    fn scrutinee(&mut self, node: &'a Match<'a>) -> Elab<(TermId, DataType)> {
        let (found, span) = (self.infer(node.scrutinee)?, node.scrutinee.span);
        let head = self.head(found.ty)?;
        let named = match (head, node.branches.first()) {
            (Head::Known(_), _) => None,
            // The unknown type may stand for one that failed.
            (Head::Unknown(..), None) if self.is_patched => return Err(Failed),
            (Head::Unknown(..), None) => return Err(self.fail(span, Problem::UnnamedDataType)),
            (Head::Unknown(..), Some(&Branch { constructor: Name { text, span }, .. })) => {
                match self.resolve_global(text, None, span)? {
                    Global::Constructor(data, _) => Some(data),
                    _ => {
                        return Err(self.fail(span, Problem::NotAConstructor { name: text.into() }));
                    }
                }
            }
        };
        let Some(ty) = self.data_type(head, named)? else {
            return Err(self.wrong_shape(Shape::Data, found.ty, span));
        };
        if self.is_being_declared(ty.data) {
            let data = self.data_name(ty.data);
            return Err(self.fail(span, Problem::UnfinishedDataType { data }));
        }
        Ok((self.constrain(found, head, ty.ty, span)?, ty))
    }

    /// The branches that fit a constructor of `data`, and whether they are just one for each.
    fn arms(&mut self, node: &'a Match<'a>, data: DataId, span: Span) -> Elab<(Arms<'a>, bool)> {
        let mut written: SmallVec<[_; 4]> = smallvec![None; self.signature()[data].ctors.len()];
        let mut arms = Arms::new();
        let (mut are_all_known, mut has_other_type) = (true, false);
        for &Branch { constructor, fields, body } in node.branches {
            self.tick()?;
            let name = || constructor.text.to_owned();
            let problem = match self.position_of(constructor.text, data) {
                None => {
                    are_all_known = false;
                    // The constructors of another data type are all one mistake.
                    if self.position_in_scope(constructor.text).is_some()
                        && std::mem::replace(&mut has_other_type, true)
                    {
                        self.salvage_branch(node.recursor, fields, body);
                        continue;
                    }
                    self.foreign_constructor(constructor.text, data)
                }
                Some(position) => match written[position].replace(constructor.span) {
                    Some(first) => {
                        Problem::RepeatedBranch { name: name(), first: self.absolute(first) }
                    }
                    None if fields.len() == self.arity(data, position) => {
                        arms.push(Arm { position, fields, body });
                        continue;
                    }
                    None => {
                        let has = self.arity(data, position);
                        Problem::FieldCount {
                            constructor: name(),
                            has,
                            given: fields.len(),
                            includes_params: false,
                        }
                    }
                },
            };
            self.fail(constructor.span, problem);
            self.salvage_branch(node.recursor, fields, body);
        }
        // A constructor that is missing beside one that is unknown is most likely the same mistake.
        if are_all_known && written.contains(&None) {
            let missing = (0..written.len()).filter(|&position| written[position].is_none());
            let ctors = &self.signature()[data].ctors;
            let names = NameList::of(missing.map(|it| &*self.signature()[ctors[it]].name));
            self.fail(span.to(node.scrutinee.span), Problem::MissingBranches { names });
        }
        let is_exhaustive = arms.len() == written.len() && arms.len() == node.branches.len();
        Ok((arms, is_exhaustive))
    }

    fn foreign_constructor(&mut self, name: &str, data: DataId) -> Problem {
        let suggests = self.may_suggest();
        let signature = self.signature();
        let candidates = signature[data].ctors.iter().map(|&ctor| &*signature[ctor].name);
        let suggestion = suggests.then(|| closest(name, candidates)).flatten();
        Problem::ForeignConstructor { name: name.into(), data: self.data_name(data), suggestion }
    }

    /// The motive, which is the first branch's type if none is given, and the branches in the order
    /// of declaration.
    fn branches(
        &mut self,
        node: &Elimination<'a>,
        mut motive: Option<Motive>,
    ) -> Elab<(Motive, SmallVec<[TermId; 4]>)> {
        let ctors = self.signature()[node.ty.data].ctors.len();
        let mut branches = smallvec![TermId::ERASED; ctors];
        for (done, arm) in node.arms.iter().enumerate() {
            let ctor = self.signature()[node.ty.data].ctors[arm.position];
            let body = self.scoped(|this| {
                let expected = this.bind_pattern(node, ctor, arm.fields, motive)?;
                let body = this.elaborate(arm.body, expected)?;
                let (bound, span) = (arm.fields.len() as u32 + 1, arm.body.span);
                let ty = motive.is_none().then(|| this.strengthen(body.ty, bound, span));
                Ok((body.term, ty.transpose()?))
            });
            let (body, ty) = body.inspect_err(|_| {
                for later in &node.arms[done + 1..] {
                    self.salvage_branch(node.recursor, later.fields, later.body);
                }
            })?;
            if let Some(ty) = ty {
                motive = Some(self.constant_motive(ty)?);
            }
            branches[arm.position] =
                self.intern(Term::Branch { ctor, fields: arm.fields.len() as u32, body });
        }
        let motive =
            motive.ok_or_else(|| self.fail(node.span, Problem::NeedsType(Form::EmptyMatch)))?;
        Ok((motive, branches))
    }

    /// Binds the recursive binder and the fields, and gives the motive at that constructor.
    fn bind_pattern(
        &mut self,
        node: &Elimination<'a>,
        ctor: CtorId,
        fields: &'a [Name<'a>],
        motive: Option<Motive>,
    ) -> Elab<Option<Value>> {
        let (ty, family) = (node.ty.ty, motive.map(|motive| motive.family));
        match (node.recursor, family) {
            (None, _) => self.bind(ANONYMOUS, Binding::Unusable),
            (Some(name), None) => self.bind(name.text, Binding::Premature),
            (Some(name), Some(codomain)) => {
                let ty = self.values().pi(ty, codomain);
                self.bind(name.text, Binding::Bound { ty })
            }
        };
        let (mut variables, mut env) = (Parts::new(), self.values().env_of(&node.ty.params));
        for (earlier, name) in fields.iter().enumerate() {
            self.tick()?;
            if let Some(&last) = variables.last() {
                env = self.values().extend(env, last);
            }
            let ty = self.field_type(ctor, earlier, env)?;
            self.inspect_field(&fields[..=earlier], ty);
            variables.push(self.bind(name.text, Binding::Bound { ty }));
        }
        let Some(family) = family else { return Ok(None) };
        if let Some(constant) = self.values().constant(family) {
            return Ok(Some(constant));
        }
        let pattern = self.values().construct(ctor, ty, &variables);
        self.ask(|cx| value::instantiate(cx, family, &[pattern])).map(Some)
    }
}
