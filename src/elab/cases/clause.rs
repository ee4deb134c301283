//! One alternative of a branch: the context that its own patterns give, and its body checked there.

use geq_machine::{DataId, Label, Level, Term, TermId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Cases;
use super::case::{Case, Site, View, known_constructor, mentions, position_of, supersede};
use super::rows::{Demand, Slot, Test, TestId, Tests};
use crate::elab::cast::{DataType, Head};
use crate::elab::context::{ANONYMOUS, Binding, Position};
use crate::elab::world::{LIST, SIGMA};
use crate::elab::{Elab, Elaborator, Failed};
use crate::report::{Bound, Culprit, Form, Problem};
use crate::syntax::{Branch, Name, Pattern, PatternKind, Span};
use crate::value::{self, Substitution, Value};

/// The clauses of a match that is within no more others than this are copied to their leaves.
const SHALLOW_NESTING: usize = 16;

/// What a variable of a clause stands for, in terms that hold wherever the clause fits.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    /// This outer variable, which has got a more precise type.
    Outer(Position),
    /// The value that this test was made of.
    Tested(TestId),
    Field(TestId, usize),
}

/// A variable that a clause has added to the context.
#[derive(Clone, Copy)]
pub(super) enum Binder {
    Parameter {
        origin: Origin,
        ty: TermId,
    },
    Let {
        ty: TermId,
        value: TermId,
    },
    /// No term mentions it.
    Gone,
}

/// An alternative whose body has been checked.
pub(super) struct Checked {
    pub span: Span,
    pub tests: Vec<(Slot, TestId)>,
    /// The variables that match a whole scrutinee.
    pub catch_alls: Vec<(Slot, Span, Box<str>)>,
    /// So many of the first binders are only [room](super::body).
    pub room: usize,
    pub binders: Vec<Binder>,
    /// Both are under all the binders.
    pub body: TermId,
    pub goal: TermId,
    /// The outer variables that its patterns have refined.
    pub superseded: FxHashSet<Position>,
}

/// Checks the alternatives of one match.
pub(super) struct Checker<'c, 'a> {
    pub cases: &'c Cases<'c, 'a>,
    /// The scrutinees, as variables.
    pub slots: &'c [Value],
    /// The length of the context without those that are new.
    pub outer: Position,
    /// If none is expected, the first branch gives it.
    pub goal: Option<Value>,
    pub tests: Tests,
}

/// A pattern, or the rest of one that is a sequence.
#[derive(Clone, Copy)]
enum Part<'a> {
    Whole(&'a Pattern<'a>),
    Elements(&'a [Pattern<'a>], Span),
    Components(&'a [Pattern<'a>], Span),
}

/// A part that is still to be matched against a `value`.
#[derive(Clone, Copy)]
struct Item<'a> {
    part: Part<'a>,
    value: Value,
    /// The test whose field it is, if any, and the position of that field or scrutinee.
    place: (Option<TestId>, usize),
}

/// What the patterns of one alternative have come to so far.
struct Left<'l, 'a> {
    case: Case<'l>,
    tests: &'l mut Tests,
    has_only_names: bool,
    roots: Vec<(Slot, TestId)>,
    variables: Vec<(Name<'a>, Value)>,
    origins: FxHashMap<Value, Origin>,
    /// The leftmost is last.
    items: Vec<Item<'a>>,
}

impl<'a> Checker<'_, 'a> {
    /// Adds a clause for each alternative of `branch`.
    pub fn branch(
        &mut self,
        el: &mut Elaborator<'a>,
        branch: &Branch<'a>,
        clauses: &mut Vec<Checked>,
    ) -> Elab<()> {
        let (mut first, errors) = (None, el.file.output.findings.len());
        for &patterns in branch.alternatives {
            // Each further alternative would show a fault of the body again.
            if el.file.output.findings.len() > errors {
                return Err(Failed);
            }
            let (checkpoint, is_first) = (el.checkpoint(), first.is_none());
            let mut has_context = false;
            let clause = el
                .scoped(|el| self.alternative(el, patterns, branch, &mut first, &mut has_context));
            if !is_first {
                el.forget_remarks(&checkpoint);
            } else if !has_context {
                el.salvage_branch(None, branch.alternatives, branch.body);
            }
            clauses.push(clause?);
        }
        Ok(())
    }

    /// The `first` alternative leaves there the names that it binds, and its place.
    fn alternative(
        &mut self,
        el: &mut Elaborator<'a>,
        patterns: &'a [Pattern<'a>],
        branch: &Branch<'a>,
        first: &mut Option<(Names<'a>, Span)>,
        has_context: &mut bool,
    ) -> Elab<Checked> {
        let span = patterns[0].span.to(patterns[patterns.len() - 1].span);
        if patterns.len() != self.slots.len() {
            return Err(el.fail(
                span,
                Problem::PatternCount { scrutinees: self.slots.len(), patterns: patterns.len() },
            ));
        }
        let site = Site {
            start: el.context.len(),
            stage: el.context.refinements.stage(),
            span,
            wanted: None,
        };
        let room = if el.retries.nesting > SHALLOW_NESTING { room_for(patterns) } else { 0 };
        (0..room).for_each(|_| _ = el.bind(ANONYMOUS, Binding::Unusable));
        let items = patterns.iter().zip(self.slots).enumerate().rev();
        let mut left = Left {
            case: Case::new(&site, self.goal.unwrap_or(Value::NONE)),
            tests: &mut self.tests,
            has_only_names: self.cases.has_only_names,
            roots: Vec::new(),
            variables: Vec::new(),
            origins: FxHashMap::default(),
            items: items
                .map(|(slot, (it, &value))| Item {
                    part: Part::Whole(it),
                    value,
                    place: (None, slot),
                })
                .collect(),
        };
        left.match_all(el)?;
        let names = distinct(el, &left)?;
        match first {
            Some((others, at)) => same_names(el, [(others, *at), (&names, span)])?,
            None => *first = Some((names, span)),
        }
        let superseded = el
            .context
            .refinements
            .superseded_since(site.stage)
            .filter_map(|it| el.file.values.level(it));
        let superseded: FxHashSet<_> =
            superseded.filter(|&position| position < site.start).collect();
        refine_lets(el, &site, &superseded, self.goal)?;
        left.bind_variables(el)?;
        for &proof in &left.case.stuck {
            let equality = el.type_of(proof)?;
            el.context.refinements.leave_unused(equality);
        }
        *has_context = true;
        let body = el.elaborate(branch.body, self.goal.map(|_| left.case.goal))?;
        el.hurry();
        let goal = match self.goal {
            Some(_) => body.ty,
            None => *self.goal.insert(el.strengthen(
                body.ty,
                (el.context.len() - self.outer) as u32,
                branch.body.span,
            )?),
        };
        let is_tested = FxHashSet::from_iter(left.roots.iter().map(|&(slot, _)| slot));
        let untested = patterns.iter().enumerate().filter(|(slot, _)| !is_tested.contains(slot));
        let catch_alls = untested.filter_map(|(slot, it)| {
            Some((slot, it.span, it.as_name().filter(|it| !it.is_wildcard())?.text.into()))
        });
        left.roots.sort_unstable();
        Ok(Checked {
            span,
            catch_alls: catch_alls.collect(),
            room,
            binders: left.binders(el)?,
            tests: left.roots,
            body: body.term,
            goal: el.quote(goal)?,
            superseded,
        })
    }
}

/// About as many variables as the tests of these `patterns` bind.
fn room_for(patterns: &[Pattern<'_>]) -> usize {
    let (mut pending, mut room) = (Vec::from_iter(patterns), 3);
    while let Some(pattern) = pending.pop() {
        room += 2;
        pending.extend(pattern.children());
    }
    room
}

/// The variables of an alternative, and where each is bound.
type Names<'a> = FxHashMap<&'a str, Span>;

fn distinct<'a>(el: &mut Elaborator, left: &Left<'_, 'a>) -> Elab<Names<'a>> {
    let mut names = Names::default();
    for &(Name { text, span }, _) in &left.variables {
        if let Some(first) = names.insert(text, span).filter(|_| !left.has_only_names) {
            return Err(el.fail(
                span,
                Problem::RepeatedVariable { name: text.into(), first: el.absolute(first) },
            ));
        }
    }
    Ok(names)
}

fn same_names(el: &mut Elaborator, [a, b]: [(&Names, Span); 2]) -> Elab<()> {
    for ((own, _), (others, without)) in [(a, b), (b, a)] {
        if let Some((&name, &span)) =
            own.iter().filter(|(name, _)| !others.contains_key(*name)).min_by_key(|it| it.1)
        {
            return Err(el.fail(
                span,
                Problem::UnevenAlternatives { name: name.into(), without: el.absolute(without) },
            ));
        }
    }
    Ok(())
}

/// Defines again each `let` whose type has been refined, or that a refined type mentions. Any other keeps
/// its value, which is then still computed only once.
fn refine_lets(
    el: &mut Elaborator,
    site: &Site,
    superseded: &FxHashSet<Position>,
    goal: Option<Value>,
) -> Elab<()> {
    let Some(&first) = superseded.iter().min() else { return Ok(()) };
    let mut in_types = None;
    for position in first..site.start {
        let local = el.context[position];
        let Binding::Let { ty, .. } = local.binding else { continue };
        if el.context.refinements.image(local.value).is_some() {
            continue;
        }
        if in_types.is_none() {
            let types =
                Vec::from_iter(superseded.iter().filter_map(|&it| el.context[it].ty()).chain(goal));
            in_types = Some(FxHashSet::from_iter(el.variables_of(&types, first)?));
        }
        let refined = el.refined(site.stage, ty)?;
        if refined != el.resolved(ty)?
            || in_types.as_ref().is_some_and(|it| it.contains(&local.value))
        {
            let value = el.refined(site.stage, local.value)?;
            if value != local.value {
                let value = el.quote(value)?;
                let new = el.bind(ANONYMOUS, Binding::Let { ty: refined, value });
                supersede(el, local.value, new);
            }
        }
    }
    Ok(())
}

impl<'a> Left<'_, 'a> {
    /// Matches from left to right. A pattern whose type another is yet to decide comes last.
    fn match_all(&mut self, el: &mut Elaborator<'a>) -> Elab<()> {
        let mut deferred = Vec::new();
        loop {
            let mut progress = false;
            while let Some(item) = self.items.pop() {
                match el.focused(item.part.span(), |el| self.match_one(el, item))? {
                    true => progress = !deferred.is_empty(),
                    false => deferred.push(item),
                }
            }
            match deferred.first() {
                None => return Ok(()),
                Some(&Item { part, value, .. }) if !progress => {
                    let value = self.case.current(el, value)?;
                    return Err(mismatch(el, part, value));
                }
                Some(_) => self.items.extend(deferred.drain(..).rev()),
            }
        }
    }

    /// It says whether the type of the value has let it be matched.
    fn match_one(&mut self, el: &mut Elaborator<'a>, item: Item<'a>) -> Elab<bool> {
        let (part, span) = (item.part.simplified(), item.part.span());
        let name = if let Part::Whole(pattern) = part { pattern.as_name() } else { None };
        if name.is_some_and(|name| name.is_wildcard()) {
            return Ok(true);
        }
        let value = self.case.current(el, item.value)?;
        let presumed = match part {
            Part::Elements(..) => Some(el.prelude_data(LIST, Level(0), span)?),
            Part::Components(..) => Some(el.prelude_data(SIGMA, Level(0), span)?),
            Part::Whole(&Pattern { kind: PatternKind::Name { name: own, .. }, .. }) => {
                let is_field = item.place.0.is_some();
                match (self.has_only_names && is_field)
                    .then_some(Ok(None))
                    .unwrap_or_else(|| constructed_by(el, own, value))?
                {
                    None if name.is_some() => {
                        self.variables.push((own, item.value));
                        return Ok(true);
                    }
                    None => return Err(not_a_constructor(el, own, value)),
                    data => data,
                }
            }
            Part::Whole(Pattern { kind: PatternKind::Numeral(_), .. }) => Some(DataId::NAT),
            Part::Whole(_) => None,
        };
        let Some((tested, view)) = self.case.view(el, value, presumed, span)? else {
            return Ok(false);
        };
        let test = self.tests.len();
        self.tests.push(Test { demand: Demand::Refl, span, inner: Default::default() });
        match item.place {
            (None, slot) => self.roots.push((slot, test)),
            (Some(outer), field) => {
                let inner = &mut self.tests[outer].inner;
                inner.insert(inner.partition_point(|it| it.0 < field), (field, test));
            }
        }
        let tested = match (view, presumed) {
            (View::Equality, None) => self.case.enter_refl(el, tested)?,
            (View::Data(ty), Some(data)) if el.world.templates.are_akin(ty.data, data) => {
                self.constructor(el, (part, test), tested, &ty)?;
                tested
            }
            _ => return Err(mismatch(el, part, value)),
        };
        if tested != value {
            self.origins.insert(tested, Origin::Tested(test));
        }
        Ok(true)
    }

    fn constructor(
        &mut self,
        el: &mut Elaborator<'a>,
        (part, test): (Part<'a>, TestId),
        value: Value,
        ty: &DataType,
    ) -> Elab<()> {
        let (position, inner): (_, Vec<_>) = match part {
            Part::Elements([], _) => (0, Vec::new()),
            Part::Elements([first, rest @ ..], span) => {
                (1, vec![Some(Part::Whole(first)), Some(Part::Elements(rest, span))])
            }
            Part::Components([first, rest @ ..], span) => {
                (0, vec![Some(Part::Whole(first)), Some(Part::Components(rest, span))])
            }
            Part::Whole(&Pattern { kind: PatternKind::Name { name, fields }, .. }) => {
                let position =
                    el.position_of(name.text, ty.data).ok_or_else(|| mismatch(el, part, value))?;
                let fields =
                    el.fields_of_pattern(el.signature()[ty.data].ctors[position], name, fields)?;
                (position, fields.into_iter().map(|it| it.map(Part::Whole)).collect())
            }
            Part::Whole(&Pattern { kind: PatternKind::Numeral(digits), span }) => {
                let number = digits
                    .parse()
                    .map_err(|_| el.fail(span, Problem::Beyond(Bound::NumeralPattern)))?;
                self.tests[test].demand = Demand::Numeral(number);
                return self.numeral(el, value, number);
            }
            _ => return Err(el.fail(part.span(), Problem::Internal)),
        };
        self.tests[test].demand = Demand::Constructor(ty.data, position);
        let ctor = el.signature()[ty.data].ctors[position];
        let fields = match known_constructor(el, value)? {
            Some((own, fields)) if own == ctor => fields,
            _ => {
                let generalisation = self.case.generalise(el, value)?;
                let fields = self.case.enter(el, (ty, ctor), generalisation.as_ref())?;
                self.origins.extend(
                    fields.iter().enumerate().map(|(field, &it)| (it, Origin::Field(test, field))),
                );
                fields
            }
        };
        let inner = inner.into_iter().zip(fields).enumerate().rev();
        self.items.extend(inner.filter_map(|(field, (part, value))| {
            Some(Item { part: part?, value, place: (Some(test), field) })
        }));
        Ok(())
    }

    fn numeral(&mut self, el: &mut Elaborator, mut value: Value, mut number: u64) -> Elab<()> {
        while number > 0
            && let Some(&[inner]) =
                known_constructor(el, value)?.as_ref().map(|(_, fields)| &fields[..])
        {
            el.spend(1)?;
            (value, number) = (inner, number - 1);
        }
        let Some(generalisation) = self.case.generalise(el, value)? else { return Ok(()) };
        let numeral = el.intern(Term::Numeral(number));
        let numeral = el.value_of(numeral)?;
        self.case.refine(el, &generalisation, numeral)?;
        super::equation::retry_stuck(el, &mut self.case)
    }

    /// Brings the variables of the patterns into scope. One whose type has a blurred field is cast to the
    /// type that has a `?` there.
    fn bind_variables(&mut self, el: &mut Elaborator<'a>) -> Elab<()> {
        let (start, span) = (self.case.site.start, self.case.site.span);
        let mut images = FxHashMap::default();
        for &field in &self.case.blurred {
            if position_of(el, field).is_some() {
                let ty = el.type_of(field)?;
                images.insert(field, el.values().unknown(ty, Label::NONE));
            }
        }
        let blur = |el: &mut Elaborator, images: &FxHashMap<Value, Value>, value| {
            let own = el.type_of(value)?;
            if !mentions(el, own, start, |it| images.contains_key(&it))? {
                return Ok(None);
            }
            let ty = el.ask(|cx| {
                Substitution::new(start, |it| images.get(&it).copied()).once().apply(cx, own)
            })?;
            let label = el.label(span, Culprit::Cast);
            Ok(Some((el.values().cast([own, ty], value, label), ty)))
        };
        for position in (start..el.context.len()).filter(|_| !self.case.blurred.is_empty()) {
            let variable = el.context[position].value;
            if position_of(el, variable).is_some() && !images.contains_key(&variable) {
                images.extend(blur(el, &images, variable)?.map(|(cast, _)| (variable, cast)));
            }
        }
        for &(name, value) in &self.variables {
            let value = self.case.current(el, value)?;
            match (!images.is_empty()).then(|| blur(el, &images, value)).transpose()?.flatten() {
                Some((cast, ty)) => {
                    let value = el.quote(cast)?;
                    el.bind(name.text, Binding::Let { ty, value });
                }
                None => {
                    let alias = el.bind(name.text, Binding::Unusable);
                    supersede(el, alias, value);
                }
            }
        }
        Ok(())
    }

    fn binders(&mut self, el: &mut Elaborator) -> Elab<Vec<Binder>> {
        for &(new, old) in &self.case.retyped {
            let outer = el.file.values.level(old).map(Origin::Outer);
            self.origins
                .extend(self.origins.get(&old).copied().or(outer).map(|origin| (new, origin)));
        }
        let len = el.context.len();
        let binder = |position| {
            let local = el.context[position];
            Ok(match (local.binding, self.origins.get(&local.value)) {
                _ if el.context.refinements.image(local.value).is_some() => Binder::Gone,
                (Binding::Let { value, .. }, _) => Binder::Let { ty: el.domain(position)?, value },
                (_, Some(&origin)) => Binder::Parameter { origin, ty: el.domain(position)? },
                (_, None) => Binder::Gone,
            })
        };
        let positions = self.case.site.start..len;
        positions.map(binder).collect()
    }
}

impl<'a> Part<'a> {
    fn span(self) -> Span {
        match self {
            Part::Whole(&Pattern { span, .. })
            | Part::Elements(_, span)
            | Part::Components(_, span) => span,
        }
    }

    fn simplified(self) -> Self {
        let pattern = match self {
            Part::Whole(pattern) | Part::Components([pattern], _) => pattern,
            _ => return self,
        };
        match pattern.kind {
            PatternKind::List(elements) => Part::Elements(elements, pattern.span),
            PatternKind::Tuple(components) => Part::Components(components, pattern.span),
            _ => Part::Whole(pattern),
        }
    }
}

/// The data type of `value`, if its type says.
pub(super) fn data_of(el: &mut Elaborator, value: Value) -> Elab<Option<DataId>> {
    let ty = el.type_of(value)?;
    let Head::Known(ty) = el.head(ty)? else { return Ok(None) };
    Ok(if let value::Form::Data { data, .. } = el.file.values.form(ty) { Some(data) } else { None })
}

/// The data type that has a constructor of this `name`: that of `value`, or else one in scope.
fn constructed_by<'a>(
    el: &mut Elaborator<'a>,
    name: Name<'a>,
    value: Value,
) -> Elab<Option<DataId>> {
    match data_of(el, value)?.filter(|&data| el.position_of(name.text, data).is_some()) {
        None => el.data_of_constructor(name),
        own => Ok(own),
    }
}

fn not_a_constructor(el: &mut Elaborator, name: Name<'_>, value: Value) -> Failed {
    let problem = match data_of(el, value) {
        Ok(Some(data)) => el.foreign_constructor(name.text, data),
        Ok(None) if !el.scope.is_incomplete => Problem::NotAConstructor { name: name.text.into() },
        _ => return Failed,
    };
    el.fail(name.span, problem)
}

/// Reports that `part` cannot match `value`.
fn mismatch<'a>(el: &mut Elaborator<'a>, part: Part<'a>, value: Value) -> Failed {
    let Ok(ty) = el.type_of(value).map(|ty| el.show(ty)) else { return Failed };
    let form = match part.simplified() {
        Part::Elements(..) => Form::List,
        Part::Components(..) => Form::Tuple,
        Part::Whole(&Pattern { kind: PatternKind::Name { name, fields }, .. }) => {
            let Ok(Some(data)) = el.data_of_constructor(name) else { return not_a_constructor(el, name, value) };
            let (span, name, data) = (name.span, name.text.into(), el.data_name(data));
            if fields.is_empty() {
                return el.fail(span, Problem::VariableLikeConstructor { name, data, ty });
            }
            Form::Constructor { name, data }
        }
        Part::Whole(Pattern { kind: PatternKind::Numeral(_), .. }) => Form::Numeral,
        Part::Whole(_) => Form::Refl,
    };
    el.fail(part.span(), Problem::PatternMismatch { form, ty })
}
