//! Which sites are off, and until when. Its clock is the count of audits.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use crate::code::{Allowance, SiteId};

/// One in this many audits may prove wasted, and a few more.
const AUDITS_PER_WASTE: u32 = 4;
const FREE_WASTE: u32 = 2;
/// At this many audits the counts of waste are halved, so that the past fades.
const WINDOW: u32 = 128;

/// A site is turned off when it has taken too long this often. The first times it may have met thunks
/// that were built before it was on, too few in a row to be excused as a backlog. Those stay evaluated.
const OVERRUNS: u32 = 12;

/// A longer run is more patient, so each time wastes more. It counts once more for each so many audits.
const AUDITS_PER_WEIGHT: u64 = 1 << 9;
const MOST_WEIGHT: u64 = 4;

/// It is tried again when the run is this many times as long, but not before this audit.
const RETRY_FACTOR: u64 = 4;
const FIRST_RETRY: u64 = 1 << 10;

/// A *suspect* is a site whose results only feed other speculations. Those are mostly needed in the
/// end, so it is off only for the last of this many parts of each doubling of the run. If they are
/// not needed, the program gets on in those.
const PARTS_PER_DOUBLING: u64 = 8;

/// To turn a site off builds a chain of thunks. So before this audit it is off for a smaller part, and
/// one that does little itself is no suspect.
const LONG_RUN: u64 = 1 << 15;
const PARTS_PER_EARLY_DOUBLING: u64 = 32;

/// A recursive site is taken to be recursing now if an audit finds this many of its frames.
const LEAST_REPEATS: usize = 4;

#[derive(Default)]
pub(in crate::state) struct Switchboard {
    audits: u64,
    window: u32,
    waste: BTreeMap<SiteId, u32>,
    overruns: BTreeMap<SiteId, u32>,
    /// The sites that have been seen within themselves.
    nested: BTreeSet<SiteId>,
    /// Those of them that have been so with no thunk in between.
    recursive: BTreeSet<SiteId>,
    suspects: BTreeSet<SiteId>,
    /// Each with the audit at which it is tried again.
    off: BTreeMap<SiteId, u64>,
    /// The sites whose allowance has changed, which the code has not been told of yet.
    changes: VecDeque<SiteId>,
}

impl Switchboard {
    pub(super) fn audits(&self) -> u64 {
        self.audits
    }

    pub(super) fn count_audit(&mut self) {
        (self.audits, self.window) = (self.audits + 1, self.window + 1);
        if self.window == WINDOW {
            self.window /= 2;
            self.waste.values_mut().for_each(|count| *count /= 2);
            self.waste.retain(|_, count| *count > 0);
        }
        let doubled = (self.audits + 1).next_power_of_two();
        let parts =
            if self.audits < LONG_RUN { PARTS_PER_EARLY_DOUBLING } else { PARTS_PER_DOUBLING };
        if doubled - self.audits <= doubled / 2 / parts {
            for suspect in std::mem::take(&mut self.suspects) {
                self.turn_off_until(suspect, doubled);
            }
        }
        self.off.retain(|&site, &mut retry| {
            self.changes.extend((retry <= self.audits).then_some(site));
            retry > self.audits
        });
    }

    /// Notes `sites` that are speculating within one another, each with the number of thunks that run
    /// within it.
    pub(super) fn note_nesting(&mut self, sites: impl Iterator<Item = (SiteId, usize)>) {
        let mut sites = Vec::from_iter(sites);
        sites.sort_unstable();
        self.nested
            .extend(sites.chunk_by(|a, b| a.0 == b.0).filter_map(|same| Some(same.get(1)?.0)));
        let repeated = sites.chunk_by(|a, b| a == b).filter_map(|same| Some(same.get(1)?.0));
        self.changes.extend(repeated.filter(|&site| self.recursive.insert(site)));
    }

    /// The first of these `sites` that is recursive, and that is repeated among them.
    pub(super) fn recursion(&self, sites: impl Iterator<Item = SiteId> + Clone) -> Option<SiteId> {
        let is_repeated =
            |&site: &SiteId| sites.clone().filter(|&it| it == site).count() >= LEAST_REPEATS;
        sites.clone().filter(|site| self.recursive.contains(site)).find(is_repeated)
    }

    pub(super) fn nests(&self, site: SiteId) -> bool {
        self.nested.contains(&site)
    }

    pub(super) fn suspect(&mut self, site: SiteId) {
        self.suspects.insert(site);
    }

    /// The same for one that does little itself, once the run is long.
    pub(super) fn suspect_cheap(&mut self, site: SiteId) {
        if self.audits >= LONG_RUN {
            self.suspect(site);
        }
    }

    pub(super) fn is_off(&self, site: SiteId) -> bool {
        self.off.contains_key(&site)
    }

    /// Notes that `site` has wasted the steps of one audit. If that makes too many, the site that has
    /// wasted most is turned off.
    pub(super) fn blame(&mut self, site: SiteId) {
        if self.is_off(site) {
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
        let weight = 1 + (self.audits / AUDITS_PER_WEIGHT).min(MOST_WEIGHT - 1) as u32;
        let overruns = self.overruns.entry(site).or_default();
        *overruns += weight;
        if *overruns >= OVERRUNS {
            self.turn_off(site);
        }
    }

    /// Notes that these `sites` may be building an endless tree, which takes ones that nest.
    pub(super) fn note_endless(&mut self, sites: [SiteId; 2]) {
        for site in sites {
            if self.nests(site) {
                self.note_overrun(site);
            }
        }
    }

    /// Turns off all the sites that may have a part in an endless tree.
    pub(super) fn turn_off_nested(&mut self) {
        self.nested.clone().into_iter().for_each(|site| self.turn_off(site));
    }

    pub(super) fn turn_off(&mut self, site: SiteId) {
        self.waste.remove(&site);
        self.overruns.remove(&site);
        self.turn_off_until(site, FIRST_RETRY.max(RETRY_FACTOR * self.audits));
    }

    fn turn_off_until(&mut self, site: SiteId, audit: u64) {
        let retry = self.off.entry(site).or_insert_with(|| {
            self.changes.push_back(site);
            audit
        });
        *retry = audit.max(*retry);
    }

    /// A site whose allowance has changed.
    #[inline]
    pub(in crate::state) fn next_change(&mut self) -> Option<(SiteId, Allowance)> {
        let site = self.changes.pop_front()?;
        let allowance =
            if self.recursive.contains(&site) { Allowance::Recursive } else { Allowance::Full };
        Some((site, if self.is_off(site) { Allowance::Off } else { allowance }))
    }
}
