//! The patterns of the branches that a match lacks, as a programmer would write them.

use geq_machine::CtorId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Elaborator;
use super::context::ANONYMOUS;
use crate::print::{Constant, Plicity};

/// A match is given no more than this many at once.
pub(super) const MOST_BRANCHES: usize = 1000;

/// Writes the patterns of one branch. Each variable is called after its field.
pub(super) struct PatternWriter<'e, 'a> {
    elaborator: &'e Elaborator<'a>,
    variables: FxHashSet<String>,
    /// How many names have been tried for the fields of each name.
    attempts: FxHashMap<String, usize>,
}

impl<'e, 'a> PatternWriter<'e, 'a> {
    pub fn new(elaborator: &'e Elaborator<'a>) -> Self {
        PatternWriter { elaborator, variables: <_>::default(), attempts: <_>::default() }
    }

    /// `ctor`, with the pattern that `tested` gives for a field, or else a variable. The hidden fields
    /// are written only if it `shows_hidden` ones.
    pub fn constructor(
        &mut self,
        ctor: CtorId,
        shows_hidden: bool,
        mut tested: impl FnMut(&mut Self, usize) -> Option<String>,
    ) -> String {
        let constant = Constant::Constructor(ctor);
        let mut text = constant.bare_name(self.elaborator.signature()).to_owned();
        let fields = self.elaborator.parameters_of(constant).unwrap_or_default();
        for (position, field) in fields.iter().enumerate() {
            let pattern = (field.plicity != Plicity::Hidden).then(|| tested(self, position));
            text += &match (field.plicity, pattern.flatten()) {
                (Plicity::Explicit, Some(inner)) if inner.contains(' ') => format!(" ({inner})"),
                (Plicity::Explicit, Some(inner)) => format!(" {inner}"),
                (Plicity::Explicit, None) => format!(" {}", self.variable(&field.name)),
                (Plicity::Hidden, _) if shows_hidden => format!(" {{{} := _}}", field.name),
                (_, Some(inner)) => format!(" {{{} := {inner}}}", field.name),
                (_, None) => continue,
            };
        }
        text
    }

    /// A name like that of a `field`. It hides no variable, and cannot be read as a constructor.
    fn variable(&mut self, field: &str) -> String {
        let (el, stem) = (self.elaborator, if field == ANONYMOUS { "x" } else { field });
        let attempts = self.attempts.entry(stem.to_owned()).or_default();
        loop {
            *attempts += 1;
            let name = match *attempts {
                1 => stem.to_owned(),
                2 => format!("{stem}'"),
                number => format!("{stem}{number}"),
            };
            if el.context.find(&name).is_none()
                && el.declaring.named(&name).is_none()
                && el.position_in_scope(&name).is_none()
                && self.variables.insert(name.clone())
            {
                return name;
            }
        }
    }
}
