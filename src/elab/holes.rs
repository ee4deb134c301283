//! The goal and the context of each `?`.

use super::context::{ANONYMOUS, Context, Position};
use super::refinements::Alias;
use super::{Elab, Elaborator};
use crate::report::{Hole, Problem};
use crate::syntax::Span;
use crate::value::Value;

/// A `?` that is described once the command's metavariables are solved.
pub(super) struct LateHole<'a> {
    goal: Value,
    span: Span,
    context: Context<'a>,
}

impl Elaborator<'_> {
    pub(super) fn note_hole(&mut self, goal: Value, span: Span) {
        if self.file.values.metas.is_empty() {
            self.describe_hole(goal, span);
        } else if self.spend(self.context.len()).is_ok() {
            // The copy takes memory at once, so it is counted at once.
            self.file.output.hole_variables += self.context.len();
            self.late_holes.push(LateHole { goal, span, context: self.context.clone() });
        }
    }

    pub(super) fn describe_late_holes(&mut self) {
        for LateHole { goal, span, context } in std::mem::take(&mut self.late_holes) {
            let own = std::mem::replace(&mut self.context, context);
            self.describe_hole(goal, span);
            self.context = own;
        }
    }

    /// Lists the `?` at `span`, if there is room in the output.
    fn describe_hole(&mut self, goal: Value, span: Span) {
        let Ok(variables) = self.list_variables() else { return };
        self.file.output.hole_variables += variables.len();
        let hole = Hole::new(&self.place(span), self.show(goal), variables);
        self.file.hole_bytes += hole.bytes();
        if self.options.limits.max_output.is_some_and(|limit| self.file.hole_bytes > limit) {
            self.file.is_cut_short = true;
            self.fail(span, Problem::CutShort(self.options.limits.explain_listing()));
        } else {
            self.file.output.holes.push(hole);
        }
    }

    /// The name and the type of each variable that a term here may have to do with.
    pub(super) fn list_variables(&mut self) -> Elab<Vec<(String, String)>> {
        let mut variables = Vec::new();
        for position in 0..self.context.len() {
            let ty = self.listed_type(position)?;
            let Some(((ty, image), name)) = ty.zip(self.name_at(position).map(String::from)) else {
                continue;
            };
            let (ty, image) = (self.show(ty), image.map(|image| self.show(image)));
            variables.push(match image.filter(|image| *image != name) {
                Some(image) => (name, format!("{ty} := {image}")),
                None => (name, ty),
            });
        }
        Ok(variables)
    }

    /// The type of the variable at `position`, if it has a name or is a field that a type may mention, and
    /// what it stands for if a pattern has said.
    fn listed_type(&mut self, position: Position) -> Elab<Option<(Value, Option<Value>)>> {
        let (local, refinements) = (self.context[position], &self.context.refinements);
        let is_field =
            matches!(refinements.alias(local.value), Some(Alias::Field { is_listed: true, .. }));
        if local.name == ANONYMOUS && !(is_field && refinements.image(local.value).is_none()) {
            return Ok(None);
        }
        self.tick()?;
        Ok(self
            .image_of(position)?
            .map(|(image, ty)| (ty, Some(image)))
            .or(local.ty().map(|ty| (ty, None))))
    }
}
