//! `match` and `if`: the paper's eliminator.

use geq_machine::{CtorId, DataId, Index, Metered, Term, TermId};

use super::cast::{DataType, Head};
use super::context::{ANONYMOUS, Binding};
use super::scope::Global;
use super::{Elab, Elaborator, Failed, Typed};
use crate::report::{Form, NameList, Problem, Shape, closest};
use crate::syntax::{Branch, Expr, Match, Name, Span};

/// A branch whose constructor is known.
struct Arm<'a> {
    /// Which of the data type's constructors it is for.
    position: usize,
    fields: &'a [Name<'a>],
    body: &'a Expr<'a>,
}

/// A match whose scrutinee is elaborated.
struct Elimination<'a> {
    scrutinee: TermId,
    ty: DataType,
    recursor: Option<Name<'a>>,
    /// In the order of the source.
    arms: Vec<Arm<'a>>,
    span: Span,
}

impl<'a> Elaborator<'a> {
    // ElabMatch
    pub(super) fn matching(
        &mut self,
        node: &'a Match<'a>,
        span: Span,
        expected: Option<TermId>,
    ) -> Elab<Typed> {
        let (scrutinee, ty) = self.scrutinee(node).inspect_err(|_| self.salvage_match(node))?;
        let motive = match (node.motive, expected) {
            (Some(motive), _) => self.scoped(|this| {
                let name = node.variable.map_or(ANONYMOUS, |name| name.text);
                this.bind(name, Binding::Bound { ty: ty.ty });
                this.infer_type(motive).map(|(motive, _)| Some(motive))
            }),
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
        expected: Option<TermId>,
    ) -> Elab<Typed> {
        let ty = self.data_at(DataId::BOOL, Vec::new());
        // An open type might have been refined by the condition, so it is lost if that fails.
        let scrutinee = if expected.is_some_and(|expected| !self.terms().is_closed(expected)) {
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

    pub(super) fn eliminate(
        &mut self,
        ty: TermId,
        scrutinee: TermId,
        motive: TermId,
        branches: &[TermId],
    ) -> Elab<Typed> {
        let branches = self.terms().list(branches);
        let term = self.intern(Term::Match { ty, scrutinee, motive, branches });
        Ok(Typed { term, ty: self.substitute(motive, &[scrutinee])? })
    }

    /// Constrained synthesis of the scrutinee. If its type is unknown, the branches name one.
    fn scrutinee(&mut self, node: &'a Match<'a>) -> Elab<(TermId, DataType)> {
        let (found, span) = (self.infer(node.scrutinee)?, node.scrutinee.span);
        let head = self.head(found.ty)?;
        let named = match (head, node.branches.first()) {
            (Head::Known(_), _) => None,
            // The unknown type may stand for one that failed.
            (Head::Unknown(_), None) if self.is_patched => return Err(Failed),
            (Head::Unknown(_), None) => return Err(self.fail(span, Problem::UnnamedDataType)),
            (Head::Unknown(_), Some(&Branch { constructor: Name { text, span }, .. })) => {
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
        Ok((self.constrain(found, head, ty.ty, span), ty))
    }

    /// The branches that fit a constructor of `data`, and whether they are just one for each.
    fn arms(
        &mut self,
        node: &'a Match<'a>,
        data: DataId,
        span: Span,
    ) -> Elab<(Vec<Arm<'a>>, bool)> {
        let mut written = vec![None; self.signature()[data].ctors.len()];
        let mut arms = Vec::with_capacity(written.len());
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
        mut motive: Option<TermId>,
    ) -> Elab<(TermId, Vec<TermId>)> {
        let ctors = self.signature()[node.ty.data].ctors.len();
        let mut branches = vec![TermId::ERASED; ctors];
        for (done, arm) in node.arms.iter().enumerate() {
            let ctor = self.signature()[node.ty.data].ctors[arm.position];
            let body = self.scoped(|this| {
                let expected = this.bind_pattern(node, ctor, arm.fields, motive)?;
                let body = this.elaborate(arm.body, expected)?;
                if motive.is_none() {
                    let ty =
                        this.strengthen(body.ty, arm.fields.len() as u32 + 1, arm.body.span)?;
                    motive = Some(this.shift(ty, 1)?);
                }
                Ok(body.term)
            });
            let body = body.inspect_err(|_| {
                for later in &node.arms[done + 1..] {
                    self.salvage_branch(node.recursor, later.fields, later.body);
                }
            })?;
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
        motive: Option<TermId>,
    ) -> Elab<Option<TermId>> {
        let DataType { ty, params, .. } = &node.ty;
        match (node.recursor, motive) {
            (None, _) => self.bind(ANONYMOUS, Binding::Unusable),
            (Some(name), None) => self.bind(name.text, Binding::Premature),
            (Some(name), Some(codomain)) => {
                let ty = self.intern(Term::Pi { domain: *ty, codomain });
                self.bind(name.text, Binding::Bound { ty });
            }
        }
        for (earlier, name) in (0..).zip(fields) {
            self.tick()?;
            let declared = self.signature()[ctor].fields[earlier as usize];
            let ty = self.metered(|terms| {
                terms.substitute(declared, |terms, Index(index)| match index.checked_sub(earlier) {
                    Some(back) => {
                        terms.shift(params[params.len() - 1 - back as usize], earlier + 1)
                    }
                    None => Ok(terms.var(index)),
                })
            })?;
            let ty = self.contract(ty)?;
            self.inspect_field(&fields[..=earlier as usize], ty);
            self.bind(name.text, Binding::Bound { ty });
        }
        let (Some(motive), count) = (motive, fields.len() as u32) else { return Ok(None) };
        // It is built once, however many binders the motive mentions it under.
        let mut pattern = None;
        let image = |terms: &mut Metered, Index(index)| match pattern {
            _ if index > 0 => Ok(terms.var(index + count)),
            Some(pattern) => Ok(pattern),
            None => {
                let values: Vec<_> = (0..count).rev().map(|index| terms.var(index)).collect();
                let ty = terms.shift(*ty, count + 1)?;
                Ok(*pattern.insert(terms.ctor(ctor, ty, &values)))
            }
        };
        self.metered(|terms| terms.substitute(motive, image)).map(Some)
    }
}
