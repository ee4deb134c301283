//! Applying a partial application, or a closure to too few or too many arguments.

use super::apply::{load_target_of_partial, with_arguments_deferred};
use super::control::{open, return_object};
use super::frame::{load_target, target_arity};
use super::masm::Condition::{Above, Below};
use super::masm::Reg::{self, Object, Top};
use super::masm::{Label, MacroAssembler, Transfer};
use super::object::{self, field_of};
use super::regalloc::{REGISTERS, pass_field, pass_register};
use crate::heap::Header;

/// A function that holds more arguments than this is left to the dispatch loop. With its closure and
/// the new ones, it could be wide.
const MOST_HELD: usize = Header::WIDE - 2 - REGISTERS.len();

/// By the number of arguments that [`Object`] holds, the code that applies it to `count` more. It is
/// a closure or a partial application, whose header is loaded.
pub(super) fn cases(m: &mut MacroAssembler, count: usize) -> [Label; MOST_HELD + 1] {
    std::array::from_fn(|held| {
        let case = m.here();
        apply_holding(m, held, count);
        case
    })
}

fn apply_holding(m: &mut MacroAssembler, held: usize, count: usize) {
    if held > 0 {
        load_target_of_partial(m)
    } else {
        load_target(m, Reg::Header)
    }
    let (arity, too_few) = (Reg::Header, m.label());
    m.load(arity, target_arity());
    m.branch(arity, Above, (held + count) as u32, too_few);
    for taken in (1..=count).rev() {
        let fewer = m.label();
        if taken > 1 {
            m.branch(arity, Below, (held + taken) as u32, fewer);
        }
        let start = |m: &mut MacroAssembler, transfer| {
            if held > 0 {
                (0..taken).rev().for_each(|from| pass_register(m, REGISTERS[from], held + from));
                (0..held).for_each(|position| pass_field(m, 1 + position, position));
                m.load(Object, field_of(Object, 0));
            }
            open(m, transfer);
        };
        match taken == count {
            true => start(m, Transfer::Jump),
            false => with_arguments_deferred(m, taken..count, false, |m| start(m, Transfer::Call)),
        }
        m.bind(fewer);
    }
    m.bind(too_few);
    extend_partial(m, held, count);
}

fn extend_partial(m: &mut MacroAssembler, held: usize, count: usize) {
    let header = Header::partial(held + count);
    object::begin(m, header, header.short_size());
    if held == 0 {
        m.store(field_of(Top, 0), Object);
    } else {
        for index in 0..=held {
            m.load(Reg::Header, field_of(Object, index));
            m.store(field_of(Top, index), Reg::Header);
        }
    }
    for (index, &argument) in REGISTERS[..count].iter().enumerate() {
        m.store(field_of(Top, 1 + held + index), argument);
    }
    object::seal(m, Object, header, header.short_size());
    return_object(m);
}
