//! The profile of speculation, which decides what sites are on.
//!
//! Each audit that finds a site speculating takes a *sample*, which stands for the steps since the
//! last audit. The value that the site returns is wrapped in a thunk, a *probe*. If that is entered,
//! the steps were needed, and if it dies they were wasted. If it is entered by another speculation,
//! the sample passes on to that (Ennals and Peyton Jones, *Optimistic Evaluation*).
//!
//! Once too many samples have been wasted, the site that wasted most is turned off.

use std::collections::{BTreeMap, BTreeSet};

use super::speculation::{Active, Watched};
use crate::code::{Rule, SiteId};
use crate::heap::{Collector, Form, Heap, Relocation, UnitId, Value};
use crate::switches::Switch;

/// The steps between two audits.
const AUDIT_STEPS: u64 = 1 << 14;

/// One in this many audits may prove wasted, and a few more.
const AUDITS_PER_WASTE: u32 = 4;
const FREE_WASTE: u32 = 2;
/// At this many audits all counts are halved, so that the past fades.
const WINDOW: u32 = 128;

/// A sample passes to the innermost site this often, and then to the outermost as often again.
const HOPS: u8 = 2;
/// The audits for which it is followed, until the next collection.
const LIFETIME: u64 = 48;
/// A probe is found dead only by a collection, so there is one after this many audits.
const AUDITS_PER_COLLECTION: u64 = 16;

/// If the fate of a sample stays unknown, as that of an accumulator does, it counts as wasted if it
/// has been through a speculation of more steps than this, other than a recursion that others use.
const DEAR_STEPS: u64 = 400;

/// The outermost site is left alone for one audit in this many that the run has had, up to a limit.
const AUDITS_PER_PATIENCE: u64 = 64;
const MOST_PATIENCE: u64 = 32;

/// A site is turned off when it has taken too long this often. The first times it may have been working
/// through thunks that were built before it was on, and those stay evaluated.
const OVERRUNS: u32 = 12;

/// A site is tried again when the run is this many times as long, but not before this audit.
const RETRY_FACTOR: u64 = 4;
const FIRST_RETRY: u64 = 1 << 10;

/// The other sites whose samples have no known fate are *suspects*. Their results are mostly needed
/// in the end, so they are off only for the last of this many parts of each doubling of the run. If
/// they are not needed, the program gets on in those.
const PARTS_PER_DOUBLING: u64 = 8;
/// For a cheap one that starts at this audit, since to turn it off builds a chain of thunks.
const CHEAP_SUSPECTS_FROM: u64 = 1 << 15;

/// When code is optimised, and so starts to speculate. Results do not depend on it, though steps do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Optimise {
    /// Once it has run often.
    #[default]
    Auto,
    /// Before it first runs, and a speculation is abandoned after a few steps while the run is
    /// short. This is slower, and is for testing the optimiser.
    Always,
}

/// Which of the sites that are speculating a sample passes to.
pub(super) enum Heir {
    Innermost,
    Outermost,
}

struct Sample {
    place: Place,
    /// The site that has it now, or whose value its probe holds.
    site: SiteId,
    /// The last that took long.
    dear: Option<SiteId>,
    hops: u8,
    /// The audit that took it, which also names it.
    audit: u64,
}

#[derive(Clone, Copy)]
enum Place {
    /// The frame at this depth will return the site's value. The sample came at the step `since`.
    Frame {
        depth: usize,
        since: u64,
    },
    Probe(Value),
}

#[derive(Default)]
pub(super) struct Profile {
    optimise: Optimise,
    audits: u64,
    steps_to_audit: u64,
    last_collection: u64,
    samples: Vec<Sample>,
    window: u32,
    waste: BTreeMap<SiteId, u32>,
    overruns: BTreeMap<SiteId, u32>,
    /// The sites that have been seen within themselves.
    recursive: BTreeSet<SiteId>,
    suspects: BTreeSet<SiteId>,
    /// Each with the audit at which it is tried again.
    off: BTreeMap<SiteId, u64>,
    /// The sites to turn on or off, which the code has not been told of yet.
    changes: Vec<(SiteId, bool)>,
}

impl Profile {
    pub(super) fn new(optimise: Optimise) -> Profile {
        Profile { optimise, ..Profile::default() }
    }

    pub(super) fn optimise(&self) -> Optimise {
        self.optimise
    }

    pub(super) fn set_optimise(&mut self, optimise: Optimise) {
        self.optimise = optimise;
    }

    pub(super) fn steps_to_audit(&self) -> u64 {
        self.steps_to_audit
    }

    /// Counts the `steps` that a poll has granted.
    pub(super) fn count(&mut self, steps: u64) {
        self.steps_to_audit = self.steps_to_audit.saturating_sub(steps);
    }

    /// Starts an audit, if one is due.
    pub(super) fn begin_audit(&mut self) -> bool {
        if self.steps_to_audit > 0 {
            return false;
        }
        (self.audits, self.window) = (self.audits + 1, self.window + 1);
        self.steps_to_audit = match self.optimise {
            Optimise::Auto => AUDIT_STEPS,
            Optimise::Always => AUDIT_STEPS.min(2 + self.audits / 8),
        };
        if self.window == WINDOW {
            self.window /= 2;
            self.waste.values_mut().for_each(|count| *count /= 2);
            self.waste.retain(|_, count| *count > 0);
        }
        while self
            .samples
            .first()
            .is_some_and(|oldest| oldest.audit + LIFETIME < self.last_collection)
        {
            let oldest = self.samples.remove(0);
            self.give_up(oldest);
        }
        let doubled = (self.audits + 1).next_power_of_two();
        if doubled - self.audits <= doubled / 2 / PARTS_PER_DOUBLING {
            std::mem::take(&mut self.suspects)
                .into_iter()
                .for_each(|it| self.turn_off_until(it, doubled));
        }
        self.off.retain(|&site, &mut retry| {
            self.changes.extend((retry <= self.audits).then_some((site, true)));
            retry > self.audits
        });
        true
    }

    /// The audits for which the outermost site may go on. A short run so wastes little.
    pub(super) fn patience(&self) -> u32 {
        (self.audits / AUDITS_PER_PATIENCE).min(MOST_PATIENCE) as u32
    }

    /// Notes the `sites` that are speculating, from the innermost out.
    pub(super) fn note_nesting(&mut self, sites: &[Active]) {
        let mut sites = Vec::from_iter(sites.iter().map(|active| active.site));
        sites.sort_unstable();
        self.recursive.extend(sites.chunk_by(|a, b| a == b).filter_map(|same| same.get(1)));
    }

    /// Samples the `innermost` site at this `step`. The caller watches its frame.
    pub(super) fn sample(&mut self, innermost: Active, step: u64) {
        if Switch::Sampling.is_on() {
            let place = Place::Frame { depth: innermost.frame.above, since: step };
            let (site, audit) = (innermost.site, self.audits);
            self.samples.push(Sample { place, site, dear: None, hops: 0, audit });
        }
    }

    /// What the frame at `depth` is to return at this `step`, in place of `value`.
    pub(super) fn note_return(
        &mut self,
        heap: &mut Heap,
        depth: usize,
        step: u64,
        mut value: Value,
    ) -> Value {
        for sample in &mut self.samples {
            if let Place::Frame { depth: at, since } = sample.place
                && at == depth
            {
                value = heap.alloc(Form::Thunk(UnitId::rule(Rule::Probe), &[value, sample.name()]));
                sample.place = Place::Probe(value);
                sample.dear = (step - since > DEAR_STEPS).then_some(sample.site).or(sample.dear);
            }
        }
        value
    }

    /// Notes that the `outermost` site has returned at this `step`.
    pub(super) fn note_outermost(&mut self, outermost: Watched, step: u64) {
        if step - outermost.since > DEAR_STEPS {
            let first = self.audits - u64::from(outermost.audits);
            let within = self.samples.iter_mut().filter(|sample| sample.audit >= first);
            within.for_each(|sample| sample.dear = Some(outermost.active.site));
        }
    }

    /// Notes that the probe with this `name` has been entered, perhaps within a `site`. It gives the
    /// depth of the frame that the sample has passed to, which the caller watches.
    pub(super) fn note_entry(
        &mut self,
        name: Value,
        site: impl FnOnce(Heir) -> Option<Active>,
        step: u64,
    ) -> Option<usize> {
        let is_named = |it: &Sample| it.name() == name && matches!(it.place, Place::Probe(_));
        let position = self.samples.iter().position(is_named)?;
        let sample = &mut self.samples[position];
        match site(if sample.hops < HOPS { Heir::Innermost } else { Heir::Outermost }) {
            Some(Active { frame, site }) if sample.hops < 2 * HOPS => {
                let place = Place::Frame { depth: frame.above, since: step };
                *sample = Sample { place, site, hops: sample.hops + 1, ..*sample };
                return Some(frame.above);
            }
            Some(_) => {
                let sample = self.samples.remove(position);
                self.give_up(sample);
            }
            None => _ = self.samples.remove(position),
        }
        None
    }

    /// Drops the samples in the frames from `depth` up, which are gone.
    pub(super) fn note_abandonment(&mut self, depth: usize) {
        self.samples
            .retain(|it| !matches!(it.place, Place::Frame { depth: at, .. } if at >= depth));
    }

    pub(super) fn awaits_collection(&self) -> bool {
        let is_probe = |sample: &Sample| matches!(sample.place, Place::Probe(_));
        self.last_collection + AUDITS_PER_COLLECTION <= self.audits
            && self.samples.iter().any(is_probe)
    }

    /// Counts the probes that have died in a collection.
    pub(super) fn sweep(&mut self, collector: &impl Collector) {
        self.last_collection = self.audits;
        for mut sample in std::mem::take(&mut self.samples) {
            if let Place::Probe(probe) = &mut sample.place {
                let Some(survivor) = collector.survivor(*probe) else {
                    self.blame(sample.site);
                    continue;
                };
                *probe = survivor;
            }
            self.samples.push(sample);
        }
    }

    pub(super) fn relocate(&mut self, relocation: &Relocation) {
        for sample in &mut self.samples {
            if let Place::Probe(probe) = &mut sample.place {
                *probe = relocation.moved(*probe);
            }
        }
    }

    fn give_up(&mut self, sample: Sample) {
        match sample.dear {
            Some(site) if sample.hops == 0 || !self.recursive.contains(&site) => self.blame(site),
            Some(site) => self
                .suspects
                .extend([site, sample.site].into_iter().filter(|it| self.recursive.contains(it))),
            None if self.audits >= CHEAP_SUSPECTS_FROM => _ = self.suspects.insert(sample.site),
            None => {}
        }
    }

    fn blame(&mut self, site: SiteId) {
        if self.off.contains_key(&site) {
            return;
        }
        *self.waste.entry(site).or_default() += 1;
        if self.waste.values().sum::<u32>() > FREE_WASTE + self.window / AUDITS_PER_WASTE {
            let worst = self.waste.iter().max_by_key(|&(_, count)| count).map(|(&site, _)| site);
            self.turn_off(worst.unwrap_or(site));
        }
    }

    /// Notes that `site` has taken too long.
    pub(super) fn note_overrun(&mut self, site: SiteId) {
        let overruns = self.overruns.entry(site).or_default();
        *overruns += 1;
        if *overruns >= OVERRUNS {
            self.turn_off(site);
        }
    }

    pub(super) fn turn_off(&mut self, site: SiteId) {
        self.waste.remove(&site);
        self.overruns.remove(&site);
        self.turn_off_until(site, FIRST_RETRY.max(RETRY_FACTOR * self.audits));
    }

    fn turn_off_until(&mut self, site: SiteId, audit: u64) {
        let retry = self.off.entry(site).or_insert_with(|| {
            self.changes.push((site, false));
            audit
        });
        *retry = audit.max(*retry);
    }

    #[inline]
    pub(super) fn next_change(&mut self) -> Option<(SiteId, bool)> {
        (!self.changes.is_empty()).then(|| self.changes.remove(0))
    }
}

impl Sample {
    fn name(&self) -> Value {
        Value::small((self.audit % u64::from(Value::SMALL_NUMBERS)) as u32)
    }
}
