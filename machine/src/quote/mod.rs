//! From values back to terms: [normal forms](mod@read_back), and [weak-head forms](mod@reify) as they stand.

mod faults;
mod outline;
mod read_back;
mod reify;

pub(crate) use faults::read_sides;
pub(crate) use reify::reify;

use crate::eval::Evaluator;
use crate::heap::Value;
use crate::limits::Stop;
use crate::normal_form::{Fault, Normalised};
use crate::state::Roots;
use crate::term::Program;

/// The normal form of `value` under `depth` binders, and its faults. With it comes how the reading
/// of their [sides](read_sides) ended.
pub(crate) fn normalise(
    evaluator: &mut Evaluator,
    program: &mut Program,
    roots: &mut dyn Roots,
    value: Value,
    depth: u32,
) -> Result<(Normalised, Result<(), Stop>), Stop> {
    let (form, noted) = read_back::read_back(evaluator, program, roots, value, depth)?;
    let noted = noted.into_views(evaluator.heap());
    let faults =
        noted.iter().map(|(view, at)| Fault::new(view.label, view.cause, None, at - depth));
    let mut faults: Vec<_> = faults.collect();
    let pairs = noted.iter().zip(&mut faults);
    let pairs = pairs.filter_map(|((view, at), fault)| Some((view.sides?, *at, &mut fault.sides)));
    let ending = read_sides(evaluator, program, roots, pairs.collect());
    Ok((Normalised { form, faults }, ending))
}
