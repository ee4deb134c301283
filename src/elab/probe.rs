//! One command elaborated again, to see what the elaborator knows at one place in it.
//!
//! A core term has no spans, and to describe every term of a file would cost more than to check it.

use std::rc::Rc;

use geq_machine::CtorId;

use super::cast::Head;
use super::context::Context;
use super::file::FileState;
use super::meter::Meter;
use super::{Elaborator, Options, Scope, World};
use crate::report::{Finding, MatchProblem, Problem, Source};
use crate::syntax::{Command, CommandKind, Span};
use crate::value::{Form, Value};

/// What a probe looks for.
#[derive(Clone, Copy)]
pub(crate) enum Target<'a> {
    /// The innermost term around this offset.
    Term(u32),
    /// Where a variable is bound. This is its name in the command's own tree, and is known by its address.
    Variable(&'a str),
    /// Only the branches that are missing.
    Branches,
}

/// What a probe has found.
#[derive(Default)]
pub(crate) struct Sight {
    /// That of the term.
    pub span: Span,
    /// Its type, unless it has failed where none was expected.
    pub ty: Option<String>,
    /// The variables around it, as a [`Hole`](crate::Hole) lists them.
    pub variables: Vec<(String, String)>,
    /// The constructor that a pattern names at the offset, or whose field a projection takes there.
    pub constructor: Option<CtorId>,
    /// Where each match starts that lacks some branches, and the patterns of those.
    pub missing: Vec<(u32, Vec<String>)>,
}

/// A probe that is under way.
pub(super) struct Probe<'a> {
    target: Target<'a>,
    /// Each is a better one than those before it. The last may yet be rolled back.
    pub sightings: Vec<Sighting<'a>>,
    constructor: Option<CtorId>,
}

pub(super) struct Sighting<'a> {
    span: Span,
    ty: Option<Value>,
    context: Context<'a>,
}

/// Tries `command`, which is in `source` or in a text like it, and looks for `target`.
pub(crate) fn probe<'a>(
    (world, mut scope): (&mut World, Scope),
    source: &Rc<Source>,
    command: &'a Command<'a>,
    target: Target<'a>,
    options: &Options,
) -> Sight {
    let command = command.without_fail();
    if let CommandKind::Import { .. } = command.kind {
        return Sight::default();
    }
    world.machine.restart(options.mode());
    let mut file = FileState { is_trial: true, ..FileState::default() };
    let mut meter = Meter::new(world, options);
    meter.restart(options.limits.clock.now(), world.bytes(), options);
    let mut elaborator = Elaborator::new(world, &mut scope, &mut file, source, options, &mut meter);
    elaborator.probe = Some(Box::new(Probe { target, sightings: Vec::new(), constructor: None }));
    elaborator.execute(command, &mut std::iter::empty());
    let sight = elaborator.describe_sighting().unwrap_or_default();
    drop(elaborator);
    let missing = |Finding { place, problem }| match problem {
        Problem::Match(MatchProblem::MissingBranches { patterns, .. }) => {
            Some((place.span.start, patterns))
        }
        _ => None,
    };
    Sight { missing: file.output.findings.into_iter().filter_map(missing).collect(), ..sight }
}

impl Elaborator<'_> {
    /// Shows the probe the term at `span`, which has been elaborated, and its type if it has one.
    #[inline]
    pub(super) fn sight_term(&mut self, span: Span, ty: Option<Value>) {
        if let Some(probe) = &mut self.probe
            && matches!(probe.target, Target::Term(offset) if span.contains(offset))
            && probe.sightings.last().is_none_or(|best| {
                (span.range().len(), ty.is_none()) < (best.span.range().len(), best.ty.is_none())
            })
        {
            probe.sightings.push(Sighting { span, ty, context: self.context.clone() });
        }
    }

    /// Shows it the last variable, which has this `name`.
    #[inline]
    pub(super) fn sight_variable(&mut self, name: &str) {
        if let Some(probe) = &mut self.probe
            && matches!(probe.target, Target::Variable(own) if std::ptr::eq(own, name))
            && probe.sightings.is_empty()
            && let local = self.context[self.context.len() - 1]
            && (local.ty().is_some() || self.context.refinements.image(local.value).is_some())
        {
            let context = self.context.clone();
            probe.sightings.push(Sighting { span: Span::default(), ty: None, context });
        }
    }

    /// Shows it the `head` of the type of a term, of which the field at `span` is taken.
    pub(super) fn sight_record(&mut self, span: Span, head: Head) {
        if self.probe.is_some()
            && let Head::Known(ty) = head
            && let Form::Data { data, .. } = self.file.values.form(ty)
            && let [only] = self.signature()[data].ctors[..]
        {
            self.sight_constructor(span, only);
        }
    }

    /// Shows it which constructor the name at `span` has to do with.
    #[inline]
    pub(super) fn sight_constructor(&mut self, span: Span, ctor: CtorId) {
        if let Some(probe) = &mut self.probe
            && matches!(probe.target, Target::Term(offset) if span.contains(offset))
        {
            probe.constructor = Some(ctor);
        }
    }

    /// Whether a match that lacks branches is to say how they would be written.
    pub(super) fn wants_branches(&self) -> bool {
        self.probe.as_ref().is_some_and(|probe| matches!(probe.target, Target::Branches))
    }

    /// It is done last, when the metavariables are solved.
    fn describe_sighting(&mut self) -> Option<Sight> {
        let Probe { mut sightings, constructor, .. } = *self.probe.take()?;
        let Sighting { span, ty, context } = sightings.pop()?;
        // A limit that was met elsewhere in the command is no reason not to show it.
        self.meter.renew(self.world, self.options);
        (self.context, self.is_halted) = (context, false);
        let (ty, variables) = (ty.map(|ty| self.show(ty)), self.list_variables().ok()?);
        Some(Sight { span, ty, variables, constructor, missing: Vec::new() })
    }
}
