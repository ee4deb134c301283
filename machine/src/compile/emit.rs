//! Instruction selection: from blocks to instructions.
//!
//! It works backwards, so at each point it knows the slots that are still to be read. Those are
//! all that a waiting frame keeps alive, and an operation that fills any other slot is dropped.

use rustc_hash::FxHashSet;

use super::ir::{Block, Call, Callee, Case, End, Op};
use super::sink::sink;
use crate::code::{Arm, Branching, Code, Instr, Link, Pc, Slot};
use crate::gauge::Gauge;
use crate::heap::{Header, layout};
use crate::limits::Stop;

/// The words that a match allocates when it unpacks a numeral.
const UNPACKING_WORDS: usize = layout::object_words(Header::NUMERAL.short_size());

type Live = FxHashSet<Slot>;

/// Lays out the code of a unit, and gives its entry. The `gauge` counts it and `other_bytes` more.
pub(super) fn unit(
    code: &mut Code,
    gauge: &mut Gauge,
    other_bytes: usize,
    block: Block,
) -> Result<Pc, Stop> {
    let mut spend = |work, code: &Code| gauge.spend(work, || other_bytes + code.bytes());
    let emitted = Emitter::block(code, &mut spend, block)?;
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
    fn block(code: &mut Code, spend: &mut Spend, block: Block) -> Result<Emitted, Stop> {
        let (Block { ops, end }, sunk) = sink(block);
        let mut this = Emitter {
            code,
            spend,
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
            if this.live.remove(&to) {
                let listed = this.code.listed_slots();
                let instruction = this.op(to, op);
                (this.spend)(1 + this.code.listed_slots() - listed, this.code)?;
                this.instructions.push(instruction);
            }
        }
        let last = this.instructions.len() - 1;
        let address = this.code.emit_block(this.instructions.into_iter().rev().collect());
        for (link, position) in this.continuations {
            this.code.set_continuation(link.continuation, address(last - position));
        }
        Ok(Emitted { pc: address(0), live: this.live, words: this.allocated.max(this.frame) })
    }

    fn op(&mut self, to: Slot, op: Op) -> Instr {
        match op {
            Op::Constant(constant) => Instr::Constant { to, constant },
            Op::Alloc { header, fields } => match *self.allocate(&fields) {
                [a] => Instr::Alloc1 { to, header, fields: [a] },
                [a, b] => Instr::Alloc2 { to, header, fields: [a, b] },
                [a, b, c] => Instr::Alloc3 { to, header, fields: [a, b, c] },
                [a, b, c, d] => Instr::Alloc4 { to, header, fields: [a, b, c, d] },
                _ => Instr::Alloc { to, header, fields: fields.into_boxed_slice() },
            },
            Op::Eager { cheap, thunk, captured, frame } => {
                self.allocate(&captured);
                self.allocated += layout::object_words(1) * cheap.size();
                self.frame = self.frame.max(frame as usize);
                let (captured, cheap) = (captured.into_boxed_slice(), Box::new(cheap));
                Instr::Eager { to, thunk, captured, cheap }
            }
            Op::Call(call) => {
                let link = self.link(to, self.instructions.len() - 1);
                self.call(call, Some(link))
            }
        }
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
            End::IllTyped => Instr::IllTyped,
        })
    }

    /// One instruction that both does the last operation and returns its `slot`, if there is one.
    fn fused_return(&mut self, slot: Slot, ops: &[(Slot, Op)]) -> Option<Instr> {
        match *ops.last().filter(|&&(to, _)| to == slot)? {
            (_, Op::Constant(constant)) => Some(Instr::EnterConstant { constant }),
            (_, Op::Alloc { header, ref fields })
                if header.is_evaluated() && (1..=3).contains(&fields.len()) =>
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
        let branching = Branching { scrutinee, fields, link: self.link(scrutinee, 0), otherwise };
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

    /// Emits a block that the match at hand leads to, and which owns the slots from `own`.
    fn inner_block(&mut self, mut block: Block, own: Slot) -> Result<Pc, Stop> {
        block.ops.splice(..0, self.sunk.iter().cloned());
        (self.spend)(self.sunk.iter().map(|(_, op)| op.size()).sum(), self.code)?;
        let Emitted { pc, live, words } = Emitter::block(self.code, self.spend, block)?;
        self.live.extend(live.into_iter().filter(|&slot| slot < own));
        self.allocated = self.allocated.max(words);
        Ok(pc)
    }

    /// A continuation that puts a value `to` a slot and goes on at `position`.
    fn link(&mut self, to: Slot, position: usize) -> Link {
        let link = self.code.add_continuation(to, self.live.iter().copied());
        self.continuations.push((link, position));
        link
    }

    fn allocate<'s>(&mut self, fields: &'s [Slot]) -> &'s [Slot] {
        self.allocated += layout::most_words(fields.len());
        self.read(fields);
        fields
    }

    fn read(&mut self, slots: &[Slot]) {
        self.code.count_slots(slots.len());
        self.live.extend(slots);
        let highest = slots.iter().max().map_or(0, |&slot| slot as usize);
        self.frame = self.frame.max(highest + 1);
    }
}
