//! The dispatch loop: what each instruction does.
//!
//! # Safety
//! It checks no bounds. Every `unsafe fn` here rests on four invariants, which hold whether or not
//! the program is well typed, and which debug builds check at every access:
//!
//! 1. **Room.** The heap and the stack each have the code's [allocation bound] to spare for every
//!    step that the countdown allows, and for one more. A [`Mutator`] is made only with that.
//! 2. **Objects.** A slot that is read as a value holds one. Code reads only slots that it has
//!    filled, the collector updates all of those, and fields are used only once the header or the
//!    tag has shown that they are there.
//! 3. **Ids.** The id of a unit, a continuation or a constant, wherever it is found, was given
//!    out by the code that the mutator runs, whose tables only grow.
//! 4. **Code.** A [`Pc`] points into that code's arena, and a block ends with an instruction that
//!    leaves it. The cache of native code has been completed for the same code.
//!
//! [allocation bound]: crate::code::Code::allocation_bound

#![expect(unsafe_op_in_unsafe_fn, reason = "every function has the contract of the dispatch loop")]

use std::convert::Infallible;

use super::Exit;
use super::control::{apply, enter, return_value, start, start_thunk, unpack};
use crate::code::{
    Arm, Branching, Cheap, Instr, Link, MAX_ARGUMENTS, Pc, Rule, Slot, Speculation, Test,
};
use crate::heap::{Header, Kind, UnitId, Value, Values, environment};
use crate::jit::{CodeCache, SideExit};
use crate::limits::Stop;
use crate::state::{Mutator, Next};
use crate::term::{Float, Index};

/// Runs from `next`, for as long as it can go on.
#[inline(always)]
pub(super) unsafe fn run(m: &mut Mutator, native: &CodeCache, next: Next) -> Exit {
    let Err(exit) = run_until_exit(m, native, next);
    exit
}

/// The loop carries only a [`Pc`], which keeps the test for an exit out of it.
#[inline(always)]
unsafe fn run_until_exit(
    m: &mut Mutator,
    native: &CodeCache,
    next: Next,
) -> Result<Infallible, Exit> {
    let mut pc = go_on(m, next)?;
    loop {
        pc = execute(m, native, pc)?;
    }
}

#[inline(always)]
unsafe fn go_on(m: &mut Mutator, next: Next) -> Result<Pc, Exit> {
    match next {
        Next::Enter(value) => enter(m, value),
        Next::Return(value) => return_value(m, value),
        Next::Run(unit) => start(m, unit),
    }
}

#[inline(always)]
unsafe fn execute(m: &mut Mutator, native: &CodeCache, pc: Pc) -> Result<Pc, Exit> {
    match *pc.fetch() {
        Instr::Constant { to, constant } => put(m, to, m.tables.constant(constant), pc),
        Instr::Immediate { to, value } => put(m, to, value, pc),
        Instr::Successor { to, of } => {
            let successor = m.heap.successor(m.stack.slot(of));
            put(m, to, successor, pc)
        }
        Instr::Alloc1 { to, header, ref fields } => build(m, to, header, fields, pc),
        Instr::Alloc2 { to, header, ref fields } => build(m, to, header, fields, pc),
        Instr::Alloc3 { to, header, ref fields } => build(m, to, header, fields, pc),
        Instr::Alloc4 { to, header, ref fields } => build(m, to, header, fields, pc),
        Instr::Alloc { to, header, ref fields } => {
            let object = alloc_any(m, header, fields);
            put(m, to, object, pc)
        }
        Instr::Extend { to, outer, ref values } => {
            let mut alias = m.alias();
            let (record, top) = (extend(&mut alias, outer, values), alias.heap.top());
            m.heap.set_top(top);
            put(m, to, record, pc)
        }
        Instr::Lookup { to, environment, index } => {
            let value = look_up(&m.alias(), environment, index);
            put(m, to, value, pc)
        }
        Instr::Delay { to, thunk, ref captured, ref cheap, ref speculation } => {
            let value = match (cheap.as_ref().and_then(|it| attempt(m, it)), speculation.as_deref())
            {
                (Some(value), _) => value,
                (_, Some(&Speculation { site, callee, ref arguments, link }))
                    if site
                        .is_none_or(|site| m.nesting.is_within(m.tables.site(site).allowance)) =>
                {
                    m.nesting.0 += u8::from(site.is_some());
                    return invoke(m, callee, Some(link), arguments);
                }
                _ => alloc_any(m, thunk, captured),
            };
            put(m, to, value, pc)
        }

        Instr::Float { to, bits } => {
            m.stack.set_float(to, bits);
            Ok(pc.next())
        }
        Instr::Compute { to, op, operands: [left, right] } => {
            m.stack.set_float(to, op.compute(m.stack.float(left), m.stack.float(right)).to_bits());
            Ok(pc.next())
        }
        Instr::Box { to, from } => {
            let bits = Float::new(m.stack.float(from.0)).get().to_bits();
            let float = m.heap.alloc(Header::FLOAT, Value::split(bits));
            put(m, to, float, pc)
        }
        Instr::Branch { test, then, otherwise, .. } => {
            Ok(if passes(m, test) { then } else { otherwise })
        }

        Instr::Call1 { unit, link, ref arguments } => {
            call(m, unit, Some(link), &m.stack.slots(arguments))
        }
        Instr::Call2 { unit, link, ref arguments } => {
            call(m, unit, Some(link), &m.stack.slots(arguments))
        }
        Instr::Call3 { unit, link, ref arguments } => {
            call(m, unit, Some(link), &m.stack.slots(arguments))
        }
        Instr::Call4 { unit, link, ref arguments } => {
            call(m, unit, Some(link), &m.stack.slots(arguments))
        }
        Instr::Jump1 { unit, ref arguments } => call(m, unit, None, &m.stack.slots(arguments)),
        Instr::Jump2 { unit, ref arguments } => call(m, unit, None, &m.stack.slots(arguments)),
        Instr::Jump3 { unit, ref arguments } => call(m, unit, None, &m.stack.slots(arguments)),
        Instr::Jump4 { unit, ref arguments } => call(m, unit, None, &m.stack.slots(arguments)),
        Instr::Invoke { unit, link, ref arguments } => invoke(m, unit, link, arguments),
        Instr::Apply { function, shares, link, ref arguments } => {
            let (function, values) = (m.stack.slot(function), gather(m, arguments.iter().copied()));
            if let Some(link) = link {
                m.stack.push_frame(link.frame as usize, link.continuation);
            }
            apply(m, function, &values[..arguments.len()], shares)
        }
        Instr::ApplyFrame { count, shares } => apply_frame(m, count, shares),

        Instr::Enter { slot } => enter(m, m.stack.slot(slot)),
        Instr::EnterConstant { constant } => enter(m, m.tables.constant(constant)),
        Instr::ReturnImmediate { value } => return_value(m, value),
        Instr::Return1 { header, ref fields } => build_and_return(m, header, fields),
        Instr::Return2 { header, ref fields } => build_and_return(m, header, fields),
        Instr::Return3 { header, ref fields } => build_and_return(m, header, fields),

        Instr::Match1(ref branching, ref arms) => match_pair::<1>(m, branching, arms, pc),
        Instr::Match2(ref branching, ref arms) => match_pair::<2>(m, branching, arms, pc),
        Instr::Match3(ref branching, ref arms) => match_pair::<3>(m, branching, arms, pc),
        Instr::Switch(ref branching, ref arms) => switch(m, branching, arms, pc),

        Instr::Rule(rule) => Err(Exit::Rule(rule)),
        Instr::Compile(unit) => Err(Exit::Compile(unit)),
        Instr::Count { unit, threshold, body } => {
            let runs = m.tables.runs(unit);
            runs.set(runs.get() + 1);
            if runs.get() > threshold { Err(Exit::TierUp(unit)) } else { Ok(body) }
        }
        Instr::Native(entry) => match native.run(entry, m) {
            SideExit::Next(next) => go_on(m, next),
            SideExit::Execute(pc) => Ok(pc),
            SideExit::Rule(rule) => Err(Exit::Rule(rule)),
            SideExit::Apply { count, shares } => apply_frame(m, count, shares),
        },
        Instr::Halt => Err(Exit::Halt(m.stack.slot(0))),
        Instr::IllTyped => Err(Exit::Stop(Stop::IllTyped)),
    }
}

#[inline(always)]
unsafe fn put(m: &mut Mutator, to: Slot, value: Value, pc: Pc) -> Result<Pc, Exit> {
    m.stack.set_slot(to as usize, value);
    Ok(pc.next())
}

#[inline(always)]
unsafe fn build<const N: usize>(
    m: &mut Mutator,
    to: Slot,
    header: Header,
    fields: &[Slot; N],
    pc: Pc,
) -> Result<Pc, Exit> {
    let object = m.heap.alloc(header, m.stack.slots(fields));
    put(m, to, object, pc)
}

#[inline(always)]
unsafe fn alloc_any(m: &mut Mutator, header: Header, fields: &[Slot]) -> Value {
    let object = m.heap.alloc_blank(header, fields.len());
    for (index, &slot) in fields.iter().enumerate() {
        m.heap.initialise(object, index, m.stack.slot(slot));
    }
    object
}

#[inline(never)]
unsafe fn extend(m: &mut Mutator, outer: Slot, values: &[Slot]) -> Value {
    let links =
        environment::links(m.stack.slot(outer), values.len(), |it, at| m.heap.field(it, at));
    let size = links.len() + values.len();
    let record = m.heap.alloc_blank(Header::new(Kind::Record, size, 0), size);
    let fields = links.into_iter().chain(values.iter().map(|&slot| m.stack.slot(slot)));
    for (index, value) in fields.enumerate() {
        m.heap.initialise(record, index, value);
    }
    record
}

#[inline(never)]
unsafe fn look_up(m: &Mutator, slot: Slot, Index(index): Index) -> Value {
    environment::lookup(m.stack.slot(slot), index, |record, at| m.heap.field(record, at))
}

/// The value of `cheap`. It works on an alias, so that the mutator need never have an address.
#[inline(always)]
unsafe fn attempt(m: &mut Mutator, cheap: &Cheap) -> Option<Value> {
    let mut alias = m.alias();
    let (value, top) = (cheap_value(&mut alias, cheap), alias.heap.top());
    m.heap.set_top(top);
    value
}

unsafe fn cheap_value(m: &mut Mutator, cheap: &Cheap) -> Option<Value> {
    match *cheap {
        Cheap::Slot(slot) => Some(m.stack.slot(slot)),
        Cheap::Immediate(value) => Some(value),
        Cheap::Constant(constant) => Some(m.tables.constant(constant)),
        Cheap::Fail => None,
        Cheap::Wrap(Header::SUC, ref field) => cheap_value(m, field).map(|it| m.heap.successor(it)),
        Cheap::Wrap(header, ref field) => {
            cheap_value(m, field).map(|field| m.heap.alloc(header, [field]))
        }
        Cheap::Coerce { operand, header: own, ref merges } => {
            let operand = m.heap.resolve(m.stack.slot(operand));
            let header = m.heap.header(operand);
            if !(header.is(own.kind()) && m.tables.is_coercion(header.unit())) {
                let fits =
                    own.is(Kind::Thunk) || header.is(Kind::Closure) || header.is(Kind::Partial);
                return fits.then(|| m.heap.alloc(own, [operand]));
            }
            let (merge, inside) =
                (merges.iter().find(|it| it.inner == header)?, m.heap.field(operand, 0));
            Some(merge.merged.map_or(inside, |merged| m.heap.alloc(merged, [inside])))
        }
        Cheap::Match { ref scrutinee, ref arms } => {
            let scrutinee = cheap_value(m, scrutinee).map(|value| m.heap.resolve(value))?;
            let header = m.heap.header(scrutinee);
            let is_small = header == Header::SMALL_NUMERAL;
            let arm =
                arms.iter().find(|it| it.header == if is_small { Header::SUC } else { header })?;
            match is_small.then(|| m.heap.predecessor(scrutinee, header)).flatten() {
                Some(predecessor) => m.stack.set_slot(arm.fields.start as usize, predecessor),
                None => unpack(m, scrutinee, arm.fields.len(), arm.fields.start as usize),
            }
            cheap_value(m, &arm.body)
        }
    }
}

#[inline(always)]
unsafe fn passes(m: &mut Mutator, test: Test) -> bool {
    match test {
        Test::Unbox { from, to } => {
            let value = m.heap.resolve(m.stack.slot(from));
            let is_float = m.heap.header(value) == Header::FLOAT;
            if is_float {
                m.stack.set_float(to, Value::join([0, 1].map(|index| m.heap.field(value, index))));
            }
            is_float
        }
        Test::Compare(op, [left, right]) => op.holds(m.stack.float(left), m.stack.float(right)),
    }
}

#[inline(always)]
unsafe fn build_and_return<const N: usize>(
    m: &mut Mutator,
    header: Header,
    fields: &[Slot; N],
) -> Result<Pc, Exit> {
    let object = m.heap.alloc(header, m.stack.slots(fields));
    return_value(m, object)
}

#[inline(always)]
unsafe fn gather(m: &Mutator, slots: impl Iterator<Item = Slot>) -> [Value; MAX_ARGUMENTS] {
    let mut values = [Value::NONE; MAX_ARGUMENTS];
    for (value, slot) in values.iter_mut().zip(slots) {
        *value = m.stack.slot(slot);
    }
    values
}

#[inline(always)]
unsafe fn apply_frame(m: &mut Mutator, count: u32, shares: bool) -> Result<Pc, Exit> {
    let values = gather(m, 0..count);
    apply(m, m.stack.slot(count), &values[..count as usize], shares)
}

#[inline(always)]
unsafe fn invoke(
    m: &mut Mutator,
    unit: UnitId,
    link: Option<Link>,
    arguments: &[Slot],
) -> Result<Pc, Exit> {
    match *arguments {
        [a] => call(m, unit, link, &m.stack.slots(&[a])),
        [a, b] => call(m, unit, link, &m.stack.slots(&[a, b])),
        [a, b, c] => call(m, unit, link, &m.stack.slots(&[a, b, c])),
        _ => {
            let arguments: Values = arguments.iter().map(|&slot| m.stack.slot(slot)).collect();
            call(m, unit, link, &arguments)
        }
    }
}

/// Redβ, for all the arguments at once.
#[inline(always)]
unsafe fn call(
    m: &mut Mutator,
    unit: UnitId,
    link: Option<Link>,
    arguments: &[Value],
) -> Result<Pc, Exit> {
    if let Some(link) = link {
        m.stack.push_frame(link.frame as usize, link.continuation);
    }
    for (slot, &argument) in arguments.iter().enumerate() {
        m.stack.set_slot(slot, argument);
    }
    start(m, unit)
}

/// RedMatch
#[inline(always)]
unsafe fn match_pair<const FIELDS: usize>(
    m: &mut Mutator,
    branching: &Branching,
    arms: &[Arm; 2],
    pc: Pc,
) -> Result<Pc, Exit> {
    let scrutinee = m.stack.slot(branching.scrutinee);
    let header = m.heap.header(scrutinee);
    if let Some(arm) = arms.iter().find(|arm| arm.header == header) {
        if arm.fields > 0 {
            unpack(m, scrutinee, FIELDS, branching.fields as usize);
        }
        Ok(arm.body)
    } else if arms[0].header == Header::SUC && header.counts_successors() {
        let Some(predecessor) = m.heap.predecessor(scrutinee, header) else {
            return call(m, UnitId::rule(Rule::Unroll), Some(branching.link), &[scrutinee]);
        };
        m.stack.set_slot(branching.fields as usize, predecessor);
        Ok(arms[0].body)
    } else {
        unmatched(m, scrutinee, header, branching, pc)
    }
}

/// RedMatch
#[inline(always)]
unsafe fn switch(m: &mut Mutator, branching: &Branching, arms: &[Arm], pc: Pc) -> Result<Pc, Exit> {
    let scrutinee = m.stack.slot(branching.scrutinee);
    let header = m.heap.header(scrutinee);
    match arms
        .first()
        .and_then(|first| arms.get(header.id().wrapping_sub(first.header.id()) as usize))
    {
        Some(arm) if arm.header == header => {
            unpack(m, scrutinee, arm.fields as usize, branching.fields as usize);
            Ok(arm.body)
        }
        _ => unmatched(m, scrutinee, header, branching, pc),
    }
}

/// Brings a scrutinee that no arm took closer to a constructor, and tries the match again.
#[inline(always)]
unsafe fn unmatched(
    m: &mut Mutator,
    scrutinee: Value,
    header: Header,
    branching: &Branching,
    pc: Pc,
) -> Result<Pc, Exit> {
    let closer = if header.is(Kind::Thunk) {
        m.stack.push_frame(branching.link.frame as usize, branching.link.continuation);
        return start_thunk(m, scrutinee, header);
    } else if header.is(Kind::Indirection) {
        m.heap.field(scrutinee, 0)
    } else if !header.is_evaluated() {
        return Err(Exit::Stop(Stop::Loop));
    } else {
        return Ok(branching.otherwise);
    };
    m.stack.set_slot(branching.scrutinee as usize, closer);
    Ok(pc)
}
