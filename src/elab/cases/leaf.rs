//! A clause at a leaf of the tree, which may know more than the clause's own patterns say.
//!
//! The clause is a function of the variables that it uses, and each leaf supplies those. Its body is
//! copied there, unless it is large and has several leaves: they then call one `let`.

use std::collections::BTreeSet;

use geq_machine::{Consistency, Term, TermId};
use rustc_hash::FxHashMap;

use super::body::{Body, Image, Origin, relocate};
use super::case::Case;
use super::clause::Checked;
use super::rows::{Slot, TestId};
use crate::elab::agenda::Purpose;
use crate::elab::constraint::Relation;
use crate::elab::context::{Binding, Position};
use crate::elab::{Elab, Elaborator, Typed};
use crate::syntax::Span;
use crate::value::{self, Parts, Substitution, Value};

/// For each test on the way to a leaf, the value that it was made of and the fields of that.
pub(super) type Findings = [(Value, Parts)];

pub(super) struct Clause {
    pub span: Span,
    pub tests: Vec<(Slot, TestId)>,
    pub catch_alls: Vec<(Slot, Span, Box<str>)>,
    /// The length of the outer context.
    start: Position,
    /// How many variables a leaf may have bound, if it is to take the body in place.
    room: usize,
    /// Each type is under the outer variables and the parameters before it.
    parameters: Vec<(Origin, TermId)>,
    body: Body,
    goal: TermId,
    /// The outer variables that it mentions, or that those do, and that its patterns leave as they are.
    mentioned: Vec<Position>,
    /// The outer variables that it needs in any way.
    pub needs: Vec<Position>,
    is_large: bool,
    /// Those of `mentioned` that some leaf has refined.
    moved: BTreeSet<Position>,
    pub leaves: usize,
    /// The variable that holds it, if it is shared.
    pub holder: Option<Position>,
}

/// How a clause is put at a leaf.
struct Fit {
    images: FxHashMap<Position, TermId>,
    arguments: Vec<TermId>,
    /// The type of its body there, and how that is related to the goal.
    result: (Value, Relation),
}

impl Clause {
    /// `checked` without the variables that it does not use. The context must be the outer one.
    pub fn new(el: &mut Elaborator, checked: Checked) -> Elab<Clause> {
        let Checked { span, tests, catch_alls, room, binders, body, goal, superseded } = checked;
        let (body, goal, outer) = Body::new(el, binders, [body, goal])?;
        let (start, parameters) = (el.context.len(), body.parameters(el)?);
        let outer = Vec::from_iter(outer.into_iter().map(|it| el.context[it].value));
        let mut mentioned = positions(el, &outer)?;
        let retyped = parameters.iter().filter_map(|it| {
            if let Origin::Outer(position) = it.0 { Some(position) } else { None }
        });
        let needs = mentioned.iter().copied().chain(retyped).collect();
        mentioned.retain(|position| !superseded.contains(position));
        let (is_large, moved) = (body.is_large(el), BTreeSet::new());
        Ok(Clause {
            span,
            tests,
            catch_alls,
            start,
            room,
            parameters,
            body,
            goal,
            mentioned,
            needs,
            is_large,
            moved,
            leaves: 0,
            holder: None,
        })
    }

    /// Whether it is to be held by a variable, which takes building the tree again.
    pub fn is_shared(&self) -> bool {
        self.is_large && self.leaves > 1
    }

    /// Its body for a leaf. That is `None` if what is known there is at odds with its own patterns.
    pub fn at(
        &mut self,
        el: &mut Elaborator,
        case: &Case,
        findings: &Findings,
        marks: bool,
    ) -> Elab<Option<TermId>> {
        // A variable that need not be refined is not, since that would build its value again.
        let fit = match self.fit(el, case, findings, false)? {
            None => self.fit(el, case, findings, true)?,
            fit => fit,
        };
        let Some(Fit { images, arguments, result: (ty, relation) }) = fit else { return Ok(None) };
        self.leaves += 1;
        self.moved.extend(images.keys());
        if let Some(&first) = images.keys().min() {
            // A metavariable does not show its variables, so it must do without those that move.
            let (terms, env) = (self.body.terms(), el.context.env_of_first(first));
            el.ask(|cx| {
                value::unsolved_in_terms(cx, terms)
                    .and_then(|metas| value::unify::narrow(cx, &metas, env))
            })?;
        }
        let term = match self.holder {
            Some(holder) => {
                let is_parameter =
                    |&&it: &&Position| matches!(el.context[it].binding, Binding::Bound { .. });
                let moved = Vec::from_iter(
                    self.moved.iter().filter(is_parameter).map(|&it| (it, el.context.index_of(it))),
                );
                let outer = moved.into_iter().map(|(it, index)| {
                    images.get(&it).copied().unwrap_or_else(|| el.terms().var(index))
                });
                let (arguments, index) =
                    (Vec::from_iter(outer.chain(arguments)), el.context.index_of(holder));
                let function = el.terms().var(index);
                el.terms().apply(function, &arguments)
            }
            None if self.is_shared() => return Ok(Some(TermId::ERASED)),
            None if images.is_empty() && el.context.len() < self.start + self.room => {
                self.body.in_place(el, arguments)?
            }
            None => {
                let body = self.body.under_parameters(el)?;
                self.placed(el, body, &images, &arguments)?
            }
        };
        let term = el.cast_if(relation, Typed { term, ty }, case.goal, self.span)?;
        if marks {
            super::leaf(el, Typed { term, ty: case.goal }).map(Some)
        } else {
            Ok(Some(term))
        }
    }

    fn placed(
        &self,
        el: &mut Elaborator,
        term: TermId,
        images: &FxHashMap<Position, TermId>,
        arguments: &[TermId],
    ) -> Elab<TermId> {
        relocate(el, term, [self.start + arguments.len(), el.context.len()], |position| {
            match position.checked_sub(self.start) {
                Some(own) => Image::Term(arguments[own]),
                None => images.get(&position).map_or(Image::At(position), |&it| Image::Term(it)),
            }
        })
    }

    /// How it fits with each variable as it was bound, or if `is_refined` as it has become.
    fn fit(
        &self,
        el: &mut Elaborator,
        case: &Case,
        findings: &Findings,
        is_refined: bool,
    ) -> Elab<Option<Fit>> {
        let (mut images, mut arguments) = (FxHashMap::default(), Vec::new());
        let mut values = FxHashMap::default();
        for &position in self.mentioned.iter().filter(|_| is_refined) {
            let local = el.context[position];
            // A `let` that has to change is refined in all its variables, or it would be ill typed.
            let is_kept = matches!(local.binding, Binding::Let { .. })
                && !el.ask(|cx| {
                    Substitution::new(0, |it| values.get(&it).copied()).mentions(cx, local.value)
                })?;
            let value = if is_kept { local.value } else { case.current(el, local.value)? };
            if value != local.value {
                values.insert(local.value, value);
                images.insert(position, el.quote(value)?);
            }
        }
        for &(origin, ty) in &self.parameters {
            let value = match origin {
                Origin::Outer(position) => el.context[position].value,
                Origin::Tested(test) => findings[test].0,
                Origin::Field(test, field) => findings[test].1[field],
            };
            let value = if is_refined { case.current(el, value)? } else { value };
            let (own, wanted) = (
                el.type_of(value)?,
                self.placed(el, ty, &images, &arguments).and_then(|it| el.value_of(it))?,
            );
            let Some(relation) = self.relation(el, [wanted, own], is_refined)? else {
                return Ok(None);
            };
            let term = el.quote(value)?;
            arguments.push(el.cast_if(relation, Typed { term, ty: own }, wanted, self.span)?);
        }
        let own = self.placed(el, self.goal, &images, &arguments).and_then(|it| el.value_of(it))?;
        let relation = self.relation(el, [case.goal, own], is_refined)?;
        Ok(relation.map(|relation| Fit { images, arguments, result: (own, relation) }))
    }

    /// How two types are related, unless they clash. Only if `is_thorough` are they compared at all.
    fn relation(
        &self,
        el: &mut Elaborator,
        [a, b]: [Value; 2],
        is_thorough: bool,
    ) -> Elab<Option<Relation>> {
        let pair @ [a, b] = [el.resolved(a)?, el.resolved(b)?];
        if a == b || !is_thorough {
            return Ok((a == b).then_some(Relation::Convertible));
        }
        if el.ask(|cx| Ok(value::is_open(cx, a)? || value::is_open(cx, b)?))? {
            return el.relate(pair, Purpose::Type, self.span).map(Some);
        }
        Ok(match el.ask(|cx| value::consistency(cx, a, b))? {
            Consistency::Convertible => Some(Relation::Convertible),
            Consistency::Consistent => Some(Relation::Consistent),
            Consistency::Inconsistent => None,
        })
    }

    /// The type and the value of the variable that is to hold it, for the context as it is.
    pub fn function(&self, el: &mut Elaborator) -> Elab<[TermId; 2]> {
        let base = el.context.len();
        let places: FxHashMap<_, _> = self.moved.iter().copied().zip(base..).collect();
        let place = |position: Position| match position.checked_sub(self.start) {
            Some(own) => Image::At(base + places.len() + own),
            None => Image::At(places.get(&position).copied().unwrap_or(position)),
        };
        let mut binders = Vec::new();
        for &position in &self.moved {
            let lens = [position, base + binders.len()];
            let ty = el.domain(position).and_then(|it| el.zonk_at(it, position))?;
            let value = match el.context[position].binding {
                Binding::Let { value, .. } => {
                    Some(el.zonk_at(value, position).and_then(|it| relocate(el, it, lens, place))?)
                }
                _ => None,
            };
            binders.push((relocate(el, ty, lens, place)?, value));
        }
        for (own, &(_, ty)) in self.parameters.iter().enumerate() {
            binders
                .push((relocate(el, ty, [self.start + own, base + binders.len()], place)?, None));
        }
        let lens = [self.start + self.parameters.len(), base + binders.len()];
        let body = self.body.under_parameters(el)?;
        let inner = [relocate(el, self.goal, lens, place)?, relocate(el, body, lens, place)?];
        Ok(binders.into_iter().rfold(inner, |[codomain, body], (ty, value)| {
            let nodes = match value {
                Some(value) => [codomain, body].map(|body| Term::Let { ty, value, body }),
                None => [Term::Pi { domain: ty, codomain }, Term::Lam { domain: ty, body }],
            };
            nodes.map(|it| el.intern(it))
        }))
    }
}

/// Where the variables are that `values` mention, directly or not, in order.
pub(super) fn positions(el: &mut Elaborator, values: &[Value]) -> Elab<Vec<Position>> {
    let variables = el.variables_of(values, 0)?.into_iter();
    let in_context = |it| {
        el.file.values.level(it).filter(|&at| at < el.context.len() && el.context[at].value == it)
    };
    let mut positions = Vec::from_iter(variables.filter_map(in_context));
    positions.sort_unstable();
    Ok(positions)
}
