//! Reading records in the forms that other tools hand them back in.
//!
//! They may be gzipped, in any form of Unicode, and laid out in any way: one to a line, indented, or in
//! an array. Files of one form may be joined.

use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use super::stored::{GZIP_MARK, Line, Stored};
use crate::failure::Error;
use crate::load::check_length;
use crate::syntax::Wide;

/// Enough of a stream to tell its form by.
const HEAD_BYTES: u64 = 1024;

/// Visits each record that `reader` has.
///
/// # Errors
/// If it has anything else, or a record is not whole.
pub(super) fn read_exported(
    path: &Path,
    reader: impl Read,
    mut visit: impl FnMut(Stored),
) -> Result<(), Error> {
    let failed = |cause| Error::read(path, cause);
    let reader = BufReader::new(as_utf8(Box::new(reader)).map_err(failed)?);
    let mut objects = Objects { reader, line: 1, previous: 0, open_arrays: 0 };
    let mut bytes = Vec::new();
    while let Some(line) = objects.next(&mut bytes).map_err(failed)? {
        let refused = |why| Error::read(path, format!("line {line} {why}"));
        let first_line = || bytes.split(|byte| b"\r\n".contains(byte)).next().unwrap_or_default();
        // A torn line takes the lines after it into its object.
        let starts_torn =
            || first_line().len() > 1 && matches!(Line::parse(first_line()), Ok(Line::Torn));
        match Line::parse(&bytes) {
            Ok(Line::Record(record)) => visit(record),
            Err(why) if !starts_torn() => return Err(refused(why)),
            _ => return Err(refused("is torn; finish that batch with `--resume`".into())),
        }
    }
    match objects.open_arrays {
        0 => Ok(()),
        _ => Err(Error::read(path, format!("it ends on line {}, before its `]`", objects.line))),
    }
}

type Stream<'a> = Box<dyn Read + 'a>;

fn as_utf8(stream: Stream<'_>) -> io::Result<Stream<'_>> {
    let (head, stream) = match peek(stream)? {
        (head, stream) if head.starts_with(GZIP_MARK) => {
            peek(Box::new(Gunzipped(MultiGzDecoder::new(stream))))?
        }
        plain => plain,
    };
    Ok(match Wide::detect(&head) {
        Some(wide) => Box::new(wide.narrow(stream)),
        None => stream,
    })
}

/// The first bytes of `stream`, and the whole of it.
fn peek(mut stream: Stream<'_>) -> io::Result<(Vec<u8>, Stream<'_>)> {
    let mut head = Vec::new();
    stream.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(stream))))
}

/// A decoder whose errors say what was being decoded.
struct Gunzipped<R>(MultiGzDecoder<R>);

impl<R: Read> Read for Gunzipped<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let explained = |cause: io::Error| io::Error::new(cause.kind(), format!("gzip: {cause}"));
        self.0.read(buffer).map_err(explained)
    }
}

/// Cuts a stream into JSON objects, so that only one is in memory at a time.
struct Objects<R> {
    reader: R,
    line: usize,
    previous: u8,
    open_arrays: usize,
}

impl<R: BufRead> Objects<R> {
    /// Puts the next object in `bytes`, and gives the line on which it starts. If something else comes
    /// first, that is given up to the end of its line.
    fn next(&mut self, bytes: &mut Vec<u8>) -> io::Result<Option<usize>> {
        let mut open_arrays = self.open_arrays;
        self.advance(None, |byte| {
            match byte {
                b'[' => open_arrays += 1,
                b']' if open_arrays > 0 => open_arrays -= 1,
                // A byte-order mark, DOS's end of file, and what a crash of the system leaves.
                0xef | 0xbb | 0xbf | 0x1a | 0 => {}
                _ => return byte == b',' || byte.is_ascii_whitespace(),
            }
            true
        })?;
        self.open_arrays = open_arrays;
        let (line, first) = (self.line, self.reader.fill_buf()?.first().copied());
        bytes.clear();
        match first {
            None => return Ok(None),
            Some(b'{') => self.advance(Some(bytes), within_object())?,
            Some(_) => self.advance(Some(bytes), |byte| !b"\r\n".contains(&byte))?,
        }
        Ok(Some(line))
    }

    /// Goes up to the first byte that is not `wanted`, and adds those before it to `kept`.
    fn advance(
        &mut self,
        mut kept: Option<&mut Vec<u8>>,
        mut wanted: impl FnMut(u8) -> bool,
    ) -> io::Result<()> {
        // What is not kept may have no end either.
        let mut total = 0;
        loop {
            let buffer = self.reader.fill_buf()?;
            let end = buffer.iter().position(|&byte| !wanted(byte));
            let passed = &buffer[..end.unwrap_or(buffer.len())];
            for &byte in passed {
                self.line += usize::from(byte == b'\r' || byte == b'\n' && self.previous != b'\r');
                self.previous = byte;
            }
            if let Some(kept) = &mut kept {
                kept.extend(passed);
            }
            let length = passed.len();
            total += length;
            check_length(total)?;
            self.reader.consume(length);
            if end.is_some() || length == 0 {
                return Ok(());
            }
        }
    }
}

/// A test that holds for each byte in turn, from an opening brace to the one that closes it.
fn within_object() -> impl FnMut(u8) -> bool {
    let (mut depth, mut is_closed, mut is_in_string, mut is_escaped) =
        (0_usize, false, false, false);
    move |byte| {
        match byte {
            _ if is_closed => return false,
            _ if is_escaped => is_escaped = false,
            b'"' => is_in_string = !is_in_string,
            _ if is_in_string => is_escaped = byte == b'\\',
            b'{' => depth += 1,
            b'}' => (depth, is_closed) = (depth - 1, depth == 1),
            _ => {}
        }
        true
    }
}
