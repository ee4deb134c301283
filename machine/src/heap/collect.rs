//! Cheney's copying collector. It also removes indirections.

use super::{Header, Heap, Kind, Memo, Value, grow, size};

/// A larger semi-space is given back to the system instead of being kept for the next collection.
const LARGEST_SPARE_WORDS: usize = 16 << 20;

/// A collection in progress.
pub(crate) struct Collector {
    /// A copied object has its new address here, as an immediate in place of its header.
    from: Vec<Value>,
    to: Vec<Value>,
    /// The objects in `to[scanned..top]` still point into `from`.
    scanned: usize,
    top: usize,
    keeps_running_thunks: bool,
    is_out_of_memory: bool,
}

impl Heap {
    /// Frees all that is not reachable from the values that `roots` keeps.
    ///
    /// A running thunk has handed its captured values to its frame, so it loses them, unless
    /// `keeps_running_thunks` says that its evaluation may yet be abandoned.
    ///
    /// It is false, and the heap is unusable, if the system has no more memory to give.
    pub(crate) fn collect(
        &mut self,
        memo: &mut Memo,
        keeps_running_thunks: bool,
        roots: impl FnOnce(&mut Collector),
    ) -> bool {
        let mut collector = Collector {
            from: std::mem::take(&mut self.words),
            to: std::mem::take(&mut self.spare),
            scanned: 0,
            top: 0,
            keeps_running_thunks,
            is_out_of_memory: false,
        };
        roots(&mut collector);
        collector.trace();
        memo.sweep(&mut collector);
        self.top = collector.top;
        self.move_marks(&collector);
        self.words = collector.to;
        if collector.from.len() <= LARGEST_SPARE_WORDS {
            self.spare = collector.from;
        }
        !collector.is_out_of_memory
    }

    fn move_marks(&mut self, collector: &Collector) {
        for (index, mut bits) in std::mem::take(&mut self.visited).into_iter().enumerate() {
            while bits != 0 {
                let object = Value(index as u32 * 64 + bits.trailing_zeros());
                if let Some(moved) = collector.survivor(object) {
                    self.revisit(moved);
                }
                bits &= bits - 1;
            }
        }
    }
}

impl Collector {
    /// Makes `root` survive, and points it at the copy.
    #[inline(always)]
    pub(crate) fn keep(&mut self, root: &mut Value) {
        *root = self.evacuate(*root);
    }

    pub(crate) fn keep_all(&mut self, roots: &mut [Value]) {
        roots.iter_mut().for_each(|root| self.keep(root));
    }

    /// Where `value` is now, or else the address of the object that has yet to be copied.
    #[inline(always)]
    fn follow(&self, mut value: Value) -> Result<Value, usize> {
        while !value.is_immediate() {
            let first = self.from[value.address()];
            if first.is_immediate() {
                return Ok(Value(first.number()));
            }
            if Header(first.0) != Header::INDIRECTION {
                return Err(value.address());
            }
            value = self.from[value.address() + 1];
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
        let header = Header(self.from[address].0);
        let copy = self.top;
        match (
            self.from[address..].first_chunk::<BLOCK>(),
            self.to[copy..].first_chunk_mut::<BLOCK>(),
        ) {
            (Some(source), Some(target))
                if header.short_size() < BLOCK && !header.is(Kind::Running) =>
            {
                *target = *source;
                self.top += 1 + header.short_size();
                self.from[address] = Value::immediate(copy as u32);
                Value(copy as u32)
            }
            _ => self.evacuate_exactly(address),
        }
    }

    #[inline(never)]
    fn evacuate_exactly(&mut self, address: usize) -> Value {
        let emptied = [Header::new(Kind::Running, 1, 0).word(), Value::NONE];
        let size = size(&self.from, address);
        let (words, prefix) =
            if Header(self.from[address].0).is(Kind::Running) && !self.keeps_running_thunks {
                (&emptied[..], 0)
            } else {
                let prefix = usize::from(size >= Header::WIDE);
                (&self.from[address - prefix..=address + size], prefix)
            };
        if !grow(&mut self.to, self.top + words.len()) {
            self.is_out_of_memory = true;
            return Value::NONE;
        }
        self.to[self.top..][..words.len()].copy_from_slice(words);
        let copy = (self.top + prefix) as u32;
        self.top += words.len();
        self.from[address] = Value::immediate(copy);
        Value(copy)
    }

    /// Copies all that the objects copied so far can reach.
    pub(super) fn trace(&mut self) {
        let mut address = self.scanned;
        while address < self.top && !self.is_out_of_memory {
            let header = Header(self.to[address].0);
            let end = address + 1 + size(&self.to, address);
            if !header.is(Kind::Numeral) && !header.is(Kind::Float) {
                for field in address + 1..end {
                    self.to[field] = self.evacuate(self.to[field]);
                }
            }
            address = end;
        }
        self.scanned = address;
    }
}
