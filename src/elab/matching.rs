//! A flat `match`, and `if`: the paper's eliminator. Any other match is compiled to [cases](super::cases).

use geq_machine::{CtorId, DataId, Term, TermId};
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::branches::{MOST_BRANCHES, PatternWriter};
use super::cases::{self, Cases};
use super::cast::{DataType, Head};
use super::context::{ANONYMOUS, Binding};
use super::motive::Motive;
use super::scope::Global;
use super::{Elab, Elaborator, Failed, Typed};
use crate::print::{Constant, Plicity};
use crate::report::{Form, MatchProblem, NameList, Problem, Shape, Unsolved};
use crate::syntax::{Branch, Expr, Match, Name, Pattern, PatternKind, Span};
use crate::value::{self, Parts, Value};

/// A branch whose constructor is known.
struct Arm<'a> {
    /// Which of the data type's constructors it is for.
    position: usize,
    /// One for each field.
    fields: SmallVec<[Name<'a>; 3]>,
    body: &'a Expr<'a>,
}

type Arms<'a> = SmallVec<[Arm<'a>; 2]>;

/// A match whose scrutinee is elaborated.
struct Elimination<'a> {
    ty: DataType,
    recursor: Option<Name<'a>>,
    /// In the order of the source.
    arms: Arms<'a>,
    span: Span,
}

/// What is known about the flat matches that fail unless they refine the context.
#[derive(Default)]
pub(super) struct Retries {
    /// The variables in what messages have shown. A match is tried again only if its scrutinee is one.
    suspects: Vec<Value>,
    /// Those that have been. To try each twice at each level of a nest would take exponential time.
    refining: FxHashSet<Span>,
    /// How many times the term at hand is checked, for the alternatives of the branches around it.
    pub repetitions: usize,
    /// How many matches that are not flat it is in.
    pub nesting: usize,
}

impl Retries {
    pub fn suspect(&mut self, variables: Vec<Value>) {
        self.suspects.extend(variables);
    }
}

/// The constructor and the fields of `branch`, if it has one pattern and that has only names.
fn flat_pattern<'a>(branch: &Branch<'a>) -> Option<(Name<'a>, &'a [Pattern<'a>])> {
    let &[&[Pattern { kind: PatternKind::Name { name, fields }, .. }]] = branch.alternatives else {
        return None;
    };
    let is_name = |field: &Pattern<'_>| match field.kind {
        PatternKind::Braced { pattern, .. } => pattern.as_name().is_some(),
        _ => field.as_name().is_some(),
    };
    (!name.is_wildcard() && fields.iter().all(is_name)).then_some((name, fields))
}

impl<'a> Elaborator<'a> {
    pub(super) fn matching(
        &mut self,
        node: &'a Match<'a>,
        span: Span,
        mut expected: Option<Value>,
    ) -> Elab<Typed> {
        // What waits in a scrutinee is checked now, and what waits around the match is not.
        let found: SmallVec<[_; 2]> =
            self.scoped(|this| node.scrutinees.iter().map(|it| this.infer(it)).collect());
        let found = found
            .into_iter()
            .collect::<Elab<SmallVec<[_; 2]>>>()
            .inspect_err(|_| self.salvage_match(node))?;
        if expected.is_none()
            && node.motive.is_none()
            && node.branches.is_empty()
            && !self.wants_own_type
        {
            expected = Some(self.fresh(Value::NONE, span, Unsolved::TypeOf(Form::EmptyMatch))?.1);
        }
        let cases = Cases::of(node, &found, span);
        let is_eliminator =
            node.variable.is_some() || node.motive.is_some() || node.recursor.is_some();
        let has_flat_shape =
            found.len() == 1 && node.branches.iter().all(|it| flat_pattern(it).is_some());
        let head = has_flat_shape.then(|| self.head_now(found[0].ty)).transpose()?;
        let data = head.map(|head| self.matched_type(node, head)).transpose();
        let data = data.inspect_err(|_| self.salvage_match(node))?.flatten();
        match (head, data) {
            (Some(head), Some(data)) if is_eliminator && self.shows_hidden_fields(node, data) => {
                self.eliminator(node, (found[0], head, data), span, expected)
            }
            _ if is_eliminator => {
                let failed = match (head, data) {
                    (Some(Head::Unknown(..)), None) if self.is_patched => Failed,
                    (Some(Head::Unknown(..)), None) if node.branches.is_empty() => {
                        self.fail(node.scrutinees[0].span, MatchProblem::UnnamedDataType)
                    }
                    (Some(Head::Known(ty)), None)
                        if !matches!(self.values().form(ty), value::Form::Eq { .. }) =>
                    {
                        self.wrong_shape(Shape::Data, found[0].ty, node.scrutinees[0].span)
                    }
                    _ => self.fail(span.to(node.scrutinees[0].span), MatchProblem::NotFlat),
                };
                self.salvage_match(node);
                Err(failed)
            }
            (Some(head), Some(data))
                if self.count_indices(data) == 0 && self.has_each_once(node, data) =>
            {
                let cases = Cases { has_only_names: true, ..cases };
                self.or_refining(&cases, expected, |this| {
                    this.eliminator(node, (found[0], head, data), span, expected)
                })
            }
            (Some(Head::Known(ty)), None)
                if node.branches.is_empty()
                    && !matches!(self.values().form(ty), value::Form::Eq { .. }) =>
            {
                Err(self.wrong_shape(Shape::Data, found[0].ty, node.scrutinees[0].span))
            }
            _ => cases::compile(self, &cases, expected),
        }
    }

    /// What `plain` gives, unless that fails for want of refining the context by these `cases`.
    fn or_refining(
        &mut self,
        cases: &Cases<'_, 'a>,
        expected: Option<Value>,
        plain: impl FnOnce(&mut Self) -> Elab<Typed>,
    ) -> Elab<Typed> {
        let Some(variable) = self.bound_variable(cases.scrutinees[0].term) else {
            return plain(self);
        };
        if self.retries.refining.is_empty() || !self.retries.refining.contains(&cases.span) {
            let (checkpoint, suspects) = (self.checkpoint(), self.retries.suspects.len());
            let flags = (self.is_patched, self.has_wrong_level);
            let result = plain(self);
            if self.file.output.findings.len() == checkpoint.findings || self.is_halted {
                return result;
            }
            if !self.retries.suspects[suspects..].contains(&self.context[variable].value) {
                return result;
            }
            self.roll_back(&checkpoint);
            self.retries.suspects.truncate(suspects);
            self.retries.refining.insert(cases.span);
            (self.is_patched, self.has_wrong_level) = flags;
        }
        cases::compile(self, cases, expected)
    }

    /// The data type of a scrutinee whose type has this `head`. If that does not say, the first branch does.
    fn matched_type(&mut self, node: &Match<'a>, head: Head) -> Elab<Option<DataId>> {
        let data = match (head, node.branches.first().and_then(flat_pattern)) {
            (Head::Known(ty), _) => match self.values().form(ty) {
                value::Form::Data { data, .. } => Some(data),
                _ => None,
            },
            (_, Some((name, _))) => self.data_of_constructor(name)?,
            (_, None) => None,
        };
        data.map(|data| self.finished(data, node.scrutinees[0].span)).transpose()
    }

    /// The data type of the constructor in scope that has this `name`, if there is one.
    pub(super) fn data_of_constructor(&mut self, name: Name<'a>) -> Elab<Option<DataId>> {
        let is_known = self
            .scope
            .get(name.text)
            .is_some_and(|it| it.global == Global::Broken || it.global.position().is_some());
        Ok(match is_known.then(|| self.resolve_global(name.text, None, name.span)).transpose()? {
            Some(Global::Constructor(data, _)) => Some(data),
            _ => None,
        })
    }

    /// `data`, unless it has yet to be given its constructors.
    pub(super) fn finished(&mut self, data: DataId, span: Span) -> Elab<DataId> {
        match self.is_being_declared(data) {
            true => {
                Err(self
                    .fail(span, MatchProblem::UnfinishedDataType { data: self.data_name(data) }))
            }
            false => Ok(data),
        }
    }

    fn has_each_once(&mut self, node: &Match<'a>, data: DataId) -> bool {
        let mut seen: SmallVec<[bool; 16]> = smallvec![false; self.signature()[data].ctors.len()];
        let mut names = node.branches.iter().filter_map(flat_pattern).map(|(name, _)| name.text);
        seen.len() == node.branches.len()
            && names.all(|name| {
                self.position_of(name, data)
                    .is_some_and(|it| !std::mem::replace(&mut seen[it], true))
            })
    }

    /// Whether each branch names all the hidden fields, and so leaves nothing to unify.
    fn shows_hidden_fields(&self, node: &Match<'a>, data: DataId) -> bool {
        let is_hidden = |it: &&Pattern<'_>| matches!(it.kind, PatternKind::Braced { name, .. } if name.text.starts_with('#'));
        let mut patterns = node.branches.iter().filter_map(flat_pattern);
        patterns
            .all(|(_, fields)| fields.iter().filter(is_hidden).count() >= self.count_indices(data))
    }

    // ElabMatch
    fn eliminator(
        &mut self,
        node: &'a Match<'a>,
        (found, head, data): (Typed, Head, DataId),
        span: Span,
        expected: Option<Value>,
    ) -> Elab<Typed> {
        let (written, ty) = (&node.scrutinees[0], self.data_type(head, Some(data))?.ok_or(Failed)?);
        let scrutinee = self
            .constrain(found, head, ty.ty, written.span)
            .inspect_err(|_| self.salvage_match(node))?;
        let motive = match (node.motive, expected) {
            (Some(motive), _) => self.written_motive(motive, node.variable, ty.ty).map(Some),
            (None, Some(expected)) => self.motive(expected, written, scrutinee).map(Some),
            (None, None) => Ok(None),
        };
        let motive = motive.inspect_err(|_| self.salvage_branches(node.recursor, node.branches))?;
        let (arms, is_exhaustive) = self.arms(node, ty.data, span)?;
        if arms.is_empty() && !is_exhaustive {
            return Err(Failed);
        }
        let elimination = Elimination { ty, recursor: node.recursor, arms, span };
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
        let found = [Typed { term: scrutinee, ty: ty.ty }];
        let arms = [(1, consequent), (0, alternative)];
        let arms =
            arms.map(|(position, body)| Arm { position, fields: SmallVec::new(), body }).into();
        let elimination = Elimination { ty, recursor: None, arms, span };
        let cases = Cases::conditional(&found, condition.span, [consequent, alternative], span);
        self.or_refining(&cases, expected, |this| {
            let motive =
                expected.map(|expected| this.motive(expected, condition, scrutinee)).transpose()?;
            let (motive, branches) = this.branches(&elimination, motive)?;
            this.eliminate(elimination.ty.ty, scrutinee, motive, &branches)
        })
    }

    pub(super) fn eliminate(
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

    /// The branches that fit a constructor of `data`, and whether they are just one for each.
    fn arms(&mut self, node: &'a Match<'a>, data: DataId, span: Span) -> Elab<(Arms<'a>, bool)> {
        let mut written: SmallVec<[_; 4]> = smallvec![None; self.signature()[data].ctors.len()];
        let mut arms = Arms::new();
        let (mut are_all_known, mut has_other_type) = (true, false);
        for branch in node.branches {
            self.tick()?;
            let (constructor, fields) = flat_pattern(branch).ok_or(Failed)?;
            let problem = match self.position_of(constructor.text, data) {
                None => {
                    are_all_known = false;
                    // The constructors of another data type are all one mistake.
                    let is_repeated = self.position_in_scope(constructor.text).is_some()
                        && std::mem::replace(&mut has_other_type, true);
                    (!is_repeated).then(|| self.foreign_constructor(constructor.text, data))
                }
                Some(position) => match written[position].replace(constructor.span) {
                    Some(first) => Some(MatchProblem::RepeatedBranch {
                        name: constructor.text.into(),
                        first: self.absolute(first),
                    }),
                    None => {
                        let ctor = self.signature()[data].ctors[position];
                        if let Ok(fields) = self.fields_of_pattern(ctor, constructor, fields) {
                            let unnamed = Name { text: ANONYMOUS, ..constructor };
                            let fields = fields
                                .iter()
                                .map(|it| it.and_then(Pattern::as_name).unwrap_or(unnamed));
                            arms.push(Arm {
                                position,
                                fields: fields.collect(),
                                body: branch.body,
                            });
                            continue;
                        }
                        None
                    }
                },
            };
            problem.into_iter().for_each(|problem| _ = self.fail(constructor.span, problem));
            self.salvage_branch(node.recursor, branch.alternatives, branch.body);
        }
        // A constructor that is missing beside one that is unknown is most likely the same mistake.
        if are_all_known && written.contains(&None) {
            let missing = (0..written.len()).filter(|&position| written[position].is_none());
            let ctors = &self.signature()[data].ctors;
            let missing = missing.map(|position| ctors[position]);
            let names = NameList::of(missing.clone().map(|it| &*self.signature()[it].name));
            let pattern = |ctor| PatternWriter::new(self).constructor(ctor, true, |_, _| None);
            let wanted = if self.wants_branches() { MOST_BRANCHES } else { 0 };
            let patterns = missing.take(wanted).map(pattern).collect();
            let problem = MatchProblem::MissingBranches { names, patterns };
            self.fail(span.to(node.scrutinees[0].span), problem);
        }
        let is_exhaustive = arms.len() == written.len() && arms.len() == node.branches.len();
        Ok((arms, is_exhaustive))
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
                let expected = this.bind_pattern(node, ctor, &arm.fields, motive)?;
                let ends_guard = this.guard.is_by_cases && this.guard.is_at(node.span);
                let mut body = this.elaborate(arm.body, expected)?;
                if ends_guard {
                    body.term = cases::leaf(this, body)?;
                }
                let (bound, span) = (arm.fields.len() as u32 + 1, arm.body.span);
                let ty = motive.is_none().then(|| this.strengthen(body.ty, bound, span));
                Ok((body.term, ty.transpose()?))
            });
            let (body, ty) = body.inspect_err(|_| {
                for later in &node.arms[done + 1..] {
                    self.scoped(|this| {
                        this.bind_unusable(&later.fields);
                        this.salvage_branch(node.recursor, &[], later.body);
                    });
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
        fields: &[Name<'a>],
        motive: Option<Motive>,
    ) -> Elab<Option<Value>> {
        let (ty, family) = (node.ty.ty, motive.map(|motive| motive.family));
        match (node.recursor, family) {
            (None, _) => self.bind(ANONYMOUS, Binding::Unusable),
            (Some(name), None) => self.bind(name.text, Binding::Premature),
            (Some(name), Some(codomain)) => {
                let ty = self.values().pi(ty, codomain);
                self.marks.iter_mut().for_each(|marks| _ = marks.recursors.insert(name.text));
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
            let variable = self.bind(name.text, Binding::Bound { ty });
            let declared = name
                .is_wildcard()
                .then(|| self.parameters_of(Constant::Constructor(ctor)))
                .flatten();
            if let Some(field) = declared
                .as_ref()
                .map(|it| &it[earlier])
                .filter(|it| it.plicity != Plicity::Explicit)
            {
                self.name_field(variable, field);
            }
            variables.push(variable);
        }
        let Some(family) = family else { return Ok(None) };
        if let Some(constant) = self.values().constant(family) {
            return Ok(Some(constant));
        }
        let pattern = self.values().construct(ctor, ty, &variables);
        self.ask(|cx| value::instantiate(cx, family, &[pattern])).map(Some)
    }
}
