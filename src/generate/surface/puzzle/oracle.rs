//! What a `match` does with a value: it takes the first row that fits. No case tree is built.

use crate::generate::surface::term::{Name, Term};
use crate::generate::surface::tree::{Pattern, Row};

/// A part of the scrutinees: the number of one, and then of a field at each depth.
type Path = Vec<usize>;

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    /// The number of a row, and the values of its variables.
    Taken(usize, Vec<(Name, Term)>),
    /// A `?` or an `err` was tested.
    Stopped(Term),
    Missed,
}

pub(super) fn first_fit(rows: &[Row], values: &[Term]) -> Outcome {
    let mut tested = Vec::new();
    'rows: for (number, row) in rows.iter().enumerate() {
        let mut meetings = Vec::new();
        meet(row, values, &[], &mut meetings);
        // A row that an earlier test has ruled out makes no tests of its own.
        if meetings.iter().any(|(path, it, value)| tested.contains(path) && !fits(it, value)) {
            continue;
        }
        let mut bound = Vec::new();
        for (path, pattern, value) in meetings {
            match pattern {
                Pattern::Any => {}
                Pattern::Name(name) => bound.push((name.clone(), value.clone())),
                _ if matches!(value.head(), "?" | "err") => return Outcome::Stopped(value.clone()),
                Pattern::Ctor(..) => tested.push(path),
            }
            if !fits(pattern, value) {
                continue 'rows;
            }
        }
        return Outcome::Taken(number, bound);
    }
    Outcome::Missed
}

/// Whether the head of `value` is one that `pattern` takes.
fn fits(pattern: &Pattern, value: &Term) -> bool {
    !matches!(pattern, Pattern::Ctor(ctor, ..) if ctor.name != value.head())
}

/// Puts each pattern beside its value, from left to right, as deep as their heads agree.
fn meet<'a>(
    patterns: &'a [Pattern],
    values: &'a [Term],
    outer: &[usize],
    meetings: &mut Vec<(Path, &'a Pattern, &'a Term)>,
) {
    for (position, (pattern, value)) in patterns.iter().zip(values).enumerate() {
        let path = [outer, &[position]].concat();
        meetings.push((path.clone(), pattern, value));
        if let Pattern::Ctor(_, parts, _) = pattern
            && fits(pattern, value)
        {
            meet(parts, value.parts(), &path, meetings);
        }
    }
}
