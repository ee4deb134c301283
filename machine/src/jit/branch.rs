//! Choosing among the arms of a match, by what the value in [`Object`] shows most cheaply.
//!
//! An immediate is compared with, a tag is tested, and only then is a header read.

use super::masm::Condition::{AtLeast, NotEqual};
use super::masm::Reg::{self, Object, Target};
use super::masm::{Label, MacroAssembler};
use super::object::{self, tagged_field, tagged_header};
use crate::heap::{Header, Kind, Value};
use crate::switches::Switch;

/// More arms than this are searched by halves.
const MOST_TRIED_IN_TURN: usize = 4;

/// Lays out the code of the arm at a position, which must not fall through its end.
pub(super) type Arm<'a> = dyn FnMut(&mut MacroAssembler, usize) + 'a;

/// Takes the `arm` at the position of the value's header among `headers`, or goes to `otherwise`.
///
/// If they are those of constructors, they are all that their type has. The arm of `suc` finds its
/// field in [`Target`], and other code may put one there and go to the label `successor`.
pub(super) fn choose(
    m: &mut MacroAssembler,
    headers: &[Header],
    otherwise: Label,
    successor: Option<Label>,
    arm: &mut Arm,
) {
    let Some(position) = headers.iter().position(|&header| header == Header::SUC) else {
        return choose_constructor(m, headers, otherwise, arm);
    };
    let (successor, not_small) = (successor.unwrap_or_else(|| m.label()), m.label());
    object::small_predecessor(m, Target, Object, not_small);
    m.bind(successor);
    arm(m, position);
    m.bind(not_small);
    choose_constructor(m, headers, otherwise, &mut |m, other| {
        if other != position {
            return arm(m, other);
        }
        m.load(Target, tagged_field(Object, Header::SUC.tag(), 0));
        m.jump(successor);
    });
}

fn choose_constructor(m: &mut MacroAssembler, headers: &[Header], otherwise: Label, arm: &mut Arm) {
    let keyed = |key: &dyn Fn(Header) -> Option<u32>| {
        let mut keys =
            Vec::from_iter((0..).zip(headers).filter_map(|(at, &it)| Some((key(it)?, at))));
        keys.sort_unstable();
        keys
    };
    let with_tag =
        |tag| keyed(&|it| (it.immediate().is_none() && it.tag() == tag).then(|| it.to_bits()));
    let [untagged, tagged @ ..] = [0, 1, 2, 3].map(with_tag);
    let immediates = keyed(&|header| header.immediate().map(Value::to_bits));
    // One bit tells tag 1 from all but tag 3, which is safe to take for it, and then tag 2 from the rest.
    let is_by_bits = !tagged[0].is_empty() && tagged[2].is_empty();
    for (tag, group) in (1..).zip(&tagged).filter(|(_, group)| !group.is_empty()) {
        let skip = m.label();
        match is_by_bits {
            true => m.branch_bits(Object, tag, false, skip),
            false => object::branch_unless_tag(m, Object, tag, skip),
        }
        match group[..] {
            [(_, only)] if headers[only].is(Kind::Constructor) && Switch::Tags.is_on() => {
                arm(m, only)
            }
            _ => {
                m.load(Reg::Header, tagged_header(Object, tag));
                search(m, Reg::Header, group, otherwise, arm);
            }
        }
        m.bind(skip);
    }
    if untagged.is_empty() {
        return search(m, Object, &immediates, otherwise, arm);
    }
    if !immediates.is_empty() {
        let skip = m.label();
        search(m, Object, &immediates, skip, arm);
        m.bind(skip);
    }
    object::load_header(m, Reg::Header, Object, otherwise);
    search(m, Reg::Header, &untagged, otherwise, arm);
}

/// Takes the arm whose key is in a register. The `keys` are in order.
fn search(
    m: &mut MacroAssembler,
    reg: Reg,
    keys: &[(u32, usize)],
    otherwise: Label,
    arm: &mut Arm,
) {
    match *keys {
        [] => m.jump(otherwise),
        [(key, position)] => {
            m.branch(reg, NotEqual, key, otherwise);
            arm(m, position);
        }
        _ => {
            let (is_few, skip) = (keys.len() <= MOST_TRIED_IN_TURN, m.label());
            let (lower, upper) = keys.split_at(if is_few { 1 } else { keys.len() / 2 });
            if !is_few {
                m.branch(reg, AtLeast, upper[0].0, skip);
            }
            search(m, reg, lower, if is_few { skip } else { otherwise }, arm);
            m.bind(skip);
            search(m, reg, upper, otherwise, arm);
        }
    }
}
