//! What an instruction refers to, for the passes that treat all instructions alike.

use super::{Arm, FloatSlot, Instr, Link, Pc, Slot};
use crate::heap::{Header, UnitId};

#[derive(Default)]
pub(crate) struct Operands<'i> {
    /// The slots that it reads.
    pub(crate) slots: [&'i [Slot]; 2],
    /// Its slots stand for all that is read later, in the arms of a match too.
    pub(crate) link: Option<Link>,
    /// That of the object which it allocates.
    pub(crate) header: Option<Header>,
    pub(crate) callee: Option<UnitId>,
}

impl<'i> Operands<'i> {
    fn reading(slots: &'i [Slot]) -> Self {
        Operands { slots: [slots, &[]], ..Operands::default() }
    }

    fn allocating(header: Header, fields: &'i [Slot]) -> Self {
        Operands { header: Some(header), ..Operands::reading(fields) }
    }

    fn calling(unit: UnitId, link: Option<Link>, arguments: &'i [Slot]) -> Self {
        Operands { link, callee: Some(unit), ..Operands::reading(arguments) }
    }
}

impl Instr {
    pub(crate) fn operands(&self) -> Operands<'_> {
        use Instr::*;
        use std::slice::from_ref;

        match *self {
            Alloc1 { header, ref fields, .. } | Return1 { header, ref fields } => {
                Operands::allocating(header, fields)
            }
            Alloc2 { header, ref fields, .. } | Return2 { header, ref fields } => {
                Operands::allocating(header, fields)
            }
            Alloc3 { header, ref fields, .. } | Return3 { header, ref fields } => {
                Operands::allocating(header, fields)
            }
            Alloc4 { header, ref fields, .. } => Operands::allocating(header, fields),
            Alloc { header, ref fields, .. } => Operands::allocating(header, fields),
            Extend { ref outer, ref values, .. } => {
                Operands { slots: [values, from_ref(outer)], ..Operands::default() }
            }
            Lookup { ref environment, .. } => Operands::reading(from_ref(environment)),
            Delay { thunk, ref captured, ref speculation, .. } => Operands {
                slots: [captured, speculation.as_ref().map_or(&[], |it| &it.arguments)],
                link: speculation.as_ref().map(|it| it.link),
                ..Operands::allocating(thunk, captured)
            },
            Call1 { unit, link, ref arguments } => Operands::calling(unit, Some(link), arguments),
            Call2 { unit, link, ref arguments } => Operands::calling(unit, Some(link), arguments),
            Call3 { unit, link, ref arguments } => Operands::calling(unit, Some(link), arguments),
            Call4 { unit, link, ref arguments } => Operands::calling(unit, Some(link), arguments),
            Jump1 { unit, ref arguments } => Operands::calling(unit, None, arguments),
            Jump2 { unit, ref arguments } => Operands::calling(unit, None, arguments),
            Jump3 { unit, ref arguments } => Operands::calling(unit, None, arguments),
            Jump4 { unit, ref arguments } => Operands::calling(unit, None, arguments),
            Invoke { unit, link, ref arguments } => Operands::calling(unit, link, arguments),
            Apply { ref function, link, ref arguments, .. } => {
                Operands { slots: [arguments, from_ref(function)], link, ..Operands::default() }
            }
            Enter { ref slot } | Successor { of: ref slot, .. } => {
                Operands::reading(from_ref(slot))
            }
            Box { from: FloatSlot(ref slot), .. } => Operands::reading(from_ref(slot)),
            Compute { ref operands, .. } => Operands::reading(operands),
            Branch { ref live, .. } => Operands::reading(live),
            Match1(ref it, _) | Match2(ref it, _) | Match3(ref it, _) | Switch(ref it, _) => {
                Operands { link: Some(it.link), ..Operands::reading(from_ref(&it.scrutinee)) }
            }
            Constant { .. } | Immediate { .. } | Float { .. } | EnterConstant { .. } => {
                Operands::default()
            }
            ReturnImmediate { .. } | IllTyped => Operands::default(),
            // These are in no block that the compiler emits.
            ApplyFrame { .. } | Rule(_) | Compile(_) | Count { .. } | Native(_) | Halt => {
                Operands::default()
            }
        }
    }

    /// The blocks of its unit that it may go on with.
    pub(super) fn successors(&self) -> impl Iterator<Item = Pc> {
        let (arms, others): (&[Arm], _) = match self {
            Instr::Match1(it, arms) | Instr::Match2(it, arms) | Instr::Match3(it, arms) => {
                (arms, [Some(it.otherwise), None])
            }
            Instr::Switch(it, arms) => (arms, [Some(it.otherwise), None]),
            &Instr::Branch { then, otherwise, .. } => (&[], [Some(then), Some(otherwise)]),
            _ => (&[], [None; 2]),
        };
        arms.iter().map(|arm| arm.body).chain(others.into_iter().flatten())
    }

    /// Whether it is not the last of its block.
    pub(super) fn has_next(&self) -> bool {
        use Instr::*;

        match self {
            Constant { .. } | Immediate { .. } | Successor { .. } | Delay { .. } => true,
            Alloc1 { .. } | Alloc2 { .. } | Alloc3 { .. } | Alloc4 { .. } | Alloc { .. } => true,
            Extend { .. } | Lookup { .. } => true,
            Float { .. } | Compute { .. } | Box { .. } => true,
            Call1 { .. } | Call2 { .. } | Call3 { .. } | Call4 { .. } => true,
            Invoke { link, .. } | Apply { link, .. } => link.is_some(),
            _ => false,
        }
    }
}
