//! The remembered set: the fields of old objects that may point at young ones.

use std::cell::Cell;

use super::Value;

/// Each field is kept as the value that an object at its address would have, which costs the write
/// barrier one addition.
#[derive(Default)]
pub(super) struct Remembered(Vec<Value>);

/// What the write barrier of running code needs.
#[repr(C)]
pub(crate) struct Barrier {
    /// The values from this one on are young.
    pub(crate) first_young: Value,
    /// The end of the remembered set, which has room to grow.
    pub(crate) cursor: Cell<*mut Value>,
}

impl Remembered {
    #[inline]
    pub(super) fn insert(&mut self, field: usize) {
        self.0.push(Value::at(field));
    }

    pub(super) fn drain(&mut self) -> impl Iterator<Item = usize> {
        let address = |field: Value| (field.to_bits() - Value::at(0).to_bits()) / Value::PER_WORD;
        self.0.drain(..).map(move |field| address(field) as usize)
    }

    pub(super) fn contains(&self) -> impl Fn(usize) -> bool + use<> {
        let fields: rustc_hash::FxHashSet<_> = self.0.iter().copied().collect();
        move |field| fields.contains(&Value::at(field))
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }

    /// Sets room aside for this many `fields`. It is false if there is no memory for them.
    #[inline]
    pub(super) fn reserve(&mut self, fields: usize) -> bool {
        self.0.try_reserve(fields).is_ok()
    }

    #[inline(always)]
    pub(super) fn barrier(&mut self, first_young: Value) -> Barrier {
        Barrier { first_young, cursor: Cell::new(self.0.as_mut_ptr().wrapping_add(self.0.len())) }
    }

    /// Accepts the fields that have been added through `barrier`.
    ///
    /// # Safety
    /// It is the last that this set gave out, and they fitted in the room.
    #[inline(always)]
    pub(super) unsafe fn commit(&mut self, barrier: &Barrier) {
        // SAFETY: the cursor has moved within the allocation, over words that it has written.
        unsafe { self.0.set_len(barrier.cursor.get().offset_from_unsigned(self.0.as_ptr())) };
    }
}
