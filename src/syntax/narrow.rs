//! A stream of UTF-16 or UTF-32, read as UTF-8.

use std::io::{self, Cursor, Read};

use super::wide::Wide;

impl Wide {
    /// The text of `stream`, which is in this encoding, as UTF-8.
    pub fn narrow(self, stream: impl Read) -> impl Read {
        Narrowed { wide: self, stream, decoded: Cursor::default() }
    }
}

struct Narrowed<R> {
    wide: Wide,
    stream: R,
    decoded: Cursor<String>,
}

impl<R: Read> Read for Narrowed<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        /// A whole number of units.
        const CHUNK: u64 = 1 << 14;
        while self.decoded.position() == self.decoded.get_ref().len() as u64 {
            let mut bytes = Vec::new();
            if self.stream.by_ref().take(CHUNK).read_to_end(&mut bytes)? == 0 {
                break;
            }
            if let Some(0xd800..0xdc00) = self.wide.units(&bytes).last() {
                self.stream.by_ref().take(2).read_to_end(&mut bytes)?;
            }
            let (text, None) = self.wide.decode(&bytes) else {
                return Err(io::Error::other(format!("its {} is damaged", self.wide.name())));
            };
            self.decoded = Cursor::new(text);
        }
        self.decoded.read(buffer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::wide::MARK;

    #[test]
    fn a_stream_is_never_cut_inside_a_character() {
        for padding in ["", "x"] {
            let text = format!("{MARK}{padding}{}", "𝔹".repeat(10_000));
            let bytes: Vec<_> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            let wide = Wide::detect(&bytes).unwrap();
            assert_eq!(io::read_to_string(wide.narrow(&bytes[..])).unwrap(), text);
            assert!(io::read_to_string(wide.narrow(&bytes[..bytes.len() - 2])).is_err());
        }
    }
}
