//! Whether the `?`s in the indices of a family can be filled so that none of its constructors fits.
//!
//! Each constructor may clash with some filling, and yet no one filling leave the type without values.

use geq_machine::{CtorId, Term, TermId};

use super::case::Case;
use crate::elab::cast::DataType;
use crate::elab::{Elab, Elaborator};
use crate::syntax::with_stack;
use crate::value::{self, Value};

/// Beyond this many constructors of the indices, there is taken to be such a filling.
const MOST_STEPS: u32 = 256;

/// The indices that a constructor gives, as patterns. The last is compared first.
type Row = Vec<TermId>;

/// A part of an index. It is `None` if it may be anything.
type Part = Option<Value>;

/// Whether the indices of `ty` have a `?`, and some constructor fits them however that is filled.
pub(super) fn fits_every_filling(el: &mut Elaborator, case: &Case, ty: &DataType) -> Elab<bool> {
    let count = el.count_indices(ty.data);
    let indices = ty.params.iter().rev().take(count).map(|&it| Some(it)).collect();
    let index = |&field: &TermId| match el.node(field) {
        Term::Eq { right, .. } => right,
        _ => TermId::ERASED,
    };
    let row =
        |&ctor: &CtorId| el.signature()[ctor].fields.iter().rev().take(count).map(index).collect();
    let rows = el.signature()[ty.data].ctors.iter().map(row).collect();
    let mut search = Search { case, steps: MOST_STEPS, has_unknown: false };
    Ok(!search.escapes(el, indices, rows)? && search.has_unknown)
}

struct Search<'s> {
    case: &'s Case<'s>,
    steps: u32,
    has_unknown: bool,
}

impl Search<'_> {
    /// Whether some filling of these `parts` fits none of the `rows`.
    fn escapes(
        &mut self,
        el: &mut Elaborator,
        mut parts: Vec<Part>,
        mut rows: Vec<Row>,
    ) -> Elab<bool> {
        el.spend(1 + rows.len())?;
        self.steps = self.steps.saturating_sub(1);
        if rows.is_empty() || self.steps == 0 {
            return Ok(true);
        }
        let Some(part) = parts.pop() else { return Ok(false) };
        let form = part.map(|it| el.ask(|cx| value::settled_head(cx, it))).transpose()?.flatten();
        let is_free = match form {
            Some(it) => el.is_blank(it)? || self.case.blurred.contains(&el.file.values.uncast(it)),
            None => true,
        };
        self.has_unknown |= is_free;
        let choices: Vec<(CtorId, Vec<Part>)> = match form.filter(|_| !is_free) {
            Some(form) => {
                let known = el.values().constructor(form);
                Vec::from_iter(
                    known.map(|(ctor, fields)| (ctor, fields.into_iter().map(Some).collect())),
                )
            }
            None => {
                let tested = rows.iter().find_map(|row| constructor(el, row[row.len() - 1]));
                let signature = el.signature();
                let all =
                    tested.map_or(&[][..], |(ctor, _)| &signature[signature[ctor].data].ctors);
                all.iter().map(|&it| (it, vec![None; signature[it].fields.len()])).collect()
            }
        };
        if choices.is_empty() {
            // There is always another type.
            rows.retain_mut(|row| {
                let is_type = |it| {
                    matches!(el.node(it), Term::Data { .. } | Term::Pi { .. } | Term::Eq { .. })
                };
                !row.pop().is_some_and(|it| is_free && is_type(it))
            });
            return with_stack(|| self.escapes(el, parts, rows));
        }
        for (ctor, fields) in choices {
            let fitting = rows.iter().filter_map(|row| {
                let (&pattern, rest) = row.split_last()?;
                match constructor(el, pattern) {
                    Some((own, inner)) => (own == ctor).then(|| [rest, &inner].concat()),
                    None => Some([rest, &vec![TermId::ERASED; fields.len()]].concat()),
                }
            });
            let (fitting, parts) = (fitting.collect(), [&parts[..], &fields].concat());
            if with_stack(|| self.escapes(el, parts, fitting))? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

fn constructor(el: &mut Elaborator, pattern: TermId) -> Option<(CtorId, Vec<TermId>)> {
    match el.node(pattern) {
        Term::Ctor { ctor: CtorId::LIMBS, .. } => None,
        Term::Ctor { ctor, fields, .. } => Some((ctor, el.terms()[fields].to_vec())),
        Term::Numeral(0) => Some((CtorId::ZERO, Vec::new())),
        Term::Numeral(number) => Some((CtorId::SUC, vec![el.intern(Term::Numeral(number - 1))])),
        _ => None,
    }
}
