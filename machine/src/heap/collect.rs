//! Cheney's copying collector. It also removes indirections.

use super::layout::{field_offset, object_words};
use super::space::grow;
use super::{Header, Kind, Value, size};

/// What becomes of the values that a running thunk has captured. It has handed them to its frame.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum RunningThunks {
    /// It loses them, so that it keeps alive no more than its frame does.
    Empty,
    /// It keeps them, because its evaluation may yet be abandoned.
    Keep,
}

/// A collection in progress.
pub(crate) struct Collector {
    /// A copied object has its new address here, as an immediate in place of its header.
    from: Vec<Value>,
    to: Vec<Value>,
    /// The objects in `to[scanned..top]` still point into `from`.
    scanned: usize,
    top: usize,
    running: RunningThunks,
    is_out_of_memory: bool,
}

impl Collector {
    pub(super) fn new(from: Vec<Value>, to: Vec<Value>, running: RunningThunks) -> Collector {
        Collector { from, to, scanned: 0, top: 0, running, is_out_of_memory: false }
    }

    /// The words that have been copied.
    pub(super) fn top(&self) -> usize {
        self.top
    }

    /// Whether there was memory for all that was to be kept.
    pub(super) fn is_complete(&self) -> bool {
        !self.is_out_of_memory
    }

    /// The space that was copied from, and the one that was copied to.
    pub(super) fn into_spaces(self) -> (Vec<Value>, Vec<Value>) {
        (self.from, self.to)
    }

    /// Makes `root` survive, and points it at the copy.
    #[inline(always)]
    pub(crate) fn keep(&mut self, root: &mut Value) {
        *root = self.evacuate(*root);
    }

    /// Where `value` is now, or else the address of the object that has yet to be copied.
    #[inline(always)]
    fn follow(&self, mut value: Value) -> Result<Value, usize> {
        while !value.is_immediate() {
            let first = self.from[value.address()];
            if first.is_immediate() {
                return Ok(Value::from_bits(first.number()));
            }
            if Header::of(first) != Header::INDIRECTION {
                return Err(value.address());
            }
            value = self.from[value.address() + field_offset(0)];
        }
        Ok(value)
    }

    pub(super) fn survivor(&self, value: Value) -> Option<Value> {
        self.follow(value).ok()
    }

    #[inline(always)]
    fn evacuate(&mut self, value: Value) -> Value {
        /// Copying a fixed number of words is faster than copying just those of a small object.
        const BLOCK: usize = 8;

        let address = match self.follow(value) {
            Ok(moved) => return moved,
            Err(address) => address,
        };
        let header = Header::of(self.from[address]);
        let copy = self.top;
        match (
            self.from[address..].first_chunk::<BLOCK>(),
            self.to[copy..].first_chunk_mut::<BLOCK>(),
        ) {
            (Some(source), Some(target))
                if header.short_size() < BLOCK && !header.is(Kind::Running) =>
            {
                *target = *source;
                self.top += object_words(header.short_size());
                self.from[address] = Value::immediate(copy as u32);
                Value::at(copy)
            }
            _ => self.evacuate_exactly(address),
        }
    }

    #[inline(never)]
    fn evacuate_exactly(&mut self, address: usize) -> Value {
        let emptied = [Header::new(Kind::Running, 1, 0).word(), Value::NONE];
        let size = size(&self.from, address);
        let (words, prefix) = if Header::of(self.from[address]).is(Kind::Running)
            && self.running == RunningThunks::Empty
        {
            (&emptied[..], 0)
        } else {
            let prefix = usize::from(size >= Header::WIDE);
            (&self.from[address - prefix..address + object_words(size)], prefix)
        };
        if !grow(&mut self.to, self.top + words.len()) {
            self.is_out_of_memory = true;
            return Value::NONE;
        }
        self.to[self.top..][..words.len()].copy_from_slice(words);
        let copy = (self.top + prefix) as u32;
        self.top += words.len();
        self.from[address] = Value::immediate(copy);
        Value::from_bits(copy)
    }

    /// Copies all that the objects copied so far can reach.
    pub(super) fn trace(&mut self) {
        let mut address = self.scanned;
        while address < self.top && !self.is_out_of_memory {
            let header = Header::of(self.to[address]);
            let end = address + object_words(size(&self.to, address));
            if !header.is_raw() {
                for field in address + field_offset(0)..end {
                    self.to[field] = self.evacuate(self.to[field]);
                }
            }
            address = end;
        }
        self.scanned = address;
    }
}
