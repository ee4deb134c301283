//! Speculation: work that may be abandoned, because nothing depends on its finishing.
//!
//! A speculation is a waiting frame that can go on without an answer. To abandon it is to drop the
//! frames above, make the thunks that they had started thunks again, and give it a stand-in. They
//! nest in any order, and are of two kinds.
//!
//! | kind | limit | stand-in |
//! | --- | --- | --- |
//! | A [site](crate::code::Site) evaluates what it would have delayed. | Those of [`Overrun`]. | The thunk. |
//! | A rule makes an [`Attempt`]. | Its own deadline. | [`Value::NONE`] |
//!
//! A site starts and ends without telling anyone here. Running code only counts them, and an *audit*
//! looks for their [frames] now and then. It feeds the [profile], by which the [switchboard] turns
//! sites off and on.

mod backlog;
mod budgets;
mod frames;
mod lookahead;
mod profile;
mod switchboard;

pub(super) use backlog::Usage;
pub(crate) use budgets::Budgets;
pub(crate) use frames::Attempt;
pub(super) use frames::Speculations;
pub(crate) use lookahead::Lookahead;
pub use profile::Optimise;
pub(super) use profile::Profile;

use frames::{Active, Overrun};
use profile::Heir;

use super::stack::Waiting;
use super::{Next, Stack};
use crate::code::{Allowance, Code, SiteId};
use crate::heap::{Heap, Value};
use crate::limits::Stop;

/// An audit looks at this many of the innermost sites.
const SITES_PER_AUDIT: usize = 48;

/// What is computed this deep in a recursion is wasted unless it is used soon.
const FAR_NESTING: u8 = 32;

/// A speculation that is this deep and still takes long may well be of an endless tree.
const ENDLESS_NESTING: u8 = Allowance::Recursive as u8 / 4 * 3;

/// The parts of the state that watching and abandoning speculations needs.
pub(crate) struct Speculator<'a> {
    pub(super) code: &'a Code,
    pub(super) heap: &'a mut Heap,
    pub(super) stack: &'a mut Stack,
    pub(super) speculations: &'a mut Speculations,
    pub(super) profile: &'a mut Profile,
    pub(super) now: Usage,
}

impl Speculator<'_> {
    /// What to go on with after a `stop`, if that may be the fault of a speculation: what is not
    /// needed may be a loop, or nonsense.
    pub(crate) fn recover(mut self, stop: Stop) -> Result<Next, Stop> {
        let site = self.speculations.sites(self.stack, self.code).next();
        match (stop, site, self.speculations.innermost_attempt(self.stack, self.code)) {
            (Stop::Loop | Stop::IllTyped, Some(site), _) => Ok(self.abandon_for_good(site)),
            (Stop::Loop, _, Some(attempt)) => Ok(self.abandon(attempt)),
            (Stop::IllTyped, _, Some(attempt))
                if self.speculations.looks_ahead() || self.speculations.searches() =>
            {
                Ok(self.abandon(attempt))
            }
            _ => Err(stop),
        }
    }

    /// Abandons work that may not be needed, if there is any, since the memory has run out. Only the
    /// first time in a poll is that a site, whose frame stays until it is returned to.
    pub(super) fn relieve(mut self, is_first: bool) -> Option<Next> {
        match self.speculations.outermost(self.stack, self.code).filter(|_| is_first) {
            Some(site) => Some(self.abandon_for_good(site)),
            None => {
                let attempt = self.speculations.innermost_attempt(self.stack, self.code);
                attempt.map(|it| self.abandon(it))
            }
        }
    }

    /// What to return instead of `value`, which has come to a watched continuation.
    pub(crate) fn note_return(self, value: Value) -> Value {
        let depth = self.stack.depth();
        self.stack.unwatch(self.code);
        let value = self.profile.note_return(self.heap, depth, self.now.steps, value);
        if let Some(outermost) = self.speculations.note_return(depth) {
            self.profile.note_outermost(outermost, self.now.steps);
        }
        value
    }

    /// Notes that the probe with this `name` has been entered.
    pub(crate) fn note_probe(self, name: Value) {
        let site = |heir| {
            let mut nearby = self.speculations.nearby_sites(self.stack, self.code);
            let innermost = matches!(heir, Heir::Innermost).then(|| nearby.next()).flatten();
            innermost.map(|it| it.0).or_else(|| self.speculations.outermost(self.stack, self.code))
        };
        if let Some(depth) = self.profile.note_entry(name, site, self.now.steps) {
            self.stack.watch(depth);
        }
    }

    /// Abandons a speculation that has taken too long, and audits the sites now and then.
    pub(super) fn poll(mut self) -> Option<Next> {
        match self.speculations.late_attempt(self.stack, self.code, self.now.steps) {
            Some(attempt) => Some(self.abandon(attempt)),
            None => self.profile.begin_audit().then(|| self.audit())?,
        }
    }

    fn audit(&mut self) -> Option<Next> {
        let Speculator { code, stack, speculations, profile, now, .. } = self;
        let outermost = speculations.outermost(stack, code)?;
        let sites = Vec::from_iter(speculations.nearby_sites(stack, code).take(SITES_PER_AUDIT));
        profile.sites_mut().note_nesting(sites.iter().map(|&(it, thunks)| (it.site, thunks)));
        let sites = Vec::from_iter(sites.into_iter().map(|(active, _)| active));
        let innermost = sites.first().copied().unwrap_or(outermost);
        speculations.watch(stack, outermost, *now, profile.patience());
        let culprit = match speculations.overrun(stack, code, *now) {
            None => {
                self.sample(innermost, &sites);
                return None;
            }
            Some(Overrun::Pause) => {
                self.pause(&sites, [innermost.site, outermost.site]);
                self.sample(innermost, &sites);
                return None;
            }
            Some(Overrun::CatchUp { is_endless }) => return self.catch_up(outermost, is_endless),
            Some(Overrun::AbandonInnermost) => {
                sites.into_iter().find(|it| stack.is_watched(it.frame)).unwrap_or(outermost)
            }
            Some(Overrun::AbandonOutermost) => outermost,
        };
        profile.sites_mut().note_overrun(culprit.site);
        Some(self.abandon(culprit.frame))
    }

    /// Watches the nearby `sites`, to learn which of them last through the pause. The `ends` are the
    /// innermost site and the outermost.
    fn pause(&mut self, sites: &[Active], ends: [SiteId; 2]) {
        sites.iter().for_each(|it| self.stack.watch(it.frame.above));
        if self.speculations.depth() >= ENDLESS_NESTING {
            self.profile.sites_mut().note_endless(ends);
        }
    }

    fn sample(&mut self, innermost: Active, sites: &[Active]) {
        self.stack.watch(innermost.frame.above);
        let is_far = self.speculations.depth() >= FAR_NESTING;
        let recursion = || self.profile.sites_mut().recursion(sites.iter().map(|it| it.site));
        let far_down = is_far.then(recursion).flatten();
        self.profile.sample(innermost, Some(self.now.steps), far_down);
    }

    /// Lets the `outermost` site go on along its chain, unless that has proved endless: by its own
    /// steps, as the caller says, or by the heap that it and those just before it have filled.
    fn catch_up(&mut self, outermost: Active, is_endless: bool) -> Option<Next> {
        if self.profile.streak_mut().extend(self.now) || is_endless {
            self.profile.sites_mut().turn_off_nested();
            self.profile.sites_mut().turn_off(outermost.site);
        }
        self.profile.sample(outermost, None, None);
        self.profile.sites_mut().is_off(outermost.site).then(|| self.abandon(outermost.frame))
    }

    fn abandon_for_good(&mut self, Active { frame, site }: Active) -> Next {
        self.profile.sites_mut().turn_off(site);
        self.abandon(frame)
    }

    fn abandon(&mut self, frame: Waiting) -> Next {
        self.profile.note_abandonment(frame.above);
        self.speculations.abandon(self.stack, self.heap, self.code, frame)
    }
}
