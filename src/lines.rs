//! Reading a stream by lines, when a line may have no end.

use std::io::{self, BufRead, Read};

use crate::limits::Size;
use crate::memory;

/// Adds the next line of `reader` to `bytes`, with its end. It is `false` if there is none.
///
/// # Errors
/// If the stream fails, or `bytes` would take too much of the memory.
pub(crate) fn read_line(reader: &mut impl BufRead, bytes: &mut Vec<u8>) -> io::Result<bool> {
    let most = memory::affordable() / 4;
    let length = reader.take(most.saturating_sub(bytes.len()) as u64).read_until(b'\n', bytes)?;
    match bytes.len() < most {
        true => Ok(length > 0),
        false => Err(io::Error::other(format!("it has a line of more than {}", Size(most)))),
    }
}
