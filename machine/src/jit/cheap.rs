//! [Cheap](Cheap) expressions. They change no register that is in use, so their paths can join.

use super::branch;
use super::frame::load_constant;
use super::masm::Condition::NotEqual;
use super::masm::Reg::{self, Object, Target};
use super::masm::{Label, MacroAssembler};
use super::object::{self, tagged_field};
use super::regalloc::Allocation;
use crate::code::{Cheap, CheapArm};
use crate::heap::Header;

/// Leaves the value of `cheap` in [`Object`], or goes to `failed`.
pub(super) fn value(m: &mut MacroAssembler, registers: Allocation, cheap: &Cheap, failed: Label) {
    match *cheap {
        Cheap::Slot(slot) => registers.load(m, Object, slot),
        Cheap::Immediate(value) => m.mov(Object, value),
        Cheap::Constant(constant) => load_constant(m, Object, constant),
        Cheap::Fail => m.jump(failed),
        Cheap::Wrap(header, ref field) => {
            value(m, registers, field, failed);
            match header {
                Header::SUC => object::successor(m, Object, Object),
                _ => object::alloc(m, Object, header, &[Object]),
            }
        }
        Cheap::Match { ref scrutinee, ref arms } => {
            value(m, registers, scrutinee, failed);
            choose(m, registers, arms, failed);
        }
    }
}

fn choose(m: &mut MacroAssembler, registers: Allocation, arms: &[CheapArm], failed: Label) {
    let (retry, done) = (m.here(), m.label());
    let unmatched = m.cold(|m| {
        object::load_header(m, Reg::Header, Object, failed);
        m.branch(Reg::Header, NotEqual, Header::INDIRECTION, failed);
        object::follow_indirection(m, Object, retry);
    });
    let mut arm = |m: &mut MacroAssembler, position: usize| {
        let (CheapArm { header, fields, body }, mut registers) = (&arms[position], registers);
        for (index, slot) in fields.clone().enumerate() {
            registers.fill(m, slot, None, |m, register| match *header {
                Header::SUC => m.mov(register, Target),
                _ => m.load(register, tagged_field(Object, header.tag(), index)),
            });
        }
        value(m, registers, body, failed);
        m.jump(done);
    };
    let headers = Vec::from_iter(arms.iter().map(|arm| arm.header));
    branch::choose(m, &headers, unmatched, None, &mut arm);
    m.bind(done);
}
