//! Going on after an error, so that one run finds every independent error and no others.
//!
//! A term that fails against a known type is *patched* with `?` at that type. The static gradual
//! guarantee does not make that enough, as `?` may be too small for the type that was meant. So a
//! patch has a label of its own, and what fails for want of knowing one is not reported. Where the
//! type is lost too, the parts are only salvaged: searched for errors that need no expected type.

use geq_machine::{Term, TermId};

use super::agenda::Progress;
use super::application::Spine;
use super::definition::Guard;
use super::meter::{MAX_ERRORS, MAX_WARNINGS};
use super::{Elab, Elaborator, Failed, Typed};
use crate::report::{Finding, Form, Problem, Status};
use crate::syntax::{Binders, Branch, Expr, ExprKind, Match, Name, Pattern, Span, with_stack};
use crate::value::{self, Moment, PATCH, Value};

/// How much had been found at some moment.
pub(super) struct Checkpoint {
    pub findings: usize,
    warnings: usize,
    holes: usize,
    late_holes: usize,
    sightings: usize,
    gradual: usize,
    metas: Moment,
    agenda: Progress,
    guard: Guard,
    is_novel: bool,
}

impl<'a> Elaborator<'a> {
    /// Reports `problem`.
    pub(super) fn fail(&mut self, span: Span, problem: impl Into<Problem>) -> Failed {
        let problem = problem.into();
        let is_one_too_many = self.file.output.findings.len() >= MAX_ERRORS;
        self.is_halted |= is_one_too_many || problem.status() >= Status::Limit;
        if !is_one_too_many {
            self.file.output.findings.push(Finding { place: self.place(span), problem });
        }
        Failed
    }

    /// Reports `problem`, which leaves the command as it is.
    pub(super) fn warn(&mut self, span: Span, problem: Problem) {
        let problem = match self.file.output.warnings.len() {
            ..MAX_WARNINGS => problem,
            MAX_WARNINGS => Problem::TooManyWarnings(MAX_WARNINGS),
            _ => return,
        };
        self.file.output.warnings.push(Finding { place: self.place(span), problem });
    }

    /// Whether the command has had an error of its own.
    pub(super) fn has_failed(&self) -> bool {
        self.file.output.findings.len() > self.earlier_findings
    }

    /// Whether it has, or has used a name that had one.
    pub(super) fn follows_an_error(&self) -> bool {
        self.is_patched || self.has_failed()
    }

    pub(super) fn goes_on(&self) -> bool {
        self.recovers && !self.is_halted
    }

    /// What stands in for a term of type `ty` that failed, if the command goes on.
    pub(super) fn patch(&mut self, ty: Value) -> Option<TermId> {
        let ty = self.goes_on().then(|| self.quote(ty).ok())??;
        self.is_patched = true;
        Some(self.intern(Term::Unknown { ty, label: PATCH }))
    }

    /// Whether what `value` comes to may depend on a patch.
    pub(super) fn rests_on_patch(&mut self, value: Value) -> Elab<bool> {
        Ok(self.is_patched
            && self.ask(|cx| value::resolve(cx, value).and_then(|it| value::is_patched(cx, it)))?)
    }

    pub(super) fn checkpoint(&self) -> Checkpoint {
        let output = &self.file.output;
        Checkpoint {
            findings: output.findings.len(),
            warnings: output.warnings.len(),
            holes: output.holes.len(),
            late_holes: self.late_holes.len(),
            sightings: self.probe.as_ref().map_or(0, |probe| probe.sightings.len()),
            gradual: output.gradual.len(),
            metas: self.file.values.metas.now(),
            agenda: self.agenda.progress(),
            guard: self.guard,
            is_novel: self.is_novel,
        }
    }

    pub(super) fn roll_back(&mut self, checkpoint: &Checkpoint) {
        self.file.output.findings.truncate(checkpoint.findings);
        self.file.output.warnings.truncate(checkpoint.warnings);
        self.file.output.holes.truncate(checkpoint.holes);
        self.file.output.gradual.truncate(checkpoint.gradual);
        self.late_holes.truncate(checkpoint.late_holes);
        self.probe.iter_mut().for_each(|probe| probe.sightings.truncate(checkpoint.sightings));
        self.file.values.metas.roll_back(checkpoint.metas);
        self.agenda.roll_back(checkpoint.agenda);
        (self.guard, self.is_novel) = (checkpoint.guard, checkpoint.is_novel);
    }

    /// Takes back the findings from the `first` on that say one of `terms` has the wrong type.
    pub(super) fn retract_mismatches(&mut self, first: usize, terms: &[&Expr<'_>]) {
        let spans = Vec::from_iter(terms.iter().map(|it| self.absolute(it.span)));
        let is_void = |it: &mut Finding| {
            matches!(it.problem, Problem::Mismatch { .. } | Problem::FormMismatch { .. })
                && spans.contains(&it.place.span)
        };
        self.file.output.findings.extract_if(first.., is_void).for_each(drop);
    }

    /// Drops what has been noted since `checkpoint` about a text that was checked before it too.
    pub(super) fn forget_remarks(&mut self, checkpoint: &Checkpoint) {
        self.file.output.warnings.truncate(checkpoint.warnings);
        self.file.output.gradual.truncate(checkpoint.gradual);
    }

    /// Synthesis, or `None` if `expr` has no type of its own. That verdict is remembered, as trying
    /// twice at each level of a nest would take exponential time.
    pub(super) fn try_infer(&mut self, expr: &'a Expr<'a>) -> Elab<Option<Typed>> {
        if self.untyped.contains(&expr.span) {
            return Ok(None);
        }
        let (checkpoint, was_patched) = (self.checkpoint(), self.is_patched);
        let outer = std::mem::replace(&mut self.wants_own_type, true);
        let inferred = self.infer(expr);
        self.wants_own_type = outer;
        let mut found = self.file.output.findings[checkpoint.findings..].iter();
        if inferred.is_ok() || self.is_halted || !found.any(lacks_type) {
            return inferred.map(Some);
        }
        self.roll_back(&checkpoint);
        self.is_patched = was_patched;
        self.untyped.insert(expr.span);
        Ok(None)
    }

    /// A term of this `form`, checked against a type with another head. If it has a type of its own,
    /// consistency has the last word.
    pub(super) fn misfit(
        &mut self,
        expr: &'a Expr<'a>,
        form: Form,
        expected: Value,
    ) -> Elab<Typed> {
        if let Some(typed) = self.try_infer(expr)? {
            return Ok(typed);
        }
        let expected = self.show(expected);
        self.salvage(expr);
        Err(self.fail(expr.span, Problem::FormMismatch { form, expected }))
    }

    /// Looks for errors in `expr`, whose expected type is lost.
    pub(super) fn salvage(&mut self, expr: &'a Expr<'a>) {
        if self.goes_on() {
            with_stack(|| self.scoped(|this| this.salvage_form(expr)));
            self.sight_term(expr.span, None);
        }
    }

    fn salvage_form(&mut self, expr: &'a Expr<'a>) {
        match expr.kind {
            ExprKind::Unknown(None) | ExprKind::Err | ExprKind::Wildcard => {}
            ExprKind::Braced { value, .. } => self.salvage(value),
            ExprKind::Refl(endpoint) => self.salvage_all(endpoint),
            ExprKind::Tuple(parts) | ExprKind::List(parts) => self.salvage_all(parts),
            ExprKind::Compose { left, right } => self.salvage_all([left, right]),
            ExprKind::If { condition, consequent, alternative } => {
                self.salvage_all([condition, consequent, alternative]);
            }
            ExprKind::Fun { binders, body } => self.salvage_function(binders, body),
            ExprKind::Let(definition) => {
                self.bind_let(definition);
                self.salvage(definition.body);
            }
            ExprKind::Match(node @ Match { motive: None, .. }) => {
                self.salvage_all(node.scrutinees);
                self.salvage_match(node);
            }
            _ => {
                let spine = Spine::of(expr);
                if self.is_constructor(spine.function) {
                    self.salvage_spine(&spine);
                } else {
                    let _ = self.infer(expr);
                }
            }
        }
    }

    fn is_constructor(&self, expr: &Expr<'_>) -> bool {
        let ExprKind::Name { name, .. } = expr.kind else { return false };
        self.context.find(name).is_none() && self.position_in_scope(name).is_some()
    }

    pub(super) fn salvage_all(&mut self, exprs: impl IntoIterator<Item = &'a Expr<'a>>) {
        exprs.into_iter().for_each(|expr| self.salvage(expr));
    }

    /// Salvages all of `spine` but its function.
    pub(super) fn salvage_spine(&mut self, spine: &Spine<'a>) {
        self.salvage_all(spine.arguments.iter().copied());
    }

    pub(super) fn salvage_function(&mut self, binders: &'a [Binders<'a>], body: &'a Expr<'a>) {
        if self.goes_on() {
            for group in binders {
                match group.ty {
                    Some(_) => drop(self.bind_group(group)),
                    None => self.bind_unusable(group.names),
                }
            }
            self.salvage(body);
        }
    }

    /// Salvages all of a match but its scrutinee.
    pub(super) fn salvage_match(&mut self, node: &'a Match<'a>) {
        if let Some(motive) = node.motive {
            self.salvage_branch(node.variable, &[], motive);
        }
        self.salvage_branches(node.recursor, node.branches);
    }

    pub(super) fn salvage_branches(&mut self, recursor: Option<Name<'a>>, branches: &[Branch<'a>]) {
        for branch in branches {
            self.salvage_branch(recursor, branch.alternatives, branch.body);
        }
    }

    /// Salvages a `body` that is under `first`, and whatever these `alternatives` may bind.
    pub(super) fn salvage_branch(
        &mut self,
        first: Option<Name<'a>>,
        alternatives: &[&'a [Pattern<'a>]],
        body: &'a Expr<'a>,
    ) {
        self.scoped(|this| {
            this.bind_unusable(first.as_slice());
            let mut pending: Vec<_> = alternatives.iter().copied().flatten().collect();
            while let Some(pattern) = pending.pop() {
                this.bind_unusable(pattern.as_name().as_slice());
                pending.extend(pattern.children());
            }
            this.salvage(body);
        });
    }
}

fn lacks_type(finding: &Finding) -> bool {
    matches!(finding.problem, Problem::NeedsType(_) | Problem::EscapingField { .. })
}
