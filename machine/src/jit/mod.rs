//! The JIT: native code for the units that run often.
//!
//! It follows their instructions one by one, over the same heap and the same stack, and it counts the
//! same steps. Between two steps it keeps slots in [registers](regalloc). It has only the common
//! cases. On anything else it takes a [side exit](SideExit) to the dispatch loop, which defines what
//! an instruction does.
//!
//! All of it is written against a [macro-assembler](masm), but for one [back end](backend) per
//! processor. Only [`object`] and [`frame`] turn the layouts that `heap` and `state` publish into
//! addresses.

#![cfg_attr(
    not(all(unix, target_arch = "x86_64", target_pointer_width = "64")),
    expect(dead_code, reason = "no back end reads what the macro-assembler records")
)]

mod abi;
mod apply;
mod backend;
mod cache;
mod codegen;
mod compare;
mod control;
mod float;
mod frame;
mod liveness;
mod masm;
mod object;
mod partial;
mod regalloc;
mod stubs;

pub(crate) use abi::SideExit;
pub(crate) use cache::CodeCache;

use std::fmt;

use crate::code::{Code, Instr, Pc};
use crate::heap::UnitId;
use crate::term::Signature;

/// A unit is compiled once it has run this often, which takes about as long as compiling it.
const TIER_UP_THRESHOLD: u32 = 1500;

/// When a unit of code is compiled further, for the processor. Results and steps do not depend on it.
///
/// There is a JIT only for x86-64 on Unix, where the system grants executable memory.
/// [`JitStats`] tells what it has done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Jit {
    /// Once it has run often.
    #[default]
    Auto,
    /// Before it first runs. This is slower, and is for testing the JIT.
    Always,
    /// Never: all code is interpreted.
    Never,
}

/// What the JIT has done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct JitStats {
    /// The units of code that it has compiled for the processor.
    pub units: u64,
    /// Why it has left a unit to the interpreter that it should have compiled, if it has.
    pub fallback: Option<Fallback>,
}

/// Why code that should have been compiled for the processor is interpreted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fallback {
    /// There is no JIT for this platform.
    Unsupported,
    /// The system gives no executable memory.
    Refused,
    /// The JIT has compiled as many units as it keeps.
    Full,
}

impl fmt::Display for Fallback {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Fallback::Unsupported => "there is no JIT for this platform",
            Fallback::Refused => "the system refuses executable memory",
            Fallback::Full => "the JIT has compiled as many units as it keeps",
        })
    }
}

/// Decides which units get native code, and keeps count.
#[derive(Default)]
pub(crate) struct Tiering {
    policy: Jit,
    stats: JitStats,
}

impl Tiering {
    pub(crate) fn set_policy(&mut self, policy: Jit) {
        self.policy = policy;
    }

    pub(crate) fn stats(&self) -> JitStats {
        self.stats
    }

    pub(crate) fn zero_stats(&mut self) {
        self.stats = JitStats::default();
    }

    /// Has `unit` run its `body`, and count how often if that matters.
    pub(crate) fn install(&self, code: &mut Code, unit: UnitId, body: Pc) {
        let threshold = match self.policy {
            Jit::Auto => TIER_UP_THRESHOLD,
            Jit::Always => 0,
            Jit::Never => return code.set_entry(unit, body),
        };
        let counted = code.emit(Instr::Count { unit, runs_left: threshold.into(), body });
        code.set_entry(unit, counted);
    }

    /// Has `unit` run natively from now on or, if that cannot be, from its `body` without counting.
    ///
    /// # Safety
    /// `code` gave out `body`, and is the only code that `cache` has seen.
    pub(crate) unsafe fn tier_up(
        &mut self,
        cache: &mut CodeCache,
        code: &mut Code,
        signature: &Signature,
        unit: UnitId,
        body: Pc,
    ) {
        let outcome = match backend::IS_SUPPORTED {
            // SAFETY: the contract is the same.
            true => unsafe { cache.compile(code, signature, unit, body) },
            false => Err(Fallback::Unsupported),
        };
        match outcome {
            Ok(()) => self.stats.units += 1,
            Err(fallback) => {
                self.stats.fallback = Some(fallback);
                code.set_entry(unit, body);
            }
        }
    }
}
