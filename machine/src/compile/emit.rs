//! Instruction selection: from blocks to instructions.
//!
//! It works backwards, so at each point it knows the slots that are still to be read. Those are
//! all that a waiting frame keeps alive, and an operation that fills any other slot is dropped.

use rustc_hash::FxHashSet;

use super::ir::{Block, Call, Callee, Case, Delay, End, KnownCall, Op};
use super::sink::sink;
use crate::code::{
    Allowance, Arm, Branching, Code, FloatSlot, Instr, Link, Pc, Site, SiteId, Slot, Speculation,
    Test,
};
use crate::gauge::Gauge;
use crate::heap::{Header, UnitId, environment, layout};
use crate::limits::Stop;

/// The words that a match allocates when it takes one `suc` off a count of them.
const UNPACKING_WORDS: usize = layout::object_words(Header::SUCCESSORS.short_size());

type Live = FxHashSet<Slot>;

/// Lays out the code of `unit`, and gives its entry. The `gauge` counts it and `other_bytes` more.
pub(super) fn unit(
    code: &mut Code,
    gauge: &mut Gauge,
    other_bytes: usize,
    unit: UnitId,
    block: Block,
) -> Result<Pc, Stop> {
    let mut spend = |work, code: &Code| gauge.spend(work, || other_bytes + code.bytes());
    let emitted = Emitter::block(code, &mut spend, unit, block)?;
    code.allow_for(emitted.words);
    Ok(emitted.pc)
}

/// Counts some work, which has brought the code to what it is.
type Spend<'s> = dyn FnMut(usize, &Code) -> Result<(), Stop> + 's;

struct Emitted {
    pc: Pc,
    live: Live,
    words: usize,
}

struct Emitter<'c, 's> {
    code: &'c mut Code,
    spend: &'c mut Spend<'s>,
    unit: UnitId,
    /// The operations that have been moved from this block into each of its arms.
    sunk: Vec<(Slot, Op)>,
    /// Last first.
    instructions: Vec<Instr>,
    /// Each continuation, with the position in `instructions` at which it goes on.
    continuations: Vec<(Link, usize)>,
    live: Live,
    /// The most words that any path from here allocates.
    allocated: usize,
    /// The most words that the frame takes, with the arguments of a call above it.
    frame: usize,
}

impl Emitter<'_, '_> {
    fn block(
        code: &mut Code,
        spend: &mut Spend,
        unit: UnitId,
        block: Block,
    ) -> Result<Emitted, Stop> {
        let (Block { ops, end }, sunk) = sink(block);
        let mut this = Emitter {
            code,
            spend,
            unit,
            sunk,
            instructions: Vec::new(),
            continuations: Vec::new(),
            live: Live::default(),
            allocated: 0,
            frame: 0,
        };
        let last = this.end(end, &ops)?;
        (this.spend)(1 + this.live.len(), this.code)?;
        this.instructions.push(last);
        for (to, op) in ops.into_iter().rev() {
            if this.live.remove(&to) || matches!(op, Op::Effect(_)) {
                let listed = this.code.listed_slots();
                let instruction = this.op(to, op);
                (this.spend)(1 + this.code.listed_slots() - listed, this.code)?;
                this.instructions.push(instruction);
            }
        }
        let last = this.instructions.len() - 1;
        let address = this.code.emit_block(this.instructions.into_iter().rev().collect());
        for (link, position) in this.continuations {
            this.code.place_continuation(link.continuation, address(last - position));
        }
        Ok(Emitted { pc: address(0), live: this.live, words: this.allocated.max(this.frame) })
    }

    fn op(&mut self, to: Slot, op: Op) -> Instr {
        match op {
            Op::Constant(constant) => Instr::Constant { to, constant },
            Op::Immediate(value) => Instr::Immediate { to, value },
            Op::Alloc { header: Header::SUC, fields } => {
                Instr::Successor { to, of: self.allocate(&fields)[0] }
            }
            Op::Alloc { header, fields } => match *self.allocate(&fields) {
                [a] => Instr::Alloc1 { to, header, fields: [a] },
                [a, b] => Instr::Alloc2 { to, header, fields: [a, b] },
                [a, b, c] => Instr::Alloc3 { to, header, fields: [a, b, c] },
                [a, b, c, d] => Instr::Alloc4 { to, header, fields: [a, b, c, d] },
                _ => Instr::Alloc { to, header, fields: fields.into_boxed_slice() },
            },
            Op::Extend { outer, values } => {
                self.allocated += layout::total_words(environment::LINKS + values.len());
                self.read(&values);
                self.read(&[outer]);
                Instr::Extend { to, outer, values: values.into_boxed_slice() }
            }
            Op::Lookup { environment, index } => {
                self.read(&[environment]);
                Instr::Lookup { to, environment, index }
            }
            Op::Delay(delay) => match *delay {
                Delay { cheap: None, call: Some(call), is_needed: true, .. } => {
                    self.op(to, Op::Call(call.into()))
                }
                delay => self.delay(to, delay),
            },
            Op::Call(call) | Op::Effect(call) => {
                let link = self.link(to, self.instructions.len() - 1, None);
                self.call(call, Some(link))
            }
            Op::Float(bits) => Instr::Float { to: FloatSlot(to), bits },
            Op::Compute(op, operands) => {
                self.read(&operands);
                Instr::Compute { to: FloatSlot(to), op, operands }
            }
            Op::Box(from) => {
                self.allocate(&[from.0; Header::FLOAT.short_size()]);
                Instr::Box { to, from }
            }
        }
    }

    fn delay(&mut self, to: Slot, delay: Delay) -> Instr {
        let Delay { thunk, captured, cheap, frame, call, is_needed, .. } = delay;
        let captured: Box<[Slot]> = captured.into_boxed_slice();
        let speculation = call.map(|KnownCall { callee, arguments }| {
            let site = (!is_needed).then(|| {
                self.read(&captured);
                let (owner, captured) = (self.unit, captured.clone());
                self.code.add_site(Site { owner, thunk, captured, allowance: Allowance::Full })
            });
            let link = self.link(to, self.instructions.len() - 1, site);
            self.read(&arguments);
            Box::new(Speculation { site, callee, arguments: arguments.into_boxed_slice(), link })
        });
        self.allocate(&captured);
        self.allocated += cheap.as_ref().map_or(0, |it| layout::object_words(1) * it.size());
        self.frame = self.frame.max(frame as usize);
        Instr::Delay { to, thunk, captured, cheap: cheap.map(Box::new), speculation }
    }

    fn end(&mut self, end: End, ops: &[(Slot, Op)]) -> Result<Instr, Stop> {
        Ok(match end {
            End::Enter(slot) => self.fused_return(slot, ops).unwrap_or_else(|| {
                self.read(&[slot]);
                Instr::Enter { slot }
            }),
            End::Call(call) => self.call(call, None),
            End::Match { scrutinee, fields, arms, otherwise } => {
                self.branching(scrutinee, fields, arms, *otherwise)?
            }
            End::Branch { test, own, then, otherwise } => {
                let (then, otherwise) =
                    (self.inner_block(*then, own)?, self.inner_block(*otherwise, own)?);
                if let Test::Unbox { to, .. } = test {
                    self.read(&[to.0]);
                    self.live.remove(&to.0);
                }
                self.read(test.reads());
                self.code.count_slots(self.live.len());
                Instr::Branch { test, then, otherwise, live: self.live.iter().copied().collect() }
            }
            End::IllTyped => Instr::IllTyped,
        })
    }

    /// One instruction that both fills `slot` and returns it, if there is one. Nothing reads
    /// what comes after that in `ops`.
    fn fused_return(&mut self, slot: Slot, ops: &[(Slot, Op)]) -> Option<Instr> {
        match *ops.iter().rfind(|&&(to, _)| to == slot)? {
            (_, Op::Constant(constant)) => Some(Instr::EnterConstant { constant }),
            (_, Op::Immediate(value)) => Some(Instr::ReturnImmediate { value }),
            (_, Op::Delay(ref delay)) if delay.cheap.is_none() => {
                delay.call.clone().map(|call| self.call(call.into(), None))
            }
            (_, Op::Alloc { header, ref fields })
                if header.is_evaluated()
                    && header != Header::SUC
                    && (1..=3).contains(&fields.len()) =>
            {
                Some(match *self.allocate(fields) {
                    [a] => Instr::Return1 { header, fields: [a] },
                    [a, b] => Instr::Return2 { header, fields: [a, b] },
                    _ => Instr::Return3 { header, fields: [fields[0], fields[1], fields[2]] },
                })
            }
            _ => None,
        }
    }

    fn call(&mut self, Call { callee, arguments }: Call, link: Option<Link>) -> Instr {
        self.read(&arguments);
        let unit = match callee {
            Callee::Known(unit) => unit,
            Callee::Unknown { function, shares } => {
                self.read(&[function]);
                return Instr::Apply {
                    function,
                    shares,
                    link,
                    arguments: arguments.into_boxed_slice(),
                };
            }
        };
        match (link, &arguments[..]) {
            (Some(link), &[a]) => Instr::Call1 { unit, link, arguments: [a] },
            (Some(link), &[a, b]) => Instr::Call2 { unit, link, arguments: [a, b] },
            (Some(link), &[a, b, c]) => Instr::Call3 { unit, link, arguments: [a, b, c] },
            (Some(link), &[a, b, c, d]) => Instr::Call4 { unit, link, arguments: [a, b, c, d] },
            (None, &[a]) => Instr::Jump1 { unit, arguments: [a] },
            (None, &[a, b]) => Instr::Jump2 { unit, arguments: [a, b] },
            (None, &[a, b, c]) => Instr::Jump3 { unit, arguments: [a, b, c] },
            (None, &[a, b, c, d]) => Instr::Jump4 { unit, arguments: [a, b, c, d] },
            _ => Instr::Invoke { unit, link, arguments: arguments.into_boxed_slice() },
        }
    }

    fn branching(
        &mut self,
        scrutinee: Slot,
        fields: Slot,
        cases: Vec<Case>,
        otherwise: Block,
    ) -> Result<Instr, Stop> {
        let otherwise = self.inner_block(otherwise, fields)?;
        let arm = |Case { header, fields: count, body }| {
            Ok(Arm { header, fields: count, body: self.inner_block(body, fields)? })
        };
        let arms: Vec<Arm> = cases.into_iter().map(arm).collect::<Result<_, Stop>>()?;
        let widest = arms.iter().map(|arm| arm.fields).max().unwrap_or(0);
        self.allocated += UNPACKING_WORDS;
        self.frame = self.frame.max((fields + widest) as usize + 1);
        self.live.remove(&scrutinee);
        let branching =
            Branching { scrutinee, fields, link: self.link(scrutinee, 0, None), otherwise };
        self.read(&[scrutinee]);

        let never = Arm { header: Header::NEVER, fields: 0, body: otherwise };
        let mut pair = match arms[..] {
            [only] => [only, never],
            [first, second] => [first, second],
            _ => return Ok(Instr::Switch(branching, arms.into())),
        };
        // Recursive data is mostly made of its larger constructor, so that one is tried first.
        pair.sort_by_key(|arm| std::cmp::Reverse(arm.fields));
        Ok(match widest {
            0 | 1 => Instr::Match1(branching, pair),
            2 => Instr::Match2(branching, pair),
            3 => Instr::Match3(branching, pair),
            _ => Instr::Switch(branching, arms.into()),
        })
    }

    /// Emits a block that the match or the test at hand leads to, and which owns the slots from `own`.
    fn inner_block(&mut self, mut block: Block, own: Slot) -> Result<Pc, Stop> {
        block.ops.splice(..0, self.sunk.iter().cloned());
        (self.spend)(self.sunk.iter().map(|(_, op)| 1 + op.reads().count()).sum(), self.code)?;
        let Emitted { pc, live, words } = Emitter::block(self.code, self.spend, self.unit, block)?;
        self.live.extend(live.into_iter().filter(|&slot| FloatSlot::positions(slot).start < own));
        self.allocated = self.allocated.max(words);
        Ok(pc)
    }

    /// A continuation that puts a value `to` a slot and goes on at `position`.
    fn link(&mut self, to: Slot, position: usize, site: Option<SiteId>) -> Link {
        let link = self.code.add_continuation(self.unit, to, self.live.iter().copied(), site);
        self.continuations.push((link, position));
        link
    }

    fn allocate<'s>(&mut self, fields: &'s [Slot]) -> &'s [Slot] {
        self.allocated += layout::total_words(fields.len());
        self.read(fields);
        fields
    }

    fn read(&mut self, slots: &[Slot]) {
        self.code.count_slots(slots.len());
        self.live.extend(slots);
        let ends = slots.iter().map(|&slot| FloatSlot::positions(slot).end as usize);
        self.frame = ends.fold(self.frame.max(1), usize::max);
    }
}
