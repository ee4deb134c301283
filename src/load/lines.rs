//! Reading a stream by lines, when a line may have no end.

use std::io::{self, BufRead, Read};

use crate::limits::{Size, memory};

/// Adds the next line of `reader` to `bytes`, with its end. It is `false` if there is none.
///
/// # Errors
/// If the stream fails, or `bytes` would take too much of the memory.
pub(crate) fn read_line(reader: &mut impl BufRead, bytes: &mut Vec<u8>) -> io::Result<bool> {
    let room = longest().saturating_sub(bytes.len());
    let length = reader.take(room as u64).read_until(b'\n', bytes)?;
    check_length(bytes.len()).map(|()| length > 0)
}

/// Refuses a line of this many `bytes`, if it would take too much of the memory.
pub(crate) fn check_length(bytes: usize) -> io::Result<()> {
    match bytes < longest() {
        true => Ok(()),
        false => Err(io::Error::other(format!("it has a line of more than {}", Size(longest())))),
    }
}

fn longest() -> usize {
    memory::affordable() / 4
}
