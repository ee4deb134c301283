//! The units and continuations that all code starts with, and their numbers.

use super::{Code, ContinuationId, Entry, Instr, MAX_ARGUMENTS, Pc, Rule, Source, Unit};
use crate::heap::{Header, Kind, UnitId};

const RULES: u32 = Rule::ALL.len() as u32;

/// The number of the first rule's continuation.
const FIRST_RULE: u32 = ContinuationId::HALT.0 + 1;

impl UnitId {
    /// Evaluates its argument.
    pub(crate) const IDENTITY: UnitId = UnitId(RULES + MAX_ARGUMENTS as u32);

    pub(crate) fn rule(rule: Rule) -> UnitId {
        UnitId(rule as u32)
    }

    /// The inverse of [`rule`](Self::rule).
    #[inline]
    pub(crate) fn as_rule(self) -> Option<Rule> {
        Rule::ALL.get(self.0 as usize).copied()
    }

    /// Captures `count` arguments and then a function, and applies it.
    pub(crate) fn application(count: usize) -> UnitId {
        UnitId(RULES + count as u32 - 1)
    }
}

impl Rule {
    /// The header of its thunks.
    pub(crate) fn thunk(self) -> Header {
        Header::new(Kind::Thunk, self.operands() as usize, UnitId::rule(self).0)
    }
}

impl ContinuationId {
    /// Updates the thunk that lies below this word, and returns again.
    pub(crate) const UPDATE: ContinuationId = ContinuationId(0);
    /// The bottom of the stack.
    pub(crate) const HALT: ContinuationId = ContinuationId(1);

    /// Runs `rule` on the operands below, with the value after them.
    pub(crate) fn rule(rule: Rule) -> ContinuationId {
        ContinuationId(FIRST_RULE + rule as u32)
    }

    /// The inverse of [`rule`](Self::rule).
    pub(crate) fn as_rule(self) -> Option<Rule> {
        Rule::ALL.get(self.0.checked_sub(FIRST_RULE)? as usize).copied()
    }

    /// Applies the value to the `count` arguments below.
    #[inline(always)]
    pub(crate) fn application(count: usize, shares: bool) -> ContinuationId {
        ContinuationId(FIRST_RULE + RULES + 2 * (count as u32 - 1) + u32::from(shares))
    }
}

/// Adds them all to `code`, which is empty.
pub(super) fn install(code: &mut Code) {
    let halt = code.emit(Instr::Halt);
    // An update is done by whoever returns, so nothing reads its row.
    continuation(code, ContinuationId::UPDATE, halt, 0);
    continuation(code, ContinuationId::HALT, halt, 0);
    for &rule in Rule::ALL {
        let (pc, arity) = (code.emit(Instr::Rule(rule)), rule.arity());
        let entry = Entry { pc, arity, captured: rule.operands() - arity };
        unit(code, UnitId::rule(rule), Source::Rule(rule), entry);
        continuation(code, ContinuationId::rule(rule), pc, rule.operands());
    }
    for count in 1..=MAX_ARGUMENTS as u32 {
        for shares in [false, true] {
            let pc = code.emit(Instr::ApplyFrame { count, shares });
            continuation(code, ContinuationId::application(count as usize, shares), pc, count);
            if !shares {
                let entry = Entry { pc, arity: 0, captured: count + 1 };
                unit(code, UnitId::application(count as usize), Source::Application, entry);
            }
        }
    }
    let pc = code.emit(Instr::Enter { slot: 0 });
    unit(code, UnitId::IDENTITY, Source::Identity, Entry { pc, arity: 1, captured: 0 });
}

fn unit(code: &mut Code, id: UnitId, source: Source, entry: Entry) {
    assert_eq!(code.push_unit(Unit::new(source, <_>::default()), entry), id);
}

/// A continuation that keeps all of its `slots`, and gets the value after them.
fn continuation(code: &mut Code, id: ContinuationId, pc: Pc, slots: u32) {
    assert_eq!(code.add_continuation(UnitId::IDENTITY, slots, 0..slots, None).continuation, id);
    code.place_continuation(id, pc);
}
