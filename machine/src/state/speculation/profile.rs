//! The profile of speculation: whether what the sites compute is needed.
//!
//! Each audit that finds a site speculating takes a *sample*, which stands for the steps since the
//! last audit. The value that the site returns is wrapped in a thunk, a *probe*. If that is entered,
//! the steps were needed, and if it dies they were wasted. If it is entered by another speculation,
//! the sample passes on to that (Ennals and Peyton Jones, *Optimistic Evaluation*).

use super::backlog::Streak;
use super::frames::{Active, Watched};
use super::switchboard::Switchboard;
use crate::code::{Rule, SiteId};
use crate::heap::{Collector, Form, Heap, Relocation, UnitId, Value};
use crate::switches::Switch;

/// The steps between two audits.
const AUDIT_STEPS: u64 = 1 << 14;

/// A sample passes to the innermost site this often, and then to the outermost as often again.
const HOPS: u8 = 2;
/// The audits for which it is followed, until the next collection.
const LIFETIME: u64 = 48;
/// A probe is found dead only by a collection, so there is one after this many audits.
const AUDITS_PER_COLLECTION: u64 = 16;

/// A site is *dear* if it takes more steps than this over one value. That matters only for a sample
/// whose fate stays unknown, as that of an accumulator does: see [`Sample::give_up`].
const DEAR_STEPS: u64 = 400;

/// The outermost site is left alone for one audit in this many that the run has had, up to a limit.
const AUDITS_PER_PATIENCE: u64 = 64;
const MOST_PATIENCE: u64 = 32;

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
    /// Whether another site has taken it over from that one.
    is_passed_on: bool,
    hops: u8,
    /// The site of the recursion that it was taken far down, if there is one.
    far_down: Option<SiteId>,
    /// The audit that took it, which also names it.
    audit: u64,
}

#[derive(Clone, Copy)]
enum Place {
    /// The frame at this depth will return the site's value. Its own steps count from `since`.
    Frame {
        depth: usize,
        since: Option<u64>,
    },
    Probe(Value),
}

#[derive(Default)]
pub(in crate::state) struct Profile {
    optimise: Optimise,
    sites: Switchboard,
    steps_to_audit: u64,
    last_collection: u64,
    samples: Vec<Sample>,
    streak: Streak,
}

impl Profile {
    pub(in crate::state) fn new(optimise: Optimise) -> Profile {
        Profile { optimise, ..Profile::default() }
    }

    pub(in crate::state) fn optimise(&self) -> Optimise {
        self.optimise
    }

    pub(in crate::state) fn set_optimise(&mut self, optimise: Optimise) {
        self.optimise = optimise;
    }

    #[inline]
    pub(in crate::state) fn sites_mut(&mut self) -> &mut Switchboard {
        &mut self.sites
    }

    pub(super) fn streak_mut(&mut self) -> &mut Streak {
        &mut self.streak
    }

    pub(in crate::state) fn steps_to_audit(&self) -> u64 {
        self.steps_to_audit
    }

    /// Counts the `steps` that a poll has granted.
    pub(in crate::state) fn count(&mut self, steps: u64) {
        self.steps_to_audit = self.steps_to_audit.saturating_sub(steps);
    }

    /// Starts an audit, if one is due.
    pub(super) fn begin_audit(&mut self) -> bool {
        if self.steps_to_audit > 0 {
            return false;
        }
        self.sites.count_audit();
        self.streak.note_audit();
        self.steps_to_audit = match self.optimise {
            Optimise::Auto => AUDIT_STEPS,
            Optimise::Always => AUDIT_STEPS.min(2 + self.sites.audits() / 8),
        };
        let last_collection = self.last_collection;
        let expired = self.samples.partition_point(|it| it.audit + LIFETIME < last_collection);
        self.samples.drain(..expired).for_each(|sample| sample.give_up(&mut self.sites));
        true
    }

    /// The audits for which the outermost site may go on. A short run so wastes little.
    pub(super) fn patience(&self) -> u32 {
        (self.sites.audits() / AUDITS_PER_PATIENCE).min(MOST_PATIENCE) as u32
    }

    /// Samples an `active` site, whose steps count as its own `since` this one, if at all. The caller
    /// watches its frame.
    pub(super) fn sample(&mut self, active: Active, since: Option<u64>, far_down: Option<SiteId>) {
        if Switch::Sampling.is_on() {
            let place = Place::Frame { depth: active.frame.above, since };
            let (site, audit) = (active.site, self.sites.audits());
            self.samples.push(Sample {
                place,
                site,
                dear: None,
                is_passed_on: false,
                hops: 0,
                far_down,
                audit,
            });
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
                sample.dear = since
                    .is_some_and(|it| step - it > DEAR_STEPS)
                    .then_some(sample.site)
                    .or(sample.dear);
            }
        }
        value
    }

    /// Notes that the `outermost` site has returned at this `step`.
    pub(super) fn note_outermost(&mut self, outermost: Watched, step: u64) {
        if step - outermost.since > DEAR_STEPS && outermost.excused == 0 {
            let first = self.sites.audits() - u64::from(outermost.audits);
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
                let place = Place::Frame { depth: frame.above, since: Some(step) };
                let is_passed_on = sample.dear != Some(site);
                *sample = Sample { place, site, is_passed_on, hops: sample.hops + 1, ..*sample };
                return Some(frame.above);
            }
            Some(_) => self.samples.remove(position).give_up(&mut self.sites),
            None => _ = self.samples.remove(position),
        }
        None
    }

    /// Drops the samples in the frames from `depth` up, which are gone.
    pub(super) fn note_abandonment(&mut self, depth: usize) {
        self.samples
            .retain(|it| !matches!(it.place, Place::Frame { depth: at, .. } if at >= depth));
    }

    pub(in crate::state) fn awaits_collection(&self) -> bool {
        let is_probe = |sample: &Sample| matches!(sample.place, Place::Probe(_));
        self.last_collection + AUDITS_PER_COLLECTION <= self.sites.audits()
            && self.samples.iter().any(is_probe)
    }

    /// Counts the probes that have died in a collection.
    pub(in crate::state) fn sweep(&mut self, collector: &impl Collector) {
        self.last_collection = self.sites.audits();
        for mut sample in std::mem::take(&mut self.samples) {
            if let Place::Probe(probe) = &mut sample.place {
                let Some(survivor) = collector.survivor(*probe) else {
                    self.sites.blame(sample.site);
                    continue;
                };
                *probe = survivor;
            }
            self.samples.push(sample);
        }
    }

    pub(in crate::state) fn relocate(&mut self, relocation: &Relocation) {
        for sample in &mut self.samples {
            if let Place::Probe(probe) = &mut sample.place {
                *probe = relocation.moved(*probe);
            }
        }
    }
}

impl Sample {
    /// Draws what can be drawn from a sample whose fate stays unknown.
    fn give_up(self, sites: &mut Switchboard) {
        // It has run far ahead of any use, and what it has made takes memory.
        if let (Some(site), 0) = (self.far_down, self.hops) {
            return sites.blame(site);
        }
        match self.dear {
            Some(site) if !self.is_passed_on && !sites.nests(site) => sites.blame(site),
            Some(site) if sites.nests(self.site) => {
                sites.suspect(site);
                sites.suspect(self.site);
            }
            Some(site) => sites.suspect(site),
            None => sites.suspect_cheap(self.site),
        }
    }

    fn name(&self) -> Value {
        Value::small((self.audit % u64::from(Value::SMALL_NUMBERS)) as u32)
    }
}
