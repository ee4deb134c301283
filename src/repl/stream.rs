//! The lines of a stream, in whatever encoding it has.

use std::io::{self, BufRead};

use crate::load::read_line;
use crate::syntax::decode_lossily;

/// The next line of `reader`, with its end, or several if they cannot be read apart.
pub(super) fn read_text(reader: &mut impl BufRead) -> io::Result<Option<String>> {
    let mut bytes = Vec::new();
    if !read_line(reader, &mut bytes)? {
        return Ok(None);
    }
    // UTF-16 cannot be cut at a byte.
    if bytes.contains(&0) || bytes.starts_with(b"\xff\xfe") {
        while read_line(reader, &mut bytes)? {}
    }
    // What is unreadable is left for the parser to point at.
    Ok(Some(decode_lossily(bytes)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn line_ends_and_encodings_make_no_difference() {
        let utf16 = "\u{feff}é\r\n2\r\n".encode_utf16();
        let little: Vec<_> = utf16.clone().flat_map(u16::to_le_bytes).collect();
        let big: Vec<_> = utf16.flat_map(u16::to_be_bytes).collect();
        for mut input in [b"\xe9\r2\r", "\u{feff}é\r\n2\r\n".as_bytes(), &little, &big] {
            let text: String = std::iter::from_fn(|| read_text(&mut input).unwrap()).collect();
            assert_eq!(text, "é\n2\n");
        }
    }
}
