//! The faults behind the `err`s of a normal form, with the sides that clashed.

use super::read_back::read_back;
use crate::eval::Evaluator;
use crate::heap::{Heap, Value};
use crate::limits::Stop;
use crate::normal_form::{Detail, NormalForm};
use crate::rules::{FaultView, label, view_fault};
use crate::state::{Meter, Roots};
use crate::term::Program;

/// More would bury the first, which is the likeliest cause of the rest.
const MOST_FAULTS: usize = 10;

/// The sides of a clash may diverge although the result did not, so they get this much and no more.
const STEPS_FOR_SIDES: u64 = 8_000_000;

/// The faults that read-back has met, each with its depth.
#[derive(Default)]
pub(crate) struct Faults(Vec<(Value, u32)>);

impl Faults {
    /// Notes an `err` at `depth`, unless its label has one that is no deeper.
    pub(super) fn note(&mut self, heap: &Heap, fault: Value, depth: u32) {
        let (Faults(faults), own) = (self, label(heap, fault));
        let same_label = faults.iter().position(|&(other, _)| label(heap, other) == own);
        let deepest = (faults.len() == MOST_FAULTS)
            .then(|| (0..faults.len()).max_by_key(|&position| faults[position].1));
        match same_label.or(deepest.flatten()) {
            Some(rival) if faults[rival].1 <= depth => return,
            Some(rival) => drop(faults.remove(rival)),
            None => {}
        }
        faults.push((fault, depth));
    }

    /// Each with its depth, outermost first.
    pub(crate) fn into_views(mut self, heap: &Heap) -> Vec<(FaultView, u32)> {
        self.0.sort_by_key(|&(_, depth)| depth);
        self.0.into_iter().map(|(fault, depth)| (view_fault(heap, fault), depth)).collect()
    }
}

impl Roots for Faults {
    fn trace(&mut self, visit: &mut dyn FnMut(&mut [Value])) {
        self.0.iter_mut().for_each(|(fault, _)| visit(std::slice::from_mut(fault)));
    }
}

/// Two values under so many binders, and the place for their normal forms.
pub(crate) type Sides<'a> = ([Value; 2], u32, &'a mut Option<[NormalForm; 2]>);

/// Puts in a meter for sides, so that they are not counted. It gives the one to put back.
pub(crate) fn meter_sides(evaluator: &mut Evaluator) -> Meter {
    let uncounted = Meter::new(evaluator.gauge().with_fuel(STEPS_FOR_SIDES));
    evaluator.swap_meter(uncounted)
}

/// Fills in the normal forms of `pairs`, in order, until one does not come.
pub(crate) fn read_sides(
    evaluator: &mut Evaluator,
    program: &mut Program,
    roots: &mut dyn Roots,
    pairs: Vec<Sides>,
) -> Result<(), Stop> {
    let mut pending: Vec<_> = pairs.iter().flat_map(|&(sides, ..)| sides).rev().collect();
    for (_, depth, forms) in pairs {
        let mut read = || {
            let side = pending.pop().expect("each pair has two sides");
            let roots = &mut (&mut *roots, &mut pending);
            read_back(evaluator, program, roots, side, depth, Detail::Plain).map(|(form, _)| form)
        };
        *forms = Some([read()?, read()?]);
    }
    Ok(())
}
