//! Linked environments, for closures that would otherwise copy a great many variables.
//!
//! An environment is a chain of records, each with the values of a run of binders, and
//! [`Value::NONE`] is the empty one. A record also points further out, as in Myers, *An Applicative
//! Random-Access Stack*, so a lookup takes logarithmic time and an extension copies nothing.
//!
//! The functions here are given the way to read a `field`, which the dispatch loop does unchecked.

use super::Value;

/// The rest of the environment.
const OUTER: usize = 0;
/// The number of values in this record.
const SIZE: usize = 1;
/// A part of the rest, and the numbers of variables and of records that lie before it.
const FAR: usize = 2;
const FAR_VARIABLES: usize = 3;
const FAR_RECORDS: usize = 4;
/// The fields before the values, of which the innermost is first.
pub(crate) const LINKS: usize = 5;

/// Those fields, for a record that adds `size` values to `outer`.
pub(crate) fn links(
    outer: Value,
    size: usize,
    field: impl Fn(Value, usize) -> Value,
) -> [Value; LINKS] {
    let count = |record, index| number(field(record, index));
    let (mut far, mut variables, mut records) = (outer, size as u32, 1);
    if outer != Value::NONE
        && let middle = field(outer, FAR)
        && middle != Value::NONE
        && count(outer, FAR_RECORDS) == count(middle, FAR_RECORDS)
    {
        far = field(middle, FAR);
        variables += count(outer, FAR_VARIABLES) + count(middle, FAR_VARIABLES);
        records += 2 * count(outer, FAR_RECORDS);
    }
    match Value::try_small(variables.into()) {
        Some(variables) => [outer, small(size), far, variables, Value::small(records)],
        None => [outer, small(size), outer, small(size), Value::ONE],
    }
}

/// The value of the variable with this de Bruijn `index`, or [`Value::NONE`] if it has none.
pub(crate) fn lookup(
    mut record: Value,
    mut index: u32,
    field: impl Fn(Value, usize) -> Value,
) -> Value {
    while record != Value::NONE {
        let (size, far) = (number(field(record, SIZE)), number(field(record, FAR_VARIABLES)));
        (record, index) = match index {
            _ if index < size => return field(record, LINKS + index as usize),
            _ if index < far => (field(record, OUTER), index - size),
            _ => (field(record, FAR), index - far),
        };
    }
    Value::NONE
}

fn number(value: Value) -> u32 {
    value.as_small().unwrap_or(0)
}

fn small(size: usize) -> Value {
    Value::try_small(size as u64).expect("no term binds so many variables at once")
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;
    use crate::heap::{Form, Heap};

    #[test]
    fn each_variable_is_found_in_logarithmic_time() {
        let (mut heap, mut environment, mut len) = (Heap::default(), Value::NONE, 0);
        for size in (0..1 << 12).map(|record| record % 5) {
            let mut fields =
                links(environment, size as usize, |it, at| heap.field(it, at)).to_vec();
            fields.extend((len..len + size).rev().map(Value::small));
            (environment, len) = (heap.alloc(Form::Record(&fields)), len + size);
        }
        for index in 0..=len {
            let reads = Cell::new(0);
            let found = lookup(environment, index, |record, at| {
                reads.set(reads.get() + 1);
                heap.field(record, at)
            });
            assert_eq!(found, len.checked_sub(index + 1).map_or(Value::NONE, Value::small));
            assert!(reads.get() <= 3 * 3 * 12, "{index} took {} reads", reads.get());
        }
    }
}
