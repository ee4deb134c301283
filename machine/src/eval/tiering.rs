//! The tiers of a unit: plain code that counts its runs, and then optimised code.
//!
//! Either may also be native. That changes nothing but the time.

use crate::code::{Code, Instr, Pc};
use crate::heap::UnitId;
use crate::jit::{CodeCache, Jit, JitStats, Tier};
use crate::state::Optimise;
use crate::switches::Switch;
use crate::term::Signature;

/// A unit is optimised once it has run this often, which takes about as long as optimising it.
const THRESHOLD: u32 = 1500;

/// The runs from which a definition that it calls is worth inlining or specialising.
pub(super) fn hot_callee_runs(optimise: Optimise) -> u32 {
    match optimise {
        Optimise::Auto => THRESHOLD / 32,
        Optimise::Always => 0,
    }
}

/// It must be [cleared](Self::clear) whenever the code is, and is given no other.
#[derive(Default)]
pub(super) struct Tiering {
    policy: Jit,
    stats: JitStats,
    native: CodeCache,
    /// The units whose optimised code takes the world to be closed.
    strict: Vec<UnitId>,
}

impl Tiering {
    pub(super) fn clear(&mut self) {
        (self.native, self.strict) = Default::default();
    }

    pub(super) fn policy(&self) -> Jit {
        self.policy
    }

    pub(super) fn set_policy(&mut self, policy: Jit) {
        self.policy = policy;
    }

    pub(super) fn stats(&self) -> JitStats {
        self.stats
    }

    pub(super) fn zero_stats(&mut self) {
        self.stats = JitStats::default();
    }

    #[inline(always)]
    pub(super) fn native_mut(&mut self) -> &mut CodeCache {
        &mut self.native
    }

    /// Has `unit` run its plain `body`, and count how often.
    pub(super) fn install(
        &mut self,
        code: &mut Code,
        signature: &Signature,
        unit: UnitId,
        body: Pc,
    ) {
        let is_native = self.policy == Jit::Always;
        let native =
            is_native.then(|| self.compile(code, signature, unit, (Tier::Plain, body))).flatten();
        let (threshold, body) = (THRESHOLD, native.unwrap_or(body));
        let counted = code.emit(Instr::Count { unit, threshold, body });
        code.set_entry(unit, counted);
    }

    /// Has `unit`, which has been optimised, run that code from now on.
    pub(super) fn install_optimised(
        &mut self,
        code: &mut Code,
        signature: &Signature,
        unit: UnitId,
    ) {
        let is_native = self.policy != Jit::Never && Switch::Jit.is_on();
        let body = code.unit(unit).optimised.expect("the unit has been optimised");
        let native =
            is_native.then(|| self.compile(code, signature, unit, (Tier::Optimised, body)));
        code.set_entry(unit, native.flatten().unwrap_or(body));
    }

    pub(super) fn note_strict(&mut self, unit: UnitId) {
        self.strict.push(unit);
    }

    #[inline]
    pub(super) fn has_strict_code(&self) -> bool {
        !self.strict.is_empty()
    }

    /// Has those units compiled again when they next run. No frame of theirs may be waiting.
    pub(super) fn drop_strict_code(&mut self, code: &mut Code) {
        for unit in std::mem::take(&mut self.strict) {
            self.native.discard(code, unit);
            code.unit_mut(unit).optimised = None;
            let compile = code.emit(Instr::Compile(unit));
            code.set_entry(unit, compile);
        }
    }

    /// Has `unit`, which is optimised, run its plain `body` for good.
    pub(super) fn deoptimise(&mut self, code: &mut Code, unit: UnitId, body: Pc) {
        self.native.discard(code, unit);
        code.unit_mut(unit).optimised = None;
        code.set_entry(unit, body);
    }

    /// Follows a change to the sites of `unit`, which its native code has built in.
    pub(super) fn refresh(&mut self, code: &mut Code, signature: &Signature, unit: UnitId) {
        if self.native.discard(code, unit) {
            let units = self.stats.units;
            self.install_optimised(code, signature, unit);
            self.stats.units = units;
        }
    }

    fn compile(
        &mut self,
        code: &mut Code,
        signature: &Signature,
        unit: UnitId,
        body: (Tier, Pc),
    ) -> Option<Pc> {
        // SAFETY: by the invariant of this type, the cache has seen no other code, and this one
        // has just given out the body.
        let outcome = unsafe { self.native.compile(code, signature, unit, body) };
        self.stats.units += u64::from(outcome.is_ok());
        outcome.inspect_err(|&fallback| self.stats.fallback = Some(fallback)).ok()
    }
}
