//! The faults behind the `err`s of a normal form, with the sides that clashed.

use crate::eval::Meter;
use crate::heap::Value;
use crate::machine::Machine;
use crate::normal_form::{Fault, NormalForm};
use crate::rules::FaultView;

/// More would bury the first, which is the likeliest cause of the rest.
const MOST_FAULTS: usize = 10;

/// The sides of a clash may diverge although the result did not, so they get this much and no more.
const STEPS_FOR_SIDES: u64 = 8_000_000;

impl Machine {
    /// Notes an `err` at `depth`, unless its label has one that is no deeper.
    pub(super) fn note_fault(&mut self, fault: Value, depth: u32) {
        let label = self.label_of(fault);
        let same_label =
            self.roots.faults.iter().position(|&(other, _)| self.label_of(other) == label);
        let faults = &mut self.roots.faults;
        let deepest = (faults.len() == MOST_FAULTS)
            .then(|| (0..faults.len()).max_by_key(|&position| faults[position].1));
        match same_label.or(deepest.flatten()) {
            Some(rival) if faults[rival].1 <= depth => return,
            Some(rival) => drop(faults.remove(rival)),
            None => {}
        }
        faults.push((fault, depth));
    }

    /// The faults that the last read-back noted, outermost first. It started at depth `base`.
    pub(crate) fn take_faults(&mut self, base: u32) -> Vec<Fault> {
        self.roots.faults.sort_by_key(|&(_, depth)| depth);
        let noted: Vec<(FaultView, u32)> = std::mem::take(&mut self.roots.faults)
            .into_iter()
            .map(|(fault, depth)| (self.view_fault(fault), depth))
            .collect();
        let sides = self.read_sides(
            noted.iter().map(|(view, depth)| view.sides.map(|sides| (sides, *depth))).collect(),
        );
        let fault = |((view, depth), sides): ((FaultView, u32), _)| Fault {
            label: view.label,
            cause: view.cause,
            sides,
            binders: depth - base,
        };
        noted.into_iter().zip(sides).map(fault).collect()
    }

    /// The normal forms of pairs of values, each under some binders, as far as they come quickly.
    /// The steps that this takes are not counted.
    pub(crate) fn read_sides(
        &mut self,
        pairs: Vec<Option<([Value; 2], u32)>>,
    ) -> Vec<Option<[NormalForm; 2]>> {
        if pairs.iter().all(Option::is_none) {
            return vec![None; pairs.len()];
        }
        let uncounted = Meter::new(self.meter.gauge.with_fuel(STEPS_FOR_SIDES));
        let meter = std::mem::replace(&mut self.meter, uncounted);
        self.roots.pending = pairs.iter().flatten().flat_map(|&(sides, _)| sides).rev().collect();
        let mut read = |depth: u32| {
            // After a failure the machine has been reset, and nothing is pending.
            let side = self.roots.pending.pop()?;
            self.recovering(|machine| machine.read_back(side, depth)).ok()
        };
        let sides = pairs
            .into_iter()
            .map(|pair| pair.and_then(|(_, depth)| Some([read(depth)?, read(depth)?])))
            .collect();
        self.roots.faults.clear();
        self.meter = meter;
        sides
    }
}
